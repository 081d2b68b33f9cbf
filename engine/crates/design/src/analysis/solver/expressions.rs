//! What an expression or pattern selects and reads.

use super::dispatch::types_matched_by;
use super::instructions::Frame;
use super::{Cell, Procedure, Solver};
use crate::analysis::node_type::{KindTest, NodeType, NodeTypes};
use recto_tree::Name;
use recto_xpath::{Axis, Expr, Predicate, Start, Step, Variable};
use recto_xslt::{PathPattern, Pattern};

/// The cell that a subexpression belongs to, and its context nodes.
#[derive(Clone, Copy)]
pub struct Evaluation<'s> {
    pub cell: Cell,
    pub context: &'s NodeTypes,
    /// In a predicate, a position depends only on what the step reads anyway.
    pub is_in_predicate: bool,
}

impl<'a> Solver<'a> {
    /// The node types of the nodes that an instruction's expression may give.
    pub fn nodes(&mut self, frame: &mut Frame<'a>, cell: Cell, expr: &'a Expr) -> NodeTypes {
        let context = frame.current.clone();
        self.evaluate(frame, Evaluation { cell, context: &context, is_in_predicate: false }, expr)
    }

    /// An expression whose value is turned into a string or number.
    pub fn text(&mut self, frame: &mut Frame<'a>, cell: Cell, expr: &'a Expr) {
        let nodes = self.nodes(frame, cell, expr);
        self.read_strings(cell, &nodes);
    }

    /// Analyses a sort key, which has each of `nodes` as its current node.
    pub fn sort_key(
        &mut self,
        frame: &mut Frame<'a>,
        cell: Cell,
        nodes: &NodeTypes,
        key: &'a Expr,
    ) {
        // Variables are analysed when first used, and must see the frame's own current node. So
        // they go first.
        key.walk(&mut |inner| {
            if let Expr::Variable(Variable { slot: Some(slot), .. }) = inner {
                self.variable(frame, *slot);
            }
        });
        let outer_current = std::mem::replace(&mut frame.current, nodes.clone());
        let outer_list = std::mem::replace(&mut frame.list, cell);
        self.text(frame, cell, key);
        frame.current = outer_current;
        frame.list = outer_list;
    }

    /// The node types that a pattern matches. With `is_everywhere` the whole source is searched for
    /// them.
    pub fn search(
        &mut self,
        frame: &mut Frame<'a>,
        cell: Cell,
        pattern: &'a Pattern,
        is_everywhere: bool,
    ) -> NodeTypes {
        let mut matched = NodeTypes::default();
        for alternative in &pattern.0 {
            for (node_type, _) in types_matched_by(alternative) {
                if is_everywhere {
                    self.read_everywhere(cell, node_type.test(), false);
                }
                self.pattern(frame, cell, alternative, &node_type);
                matched.add(node_type);
            }
        }
        matched
    }

    /// What decides whether a template's pattern matches a node of the node type `known`.
    pub fn rule_pattern(&mut self, cell: Cell, pattern: &'a PathPattern, known: &NodeType) {
        self.pattern(&mut Frame::new(None, one(known.clone()), cell), cell, pattern, known);
    }

    /// Records that `cell` reads the string-values of `nodes`.
    pub fn read_strings(&mut self, cell: Cell, nodes: &NodeTypes) {
        for node_type in nodes.iter() {
            if node_type.test().has_children() {
                self.reads(cell, node_type, true, KindTest::Text, true);
            } else {
                node_type
                    .parents()
                    .iter()
                    .for_each(|parent| self.reads(cell, parent, false, node_type.test(), true));
            }
        }
    }

    /// Records that `cell` reads `nodes` with all that is in them, as a copy does.
    pub fn read_whole(&mut self, cell: Cell, nodes: &NodeTypes) {
        self.read_strings(cell, nodes);
        for node_type in nodes.iter() {
            KindTest::ALL[1..]
                .iter()
                .for_each(|&test| self.reads(cell, node_type, true, test, true));
        }
    }

    pub fn read_everywhere(&mut self, cell: Cell, test: KindTest, with_text: bool) {
        if test != KindTest::Root {
            self.reads(cell, &NodeType::new(KindTest::Root, true), true, test, with_text);
        }
    }

    /// Records that `cell` looks at the siblings that pass `test`, and returns their node types.
    pub fn read_siblings(&mut self, cell: Cell, node_type: &NodeType, test: KindTest) -> NodeTypes {
        let parents = node_type.parents();
        parents.iter().for_each(|parent| self.reads(cell, parent, false, test, false));
        parents.iter().filter_map(|parent| parent.child(test)).collect()
    }

    /// Records what matching a pattern reads, going from its last step up to its first.
    fn pattern(
        &mut self,
        frame: &mut Frame<'a>,
        cell: Cell,
        pattern: &'a PathPattern,
        known: &NodeType,
    ) {
        let mut nodes = one(known.clone());
        for step in pattern.steps.iter().rev() {
            let tests = KindTest::passing(step.axis, step.test);
            if step.is_double_slash() {
                nodes = NodeTypes::anything(true);
                continue;
            }
            nodes = nodes
                .iter()
                .flat_map(|node_type| {
                    tests.iter().filter_map(|&test| node_type.meet(&NodeType::new(test, true)))
                })
                .collect();
            for node_type in nodes.iter().filter(|_| step.is_positional()) {
                for &test in &tests {
                    let siblings = self.read_siblings(cell, node_type, test);
                    self.predicates(frame, cell, &siblings, &step.predicates);
                }
            }
            self.predicates(frame, cell, &nodes, &step.predicates);
            nodes = nodes.iter().flat_map(NodeType::parents).collect();
        }
        if let Start::Expr(start) = &pattern.start {
            self.evaluate(
                frame,
                Evaluation { cell, context: &one(known.clone()), is_in_predicate: true },
                start,
            );
        }
    }

