//! Leaving work for later: suspending calls, and spreading an edit's effects over several updates,
//! starting near the reader.
//!
//! Units whose output goes straight to the result can be cleaned in any order, and left for later:
//! nothing looks into them. One that runs out of order may have inputs that are about to be
//! replaced. It then runs again, so only its errors must not be believed.

use std::mem;

use super::call::ELEMENT_DIVISOR;
use super::{Agenda, Scheduler};
use crate::forest::SOURCE;
use crate::limits::with_stack;
use crate::options::Mode;
use crate::record::{State, UnitId};
use crate::run::{BodyCall, Context};
use recto_tree::{Edit, ErrorKind, NodeId, Result, Tree};

/// How much work one lazy update spends on what has changed, as a multiple of the granularity.
const SLICE: u64 = 200;

/// An update inside a long list costs a pass over it, here to number its entries and in the client
/// to lay it out. A slice may take this many steps for each entry, so that those passes stay a
/// fixed share of the work.
const SLICE_FOR_EACH_ENTRY: u64 = 8;

/// How far a lazy unit runs at most before it leaves the rest of its calls suspended: in steps, as
/// a multiple of the granularity, and in depth.
const MAX_EAGER_STEPS: u64 = 4;
const MAX_EAGER_DEPTH: u32 = 24;

/// Where a unit that may suspend its calls began.
#[derive(Clone, Copy)]
pub(super) struct LazyStart {
    steps: u64,
    depth: u32,
    /// Whether the unit is itself a deferred part of a variable's content.
    is_deferred: bool,
}

impl Agenda {
    /// Notes which source node is on the screen.
    pub fn look_at(&mut self, node: NodeId) {
        self.in_view = Some(node);
        self.longest_list = 0;
    }

    /// Notes where an edit that is about to be made will be. Its author is looking there.
    pub fn look_at_edit(&mut self, edit: &Edit, source: &Tree) {
        // The author waits for the next slice, so that one is short.
        self.longest_list = 0;
        self.in_view = match *edit {
            Edit::Insert { ref subtree, .. } => Some(subtree.top()),
            Edit::Remove { node } => source.previous_sibling(node).or(source.parent(node)),
            Edit::Attribute { element, .. } => Some(element),
            Edit::Move { node, .. } | Edit::Rename { node, .. } | Edit::Text { node, .. } => {
                Some(node)
            }
        };
    }
}

impl Scheduler<'_> {
    /// Lets a unit suspend its calls. An earlier stage is always lazy, since it may be endless. The
    /// last one is lazy only on its first pass, so that an edit's effects show whole.
    pub(super) fn allow_suspending(&mut self, context: Context, waiting: State) {
        let machine = &mut *self.machine;
        let is_lazy = !machine.pipeline.is_last(context.stage)
            || (waiting == State::Suspended
                && matches!(machine.options.mode, Mode::Lazy | Mode::OnDemand));
        let is_deferred = waiting == State::Suspended && !context.is_direct && context.depth > 0;
        let start = LazyStart { steps: machine.meter.steps(), depth: context.depth, is_deferred };
        machine.agenda.lazy_since = is_lazy.then_some(start);
    }

    /// Listing an element's children runs the unit of each, so those must soon leave the elements
    /// inside to later. Other calls are mostly small helpers, which would be units in vain.
    #[inline]
    pub(super) fn should_suspend(&self, call: BodyCall<'_>) -> bool {
        let agenda = &self.machine.agenda;
        let Some(start) = agenda.lazy_since else { return false };
        let is_captured = !call.context.is_direct;
        if is_captured && (agenda.deferred.is_hurried || !self.can_defer(call)) {
            return false;
        }
        let granularity = self.machine.options.granularity;
        let allowed = match self.is_for_another_element(call) {
            // Most variables are small and read at once. Only a pass is worth deferring.
            true if is_captured && !start.is_deferred => self.lasting_weight().into(),
            true => granularity / ELEMENT_DIVISOR,
            false => granularity * MAX_EAGER_STEPS,
        };
        let has_run_enough = self.machine.meter.steps() > start.steps + allowed
            || call.context.depth > start.depth + MAX_EAGER_DEPTH;
        has_run_enough && self.can_keep(call)
    }

    /// Cleans some of the last stage.
    pub(super) fn clean_a_slice(&mut self, root: UnitId) -> Result<()> {
        let entries = mem::take(&mut self.machine.agenda.longest_list) as u64;
        let slice = (SLICE * self.machine.options.granularity).max(SLICE_FOR_EACH_ENTRY * entries);
        let result = match self.clean_until(root, self.machine.meter.steps() + slice) {
            // Only a run in the proper order tells whether the error is real.
            Err(error) if error.kind() != ErrorKind::Cancelled => self.clean(root),
            result => result,
        };
        if !self.state(root).is_out_of_date() {
            self.machine.agenda.longest_list = 0;
        }
        result
    }

    /// The node that the reader is looking at, if it is still in the source.
    pub(super) fn in_view(&self) -> Option<NodeId> {
        self.machine
            .agenda
            .in_view
            .filter(|&node| self.machine.forest[SOURCE].tree().contains(node))
    }

    fn clean_until(&mut self, unit: UnitId, until: u64) -> Result<()> {
        let mut from = None;
        loop {
            match self.state(unit) {
                State::Dirty => {
                    self.run_unit(unit)?;
                    // It has other children now.
                    from = None;
                }
                State::Suspect if self.machine.meter.steps() > until => return Ok(()),
                State::Suspect => {
                    let list = &self.machine.recorder.units()[unit];
                    let entries = list.segment().map_or(list.child_count(), |segment| segment.size);
                    self.machine.agenda.longest_list =
                        self.machine.agenda.longest_list.max(entries);
                    let from = *from.get_or_insert_with(|| self.first_in_view(unit));
                    let Some(child) = self.machine.recorder.next_suspect(unit, from) else {
                        continue;
                    };
                    let result = with_stack(|| match self.direct_context(child) {
                        Some(_) => self.clean_until(child, until),
                        None => self.clean(child),
                    });
                    if self.state(child).is_out_of_date() {
                        self.machine.recorder.requeue(child);
                    }
                    result?;
                }
                _ => return Ok(()),
            }
        }
    }

    /// The index of the first child to clean that is for the node in view, or for a later one.
    fn first_in_view(&self, unit: UnitId) -> u32 {
        let Some(in_view) = self.in_view() else { return 0 };
        let forest = &self.machine.forest;
        let source = forest[SOURCE].tree();
        let reaches_it = |child: UnitId| {
            let context = self.direct_context(child).filter(|context| !context.shares_focus);
            context.and_then(|context| forest.source_of(context.node)).is_some_and(|node| {
                source.order(source.last_descendant_or_self(node)) >= source.order(in_view)
            })
        };
        let mut suspects = self.machine.recorder.units().suspects_of(unit);
        suspects.find(|&(_, child)| reaches_it(child)).map_or(0, |(index, _)| index)
    }

    /// A unit's context, if its output goes straight to the result.
    fn direct_context(&self, unit: UnitId) -> Option<Context> {
        let unit = &self.machine.recorder.units()[unit];
        let context = unit
            .invocation()
            .map(|call| call.context)
            .or_else(|| unit.segment()?.last_context())?;
        context.is_direct.then_some(context)
    }
}
