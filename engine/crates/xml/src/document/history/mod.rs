//! Transactions, undo and redo. Every change is made through [`Document::record`].

mod carry;
mod panics;

use std::mem::{replace, take};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use ecow::EcoString;
use url::Url;

use super::Document;
use crate::read::expand::Leaf;
use crate::read::places::Lines;
use crate::read::store::{Body, Problem, SourceId};
use crate::read::syntax::{PieceId, Span};
use crate::storage::base::Base;
use crate::storage::disk::Version;
use recto_tree::Result;
use recto_tree::{Edit, NodeId};

/// Names one undo step. Later steps have higher ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StepId(u64);

#[derive(Default)]
pub(super) struct History {
    pub done: Vec<Step>,
    pub undone: Vec<Step>,
    /// The files in which undo or redo took back lines that another program had changed.
    pub overridden: Vec<Url>,
    /// Whether the last look at the disk left something for the author to settle.
    pub has_unsettled_files: bool,
    /// Whether what that look found may no longer be true.
    pub is_report_stale: bool,
    /// The inverses of the changes of the open transaction.
    open: Vec<Change>,
    depth: usize,
    /// The last number used as a step id, a stamp or a revision.
    clock: u64,
    pub edits_taken: usize,
    /// Whether a panic has stopped a change half-way, so that the tree cannot be trusted.
    is_torn: bool,
}

