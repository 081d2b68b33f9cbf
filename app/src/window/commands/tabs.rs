//! What the author can do with the tabs.

use super::action::{Action, Destination};

/// Names a tab for as long as the window is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TabId(pub u64);

#[derive(Clone, Debug, PartialEq)]
pub enum TabAction {
    /// Goes to the tab that has this, or else opens it in a new one.
    Open(Destination),
    Show(TabId),
    Next,
    Previous,
    /// Closes a tab, after a question if that would lose edits.
    Close(TabId),
    /// Gives a tab this index in the row.
    Move(TabId, usize),
    SaveAll,
    /// Saves the tabs that are still unsaved, one after the other, and then carries out the action.
    SaveRest(Box<Action>),
    /// Drops the example in front, which cannot be kept, and goes on quitting.
    LoseExampleAndQuit,
}

impl From<TabAction> for Action {
    fn from(action: TabAction) -> Self {
        Self::Tab(action)
    }
}
