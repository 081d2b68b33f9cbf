//! A tree as an expression may see it.
//!
//! The evaluator never holds the [`Tree`] itself. A view gives freely what changes only when a node
//! is moved or renamed. For all else the host must have been asked a [`Question`] first, and debug
//! builds panic if it was not: a look that is not recorded would leave a result stale after an edit.

pub mod axis;

use ecow::EcoString;

use super::host::{Class, Question};
use crate::syntax::ast::NodeTest;
use crate::value::{Node, TreeId};
use recto_tree::{Binding, ExpandedName, Name, NodeId, NodeKind, Scope, Tree, XML_NAMESPACE};

/// Read access to one tree.
#[derive(Clone, Copy)]
pub struct TreeView<'a> {
    tree: &'a Tree,
    #[cfg(debug_assertions)]
    audit: Option<(TreeId, &'a dyn ReadLog)>,
}

/// The questions that the running code has asked.
pub trait ReadLog {
    /// Whether it asked this question, or a wider one that any change to the answer also affects.
    fn covers(&self, tree: &Tree, node: Node, question: Question) -> bool;
}

impl<'a> TreeView<'a> {
    /// A view of a tree that cannot change, so that reads of it need no record.
    #[inline]
    pub fn fixed(tree: &'a Tree) -> Self {
        Self {
            tree,
            #[cfg(debug_assertions)]
            audit: None,
        }
    }

    /// A view of a tree that can change. Debug builds check each look against `log`.
    #[inline]
    #[cfg_attr(not(debug_assertions), expect(unused_variables))]
    pub fn tracked(tree: &'a Tree, id: TreeId, log: &'a dyn ReadLog) -> Self {
        Self {
            tree,
            #[cfg(debug_assertions)]
            audit: Some((id, log)),
        }
    }

    /// In a debug build, panics unless the running code has asked for this.
    #[inline]
    #[track_caller]
    #[cfg_attr(not(debug_assertions), expect(unused_variables))]
    pub fn assert_asked(self, node: NodeId, question: Question) {
        #[cfg(debug_assertions)]
        if let Some((id, log)) = self.audit {
            assert!(
                log.covers(self.tree, Node::new(id, node), question),
                "an unrecorded read: {question:?} of the {:?} `{}`",
                self.kind(node),
                self.name(node)
            );
        }
    }
}

/// What needs no question.
impl<'a> TreeView<'a> {
    #[inline]
    pub fn kind(self, node: NodeId) -> NodeKind {
        self.tree.kind(node)
    }

    #[inline]
    pub fn name(self, node: NodeId) -> Name {
        self.tree.name(node)
    }

    #[inline]
    pub fn is_element(self, node: NodeId) -> bool {
        self.tree.is_element(node)
    }

    /// Whether this is whitespace that the host hides.
    #[inline]
    pub fn is_stripped(self, node: NodeId) -> bool {
        self.tree.is_stripped(node)
    }

    /// Whether this text is to be written without escaping.
    #[inline]
    pub fn is_raw(self, node: NodeId) -> bool {
        self.tree.is_raw(node)
    }

    /// The namespaces that an element was given.
    #[inline]
    pub fn scope(self, node: NodeId) -> Scope {
        self.tree.scope(node)
    }

    #[inline]
    pub fn parent(self, node: NodeId) -> Option<NodeId> {
        self.tree.parent(node)
    }

