//! Join: of two variables side by side that have the same value, one is enough.

use super::{Environment, is_binding};
use crate::infer::xslt::model::{Element, Module, Node, is_data};
use crate::infer::xslt::syntax;

pub fn merge_variables(module: &mut Module, environment: Environment) -> bool {
    if environment.evaluates(module) {
        return false;
    }
    let mut changed = false;
    // Top-level variables first. Only a name that is bound once in all modules is safe, since
    // nothing can shadow or override it.
    let globals: Vec<String> =
        environment.all_elements(module).filter(|e| is_binding(e)).filter_map(name_of).collect();
    let is_free = |name: &str| {
        let mut values = environment.other_elements().flat_map(|element| &element.attributes);
        count(&globals, name) == 1 && !values.any(|(_, value)| mentions(value, name))
    };
    changed |= join_children(&mut module.top, &is_free);

    let modules = std::iter::once(&*module).chain(environment.others);
    let globals: Vec<String> = modules
        .flat_map(|m| m.top.elements())
        .filter(|e| is_binding(e))
        .filter_map(name_of)
        .collect();
    for template in super::templates_mut(module) {
        let locals: Vec<String> =
            template.walk().filter(|e| is_binding(e)).filter_map(name_of).collect();
        // A local that hides a global could change what the second expression means.
        if locals.iter().all(|name| !globals.contains(name)) {
            template.walk_mut(&mut |parent| {
                changed |= join_children(parent, &|name| count(&locals, name) == 1)
            });
        }
    }
    changed
}

/// Merges the equal variables among the children of `parent`. `is_free` says which names are safe
/// to touch.
fn join_children(parent: &mut Element, is_free: &dyn Fn(&str) -> bool) -> bool {
    let mut changed = false;
    let mut index = 0;
    while index < parent.children.len() {
        match duplicate_names(&parent.children, index, is_free)
            .and_then(|(old, new)| without(parent, index, &old, &new))
        {
            Some(joined) => {
                *parent = joined;
                changed = true;
            }
            None => index += 1,
        }
    }
    changed
}

/// The name of the variable at `index`, and that of an earlier one with the same value.
fn duplicate_names(
    siblings: &[Node],
    index: usize,
    is_free: &dyn Fn(&str) -> bool,
) -> Option<(String, String)> {
    let variable = siblings[index].element().filter(|element| is_pure_variable(element))?;
    let is_duplicate = |other: &&Element| {
        is_pure_variable(other)
            && (other.get("select"), other.scope, &other.children)
                == (variable.get("select"), variable.scope, &variable.children)
    };
    let duplicates = siblings[..index].iter().filter_map(Node::element).filter(is_duplicate);
    let kept = duplicates.filter_map(name_of).find(|name| is_free(name))?;
    Some((name_of(variable).filter(|name| is_free(name))?, kept))
}

/// `parent` without its child at `index` and with `$old` renamed, if every use can be found.
fn without(parent: &Element, index: usize, old: &str, new: &str) -> Option<Element> {
    let mut joined = parent.clone();
    joined.children.remove(index);
    let is_top = joined.is("stylesheet") || joined.is("transform");
    for child in joined.elements_mut().filter(|child| !(is_top && is_data(child))) {
        child.walk_mut(&mut |element| {
            syntax::rewrite(element, &|text| syntax::rename_variable(text, old, new))
        });
    }
    let is_left = joined
        .walk()
        .flat_map(|element| &element.attributes)
        .any(|(_, value)| mentions(value, old));
    (!is_left).then_some(joined)
}

/// Whether a variable's value is the same each time. That of an extension function may not be.
fn is_pure_variable(element: &Element) -> bool {
    let is_plain = |select: &str| syntax::calls(select).all(|(name, _)| !name.contains(':'));
    element.is("variable")
        && element.children.is_empty()
        && element.get("name").is_some_and(|name| !name.contains(':'))
        && element.get("select").is_some_and(is_plain)
}

fn mentions(value: &str, name: &str) -> bool {
    let after_dollars = value.split('$').skip(1);
    after_dollars
        .filter_map(|rest| rest.trim_start().strip_prefix(name))
        .any(|rest| !rest.starts_with(recto_tree::is_name_char))
}

fn name_of(binding: &Element) -> Option<String> {
    binding.get("name").map(|name| name.trim().to_owned())
}

fn count(names: &[String], name: &str) -> usize {
    names.iter().filter(|other| *other == name).count()
}
