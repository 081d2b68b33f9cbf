//! Node types: what is known of a node before there is a document. That is its kind and name, and
//! those of its nearest ancestors. They are the abstract values of the analysis.

use std::fmt;

use smallvec::SmallVec;

use recto_tree::{Name, NodeId, NodeKind, Tree};
use recto_xpath::{Axis, NodeTest};

/// How many levels a node type remembers.
const DEPTH: usize = 3;

/// A set of nodes by kind and name. No name means any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KindTest {
    Root,
    Element(Option<Name>),
    Attribute(Option<Name>),
    Text,
    /// Comments and processing instructions.
    Other,
}

/// Tests for a node, its parent, and so on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NodeType {
    tests: SmallVec<[KindTest; DEPTH]>,
    /// Whether the node is in the source, rather than in a temporary tree or another document.
    pub is_source: bool,
}

/// A union of node types. When it grows long it is widened, which loses detail but never a node.
#[derive(Clone, Debug, Default)]
pub struct NodeTypes(Vec<NodeType>);

impl KindTest {
    pub const CHILDREN: [Self; 3] = [Self::Element(None), Self::Text, Self::Other];
    pub const ALL: [Self; 5] =
        [Self::Root, Self::Element(None), Self::Attribute(None), Self::Text, Self::Other];

    pub fn of(kind: NodeKind, name: Name) -> Self {
        match kind {
            NodeKind::Root => Self::Root,
            NodeKind::Element => Self::Element(Some(name)),
            NodeKind::Attribute => Self::Attribute(Some(name)),
            NodeKind::Text => Self::Text,
            NodeKind::Comment | NodeKind::Instruction => Self::Other,
        }
    }

    /// What can pass a step's node test.
    pub fn passing(axis: Axis, test: NodeTest) -> SmallVec<[Self; 5]> {
        let principal = if axis == Axis::Attribute { Self::Attribute } else { Self::Element };
        let tests: &[Self] = match (test, axis) {
            (NodeTest::Name(name), _) => &[principal(Some(name))],
            (NodeTest::Namespace(_) | NodeTest::Principal, _)
            | (NodeTest::Node, Axis::Attribute) => &[principal(None)],
            (_, Axis::Attribute) => &[],
            (NodeTest::Text, _) => &[Self::Text],
            (NodeTest::Comment | NodeTest::Instruction(_), _) => &[Self::Other],
            (NodeTest::Node, Axis::Parent | Axis::Ancestor) => &[Self::Root, Self::Element(None)],
            (NodeTest::Node, Axis::SelfNode | Axis::AncestorOrSelf | Axis::DescendantOrSelf) => {
                &Self::ALL
            }
            (NodeTest::Node, _) => &Self::CHILDREN,
        };
        tests.into()
    }

    pub fn has_children(self) -> bool {
        matches!(self, Self::Root | Self::Element(_))
    }

    pub fn name(self) -> Option<Name> {
        match self {
            Self::Element(name) | Self::Attribute(name) => name,
            _ => None,
        }
    }

    pub fn covers(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
            && self.name().is_none_or(|name| {
                other.name().is_some_and(|other| other.expanded() == name.expanded())
            })
    }

    /// The test for the nodes that pass both, if there can be any.
    pub fn meet(self, other: Self) -> Option<Self> {
        if self.covers(other) { Some(other) } else { other.covers(self).then_some(self) }
    }

    fn unnamed(self) -> Self {
        match self {
            Self::Element(_) => Self::Element(None),
            Self::Attribute(_) => Self::Attribute(None),
            other => other,
        }
    }
}

impl NodeType {
    pub fn new(test: KindTest, is_source: bool) -> Self {
        Self { tests: [test].into_iter().collect(), is_source }
    }

    #[must_use]
    pub fn in_source(self, is_source: bool) -> Self {
        Self { is_source, ..self }
    }

    pub fn test(&self) -> KindTest {
        self.tests[0]
    }

    /// The test for the node, then those for its ancestors.
    pub fn tests(&self) -> &[KindTest] {
        &self.tests
    }

    /// Whether [`NodeType::child`] would have to forget the outermost ancestor.
    pub fn is_full(&self) -> bool {
        self.tests.len() == DEPTH
    }

    /// The children or attributes that pass `test`, if there can be any.
    pub fn child(&self, test: KindTest) -> Option<Self> {
        let fits = match (self.test(), test) {
            (KindTest::Root, KindTest::Attribute(_)) | (_, KindTest::Root) => false,
            (KindTest::Root, KindTest::Text) => !self.is_source,
            (parent, _) => parent.has_children(),
        };
        let tests = std::iter::once(test).chain(self.tests.iter().copied()).take(DEPTH);
        fits.then(|| Self { tests: tests.collect(), is_source: self.is_source })
    }

