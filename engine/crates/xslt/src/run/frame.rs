//! One running body: its variables, and the host that its expressions see.

use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use super::Runtime;
use crate::forest::Role;
use crate::fragment::{Argument, ResultFragment, Value, mix};
use crate::inspect;
use crate::record::{KeyId, KeyedBy, Lookup, Message};

use super::context::{BodyCall, Context, FocusReads};
use crate::compile::{Binding, BindingValue, Body, Instruction, Program, Site, advice};
use crate::limits::with_stack;
use recto_tree::{Code, Error, ErrorKind, ExpandedName, Name, NodeId, Result, code};
use recto_xpath::{
    Class, Expr, Focus, FocusNumber, Host, Node, NodeList, NodeMap, NodeSet, NodeTest, Question,
    Step, Text, TreeId, TreeView, Variable,
};

/// Stands for XSLT's built-in template rules.
pub static BUILT_IN: LazyLock<Arc<Body>> = LazyLock::new(empty_body);

/// Stands for the copying of one node by `xsl:copy-of`.
pub static DEEP_COPY: LazyLock<Arc<Body>> = LazyLock::new(empty_body);

fn empty_body() -> Arc<Body> {
    Arc::new(Body {
        site: Site::default(),
        parameters: Default::default(),
        slots: Default::default(),
        instructions: Default::default(),
        reads_node: true,
        gives_result: false,
        base: None,
    })
}

pub struct Frame<'a> {
    pub(super) runtime: Runtime<'a>,
    pub(super) program: &'a Program,
    pub(super) body: &'a Arc<Body>,
    pub(super) context: Context,
    /// What `current()` gives: the context's node, except in sort keys and patterns.
    pub(super) current: Node,
    pub(super) focus_reads: FocusReads,
    /// Whether the expression being evaluated was parsed from a string, and so will not come again.
    pub(super) is_dynamic: bool,
    /// Where its variables start on the interpreter's stack.
    base: usize,
    /// Where its own transient trees start, or `usize::MAX` if it leaves them to its caller.
    first_transient: usize,
    /// How many things without a site it has made, outside and inside predicates. The latter
    /// change with the document, and should not change the identities of the former.
    serials: [u32; 2],
}

/// Runs a call on top of the interpreter's stacks.
pub fn run_body(
    mut runtime: Runtime<'_>,
    program: &Program,
    call: BodyCall<'_>,
) -> Result<FocusReads> {
    runtime.step()?;
    let limit = runtime.max_depth();
    if call.context.depth > limit {
        let message = format!(
            "templates call each other more than {limit} deep; if that is no mistake, raise the limit (--maxdepth)"
        );
        return Err(Error::new(ErrorKind::Limit, message));
    }
    let run = |runtime: Runtime<'_>| {
        let mut frame = Frame::enter(runtime, program, call.body, call.context);
        if call.body.site != Site::default() {
            frame.bind(call.arguments);
            frame.sequence(&call.body.instructions)?;
        } else if Arc::ptr_eq(call.body, &DEEP_COPY) {
            frame.deep_copy(call.arguments)?;
        } else {
            frame.built_in(call.arguments)?;
        }
        Ok(frame.focus_reads)
    };
    if runtime.observer().is_some() {
        return inspect::observe(runtime, call, |runtime| with_stack(|| run(runtime)));
    }
    // Checking the stack has a cost, and what it keeps free is enough for several calls.
    if call.context.depth.is_multiple_of(4) { with_stack(|| run(runtime)) } else { run(runtime) }
}

/// Runs a whole stylesheet.
pub fn run_stage(mut runtime: Runtime<'_>, context: Context) -> Result<()> {
    let program = runtime.pipeline().program(context.stage).clone();
    runtime.uses(context.stage, Lookup::EagerGlobals);
    for &name in &program.eager_globals {
        runtime.global(context.stage, name)?;
    }
    let mut frame = Frame::enter(runtime, &program, &BUILT_IN, context);
    frame.apply_to(&[context.node], None, Name::NONE.expanded(), &[], Site::default())
}

impl<'a> Frame<'a> {
    #[inline]
    pub fn enter(
        mut runtime: Runtime<'a>,
        program: &'a Program,
        body: &'a Arc<Body>,
        context: Context,
    ) -> Self {
        let base = runtime.slots().len();
        runtime.slots().resize_with(base + body.slots.len(), || None);
        // A function may return nodes of the trees that it makes.
        let first_transient =
            if body.gives_result { usize::MAX } else { runtime.transient_count() };
        Self {
            runtime,
            program,
            body,
            context,
            current: context.node,
            focus_reads: FocusReads::of_node(body.reads_node),
            is_dynamic: false,
            base,
            first_transient,
            serials: [0; 2],
        }
    }

