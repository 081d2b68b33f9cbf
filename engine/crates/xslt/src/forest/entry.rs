//! One tree, with the side tables that a transformation keeps for it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::children::{ChildLists, ListVersion};
use super::names::NameIndex;
use crate::compile::{Program, Site};
use crate::fragment::{Element, LeafText};
use crate::record::{KeyIndexes, UnitId, Watchers};
use crate::result::{OutputId, Stretches};
use recto_tree::{ExpandedName, NodeId, NodeKind, Tree, XML_NAMESPACE, is_blank};
use recto_xpath::{Class, Node, NodeSet, Text};

#[derive(Default)]
pub struct TreeEntry {
    tree: Tree,
    role: Role,
    is_tracked: bool,
    is_top_level: bool,
    rank: u64,
    identity: u64,
    stripped_for: Option<u8>,
    /// By node, if a stylesheet constructed the tree.
    constructed: Vec<Constructed>,
    /// By node: constructed text with its origins, if XPath can read the tree.
    texts: Vec<Option<(Text, Site)>>,
    /// By node: the clock when it was last inserted, moved or renamed, or an ancestor was.
    displaced_at: Vec<u32>,
    /// By node: its place in document order, once `generate-id()` has needed that.
    positions: Vec<u32>,
    /// Constructed elements whose content may differ from the output that they show.
    stale: Vec<NodeId>,
    names: Option<NameIndex>,
    keys: KeyIndexes,
    /// Most trees are small, and are made by the thousand.
    lists: Option<Box<ListTables>>,
}

/// The tables of a tree that has long lists.
#[derive(Default)]
struct ListTables {
    children: ChildLists,
    watchers: Watchers,
    stretches: FxHashMap<NodeId, Stretches>,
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
    Output(OutputId),
}

/// How much of a constructed element is in its tree yet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fill {
    #[default]
    Empty,
    /// Its attributes and children are there.
    Children,
    /// Everything in it is there, and is kept so.
    Deep,
}

#[derive(Clone, Default)]
struct Constructed {
    made_from: Option<Rc<Element>>,
    fill: Fill,
}

/// What the tree is, and what it is for.
impl TreeEntry {
    pub(super) fn parsed(tree: Tree, identity: u64, rank: u64) -> Self {
        Self { tree, identity, rank, ..Self::default() }
    }

    #[inline]
    pub(super) fn constructed(root: Rc<Element>, role: Role, identity: u64, rank: u64) -> Self {
        let constructed = vec![Constructed { made_from: Some(root), fill: Fill::Empty }];
        Self { role, identity, rank, constructed, ..Self::default() }
    }

    /// Makes it a document that `stage` reads, and strips white space from.
    pub fn make_input_of(&mut self, stage: u8, is_tracked: bool) {
        self.stripped_for = Some(stage);
        self.is_tracked = is_tracked;
    }

    /// Makes it a temporary tree that `unit` keeps up to date, from the time `clock`.
    pub fn keep_up_with(&mut self, unit: UnitId, clock: u32) {
        self.role = Role::Temporary(Some(unit));
        self.is_tracked = true;
        // The id may have been another tree's, whose root old units still hold.
        self.displace(NodeId::ROOT, clock);
    }

    #[inline]
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// A tracked tree must be changed through [`TreeEditor`](crate::record::TreeEditor), unless
    /// nothing can have read the part that changes.
    #[inline]
    pub fn tree_mut(&mut self) -> &mut Tree {
        &mut self.tree
    }

    #[inline]
    pub fn role(&self) -> Role {
        self.role
    }

    #[inline]
    pub fn is_transient(&self) -> bool {
        self.role == Role::Transient
    }

    /// Whether it can change, so that reads of it are recorded.
    #[inline]
    pub fn is_tracked(&self) -> bool {
        self.is_tracked
    }

    /// Orders it among the trees.
    #[inline]
    pub fn rank(&self) -> u64 {
        self.rank
    }

    pub(super) fn set_rank(&mut self, rank: u64) {
        self.rank = rank;
    }

    /// Whether it shows the content of a top-level variable.
    pub fn is_top_level(&self) -> bool {
        self.is_top_level
    }

    pub fn make_top_level(&mut self) {
        self.is_top_level = true;
    }

