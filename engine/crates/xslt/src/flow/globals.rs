//! Top-level variables and parameters, each evaluated when it is first used.

use std::mem;

use super::forest::Fill;
use super::fragment::{Value, is_same_value, mix};
use super::frame::Frame;
use super::machine::Machine;
use super::observe::Cause;
use super::options::Parameter;
use super::reads::Read;
use super::restyle::Declared;
use super::unit::{Context, State, Task, UnitId};
use crate::compile::advice;
use recto_tree::{Error, ErrorKind, Result, code};
use recto_tree::{Name, NodeId};
use recto_xpath::{Focus, Node, TreeId};

#[derive(Default)]
pub struct GlobalSlot {
    value: Option<Value>,
    pub unit: Option<UnitId>,
    /// Edits to a document can change it, so its readers are indexed one by one. The readers of
    /// the others, which are most, are found with those of declarations.
    is_volatile: bool,
    /// The transient trees that its value may point into.
    trees: Vec<TreeId>,
}

impl Machine {
    /// The value of a top-level variable, for the running code.
    #[inline]
    pub fn global(&mut self, stage: u8, name: Name) -> Result<Value> {
        let slot = self.stages[usize::from(stage)].globals.get(name.expanded().index() as usize);
        match slot {
            Some(GlobalSlot { value: Some(value), .. }) if !self.is_live => Ok(value.clone()),
            _ => self.recorded_global(stage, name),
        }
    }

    /// Brings a global up to date before its readers run. If that fails it is forgotten, so that
    /// the error counts only if something still uses it.
    pub fn refresh_global(&mut self, unit: UnitId, stage: u8, name: Name) -> Result<()> {
        match self.clean(unit) {
            Err(error) if error.kind() == ErrorKind::Cancelled => {
                self.units.unsettled.push(unit);
                return Err(error);
            }
            Err(_) => {
                let slot = mem::take(self.global_slot(stage, name));
                self.drop_unit(unit);
                slot.trees.into_iter().for_each(|tree| self.drop_tree(tree));
                self.touch_declarations(&[(stage, Declared::Global(name.expanded()))]);
            }
            Ok(()) => {}
        }
        Ok(())
    }

    /// The task of a global's unit.
    pub fn evaluate_global(&mut self, stage: u8, name: Name) -> Result<()> {
        let reads = self.reads.len();
        let children = self.children.len();
        let transient = self.transient.len();
        let value = self.compute_global(stage, name)?;
        let trees: Vec<TreeId> = self.transient.drain(transient..).map(|tree| tree.0).collect();
        for &tree in &trees {
            self.fill(Node::new(tree, NodeId::ROOT), Fill::Deep)?;
        }
        let is_volatile = self.children.len() > children
            || self.reads[reads..].iter().any(|read| !read.is_declaration());
        let slot = self.global_slot(stage, name);
        let unit = slot.unit;
        let was_volatile = mem::replace(&mut slot.is_volatile, is_volatile);
        let old = slot.value.replace(value.clone());
        let old_trees = mem::replace(&mut slot.trees, trees);
        old_trees.into_iter().for_each(|tree| self.drop_tree(tree));

        let Some((old, unit)) = old.zip(unit) else { return Ok(()) };
        let is_displaced = |&node: &Node| self.forest.is_displaced(node, self.units[unit].ran_at);
        let has_changed = !is_same_value(&old, &value)
            || matches!(&value, Value::Nodes(nodes) if nodes.iter().any(is_displaced));
        if was_volatile != is_volatile || (has_changed && !is_volatile) {
            self.touch_declarations(&[(stage, Declared::Global(name.expanded()))]);
        } else if has_changed {
            self.touch(Read::global(stage, name.expanded()), Cause::Global(name));
        }
        Ok(())
    }

    fn recorded_global(&mut self, stage: u8, name: Name) -> Result<Value> {
        self.uses(stage, Declared::Global(name.expanded()));
        let unit = match self.global_slot(stage, name).unit {
            Some(unit) => unit,
            None => self.units.add(Task::Global(stage, name), State::Suspended),
        };
        if self.units[unit].state != State::Clean {
            if self.units[unit].state == State::Running {
                return Err(Error::new(
                    ErrorKind::Expression,
                    format!("${name} is defined in terms of itself"),
                )
                .with_code(code::CIRCULAR_DEFINITION));
            }
            self.global_slot(stage, name).unit = Some(unit);
            self.force(unit)?;
            self.clean(unit)?;
        }
        let slot = self.global_slot(stage, name);
        let value = slot.value.clone().unwrap_or(Value::Boolean(false));
        if slot.is_volatile && self.is_live {
            self.reads.push(Read::global(stage, name.expanded()));
        }
        Ok(value)
    }

    fn compute_global(&mut self, stage: u8, name: Name) -> Result<Value> {
        let program = self.stages[usize::from(stage)].sheet.program().clone();
        let global = (program.globals.get(&name.expanded()))
            .ok_or_else(|| advice::unknown_variable(name))?;
        let root = Node::new(self.stages[usize::from(stage)].input, NodeId::ROOT);
        let given = self.parameter(global.name).filter(|_| global.is_parameter).cloned();
        let path = name
            .local()
            .bytes()
            .chain(name.uri().bytes())
            .fold(stage.into(), |hash, byte| mix(hash, byte.into()));
        let mut frame =
            Frame::enter(self, &program, &global.body, Context::start(stage, root, path));
        frame.keep_transient_trees();
        match given {
            Some(Parameter::String(text)) => Ok(Value::string(text)),
            Some(Parameter::Expression(text)) => {
                let expr = recto_xpath::parse(&text, recto_tree::Scope::EMPTY);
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
                frame.top_level_value(global.slot, program.tree_globals.contains(&name.expanded()))
            }
        }
    }

    #[inline]
    pub fn global_slot(&mut self, stage: u8, name: Name) -> &mut GlobalSlot {
        let slots = &mut self.stages[usize::from(stage)].globals;
        let index = name.expanded().index() as usize;
        if slots.len() <= index {
            slots.resize_with(index + 1, GlobalSlot::default);
        }
        &mut slots[index]
    }
}
