//! A paste that read text as markup, which one undo turns into the text itself.

use recto_xml::{Document, StepId};

use super::transaction::CommandRequest;
use crate::command::{Clipboard, Command};
use crate::model::Selection;
use crate::wrap::Wrapping;

pub struct Conversion {
    pub step: StepId,
    /// Whether `step` pasted the text as it is, so that redo is to make markup of it again.
    pub is_literal: bool,
    pub clipboard: Clipboard,
    pub selection: Selection,
    pub wrapping: Wrapping,
}

impl Conversion {
    /// For a request that has just been committed, if it is a paste.
    pub fn of(document: &Document, request: CommandRequest) -> Option<Self> {
        let Command::Paste(clipboard) = request.command else { return None };
        Some(Self {
            step: document.last_step()?,
            is_literal: false,
            clipboard: clipboard.clone(),
            selection: request.selection,
            wrapping: request.circumstances.wrapping,
        })
    }

    /// Pasting again is a new step, which would lose any that are waiting to be redone.
    pub fn is_latest(&self, document: &Document) -> bool {
        document.last_step() == Some(self.step) && !document.can_redo()
    }
}
