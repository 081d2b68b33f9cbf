//! Cuts the compact syntax into tokens.

use std::fmt;
use std::sync::Arc;

use crate::grammar::relaxng::{Place, incorrect};
use recto_tree::{Error, Location, Result, is_name_char, is_name_start};

const KEYWORDS: &str = "attribute default datatypes div element empty external grammar include \
    inherit list mixed namespace notAllowed parent start string text token";

/// Those of two characters come first.
const SYMBOLS: &str = "|= &= >> = { } ( ) [ ] , & | ? * + - ~";

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Keyword(&'static str),
    Symbol(&'static str),
    /// A name that is not a keyword, or has a backslash before it.
    Identifier(String),
    /// `prefix:local`
    Prefixed(String, String),
    /// `prefix:*`
    Wildcard(String),
    Literal(String),
    End,
}

/// The tokens of a file with their places. The last is [`Token::End`].
pub fn tokens(text: &str, file: Arc<str>) -> Result<Vec<(Token, Place)>> {
    let mut scanner = Scanner { characters: Vec::new(), at: 0, file };
    scanner.resolve_escapes(text)?;
    let mut tokens = Vec::new();
    loop {
        scanner.skip_blanks_and_comments();
        let place = scanner.place();
        let token = scanner.token()?;
        let is_last = token == Token::End;
        tokens.push((token, place));
        if is_last {
            return Ok(tokens);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Character {
    /// It may be an escaped line break, which ends no line.
    Plain(char),
    LineBreak,
    End,
}

struct Scanner {
    /// Each with its line and column. The last is [`Character::End`].
    characters: Vec<(Character, u32, u32)>,
    at: usize,
    file: Arc<str>,
}

impl Scanner {
    /// `\x{41}` stands for its character everywhere, even in a keyword.
    fn resolve_escapes(&mut self, text: &str) -> Result<()> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut rest = text.as_str();
        let mut line = 1;
        let mut column = 1;
        while let Some(first) = rest.chars().next() {
            let escape = rest.strip_prefix("\\x").map(|rest| rest.trim_start_matches('x'));
            let (character, after) = match escape.and_then(|rest| rest.strip_prefix('{')) {
                Some(number) => escaped(number).ok_or_else(|| {
                    let place = Some(Location { file: self.file.clone(), line, column });
                    incorrect("this escape is not the hexadecimal number of a character", &place)
                })?,
                None if first == '\n' => (Character::LineBreak, &rest[1..]),
                None => (Character::Plain(first), &rest[first.len_utf8()..]),
            };
            self.characters.push((character, line, column));
            column += rest[..rest.len() - after.len()].chars().count() as u32;
            if character == Character::LineBreak {
                line += 1;
                column = 1;
            }
            rest = after;
        }
        self.characters.push((Character::End, line, column));
        Ok(())
    }

    /// Documentation, which begins with `##`, says nothing about validity either.
    fn skip_blanks_and_comments(&mut self) {
        let mut is_in_comment = false;
        loop {
            match self.peek(0) {
                Character::LineBreak => is_in_comment = false,
                Character::Plain('#') => is_in_comment = true,
                Character::Plain(c) if is_in_comment || c == ' ' || c == '\t' => {}
                _ => return,
            }
            self.at += 1;
        }
    }

    fn token(&mut self) -> Result<Token> {
        let Character::Plain(first) = self.peek(0) else { return Ok(Token::End) };
        if first == '"' || first == '\'' {
            return self.literal(first);
        }
        if self.take("\\") {
            let name = self.name().ok_or_else(|| self.error("expected a name after \\"))?;
            return Ok(Token::Identifier(name));
        }
        let Some(name) = self.name() else {
            let symbol = SYMBOLS.split(' ').find(|symbol| self.take(symbol)).map(Token::Symbol);
            return symbol.ok_or_else(|| self.error(format!("{first:?} cannot stand here")));
        };
        if self.take(":*") {
            Ok(Token::Wildcard(name))
        } else if self.take(":") {
            let local =
                self.name().ok_or_else(|| self.error("expected a name after the prefix"))?;
            Ok(Token::Prefixed(name, local))
        } else {
            let keyword = KEYWORDS.split(' ').find(|&keyword| keyword == name);
            Ok(keyword.map_or(Token::Identifier(name), Token::Keyword))
        }
    }

    fn name(&mut self) -> Option<String> {
        let mut name = String::new();
        while let Character::Plain(c) = self.peek(0)
            && (if name.is_empty() { is_name_start(c) } else { is_name_char(c) })
        {
            name.push(c);
            self.at += 1;
        }
        Some(name).filter(|name| !name.is_empty())
    }

    /// Only a literal in triple quotes may have several lines.
    fn literal(&mut self, quote: char) -> Result<Token> {
        let start = self.place();
        let is_triple = (0..3).all(|ahead| self.peek(ahead) == Character::Plain(quote));
        let delimiter = quote.to_string().repeat(if is_triple { 3 } else { 1 });
        self.at += delimiter.len();
        let mut text = String::new();
        while !self.take(&delimiter) {
            text.push(match self.peek(0) {
                Character::Plain(c) => c,
                Character::LineBreak if is_triple => '\n',
                _ => {
                    return Err(incorrect(
                        format!("this text lacks its closing {delimiter}"),
                        &start,
                    ));
                }
            });
            self.at += 1;
        }
        Ok(Token::Literal(text))
    }

    fn take(&mut self, ascii: &str) -> bool {
        let is_next =
            ascii.char_indices().all(|(ahead, c)| self.peek(ahead) == Character::Plain(c));
        self.at += if is_next { ascii.len() } else { 0 };
        is_next
    }

    fn peek(&self, ahead: usize) -> Character {
        self.characters.get(self.at + ahead).map_or(Character::End, |found| found.0)
    }

    fn place(&self) -> Place {
        let &(_, line, column) = self.characters.get(self.at)?;
        Some(Location { file: self.file.clone(), line, column })
    }

    fn error(&self, message: impl Into<String>) -> Error {
        incorrect(message, &self.place())
    }
}

/// The character of an escape, from the text after its opening brace, and the text after it.
fn escaped(text: &str) -> Option<(Character, &str)> {
    let (digits, rest) = text.split_once('}').filter(|_| !text.starts_with('+'))?;
    let c = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    let is_in_xml = matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..);
    is_in_xml.then_some((Character::Plain(c), rest))
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Keyword(word) => write!(f, "the keyword {word}"),
            Self::Symbol(symbol) => write!(f, "\"{symbol}\""),
            Self::Identifier(name) => f.write_str(name),
            Self::Prefixed(prefix, local) => write!(f, "{prefix}:{local}"),
            Self::Wildcard(prefix) => write!(f, "{prefix}:*"),
            Self::Literal(_) => f.write_str("a quoted text"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}
