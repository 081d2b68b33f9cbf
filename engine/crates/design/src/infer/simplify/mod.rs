//! Simplifications: rewrites of a stylesheet's main module that change none of its results.
//!
//! Each returns whether it changed anything. Where one cannot be sure, it does nothing.

mod braces;
mod context;
mod extract;
mod join;
mod melt;
mod mode;
mod nodes;
mod orphan;
#[cfg(test)]
mod tests;

pub use braces::braces;
pub use context::context;
pub use extract::extract;
pub use join::join;
pub use melt::melt;
pub use mode::mode;
pub use orphan::orphan;

use super::forest::Forest;
use super::markup::{Element, Module, XSLT};
use super::syntax;

/// What there is besides the main module.
#[derive(Clone, Copy, Default)]
pub struct Setting<'a> {
    /// The modules that it imports and includes.
    pub others: &'a [Module],
    /// The sources of the examples, if the stylesheet need only fit documents like them.
    pub sources: Option<&'a Forest>,
}

impl<'a> Setting<'a> {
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
