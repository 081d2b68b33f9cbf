//! What the author can do with the edits that a crash left.

use std::path::PathBuf;

use recto_xml::recovery::Unrecovered;

use super::action::Action;

#[derive(Clone, Debug, PartialEq)]
pub enum RecoveryAction {
    /// Takes the recovered edits out of the open document.
    DiscardEdits,
    /// Asks for a folder to write the unsaved texts to.
    AskWhereToSave(Unrecovered),
    SaveInto(Unrecovered, PathBuf),
    AskToDelete(Unrecovered),
    /// Removes the journal, and its text with it.
    Delete(Unrecovered),
}

impl From<RecoveryAction> for Action {
    fn from(action: RecoveryAction) -> Self {
        Self::Recovery(action)
    }
}
