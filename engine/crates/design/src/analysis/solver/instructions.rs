//! What each instruction selects, reads and runs.

use super::{Cell, Procedure, Solver};
use crate::analysis::node_type::{KindTest, NodeTypes};
use recto_tree::Name;
use recto_xpath::Expr;
use recto_xslt::{
    Action, Binding, BindingValue, Body, Instruction, NodeName, NumberLevel, Numbering, Sort,
};

/// One body being analysed.
pub struct Frame<'a> {
    body: Option<&'a Body>,
    /// For each variable that has been analysed: its node types, and the cell that gives its value.
    slots: Vec<Option<(NodeTypes, Cell)>>,
    pub current: NodeTypes,
    /// The cell that decides the current position and size.
    pub list: Cell,
}

impl<'a> Frame<'a> {
    pub fn new(body: Option<&'a Body>, current: NodeTypes, list: Cell) -> Self {
        Self { body, slots: vec![None; body.map_or(0, |body| body.slots.len())], current, list }
    }
}

impl<'a> Solver<'a> {
    pub fn run_procedure(&mut self) {
        let procedure = self.procedure;
        let program = self.program;
        let context = self.get(Cell::Focus(procedure));
        let result = Cell::Result(procedure);
        let frame =
            |body: &'a Body| Frame::new(Some(body), context.clone(), Cell::Focus(procedure));
        match procedure {
            Procedure::Template(index) => {
                self.body(&mut frame(&self.templates[index].0.body), result)
            }
            Procedure::Function(name) => {
                self.body(&mut frame(&program.functions[&name].body), result)
            }
            Procedure::BuiltIn(mode) => self.built_in(mode, &context),
            Procedure::Global(name) => {
                let global = &program.globals[&name];
                let (node_types, cell) = self.variable(&mut frame(&global.body), global.slot);
                self.put(result, &node_types);
                self.depends_on(result, cell);
            }
            Procedure::AttributeSet(name) => {
                for set in program.attribute_sets.get(&name).into_iter().flatten() {
                    let mut frame = frame(&set.body);
                    self.attribute_sets(&frame, &set.uses, result);
                    self.body(&mut frame, result);
                }
            }
            Procedure::Key(name) => {
                for key in program.keys.get(&name).into_iter().flatten() {
                    let cell = Cell::Instruction(key.body.site);
                    let mut frame = frame(&key.body);
                    frame.current = self.search(&mut frame, cell, &key.pattern, true);
                    self.text(&mut frame, cell, &key.value);
                    self.put(result, &frame.current);
                    self.depends_on(result, cell);
                }
            }
        }
    }

    /// The node types of a local variable, and the cell that gives its value.
    pub fn variable(&mut self, frame: &mut Frame<'a>, slot: u32) -> (NodeTypes, Cell) {
        let (Some(body), Some(None)) = (frame.body, frame.slots.get(slot as usize)) else {
            let known = frame.slots.get(slot as usize).cloned().flatten();
            return known.unwrap_or_else(|| (NodeTypes::default(), frame.list));
        };
        let (mut node_types, cell) = self.binding(frame, &body.slots[slot as usize]);
        // A parameter also holds what any caller passes: to this template, or to all rules of its
        // mode.
        for &(name, _) in body.parameters.iter().filter(|parameter| parameter.1 == slot) {
            let rule = match self.procedure {
                Procedure::Template(index) => {
                    Some(self.templates[index].0).filter(|template| template.pattern.is_some())
                }
                _ => None,
            };
            for procedure in std::iter::once(self.procedure)
                .chain(rule.map(|rule| Procedure::BuiltIn(rule.mode)))
            {
                node_types.add_all(&self.get(Cell::Argument(procedure, name)));
                self.depends_on(cell, Cell::Argument(procedure, name));
            }
        }
        frame.slots[slot as usize].insert((node_types, cell)).clone()
    }

    fn body(&mut self, frame: &mut Frame<'a>, sink: Cell) {
        let Some(body) = frame.body else { return };
        (0..body.slots.len() as u32).for_each(|slot| drop(self.variable(frame, slot)));
        self.sequence(frame, &body.instructions, sink);
    }

