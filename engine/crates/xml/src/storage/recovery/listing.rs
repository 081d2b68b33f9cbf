//! All the work that crashes have left, whatever has become of its documents.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use url::Url;

use super::Subject;
use super::copies::{bytes_of, write_beside};
use super::folder::{Abandoned, Claim, Search};
use super::restore::is_saved;
use crate::read::address::local_path;
use crate::storage::disk::unwritable;
use recto_tree::{Error, ErrorKind, Result};

/// A journal that holds unsaved text, and that no editor has taken over.
#[derive(Clone, Debug, PartialEq)]
pub struct Unrecovered {
    pub journal: PathBuf,
    /// Opening this brings the edits back, if it is still there. `None` if it is not known.
    pub document: Option<Url>,
    /// The files with unsaved text.
    pub files: Vec<Url>,
    pub written: SystemTime,
    /// Why the journal cannot be read.
    pub failure: Option<Error>,
}

/// Lists the unrecovered work, the latest first, and removes journals whose text is all saved.
/// `recent` are documents that a version 1 journal, which does not say, may belong to.
pub fn unrecovered(folder: &Path, recent: &[Url]) -> Vec<Unrecovered> {
    let describe = |journal: Abandoned| {
        let Abandoned { claim, written, state, is_damaged, failure } = journal;
        let subject =
            state.identity.as_ref().map_or(Subject::Document, |identity| identity.subject);
        let unsaved = state.files.into_iter().filter(|file| !is_saved(file, subject));
        let files: Vec<Url> = unsaved.map(|file| file.url).collect();
        if files.is_empty() && failure.is_none() && !is_damaged {
            let _ = claim.remove();
            return None;
        }
        let document = state.identity.map(|identity| identity.url);
        Some(Unrecovered { journal: claim.path.clone(), document, files, written, failure })
    };
    let search = Search::begin(folder);
    search.abandoned(recent).into_iter().filter_map(describe).collect()
}

impl Unrecovered {
    /// Writes each text to a new file in `folder`, and returns those. Then the journal goes.
    pub fn save_into(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let journal = Abandoned::read(self.claim()?, &[]);
        journal.failure.map_or(Ok(()), Err)?;
        std::fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
        let mut copies = Vec::new();
        for file in &journal.state.files {
            let path = local_path(&file.url).unwrap_or_default();
            let name = path.file_name().unwrap_or("text".as_ref());
            copies.push(write_beside(&folder.join(name), &bytes_of(file))?);
        }
        if journal.is_damaged {
            let path = &journal.claim.path;
            let bytes = std::fs::read(path).map_err(|error| unwritable(path, &error))?;
            copies.push(write_beside(&folder.join("damaged-journal.txt"), &bytes)?);
        }
        journal.claim.remove()?;
        Ok(copies)
    }

    /// Removes the journal, and its text with it.
    pub fn discard(&self) -> Result<()> {
        self.claim()?.remove()
    }

    fn claim(&self) -> Result<Claim> {
        let _search = Search::begin(self.journal.parent().unwrap_or(&self.journal));
        let is_as_listed = |claim: &Claim| {
            let written = claim.path.metadata().and_then(|metadata| metadata.modified());
            written.is_ok_and(|written| written == self.written)
        };
        Claim::existing(&self.journal).filter(is_as_listed).ok_or_else(|| {
            Error::new(ErrorKind::Request, "another window has taken over these edits")
        })
    }
}
