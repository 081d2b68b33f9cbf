//! Tells screen readers the text on screen and where the caret is.

use egui::accesskit::{self, Role, TextDirection, TextPosition, TextSelection};
use egui::{Rect, Ui, UiBuilder};
use recto_author::Position;
use unicode_segmentation::UnicodeSegmentation;

use super::PageFrame;
use crate::text::{Glyph, Paragraph};

/// AccessKit counts the characters of a run in a byte.
const LONGEST_RUN: usize = 250;

impl PageFrame<'_> {
    /// Adds a text run for each row on screen.
    pub(super) fn describe_to_screen_readers(&self, ui: &mut Ui) {
        let id = self.page.id;
        let role = if self.view.editable { Role::MultilineTextInput } else { Role::Document };
        let is_wanted = ui.ctx().accesskit_node_builder(id, |node| {
            node.set_role(role);
            node.set_label("Page");
        });
        if is_wanted.is_none() {
            return;
        }
        let text_map = self.text_map();
        let ends = self.view.selection.map(|selection| [selection.anchor, selection.focus]);
        let places = ends.map_or([None; 2], |ends| ends.map(|end: Position| self.place_of(end)));
        let mut text_positions = [None; 2];
        for (key @ (index, number), row) in text_map.visible_rows() {
            let paragraph = text_map.paragraph(index);
            let mut glyphs: Vec<&Glyph> = row.glyphs.iter().collect();
            glyphs.sort_by_key(|glyph| glyph.shown.start);
            for (part, run) in glyphs.chunks(LONGEST_RUN).enumerate() {
                let builder = UiBuilder::new().id_salt((key, part)).accessibility_parent(id);
                let run_id = ui.new_child(builder).unique_id();
                let boxes = run.iter().map(|glyph| Rect::from_x_y_ranges(glyph.x, row.y));
                let boxes: Vec<Rect> = boxes.map(|rect| self.page.to_screen(rect)).collect();
                ui.ctx().accesskit_node_builder(run_id, |node| fill(node, paragraph, run, &boxes));
                for (text_position, place) in text_positions.iter_mut().zip(places) {
                    let place =
                        place.filter(|place| (place.paragraph, place.row) == (index, number));
                    if let Some(place) =
                        place.filter(|place| run[0].shown.start <= place.stop.shown)
                    {
                        let character_index =
                            run.partition_point(|g| g.shown.end <= place.stop.shown);
                        *text_position =
                            Some(TextPosition { node: run_id.accesskit_id(), character_index });
                    }
                }
            }
        }
        if let [anchor, Some(focus)] = text_positions {
            let selection = TextSelection { anchor: anchor.unwrap_or(focus), focus };
            ui.ctx().accesskit_node_builder(id, |node| node.set_text_selection(selection));
        }
    }
}

fn fill(node: &mut accesskit::Node, paragraph: &Paragraph, run: &[&Glyph], boxes: &[Rect]) {
    let bounds = boxes.iter().copied().fold(Rect::NOTHING, Rect::union);
    let is_rtl = paragraph.is_rtl;
    let character = |glyph: &&Glyph| match &paragraph.text[glyph.shown.clone()] {
        text if text.len() > usize::from(u8::MAX) => "\u{fffd}",
        text => text,
    };
    let mut characters: Vec<&str> = run.iter().map(character).collect();
    let mut starts: Vec<f32> = (boxes.iter())
        .map(
            |rect| if is_rtl { bounds.right() - rect.right() } else { rect.left() - bounds.left() },
        )
        .collect();
    let mut widths: Vec<f32> = boxes.iter().map(Rect::width).collect();
    let is_last = run.last().is_some_and(|glyph| glyph.shown.end == paragraph.text.len());
    if is_last && !paragraph.text.ends_with('\n') {
        characters.push("\n");
        starts.push(bounds.width());
        widths.push(0.0);
    }
    let text = characters.concat();
    let words = text.unicode_word_indices().map(|(start, _)| run[0].shown.start + start);
    let words = words.map(|start| run.partition_point(|glyph| glyph.shown.start < start) as u8);
    node.set_word_starts(words.collect::<Vec<u8>>());
    node.set_role(Role::TextRun);
    node.set_text_direction(if is_rtl {
        TextDirection::RightToLeft
    } else {
        TextDirection::LeftToRight
    });
    let [x0, y0, x1, y1] = [bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y].map(f64::from);
    node.set_bounds(accesskit::Rect { x0, y0, x1, y1 });
    node.set_character_lengths(characters.iter().map(|c| c.len() as u8).collect::<Vec<u8>>());
    node.set_character_positions(starts);
    node.set_character_widths(widths);
    node.set_value(text);
}
