//! Top-level variables and parameters, each evaluated when it is first used.

use std::mem;

use super::{Interpreter, Runtime};
use crate::compile::{advice, parse_expression};
use crate::forest::Fill;
use crate::fragment::{Value, is_same_value, mix};
use crate::machine::Machine;
use crate::options::Parameter;
use crate::record::{Cause, Lookup, Read, State, Task, UnitId};
use crate::run::{BUILT_IN, Context, Frame};
use recto_tree::{Error, ErrorKind, Name, NodeId, Result, Scope, code};
use recto_xpath::{Focus, Node, TreeId};

#[derive(Default)]
pub(super) struct GlobalSlot {
    value: Option<Value>,
    unit: Option<UnitId>,
    /// Edits to a document can change it, so its readers are indexed one by one. The readers of
    /// the others, which are most, are found with those of declarations.
    is_volatile: bool,
    /// The transient trees that its value may point into.
    trees: Vec<TreeId>,
}

impl Interpreter {
    /// The units of a stage's globals that have been used.
    pub fn global_units(&self, stage: u8) -> impl Iterator<Item = UnitId> {
        self.globals[usize::from(stage)].iter().filter_map(|slot| slot.unit)
    }

    #[inline]
    fn global_slot(&mut self, stage: u8, name: Name) -> &mut GlobalSlot {
        let slots = &mut self.globals[usize::from(stage)];
        let index = name.expanded().index() as usize;
        if slots.len() <= index {
            slots.resize_with(index + 1, GlobalSlot::default);
        }
        &mut slots[index]
    }
}

impl Runtime<'_> {
    /// The value of a top-level variable, for the running code.
    #[inline]
    pub fn global(&mut self, stage: u8, name: Name) -> Result<Value> {
        let slots = &self.machine.interpreter.globals[usize::from(stage)];
        match slots.get(name.expanded().index() as usize) {
            Some(GlobalSlot { value: Some(value), .. }) if !self.machine.recorder.is_live() => {
                Ok(value.clone())
            }
            _ => self.recorded_global(stage, name),
        }
    }

    /// The task of a global's unit: works out its value, and invalidates its readers if that is new.
    pub fn evaluate_global(&mut self, stage: u8, name: Name) -> Result<()> {
        let children = self.machine.recorder.pending_children();
        let transient = self.transient_count();
        let value = self.compute_global(stage, name)?;
        let Machine { interpreter, recorder, .. } = self.machine;
        let trees: Vec<TreeId> =
            interpreter.transient.drain(transient..).map(|tree| tree.release(recorder)).collect();
        // Filling them now makes their holes this unit's reads, and not those of whoever looks first.
        for &tree in &trees {
            self.fill(Node::new(tree, NodeId::ROOT), Fill::Deep)?;
        }

        let Machine { interpreter, recorder, forest, .. } = self.machine;
        let is_volatile = recorder.pending_children() > children
            || recorder.reads_of_call().iter().any(|read| !read.is_declaration());
        let slot = interpreter.global_slot(stage, name);
        let was_volatile = mem::replace(&mut slot.is_volatile, is_volatile);
        let old = slot.value.replace(value.clone());
        for tree in mem::replace(&mut slot.trees, trees) {
            recorder.drop_tree(tree, forest);
        }

        let Some((old, unit)) = old.zip(slot.unit) else { return Ok(()) };
        let has_changed = !is_same_value(&old, &value)
            || forest.is_any_displaced(value.nodes(), recorder.units()[unit].ran_at());
        // When it becomes volatile, its readers must run again to be indexed one by one.
        if was_volatile != is_volatile || (has_changed && !is_volatile) {
            recorder.invalidate_lookups(stage, &[Lookup::Global(name.expanded())]);
        } else if has_changed {
            recorder.invalidate_readers(Read::global(stage, name.expanded()), Cause::Global(name));
        }
        Ok(())
    }

    /// Drops a global's value and its unit, so that whatever still uses it evaluates it afresh.
    pub fn forget_global(&mut self, stage: u8, name: Name) {
        let Machine { interpreter, recorder, forest, .. } = self.machine;
        let slot = mem::take(interpreter.global_slot(stage, name));
        slot.unit.into_iter().for_each(|unit| recorder.drop_unit(unit, forest));
        slot.trees.into_iter().for_each(|tree| recorder.drop_tree(tree, forest));
        recorder.invalidate_lookups(stage, &[Lookup::Global(name.expanded())]);
    }

    fn recorded_global(&mut self, stage: u8, name: Name) -> Result<Value> {
        self.uses(stage, Lookup::Global(name.expanded()));
        let Machine { agenda, interpreter, recorder, .. } = self.machine;
        let unit = *(interpreter.global_slot(stage, name).unit)
            .get_or_insert_with(|| recorder.add_unit(Task::Global(stage, name), State::Suspended));
        match recorder.units()[unit].state() {
            state if state == State::Running || agenda.is_defining(unit) => {
                let message = format!("${name} is defined in terms of itself");
                let error = Error::new(ErrorKind::Expression, message);
                return Err(error.with_code(code::CIRCULAR_DEFINITION));
            }
            State::Clean => {}
            _ => {
                self.machine.scheduler().force(unit)?;
                self.machine.scheduler().clean(unit)?;
            }
        }
        let Machine { interpreter, recorder, .. } = self.machine;
        let slot = interpreter.global_slot(stage, name);
        if slot.is_volatile && recorder.is_live() {
            recorder.read(Read::global(stage, name.expanded()));
        }
        Ok(slot.value.clone().unwrap_or(Value::Boolean(false)))
    }

    fn compute_global(&mut self, stage: u8, name: Name) -> Result<Value> {
        let program = self.machine.pipeline.program(stage).clone();
        let global = program.globals.get(&name.expanded());
        let root = Node::new(self.machine.pipeline.input(stage), NodeId::ROOT);
        // As in libxslt, a value that is given binds its name even if nothing declares it.
        let given = match global {
            Some(global) if !global.is_parameter => None,
            _ => self.machine.options.parameter(global.map_or(name, |global| global.name)).cloned(),
        };
        let body = global.map_or(&*BUILT_IN, |global| &global.body);
        // No call leads to a global, so its name stands for the path. Unlike its site, that survives
        // an edit to its declaration.
        let path = (name.local().bytes().chain(name.uri().bytes()))
            .fold(stage.into(), |hash, byte| mix(hash, byte.into()));
        let context = Context::start(stage, root, path);
        let mut frame = Frame::enter(self.reborrow(), &program, body, context);
        frame.keep_transient_trees();
        match given {
            Some(Parameter::String(text)) => Ok(Value::string(text)),
            Some(Parameter::Expression(text)) => {
                let expr = parse_expression(&text, Scope::EMPTY);
                expr.and_then(|expr| recto_xpath::evaluate(&mut frame, &expr, Focus::outer(root)))
                    .map_err(|error| {
                        Error::new(
                            error.kind(),
                            format!("in the value given for ${name}: {}", error.message()),
                        )
                        .with_code(error.diagnostic().code)
                    })
            }
            None => {
                let global = global.ok_or_else(|| advice::unknown_variable(name))?;
                frame.top_level_value(global.slot)
            }
        }
    }
}
