//! Leads from pieces to their nodes. The view leads the other way.

use rustc_hash::FxHashMap;

use crate::read::build::View;
use crate::read::syntax::PieceId;
use recto_tree::{NodeId, NodeKind};

/// The nodes that each piece of markup is, or once was, shown as. Nearly all have one.
#[derive(Default)]
pub(crate) struct NodeIndex {
    /// By piece. A vector is much smaller than a map, and nearly every piece has an entry.
    first: Vec<u32>,
    further: FxHashMap<PieceId, Vec<NodeId>>,
    /// The piece that each copy was first made from, so that its node can keep its id.
    originals: FxHashMap<PieceId, PieceId>,
}

impl NodeIndex {
    const NONE: u32 = u32::MAX;

    pub fn of(view: &View) -> Self {
        let mut index = Self::default();
        view.tree.descendants_or_self(NodeId::ROOT).for_each(|node| index.add(view, node));
        index
    }

    /// Notes the piece that a node shows now. Text and attributes are never looked up.
    pub fn add(&mut self, view: &View, node: NodeId) {
        if matches!(view.tree.kind(node), NodeKind::Text | NodeKind::Attribute) {
            return;
        }
        let piece = view.origin(node).piece;
        if self.first.len() <= piece.index() {
            self.first.resize(piece.index() + 1, Self::NONE);
        }
        if self.first[piece.index()] == Self::NONE {
            self.first[piece.index()] = node.index() as u32;
        } else if !self.nodes(piece).any(|known| known == node) {
            self.further.entry(piece).or_default().push(node);
        }
    }

    /// Lets a new piece take over the node of the one that it stands in for.
    pub fn note_copy(&mut self, copy: PieceId, original: PieceId) {
        self.originals.insert(copy, self.identity(original));
    }

    /// The same for a piece and all its copies.
    pub fn identity(&self, piece: PieceId) -> PieceId {
        self.originals.get(&piece).copied().unwrap_or(piece)
    }

    pub fn nodes(&self, piece: PieceId) -> impl Iterator<Item = NodeId> + '_ {
        let first = self.first.get(piece.index()).filter(|&&index| index != Self::NONE);
        let further = self.further.get(&piece).into_iter().flatten().copied();
        first.map(|&index| NodeId::from_index(index)).into_iter().chain(further)
    }
}
