//! What a single node is.

use ecow::EcoString;

use super::{Name, Scope};

/// A node's permanent place in its tree's arena. It says nothing about document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// The root of every tree: the parent of the document element.
    pub const ROOT: Self = Self(0);

    /// The id as a number, for side tables and for the live protocol.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The reverse of [`NodeId::index`]. Check a number from outside with `Tree::contains`.
    #[inline]
    pub fn from_index(index: u32) -> Self {
        Self(index)
    }
}

/// The node types of XPath 1.0, less namespace nodes: an element has a scope instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum NodeKind {
    /// The parent of the document element.
    Root,
    /// An element.
    Element,
    /// An attribute.
    Attribute,
    /// Character data.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction. Its name is the target.
    Instruction,
}

/// A node without its links.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// An element and the namespaces in scope on it.
    Element { name: Name, scope: Scope },
    /// An attribute. `is_id` says that its type is ID.
    Attribute { name: Name, value: EcoString, is_id: bool },
    /// Character data. `raw` text was made with `disable-output-escaping`.
    Text { text: EcoString, raw: bool },
    /// A comment.
    Comment(EcoString),
    /// A processing instruction.
    Instruction { target: Name, data: EcoString },
}

impl Content {
    /// Ordinary text.
    pub fn text(text: impl Into<EcoString>) -> Self {
        Self::Text { text: text.into(), raw: false }
    }

    /// An attribute that is not an ID.
    pub fn attribute(name: Name, value: impl Into<EcoString>) -> Self {
        Self::Attribute { name, value: value.into(), is_id: false }
    }
}

/// A node id or none, in four bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Link(u32);

impl Link {
    pub const NONE: Self = Self(u32::MAX);

    #[inline]
    pub fn get(self) -> Option<NodeId> {
        (self != Self::NONE).then_some(NodeId(self.0))
    }
}

impl From<NodeId> for Link {
    #[inline]
    fn from(id: NodeId) -> Self {
        Self(id.0)
    }
}

impl From<Option<NodeId>> for Link {
    #[inline]
    fn from(id: Option<NodeId>) -> Self {
        id.map_or(Self::NONE, Self::from)
    }
}

#[derive(Clone)]
pub(super) struct Slot {
    pub kind: NodeKind,
    /// `is_id` on an attribute, `raw` on text.
    pub flag: bool,
    pub attached: bool,
    pub stripped: bool,
    pub parent: Link,
    pub previous: Link,
    pub next: Link,
    pub order: u64,
    pub name: Name,
    pub payload: Payload,
}

#[derive(Clone)]
pub(super) enum Payload {
    Branch { scope: Scope, children: Chain, first_attribute: Link },
    Leaf(EcoString),
}

#[derive(Clone, Copy)]
pub(super) struct Chain {
    pub first: Link,
    pub last: Link,
    pub count: u32,
}

impl Payload {
    #[inline]
    fn branch(scope: Scope) -> Self {
        let children = Chain { first: Link::NONE, last: Link::NONE, count: 0 };
        Self::Branch { scope, children, first_attribute: Link::NONE }
    }
}

impl Slot {
    #[inline]
    pub fn root() -> Self {
        Self::unlinked(NodeKind::Root, Name::NONE, Payload::branch(Scope::EMPTY))
    }

    pub fn vacant() -> Self {
        Self { attached: false, ..Self::new(Content::text("")) }
    }

    #[inline]
    pub fn new(content: Content) -> Self {
        use NodeKind::{Attribute, Comment, Element, Instruction, Text};
        use Payload::Leaf;
        match content {
            Content::Element { name, scope } => {
                Self::unlinked(Element, name, Payload::branch(scope))
            }
            Content::Attribute { name, value, is_id } => {
                Self { flag: is_id, ..Self::unlinked(Attribute, name, Leaf(value)) }
            }
            Content::Text { text, raw } => {
                Self { flag: raw, ..Self::unlinked(Text, Name::NONE, Leaf(text)) }
            }
            Content::Comment(text) => Self::unlinked(Comment, Name::NONE, Leaf(text)),
            Content::Instruction { target, data } => {
                Self::unlinked(Instruction, target, Leaf(data))
            }
        }
    }

    #[inline]
    fn unlinked(kind: NodeKind, name: Name, payload: Payload) -> Self {
        Self {
            kind,
            flag: false,
            attached: true,
            stripped: false,
            parent: Link::NONE,
            previous: Link::NONE,
            next: Link::NONE,
            order: 0,
            name,
            payload,
        }
    }

    pub fn content(&self) -> Content {
        let name = self.name;
        match (&self.payload, self.kind) {
            (Payload::Branch { scope, .. }, _) => Content::Element { name, scope: *scope },
            (Payload::Leaf(value), NodeKind::Attribute) => {
                Content::Attribute { name, value: value.clone(), is_id: self.flag }
            }
            (Payload::Leaf(text), NodeKind::Comment) => Content::Comment(text.clone()),
            (Payload::Leaf(data), NodeKind::Instruction) => {
                Content::Instruction { target: name, data: data.clone() }
            }
            (Payload::Leaf(text), _) => Content::Text { text: text.clone(), raw: self.flag },
        }
    }
}
