//! Syntax colours for XSLT, HTML and CSS.

use std::ops::Range;

use recto_xml::css::{self, Token as CssToken};

use crate::highlight::{self, Token};

/// Byte ranges that cover all of `text`.
pub fn tokens(text: &str, is_css: bool) -> Vec<(Range<usize>, Token)> {
    if is_css { css(text) } else { xslt(text) }
}

/// Sets literal result elements apart from instructions.
fn xslt(text: &str) -> Vec<(Range<usize>, Token)> {
    let mut tokens = highlight::tokens(text);
    if text.contains("<xsl:") {
        for (range, token) in &mut tokens {
            if *token == Token::Element && !text[range.clone()].starts_with("xsl:") {
                *token = Token::Entity;
            }
        }
    }
    tokens
}

fn css(text: &str) -> Vec<(Range<usize>, Token)> {
    let ends_statement = |token: &CssToken| {
        matches!(
            token,
            CssToken::CurlyBracketBlock | CssToken::CloseCurlyBracket | CssToken::Semicolon
        )
    };
    let all: Vec<_> = css::tokens(text).collect();
    let mut coloured: Vec<(Range<usize>, Token)> = Vec::new();
    for statement in all.split_inclusive(|(_, token)| ends_statement(token)) {
        // Whatever ends in a brace is a selector or an at-rule, colons and all.
        let is_selector = matches!(statement.last(), Some((_, CssToken::CurlyBracketBlock)));
        let mut part = if is_selector { Token::Element } else { Token::Attribute };
        for (bytes, token) in statement {
            let colour = match token {
                CssToken::Comment(_) => Token::Comment,
                CssToken::Colon if part == Token::Attribute => {
                    part = Token::Value;
                    Token::Punctuation
                }
                _ if ends_statement(token) => Token::Punctuation,
                _ => part,
            };
            match coloured.last_mut() {
                Some((last, same)) if *same == colour => last.end = bytes.end,
                _ => coloured.push((bytes.clone(), colour)),
            }
        }
    }
    coloured
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn css_selectors_properties_and_values_are_told_apart() {
        let text = "a:hover{color:é/* ; */}";
        let found: Vec<_> = css(text)
            .into_iter()
            .map(|(range, token)| format!("{token:?} {}", &text[range]))
            .collect();
        let expected = "Element a:hover|Punctuation {|Attribute color|Punctuation :|Value é|Comment /* ; */|Punctuation }";
        assert_eq!(found.join("|"), expected);
    }
}
