//! The tree itself, and the ways to read it.

use std::iter::successors;
use std::sync::Arc;

use ecow::EcoString;
use rustc_hash::FxHashMap;
use url::Url;

use super::node::{Payload, Slot};
use super::{Content, ExpandedName, Name, NodeId, NodeKind, Scope, XML_NAMESPACE};

/// An XML tree: a source, a stylesheet, a temporary tree or a result.
///
/// A clone has the same ids, and stays equal to the original if it is given the same edits.
/// A removed node can still be read until its id is used again.
#[derive(Clone)]
pub struct Tree {
    pub(super) slots: Vec<Slot>,
    pub(super) recycled: Vec<NodeId>,
    /// The last labelled node in document order, after which appending needs no search.
    pub(super) last: NodeId,
    #[doc(hidden)]
    pub properties: Properties,
}

/// What XSLT can ask of a document besides its nodes.
#[derive(Clone, Default)]
pub struct Properties {
    /// Where the document was read from.
    pub url: Option<Arc<Url>>,
    /// How a command line named the document, if one did.
    pub given_name: Option<String>,
    /// The base URI of the topmost nodes that came from an external entity.
    pub entity_bases: FxHashMap<NodeId, Arc<Url>>,
    /// The URI of each unparsed entity, by name.
    pub unparsed_entities: FxHashMap<String, String>,
    /// Where the nodes are written, if that was kept. Only a tree that is never edited has it.
    pub line_numbers: Option<LineNumbers>,
}

/// Gives the line of its file on which a node starts.
type LineNumbers = Arc<dyn Fn(NodeId) -> Option<u32> + Send + Sync>;

impl Default for Tree {
    fn default() -> Self {
        Self::new()
    }
}

impl Tree {
    /// A tree with only a root.
    pub fn new() -> Self {
        let slots = vec![Slot::root()];
        let properties = Properties::default();
        Self { slots, recycled: Vec::new(), last: NodeId::ROOT, properties }
    }

    /// Whether `node` is in the tree now.
    #[inline]
    pub fn contains(&self, node: NodeId) -> bool {
        self.slots.get(node.index()).is_some_and(|slot| slot.attached)
    }

    /// The node's type.
    #[inline]
    pub fn kind(&self, node: NodeId) -> NodeKind {
        self.slot(node).kind
    }

    /// The name of an element or attribute, or the target of an instruction.
    #[inline]
    pub fn name(&self, node: NodeId) -> Name {
        self.slot(node).name
    }

    /// The text of a node that has no children, and an empty string for the others.
    #[inline]
    pub fn text(&self, node: NodeId) -> &str {
        self.shared_text(node).map_or("", EcoString::as_str)
    }

    /// XPath's string-value: for an element, all the text inside it.
    pub fn string_value(&self, node: NodeId) -> String {
        match self.shared_text(node) {
            Some(text) => text.to_string(),
            None => self
                .descendants(node)
                .filter(|&inner| self.kind(inner) == NodeKind::Text)
                .map(|inner| self.text(inner))
                .collect(),
        }
    }

    /// Whether this text was made with `disable-output-escaping`.
    #[inline]
    pub fn is_raw(&self, node: NodeId) -> bool {
        self.kind(node) == NodeKind::Text && self.slot(node).flag
    }

    /// The parent, which for an attribute is its element.
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.slot(node).parent.get()
    }

    /// The children, in order.
    #[inline]
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        successors(self.first_child(node), |&child| self.next_sibling(child))
    }

    /// The attributes, in order.
    #[inline]
    pub fn attributes(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        successors(self.first_attribute(node), |&attribute| self.next_sibling(attribute))
    }

    /// The value of the attribute that is called `local` and has no namespace.
    #[inline]
    pub fn attribute(&self, node: NodeId, local: &str) -> Option<&str> {
        self.attribute_in(node, "", local)
    }

    /// The value of an attribute in a namespace.
    #[inline]
    pub fn attribute_in(&self, node: NodeId, uri: &str, local: &str) -> Option<&str> {
        self.attributes(node).find(|&a| self.name(a).is(uri, local)).map(|a| self.text(a))
    }
}

