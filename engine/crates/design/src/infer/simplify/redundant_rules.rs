//! Orphan: a template that does just what the built-in rule would do is removed.

use super::node_class::{NodeClass, may_overlap};
use super::{Environment, mode_of};
use crate::infer::xslt::model::{Element, Module, Node};

pub fn remove_redundant_rules(module: &mut Module, environment: Environment) -> bool {
    let is_needless = |rule: &Element| {
        let nodes = NodeClass::matched_by(rule);
        let has_children = nodes.iter().all(|class| {
            matches!(class, NodeClass::Root | NodeClass::Named(_) | NodeClass::Elements)
        });
        // Another rule could take its place, and processors differ on whether a built-in rule
        // passes parameters on.
        let is_obstacle = |other: &Element| {
            let is_rival =
                other.is("template") && may_overlap(&nodes, &NodeClass::matched_by(other));
            let has_parameters =
                other.is("apply-templates") && other.elements().any(|child| child.is("with-param"));
            !std::ptr::eq(other, rule)
                && mode_of(other) == mode_of(rule)
                && (is_rival || has_parameters)
        };
        has_children && !environment.all_elements(module).any(is_obstacle)
    };
    let is_kept = |node: &Node| {
        !node.element().is_some_and(|rule| only_applies_templates(rule) && is_needless(rule))
    };
    let kept: Vec<bool> = module.top.children.iter().map(is_kept).collect();
    let mut verdicts = kept.iter();
    module.top.children.retain(|_| verdicts.next() == Some(&true));
    kept.contains(&false)
}

fn only_applies_templates(rule: &Element) -> bool {
    let [Node::Element(only)] = rule.children.as_slice() else { return false };
    rule.is("template")
        && rule.get("name").is_none()
        && only.is("apply-templates")
        && only.children.is_empty()
        && only.get("select").is_none()
        && only.get("mode") == rule.get("mode")
        && only.scope == rule.scope
}
