//! A file's whole text, and the way between its offsets and the places in the tree.

use std::ops::Range;

use recto_tree::{NodeId, NodeKind, Result};
use rustc_hash::FxHashMap;
use url::Url;

use super::{Document, Point, refusal};
use crate::read::expand::Instance;
use crate::read::lexical::{Escape, escape};
use crate::read::store::SourceId;
use crate::read::syntax::{Kind, PieceId};
use crate::scan::changed_ranges;

/// The text that saving would write to a file, at one revision of the document.
pub struct FileText {
    url: Url,
    source: SourceId,
    revision: u64,
    text: String,
    starts: FxHashMap<PieceId, u32>,
}

/// A [`FileText`] with the document that it is true of.
#[derive(Clone, Copy)]
pub struct TextMap<'a> {
    document: &'a Document,
    file: &'a FileText,
}

impl FileText {
    pub fn url(&self) -> &Url {
        &self.url
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// `None` if the document has changed since the text was taken.
    pub fn map<'a>(&'a self, document: &'a Document) -> Option<TextMap<'a>> {
        (self.revision == document.revision()).then_some(TextMap { document, file: self })
    }
}

impl Document {
    /// This copies the text, and visits only the pieces around the edits.
    pub fn file_text(&self, url: &Url) -> Option<FileText> {
        let source = self.store.source_of_file(url)?;
        let (text, starts) = self.text_with_starts(source);
        Some(FileText { url: url.clone(), source, revision: self.revision(), text, starts })
    }

    /// The file that a place is written in.
    pub fn file_at(&self, point: Point) -> &Url {
        match point {
            Point::InText(node, offset) => self.store.url(self.instance_at(node, offset).0),
            Point::Before(node) => self.file_of(self.tree().parent(node).unwrap_or(node)),
            Point::End(node) => self.file_of(node),
        }
    }

    /// Gives a file exactly this text, as one undo step. A change to the words of one text node
    /// spares it from being parsed again.
    pub fn retype_file(&mut self, url: &Url, text: &str) -> Result<()> {
        if self.transaction(|document| document.retype_words(url, text)).is_err() {
            return self.replace_texts(&[(url.clone(), text.into())]);
        }
        self.store.note_if_saved(url);
        Ok(())
    }

    fn retype_words(&mut self, url: &Url, text: &str) -> Result<()> {
        let unfit = || refusal("more than words have changed");
        let file = self.file_text(url).ok_or_else(unfit)?;
        let (old, new) = changed_ranges(&file.text, text);
        let map = TextMap { document: self, file: &file };
        match [old.start, old.end].map(|offset| map.point_at(offset)) {
            [Some(Point::InText(node, start)), Some(Point::InText(last, end))]
                if node == last && start <= end && self.has_only_text_of(node, url) =>
            {
                self.splice(node, start..end, &text[new])?
            }
            _ => return Err(unfit()),
        }
        // Whatever had to be escaped was markup, or is wrong.
        if self.store.file_text(file.source) == text { Ok(()) } else { Err(unfit()) }
    }

    fn has_only_text_of(&self, node: NodeId, url: &Url) -> bool {
        self.view.instances(node).iter().all(|&instance| **self.store.url(instance) == *url)
    }

    /// The part of a text node that an offset is in or at the end of, and the offset in that part.
    fn instance_at(&self, node: NodeId, mut offset: usize) -> (Instance, usize) {
        for (instance, width) in self.locator().instance_widths(node) {
            if offset <= width {
                return (instance, offset);
            }
            offset -= width;
        }
        (self.origin(node), 0)
    }
}

impl TextMap<'_> {
    /// Where a place is written. One inside an entity or include is at an edge of its reference.
    pub fn offset_of(self, point: Point) -> Option<usize> {
        let document = self.document;
        let offset = match point {
            Point::Before(node) => self.range_of(node)?.start,
            Point::End(node) => {
                let own = document.origin(node);
                let written = self.written(own)?;
                if written == own { self.content_end(own.piece)? } else { self.end(written.piece)? }
            }
            Point::InText(node, offset) => {
                let (own, offset) = document.instance_at(node, offset);
                let written = self.written(own)?;
                match offset {
                    _ if written == own => {
                        self.places(own.piece)?.find(|place| place.in_value >= offset)?.in_file
                    }
                    0 => self.start(written.piece)?,
                    _ => self.end(written.piece)?,
                }
            }
        };
        Some(self.file.text.floor_char_boundary(offset))
    }

    /// Where a node is written. For an attribute that is its element.
    pub fn range_of(self, node: NodeId) -> Option<Range<usize>> {
        let first = self.document.origin(node);
        let last = match self.document.tree().kind(node) {
            NodeKind::Text => *self.document.view.instances(node).last()?,
            _ => first,
        };
        Some(self.start(self.written(first)?.piece)?..self.end(self.written(last)?.piece)?)
    }

    /// The place that an offset stands for. One in a tag is just inside that tag's element.
    pub fn point_at(self, offset: usize) -> Option<Point> {
        let tree = self.document.tree();
        let parent = self.parent_at(offset)?;
        let mut last = None;
        for child in tree.children(parent) {
            let is_text = tree.kind(child) == NodeKind::Text;
            let mut passed = 0;
            for (own, width) in self.document.locator().instance_widths(child) {
                let before = passed;
                passed += width;
                let Some(written) = self.written(own) else { continue };
                let Some(end) = self.end(written.piece) else { continue };
                if is_text && written == own && offset <= end {
                    let reached = self.places(own.piece)?.take_while(|it| it.in_file <= offset);
                    let inside = reached.last().map_or(0, |place| place.in_value.min(width));
                    let at = tree.text(child).floor_char_boundary(before + inside);
                    return Some(Point::InText(child, at));
                } else if offset < end {
                    let in_text = Point::InText(child, before);
                    return Some(if is_text { in_text } else { Point::Before(child) });
                }
                last = Some(child);
            }
        }
        Some(last.map_or(Point::End(parent), |last| Point::after(tree, last)))
    }

