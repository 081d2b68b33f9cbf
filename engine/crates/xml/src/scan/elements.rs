//! Nests the tags among a text's tokens.

use std::iter::Peekable;
use std::ops::Range;

use super::tokens::{Token, TokenKind, Tokens};

/// An element, as byte ranges of its text. One that is not closed ends with its parent.
#[derive(Clone, Debug)]
pub struct Element {
    pub range: Range<usize>,
    /// The inside of the element, empty for `<a/>`. It starts where the start tag ends.
    pub content: Range<usize>,
    pub name: Range<usize>,
    pub attributes: Vec<Attribute>,
    pub parent: Option<usize>,
    /// Whether the start tag has its `>`.
    pub is_whole: bool,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Range<usize>,
    /// Without the quotes.
    pub value: Range<usize>,
}

/// The elements of a text, in document order.
pub fn scan(text: &str) -> Vec<Element> {
    let mut elements: Vec<Element> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    let mut tokens = Tokens::in_content(text).peekable();
    while let Some(Token { kind, range }) = tokens.next() {
        if kind == TokenKind::StartTagOpen {
            let element = Element { parent: open.last().copied(), ..tag(range, &mut tokens) };
            if element.is_whole && !text[..element.range.end].ends_with("/>") {
                open.push(elements.len());
            }
            elements.push(element);
        } else if kind == TokenKind::EndTagOpen {
            let name = tag_name(range.end, &mut tokens);
            tokens.next_if(|token| token.kind == TokenKind::Space);
            let close = tokens.next_if(|token| token.kind == TokenKind::Close);
            let end = close.map_or(name.end, |close| close.range.end);
            let is_partner =
                |&index: &usize| text[elements[index].name.clone()] == text[name.clone()];
            // An end tag also ends what was left open inside its element. A stray one ends nothing.
            let depth = open.iter().rposition(is_partner).unwrap_or(open.len());
            for (level, index) in open.drain(depth..).enumerate() {
                elements[index].content.end = range.start;
                elements[index].range.end = if level == 0 { end } else { range.start };
            }
        }
    }
    for index in open {
        elements[index].content.end = text.len();
        elements[index].range.end = text.len();
    }
    elements
}

/// The start tag that `text` starts with, as an element without content. It reads no further.
pub fn first_start_tag(text: &str) -> Option<Element> {
    let mut tokens = Tokens::in_content(text).peekable();
    let opener = tokens.next_if(|token| token.kind == TokenKind::StartTagOpen)?;
    Some(tag(opener.range, &mut tokens))
}

/// The whole attribute that `text` starts with.
pub fn leading_attribute(text: &str) -> Option<Attribute> {
    let mut tokens = Tokens::in_tag(text).filter(|token| token.kind != TokenKind::Space);
    let name = tokens.next().filter(|token| token.kind == TokenKind::AttributeName)?;
    tokens.next().filter(|token| &text[token.range.clone()] == "=")?;
    let value = tokens.next().filter(|token| token.kind == TokenKind::Value { is_closed: true })?;
    Some(Attribute { name: name.range, value: value.range.start + 1..value.range.end - 1 })
}

/// The name of the tag that was opened just before `at`. It is empty until one is typed.
fn tag_name(at: usize, tokens: &mut Peekable<Tokens>) -> Range<usize> {
    tokens.next_if(|token| token.kind == TokenKind::TagName).map_or(at..at, |name| name.range)
}

/// Takes the rest of the start tag whose `<` is at `opener`.
fn tag(opener: Range<usize>, tokens: &mut Peekable<Tokens>) -> Element {
    use TokenKind::{AttributeName, Close, Punctuation, Space, Value};

    let name = tag_name(opener.end, tokens);
    let is_inside =
        |token: &Token| matches!(token.kind, AttributeName | Value { .. } | Space | Punctuation);
    let mut attributes = Vec::new();
    let mut last_name = None;
    let mut end = name.end;
    while let Some(Token { kind, range }) = tokens.next_if(is_inside) {
        end = range.end;
        if let Value { is_closed } = kind {
            let value = range.start + 1..range.end - usize::from(is_closed);
            attributes.extend(last_name.take().map(|name| Attribute { name, value }));
        } else if kind == AttributeName {
            last_name = Some(range);
        }
    }
    let close = tokens.next_if(|token| token.kind == Close);
    let is_whole = close.is_some();
    let end = close.map_or(end, |close| close.range.end);
    Element {
        range: opener.start..end,
        content: end..end,
        name,
        attributes,
        parent: None,
        is_whole,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::{Markup, Tag};

    #[test]
    fn declarations_comments_and_values_hide_no_elements_and_make_none() {
        let text =
            "<!DOCTYPE a [<!ENTITY e '<x>'><!-- ' -->]><a><!-- <y> --><b c='>'/><d>é</d ></a>";
        let elements = scan(text);
        let found: Vec<_> =
            Markup { text, elements: &elements }.declarations().map(Tag::source).collect();
        assert_eq!(found, ["<b c='>'/>", "<d>é</d >"]);
    }

    #[test]
    fn any_broken_text_gives_nested_ranges() {
        let pieces =
            ["<", ">", "/>", "\"", "'", "<!--", "<!", "<a", "</a>", "<b>", "</b", "é", " c=", "["];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let text: String = (0..14).filter_map(|_| random.choice(pieces)).collect();
            let elements = scan(&text);
            let markup = Markup { text: &text, elements: &elements };
            for tag in markup.tags() {
                assert!(tag.source().contains(tag.inner()), "{text}");
                assert!(
                    tag.parent_tag().is_none_or(|parent| parent.range.end >= tag.range.end),
                    "{text}"
                );
                assert!(markup.at(tag.range.start + 1).is_some(), "{text}");
            }
        }
    }
}
