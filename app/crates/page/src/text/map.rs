//! Goes between source positions and places in the laid-out page.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::sync::Arc;

use egui::{Pos2, Rangef, Rect};
use recto_author::Position;
use recto_schema::Schema;
use recto_tree::{NodeId, Tree, is_space};

use super::paragraph::{CaretStop, Glyph, Paragraph, Row};
use super::result_node::{self, ResultNode};
use crate::preview::Preview;

/// The width of a space that is not shown, as a share of the height of its row.
const SPACE_WIDTH: f32 = 0.2;

/// The paragraphs of one layout, each made when it is first asked for.
#[derive(Default)]
pub struct Paragraphs {
    revision: u64,
    cells: Vec<OnceCell<Paragraph>>,
    /// It tells which source elements are inline. Without it, none has edges.
    schema: Option<Arc<Schema>>,
}

/// The text near the screen. A paragraph is known by its index among the preview's boxes of text.
#[derive(Clone, Copy)]
pub struct TextMap<'a> {
    pub preview: &'a Preview,
    pub source: &'a Tree,
    paragraphs: &'a Paragraphs,
}

/// Where a caret is in the page.
#[derive(Clone, Copy, Debug)]
pub struct CaretPlace {
    pub paragraph: usize,
    pub row: usize,
    pub stop: CaretStop,
    /// Whether it is one space further, at the end of a paragraph, where spaces are not shown.
    pub is_after_space: bool,
}

impl Paragraphs {
    /// Forgets the paragraphs if the layout has changed.
    pub fn follow(&mut self, preview: &Preview, schema: Option<&Arc<Schema>>) {
        self.schema = schema.cloned();
        if std::mem::replace(&mut self.revision, preview.revision()) != preview.revision() {
            self.cells.clear();
            self.cells.resize_with(preview.text_boxes().len(), OnceCell::new);
        }
    }

    pub fn text_map<'a>(&'a self, preview: &'a Preview, source: &'a Tree) -> TextMap<'a> {
        TextMap { preview, source, paragraphs: self }
    }
}

impl CaretPlace {
    pub fn new(paragraph: usize, (row, stop): (usize, CaretStop)) -> Self {
        Self { paragraph, row, stop, is_after_space: false }
    }
}

impl<'a> TextMap<'a> {
    pub fn count(self) -> usize {
        self.paragraphs.cells.len().min(self.preview.text_boxes().len())
    }

