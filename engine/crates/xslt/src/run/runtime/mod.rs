//! All that an instruction may do outside its own frame.
//!
//! The machine is private to this folder, so no instruction can get at a bare tree, a global or a
//! key. What it is given here is recorded as a read.

mod documents;
mod globals;
mod lists;
mod memo;
mod selectors;
mod temporary;
mod trees;

use std::mem;
use std::rc::Rc;

pub use documents::Base;
pub use selectors::{Candidate, Selector};

use super::{BodyCall, FocusReads, Returned, run_body};
use crate::compile::{Program, Site};
use crate::fragment::{Item, ResultFragment, Value, held_items};
use crate::inspect::Observer;
use crate::limits::check_size;
use crate::machine::{Machine, Pipeline};
use crate::record::{Effect, Lookup, Message, SecondaryDocument, UnitId};
use documents::Documents;
use globals::GlobalSlot;
use memo::Memo;
use recto_tree::Result;
use recto_xpath::formats::dates::Moment;
use selectors::Selectors;
use temporary::TransientTree;

pub struct Runtime<'m> {
    machine: &'m mut Machine,
}

/// The interpreter's state.
#[derive(Default)]
pub struct Interpreter {
    /// The output of the calls that are running.
    output: Vec<Item>,
    /// The variables of the frames that are running. Each is evaluated when it is first used.
    slots: Vec<Option<Value>>,
    /// What `func:result` gave, for each running function.
    function_results: Vec<Option<Value>>,
    /// The transient trees of the running templates.
    transient: Vec<TransientTree>,
    /// Where those of the running unit start.
    transient_floor: usize,
    /// By stage, and then by the index of their names.
    globals: Vec<Vec<GlobalSlot>>,
    documents: Documents,
    memo: Memo,
    selectors: Selectors,
    /// Whether output carries its origin.
    keeps_origins: bool,
    /// The instruction that an inspection is looking for.
    breakpoint: Site,
    /// The time that EXSLT's date functions take for the present.
    now: Option<Moment>,
}

/// What code that was interrupted by a unit needs to go on.
pub struct Interrupted {
    function_results: Vec<Option<Value>>,
    transient_floor: usize,
}

/// What the scheduler needs to make a unit of a call.
impl Interpreter {
    pub fn new(stages: usize, keeps_origins: bool) -> Self {
        Self {
            globals: (0..stages).map(|_| Vec::new()).collect(),
            documents: Documents::new(stages),
            keeps_origins,
            ..Self::default()
        }
    }

    /// Tells the observer whenever an instruction is about to run, and keeps origins for it.
    pub fn set_breakpoint(&mut self, site: Site) {
        self.breakpoint = site;
        self.keeps_origins = true;
    }

    #[inline]
    pub fn output_height(&self) -> usize {
        self.output.len()
    }

    #[inline]
    pub fn output_from(&self, start: usize) -> &[Item] {
        &self.output[start..]
    }

    #[inline]
    pub fn take_output(&mut self, start: usize) -> Rc<[Item]> {
        self.output.drain(start..).collect()
    }

    #[inline]
    pub fn discard_output(&mut self, start: usize) {
        self.output.truncate(start);
    }

    /// Puts out a stand-in for a unit's output.
    #[inline]
    pub fn push_hole(&mut self, unit: UnitId) {
        self.output.push(Item::Hole(unit));
    }

    /// Hides the running code's functions and transient trees from a unit that is about to run.
    pub fn interrupt(&mut self) -> Interrupted {
        Interrupted {
            function_results: mem::take(&mut self.function_results),
            transient_floor: mem::replace(&mut self.transient_floor, self.transient.len()),
        }
    }

    pub fn resume(&mut self, interrupted: Interrupted) {
        self.function_results = interrupted.function_results;
        self.transient_floor = interrupted.transient_floor;
    }
}

impl<'m> Runtime<'m> {
    #[inline]
    pub fn new(machine: &'m mut Machine) -> Self {
        Self { machine }
    }

