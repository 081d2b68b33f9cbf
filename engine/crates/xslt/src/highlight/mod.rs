//! Finds the keywords, strings and comments in a listing, for `recto:highlight()`.
//!
//! A listing is most often a fragment, and may be half typed. So nothing here parses or fails: it
//! is one pass over the text, which leaves plain whatever it does not know.

mod code;
mod languages;
mod markup;
#[cfg(test)]
mod tests;

use std::ops::Range;

use languages::Language;

/// A stretch of text that gets a colour.
pub struct Token {
    pub range: Range<usize>,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Keyword,
    String,
    Number,
    Comment,
    /// A variable with a sigil, an attribute, or the key of a setting.
    Name,
    Tag,
    /// What speaks to a tool: a preprocessor line, a decorator, a doctype, a prompt.
    Directive,
    Inserted,
    Deleted,
}

impl Kind {
    /// The class by which CSS gives the colour.
    pub fn class(self) -> &'static str {
        match self {
            Self::Keyword => "hl-keyword",
            Self::String => "hl-string",
            Self::Number => "hl-number",
            Self::Comment => "hl-comment",
            Self::Name => "hl-name",
            Self::Tag => "hl-tag",
            Self::Directive => "hl-directive",
            Self::Inserted => "hl-inserted",
            Self::Deleted => "hl-deleted",
        }
    }
}

/// The tokens of `text`, in order and without overlap. An unknown language has none.
pub fn tokens(text: &str, language: &str) -> Vec<Token> {
    match languages::named(language) {
        Some(Language::Code(syntax, keywords)) => code::tokens(text, syntax, keywords),
        Some(Language::Markup) => markup::tokens(text),
        Some(Language::Diff) => by_line(text, diff_line),
        Some(Language::Session) => by_line(text, prompt),
        None => Vec::new(),
    }
}

/// `classify` gives the kind and length of the token that starts a line.
fn by_line(text: &str, classify: fn(&str) -> Option<(Kind, usize)>) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut start = 0;
    for line in text.split('\n') {
        let token = |(kind, length)| Token { range: start..start + length, kind };
        tokens.extend(classify(line).map(token));
        start += line.len() + 1;
    }
    tokens
}

fn diff_line(line: &str) -> Option<(Kind, usize)> {
    let kind = match line.as_bytes() {
        [b'@', b'@', ..] | [b'+', b'+', b'+', b' ', ..] | [b'-', b'-', b'-', b' ', ..] => {
            Kind::Directive
        }
        [b'+' | b'>', ..] => Kind::Inserted,
        [b'-' | b'<', ..] => Kind::Deleted,
        _ => return None,
    };
    Some((kind, line.len()))
}

/// A prompt is a first word such as `$`, `>>>` or `root@host:~#`.
fn prompt(line: &str) -> Option<(Kind, usize)> {
    let (word, _) = line.split_once(' ')?;
    (word == "%" || word.ends_with(['$', '#', '>'])).then_some((Kind::Directive, word.len()))
}

/// The length of `text` up to the end of the first `close` after `skip` bytes, or else all of it.
fn through(text: &str, skip: usize, close: &str) -> usize {
    text[skip..].find(close).map_or(text.len(), |at| skip + at + close.len())
}

/// The length of the longest start of `text` whose characters all pass.
fn run_of(text: &str, passes: impl Fn(char) -> bool) -> usize {
    text.find(|c| !passes(c)).unwrap_or(text.len())
}
