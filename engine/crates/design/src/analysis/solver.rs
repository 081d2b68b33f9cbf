//! Runs a stylesheet on shapes in place of nodes, until nothing new turns up.
//!
//! Sets of shapes only grow and there are finitely many, so this ends. A last round then notes what
//! each instruction reads, and which values it takes from others.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dispatch::Rules;
use super::read::Read;
use super::shape::{Shape, Shapes, Test};
use recto_tree::{ExpandedName, Name};
use recto_xslt::{Program, Site, Template};

/// Code that is analysed as a whole, for all the nodes that it may run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    /// By its index.
    Template(usize),
    /// The built-in rules of a mode.
    BuiltIn(Name),
    Global(ExpandedName),
    Key(ExpandedName),
    AttributeSet(ExpandedName),
    Function(ExpandedName),
}

/// A value that an edit of the source may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Instruction(Site),
    /// The children that a mode's built-in rules select.
    BuiltIn(Name),
    /// The text that they copy.
    BuiltInText(Name),
    /// All that a unit gives.
    Result(Unit),
    /// A unit's current node, and its position and size.
    Focus(Unit),
    /// An argument that is passed to one unit, or to all rules of a mode.
    Argument(Unit, ExpandedName),
    /// Which rule is chosen for nodes of a shape: in a mode, and below a precedence.
    Choice(Dispatch),
    /// What those rules give.
    Chosen(Dispatch),
    /// The position and size that they get.
    Position(Dispatch),
}

/// The index of a mode, a shape and a precedence that rules were looked up for.
pub type Dispatch = usize;

/// A look-up of rules, and the units that it may run.
type Dispatched = (Dispatch, Rc<[Unit]>);

/// What the last round found.
#[derive(Default)]
pub struct Facts {
    /// A cell, what it reads, and whether it reads the text of that too.
    pub reads: Vec<(Cell, Read, bool)>,
    /// A cell, and one whose value it takes.
    pub inputs: FxHashSet<(Cell, Cell)>,
    /// An instruction that runs templates, and a unit that it may run.
    pub calls: FxHashMap<Cell, Vec<Rc<[Unit]>>>,
    /// The instructions that decide what else runs.
    pub flow: FxHashSet<Cell>,
    /// The units that may run, in the order in which they were found.
    pub live: Vec<Unit>,
}

pub struct Solver<'a> {
    pub program: &'a Program,
    pub templates: &'a [(&'a Template, u32)],
    pub facts: Facts,
    /// The unit that is being analysed.
    pub unit: Unit,
    rules: &'a Rules<'a>,
    indexes: FxHashMap<Site, usize>,
    values: FxHashMap<Cell, (Shapes, FxHashSet<Unit>)>,
    dispatches: FxHashMap<(Name, Shape, Option<u32>), Dispatched>,
    queue: VecDeque<Unit>,
    queued: FxHashSet<Unit>,
    is_live: FxHashSet<Unit>,
    is_noting: bool,
}

/// The facts about a stylesheet whose templates, with their precedences, are `templates`.
pub fn solve(program: &Program, templates: &[(&Template, u32)]) -> Facts {
    let rules = Rules::new(templates);
    let mut solver = Solver {
        program,
        templates,
        facts: Facts::default(),
        unit: Unit::BuiltIn(Name::NONE),
        rules: &rules,
        indexes: templates
            .iter()
            .enumerate()
            .map(|(index, (template, _))| (template.body.site, index))
            .collect(),
        values: FxHashMap::default(),
        dispatches: FxHashMap::default(),
        queue: VecDeque::new(),
        queued: FxHashSet::default(),
        is_live: FxHashSet::default(),
        is_noting: false,
    };
    solver.start();
    solver.is_noting = true;
    solver.dispatches.clear();
    solver.queue.extend(&solver.facts.live);
    solver.queued.extend(&solver.facts.live);
    solver.start();
    solver.facts
}

impl<'a> Solver<'a> {
    /// The shapes that a cell may hold. The present unit is analysed again if they grow.
    pub fn get(&mut self, cell: Cell) -> Shapes {
        let (shapes, readers) = self.values.entry(cell).or_default();
        readers.insert(self.unit);
        shapes.clone()
    }

