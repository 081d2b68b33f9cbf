//! Braces: an `xsl:attribute` of text and values becomes an attribute value template.

use super::{Environment, instruction_namespaces, templates_mut};
use crate::infer::xslt::model::{Element, Module, Node, XSLT};
use crate::infer::xslt::syntax;
use recto_tree::{Name, Scope, XML_NAMESPACE};

pub fn use_value_templates(module: &mut Module, environment: Environment) -> bool {
    let instructions = instruction_namespaces(module);
    // An alias would rename a literal attribute, but not one that is computed.
    let has_aliases = environment.all_elements(module).any(|element| element.is("namespace-alias"));
    let mut changed = false;
    for template in templates_mut(module) {
        template.walk_mut(&mut |element| {
            if instructions.contains(&element.name.uri()) {
                return;
            }
            while let Some(attribute) = first_as_literal(element, has_aliases) {
                element.attributes.push(attribute);
                element.children.remove(0);
                changed = true;
            }
        });
    }
    changed
}

/// The literal attribute that does what the element's first child does, if that is an
/// `xsl:attribute`.
fn first_as_literal(element: &Element, has_aliases: bool) -> Option<(Name, String)> {
    let Some(Node::Element(first)) = element.children.first() else { return None };
    let shares_scope =
        first.walk().all(|inner| inner.scope.is_none() || inner.scope == element.scope);
    if !first.is("attribute") || first.attributes.len() != 1 || !shares_scope {
        return None;
    }
    let name = element.scope.unwrap_or(Scope::EMPTY).attribute_name(first.get("name")?)?;
    let is_special = name.uri() == XSLT
        || name.qualified() == "xmlns"
        || name.uri() == XML_NAMESPACE && name.local() != "lang"
        || has_aliases && !name.prefix().is_empty();
    let is_taken = element.attributes.iter().any(|(other, _)| other.expanded() == name.expanded());
    (!is_special && !is_taken).then_some((name, syntax::value_template(&first.children)?))
}
