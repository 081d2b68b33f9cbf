//! Where the keys move the caret to.

use egui::{Key, Modifiers};
use unicode_segmentation::UnicodeSegmentation;

use super::map::{CaretPlace, TextMap, distance_outside};
use super::paragraph::{CaretStop, SAME_PLACE};

/// A key's meaning. The flag is set for right, down or the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Character(bool),
    Word(bool),
    Row(bool),
    RowEdge(bool),
    Screen(bool),
    DocumentEdge(bool),
}

impl Motion {
    /// The motion of a key, by the habits of macOS if its Command key is down or `is_mac`.
    pub fn of(key: Key, modifiers: Modifiers, is_mac: bool) -> Option<Self> {
        let onward = matches!(key, Key::ArrowRight | Key::ArrowDown | Key::End | Key::PageDown);
        let is_plain = !modifiers.alt && !modifiers.ctrl && !modifiers.command;
        let is_command = modifiers.command && !modifiers.alt;
        let is_word = if is_mac { modifiers.alt && !modifiers.command } else { is_command };
        Some(match key {
            Key::ArrowLeft | Key::ArrowRight if is_plain => Self::Character(onward),
            Key::ArrowLeft | Key::ArrowRight if is_word => Self::Word(onward),
            Key::ArrowLeft | Key::ArrowRight if is_command => Self::RowEdge(onward),
            Key::ArrowUp | Key::ArrowDown if is_plain => Self::Row(onward),
            Key::ArrowUp | Key::ArrowDown if is_command && is_mac => Self::DocumentEdge(onward),
            Key::Home | Key::End if is_plain => Self::RowEdge(onward),
            Key::Home | Key::End if is_command => Self::DocumentEdge(onward),
            Key::PageUp | Key::PageDown if is_plain => Self::Screen(onward),
            _ => return None,
        })
    }
}

