//! Melt: templates with the same body become one, whose pattern is the union of theirs.

use rustc_hash::FxHashMap;

use super::node_class::{NodeClass, may_overlap};
use super::{Environment, mode_of};
use crate::infer::xslt::model::{Element, Module, Node};

pub fn merge_rules(module: &mut Module, _: Environment) -> bool {
    let declarations = &module.top.children;
    // For each body, the rule that later ones with that body are merged into.
    let mut keepers = FxHashMap::default();
    let mut moves = Vec::new();
    for (index, declaration) in declarations.iter().enumerate() {
        let is_rule =
            |e: &&Element| e.is("template") && e.get("match").is_some() && e.get("name").is_none();
        let Some(rule) = declaration.element().filter(is_rule) else { continue };
        let rest: Vec<_> =
            rule.attributes.iter().filter(|(name, _)| !name.is("", "match")).collect();
        let keeper = keepers.entry((rest, rule.scope, &rule.children)).or_insert(index);
        if *keeper < index && can_pass(rule, &declarations[*keeper + 1..index]) {
            moves.push((index, *keeper, rule.get("match").unwrap_or("").to_owned()));
        } else {
            *keeper = index;
        }
    }
    for (_, keeper, pattern) in &moves {
        if let Node::Element(rule) = &mut module.top.children[*keeper] {
            rule.set("match", format!("{} | {pattern}", rule.get("match").unwrap_or("")));
        }
    }
    for (index, ..) in moves.iter().rev() {
        module.top.children.remove(*index);
    }
    !moves.is_empty()
}

/// Whether `rule` may move up past these declarations. Of two rules that tie the last wins, so it
/// may not pass one that could match the same node.
fn can_pass(rule: &Element, passed: &[Node]) -> bool {
    let nodes = NodeClass::matched_by(rule);
    let is_rival = |other: &Element| {
        let is_rule = other.is("template") && mode_of(other) == mode_of(rule);
        other.is("include") || is_rule && may_overlap(&nodes, &NodeClass::matched_by(other))
    };
    !passed.iter().filter_map(Node::element).any(is_rival)
}
