//! Counting earlier siblings, without walking a long list again for each of its members.

use super::forest::Role;
use super::machine::Machine;
use recto_tree::{NodeId, NodeKind};
use recto_xpath::{Node, NodeTest, passes};

/// Up to here, walking is quicker than a table.
const SHORT_LIST: u64 = 48;

impl Machine {
    /// How many siblings before a child pass a test. The caller has asked for them.
    pub fn count_preceding_siblings(&mut self, node: Node, test: NodeTest) -> usize {
        let holding = &self.forest[node.tree];
        let tree = &holding.tree;
        let counts = |&sibling: &NodeId| passes(tree, sibling, test, NodeKind::Element);
        let mut earlier =
            std::iter::successors(tree.previous_sibling(node.id), |&id| tree.previous_sibling(id));
        let short = SHORT_LIST.min(self.options.grain) as usize;
        let near = earlier.by_ref().take(short).filter(counts).count();
        match tree.parent(node.id) {
            Some(parent) if holding.role != Role::Transient && earlier.next().is_some() => {
                let list = self.memo.children.entry((node.with(parent), test));
                let list = list.or_insert_with(|| tree.children(parent).filter(counts).collect());
                list.partition_point(|&sibling| tree.order(sibling) < tree.order(node.id))
            }
            _ => near + earlier.filter(counts).count(),
        }
    }
}
