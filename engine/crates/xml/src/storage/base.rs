//! What a file held on disk when Recto last read or wrote it.

use std::sync::Arc;

use super::disk::Version;

/// The version of a file that its unsaved edits started from.
#[derive(Clone)]
pub(crate) struct Base {
    /// `None` if there was no file.
    pub version: Option<Version>,
    /// `None` if there was no file, or none that could be decoded.
    pub text: Option<Arc<str>>,
    /// The revisions that are known to name this same text.
    pub revisions: Vec<u64>,
}

impl Base {
    /// No file, and a source that has nothing to save at `revision`.
    pub fn absent(revision: u64) -> Self {
        Self { version: None, text: None, revisions: vec![revision] }
    }

    /// A file with these bytes, or none. No revision is known to name its text.
    pub fn of(bytes: Option<&[u8]>, text: Option<&str>) -> Self {
        Self { version: bytes.map(Version::of), text: text.map(Arc::from), revisions: Vec::new() }
    }
}
