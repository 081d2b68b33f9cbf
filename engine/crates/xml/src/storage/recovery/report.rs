//! What recovery tells the author.

use std::path::PathBuf;

use url::Url;

use recto_tree::Error;

/// What became of the edits that a crash left. The author must be told all of it.
#[derive(Default)]
pub struct Report {
    pub restored: Vec<Restored>,
    pub set_aside: Vec<SetAside>,
    /// The name that the document had when the edits were made, if it has been moved since.
    pub moved_from: Option<Url>,
    /// Other documents, in which files of this one have edits that are not recovered yet.
    pub elsewhere: Vec<Url>,
    /// What could not be read or written. Each journal that this concerns is kept.
    pub failures: Vec<Error>,
}

/// A file that has its unsaved edits again.
#[derive(Clone)]
pub struct Restored {
    pub url: Url,
    /// The text on disk. `None` if there is no such file.
    pub saved: Option<String>,
    pub text: String,
    /// The file had changed on other lines, and `text` has those changes too.
    pub is_merged: bool,
}

/// Unsaved text that could not be restored, and was written to a new file.
pub struct SetAside {
    pub url: Url,
    pub copy: PathBuf,
    pub cause: Cause,
}

/// Why text was set aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The file was changed later, so it is newer than the text.
    Changed,
    /// The file is gone, and the document no longer refers to it.
    Gone,
    /// Another editor left later edits of the same file.
    Rival,
    /// With this text the document cannot be read.
    Unfit,
}
