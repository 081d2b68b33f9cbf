//! The one way in which a tree changes.

use ecow::EcoString;

use super::node::{Link, Payload, Slot};
use super::{Content, Name, NodeId, NodeKind, Scope, Tree};

/// A change to a tree. A patch is an edit of a result.
///
/// Edits name nodes by id, so they apply to any clone of the tree that they were made for. They
/// are literal: nothing joins neighbouring text or adds default attributes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Adds a subtree before the child `before`, or at the end.
    Insert { parent: NodeId, before: Option<NodeId>, subtree: Subtree },
    /// Removes a node other than an attribute, with everything in it.
    Remove { node: NodeId },
    /// Moves a node other than an attribute.
    Move { node: NodeId, parent: NodeId, before: Option<NodeId> },
    /// Changes an element's name, its namespaces or both.
    Rename { node: NodeId, name: Name, scope: Scope },
    /// Replaces the text of a text node, comment or instruction.
    Text { node: NodeId, text: EcoString },
    /// Sets an attribute, or with `None` removes it.
    Attribute { element: NodeId, name: Name, value: Option<AttributeValue> },
}

/// An attribute as [`Edit::Attribute`] sets it. `id` and `before` count only if it is new.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttributeValue {
    /// The attribute node's id.
    pub id: NodeId,
    /// The attribute that it goes before, or `None` for the end.
    pub before: Option<NodeId>,
    /// The value.
    pub text: EcoString,
    /// Whether its type is ID.
    pub is_id: bool,
}

/// Nodes outside any tree, in document order: an element's attributes come before its children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subtree {
    /// The top node, then the rest.
    pub nodes: Vec<SubtreeNode>,
}

/// One node of a [`Subtree`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SubtreeNode {
    /// The id that it has in the tree.
    pub id: NodeId,
    /// Its parent within the subtree, or `None` for the top node.
    pub parent: Option<NodeId>,
    /// What it is.
    pub content: Content,
}

impl Subtree {
    /// A subtree of one node.
    pub fn single(id: NodeId, content: Content) -> Self {
        Self { nodes: vec![SubtreeNode { id, parent: None, content }] }
    }

    /// The id of the top node.
    pub fn top(&self) -> NodeId {
        self.nodes[0].id
    }
}

impl Tree {
    /// Applies an edit that was made for this tree in its present state, and returns its inverse.
    pub fn apply(&mut self, edit: &Edit) -> Edit {
        match *edit {
            Edit::Insert { parent, before, ref subtree } => {
                for node in &subtree.nodes {
                    self.put(node.id, node.content.clone());
                    match node.parent {
                        Some(inner) => self.link(node.id, inner, None),
                        None => self.link(node.id, parent, before),
                    }
                }
                self.label(subtree.top(), subtree.nodes.len());
                Edit::Remove { node: subtree.top() }
            }
            Edit::Remove { node } => {
                let (parent, before) = self.place(node);
                let subtree = self.subtree(node);
                self.detach(node);
                Edit::Insert { parent, before, subtree }
            }
            Edit::Move { node, parent, before } => {
                let (old_parent, old_before) = self.place(node);
                self.unlink(node);
                // A node that is moved to before itself stays where it was.
                self.link(node, parent, if before == Some(node) { old_before } else { before });
                self.label(node, self.subtree_nodes(node).count());
                Edit::Move { node, parent: old_parent, before: old_before }
            }
            Edit::Rename { node, name, scope } => {
                let inverse = Edit::Rename { node, name: self.name(node), scope: self.scope(node) };
                let slot = self.slot_mut(node);
                slot.name = name;
                if let Payload::Branch { scope: old, .. } = &mut slot.payload {
                    *old = scope;
                }
                inverse
            }
            Edit::Text { node, ref text } => {
                Edit::Text { node, text: self.replace_text(node, text.clone()) }
            }
            Edit::Attribute { element, name, ref value } => {
                self.set_attribute(element, name, value.as_ref())
            }
        }
    }

    /// A copy of `top` and everything in it, with the same ids.
    pub fn subtree(&self, top: NodeId) -> Subtree {
        let node = |id: NodeId| SubtreeNode {
            id,
            parent: self.parent(id).filter(|_| id != top),
            content: self.content(id),
        };
        Subtree { nodes: self.subtree_nodes(top).map(node).collect() }
    }

    /// Gives a subtree from elsewhere ids of this tree, so that it can be inserted here.
    pub fn adopt(&mut self, mut subtree: Subtree) -> Subtree {
        let mut ids = rustc_hash::FxHashMap::default();
        for node in &mut subtree.nodes {
            let id = self.reserve_id();
            ids.insert(node.id, id);
            node.id = id;
            node.parent = node.parent.map(|parent| ids[&parent]);
        }
        subtree
    }
}

/// Building, for the layers that make trees.
#[doc(hidden)]
impl Tree {
    /// An id for a node that an edit is about to insert.
    pub fn reserve_id(&mut self) -> NodeId {
        self.recycled.pop().unwrap_or_else(|| {
            self.slots.push(Slot::vacant());
            NodeId(self.slots.len() as u32 - 1)
        })
    }

