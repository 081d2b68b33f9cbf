//! Colouring of XML text, which may be broken in any way.

use std::ops::Range;
use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{FontId, Galley, TextFormat, Ui};
use recto_xml::scan::{self, TokenKind};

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
    scan::tokens(text).map(|token| (token.range, Token::of(token.kind))).collect()
}

impl Token {
    pub(crate) fn of(kind: TokenKind) -> Self {
        match kind {
            TokenKind::Text | TokenKind::Cdata => Self::Text,
            TokenKind::Comment | TokenKind::Instruction => Self::Comment,
            TokenKind::Reference => Self::Entity,
            TokenKind::TagName => Self::Element,
            TokenKind::AttributeName => Self::Attribute,
            TokenKind::Value { .. } => Self::Value,
            TokenKind::StartTagOpen
            | TokenKind::EndTagOpen
            | TokenKind::DeclarationOpen
            | TokenKind::Close
            | TokenKind::Space
            | TokenKind::Punctuation => Self::Punctuation,
        }
    }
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
}
