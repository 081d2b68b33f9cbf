//! All the trees of a transformation: the source, documents, temporary trees and results.

mod children;
mod entry;
mod names;

use std::ops::{Index, IndexMut};
use std::rc::Rc;

pub use children::ListVersion;
pub use entry::{Fill, Role, TreeEntry};

use crate::fragment::Element;
use recto_tree::{NodeId, Tree};
use recto_xpath::{Node, TreeId};

/// The document being transformed.
pub const SOURCE: TreeId = TreeId(0);

#[derive(Default)]
pub struct Forest {
    trees: Vec<TreeEntry>,
    free: Vec<TreeId>,
    next_rank: u64,
}

impl Forest {
    /// Adds a tree that was read from a file.
    pub fn add_parsed(&mut self, tree: Tree, identity: u64) -> TreeId {
        self.next_rank += 1;
        self.add(TreeEntry::parsed(tree, identity, self.next_rank))
    }

    /// Adds a tree with nothing in it yet, to be filled from `root` when it is looked at.
    pub fn add_constructed(&mut self, root: Rc<Element>, role: Role, identity: u64) -> TreeId {
        self.next_rank += 1;
        self.add(TreeEntry::constructed(root, role, identity, self.next_rank))
    }

    /// Puts a tree after all others in document order, as if it had just been made.
    pub fn rank_last(&mut self, id: TreeId) {
        self.next_rank += 1;
        let rank = self.next_rank;
        self[id].set_rank(rank);
    }

    pub fn remove(&mut self, id: TreeId) {
        self[id] = TreeEntry::default();
        self.free.push(id);
    }

    pub fn ids(&self) -> impl Iterator<Item = TreeId> + use<> {
        (0..self.trees.len() as u32).map(TreeId)
    }

    /// Whether `node` may be something else now than it was at the time `since`.
    #[inline]
    pub fn is_displaced(&self, node: Node, since: u32) -> bool {
        let entry = &self[node.tree];
        entry.is_transient() || entry.displaced_at(node.id) > since
    }

    #[inline]
    pub fn is_any_displaced(&self, nodes: &[Node], since: u32) -> bool {
        nodes.iter().any(|&node| self.is_displaced(node, since))
    }

    #[inline]
    pub fn is_any_transient(&self, nodes: &[Node]) -> bool {
        nodes.iter().any(|node| self[node.tree].is_transient())
    }

    /// The node of the source document that `node` is, or that it was constructed for.
    #[inline]
    pub fn source_of(&self, node: Node) -> Option<NodeId> {
        if node.tree == SOURCE {
            return Some(node.id);
        }
        let entry = &self[node.tree];
        // Only elements know their source, so any other node has its parent's.
        entry.tree().ancestors_or_self(node.id).take(2).find_map(|id| entry.made_from(id))?.source
    }

    #[inline]
    fn add(&mut self, entry: TreeEntry) -> TreeId {
        if let Some(id) = self.free.pop() {
            self[id] = entry;
            return id;
        }
        self.trees.push(entry);
        TreeId(self.trees.len() as u32 - 1)
    }
}

impl Index<TreeId> for Forest {
    type Output = TreeEntry;

    #[inline]
    fn index(&self, id: TreeId) -> &TreeEntry {
        &self.trees[id.0 as usize]
    }
}

impl IndexMut<TreeId> for Forest {
    #[inline]
    fn index_mut(&mut self, id: TreeId) -> &mut TreeEntry {
        &mut self.trees[id.0 as usize]
    }
}
