//! The restrictions on a whole schema. This is section 7.
//!
//! They apply to the simplified schema, in which `notAllowed` has wiped out what contains it and
//! `empty` has left its groups. So each pattern is summed up as it would be then, and a fault
//! counts only if it survives up to the start, or to an element that the start leads to.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::in_words;
use super::{Place, incorrect};
use crate::grammar::{Grammar, NameClass, Pattern};
use recto_tree::{Error, Result};

/// How deeply patterns may be nested with their references written out.
const MAX_DEPTH: usize = 400;

pub fn check(grammar: &Grammar) -> Result<()> {
    let mut checker =
        Checker { grammar, summaries: FxHashMap::default(), begun: FxHashSet::default(), depth: 0 };
    let Some(mut start) = checker.summary(&grammar.start, &None)? else { return Ok(()) };
    let others = Part::ALL.into_iter().filter(|&part| part != Part::Element);
    start.forbid(others, "the start of a schema");
    let mut pending = start.verdict()?;
    let mut seen = FxHashSet::default();
    while let Some(element) = pending.pop() {
        if seen.insert(std::ptr::from_ref(element.names))
            && let Some(content) = checker.summary(element.content, element.place)?
        {
            pending.extend(content.verdict()?);
        }
    }
    Ok(())
}

/// The kinds of pattern in a simplified schema.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Attribute,
    Element,
    Text,
    List,
    Data,
    Group,
    Interleave,
    OneOrMore,
    Empty,
}

/// An element or attribute pattern.
#[derive(Clone, Copy)]
struct Named<'g> {
    names: &'g NameClass,
    content: &'g Pattern,
    place: &'g Place,
}

/// What a pattern has, not looking into its elements, attributes, lists and data.
#[derive(Clone, Default)]
struct Summary<'g> {
    /// For each kind of [`Part`], the place of the first.
    parts: [Option<&'g Place>; Part::ALL.len()],
    elements: Vec<Named<'g>>,
    attributes: Vec<Named<'g>>,
    /// Where an attribute is in a group or interleave, which then cannot be repeated.
    grouped_attribute: Option<&'g Place>,
    /// Where an attribute has a wildcard for a name, and is not yet repeated.
    single_wildcard: Option<&'g Place>,
    /// Where data has other content beside it, which only a list may have.
    data_in_sequence: Option<&'g Place>,
    fault: Option<Error>,
}

struct Checker<'g> {
    grammar: &'g Grammar,
    /// By definition.
    summaries: FxHashMap<&'g str, Option<Summary<'g>>>,
    /// The definitions that have a summary or are getting one.
    begun: FxHashSet<&'g str>,
    depth: usize,
}

impl<'g> Checker<'g> {
    /// Gives `None` for a pattern that simplifies to `notAllowed`.
    fn summary(&mut self, pattern: &'g Pattern, place: &'g Place) -> Result<Option<Summary<'g>>> {
        match pattern {
            Pattern::At(place, inner) => return self.summary(inner, place),
            Pattern::Element(names, content) => {
                let elements = vec![Named { names, content, place }];
                return Ok(Some(Summary { elements, ..Summary::of(Part::Element, place) }));
            }
            _ if self.depth == MAX_DEPTH => {
                return Err(incorrect("the references are nested too deeply", place));
            }
            _ => {}
        }
        self.depth += 1;
        let mut parts = Vec::new();
        if let Pattern::Ref(key) = pattern {
            parts.push(self.definition(key, place)?);
        }
        for part in pattern.parts() {
            parts.push(self.summary(part, place)?);
        }
        self.depth -= 1;
        Ok(Summary::from_parts(pattern, parts, place))
    }

    fn definition(&mut self, key: &'g str, place: &'g Place) -> Result<Option<Summary<'g>>> {
        if let Some(known) = self.summaries.get(key) {
            return Ok(known.clone());
        } else if !self.begun.insert(key) {
            let message = format!("{} refers to itself with no element in between", in_words(key));
            return Err(incorrect(message, place));
        }
        let summary = self.summary(&self.grammar.rules[key], place)?;
        self.summaries.insert(key, summary.clone());
        Ok(summary)
    }
}

