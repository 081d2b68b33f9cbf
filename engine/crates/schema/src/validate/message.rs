//! Puts violations into words.

use smallvec::smallvec;

use super::check::{Problem, Violation};
use crate::complete::fill::familiarity;
use crate::model::Schema;
use crate::model::automaton::{Leaf, State};
use recto_tree::{NodeId, Tree};

/// How many alternatives a message spells out.
const LISTED: usize = 5;

impl Schema {
    pub(crate) fn describe(&self, tree: &Tree, violation: Violation) -> Problem {
        let name = |node: NodeId| tree.name(node);
        let owner = |node: NodeId| name(tree.parent(node).unwrap_or(node));
        let (node, message) = match violation {
            Violation::UnknownAttribute { attribute, definition } => {
                let rules = self.all_attribute_rules(definition);
                let mut known: Vec<String> = rules.filter_map(|r| self.attribute_name(r)).collect();
                known.dedup();
                let wrong = name(attribute).qualified();
                let element = owner(attribute);
                let with_prefix =
                    known.iter().find(|k| k.rsplit(':').next() == Some(name(attribute).local()));
                let advice = match with_prefix
                    .map(String::as_str)
                    .or_else(|| nearest(wrong, known.iter().map(String::as_str)))
                {
                    Some(near) => format!("did you mean {near}?"),
                    None if known.is_empty() => "it takes none".into(),
                    None => format!("it takes {}", list(known)),
                };
                (attribute, format!("<{element}> has no attribute {wrong}; {advice}"))
            }
            Violation::BadValue { attribute, definition } => {
                let rules = self.attribute_rules(definition, name(attribute));
                let expected = list(rules.flat_map(|r| self.attributes[r].value.descriptions()));
                let name = name(attribute);
                let value = excerpt(tree.text(attribute));
                let element = owner(attribute);
                (
                    attribute,
                    format!("<{element}> cannot have {name}=\"{value}\"; expected {expected}"),
                )
            }
            Violation::Clash { attribute } => {
                let name = name(attribute);
                let element = owner(attribute);
                (attribute, format!("{name} does not go with the other attributes of <{element}>"))
            }
            Violation::UnknownEntity { attribute } => {
                let name = name(attribute);
                let value = excerpt(tree.text(attribute));
                (attribute, format!("{name}=\"{value}\" names no entity declared with NDATA"))
            }
            Violation::UndeclaredNamespace { element, prefix } => {
                let name = name(element);
                let colon = if prefix.is_empty() { "" } else { ":" };
                let advice = "declare it in the DTD, or move it to where it is used";
                (element, format!("<{name}> may not have this xmlns{colon}{prefix}; {advice}"))
            }
            Violation::MissingAttribute { element, state } => {
                let cost = |leaf| Some(u32::from(matches!(leaf, Leaf::Attribute(_))));
                let needed = self.automaton().cheapest(state, &cost).unwrap_or_default().1;
                let names = needed.into_iter().filter_map(|leaf| match leaf {
                    Leaf::Attribute(index) => self.attribute_name(index),
                    _ => None,
                });
                let names = names.collect::<Vec<_>>().join(" and ");
                (element, format!("<{}> needs the attribute {names}", name(element)))
            }
            Violation::Misplaced { child, state } => return self.misplaced(tree, child, state),
            Violation::Premature { child, missing } => {
                let missing = self.element_name(missing).unwrap_or_default().1;
                let next = if tree.is_element(child) {
                    format!("<{}>", name(child))
                } else {
                    "its text".into()
                };
                (child, format!("<{}> needs <{missing}> before {next}", owner(child)))
            }
            Violation::Incomplete { element, state } => {
                let mut leaves = self.automaton().leaves(state, false);
                let completes = |&leaf: &Leaf| self.can_end(self.step(state, &smallvec![leaf]));
                if leaves.iter().any(completes) {
                    leaves.retain(completes);
                }
                let expected = list(self.in_words(&leaves));
                (element, format!("<{}> is incomplete; expected {expected}", name(element)))
            }
            Violation::NotEmpty { element } => {
                (element, format!("<{}> must be empty", name(element)))
            }
        };
        Problem { node, message }
    }

    fn misplaced(&self, tree: &Tree, child: NodeId, state: State) -> Problem {
        let name = tree.name(child);
        let parent = tree.parent(child).unwrap_or(NodeId::ROOT);
        let next = self.automaton().leaves(state, false);
        // The name fits, so it is the wrong variant of it: say what the right one would have.
        let mut variants = self.definitions_of(name);
        variants.retain(|d| tree.is_element(child) && next.contains(&Leaf::Element(*d)));
        let violations =
            |&d: &usize| self.violations(tree, child, d, &self.children(tree, child, 0));
        if let Some(&[violation, ..]) =
            variants.iter().map(violations).min_by_key(Vec::len).as_deref()
        {
            return self.describe(tree, violation);
        }
        let expected = self.in_words(&next);
        let near = nearest(
            name.qualified(),
            expected.iter().filter_map(|e| e.strip_prefix('<')?.strip_suffix('>')),
        );
        let is_unknown = tree.is_element(child) && !self.knows(name);
        let advice = match near {
            Some(near) if is_unknown && near == name.qualified() => "check its namespace".into(),
            Some(near) if is_unknown => format!("did you mean <{near}>?"),
            _ if expected.is_empty() => "nothing more fits".into(),
            _ => format!("expected {}", list(expected.iter().cloned())),
        };
        let container = tree.name(parent);
        let wrong = if !tree.is_element(child) {
            format!("the text \"{}\" is not allowed in <{container}>", excerpt(tree.text(child)))
        } else if is_unknown {
            format!("<{name}> is not an element of {}", self.title)
        } else if parent == NodeId::ROOT {
            format!("<{name}> cannot be the document element")
        } else if self.may_contain(container, name) {
            format!("<{name}> is out of place in <{container}>")
        } else {
            format!("<{name}> is not allowed in <{container}>")
        };
        Problem { node: child, message: format!("{wrong}; {advice}") }
    }

    /// The names of leaves, the most familiar first.
    fn in_words(&self, leaves: &[Leaf]) -> Vec<String> {
        let mut ranked: Vec<(usize, String)> = Vec::new();
        for &leaf in leaves {
            match leaf {
                Leaf::Text => ranked.push((0, "text".into())),
                Leaf::Data(i) => {
                    ranked.extend(self.data[i].descriptions().into_iter().map(|d| (0, d)))
                }
                Leaf::Element(d) => ranked.push(match self.element_name(d) {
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

/// The candidate that `wrong` is most likely a slip for.
pub(crate) fn nearest<'a>(
    wrong: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let allowed = (wrong.len() / 3).clamp(1, 2);
    let similar = candidates.filter(|candidate| candidate.len().abs_diff(wrong.len()) <= allowed);
    let (slips, best) = similar.map(|candidate| (distance(wrong, candidate), candidate)).min()?;
    (slips <= allowed).then_some(best)
}

/// Levenshtein's distance, regardless of case.
fn distance(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, x) in a.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, y) in b.bytes().enumerate() {
            let replaced = diagonal + usize::from(!x.eq_ignore_ascii_case(&y));
            diagonal = row[j + 1];
            row[j + 1] = replaced.min(diagonal + 1).min(row[j] + 1);
        }
    }
    row[b.len()]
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
    let text = crate::model::datatype::collapse(text);
    match text.char_indices().nth(24) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
