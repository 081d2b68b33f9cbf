//! The instructions that run other bodies: rules, named templates and `xsl:for-each`.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::context::{BodyCall, Context, CurrentRule, FocusReads};
use super::execute::failure;
use super::frame::{BUILT_IN, Frame};
use super::list::{Members, Work};
use super::pattern;
use crate::compile::{
    ApplyTemplates, Binding, BindingValue, Body, ForEach, Level, Rule, RuleKey, Site, advice,
};
use crate::fragment::{Argument, mix};
use crate::record::Lookup;
use recto_tree::{ExpandedName, Name, NodeKind, Result, code};
use recto_xpath::{Axis, Host, Need, Node};

type Arguments = SmallVec<[Argument; 4]>;

/// In a list longer than this, even plain text goes through a call, so that it can be a unit.
const LONG_LIST: usize = 256;

impl<'a> Frame<'a> {
    #[inline(never)]
    pub(super) fn call_template(
        &mut self,
        name: Name,
        arguments: &[Binding],
        site: Site,
    ) -> Result<()> {
        self.runtime.uses(self.context.stage, Lookup::Template(name.expanded()));
        let template = self.program.named_templates.get(&name.expanded());
        let body = &template.ok_or_else(|| advice::unknown_template(self.program, name))?.body;
        let mut values = Arguments::with_capacity(arguments.len());
        for binding in arguments {
            // Stylesheets pass a hook what it might use, such as a row's number. To work that out in
            // vain would make each row depend on all before it.
            let is_idle = matches!(binding.value, BindingValue::Content(_))
                && !binding.is_eager
                && !body.needs_argument(binding.name.expanded())
                && self.runtime.breakpoint() == Site::default();
            if !is_idle {
                values.push((binding.name.expanded(), self.value_of(binding)?));
            }
        }
        self.call_sharing_focus(BodyCall {
            body,
            context: self.inner_context(site),
            arguments: &values,
        })
    }