    /// Lets a removed node's id be used again. A tree with a history must not do this.
    pub fn recycle(&mut self, node: NodeId) {
        *self.slot_mut(node) = Slot::vacant();
        self.recycled.push(node);
    }

    /// Adds a last child or attribute. Building in document order takes constant time a node.
    #[inline]
    pub fn append(&mut self, parent: NodeId, content: Content) -> NodeId {
        self.insert(parent, None, content)
    }

    /// Adds one child or attribute before its sibling `before`, or at the end.
    pub fn insert(&mut self, parent: NodeId, before: Option<NodeId>, content: Content) -> NodeId {
        let node = self.attach(parent, before, content);
        self.label(node, 1);
        node
    }

    /// Like [`Tree::insert`], but leaves the node without a place in document order: labelling many
    /// at once with `label_inside` is cheaper.
    #[inline]
    pub fn attach(&mut self, parent: NodeId, before: Option<NodeId>, content: Content) -> NodeId {
        let node = self.recycled.pop().unwrap_or(NodeId(self.slots.len() as u32));
        self.put(node, content);
        self.link(node, parent, before);
        node
    }

    /// Takes a node out without making an inverse.
    pub fn detach(&mut self, node: NodeId) {
        for inner in self.subtree_nodes(node).collect::<Vec<_>>() {
            self.slot_mut(inner).attached = false;
        }
        self.unlink(node);
    }

    /// Sets the text of a node that has no children, and returns the old text.
    pub fn replace_text(&mut self, node: NodeId, text: EcoString) -> EcoString {
        match &mut self.slot_mut(node).payload {
            Payload::Leaf(old) => std::mem::replace(old, text),
            Payload::Branch { .. } => EcoString::new(),
        }
    }

    fn set_attribute(&mut self, element: NodeId, name: Name, new: Option<&AttributeValue>) -> Edit {
        let existing = self.attribute_node(element, name.expanded());
        let inverse = Edit::Attribute {
            element,
            name: existing.map_or(name, |id| self.name(id)),
            value: existing.map(|id| AttributeValue {
                id,
                before: self.next_sibling(id),
                text: self.shared_text(id).cloned().unwrap_or_default(),
                is_id: self.is_id(id),
            }),
        };
        match (existing, new) {
            (Some(node), Some(new)) => {
                self.replace_text(node, new.text.clone());
                let slot = self.slot_mut(node);
                slot.name = name;
                slot.flag = new.is_id;
            }
            (Some(node), None) => self.detach(node),
            (None, Some(&AttributeValue { id, before, ref text, is_id })) => {
                self.put(id, Content::Attribute { name, value: text.clone(), is_id });
                self.link(id, element, before);
                self.label(id, 1);
            }
            (None, None) => {}
        }
        inverse
    }

    fn place(&self, node: NodeId) -> (NodeId, Option<NodeId>) {
        (self.parent(node).unwrap_or(NodeId::ROOT), self.next_sibling(node))
    }

    #[inline]
    fn put(&mut self, node: NodeId, content: Content) {
        if node.index() < self.slots.len() {
            *self.slot_mut(node) = Slot::new(content);
        } else {
            self.slots.resize_with(node.index(), Slot::vacant);
            self.slots.push(Slot::new(content));
        }
    }

    fn link(&mut self, node: NodeId, parent: NodeId, before: Option<NodeId>) {
        let previous = match before {
            Some(next) => self.previous_sibling(next),
            None if self.kind(node) == NodeKind::Attribute => self.attributes(parent).last(),
            None => self.last_child(parent),
        };
        self.slot_mut(node).parent = parent.into();
        let kind = self.kind(node);
        self.join(parent, kind, previous, Some(node));
        self.join(parent, kind, Some(node), before);
        self.count_child(parent, kind, 1);
    }

    fn unlink(&mut self, node: NodeId) {
        let Some(parent) = self.parent(node) else { return };
        self.join(parent, self.kind(node), self.previous_sibling(node), self.next_sibling(node));
        self.count_child(parent, self.kind(node), -1);
        let slot = self.slot_mut(node);
        slot.parent = Link::NONE;
        slot.previous = Link::NONE;
        slot.next = Link::NONE;
        self.find_last();
    }

    #[inline]
    fn count_child(&mut self, parent: NodeId, kind: NodeKind, change: i32) {
        if let Payload::Branch { children, .. } = &mut self.slot_mut(parent).payload
            && kind != NodeKind::Attribute
        {
            children.count = children.count.wrapping_add_signed(change);
        }
    }

    /// Makes two nodes of the given kind neighbours, where `None` is an end of their list.
    #[inline]
    fn join(
        &mut self,
        parent: NodeId,
        kind: NodeKind,
        left: Option<NodeId>,
        right: Option<NodeId>,
    ) {
        if let Some(left) = left {
            self.slot_mut(left).next = right.into();
        }
        if let Some(right) = right {
            self.slot_mut(right).previous = left.into();
        }
        if let Payload::Branch { children, first_attribute, .. } =
            &mut self.slot_mut(parent).payload
        {
            if kind == NodeKind::Attribute {
                if left.is_none() {
                    *first_attribute = right.into();
                }
                return;
            }
            if left.is_none() {
                children.first = right.into();
            }
            if right.is_none() {
                children.last = left.into();
            }
        }
    }
}
