//! What is known of a node before there is a document: its kind and name, and its nearest ancestors'.

use std::fmt;

use smallvec::SmallVec;

use recto_tree::{Name, NodeId, NodeKind, Tree};
use recto_xpath::{Axis, NodeTest};

/// How many levels a shape remembers.
const DEPTH: usize = 3;

/// A set of nodes by kind and name. No name means any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Root,
    Element(Option<Name>),
    Attribute(Option<Name>),
    Text,
    /// Comments and processing instructions.
    Other,
}

/// Tests for a node, its parent, and so on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    tests: SmallVec<[Test; DEPTH]>,
    /// Whether the node is in the source, rather than in a temporary tree or another document.
    pub is_source: bool,
}

/// A union of shapes, which forgets detail rather than grow long.
#[derive(Clone, Debug, Default)]
pub struct Shapes(Vec<Shape>);

impl Test {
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

impl Shape {
    pub fn new(test: Test, is_source: bool) -> Self {
        Self { tests: [test].into_iter().collect(), is_source }
    }

    #[must_use]
    pub fn in_source(self, is_source: bool) -> Self {
        Self { is_source, ..self }
    }

    pub fn test(&self) -> Test {
        self.tests[0]
    }

    /// The test for the node, then those for its ancestors.
    pub fn tests(&self) -> &[Test] {
        &self.tests
    }

    /// Whether [`Shape::child`] would forget something.
    pub fn is_full(&self) -> bool {
        self.tests.len() == DEPTH
    }

    /// The children or attributes that pass `test`, if there can be any.
    pub fn child(&self, test: Test) -> Option<Self> {
        let fits = match (self.test(), test) {
            (Test::Root, Test::Attribute(_)) | (_, Test::Root) => false,
            (Test::Root, Test::Text) => !self.is_source,
            (parent, _) => parent.has_children(),
        };
        let tests = std::iter::once(test).chain(self.tests.iter().copied()).take(DEPTH);
        fits.then(|| Self { tests: tests.collect(), is_source: self.is_source })
    }

    pub fn parents(&self) -> SmallVec<[Self; 2]> {
        let tests: &[Test] = match (self.test(), self.tests.len()) {
            (Test::Root, _) => &[],
            (_, 2..) => {
                return [Self { tests: self.tests[1..].into(), is_source: self.is_source }]
                    .into_iter()
                    .collect();
            }
            (Test::Attribute(_), _) => &[Test::Element(None)],
            _ => &[Test::Element(None), Test::Root],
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
            tree.ancestors_or_self(node).map(|node| Test::of(tree.kind(node), tree.name(node)));
        self.tests.iter().all(|test| line.next().is_some_and(|actual| test.covers(actual)))
    }
}

impl Shapes {
    /// Every node of the source, or of the other trees.
    pub fn anything(is_source: bool) -> Self {
        Test::ALL.into_iter().map(|test| Shape::new(test, is_source)).collect()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Shape> {
        self.0.iter()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns whether the set grew.
    pub fn add(&mut self, mut shape: Shape) -> bool {
        /// Beyond so many shapes their ancestors are forgotten, and then their names.
        const MOST_DETAILED: usize = 8;
        const MOST_NAMED: usize = 32;
        if !shape.is_source {
            shape.tests.truncate(1);
        }
        let covers = |a: &Shape, b: &Shape| a.is_source == b.is_source && a.covers(b);
        if self.0.iter().any(|known| covers(known, &shape)) {
            return false;
        }
        self.0.retain(|known| !covers(&shape, known));
        self.0.push(shape);
        if self.0.iter().filter(|shape| shape.tests.len() > 1).count() > MOST_DETAILED {
            self.blur(|shape| shape.tests.truncate((shape.tests.len() - 1).max(1)));
        }
        if self.0.len() > MOST_NAMED {
            self.blur(|shape| *shape = Shape::new(shape.test().unnamed(), shape.is_source));
        }
        true
    }

    /// Returns whether the set grew.
    pub fn add_all(&mut self, other: &Self) -> bool {
        other.iter().fold(false, |grew, shape| self.add(shape.clone()) | grew)
    }

    fn blur(&mut self, forget: impl Fn(&mut Shape)) {
        let mut shapes = std::mem::take(&mut self.0);
        shapes.iter_mut().for_each(forget);
        *self = shapes.into_iter().collect();
    }
}

impl FromIterator<Shape> for Shapes {
    fn from_iter<I: IntoIterator<Item = Shape>>(shapes: I) -> Self {
        let mut set = Self::default();
        for shape in shapes {
            set.add(shape);
        }
        set
    }
}

impl fmt::Display for Test {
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

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.tests.iter().rev().map(Test::to_string).collect::<Vec<_>>().join("/"))
    }
}
