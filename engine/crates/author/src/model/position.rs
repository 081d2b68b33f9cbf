//! The caret and the selection, as places in the source tree.

use std::cmp::Ordering;

use recto_tree::{NodeId, NodeKind, Tree};

/// A place where the caret can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Position {
    /// A byte offset in a text node.
    Text { node: NodeId, offset: usize },
    /// Among the children of `parent`: before the child `before`, or at the end.
    Between { parent: NodeId, before: Option<NodeId> },
}

/// What lies between two positions. The focus is the end that moves, and may come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Selection {
    pub anchor: Position,
    pub focus: Position,
}

impl Position {
    /// The place just before a node.
    pub fn before(tree: &Tree, node: NodeId) -> Self {
        Self::Between { parent: tree.parent(node).unwrap_or(NodeId::ROOT), before: Some(node) }
    }

    /// The place just after a node.
    pub fn after(tree: &Tree, node: NodeId) -> Self {
        let parent = tree.parent(node).unwrap_or(NodeId::ROOT);
        Self::Between { parent, before: tree.next_sibling(node) }
    }

    /// The first place inside an element.
    pub fn start_of(tree: &Tree, element: NodeId) -> Self {
        Self::Between { parent: element, before: tree.first_child(element) }.in_text(tree)
    }

    /// The last place inside an element.
    pub fn end_of(tree: &Tree, element: NodeId) -> Self {
        Self::Between { parent: element, before: None }.in_text(tree)
    }

    /// The text node, or the element whose children the position is among.
    pub fn node(self) -> NodeId {
        match self {
            Self::Text { node, .. } | Self::Between { parent: node, .. } => node,
        }
    }

    /// The innermost element around the position.
    pub fn element(self, tree: &Tree) -> NodeId {
        match self {
            Self::Text { node, .. } => tree.parent(node).unwrap_or(NodeId::ROOT),
            Self::Between { parent, .. } => parent,
        }
    }

    /// Whether the position exists in the tree as it is now.
    pub fn is_in(self, tree: &Tree) -> bool {
        tree.contains(self.node())
            && match self {
                Self::Text { node, offset } => {
                    tree.kind(node) == NodeKind::Text && tree.text(node).is_char_boundary(offset)
                }
                Self::Between { parent, before } => {
                    matches!(tree.kind(parent), NodeKind::Element | NodeKind::Root)
                        && before.is_none_or(|child| {
                            tree.contains(child)
                                && tree.kind(child) != NodeKind::Attribute
                                && tree.parent(child) == Some(parent)
                        })
                }
            }
    }

    /// The same place as an offset in a text node, if it touches one.
    #[must_use]
    pub fn in_text(self, tree: &Tree) -> Self {
        let Self::Between { parent, before } = self else { return self };
        let previous = before.map_or(tree.last_child(parent), |next| tree.previous_sibling(next));
        let is_text = |node: &NodeId| tree.kind(*node) == NodeKind::Text;
        match (previous.filter(is_text), before.filter(is_text)) {
            (Some(node), _) => Self::Text { node, offset: tree.text(node).len() },
            (None, Some(node)) => Self::Text { node, offset: 0 },
            (None, None) => self,
        }
    }

    /// Document order. Two spellings of one place are equal.
    pub fn compare(self, other: Self, tree: &Tree) -> Ordering {
        self.sort_key(tree).cmp(&other.sort_key(tree))
    }

    fn sort_key(self, tree: &Tree) -> (u64, usize) {
        match self.in_text(tree) {
            Self::Text { node, offset } => (tree.order(node), offset),
            Self::Between { before: Some(next), .. } => (tree.order(next), 0),
            // Several elements can end after the same last node: the innermost ends first.
            Self::Between { parent, before: None } => {
                let last = tree.last_descendant_or_self(parent);
                (tree.order(last), usize::MAX - tree.ancestors(parent).count())
            }
        }
    }
}

impl Selection {
    /// A selection of nothing.
    pub fn caret(position: Position) -> Self {
        Self { anchor: position, focus: position }
    }

    /// A selection of one whole node.
    pub fn of_node(tree: &Tree, node: NodeId) -> Self {
        Self { anchor: Position::before(tree, node), focus: Position::after(tree, node) }
    }

    /// Whether nothing is selected.
    pub fn is_caret(self, tree: &Tree) -> bool {
        self.anchor.in_text(tree) == self.focus.in_text(tree)
    }

    /// The two ends in document order.
    pub fn ordered(self, tree: &Tree) -> (Position, Position) {
        match self.anchor.compare(self.focus, tree) {
            Ordering::Greater => (self.focus, self.anchor),
            _ => (self.anchor, self.focus),
        }
    }

    /// Whether both ends exist in the tree as it is now.
    pub fn is_in(self, tree: &Tree) -> bool {
        self.anchor.is_in(tree) && self.focus.is_in(tree)
    }
}
