//! One running body: its variables, and the host that its expressions see.

use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use super::effects::Message;
use super::forest::Role;
use super::fragment::{Argument, ResultFragment, Value, mix};
use super::keys::{By, KeyId};
use super::machine::Machine;
use super::restyle::Declared;
use super::reuse::Call;
use super::unit::{Context, FocusReads};
use super::with_stack;
use crate::compile::{Binding, BindingValue, Body, MAX_SITES, Program, Site};
use recto_tree::{Code, Error, ErrorKind, Result, code};
use recto_tree::{ExpandedName, Name, NodeId, Tree};
use recto_xpath::{Expr, Focus, Host, Node, NodeSet, NodeTest, Question, Text, TreeId, Variable};

/// Stands for XSLT's built-in template rules.
pub static BUILT_IN: LazyLock<Arc<Body>> = LazyLock::new(|| {
    let (parameters, slots, instructions) = Default::default();
    Arc::new(Body {
        site: Site::default(),
        parameters,
        slots,
        instructions,
        reads_node: true,
        base: None,
    })
});

pub struct Frame<'a> {
    pub machine: &'a mut Machine,
    pub program: &'a Program,
    pub body: &'a Body,
    pub context: Context,
    /// What `current()` gives: the context's node, except in sort keys and patterns.
    pub current: Node,
    pub focus_reads: FocusReads,
    /// Where its variables start on the machine's stack.
    base: usize,
    /// How many transient trees are to remain when it ends.
    transient: usize,
    /// Tells apart the things that it makes which have no site.
    serial: u64,
}

/// Runs a call on top of the machine's stacks.
pub fn run_body(machine: &mut Machine, program: &Program, call: Call<'_>) -> Result<FocusReads> {
    machine.steps += 1;
    machine.check()?;
    if call.context.depth > machine.options.max_depth {
        let limit = machine.options.max_depth;
        let message = format!(
            "templates call each other more than {limit} deep; if that is no mistake, raise the limit (--maxdepth)"
        );
        return Err(Error::new(ErrorKind::Limit, message));
    }
    let run = |machine: &mut Machine| {
        let mut frame = Frame::enter(machine, program, call.body, call.context);
        if call.body.site == Site::default() {
            frame.built_in(call.arguments)?;
        } else {
            frame.bind(call.arguments);
            frame.sequence(&call.body.instructions)?;
        }
        Ok(frame.focus_reads)
    };
    if machine.observer.is_some() {
        return machine.observed(call, |machine| with_stack(|| run(machine)));
    }
    if call.context.depth.is_multiple_of(4) { with_stack(|| run(machine)) } else { run(machine) }
}

