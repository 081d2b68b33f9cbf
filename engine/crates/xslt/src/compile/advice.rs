//! Errors about names that a stylesheet gets wrong, with the name that was probably meant.

use super::XsltFunction;
use super::{Program, Site, Stylesheet, XSLT_NAMESPACE, xslt_name};
use recto_tree::{Error, ErrorKind, Fix, Name, NodeId, Subject, Tree, code};
use recto_xpath::Function;

const LATER_ELEMENTS: &str = "analyze-string break catch character-map evaluate for-each-group \
    function import-schema iterate map merge mode namespace next-iteration next-match \
    perform-sort result-document sequence try";

const LATER_FUNCTIONS: &str = "abs avg base-uri current-date current-dateTime current-group \
    distinct-values doc empty ends-with exists format-date index-of lower-case matches max min \
    replace reverse root string-join subsequence tokenize unparsed-text upper-case";

/// Adds advice to the error about an element that stands where only the XSLT elements `allowed` may.
#[cold]
pub fn on_element(error: Error, name: Name, allowed: &[&str]) -> Error {
    if name.uri() != XSLT_NAMESPACE {
        return error;
    }
    match from_later_version(name, LATER_ELEMENTS) {
        Some(note) => error.with_note(note),
        None => error.with_fix(respelt(name, allowed.iter().copied())),
    }
}

/// Adds a fix to the error that `element` lacks one of the attributes `wanted`, if it has a misspelt one.
#[cold]
pub fn on_missing_attribute(error: Error, tree: &Tree, element: NodeId, wanted: &[&str]) -> Error {
    let fix = tree.attributes(element).find_map(|attribute| {
        Fix::of_spelling(tree.name(attribute).qualified(), wanted.iter().copied())
    });
    match fix {
        Some(fix) => error.about(Subject::Attribute(fix.wrong.clone())).with_fix(fix),
        None => error,
    }
}

#[cold]
pub fn unknown_template(program: &Program, name: Name) -> Error {
    let known = program.named_templates.values().filter_map(|template| template.name);
    Error::new(ErrorKind::Transform, format!("there is no template called `{name}`"))
        .with_code(code::UNKNOWN_TEMPLATE)
        .about(Subject::Word(name.to_string()))
        .with_fix(respelt(name, beside(name, known)))
}

#[cold]
pub fn unknown_key(program: &Program, name: Name) -> Error {
    let known = program.keys.values().flatten().map(|key| key.name);
    Error::new(ErrorKind::Expression, format!("there is no key called `{name}`"))
        .with_code(code::UNKNOWN_KEY)
        .about(Subject::Word(name.to_string()))
        .with_fix(respelt(name, beside(name, known)))
}

#[cold]
pub fn unknown_function(program: &Program, name: Name) -> Error {
    let error = Error::new(ErrorKind::Expression, format!("there is no function {name}()"))
        .with_code(code::UNKNOWN_FUNCTION)
        .about(Subject::Function(name.to_string()));
    if let Some(note) = from_later_version(name, LATER_FUNCTIONS).filter(|_| name.uri().is_empty())
    {
        return error.with_note(note);
    }
    let own = beside(name, program.functions.values().map(|function| function.name));
    let core = if name.uri().is_empty() { Function::NAMES } else { &[] };
    let built_in = core.iter().chain(XsltFunction::names_in(name.uri())).copied();
    error.with_fix(respelt(name, own.chain(built_in)))
}

/// Which variables were in scope depends on the instruction, so [`at_instruction`] adds the fix.
#[cold]
pub fn unknown_variable(name: Name) -> Error {
    Error::new(ErrorKind::Expression, format!("there is no variable ${name} here"))
        .with_code(code::UNKNOWN_VARIABLE)
        .about(Subject::Variable(name.to_string()))
}

/// Gives an error the place of the instruction that met it, and the advice that depends on that place.
#[cold]
pub fn at_instruction(error: Error, sheet: &Stylesheet, site: Site) -> Error {
    let error = error.at(sheet.location(site));
    let Subject::Variable(wrong) = &error.diagnostic().span.subject else { return error };
    let Some(place) = sheet.place(site) else { return error };
    let tree = &place.module.parsed.tree;
    let bound_name = |node: NodeId| {
        let is_binding = matches!(xslt_name(tree, node), Some("variable" | "param"));
        tree.attribute(node, "name").filter(|_| is_binding)
    };
    let mut in_declaration = tree.descendants(place.declaration.node).filter_map(bound_name);
    if in_declaration.any(|name| name == wrong) {
        let note = format!(
            "${wrong} is bound elsewhere in this template, but a variable is in scope only after \
             its declaration and inside the same parent element"
        );
        return error.with_note(note);
    }
    let earlier_siblings = |node: NodeId| {
        std::iter::successors(tree.previous_sibling(node), |&later| tree.previous_sibling(later))
    };
    let locals =
        tree.ancestors_or_self(place.node).flat_map(earlier_siblings).filter_map(bound_name);
    let mut in_scope: Vec<&str> = locals.collect();
    in_scope.extend(sheet.program().globals.values().map(|global| global.name.qualified()));
    let fix = Fix::of_spelling(wrong, in_scope);
    error.with_fix(fix)
}

/// The note for a name that is among the `names` which later versions added.
fn from_later_version(name: Name, names: &str) -> Option<String> {
    let is_later = names.split_whitespace().any(|later| later == name.local());
    is_later.then(|| format!("{name} is from a later version of XSLT, and Recto implements 1.0"))
}

/// The local names of those among `known` that are in the namespace of `name`.
fn beside(name: Name, known: impl Iterator<Item = Name>) -> impl Iterator<Item = &'static str> {
    known.filter(move |other| other.uri() == name.uri()).map(Name::local)
}

/// The fix that keeps the prefix of `name`, and gives it the nearest of `local_names`.
fn respelt<'a>(name: Name, local_names: impl Iterator<Item = &'a str>) -> Option<Fix> {
    let local = recto_tree::nearest(name.local(), local_names)?;
    let right = Name::new(name.prefix(), local, name.uri());
    (right != name).then(|| Fix::new(name.qualified(), right.qualified()))
}
