//! A schema as it is written down: what the built-in RON, a DTD and RELAX NG are all read into.

pub mod dtd;
pub mod relaxng;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::datatype::{Constant, Datatype};
use recto_tree::Location;

/// The version of the RON format that this code reads.
pub const FORMAT_VERSION: u32 = 1;

#[derive(Deserialize)]
pub struct Grammar {
    pub version: u32,
    /// What messages call the schema.
    pub title: String,
    /// The namespace of [`NameClass::Own`]. A DTD has `None`: it knows names only as they are
    /// spelled.
    pub namespace: Option<String>,
    pub start: Pattern,
    pub rules: FxHashMap<String, Pattern>,
}

/// RELAX NG's patterns.
#[derive(Clone, Debug, Deserialize)]
pub enum Pattern {
    Empty,
    NotAllowed,
    Text,
    Ref(String),
    /// A choice of references.
    OneOf(Vec<String>),
    Element(NameClass, Box<Pattern>),
    Attribute(NameClass, Box<Pattern>),
    Choice(Vec<Pattern>),
    Group(Vec<Pattern>),
    Interleave(Vec<Pattern>),
    Optional(Box<Pattern>),
    ZeroOrMore(Box<Pattern>),
    OneOrMore(Box<Pattern>),
    /// A value, compared after whitespace is collapsed.
    Token(String),
    /// A choice of tokens.
    Tokens(Vec<String>),
    /// A value, compared as it is.
    Exact(String),
    /// An XML Schema datatype and its facets.
    Data(String, Vec<(String, String)>),
    /// The values of the first pattern that the second does not have.
    Except(Box<Pattern>, Box<Pattern>),
    List(Box<Pattern>),
    /// [`Self::Data`], when its name and facets have already been looked up.
    #[serde(skip)]
    Typed(Box<Datatype>),
    /// A value, compared as its datatype says.
    #[serde(skip)]
    Constant(Box<Constant>),
    /// A pattern, and where it is written.
    #[serde(skip)]
    At(Option<Location>, Box<Pattern>),
}

impl Pattern {
    pub fn at(self, place: Option<Location>) -> Self {
        Self::At(place, Box::new(self))
    }

    /// The patterns that are written directly in this one.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Choice(parts) | Self::Group(parts) | Self::Interleave(parts) => {
                parts.iter().collect()
            }
            Self::Element(_, part)
            | Self::Attribute(_, part)
            | Self::Optional(part)
            | Self::ZeroOrMore(part)
            | Self::OneOrMore(part)
            | Self::List(part)
            | Self::At(_, part) => vec![part],
            Self::Except(value, except) => vec![value, except],
            _ => Vec::new(),
        }
    }
}

/// RELAX NG's name classes.
#[derive(Clone, Debug, Deserialize)]
pub enum NameClass {
    /// A name in the grammar's namespace.
    Own(String),
    /// A name in no namespace.
    Plain(String),
    /// A namespace and a local name.
    In(String, String),
    /// Any name in a namespace, but for those listed.
    Within(String, Vec<NameClass>),
    /// Any name but for those listed.
    Any(Vec<NameClass>),
    Either(Vec<NameClass>),
}

impl NameClass {
    /// Whether the class has a name. `own` is the grammar's namespace.
    pub fn contains(&self, own: &str, uri: &str, local: &str) -> bool {
        let among = |list: &[Self]| list.iter().any(|names| names.contains(own, uri, local));
        match self {
            Self::Own(name) => name == local && uri == own,
            Self::Plain(name) => name == local && uri.is_empty(),
            Self::In(namespace, name) => name == local && namespace == uri,
            Self::Within(namespace, except) => namespace == uri && !among(except),
            Self::Any(except) => !among(except),
            Self::Either(list) => among(list),
        }
    }

    /// The namespace and local name, if the class is one name.
    pub fn single<'a>(&'a self, own: &'a str) -> Option<(&'a str, &'a str)> {
        match self {
            Self::Own(name) => Some((own, name)),
            Self::Plain(name) => Some(("", name)),
            Self::In(namespace, name) => Some((namespace, name)),
            _ => None,
        }
    }

    /// Whether some name is in both classes, neither of which has a [`Self::Own`].
    pub fn overlaps(&self, other: &Self) -> bool {
        // No name or namespace is spelled like this, so it stands for all that neither mentions.
        const UNMENTIONED: &str = "\0";
        if let Some((uri, local)) = self.single("") {
            return other.contains("", uri, local);
        }
        [self, other].into_iter().flat_map(Self::with_inner_classes).any(|names| {
            let (uri, local) = match names {
                Self::Within(namespace, _) => (namespace.as_str(), UNMENTIONED),
                _ => names.single("").unwrap_or((UNMENTIONED, UNMENTIONED)),
            };
            self.contains("", uri, local) && other.contains("", uri, local)
        })
    }

    /// The class, and all that it is made of.
    pub fn with_inner_classes(&self) -> Vec<&Self> {
        let inner = match self {
            Self::Within(_, inner) | Self::Any(inner) | Self::Either(inner) => &inner[..],
            _ => &[],
        };
        std::iter::once(self).chain(inner.iter().flat_map(Self::with_inner_classes)).collect()
    }

    /// The members of a choice of classes, or else the class itself.
    pub fn alternatives(&self) -> Vec<&Self> {
        match self {
            Self::Either(list) => list.iter().flat_map(Self::alternatives).collect(),
            _ => vec![self],
        }
    }
}
