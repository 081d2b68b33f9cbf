//! An element as its file lays it out, for whatever wraps or indents lines.

use std::borrow::Cow;
use std::ops::Range;

use super::Document;
use crate::read::lexical::{attributes, unescape, unify_line_ends};
use crate::read::syntax::{Kind, PieceId};
use crate::storage::writer::Writer;
use recto_tree::{NodeId, NodeKind, Result, is_space};

/// With more bytes than this beside an element, its file is not laid out in lines.
const LONGEST_CONTEXT: usize = 1000;

/// The whole lines on which an element is written.
pub struct ElementLines {
    /// With LF line ends, and without the last one.
    pub text: String,
    /// Where the element is in `text`.
    pub element: Range<usize>,
    /// The white space in its character data, in order.
    pub spaces: Vec<WrittenSpace>,
}

/// A run of white space that is written as itself, and not in a CDATA section or as a reference.
pub struct WrittenSpace {
    /// Where it is in [`ElementLines::text`].
    pub written: Range<usize>,
    pub node: NodeId,
    /// Where it starts in that text node.
    pub offset: usize,
}

impl Document {
    /// `None` for an element that an internal entity supplies, or that is amid a very long line.
    pub fn lines_of(&self, element: NodeId) -> Option<ElementLines> {
        let instance = self.origin(element);
        if self.store.written(instance) != instance {
            return None;
        }
        let text = self.line_before(instance.piece)?;
        let start = text.len();
        let mut lines = ElementLines { text, element: start..start, spaces: Vec::new() };
        self.spell_element(element, &mut lines);
        lines.element.end = lines.text.len();
        lines.text += &self.line_after(instance.piece)?;
        Some(lines)
    }

    /// Gives each further line of an element's start tag the indentation that `shift` makes of its own.
    pub fn reindent_tag(
        &mut self,
        element: NodeId,
        shift: impl Fn(&str) -> Option<String>,
    ) -> Result<()> {
        let instance = self.origin(element);
        let tag = self.store.syntax.spelling(instance.piece);
        if !tag.contains('\n') || self.store.written(instance) != instance {
            return Ok(());
        }
        // The white space in a value is a part of that value.
        let is_in_value = |at: usize| attributes(tag).any(|written| written.value.contains(&at));
        let indents: Vec<(Range<usize>, String)> = (tag.match_indices('\n'))
            .filter(|&(at, _)| !is_in_value(at) && !tag[at + 1..].starts_with(['\r', '\n']))
            .filter_map(|(at, _)| {
                let indent =
                    at + 1..tag.len() - tag[at + 1..].trim_start_matches([' ', '\t']).len();
                Some((indent.clone(), shift(&tag[indent])?))
            })
            .collect();
        self.transaction(|document| {
            for (range, indent) in indents.into_iter().rev() {
                document.splice_spelling(instance.piece, range, &indent);
            }
            Ok(())
        })
    }

    fn spell_element(&self, element: NodeId, lines: &mut ElementLines) {
        let syntax = &self.store.syntax;
        let own = self.origin(element);
        let mut shown = self.written_children(element).into_iter().peekable();
        lines.text += &unify_line_ends(syntax.spelling(own.piece));
        for piece in syntax.children(own.piece) {
            let child = shown.next_if(|child| child.0 == piece);
            match (syntax[piece].kind, child) {
                (Kind::Element, Some((_, node, _))) => self.spell_element(node, lines),
                (Kind::Chars, Some((_, node, offset))) => {
                    lines.push_text(&unify_line_ends(syntax.spelling(piece)), node, offset)
                }
                _ => lines.text += &self.whole_spelling(piece),
            }
        }
        lines.text += &unify_line_ends(syntax.text(syntax[own.piece].end_tag));
    }

    /// The pieces right inside an element that the tree shows, each with its node and its offset there.
    fn written_children(&self, element: NodeId) -> Vec<(PieceId, NodeId, usize)> {
        let own = self.origin(element);
        let mut children = Vec::new();
        for node in self.tree().children(element) {
            let mut offset = 0;
            for (instance, width) in self.locator().instance_widths(node) {
                let is_direct = self.store.syntax[instance.piece].parent == Some(own.piece);
                let can_be_spelled =
                    matches!(self.tree().kind(node), NodeKind::Text | NodeKind::Element);
                if instance.usage == own.usage && is_direct && can_be_spelled {
                    children.push((instance.piece, node, offset));
                }
                offset += width;
            }
        }
        children
    }

    fn line_before(&self, mut piece: PieceId) -> Option<String> {
        let syntax = &self.store.syntax;
        let mut line = String::new();
        while line.len() <= LONGEST_CONTEXT {
            let earlier = match (syntax[piece].previous, syntax[piece].parent) {
                (Some(previous), _) => {
                    piece = previous;
                    self.whole_spelling(previous)
                }
                (None, Some(parent)) if syntax[parent].kind == Kind::Element => {
                    piece = parent;
                    unify_line_ends(syntax.spelling(parent))
                }
                _ => return Some(line),
            };
            match earlier.rsplit_once('\n') {
                Some((_, start)) => return Some(start.to_owned() + &line),
                None => line.insert_str(0, &earlier),
            }
        }
        None
    }

    fn line_after(&self, mut piece: PieceId) -> Option<String> {
        let syntax = &self.store.syntax;
        let mut line = String::new();
        while line.len() <= LONGEST_CONTEXT {
            let later = match (syntax[piece].next, syntax[piece].parent) {
                (Some(next), _) => {
                    piece = next;
                    self.whole_spelling(next)
                }
                (None, Some(parent)) => {
                    piece = parent;
                    unify_line_ends(syntax.text(syntax[parent].end_tag))
                }
                (None, None) => return Some(line),
            };
            match later.split_once('\n') {
                Some((end, _)) => return Some(line + end),
                None => line += &later,
            }
        }
        None
    }

    fn whole_spelling(&self, piece: PieceId) -> Cow<'_, str> {
        let syntax = &self.store.syntax;
        if !matches!(syntax[piece].kind, Kind::Element | Kind::Cdata) {
            return unify_line_ends(syntax.spelling(piece));
        }
        let mut writer = Writer::new(syntax);
        writer.piece(piece);
        writer.finish().into()
    }
}

impl ElementLines {
    /// Adds character data that stands for the bytes of `node` from `offset` on.
    fn push_text(&mut self, mut spelling: &str, node: NodeId, mut offset: usize) {
        while !spelling.is_empty() {
            let (word, rest) = spelling.split_at(spelling.find(is_space).unwrap_or(spelling.len()));
            let length = rest.len() - rest.trim_start_matches(is_space).len();
            self.text += word;
            offset += unescape(word).len();
            let written = self.text.len()..self.text.len() + length;
            match self.spaces.last_mut() {
                // Each edit makes a piece, so one run of white space can be in several.
                Some(last) if last.written.end == written.start => last.written.end = written.end,
                _ if length > 0 => self.spaces.push(WrittenSpace { written, node, offset }),
                _ => {}
            }
            self.text += &rest[..length];
            offset += length;
            spelling = &rest[length..];
        }
    }
}
