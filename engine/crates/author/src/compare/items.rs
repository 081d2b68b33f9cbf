//! The content of an element as a list that can be compared: words, spaces and nodes.

use std::ops::Range;

use recto_tree::{NodeId, NodeKind, is_blank};
use unicode_segmentation::UnicodeSegmentation;

use super::digests::{Digests, Spacing, digest_of, tag_digest};
use crate::model::{StablePoint, StableSpan, Structure};

/// The key of any white space that counts as one space.
const SPACE: u64 = 0;

/// One of the two documents.
#[derive(Clone, Copy)]
pub struct Version<'a> {
    pub structure: Structure<'a>,
    pub digests: &'a Digests,
}

pub struct Item {
    /// The same for equal items.
    pub key: u64,
    /// `None` for a part of a text.
    pub node: Option<NodeId>,
    span: StableSpan,
}

impl Item {
    pub fn is_space(&self) -> bool {
        self.key == SPACE
    }
}

impl Version<'_> {
    pub fn tag_digest(self, element: NodeId) -> u64 {
        tag_digest(self.structure.tree, element)
    }

    pub fn items(self, element: NodeId) -> Vec<Item> {
        let tree = self.structure.tree;
        let spacing = Spacing::of(self.structure, element, self.structure.is_verbatim(element));
        let mut items: Vec<Item> = Vec::new();
        for child in tree.children(element) {
            if tree.kind(child) != NodeKind::Text {
                let span = StableSpan::around(tree, child);
                items.push(Item { key: self.digests.of(child), node: Some(child), span });
                continue;
            }
            let start = StablePoint::before(tree, child);
            let (offset, text) = spacing.significant(tree, child);
            for (at, word) in text.split_word_bound_indices() {
                let span =
                    StableSpan::new(start.at(offset + at), start.at(offset + at + word.len()));
                let key = if spacing != Spacing::Kept && is_blank(word) {
                    SPACE
                } else {
                    digest_of(word)
                };
                match items.last_mut().filter(|last| last.is_space() && key == SPACE) {
                    Some(space) => space.span.end = span.end,
                    None => items.push(Item { key, node: None, span }),
                }
            }
        }
        items
    }

    /// Where a run of the items of `parent` is. An empty one is just after the item before it.
    pub fn span(self, parent: NodeId, items: &[Item], run: Range<usize>) -> StableSpan {
        if !run.is_empty() {
            return StableSpan::new(items[run.start].span.start, items[run.end - 1].span.end);
        }
        let after_previous = items[..run.start].last().map(|previous| previous.span.end);
        let place = after_previous.or(items.first().map(|first| first.span.start));
        place.unwrap_or_else(|| self.structure.content(parent).start).into()
    }
}
