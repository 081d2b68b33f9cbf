//! Turns byte offsets into lines and columns, as late as possible.

use std::sync::{Arc, OnceLock};

use url::Url;

use super::address::display_name;
use recto_tree::{Code, Error, ErrorKind, Fix, Location, Severity};

/// What a message starts with to say that a file is not XML.
const ILL_FORMED: &str = "not well-formed: ";

/// An error that has only an offset so far, since the file of its text is not known here.
#[derive(Debug)]
pub(crate) struct Fault {
    pub at: usize,
    pub error: Error,
}

/// The line starts of one text, found when first needed.
#[derive(Clone, Default)]
pub(crate) struct Lines(OnceLock<(Arc<str>, Vec<u32>)>);

impl Fault {
    pub fn new(at: usize, kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { at, error: Error::new(kind, message) }
    }

    pub fn syntax(at: usize, message: impl Into<String>) -> Self {
        Self::new(at, ErrorKind::Syntax, message)
    }

    /// What XML forbids, but leaves no doubt about the meaning. The file is read all the same.
    pub fn flaw(at: usize, message: &str) -> Self {
        let error = Error::new(ErrorKind::Syntax, format!("{ILL_FORMED}{message}"));
        Self { at, error: error.with_severity(Severity::Warning) }
    }

    /// An entity that refers to itself, which is ill-formed and also past every limit.
    pub fn recursion(message: &str) -> Self {
        Self::limit(0, format!("{ILL_FORMED}{message}"))
    }

    pub fn limit(at: usize, message: impl Into<String>) -> Self {
        Self::new(at, ErrorKind::Limit, message)
    }

    pub fn with_code(self, code: Code) -> Self {
        Self { error: self.error.with_code(code), ..self }
    }

    pub fn with_fix(self, fix: Option<Fix>) -> Self {
        Self { error: self.error.with_fix(fix), ..self }
    }

    /// The same fault, in a text that has `by` more bytes in front.
    pub fn shifted(self, by: usize) -> Self {
        Self { at: self.at + by, ..self }
    }

    pub fn in_file(self, url: &Url, text: &str) -> Error {
        let location = Lines::default().locate(url, text, self.at);
        self.unplaced().at(location)
    }

    pub fn unplaced(self) -> Error {
        self.error
    }
}

/// An error from reading a document, in words that say outright if the document is not XML.
pub fn as_verdict(error: Error) -> Error {
    if error.kind() != ErrorKind::Syntax || error.message().contains("not well-formed") {
        return error;
    }
    let message = format!("{ILL_FORMED}{}", error.message());
    error.with_message(message)
}

impl Lines {
    /// Every call must pass the same `url` and `text`.
    pub fn locate(&self, url: &Url, text: &str, offset: usize) -> Location {
        let (file, starts) = self.0.get_or_init(|| (display_name(url).into(), line_starts(text)));
        let offset = text.floor_char_boundary(offset);
        let line = starts.partition_point(|&start| start as usize <= offset);
        let column = text[starts[line - 1] as usize..offset].chars().count() + 1;
        Location { file: file.clone(), line: line as u32, column: column as u32 }
    }
}

fn line_starts(text: &str) -> Vec<u32> {
    let bytes = text.as_bytes();
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
        .filter(|&at| !bytes[at..].starts_with(b"\r\n"))
        .map(|at| at as u32 + 1);
    std::iter::once(0).chain(ends).collect()
}
