//! Replaces the templates that only rebuild their element with one identity rule, if most are such.

use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::xslt::model::{Element, Node, xsl};

const MIN_COPIES: usize = 3;

pub fn merge(sources: &Forest, templates: &mut Vec<Element>) {
    let copies: Vec<bool> = templates.iter().map(|rule| is_copy(sources, rule)).collect();
    let count = copies.iter().filter(|&&is_copy| is_copy).count();
    if count < MIN_COPIES || 2 * count < templates.len() {
        return;
    }
    let mut copies = copies.into_iter();
    templates.retain(|_| copies.next() == Some(false));
    let content = [xsl("copy-of").with("select", "@*"), xsl("apply-templates")].map(Node::from);
    templates.push(
        xsl("template")
            .with("match", "*")
            .with_children([xsl("copy").with_children(content).into()]),
    );
}

/// Whether a rule gives each element that it matches with all its attributes and content.
fn is_copy(sources: &Forest, rule: &Element) -> bool {
    let [Node::Element(literal)] = rule.children.as_slice() else { return false };
    let is_matched = |at: &NodeIndex| {
        sources.is_element(*at) && rule.get("match") == Some(sources[*at].name.qualified())
    };
    let takes_all = |node: NodeIndex| match literal.children.as_slice() {
        [] => sources[node].children.is_empty(),
        [Node::Element(only)] if only.children.is_empty() && only.get("mode").is_none() => {
            match only.get("select") {
                None => only.is("apply-templates"),
                Some(".") => only.is("value-of") && sources[node].is_leaf,
                Some(select) => {
                    let is_selected = |child: NodeIndex| {
                        select == "*" || select == sources[child].name.qualified()
                    };
                    only.is("apply-templates")
                        && !sources.has_text(node)
                        && sources.elements(node).all(is_selected)
                }
            }
        }
        _ => false,
    };
    let is_copied = |node: NodeIndex| {
        let is_kept = |&attribute: &NodeIndex| {
            let name = sources[attribute].name;
            literal.attributes.iter().any(|(own, value)| {
                own.expanded() == name.expanded() && *value == format!("{{@{name}}}")
            })
        };
        let attributes = &sources[node].attributes;
        literal.name.expanded() == sources[node].name.expanded()
            && attributes.len() == literal.attributes.len()
            && attributes.iter().all(is_kept)
            && takes_all(node)
    };
    let mut matched = sources.all().filter(is_matched).peekable();
    rule.get("mode").is_none() && matched.peek().is_some() && matched.all(is_copied)
}