    /// The innermost node that has an offset between its edges, or else the one around the file.
    fn parent_at(self, offset: usize) -> Option<NodeId> {
        let document = self.document;
        let syntax = &document.store.syntax;
        let top = document.store[self.file.source].body.top;
        let inner = |&outer: &PieceId| {
            let begun = |&child: &PieceId| self.start(child).is_some_and(|start| start < offset);
            let child = syntax.children(outer).take_while(begun).last()?;
            (syntax[child].kind == Kind::Element && offset < self.end(child)?).then_some(child)
        };
        let shown = |piece| document.nodes_showing(piece).next();
        let around = std::iter::successors(inner(&top), inner).filter_map(shown).last();
        around.or_else(|| document.tree().parent(syntax.children(top).find_map(shown)?))
    }

    /// An instance itself, or the reference or include in this file that brings it in.
    fn written(self, instance: Instance) -> Option<Instance> {
        let store = &self.document.store;
        store.chain(instance).find(|outer| store[outer.usage].source == self.file.source)
    }

    fn start(self, piece: PieceId) -> Option<usize> {
        let start = self.document.start_of(piece, &self.file.starts)? as usize;
        self.file.text.is_char_boundary(start).then_some(start)
    }

    fn end(self, piece: PieceId) -> Option<usize> {
        let syntax = &self.document.store.syntax;
        let end = match (syntax[piece].next, syntax[piece].parent) {
            (Some(next), _) => self.start(next)?,
            (None, Some(parent)) => self.content_end(parent)?,
            (None, None) => return Some(self.file.text.len()),
        };
        // The delimiters of a CDATA section belong to no piece.
        let mut before = self.file.text.get(..end)?;
        if syntax[piece].next.is_some_and(|next| syntax[next].kind == Kind::Cdata) {
            before = before.strip_suffix("<![CDATA[").unwrap_or(before);
        }
        if syntax[piece].kind == Kind::Cdata {
            before = before.strip_suffix("]]>").unwrap_or(before);
        }
        Some(before.len())
    }

    fn content_end(self, piece: PieceId) -> Option<usize> {
        self.end(piece)?.checked_sub(self.document.store.syntax[piece].end_tag.len())
    }

    /// The places between the characters of a piece of text, with both its ends.
    fn places(self, piece: PieceId) -> Option<impl Iterator<Item = Place>> {
        let first = Place { in_file: self.start(piece)?, in_value: 0 };
        let text = self.file.text.get(..self.end(piece)?)?;
        let has_references = self.document.store.syntax[piece].kind == Kind::Chars;
        Some(std::iter::successors(Some(first), move |&Place { in_file, in_value }| {
            let rest = text.get(in_file..)?;
            let (spelled, meant) = match rest.chars().next()? {
                '\r' if rest.starts_with("\r\n") => (2, 1),
                '&' if has_references => match escape(text, in_file) {
                    Ok((Escape::Char(c), length)) => (length, c.len_utf8()),
                    _ => (1, 1),
                },
                c => (c.len_utf8(), c.len_utf8()),
            };
            Some(Place { in_file: in_file + spelled, in_value: in_value + meant })
        }))
    }
}

/// A place in a piece of text, as an offset in the file and in the characters that it stands for.
#[derive(Clone, Copy)]
struct Place {
    in_file: usize,
    in_value: usize,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Loader;

    const TEXT: &str = "<!DOCTYPE a [<!ENTITY e 'ent'>]>\r\n<a>\r\n<b c='d'>é&amp;1&e;2<![CDATA[<3]]>4</b><!--x--><i/>5\r\n</a>\r\n";

    fn document() -> Document {
        Document::from_text(TEXT, &"file:///a.xml".parse().unwrap(), &Loader::new()).unwrap()
    }

    #[test]
    fn offsets_and_places_match_before_and_after_an_edit() {
        let mut document = document();
        for _ in 0..2 {
            let file = document.file_text(document.url()).unwrap();
            let map = file.map(&document).unwrap();
            let mut last = None;
            for digit in ['1', '2', '3', '4', '5'] {
                let offset = file.text.find(digit).unwrap() + 1;
                let point = map.point_at(offset).unwrap();
                let Point::InText(node, at) = point else { panic!("{digit}: {point:?}") };
                assert!(document.tree().text(node)[..at].ends_with(digit), "{digit}");
                assert_eq!(map.offset_of(point), Some(offset), "{digit}");
                last = Some(node);
            }
            assert!((0..=file.text.len()).all(|offset| map.point_at(offset).is_some()));
            document.splice(last.unwrap(), 0..0, "<\n").unwrap();
            assert!(file.map(&document).is_none());
        }
    }

    #[test]
    fn a_retyped_file_has_exactly_the_typed_text_or_stays() {
        let mut document = document();
        let url = document.url().clone();
        for typed in ["5 more", "5&#65;", "5>", "5<u  />", "5\n", "5\r\n", ""] {
            let text = TEXT.replace('5', typed);
            document.retype_file(&url, &text).unwrap();
            assert_eq!(document.text(), text);
            assert!(document.take_edits().len() <= 3, "{typed}");
            document.undo();
            document.take_edits();
            assert_eq!(document.text(), TEXT);
        }
        for typed in ["5<", "5&", "5]]>", "5\u{1}"] {
            assert!(document.retype_file(&url, &TEXT.replace('5', typed)).is_err());
            assert_eq!(document.text(), TEXT);
        }
    }
}
