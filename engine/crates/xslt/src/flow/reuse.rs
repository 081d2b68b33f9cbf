//! What happens at a call: an old unit is reused, or the call is suspended, or it runs and is then
//! kept as a unit or folded into its caller.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::forest::Role;
use super::fragment::{Argument, Item, Value, is_same_value};
use super::machine::Machine;
use super::observe::Cause;
use super::unit::{Context, FocusReads, Invocation, State, Task, UnitId};
use crate::compile::{Body, Program, Site};
use recto_tree::Result;
use recto_xpath::Node;

/// Edits fall inside elements, so the call for an element is a unit at this fraction of a grain.
/// Otherwise a key press in a short paragraph would run its whole section again.
const ELEMENTS_IN_A_GRAIN: u64 = 4;

/// The same inside a variable. Stylesheets format one title into many variables, and a unit for
/// each would make the record larger than the trees.
const CAPTURED_ELEMENTS_IN_A_GRAIN: u64 = 2;

/// In a long list smaller calls are kept too, or an edit to one would run them all again. This is
/// how many grains a list's folded calls may add up to.
const LIST_GRAINS: u64 = 4;

/// How far a lazy unit runs at most before it leaves the rest of its calls suspended.
const LAZY_GRAINS: u64 = 4;
const LAZY_DEPTH: u32 = 24;

/// A call about to be made.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub body: &'a Arc<Body>,
    pub context: Context,
    pub arguments: &'a [Argument],
}

/// The old children of the unit that is running again, until they are claimed.
#[derive(Default)]
pub struct Reusable {
    by_node: FxHashMap<Node, SmallVec<[UnitId; 2]>>,
    trees: Vec<UnitId>,
}

impl Reusable {
    pub fn new(machine: &Machine, children: &[UnitId]) -> Self {
        let mut reusable = Self::default();
        for &child in children {
            match &machine.units[child].task {
                Task::Body(old) => {
                    reusable.by_node.entry(old.context.node).or_default().push(child)
                }
                _ => reusable.trees.push(child),
            }
        }
        reusable
    }

    pub fn unclaimed(self) -> impl Iterator<Item = UnitId> {
        self.by_node.into_values().flatten().chain(self.trees)
    }
}

impl<'a> Call<'a> {
    /// The arguments that the body has parameters for. The built-in rule passes on all.
    pub fn inputs(self) -> impl Iterator<Item = &'a Argument> + Clone {
        let body = self.body;
        self.arguments.iter().filter(move |(name, _)| {
            body.site == Site::default()
                || body.parameters.iter().any(|parameter| parameter.0 == *name)
        })
    }

    fn nodes(self) -> impl Iterator<Item = Node> {
        let held = |argument: &'a Argument| match &argument.1 {
            Value::Nodes(nodes) => &nodes[..],
            _ => &[],
        };
        self.inputs().flat_map(held).copied().chain([self.context.node])
    }

    fn invocation(self, focus_reads: FocusReads) -> Invocation {
        let arguments = self.inputs().cloned().collect();
        Invocation { body: self.body.clone(), context: self.context, arguments, focus_reads }
    }
}

impl Machine {
    /// Adds a call's output to the running code's, and says what it read of its focus.
    #[inline]
    pub fn call(&mut self, program: &Program, call: Call<'_>) -> Result<FocusReads> {
        match self.is_live || self.lazy_since.is_some() {
            true => self.call_as_unit(program, call),
            false => self.run_or_recall(program, call),
        }
    }

    fn call_as_unit(&mut self, program: &Program, call: Call<'_>) -> Result<FocusReads> {
        if let Some(unit) = self.claim(call) {
            return self.reuse(unit, call);
        }
        if self.should_suspend(call) {
            // It is not known yet what it will read.
            let focus_reads = FocusReads { node: true, position: true, size: true };
            let unit = self.units.add(Task::Body(call.invocation(focus_reads)), State::Suspended);
            self.add_child(unit);
            return Ok(focus_reads);
        }
        if !self.is_live {
            return self.run_or_recall(program, call);
        }
        let marks = self.begin();
        let result = self.run_or_recall(program, call);
        let steps = self.end(marks);
        let focus_reads = result?;
        let siblings = if call.context.shares_focus { 1 } else { u64::from(call.context.size) };
        let grain = self.options.grain;
        let least = match (self.is_for_another_element(call), call.context.is_direct) {
            (true, true) => grain / ELEMENTS_IN_A_GRAIN,
            (true, false) => grain / CAPTURED_ELEMENTS_IN_A_GRAIN,
            (false, _) => grain,
        };
        if (steps >= least || steps * siblings >= LIST_GRAINS * grain) && self.can_keep(call) {
            let unit = self.units.add(Task::Body(call.invocation(focus_reads)), State::Clean);
            self.store(unit, marks, steps);
            self.add_child(unit);
        }
        Ok(focus_reads)
    }

