//! What can be asked of the pane that shows a file's text.

use super::action::Action;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SourceTextAction {
    /// Shows the pane and goes there, or closes it if the user is there already.
    Toggle,
    Show,
    /// Gives the document what was typed in the pane, if it can take it, and the pane's selection.
    Apply,
    /// Does so although the same lines have been changed elsewhere.
    Overwrite,
    /// Drops the typed text that the document could not take.
    Discard,
    /// Undo or redo.
    Step {
        forward: bool,
    },
}

impl From<SourceTextAction> for Action {
    fn from(action: SourceTextAction) -> Self {
        Self::SourceText(action)
    }
}