    /// The same runtime, to give to an inner frame.
    #[inline]
    pub fn reborrow(&mut self) -> Runtime<'_> {
        Runtime { machine: self.machine }
    }

    /// For messages only: what an instruction looks up here is not recorded.
    pub fn pipeline(&self) -> &Pipeline {
        &self.machine.pipeline
    }

    #[inline]
    pub fn observer(&mut self) -> Option<&mut Observer> {
        self.machine.observer.as_deref_mut()
    }

    #[inline]
    pub(super) fn output(&mut self) -> &mut Vec<Item> {
        &mut self.machine.interpreter.output
    }

    #[inline]
    pub(super) fn slots(&mut self) -> &mut Vec<Option<Value>> {
        &mut self.machine.interpreter.slots
    }

    #[inline]
    pub(super) fn function_results(&mut self) -> &mut Vec<Option<Value>> {
        &mut self.machine.interpreter.function_results
    }

    #[inline]
    pub(super) fn breakpoint(&self) -> Site {
        self.machine.interpreter.breakpoint
    }

    /// Adds a call's output to the running code's, and says what it read of its focus.
    #[inline]
    pub(super) fn call(&mut self, program: &Program, call: BodyCall<'_>) -> Result<FocusReads> {
        match call.body.gives_result {
            // The content of an `xsl:for-each` in a function cannot be taken out of it.
            true => run_body(self.reborrow(), program, call),
            false => self.machine.scheduler().call(program, call),
        }
    }

    pub(super) fn call_function(
        &mut self,
        program: &Program,
        call: BodyCall<'_>,
    ) -> Result<Returned> {
        self.machine.scheduler().call_function(program, call)
    }

    /// Whether what the running code calls may become a unit.
    #[inline]
    pub(super) fn keeps_units(&mut self) -> bool {
        self.machine.scheduler().keeps_units()
    }

    #[inline]
    pub(super) fn granularity(&self) -> u64 {
        self.machine.options.granularity
    }

    /// Notes that the running code depends on something in the stylesheet.
    #[inline]
    pub(super) fn uses(&mut self, stage: u8, lookup: Lookup) {
        self.machine.recorder.read_declaration(stage, lookup);
    }

    /// A unit's output, for code that depends on it from now on.
    pub(super) fn look_into(&mut self, unit: UnitId) -> Result<Option<Rc<[Item]>>> {
        self.machine.scheduler().open(unit, true)?;
        self.machine.recorder.read_output(unit);
        Ok(self.machine.recorder.units()[unit].output().cloned())
    }

    pub(super) fn add_message(&mut self, message: Message) {
        self.prevent_memoizing();
        if self.machine.recorder.is_live() {
            self.machine.recorder.add_effect(Effect::Message(message.clone()));
        }
        self.machine.results.add_message(message);
    }

    pub(super) fn add_document(&mut self, document: SecondaryDocument) {
        self.machine.recorder.add_effect(Effect::Document(Rc::new(document)));
    }

    /// The present, which stays the same for as long as the result is kept up to date.
    pub(super) fn now(&mut self) -> Moment {
        *self.machine.interpreter.now.get_or_insert_with(Moment::now)
    }

    #[inline]
    pub(super) fn max_depth(&self) -> u32 {
        self.machine.options.max_depth
    }

    #[inline]
    pub(super) fn steps(&self) -> u64 {
        self.machine.meter.steps()
    }

    #[inline]
    pub(super) fn add_steps(&mut self, steps: u64) {
        self.machine.meter.add(steps);
    }

    /// The steps that no finished unit has.
    #[inline]
    pub(super) fn unassigned_steps(&self) -> u64 {
        self.machine.meter.unassigned()
    }

    pub(super) fn clock(&self) -> u32 {
        self.machine.recorder.clock()
    }

    #[inline]
    pub(super) fn weight(&self) -> u64 {
        self.machine.meter.weight()
    }

    #[inline]
    pub(super) fn weight_since(&self, earlier: u64) -> u32 {
        self.machine.meter.weight_since(earlier)
    }

    /// Puts out a fragment's content, holes and all.
    #[inline]
    pub(super) fn put_fragment(&mut self, fragment: &ResultFragment) {
        self.machine.meter.carry(fragment.weight);
        self.output().extend_from_slice(&fragment.items);
    }

    /// Counts one step, and fails if the run should stop.
    #[inline]
    pub(super) fn step(&mut self) -> Result<()> {
        self.machine.meter.add(1);
        if self.machine.meter.is_check_due() { self.check_limits() } else { Ok(()) }
    }

    #[cold]
    fn check_limits(&mut self) -> Result<()> {
        let Machine { meter, options, interpreter, recorder, .. } = self.machine;
        meter.check(&options.cancel)?;
        check_size(held_items() + interpreter.output.len() + recorder.units().count())
    }
}