    /// The old unit that keeps the temporary tree with this identity.
    pub fn claim_tree(&mut self, identity: u64) -> Option<UnitId> {
        let is_it = |&unit: &UnitId| matches!(self.units[unit].task, Task::Tree(_, other) if other == identity);
        let index = self.reusable.trees.iter().position(is_it)?;
        Some(self.reusable.trees.swap_remove(index))
    }

    /// The old child that made this same call, or else one that had the same inputs.
    fn claim(&mut self, call: Call<'_>) -> Option<UnitId> {
        let candidates = self.reusable.by_node.get(&call.context.node)?;
        let has_path = |&unit: &UnitId| matches!(&self.units[unit].task, Task::Body(old) if old.context.path == call.context.path);
        let index = (candidates.iter().position(has_path))
            .or_else(|| candidates.iter().position(|&unit| self.has_inputs(unit, call)))
            .filter(|_| self.can_keep(call))?;
        Some(self.reusable.by_node.get_mut(&call.context.node)?.remove(index))
    }

    /// An old unit whose inputs differ runs again in place, so that its own children can be reused.
    fn reuse(&mut self, unit: UnitId, call: Call<'_>) -> Result<FocusReads> {
        let is_same = self.has_inputs(unit, call);
        if let Task::Body(old) = &mut self.units[unit].task {
            match is_same {
                true => old.context = call.context,
                false => *old = call.invocation(old.focus_reads),
            }
        }
        if !is_same {
            self.invalidate(unit, Cause::Inputs);
        }
        self.add_child(unit);
        self.steps += 1;
        // Nothing will look into direct output, so it can wait until the caller is done.
        if !call.context.is_direct {
            self.force(unit)?;
            self.clean(unit)?;
        }
        Ok(match &self.units[unit].task {
            Task::Body(invocation) => invocation.focus_reads,
            _ => FocusReads::default(),
        })
    }

    fn has_inputs(&self, unit: UnitId, call: Call<'_>) -> bool {
        let unit = &self.units[unit];
        let Task::Body(old) = &unit.task else { return false };
        let was = old.context;
        let is = call.context;
        Arc::ptr_eq(&old.body, call.body)
            && (was.rule, was.is_direct) == (is.rule, is.is_direct)
            && (!old.focus_reads.position || was.position == is.position)
            && (!old.focus_reads.size || was.size == is.size)
            && old.arguments.len() == call.inputs().count()
            && old
                .arguments
                .iter()
                .zip(call.inputs())
                .all(|(a, b)| a.0 == b.0 && is_same_value(&a.1, &b.1))
            && !call.nodes().any(|node| self.forest.is_displaced(node, unit.ran_at))
    }

    /// A unit outlives the running template, so it cannot hold nodes that do not.
    fn can_keep(&self, call: Call<'_>) -> bool {
        self.returns.is_empty()
            && call.nodes().all(|node| self.forest[node.tree].role != Role::Transient)
    }

    /// Listing an element's children runs the unit of each, so those must soon leave the elements
    /// inside to later. Other calls are mostly small helpers, which would be units in vain.
    fn should_suspend(&self, call: Call<'_>) -> bool {
        let Some((steps, depth)) = self.lazy_since.filter(|_| call.context.is_direct) else {
            return false;
        };
        let allowed = match self.is_for_another_element(call) {
            true => self.options.grain / ELEMENTS_IN_A_GRAIN,
            false => self.options.grain * LAZY_GRAINS,
        };
        (self.steps > steps + allowed || call.context.depth > depth + LAZY_DEPTH)
            && self.can_keep(call)
    }

    fn is_for_another_element(&self, call: Call<'_>) -> bool {
        let Context { node, shares_focus, .. } = call.context;
        !shares_focus && self.forest[node.tree].tree.is_element(node.id)
    }

    fn add_child(&mut self, unit: UnitId) {
        self.children.push(unit);
        self.out.push(Item::Hole(unit));
    }
}
