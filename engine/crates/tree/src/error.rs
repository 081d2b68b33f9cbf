//! Problems and the places that they point to.

use std::fmt;
use std::sync::Arc;

/// The result of anything that can meet bad input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A problem with a document, a stylesheet or a request. Warnings use the same type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
}

/// What went wrong, as far as a caller may want to act on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be found, read or written.
    Io,
    /// A file is not well-formed XML.
    Syntax,
    /// A document breaks its schema.
    Validity,
    /// A stylesheet or an XPath expression has a static error.
    Stylesheet,
    /// An instruction met a dynamic error.
    Transform,
    /// An XPath expression could not be evaluated.
    Expression,
    /// The stylesheet ended the transformation with `xsl:message terminate="yes"`.
    Terminated,
    /// A documented limit was passed.
    Limit,
    /// The caller asked for the work to stop.
    Cancelled,
    /// An edit or request cannot be carried out, and changed nothing.
    Request,
}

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

impl Error {
    /// A problem with no place yet.
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), location: None }))
    }

    /// Sets the place unless there is one: the innermost place is the most useful.
    #[doc(hidden)]
    #[must_use]
    pub fn at(mut self, location: impl Into<Option<Location>>) -> Self {
        if self.0.location.is_none() {
            self.0.location = location.into();
        }
        self
    }

    /// The kind of problem.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The description, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the problem is, if it has a place.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.location() {
            Some(location) => write!(f, "{location}: {}", self.message()),
            None => f.write_str(self.message()),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl std::error::Error for Error {}