    #[inline]
    pub(super) fn call_sharing_focus(&mut self, call: BodyCall<'_>) -> Result<()> {
        self.focus_reads = self.focus_reads.or(self.runtime.call(self.program, call)?);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn apply_templates(&mut self, apply: &ApplyTemplates, site: Site) -> Result<()> {
        let nodes = recto_xpath::nodes(self, &apply.select, self.focus(), Need::All)?;
        let sorted =
            (!apply.sorts.is_empty()).then(|| self.sorted(&nodes, &apply.sorts)).transpose()?;
        // An argument that may have an effect is evaluated even if no template gets it.
        if nodes.is_empty() && !apply.arguments.iter().any(|argument| argument.is_eager) {
            return Ok(());
        }
        let mut values = Arguments::new();
        for binding in &apply.arguments {
            values.push((binding.name.expanded(), self.value_of(binding)?));
        }
        self.apply_to(&nodes, sorted.as_deref(), apply.mode.expanded(), &values, site)
    }

    /// Applies templates to nodes that are in document order, or to the same nodes `sorted`.
    #[inline]
    pub(super) fn apply_to(
        &mut self,
        nodes: &[Node],
        sorted: Option<&[Node]>,
        mode: ExpandedName,
        arguments: &[Argument],
        site: Site,
    ) -> Result<()> {
        let list = sorted.unwrap_or(nodes);
        if !self.call_in_segments(list, nodes, || Work::Rules(mode, site), arguments, site)? {
            self.apply_rules(Members::all(list), mode, arguments, site)?;
        }
        Ok(())
    }

    /// Calls the best rule for each node, and says what they read of their focus.
    pub(super) fn apply_rules(
        &mut self,
        members: Members<'_>,
        mode: ExpandedName,
        arguments: &[Argument],
        site: Site,
    ) -> Result<FocusReads> {
        let mut reads = FocusReads::default();
        for (index, &node) in members.nodes.iter().enumerate().filter(|it| it.1.namespace == 0) {
            let key = self.rule_key(node, mode);
            self.runtime.uses(self.context.stage, Lookup::Rules(key));
            let rule = self.best_rule(key, node, None)?;
            if rule.is_none() && key.kind == NodeKind::Text && members.size < LONG_LIST {
                let text = self.node_text(node)?;
                self.put_text_of(node, text, Site::default());
                continue;
            }
            let (body, rule) = body_of(rule, mode);
            let context = Context { rule, ..self.iteration_context(site, members, index) };
            reads =
                reads.or(self.runtime.call(self.program, BodyCall { body, context, arguments })?);
        }
        Ok(reads)
    }

    #[inline(never)]
    pub(super) fn apply_imports(&mut self, site: Site) -> Result<()> {
        let CurrentRule { mode, level } = self.context.rule.ok_or_else(|| {
            failure("xsl:apply-imports needs a current template rule, and there is none here")
                .with_code(code::NO_CURRENT_RULE)
        })?;
        // The current rule is an input that a memoized call does not have.
        self.runtime.prevent_memoizing();
        let node = self.context.node;
        let key = self.rule_key(node, mode);
        self.runtime.uses(self.context.stage, Lookup::ImportedRules(key));
        let imported = self.program.imports.get(&level).cloned().unwrap_or_default();
        let (body, rule) = body_of(self.best_rule(key, node, Some(imported))?, mode);
        self.call_sharing_focus(BodyCall {
            body,
            context: Context { rule, ..self.inner_context(site) },
            arguments: &[],
        })
    }

    #[inline(never)]
    pub(super) fn for_each(&mut self, each: &ForEach) -> Result<()> {
        let nodes = recto_xpath::nodes(self, &each.select, self.focus(), Need::All)?;
        if nodes.is_empty() {
            return Ok(());
        }
        let sorted =
            (!each.sorts.is_empty()).then(|| self.sorted(&nodes, &each.sorts)).transpose()?;
        // The content is a body of its own, and takes the outer variables that it uses as arguments.
        let mut arguments = Arguments::new();
        for &variable in &each.captures {
            arguments.push((variable.name.expanded(), self.variable(variable)?));
        }
        self.call_for_each(&nodes, sorted.as_deref(), &each.body, &arguments, each.body.site)
    }

    /// Calls a body for nodes that are in document order, or for the same nodes `sorted`.
    pub(super) fn call_for_each(
        &mut self,
        nodes: &[Node],
        sorted: Option<&[Node]>,
        body: &Arc<Body>,
        arguments: &[Argument],
        site: Site,
    ) -> Result<()> {
        let list = sorted.unwrap_or(nodes);
        let work = || Work::Body(body.clone(), site);
        if body.gives_result || !self.call_in_segments(list, nodes, work, arguments, site)? {
            self.call_body(Members::all(list), body, arguments, site)?;
        }
        Ok(())
    }

    /// Calls a body for each node, and says what it read of their focus.
    pub(super) fn call_body(
        &mut self,
        members: Members<'_>,
        body: &Arc<Body>,
        arguments: &[Argument],
        site: Site,
    ) -> Result<FocusReads> {
        let mut reads = FocusReads::default();
        for index in 0..members.nodes.len() {
            let context = self.iteration_context(site, members, index);
            reads =
                reads.or(self.runtime.call(self.program, BodyCall { body, context, arguments })?);
        }
        Ok(reads)
    }

    /// The built-in rules. Like libxslt's, they pass parameters on.
    pub(super) fn built_in(&mut self, arguments: &[Argument]) -> Result<()> {
        let node = self.context.node;
        match self.tree(node.tree).kind(node.id) {
            NodeKind::Root | NodeKind::Element => {
                let children = self.nodes_along(node, Axis::Child)?;
                let mode = self.context.rule.map_or(Name::NONE.expanded(), |rule| rule.mode);
                self.apply_to(&children, None, mode, arguments, Site::default())?;
            }
            NodeKind::Text | NodeKind::Attribute => {
                let text = self.node_text(node)?;
                self.put_text_of(node, text, Site::default());
            }
            NodeKind::Comment | NodeKind::Instruction => {}
        }
        Ok(())
    }

    #[inline]
    pub fn rule_key(&self, node: Node, mode: ExpandedName) -> RuleKey {
        let tree = self.tree(node.tree);
        RuleKey { mode, name: tree.name(node.id).expanded(), kind: tree.kind(node.id) }
    }

    /// In a pattern, `current()` is the node being matched.
    #[inline]
    pub fn rule_matches(&mut self, rule: &Rule, node: Node) -> Result<bool> {
        if rule.is_certain {
            return Ok(true);
        }
        let result =
            self.with_current(node, |frame| pattern::matches_path(frame, rule.pattern(), node));
        result.map_err(|error| self.locate(error, rule.template.body.site))
    }

    #[inline]
    fn best_rule(
        &mut self,
        key: RuleKey,
        node: Node,
        precedences: Option<Range<u32>>,
    ) -> Result<Option<&'a Rule>> {
        self.runtime.add_steps(1);
        for rule in self.program.rules(key) {
            if precedences.as_ref().is_none_or(|range| range.contains(&rule.precedence))
                && self.rule_matches(rule, node)?
            {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }

    #[inline]
    fn iteration_context(&self, site: Site, members: Members<'_>, index: usize) -> Context {
        let node = members.nodes[index];
        // The path names the node and not its position, so it survives an insertion before it.
        let place =
            self.runtime.identity(node.tree) ^ (u64::from(site.0) << 32 | node.id.index() as u64);
        Context {
            node,
            position: (members.offset + index) as u32 + 1,
            size: members.size as u32,
            place_in_segment: if members.is_segment { index as u8 + 1 } else { 0 },
            rule: None,
            path: mix(self.context.path.wrapping_add(node.namespace.into()), place),
            depth: self.context.depth + 1,
            shares_focus: false,
            ..self.context
        }
    }
}

#[inline]
fn body_of(rule: Option<&Rule>, mode: ExpandedName) -> (&Arc<Body>, Option<CurrentRule>) {
    let (body, level) = rule
        .map_or_else(|| (&*BUILT_IN, Level::default()), |rule| (&rule.template.body, rule.level));
    (body, Some(CurrentRule { mode, level }))
}
