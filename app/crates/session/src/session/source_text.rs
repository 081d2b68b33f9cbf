//! The selection as offsets in a file's text, and edits that are typed into that text.

use recto_author::{Position, Selection};
use recto_engine::{Result, Tree};
use recto_xml::{Point, TextMap, Url};

use super::Session;
use crate::presenting::view::ResultView;

impl<V: ResultView> Session<V> {
    /// The file that the selected node or the caret is written in.
    pub fn file_at_caret(&self) -> &Url {
        match self.node {
            Some(node) => self.document.file_of(node),
            None => self.document.file_at(point_of(self.selection.focus)),
        }
    }

    /// The offsets of the selection's anchor and focus. An anchor in another file is left out.
    pub fn selection_in(&self, map: TextMap) -> Option<[usize; 2]> {
        if let Some(range) = self.node.and_then(|node| map.range_of(node)) {
            return Some([range.end, range.start]);
        }
        let focus = map.offset_of(point_of(self.selection.focus))?;
        Some([map.offset_of(point_of(self.selection.anchor)).unwrap_or(focus), focus])
    }

    /// The selection that the offsets of an anchor and a focus stand for.
    pub fn selection_at(&self, map: TextMap, ends: [usize; 2]) -> Option<Selection> {
        let [anchor, focus] = ends.map(|end| Some(position_of(self.tree(), map.point_at(end)?)));
        Some(Selection { anchor: anchor?, focus: focus? })
    }

    /// Gives a file the text that was typed for it, as one undo step, and selects between `ends`.
    pub fn retype_file(&mut self, url: &Url, text: &str, ends: [usize; 2]) -> Result<()> {
        self.require_latest(|file| file == url)?;
        let before = self.selection;
        let last_step = self.document.last_step();
        self.replacing_texts(|document| document.retype_file(url, text))?;
        let file = self.document.file_text(url);
        let map = file.as_ref().and_then(|file| file.map(&self.document));
        if let Some(selection) = map.and_then(|map| self.selection_at(map, ends)) {
            self.select(selection);
        }
        if let Some(step) = self.document.last_step().filter(|&step| Some(step) != last_step) {
            self.author.note_step(step, before, self.selection);
        }
        Ok(())
    }
}

fn point_of(position: Position) -> Point {
    match position {
        Position::Text { node, offset } => Point::InText(node, offset),
        Position::Between { parent, before } => Point::at(parent, before),
    }
}

fn position_of(tree: &Tree, point: Point) -> Position {
    match point {
        Point::InText(node, offset) => Position::Text { node, offset },
        Point::Before(node) => Position::before(tree, node),
        Point::End(parent) => Position::Between { parent, before: None },
    }
}
