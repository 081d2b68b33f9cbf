//! A target told in terms of its source: what is literal, what is copied, and what stands for what.

use super::forest::{At, Forest};
use recto_tree::{Name, Scope, is_space};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Element(Box<Made>),
    Literal(String),
    Value(Value),
    /// What one source node gives.
    Apply(At, Vec<Part>),
}

/// An element of the target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Made {
    pub name: Name,
    pub scope: Scope,
    pub attributes: Vec<(Name, Vec<Part>)>,
    pub children: Vec<Part>,
    /// The source item that it stands for. Only Structure sets and reads this.
    pub home: Option<At>,
}

/// A string that is copied from the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub node: At,
    /// Whether it goes through `normalize-space()`.
    pub normalized: bool,
    /// As for [`Made::home`]. A value that is borrowed from outside the item has none.
    pub home: Option<At>,
    /// Whether `home` is known from more than where the node is.
    pub is_settled: bool,
}

impl Part {
    pub fn made(&self) -> Option<&Made> {
        match self {
            Self::Element(made) => Some(made),
            _ => None,
        }
    }

    pub fn home(&self) -> Option<At> {
        match self {
            Self::Element(made) => made.home,
            Self::Value(value) => value.home,
            _ => None,
        }
    }

    /// The source nodes whose strings are copied anywhere in it.
    pub fn values(&self) -> Vec<At> {
        values(std::slice::from_ref(self))
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Literal(_) | Self::Value(_))
    }

    /// The source node, if this is what one gives.
    pub fn applied(&self) -> Option<At> {
        match self {
            Self::Apply(node, _) => Some(*node),
            _ => None,
        }
    }

    /// The sequences that are directly inside it: attribute values, then content.
    pub fn sequences(&self) -> Vec<&[Part]> {
        match self {
            Self::Element(made) => made.sequences().collect(),
            Self::Apply(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    pub fn sequences_mut(&mut self) -> Vec<&mut Vec<Part>> {
        match self {
            Self::Element(made) => {
                let values = made.attributes.iter_mut().map(|(_, value)| value);
                values.chain([&mut made.children]).collect()
            }
            Self::Apply(_, body) => vec![body],
            _ => Vec::new(),
        }
    }
}

impl Made {
    /// The attribute values, then the content.
    pub fn sequences(&self) -> impl Iterator<Item = &[Part]> {
        self.attributes.iter().map(|(_, value)| &**value).chain([&*self.children])
    }

    /// The `class` attribute, if it is literal: it tells apart elements of one name.
    pub fn class(&self) -> &str {
        match self.attributes.iter().find(|(name, _)| name.is("", "class")).map(|(_, v)| &**v) {
            Some([Part::Literal(class)]) => class,
            _ => "",
        }
    }
}

impl Value {
    pub fn new(node: At, normalized: bool) -> Self {
        Self { node, normalized, home: None, is_settled: false }
    }

    pub fn settle(&mut self, home: Option<At>) {
        (self.home, self.is_settled) = (home, true);
    }

    pub fn string(&self, sources: &Forest) -> String {
        let text = sources.string(self.node);
        if self.normalized { normalize_space(&text) } else { text }
    }
}

/// Calls `visit` on `parts` and on every sequence inside them.
pub fn each_sequence<'a>(parts: &'a [Part], visit: &mut impl FnMut(&'a [Part])) {
    visit(parts);
    parts.iter().flat_map(Part::sequences).for_each(|inner| each_sequence(inner, visit));
}

/// Calls `change` on every sequence inside `parts`, and then on `parts`.
pub fn each_sequence_mut(parts: &mut Vec<Part>, change: &mut impl FnMut(&mut Vec<Part>)) {
    parts
        .iter_mut()
        .flat_map(Part::sequences_mut)
        .for_each(|inner| each_sequence_mut(inner, change));
    change(parts);
}

pub fn each_value_mut(parts: &mut [Part], change: &mut impl FnMut(&mut Value)) {
    for part in parts {
        match part {
            Part::Value(value) => change(value),
            _ => part.sequences_mut().into_iter().for_each(|inner| each_value_mut(inner, change)),
        }
    }
}

/// The source nodes whose strings are copied anywhere in `parts`.
pub fn values(parts: &[Part]) -> Vec<At> {
    let mut nodes = Vec::new();
    each_sequence(parts, &mut |sequence| {
        nodes.extend(sequence.iter().filter_map(|part| match part {
            Part::Value(value) => Some(value.node),
            _ => None,
        }));
    });
    nodes
}

/// The name of the first element of a template's output, or no name.
pub fn top_name(body: &[Part]) -> Name {
    body.iter().find_map(Part::made).map_or(Name::NONE, |made| made.name)
}

/// Adds text to a sequence, joined to the literal before it.
pub fn push_literal(parts: &mut Vec<Part>, text: &str) {
    match parts.last_mut() {
        Some(Part::Literal(last)) => last.push_str(text),
        _ if text.is_empty() => {}
        _ => parts.push(Part::Literal(text.into())),
    }
}

pub fn normalize_space(text: &str) -> String {
    text.split(is_space).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
