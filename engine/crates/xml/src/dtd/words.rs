//! Reads a declaration word by word, noting what XML forbids although the meaning is plain.

use crate::read::lexical::{leading_name, quoted, skip_space};

/// What is left of a declaration whose parameter entities are expanded.
pub(super) struct Words<'a> {
    pub rest: &'a str,
    /// What is ill-formed in the part that has been read.
    pub flaws: Vec<String>,
    /// Whether space lies between the last word and `rest`.
    is_spaced: bool,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut words = Self { rest: text, flaws: Vec::new(), is_spaced: false };
        words.advance(0);
        words
    }

    /// Notes a flaw unless space precedes the next word, which `next` describes.
    pub fn space_before(&mut self, next: &str) {
        if !self.is_spaced && !self.rest.is_empty() {
            self.flaws.push(format!("a space must come before {next}"));
        }
    }

    /// Passes over `length` bytes and the space after them.
    pub fn advance(&mut self, length: usize) {
        let after = &self.rest[length..];
        self.rest = skip_space(after);
        self.is_spaced = self.rest.len() < after.len();
    }

    /// Passes over `keyword` if it comes next.
    pub fn eat(&mut self, keyword: &str) -> bool {
        let is_next = self.rest.starts_with(keyword);
        if is_next {
            self.advance(keyword.len());
        }
        is_next
    }

    /// The next word if it is a name, or else nothing.
    pub fn name(&mut self) -> &'a str {
        let name = leading_name(self.rest);
        if !name.is_empty() {
            self.advance(name.len());
        }
        name
    }

    /// A name that must come next, after a space.
    pub fn required_name(&mut self, what: &str) -> &'a str {
        self.space_before(what);
        let name = self.name();
        if name.is_empty() {
            self.flaws.push(format!("{what} is missing"));
        }
        name
    }

    /// Like [`Words::required_name`], for the names that a namespace prefix cannot qualify.
    pub fn unprefixed_name(&mut self, what: &str) -> &'a str {
        let name = self.required_name(what);
        if name.contains(':') {
            self.flaws.push(format!("{what} cannot have a colon in it"));
        }
        name
    }

    /// The inside of the quoted literal that comes next, if one does. Space must precede it.
    pub fn literal(&mut self, what: &str) -> Option<&'a str> {
        let (inside, _) = quoted(self.rest)?;
        self.space_before(what);
        self.advance(inside.len() + 2);
        Some(inside)
    }
}