    #[inline]
    pub fn ancestors(self, node: NodeId) -> impl Iterator<Item = NodeId> + 'a {
        self.tree.ancestors(node)
    }

    /// A label that is lower for nodes earlier in document order.
    #[inline]
    pub fn order(self, node: NodeId) -> u64 {
        self.tree.order(node)
    }

    /// Whether a node passes a test on an axis whose principal node type is `principal`.
    #[inline]
    pub fn passes(self, node: NodeId, test: NodeTest, principal: NodeKind) -> bool {
        axis::passes(self.tree, node, test, principal)
    }

    /// The prefix and URI of a namespace node.
    pub fn binding(self, node: Node) -> Binding {
        self.namespaces(node.id).nth(usize::from(node.namespace) - 1).unwrap_or_default()
    }

    /// The URI of an unparsed entity. No edit changes the DTD.
    pub fn unparsed_entity(self, name: &str) -> Option<&'a str> {
        self.tree.properties.unparsed_entities.get(name).map(String::as_str)
    }

    /// Where the document was read from.
    pub fn url(self) -> Option<&'a str> {
        self.tree.properties.url.as_deref().map(|url| url.as_str())
    }

    /// How a command line named the document, if one did.
    pub fn given_name(self) -> Option<&'a str> {
        self.tree.properties.given_name.as_deref()
    }

    /// The line on which a node starts, which only a tree that is never edited may know.
    pub fn line_number(self, node: NodeId) -> Option<u32> {
        self.tree.properties.line_numbers.as_ref()?(node)
    }

    /// Whether a node has child elements. This is not recorded, so it may only choose between two
    /// ways to the same answer.
    #[inline]
    pub(crate) fn seems_to_have_child_elements(self, node: NodeId) -> bool {
        self.tree.children(node).any(|child| self.is_element(child))
    }

    /// The namespaces in scope on an element. A constructed one also has those of its ancestors and
    /// those that its names need.
    fn namespaces(self, element: NodeId) -> impl Iterator<Item = Binding> {
        let with_own_name = |scope: Scope, node| match self.is_element(node) {
            true => scope.with(self.name(node).prefix(), self.name(node).uri()),
            false => scope,
        };
        let mut scope = self.scope(element);
        if self.tree.properties.url.is_none() {
            scope = with_own_name(scope, element);
            for outer in self.ancestors(element).filter(|&outer| self.is_element(outer)) {
                scope = with_own_name(self.scope(outer), outer).overlaid(scope);
            }
            scope = with_own_name(scope, element);
        }
        std::iter::once(("xml", XML_NAMESPACE)).chain(scope.bindings().iter().copied())
    }
}

/// What must have been asked for. A `class` says which nodes the caller is looking for: it must pass
/// over all others.
impl<'a> TreeView<'a> {
    #[inline]
    pub fn attribute_node(self, element: NodeId, name: ExpandedName) -> Option<NodeId> {
        self.assert_asked(element, Question::Attribute(name));
        self.tree.attribute_node(element, name)
    }

    #[inline]
    pub fn first_attribute(self, element: NodeId) -> Option<NodeId> {
        self.assert_asked(element, Question::Attributes);
        self.tree.first_attribute(element)
    }

    #[inline]
    pub fn first_child(self, parent: NodeId, class: Class) -> Option<NodeId> {
        self.assert_asked(parent, Question::Children(class));
        self.tree.first_child(parent)
    }

    /// The next child of the same parent; for an attribute, the next attribute.
    #[inline]
    pub fn next_sibling(self, node: NodeId, class: Class) -> Option<NodeId> {
        match self.owner_element(node) {
            Some(element) => self.assert_asked(element, Question::Attributes),
            None => self.assert_asked(node, Question::FollowingSiblings(class)),
        }
        self.tree.next_sibling(node)
    }

    /// The text of a node that has no children.
    #[inline]
    pub fn text(self, node: NodeId) -> EcoString {
        self.assert_text_asked(node);
        self.tree.shared_text(node).cloned().unwrap_or_default()
    }

    /// In a debug build, panics unless the running code has asked for a childless node's text.
    #[inline]
    #[track_caller]
    pub fn assert_text_asked(self, node: NodeId) {
        match self.owner_element(node) {
            Some(element) => {
                self.assert_asked(element, Question::Attribute(self.name(node).expanded()))
            }
            None => self.assert_asked(node, Question::Text),
        }
    }

    /// The node after `node` in a walk of `top`'s subtree that leaves attributes out.
    pub(crate) fn next_within(self, node: NodeId, top: NodeId) -> Option<NodeId> {
        let is_branch = matches!(self.kind(node), NodeKind::Element | NodeKind::Root);
        is_branch.then(|| self.first_child(node, Class::Any)).flatten().or_else(|| {
            let mut outwards = self.tree.ancestors_or_self(node).take_while(|&outer| outer != top);
            outwards.find_map(|outer| self.next_sibling(outer, Class::Any))
        })
    }

    /// An attribute's element, where a check needs it. A release build does not look.
    #[inline]
    fn owner_element(self, node: NodeId) -> Option<NodeId> {
        (cfg!(debug_assertions) && self.kind(node) == NodeKind::Attribute)
            .then(|| self.parent(node))?
    }
}
