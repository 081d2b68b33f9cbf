//! What the window needs in order to tell that the tree has changed, and how.

use recto_engine::Edit;

#[derive(Default)]
pub struct TreeChanges {
    revision: u64,
    generation: u64,
    unseen: Vec<Edit>,
}

impl TreeChanges {
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub fn take_unseen(&mut self) -> Vec<Edit> {
        std::mem::take(&mut self.unseen)
    }

    pub fn note_edits(&mut self, edits: &[Edit]) {
        self.revision += 1;
        self.unseen.extend_from_slice(edits);
    }

    /// All nodes have new ids, so the edits before that mean nothing any more.
    pub fn note_new_tree(&mut self) {
        self.revision += 1;
        self.generation += 1;
        self.unseen.clear();
    }
}
