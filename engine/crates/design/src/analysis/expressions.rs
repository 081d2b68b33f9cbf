//! What an expression or pattern selects and reads.

use super::dispatch::shapes_of;
use super::instructions::Frame;
use super::shape::{Shape, Shapes, Test};
use super::solver::{Cell, Solver, Unit};
use recto_tree::Name;
use recto_xpath::{Axis, Expr, PathPattern, Pattern, Predicate, Start, Step, Variable};

/// Where a subexpression is evaluated.
#[derive(Clone, Copy)]
pub struct At<'s> {
    pub cell: Cell,
    pub context: &'s Shapes,
    /// In a predicate, a position depends only on what the step reads anyway.
    pub is_in_predicate: bool,
}

impl<'a> Solver<'a> {
    /// The shapes of the nodes that an instruction's expression may give.
    pub fn nodes(&mut self, frame: &mut Frame<'a>, cell: Cell, expr: &'a Expr) -> Shapes {
        let context = frame.current.clone();
        self.evaluate(frame, At { cell, context: &context, is_in_predicate: false }, expr)
    }

    /// An expression whose value is turned into a string or number.
    pub fn text(&mut self, frame: &mut Frame<'a>, cell: Cell, expr: &'a Expr) {
        let nodes = self.nodes(frame, cell, expr);
        self.read_strings(cell, &nodes);
    }

    /// A sort key, which has each of `nodes` as its current node.
    pub fn at_other_nodes(
        &mut self,
        frame: &mut Frame<'a>,
        cell: Cell,
        nodes: &Shapes,
        key: &'a Expr,
    ) {
        // Variables belong to the frame's own current node, so they are looked at first.
        key.walk(&mut |inner| {
            if let Expr::Variable(Variable { slot: Some(slot), .. }) = inner {
                self.variable(frame, *slot);
            }
        });
        let outer = (
            std::mem::replace(&mut frame.current, nodes.clone()),
            std::mem::replace(&mut frame.list, cell),
        );
        self.text(frame, cell, key);
        (frame.current, frame.list) = outer;
    }

    /// The shapes that a pattern matches. `is_everywhere` if all such nodes are looked for.
    pub fn search(
        &mut self,
        frame: &mut Frame<'a>,
        cell: Cell,
        pattern: &'a Pattern,
        is_everywhere: bool,
    ) -> Shapes {
        let mut matched = Shapes::default();
        for alternative in &pattern.0 {
            for (shape, _) in shapes_of(alternative) {
                if is_everywhere {
                    self.read_everywhere(cell, shape.test(), false);
                }
                self.pattern(frame, cell, alternative, &shape);
                matched.add(shape);
            }
        }
        matched
    }

    /// What decides whether a template's pattern matches a node of the shape `known`.
    pub fn rule_pattern(&mut self, cell: Cell, pattern: &'a PathPattern, known: &Shape) {
        self.pattern(&mut Frame::new(None, one(known.clone()), cell), cell, pattern, known);
    }

    pub fn read_strings(&mut self, cell: Cell, nodes: &Shapes) {
        for shape in nodes.iter() {
            if shape.test().has_children() {
                self.reads(cell, shape, true, Test::Text, true);
            } else {
                shape
                    .parents()
                    .iter()
                    .for_each(|parent| self.reads(cell, parent, false, shape.test(), true));
            }
        }
    }

    pub fn read_whole(&mut self, cell: Cell, nodes: &Shapes) {
        self.read_strings(cell, nodes);
        for shape in nodes.iter() {
            Test::ALL[1..].iter().for_each(|&test| self.reads(cell, shape, true, test, true));
        }
    }

    pub fn read_everywhere(&mut self, cell: Cell, test: Test, with_text: bool) {
        if test != Test::Root {
            self.reads(cell, &Shape::new(Test::Root, true), true, test, with_text);
        }
    }

    /// Returns the shapes of those siblings.
    pub fn read_siblings(&mut self, cell: Cell, shape: &Shape, test: Test) -> Shapes {
        let parents = shape.parents();
        parents.iter().for_each(|parent| self.reads(cell, parent, false, test, false));
        parents.iter().filter_map(|parent| parent.child(test)).collect()
    }

    fn pattern(
        &mut self,
        frame: &mut Frame<'a>,
        cell: Cell,
        pattern: &'a PathPattern,
        known: &Shape,
    ) {
        let mut nodes = one(known.clone());
        for step in pattern.steps.iter().rev() {
            let tests = Test::passing(step.axis, step.test);
            if step.is_double_slash() {
                nodes = Shapes::anything(true);
                continue;
            }
            nodes = nodes
                .iter()
                .flat_map(|shape| {
                    tests.iter().filter_map(|&test| shape.meet(&Shape::new(test, true)))
                })
                .collect();
            for shape in nodes.iter().filter(|_| step.is_positional()) {
                for &test in &tests {
                    let siblings = self.read_siblings(cell, shape, test);
                    self.predicates(frame, cell, &siblings, &step.predicates);
                }
            }
            self.predicates(frame, cell, &nodes, &step.predicates);
            nodes = nodes.iter().flat_map(Shape::parents).collect();
        }
        if let Start::Expr(start) = &pattern.start {
            self.evaluate(
                frame,
                At { cell, context: &one(known.clone()), is_in_predicate: true },
                start,
            );
        }
    }

