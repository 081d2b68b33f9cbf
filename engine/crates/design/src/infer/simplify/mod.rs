//! Simplifications: rewrites of a stylesheet's main module that change none of its results.
//!
//! Each returns whether it changed anything. Where one cannot be sure, it does nothing.

mod common_steps;
mod extract_phrases;
mod merge_rules;
mod merge_variables;
mod node_class;
mod redundant_modes;
mod redundant_rules;
#[cfg(test)]
mod tests;
mod value_templates;

pub use common_steps::hoist_common_steps;
pub use extract_phrases::extract_phrases;
pub use merge_rules::merge_rules;
pub use merge_variables::merge_variables;
pub use redundant_modes::remove_redundant_modes;
pub use redundant_rules::remove_redundant_rules;
pub use value_templates::use_value_templates;

use super::examples::forest::Forest;
use super::xslt::model::{Element, Module, XSLT};
use super::xslt::syntax;

/// What a simplification must take into account besides the main module.
#[derive(Clone, Copy, Default)]
pub struct Environment<'a> {
    /// The modules that it imports and includes.
    pub others: &'a [Module],
    /// The sources of the examples, if the stylesheet need only fit documents like them.
    pub sources: Option<&'a Forest>,
}

impl<'a> Environment<'a> {
    fn other_elements(self) -> impl Iterator<Item = &'a Element> {
        self.others.iter().flat_map(|module| module.top.walk())
    }

    fn all_elements(self, main: &'a Module) -> impl Iterator<Item = &'a Element> {
        main.top.walk().chain(self.other_elements())
    }

    /// Whether any expression is built at run time, and so may name any variable.
    fn evaluates(self, main: &'a Module) -> bool {
        let mut values = self.all_elements(main).flat_map(|element| &element.attributes);
        values.any(|(_, value)| syntax::calls(value).any(|(name, _)| is_evaluator(name)))
    }
}

fn is_evaluator(function: &str) -> bool {
    matches!(
        function.split_once(':'),
        Some((_, "evaluate" | "eval" | "expression" | "map" | "closure" | "sum" | "min" | "max"))
    )
}

/// The namespaces whose elements are instructions anywhere in a module.
fn instruction_namespaces(module: &Module) -> Vec<&'static str> {
    let mut uris = vec![XSLT];
    for element in module.top.walk() {
        let lists = element
            .attributes
            .iter()
            .filter(|(name, _)| name.local() == "extension-element-prefixes");
        let prefixes = lists.flat_map(|(_, list)| list.split_ascii_whitespace());
        uris.extend(prefixes.filter_map(|prefix| {
            element.scope?.uri(if prefix == "#default" { "" } else { prefix })
        }));
    }
    uris
}

fn templates_mut(module: &mut Module) -> impl Iterator<Item = &mut Element> {
    module.top.elements_mut().filter(|element| element.is("template"))
}

/// The local part of an element's mode. Modes that differ in it are surely different.
fn mode_of(element: &Element) -> Option<&str> {
    element.get("mode").and_then(|mode| mode.trim().rsplit(':').next())
}

fn is_binding(element: &Element) -> bool {
    element.is("variable") || element.is("param")
}
