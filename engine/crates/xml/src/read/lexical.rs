//! The small pieces of XML's syntax: names, references, the inside of a tag, and line ends.

use std::borrow::Cow;
use std::ops::Range;

use super::places::Fault;
use recto_tree::{Fix, code, is_name_char, is_name_start, is_space};

/// What follows an ampersand.
pub(crate) enum Escape<'a> {
    /// A character reference, or one of the five predefined entities.
    Char(char),
    Entity(&'a str),
}

/// An attribute as it is written in a tag.
pub(crate) struct WrittenAttribute<'a> {
    pub name: &'a str,
    /// Where the name starts in the tag.
    pub start: usize,
    /// What lies between the quotes.
    pub value: Range<usize>,
}

/// The name that `text` starts with, which may be empty.
pub(crate) fn leading_name(text: &str) -> &str {
    if text.starts_with(|c| is_name_start(c) || c == ':') { leading_token(text) } else { "" }
}

/// The name characters that `text` starts with.
pub(crate) fn leading_token(text: &str) -> &str {
    let is_usual = |byte: &u8| byte.is_ascii_alphanumeric() || b"-._:".contains(byte);
    let usual = text.bytes().take_while(is_usual).count();
    let rest = &text[usual..];
    &text[..usual + rest.find(|c| !is_name_char(c) && c != ':').unwrap_or(rest.len())]
}

pub(crate) fn skip_space(text: &str) -> &str {
    &text[text.bytes().take_while(|&byte| is_space(char::from(byte))).count()..]
}

/// Whether XML 1.0 allows the character at all.
pub(crate) fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The first character that XML does not allow, and its offset.
pub(crate) fn forbidden_character(text: &str) -> Option<(usize, char)> {
    // Only these bytes start such a character, and bytes are far quicker to go through.
    let is_suspect = |byte: u8| byte == 0xEF || byte < b' ' && !is_space(char::from(byte));
    let suspects = text.bytes().enumerate().filter(|&(_, byte)| is_suspect(byte));
    suspects
        .filter_map(|(at, _)| Some((at, text[at..].chars().next()?)))
        .find(|&(_, c)| !is_char(c))
}

/// The content of the quoted literal that `text` starts with, and what follows it.
pub(crate) fn quoted(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    text[1..].split_once(quote)
}

/// The fix for an `&` that is followed by `name` and then by `after`, which has no semicolon.
fn ampersand_fix(name: &str, after: &str) -> Option<Fix> {
    // `R&D` and the `&page=2` of an address are text, but `&nbsp` is likelier to be a reference.
    if name.chars().count() <= 1 || after.starts_with('=') {
        return Some(Fix::new("&", "&amp;"));
    }
    PREDEFINED.contains(&name).then(|| Fix::new(format!("&{name}"), format!("&{name};")))
}

/// The entities that need no declaration.
pub(crate) const PREDEFINED: [&str; 5] = ["amp", "lt", "gt", "quot", "apos"];

/// Reads the reference whose ampersand is at `at`, and returns its length too.
pub(crate) fn escape(text: &str, at: usize) -> Result<(Escape<'_>, usize), Fault> {
    let rest = &text[at + 1..];
    if let Some(number) = rest.strip_prefix('#') {
        let written = leading_token(number);
        let (digits, radix) = written.strip_prefix('x').map_or((written, 10), |hex| (hex, 16));
        let code = u32::from_str_radix(digits, radix).ok();
        return match code.and_then(char::from_u32).filter(|&c| is_char(c)) {
            Some(c) if number[written.len()..].starts_with(';') => {
                Ok((Escape::Char(c), written.len() + 3))
            }
            Some(_) => Err(Fault::syntax(at, format!("\"&#{written}\" lacks its closing \";\""))),
            None => Err(Fault::syntax(at, format!("\"&#{written};\" is not an XML character"))),
        };
    }
    let name = leading_name(rest);
    if name.is_empty() || !rest[name.len()..].starts_with(';') {
        let message = "a bare \"&\" must be written \"&amp;\" (or a reference lacks its \";\")";
        let fault = Fault::syntax(at, message).with_code(code::BARE_AMPERSAND);
        return Err(fault.with_fix(ampersand_fix(name, &rest[name.len()..])));
    }
    let escape = match name {
        "amp" => Escape::Char('&'),
        "lt" => Escape::Char('<'),
        "gt" => Escape::Char('>'),
        "quot" => Escape::Char('"'),
        "apos" => Escape::Char('\''),
        _ => Escape::Entity(name),
    };
    Ok((escape, name.len() + 2))
}

/// Turns CRLF and CR into LF.
pub(crate) fn unify_line_ends(text: &str) -> Cow<'_, str> {
    match memchr::memchr(b'\r', text.as_bytes()) {
        Some(_) => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        None => text.into(),
    }
}

