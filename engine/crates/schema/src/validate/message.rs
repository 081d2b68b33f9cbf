//! Turns violations into diagnostics: what is wrong, what would fit, and the fix for a slip.

use smallvec::smallvec;

use super::check::Violation;
use crate::DOCBOOK_NAMESPACE;
use crate::complete::fill::familiarity;
use crate::model::Schema;
use crate::model::automaton::{Leaf, State};
use recto_tree::{Code, Error, ErrorKind, Fix, NodeId, Severity, Subject, Tree, code, nearest};

/// How many alternatives a message spells out.
const LISTED: usize = 5;

/// Says that a node is invalid. It has no location yet, since a tree does not know its text.
pub(super) fn invalid(code: Code, node: NodeId, message: String) -> Error {
    Error::new(ErrorKind::Validity, message).with_code(code).on_node(node)
}

/// Says that a node is most likely a mistake, though the schema allows it.
pub(super) fn warning(code: Code, node: NodeId, message: String) -> Error {
    invalid(code, node, message).with_severity(Severity::Warning)
}

impl Schema {
    pub(crate) fn describe(&self, tree: &Tree, violation: Violation) -> Error {
        let name = |node: NodeId| tree.name(node);
        let owner = |node: NodeId| name(tree.parent(node).unwrap_or(node));
        match violation {
            Violation::UnknownAttribute { attribute, definition } => {
                self.unknown_attribute(tree, attribute, definition)
            }
            Violation::BadValue { attribute, definition } => {
                self.bad_value(tree, attribute, definition)
            }
            Violation::Clash { attribute } => {
                let name = name(attribute);
                let element = owner(attribute);
                let message =
                    format!("{name} does not go with the other attributes of <{element}>");
                invalid(code::ATTRIBUTE_CONFLICT, attribute, message)
            }
            Violation::UnknownEntity { attribute } => {
                let name = name(attribute);
                let value = excerpt(tree.text(attribute));
                let message = format!("{name}=\"{value}\" names no entity declared with NDATA");
                invalid(code::ATTRIBUTE_VALUE, attribute, message)
            }
            Violation::UndeclaredNamespace { element, prefix } => {
                let colon = if prefix.is_empty() { "" } else { ":" };
                let xmlns = format!("xmlns{colon}{prefix}");
                let advice = "declare it in the DTD, or move it to where it is used";
                let message = format!("<{}> may not have this {xmlns}; {advice}", name(element));
                invalid(code::UNDECLARED_PREFIX, element, message).about(Subject::Attribute(xmlns))
            }
            Violation::MissingAttribute { element, state } => {
                // Only attributes cost anything, so the cheapest way to the end has the fewest.
                let cost = |leaf| Some(u32::from(matches!(leaf, Leaf::Attribute(_))));
                let (_, needed) = self.automaton().cheapest(state, &cost).unwrap_or_default();
                let names = needed.into_iter().filter_map(|leaf| match leaf {
                    Leaf::Attribute(index) => self.attribute_name(index),
                    _ => None,
                });
                let names = names.collect::<Vec<_>>().join(" and ");
                let message = format!("<{}> needs the attribute {names}", name(element));
                invalid(code::MISSING_ATTRIBUTE, element, message)
            }
            Violation::Misplaced { child, state } => self.misplaced(tree, child, state),
            Violation::Premature { child, missing } => {
                let (_, missing) = self.element_name(missing).unwrap_or_default();
                let next = if tree.is_element(child) {
                    format!("<{}>", name(child))
                } else {
                    "its text".into()
                };
                let message = format!("<{}> needs <{missing}> before {next}", owner(child));
                invalid(code::MISSING_CONTENT, child, message)
            }
            Violation::Incomplete { element, state } => {
                let mut leaves = self.automaton().next_leaves(state);
                // If one more child can complete the element, the others are not worth naming.
                let completes = |&leaf: &Leaf| self.can_end(self.step(state, &smallvec![leaf]));
                if leaves.iter().any(completes) {
                    leaves.retain(completes);
                }
                let expected = list(self.in_words(&leaves));
                let message = format!("<{}> is incomplete; expected {expected}", name(element));
                invalid(code::MISSING_CONTENT, element, message)
            }
            Violation::NotEmpty { element } => {
                invalid(code::NOT_EMPTY, element, format!("<{}> must be empty", name(element)))
            }
        }
    }

