//! Runs a stylesheet on node types in place of nodes, until nothing new turns up.
//!
//! Sets of node types only grow and there are finitely many, so this ends. A last round then notes what
//! each instruction reads, and which values it takes from others.

mod dispatch;
mod expressions;
mod functions;
mod instructions;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::dispatch::Rules;
use super::node_type::{KindTest, NodeType, NodeTypes};
use super::read::Read;
use recto_tree::{ExpandedName, Name};
use recto_xslt::{Program, Site, Template};

/// Code that is analysed as a whole, for all the nodes that it may run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Procedure {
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
    /// All that a procedure gives.
    Result(Procedure),
    /// A procedure's current node, and its position and size.
    Focus(Procedure),
    /// An argument that is passed to one procedure, or to all rules of a mode.
    Argument(Procedure, ExpandedName),
    /// Which rule is chosen for nodes of a node type: in a mode, and below a precedence.
    Choice(Dispatch),
    /// What those rules give.
    Chosen(Dispatch),
    /// The position and size that they get.
    Position(Dispatch),
}

/// The index of a mode, a node type and a precedence that rules were looked up for.
pub type Dispatch = usize;

/// A look-up of rules, and the procedures that it may run.
type Dispatched = (Dispatch, Rc<[Procedure]>);

/// What the last round found.
#[derive(Default)]
pub struct Facts {
    /// A cell, what it reads, and whether it reads the text of that too.
    pub reads: Vec<(Cell, Read, bool)>,
    /// A cell, and one whose value it takes.
    pub inputs: FxHashSet<(Cell, Cell)>,
    /// An instruction that runs templates, and a procedure that it may run.
    pub calls: FxHashMap<Cell, Vec<Rc<[Procedure]>>>,
    /// The instructions that decide what else runs.
    pub flow: FxHashSet<Cell>,
    /// The procedures that may run, in the order in which they were found.
    pub live: Vec<Procedure>,
}

pub struct Solver<'a> {
    pub program: &'a Program,
    pub templates: &'a [(&'a Template, u32)],
    pub facts: Facts,
    /// The procedure that is being analysed.
    pub procedure: Procedure,
    rules: &'a Rules<'a>,
    indexes: FxHashMap<Site, usize>,
    values: FxHashMap<Cell, (NodeTypes, FxHashSet<Procedure>)>,
    dispatches: FxHashMap<(Name, NodeType, Option<u32>), Dispatched>,
    queue: VecDeque<Procedure>,
    queued: FxHashSet<Procedure>,
    is_live: FxHashSet<Procedure>,
    is_recording: bool,
}

/// The facts about a stylesheet whose templates, with their precedences, are `templates`.
pub fn solve(program: &Program, templates: &[(&Template, u32)]) -> Facts {
    let rules = Rules::new(templates);
    let mut solver = Solver {
        program,
        templates,
        facts: Facts::default(),
        procedure: Procedure::BuiltIn(Name::NONE),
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
        is_recording: false,
    };
    solver.start();
    solver.is_recording = true;
    solver.dispatches.clear();
    solver.queue.extend(&solver.facts.live);
    solver.queued.extend(&solver.facts.live);
    solver.start();
    solver.facts
}

impl<'a> Solver<'a> {
    /// The node types that a cell may hold. The present procedure is analysed again if they grow.
    pub fn get(&mut self, cell: Cell) -> NodeTypes {
        let (node_types, readers) = self.values.entry(cell).or_default();
        readers.insert(self.procedure);
        node_types.clone()
    }

    pub fn put(&mut self, cell: Cell, more: &NodeTypes) {
        let (node_types, readers) = self.values.entry(cell).or_default();
        if node_types.add_all(more) {
            self.queue.extend(readers.iter().filter(|&&procedure| self.queued.insert(procedure)));
        }
    }