    fn predicates(
        &mut self,
        frame: &mut Frame<'a>,
        cell: Cell,
        context: &NodeTypes,
        predicates: &'a [Predicate],
    ) {
        for predicate in predicates {
            self.evaluate(
                frame,
                Evaluation { cell, context, is_in_predicate: true },
                &predicate.expr,
            );
        }
    }

    pub fn evaluate(
        &mut self,
        frame: &mut Frame<'a>,
        evaluation: Evaluation,
        expr: &'a Expr,
    ) -> NodeTypes {
        match expr {
            Expr::Variable(variable) => self.reference(frame, evaluation.cell, *variable),
            Expr::Call(call) => self.function(frame, evaluation, call),
            Expr::Filter(inner, predicates) => {
                let nodes = self.evaluate(frame, evaluation, inner);
                self.predicates(frame, evaluation.cell, &nodes, predicates);
                nodes
            }
            Expr::Path(start, steps) => {
                let mut nodes = match start {
                    Start::Context => evaluation.context.clone(),
                    Start::Root => evaluation
                        .context
                        .iter()
                        .map(|node_type| NodeType::new(KindTest::Root, node_type.is_source))
                        .collect(),
                    Start::Expr(start) => self.evaluate(frame, evaluation, start),
                };
                let mut steps = steps.iter().peekable();
                while let Some(step) = steps.next() {
                    // `//x` reads only the `x` elements. Taken as two steps it would read every
                    // node.
                    let below =
                        steps.next_if(|next| step.is_double_slash() && next.axis == Axis::Child);
                    let (axis, step) =
                        below.map_or((step.axis, step), |next| (Axis::Descendant, next));
                    nodes = self.step(evaluation.cell, &nodes, axis, step);
                    self.predicates(frame, evaluation.cell, &nodes, &step.predicates);
                }
                nodes
            }
            _ => {
                let operands = self.operands(frame, evaluation, expr.operands());
                match expr {
                    Expr::Union(_) => return operands,
                    Expr::Or(_) | Expr::And(_) => {}
                    _ => self.read_strings(evaluation.cell, &operands),
                }
                NodeTypes::default()
            }
        }
    }

    pub fn operands(
        &mut self,
        frame: &mut Frame<'a>,
        evaluation: Evaluation,
        operands: &'a [Expr],
    ) -> NodeTypes {
        let mut all = NodeTypes::default();
        for operand in operands {
            all.add_all(&self.evaluate(frame, evaluation, operand));
        }
        all
    }

    fn step(&mut self, cell: Cell, from: &NodeTypes, axis: Axis, step: &Step) -> NodeTypes {
        let mut found = NodeTypes::default();
        for (node_type, test) in from.iter().flat_map(|node_type| {
            KindTest::passing(axis, step.test).into_iter().map(move |test| (node_type, test))
        }) {
            let bare = NodeType::new(test, node_type.is_source);
            let is_child = KindTest::CHILDREN.iter().any(|child| child.covers(test));
            let mut add = |node_types: &mut dyn Iterator<Item = NodeType>| {
                for node_type in node_types {
                    found.add(node_type);
                }
            };
            if matches!(axis, Axis::SelfNode | Axis::AncestorOrSelf | Axis::DescendantOrSelf) {
                add(&mut node_type.meet(&bare).into_iter());
            }
            match axis {
                Axis::Child | Axis::Attribute => {
                    self.reads(cell, node_type, false, test, false);
                    add(&mut node_type.child(test).into_iter());
                }
                Axis::Descendant | Axis::DescendantOrSelf
                    if is_child && node_type.test().has_children() =>
                {
                    self.reads(cell, node_type, true, test, false);
                    add(&mut [bare].into_iter());
                }
                Axis::Parent => {
                    add(&mut node_type.parents().iter().filter_map(|parent| parent.meet(&bare)))
                }
                Axis::Ancestor | Axis::AncestorOrSelf if test.has_children() => {
                    add(&mut [bare].into_iter())
                }
                Axis::FollowingSibling | Axis::PrecedingSibling => {
                    add(&mut self.read_siblings(cell, node_type, test).iter().cloned())
                }
                Axis::Following | Axis::Preceding => {
                    self.reads(
                        cell,
                        &NodeType::new(KindTest::Root, node_type.is_source),
                        true,
                        test,
                        false,
                    );
                    add(&mut [bare].into_iter());
                }
                // A namespace node changes only with its element. It has a parent, as an attribute
                // has.
                Axis::Namespace => add(&mut node_type
                    .child(KindTest::Attribute(Some(Name::plain("xmlns"))))
                    .into_iter()),
                _ => {}
            }
        }
        found
    }

    pub fn reference(
        &mut self,
        frame: &mut Frame<'a>,
        cell: Cell,
        variable: Variable,
    ) -> NodeTypes {
        let (node_types, value) = match variable.slot {
            Some(slot) => self.variable(frame, slot),
            None if self.program.globals.contains_key(&variable.name.expanded()) => {
                self.shared(Procedure::Global(variable.name.expanded()))
            }
            None => return NodeTypes::default(),
        };
        self.depends_on(cell, value);
        node_types
    }

    /// The node types and the cell of a global or a key, which run once, at the root of the source.
    pub fn shared(&mut self, procedure: Procedure) -> (NodeTypes, Cell) {
        self.enter(procedure, &one(NodeType::new(KindTest::Root, true)));
        (self.get(Cell::Result(procedure)), Cell::Result(procedure))
    }
}

pub fn one(node_type: NodeType) -> NodeTypes {
    [node_type].into_iter().collect()
}