impl<'g> Summary<'g> {
    fn of(part: Part, place: &'g Place) -> Self {
        let mut summary = Self::default();
        summary.parts[part as usize] = Some(place);
        summary
    }

    fn from_parts(
        pattern: &'g Pattern,
        mut parts: Vec<Option<Self>>,
        place: &'g Place,
    ) -> Option<Self> {
        let mut last = || parts.pop().flatten();
        let empty = || Self::of(Part::Empty, place);
        match pattern {
            Pattern::Empty => Some(empty()),
            Pattern::NotAllowed => None,
            Pattern::Text => Some(Self::of(Part::Text, place)),
            Pattern::Ref(_) => last(),
            Pattern::Optional(_) => Self::choice([last(), Some(empty())]),
            Pattern::OneOrMore(_) => Some(last()?.repeated(place)),
            Pattern::ZeroOrMore(_) => {
                Self::choice([last().map(|inner| inner.repeated(place)), Some(empty())])
            }
            Pattern::Choice(_) => Self::choice(parts),
            Pattern::Group(_) | Pattern::Interleave(_) => {
                let kind =
                    if let Pattern::Group(_) = pattern { Part::Group } else { Part::Interleave };
                parts
                    .into_iter()
                    .try_fold(empty(), |all, next| Some(all.joined(next?, kind, place)))
            }
            Pattern::Attribute(names, content) => {
                Some(last()?.in_attribute(Named { names, content, place }))
            }
            Pattern::List(_) => {
                let mut items = last()?;
                let parts =
                    [Part::List, Part::Element, Part::Attribute, Part::Text, Part::Interleave];
                items.forbid(parts, "a list");
                Some(Self { fault: items.fault, ..Self::of(Part::List, place) })
            }
            Pattern::Except(..) => {
                let mut except = last().unwrap_or_default();
                except.forbid(
                    Part::ALL.into_iter().filter(|&part| part != Part::Data),
                    "an exception",
                );
                Some(Self { fault: except.fault, ..Self::of(Part::Data, place) })
            }
            _ => Some(Self::of(Part::Data, place)),
        }
    }

    fn choice(alternatives: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        let mut all = alternatives.into_iter().flatten().reduce(Self::merged)?;
        all.drop_repeats();
        Some(all)
    }

    /// A group or an interleave of two patterns.
    fn joined(mut self, other: Self, kind: Part, place: &'g Place) -> Self {
        if self.is_empty() {
            return other;
        } else if other.is_empty() {
            return self;
        }
        if let Some(attribute) = overlap(&self.attributes, &other.attributes) {
            self.fail(
                format!("{} is allowed twice", attribute.in_words("attribute")),
                attribute.place,
            );
        }
        if kind == Part::Interleave {
            if let Some(element) = overlap(&self.elements, &other.elements) {
                let element = element.in_words("element");
                self.fail(format!("{element} is on both sides of an interleave"), place);
            } else if self.has(Part::Text) && other.has(Part::Text) {
                self.fail("text is on both sides of an interleave".into(), place);
            }
        }
        if self.has_data() && other.has_content() || self.has_content() && other.has_data() {
            self.data_in_sequence.get_or_insert(place);
        }
        let mut both = self.merged(other).merged(Self::of(kind, place));
        both.grouped_attribute = both.parts[Part::Attribute as usize];
        both.drop_repeats();
        both
    }

    fn repeated(mut self, place: &'g Place) -> Self {
        if self.is_empty() {
            return self;
        }
        if let Some(attribute) = self.grouped_attribute {
            self.fail("an attribute cannot be repeated as part of a group".into(), attribute);
        }
        if self.has_data() {
            self.data_in_sequence.get_or_insert(place);
        }
        Self { single_wildcard: None, ..self }.merged(Self::of(Part::OneOrMore, place))
    }