    /// Tells it from the other trees. Unlike its id, this is the same in every run.
    #[inline]
    pub fn identity(&self) -> u64 {
        self.identity
    }

    /// The stage whose `xsl:strip-space` applies to it.
    #[inline]
    pub fn stripped_for(&self) -> Option<u8> {
        self.stripped_for
    }

    /// Marks the white space in a subtree that `program` strips, and unmarks the rest.
    pub fn strip_space(&mut self, top: NodeId, program: &Program) {
        // Any other node that is stripped anew is displaced, or noted as a change to its parent.
        if let Some(lists) = self.lists.as_mut().filter(|_| top == NodeId::ROOT) {
            lists.children.clear();
        }
        let tree = &mut self.tree;
        let mut verdicts = FxHashMap::default();
        let mut strips = |name| *verdicts.entry(name).or_insert_with(|| program.strips(name));
        let mut next = Some(top);
        while let Some(node) = next {
            if tree.kind(node) == NodeKind::Text {
                let is_stripped = is_blank(tree.text(node))
                    && tree
                        .parent(node)
                        .is_some_and(|parent| tree.is_element(parent) && strips(tree.name(parent)))
                    && !preserves_space(tree, node);
                tree.set_stripped(node, is_stripped);
            }
            next = tree.next_within(node, top);
        }
    }

    #[inline]
    pub fn displace(&mut self, node: NodeId, clock: u32) {
        *grown(&mut self.displaced_at, node) = clock;
        if let Some(lists) = &mut self.lists {
            lists.children.forget(node);
        }
    }

    /// Whether two lists of its nodes are the same, and none was displaced after the time `since`.
    pub fn is_unchanged(&self, old: &[Node], new: &[Node], since: u32) -> bool {
        let is_same =
            |(old, new): (&Node, &Node)| (old == new) & (self.displaced_at(new.id) <= since);
        old.len() == new.len() && old.iter().zip(new).all(is_same)
    }

    #[inline]
    pub(super) fn displaced_at(&self, node: NodeId) -> u32 {
        self.displaced_at.get(node.index()).copied().unwrap_or(0)
    }
}

/// What its nodes were constructed from.
impl TreeEntry {
    /// The output that a constructed element or root shows.
    #[inline]
    pub fn made_from(&self, node: NodeId) -> Option<&Rc<Element>> {
        self.constructed.get(node.index())?.made_from.as_ref()
    }

    /// Notes the output that a new, empty element is to show.
    #[inline]
    pub fn set_made_from(&mut self, node: NodeId, element: Rc<Element>) {
        *grown(&mut self.constructed, node) =
            Constructed { made_from: Some(element), fill: Fill::Empty };
    }

    /// Gives an element a later version of its output, and returns the earlier one.
    pub fn replace_made_from(&mut self, node: NodeId, element: Rc<Element>) -> Option<Rc<Element>> {
        self.constructed[node.index()].made_from.replace(element)
    }

    /// How much of a node is in the tree. A node that was not constructed is whole.
    #[inline]
    pub fn fill(&self, node: NodeId) -> Fill {
        match self.constructed.get(node.index()) {
            Some(Constructed { made_from: Some(_), fill }) => *fill,
            _ => Fill::Deep,
        }
    }

    #[inline]
    pub fn set_fill(&mut self, node: NodeId, fill: Fill) {
        self.constructed[node.index()].fill = fill;
    }

    /// A constructed leaf's text with its origins, and for a text node the instruction that made it.
    #[inline]
    pub fn constructed_text(&self, node: NodeId) -> Option<&(Text, Site)> {
        self.texts.get(node.index())?.as_ref()
    }

    pub fn set_constructed_text(&mut self, node: NodeId, text: Text, site: Site) {
        *grown(&mut self.texts, node) = Some((text, site));
    }

    /// Notes the origins of an attribute, comment or instruction, and says if they have changed.
    #[inline]
    pub fn set_leaf_origins(&mut self, node: NodeId, text: &LeafText) -> bool {
        let old = self.constructed_text(node).map(|(old, _)| old);
        if old == text.traced() || matches!(self.role, Role::Output(_)) {
            return false;
        }
        *grown(&mut self.texts, node) = text.traced().map(|text| (text.clone(), Site::default()));
        true
    }

    pub fn mark_stale(&mut self, element: NodeId) {
        self.stale.push(element);
    }

