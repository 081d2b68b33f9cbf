//! What happens at a call: an old unit is reused, or the call is suspended, or it runs and is then
//! kept as a unit or folded into its caller.
//!
//! A call's path gives the temporary trees that it makes their identities, so no two calls may have
//! the same. A unit that another call takes over keeps its path, as all that it has made depends on
//! that. The call that first made it then gets a different one.

use std::sync::Arc;

use super::Scheduler;
use crate::compile::Program;
use crate::fragment::is_same_value;
use crate::record::{Cause, Invocation, State, Task, UnitId};
use crate::run::{BodyCall, Context, FocusReads};
use recto_tree::Result;

/// Edits fall inside elements, so the call for an element is a unit at the granularity divided by
/// this. Otherwise a key press in a short paragraph would run its whole section again.
pub(super) const ELEMENT_DIVISOR: u64 = 4;

/// The same inside a variable. Stylesheets format one title into many variables, and a unit for
/// each would make the record larger than the trees.
const CAPTURED_ELEMENT_DIVISOR: u64 = 2;

/// In a long list smaller calls are kept too, or an edit to one would run them all again. This is
/// what a list's folded calls may cost together, as a multiple of the granularity.
const MAX_FOLDED_LIST: u64 = 4;

impl Scheduler<'_> {
    /// Adds a call's output to the running code's, and says what it read of its focus.
    #[inline]
    pub fn call(&mut self, program: &Program, call: BodyCall<'_>) -> Result<FocusReads> {
        match self.keeps_units() || self.machine.agenda.lazy_since.is_some() {
            true => self.call_as_unit(program, call),
            false => self.machine.runtime().run_or_recall(program, call),
        }
    }

    /// Whether what the running code calls may become a unit.
    #[inline]
    pub fn keeps_units(&self) -> bool {
        self.machine.recorder.is_live() && !self.machine.agenda.is_in_key
    }

    fn call_as_unit(&mut self, program: &Program, call: BodyCall<'_>) -> Result<FocusReads> {
        if let Some(unit) = self.claim(call) {
            return self.reuse(unit, call);
        }
        let called_as = call.context.path;
        let call = self.with_unused_path(call);
        if self.should_suspend(call) {
            // It is not known yet what it will read. A list gives it its own focus anew in any case.
            let focus_reads =
                if call.context.shares_focus { FocusReads::ALL } else { FocusReads::default() };
            let task = Task::Body(invocation(call, called_as, focus_reads));
            let unit = self.machine.recorder.add_unit(task, State::Suspended);
            self.add_child(unit);
            self.defer_if_captured(unit, call);
            return Ok(focus_reads);
        }
        if !self.machine.recorder.is_live() {
            return self.machine.runtime().run_or_recall(program, call);
        }
        let start = self.begin();
        let result = self.machine.runtime().run_or_recall(program, call);
        let steps = self.end(start);
        let focus_reads = result?;
        if self.is_worth_a_unit(call, steps) && self.can_keep(call) {
            let task = Task::Body(invocation(call, called_as, focus_reads));
            let unit = self.machine.recorder.add_unit(task, State::Clean);
            self.store(unit, start, steps);
            self.add_child(unit);
        }
        Ok(focus_reads)
    }

    #[inline]
    fn is_worth_a_unit(&self, call: BodyCall<'_>, steps: u64) -> bool {
        let granularity = self.machine.options.granularity;
        let least = match (self.is_for_another_element(call), call.context.is_direct) {
            (true, true) => granularity / ELEMENT_DIVISOR,
            (true, false) => granularity / CAPTURED_ELEMENT_DIVISOR,
            (false, _) => granularity,
        };
        let list_length = if call.context.shares_focus { 1 } else { u64::from(call.context.size) };
        steps >= least || steps * list_length >= MAX_FOLDED_LIST * granularity
    }

    /// The old child that made this same call, or else one that had the same inputs.
    #[inline]
    pub(super) fn claim(&mut self, call: BodyCall<'_>) -> Option<UnitId> {
        let candidates = self.machine.agenda.reusable.calls.get(&call.context.node)?;
        let made_it = |&unit: &UnitId| {
            let old = self.machine.recorder.units()[unit].invocation();
            old.is_some_and(|old| old.called_as == call.context.path)
        };
        let index = (candidates.iter().position(made_it))
            .or_else(|| candidates.iter().position(|&unit| self.has_inputs(unit, call)))?;
        let can_keep = self.can_keep(call);
        let reusable = &mut self.machine.agenda.reusable;
        let unit = reusable.calls.get_mut(&call.context.node)?.remove(index);
        if !can_keep {
            // The call is about to run under this unit's path, so no other may take the unit.
            reusable.spare.push(unit);
        }
        can_keep.then_some(unit)
    }

    #[inline]
    pub(super) fn with_unused_path<'c>(&self, mut call: BodyCall<'c>) -> BodyCall<'c> {
        call.context.path = self.machine.recorder.unused_path(call.context.path);
        call
    }

    /// Makes an old unit stand for `call`. One whose inputs differ will run again in place, so that
    /// its own children can be reused.
    pub(super) fn give_inputs(&mut self, unit: UnitId, call: BodyCall<'_>) {
        let is_same = self.has_inputs(unit, call);
        let recorder = &mut self.machine.recorder;
        let Some(old) = recorder.invocation_mut(unit) else { return };
        let path = old.context.path;
        let has_moved = old.called_as != call.context.path;
        if !is_same {
            *old = invocation(call, path, old.focus_reads);
        }
        // What it did not read, such as its position, may differ, and a later run may read it.
        old.context = Context { path, ..call.context };
        old.called_as = call.context.path;
        if has_moved {
            recorder.note_moved_path(path);
        }
        if !is_same {
            recorder.invalidate(unit, Cause::Inputs);
        }
        self.machine.meter.add(1);
        self.machine.meter.carry(recorder.units()[unit].weight());
    }

    /// Notes what a unit that has just run read of its focus.
    pub(super) fn note_focus_reads(&mut self, unit: UnitId, reads: FocusReads) {
        let segment = self.segment_of(unit);
        let recorder = &mut self.machine.recorder;
        let Some(invocation) = recorder.invocation_mut(unit) else { return };
        let earlier = std::mem::replace(&mut invocation.focus_reads, reads);
        let shares_focus = invocation.context.shares_focus;
        if let Some(Task::Segment(segment)) = segment.map(|segment| recorder.task_mut(segment)) {
            segment.focus_reads = segment.focus_reads.or(reads);
        } else if shares_focus && reads.adds_inputs_to(earlier) {
            // The caller has not been counting the focus that it passed on as an input.
            recorder.invalidate_caller(unit, Cause::Inputs);
        }
    }

    fn reuse(&mut self, unit: UnitId, call: BodyCall<'_>) -> Result<FocusReads> {
        self.give_inputs(unit, call);
        self.add_child(unit);
        if self.state(unit) == State::Suspended && self.can_defer(call) {
            self.defer_if_captured(unit, call);
        } else if !call.context.is_direct {
            // Nothing will look into direct output, so only that can wait until the caller is done.
            self.force(unit)?;
            self.clean(unit)?;
        }
        let invocation = self.machine.recorder.units()[unit].invocation();
        Ok(invocation.map_or_else(FocusReads::default, |invocation| invocation.focus_reads))
    }

    fn has_inputs(&self, unit: UnitId, call: BodyCall<'_>) -> bool {
        let unit = &self.machine.recorder.units()[unit];
        let Some(old) = unit.invocation() else { return false };
        let was = old.context;
        let is = call.context;
        Arc::ptr_eq(&old.body, call.body)
            && was.rule == is.rule
            && was.is_direct == is.is_direct
            && old.focus_reads.are_same(was.place_in_list(), is.place_in_list())
            && old.arguments.len() == call.inputs().count()
            && (old.arguments.iter().zip(call.inputs()))
                .all(|(a, b)| a.0 == b.0 && is_same_value(&a.1, &b.1))
            && !call.nodes().any(|node| self.machine.forest.is_displaced(node, unit.ran_at()))
    }

    /// A unit outlives the running template, so it cannot hold nodes that do not.
    pub(super) fn can_keep(&self, call: BodyCall<'_>) -> bool {
        !call.nodes().any(|node| self.machine.forest[node.tree].is_transient())
    }

    #[inline]
    pub(super) fn is_for_another_element(&self, call: BodyCall<'_>) -> bool {
        let Context { node, shares_focus, .. } = call.context;
        !shares_focus && self.machine.forest[node.tree].tree().is_element(node.id)
    }

    fn add_child(&mut self, unit: UnitId) {
        self.machine.recorder.add_child(unit);
        self.machine.interpreter.push_hole(unit);
    }
}

pub(super) fn invocation(
    call: BodyCall<'_>,
    called_as: u64,
    focus_reads: FocusReads,
) -> Invocation {
    let arguments = call.inputs().cloned().collect();
    Invocation { body: call.body.clone(), context: call.context, arguments, focus_reads, called_as }
}