    fn in_attribute(mut self, attribute: Named<'g>) -> Self {
        self.forbid([Part::Element, Part::Attribute], "an attribute");
        let is_wildcard = attribute.names.alternatives().iter().any(|it| it.single("").is_none());
        Self {
            attributes: vec![attribute],
            single_wildcard: is_wildcard.then_some(attribute.place),
            data_in_sequence: self.data_in_sequence,
            fault: self.fault,
            ..Self::of(Part::Attribute, attribute.place)
        }
    }

    /// Gives the elements in an element's content, unless that has a fault.
    fn verdict(mut self) -> Result<Vec<Named<'g>>> {
        if let Some(place) = self.single_wildcard {
            self.fail("an attribute with a wildcard for a name must be repeatable".into(), place);
        }
        if let Some(place) = self.data_in_sequence {
            self.fail(
                "outside a list, data cannot be repeated or have other content".into(),
                place,
            );
        }
        self.fault.map_or(Ok(self.elements), Err)
    }

    fn merged(mut self, other: Self) -> Self {
        self.elements.extend(other.elements);
        self.attributes.extend(other.attributes);
        Self {
            parts: std::array::from_fn(|index| self.parts[index].or(other.parts[index])),
            grouped_attribute: self.grouped_attribute.or(other.grouped_attribute),
            single_wildcard: self.single_wildcard.or(other.single_wildcard),
            data_in_sequence: self.data_in_sequence.or(other.data_in_sequence),
            fault: self.fault.or(other.fault),
            ..self
        }
    }

    /// Without this, the lists would double with each definition that refers twice to the next.
    fn drop_repeats(&mut self) {
        for list in [&mut self.elements, &mut self.attributes] {
            let mut seen = FxHashSet::default();
            list.retain(|named| seen.insert(std::ptr::from_ref(named.names)));
        }
    }

    fn forbid(&mut self, parts: impl IntoIterator<Item = Part>, container: &str) {
        for part in parts {
            if let Some(place) = self.parts[part as usize] {
                self.fail(format!("{container} cannot hold {}", part.in_words()), place);
            }
        }
    }

    fn fail(&mut self, message: String, place: &Place) {
        self.fault.get_or_insert_with(|| incorrect(message, place));
    }

    fn has(&self, part: Part) -> bool {
        self.parts[part as usize].is_some()
    }

    fn is_empty(&self) -> bool {
        Part::ALL.into_iter().all(|part| part == Part::Empty || !self.has(part))
    }

    fn has_data(&self) -> bool {
        self.has(Part::Data) || self.has(Part::List)
    }

    fn has_content(&self) -> bool {
        self.has_data() || self.has(Part::Element) || self.has(Part::Text)
    }
}

/// The first of `later` that can have the same name as one of `earlier`.
fn overlap<'g>(earlier: &[Named<'g>], later: &[Named<'g>]) -> Option<Named<'g>> {
    later.iter().find(|it| earlier.iter().any(|other| it.names.overlaps(other.names))).copied()
}

impl Named<'_> {
    fn in_words(self, kind: &str) -> String {
        match self.names.single("") {
            Some((_, local)) => format!("the {kind} {local}"),
            None => format!("an {kind} of the same name"),
        }
    }
}

impl Part {
    const ALL: [Self; 9] = [
        Self::Attribute,
        Self::Element,
        Self::Text,
        Self::List,
        Self::Data,
        Self::Group,
        Self::Interleave,
        Self::OneOrMore,
        Self::Empty,
    ];

    fn in_words(self) -> &'static str {
        match self {
            Self::Attribute => "an attribute",
            Self::Element => "an element",
            Self::Text => "text",
            Self::List => "a list",
            Self::Data => "data",
            Self::Group => "a group",
            Self::Interleave => "an interleave",
            Self::OneOrMore => "a repetition",
            Self::Empty => "something empty or optional",
        }
    }
}
