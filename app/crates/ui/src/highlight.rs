//! Colouring of XML text, which may be broken in any way.

use std::ops::Range;
use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{FontId, Galley, TextFormat, Ui};

use super::theme::{colors, sizes};

/// What a stretch of XML text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Text,
    Punctuation,
    Element,
    Attribute,
    Value,
    Entity,
    Comment,
}

/// Lays out XML for a `TextEdit::layouter`.
pub fn layout(ui: &Ui, text: &str, wrap_width: f32) -> Arc<Galley> {
    let mut job = job(ui, text, tokens(text));
    job.wrap.max_width = wrap_width;
    ui.painter().layout_job(job)
}

/// Colours `text` by tokens that cover all of it.
pub fn job(ui: &Ui, text: &str, tokens: Vec<(Range<usize>, Token)>) -> LayoutJob {
    let colors = colors(ui);
    let font = FontId::monospace(sizes().code);
    let mut job = LayoutJob::default();
    for (range, token) in tokens {
        let color = match token {
            Token::Text => colors.text,
            Token::Punctuation | Token::Comment => colors.weak,
            Token::Element => colors.element,
            Token::Attribute => colors.attribute,
            Token::Value => colors.value,
            Token::Entity => colors.warning,
        };
        job.append(&text[range], 0.0, TextFormat::simple(font.clone(), color));
    }
    if job.sections.is_empty() {
        job.append("", 0.0, TextFormat::simple(font, colors.text));
    }
    job
}

/// Splits XML into byte ranges that cover all of it.
pub fn tokens(text: &str) -> Vec<(Range<usize>, Token)> {
    let mut tokens = Vec::new();
    let mut place = Place::Content;
    let mut at = 0;
    while at < text.len() {
        let (length, token);
        (length, token, place) = match place {
            Place::Content => in_content(&text[at..]),
            _ => in_tag(&text[at..], place),
        };
        tokens.push((at..at + length, token));
        at += length;
    }
    tokens
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Content,
    TagName,
    Attributes,
}

fn in_content(rest: &str) -> (usize, Token, Place) {
    let spans = [
        ("<!--", "-->", Token::Comment),
        ("<?", "?>", Token::Comment),
        ("<![CDATA[", "]]>", Token::Text),
    ];
    if let Some((open, close, token)) = spans.into_iter().find(|(open, ..)| rest.starts_with(open))
    {
        let end =
            rest[open.len()..].find(close).map_or(rest.len(), |at| open.len() + at + close.len());
        return (end, token, Place::Content);
    }
    if let Some(open) = ["</", "<!", "<"].into_iter().find(|open| rest.starts_with(open)) {
        return (open.len(), Token::Punctuation, Place::TagName);
    }
    if rest.starts_with('&') {
        let end = until(rest, |c| !is_word(c) && c != '#');
        return (end + usize::from(rest[end..].starts_with(';')), Token::Entity, Place::Content);
    }
    (until(rest, |c| c == '<' || c == '&'), Token::Text, Place::Content)
}

fn in_tag(rest: &str, place: Place) -> (usize, Token, Place) {
    match rest.chars().next() {
        Some('<') | None => in_content(rest),
        Some('>') => (1, Token::Punctuation, Place::Content),
        Some(quote @ ('"' | '\'')) => {
            // A value cannot hold `<`, so an unclosed quote colours no further than the next tag.
            let end = until(rest, |c| c == quote || c == '<');
            (end + usize::from(rest[end..].starts_with(quote)), Token::Value, Place::Attributes)
        }
        Some(first) if is_word(first) => {
            let token = if place == Place::TagName { Token::Element } else { Token::Attribute };
            (until(rest, |c| !is_word(c)), token, Place::Attributes)
        }
        Some(other) => (other.len_utf8(), Token::Punctuation, Place::Attributes),
    }
}

/// The offset of the first character, after the very first, that `stops`.
fn until(text: &str, stops: impl Fn(char) -> bool) -> usize {
    text.char_indices().skip(1).find(|&(_, c)| stops(c)).map_or(text.len(), |(at, _)| at)
}

fn is_word(c: char) -> bool {
    c == ':' || recto_tree::is_name_char(c)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_values_and_entities_are_told_apart() {
        let text = "<a b='>'>é&amp;<!-- <c> --></a>";
        let found: Vec<_> = tokens(text)
            .into_iter()
            .filter(|(_, token)| *token != Token::Punctuation)
            .map(|(range, token)| format!("{token:?} {}", &text[range]))
            .collect();
        let expected =
            "Element a|Attribute b|Value '>'|Text é|Entity &amp;|Comment <!-- <c> -->|Element a";
        assert_eq!(found.join("|"), expected);
    }

    #[test]
    fn tokens_cover_any_broken_text() {
        let pieces = ["<", ">", "&", ";", "\"", "'", "<!--", "<?", "</", "é", "a", " ", "=", "]]>"];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let text: String = (0..12).filter_map(|_| random.choice(pieces)).collect();
            let joined: String = tokens(&text).into_iter().map(|(range, _)| &text[range]).collect();
            assert_eq!(joined, text);
        }
    }
}
