//! Function calls as units.
//!
//! Why the result equals a fresh run: a function's value, like a template's output, depends only on
//! its inputs and reads. But no hole can stand for it, so its caller runs again whenever it changes.
//! Children are cleaned in order, so that happens before any later child can use the old value.

use super::Scheduler;
use super::call::invocation;
use crate::compile::Program;
use crate::fragment::{Value, is_same_value};
use crate::machine::Machine;
use crate::record::{Cause, FunctionCall, Invocation, State, Task, UnitId};
use crate::run::{BodyCall, Returned, run_function};
use recto_tree::Result;

impl Scheduler<'_> {
    pub fn call_function(&mut self, program: &Program, call: BodyCall<'_>) -> Result<Returned> {
        if !self.keeps_units() {
            return run_function(self.machine.runtime(), program, call);
        }
        if let Some(unit) = self.claim(call) {
            if let Some(returned) = self.reuse_function(unit, call)? {
                return Ok(returned);
            }
            self.dissolve(unit);
        }
        let called_as = call.context.path;
        let call = self.with_unused_path(call);
        let start = self.begin();
        let result = run_function(self.machine.runtime(), program, call);
        let steps = self.end(start);
        let returned = result?;
        if steps >= self.machine.options.granularity
            && self.can_keep(call)
            && self.is_lasting(&returned.value)
        {
            let invocation = invocation(call, called_as, returned.focus_reads);
            let result = Some(returned.value.clone());
            let task = Task::Function(Box::new(FunctionCall { invocation, result }));
            let unit = self.machine.recorder.add_unit(task, State::Clean);
            self.store(unit, start, steps);
            self.machine.recorder.add_child(unit);
        }
        Ok(returned)
    }

    pub(super) fn perform_function(&mut self, unit: UnitId, old: Invocation) -> Result<()> {
        let program = self.machine.pipeline.program(old.context.stage).clone();
        let call = BodyCall { body: &old.body, context: old.context, arguments: &old.arguments };
        let transient = self.machine.runtime().transient_count();
        let returned = run_function(self.machine.runtime(), &program, call)?;
        let new = Some(returned.value).filter(|value| self.is_lasting(value));
        self.machine.runtime().release_transient(transient);
        self.note_focus_reads(unit, returned.focus_reads);

        let Machine { recorder, forest, .. } = self.machine;
        let ran_at = recorder.units()[unit].ran_at();
        let Task::Function(call) = recorder.task_mut(unit) else { return Ok(()) };
        let is_same = call.result.as_ref().zip(new.as_ref()).is_some_and(|(old, new)| {
            is_same_value(old, new) && !forest.is_any_displaced(new.nodes(), ran_at)
        });
        call.result = new;
        if !is_same {
            recorder.invalidate_caller(unit, Cause::Output);
        }
        Ok(())
    }

    /// `None` if the value cannot be kept, so that the caller must run the function itself.
    fn reuse_function(&mut self, unit: UnitId, call: BodyCall<'_>) -> Result<Option<Returned>> {
        if self.kept_result(unit).is_none() {
            return Ok(None);
        }
        self.give_inputs(unit, call);
        let outcome = self.clean(unit).map(|()| self.kept_result(unit));
        // After a failure it stays a child, so that the next try finds its work.
        if !matches!(outcome, Ok(None)) {
            self.machine.recorder.add_child(unit);
        }
        outcome
    }

    fn kept_result(&self, unit: UnitId) -> Option<Returned> {
        let Task::Function(call) = self.machine.recorder.units()[unit].task() else { return None };
        Some(Returned { value: call.result.clone()?, focus_reads: call.invocation.focus_reads })
    }

    fn is_lasting(&self, value: &Value) -> bool {
        !self.machine.forest.is_any_transient(value.nodes())
    }
}