    pub fn context(&self) -> Context {
        self.context
    }

    pub fn program(&self) -> &'a Program {
        self.program
    }

    pub fn runtime(&mut self) -> &mut Runtime<'a> {
        &mut self.runtime
    }

    /// Notes that `error` came out of the instruction at `site`. The stack of templates is gathered
    /// in this way while an error unwinds, so a run that succeeds keeps none.
    #[cold]
    pub(super) fn locate(&self, mut error: Error, site: Site) -> Error {
        let pipeline = self.runtime.pipeline();
        let sheet = pipeline.sheet(self.context.stage);
        if error.location().is_none() {
            error = advice::at_instruction(error, sheet, site);
        }
        // Cancelling is how the editor ends most long runs, and nobody reads that stack.
        if error.kind() == ErrorKind::Cancelled {
            return error;
        }
        error.in_call(self.context.path, || {
            (pipeline.declaration_of(self.staged(site)).label, sheet.location(site))
        })
    }

    /// Leaves the transient trees that it makes to its caller.
    pub(super) fn keep_transient_trees(&mut self) {
        self.first_transient = usize::MAX;
    }

    /// Drops the transient trees that it makes from now on, whatever its body is.
    pub(super) fn own_transient_trees(&mut self) {
        self.first_transient = self.runtime.transient_count();
    }

    /// Goes on with the same variables, as if it had been entered with another context.
    #[inline]
    pub(super) fn restart(&mut self, context: Context) {
        self.context = context;
        self.serials = [0; 2];
    }

    #[inline]
    pub(super) fn set_slot(&mut self, slot: u32, value: Value) {
        self.runtime.slots()[self.base + slot as usize] = Some(value);
    }

    #[inline]
    pub fn focus(&self) -> Focus {
        Focus::outer(self.context.node)
    }

    #[inline]
    pub(super) fn with_current<T>(&mut self, node: Node, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.current, node);
        let result = work(self);
        self.current = outer;
        result
    }

    #[inline]
    pub(super) fn string(&mut self, expr: &Expr) -> Result<Text> {
        recto_xpath::string(self, expr, self.focus())
    }

    pub(super) fn optional_string(&mut self, expr: Option<&Expr>) -> Result<Option<Text>> {
        expr.map(|expr| self.string(expr)).transpose()
    }

    /// A site as output carries it: with the stage in its top bits.
    #[inline]
    pub fn staged(&self, site: Site) -> Site {
        site.in_stage(self.context.stage)
    }

    /// The context of a call from `site` that keeps the current node.
    #[inline]
    pub(super) fn inner_context(&self, site: Site) -> Context {
        let path = mix(self.context.path, site.0.into());
        let depth = self.context.depth + 1;
        Context { path, depth, shares_focus: true, ..self.context }
    }

    /// A number for something made here that nothing else in the run has.
    pub(super) fn fresh_identity(&mut self, focus: Focus) -> u64 {
        let kind = usize::from(focus.position != 0);
        self.serials[kind] = self.serials[kind].wrapping_add(1);
        mix(self.context.path, u64::from(self.serials[kind]) << 32 | kind as u64)
    }

    /// Gives a warning, or with [`code::MESSAGE`] the text of an `xsl:message`.
    pub(super) fn report(&mut self, text: String, code: Code, site: Site) {
        let site = self.staged(site);
        let source = self.runtime.source_of(self.context.node);
        self.runtime.add_message(Message {
            text,
            is_warning: code != code::MESSAGE,
            code,
            site,
            source,
        });
    }

    /// Evaluates the variable in a slot, unless that has been done.
    #[inline]
    pub(super) fn slot(&mut self, slot: u32) -> Result<Value> {
        match &self.runtime.slots()[self.base + slot as usize] {
            Some(value) => Ok(value.clone()),
            None => self.evaluate_slot(slot),
        }
    }

    /// The value of a global.
    pub(super) fn top_level_value(&mut self, slot: u32) -> Result<Value> {
        let binding = &self.body.slots[slot as usize];
        let (fragment, is_own) = match &binding.value {
            BindingValue::Content(content) => (self.fragment(content, self.context.path)?, true),
            BindingValue::Select(_) => match self.value_of(binding)? {
                Value::Fragment(fragment) => (Rc::unwrap_or_clone(fragment), false),
                other => return Ok(other),
            },
        };
        self.runtime.top_level_fragment(fragment, is_own)
    }

    pub(super) fn value_of(&mut self, binding: &Binding) -> Result<Value> {
        match &binding.value {
            BindingValue::Select(select) => recto_xpath::evaluate(self, select, self.focus())
                .map_err(|error| self.locate(error, binding.site)),
            BindingValue::Content(content) => {
                let identity = mix(self.context.path, binding.site.0.into());
                let fragment = self.fragment(content, identity)?;
                self.runtime.local_fragment(fragment)
            }
        }
    }

    #[inline]
    fn fragment(&mut self, content: &[Instruction], identity: u64) -> Result<ResultFragment> {
        let weight_before = self.runtime.weight();
        let start = self.capture(content)?;
        let items = self.runtime.output().drain(start..).collect();
        let weight = self.runtime.weight_since(weight_before);
        Ok(ResultFragment { items, identity, tree: None, weight })
    }

    #[inline]
    fn bind(&mut self, arguments: &[Argument]) {
        for (name, value) in arguments {
            if let Some(&(_, slot)) =
                self.body.parameters.iter().find(|parameter| parameter.0 == *name)
            {
                self.set_slot(slot, value.clone());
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
        self.set_slot(slot, value.clone());
        Ok(value)
    }
}

impl Drop for Frame<'_> {
    #[inline]
    fn drop(&mut self) {
        self.runtime.slots().truncate(self.base);
        self.runtime.release_transient(self.first_transient);
    }
}

