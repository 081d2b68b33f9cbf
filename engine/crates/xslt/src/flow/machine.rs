//! The state of a transformation. The other modules of this layer each add one job's methods.
//!
//! Running code pushes its output, reads, child units and effects on shared stacks. When a call
//! ends, either the tops of the stacks are moved into a new unit, or they stay where they are and
//! so belong to the caller. That is how small units fold into their parents at no cost.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashMap;
use url::Url;

use super::document::{Base, Target};
use super::effects::{Effect, Message, Outputs};
use super::forest::{Forest, Holding, Role, SOURCE};
use super::fragment::{Element, Item, ResultFragment, Value, held_items, mix};
use super::globals::GlobalSlot;
use super::keys::KeyId;
use super::memo::Memo;
use super::observe::Observer;
use super::options::{Mode, Options, Parameter};
use super::reads::{Read, ReadIndex};
use super::restyle::{Declared, UsedDeclarations};
use super::reuse::Reusable;
use super::unit::{State, Task, UnitId, Units};
use super::update::{OutputId, Update};
use crate::compile::{Site, Stylesheet};
use recto_tree::{Error, ErrorKind, Result};
use recto_tree::{Name, NodeId, Tree};
use recto_xml::Parsed;
use recto_xpath::TreeId;
use recto_xpath::formats::dates::Moment;

/// The most output that may be held at once, in nodes.
pub const MAX_RESULT_NODES: usize = 15_000_000;
/// How many steps pass between looks at the limits and at the request to stop.
const STEPS_BETWEEN_CHECKS: u64 = 1 << 12;

pub struct Machine {
    pub options: Options,
    /// Whether reads are recorded, so that edits can be followed.
    pub is_live: bool,
    /// Whether output carries its origin.
    pub traces: bool,
    pub stages: Vec<Stage>,
    pub forest: Forest,
    pub units: Units,
    pub index: ReadIndex,
    pub used: UsedDeclarations,
    pub memo: Memo,
    /// Advances with each change to a tree.
    pub clock: u32,

    pub out: Vec<Item>,
    pub reads: Vec<Read>,
    pub children: Vec<UnitId>,
    pub effects: Vec<Effect>,
    pub slots: Vec<Option<Value>>,
    /// The transient trees of the running templates, each with the fragment that it shows.
    pub transient: Vec<(TreeId, Option<Rc<ResultFragment>>)>,
    /// Where the reads of the innermost call start.
    pub reads_floor: usize,
    /// The children that the running unit had last time.
    pub reusable: Reusable,
    /// What `func:result` gave, for each running function.
    pub returns: Vec<Option<Value>>,

    /// A measure of the work done.
    pub steps: u64,
    /// The part of `steps` that is not the running unit's own.
    pub foreign_steps: u64,
    pub next_check: u64,
    /// Past this, the run stops as if it were cancelled.
    pub max_steps: u64,
    /// The steps and the depth at which the running unit began, if it may suspend its calls.
    pub lazy_since: Option<(u64, u32)>,

    pub stale_keys: Vec<(KeyId, NodeId)>,
    /// Trees to remove once nothing mentions them.
    pub dropped_trees: Vec<TreeId>,
    pub unit_effects: BTreeMap<UnitId, Vec<Effect>>,
    pub new_messages: Vec<Message>,
    pub outputs: Outputs,
    /// Result elements that wait for a suspended unit, the next to be filled last.
    pub frontier: Vec<NodeId>,
    /// Text put into trees during this update, in bytes.
    pub filled_bytes: usize,
    pub update: Update,
    /// The source node that the reader is looking at.
    pub in_view: Option<NodeId>,
    pub observer: Option<Box<Observer>>,
    /// The instruction that an inspection is looking for.
    pub watched: Site,
    pub documents_read: u64,
    /// Edited modules that do not compile yet.
    pub drafts: Vec<(Url, Arc<Parsed>)>,
    /// The time that EXSLT's date functions take for the present.
    pub now: Option<Moment>,
}

/// One stylesheet of the pipeline.
pub struct Stage {
    pub sheet: Stylesheet,
    pub input: TreeId,
    pub result: TreeId,
    pub root: UnitId,
    /// By the index of their names.
    pub globals: Vec<GlobalSlot>,
    /// What `document()` has read.
    pub documents: FxHashMap<Url, Result<TreeId>>,
    /// Where references to them led.
    pub references: FxHashMap<(Base, ecow::EcoString), Target>,
}

/// The heights of the stacks when a call began.
#[derive(Clone, Copy)]
pub struct Marks {
    pub out: usize,
    pub reads: usize,
    pub children: usize,
    pub effects: usize,
    pub own_steps: u64,
    outer_floor: usize,
}

