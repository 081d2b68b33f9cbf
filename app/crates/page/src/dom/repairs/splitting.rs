//! Shows a text node in pieces, where its parts have styles of their own.
//!
//! The node keeps its place but is emptied. A helper after it, its *stand-in*, holds the pieces.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::dom::{Dom, Handle};
use crate::result::css::Pseudo;

/// Which parts of a text differ from the rest.
#[derive(Clone, Default, PartialEq)]
pub struct Parts {
    /// How many of its bytes are in a first line.
    pub line: usize,
    pub letter: Range<usize>,
    /// The font size that its small letters have as capitals.
    pub small_capitals: Option<f32>,
    /// The same for those in the first line alone.
    pub line_capitals: Option<f32>,
}

#[derive(Default)]
pub struct Splits {
    texts: FxHashMap<Handle, Split>,
    /// For each piece, its text node and where in that it starts.
    pieces: FxHashMap<Handle, (Handle, usize)>,
}

struct Split {
    stand_in: Handle,
    parts: Parts,
    /// In the order of the text.
    pieces: Vec<Handle>,
}

impl Dom {
    /// The node that shows a text's byte at `offset`, which may be a piece of it.
    pub fn piece_at(&self, text: Handle, offset: usize) -> Handle {
        let Splits { texts, pieces } = &self.repairs.splits;
        let own = texts.get(&text).map_or(&[][..], |split| &split.pieces);
        own.iter().copied().rfind(|piece| pieces[piece].1 <= offset).unwrap_or(text)
    }

    /// The text node that a node is or is a piece of, and where in that it starts.
    pub(in crate::dom) fn whole_of(&self, piece: Handle) -> (Handle, usize) {
        self.repairs.splits.pieces.get(&piece).copied().unwrap_or((piece, 0))
    }

    /// Where a text's first letter ends, if that is styled apart.
    pub(in crate::dom) fn end_of_first_letter(&self, text: Handle) -> Option<usize> {
        let letter = &self.repairs.splits.texts.get(&text)?.parts.letter;
        (!letter.is_empty()).then_some(letter.end)
    }

    pub(super) fn stand_in_for(&self, text: Handle) -> Option<Handle> {
        Some(self.repairs.splits.texts.get(&text)?.stand_in)
    }

    /// Splits these texts, and joins all others.
    pub(super) fn set_splits(&mut self, mut wanted: FxHashMap<Handle, Parts>) {
        let mut outdated = Vec::new();
        for (&text, split) in &self.repairs.splits.texts {
            if wanted.get(&text) == Some(&split.parts) {
                wanted.remove(&text);
            } else {
                outdated.push(text);
            }
        }
        outdated.into_iter().for_each(|text| self.join_text(text));
        wanted.into_iter().for_each(|(text, parts)| self.split_text(text, parts));
    }

    pub(super) fn join_all_texts(&mut self) {
        self.set_splits(FxHashMap::default());
    }

    /// Gives a text node its content back, if it is split.
    pub(in crate::dom) fn join_text(&mut self, text: Handle) {
        if self.stand_in_for(text).is_some()
            && let Some((content, _)) = self.originals.remove(&text)
        {
            self.forget_split(text);
            self.document.mutate().set_node_text(text, &content);
        }
    }

    pub(super) fn forget_split(&mut self, node: Handle) {
        self.repairs.splits.pieces.remove(&node);
        if let Some(split) = self.repairs.splits.texts.remove(&node) {
            self.remove(split.stand_in);
        }
    }

    fn split_text(&mut self, text: Handle, parts: Parts) {
        // The spaces that stand for a tab depend on all that is before it in the line.
        let content = self.own_text(text).filter(|_| !self.originals.contains_key(&text));
        let (Some(content), Some(parent)) = (content.map(str::to_owned), self.parent(text)) else {
            return;
        };
        let stand_in = self.helper("text", "");
        let mut holder = |role: Pseudo, is_needed: bool| {
            if is_needed { self.helper(role.name(), "") } else { stand_in }
        };
        let line = holder(Pseudo::FirstLine, parts.line > 0);
        let letter = holder(Pseudo::FirstLetter, !parts.letter.is_empty());
        let kind = |&(offset, c): &(usize, char)| {
            let is_in_line = offset < parts.line;
            let size = parts.line_capitals.filter(|_| is_in_line).or(parts.small_capitals);
            (is_in_line, parts.letter.contains(&offset), size.filter(|_| c.is_lowercase()))
        };
        let chars: Vec<(usize, char)> = content.char_indices().collect();
        let mut pieces = Vec::new();
        for run in chars.chunk_by(|a, b| kind(a) == kind(b)) {
            let piece = self.text(&run.iter().map(|(_, c)| c).collect::<String>());
            self.repairs.splits.pieces.insert(piece, (text, run[0].0));
            pieces.push(piece);
            let (is_in_line, is_in_letter, size) = kind(&run[0]);
            let small =
                size.map(|size| self.helper("small-capitals", &format!("font-size:{size}px")));
            let around = [is_in_line.then_some(line), is_in_letter.then_some(letter), small];
            let mut outer = stand_in;
            for inner in around.into_iter().flatten().chain([piece]) {
                if self.parent(inner).is_none() {
                    self.insert(outer, None, &[inner]);
                }
                outer = inner;
            }
        }
        if letter != stand_in {
            self.repairs.note_new(letter);
        }
        let next = self.children(parent).iter().skip_while(|&&child| child != text).nth(1);
        self.insert(parent, next.copied(), &[stand_in]);
        self.document.mutate().set_node_text(text, "");
        let end = content.len();
        self.originals.insert(text, (content, end));
        self.repairs.splits.texts.insert(text, Split { stand_in, parts, pieces });
    }
}
