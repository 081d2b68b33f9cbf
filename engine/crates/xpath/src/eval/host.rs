//! The one narrow interface through which expressions see trees.
//!
//! Before the evaluator looks at a node's attributes, children, siblings or descendants, it asks
//! the host the matching [`Question`]. A node's own name, kind, ancestors and place in document
//! order need no question: they change only when it is moved or renamed, and then the host treats
//! it as a new node. [`TreeView`] holds the evaluator to this.

use std::rc::Rc;

use super::view::TreeView;
use crate::syntax::ast::{Call, NodeTest, Variable};
use crate::value::text::Text;
use crate::value::{Node, NodeSet, TreeId, Value};
use recto_tree::Result;
use recto_tree::{ExpandedName, Name, NodeId, NodeKind};

/// What an expression is evaluated in.
pub trait Host: Sized {
    /// A result tree fragment.
    type Fragment: Clone;

    fn tree(&self, tree: TreeId) -> TreeView<'_>;

    /// Orders trees among themselves.
    fn rank(&self, tree: TreeId) -> u64;

    /// Makes the answer available, and notes that the running code depends on it.
    fn ask(&mut self, node: Node, question: Question) -> Result<()>;

    /// All of a tree's elements with this name in document order, if it has an index. The caller has
    /// asked for those below `top`, and uses no others.
    fn elements_named(&mut self, top: Node, name: ExpandedName) -> Option<Rc<Vec<NodeId>>>;

    /// Whether [`Host::elements_with`] can be asked of a tree.
    fn is_indexed(&self, _tree: TreeId) -> bool {
        false
    }

    /// The elements whose attribute has this value, in document order. This is a read of its own.
    fn elements_with(&mut self, _tree: TreeId, _attribute: Name, _value: &str) -> Result<NodeSet> {
        Ok(NodeSet::Empty)
    }

    /// How many siblings before a child pass a test, if the host knows. They have been asked for.
    fn count_preceding_siblings(&mut self, _node: Node, _test: NodeTest) -> Option<usize> {
        None
    }

    /// The string-value of a node other than a namespace node.
    fn node_text(&mut self, node: Node) -> Result<Text>;

    fn fragment_text(&mut self, fragment: &Self::Fragment) -> Result<Text>;

    /// The root of a fragment, as a node.
    fn fragment_root(&mut self, fragment: &Self::Fragment) -> Result<Node>;

    fn variable(&mut self, variable: Variable) -> Result<Value<Self::Fragment>>;

    /// The context position outside any predicate.
    fn position(&mut self) -> usize;

    /// The context size outside any predicate.
    fn size(&mut self) -> usize;

    /// Calls `id()`, or a function that is not part of XPath itself.
    fn call(&mut self, call: &Call, focus: Focus) -> Result<Value<Self::Fragment>>;
}

/// The context node, position and size. A position of 0 leaves both numbers to the host, which
/// wants to know if they are read.
#[derive(Clone, Copy, Debug)]
pub struct Focus {
    pub node: Node,
    pub position: u32,
    pub size: u32,
}

/// Something about a node that an edit can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Question {
    /// Whether it has this attribute, and its value.
    Attribute(ExpandedName),
    /// Which attributes it has.
    Attributes,
    Children(Class),
    PrecedingSiblings(Class),
    FollowingSiblings(Class),
    Descendants(Class),
    /// Its string-value.
    Text,
    /// Everything in it.
    Subtree,
}

/// The nodes that a question is about: a coarse form of a node test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Class {
    Named(ExpandedName),
    Element,
    Text,
    /// Comments and processing instructions.
    Other,
    Any,
}

impl Focus {
    /// The focus of an expression that is not inside a predicate.
    #[inline]
    pub fn outer(node: Node) -> Self {
        Self { node, position: 0, size: 0 }
    }

    #[inline]
    pub fn at(node: Node, position: usize, size: usize) -> Self {
        Self { node, position: position as u32, size: size as u32 }
    }
}

impl Class {
    /// The narrowest class of a node with this kind and name.
    #[inline]
    pub fn of(kind: NodeKind, name: Name) -> Self {
        match kind {
            NodeKind::Element => Self::Named(name.expanded()),
            NodeKind::Text => Self::Text,
            _ => Self::Other,
        }
    }

    /// This class, and every one that includes it.
    #[inline]
    pub fn and_wider(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |class| match class {
            Self::Named(_) => Some(Self::Element),
            Self::Any => None,
            _ => Some(Self::Any),
        })
    }
}

impl From<NodeTest> for Class {
    #[inline]
    fn from(test: NodeTest) -> Self {
        match test {
            NodeTest::Name(name) => Self::Named(name.expanded()),
            NodeTest::Namespace(_) | NodeTest::Principal => Self::Element,
            NodeTest::Text => Self::Text,
            NodeTest::Comment | NodeTest::Instruction(_) => Self::Other,
            NodeTest::Node => Self::Any,
        }
    }
}