    fn built_in(&mut self, mode: Name, context: &NodeTypes) {
        let cell = Cell::BuiltIn(mode);
        let result = Cell::Result(self.procedure);
        let mut children = NodeTypes::default();
        for node_type in context.iter() {
            for test in KindTest::CHILDREN {
                self.reads(cell, node_type, false, test, false);
                node_type.child(test).map(|child| children.add(child));
            }
        }
        let leaves = context.iter().filter(|node_type| {
            matches!(node_type.test(), KindTest::Text | KindTest::Attribute(_))
        });
        self.read_strings(Cell::BuiltInText(mode), &leaves.cloned().collect());
        self.depends_on(result, Cell::BuiltInText(mode));
        self.depends_on(result, cell);
        self.record_flow(cell);
        self.apply(cell, cell, result, mode, &children, None);
    }

    fn binding(&mut self, frame: &mut Frame<'a>, binding: &'a Binding) -> (NodeTypes, Cell) {
        let cell = Cell::Instruction(binding.site);
        let node_types = match &binding.value {
            BindingValue::Select(select) => self.nodes(frame, cell, select),
            BindingValue::Content(content) => {
                self.sequence(frame, content, cell);
                NodeTypes::default()
            }
        };
        (node_types, cell)
    }

    /// Passes arguments to a procedure. [`Procedure::BuiltIn`] stands for every rule of its mode.
    fn pass(&mut self, frame: &mut Frame<'a>, procedure: Procedure, arguments: &'a [Binding]) {
        for argument in arguments {
            let (node_types, cell) = self.binding(frame, argument);
            let parameter = Cell::Argument(procedure, argument.name.expanded());
            self.depends_on(parameter, cell);
            self.put(parameter, &node_types);
        }
    }

    /// Analyses instructions whose output goes to `sink`.
    fn sequence(&mut self, frame: &mut Frame<'a>, instructions: &'a [Instruction], sink: Cell) {
        for instruction in instructions
            .iter()
            .filter(|one| !matches!(one.action, Action::Text { .. } | Action::Bind(_)))
        {
            let cell = Cell::Instruction(instruction.site);
            self.depends_on(sink, cell);
            let content = self.instruction(frame, &instruction.action, cell, sink);
            self.sequence(frame, content, sink);
        }
    }

