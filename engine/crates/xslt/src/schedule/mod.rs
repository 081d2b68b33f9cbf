//! The scheduler: which calls become units, and when each unit runs.
//!
//! It has the interpreter run a unit, the recorder store what that read, and the reconciler show
//! what it put out.

mod call;
mod deferred;
mod function;
mod keys;
mod lazy;
mod list;
mod propagate;
mod reusable;
mod stylesheet;
mod trees;
mod update;

pub use update::is_out_of_date;

use rustc_hash::FxHashSet;

use crate::machine::Machine;
use crate::record::{Mark, UnitId};
use deferred::Deferred;
use lazy::LazyStart;
use recto_tree::NodeId;
use reusable::Reusable;

pub struct Scheduler<'m> {
    machine: &'m mut Machine,
}

/// The scheduler's state.
#[derive(Default)]
pub struct Agenda {
    /// The innermost unit that is running.
    running: Option<UnitId>,
    /// The children that the running unit had last time.
    reusable: Reusable,
    /// Where the running unit began, if it may suspend its calls.
    lazy_since: Option<LazyStart>,
    deferred: Deferred,
    /// Whether the running code works out a key's values, which one unit watches whole.
    is_in_key: bool,
    /// The identities of the transient trees that would better have lasted.
    costly_trees: FxHashSet<u64>,
    /// The source node that the reader is looking at.
    in_view: Option<NodeId>,
    /// The most children of any unit that the last slice worked in, if the next carries on from it.
    longest_list: usize,
}

/// Where a call began, on each of the stacks.
#[derive(Clone, Copy)]
struct CallStart {
    output: usize,
    record: Mark,
    unassigned_steps: u64,
    weight: u64,
}

impl<'m> Scheduler<'m> {
    #[inline]
    pub fn new(machine: &'m mut Machine) -> Self {
        Self { machine }
    }

    /// Runs code whose reads, output and units are not to be kept.
    pub fn unrecorded<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let start = self.begin();
        let result = work(self.machine);
        self.end(start);
        self.discard(start);
        result
    }

    /// Starts a call whose share of the stacks may become a unit.
    #[inline]
    fn begin(&mut self) -> CallStart {
        CallStart {
            output: self.machine.interpreter.output_height(),
            record: self.machine.recorder.begin(),
            unassigned_steps: self.machine.meter.unassigned(),
            weight: self.machine.meter.weight(),
        }
    }

    /// Ends a call, and returns the steps that it took outside units of its own.
    #[inline]
    fn end(&mut self, start: CallStart) -> u64 {
        self.machine.recorder.end(start.record);
        self.machine.meter.unassigned() - start.unassigned_steps
    }

    /// Takes what a call left off the stacks.
    fn discard(&mut self, start: CallStart) {
        let Machine { interpreter, recorder, forest, .. } = self.machine;
        interpreter.discard_output(start.output);
        for unit in recorder.discard(start.record) {
            recorder.drop_unit(unit, forest);
        }
    }
}
