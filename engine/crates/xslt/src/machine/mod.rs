//! The parts of a running transformation, and the ways from one to another.
//!
//! Each part keeps its state private. What it may do to the others is limited too:
//!
//! - The [`Recorder`] is passive. It is handed the forest, and never runs a stylesheet.
//! - The [`Reconciler`] sees only what [`result::Host`] gives it.
//! - The interpreter's instructions see only a [`Runtime`], which has no bare tree to give.
//! - The [`Scheduler`] drives the other three through their methods.

mod meter;
mod pipeline;

pub use meter::Meter;
pub use pipeline::{DeclarationLabel, Pipeline};

use crate::compile::Stylesheet;
use crate::forest::{Forest, Role, SOURCE};
use crate::fragment::{Element, Item, mix};
use crate::inspect::Observer;
use crate::options::{Mode, Options};
use crate::record::{Recorder, State, Task, TreeEditor, UnitId};
use crate::result::{self, OutputId, Reconciler, Results};
use crate::run::{Interpreter, Runtime};
use crate::schedule::{Agenda, Scheduler};
use recto_tree::{NodeId, Result, Tree};

/// Owns the parts, and has no job of its own.
pub struct Machine {
    pub options: Options,
    pub pipeline: Pipeline,
    pub forest: Forest,
    pub meter: Meter,
    pub interpreter: Interpreter,
    pub recorder: Recorder,
    pub results: Results,
    pub agenda: Agenda,
    pub observer: Option<Box<Observer>>,
}

impl Machine {
    pub fn new(sheets: Vec<Stylesheet>, source: Tree, options: Options) -> Self {
        let is_live = matches!(options.mode, Mode::Live | Mode::Lazy);
        let mut forest = Forest::default();
        let mut recorder = Recorder::new(is_live, options.many_children());
        let mut pipeline = Pipeline::default();
        let mut input = forest.add_parsed(source, 0);
        let count = sheets.len();
        for (stage, sheet) in (0..).zip(sheets) {
            let root = recorder.add_unit(Task::Stage(stage), State::Suspended);
            let is_last = usize::from(stage) + 1 == count;
            let role = if is_last { Role::Output(OutputId::MAIN) } else { Role::Intermediate };
            let content = Element::root([Item::Hole(root)].into());
            let result = forest.add_constructed(content, role, mix(stage.into(), 1));
            forest[input].make_input_of(stage, is_live);
            pipeline.push(sheet, input, result, root);
            input = result;
        }
        let mut machine = Self {
            interpreter: Interpreter::new(count, is_live),
            results: Results::new(&options, is_live),
            meter: Meter::default(),
            agenda: Agenda::default(),
            observer: None,
            options,
            pipeline,
            forest,
            recorder,
        };
        machine.set_profiling(machine.options.profile);
        machine.editor().strip_space(SOURCE, NodeId::ROOT);
        machine
    }

    /// Starts or stops the profiler.
    pub fn set_profiling(&mut self, is_on: bool) {
        if is_on != self.observer.is_some() {
            self.observer = is_on.then(Box::default);
            self.recorder.keep_causes(is_on);
        }
    }

    #[inline]
    pub fn runtime(&mut self) -> Runtime<'_> {
        Runtime::new(self)
    }

    #[inline]
    pub fn scheduler(&mut self) -> Scheduler<'_> {
        Scheduler::new(self)
    }

    #[inline]
    pub fn reconciler(&mut self) -> Reconciler<'_, Self> {
        Reconciler::new(self)
    }

    #[inline]
    pub fn editor(&mut self) -> TreeEditor<'_> {
        TreeEditor::new(&mut self.forest, &mut self.recorder, &self.pipeline)
    }
}

impl result::Host for Machine {
    #[inline]
    fn parts(&mut self) -> result::Parts<'_> {
        let Self { results, forest, recorder, pipeline, .. } = self;
        result::Parts { results, forest, recorder, pipeline }
    }

    #[inline]
    fn force(&mut self, unit: UnitId, is_hurried: bool) -> Result<()> {
        self.scheduler().open(unit, is_hurried)
    }
}
