//! What the author can do with the edits that a crash left.

#[derive(Clone, Debug, PartialEq)]
pub enum RecoveryAction {
    /// Takes the recovered edits out of the open document.
    DiscardEdits,
}
