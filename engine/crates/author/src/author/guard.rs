//! The rule that an edit stays in the file where it was made.
//!
//! Every command passes through [`needs_consent`] after it has run and before it is committed, so
//! the rule holds for commands that know nothing of it.

use recto_xml::{Document, Inclusion, Url};

use crate::command::Command;
use crate::model::{Inclusions, Selection, StableSpan};

/// A command that was not carried out, because it reaches beyond the file where it was given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Crossing {
    pub selection: Selection,
    pub command: Command,
    /// Every file that it would change, the main one last.
    pub changes: Vec<FileChange>,
}

/// What a command would make of one file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileChange {
    pub file: Url,
    pub before: String,
    pub after: String,
}

impl Crossing {
    pub fn files(&self) -> Vec<Url> {
        self.changes.iter().map(|change| change.file.clone()).collect()
    }
}

/// The inclusion in which a command is given: that of the node that it names, or of the selection.
pub fn home_of(
    document: &Document,
    inclusions: Inclusions,
    span: StableSpan,
    command: &Command,
) -> Inclusion {
    match *command {
        // All that a reference shows is removed or moved by its reference.
        Command::Remove(node)
        | Command::Move { node, .. }
        | Command::PlaceSection { section: node, .. } => {
            inclusions.around(inclusions.covering_node(node))
        }
        Command::Rename(node, _)
        | Command::SetAttribute { element: node, .. }
        | Command::ResizeImage { image: node, .. }
        | Command::SetId(node, _)
        | Command::SetText(node, _)
        | Command::ReplaceXml(node, _)
        | Command::Unwrap(node) => document.inclusion_of(node),
        _ => inclusions.around(span),
    }
}

/// Whether the author must agree before a command that was given in `home` changes these files.
///
/// It may change one file: the one that it was given in, or one that includes that, as when a
/// chapter moves. Text cannot cross a file's edge without changing two.
pub fn needs_consent(
    document: &Document,
    home: Inclusion,
    command: &Command,
    changed: &[Url],
) -> bool {
    let is_about_the_whole_document = matches!(
        command,
        Command::SetFrontMatter(_)
            | Command::Replace(_)
            | Command::ReplaceAll { .. }
            | Command::DefineEntity { .. }
    );
    match changed {
        _ if is_about_the_whole_document => false,
        [] => false,
        [file] => !document.enclosing_inclusions(home).any(|i| document.inclusion_file(i) == file),
        _ => true,
    }
}