    fn unknown_attribute(&self, tree: &Tree, attribute: NodeId, definition: usize) -> Error {
        let element = tree.parent(attribute).unwrap_or(attribute);
        let wrong = tree.name(attribute);
        let rules = self.all_attribute_rules(definition);
        let mut known: Vec<String> = rules.filter_map(|rule| self.attribute_name(rule)).collect();
        known.dedup();
        // DocBook 4's `id` is `xml:id` in DocBook 5, which is too far off to count as a slip.
        let names = || known.iter().map(String::as_str);
        let with_prefix = names().find(|name| name.rsplit(':').next() == Some(wrong.local()));
        let near = with_prefix.or_else(|| nearest(wrong.qualified(), names()));
        let advice = match near {
            Some(near) => format!("did you mean {near}?"),
            None if known.is_empty() => "it takes none".into(),
            None => format!("it takes {}", list(known.clone())),
        };
        // An undeclared prefix or a repeated attribute would leave the file not even well-formed.
        let can_be_written = |near: &&str| {
            let name = tree.scope(element).attribute_name(near);
            name.is_some_and(|name| tree.attribute_in(element, name.uri(), name.local()).is_none())
        };
        let message = format!("<{}> has no attribute {wrong}; {advice}", tree.name(element));
        invalid(code::UNKNOWN_ATTRIBUTE, attribute, message)
            .with_fix(near.filter(can_be_written).map(|near| Fix::new(wrong.qualified(), near)))
    }

    fn bad_value(&self, tree: &Tree, attribute: NodeId, definition: usize) -> Error {
        let element = tree.name(tree.parent(attribute).unwrap_or(attribute));
        let name = tree.name(attribute);
        let wrong = tree.text(attribute);
        let allowed =
            || self.attribute_rules(definition, name).map(|rule| &self.attributes[rule].value);
        let expected = list(allowed().flat_map(|value| value.descriptions()));
        let message =
            format!("<{element}> cannot have {name}=\"{}\"; expected {expected}", excerpt(wrong));
        let error = invalid(code::ATTRIBUTE_VALUE, attribute, message);
        // Any number or single letter is one slip away from several others.
        let is_word = wrong.chars().filter(|c| c.is_alphabetic()).count() > 1;
        match Fix::of_spelling(wrong, allowed().flat_map(|value| value.listed())) {
            Some(fix) if is_word => error.about(Subject::Word(wrong.into())).with_fix(fix),
            _ => error,
        }
    }

