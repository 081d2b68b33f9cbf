//! Tokens of programming and configuration languages, by a description of their syntax.

use super::languages::{Keywords, Quote, Syntax};
use super::{Kind, Token, run_of, through};

pub fn tokens(text: &str, syntax: &Syntax, keywords: &Keywords) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut scanner = Scanner { syntax, keywords, rest: text, previous: '\n', starts_line: true };
    while let Some(first) = scanner.rest.chars().next() {
        let start = text.len() - scanner.rest.len();
        let (kind, length) = scanner.look(first);
        tokens.extend(kind.map(|kind| Token { range: start..start + length, kind }));
        scanner.advance(length);
    }
    tokens
}

struct Scanner<'a> {
    syntax: &'a Syntax,
    keywords: &'a Keywords,
    rest: &'a str,
    previous: char,
    /// Whether only indentation and the dashes of a list come before `rest` on its line.
    starts_line: bool,
}

impl Scanner<'_> {
    /// The kind and length of what comes next, which starts with `first`.
    fn look(&self, first: char) -> (Option<Kind>, usize) {
        if first.is_whitespace() {
            return (None, first.len_utf8());
        }
        let is = |kind: Kind| move |length: usize| (Some(kind), length);
        (self.comment().map(is(Kind::Comment)))
            .or_else(|| self.directive(first).map(is(Kind::Directive)))
            .or_else(|| self.variable(first).map(is(Kind::Name)))
            .or_else(|| self.string().map(|length| (Some(self.kind_of_string(length)), length)))
            .or_else(|| self.key(first).map(is(Kind::Name)))
            .unwrap_or_else(|| self.word(first))
    }

    fn advance(&mut self, length: usize) {
        let (passed, rest) = self.rest.split_at(length);
        self.starts_line = passed == "\n" || self.starts_line && matches!(passed, " " | "\t" | "-");
        self.previous = passed.chars().next_back().unwrap_or(self.previous);
        self.rest = rest;
    }

    fn line_length(&self) -> usize {
        self.rest.find('\n').unwrap_or(self.rest.len())
    }

    fn comment(&self) -> Option<usize> {
        let Syntax { block_comments, line_comments, .. } = self.syntax;
        if let Some((open, close)) = block_comments.iter().find(|it| self.rest.starts_with(it.0)) {
            return Some(through(self.rest, open.len(), close));
        }
        let opens = |&mark: &&str| {
            self.rest.starts_with(mark)
                && match mark {
                    // Inside a word it is a part of that, as in `$#` or `page#part`.
                    "#" | ";" => self.previous.is_whitespace(),
                    "//" => self.previous != ':',
                    _ => true,
                }
        };
        line_comments.iter().any(opens).then(|| self.line_length())
    }

    fn directive(&self, first: char) -> Option<usize> {
        if self.starts_line && self.syntax.directive_lines.contains(first) {
            return Some(self.line_length());
        }
        self.marked_word(first, self.syntax.directive_sigils)
    }

    fn variable(&self, first: char) -> Option<usize> {
        let sigils = self.syntax.variable_sigils;
        if sigils.contains(first) && self.rest[1..].starts_with('{') {
            let length = 2 + run_of(&self.rest[2..], is_word_character);
            return self.rest[length..].starts_with('}').then_some(length + 1);
        }
        self.marked_word(first, sigils)
    }

    /// A word that starts with one of `sigils`, which are ASCII.
    fn marked_word(&self, first: char, sigils: &str) -> Option<usize> {
        let length = sigils.contains(first).then(|| self.word_length(&self.rest[1..]))?;
        (length > 0 && !is_word_character(self.previous)).then_some(1 + length)
    }

    fn string(&self) -> Option<usize> {
        let quote = self.syntax.quotes.iter().find(|quote| self.rest.starts_with(quote.mark()))?;
        let mark = quote.mark();
        // Among settings, the apostrophe in `title: Ann's page` opens nothing.
        if !self.syntax.key_ends.is_empty() && is_word_character(self.previous) {
            return None;
        }
        let inside = &self.rest[mark.len()..];
        let mut characters = inside.char_indices();
        while let Some((at, character)) = characters.next() {
            match (character, quote) {
                _ if inside[at..].starts_with(mark) => return Some(at + 2 * mark.len()),
                ('\n', Quote::Line(_) | Quote::Raw(_) | Quote::Character) => return None,
                ('\\', Quote::Raw(_)) => {}
                ('\\', _) => _ = characters.next(),
                // Rust's `'a` is a lifetime. No escape is longer than `\u{10FFFF}`.
                (_, Quote::Character) if at > 10 || at > 0 && !inside.starts_with('\\') => {
                    return None;
                }
                _ => {}
            }
        }
        matches!(quote, Quote::Block(_)).then_some(self.rest.len())
    }

    fn kind_of_string(&self, length: usize) -> Kind {
        let is_key = self.rest[length..].starts_with(|c: char| self.syntax.key_ends.contains(c));
        if is_key { Kind::Name } else { Kind::String }
    }

    /// The name of a setting, at the start of its line.
    fn key(&self, first: char) -> Option<usize> {
        let ends = self.syntax.key_ends;
        if ends.is_empty() || !self.starts_line || !is_word_character(first) {
            return None;
        }
        let length = run_of(self.rest, |c| is_word_character(c) || "-./".contains(c));
        let after = self.rest[length..].trim_start_matches(' ');
        let value = after.strip_prefix(|c: char| ends.contains(c))?;
        // Without a space after it, a colon is that of `http://host` or `a:hover`.
        (!after.starts_with(':') || value.chars().next().is_none_or(char::is_whitespace))
            .then_some(length)
    }

    fn word(&self, first: char) -> (Option<Kind>, usize) {
        if first == '\\' {
            // An escaped quote opens no string.
            return (None, 1 + usize::from(self.rest[1..].starts_with(['"', '\'', '`', '\\'])));
        }
        if !is_word_character(first) {
            return (None, first.len_utf8());
        }
        let mut length = self.word_length(self.rest);
        // After these it is a member, a part of a path or an option, whatever it spells.
        if self.previous == '.' || self.syntax.has_hyphens && matches!(self.previous, '-' | '/') {
            return (None, length);
        }
        if !first.is_ascii_digit() {
            let word = &self.rest[..length];
            let is_keyword = self.keywords.contains(word)
                || self.syntax.ignores_case && self.keywords.contains(&*word.to_ascii_lowercase());
            return (is_keyword.then_some(Kind::Keyword), length);
        }
        while let [b'.', b'0'..=b'9', ..] = self.rest.as_bytes()[length..] {
            length += 1 + self.word_length(&self.rest[length + 1..]);
        }
        (Some(Kind::Number), length)
    }

    fn word_length(&self, text: &str) -> usize {
        run_of(text, |c| is_word_character(c) || c == '-' && self.syntax.has_hyphens)
    }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}
