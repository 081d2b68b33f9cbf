//! The one type in which every layer says that something is wrong.

pub mod code;
mod span;
mod spelling;

use std::fmt;

use crate::{ErrorKind, NodeId};
use code::Code;
pub use span::{Location, Span, Subject};
pub use spelling::nearest;

/// An error, a warning or a message, about a document, a schema, a stylesheet or a site.
///
/// It displays as the one line `file:line:column: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// What sort of work met it.
    pub kind: ErrorKind,
    /// Exactly what is wrong. Unlike the message, it stays the same from one release to the next.
    pub code: Code,
    /// The description, without the place.
    pub message: String,
    /// Where it is.
    pub span: Span,
    /// The node of the source document that it is about, where that is known.
    pub node: Option<NodeId>,
    /// Further sentences that help to understand it.
    pub notes: Vec<String>,
    /// The templates that were running when a transformation failed, the innermost first.
    pub stack: Vec<TemplateCall>,
    /// The correction, where one is evident.
    pub fix: Option<Fix>,
    /// The file that was looked for in vain, if that is what is wrong.
    #[doc(hidden)]
    pub missing: Option<Box<MissingFile>>,
}

/// A file that is not there, described so that it can be looked for elsewhere.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MissingFile {
    /// The URL at which it was expected. For an image, it is the reference in the page.
    pub address: String,
    pub public_id: Option<String>,
    /// Whether it is a DTD or a part of one.
    pub has_declarations: bool,
}

/// How much a [`Diagnostic`] matters. The most serious sorts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Something failed, or is not allowed.
    Error,
    /// The work went on, but its result may not be what was meant.
    Warning,
    /// The text of an `xsl:message`.
    Message,
}

/// One entry in the stack of a failed transformation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TemplateCall {
    /// The template or other declaration, such as `match="para"`.
    pub template: String,
    /// The instruction in it that was running.
    pub location: Option<Location>,
    /// How often that instruction is on the stack. A recursion is listed only once.
    pub times: usize,
}

/// A correction that replaces a piece of text inside the span of a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, such as "change titel to title".
    pub title: String,
    /// The text that is wrong.
    pub wrong: String,
    /// The text to put in its place.
    pub right: String,
}

impl Fix {
    #[doc(hidden)]
    pub fn new(wrong: impl Into<String>, right: impl Into<String>) -> Self {
        let wrong = wrong.into();
        let right = right.into();
        Self { title: format!("change {wrong} to {right}"), wrong, right }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn titled(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The fix for a misspelt name, if `wrong` is a slip for one of `known`.
    #[doc(hidden)]
    pub fn of_spelling<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        let others = known.into_iter().filter(|&name| name != wrong);
        nearest(wrong, others).map(|right| Self::new(wrong, right))
    }
}

impl Diagnostic {
    /// Where it starts, if it has a place.
    pub fn location(&self) -> Option<&Location> {
        self.span.start.as_ref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A stylesheet's message is its own output, and goes out as it was written.
        if self.severity == Severity::Message {
            return f.write_str(&self.message);
        }
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        // These warnings go out among those messages or among errors, and so must say what they are.
        let is_among_others = matches!(self.kind, ErrorKind::Transform | ErrorKind::Validity);
        if self.severity == Severity::Warning && is_among_others {
            f.write_str("warning: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}
