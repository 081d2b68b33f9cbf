//! Context: what all the paths of a template begin with moves into its pattern.
//!
//! That gives the same result only if the step that moves selects exactly one node, which only
//! examples can show. Without them, just the `/` that repeats a root template's context goes, and
//! any leading `./`.

use std::ops::Range;

use super::node_class::{NodeClass, may_overlap};
use super::{Environment, mode_of, templates_mut};
use crate::infer::examples::discriminator;
use crate::infer::examples::forest::Forest;
use crate::infer::xslt::model::{Element, Module, Node, xsl};
use crate::infer::xslt::syntax;
use recto_tree::{is_name_start, split_qname};

pub fn hoist_common_steps(module: &mut Module, environment: Environment) -> bool {
    let mut changed = false;
    for template in templates_mut(module) {
        changed |= strip(template, "./");
        if template.get("match") == Some("/") && template.get("name").is_none() {
            changed |= strip(template, "/");
        }
    }
    if let Some(sources) = environment.sources {
        for index in (0..module.top.children.len()).rev() {
            changed |= descend(module, index, sources).is_some();
        }
    }
    changed
}

/// Moves one step into the pattern of the template at `index`, if that is safe. A template for `a`
/// whose paths all start with `b` then matches `a/b`, and its callers select that.
fn descend(module: &mut Module, index: usize, sources: &Forest) -> Option<()> {
    let template = module.top.children[index]
        .element()
        .filter(|e| e.is("template") && e.get("name").is_none())?;
    let pattern = template.get("match")?.to_owned();
    let (step, uses) = common_step(template)?;
    let name = step.strip_suffix("[1]").unwrap_or(&step).to_owned();
    split_qname(&name)?;
    let mut caller = None;
    let new_pattern = if pattern == "/" {
        // A template that only hands over would gain nothing.
        template.elements().find(|element| !element.is("apply-templates"))?;
        format!("/{name}")
    } else {
        let &[NodeClass::Named(outer)] = NodeClass::matched_by(template).as_slice() else {
            return None;
        };
        // Every such element must have that child and no other, or the new rule would run more or
        // less often.
        let is_wrapper = |at: usize| {
            sources.elements(at).map(|child| sources[child].name.qualified()).eq([&*name])
        };
        let bare_outer = outer.rsplit(':').next()?;
        let mut instances = sources.all().filter(|&at| {
            sources.is_element(at) && discriminator::base_name(sources[at].name) == bare_outer
        });
        let names = [NodeClass::Named(outer), NodeClass::Named(&name)];
        let is_rival = |other: &&Element| {
            mode_of(other) == mode_of(template)
                && may_overlap(&names, &NodeClass::matched_by(other))
        };
        let is_plain_caller = |apply: &Element| match NodeClass::selected_by(apply).as_slice() {
            [NodeClass::Named(selected)] => {
                *selected != name && (*selected != outer || apply.children.is_empty())
            }
            selected => !may_overlap(selected, &names),
        };
        let is_caller = |e: &&Element| e.is("apply-templates") && mode_of(e) == mode_of(template);
        let is_safe = instances.all(is_wrapper) && module.templates().filter(is_rival).count() == 1;
        if uses < 2
            || step != name
            || !is_safe
            || !module.top.walk().filter(is_caller).all(is_plain_caller)
        {
            return None;
        }
        let mode = mode_of(template).map(str::to_owned);
        let outer = outer.to_owned();
        module.top.walk_mut(&mut |apply| {
            let is_caller = apply.is("apply-templates") && mode_of(apply) == mode.as_deref();
            if is_caller && NodeClass::selected_by(apply) == [NodeClass::Named(&outer)] {
                apply.set("select", format!("{}/{name}", apply.get("select").unwrap_or("")));
            }
        });
        let path = format!("{}/{name}", pattern.trim_start_matches('/'));
        if pattern.starts_with('/') {
            caller = Some(
                xsl("template")
                    .with("match", "/")
                    .with_children([xsl("apply-templates").with("select", &path).into()]),
            );
        }
        path
    };
    if let Node::Element(template) = &mut module.top.children[index] {
        template.set("match", new_pattern);
        strip(template, &format!("{step}/"));
    }
    module.top.children.splice(index..index, caller.map(Node::from));
    Some(())
}

