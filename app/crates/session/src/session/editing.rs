//! The only ways in which the document's tree changes: commands, undo and redo.

use recto_author::Command;
use recto_engine::{Edit, Result};

use super::Session;
use crate::presenting::view::ResultView;

impl<V: ResultView> Session<V> {
    /// Runs an authoring command at the selection.
    pub fn run(&mut self, command: &Command) -> Result<()> {
        let keeps_node = matches!(
            command,
            Command::SetAttribute { .. }
                | Command::SetId(..)
                | Command::SetText(..)
                | Command::Rename(..)
        );
        let node = self.node.filter(|_| keeps_node);
        let outcome = self.author.run(&mut self.document, self.selection, command);
        if let Ok(selection) = outcome {
            self.select(selection);
            node.into_iter().for_each(|node| self.select_node(node));
        }
        self.broadcast_edits();
        outcome.map(drop)
    }

    pub fn undo(&mut self) {
        if let Some(selection) = self.author.undo(&mut self.document) {
            self.select(selection);
        }
        self.broadcast_edits();
    }

    pub fn redo(&mut self) {
        if let Some(selection) = self.author.redo(&mut self.document) {
            self.select(selection);
        }
        self.broadcast_edits();
    }

    /// The edits since the last call, for the one pane that keeps its own rows of the tree.
    pub fn take_unseen_edits(&mut self) -> Vec<Edit> {
        std::mem::take(&mut self.unseen_edits)
    }

    /// Passes the document's latest edits on to all that keep a copy of its tree.
    pub(super) fn broadcast_edits(&mut self) {
        let edits = self.document.take_edits();
        if edits.is_empty() {
            return;
        }
        self.repair_selection();
        self.unseen_edits.extend_from_slice(&edits);
        self.revision += 1;
        for presentation in self.presentations.iter_mut() {
            presentation.edit(edits.clone());
        }
        self.checker.edit(edits);
    }
}
