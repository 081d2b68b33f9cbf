//! The tests that an inferred stylesheet may make: what they mean, and how they are spelled.

use std::fmt;

use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::generalize::Case;
use crate::infer::xslt::path::{Path, quoted};
use recto_tree::{Name, NodeKind};
use recto_xpath::{number_to_string, string_to_number};

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    Exists(Path),
    HasText(Path),
    Several(Path),
    Equals(Path, String),
    AtLeast(Path, f64),
    Parent(Name),
    Ancestor(Name),
    Depth(Name, usize),
    /// Whether the ancestor so many levels up, of this name, is the first of its name.
    InFirst(usize, Name),
    /// Whether no earlier sibling of this name has the same value at the path.
    FirstWith(Name, Path),
    Position(usize),
    PositionUpTo(usize),
    Last,
    Odd,
    /// The node with this number in document order, in the source that the test picks out.
    Is(NodeIndex, String),
    Not(Box<Test>),
    Any(Vec<Test>),
}

impl Test {
    /// `None` if the test needs a position that is not known.
    pub fn holds(&self, sources: &Forest, case: Case) -> Option<bool> {
        let node = case.node;
        let strings =
            |path: &Path| path.select(sources, node).into_iter().map(|at| sources.string(at));
        Some(match self {
            Self::Exists(path) => path.first(sources, node).is_some(),
            Self::HasText(path) => !recto_tree::is_blank(&path.string(sources, node)),
            Self::Several(path) => path.select(sources, node).len() > 1,
            Self::Equals(path, value) => strings(path).any(|string| string == *value),
            Self::AtLeast(path, least) => {
                strings(path).any(|string| string_to_number(&string) >= *least)
            }
            Self::Parent(name) => sources.parent_name(node) == *name,
            Self::Ancestor(name) => depth(sources, node, *name) > 0,
            Self::Depth(name, levels) => depth(sources, node, *name) == *levels,
            Self::InFirst(up, name) => sources
                .ancestors_or_self(node)
                .nth(*up)
                .is_some_and(|at| sources[at].name == *name && sources[at].index == 1),
            Self::FirstWith(name, path) => {
                let value = path.string(sources, node);
                let parent = sources[node].parent?;
                let mut alike = sources.labelled(parent, (NodeKind::Element, *name)).iter();
                alike.find(|&&sibling| path.string(sources, sibling) == value) == Some(&node)
            }
            Self::Position(position) => case.place?.position == *position,
            Self::PositionUpTo(position) => case.place?.position <= *position,
            Self::Last => case.place?.position == case.place?.size,
            Self::Odd => case.place?.position % 2 == 1,
            Self::Is(wanted, _) => node == *wanted,
            Self::Not(test) => !test.holds(sources, case)?,
            Self::Any(tests) => tests.iter().any(|test| test.holds(sources, case) == Some(true)),
        })
    }

    /// The test in brackets, after a step.
    pub fn predicate(&self) -> String {
        match self {
            Self::Position(position) => format!("[{position}]"),
            Self::Last => "[last()]".into(),
            _ => format!("[{self}]"),
        }
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exists(path) => write!(f, "{path}"),
            Self::HasText(path) => write!(f, "normalize-space({path})"),
            Self::Several(path) => write!(f, "count({path}) > 1"),
            Self::Equals(path, value) => write!(f, "{path} = {}", quoted(value)),
            Self::AtLeast(path, least) => write!(f, "{path} >= {}", number_to_string(*least)),
            Self::Parent(name) => write!(f, "parent::{name}"),
            Self::Ancestor(name) => write!(f, "ancestor::{name}"),
            Self::Depth(name, levels) => write!(f, "count(ancestor::{name}) = {levels}"),
            Self::InFirst(up, name) => {
                write!(f, "{}parent::{name}[not(preceding-sibling::{name})]", "../".repeat(up - 1))
            }
            Self::FirstWith(name, path) => {
                write!(f, "not({path} = preceding-sibling::{name}{})", path.as_rest())
            }
            Self::Position(position) => write!(f, "position() = {position}"),
            Self::PositionUpTo(position) => write!(f, "position() <= {position}"),
            Self::Last => f.write_str("position() = last()"),
            Self::Odd => f.write_str("position() mod 2 = 1"),
            Self::Is(_, spelling) => f.write_str(spelling),
            Self::Not(test) => match **test {
                Self::Position(1) => f.write_str("position() > 1"),
                Self::Last => f.write_str("position() != last()"),
                Self::Odd => f.write_str("position() mod 2 = 0"),
                _ => write!(f, "not({test})"),
            },
            Self::Any(tests) => {
                f.write_str(&tests.iter().map(Self::to_string).collect::<Vec<_>>().join(" or "))
            }
        }
    }
}

/// How many ancestors of `node` have this name.
pub fn depth(sources: &Forest, node: NodeIndex, name: Name) -> usize {
    sources.ancestors_or_self(node).skip(1).filter(|&outer| sources[outer].name == name).count()
}
