//! Which sources of a store are which files, and which of them have unsaved text.

use std::sync::Arc;

use url::Url;

use crate::read::store::{Form, SourceId, Store};

impl Store {
    pub fn file_sources(&self) -> impl Iterator<Item = SourceId> + use<> {
        let mut sources: Vec<SourceId> = self.files.values().copied().collect();
        sources.sort();
        // After Save As, a copy may be known by its original's address too.
        sources.dedup();
        sources.into_iter()
    }

    /// For an internal entity, which has no file, this is the main one.
    pub fn url_of(&self, source: SourceId) -> &Url {
        let url = self[source].url.as_deref().or(self[SourceId::MAIN].url.as_deref());
        url.expect("the main source is a file")
    }

    /// The sources that a file is read as. First is the one that knows its declared encoding.
    pub fn sources_of_file(&self, url: &Url) -> impl Iterator<Item = SourceId> + use<> {
        let url = Arc::new(url.clone());
        let forms = [Form::Document, Form::Entity, Form::Opaque, Form::Text];
        forms.map(|form| self.files.get(&(url.clone(), form)).copied()).into_iter().flatten()
    }

    pub fn source_of_file(&self, url: &Url) -> Option<SourceId> {
        self.sources_of_file(url).next()
    }

    pub fn unsaved_sources(&self) -> impl Iterator<Item = SourceId> + '_ {
        self.file_sources().filter(|&source| self.is_unsaved(source))
    }

    pub fn is_unsaved(&self, source: SourceId) -> bool {
        !self[source].base.revisions.contains(&self[source].revision)
    }

    /// Lets a file count as saved if its text is the one on disk, however it came by that.
    pub fn note_if_saved(&mut self, url: &Url) {
        for source in self.sources_of_file(url) {
            let file = &self[source];
            let is_same = || match file.body.exists {
                true => file.base.text.as_deref() == Some(&self.file_text(source)),
                false => file.base.version.is_none(),
            };
            if self.is_unsaved(source) && is_same() {
                let file = &mut self[source];
                file.base.revisions.push(file.revision);
            }
        }
    }

    pub fn is_in_a_dtd(&self, url: &Url) -> bool {
        self.sources.iter().any(|source| source.body.dtd.files.contains(url))
    }
}
