//! A lazy result does not wait for a whole pass: calls whose output goes into a variable may be
//! suspended too, and run when their part of the temporary tree is looked at.
//!
//! Why the result equals a fresh run: a suspended unit has all of its inputs, and whatever looks
//! into its hole runs it first. Those that nothing looks into may still give messages, documents or
//! errors, so they all run before the result counts as complete.

use super::{Agenda, Scheduler};
use crate::options::Mode;
use crate::record::{State, Task, UnitId};
use crate::run::BodyCall;
use recto_tree::{ErrorKind, Result};

#[derive(Default)]
pub(super) struct Deferred {
    /// The suspended units whose output is captured. Some may have run or gone since.
    waiting: Vec<UnitId>,
    /// Whether the code that is running will be waited for whole, so that suspending is in vain.
    pub is_hurried: bool,
    /// After a failure nothing more is deferred, so that errors come where a fresh run has them.
    has_failed: bool,
    /// The globals of which a deferred part is running.
    unfinished_globals: Vec<UnitId>,
}

impl Agenda {
    pub fn has_deferred_calls(&self) -> bool {
        !self.deferred.waiting.is_empty()
    }

    /// Whether the running code is a part of this global's definition, though that has a value.
    #[inline]
    pub fn is_defining(&self, global: UnitId) -> bool {
        self.deferred.unfinished_globals.contains(&global)
    }
}

impl Scheduler<'_> {
    /// Runs a unit if it is suspended. With `is_hurried`, all that it captures is wanted too.
    #[inline]
    pub fn open(&mut self, unit: UnitId, is_hurried: bool) -> Result<()> {
        match self.state(unit) {
            State::Suspended => self.open_suspended(unit, is_hurried),
            _ => Ok(()),
        }
    }

    /// Whether a call may stay suspended though its output is captured.
    #[inline]
    pub(super) fn can_defer(&self, call: BodyCall<'_>) -> bool {
        let machine = &*self.machine;
        machine.options.mode == Mode::Lazy
            && !machine.agenda.deferred.has_failed
            && machine.pipeline.is_last(call.context.stage)
            && self.is_for_another_element(call)
    }

    pub(super) fn defer_if_captured(&mut self, unit: UnitId, call: BodyCall<'_>) {
        if !call.context.is_direct {
            self.machine.agenda.deferred.waiting.push(unit);
            // It may stand for any amount of output.
            self.machine.meter.carry(self.lasting_weight());
        }
    }

    /// Runs deferred calls until the meter reaches `until`. The stage must be up to date.
    pub(super) fn run_deferred(&mut self, until: u64) -> Result<()> {
        while let Some(&unit) = self.machine.agenda.deferred.waiting.last() {
            // Its id may be another unit's by now.
            if !self.is_deferred(unit) {
                self.machine.agenda.deferred.waiting.pop();
            } else if self.machine.meter.steps() >= until {
                break;
            } else if let Err(error) = self.open(unit, false) {
                // A global's error counts only if it is still used: then evaluating it fails.
                let global = self.global_of(unit).filter(|_| error.kind() != ErrorKind::Cancelled);
                match global.map(|global| self.machine.recorder.units()[global].task()) {
                    Some(&Task::Global(stage, name)) => {
                        self.machine.runtime().forget_global(stage, name);
                        break;
                    }
                    _ => return Err(error),
                }
            }
        }
        Ok(())
    }

    fn open_suspended(&mut self, unit: UnitId, is_hurried: bool) -> Result<()> {
        if !self.is_deferred(unit) {
            return self.force(unit);
        }
        let global = self.global_of(unit);
        let deferred = &mut self.machine.agenda.deferred;
        let was_hurried = deferred.is_hurried;
        deferred.is_hurried |= is_hurried;
        deferred.unfinished_globals.extend(global);
        let result = self.force(unit);
        let deferred = &mut self.machine.agenda.deferred;
        deferred.is_hurried = was_hurried;
        deferred.unfinished_globals.pop_if(|_| global.is_some());
        deferred.has_failed |= result.as_ref().is_err_and(|e| e.kind() != ErrorKind::Cancelled);
        result
    }

    fn is_deferred(&self, unit: UnitId) -> bool {
        let unit = &self.machine.recorder.units()[unit];
        unit.state() == State::Suspended
            && unit.invocation().is_some_and(|call| !call.context.is_direct)
    }

    fn global_of(&self, unit: UnitId) -> Option<UnitId> {
        let units = self.machine.recorder.units();
        let top = units.ancestors_or_self(unit).last();
        top.filter(|&top| matches!(units[top].task(), Task::Global(..)))
    }
}
