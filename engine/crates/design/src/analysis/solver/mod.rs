//! Abstract interpretation: runs a stylesheet on node types in place of nodes, until nothing
//! changes.
//!
//! A *procedure* is a template or other code that is analysed as a whole. A *cell* is a value, such
//! as an instruction's result or a parameter. Each cell has the set of node types that it may hold,
//! and when that grows, the procedures that read it are analysed again. Sets only grow and there
//! are finitely many, so this reaches a fixed point. A last round then records what each cell reads
//! of the source, and which other cells it depends on.

mod dispatch;
mod expressions;
mod functions;
mod instructions;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::dispatch::TemplateRules;
use super::node_type::{KindTest, NodeType, NodeTypes};
use super::read::Read;
use recto_tree::{ExpandedName, Name};
use recto_xslt::{Program, Site, Template};

/// Code that is analysed as a whole, for all the nodes that it may run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Procedure {
    /// A template, by its index.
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
    Candidates(Dispatch),
    /// What those rules give.
    Chosen(Dispatch),
    /// The position and size that they get.
    Position(Dispatch),
}

/// The number of a look-up of rules: for one mode, node type and highest precedence.
pub type Dispatch = usize;

/// A look-up of rules, and the procedures that it may run.
type Dispatched = (Dispatch, Rc<[Procedure]>);

/// A cell, and nodes of the source that it looks at.
pub struct CellRead {
    pub cell: Cell,
    pub read: Read,
    /// Whether it reads their text, and not only which of them there are.
    pub with_text: bool,
}

/// What the last round found.
#[derive(Default)]
pub struct Facts {
    /// What each cell reads of the source.
    pub reads: Vec<CellRead>,
    /// A cell, and a cell that it depends on.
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
    rules: &'a TemplateRules<'a>,
    indexes: FxHashMap<Site, usize>,
    /// For each cell: its node types, and the procedures that have read it.
    values: FxHashMap<Cell, (NodeTypes, FxHashSet<Procedure>)>,
    dispatches: FxHashMap<(Name, NodeType, Option<u32>), Dispatched>,
    queue: VecDeque<Procedure>,
    queued: FxHashSet<Procedure>,
    is_live: FxHashSet<Procedure>,
    /// Whether this is the last round. Facts from earlier rounds would only be repeated in it.
    is_recording: bool,
}

/// The facts about a stylesheet whose templates, with their precedences, are `templates`.
pub fn solve(program: &Program, templates: &[(&Template, u32)]) -> Facts {
    let rules = TemplateRules::new(templates);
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
    solver.run_to_fixed_point();
    solver.is_recording = true;
    // A look-up that is remembered would not record its facts.
    solver.dispatches.clear();
    solver.queue.extend(&solver.facts.live);
    solver.queued.extend(&solver.facts.live);
    solver.run_to_fixed_point();
    solver.facts
}

impl<'a> Solver<'a> {
    /// The node types that a cell may hold. The present procedure is analysed again if they grow.
    pub fn get(&mut self, cell: Cell) -> NodeTypes {
        let (node_types, readers) = self.values.entry(cell).or_default();
        readers.insert(self.procedure);
        node_types.clone()
    }

    /// Adds node types to a cell, and queues its readers if that is news.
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

    /// Records that `cell` looks at the children of `scope` that pass `test`, or with `is_deep` at
    /// its descendants. Only the source can be edited, so reads of other trees do not count.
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
            let read = Read { scope: scope.clone(), is_deep, test };
            self.facts.reads.push(CellRead { cell, read, with_text });
        }
    }

    /// Records that `cell` decides what else runs.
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

    /// Analyses an application of templates to `nodes`. `cell` is the instruction, `list` decides
    /// the nodes' positions, and `sink` gets the output. With `below`, only rules of a lower
    /// precedence count.
    pub fn apply(
        &mut self,
        cell: Cell,
        list: Cell,
        sink: Cell,
        mode: Name,
        nodes: &NodeTypes,
        below: Option<u32>,
    ) {
        // An instruction that can select nothing is still listed in the graph.
        self.record_call(cell, Rc::default());
        for node_type in nodes.iter() {
            let (dispatch, procedures) = self.dispatch(mode, node_type, below);
            self.depends_on(cell, Cell::Candidates(dispatch));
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
            self.rule_pattern(Cell::Candidates(dispatch), rule.pattern, known);
        }
        (dispatch, procedures)
    }

    fn run_to_fixed_point(&mut self) {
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
