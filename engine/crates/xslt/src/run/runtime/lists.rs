//! Long lists: of children, and of whatever an instruction or an expression goes through.

use super::Runtime;
use crate::compile::Program;
use crate::run::{Found, Job, SortedRows};
use recto_tree::{NodeId, NodeKind, Result};
use recto_xpath::{Class, Node, NodeSet, NodeTest, Question, TreeId, passes};

/// An expression's list has no segments if it is shorter than the granularity divided by this.
const LONG_LIST_DIVISOR: u64 = 16;

impl Runtime<'_> {
    /// This is not recorded, so it may only choose between two ways to the same answer.
    #[inline]
    pub fn has_many_children(&self, node: Node) -> bool {
        self.machine.forest[node.tree].tree().child_count(node.id)
            > self.machine.options.many_children()
    }

    /// A node's children of a class, if it has many. The caller has asked for them.
    #[inline]
    pub fn listed_children(&mut self, parent: Node, class: Class) -> Option<NodeSet> {
        self.has_many_children(parent).then(|| self.many_children(parent, class))
    }

    #[cold]
    fn many_children(&mut self, parent: Node, class: Class) -> NodeSet {
        self.view(parent.tree).assert_asked(parent.id, Question::Children(class));
        self.machine.forest[parent.tree].children(parent, class)
    }

    /// How many siblings before a child pass a test. The caller has asked for them.
    pub fn count_preceding_siblings(&mut self, node: Node, test: NodeTest) -> usize {
        let view = self.view(node.tree);
        view.assert_asked(node.id, Question::PrecedingSiblings(test.into()));
        let parent = view.parent(node.id).map(|parent| node.with(parent));
        let listed =
            parent.filter(|&parent| self.has_many_children(parent)).zip(Class::exactly(test));
        let entry = &mut self.machine.forest[node.tree];
        let listed = listed.map(|(parent, class)| entry.children(parent, class));
        let tree = entry.tree();
        if let Some(siblings) = listed {
            return siblings
                .partition_point(|sibling| tree.order(sibling.id) < tree.order(node.id));
        }
        let previous = |&id: &NodeId| tree.previous_sibling(id);
        let earlier = std::iter::successors(previous(&node.id), previous);
        earlier.filter(|&sibling| passes(tree, sibling, test, NodeKind::Element)).count()
    }

    /// The length from which an expression goes through a list of this tree's nodes in segments.
    #[inline]
    pub fn long_list(&mut self, tree: TreeId) -> usize {
        match self.keeps_units() && self.machine.forest[tree].is_tracked() {
            true => (self.machine.options.granularity / LONG_LIST_DIVISOR).max(2) as usize,
            false => usize::MAX,
        }
    }

    #[inline]
    pub fn calls_per_segment(&mut self) -> usize {
        self.machine.scheduler().calls_per_segment()
    }

    /// Whether nodes that are in document order, or its reverse, can be in segments.
    pub fn are_of_one_tracked_tree(&self, nodes: &[Node]) -> bool {
        nodes.first().zip(nodes.last()).is_some_and(|(first, last)| {
            first.tree == last.tree && self.machine.forest[first.tree].is_tracked()
        })
    }

    /// Does a job in segments, unless it holds nodes that those would outlive.
    pub fn run_list(
        &mut self,
        program: &Program,
        mut job: Job,
        nodes: &[Node],
        limit: usize,
    ) -> Result<Option<Vec<Found>>> {
        if job.nodes().any(|node| self.machine.forest[node.tree].is_transient()) {
            return Ok(None);
        }
        job.list = self.machine.forest[nodes[0].tree].version_of(nodes);
        self.machine.scheduler().run_list(program, job, nodes, limit).map(Some)
    }

    #[inline]
    pub fn dissolve_list(&mut self, key: u64) {
        self.machine.scheduler().dissolve_list(key);
    }

    pub fn keep_order(
        &mut self,
        key: u64,
        sort: impl FnOnce(&mut SortedRows) -> NodeSet,
    ) -> NodeSet {
        self.machine.scheduler().keep_order(key, sort)
    }
}
