//! Gives variables their slots, and finds the outer variables that `xsl:for-each` uses.

use std::sync::Arc;

use url::Url;

use crate::compile::instruction::{Binding, BindingValue, Body, Sequence, Site};
use recto_tree::{ExpandedName, Name};
use recto_xpath::{Expr, Locals, Variable};

/// The bodies being compiled: the declaration's own, then each `xsl:for-each` inside it.
pub struct Frames {
    stack: Vec<Frame>,
    base: Option<Arc<Url>>,
}

#[derive(Default)]
struct Frame {
    slots: Vec<Binding>,
    parameters: Vec<(ExpandedName, u32)>,
    /// The slots of the frame's own variables that are in scope.
    in_scope: Vec<u32>,
    /// For each of `parameters` in `xsl:for-each`, the variable in the frame around it.
    captures: Vec<Variable>,
    reads_node: bool,
    gives_result: bool,
}

impl Frames {
    pub fn new(base: Option<Arc<Url>>) -> Self {
        Self { stack: vec![Frame::default()], base }
    }

    pub fn open(&mut self) {
        self.stack.push(Frame::default());
    }

    /// Ends the innermost frame. Also returns the outer variables that it uses.
    pub fn close(&mut self, site: Site, instructions: Sequence) -> (Arc<Body>, Box<[Variable]>) {
        let Frame { slots, parameters, captures, reads_node, gives_result, .. } =
            self.stack.pop().unwrap_or_default();
        let slots = slots.into();
        let parameters = parameters.into();
        let base = self.base.clone();
        (
            Arc::new(Body {
                site,
                parameters,
                slots,
                instructions,
                reads_node,
                gives_result,
                base,
            }),
            captures.into(),
        )
    }

    /// Brings a variable into scope, and returns its slot.
    pub fn declare(&mut self, binding: Binding, is_parameter: bool) -> u32 {
        let frame = self.innermost();
        let slot = frame.slots.len() as u32;
        if is_parameter {
            frame.parameters.push((binding.name.expanded(), slot));
        }
        frame.slots.push(binding);
        frame.in_scope.push(slot);
        slot
    }

    /// A mark for [`Frames::leave_scope`].
    pub fn enter_scope(&mut self) -> usize {
        self.innermost().in_scope.len()
    }

    pub fn leave_scope(&mut self, mark: usize) {
        self.innermost().in_scope.truncate(mark);
    }

    pub fn is_declared(&self, name: Name) -> bool {
        self.stack.iter().any(|frame| frame.own(name).is_some())
    }

    /// Whether the innermost variable with this name is a parameter.
    pub fn is_parameter(&self, name: Name) -> bool {
        let is_passed = |frame: &Frame| {
            frame.own(name).map(|slot| frame.parameters.contains(&(name.expanded(), slot)))
        };
        self.stack.iter().rev().find_map(is_passed).unwrap_or(false)
    }

    pub fn mark_reading_node(&mut self) {
        self.innermost().reads_node = true;
    }

    pub fn mark_giving_result(&mut self) {
        self.stack.iter_mut().for_each(|frame| frame.gives_result = true);
    }

    fn innermost(&mut self) -> &mut Frame {
        let last = self.stack.len() - 1;
        &mut self.stack[last]
    }

    fn slot_in(&mut self, depth: usize, name: Name) -> Option<u32> {
        let frame = &mut self.stack[depth];
        if let Some(slot) = frame.own(name) {
            frame.slots[slot as usize].is_used = true;
            return Some(slot);
        }
        let outer_depth = depth.checked_sub(1)?;
        if let Some(captured) = frame.parameters.iter().find(|p| p.0 == name.expanded()) {
            return Some(captured.1);
        }
        // An outer variable becomes a parameter. It is always passed, so its default is never used.
        let outer = Some(self.slot_in(outer_depth, name)?);
        let frame = &mut self.stack[depth];
        let slot = frame.slots.len() as u32;
        let site = Site::default();
        let value = BindingValue::Select(Expr::Literal("".into()));
        frame.slots.push(Binding { site, name, value, is_eager: false, is_used: true });
        frame.parameters.push((name.expanded(), slot));
        frame.captures.push(Variable { name, slot: outer });
        Some(slot)
    }
}

impl Frame {
    fn own(&self, name: Name) -> Option<u32> {
        let is_named = |slot: &u32| self.slots[*slot as usize].name.expanded() == name.expanded();
        self.in_scope.iter().copied().rfind(is_named)
    }
}

impl Locals for Frames {
    fn slot(&mut self, name: Name) -> Option<u32> {
        self.slot_in(self.stack.len() - 1, name)
    }

    fn visible(&mut self) -> Vec<Variable> {
        let names: Vec<Name> = (self.stack.iter())
            .flat_map(|frame| frame.in_scope.iter().map(|&slot| frame.slots[slot as usize].name))
            .collect();
        names.into_iter().map(|name| Variable { name, slot: self.slot(name) }).collect()
    }
}
