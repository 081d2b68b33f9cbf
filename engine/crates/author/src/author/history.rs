//! What undo needs besides the document's own history: the selection around each step, and which
//! key presses are undone together.

use recto_tree::NodeId;
use recto_xml::{Document, StepId};
use rustc_hash::FxHashMap;

use crate::command::Command;
use crate::model::Selection;

#[derive(Default)]
pub struct UndoHistory {
    selections: FxHashMap<StepId, StepSelections>,
    /// The newest step, if more key presses of the same kind can join it.
    open_step: Option<(StepId, UndoGroup)>,
}

#[derive(Clone, Copy)]
pub struct StepSelections {
    pub before: Selection,
    pub after: Selection,
}

/// Key presses that are undone together.
#[derive(Clone, Copy, PartialEq, Eq)]
enum UndoGroup {
    /// A word and the spaces after it.
    Typing {
        ends_in_space: bool,
    },
    Backspace,
    Delete,
    /// Typing in the field that edits one node's text.
    NodeText(NodeId),
}

impl UndoHistory {
    /// Notes the document's newest step, and merges it into `previous` if it continues that.
    pub fn record(
        &mut self,
        document: &mut Document,
        previous: Option<StepId>,
        command: &Command,
        mut selections: StepSelections,
    ) {
        let group = UndoGroup::of(command, selections);
        let is_continued = |&(step, open): &(StepId, UndoGroup)| {
            let earlier = self.selections.get(&step);
            let is_adjacent = earlier.is_some_and(|earlier| earlier.after == selections.before);
            Some(step) == previous && group.is_some_and(|next| open.takes(next, is_adjacent))
        };
        if let Some((step, _)) = self.open_step.filter(is_continued) {
            if let Some(earlier) = self.selections.remove(&step) {
                selections.before = earlier.before;
            }
            document.merge_last_steps();
        }
        self.open_step = document.last_step().zip(group);
        self.selections.extend(document.last_step().map(|step| (step, selections)));
    }

    /// Notes a step that no command made.
    pub fn note(&mut self, step: StepId, selections: StepSelections) {
        self.selections.insert(step, selections);
    }

    /// The selections of a step that was just undone or redone. What is typed next starts a new
    /// step.
    pub fn revisit(&mut self, step: StepId) -> Option<StepSelections> {
        self.open_step = None;
        self.selections.get(&step).copied()
    }
}

impl UndoGroup {
    fn of(command: &Command, StepSelections { before, after }: StepSelections) -> Option<Self> {
        // A key that joins paragraphs or deletes a selection is a step of its own.
        let stays_in_one_text =
            before.anchor == before.focus && before.focus.node() == after.focus.node();
        match *command {
            Command::Type(ref text) => {
                Some(Self::Typing { ends_in_space: text.ends_with(char::is_whitespace) })
            }
            Command::Backspace if stays_in_one_text => Some(Self::Backspace),
            Command::Delete if stays_in_one_text => Some(Self::Delete),
            Command::SetText(node, _) => Some(Self::NodeText(node)),
            _ => None,
        }
    }

    /// Whether `next` joins this group. `is_adjacent` says that the caret has not moved between
    /// them.
    fn takes(self, next: Self, is_adjacent: bool) -> bool {
        match (self, next) {
            (Self::NodeText(_), _) => self == next,
            (Self::Typing { ends_in_space }, Self::Typing { ends_in_space: is_space }) => {
                is_adjacent && (!ends_in_space || is_space)
            }
            _ => is_adjacent && self == next,
        }
    }
}
