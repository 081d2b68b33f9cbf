//! Which template rules can be chosen for a node of some node type.

use rustc_hash::FxHashMap;

use crate::analysis::node_type::{KindTest, NodeType};
use recto_tree::ExpandedName;
use recto_xpath::{NodeTest, Start};
use recto_xslt::PathPattern;
use recto_xslt::Template;

/// The rules of each mode, the best first.
pub struct TemplateRules<'a>(FxHashMap<ExpandedName, Vec<TemplateRule<'a>>>);

/// One alternative of a template's pattern, for one kind of node.
pub struct TemplateRule<'a> {
    /// The template's index.
    pub template: usize,
    pub pattern: &'a PathPattern,
    pub precedence: u32,
    priority: f64,
    node_type: NodeType,
    /// Whether every node of `node_type` matches.
    is_exact: bool,
}

/// The rules that may be chosen for a node of some type.
pub struct Candidates<'r, 'a> {
    /// Each rule that may win, with what is then known of the node.
    pub winners: Vec<(&'r TemplateRule<'a>, NodeType)>,
    pub may_use_built_in: bool,
}

impl<'a> TemplateRules<'a> {
    /// `templates` are in order of rising import precedence, which each comes with.
    pub fn new(templates: &[(&'a Template, u32)]) -> Self {
        let mut modes: FxHashMap<ExpandedName, Vec<TemplateRule>> = FxHashMap::default();
        for (index, &(template, precedence)) in templates.iter().enumerate().rev() {
            for pattern in template.pattern.iter().flat_map(|pattern| &pattern.0) {
                let priority = template.priority.unwrap_or_else(|| pattern.default_priority());
                let rule = |(node_type, is_exact)| TemplateRule {
                    template: index,
                    pattern,
                    precedence,
                    priority,
                    node_type,
                    is_exact,
                };
                modes
                    .entry(template.mode.expanded())
                    .or_default()
                    .extend(types_matched_by(pattern).into_iter().map(rule));
            }
        }
        for rules in modes.values_mut() {
            rules.sort_by(|a, b| {
                b.precedence.cmp(&a.precedence).then(b.priority.total_cmp(&a.priority))
            });
        }
        Self(modes)
    }

    /// With `below`, as for `xsl:apply-imports`, any rule of a lower precedence may win.
    pub fn choose(
        &self,
        mode: ExpandedName,
        node_type: &NodeType,
        below: Option<u32>,
    ) -> Candidates<'_, 'a> {
        let mut winners = Vec::new();
        // The node types that a better rule is sure to match, by name. A worse rule never gets
        // those.
        let mut taken: FxHashMap<Option<ExpandedName>, Vec<&NodeType>> = FxHashMap::default();
        let name = |node_type: &NodeType| node_type.test().name().map(|name| name.expanded());
        for rule in self
            .0
            .get(&mode)
            .into_iter()
            .flatten()
            .filter(|rule| below.is_none_or(|top| rule.precedence < top))
        {
            let Some(known) = node_type.meet(&rule.node_type) else { continue };
            let mut rivals =
                [name(&known), None].into_iter().filter_map(|name| taken.get(&name)).flatten();
            if !rivals.any(|rival| rival.covers(&known)) {
                winners.push((rule, known));
            }
            if rule.is_exact && below.is_none() {
                if rule.node_type.covers(node_type) {
                    return Candidates { winners, may_use_built_in: false };
                }
                taken.entry(name(&rule.node_type)).or_default().push(&rule.node_type);
            }
        }
        Candidates { winners, may_use_built_in: true }
    }
}

/// Node types that together cover every node that a pattern matches. Each comes with whether it is
/// exact, which is to say that all its nodes match.
pub fn types_matched_by(pattern: &PathPattern) -> Vec<(NodeType, bool)> {
    let anything = || KindTest::ALL.map(|test| (NodeType::new(test, true), false)).to_vec();
    // `None` while the next step may have any parent.
    let mut node_types = match pattern.start {
        Start::Context => None,
        Start::Root => Some(vec![(NodeType::new(KindTest::Root, true), true)]),
        Start::Expr(_) => Some(anything()),
    };
    let mut is_exact = true;
    for step in &pattern.steps {
        is_exact &= step.predicates.is_empty()
            && !step.is_double_slash()
            && !matches!(
                step.test,
                NodeTest::Namespace(_) | NodeTest::Comment | NodeTest::Instruction(_)
            );
        let tests = KindTest::passing(step.axis, step.test);
        node_types = match node_types {
            _ if step.is_double_slash() => None,
            None => Some(tests.into_iter().map(|test| (NodeType::new(test, true), true)).collect()),
            Some(parents) => {
                let child = |(parent, is_exact): &(NodeType, bool), test: KindTest| {
                    // Only a temporary tree has text below its root.
                    let parent = parent.clone().in_source(false);
                    Some((parent.child(test)?.in_source(true), *is_exact && !parent.is_full()))
                };
                Some(
                    parents
                        .iter()
                        .flat_map(|parent| {
                            tests.iter().filter_map(move |&test| child(parent, test))
                        })
                        .collect(),
                )
            }
        };
    }
    node_types
        .unwrap_or_else(anything)
        .into_iter()
        .map(|(node_type, is_whole)| (node_type, is_whole && is_exact))
        .collect()
}