impl TextMap<'_> {
    /// Like [`TextMap::beside`], but it is also a step to go into or out of an inline element.
    pub fn step(self, from: CaretPlace, rightward: bool) -> Option<CaretPlace> {
        let onward = rightward != self.paragraph(from.paragraph).is_rtl;
        let across = self.across_edge(from, onward).filter(|_| onward || !from.is_after_space);
        across.or_else(|| {
            let arrival = self.beside(from, rightward)?;
            // Of the places at the new spot, the nearest is the first.
            let nearer = |place: &CaretPlace| self.across_edge(*place, !onward);
            std::iter::successors(Some(arrival), nearer).last()
        })
    }

    /// One character to the right or left, and past the end of a row to the next in reading order.
    pub fn beside(self, from: CaretPlace, rightward: bool) -> Option<CaretPlace> {
        let paragraph = self.paragraph(from.paragraph);
        let onward = rightward != paragraph.is_rtl;
        if from.is_after_space && !onward {
            return Some(CaretPlace { is_after_space: false, ..from });
        }
        let row = &paragraph.rows[from.row];
        // One position is on both sides of an entity's mark.
        let others = row.stops.iter().filter(|stop| stop.position != from.stop.position);
        let mut places = others.map(|stop| stop.x);
        let next = if rightward {
            places.find(|&x| x > from.stop.x + SAME_PLACE)
        } else {
            places.rfind(|&x| x < from.stop.x - SAME_PLACE)
        };
        if let Some(stop) = next.and_then(|x| row.stop_near(x)) {
            return Some(CaretPlace::new(from.paragraph, (from.row, stop)));
        }
        let Some(number) = self.next_row(from, onward) else {
            return self.next_paragraph(from.paragraph, onward);
        };
        let stops = &paragraph.rows[number].stops;
        let stop = *if rightward { stops.first() } else { stops.last() }?;
        let place = CaretPlace::new(from.paragraph, (number, stop));
        // A row that is broken without a space ends where the next starts.
        if stop.shown == from.stop.shown { self.beside(place, rightward) } else { Some(place) }
    }

    /// To the end of the next word, or the start of the one before.
    pub fn past_word(self, from: CaretPlace, rightward: bool) -> Option<CaretPlace> {
        let paragraph = self.paragraph(from.paragraph);
        let at = from.stop.shown;
        let mut words = paragraph.text.unicode_word_indices();
        let onward = rightward != paragraph.is_rtl;
        let found = if onward {
            let end = words.map(|(start, word)| start + word.len()).find(|&end| end > at);
            let later = paragraph.stops().filter(|(_, stop)| stop.shown > at && !stop.is_outer);
            let goal = end.unwrap_or(paragraph.text.len());
            // The nearest stop that is not short of the goal, which may lie in generated text.
            later.min_by_key(|(_, s)| (s.shown < goal, s.shown.abs_diff(goal), !s.is_trailing))
        } else {
            let goal = words.rfind(|&(start, _)| start < at).map_or(0, |(start, _)| start);
            let earlier = paragraph.stops().filter(|(_, stop)| stop.shown < at && !stop.is_outer);
            earlier.min_by_key(|(_, s)| (s.shown > goal, s.shown.abs_diff(goal), s.is_trailing))
        };
        (found.map(|found| CaretPlace::new(from.paragraph, found)))
            .or_else(|| self.next_paragraph(from.paragraph, onward))
    }

    pub fn row_edge(self, from: CaretPlace, is_end: bool) -> Option<CaretPlace> {
        if is_end && from.is_after_space {
            return None;
        }
        let stops = self.paragraph(from.paragraph).rows[from.row].stops.iter().copied();
        let stop = match is_end {
            true => stops.max_by_key(|stop| (stop.shown, !stop.is_outer)),
            false => stops.min_by_key(|stop| (stop.shown, stop.is_outer)),
        }?;
        // A caret that has stepped out of an element there stays outside.
        let stop =
            if from.stop.is_outer && from.stop.shown == stop.shown { from.stop } else { stop };
        Some(CaretPlace::new(from.paragraph, (from.row, stop)))
    }

    /// To the row below or above, as near to `x` as can be. In a table that is the same column.
    pub fn vertical(self, from: CaretPlace, x: f32, down: bool) -> Option<CaretPlace> {
        let (index, number) = match self.next_row(from, down) {
            Some(number) => (from.paragraph, number),
            None => {
                let index = self.paragraph_beyond(from.paragraph, x, down)?;
                let mut rows = self.paragraph(index).stops().map(|(number, _)| number);
                (index, if down { rows.next() } else { rows.last() }?)
            }
        };
        Some(CaretPlace::new(index, (number, self.paragraph(index).rows[number].stop_near(x)?)))
    }

    /// The first or the last place of what is laid out.
    pub fn outermost(self, is_end: bool) -> Option<CaretPlace> {
        let mut places = (0..self.count()).filter_map(|index| self.paragraph_edge(index, is_end));
        if is_end { places.next_back() } else { places.next() }
    }

    pub fn paragraph_edge(self, index: usize, is_end: bool) -> Option<CaretPlace> {
        let stops = self.paragraph(index).stops();
        let key = |(_, stop): &(usize, CaretStop)| (stop.shown, stop.is_outer != is_end);
        Some(CaretPlace::new(
            index,
            if is_end { stops.max_by_key(key) } else { stops.min_by_key(key) }?,
        ))
    }

    fn next_row(self, from: CaretPlace, onward: bool) -> Option<usize> {
        let rows = &self.paragraph(from.paragraph).rows;
        let has_stops = |&number: &usize| !rows[number].stops.is_empty();
        if onward {
            (from.row + 1..rows.len()).find(has_stops)
        } else {
            (0..from.row).rfind(has_stops)
        }
    }

    fn next_paragraph(self, from: usize, onward: bool) -> Option<CaretPlace> {
        let enter = |index| self.paragraph_edge(index, !onward);
        if onward {
            (from + 1..self.count()).find_map(enter)
        } else {
            (0..from).rev().find_map(enter)
        }
    }

    /// The nearest paragraph with stops that lies below or above another.
    fn paragraph_beyond(self, from: usize, x: f32, down: bool) -> Option<usize> {
        let here = self.bounds(from);
        let distance = |index| {
            let there = self.bounds(index);
            if down { there.top() - here.bottom() } else { here.top() - there.bottom() }
        };
        let is_aside = |index| !self.bounds(index).x_range().intersects(here.x_range().shrink(1.0));
        let mut beyond: Vec<usize> =
            (0..self.count()).filter(|&index| index != from && distance(index) > -1.0).collect();
        beyond.sort_by_key(|&index| (is_aside(index), distance(index) as i32));
        // The nearest one decides the height. Of the cells at that height, the one at `x` is taken.
        let has_stops = |&index: &usize| self.paragraph(index).has_stops();
        let level = self.bounds(beyond.iter().copied().find(has_stops)?).y_range().shrink(1.0);
        let beside = beyond.into_iter().filter(|&i| self.bounds(i).y_range().intersects(level));
        beside
            .filter(has_stops)
            .min_by_key(|&index| distance_outside(self.bounds(index).x_range(), x) as i32)
    }
}
