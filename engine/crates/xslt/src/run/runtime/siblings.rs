//! Counting earlier siblings, without walking a long list again for each of its members.

use rustc_hash::FxHashMap;

use super::Runtime;
use crate::machine::Machine;
use recto_tree::{NodeId, NodeKind};
use recto_xpath::{Node, NodeTest, Question, passes};

/// Up to here, walking is quicker than a table.
const SHORT_LIST: u64 = 48;

/// The children that pass a test, for parents with many.
#[derive(Default)]
pub(super) struct SiblingLists {
    lists: FxHashMap<(Node, NodeTest), Vec<NodeId>>,
    /// The recorder's revision for which they hold.
    revision: u64,
}

impl Runtime<'_> {
    /// How many siblings before a child pass a test. The caller has asked for them.
    pub fn count_preceding_siblings(&mut self, node: Node, test: NodeTest) -> usize {
        self.view(node.tree).assert_asked(node.id, Question::PrecedingSiblings(test.into()));
        let Machine { forest, options, recorder, interpreter, .. } = self.machine;
        let entry = &forest[node.tree];
        let tree = entry.tree();
        let counts = |&sibling: &NodeId| passes(tree, sibling, test, NodeKind::Element);
        let mut earlier =
            std::iter::successors(tree.previous_sibling(node.id), |&id| tree.previous_sibling(id));
        let short = SHORT_LIST.min(options.granularity) as usize;
        let near = earlier.by_ref().take(short).filter(counts).count();
        match tree.parent(node.id) {
            // A transient tree's id is soon another's, so nothing is cached for one.
            Some(parent) if !entry.is_transient() && earlier.next().is_some() => {
                let cache = &mut interpreter.sibling_lists;
                if cache.revision != recorder.revision() {
                    *cache = SiblingLists { revision: recorder.revision(), ..Default::default() };
                }
                let list = (cache.lists.entry((node.with(parent), test)))
                    .or_insert_with(|| tree.children(parent).filter(counts).collect());
                list.partition_point(|&sibling| tree.order(sibling) < tree.order(node.id))
            }
            _ => near + earlier.filter(counts).count(),
        }
    }
}
