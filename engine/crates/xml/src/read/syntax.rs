//! Files as trees of pieces that keep their exact spelling.
//!
//! All text lies in one buffer that only grows. A piece points into it, so editing never
//! overwrites what was read, and undoing only has to put links and spans back.

use std::borrow::Cow;
use std::iter::successors;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut, Range};

use super::lexical::{Escape, escape, unescape, unify_line_ends};

#[derive(Default)]
pub(crate) struct Syntax {
    pub buffer: String,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PieceId(NonZeroU32);

/// A stretch of the buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The parent of everything in a file or an internal entity.
    Top,
    /// What the tree does not show: the XML declaration, the DOCTYPE, space around the root.
    Hidden,
    Element,
    /// Character data, with character references and the predefined entities.
    Chars,
    /// The inside of a CDATA section.
    Cdata,
    /// Text in a file that is not XML.
    Plain,
    /// A reference to a declared entity.
    Reference,
    Comment,
    Instruction,
}

#[derive(Clone, Copy)]
pub(crate) struct Piece {
    pub kind: Kind,
    /// Whether this piece, or anything in it, has ever been spelled anew, added to or taken from.
    pub is_edited: bool,
    /// The spelling, which for an element is its start tag.
    pub span: Span,
    /// Empty for everything but an element with two tags.
    pub end_tag: Span,
    pub parent: Option<PieceId>,
    pub previous: Option<PieceId>,
    pub next: Option<PieceId>,
    pub first: Option<PieceId>,
    pub last: Option<PieceId>,
}

impl PieceId {
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn len(self) -> usize {
        self.range().len()
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub fn holds(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// A part of this span, counted from its start.
    pub fn part(self, range: Range<usize>) -> Self {
        Self { start: self.start + range.start as u32, end: self.start + range.end as u32 }
    }
}

impl Kind {
    pub fn is_text(self) -> bool {
        matches!(self, Self::Chars | Self::Cdata | Self::Plain)
    }
}

impl Syntax {
    pub fn store(&mut self, text: &str) -> Span {
        let start = self.buffer.len() as u32;
        self.buffer.push_str(text);
        Span { start, end: self.buffer.len() as u32 }
    }

    pub fn text(&self, span: Span) -> &str {
        &self.buffer[span.range()]
    }

    pub fn spelling(&self, piece: PieceId) -> &str {
        self.text(self[piece].span)
    }

    /// The characters that a piece of text stands for.
    pub fn value(&self, piece: PieceId) -> Cow<'_, str> {
        match self[piece].kind {
            Kind::Chars => unescape(self.spelling(piece)),
            _ => unify_line_ends(self.spelling(piece)),
        }
    }

    /// How much of a text piece's spelling stands for the first `offset` bytes of its value.
    pub fn written_length(&self, piece: PieceId, offset: usize) -> usize {
        self.written_length_in(self[piece].kind, self[piece].span, offset)
    }

    /// Like [`Syntax::written_length`], for any span of text of the given kind.
    pub fn written_length_in(&self, kind: Kind, span: Span, offset: usize) -> usize {
        let written = self.text(span);
        let mut at = 0;
        let mut left = offset;
        while let Some(plain) = memchr::memchr2(b'&', b'\r', &written.as_bytes()[at..at + left]) {
            at += plain;
            let (spelled, meant) = match written.as_bytes()[at..] {
                [b'\r', b'\n', ..] => (2, 1),
                [b'&', ..] if kind == Kind::Chars => match escape(written, at) {
                    Ok((Escape::Char(c), length)) => (length, c.len_utf8()),
                    _ => (1, 1),
                },
                _ => (1, 1),
            };
            (at, left) = (at + spelled, left - plain - meant);
        }
        at + left
    }

    /// The name of the entity that a reference refers to.
    pub fn entity_name(&self, reference: PieceId) -> &str {
        self.spelling(reference).trim_matches(['&', ';'])
    }

    /// A new piece with no parent.
    pub fn add(&mut self, kind: Kind, span: Span) -> PieceId {
        let id = PieceId(NonZeroU32::MIN.saturating_add(self.pieces.len() as u32));
        let parent = None;
        let previous = None;
        let next = None;
        let first = None;
        let last = None;
        let end_tag = Span::default();
        let is_edited = false;
        let piece = Piece { kind, is_edited, span, end_tag, parent, previous, next, first, last };
        self.pieces.push(piece);
        id
    }

    pub fn mark_edited(&mut self, mut piece: Option<PieceId>) {
        while let Some(inner) = piece {
            self[inner].is_edited = true;
            piece = self[inner].parent;
        }
    }

    /// All of a piece that has not been edited, with its content and its end tag.
    pub fn unedited_span(&self, piece: PieceId) -> Option<Span> {
        let Piece { is_edited, span, end_tag, .. } = self[piece];
        (!is_edited).then_some(Span { start: span.start, end: span.end.max(end_tag.end) })
    }

    pub fn append(&mut self, parent: PieceId, kind: Kind, span: Span) -> PieceId {
        let piece = self.add(kind, span);
        self.link(piece, parent, None);
        piece
    }

    /// Puts a piece that has no parent before its new sibling `before`, or at the end.
    pub fn link(&mut self, piece: PieceId, parent: PieceId, before: Option<PieceId>) {
        let previous = before.map_or(self[parent].last, |next| self[next].previous);
        self[piece].parent = Some(parent);
        self.join(parent, previous, Some(piece));
        self.join(parent, Some(piece), before);
    }

    pub fn unlink(&mut self, piece: PieceId) {
        let Piece { parent: Some(parent), previous, next, .. } = self[piece] else { return };
        self.join(parent, previous, next);
        (self[piece].parent, self[piece].previous, self[piece].next) = (None, None, None);
    }

    /// The top of a piece's source, or the outermost piece of what was taken out with it.
    pub fn outermost(&self, piece: PieceId) -> PieceId {
        self.ancestors_or_self(piece).last().unwrap_or(piece)
    }

    pub fn descendants_or_self(&self, top: PieceId) -> impl Iterator<Item = PieceId> + '_ {
        successors(Some(top), move |&piece| {
            let mut inside = self.ancestors_or_self(piece).take_while(|&outer| outer != top);
            self[piece].first.or_else(|| inside.find_map(|outer| self[outer].next))
        })
    }

    pub fn children(&self, parent: PieceId) -> impl Iterator<Item = PieceId> + '_ {
        successors(self[parent].first, |&child| self[child].next)
    }

    pub fn ancestors_or_self(&self, piece: PieceId) -> impl Iterator<Item = PieceId> + '_ {
        successors(Some(piece), |&inner| self[inner].parent)
    }

    fn join(&mut self, parent: PieceId, left: Option<PieceId>, right: Option<PieceId>) {
        match left {
            Some(left) => self[left].next = right,
            None => self[parent].first = right,
        }
        match right {
            Some(right) => self[right].previous = left,
            None => self[parent].last = left,
        }
    }
}

impl Index<PieceId> for Syntax {
    type Output = Piece;

    fn index(&self, piece: PieceId) -> &Piece {
        &self.pieces[piece.index()]
    }
}

impl IndexMut<PieceId> for Syntax {
    fn index_mut(&mut self, piece: PieceId) -> &mut Piece {
        &mut self.pieces[piece.index()]
    }
}
