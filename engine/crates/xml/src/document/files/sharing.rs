//! Passes a file's text, saved or not, between documents that both read it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use url::Url;

use super::replace::NewText;
use crate::document::Document;
use crate::document::history::{Change, StepKind};
use crate::read::address::file_url;
use crate::read::store::{Body, Form, SourceId};
use crate::storage::base::Base;
use crate::storage::disk::Version;
use crate::storage::encoder::Encoder;
use crate::storage::merge::Merge;
use crate::storage::recovery::write_beside;
use recto_tree::Result;

/// All that a document knows of one file: its text, and the version on disk that this came from.
#[derive(Clone)]
pub struct FileState {
    /// `None` for a file whose creation was undone.
    text: Option<Arc<str>>,
    encoder: Arc<Encoder>,
    base: Base,
}

/// Changes whenever a file's [`FileState`] does, and costs nothing to take. It means something
/// only beside other stamps of the same document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileStamp {
    revision: u64,
    base: Option<Version>,
    is_unsaved: bool,
}

impl FileState {
    /// `None` if there is to be no such file.
    pub fn text(&self) -> Option<&Arc<str>> {
        self.text.as_ref()
    }

    /// Whether saving would change the disk.
    pub fn is_unsaved(&self) -> bool {
        match self.text {
            Some(_) => self.text != self.base.text,
            None => self.base.version.is_some(),
        }
    }

    /// This state with the unsaved edits of another too, unless they are on the same lines.
    pub fn merged_with(&self, other: &Self) -> Option<Self> {
        let base = other.base.text.as_deref().unwrap_or_default();
        let text = Merge::of(base, other.text.as_deref()?, self.text.as_deref()?).clean()?;
        Some(Self { text: Some(text.into()), ..self.clone() })
    }

    /// Writes the text to a new file beside `original`, and returns that.
    pub fn set_aside(&self, original: &Path) -> Result<PathBuf> {
        let text = self.text.as_deref().unwrap_or_default();
        write_beside(original, &self.encoder.encode(text, &file_url(original)?)?)
    }
}

impl FileStamp {
    /// Whether the file has been edited since it was read or saved.
    pub fn is_unsaved(self) -> bool {
        self.is_unsaved
    }
}

impl Document {
    /// A number that grows when the document reads another file, or looks for one in vain.
    pub fn reading_count(&self) -> usize {
        self.store.sources.len() + self.store.missing.len()
    }

    /// The stamp of each file whose text the document has. Of a part of a DTD that was never
    /// edited, it has only the declarations.
    pub fn file_stamps(&self) -> impl Iterator<Item = (&Url, FileStamp)> {
        let is_alias = |source| self.store.aliases.iter().any(|&[_, later]| later == source);
        let sources = (0..self.store.sources.len() as u32).map(SourceId);
        sources.filter(move |&source| !is_alias(source)).filter_map(|source| {
            let file = &self.store[source];
            let stamp = FileStamp {
                revision: file.revision,
                base: file.base.version,
                is_unsaved: self.store.is_unsaved(source),
            };
            Some((file.url.as_deref()?, stamp))
        })
    }

    pub fn file_stamp(&self, url: &Url) -> Option<FileStamp> {
        self.file_stamps().find_map(|(file, stamp)| (file == url).then_some(stamp))
    }

    pub fn file_state(&self, url: &Url) -> Option<FileState> {
        let source = self.store.source_of_file(url)?;
        let file = &self.store[source];
        Some(FileState {
            text: file.body.exists.then(|| self.store.file_text(source).into()),
            encoder: file.body.encoder.clone(),
            base: file.base.clone(),
        })
    }

    /// Gives files the states that they have in another document, or if that would leave this one
    /// ill-formed, changes nothing. Like another program's change, it is no undo step.
    pub fn adopt(&mut self, states: &[(&Url, &FileState)]) -> Result<()> {
        let new_text = |&(url, state): &(&Url, &FileState)| {
            let text = state.text.as_deref()?.to_string();
            Some(NewText { url: url.clone(), text, encoder: Some(state.encoder.clone()) })
        };
        let texts: Vec<NewText> = states.iter().filter_map(new_text).collect();
        // These are parts of DTDs, or were missing because they have never been saved.
        let rereads = texts.iter().any(|new| self.lacks(&new.url));
        self.outside_step(StepKind::Outside { rereads }, |document| {
            for new in &texts {
                if document.store.source_of_file(&new.url).is_none() {
                    document.add_unread(new)?;
                }
            }
            document.put_texts(&texts, rereads)?;
            let removed = states.iter().filter(|(_, state)| state.text.is_none());
            removed.for_each(|(url, _)| document.forget_if_unused(url));
            Ok(())
        })?;
        for (url, state) in states {
            self.set_base(url, Base { revisions: Vec::new(), ..state.base.clone() });
        }
        Ok(())
    }

    /// Has saving remove a file, or not create it, unless the document still includes it.
    pub(super) fn forget_if_unused(&mut self, url: &Url) {
        let used = self.used_sources();
        for source in self.store.sources_of_file(url).filter(|source| !used.contains_key(source)) {
            let body = Body { exists: false, ..self.store[source].body.clone() };
            let revision = self.tick();
            self.record(Change::Body { source, body });
            self.record(Change::Revision { source, revision });
        }
    }

    fn lacks(&self, url: &Url) -> bool {
        self.store.source_of_file(url).is_none_or(|source| !self.store[source].body.exists)
    }

    fn add_unread(&mut self, new: &NewText) -> Result<()> {
        if self.store.is_in_a_dtd(&new.url) {
            return self.store.file(new.url.clone(), Form::Opaque, None).map(drop);
        }
        // It comes to exist by a recorded change, so that a failure takes it away again.
        let source = self.store.add_file(&new.url, Form::Document, &new.text)?;
        self.store[source].body.exists = false;
        Ok(())
    }
}
