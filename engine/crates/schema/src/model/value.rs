//! The strings that an attribute, or an element that holds data, may have.

use crate::datatype::{Constant, Context, Datatype, Role, collapse};
use recto_tree::is_blank;

#[derive(Clone, Debug)]
pub enum Value {
    Any,
    Token(String),
    Exact(String),
    Typed(Datatype),
    Constant(Box<Constant>),
    Except(Box<Value>, Box<Value>),
    Choice(Vec<Value>),
    /// Words, matched one by one.
    List(Box<Value>),
    Sequence(Vec<Value>),
    Repeated(Box<Value>),
}

impl Value {
    /// Matches no words.
    pub const EMPTY: Self = Self::Sequence(Vec::new());
    /// Matches nothing.
    pub const NEVER: Self = Self::Choice(Vec::new());

    // These three simplify as RELAX NG does. Outside a list, a sequence is then left with nothing
    // but text, and an ID is an ID however it was wrapped.

    pub fn choice(mut values: Vec<Self>) -> Self {
        values.retain(|value| !value.is_never());
        values.dedup_by(|a, b| a.is_empty() && b.is_empty());
        if values.len() == 1 { values.remove(0) } else { Self::Choice(values) }
    }

    pub fn sequence(mut values: Vec<Self>) -> Self {
        if values.iter().any(Self::is_never) {
            return Self::NEVER;
        }
        values.retain(|value| !value.is_empty());
        if values.len() == 1 { values.remove(0) } else { Self::Sequence(values) }
    }

    pub fn repeated(self) -> Self {
        if self.is_empty() || self.is_never() { self } else { Self::Repeated(Box::new(self)) }
    }

    pub fn allows(&self, text: &str, context: Context) -> bool {
        match self {
            Self::Any => true,
            Self::Token(token) => token == text || *token == collapse(text),
            Self::Exact(value) => value == text,
            Self::Typed(datatype) => datatype.allows(text, context),
            Self::Constant(constant) => constant.is_spelled(text, context),
            Self::Except(value, except) => {
                value.allows(text, context) && !except.allows(text, context)
            }
            Self::Choice(values) => values.iter().any(|value| value.allows(text, context)),
            Self::List(items) => {
                let words: Vec<&str> = text.split_ascii_whitespace().collect();
                items.ends(&words, vec![0], context).contains(&words.len())
            }
            Self::Sequence(values) if values.is_empty() => is_blank(text),
            Self::Sequence(values) => values.iter().all(|value| value.allows(text, context)),
            Self::Repeated(value) => value.allows(text, context),
        }
    }

    pub fn role(&self) -> Option<Role> {
        match self {
            Self::Typed(datatype) => datatype.role,
            _ => None,
        }
    }

    /// The values that the schema lists by name.
    pub fn listed(&self) -> Vec<&str> {
        match self {
            Self::Token(value) | Self::Exact(value) => vec![value],
            Self::Constant(constant) => vec![&constant.text],
            Self::Choice(values) => values.iter().flat_map(Self::listed).collect(),
            _ => Vec::new(),
        }
    }

    /// Each kind of value that is allowed, in words.
    pub fn descriptions(&self) -> Vec<String> {
        match self {
            Self::Any => vec!["text".into()],
            Self::Token(value) | Self::Exact(value) => vec![format!("\"{value}\"")],
            Self::Constant(constant) => vec![format!("\"{}\"", constant.text)],
            Self::Typed(datatype) => vec![datatype.description()],
            Self::Except(value, except) => {
                let value = value.descriptions();
                let except = except.descriptions();
                vec![format!("{} but not {}", value.join(" or "), except.join(" or "))]
            }
            Self::Choice(values) | Self::Sequence(values) => {
                values.iter().flat_map(Self::descriptions).collect()
            }
            Self::List(items) => vec![format!("a list of {}", items.descriptions().join(", "))],
            Self::Repeated(value) => value.descriptions(),
        }
    }

    /// An allowed value to start from, as far as one can be made up.
    pub fn example(&self) -> String {
        match self {
            Self::Any => String::new(),
            Self::Token(value) | Self::Exact(value) => value.clone(),
            Self::Constant(constant) => constant.text.clone(),
            Self::Typed(datatype) => datatype.example().unwrap_or_default().to_owned(),
            Self::Choice(values) => values.first().map(Self::example).unwrap_or_default(),
            Self::Sequence(values) => {
                values.iter().map(Self::example).collect::<Vec<_>>().join(" ")
            }
            Self::Except(value, _) | Self::List(value) | Self::Repeated(value) => value.example(),
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::Sequence(values) if values.is_empty())
    }

    fn is_never(&self) -> bool {
        matches!(self, Self::Choice(values) if values.is_empty())
    }

    /// Where in `words` a match can end, if it begins at one of `starts`.
    fn ends(&self, words: &[&str], starts: Vec<usize>, context: Context) -> Vec<usize> {
        let mut ends: Vec<usize> = match self {
            Self::Choice(values) => {
                values.iter().flat_map(|value| value.ends(words, starts.clone(), context)).collect()
            }
            Self::Sequence(values) => {
                values.iter().fold(starts, |at, value| value.ends(words, at, context))
            }
            Self::Repeated(value) => {
                let mut all = Vec::new();
                let mut newest = starts;
                while !newest.is_empty() {
                    newest = value.ends(words, newest, context);
                    newest.retain(|end| !all.contains(end));
                    all.extend(&newest);
                }
                all
            }
            _ => {
                let matches =
                    |&at: &usize| words.get(at).is_some_and(|word| self.allows(word, context));
                starts.into_iter().filter(matches).map(|at| at + 1).collect()
            }
        };
        ends.sort_unstable();
        ends.dedup();
        ends
    }
}
