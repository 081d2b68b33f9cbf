//! What a function call reads and gives.

use super::expressions::{Evaluation, one};
use super::instructions::Frame;
use super::{Cell, Procedure, Solver};
use crate::analysis::node_type::{KindTest, NodeType, NodeTypes};
use recto_tree::Name;
use recto_xpath::{Call, Function};
use recto_xslt::{Callee, XsltFunction};

impl<'a> Solver<'a> {
    pub fn function(
        &mut self,
        frame: &mut Frame<'a>,
        evaluation: Evaluation,
        call: &'a Call,
    ) -> NodeTypes {
        use Callee::{Core, Xslt};
        use Function as F;
        use XsltFunction as X;
        let callee = Callee::of(call);
        let cell = evaluation.cell;
        let elsewhere = || one(NodeType::new(KindTest::Root, false));
        if callee == Xslt(X::Extension)
            && self.program.functions.contains_key(&call.name.expanded())
        {
            return self.own_function(frame, evaluation, call);
        }
        let mut arguments = self.operands(frame, evaluation, &call.arguments);
        let in_context_trees = |node_types: &NodeTypes| -> NodeTypes {
            evaluation
                .context
                .iter()
                .flat_map(|context| {
                    node_types
                        .iter()
                        .map(|node_type| node_type.clone().in_source(context.is_source))
                })
                .collect()
        };
        let is_in_source = evaluation.context.iter().any(|node_type| node_type.is_source);
        // First what the function reads. These look only at which nodes there are, and not at their
        // text.
        match callee {
            Core(F::Count | F::Boolean | F::Not | F::Name | F::LocalName | F::NamespaceUri)
            | Xslt(X::GenerateId | X::ObjectType | X::HasSameNode) => {
                return NodeTypes::default();
            }
            Xslt(X::Current) => return frame.current.clone(),
            Xslt(X::Difference | X::Intersection | X::Leading | X::Trailing) => return arguments,
            Xslt(X::NodeSet) => {
                arguments.add_all(&elsewhere());
                arguments.add(NodeType::new(KindTest::Text, false));
                return arguments;
            }
            Core(F::String | F::StringLength | F::NormalizeSpace | F::Number)
                if call.arguments.is_empty() =>
            {
                self.read_strings(cell, evaluation.context)
            }
            Core(F::Position | F::Last) if !evaluation.is_in_predicate => {
                self.depends_on(cell, frame.list)
            }
            Core(F::Lang) if is_in_source => {
                self.read_everywhere(cell, KindTest::Attribute(Some(Name::xml("lang"))), true)
            }
            _ => self.read_strings(cell, &arguments),
        }
        // Then the nodes that it gives.
        match callee {
            Core(F::Lang) => self.read_strings(cell, &arguments),
            Xslt(X::Distinct | X::Highest | X::Lowest) => return arguments,
            Xslt(X::Document) => return elsewhere(),
            Xslt(X::Tokenize | X::Split | X::Replace) => return NodeTypes::anything(false),
            Core(F::Id) => {
                if is_in_source {
                    self.read_everywhere(cell, KindTest::Attribute(None), true);
                }
                return in_context_trees(&one(NodeType::new(KindTest::Element(None), true)));
            }
            Xslt(X::Key) => {
                let mut found = NodeTypes::default();
                let is_meant = |name: &&_| {
                    call.literal_name.is_none_or(|literal| literal.expanded() == **name)
                };
                for &name in self.program.keys.keys().filter(is_meant) {
                    let (node_types, value) = self.shared(Procedure::Key(name));
                    found.add_all(&in_context_trees(&node_types));
                    if is_in_source {
                        self.depends_on(cell, value);
                    }
                }
                return found;
            }
            Xslt(function) if function.is_dynamic() => {
                // The expression is not known, so it may read any variable and any node.
                call.visible
                    .iter()
                    .for_each(|&variable| drop(self.reference(frame, cell, variable)));
                self.read_whole(cell, &one(NodeType::new(KindTest::Root, true)));
                return NodeTypes::anything(true)
                    .iter()
                    .chain(NodeTypes::anything(false).iter())
                    .cloned()
                    .collect();
            }
            _ => {}
        }
        NodeTypes::default()
    }

    fn own_function(
        &mut self,
        frame: &mut Frame<'a>,
        evaluation: Evaluation,
        call: &'a Call,
    ) -> NodeTypes {
        let procedure = Procedure::Function(call.name.expanded());
        let parameters = &self.program.functions[&call.name.expanded()].body.parameters;
        for (argument, &(name, _)) in call.arguments.iter().zip(parameters) {
            let node_types = self.evaluate(frame, evaluation, argument);
            self.put(Cell::Argument(procedure, name), &node_types);
            self.depends_on(Cell::Argument(procedure, name), evaluation.cell);
        }
        self.enter(procedure, evaluation.context);
        self.depends_on(
            Cell::Focus(procedure),
            if evaluation.is_in_predicate { evaluation.cell } else { frame.list },
        );
        self.depends_on(evaluation.cell, Cell::Result(procedure));
        self.get(Cell::Result(procedure))
    }
}
