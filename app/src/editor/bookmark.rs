//! A place in a document that can be found again after the document has been read anew.

use recto_engine::author::Position;
use recto_engine::tree::Scope;
use recto_engine::{NodeId, Tree, xpath};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Bookmark {
    /// An XPath.
    node: String,
    /// In bytes, if the node is text.
    offset: Option<usize>,
}

impl Bookmark {
    pub fn of(tree: &Tree, position: Position) -> Self {
        let offset = match position {
            Position::Text { offset, .. } => Some(offset),
            Position::Between { .. } => None,
        };
        Self { node: xpath::path_of(tree, position.node()), offset }
    }

    /// `None` if the document no longer has such a place.
    pub fn find(&self, tree: &Tree) -> Option<Position> {
        let node = *xpath::select(tree, NodeId::ROOT, &self.node, Scope::EMPTY).ok()?.first()?;
        let position = match self.offset {
            Some(at) => Position::Text { node, offset: tree.text(node).floor_char_boundary(at) },
            None => Position::start_of(tree, node),
        };
        position.is_in(tree).then_some(position)
    }
}