    pub fn put(&mut self, cell: Cell, more: &Shapes) {
        let (shapes, readers) = self.values.entry(cell).or_default();
        if shapes.add_all(more) {
            self.queue.extend(readers.iter().filter(|&&unit| self.queued.insert(unit)));
        }
    }

    /// Lets `unit` run on nodes of these shapes.
    pub fn enter(&mut self, unit: Unit, context: &Shapes) {
        self.put(Cell::Focus(unit), context);
        if !context.is_empty() && self.is_live.insert(unit) {
            self.facts.live.push(unit);
            self.queue.extend(self.queued.insert(unit).then_some(unit));
        }
    }

    pub fn named_template(&self, name: Name) -> Option<Unit> {
        let template = self.program.named_templates.get(&name.expanded())?;
        self.indexes.get(&template.body.site).copied().map(Unit::Template)
    }

    pub fn takes(&mut self, cell: Cell, input: Cell) {
        if self.is_noting {
            self.facts.inputs.insert((cell, input));
        }
    }

    pub fn reads(&mut self, cell: Cell, scope: &Shape, is_deep: bool, test: Test, with_text: bool) {
        if self.is_noting
            && scope.is_source
            && (is_deep && scope.test().has_children() || scope.child(test).is_some())
        {
            self.facts.reads.push((cell, Read { scope: scope.clone(), is_deep, test }, with_text));
        }
    }

    pub fn note_flow(&mut self, cell: Cell) {
        if self.is_noting {
            self.facts.flow.insert(cell);
        }
    }

    pub fn note_call(&mut self, cell: Cell, units: Rc<[Unit]>) {
        if self.is_noting {
            self.facts.calls.entry(cell).or_default().push(units);
        }
    }

    /// `cell` applies templates to `nodes`, at the positions that `list` decides, and what they give
    /// goes to `sink`.
    pub fn apply(
        &mut self,
        [cell, list, sink]: [Cell; 3],
        mode: Name,
        nodes: &Shapes,
        below: Option<u32>,
    ) {
        self.note_call(cell, Rc::default());
        for shape in nodes.iter() {
            let (dispatch, units) = self.dispatch(mode, shape, below);
            self.takes(cell, Cell::Choice(dispatch));
            self.takes(Cell::Position(dispatch), list);
            self.takes(sink, Cell::Chosen(dispatch));
            self.note_call(cell, units);
        }
    }

    fn dispatch(&mut self, mode: Name, shape: &Shape, below: Option<u32>) -> Dispatched {
        let key = (mode, shape.clone(), below);
        if let Some(known) = self.dispatches.get(&key) {
            return known.clone();
        }
        let choice = self.rules.choose(mode.expanded(), shape, below);
        let built_in = choice.may_use_built_in.then(|| (Unit::BuiltIn(mode), shape.clone()));
        let rules = choice
            .winners
            .iter()
            .map(|(rule, known)| (Unit::Template(rule.template), known.clone()));
        let entered: Vec<(Unit, Shape)> = rules.chain(built_in).collect();
        let dispatch = self.dispatches.len();
        let units = entered.iter().map(|(unit, _)| *unit).collect::<Rc<[Unit]>>();
        self.dispatches.insert(key, (dispatch, units.clone()));
        for (unit, known) in entered {
            self.enter(unit, &[known].into_iter().collect());
            self.takes(Cell::Focus(unit), Cell::Position(dispatch));
            self.takes(Cell::Chosen(dispatch), Cell::Result(unit));
        }
        for (rule, known) in choice.winners.iter().filter(|_| shape.is_source) {
            self.rule_pattern(Cell::Choice(dispatch), rule.pattern, known);
        }
        (dispatch, units)
    }

    fn start(&mut self) {
        let root: Shapes = [Shape::new(Test::Root, true)].into_iter().collect();
        root.iter().for_each(|root| drop(self.dispatch(Name::NONE, root, None)));
        self.program
            .eager_globals
            .iter()
            .for_each(|name| self.enter(Unit::Global(name.expanded()), &root));
        while let Some(unit) = self.queue.pop_front() {
            self.queued.remove(&unit);
            self.unit = unit;
            self.run_unit();
        }
    }
}