    fn misplaced(&self, tree: &Tree, child: NodeId, state: State) -> Error {
        let name = tree.name(child);
        let parent = tree.parent(child).unwrap_or(NodeId::ROOT);
        let next = self.automaton().next_leaves(state);
        // If the name fits here, the element is the wrong variant of it. What the right variant
        // would have is then more use to say.
        let mut variants = self.definitions_of(name);
        variants
            .retain(|variant| tree.is_element(child) && next.contains(&Leaf::Element(*variant)));
        let violations = |&variant: &usize| {
            self.violations(tree, child, variant, &self.children(tree, child, 0))
        };
        if let Some(&[violation, ..]) =
            variants.iter().map(violations).min_by_key(Vec::len).as_deref()
        {
            return self.describe(tree, violation);
        }

        let expected = self.in_words(&next);
        let advice = match expected.is_empty() {
            true => "nothing more fits".into(),
            false => format!("expected {}", list(expected.iter().cloned())),
        };
        let container = tree.name(parent);
        if !tree.is_element(child) {
            let text = excerpt(tree.text(child));
            let message = format!("the text \"{text}\" is not allowed in <{container}>; {advice}");
            return invalid(code::MISPLACED_TEXT, child, message);
        }
        // DocBook 5 knows every foreign element, by a wildcard. One that is spelled like an expected
        // element is still most likely that one, in the wrong namespace.
        let looks_expected = expected.contains(&format!("<{}>", self.key(name).1));
        if !self.knows(name) || looks_expected && variants.is_empty() {
            return self.unknown_element(tree, child, &expected, advice);
        }
        let wrong = if parent == NodeId::ROOT {
            "cannot be the document element".into()
        } else if self.may_contain(container, name) {
            format!("is out of place in <{container}>")
        } else {
            format!("is not allowed in <{container}>")
        };
        invalid(code::MISPLACED_ELEMENT, child, format!("<{name}> {wrong}; {advice}"))
    }

    /// `advice` lists what is `expected`, and is given unless the name is close to one of those.
    fn unknown_element(
        &self,
        tree: &Tree,
        element: NodeId,
        expected: &[String],
        advice: String,
    ) -> Error {
        let name = tree.name(element);
        let unknown = |advice: String| {
            let message = format!("<{name}> is not an element of {}; {advice}", self.title);
            invalid(code::UNKNOWN_ELEMENT, element, message)
        };
        // Only the built-in schemas have DocBook's namespace for their own.
        if self.own_namespace() == DOCBOOK_NAMESPACE && name.uri() == DOCBOOK_NAMESPACE {
            let latest = Self::latest_docbook();
            if latest.knows(name) {
                return unknown(format!("{} has it", latest.title));
            }
        }
        let (_, wrong) = self.key(name);
        let names = expected.iter().filter_map(|words| words.strip_prefix('<')?.strip_suffix('>'));
        let near = nearest(wrong, names);
        let prefix = name.qualified().strip_suffix(wrong).unwrap_or_default();
        let advice = match near {
            Some(near) if near == wrong => "check its namespace".into(),
            Some(near) => format!("did you mean <{prefix}{near}>?"),
            None => advice,
        };
        let fix = near.filter(|&near| near != wrong);
        unknown(advice)
            .with_fix(fix.map(|near| Fix::new(name.qualified(), format!("{prefix}{near}"))))
    }

    /// The names of leaves, the most familiar first.
    fn in_words(&self, leaves: &[Leaf]) -> Vec<String> {
        let mut ranked: Vec<(usize, String)> = Vec::new();
        for &leaf in leaves {
            match leaf {
                Leaf::Text => ranked.push((0, "text".into())),
                Leaf::Data(index) => ranked
                    .extend(self.data[index].descriptions().into_iter().map(|words| (0, words))),
                Leaf::Element(definition) => ranked.push(match self.element_name(definition) {
                    Some((_, local)) => (1 + familiarity(local), format!("<{local}>")),
                    None => (usize::MAX, "an element of another namespace".into()),
                }),
                Leaf::Attribute(_) => {}
            }
        }
        ranked.sort();
        ranked.dedup();
        ranked.into_iter().map(|(_, words)| words).collect()
    }
}

/// "a, b or c", cut short if there are many.
fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<String> = items.into_iter().collect();
    items.dedup();
    if items.len() > LISTED + 1 {
        let more = items.split_off(LISTED - 1).len();
        items.push(format!("{more} others"));
    }
    match items.split_last() {
        None => "nothing".into(),
        Some((last, [])) => last.clone(),
        Some((last, rest)) => format!("{} or {last}", rest.join(", ")),
    }
}

/// The beginning of a text, on one line.
fn excerpt(text: &str) -> String {
    let text = crate::datatype::collapse(text);
    match text.char_indices().nth(24) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
