//! Content models: what an element declaration allows inside the element.

use ecow::EcoString;

use crate::limits;
use crate::read::lexical::{leading_name, skip_space};

/// What an element may contain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ContentModel {
    /// Nothing.
    Empty,
    /// Text and any declared element.
    Any,
    /// Text and these elements, in any order.
    Mixed(Vec<EcoString>),
    /// Elements only.
    Children(Particle),
}

/// A part of a content model, and how often it may occur.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Particle {
    /// The part.
    pub term: Term,
    /// How often.
    pub occurrence: Occurrence,
}

/// An element name or a group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    /// One element.
    Name(EcoString),
    /// All of these, in order.
    Sequence(Vec<Particle>),
    /// One of these.
    Choice(Vec<Particle>),
}

/// The mark after a particle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrence {
    /// None.
    Once,
    /// `?`
    Optional,
    /// `*`
    ZeroOrMore,
    /// `+`
    OneOrMore,
}

const PCDATA: &str = "#PCDATA";

impl ContentModel {
    pub(super) fn parse(text: &str) -> Result<Self, &'static str> {
        let mut rest = text.trim_ascii();
        match rest {
            "EMPTY" => return Ok(Self::Empty),
            "ANY" => return Ok(Self::Any),
            _ if !rest.starts_with('(') => {
                return Err("a content model starts with \"(\", EMPTY or ANY");
            }
            _ => {}
        }
        if let Some(names) = skip_space(&rest[1..]).strip_prefix(PCDATA) {
            return mixed(names).ok_or("mixed content has the form (#PCDATA | a | b)*");
        }
        let model = particle(&mut rest, 0)?;
        if rest.is_empty() {
            Ok(Self::Children(model))
        } else {
            Err("text follows the content model")
        }
    }
}

fn mixed(mut rest: &str) -> Option<ContentModel> {
    let mut names = Vec::new();
    while let Some(next) = skip_space(rest).strip_prefix('|').map(skip_space) {
        let name = Some(leading_name(next)).filter(|name| !name.is_empty())?;
        names.push(name.into());
        rest = &next[name.len()..];
    }
    let end = skip_space(rest);
    (end == ")*" || (end == ")" && names.is_empty())).then_some(ContentModel::Mixed(names))
}

fn particle(rest: &mut &str, depth: usize) -> Result<Particle, &'static str> {
    *rest = skip_space(rest);
    let term = match leading_name(rest) {
        "" => group(rest, depth)?,
        name => {
            *rest = &rest[name.len()..];
            Term::Name(name.into())
        }
    };
    let occurrence = match rest.bytes().next() {
        Some(b'?') => Occurrence::Optional,
        Some(b'*') => Occurrence::ZeroOrMore,
        Some(b'+') => Occurrence::OneOrMore,
        _ => return Ok(Particle { term, occurrence: Occurrence::Once }),
    };
    *rest = &rest[1..];
    Ok(Particle { term, occurrence })
}

fn group(rest: &mut &str, depth: usize) -> Result<Term, &'static str> {
    if depth >= limits::MODEL_DEPTH {
        return Err("the content model's groups are nested too deep");
    }
    *rest = rest.strip_prefix('(').ok_or("expected a name or \"(\" in the content model")?;
    let mut members = Vec::new();
    let mut separator = None;
    loop {
        members.push(particle(rest, depth + 1)?);
        let (mark, after) = skip_space(rest).split_at_checked(1).unwrap_or_default();
        *rest = after;
        match mark {
            ")" if separator == Some("|") => return Ok(Term::Choice(members)),
            ")" => return Ok(Term::Sequence(members)),
            "|" | "," if separator.is_none_or(|earlier| earlier == mark) => separator = Some(mark),
            _ => {
                return Err("a group in a content model takes \",\" or \"|\", and ends with \")\"");
            }
        }
    }
}
