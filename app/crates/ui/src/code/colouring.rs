//! Syntax colours for XSLT, HTML and CSS.

use std::ops::Range;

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
    let mut tokens = Vec::new();
    let mut at = 0;
    let mut in_value = false;
    while at < text.len() {
        let rest = &text[at..];
        // Whatever ends in a brace is a selector or an at-rule, colons and all.
        let is_selector =
            rest.find(['{', '}', ';']).is_some_and(|end| rest[end..].starts_with('{'));
        let (length, token) = if let Some(comment) = rest.strip_prefix("/*") {
            (comment.find("*/").map_or(rest.len(), |end| end + 4), Token::Comment)
        } else if rest.starts_with(['{', '}', ';'])
            || rest.starts_with(':') && !is_selector && !in_value
        {
            in_value = rest.starts_with(':');
            (1, Token::Punctuation)
        } else {
            let ends = |&(offset, c): &(usize, char)| {
                "{};:".contains(c) || rest[offset..].starts_with("/*")
            };
            let length =
                rest.char_indices().skip(1).find(ends).map_or(rest.len(), |(offset, _)| offset);
            (
                length,
                if is_selector {
                    Token::Element
                } else if in_value {
                    Token::Value
                } else {
                    Token::Attribute
                },
            )
        };
        tokens.push((at..at + length, token));
        at += length;
    }
    tokens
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
        let expected = "Element a|Element :hover|Punctuation {|Attribute color|Punctuation :|Value é|Comment /* ; */|Punctuation }";
        assert_eq!(found.join("|"), expected);
    }
}