    pub fn paragraph(self, index: usize) -> &'a Paragraph {
        self.paragraphs.cells[index].get_or_init(|| Paragraph::new(self, index))
    }

    /// Whether a source element is a part of running text.
    pub fn is_inline(self, element: NodeId) -> bool {
        let schema = self.paragraphs.schema.as_ref().filter(|_| self.source.contains(element));
        schema.is_some_and(|schema| recto_author::is_inline(self.source, schema, element))
    }

    pub fn bounds(self, index: usize) -> Rect {
        self.preview.text_boxes()[index].bounds
    }

    /// The rows on screen, each with its own index and its paragraph's.
    pub fn visible_rows(self) -> impl Iterator<Item = ((usize, usize), &'a Row)> {
        let visible = self.preview.visible().y_range();
        let shown =
            (0..self.count()).filter(move |&i| self.bounds(i).y_range().intersects(visible));
        shown.flat_map(move |index| {
            let rows = self.paragraph(index).rows.iter().enumerate();
            let rows = rows.filter(move |(_, row)| row.y.intersects(visible));
            rows.map(move |(number, row)| ((index, number), row))
        })
    }

    /// The caret as a rectangle without width.
    pub fn caret_rect(self, place: CaretPlace) -> Rect {
        let paragraph = self.paragraph(place.paragraph);
        let y = paragraph.rows[place.row].y;
        let space = if place.is_after_space { SPACE_WIDTH * y.span() } else { 0.0 };
        let x = place.stop.x + if paragraph.is_rtl { -space } else { space };
        Rect::from_x_y_ranges(Rangef::point(x), y)
    }

    /// The place for a position, if that is near the screen. `last` is as for
    /// [`result_node::at_position`].
    pub fn locate(
        self,
        position: Position,
        last: Option<ResultNode>,
        is_trailing: bool,
    ) -> Option<CaretPlace> {
        let position = Some(position).filter(|position| position.is_in(self.source))?;
        let ResultNode { output, node } =
            result_node::at_position(self.preview, self.source, position, last)?;
        let is_laid_out = output == self.preview.shown().id
            && self.paragraphs.revision == self.preview.revision()
            && self.preview.is_mounted(node);
        let place = is_laid_out.then(|| self.place_of(position, node, is_trailing)).flatten();
        let position = position.in_text(self.source);
        if place.is_some_and(|place| place.stop.position == position) {
            return place;
        }
        // A position between two blocks, such as that before a formula, may be a stop of either.
        let last = last.filter(|last| is_laid_out && last.output == output);
        let there = last.and_then(|last| self.preview.text_box_of(last.node, 0));
        there.and_then(|index| self.stop_at(&[index], position, is_trailing)).or(place)
    }

    fn places_in(self, paragraphs: &[usize]) -> impl Iterator<Item = CaretPlace> + Clone {
        paragraphs.iter().flat_map(move |&index| {
            self.paragraph(index).stops().map(move |stop| CaretPlace::new(index, stop))
        })
    }

    fn stop_at(self, paragraphs: &[usize], at: Position, is_trailing: bool) -> Option<CaretPlace> {
        let exact = self.places_in(paragraphs).filter(|place| place.stop.position == at);
        exact.min_by_key(|place| place.stop.is_trailing != is_trailing)
    }

    /// The place for `position` at or inside the result node `target`.
    fn place_of(self, position: Position, target: NodeId, is_trailing: bool) -> Option<CaretPlace> {
        let position = position.in_text(self.source);
        let offset = result_node::offset_in(self.preview.shown(), target, position);
        let inside = self
            .preview
            .text_box_of(target, offset)
            .map_or_else(|| self.inside(target), |i| vec![i]);
        if let Some(place) = self.stop_at(&inside, position, is_trailing) {
            return Some(place);
        }

        // The position is in white space that is not shown, or next to something that is not.
        let places = self.places_in(&inside).filter(|place| place.stop.position.is_in(self.source));
        let order =
            |a: &CaretPlace, b: &CaretPlace| a.stop.position.compare(b.stop.position, self.source);
        let is_earlier =
            |place: &CaretPlace| place.stop.position.compare(position, self.source).is_le();
        let earlier = places.clone().filter(is_earlier).max_by(order);
        let later = places.filter(|place| !is_earlier(place) && !place.stop.is_outer).min_by(order);
        let follows_space = matches!(position, Position::Text { node, offset }
            if self.source.text(node)[..offset].ends_with(is_space));
        match (earlier, later) {
            (Some(earlier), None) => Some(CaretPlace { is_after_space: follows_space, ..earlier }),
            (Some(earlier), Some(_)) if !follows_space => Some(earlier),
            (_, later) => later,
        }
    }

    /// The place nearest to a point, in the element there if that has any.
    pub fn place_near(self, point: Pos2) -> Option<CaretPlace> {
        let tree = &self.preview.shown().tree;
        let around = tree.ancestors_or_self(self.preview.node_at(point).unwrap_or(NodeId::ROOT));
        let index = around.into_iter().find_map(|element| {
            let mut near = self.inside(element);
            near.sort_by(|&a, &b| nearer(point, self.bounds(a), self.bounds(b)));
            near.into_iter().find(|&index| self.paragraph(index).has_stops())
        })?;
        let rows = self.paragraph(index).rows.iter().enumerate();
        let (number, row) =
            rows.filter(|(_, row)| !row.stops.is_empty()).min_by(|(_, a), (_, b)| {
                distance_outside(a.y, point.y).total_cmp(&distance_outside(b.y, point.y))
            })?;
        Some(CaretPlace::new(index, (number, row.stop_near(point.x)?)))
    }

    /// The glyph right under a point, and the index of its paragraph.
    pub fn glyph_at(self, point: Pos2) -> Option<(usize, &'a Glyph)> {
        let mut under = (0..self.count())
            .rev()
            .filter(|&i| distance_outside(self.bounds(i).y_range(), point.y) == 0.0)
            .filter(|&i| !self.preview.is_clipped(&self.preview.text_boxes()[i], point));
        under.find_map(|index| {
            let row = self.paragraph(index).rows.iter().find(|row| row.y.contains(point.y))?;
            Some((index, row.glyphs.iter().find(|glyph| glyph.x.contains(point.x))?))
        })
    }

    /// The paragraphs inside a result node.
    pub fn inside(self, node: NodeId) -> Vec<usize> {
        let tree = &self.preview.shown().tree;
        let boxes = self.preview.text_boxes();
        let is_inside = |&index: &usize| {
            self.preview.node_of(boxes[index].handle).is_some_and(|n| tree.is_within(n, node))
        };
        (0..self.count()).filter(is_inside).collect()
    }
}

/// How far a value lies outside a range.
pub fn distance_outside(range: Rangef, value: f32) -> f32 {
    (range.min - value).max(value - range.max).max(0.0)
}

/// A click in a margin belongs to the text beside it, so height counts first.
fn nearer(point: Pos2, a: Rect, b: Rect) -> Ordering {
    let key = |rect: Rect| {
        [
            distance_outside(rect.y_range(), point.y),
            distance_outside(rect.x_range(), point.x),
            rect.area(),
        ]
    };
    key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal)
}