/// Runs a whole stylesheet.
pub fn run_stage(machine: &mut Machine, context: Context) -> Result<()> {
    let program = machine.stages[usize::from(context.stage)].sheet.program().clone();
    machine.uses(context.stage, Declared::EagerGlobals);
    for &name in &program.eager_globals {
        machine.global(context.stage, name)?;
    }
    let mut frame = Frame::enter(machine, &program, &BUILT_IN, context);
    frame.apply_to(&[context.node], Name::NONE.expanded(), &[], Site::default())
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn enter(
        machine: &'a mut Machine,
        program: &'a Program,
        body: &'a Body,
        context: Context,
    ) -> Self {
        let base = machine.slots.len();
        machine.slots.resize_with(base + body.slots.len(), || None);
        // A function may return nodes of the trees that it makes.
        let transient =
            if machine.returns.is_empty() { machine.transient.len() } else { usize::MAX };
        Self {
            machine,
            program,
            body,
            context,
            current: context.node,
            focus_reads: FocusReads { node: body.reads_node, ..FocusReads::default() },
            base,
            transient,
            serial: 0,
        }
    }

    /// Leaves the transient trees that it makes to its caller.
    pub fn keep_transient_trees(&mut self) {
        self.transient = usize::MAX;
    }

    #[inline]
    pub fn focus(&self) -> Focus {
        Focus::outer(self.context.node)
    }

    #[inline]
    pub fn with_current<T>(&mut self, node: Node, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.current, node);
        let result = work(self);
        self.current = outer;
        result
    }

    #[inline]
    pub fn string(&mut self, expr: &Expr) -> Result<Text> {
        recto_xpath::string(self, expr, self.focus())
    }

    pub fn optional_string(&mut self, expr: Option<&Expr>) -> Result<Option<Text>> {
        expr.map(|expr| self.string(expr)).transpose()
    }

    /// A site as output carries it: with the stage in its top bits.
    #[inline]
    pub fn staged(&self, site: Site) -> Site {
        Site(site.0 + u32::from(self.context.stage) * MAX_SITES)
    }

    /// The context of a call from `site` that keeps the current node.
    #[inline]
    pub fn inner_context(&self, site: Site) -> Context {
        let path = mix(self.context.path, site.0.into());
        let depth = self.context.depth + 1;
        Context { path, depth, shares_focus: true, ..self.context }
    }

    /// A number for something made here that nothing else in the run has.
    pub fn fresh_identity(&mut self) -> u64 {
        self.serial += 1;
        mix(self.context.path, self.serial << 32)
    }

    /// Gives a warning, or with [`code::MESSAGE`] the text of an `xsl:message`.
    pub fn say(&mut self, text: String, code: Code, site: Site) {
        let site = self.staged(site);
        let source = self.machine.source_of(self.context.node);
        self.machine.say(Message { text, is_warning: code != code::MESSAGE, code, site, source });
    }

    /// Evaluates the variable in a slot, unless that has been done.
    #[inline]
    pub fn slot(&mut self, slot: u32) -> Result<Value> {
        match &self.machine.slots[self.base + slot as usize] {
            Some(value) => Ok(value.clone()),
            None => self.evaluate_slot(slot),
        }
    }

    /// The value of a global, with a lasting tree if `is_tree`.
    pub fn top_level_value(&mut self, slot: u32, is_tree: bool) -> Result<Value> {
        let binding = &self.body.slots[slot as usize];
        let mut value = self.value_of(binding)?;
        if let (Value::Fragment(fragment), true) = (&mut value, is_tree) {
            let tree = self.machine.lasting_tree(&fragment.items, self.context.path, None)?;
            Rc::make_mut(fragment).tree = tree;
        }
        Ok(value)
    }

    pub fn value_of(&mut self, binding: &Binding) -> Result<Value> {
        match &binding.value {
            BindingValue::Select(select) => recto_xpath::evaluate(self, select, self.focus())
                .map_err(|error| self.locate(error, binding.site)),
            BindingValue::Content(content) => {
                let steps = self.machine.steps;
                let start = self.aside(content)?;
                let items: smallvec::SmallVec<_> = self.machine.out.drain(start..).collect();
                let identity = mix(self.context.path, binding.site.0.into());
                let steps = self.machine.steps - steps;
                let tree = match binding.is_tree && self.machine.returns.is_empty() {
                    true => self.machine.lasting_tree(&items, identity, Some(steps))?,
                    false => None,
                };
                Ok(Value::Fragment(Rc::new(ResultFragment { items, identity, tree })))
            }
        }
    }

    #[inline]
    fn bind(&mut self, arguments: &[Argument]) {
        for (name, value) in arguments {
            if let Some(&(_, slot)) =
                self.body.parameters.iter().find(|parameter| parameter.0 == *name)
            {
                self.machine.slots[self.base + slot as usize] = Some(value.clone());
            }
        }
    }

    fn evaluate_slot(&mut self, slot: u32) -> Result<Value> {
        let binding = &self.body.slots[slot as usize];
        // Each variable may wait on the one before it, to any length.
        let evaluate = |frame: &mut Self| {
            frame.with_current(frame.context.node, |frame| frame.value_of(binding))
        };
        let value = if slot < 16 { evaluate(self) } else { with_stack(|| evaluate(self)) }?;
        self.machine.slots[self.base + slot as usize] = Some(value.clone());
        Ok(value)
    }
}

impl Drop for Frame<'_> {
    #[inline]
    fn drop(&mut self) {
        self.machine.slots.truncate(self.base);
        self.machine.release_transient(self.transient);
    }
}

impl Host for Frame<'_> {
    type Fragment = Rc<ResultFragment>;

    #[inline]
    fn tree(&self, tree: TreeId) -> &Tree {
        &self.machine.forest[tree].tree
    }

    #[inline]
    fn rank(&self, tree: TreeId) -> u64 {
        self.machine.forest[tree].rank
    }

    #[inline]
    fn ask(&mut self, node: Node, question: Question) -> Result<()> {
        self.machine.ask(node, question)
    }

    fn elements_named(&mut self, tree: TreeId, name: ExpandedName) -> Option<Rc<Vec<NodeId>>> {
        self.machine.elements_named(tree, name)
    }

    fn is_indexed(&self, tree: TreeId) -> bool {
        self.machine.forest[tree].role != Role::Transient && self.machine.is_worth_an_index(tree)
    }

    fn elements_with(&mut self, tree: TreeId, attribute: Name, value: &str) -> Result<NodeSet> {
        self.machine.lookup(
            KeyId { tree, stage: self.context.stage, by: By::Attribute(attribute.expanded()) },
            value,
        )
    }

    fn count_preceding_siblings(&mut self, node: Node, test: NodeTest) -> Option<usize> {
        Some(self.machine.count_preceding_siblings(node, test))
    }

    #[inline]
    fn node_text(&mut self, node: Node) -> Result<Text> {
        self.machine.text_of(node)
    }

    #[inline]
    fn fragment_text(&mut self, fragment: &Self::Fragment) -> Result<Text> {
        self.machine.items_text(&fragment.items)
    }

    #[inline]
    fn variable(&mut self, variable: Variable) -> Result<Value> {
        match variable.slot {
            Some(slot) => self.slot(slot),
            None => self.machine.global(self.context.stage, variable.name),
        }
    }

    fn position(&mut self) -> usize {
        self.focus_reads.position = true;
        self.context.position as usize
    }

    fn size(&mut self) -> usize {
        self.focus_reads.size = true;
        self.context.size as usize
    }

    fn call(&mut self, call: &recto_xpath::Call, focus: Focus) -> Result<Value> {
        self.function(call, focus)
    }
}
