//! The values of expressions.

pub mod text;

use std::ops::Deref;
use std::rc::Rc;

use smallvec::SmallVec;

use recto_tree::{NodeId, is_space};
use text::Text;

/// A value. `F` is the host's type of result tree fragment.
#[derive(Clone, Debug)]
pub enum Value<F> {
    Boolean(bool),
    Number(f64),
    String(Text),
    Nodes(NodeSet),
    Fragment(F),
}

/// One of the trees that a host has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TreeId(pub u32);

/// A node of any tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node {
    pub tree: TreeId,
    pub id: NodeId,
    /// 0, or for a namespace node its place, from 1, among those of the element `id`.
    pub namespace: u16,
}

/// Distinct nodes in document order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum NodeSet {
    #[default]
    Empty,
    One(Node),
    Many(Rc<[Node]>),
}

/// Nodes being collected.
pub type NodeList = SmallVec<[Node; 8]>;

impl Node {
    #[inline]
    pub fn new(tree: TreeId, id: NodeId) -> Self {
        Self { tree, id, namespace: 0 }
    }

    /// Another node of the same tree.
    #[inline]
    #[must_use]
    pub fn with(self, id: NodeId) -> Self {
        Self::new(self.tree, id)
    }

    #[inline]
    #[must_use]
    pub fn root(self) -> Self {
        self.with(NodeId::ROOT)
    }
}

impl From<&[Node]> for NodeSet {
    #[inline]
    fn from(nodes: &[Node]) -> Self {
        match *nodes {
            [] => Self::Empty,
            [node] => Self::One(node),
            _ => Self::Many(nodes.into()),
        }
    }
}

impl FromIterator<Node> for NodeSet {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        nodes.into_iter().collect::<NodeList>()[..].into()
    }
}

impl Deref for NodeSet {
    type Target = [Node];

    #[inline]
    fn deref(&self) -> &[Node] {
        match self {
            Self::Empty => &[],
            Self::One(node) => std::slice::from_ref(node),
            Self::Many(nodes) => nodes,
        }
    }
}

impl<F> Value<F> {
    pub fn string(text: impl Into<Text>) -> Self {
        Self::String(text.into())
    }

    /// XPath's `boolean()`. A fragment is a set of one root node, so it is true.
    #[inline]
    pub fn is_true(&self) -> bool {
        match self {
            Self::Boolean(value) => *value,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::String(text) => !text.is_empty(),
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Fragment(_) => true,
        }
    }

    /// The nodes that it holds.
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        match self {
            Self::Nodes(nodes) => nodes,
            _ => &[],
        }
    }

    /// The type, as `exsl:object-type()` names it.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Boolean(_) => "boolean",
            Self::Number(_) => "number",
            Self::String(_) => "string",
            Self::Nodes(_) => "node-set",
            Self::Fragment(_) => "RTF",
        }
    }
}

/// XPath's `string()` of a number: the shortest digits that read back, never with an exponent.
pub fn number_to_string(number: f64) -> ecow::EcoString {
    match number {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        _ if number.fract() == 0.0 && number.abs() < 1e15 => ecow::eco_format!("{}", number as i64),
        _ => ecow::eco_format!("{number}"),
    }
}

/// XPath's `number()` of a string.
pub fn string_to_number(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    let digits = text.strip_prefix('-').unwrap_or(text);
    if let [digit @ b'0'..=b'9'] = text.as_bytes() {
        return f64::from(digit - b'0');
    }
    if digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        return text.parse().unwrap_or(f64::NAN);
    }
    f64::NAN
}

/// XPath's `round()`: halves go up, and the sign of zero is kept.
pub fn round(number: f64) -> f64 {
    let floor = number.floor();
    (if number - floor >= 0.5 { floor + 1.0 } else { floor }).copysign(number)
}