    /// The node types that a parent may have.
    pub fn parents(&self) -> SmallVec<[Self; 2]> {
        let tests: &[KindTest] = match (self.test(), self.tests.len()) {
            (KindTest::Root, _) => &[],
            (_, 2..) => {
                return [Self { tests: self.tests[1..].into(), is_source: self.is_source }]
                    .into_iter()
                    .collect();
            }
            (KindTest::Attribute(_), _) => &[KindTest::Element(None)],
            _ => &[KindTest::Element(None), KindTest::Root],
        };
        tests.iter().map(|&test| Self::new(test, self.is_source)).collect()
    }

    /// The nodes that also fit `pattern`, in whichever tree they are.
    pub fn meet(&self, pattern: &Self) -> Option<Self> {
        let level = |level: usize| match (self.tests.get(level), pattern.tests.get(level)) {
            (Some(a), Some(b)) => a.meet(*b),
            (a, b) => a.or(b).copied(),
        };
        let tests =
            (0..self.tests.len().max(pattern.tests.len())).map(level).collect::<Option<_>>()?;
        Some(Self { tests, is_source: self.is_source })
    }

    /// Whether every node of `other` fits, whichever tree it is in.
    pub fn covers(&self, other: &Self) -> bool {
        self.tests.len() <= other.tests.len()
            && self.tests.iter().zip(&other.tests).all(|(a, b)| a.covers(*b))
    }

    pub fn matches(&self, tree: &Tree, node: NodeId) -> bool {
        let mut line =
            tree.ancestors_or_self(node).map(|node| KindTest::of(tree.kind(node), tree.name(node)));
        self.tests.iter().all(|test| line.next().is_some_and(|actual| test.covers(actual)))
    }
}

impl NodeTypes {
    /// Every node of the source, or of the other trees.
    pub fn anything(is_source: bool) -> Self {
        KindTest::ALL.into_iter().map(|test| NodeType::new(test, is_source)).collect()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, NodeType> {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns whether the set grew.
    pub fn add(&mut self, mut node_type: NodeType) -> bool {
        /// Beyond so many node types their ancestors are forgotten, and then their names.
        const MAX_DETAILED: usize = 8;
        const MAX_NAMED: usize = 32;
        // Other trees are never edited, so detail about them would only cost time.
        if !node_type.is_source {
            node_type.tests.truncate(1);
        }
        let covers = |a: &NodeType, b: &NodeType| a.is_source == b.is_source && a.covers(b);
        if self.0.iter().any(|known| covers(known, &node_type)) {
            return false;
        }
        self.0.retain(|known| !covers(&node_type, known));
        self.0.push(node_type);
        if self.0.iter().filter(|node_type| node_type.tests.len() > 1).count() > MAX_DETAILED {
            self.widen(|node_type| node_type.tests.truncate((node_type.tests.len() - 1).max(1)));
        }
        if self.0.len() > MAX_NAMED {
            self.widen(|node_type| {
                *node_type = NodeType::new(node_type.test().unnamed(), node_type.is_source)
            });
        }
        true
    }

    /// Returns whether the set grew.
    pub fn add_all(&mut self, other: &Self) -> bool {
        other.iter().fold(false, |grew, node_type| self.add(node_type.clone()) | grew)
    }

    /// Makes every member less detailed, so that some come to cover others.
    fn widen(&mut self, forget: impl Fn(&mut NodeType)) {
        let mut node_types = std::mem::take(&mut self.0);
        node_types.iter_mut().for_each(forget);
        *self = node_types.into_iter().collect();
    }
}

impl FromIterator<NodeType> for NodeTypes {
    fn from_iter<I: IntoIterator<Item = NodeType>>(node_types: I) -> Self {
        let mut set = Self::default();
        for node_type in node_types {
            set.add(node_type);
        }
        set
    }
}

impl fmt::Display for KindTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name().map_or("*", Name::qualified);
        match self {
            Self::Root => Ok(()),
            Self::Element(_) => f.write_str(name),
            Self::Attribute(_) => write!(f, "@{name}"),
            Self::Text => f.write_str("text()"),
            Self::Other => f.write_str("comment()"),
        }
    }
}

impl fmt::Display for NodeType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.tests.iter().rev().map(KindTest::to_string).collect::<Vec<_>>().join("/"))
    }
}
