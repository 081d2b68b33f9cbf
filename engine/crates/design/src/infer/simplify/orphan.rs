//! Orphan: a template that does just what the built-in rule would do is removed.

use super::nodes::{Nodes, may_overlap};
use super::{Setting, mode_of};
use crate::infer::markup::{Element, Module, Node};

pub fn orphan(module: &mut Module, setting: Setting) -> bool {
    let is_needless = |rule: &Element| {
        let nodes = Nodes::matched_by(rule);
        let has_children =
            nodes.iter().all(|n| matches!(n, Nodes::Root | Nodes::Named(_) | Nodes::Elements));
        // Another rule could take its place, and processors differ on whether a built-in rule
        // passes parameters on.
        let is_obstacle = |other: &Element| {
            let is_rival = other.is("template") && may_overlap(&nodes, &Nodes::matched_by(other));
            let has_parameters =
                other.is("apply-templates") && other.elements().any(|e| e.is("with-param"));
            !std::ptr::eq(other, rule)
                && mode_of(other) == mode_of(rule)
                && (is_rival || has_parameters)
        };
        has_children && !setting.all_elements(module).any(is_obstacle)
    };
    let is_kept =
        |node: &Node| !node.element().is_some_and(|rule| is_orphan(rule) && is_needless(rule));
    let kept: Vec<bool> = module.top.children.iter().map(is_kept).collect();
    let mut verdicts = kept.iter();
    module.top.children.retain(|_| verdicts.next() == Some(&true));
    kept.contains(&false)
}

fn is_orphan(rule: &Element) -> bool {
    let [Node::Element(only)] = rule.children.as_slice() else { return false };
    rule.is("template")
        && rule.get("name").is_none()
        && only.is("apply-templates")
        && only.children.is_empty()
        && only.get("select").is_none()
        && only.get("mode") == rule.get("mode")
        && only.scope == rule.scope
}