impl Host for Frame<'_> {
    type Fragment = Rc<ResultFragment>;

    #[inline]
    fn tree(&self, tree: TreeId) -> TreeView<'_> {
        self.runtime.view(tree)
    }

    #[inline]
    fn rank(&self, tree: TreeId) -> u64 {
        self.runtime.rank(tree)
    }

    #[inline]
    fn ask(&mut self, node: Node, question: Question) -> Result<()> {
        self.runtime.ask(node, question)
    }

    fn ask_before(&mut self, node: Node, class: Class) -> Result<()> {
        self.runtime.ask_before(node, class)
    }

    fn elements_named(&mut self, tree: TreeId, name: ExpandedName) -> Option<Rc<Vec<NodeId>>> {
        self.runtime.elements_named(tree, name)
    }

    #[inline]
    fn listed_children(&mut self, parent: Node, class: Class) -> Option<NodeSet> {
        self.runtime.listed_children(parent, class)
    }

    #[inline]
    fn long_list(&mut self, tree: TreeId) -> usize {
        if self.is_dynamic { usize::MAX } else { self.runtime.long_list(tree) }
    }

    fn map_list(
        &mut self,
        nodes: &[Node],
        map: NodeMap,
        origin: Node,
        limit: usize,
    ) -> Result<Option<NodeList>> {
        self.map_in_segments(nodes, map, origin, limit)
    }

    fn indexed_before(
        &mut self,
        origin: Node,
        step: &Step,
        tests: usize,
    ) -> Result<Option<NodeSet>> {
        self.selected_by_step(origin, step, tests)
    }

    fn is_indexed(&self, tree: TreeId) -> bool {
        self.runtime.role(tree) != Role::Transient && self.runtime.is_worth_an_index(tree)
    }

    fn elements_with(&mut self, tree: TreeId, attribute: Name, value: &str) -> Result<NodeSet> {
        self.runtime.lookup(
            KeyId { tree, stage: self.context.stage, by: KeyedBy::Attribute(attribute.expanded()) },
            value,
        )
    }

    fn count_preceding_siblings(&mut self, node: Node, test: NodeTest) -> Option<usize> {
        Some(self.runtime.count_preceding_siblings(node, test))
    }

    #[inline]
    fn node_text(&mut self, node: Node) -> Result<Text> {
        self.runtime.text_of(node)
    }

    #[inline]
    fn fragment_text(&mut self, fragment: &Self::Fragment) -> Result<Text> {
        self.runtime.items_text(&fragment.items)
    }

    fn fragment_root(&mut self, fragment: &Self::Fragment) -> Result<Node> {
        self.runtime.fragment_root(fragment, self.first_transient)
    }

    #[inline]
    fn variable(&mut self, variable: Variable) -> Result<Value> {
        match variable.slot {
            Some(slot) => self.slot(slot),
            None => self.runtime.global(self.context.stage, variable.name),
        }
    }

    fn focus_number(&mut self, number: FocusNumber, cap: usize) -> usize {
        self.focus_reads.read(number, cap, self.context.place_in_list())
    }

    fn search_call(
        &mut self,
        call: &recto_xpath::Call,
        focus: Focus,
        search: impl FnOnce(&mut Self, &[Node]) -> Result<NodeSet>,
    ) -> Result<NodeSet> {
        self.search_function(call, focus, search)
    }

    fn call(&mut self, call: &recto_xpath::Call, focus: Focus) -> Result<Value> {
        self.function(call, focus)
    }
}
