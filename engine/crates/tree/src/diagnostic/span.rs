//! The places that diagnostics point to.

use std::fmt;
use std::sync::Arc;

/// A place in a file. Lines and columns count from 1, columns in characters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    /// A path, or the name of a bundled file.
    pub file: Arc<str>,
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

/// The piece of a file that a diagnostic is about: a tag, an attribute, a reference or a word, or a
/// part of one.
///
/// Validation and transformation work on trees and never see a file's text. So a span only
/// describes its piece, and an `Excerpt` finds the bytes when it is given the text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// Where the markup starts, if the diagnostic has a place.
    pub start: Option<Location>,
    #[doc(hidden)]
    pub subject: Subject,
}

/// Which part of the markup at the start of a [`Span`] is meant.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Subject {
    /// The markup itself.
    #[default]
    Markup,
    /// The tag's attribute of this name.
    Attribute(String),
    /// The token at a byte offset of this expression, which is in an attribute's value.
    Expression { text: String, offset: usize },
    /// A reference to the variable of this name, in an attribute's value.
    Variable(String),
    /// A call of the function of this name, in an attribute's value.
    Function(String),
    /// Any other name in an attribute's value, such as that of a template or an ID.
    Word(String),
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
