//! The actions of the pane that shows a file's text.

use recto_engine::Result;

use super::{Workbench, reveal_selection};
use crate::window::panes::source_text::SourceTextPane;

impl Workbench {
    pub fn source_text(&self) -> &SourceTextPane {
        &self.source_text
    }

    pub fn focus_source_text(&mut self) {
        self.source_text.focus();
    }

    pub fn apply_source_text(&mut self, overwrites: bool) {
        self.source_text.apply(&mut self.session, overwrites);
        reveal_selection(&mut self.session);
    }

    pub fn discard_source_text(&mut self) {
        self.source_text.discard(&self.session);
    }

    /// Undo or redo: key by key in text that the document could not take, and else in the document.
    pub fn step_in_source_text(&mut self, forward: bool) -> Result<()> {
        if self.source_text.step(forward) || self.source_text.unapplied_file().is_some() {
            return Ok(());
        }
        if forward { self.session.redo() } else { self.session.undo() }?;
        reveal_selection(&mut self.session);
        Ok(())
    }
}
