//! The instructions that run other bodies: rules, named templates and `xsl:for-each`.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::context::{BodyCall, Context, CurrentRule};
use super::execute::failure;
use super::frame::{BUILT_IN, Frame};
use super::pattern;
use crate::compile::{ApplyTemplates, Binding, Body, ForEach, Level, Rule, RuleKey, Site, advice};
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
        let mut values = Arguments::new();
        self.evaluate_arguments(arguments, &mut values)?;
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
        let nodes = if apply.sorts.is_empty() { nodes } else { self.sorted(&nodes, &apply.sorts)? };
        // An argument that may have an effect is evaluated even if no template gets it.
        if nodes.is_empty() && !apply.arguments.iter().any(|argument| argument.is_eager) {
            return Ok(());
        }
        let mut values = Arguments::new();
        self.evaluate_arguments(&apply.arguments, &mut values)?;
        self.apply_to(&nodes, apply.mode.expanded(), &values, site)
    }

    pub(super) fn apply_to(
        &mut self,
        nodes: &[Node],
        mode: ExpandedName,
        arguments: &[Argument],
        site: Site,
    ) -> Result<()> {
        for (index, &node) in nodes.iter().enumerate().filter(|(_, node)| node.namespace == 0) {
            let key = self.rule_key(node, mode);
            self.runtime.uses(self.context.stage, Lookup::Rules(key));
            let rule = self.best_rule(key, node, None)?;
            if rule.is_none() && key.kind == NodeKind::Text && nodes.len() < LONG_LIST {
                let text = self.node_text(node)?;
                self.put_text_of(node, text, Site::default());
                continue;
            }
            let (body, rule) = body_of(rule, mode);
            let context =
                Context { rule, ..self.iteration_context(site, node, index, nodes.len()) };
            self.runtime.call(self.program, BodyCall { body, context, arguments })?;
        }
        Ok(())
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
        let nodes = if each.sorts.is_empty() { nodes } else { self.sorted(&nodes, &each.sorts)? };
        // The content is a body of its own, and takes the outer variables that it uses as arguments.
        let mut arguments = Arguments::new();
        for &variable in &each.captures {
            arguments.push((variable.name.expanded(), self.variable(variable)?));
        }
        self.call_for_each(&nodes, &each.body, &arguments, each.body.site)
    }

    pub(super) fn call_for_each(
        &mut self,
        nodes: &[Node],
        body: &Arc<Body>,
        arguments: &[Argument],
        site: Site,
    ) -> Result<()> {
        for (index, &node) in nodes.iter().enumerate() {
            let context = self.iteration_context(site, node, index, nodes.len());
            self.runtime.call(self.program, BodyCall { body, context, arguments })?;
        }
        Ok(())
    }

    /// The built-in rules. Like libxslt's, they pass parameters on.
    pub(super) fn built_in(&mut self, arguments: &[Argument]) -> Result<()> {
        let node = self.context.node;
        match self.tree(node.tree).kind(node.id) {
            NodeKind::Root | NodeKind::Element => {
                let children = self.nodes_along(node, Axis::Child)?;
                let mode = self.context.rule.map_or(Name::NONE.expanded(), |rule| rule.mode);
                self.apply_to(&children, mode, arguments, Site::default())?;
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
    fn evaluate_arguments(&mut self, bindings: &[Binding], values: &mut Arguments) -> Result<()> {
        values.reserve(bindings.len());
        for binding in bindings {
            values.push((binding.name.expanded(), self.value_of(binding)?));
        }
        Ok(())
    }

    #[inline]
    fn iteration_context(&self, site: Site, node: Node, index: usize, size: usize) -> Context {
        // The path names the node and not its position, so it survives an insertion before it.
        let place =
            self.runtime.identity(node.tree) ^ (u64::from(site.0) << 32 | node.id.index() as u64);
        Context {
            node,
            position: index as u32 + 1,
            size: size as u32,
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