    /// Lets `procedure` run on nodes of these node types.
    pub fn enter(&mut self, procedure: Procedure, context: &NodeTypes) {
        self.put(Cell::Focus(procedure), context);
        if !context.is_empty() && self.is_live.insert(procedure) {
            self.facts.live.push(procedure);
            self.queue.extend(self.queued.insert(procedure).then_some(procedure));
        }
    }

    pub fn named_template(&self, name: Name) -> Option<Procedure> {
        let template = self.program.named_templates.get(&name.expanded())?;
        self.indexes.get(&template.body.site).copied().map(Procedure::Template)
    }

    pub fn depends_on(&mut self, cell: Cell, input: Cell) {
        if self.is_recording {
            self.facts.inputs.insert((cell, input));
        }
    }

    pub fn reads(
        &mut self,
        cell: Cell,
        scope: &NodeType,
        is_deep: bool,
        test: KindTest,
        with_text: bool,
    ) {
        if self.is_recording
            && scope.is_source
            && (is_deep && scope.test().has_children() || scope.child(test).is_some())
        {
            self.facts.reads.push((cell, Read { scope: scope.clone(), is_deep, test }, with_text));
        }
    }

    pub fn record_flow(&mut self, cell: Cell) {
        if self.is_recording {
            self.facts.flow.insert(cell);
        }
    }

    pub fn record_call(&mut self, cell: Cell, procedures: Rc<[Procedure]>) {
        if self.is_recording {
            self.facts.calls.entry(cell).or_default().push(procedures);
        }
    }

    /// `cell` applies templates to `nodes`, at the positions that `list` decides, and what they give
    /// goes to `sink`.
    pub fn apply(
        &mut self,
        [cell, list, sink]: [Cell; 3],
        mode: Name,
        nodes: &NodeTypes,
        below: Option<u32>,
    ) {
        self.record_call(cell, Rc::default());
        for node_type in nodes.iter() {
            let (dispatch, procedures) = self.dispatch(mode, node_type, below);
            self.depends_on(cell, Cell::Choice(dispatch));
            self.depends_on(Cell::Position(dispatch), list);
            self.depends_on(sink, Cell::Chosen(dispatch));
            self.record_call(cell, procedures);
        }
    }

    fn dispatch(&mut self, mode: Name, node_type: &NodeType, below: Option<u32>) -> Dispatched {
        let key = (mode, node_type.clone(), below);
        if let Some(known) = self.dispatches.get(&key) {
            return known.clone();
        }
        let choice = self.rules.choose(mode.expanded(), node_type, below);
        let built_in =
            choice.may_use_built_in.then(|| (Procedure::BuiltIn(mode), node_type.clone()));
        let rules = choice
            .winners
            .iter()
            .map(|(rule, known)| (Procedure::Template(rule.template), known.clone()));
        let entered: Vec<(Procedure, NodeType)> = rules.chain(built_in).collect();
        let dispatch = self.dispatches.len();
        let procedures =
            entered.iter().map(|(procedure, _)| *procedure).collect::<Rc<[Procedure]>>();
        self.dispatches.insert(key, (dispatch, procedures.clone()));
        for (procedure, known) in entered {
            self.enter(procedure, &[known].into_iter().collect());
            self.depends_on(Cell::Focus(procedure), Cell::Position(dispatch));
            self.depends_on(Cell::Chosen(dispatch), Cell::Result(procedure));
        }
        for (rule, known) in choice.winners.iter().filter(|_| node_type.is_source) {
            self.rule_pattern(Cell::Choice(dispatch), rule.pattern, known);
        }
        (dispatch, procedures)
    }

    fn start(&mut self) {
        let root: NodeTypes = [NodeType::new(KindTest::Root, true)].into_iter().collect();
        root.iter().for_each(|root| drop(self.dispatch(Name::NONE, root, None)));
        self.program
            .eager_globals
            .iter()
            .for_each(|name| self.enter(Procedure::Global(name.expanded()), &root));
        while let Some(procedure) = self.queue.pop_front() {
            self.queued.remove(&procedure);
            self.procedure = procedure;
            self.run_procedure();
        }
    }
}
