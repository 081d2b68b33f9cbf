//! The one narrow interface through which expressions see trees.
//!
//! Before the evaluator looks at a node's attributes, children, siblings or descendants, it asks
//! the host the matching [`Question`]. A node's own name, kind, ancestors and place in document
//! order need no question: they change only when it is moved or renamed, and then the host treats
//! it as a new node. [`TreeView`] holds the evaluator to this.

use std::rc::Rc;

use super::list::NodeMap;
use super::to_nodes;
use super::view::TreeView;
use crate::syntax::ast::{Call, NodeTest, Step, Variable};
use crate::value::text::Text;
use crate::value::{Node, NodeList, NodeSet, TreeId, Value};
use recto_tree::Result;
use recto_tree::{ExpandedName, Name, NodeId, NodeKind, Tree};

/// What an expression is evaluated in.
pub trait Host: Sized {
    /// A result tree fragment.
    type Fragment: Clone;

    fn tree(&self, tree: TreeId) -> TreeView<'_>;

    /// Orders trees among themselves.
    fn rank(&self, tree: TreeId) -> u64;

    /// Makes the answer available, and notes that the running code depends on it.
    fn ask(&mut self, node: Node, question: Question) -> Result<()>;

    /// The same for the nodes of a class that come before `node` in document order.
    fn ask_before(&mut self, node: Node, class: Class) -> Result<()> {
        self.ask(node.root(), Question::Descendants(class))
    }

    /// All of a tree's elements with this name in document order, if it has an index. The caller
    /// uses only those that it has asked for.
    fn elements_named(&mut self, tree: TreeId, name: ExpandedName) -> Option<Rc<Vec<NodeId>>>;

    /// A node's children of a class, if it has so many that the host keeps lists of them. The caller
    /// has asked for them.
    fn listed_children(&mut self, _parent: Node, _class: Class) -> Option<NodeSet> {
        None
    }

    /// The length from which [`Host::map_list`] may take a list of this tree's nodes.
    fn long_list(&mut self, _tree: TreeId) -> usize {
        usize::MAX
    }

    /// What `map` gives for each of `nodes` in turn, until that is `limit` nodes. A host does this
    /// itself so as to keep the parts. `origin` tells the list from others of the same expression.
    fn map_list(
        &mut self,
        _nodes: &[Node],
        _map: NodeMap,
        _origin: Node,
        _limit: usize,
    ) -> Result<Option<NodeList>> {
        Ok(None)
    }

    /// What a `preceding` or `preceding-sibling` step selects with its first `tests` predicates, in
    /// document order, if the host has an index of that. This is a read of its own.
    fn indexed_before(
        &mut self,
        _origin: Node,
        _step: &Step,
        _tests: usize,
    ) -> Result<Option<NodeSet>> {
        Ok(None)
    }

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

    /// A number of the focus outside any predicate, or `cap` if that is less. The running code then
    /// depends on no more of it than that.
    fn focus_number(&mut self, number: FocusNumber, cap: usize) -> usize;

    /// Calls a function of the host's for nodes, and lets `search` pick from them. If that finds any,
    /// it has looked at none after the last, so the running code need not depend on those.
    fn search_call(
        &mut self,
        call: &Call,
        focus: Focus,
        search: impl FnOnce(&mut Self, &[Node]) -> Result<NodeSet>,
    ) -> Result<NodeSet> {
        let nodes = to_nodes(self.call(call, focus)?)?;
        search(self, &nodes)
    }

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

/// What a focus says of its node's place in a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FocusNumber {
    Position,
    Size,
    /// The size less the position.
    Following,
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
    /// The nearest sibling of a class before it.
    PreviousSibling(Class),
    /// The nearest sibling of a class after it.
    NextSibling(Class),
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

    /// Whether a child is of this class. Stripped white space is of none.
    #[inline]
    pub fn holds(self, tree: &Tree, child: NodeId) -> bool {
        let kind = tree.kind(child);
        match self {
            Self::Named(name) => kind == NodeKind::Element && tree.name(child).expanded() == name,
            Self::Element => kind == NodeKind::Element,
            Self::Text => kind == NodeKind::Text && !tree.is_stripped(child),
            Self::Other => matches!(kind, NodeKind::Comment | NodeKind::Instruction),
            Self::Any => !tree.is_stripped(child),
        }
    }

    /// The class of just the children that pass a test, if there is one.
    #[inline]
    pub fn exactly(test: NodeTest) -> Option<Self> {
        use NodeTest::{Name, Node, Principal, Text};
        matches!(test, Name(_) | Principal | Node | Text).then(|| test.into())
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