    pub fn has_stale(&self) -> bool {
        !self.stale.is_empty()
    }

    pub fn take_stale(&mut self) -> Vec<NodeId> {
        std::mem::take(&mut self.stale)
    }

    /// Frees the ids of a subtree that has been taken out.
    pub fn recycle(&mut self, top: NodeId) {
        for node in self.tree.subtree_nodes(top).collect::<Vec<_>>() {
            if let Some(constructed) = self.constructed.get_mut(node.index()) {
                *constructed = Constructed::default();
            }
            if let Some(text) = self.texts.get_mut(node.index()) {
                *text = None;
            }
            if let Some(lists) = &mut self.lists {
                lists.stretches.remove(&node);
            }
            self.tree.recycle(node);
        }
    }

    /// Which of an element's children show which segment of a long list.
    #[inline]
    pub fn stretches_mut(&mut self, element: NodeId) -> Option<&mut Stretches> {
        self.lists.as_mut()?.stretches.get_mut(&element)
    }

    #[inline]
    pub fn take_stretches(&mut self, element: NodeId) -> Option<Stretches> {
        self.lists.as_mut()?.stretches.remove(&element)
    }

    pub fn set_stretches(&mut self, element: NodeId, stretches: Stretches) {
        self.lists.get_or_insert_default().stretches.insert(element, stretches);
    }
}

/// Its indexes.
impl TreeEntry {
    /// A node's place in document order. The tree must be whole, and never change.
    pub fn position(&mut self, node: NodeId) -> u32 {
        if self.positions.is_empty() {
            for (position, inner) in (0..).zip(self.tree.subtree_nodes(NodeId::ROOT)) {
                *grown(&mut self.positions, inner) = position;
            }
        }
        self.positions[node.index()]
    }

    /// The elements with this name in document order, if the tree is whole.
    pub fn elements_named(&mut self, name: ExpandedName) -> Option<Rc<Vec<NodeId>>> {
        if self.names.is_none() && self.fill(NodeId::ROOT) != Fill::Deep {
            return None;
        }
        Some(self.names.get_or_insert_with(|| NameIndex::new(&self.tree)).get(name))
    }

    /// A node's children of a class. Only one with many should be asked.
    pub fn children(&mut self, parent: Node, class: Class) -> NodeSet {
        self.lists.get_or_insert_default().children.get(&self.tree, parent, class)
    }

    /// Which version of a list of children these nodes are the end of, if they are.
    pub fn version_of(&self, nodes: &[Node]) -> Option<ListVersion> {
        self.lists.as_ref()?.children.version_of(self.tree.parent(nodes.first()?.id)?, nodes)
    }

    /// The nodes that have asked what comes before them, with the tree that gives them an order.
    pub fn watchers_mut(&mut self) -> (&mut Watchers, &Tree) {
        (&mut self.lists.get_or_insert_default().watchers, &self.tree)
    }

    /// Enters a subtree that is now in the tree into the indexes of names and of children.
    pub fn index(&mut self, top: NodeId) {
        self.lists.iter_mut().for_each(|lists| lists.children.note(&self.tree, top, true));
        self.names = self.names.take().and_then(|names| names.with(&self.tree, top));
    }

    /// Takes a subtree that is still in the tree out of those indexes.
    pub fn unindex(&mut self, top: NodeId) {
        self.lists.iter_mut().for_each(|lists| lists.children.note(&self.tree, top, false));
        self.names = self.names.take().and_then(|names| names.without(&self.tree, top));
    }

    #[inline]
    pub fn keys(&self) -> &KeyIndexes {
        &self.keys
    }

    /// The key indexes, with the tree that gives their nodes an order.
    #[inline]
    pub fn keys_mut(&mut self) -> (&mut KeyIndexes, &Tree) {
        (&mut self.keys, &self.tree)
    }
}

/// A node's place in a side table, which grows to have one.
#[inline]
fn grown<T: Default>(table: &mut Vec<T>, node: NodeId) -> &mut T {
    if table.len() <= node.index() {
        table.resize_with(node.index() + 1, T::default);
    }
    &mut table[node.index()]
}

fn preserves_space(tree: &Tree, node: NodeId) -> bool {
    tree.ancestors(node).find_map(|element| tree.attribute_in(element, XML_NAMESPACE, "space"))
        == Some("preserve")
}