/// The first step of all the relative paths in a template, and how many there are.
fn common_step(template: &Element) -> Option<(String, usize)> {
    let mut steps = Vec::new();
    let mut pending: Vec<&Element> = template.elements().collect();
    while let Some(element) = pending.pop() {
        let reads_context = ["apply-templates", "copy", "number", "call-template", "apply-imports"];
        if reads_context.iter().any(|name| element.is(name)) && element.get("select").is_none() {
            return None;
        }
        for expression in syntax::expressions(element) {
            if expression.contains("current()") {
                return None;
            }
            for path in words(expression)
                .into_iter()
                .map(|range| &expression[range])
                .filter(|word| is_relative(word))
            {
                let [first, _, ..] = syntax::split(path, '/')[..] else { return None };
                steps.push(first);
            }
        }
        pending.extend(element.elements().filter(|inner| keeps_context(element, inner)));
    }
    let first = steps.first()?;
    steps.iter().all(|step| step == first).then(|| ((*first).to_owned(), steps.len()))
}

/// Takes `prefix` off each path that starts from the template's own context node.
fn strip(parent: &mut Element, prefix: &str) -> bool {
    let shorten = |expression: &str| {
        let mut short = expression.to_owned();
        for range in words(expression).into_iter().rev() {
            let rest = expression[range.clone()].strip_prefix(prefix);
            if is_first(expression, range.start)
                && rest.is_some_and(|rest| {
                    rest.starts_with(|c| is_name_start(c) || c == '@' || c == '*')
                })
            {
                short.replace_range(range.start..range.start + prefix.len(), "");
            }
        }
        short
    };
    let mut changed = false;
    let is_for_each = parent.is("for-each");
    for element in parent
        .elements_mut()
        .filter(|inner| !is_for_each && !inner.is("sort") && !inner.is("number"))
    {
        let before = element.attributes.clone();
        syntax::rewrite(element, &shorten);
        changed |= (before != element.attributes) | strip(element, prefix);
    }
    changed
}

/// Whether `child` is evaluated with the same context node as `parent`.
fn keeps_context(parent: &Element, child: &Element) -> bool {
    !parent.is("for-each") && !child.is("sort")
}

/// Whether an operand is certain to start at `offset`. After a space it may not: `a /b` is one
/// path.
fn is_first(expression: &str, offset: usize) -> bool {
    let before = expression[..offset].trim_end();
    let is_ambiguous = expression[offset..].starts_with('/');
    !is_ambiguous && !before.ends_with('/')
        || before.is_empty()
        || before.ends_with(['(', ',', '|', '='])
}

/// The operands and operators of an expression, outside its predicates. The name of a function is
/// left out, unless the call has no arguments and so may read the context.
fn words(expression: &str) -> Vec<Range<usize>> {
    let mut words = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (offset, c) in syntax::code(expression).chain([(expression.len(), ' ')]) {
        depth += i32::from(c == '[') - i32::from(c == ']');
        let is_empty_call = c == '(' && expression[offset + 1..].starts_with(')')
            || c == ')' && expression[..offset].ends_with('(');
        if depth == 0 && !is_empty_call && (c.is_whitespace() || matches!(c, '(' | ')' | ',' | '|'))
        {
            words.extend((start < offset && c != '(').then_some(start..offset));
            start = offset + c.len_utf8();
        }
    }
    words
}

fn is_relative(word: &str) -> bool {
    let is_operator =
        matches!(word, "and" | "or" | "mod" | "=" | "!=" | "<" | ">" | "<=" | ">=" | "+" | "-");
    !is_operator
        && !word.starts_with(['/', '$', '\'', '"'])
        && !word.starts_with(|c: char| c.is_ascii_digit())
}
