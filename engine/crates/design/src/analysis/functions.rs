//! What a function call reads and gives.

use super::expressions::{At, one};
use super::instructions::Frame;
use super::shape::{Shape, Shapes, Test};
use super::solver::{Cell, Solver, Unit};
use recto_tree::Name;
use recto_xpath::{Call, Function};

impl<'a> Solver<'a> {
    pub fn function(&mut self, frame: &mut Frame<'a>, at: At, call: &'a Call) -> Shapes {
        use Function as F;
        let cell = at.cell;
        let elsewhere = || one(Shape::new(Test::Root, false));
        if call.function == F::Extension
            && self.program.functions.contains_key(&call.name.expanded())
        {
            return self.own_function(frame, at, call);
        }
        let mut arguments = self.operands(frame, at, &call.arguments);
        let in_context_trees = |shapes: &Shapes| -> Shapes {
            at.context
                .iter()
                .flat_map(|context| {
                    shapes.iter().map(|shape| shape.clone().in_source(context.is_source))
                })
                .collect()
        };
        let is_in_source = at.context.iter().any(|shape| shape.is_source);
        match call.function {
            F::Count
            | F::Boolean
            | F::Not
            | F::Name
            | F::LocalName
            | F::NamespaceUri
            | F::GenerateId
            | F::ObjectType
            | F::HasSameNode => {
                return Shapes::default();
            }
            F::Current => return frame.current.clone(),
            F::Difference | F::Intersection | F::Leading | F::Trailing => return arguments,
            F::NodeSet => {
                arguments.add_all(&elsewhere());
                arguments.add(Shape::new(Test::Text, false));
                return arguments;
            }
            F::String | F::StringLength | F::NormalizeSpace | F::Number
                if call.arguments.is_empty() =>
            {
                self.read_strings(cell, at.context)
            }
            F::Position | F::Last if !at.is_in_predicate => self.takes(cell, frame.list),
            F::Lang if is_in_source => {
                self.read_everywhere(cell, Test::Attribute(Some(Name::xml("lang"))), true)
            }
            _ => self.read_strings(cell, &arguments),
        }
        match call.function {
            F::Lang => self.read_strings(cell, &arguments),
            F::Distinct | F::Highest | F::Lowest => return arguments,
            F::Document => return elsewhere(),
            F::Tokenize | F::Split | F::Replace => return Shapes::anything(false),
            F::Id => {
                if is_in_source {
                    self.read_everywhere(cell, Test::Attribute(None), true);
                }
                return in_context_trees(&one(Shape::new(Test::Element(None), true)));
            }
            F::Key => {
                let mut found = Shapes::default();
                let is_meant = |name: &&_| {
                    call.literal_name.is_none_or(|literal| literal.expanded() == **name)
                };
                for &name in self.program.keys.keys().filter(is_meant) {
                    let (shapes, value) = self.shared(Unit::Key(name));
                    found.add_all(&in_context_trees(&shapes));
                    if is_in_source {
                        self.takes(cell, value);
                    }
                }
                return found;
            }
            F::Evaluate | F::Map => {
                call.visible
                    .iter()
                    .for_each(|&variable| drop(self.reference(frame, cell, variable)));
                self.read_whole(cell, &one(Shape::new(Test::Root, true)));
                return Shapes::anything(true)
                    .iter()
                    .chain(Shapes::anything(false).iter())
                    .cloned()
                    .collect();
            }
            _ => {}
        }
        Shapes::default()
    }

    fn own_function(&mut self, frame: &mut Frame<'a>, at: At, call: &'a Call) -> Shapes {
        let unit = Unit::Function(call.name.expanded());
        let parameters = &self.program.functions[&call.name.expanded()].body.parameters;
        for (argument, &(name, _)) in call.arguments.iter().zip(parameters) {
            let shapes = self.evaluate(frame, at, argument);
            self.put(Cell::Argument(unit, name), &shapes);
            self.takes(Cell::Argument(unit, name), at.cell);
        }
        self.enter(unit, at.context);
        self.takes(Cell::Focus(unit), if at.is_in_predicate { at.cell } else { frame.list });
        self.takes(at.cell, Cell::Result(unit));
        self.get(Cell::Result(unit))
    }
}
