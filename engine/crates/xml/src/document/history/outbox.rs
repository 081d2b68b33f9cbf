//! The edits to the tree that wait for those who keep a clone of it.

use recto_tree::Edit;

#[derive(Default)]
pub(crate) struct Outbox {
    edits: Vec<Edit>,
    taken: usize,
}

impl Outbox {
    pub fn take(&mut self) -> Vec<Edit> {
        self.taken += self.edits.len();
        std::mem::take(&mut self.edits)
    }

    /// How many edits there have been, taken or not.
    pub fn count(&self) -> usize {
        self.taken + self.edits.len()
    }

    pub(super) fn push(&mut self, edit: Edit) {
        self.edits.push(edit);
    }

    /// Drops the edits after the first `count`, which cancel out. If some of them have been taken,
    /// the rest must follow.
    pub(super) fn withdraw_after(&mut self, count: usize) {
        if let Some(length) = count.checked_sub(self.taken) {
            self.edits.truncate(length);
        }
    }
}
