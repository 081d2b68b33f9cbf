//! Saving, changes from outside, and edits of whole files.

use std::sync::Arc;

use url::Url;

use super::history::Change;
use super::{Document, Point, refusal};
use crate::address::{self, display_name, local_path};
use crate::disk::{self, Modified, Staged, Version};
use crate::include::XINCLUDE_NAMESPACE;
use crate::lexical::{
    attributes, declared_prefix, escape_attribute, leading_name, quoted, skip_space, tag_length,
    unify_line_ends,
};
use crate::places::Lines;
use crate::store::{Body, Form, SourceId};
use crate::{Dtd, encoding::Format};
use recto_tree::NodeId;
use recto_tree::{Error, ErrorKind, Result};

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
        self.modified().next().is_some()
    }

    /// The files that saving would write.
    pub fn unsaved(&self) -> Vec<UnsavedFile> {
        let file = |(url, _, text): (Url, _, String)| {
            let saved = disk::read(&url).and_then(|bytes| Format::decode(&bytes, &url, None).ok());
            UnsavedFile { saved: saved.map(|(_, text)| text), url, text }
        };
        self.unsaved_texts().map(file).collect()
    }

    /// The files that were changed, removed or made by someone else since they were read or saved.
    pub fn changed_on_disk(&self) -> Vec<Url> {
        let sources = self.file_sources().filter(|&source| self.has_changed(source));
        let mut changed: Vec<Url> = sources.map(|source| self.url_of(source).clone()).collect();
        let declarations =
            self.store.sources.iter().flat_map(|source| source.body.dtd.changed_files());
        let appeared = self.store.missing.iter().filter(|url| disk::read(url).is_some());
        let is_unread = |url: &&Url| !self.store.files.keys().any(|(read, _)| **read == **url);
        changed.extend(declarations.chain(appeared).filter(is_unread).cloned());
        changed.sort();
        changed.dedup();
        changed
    }

    /// Writes every edited file. If one cannot be written, or was changed by someone else, none is.
    pub fn save(&mut self) -> Result<()> {
        let is_outdated = |source: &SourceId| {
            Version::on_disk(self.url_of(*source)) != self.store[*source].version
        };
        if let Some(source) = self
            .modified()
            .filter(|&source| self.url_of(source).scheme() == "file")
            .find(is_outdated)
        {
            let file = display_name(self.url_of(source));
            return Err(Error::new(
                ErrorKind::Io,
                format!("{file} was changed by another program, so nothing was saved"),
            ));
        }
        self.save_overwriting()
    }

    /// Writes every edited file, whatever has become of it on disk.
    pub fn save_overwriting(&mut self) -> Result<()> {
        let mut planned = Vec::new();
        let mut paths = Vec::new();
        for source in self.modified() {
            // Of twins, one is written: one that knows the file's declared encoding.
            let rank = |source: SourceId| (self.store[source].form == Form::Text, source);
            let mut twins = self.store.twins_of(source).filter(|&twin| self.is_unsaved(twin));
            if twins.any(|twin| rank(twin) < rank(source)) {
                continue;
            }
            let url = self.url_of(source);
            let body = &self.store[source].body;
            let path = local_path(url).ok_or_else(|| {
                refusal(format!("{} cannot be changed; save a copy", display_name(url)))
            })?;
            let real = path.canonicalize().unwrap_or_else(|_| path.clone());
            if paths.contains(&real) {
                return Err(refusal(format!(
                    "{} is used under two names and was edited under both",
                    path.display()
                )));
            }
            paths.push(real);
            let bytes = body
                .exists
                .then(|| body.encoder.encode(&self.store.file_text(source), url))
                .transpose()?;
            let changed = bytes.as_ref().filter(|&bytes| disk::read(url).as_ref() != Some(bytes));
            let staged = changed.map(|bytes| Staged::new(&path, bytes)).transpose()?;
            planned.push((source, path, bytes.as_deref().map(Version::of), staged));
        }
        self.tick();
        // New files come last in the list, and must exist before anything refers to them.
        for (source, path, version, staged) in planned.into_iter().rev() {
            staged.map_or(Ok(()), Staged::commit)?;
            if version.is_none() && path.exists() && self.store[source].version.is_some() {
                std::fs::remove_file(&path).map_err(|error| disk::unwritable(&path, &error))?;
            }
            for written in self.store.twins_of(source).chain([source]).collect::<Vec<_>>() {
                let file = &mut self.store[written];
                (file.version, file.saved) = (version, Some(file.stamp));
            }
            disk::remove_leftovers(&path);
        }
        Ok(())
    }

    /// Saves with the main file at `url`, over whatever is there. In another folder its includes
    /// and DOCTYPE are rewritten to lead to the same files, and then the history is cleared.
    /// A clone of the tree keeps the old URL.
    pub fn save_as(&mut self, url: &Url) -> Result<()> {
        let main = SourceId::MAIN;
        let old = Arc::new(self.url().clone());
        let state = (self.store[main].version, self.store[main].saved);
        if *url != *old && self.store.files.keys().any(|(read, _)| **read == *url) {
            return Err(refusal(format!("{} is a part of this document", display_name(url))));
        }
        // Under its new name the main file is no longer the one that its twins were read from.
        let twins = self.store.twins.clone();
        self.store.twins.retain(|pair| *url == *old || !pair.contains(&main));
        let saved = self.transaction(|document| {
            let changes_folder = url.join(".") != old.join(".");
            if changes_folder {
                let top = document.store.top(main);
                document.rebase_includes(top, url)?;
                document.rebase_doctype(url);
            }
            document.set_url(Arc::new(url.clone()), (Version::on_disk(url), None));
            if changes_folder {
                document.reread_dtds()?;
            }
            document.settle()?;
            document.save()
        });
        match saved {
            Ok(()) => self.make_last_step_final(),
            Err(_) => {
                self.store.twins = twins;
                self.set_url(old, state);
            }
        }
        saved
    }

    /// Reads the files again, dropping the history and unsaved edits. All nodes get new ids, so a
    /// clone of the tree must be made anew.
    pub fn reload(&mut self) -> Result<()> {
        let revision = self.revision();
        *self = Self::open(self.url(), self.loader())?;
        self.continue_after(revision);
        Ok(())
    }

    /// Replaces the whole text of the main file, as one undo step.
    pub fn set_text(&mut self, text: &str) -> Result<()> {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        self.transaction(|document| {
            if text == document.text() {
                return Ok(());
            }
            document.replace_body(SourceId::MAIN, text)
        })
    }

    /// Includes a new file at `point`, and returns its root. `xml` is that element, in the
    /// namespaces in scope there. The file is written when the document is saved.
    pub fn add_included_file(&mut self, point: Point, href: &str, xml: &str) -> Result<NodeId> {
        let spot = self.spot(point)?;
        if !self.store.loader.xinclude {
            return Err(refusal("the document was opened without XInclude"));
        }
        self.transaction(|document| {
            document.cut(&spot)?;
            let container = document.gap(&spot).container;
            let url = address::join(href, Some(&document.store.base(container)?))?;
            let text = document.new_file_text(spot.parent, &url, xml.trim_ascii());
            document.create_file(url, &text)?;
            let is_declared =
                document.scope_inside(container)?.uri("xi") == Some(XINCLUDE_NAMESPACE);
            let declaration = if is_declared {
                String::new()
            } else {
                format!(" xmlns:xi=\"{XINCLUDE_NAMESPACE}\"")
            };
            let include =
                format!("<xi:include{declaration} href=\"{}\"/>", escape_attribute(href, '"'));
            let nodes = document.insert_fragment(spot.parent, document.gap(&spot), &include)?;
            nodes
                .into_iter()
                .find(|&node| document.tree().is_element(node))
                .ok_or_else(|| refusal("the file needs a root element"))
        })
    }

    /// Each unsaved file, the version on disk that its edits started from, and its text.
    pub(crate) fn unsaved_texts(
        &self,
    ) -> impl Iterator<Item = (Url, Option<Version>, String)> + '_ {
        let existing = self.modified().filter(|&source| self.store[source].body.exists);
        existing.map(|source| {
            (self.url_of(source).clone(), self.store[source].version, self.store.file_text(source))
        })
    }

    pub(super) fn file_sources(&self) -> impl Iterator<Item = SourceId> + use<> {
        let mut sources: Vec<SourceId> = self.store.files.values().copied().collect();
        sources.sort();
        sources.into_iter()
    }

    pub(super) fn url_of(&self, source: SourceId) -> &Url {
        self.store[source].url.as_deref().unwrap_or(self.url())
    }

    fn modified(&self) -> impl Iterator<Item = SourceId> + '_ {
        self.file_sources().filter(|&source| self.is_unsaved(source))
    }

    fn is_unsaved(&self, source: SourceId) -> bool {
        self.store[source].saved != Some(self.store[source].stamp)
    }

    fn has_changed(&self, source: SourceId) -> bool {
        let url = self.url_of(source);
        let file = &self.store[source];
        let modified = Modified::of(url);
        if url.scheme() != "file"
            || (modified.is_some() && modified == self.caches().unchanged.get(&source).copied())
        {
            return false;
        }
        let has_changed = Version::on_disk(url) != file.version;
        if let Some(modified) = modified.filter(|modified| !has_changed && modified.is_settled()) {
            self.caches().unchanged.insert(source, modified);
        }
        has_changed
    }

    fn set_url(&mut self, url: Arc<Url>, (version, saved): (Option<Version>, Option<u64>)) {
        let main = &mut self.store[SourceId::MAIN];
        (main.url, main.version, main.saved, main.lines) =
            (Some(url.clone()), version, saved, Lines::default());
        self.store.files.retain(|_, source| *source != SourceId::MAIN);
        self.store.files.insert((url.clone(), Form::Document), SourceId::MAIN);
        self.view.tree.properties.url = Some(url);
        *self.caches() = Default::default();
    }

    /// Makes the system identifiers in the main file's DOCTYPE lead to the same files from `new`.
    fn rebase_doctype(&mut self, new: &Url) {
        let Some((piece, _)) = self.doctype(SourceId::MAIN) else { return };
        let old = self.url().clone();
        let text = self.store.syntax.spelling(piece).to_string();
        let mut keywords: Vec<_> =
            text.match_indices("SYSTEM").chain(text.match_indices("PUBLIC")).collect();
        keywords.sort();
        for (at, keyword) in keywords.into_iter().rev() {
            let first = quoted(skip_space(&text[at + keyword.len()..]));
            let system = if keyword == "PUBLIC" {
                first.and_then(|(_, rest)| quoted(skip_space(rest)))
            } else {
                first
            };
            if let Some((reference, rest)) = system
                && let Some(target) = old.join(reference).ok().filter(address::exists)
                && new.join(reference).as_ref() != Ok(&target)
            {
                let end = text.len() - rest.len() - 1;
                self.splice_spelling(
                    piece,
                    end - reference.len()..end,
                    &address::relative(&target, new),
                );
            }
        }
    }

    pub(super) fn replace_body(&mut self, source: SourceId, text: &str) -> Result<()> {
        let url = Arc::new(self.url_of(source).clone());
        let form = self.store[source].form;
        let mut encoder = self.store[source].body.encoder.clone();
        if form != Form::Text {
            encoder = Arc::new(encoder.adapted(text, &url, None)?);
        }
        let body = Body { encoder, ..self.store.cut_file(&url, form, text)? };
        self.unsettled.containers.push(body.top);
        self.unsettled.has_markup = true;
        self.record(Change::Body { source, body });
        self.store.includes.forget();
        if source == SourceId::MAIN {
            let top = self.store.top(source);
            self.record(Change::Origin { node: NodeId::ROOT, leaves: [top].into() });
            self.view.tree.properties.unparsed_entities = self.store.unparsed_entities(top);
        }
        Ok(())
    }

    fn create_file(&mut self, url: Url, text: &str) -> Result<()> {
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
        self.replace_body(source, text)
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
