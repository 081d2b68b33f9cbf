//! What happens at a call: an old unit is reused, or the call is suspended, or it runs and is then
//! kept as a unit or folded into its caller.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Scheduler;
use crate::compile::Program;
use crate::forest::Role;
use crate::fragment::{Element, Item, is_same_value};
use crate::machine::Machine;
use crate::record::{Cause, Invocation, State, Task, UnitId, Units};
use crate::run::{BodyCall, Context, FocusReads};
use recto_tree::{NodeId, Result};
use recto_xpath::{Node, TreeId};

/// Edits fall inside elements, so the call for an element is a unit at the granularity divided by
/// this. Otherwise a key press in a short paragraph would run its whole section again.
pub(super) const ELEMENT_DIVISOR: u64 = 4;

/// The same inside a variable. Stylesheets format one title into many variables, and a unit for
/// each would make the record larger than the trees.
const CAPTURED_ELEMENT_DIVISOR: u64 = 2;

/// In a long list smaller calls are kept too, or an edit to one would run them all again. This is
/// what a list's folded calls may cost together, as a multiple of the granularity.
const MAX_FOLDED_LIST: u64 = 4;

/// A local temporary tree that cost this multiple of the granularity is kept and patched. A cheaper
/// one is made again by the unit that uses it.
const MIN_KEPT_TREE: u64 = 16;

/// The old children of the unit that is running again, until they are claimed.
#[derive(Default)]
pub(super) struct Reusable {
    by_node: FxHashMap<Node, SmallVec<[UnitId; 2]>>,
    trees: Vec<UnitId>,
}

impl Reusable {
    pub fn new(units: &Units, children: &[UnitId]) -> Self {
        let mut reusable = Self::default();
        for &child in children {
            match units[child].invocation() {
                Some(old) => reusable.by_node.entry(old.context.node).or_default().push(child),
                None => reusable.trees.push(child),
            }
        }
        reusable
    }

    pub fn unclaimed(self) -> impl Iterator<Item = UnitId> {
        self.by_node.into_values().flatten().chain(self.trees)
    }
}

impl Scheduler<'_> {
    /// Adds a call's output to the running code's, and says what it read of its focus.
    #[inline]
    pub fn call(&mut self, program: &Program, call: BodyCall<'_>) -> Result<FocusReads> {
        match self.machine.recorder.is_live() || self.machine.agenda.lazy_since.is_some() {
            true => self.call_as_unit(program, call),
            false => self.machine.runtime().run_or_recall(program, call),
        }
    }

    /// The tree for a variable's content, if it is to have one that outlives the running template.
    /// `steps` is what the content cost, or `None` for a top-level variable.
    pub fn lasting_tree(
        &mut self,
        items: &[Item],
        identity: u64,
        steps: Option<u64>,
    ) -> Result<Option<TreeId>> {
        let Machine { agenda, recorder, forest, options, .. } = self.machine;
        let root = || Element::root(items.into());
        if !recorder.is_live() {
            let add = || forest.add_constructed(root(), Role::Temporary(None), identity);
            return Ok(steps.is_none().then(add));
        }
        let old =
            agenda.reusable.trees.iter().enumerate().find_map(|(index, &unit)| {
                match *recorder.units()[unit].task() {
                    Task::Tree(tree, other) if other == identity => Some((index, tree)),
                    _ => None,
                }
            });
        if let Some((index, tree)) = old {
            let unit = agenda.reusable.trees.swap_remove(index);
            recorder.add_child(unit);
            let entry = &mut forest[tree];
            if entry.made_from(NodeId::ROOT).is_some_and(|old| *old.items != *items) {
                entry.replace_made_from(NodeId::ROOT, root());
                entry.mark_stale(NodeId::ROOT);
                recorder.invalidate(unit, Cause::Inputs);
            }
            return self.clean(unit).map(|()| Some(tree));
        }
        if steps.is_some_and(|steps| steps < MIN_KEPT_TREE * options.granularity) {
            return Ok(None);
        }
        let tree = forest.add_constructed(root(), Role::Temporary(None), identity);
        let unit = recorder.add_unit(Task::Tree(tree, identity), State::Clean);
        recorder.add_child(unit);
        forest[tree].keep_up_with(unit, recorder.tick());
        Ok(Some(tree))
    }

    fn call_as_unit(&mut self, program: &Program, call: BodyCall<'_>) -> Result<FocusReads> {
        if let Some(unit) = self.claim(call) {
            return self.reuse(unit, call);
        }
        if self.should_suspend(call) {
            // It is not known yet what it will read.
            let focus_reads = FocusReads { node: true, position: true, size: true };
            let task = Task::Body(invocation(call, focus_reads));
            let unit = self.machine.recorder.add_unit(task, State::Suspended);
            self.add_child(unit);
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
            let task = Task::Body(invocation(call, focus_reads));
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
    fn claim(&mut self, call: BodyCall<'_>) -> Option<UnitId> {
        let candidates = self.machine.agenda.reusable.by_node.get(&call.context.node)?;
        let has_path = |&unit: &UnitId| {
            let old = self.machine.recorder.units()[unit].invocation();
            old.is_some_and(|old| old.context.path == call.context.path)
        };
        let index = (candidates.iter().position(has_path))
            .or_else(|| candidates.iter().position(|&unit| self.has_inputs(unit, call)))
            .filter(|_| self.can_keep(call))?;
        Some(self.machine.agenda.reusable.by_node.get_mut(&call.context.node)?.remove(index))
    }

    /// An old unit whose inputs differ runs again in place, so that its own children can be reused.
    fn reuse(&mut self, unit: UnitId, call: BodyCall<'_>) -> Result<FocusReads> {
        let is_same = self.has_inputs(unit, call);
        if let Some(old) = self.machine.recorder.invocation_mut(unit) {
            match is_same {
                // What it did not read, such as its position, may differ, and a later run may read it.
                true => old.context = call.context,
                false => *old = invocation(call, old.focus_reads),
            }
        }
        if !is_same {
            self.machine.recorder.invalidate(unit, Cause::Inputs);
        }
        self.add_child(unit);
        self.machine.meter.add(1);
        // Nothing will look into direct output, so it can wait until the caller is done.
        if !call.context.is_direct {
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
            && (!old.focus_reads.position || was.position == is.position)
            && (!old.focus_reads.size || was.size == is.size)
            && old.arguments.len() == call.inputs().count()
            && (old.arguments.iter().zip(call.inputs()))
                .all(|(a, b)| a.0 == b.0 && is_same_value(&a.1, &b.1))
            && !call.nodes().any(|node| self.machine.forest.is_displaced(node, unit.ran_at()))
    }

    /// A unit outlives the running template, so it cannot hold nodes that do not. Nor can it give a
    /// function's result.
    pub(super) fn can_keep(&self, call: BodyCall<'_>) -> bool {
        !self.machine.interpreter.is_in_function()
            && !call.nodes().any(|node| self.machine.forest[node.tree].is_transient())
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

fn invocation(call: BodyCall<'_>, focus_reads: FocusReads) -> Invocation {
    let arguments = call.inputs().cloned().collect();
    Invocation { body: call.body.clone(), context: call.context, arguments, focus_reads }
}