    fn predicates(
        &mut self,
        frame: &mut Frame<'a>,
        cell: Cell,
        context: &Shapes,
        predicates: &'a [Predicate],
    ) {
        for predicate in predicates {
            self.evaluate(frame, At { cell, context, is_in_predicate: true }, &predicate.expr);
        }
    }

    pub fn evaluate(&mut self, frame: &mut Frame<'a>, at: At, expr: &'a Expr) -> Shapes {
        match expr {
            Expr::Variable(variable) => self.reference(frame, at.cell, *variable),
            Expr::Call(call) => self.function(frame, at, call),
            Expr::Filter(inner, predicates) => {
                let nodes = self.evaluate(frame, at, inner);
                self.predicates(frame, at.cell, &nodes, predicates);
                nodes
            }
            Expr::Path(start, steps) => {
                let mut nodes = match start {
                    Start::Context => at.context.clone(),
                    Start::Root => at
                        .context
                        .iter()
                        .map(|shape| Shape::new(Test::Root, shape.is_source))
                        .collect(),
                    Start::Expr(start) => self.evaluate(frame, at, start),
                };
                let mut steps = steps.iter().peekable();
                while let Some(step) = steps.next() {
                    let below =
                        steps.next_if(|next| step.is_double_slash() && next.axis == Axis::Child);
                    let (axis, step) =
                        below.map_or((step.axis, step), |next| (Axis::Descendant, next));
                    nodes = self.step(at.cell, &nodes, axis, step);
                    self.predicates(frame, at.cell, &nodes, &step.predicates);
                }
                nodes
            }
            _ => {
                let operands = self.operands(frame, at, expr.operands());
                match expr {
                    Expr::Union(_) => return operands,
                    Expr::Or(_) | Expr::And(_) => {}
                    _ => self.read_strings(at.cell, &operands),
                }
                Shapes::default()
            }
        }
    }

    pub fn operands(&mut self, frame: &mut Frame<'a>, at: At, operands: &'a [Expr]) -> Shapes {
        let mut all = Shapes::default();
        for operand in operands {
            all.add_all(&self.evaluate(frame, at, operand));
        }
        all
    }

    fn step(&mut self, cell: Cell, from: &Shapes, axis: Axis, step: &Step) -> Shapes {
        let mut found = Shapes::default();
        for (shape, test) in from.iter().flat_map(|shape| {
            Test::passing(axis, step.test).into_iter().map(move |test| (shape, test))
        }) {
            let bare = Shape::new(test, shape.is_source);
            let is_child = Test::CHILDREN.iter().any(|child| child.covers(test));
            let mut add = |shapes: &mut dyn Iterator<Item = Shape>| {
                for shape in shapes {
                    found.add(shape);
                }
            };
            if matches!(axis, Axis::SelfNode | Axis::AncestorOrSelf | Axis::DescendantOrSelf) {
                add(&mut shape.meet(&bare).into_iter());
            }
            match axis {
                Axis::Child | Axis::Attribute => {
                    self.reads(cell, shape, false, test, false);
                    add(&mut shape.child(test).into_iter());
                }
                Axis::Descendant | Axis::DescendantOrSelf
                    if is_child && shape.test().has_children() =>
                {
                    self.reads(cell, shape, true, test, false);
                    add(&mut [bare].into_iter());
                }
                Axis::Parent => {
                    add(&mut shape.parents().iter().filter_map(|parent| parent.meet(&bare)))
                }
                Axis::Ancestor | Axis::AncestorOrSelf if test.has_children() => {
                    add(&mut [bare].into_iter())
                }
                Axis::FollowingSibling | Axis::PrecedingSibling => {
                    add(&mut self.read_siblings(cell, shape, test).iter().cloned())
                }
                Axis::Following | Axis::Preceding => {
                    self.reads(cell, &Shape::new(Test::Root, shape.is_source), true, test, false);
                    add(&mut [bare].into_iter());
                }
                // A namespace node changes only with its element. It has a parent, as an attribute has.
                Axis::Namespace => {
                    add(&mut shape.child(Test::Attribute(Some(Name::plain("xmlns")))).into_iter())
                }
                _ => {}
            }
        }
        found
    }

    pub fn reference(&mut self, frame: &mut Frame<'a>, cell: Cell, variable: Variable) -> Shapes {
        let (shapes, value) = match variable.slot {
            Some(slot) => self.variable(frame, slot),
            None if self.program.globals.contains_key(&variable.name.expanded()) => {
                self.shared(Unit::Global(variable.name.expanded()))
            }
            None => return Shapes::default(),
        };
        self.takes(cell, value);
        shapes
    }

    /// The value of a unit that runs at the root of the source.
    pub fn shared(&mut self, unit: Unit) -> (Shapes, Cell) {
        self.enter(unit, &one(Shape::new(Test::Root, true)));
        (self.get(Cell::Result(unit)), Cell::Result(unit))
    }
}

pub fn one(shape: Shape) -> Shapes {
    [shape].into_iter().collect()
}
