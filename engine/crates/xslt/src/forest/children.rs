//! The children of the nodes that have many, by class. A list is patched, and not selected again.

use std::ops::Range;

use rustc_hash::FxHashMap;

use recto_tree::{NodeId, Tree};
use recto_xpath::{Class, Node, NodeSet};

#[derive(Default)]
pub struct ChildLists {
    by_parent: FxHashMap<NodeId, Lists>,
    /// The highest number that a version of any list has.
    last_version: u64,
}

/// Says of a list of children how it differs from the version before, so that nobody need compare.
#[derive(Clone, Copy, Default)]
pub struct ListVersion {
    number: u64,
    length: usize,
    /// The number of the version before, or 0.
    patched_from: u64,
    /// How many nodes at its start and at its end were the same then, and have not been displaced.
    same_ends: [usize; 2],
    /// How many nodes at its start the holder of this has left out.
    skipped: usize,
}

struct Lists {
    by_class: FxHashMap<Class, List>,
    /// How many more changes are cheaper to note than to list the children again.
    patience: usize,
}

/// A list is copied to change it, so that is done once for a whole batch of edits.
#[derive(Default)]
struct List {
    nodes: NodeSet,
    version: ListVersion,
    added: Vec<NodeId>,
    removed: Vec<NodeId>,
}

impl ChildLists {
    pub fn get(&mut self, tree: &Tree, parent: Node, class: Class) -> NodeSet {
        let lists = self.by_parent.entry(parent.id).or_insert_with(|| Lists::new(tree, parent));
        let Some(list) = lists.by_class.get_mut(&class) else { return NodeSet::Empty };
        let has_changed = list.has_changed();
        if has_changed || list.version.number == 0 {
            let same_ends = if has_changed { list.patch(tree, parent, class) } else { [0; 2] };
            self.last_version += 1;
            list.version = ListVersion {
                number: self.last_version,
                length: list.nodes.len(),
                patched_from: list.version.number,
                same_ends,
                skipped: 0,
            };
        }
        list.nodes.clone()
    }

    /// The version of the list whose own last nodes these are, and not a copy of them.
    pub fn version_of(&self, parent: NodeId, nodes: &[Node]) -> Option<ListVersion> {
        let mut lists = self.by_parent.get(&parent)?.by_class.values();
        let list = lists.find(|list| list.nodes.as_ptr_range().end == nodes.as_ptr_range().end)?;
        let skipped = list.nodes.len().checked_sub(nodes.len())?;
        (!list.has_changed()).then_some(ListVersion { skipped, ..list.version })
    }

    /// Notes that a child has come, or else is about to go.
    pub fn note(&mut self, tree: &Tree, child: NodeId, has_come: bool) {
        let Some(parent) = tree.parent(child) else { return };
        let Some(lists) = self.by_parent.get_mut(&parent) else { return };
        if lists.patience == 0 {
            return self.forget(parent);
        }
        lists.patience -= 1;
        for class in classes_of(tree, child) {
            let list = lists.by_class.entry(class).or_default();
            if has_come { &mut list.added } else { &mut list.removed }.push(child);
        }
    }

    #[inline]
    pub fn forget(&mut self, parent: NodeId) {
        if !self.by_parent.is_empty() {
            self.by_parent.remove(&parent);
        }
    }

    pub fn clear(&mut self) {
        self.by_parent.clear();
    }
}

impl ListVersion {
    /// Whether the nodes in `range` of an `old` version of one tree's lists are known to be at
    /// `start` in this one, none of them displaced.
    pub fn has_kept(&self, old: &Self, range: Range<usize>, start: usize) -> bool {
        let [was, end] = [range.start, range.end].map(|index| index + old.skipped);
        let is = start + self.skipped;
        if self.number == old.number {
            return was == is;
        }
        let [head, tail] = self.same_ends;
        self.patched_from == old.number
            && ((end <= head && was == is)
                || (old.length - was <= tail && old.length - was == self.length - is))
    }
}

impl Lists {
    fn new(tree: &Tree, parent: Node) -> Self {
        let mut groups: FxHashMap<Class, Vec<Node>> = FxHashMap::default();
        for child in tree.children(parent.id).filter(|&child| !tree.is_stripped(child)) {
            for class in classes_of(tree, child) {
                groups.entry(class).or_default().push(parent.with(child));
            }
        }
        #[cfg(test)]
        crate::tests::count_work(tree.child_count(parent.id));
        let list = |nodes: Vec<Node>| List { nodes: nodes[..].into(), ..List::default() };
        Self {
            by_class: groups.into_iter().map(|(class, nodes)| (class, list(nodes))).collect(),
            patience: 4 + tree.child_count(parent.id) / 2,
        }
    }
}

impl List {
    fn has_changed(&self) -> bool {
        !(self.added.is_empty() && self.removed.is_empty())
    }

    /// Makes the changes that were noted, and says how many nodes at each end they left alone.
    fn patch(&mut self, tree: &Tree, parent: Node, class: Class) -> [usize; 2] {
        let mut removed = std::mem::take(&mut self.removed);
        let mut added = std::mem::take(&mut self.added);
        removed.sort_unstable();
        // One that came may have gone again, or have another name by now.
        added.retain(|&child| {
            tree.contains(child)
                && tree.parent(child) == Some(parent.id)
                && class.holds(tree, child)
        });
        added.sort_unstable_by_key(|&child| tree.order(child));
        added.dedup();

        let stays = |node: &&Node| removed.binary_search(&node.id).is_err();
        let survivors: Vec<Node>;
        let mut rest = &self.nodes[..];
        let mut head = rest.len();
        let mut tail = rest.len();
        if !removed.is_empty() {
            head = rest.iter().take_while(stays).count();
            tail = rest[head..].iter().rev().take_while(stays).count();
            survivors = rest.iter().filter(stays).copied().collect();
            rest = &survivors;
        }
        let count = rest.len();
        let mut pieces = Vec::with_capacity(2 * added.len() + 1);
        let added: Vec<Node> = added.into_iter().map(|child| parent.with(child)).collect();
        for child in &added {
            let at = rest.partition_point(|node| tree.order(node.id) < tree.order(child.id));
            pieces.extend([&rest[..at], std::slice::from_ref(child)]);
            rest = &rest[at..];
            head = head.min(count - rest.len());
            tail = tail.min(rest.len());
        }
        pieces.push(rest);
        self.nodes = pieces.concat()[..].into();
        [head, tail]
    }
}

fn classes_of(tree: &Tree, child: NodeId) -> impl Iterator<Item = Class> {
    Class::of(tree.kind(child), tree.name(child)).and_wider()
}