pub(super) struct Step {
    pub id: StepId,
    /// For an undone step, the one that was beneath it. Only on top of that can it be made again.
    pub below: Option<StepId>,
    pub kind: StepKind,
    /// What to apply, from the last to the first.
    pub changes: Vec<Change>,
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

/// A change to the tree or to the pieces. Applying one gives its inverse.
pub(super) enum Change {
    Tree(Edit),
    /// Like [`Edit::Text`], without keeping a whole paragraph for each key press.
    Splice {
        node: NodeId,
        range: Range<usize>,
        text: EcoString,
    },
    Origin {
        node: NodeId,
        leaves: Box<[Leaf]>,
    },
    /// Like `Origin`, without keeping all the leaves of a much edited text for each key press.
    OriginPart {
        node: NodeId,
        range: Range<usize>,
        leaves: Box<[Leaf]>,
    },
    Place {
        piece: PieceId,
        parent: Option<PieceId>,
        before: Option<PieceId>,
    },
    Spelling {
        piece: PieceId,
        span: Span,
        end_tag: Span,
    },
    Body {
        source: SourceId,
        body: Body,
    },
    Problem {
        piece: PieceId,
        problem: Option<Problem>,
    },
    Stamp {
        source: SourceId,
        stamp: u64,
    },
    /// The version on disk that a file's edits count from. It is set only if the present one is
    /// `expected`: once the file has been saved or changed again, the earlier ones are void.
    Base {
        source: SourceId,
        expected: Option<Version>,
        base: Box<Base>,
    },
    Nothing,
}

impl Document {
    /// Runs `edits` as one undo step, even if they change nothing. If they fail or panic, all that
    /// they did is taken back. A transaction inside another is part of the outer one's step.
    pub fn transaction<T>(&mut self, edits: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let changes = self.history.open.len();
        let revision = self.revision();
        let reported = self.history.edits_taken + self.edits.len();
        self.history.depth += 1;
        let result = catch_unwind(AssertUnwindSafe(|| {
            let value = edits(self)?;
            self.settle()?;
            if self.history.depth == 1 {
                self.update_twins(revision)?;
            }
            Ok(value)
        }));
        self.history.depth -= 1;
        let former = self.store.former_problems.drain(..);
        self.history.open.extend(former.map(|(piece, problem)| Change::Problem { piece, problem }));
        if !matches!(result, Ok(Ok(_))) {
            let inverses = self.history.open.split_off(changes);
            self.replay(inverses);
            self.unsettled = Default::default();
            if let Some(length) = reported.checked_sub(self.history.edits_taken) {
                self.edits.truncate(length);
            }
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

    pub(super) fn continue_after(&mut self, revision: u64) {
        self.history.clock = revision + 1;
    }

    pub(super) fn tick(&mut self) -> u64 {
        self.history.clock += 1;
        self.history.clock
    }

    /// Moves one step, of any kind, to the redo stack.
    pub(super) fn step_back(&mut self) -> Option<StepId> {
        let Step { id, kind, changes, .. } = self.history.done.pop()?;
        let changes = self.replay(changes);
        self.history.undone.push(Step { id, below: self.last_step(), kind, changes });
        Some(id)
    }

    /// Moves one step, of any kind, back from the redo stack.
    pub(super) fn step_forward(&mut self) -> Option<StepId> {
        let Step { id, kind, changes, .. } = self.history.undone.pop()?;
        let changes = self.replay(changes);
        self.history.done.push(Step { id, below: None, kind, changes });
        Some(id)
    }

    pub(super) fn record(&mut self, change: Change) {
        let inverse = self.try_apply(change).unwrap_or_else(|panic| resume_unwind(panic));
        self.history.open.push(inverse);
    }

    pub(super) fn replay(&mut self, changes: Vec<Change>) -> Vec<Change> {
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
        self.history.is_report_stale |= self.history.has_unsettled_files;
        self.store.includes.forget();
        self.refresh_overlay();
        self.tick();
        first_panic.map_or(inverses, |panic| resume_unwind(panic))
    }

    fn apply(&mut self, change: Change) -> Change {
        let syntax = &mut self.store.syntax;
        match change {
            Change::Tree(edit) => Change::Tree(self.apply_to_tree(edit)),
            Change::Splice { node, range, text } => {
                let old = self.tree().text(node);
                let whole = [&old[..range.start], &text, &old[range.end..]].concat().into();
                let inverse = Change::Splice {
                    node,
                    range: range.start..range.start + text.len(),
                    text: old[range].into(),
                };
                self.apply_to_tree(Edit::Text { node, text: whole });
                inverse
            }
            Change::Origin { node, leaves } => {
                let inverse = Change::Origin { node, leaves: self.view.leaves(node).into() };
                self.set_origin(node, &leaves);
                inverse
            }
            Change::OriginPart { node, range, leaves } => {
                let old = self.view.leaves(node);
                let whole = [&old[..range.start], &leaves, &old[range.end..]].concat();
                let inverse = Change::OriginPart {
                    node,
                    range: range.start..range.start + leaves.len(),
                    leaves: old[range].into(),
                };
                self.set_origin(node, &whole);
                inverse
            }
            Change::Place { piece, parent, before } => {
                let inverse = Change::Place {
                    piece,
                    parent: syntax[piece].parent,
                    before: syntax[piece].next,
                };
                syntax.mark_edited(syntax[piece].parent);
                syntax.mark_edited(parent);
                syntax.unlink(piece);
                if let Some(parent) = parent {
                    syntax.link(piece, parent, before);
                }
                inverse
            }
            Change::Spelling { piece, span, end_tag } => {
                syntax.mark_edited(Some(piece));
                let span = replace(&mut syntax[piece].span, span);
                Change::Spelling {
                    piece,
                    span,
                    end_tag: replace(&mut syntax[piece].end_tag, end_tag),
                }
            }
            Change::Body { source, body } => {
                self.store.tops.insert(body.top, source);
                self.store[source].lines = Lines::default();
                Change::Body { source, body: replace(&mut self.store[source].body, body) }
            }
            Change::Problem { piece, problem } => {
                let former = self.store.problems.remove(&piece);
                self.store.problems.extend(problem.map(|problem| (piece, problem)));
                Change::Problem { piece, problem: former }
            }
            Change::Stamp { source, stamp } => {
                Change::Stamp { source, stamp: replace(&mut self.store[source].stamp, stamp) }
            }
            Change::Base { source, expected, base }
                if self.store[source].base.version == expected =>
            {
                self.history.is_report_stale = true;
                self.caches().unchanged.remove(&source);
                let expected = base.version;
                let base = Box::new(replace(&mut self.store[source].base, *base));
                Change::Base { source, expected, base }
            }
            Change::Base { .. } | Change::Nothing => Change::Nothing,
        }
    }

    fn apply_to_tree(&mut self, edit: Edit) -> Edit {
        let inverse = self.view.tree.apply(&edit);
        self.edits.push(edit);
        inverse
    }
}
