//! Transactions, undo and redo. Every change is made through [`Document::record`].

mod carry;
mod change;
mod outbox;
mod panics;

use std::mem::take;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub(super) use change::Change;
pub(super) use outbox::Outbox;

use super::Document;
use recto_tree::Result;

/// Names one undo step. Later steps have higher ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StepId(u64);

#[derive(Default)]
pub(super) struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
    /// The inverses of the changes of the open transaction.
    open: Vec<Change>,
    depth: usize,
    /// The last number used as a step id or a revision.
    clock: u64,
    /// Whether a panic has stopped a change half-way, so that the tree cannot be trusted.
    is_torn: bool,
}

struct Step {
    id: StepId,
    /// For an undone step, the one that was beneath it. Only on top of that can it be made again.
    below: Option<StepId>,
    kind: StepKind,
    /// What to apply, from the last to the first.
    changes: Vec<Change>,
}

/// Whose a step is. With `rereads`, it read the DTDs again and looked for missing files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StepKind {
    /// The author's. Undo and redo stop only at these.
    Edit,
    /// A change that the author is not to take back, such as another program's.
    Outside { rereads: bool },
    /// Outside steps that were made again after undo had passed under them.
    Carried { rereads: bool },
    /// On the redo stack, marks an undo that only took back what had overwritten an edit.
    Uncovering,
}

impl StepKind {
    pub fn is_outside(self) -> bool {
        matches!(self, Self::Outside { .. } | Self::Carried { .. })
    }

    pub fn rereads(self) -> bool {
        matches!(self, Self::Outside { rereads: true } | Self::Carried { rereads: true })
    }
}

impl Document {
    /// Runs `edits` as one undo step, even if they change nothing. If they fail or panic, all that
    /// they did is taken back. A transaction inside another is part of the outer one's step.
    pub fn transaction<T>(&mut self, edits: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let changes = self.history.open.len();
        let revision = self.revision();
        let reported = self.edits.count();
        self.history.depth += 1;
        let result = catch_unwind(AssertUnwindSafe(|| {
            let value = edits(self)?;
            self.sync_tree()?;
            // Only for the whole step, since it writes out and compares whole files.
            if self.history.depth == 1 {
                self.sync_aliases(revision)?;
            }
            Ok(value)
        }));
        self.history.depth -= 1;
        // The reader changes problems without knowing of the history, so they are recorded here.
        let former = self.store.former_problems.drain(..);
        self.history.open.extend(former.map(|(piece, problem)| Change::Problem { piece, problem }));
        if !matches!(result, Ok(Ok(_))) {
            let inverses = self.history.open.split_off(changes);
            self.replay(inverses);
            self.dirty = Default::default();
            self.edits.withdraw_after(reported);
        } else if self.history.depth == 0 {
            let id = StepId(self.tick());
            let mut changes = take(&mut self.history.open);
            changes.shrink_to_fit();
            self.history.done.push(Step { id, below: None, kind: StepKind::Edit, changes });
            self.history.undone.clear();
        }
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Makes the last step a part of the one before it, which keeps its id.
    pub fn merge_last_steps(&mut self) {
        if let [.., earlier, last] = self.history.done.as_mut_slice()
            && earlier.kind == StepKind::Edit
            && last.kind == StepKind::Edit
        {
            earlier.changes.append(&mut last.changes);
            self.history.done.pop();
        }
    }

    /// The latest step. After a change from outside it is that one, which `undo` passes under.
    pub fn last_step(&self) -> Option<StepId> {
        self.history.done.last().map(|step| step.id)
    }

    /// Whether there is a step to take back.
    pub fn can_undo(&self) -> bool {
        self.history.done.iter().rev().any(|step| step.kind == StepKind::Edit)
    }

    /// Whether there is a step to make again.
    pub fn can_redo(&self) -> bool {
        !self.history.undone.is_empty()
    }

    /// Takes back the author's last step and returns it. Nodes come back with their ids.
    pub fn undo(&mut self) -> Option<StepId> {
        match self.history.done.last()?.kind {
            _ if self.history.depth > 0 => None,
            StepKind::Edit => self.step_back(),
            _ => self.undo_under(),
        }
    }

    /// Makes the step that was last undone again, and returns it.
    pub fn redo(&mut self) -> Option<StepId> {
        (self.history.depth == 0).then(|| self.redo_under())?
    }

    /// A number that grows with every edit, undo, redo and save.
    pub fn revision(&self) -> u64 {
        self.history.clock
    }

    pub(super) fn tick(&mut self) -> u64 {
        self.history.clock += 1;
        self.history.clock
    }

    /// Moves one step, of any kind, to the redo stack.
    fn step_back(&mut self) -> Option<StepId> {
        let Step { id, kind, changes, .. } = self.history.done.pop()?;
        let changes = self.replay(changes);
        self.history.undone.push(Step { id, below: self.last_step(), kind, changes });
        Some(id)
    }

    /// Moves one step, of any kind, back from the redo stack.
    fn step_forward(&mut self) -> Option<StepId> {
        let Step { id, kind, changes, .. } = self.history.undone.pop()?;
        let changes = self.replay(changes);
        self.history.done.push(Step { id, below: None, kind, changes });
        Some(id)
    }

    pub(super) fn record(&mut self, change: Change) {
        let inverse = self.try_apply(change).unwrap_or_else(|panic| resume_unwind(panic));
        self.history.open.push(inverse);
    }

    /// How many changes the open transaction has made.
    pub(super) fn change_count(&self) -> usize {
        self.history.open.len()
    }

    /// Whether the open transaction, since it had made `count` changes, has changed more of the
    /// tree than the characters of its text.
    pub(super) fn has_restructured_since(&self, count: usize) -> bool {
        self.history.open[count..].iter().any(|change| matches!(change, Change::Tree(_)))
    }

    fn replay(&mut self, changes: Vec<Change>) -> Vec<Change> {
        if changes.is_empty() {
            return changes;
        }
        // A change to the tree that panics must not keep the files' text from being put back.
        let outcomes = changes.into_iter().rev().map(|change| self.try_apply(change));
        let mut inverses = Vec::with_capacity(outcomes.len());
        let mut first_panic = None;
        for outcome in outcomes {
            match outcome {
                Ok(inverse) => inverses.push(inverse),
                Err(panic) => first_panic = first_panic.or(Some(panic)),
            }
        }
        self.disk.note_replay();
        self.store.includes.forget();
        self.refresh_overlay();
        self.tick();
        first_panic.map_or(inverses, |panic| resume_unwind(panic))
    }
}
