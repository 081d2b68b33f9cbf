//! A diagnostic as the error of a `Result`.

use std::fmt;

use crate::NodeId;
use crate::diagnostic::code::{self, Code};
use crate::diagnostic::{
    Diagnostic, Fix, Location, MissingFile, Severity, Span, Subject, TemplateCall,
};

/// The result of anything that can meet bad input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A problem with a document, a stylesheet or a request. Warnings use the same type.
///
/// It is a [`Diagnostic`] in a box, which keeps a `Result` small. Two errors are equal if they have
/// the same kind, message and location, whichever templates led to them.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    diagnostic: Diagnostic,
    /// The call that the error was last seen in, while a transformation unwinds.
    last_call: Option<u64>,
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

impl Error {
    /// The kind of problem.
    pub fn kind(&self) -> ErrorKind {
        self.diagnostic().kind
    }

    /// The description, without the place.
    pub fn message(&self) -> &str {
        &self.diagnostic().message
    }

    /// Where the problem is, if it has a place.
    pub fn location(&self) -> Option<&Location> {
        self.diagnostic().location()
    }

    /// All that is known of the problem: also its code, notes, stack of templates and fix.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.diagnostic
    }
}

/// How Recto's own crates build a diagnostic, on its way up from where it was found.
#[doc(hidden)]
impl Error {
    /// A problem with no place yet, and the general code of its kind.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self::from(Diagnostic {
            severity: Severity::Error,
            kind,
            code: code::of_kind(kind),
            message: message.into(),
            span: Span::default(),
            node: None,
            notes: Vec::new(),
            stack: Vec::new(),
            fix: None,
            missing: None,
        })
    }

    /// Sets the place unless there is one: the innermost place is the most useful.
    #[must_use]
    pub fn at(mut self, location: impl Into<Option<Location>>) -> Self {
        if self.location().is_none() {
            self.0.diagnostic.span.start = location.into();
        }
        self
    }

    /// Sets the place, even if there is one.
    #[must_use]
    pub fn moved_to(mut self, location: Option<Location>) -> Self {
        self.0.diagnostic.span.start = location;
        self
    }

    /// Narrows the span to a part of the markup at its place.
    #[must_use]
    pub fn about(mut self, subject: Subject) -> Self {
        self.0.diagnostic.span.subject = subject;
        self
    }

    #[must_use]
    pub fn on_node(mut self, node: impl Into<Option<NodeId>>) -> Self {
        self.0.diagnostic.node = node.into();
        self
    }

    #[must_use]
    pub fn with_code(mut self, code: Code) -> Self {
        self.0.diagnostic.code = code;
        self
    }

    #[must_use]
    pub fn with_severity(mut self, severity: Severity) -> Self {
        self.0.diagnostic.severity = severity;
        self
    }

    #[must_use]
    pub fn with_message(mut self, message: impl Into<String>) -> Self {
        self.0.diagnostic.message = message.into();
        self
    }

    #[must_use]
    pub fn with_note(mut self, note: impl Into<Option<String>>) -> Self {
        self.0.diagnostic.notes.extend(note.into());
        self
    }

    #[must_use]
    pub fn with_fix(mut self, fix: impl Into<Option<Fix>>) -> Self {
        self.0.diagnostic.fix = fix.into();
        self
    }

    /// Says that the cause is a file that is not there, and lets `describe` add what is known of it.
    #[must_use]
    pub fn with_missing(mut self, describe: impl FnOnce(&mut MissingFile)) -> Self {
        describe(self.0.diagnostic.missing.get_or_insert_default());
        self
    }

    /// Adds to the stack the call that the error is passing through. `call` tells calls apart, since
    /// the error passes every enclosing instruction of each, and only the innermost is wanted.
    /// `describe` gives the template and that instruction's place.
    #[must_use]
    pub fn in_call(
        mut self,
        call: u64,
        describe: impl FnOnce() -> (String, Option<Location>),
    ) -> Self {
        if self.0.last_call.replace(call) == Some(call) {
            return self;
        }
        let (template, location) = describe();
        let stack = &mut self.0.diagnostic.stack;
        let is_same =
            |known: &TemplateCall| known.location == location && known.template == template;
        match stack.iter().position(is_same) {
            Some(index) => stack[index].times += 1,
            None => stack.push(TemplateCall { template, location, times: 1 }),
        }
        self
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(Details { diagnostic, last_call: None }))
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        error.0.diagnostic
    }
}

impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        self.kind() == other.kind()
            && self.message() == other.message()
            && self.location() == other.location()
    }
}

impl Eq for Error {}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Error").field(self.diagnostic()).finish()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.diagnostic(), f)
    }
}

impl std::error::Error for Error {}
