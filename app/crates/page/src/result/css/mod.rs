//! Rewrites a page's CSS into what means the same to Blitz, and notes what the CSS depends on.

mod declarations;
mod selectors;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use recto_xml::css::{Token, tokens};

pub use selectors::Pseudo;

/// The name of every element that is in the DOM only for the sake of layout. No rewritten selector
/// matches or counts one by accident.
pub const HELPER: &str = "recto-helper";

/// What `counter-set` is renamed to, since Blitz drops it.
pub const COUNTER_SET: &str = "--recto-counter-set";

/// A token with its spelling.
type Spelled<'a> = (&'a str, Token<'a>);

/// What has been learnt from all the CSS of a page.
#[derive(Clone, Debug, Default)]
pub struct CssFacts {
    /// The features that it uses and that the page does not draw.
    pub lacking: BTreeSet<&'static str>,
    pub uses: CssUses,
}

/// The features that cost work to support, and so are supported only where they are used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CssUses {
    /// `None` if no selector looks at an element's siblings.
    pub siblings: Option<SiblingReach>,
    /// Whether a selector looks into an element, with `:has()`.
    pub descendants: bool,
    /// Whether generated content shows counters or quotation marks.
    pub counters: bool,
    /// Whether a rule styles a first letter or a first line.
    pub first_letters: bool,
}

/// How well selectors can count siblings: exactly up to `exact`, and beyond that modulo `period`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SiblingReach {
    pub exact: usize,
    pub period: usize,
}

/// Rewrites a style sheet, or the declarations of a `style` attribute.
pub fn adapt(css: &str, is_quirks: bool, facts: &mut CssFacts) -> String {
    let mut out = String::with_capacity(css.len());
    let mut statement: Vec<Spelled> = Vec::new();
    let mut brackets = 0_usize;
    // For each open block, whether its content is left as it is.
    let mut blocks: Vec<bool> = Vec::new();
    let all = tokens(css).map(|(bytes, token)| (&css[bytes], token));
    // The last declaration needs no semicolon.
    for (spelling, token) in all.chain([("", Token::Semicolon)]) {
        match token {
            Token::Comment(_) => continue,
            Token::WhiteSpace(_) | Token::CDO | Token::CDC if statement.is_empty() => continue,
            Token::Semicolon if spelling.is_empty() => brackets = 0,
            _ => brackets = brackets.saturating_add_signed(nesting(&token)),
        }
        let ends_statement = brackets == 0
            && matches!(
                token,
                Token::CurlyBracketBlock | Token::CloseCurlyBracket | Token::Semicolon
            );
        if !ends_statement {
            statement.push((spelling, token));
            continue;
        }
        let is_verbatim = blocks.last() == Some(&true) || is_opaque(&statement);
        let opens_block = token == Token::CurlyBracketBlock;
        if is_verbatim || matches!(statement.first(), Some((_, Token::AtKeyword(_)))) {
            out.extend(statement.iter().map(|(spelling, _)| *spelling));
        } else if opens_block {
            selectors::write_list(&mut out, &statement, is_quirks, &mut facts.uses);
        } else {
            declarations::write(&mut out, &statement, is_quirks, facts);
        }
        if opens_block {
            blocks.push(is_verbatim);
        } else if token == Token::CloseCurlyBracket {
            blocks.pop();
        }
        out.push_str(spelling);
        statement.clear();
    }
    out
}

/// Whether a statement's block holds something else than style rules and their declarations.
fn is_opaque(statement: &[Spelled]) -> bool {
    const GROUPS: [&str; 5] = ["media", "supports", "layer", "container", "scope"];
    match statement.first() {
        Some((_, Token::AtKeyword(name))) => !GROUPS.iter().any(|it| name.eq_ignore_ascii_case(it)),
        Some((_, Token::Ident(name))) => name.starts_with("--"),
        _ => false,
    }
}

/// How a token changes the number of open round and square brackets.
fn nesting(token: &Token) -> isize {
    match token {
        Token::Function(_) | Token::ParenthesisBlock | Token::SquareBracketBlock => 1,
        Token::CloseParenthesis | Token::CloseSquareBracket => -1,
        _ => 0,
    }
}

/// How many of the tokens come before the first that passes `test` outside all their brackets.
fn length_until(tokens: &[Spelled], test: impl Fn(&Token) -> bool) -> usize {
    let mut depth = 0;
    let is_end = |(_, token): &Spelled| {
        let is_outside = depth == 0;
        depth += nesting(token);
        is_outside && test(token)
    };
    tokens.iter().position(is_end).unwrap_or(tokens.len())
}
