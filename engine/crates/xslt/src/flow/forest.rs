//! All the trees of a transformation, each with what is known about it.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::fragment::Element;
use super::keys::KeyIndex;
use super::unit::UnitId;
use crate::compile::Site;
use recto_tree::{ExpandedName, NodeId, Tree};
use recto_xpath::{Node, Text, TreeId};

/// The document being transformed.
pub const SOURCE: TreeId = TreeId(0);

#[derive(Default)]
pub struct Forest {
    trees: Vec<Holding>,
    free: Vec<TreeId>,
    next_rank: u64,
}

#[derive(Default)]
pub struct Holding {
    pub tree: Tree,
    pub role: Role,
    /// It can change, so reads of it are recorded.
    pub is_tracked: bool,
    /// Orders it among the trees.
    pub rank: u64,
    /// What `generate-id()` and paths tell it from other trees by.
    pub identity: u64,
    /// The stage whose `xsl:strip-space` applies to it.
    pub stripped_for: Option<u8>,
    /// By node, if the tree was made by a stylesheet.
    pub made: Vec<Made>,
    /// By node: made text with its origins, if XPath can read the tree.
    pub texts: Vec<Option<(Text, Site)>>,
    /// By node: the clock when it was last inserted, moved or renamed, or an ancestor was.
    pub displaced_at: Vec<u32>,
    /// By node: its place in document order, once `generate-id()` has needed that.
    pub places: Vec<u32>,
    /// Made elements whose content may no longer be what their specification says.
    pub stale: Vec<NodeId>,
    pub names: Option<FxHashMap<ExpandedName, Rc<Vec<NodeId>>>>,
    pub keys: Vec<KeyIndex>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// It was read from a file.
    #[default]
    Parsed,
    /// It lasts no longer than the template or the global value that made it.
    Transient,
    /// A temporary tree that lasts, with the unit that keeps it up to date if there is one.
    Temporary(Option<UnitId>),
    /// The result of a stage that another reads.
    Intermediate,
    /// A result of the last stage.
    Output(super::OutputId),
}

/// What a made element or root is to contain, and how much of that is in the tree yet.
#[derive(Clone, Default)]
pub struct Made {
    pub specification: Option<Rc<Element>>,
    pub fill: Fill,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fill {
    #[default]
    Empty,
    /// Its attributes and children are there.
    Children,
    /// Everything in it is there, and is kept so.
    Deep,
}

impl Forest {
    pub fn add(&mut self, holding: Holding) -> TreeId {
        self.next_rank += 1;
        let holding = Holding { rank: self.next_rank, ..holding };
        if let Some(id) = self.free.pop() {
            self[id] = holding;
            return id;
        }
        self.trees.push(holding);
        TreeId(self.trees.len() as u32 - 1)
    }

    /// A tree with nothing in it yet, to be filled from `root` when it is looked at.
    pub fn add_made(&mut self, root: Rc<Element>, role: Role, identity: u64) -> TreeId {
        let made = vec![Made { specification: Some(root), fill: Fill::Empty }];
        self.add(Holding { role, identity, made, ..Holding::default() })
    }

    pub fn remove(&mut self, id: TreeId) {
        self[id] = Holding::default();
        self.free.push(id);
    }

    pub fn ids(&self) -> impl Iterator<Item = TreeId> + use<> {
        (0..self.trees.len() as u32).map(TreeId)
    }

    /// Whether `node` may be something else now than it was at the time `since`.
    #[inline]
    pub fn is_displaced(&self, node: Node, since: u32) -> bool {
        let holding = &self[node.tree];
        holding.role == Role::Transient
            || holding.displaced_at.get(node.id.index()).is_some_and(|&at| at > since)
    }
}

impl Holding {
    pub fn specification(&self, node: NodeId) -> Option<&Rc<Element>> {
        self.made.get(node.index())?.specification.as_ref()
    }

    /// How much of a node is in the tree. A node that was not made is whole.
    #[inline]
    pub fn fill(&self, node: NodeId) -> Fill {
        match self.made.get(node.index()) {
            Some(Made { specification: Some(_), fill }) => *fill,
            _ => Fill::Deep,
        }
    }

    pub fn made_text(&self, node: NodeId) -> Option<&(Text, Site)> {
        self.texts.get(node.index())?.as_ref()
    }

    pub fn displace(&mut self, node: NodeId, clock: u32) {
        *grown(&mut self.displaced_at, node) = clock;
    }

    /// The elements with this name in document order, if the tree is whole.
    pub fn elements_named(&mut self, name: ExpandedName) -> Option<Rc<Vec<NodeId>>> {
        if self.names.is_none() {
            if self.fill(NodeId::ROOT) != Fill::Deep {
                return None;
            }
            let groups = self.group_by_name(NodeId::ROOT).into_iter();
            self.names = Some(groups.map(|(name, list)| (name, Rc::new(list))).collect());
        }
        Some(self.names.as_mut()?.entry(name).or_default().clone())
    }

    /// Enters a subtree that is now in the tree into the name index, or takes out one that still is.
    pub fn index_names(&mut self, top: NodeId, is_arriving: bool) {
        let Some(mut names) = self.names.take() else { return };
        for (name, group) in self.group_by_name(top) {
            let list = Rc::make_mut(names.entry(name).or_default());
            let at = list.partition_point(|&node| self.tree.order(node) < self.tree.order(top));
            match is_arriving {
                true => _ = list.splice(at..at, group),
                false => _ = list.drain(at..at + group.len()),
            }
        }
        self.names = Some(names);
    }

    fn group_by_name(&self, top: NodeId) -> FxHashMap<ExpandedName, Vec<NodeId>> {
        let mut groups: FxHashMap<ExpandedName, Vec<NodeId>> = FxHashMap::default();
        for node in self.tree.descendants_or_self(top).filter(|&node| self.tree.is_element(node)) {
            groups.entry(self.tree.name(node).expanded()).or_default().push(node);
        }
        groups
    }
}

/// A node's place in a side table, which grows to have one.
#[inline]
pub fn grown<T: Default>(table: &mut Vec<T>, node: NodeId) -> &mut T {
    if table.len() <= node.index() {
        table.resize_with(node.index() + 1, T::default);
    }
    &mut table[node.index()]
}

impl Index<TreeId> for Forest {
    type Output = Holding;

    #[inline]
    fn index(&self, id: TreeId) -> &Holding {
        &self.trees[id.0 as usize]
    }
}

impl IndexMut<TreeId> for Forest {
    #[inline]
    fn index_mut(&mut self, id: TreeId) -> &mut Holding {
        &mut self.trees[id.0 as usize]
    }
}