/// What the other layers and the editor need beyond the public API.
#[doc(hidden)]
impl Tree {
    /// One more than the highest id given out: the length that a side table needs.
    #[inline]
    pub fn id_bound(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub fn is_element(&self, node: NodeId) -> bool {
        self.kind(node) == NodeKind::Element
    }

    /// Whether this is an attribute of type ID.
    #[inline]
    pub fn is_id(&self, node: NodeId) -> bool {
        self.kind(node) == NodeKind::Attribute && self.slot(node).flag
    }

    /// Whether `xsl:strip-space` hides this text from XPath. Only a transformation's own copy of a
    /// document has such text.
    #[inline]
    pub fn is_stripped(&self, node: NodeId) -> bool {
        self.slot(node).stripped
    }

    #[inline]
    pub fn set_stripped(&mut self, node: NodeId, stripped: bool) {
        self.slot_mut(node).stripped = stripped;
    }

    /// Like [`Tree::text`], but cheap to keep.
    #[inline]
    pub fn shared_text(&self, node: NodeId) -> Option<&EcoString> {
        match &self.slot(node).payload {
            Payload::Leaf(text) => Some(text),
            Payload::Branch { .. } => None,
        }
    }

    /// The namespaces in scope on an element. In a result these are the ones that the element was
    /// given; it inherits others when it is serialized.
    #[inline]
    pub fn scope(&self, node: NodeId) -> Scope {
        match self.slot(node).payload {
            Payload::Branch { scope, .. } => scope,
            Payload::Leaf(_) => Scope::EMPTY,
        }
    }

    /// A copy of a node other than the root, without its links.
    pub fn content(&self, node: NodeId) -> Content {
        self.slot(node).content()
    }

    /// A label that is lower for nodes earlier in document order. Any edit may change it.
    #[inline]
    pub fn order(&self, node: NodeId) -> u64 {
        self.slot(node).order
    }

    #[inline]
    pub fn first_child(&self, node: NodeId) -> Option<NodeId> {
        match self.slot(node).payload {
            Payload::Branch { children, .. } => children.first.get(),
            Payload::Leaf(_) => None,
        }
    }

    #[inline]
    pub fn last_child(&self, node: NodeId) -> Option<NodeId> {
        match self.slot(node).payload {
            Payload::Branch { children, .. } => children.last.get(),
            Payload::Leaf(_) => None,
        }
    }

    #[inline]
    pub fn child_count(&self, node: NodeId) -> usize {
        match self.slot(node).payload {
            Payload::Branch { children, .. } => children.count as usize,
            Payload::Leaf(_) => 0,
        }
    }

    #[inline]
    pub fn first_attribute(&self, node: NodeId) -> Option<NodeId> {
        match self.slot(node).payload {
            Payload::Branch { first_attribute, .. } => first_attribute.get(),
            Payload::Leaf(_) => None,
        }
    }

    /// The next child of the same parent; for an attribute, the next attribute.
    #[inline]
    pub fn next_sibling(&self, node: NodeId) -> Option<NodeId> {
        self.slot(node).next.get()
    }

    /// The previous child of the same parent; for an attribute, the previous attribute.
    #[inline]
    pub fn previous_sibling(&self, node: NodeId) -> Option<NodeId> {
        self.slot(node).previous.get()
    }

    #[inline]
    pub fn attribute_node(&self, node: NodeId, name: ExpandedName) -> Option<NodeId> {
        self.attributes(node).find(|&attribute| self.name(attribute).expanded() == name)
    }

    pub fn document_element(&self) -> Option<NodeId> {
        self.child_elements(NodeId::ROOT).next()
    }

    pub fn child_elements(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        self.children(node).filter(|&child| self.is_element(child))
    }

    /// `node`, its parent, and so on up to the root.
    #[inline]
    pub fn ancestors_or_self(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        successors(Some(node), |&inner| self.parent(inner))
    }

    /// The parent, and so on up to the root.
    #[inline]
    pub fn ancestors(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        successors(self.parent(node), |&inner| self.parent(inner))
    }

    /// Everything inside `node` in document order, without attributes.
    #[inline]
    pub fn descendants(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        successors(self.first_child(node), move |&inner| self.next_within(inner, node))
    }

    /// `node`, then its descendants.
    #[inline]
    pub fn descendants_or_self(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone + '_ {
        successors(Some(node), move |&inner| self.next_within(inner, node))
    }

    /// `node` and everything inside it in document order, attributes included.
    #[inline]
    pub fn subtree_nodes(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.descendants_or_self(node)
            .flat_map(|inner| std::iter::once(inner).chain(self.attributes(inner)))
    }

    /// The node after `node` in a walk of `top`'s subtree that leaves attributes out.
    #[inline]
    pub fn next_within(&self, node: NodeId, top: NodeId) -> Option<NodeId> {
        self.first_child(node).or_else(|| self.next_after_subtree(node, top))
    }

    /// The first node that follows all of `node`'s subtree, inside `top`.
    #[inline]
    pub fn next_after_subtree(&self, mut node: NodeId, top: NodeId) -> Option<NodeId> {
        while node != top {
            match self.next_sibling(node) {
                Some(next) => return Some(next),
                None => node = self.parent(node)?,
            }
        }
        None
    }

    /// The last node of `node`'s subtree, attributes aside.
    #[inline]
    pub fn last_descendant_or_self(&self, mut node: NodeId) -> NodeId {
        while let Some(last) = self.last_child(node) {
            node = last;
        }
        node
    }

    /// Whether `inner` is `outer` or lies inside it.
    #[inline]
    pub fn is_within(&self, inner: NodeId, outer: NodeId) -> bool {
        self.ancestors_or_self(inner).any(|ancestor| ancestor == outer)
    }

    /// The URI that relative references at `node` resolve against.
    pub fn base_url(&self, node: NodeId) -> Option<Url> {
        let mut references = Vec::new();
        let mut base = self.properties.url.as_deref();
        for ancestor in self.ancestors_or_self(node) {
            references.extend(self.attribute_in(ancestor, XML_NAMESPACE, "base"));
            if let Some(entity) = self.properties.entity_bases.get(&ancestor) {
                base = Some(entity);
                break;
            }
        }
        let join = |base: Url, reference: &&str| base.join(reference).unwrap_or(base);
        Some(references.iter().rev().fold(base?.clone(), join))
    }

    pub fn shrink_to_fit(&mut self) {
        self.slots.shrink_to_fit();
    }

    /// The bytes that the nodes take, without text that is too long to be stored inline.
    pub fn arena_bytes(&self) -> usize {
        self.slots.len() * size_of::<Slot>()
    }

    #[inline]
    pub(super) fn slot(&self, node: NodeId) -> &Slot {
        &self.slots[node.index()]
    }

    #[inline]
    pub(super) fn slot_mut(&mut self, node: NodeId) -> &mut Slot {
        &mut self.slots[node.index()]
    }
}
