//! Tokens of XML and HTML.

use super::{Kind, Token, run_of, through};
use recto_tree::{is_name_char, is_name_start};

/// What runs from an opening mark to a closing one. The first that fits counts.
const ENCLOSED: [(&str, &str, Kind); 4] = [
    ("<!--", "-->", Kind::Comment),
    ("<![CDATA[", "]]>", Kind::String),
    ("<?", "?>", Kind::Directive),
    ("<!", ">", Kind::Directive),
];

pub fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut is_in_tag = false;
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let found = match first {
            '<' => opening(rest),
            '&' => reference(rest),
            _ if is_in_tag => inside_tag(rest, first),
            _ => None,
        };
        let length = found.map_or(first.len_utf8(), |(_, length)| length);
        if let Some((kind, _)) = found {
            if kind == Kind::Tag {
                is_in_tag = !rest[..length].ends_with('>');
            }
            tokens.push(Token { range: start..start + length, kind });
        }
        start += length;
    }
    tokens
}

fn opening(text: &str) -> Option<(Kind, usize)> {
    if let Some(&(open, close, kind)) = ENCLOSED.iter().find(|it| text.starts_with(it.0)) {
        return Some((kind, through(text, open.len(), close)));
    }
    let start = if text.starts_with("</") { 2 } else { 1 };
    let end = start + run_of(&text[start..], is_in_name);
    let length = end + tag_end(&text[end..]).unwrap_or(0);
    text[start..].starts_with(is_name_start).then_some((Kind::Tag, length))
}

fn reference(text: &str) -> Option<(Kind, usize)> {
    let end = 1 + run_of(&text[1..], |c| c == '#' || is_in_name(c));
    (end > 1 && text[end..].starts_with(';')).then_some((Kind::Number, end + 1))
}

fn inside_tag(text: &str, first: char) -> Option<(Kind, usize)> {
    match first {
        '"' | '\'' => Some((Kind::String, through(text, 1, &text[..1]))),
        _ if is_in_name(first) => Some((Kind::Name, run_of(text, is_in_name))),
        _ => tag_end(text).map(|length| (Kind::Tag, length)),
    }
}

fn tag_end(text: &str) -> Option<usize> {
    [">", "/>"].into_iter().find(|end| text.starts_with(end)).map(str::len)
}

fn is_in_name(character: char) -> bool {
    character == ':' || is_name_char(character)
}