/// The value of checked character data that has no reference to a declared entity.
pub(crate) fn unescape(written: &str) -> Cow<'_, str> {
    if memchr::memchr2(b'&', b'\r', written.as_bytes()).is_none() {
        return written.into();
    }
    let unified = unify_line_ends(written);
    let mut value = String::with_capacity(written.len());
    let mut rest = &*unified;
    while let Some(at) = rest.find('&')
        && let Ok((Escape::Char(c), length)) = escape(rest, at)
    {
        value.push_str(&rest[..at]);
        value.push(c);
        rest = &rest[at + length..];
    }
    (value + rest).into()
}

/// The name in a well-formed start or end tag.
pub(crate) fn tag_name(tag: &str) -> &str {
    let rest = &tag[if tag.starts_with("</") { 2 } else { 1 }..];
    let end = rest.bytes().position(|byte| byte <= b' ' || byte == b'/' || byte == b'>');
    &rest[..end.unwrap_or(rest.len())]
}

/// The length of the well-formed start tag that `text` starts with.
pub(crate) fn tag_length(text: &str) -> usize {
    find_unquoted(text, b'>').map_or(text.len(), |at| at + 1)
}

/// The first `wanted` byte outside quotes.
pub(crate) fn find_unquoted(text: &str, wanted: u8) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = 0;
    loop {
        at += memchr::memchr3(wanted, b'"', b'\'', &bytes[at..])?;
        if bytes[at] == wanted {
            return Some(at);
        }
        at += memchr::memchr(bytes[at], &bytes[at + 1..])? + 2;
    }
}

/// The attributes of a well-formed start tag, namespace declarations included.
pub(crate) fn attributes(tag: &str) -> impl Iterator<Item = WrittenAttribute<'_>> {
    let mut rest = &tag[1 + tag_name(tag).len()..];
    std::iter::from_fn(move || {
        rest = skip_space(rest);
        let start = tag.len() - rest.len();
        let equals = rest.bytes().position(|byte| byte == b'=')?;
        let name = rest[..equals].trim_ascii_end();
        let (value, after) = quoted(skip_space(&rest[equals + 1..]))?;
        let end = tag.len() - after.len() - 1;
        rest = after;
        Some(WrittenAttribute { name, start, value: end - value.len()..end })
    })
}

/// The prefix that an attribute of this name declares, empty for the default namespace.
pub(crate) fn declared_prefix(attribute: &str) -> Option<&str> {
    let rest = attribute.strip_prefix("xmlns")?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':') }
}

/// `value` as character data.
pub(crate) fn escape_text(value: &str) -> String {
    value.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\r', "&#13;")
}

/// `value` as it must be written between two of `quote`.
pub(crate) fn escape_attribute(value: &str, quote: char) -> String {
    let escaped = value.replace('&', "&amp;").replace('<', "&lt;");
    let escaped = escaped.replace(quote, if quote == '"' { "&quot;" } else { "&apos;" });
    escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}

/// The names of the declared entities that a well-formed tag or character data refers to.
pub fn entity_names(written: &str) -> impl Iterator<Item = &str> {
    written.match_indices('&').filter_map(|(at, _)| match escape(written, at) {
        Ok((Escape::Entity(name), _)) => Some(name),
        _ => None,
    })
}

/// The line end that most of the first lines of `text` have, if it has any.
pub(crate) fn usual_line_end(text: &str) -> Option<&'static str> {
    const SAMPLE: usize = 1000;
    let last = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).take(SAMPLE).last()?;
    let sample = &text.as_bytes()[..text.len().min(last + 2)];
    let count = |mark: &str| memchr::memmem::find_iter(sample, mark).count();
    let both = count("\r\n");
    let counts = [("\r", count("\r") - both), ("\r\n", both), ("\n", count("\n") - both)];
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(end, _)| end)
}

/// How many bytes two texts share at their starts, and after that at their ends.
pub(crate) fn common_ends(old: &str, new: &str) -> (usize, usize) {
    // Whole blocks compare many times faster than single bytes.
    const BLOCK: usize = 256;
    let left = old.as_bytes();
    let right = new.as_bytes();
    let head = BLOCK * shared(left.chunks_exact(BLOCK), right.chunks_exact(BLOCK));
    let head = old.floor_char_boundary(head + shared(left[head..].iter(), right[head..].iter()));
    let left = &left[head..];
    let right = &right[head..];
    let tail = BLOCK * shared(left.rchunks_exact(BLOCK), right.rchunks_exact(BLOCK));
    let tail = tail + shared(left.iter().rev().skip(tail), right.iter().rev().skip(tail));
    (head, old.len() - old.ceil_char_boundary(old.len() - tail))
}

fn shared<T: PartialEq>(left: impl Iterator<Item = T>, right: impl Iterator<Item = T>) -> usize {
    left.zip(right).take_while(|(left, right)| left == right).count()
}
