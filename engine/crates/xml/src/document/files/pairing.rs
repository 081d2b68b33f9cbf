//! Finds which piece of a file's new text stands for which piece of the old, so that their node
//! can keep its id. A poor pairing costs only more edits: the tree is derived from the new pieces.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use crate::read::lexical::{leading_name, tag_name};
use crate::read::syntax::{Kind, PieceId, Syntax};
use crate::storage::merge::differences;

/// A piece of the old text, and the piece of the same kind that takes its place.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub old: PieceId,
    pub new: PieceId,
}

/// How alike two pieces must be, from most to least.
#[derive(Clone, Copy)]
enum Likeness {
    Content,
    Spelling,
    Name,
}

struct Pairing<'a> {
    syntax: &'a Syntax,
    /// A hash of each piece with all that is in it.
    contents: FxHashMap<PieceId, u64>,
}

/// The pairs below two tops.
pub(crate) fn pairs(syntax: &Syntax, tops: Pair) -> Vec<Pair> {
    let mut pairing = Pairing { syntax, contents: FxHashMap::default() };
    pairing.hash_contents(tops.old);
    pairing.hash_contents(tops.new);
    let mut all = Vec::new();
    let mut parents = vec![tops];
    while let Some(parent) = parents.pop() {
        let markup = pairing.markup_in(parent);
        all.extend(pairing.texts_in(parent, &markup));
        parents.extend(markup.iter().filter(|pair| syntax[pair.new].first.is_some()));
        all.extend(markup);
    }
    all
}

impl Pairing<'_> {
    fn hash_contents(&mut self, top: PieceId) {
        let pieces: Vec<PieceId> = self.syntax.descendants_or_self(top).collect();
        // Backwards, so that children come before their parent.
        for &piece in pieces.iter().rev().filter(|&&piece| !self.syntax[piece].kind.is_text()) {
            let mut hasher = FxHasher::default();
            self.key(piece, Likeness::Spelling).hash(&mut hasher);
            for child in self.syntax.children(piece) {
                match self.contents.get(&child) {
                    Some(content) => content.hash(&mut hasher),
                    None => hash_visible(self.syntax.spelling(child), &mut hasher),
                }
            }
            self.contents.insert(piece, hasher.finish());
        }
    }

    fn key(&self, piece: PieceId, likeness: Likeness) -> u64 {
        let mut hasher = FxHasher::default();
        match likeness {
            Likeness::Content => return self.contents[&piece],
            Likeness::Spelling => hash_visible(self.syntax.spelling(piece), &mut hasher),
            Likeness::Name => self.name(piece).hash(&mut hasher),
        }
        hasher.finish()
    }

    /// What a node cannot change without becoming another.
    fn name(&self, piece: PieceId) -> (u8, &str) {
        let kind = self.syntax[piece].kind;
        let spelling = self.syntax.spelling(piece);
        let name = match kind {
            Kind::Element => tag_name(spelling),
            Kind::Instruction => leading_name(&spelling["<?".len()..]),
            Kind::Reference => spelling,
            _ => "",
        };
        (kind as u8, name)
    }

    /// Pairs the children that are not text. Text is left out because the white space between
    /// elements is all alike, and would draw the comparison away from them.
    fn markup_in(&self, parent: Pair) -> Vec<Pair> {
        let markup = |parent: PieceId| -> Vec<PieceId> {
            let is_markup = |kind: Kind| !kind.is_text() && kind != Kind::Hidden;
            self.syntax.children(parent).filter(|&c| is_markup(self.syntax[c].kind)).collect()
        };
        let mut pairs = Vec::new();
        let mut gaps = vec![[markup(parent.old), markup(parent.new)]];
        gaps = self.align(gaps, Likeness::Content, &mut pairs);
        self.pair_moved(&mut gaps, &mut pairs);
        gaps = self.align(gaps, Likeness::Spelling, &mut pairs);
        self.align(gaps, Likeness::Name, &mut pairs);
        // Equal hashes do not prove that.
        pairs.retain(|pair| self.name(pair.old) == self.name(pair.new));
        pairs
    }

    /// Pairs what is alike and in the same order within each gap, and returns the gaps that remain.
    fn align(
        &self,
        gaps: Vec<[Vec<PieceId>; 2]>,
        likeness: Likeness,
        pairs: &mut Vec<Pair>,
    ) -> Vec<[Vec<PieceId>; 2]> {
        let keys = |pieces: &[PieceId]| -> Vec<u64> {
            pieces.iter().map(|&piece| self.key(piece, likeness)).collect()
        };
        let mut remaining = Vec::new();
        for [old, new] in gaps {
            let old_keys = keys(&old);
            let new_keys = keys(&new);
            let mut unlike =
                if old_keys == new_keys { Vec::new() } else { differences(&old_keys, &new_keys) };
            remaining.extend(unlike.iter().map(|[in_old, in_new]| {
                [old[in_old.clone()].to_vec(), new[in_new.clone()].to_vec()]
            }));
            unlike.push([old.len()..old.len(), new.len()..new.len()]);
            let mut old_start = 0;
            let mut new_start = 0;
            for [in_old, in_new] in unlike {
                let alike = old[old_start..in_old.start].iter().zip(&new[new_start..]);
                pairs.extend(alike.map(|(&old, &new)| Pair { old, new }));
                old_start = in_old.end;
                new_start = in_new.end;
            }
        }
        remaining
    }

    /// Pairs what is unchanged but in another place among its siblings.
    fn pair_moved(&self, gaps: &mut [[Vec<PieceId>; 2]], pairs: &mut Vec<Pair>) {
        let mut unpaired: FxHashMap<u64, VecDeque<PieceId>> = FxHashMap::default();
        for &old in gaps.iter().flat_map(|[old, _]| old) {
            unpaired.entry(self.contents[&old]).or_default().push_back(old);
        }
        let mut taken = rustc_hash::FxHashSet::default();
        for [_, new] in gaps.iter_mut() {
            new.retain(|&new| {
                let old = unpaired.get_mut(&self.contents[&new]).and_then(VecDeque::pop_front);
                pairs.extend(old.map(|old| Pair { old, new }));
                taken.extend(old);
                old.is_none()
            });
        }
        for [old, _] in gaps {
            old.retain(|old| !taken.contains(old));
        }
    }

    /// Pairs the texts that start two parents, or that follow paired markup.
    fn texts_in(&self, parent: Pair, markup: &[Pair]) -> Vec<Pair> {
        let syntax = self.syntax;
        // A text node is known by the first of its pieces that is not empty.
        let text_from = |start: Option<PieceId>| {
            std::iter::successors(start, |&piece| syntax[piece].next)
                .find(|&piece| syntax[piece].kind != Kind::Hidden && !syntax[piece].span.is_empty())
                .filter(|&piece| syntax[piece].kind.is_text())
        };
        let first = [syntax[parent.old].first, syntax[parent.new].first];
        let following = markup.iter().map(|pair| [syntax[pair.old].next, syntax[pair.new].next]);
        std::iter::once(first)
            .chain(following)
            .filter_map(|[old, new]| Some(Pair { old: text_from(old)?, new: text_from(new)? }))
            .collect()
    }
}

/// White space is left out, so that new indentation or line ends do not hide a likeness.
fn hash_visible(text: &str, hasher: &mut FxHasher) {
    for byte in text.bytes().filter(|byte| !byte.is_ascii_whitespace()) {
        hasher.write_u8(byte);
    }
}
