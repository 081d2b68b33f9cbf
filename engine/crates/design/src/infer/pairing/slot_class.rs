//! Classes of similar slots. What one slot of a class holds says something about the others.

use crate::infer::examples::forest::{Forest, Label, NodeIndex};
use recto_tree::Name;

/// A node's label with its parent's name.
pub type Signature = (Name, Label);

/// A set of similar slots, in one of three degrees of detail.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SlotClass {
    /// The slot's signature, and the name of its grandparent.
    names: (Signature, Name),
    /// Which cell of its row it is, counting from 1. It is 0 for all cells.
    cell: usize,
    /// Which match in the slot is meant, counting from 1. It is 0 for all matches.
    piece: usize,
}

impl SlotClass {
    /// The slots that have the same names around them.
    pub fn coarse(targets: &Forest, slot: NodeIndex) -> Self {
        let element = targets[slot].parent.unwrap_or(slot);
        Self { names: (targets.signature(slot), targets.parent_name(element)), cell: 0, piece: 0 }
    }

    /// Those of them that are in the same column. The position of a cell in a row says what it
    /// holds, and that of an entry in a list does not.
    pub fn column(targets: &Forest, slot: NodeIndex) -> Self {
        let element = targets[slot].parent.unwrap_or(slot);
        let is_in_row = targets[element]
            .parent
            .is_some_and(|row| targets.repeats(row) && !targets.has_text(row));
        let is_cell =
            targets.repeats(element) && (is_in_row || targets[element].name.local() == "td");
        Self {
            cell: if is_cell { targets[element].index } else { 0 },
            ..Self::coarse(targets, slot)
        }
    }

    /// One match of each slot in a column.
    pub fn fine(targets: &Forest, slot: NodeIndex, ordinal: usize) -> Self {
        Self { piece: ordinal + 1, ..Self::column(targets, slot) }
    }
}
