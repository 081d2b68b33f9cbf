//! Keeps the labels that let two nodes be compared in document order in constant time.
//!
//! New nodes take labels from the gap that they land in. When a gap runs out, a window around it
//! doubles until it is sparse enough and is spread evenly, which costs amortized logarithmic time.

use super::{NodeId, NodeKind, Tree};

/// The gap left between nodes while there is room for it.
const SPACING: u64 = 1 << 32;

impl Tree {
    /// Labels everything inside `node`, all of which was added with [`Tree::attach`].
    #[doc(hidden)]
    pub fn label_inside(&mut self, node: NodeId) {
        let first = self.first_attribute(node).or(self.first_child(node));
        if let Some(first) = first {
            self.label(first, self.subtree_nodes(node).count() - 1);
        }
    }

    /// Finds the last node again after nodes were unlinked.
    pub(super) fn find_last(&mut self) {
        let element = self.last_descendant_or_self(NodeId::ROOT);
        self.last = self.attributes(element).last().unwrap_or(element);
    }

    /// Labels the `count` nodes that start at `first`, which are already linked in.
    pub(super) fn label(&mut self, first: NodeId, mut count: usize) {
        // The window lies between `low` and `high`, which keep their labels. `None` is the end.
        let mut low = self.preceding(first).unwrap_or(NodeId::ROOT);
        let mut high = match low == self.last {
            true => None,
            false => (0..count).try_fold(first, |node, _| self.following(node)),
        };
        let mut needed = 1;
        loop {
            let ceiling = high.map_or(u64::MAX, |node| self.order(node));
            let step = ((ceiling - self.order(low)) / (count as u64 + 1)).min(SPACING);
            if step >= needed || (low == NodeId::ROOT && high.is_none()) {
                let end = self.spread(low, count, step);
                if high.is_none() {
                    self.last = end;
                }
                return;
            }
            let growth = count;
            for _ in 0..growth {
                if let Some(earlier) = self.preceding(low) {
                    low = earlier;
                    count += 1;
                }
                if let Some(node) = high {
                    high = self.following(node);
                    count += 1;
                }
            }
            // A wider window must leave wider gaps, or the next insertions would spread it again.
            needed = (count as u64 * 64).min(SPACING);
        }
    }

    fn spread(&mut self, mut node: NodeId, count: usize, step: u64) -> NodeId {
        let mut order = self.order(node);
        for _ in 0..count {
            let Some(next) = self.following(node) else { break };
            node = next;
            order += step;
            self.slot_mut(node).order = order;
        }
        node
    }

    /// The next node in document order, attributes included.
    fn following(&self, node: NodeId) -> Option<NodeId> {
        if self.kind(node) == NodeKind::Attribute {
            return self
                .next_sibling(node)
                .or_else(|| self.next_within(self.parent(node)?, NodeId::ROOT));
        }
        self.first_attribute(node).or_else(|| self.next_within(node, NodeId::ROOT))
    }

    /// The previous node in document order, attributes included.
    fn preceding(&self, node: NodeId) -> Option<NodeId> {
        let element = match (self.previous_sibling(node), self.kind(node)) {
            (sibling, NodeKind::Attribute) => return sibling.or(self.parent(node)),
            (Some(sibling), _) => self.last_descendant_or_self(sibling),
            (None, _) => self.parent(node)?,
        };
        Some(self.attributes(element).last().unwrap_or(element))
    }
}