impl Machine {
    pub fn new(sheets: Vec<Stylesheet>, source: Tree, options: Options) -> Self {
        let is_live = matches!(options.mode, Mode::Live | Mode::Lazy);
        let mut machine = Self {
            is_live,
            traces: is_live,
            observer: options.profile.then(Observer::profiling),
            options,
            stages: Vec::new(),
            forest: Forest::default(),
            units: Units::default(),
            index: ReadIndex::default(),
            used: UsedDeclarations::default(),
            memo: Memo::default(),
            clock: 0,
            out: Vec::new(),
            reads: Vec::new(),
            children: Vec::new(),
            effects: Vec::new(),
            slots: Vec::new(),
            transient: Vec::new(),
            reads_floor: 0,
            reusable: Reusable::default(),
            returns: Vec::new(),
            steps: 0,
            foreign_steps: 0,
            next_check: 0,
            max_steps: u64::MAX,
            lazy_since: None,
            stale_keys: Vec::new(),
            dropped_trees: Vec::new(),
            unit_effects: BTreeMap::new(),
            new_messages: Vec::new(),
            outputs: Outputs::default(),
            frontier: Vec::new(),
            filled_bytes: 0,
            update: Update::default(),
            in_view: None,
            watched: Site::default(),
            documents_read: 0,
            drafts: Vec::new(),
            now: None,
        };
        let mut input = machine.forest.add(Holding { tree: source, ..Holding::default() });
        let count = sheets.len();
        for (number, sheet) in (0..).zip(sheets) {
            let root = machine.units.add(Task::Stage(number), State::Suspended);
            let is_last = usize::from(number) + 1 == count;
            let role = if is_last { Role::Output(OutputId::MAIN) } else { Role::Intermediate };
            let result = machine.forest.add_made(
                Element::root([Item::Hole(root)].into()),
                role,
                mix(number.into(), 1),
            );
            let holding = &mut machine.forest[input];
            (holding.is_tracked, holding.stripped_for) = (is_live, Some(number));
            let (globals, documents, references) = Default::default();
            machine.stages.push(Stage {
                sheet,
                input,
                result,
                root,
                globals,
                documents,
                references,
            });
            input = result;
        }
        machine.frontier.push(NodeId::ROOT);
        machine.strip_space(SOURCE, NodeId::ROOT);
        machine
    }

    pub fn main_result(&self) -> TreeId {
        self.stages.last().map_or(SOURCE, |stage| stage.result)
    }

    pub fn parameter(&self, name: Name) -> Option<&Parameter> {
        self.options
            .parameters
            .iter()
            .rfind(|(given, _)| is_called(name, given))
            .map(|given| &given.1)
    }

    /// Starts a call whose share of the stacks may become a unit.
    #[inline]
    pub fn begin(&mut self) -> Marks {
        Marks {
            out: self.out.len(),
            reads: self.reads.len(),
            children: self.children.len(),
            effects: self.effects.len(),
            own_steps: self.steps - self.foreign_steps,
            outer_floor: std::mem::replace(&mut self.reads_floor, self.reads.len()),
        }
    }

    /// Ends a call, and returns the steps that it took outside units of its own.
    #[inline]
    pub fn end(&mut self, marks: Marks) -> u64 {
        self.reads_floor = marks.outer_floor;
        self.steps - self.foreign_steps - marks.own_steps
    }

    /// Notes that the running code depends on something in the stylesheet.
    #[inline]
    pub fn uses(&mut self, stage: u8, declared: Declared) {
        if self.is_live {
            self.used.record((stage, declared), &mut self.reads, self.reads_floor);
        }
    }

    /// Fails if the run should stop.
    #[inline]
    pub fn check(&mut self) -> Result<()> {
        if self.steps < self.next_check { Ok(()) } else { self.check_limits() }
    }

    #[cold]
    fn check_limits(&mut self) -> Result<()> {
        self.next_check = self.steps + STEPS_BETWEEN_CHECKS;
        if self.steps > self.max_steps || self.options.cancel.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "the transformation was stopped"));
        }
        check_size(held_items() + self.out.len() + self.units.count())
    }
}

/// Whether a parameter's name as a caller gave it means `name`.
pub fn is_called(name: Name, given: &str) -> bool {
    match given.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
        Some((uri, local)) => name.is(uri, local),
        None => given == name.qualified(),
    }
}

/// Refuses output past [`MAX_RESULT_NODES`].
pub fn check_size(nodes: usize) -> Result<()> {
    if nodes <= MAX_RESULT_NODES {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Limit,
        format!("the result is larger than the limit of {MAX_RESULT_NODES} nodes"),
    ))
}
