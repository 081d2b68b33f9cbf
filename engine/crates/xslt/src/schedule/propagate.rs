//! Bringing dirty units up to date.
//!
//! Why the result equals a fresh run: a body's output is a function of its inputs and its reads. An
//! edit dirties every unit whose reads it affects. Units are then cleaned from the top down and in
//! the order in which they ran, so a unit runs again only after its parent has either confirmed its
//! inputs or replaced them, and after every unit whose output it can look at. Whatever that changes
//! lies later in the same order.

use std::mem;

use super::reusable::Reusable;
use super::{CallStart, Scheduler};
use crate::inspect;
use crate::limits::with_stack;
use crate::machine::Machine;
use crate::options::Mode;
use crate::record::{Invocation, State, Task, UnitId};
use crate::run::{BodyCall, Context, run_body, run_stage};
use recto_tree::{ErrorKind, Name, NodeId, Result};
use recto_xpath::Node;

impl Scheduler<'_> {
    /// Brings a unit and everything below it up to date.
    pub fn clean(&mut self, unit: UnitId) -> Result<()> {
        loop {
            match self.state(unit) {
                State::Dirty => self.run_unit(unit)?,
                State::Suspect => {
                    if let Some(child) = self.machine.recorder.next_suspect(unit, 0) {
                        with_stack(|| self.clean(child))
                            .inspect_err(|_| self.machine.recorder.requeue(child))?;
                    }
                }
                _ => return Ok(()),
            }
        }
    }

    /// Runs a unit if it is suspended.
    #[inline]
    pub fn force(&mut self, unit: UnitId) -> Result<()> {
        if self.state(unit) != State::Suspended {
            return Ok(());
        }
        self.run_unit(unit)?;
        // It may have kept children from a run that failed, and those may be out of date by now.
        self.clean(unit).inspect_err(|_| self.machine.recorder.requeue(unit))
    }

    /// Cleans a stage's keys and globals, then its templates, until nothing is left to do. A lazy
    /// result may be left partly out of date.
    pub(super) fn propagate(&mut self, stage: u8) -> Result<()> {
        let root = self.machine.pipeline.root(stage);
        let is_lazy =
            self.machine.options.mode == Mode::Lazy && self.machine.pipeline.is_last(stage);
        // A later stage's globals read this stage's result, so they wait for it.
        let is_due = |task: &Task| !matches!(*task, Task::Global(later, _) if later > stage);
        loop {
            self.refresh_keys()?;
            if let Some(unit) = self.machine.recorder.next_dirty_root(is_due) {
                if let Task::Global(stage, name) = *self.machine.recorder.units()[unit].task() {
                    self.refresh_global(unit, stage, name)?;
                }
            } else if !self.state(root).is_out_of_date() {
                return Ok(());
            } else if is_lazy {
                self.clean_a_slice(root)?;
                if self.state(root).is_out_of_date() {
                    return Ok(());
                }
            } else {
                self.clean(root)?;
            }
        }
    }

    /// Runs a unit, for the first time or again. If it fails, it keeps the work that was done and
    /// waits to be run as before.
    pub(super) fn run_unit(&mut self, unit: UnitId) -> Result<()> {
        let waiting = self.state(unit);
        let old_children = self.machine.recorder.start_run(unit);
        inspect::note_rerun(self.machine, unit);

        // This may be in the middle of other code, of whose state the unit must see nothing.
        let Machine { agenda, interpreter, recorder, .. } = self.machine;
        let reusable = Reusable::new(recorder.units(), &old_children);
        let outer_reusable = mem::replace(&mut agenda.reusable, reusable);
        let outer_lazy_since = agenda.lazy_since.take();
        let outer_unit = agenda.running.replace(unit);
        let was_in_key = mem::take(&mut agenda.is_in_key);
        let interrupted = interpreter.interrupt();

        let start = self.begin();
        let result = with_stack(|| self.perform(unit, waiting));
        let steps = self.end(start);

        let Machine { agenda, interpreter, recorder, .. } = self.machine;
        let unclaimed = mem::replace(&mut agenda.reusable, outer_reusable).unclaimed();
        agenda.lazy_since = outer_lazy_since;
        agenda.running = outer_unit;
        agenda.is_in_key = was_in_key;
        interpreter.resume(interrupted);

        if result.is_ok() {
            self.store(unit, start, steps);
            let Machine { recorder, forest, .. } = self.machine;
            unclaimed.for_each(|child| recorder.drop_unit(child, forest));
        } else {
            interpreter.discard_output(start.output);
            recorder.abandon_run(unit, start.record, waiting, unclaimed);
        }
        result
    }

    /// Moves what a call left on the stacks into its unit.
    pub(super) fn store(&mut self, unit: UnitId, start: CallStart, steps: u64) {
        let Machine { meter, results, recorder, interpreter, forest, .. } = self.machine;
        meter.assign_to_unit(steps);
        results.count_unit_run();
        recorder.store(unit, start.record, meter.weight_since(start.weight), forest);

        // Output that came out the same stops the change from spreading.
        let old = recorder.units()[unit].output();
        if old.is_some_and(|old| **old == *interpreter.output_from(start.output)) {
            return interpreter.discard_output(start.output);
        }
        let new = interpreter.take_output(start.output);
        if let Some(old) = recorder.replace_output(unit, new.clone()) {
            self.machine.reconciler().output_changed(unit, &old, &new);
        }
    }

    #[inline]
    pub(super) fn state(&self, unit: UnitId) -> State {
        self.machine.recorder.units()[unit].state()
    }

    fn perform(&mut self, unit: UnitId, waiting: State) -> Result<()> {
        self.refresh_focus(unit);
        match *self.machine.recorder.units()[unit].task() {
            Task::Stage(stage) => {
                let node = Node::new(self.machine.pipeline.input(stage), NodeId::ROOT);
                let context = Context { is_direct: true, ..Context::start(stage, node, 0) };
                self.allow_suspending(context, waiting);
                run_stage(self.machine.runtime(), context)
            }
            Task::Body(ref invocation) => self.perform_body(unit, invocation.clone(), waiting),
            Task::Function(ref call) => self.perform_function(unit, call.invocation.clone()),
            Task::Segment(_) => self.perform_segment(unit, waiting),
            Task::Global(stage, name) => {
                let root = Node::new(self.machine.pipeline.input(stage), NodeId::ROOT);
                self.allow_suspending(Context::start(stage, root, 0), waiting);
                self.machine.runtime().evaluate_global(stage, name)
            }
            Task::Tree(tree, _) => {
                self.machine.reconciler().reconcile(tree)?;
                self.refresh_keys()
            }
            Task::KeyEntry(..) | Task::Order(..) | Task::None => Ok(()),
        }
    }

    fn perform_body(&mut self, unit: UnitId, old: Invocation, waiting: State) -> Result<()> {
        let program = self.machine.pipeline.program(old.context.stage).clone();
        self.allow_suspending(old.context, waiting);
        let call = BodyCall { body: &old.body, context: old.context, arguments: &old.arguments };
        let focus_reads = run_body(self.machine.runtime(), &program, call)?;
        self.note_focus_reads(unit, focus_reads);
        Ok(())
    }

    /// Brings a global up to date before its readers run. If that fails it is forgotten, so that
    /// the error counts only if something still uses it.
    fn refresh_global(&mut self, unit: UnitId, stage: u8, name: Name) -> Result<()> {
        match self.clean(unit) {
            Err(error) if error.kind() == ErrorKind::Cancelled => {
                self.machine.recorder.requeue(unit);
                return Err(error);
            }
            Err(_) => self.machine.runtime().forget_global(stage, name),
            Ok(()) => {}
        }
        Ok(())
    }
}
