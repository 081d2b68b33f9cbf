//! Outlines: a target described in terms of its source. An outline says which text is literal,
//! which is copied, and which stretch is the output of which source node.

use super::examples::forest::{Forest, NodeIndex};
use recto_tree::{Name, Scope, is_space};

/// One piece of an outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Element(Box<TargetElement>),
    Literal(String),
    Value(Value),
    /// The output of one source node, which a template or a loop's body will make.
    Apply(NodeIndex, Vec<Part>),
}

/// An element of the target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TargetElement {
    pub name: Name,
    pub scope: Scope,
    pub attributes: Vec<(Name, Vec<Part>)>,
    pub children: Vec<Part>,
    /// The source item that the element is made for. Only `structure` sets and reads this.
    pub owner: Option<NodeIndex>,
}

/// A string that is copied from the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub node: NodeIndex,
    /// Whether it goes through `normalize-space()`.
    pub normalized: bool,
    /// As for [`TargetElement::owner`]. A value that is borrowed from outside the item has none.
    pub owner: Option<NodeIndex>,
    /// Whether `owner` came from a reference or a group, and must not be derived from the node's
    /// place.
    pub is_owner_pinned: bool,
}

impl Part {
    pub fn as_element(&self) -> Option<&TargetElement> {
        match self {
            Self::Element(target_element) => Some(target_element),
            _ => None,
        }
    }

    pub fn owner(&self) -> Option<NodeIndex> {
        match self {
            Self::Element(target_element) => target_element.owner,
            Self::Value(value) => value.owner,
            _ => None,
        }
    }

    /// The source nodes whose strings are copied anywhere in it.
    pub fn values(&self) -> Vec<NodeIndex> {
        values(std::slice::from_ref(self))
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Literal(_) | Self::Value(_))
    }

    /// The source node, if this part is the output of one.
    pub fn applied(&self) -> Option<NodeIndex> {
        match self {
            Self::Apply(node, _) => Some(*node),
            _ => None,
        }
    }

    /// The sequences that are directly inside it: attribute values, then content.
    pub fn sequences(&self) -> Vec<&[Part]> {
        match self {
            Self::Element(target_element) => target_element.sequences().collect(),
            Self::Apply(_, body) => vec![body],
            _ => Vec::new(),
        }
    }

    pub fn sequences_mut(&mut self) -> Vec<&mut Vec<Part>> {
        match self {
            Self::Element(target_element) => {
                let values = target_element.attributes.iter_mut().map(|(_, value)| value);
                values.chain([&mut target_element.children]).collect()
            }
            Self::Apply(_, body) => vec![body],
            _ => Vec::new(),
        }
    }
}

impl TargetElement {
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
    pub fn new(node: NodeIndex, normalized: bool) -> Self {
        Self { node, normalized, owner: None, is_owner_pinned: false }
    }

    pub fn pin_owner(&mut self, owner: Option<NodeIndex>) {
        self.owner = owner;
        self.is_owner_pinned = true;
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
pub fn values(parts: &[Part]) -> Vec<NodeIndex> {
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
    body.iter().find_map(Part::as_element).map_or(Name::NONE, |target_element| target_element.name)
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
