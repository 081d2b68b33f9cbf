//! Gives files new texts, changing only the nodes that differ.

use std::sync::Arc;

use url::Url;

use super::pairing::{Pair, pairs};
use crate::document::Document;
use crate::document::history::Change;
use crate::read::address;
use crate::read::store::{Body, Form, SourceId};
use crate::storage::encoder::Encoder;
use recto_tree::{NodeId, Result};

/// The new text of one file.
#[derive(Clone)]
pub(crate) struct NewText {
    pub url: Url,
    pub text: String,
    /// How the file is to be written, if not as before.
    pub encoder: Option<Arc<Encoder>>,
}

impl Document {
    /// Replaces the whole text of the main file, as one undo step.
    pub fn set_text(&mut self, text: &str) -> Result<()> {
        self.replace_texts(&[(self.url().clone(), text.to_string())])
    }

    /// Replaces the texts of some files, as one undo step. The nodes that are still there keep
    /// their ids. A file may be a part of a DTD, or one that only the new texts refer to. If its
    /// new text is the one on disk, it counts as saved.
    pub fn replace_texts(&mut self, texts: &[(Url, String)]) -> Result<()> {
        let new_text = |(url, text): &(Url, String)| NewText {
            url: url.clone(),
            text: text.strip_prefix('\u{FEFF}').unwrap_or(text).to_string(),
            encoder: None,
        };
        let mut waiting: Vec<NewText> = texts.iter().map(new_text).collect();
        self.transaction(|document| {
            for new in &waiting {
                if document.store.source_of_file(&new.url).is_none() && !address::exists(&new.url) {
                    document.create_file(new.url.clone(), &new.text)?;
                }
            }
            // Each round may bring in files that the next can then replace.
            while let Some(first) = waiting.first().map(|new| new.url.clone()) {
                for new in waiting
                    .iter()
                    .filter(|new| document.store.is_in_a_dtd(&new.url))
                    .collect::<Vec<_>>()
                {
                    document.store.file(new.url.clone(), Form::Opaque, None)?;
                }
                let is_read = |new: &mut NewText| document.store.source_of_file(&new.url).is_some();
                let ready: Vec<NewText> = waiting.extract_if(.., is_read).collect();
                if ready.is_empty() {
                    // Nothing refers to it, but its text must not be dropped.
                    document.store.file(first, Form::Opaque, None)?;
                }
                document.put_texts(&ready, false)?;
            }
            Ok(())
        })?;
        texts.iter().for_each(|(url, _)| self.store.note_if_saved(url));
        Ok(())
    }

    /// Takes back the unsaved edits of some files, as one undo step. A new file among them is
    /// forgotten, unless the document still includes it.
    pub fn revert(&mut self, urls: &[Url]) -> Result<()> {
        let saved_text = |url: &Url| {
            Some(NewText {
                url: url.clone(),
                text: self.base_text(url)?.to_string(),
                encoder: None,
            })
        };
        let texts: Vec<NewText> = urls.iter().filter_map(saved_text).collect();
        self.transaction(|document| {
            document.put_texts(&texts, false)?;
            for url in urls {
                let source = document.store.source_of_file(url);
                if source.is_some_and(|source| document.store[source].base.version.is_none()) {
                    document.forget_if_unused(url);
                }
            }
            Ok(())
        })?;
        urls.iter().for_each(|url| self.store.note_if_saved(url));
        Ok(())
    }

    /// Replaces the texts of files that have been read. With `rereads`, the DTDs are read again and
    /// missing files are looked for.
    pub(crate) fn put_texts(&mut self, texts: &[NewText], rereads: bool) -> Result<()> {
        let mut sources: Vec<(SourceId, &NewText)> = texts
            .iter()
            .flat_map(|new| self.store.sources_of_file(&new.url).map(move |source| (source, new)))
            .filter(|&(source, new)| self.differs(source, new))
            .collect();
        // The parts of DTDs go first, because cutting a document reads them.
        sources.sort_by_key(|&(source, _)| self.store[source].form != Form::Opaque);
        let mut has_new_declarations = false;
        for (source, new) in sources {
            self.replace_body(source, &new.text, new.encoder.clone())?;
            if self.store[source].form == Form::Opaque {
                self.refresh_overlay();
                has_new_declarations = true;
            }
        }
        if rereads || has_new_declarations {
            self.reread_dtds()?;
        }
        self.sync_tree()
    }

    pub(crate) fn replace_body(
        &mut self,
        source: SourceId,
        text: &str,
        encoder: Option<Arc<Encoder>>,
    ) -> Result<()> {
        let url = Arc::new(self.store.url_of(source).clone());
        let form = self.store[source].form;
        let mut encoder = encoder.unwrap_or_else(|| self.store[source].body.encoder.clone());
        if form != Form::Text {
            encoder = Arc::new(encoder.adapted(text, &url, None)?);
        }
        let body = Body { encoder, ..self.store.parse_file(&url, form, text)? };
        self.put_body(source, body);
        Ok(())
    }

    pub(crate) fn put_body(&mut self, source: SourceId, body: Body) {
        let tops = Pair { old: self.store[source].body.top, new: body.top };
        for Pair { old, new } in pairs(&self.store.syntax, tops) {
            self.index.note_copy(new, old);
        }
        self.dirty.note_file(body.top);
        self.record(Change::Body { source, body });
        self.store.includes.forget();
        if source == SourceId::MAIN {
            let top = self.store.top(source);
            self.record(Change::Origin { node: NodeId::ROOT, instances: [top].into() });
            self.view.tree.properties.unparsed_entities = self.store.unparsed_entities(top);
        }
    }

    fn differs(&self, source: SourceId, new: &NewText) -> bool {
        let body = &self.store[source].body;
        !body.exists
            || new.encoder.as_ref().is_some_and(|encoder| *encoder != body.encoder)
            || self.store.file_text(source) != new.text
    }
}
