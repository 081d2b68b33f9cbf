//! The elements of a tree by name, which makes `//name` a lookup.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use recto_tree::{ExpandedName, NodeId, Tree};

/// Building the index costs about as much for each node as shifting this many entries of a list.
const SHIFTS_PER_NODE: usize = 64;

pub struct NameIndex {
    /// Each in document order.
    lists: FxHashMap<ExpandedName, Rc<Vec<NodeId>>>,
    /// How many entries edits have shifted since the index was last used.
    shifted: usize,
}

impl NameIndex {
    pub fn new(tree: &Tree) -> Self {
        let groups = group_by_name(tree, NodeId::ROOT).into_iter();
        Self { lists: groups.map(|(name, list)| (name, Rc::new(list))).collect(), shifted: 0 }
    }

    #[inline]
    pub fn get(&mut self, name: ExpandedName) -> Rc<Vec<NodeId>> {
        self.shifted = 0;
        self.lists.entry(name).or_default().clone()
    }

    /// The index with a subtree that is now in the tree, or `None` if it is better built again.
    pub fn with(self, tree: &Tree, top: NodeId) -> Option<Self> {
        self.change(tree, top, |list, at, group| _ = list.splice(at..at, group))
    }

    /// The index without a subtree that is still in the tree, or `None` if it is better built again.
    pub fn without(self, tree: &Tree, top: NodeId) -> Option<Self> {
        self.change(tree, top, |list, at, group| _ = list.drain(at..at + group.len()))
    }

    fn change(
        mut self,
        tree: &Tree,
        top: NodeId,
        change_list: impl Fn(&mut Vec<NodeId>, usize, Vec<NodeId>),
    ) -> Option<Self> {
        for (name, group) in group_by_name(tree, top) {
            let list = Rc::make_mut(self.lists.entry(name).or_default());
            let at = list.partition_point(|&node| tree.order(node) < tree.order(top));
            self.shifted += list.len() - at;
            #[cfg(test)]
            crate::tests::count_work((list.len() - at) / SHIFTS_PER_NODE);
            change_list(list, at, group);
        }
        // Each edit shifts the rest of a list, so a long batch of them would take quadratic time.
        (self.shifted <= SHIFTS_PER_NODE * tree.id_bound()).then_some(self)
    }
}

fn group_by_name(tree: &Tree, top: NodeId) -> FxHashMap<ExpandedName, Vec<NodeId>> {
    let mut groups: FxHashMap<ExpandedName, Vec<NodeId>> = FxHashMap::default();
    for node in tree.descendants_or_self(top).filter(|&node| tree.is_element(node)) {
        groups.entry(tree.name(node).expanded()).or_default().push(node);
    }
    groups
}
