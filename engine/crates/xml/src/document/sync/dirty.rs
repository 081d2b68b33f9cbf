//! What edits have changed in the pieces, and the tree does not show yet.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::read::syntax::{PieceId, Syntax};
use recto_tree::NodeId;

/// Edits add to this, and only [`Document::sync_tree`](crate::Document::sync_tree) reads it.
#[derive(Default)]
pub(crate) struct Dirty {
    /// Pieces in which any child may have changed.
    pub(super) containers: Vec<PieceId>,
    /// For other pieces, where their children changed: before a child, or at the end.
    pub(super) gaps: FxHashMap<PieceId, Vec<Option<PieceId>>>,
    /// The pieces that were added, moved, removed or spelled anew.
    pub(super) changed: FxHashSet<PieceId>,
    /// The pieces that were spelled anew.
    pub(super) respelled: FxHashSet<PieceId>,
    /// Whether any piece other than text was added, removed or spelled anew.
    pub(super) has_markup: bool,
    /// Nodes in which anything may have a new meaning.
    pub(super) displaced: FxHashSet<NodeId>,
}

impl Dirty {
    /// Notes a change to a piece at the place where it is now.
    pub fn note_piece(&mut self, syntax: &Syntax, piece: PieceId) {
        self.changed.insert(piece);
        self.has_markup |= !syntax[piece].kind.is_text();
        if let Some(container) = syntax[piece].parent {
            // The place is named by the next piece, because this one may be about to go.
            self.gaps.entry(container).or_default().push(syntax[piece].next);
        }
    }

    pub fn note_spelling(&mut self, syntax: &Syntax, piece: PieceId) {
        self.note_piece(syntax, piece);
        self.respelled.insert(piece);
    }

    /// Notes that any child of a piece may have changed.
    pub fn note_children(&mut self, container: PieceId) {
        self.containers.push(container);
    }

    /// Notes that a file has a whole new text, whose pieces are under `top`.
    pub fn note_file(&mut self, top: PieceId) {
        self.note_children(top);
        self.has_markup = true;
    }

    /// Notes that a node has another base URL, other namespaces or other declarations.
    pub fn note_new_context(&mut self, node: NodeId) {
        self.displaced.insert(node);
    }
}
