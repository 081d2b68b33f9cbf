//! The files of a document: saving them, following other programs' changes, and making new ones.

mod aliases;
mod disk_state;
mod including;
mod outside;
mod pairing;
mod reloading;
mod replace;
mod save_as;
mod saving;
mod sharing;

pub(super) use disk_state::DiskState;
pub use including::IncludedPart;
pub use outside::{Conflict, DiskReport};
pub(super) use replace::NewText;
pub use save_as::{FileCopy, IncludedFiles, SaveAsPlan};
pub use saving::StagedSave;
pub use sharing::{FileStamp, FileState};

use std::sync::Arc;

use url::Url;

use super::{Document, refusal};
use crate::Dtd;
use crate::read::address::{self, display_name, local_path};
use crate::read::encoding::Format;
use crate::read::lexical::{
    attributes, declared_prefix, escape_attribute, leading_name, tag_length, unify_line_ends,
};
use crate::read::store::{Form, SourceId};
use crate::storage::base::Base;
use crate::storage::disk::{self, Version};
use recto_tree::{NodeId, Result};

/// A file with edits that are not saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnsavedFile {
    /// The file.
    pub url: Url,
    /// The text on disk now, if it can be read.
    pub saved: Option<String>,
    /// The text that saving would write.
    pub text: String,
}

impl Document {
    /// Whether any file has edits that are not saved.
    pub fn is_modified(&self) -> bool {
        self.store.unsaved_sources().next().is_some()
    }

    /// The files that saving would write.
    pub fn unsaved(&self) -> Vec<UnsavedFile> {
        let file = |(url, _, text): (Url, _, String)| {
            let saved = disk::read(&url).and_then(|bytes| Format::decode(&bytes, &url, None).ok());
            UnsavedFile { saved: saved.map(|(_, text)| text), url, text }
        };
        self.unsaved_texts().map(file).collect()
    }

    /// The files with edits that are not saved, the main one first.
    pub fn modified_files(&self) -> Vec<Url> {
        let sources = self.store.unsaved_sources().filter(|&source| self.store[source].body.exists);
        let mut seen = rustc_hash::FxHashSet::default();
        sources
            .map(|source| self.store.url_of(source))
            .filter(|url| seen.insert(*url))
            .cloned()
            .collect()
    }

    /// The text that a file had on disk when it was last read, saved or merged.
    pub fn base_text(&self, url: &Url) -> Option<Arc<str>> {
        self.store[self.store.source_of_file(url)?].base.text.clone()
    }

    /// Each unsaved file, the version on disk that its edits started from, and its text.
    pub(crate) fn unsaved_texts(
        &self,
    ) -> impl Iterator<Item = (Url, Option<Version>, String)> + '_ {
        let existing =
            self.store.unsaved_sources().filter(|&source| self.store[source].body.exists);
        existing.map(|source| {
            (
                self.store.url_of(source).clone(),
                self.store[source].base.version,
                self.store.file_text(source),
            )
        })
    }

    /// Notes what a file has on disk now.
    pub(super) fn set_base(&mut self, url: &Url, base: Base) {
        for source in self.store.sources_of_file(url) {
            self.store[source].base = base.clone();
            self.disk.forget(source);
        }
        self.store.note_if_saved(url);
        self.tick();
    }

    pub(super) fn create_file(&mut self, url: Url, text: &str) -> Result<()> {
        let known = self.store.files.get(&(Arc::new(url.clone()), Form::Document)).copied();
        let is_free = match known {
            Some(source) => !self.store[source].body.exists,
            None => local_path(&url).is_some_and(|path| path.symlink_metadata().is_err()),
        };
        if !is_free
            || !local_path(&url)
                .is_some_and(|path| path.parent().is_some_and(|folder| folder.is_dir()))
        {
            return Err(refusal(format!(
                "{} exists already, or its folder does not",
                display_name(&url)
            )));
        }
        let source = known.map_or_else(|| self.store.add_file(&url, Form::Document, text), Ok)?;
        self.store[source].body.exists = false;
        self.replace_body(source, text, None)
    }

    /// `xml` with the namespaces, the DOCTYPE's identifiers and the line ends of its surroundings.
    fn new_file_text(&self, parent: NodeId, url: &Url, xml: &str) -> String {
        let root = leading_name(xml.strip_prefix('<').unwrap_or_default());
        let (head, rest) = xml.split_at(if root.is_empty() { 0 } else { 1 + root.len() });
        let mut text = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}{head}",
            doctype_like(self.dtd(), root, self.url(), url)
        );
        for &(prefix, uri) in
            self.tree().scope(parent).bindings().iter().filter(|_| !root.is_empty())
        {
            if !attributes(&xml[..tag_length(xml)])
                .any(|written| declared_prefix(written.name) == Some(prefix))
            {
                let colon = if prefix.is_empty() { "" } else { ":" };
                text += &format!(" xmlns{colon}{prefix}=\"{}\"", escape_attribute(uri, '"'));
            }
        }
        unify_line_ends(&(text + rest + "\n")).replace('\n', self.store.line_end(SourceId::MAIN))
    }
}

/// A DOCTYPE line for the file `new` that names the DTD of the file `old`.
fn doctype_like(dtd: &Dtd, root: &str, old: &Url, new: &Url) -> String {
    let Some(system) = &dtd.system_id else { return String::new() };
    let moved = old.join(system).ok().filter(|target| new.join(system).as_ref() != Ok(target));
    let system = moved.map_or_else(|| system.clone(), |target| address::relative(&target, new));
    match &dtd.public_id {
        Some(public) => format!("<!DOCTYPE {root} PUBLIC \"{public}\"\n  \"{system}\">\n"),
        None => format!("<!DOCTYPE {root} SYSTEM \"{system}\">\n"),
    }
}
