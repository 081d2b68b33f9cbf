//! Keeping the selection on the same text while a command moves and reindents blocks.

use std::ops::Range;

use recto_tree::{NodeId, Tree};

use crate::model::StableSpan;

/// The ends of a selection, or none if nothing is being tracked.
///
/// A [`StablePoint`] moves with its parent, so only changes to the text in front of it need
/// following.
#[derive(Default)]
pub struct TrackedSelection(Option<StableSpan>);

impl TrackedSelection {
    pub fn start(&mut self, span: StableSpan) {
        self.0 = Some(span);
    }

    /// Ends the tracking, and gives where the selection is now.
    pub fn stop(&mut self) -> Option<StableSpan> {
        self.0.take()
    }

    /// Call this before `range` of a text node is replaced by `length` bytes.
    pub fn follow_splice(
        &mut self,
        tree: &Tree,
        node: NodeId,
        range: &Range<usize>,
        length: usize,
    ) {
        let ends = self.0.iter_mut().flat_map(|span| [&mut span.start, &mut span.end]);
        for end in ends.filter(|end| end.text_node(tree) == Some(node)) {
            // An end at an insertion goes after it, so that new indentation stays in front.
            if end.offset > range.start || end.offset == range.end {
                end.offset = end.offset.max(range.end) - range.len() + length;
            }
        }
    }
}
