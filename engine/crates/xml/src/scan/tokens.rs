//! Cuts any text into XML's tokens.

use std::ops::Range;

use recto_tree::{is_name_char, is_space};

/// A stretch of the text. It is never empty, and starts where the one before it ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub range: Range<usize>,
}

/// What a token is. A comment, an instruction or a CDATA section that is not closed runs to the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Text,
    Cdata,
    Comment,
    /// A processing instruction, or the XML declaration.
    Instruction,
    /// An entity or character reference in content, with its `;` if it has one.
    Reference,
    /// `<`
    StartTagOpen,
    /// `</`
    EndTagOpen,
    /// `<!`
    DeclarationOpen,
    /// The name right after one of those three.
    TagName,
    /// Any other name in a tag or a declaration.
    AttributeName,
    /// A quoted value, with its quotes.
    Value {
        is_closed: bool,
    },
    /// `>`, or the `[` that starts an internal subset.
    Close,
    /// White space in a tag.
    Space,
    /// Any other character in a tag, such as `=` or `/`.
    Punctuation,
}

pub(super) struct Tokens<'a> {
    text: &'a str,
    at: usize,
    context: Context,
    /// Whether the last token opened a tag, so that a name is the tag's own.
    expects_name: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Content,
    Tag,
    Declaration,
}

/// Tokens that cover all of `text`.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> + '_ {
    Tokens::in_content(text)
}

/// Where the `<!DOCTYPE` or `<!ENTITY` at `start` ends, or where its internal subset starts.
pub fn declaration_end(text: &str, start: usize) -> usize {
    let mut rest = Tokens { at: start, ..Tokens::in_content(text) };
    rest.find(|token| token.kind == TokenKind::Close).map_or(text.len(), |close| close.range.end)
}

pub fn is_qname_char(c: char) -> bool {
    c == ':' || is_name_char(c)
}

/// The qualified name around an offset. It may be empty.
pub fn word_at(text: &str, offset: usize) -> Range<usize> {
    let start = text[..offset].trim_end_matches(is_qname_char).len();
    start..offset + length_of(&text[offset..], is_qname_char)
}

impl<'a> Tokens<'a> {
    pub fn in_content(text: &'a str) -> Self {
        Self { text, at: 0, context: Context::Content, expects_name: false }
    }

    /// For a text that starts among the attributes of a tag.
    pub fn in_tag(text: &'a str) -> Self {
        Self { context: Context::Tag, ..Self::in_content(text) }
    }

    /// The kind and length of the token that `rest` starts with, inside a tag or a declaration.
    fn tag_token(&self, rest: &str, first: char) -> (TokenKind, usize) {
        let in_declaration = self.context == Context::Declaration;
        match first {
            '>' => (TokenKind::Close, 1),
            '[' if in_declaration => (TokenKind::Close, 1),
            // The tag is not finished yet, and the next one has begun.
            '<' if !in_declaration => content_token(rest),
            '"' | '\'' => {
                // An attribute's value cannot hold `<`, so an unclosed one ends at the next tag.
                let is_inside = |c| c != first && (c != '<' || in_declaration);
                let end = 1 + length_of(&rest[1..], is_inside);
                let is_closed = rest[end..].starts_with(first);
                (TokenKind::Value { is_closed }, end + usize::from(is_closed))
            }
            _ if is_space(first) => (TokenKind::Space, length_of(rest, is_space)),
            _ if !is_qname_char(first) => (TokenKind::Punctuation, first.len_utf8()),
            _ if self.expects_name => (TokenKind::TagName, length_of(rest, is_qname_char)),
            _ => (TokenKind::AttributeName, length_of(rest, is_qname_char)),
        }
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        use TokenKind::*;

        let rest = &self.text[self.at..];
        let first = rest.chars().next()?;
        let (kind, length) = match self.context {
            Context::Content => content_token(rest),
            Context::Tag | Context::Declaration => self.tag_token(rest, first),
        };
        self.expects_name = matches!(kind, StartTagOpen | EndTagOpen | DeclarationOpen);
        self.context = match kind {
            StartTagOpen | EndTagOpen => Context::Tag,
            DeclarationOpen => Context::Declaration,
            Text | Cdata | Comment | Instruction | Reference | Close => Context::Content,
            TagName | AttributeName | Value { .. } | Space | Punctuation => self.context,
        };
        let range = self.at..self.at + length;
        self.at = range.end;
        Some(Token { kind, range })
    }
}

/// The kind and length of the token that `rest` starts with, outside any tag.
fn content_token(rest: &str) -> (TokenKind, usize) {
    let through = |open: &str, close: &str| {
        rest[open.len()..].find(close).map_or(rest.len(), |at| open.len() + at + close.len())
    };
    match rest.as_bytes() {
        [b'<', b'!', b'-', b'-', ..] => (TokenKind::Comment, through("<!--", "-->")),
        [b'<', b'!', ..] if rest.starts_with("<![CDATA[") => {
            (TokenKind::Cdata, through("<![CDATA[", "]]>"))
        }
        [b'<', b'!', ..] => (TokenKind::DeclarationOpen, 2),
        [b'<', b'?', ..] => (TokenKind::Instruction, through("<?", "?>")),
        [b'<', b'/', ..] => (TokenKind::EndTagOpen, 2),
        [b'<', ..] => (TokenKind::StartTagOpen, 1),
        [b'&', ..] => {
            let end = 1 + length_of(&rest[1..], |c| is_qname_char(c) || c == '#');
            (TokenKind::Reference, end + usize::from(rest[end..].starts_with(';')))
        }
        bytes => (TokenKind::Text, memchr::memchr2(b'<', b'&', bytes).unwrap_or(rest.len())),
    }
}

/// How many bytes at the start of `text` are characters that `belongs` accepts.
fn length_of(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(belongs).len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed(text: &str) -> String {
        let all = tokens(text).filter(|token| token.kind != TokenKind::Space);
        let all = all.map(|token| match token.kind {
            TokenKind::Value { is_closed: true } => format!("Value {}", &text[token.range]),
            TokenKind::Value { is_closed: false } => format!("Unclosed {}", &text[token.range]),
            kind => format!("{kind:?} {}", &text[token.range]),
        });
        all.collect::<Vec<_>>().join("|")
    }

    #[test]
    fn only_a_declaration_has_tags_inside_its_values() {
        assert_eq!(
            listed("<!ENTITY e '<b>'>"),
            "DeclarationOpen <!|TagName ENTITY|AttributeName e|Value '<b>'|Close >"
        );
        assert_eq!(
            listed("<a b='é<![CDATA[<]]>&#1;x"),
            "StartTagOpen <|TagName a|AttributeName b|Punctuation =|Unclosed 'é|\
             Cdata <![CDATA[<]]>|Reference &#1;|Text x"
        );
    }

    #[test]
    fn tokens_cover_any_broken_text() {
        let pieces =
            ["<", ">", "&", ";", "\"", "'", "<!--", "<!", "[", "<?", "</", "é", " ", "=", "]]>"];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let text: String = (0..12).filter_map(|_| random.choice(pieces)).collect();
            assert!(tokens(&text).all(|token| !token.range.is_empty()), "{text}");
            assert_eq!(tokens(&text).map(|token| &text[token.range]).collect::<String>(), text);
        }
    }
}