    /// Analyses an instruction, and returns its content, which the caller analyses next.
    fn instruction(
        &mut self,
        frame: &mut Frame<'a>,
        action: &'a Action,
        cell: Cell,
        sink: Cell,
    ) -> &'a [Instruction] {
        match action {
            Action::Text { .. } | Action::Bind(_) | Action::Fail(..) => {}
            Action::Comment(content) | Action::Message { content, .. } => return content,
            Action::ValueOf { select, .. } => self.text(frame, cell, select),
            Action::Instruction { target, content } => {
                self.text(frame, cell, target);
                return content;
            }
            Action::Document(document) => {
                let values = document.format.iter().map(|(_, value)| value);
                values.chain([&document.href]).for_each(|value| self.text(frame, cell, value));
                return &document.content;
            }
            Action::Element(element) => {
                self.name(frame, cell, &element.name);
                element.attributes.iter().for_each(|(_, value)| self.text(frame, cell, value));
                self.attribute_sets(frame, &element.attribute_sets, sink);
                return &element.content;
            }
            Action::Attribute { name, content } => {
                self.name(frame, cell, name);
                return content;
            }
            Action::Copy { attribute_sets, content } => {
                self.read_strings(
                    cell,
                    &frame
                        .current
                        .iter()
                        .filter(|node_type| !node_type.test().has_children())
                        .cloned()
                        .collect(),
                );
                self.attribute_sets(frame, attribute_sets, sink);
                return content;
            }
            Action::CopyOf(select) => {
                let nodes = self.nodes(frame, cell, select);
                self.read_whole(cell, &nodes);
            }
            Action::Number(numbering) => self.number(frame, cell, numbering),
            Action::Return(binding) => {
                let (node_types, value) = self.binding(frame, binding);
                self.put(Cell::Result(self.procedure), &node_types);
                self.depends_on(Cell::Result(self.procedure), value);
            }
            Action::Choose { branches, otherwise } => {
                for branch in branches {
                    let test = Cell::Instruction(branch.site);
                    self.nodes(frame, test, &branch.test);
                    self.record_flow(test);
                    self.depends_on(sink, test);
                    self.sequence(frame, &branch.content, sink);
                }
                return otherwise;
            }
            Action::ApplyTemplates(apply) => {
                let nodes = self.select(frame, cell, &apply.select, &apply.sorts);
                self.pass(frame, Procedure::BuiltIn(apply.mode), &apply.arguments);
                self.apply(cell, cell, sink, apply.mode, &nodes, None);
            }
            Action::ApplyImports => self.apply_imports(frame, cell, sink),
            Action::CallTemplate { name, arguments } => {
                if let Some(procedure) = self.named_template(*name) {
                    self.pass(frame, procedure, arguments);
                    self.call(frame, procedure, sink);
                    self.record_call(cell, [procedure].into());
                }
            }
            Action::ForEach(each) => {
                let nodes = self.select(frame, cell, &each.select, &each.sorts);
                let mut inner = Frame::new(Some(&each.body), nodes, cell);
                for (outer, &(_, slot)) in each.captures.iter().zip(&each.body.parameters) {
                    inner.slots[slot as usize] =
                        outer.slot.map(|outer| self.variable(frame, outer));
                }
                self.body(&mut inner, sink);
            }
        }
        &[]
    }

    fn select(
        &mut self,
        frame: &mut Frame<'a>,
        cell: Cell,
        select: &'a Expr,
        sorts: &'a [Sort],
    ) -> NodeTypes {
        self.record_flow(cell);
        let nodes = self.nodes(frame, cell, select);
        for Sort { select, lang, data_type, order, case_order } in sorts {
            [lang, data_type, order, case_order]
                .into_iter()
                .flatten()
                .for_each(|value| self.text(frame, cell, value));
            self.sort_key(frame, cell, &nodes, select);
        }
        nodes
    }

    fn apply_imports(&mut self, frame: &Frame<'a>, cell: Cell, sink: Cell) {
        self.record_flow(cell);
        // A template that is called keeps the current rule of its caller, which may be any.
        let own = match self.procedure {
            Procedure::Template(index) => {
                Some(self.templates[index]).filter(|(template, _)| template.name.is_none())
            }
            _ => None,
        };
        let mut rules: Vec<(Name, u32)> = match own {
            Some((template, precedence)) => vec![(template.mode, precedence)],
            None => self.templates.iter().map(|(template, _)| (template.mode, u32::MAX)).collect(),
        };
        rules.sort_by_key(|(mode, _)| mode.expanded());
        rules.dedup();
        for (mode, precedence) in rules {
            self.apply(cell, frame.list, sink, mode, &frame.current, Some(precedence));
        }
    }

    /// Runs a procedure with the caller's focus.
    fn call(&mut self, frame: &Frame<'a>, procedure: Procedure, sink: Cell) {
        self.enter(procedure, &frame.current);
        self.depends_on(Cell::Focus(procedure), frame.list);
        self.depends_on(sink, Cell::Result(procedure));
    }

    fn attribute_sets(&mut self, frame: &Frame<'a>, names: &[Name], sink: Cell) {
        names
            .iter()
            .for_each(|name| self.call(frame, Procedure::AttributeSet(name.expanded()), sink));
    }

    fn name(&mut self, frame: &mut Frame<'a>, cell: Cell, name: &'a NodeName) {
        if let NodeName::Computed { name, namespace, .. } = name {
            std::iter::once(name).chain(namespace).for_each(|value| self.text(frame, cell, value));
        }
    }

    fn number(&mut self, frame: &mut Frame<'a>, cell: Cell, numbering: &'a Numbering) {
        let Numbering { value, level, count, from, format, lang, letter_value, grouping, .. } =
            numbering;
        let grouping = grouping.iter().flat_map(|(separator, size)| [separator, size]);
        let values =
            [value, lang, letter_value].into_iter().flatten().chain([format]).chain(grouping);
        values.for_each(|value| self.text(frame, cell, value));
        if value.is_some() || !frame.current.iter().any(|node_type| node_type.is_source) {
            return;
        }
        let is_any = *level == NumberLevel::Any;
        from.iter().for_each(|from| drop(self.search(frame, cell, from, is_any)));
        let counted = match count {
            Some(count) => self.search(frame, cell, count, is_any),
            None if *level == NumberLevel::Single => frame.current.clone(),
            None => frame
                .current
                .iter()
                .map(|node_type| {
                    crate::analysis::node_type::NodeType::new(node_type.test(), node_type.is_source)
                })
                .collect(),
        };
        for node_type in counted.iter() {
            if is_any {
                self.read_everywhere(cell, node_type.test(), false);
            } else {
                self.read_siblings(cell, node_type, node_type.test());
            }
        }
    }
}
