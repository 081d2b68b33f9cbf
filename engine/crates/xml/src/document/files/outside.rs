//! Follows what other programs do to the files, one file at a time.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use url::Url;

use super::replace::NewText;
use crate::document::history::{Change, StepKind};
use crate::document::{Document, refusal};
use crate::read::address::{display_name, exists};
use crate::read::encoding::Format;
use crate::read::expand::UseId;
use crate::read::store::{Form, SourceId, Store};
use crate::storage::base::Base;
use crate::storage::disk;
use crate::storage::encoder::Encoder;
use crate::storage::merge::{Merge, Side};
use recto_tree::{Error, NodeId, Result};

/// What [`Document::follow_disk`] found. A file that the document no longer uses is in it only if
/// it has unsaved edits.
#[derive(Clone, Default)]
pub struct DiskReport {
    /// The files that had no unsaved edits, and now have their new text.
    pub reloaded: Vec<Url>,
    /// The files that now have both the unsaved edits and the changes on disk.
    pub merged: Vec<Url>,
    /// The files that stay as they are until [`Document::resolve`] is called.
    pub conflicts: Vec<Conflict>,
    /// The files that stay as they are because the new text cannot be read, each with the cause.
    pub unreadable: Vec<(Url, Error)>,
    /// The files that were removed. The document still has their text.
    pub gone: Vec<Url>,
    /// The files with unsaved edits that the document has just stopped using. It still saves them.
    pub dropped: Vec<Url>,
    /// The files in which an undo or redo since the last look had to take back lines that another
    /// program had changed.
    pub overridden: Vec<Url>,
}

/// A file whose unsaved edits and changes on disk cannot be merged without the author.
#[derive(Clone)]
pub struct Conflict {
    /// The file.
    pub url: Url,
    /// The changes of both sides.
    pub merge: Merge,
    /// If no lines conflict, what is wrong with the merged text.
    pub error: Option<Error>,
    on_disk: OnDisk,
    /// The revision of the author's text.
    revision: u64,
}

/// A file as another program left it.
#[derive(Clone)]
struct OnDisk {
    base: Base,
    encoder: Arc<Encoder>,
}

/// A change on disk that can be taken in, unless it proves ill-formed.
struct Update {
    url: Url,
    /// `None` for a part of a DTD or a file that was missing, which are read when they are needed.
    content: Option<(String, OnDisk)>,
    merge: Option<Merge>,
}

impl DiskReport {
    /// The files that still differ from the disk in a way that the author has to resolve.
    pub fn unresolved(&self) -> impl Iterator<Item = &Url> {
        let conflicts = self.conflicts.iter().map(|conflict| &conflict.url);
        conflicts.chain(self.unreadable.iter().map(|(url, _)| url)).chain(&self.gone)
    }
}

impl Document {
    /// The files that were changed, removed or made by someone else since they were read or saved.
    pub fn changed_on_disk(&self) -> Vec<Url> {
        let sources =
            self.store.file_sources().filter(|&source| self.disk.has_changed(&self.store, source));
        let mut changed: Vec<Url> =
            sources.map(|source| self.store.url_of(source).clone()).collect();
        let declarations =
            self.store.sources.iter().flat_map(|source| source.body.dtd.changed_files());
        let appeared = self.store.missing.iter().filter(|url| disk::read(url).is_some());
        let is_unread = |url: &&Url| self.store.source_of_file(url).is_none();
        changed.extend(declarations.chain(appeared).filter(is_unread).cloned());
        changed.sort();
        changed.dedup();
        changed
    }

    /// Takes in what other programs have changed, merging it with unsaved edits on other lines.
    ///
    /// This is no undo step. Undo and redo pass under it, and keep its changes.
    pub fn follow_disk(&mut self) -> DiskReport {
        let report = self.take_in_changes();
        self.disk.note_report(&report);
        report
    }

    /// Whether [`Document::follow_disk`] may have news although no file has changed: an undo can
    /// open a conflict again, end one, or take back another program's lines.
    pub fn is_disk_report_stale(&self) -> bool {
        self.disk.is_report_stale()
    }

    /// Resolves conflicts, as one undo step. Each comes with a side for every one of its
    /// [changes](Merge::changes). Until the file is saved, undo opens the conflict again.
    pub fn resolve(&mut self, choices: &[(&Conflict, &[Side])]) -> Result<()> {
        for (conflict, sides) in choices {
            let revision =
                self.store.source_of_file(&conflict.url).map(|source| self.store[source].revision);
            if revision != Some(conflict.revision)
                || sides.len() != conflict.merge.changes().count()
            {
                let file = display_name(&conflict.url);
                return Err(refusal(format!("{file} has changed since the choice was offered")));
            }
        }
        let texts = |decides_conflicts: bool| -> Vec<NewText> {
            let text = |(conflict, sides): &(&Conflict, &[Side])| {
                let mut sides = sides.iter().copied();
                let text = conflict.merge.join(|change| {
                    let side =
                        sides.next().filter(|_| decides_conflicts || change.side().is_some());
                    change.text(side.unwrap_or(Side::Mine))
                });
                let encoder = Some(conflict.on_disk.encoder.clone());
                NewText { url: conflict.url.clone(), text, encoder }
            };
            choices.iter().map(text).collect()
        };
        let chosen = texts(true);
        self.rehearse(|document| document.put_texts(&chosen, false))?;
        // What did not conflict goes in beneath the choice, so that undo does not take it back.
        // If it is not well-formed alone, it becomes a part of the choice.
        if choices.iter().all(|(conflict, _)| conflict.error.is_none()) {
            let undisputed = texts(false);
            let put = |document: &mut Self| document.put_texts(&undisputed, false);
            self.outside_step(StepKind::Outside { rereads: false }, put).ok();
        }
        self.transaction(|document| {
            document.put_texts(&chosen, false)?;
            for (conflict, _) in choices {
                document.record_base(&conflict.url, &conflict.on_disk.base);
            }
            Ok(())
        })?;
        choices.iter().for_each(|(conflict, _)| self.store.note_if_saved(&conflict.url));
        Ok(())
    }

    /// Decides, as one undo step, that the next save is to write the document's text of these
    /// files, whatever has become of them on disk.
    pub fn keep_texts(&mut self, urls: &[Url]) -> Result<()> {
        self.transaction(|document| {
            for url in urls {
                let source = document.store.source_of_file(url).ok_or_else(|| {
                    refusal(format!("Recto has no copy of {}", display_name(url)))
                })?;
                let bytes = disk::read(url);
                let decoded = bytes.as_ref().and_then(|bytes| document.decode(source, bytes).ok());
                let base = decoded.map(|on_disk| on_disk.base);
                document.record_base(url, &base.unwrap_or(Base::of(bytes.as_deref(), None)));
            }
            Ok(())
        })
    }

    /// The sources that the tree draws on, each with one of its uses.
    pub(crate) fn used_sources(&self) -> FxHashMap<SourceId, UseId> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut used = FxHashMap::default();
        let nodes = self.tree().descendants_or_self(NodeId::ROOT);
        for &instance in nodes.flat_map(|node| self.view.instances(node)) {
            for outer in self.store.chain(instance).take_while(|outer| seen.insert(outer.usage)) {
                used.entry(self.store[outer.usage].source).or_insert(outer.usage);
            }
        }
        used
    }

    fn take_in_changes(&mut self) -> DiskReport {
        let overridden = self.disk.take_overridden();
        let mut report = DiskReport { overridden, ..DiskReport::default() };
        let changed = self.changed_on_disk();
        if changed.is_empty() {
            return report;
        }
        let updates = changed.into_iter().filter_map(|url| self.update_for(url, &mut report));
        let updates = updates.collect();
        let used_before = self.used_sources();
        let problems = self.problems();
        let edit_count = self.edits.count();
        let (taken, failed) = self.take_what_fits(updates);
        let has_effect = self.edits.count() != edit_count || self.problems() != problems;
        for Update { url, content, merge } in taken {
            match content {
                Some((_, on_disk)) => self.set_base(&url, on_disk.base),
                // A file that is there but still of no use would be news at every look.
                None if !has_effect && self.store.missing.contains(&url) => continue,
                None => {}
            }
            if merge.is_some() { &mut report.merged } else { &mut report.reloaded }.push(url);
        }
        for (update, error) in failed {
            self.report_failure(update, error, &mut report);
        }

        let used = self.used_sources();
        let matters = |url: &Url| {
            let mut sources = self.store.sources_of_file(url).peekable();
            sources.peek().is_none()
                || self.store.is_in_a_dtd(url)
                || sources.any(|source| used.contains_key(&source) || self.store.is_unsaved(source))
        };
        report.reloaded.retain(matters);
        report.unreadable.retain(|(url, _)| matters(url));
        report.gone.retain(matters);
        let is_in = |used: &FxHashMap<SourceId, UseId>, url: &Url| {
            self.store.sources_of_file(url).any(|source| used.contains_key(&source))
        };
        report.dropped = self.modified_files();
        report.dropped.retain(|url| is_in(&used_before, url) && !is_in(&used, url));
        report
    }

    /// What to do about a changed file. If nothing can be done, that goes into the report.
    fn update_for(&mut self, url: Url, report: &mut DiskReport) -> Option<Update> {
        let source = self.store.source_of_file(&url);
        if !exists(&url) {
            match source.filter(|&source| !self.store[source].body.exists) {
                Some(source) => self.set_base(&url, Base::absent(self.store[source].revision)),
                None => report.gone.push(url),
            }
            return None;
        }
        let Some(source) = source else { return Some(Update { url, content: None, merge: None }) };
        let bytes = self.store.loader.bytes(&url);
        let on_disk = match bytes.and_then(|bytes| self.decode(source, &bytes)) {
            Ok(on_disk) => on_disk,
            Err(error) => {
                report.unreadable.push((url, error));
                return None;
            }
        };
        let theirs = on_disk.base.text.as_deref().unwrap_or_default();
        let base = self.store[source].base.text.as_deref();
        let mine = self.store.file_text(source);
        let is_edited = self.store.is_unsaved(source) && self.store[source].body.exists;
        if !is_edited || base == Some(&mine) || mine == theirs {
            return Some(Update { url, content: Some((theirs.into(), on_disk)), merge: None });
        }
        let merge = Merge::of(base.unwrap_or_default(), &mine, theirs);
        if let Some(text) = merge.clean() {
            return Some(Update { url, content: Some((text, on_disk)), merge: Some(merge) });
        }
        self.report_conflict(url, merge, on_disk, None, report);
        None
    }

    /// Takes in all the updates that leave the document well-formed. Returns those, and the others.
    fn take_what_fits(&mut self, mut updates: Vec<Update>) -> (Vec<Update>, Vec<(Update, Error)>) {
        // Together first, because a file may need another's change, such as a new entity.
        let mut failed = Vec::new();
        loop {
            let Err(error) = self.take(&updates) else { return (updates, failed) };
            let blamed = error.location().map(|place| &*place.file);
            let is_blamed = |update: &Update| blamed == Some(&display_name(&update.url));
            let Some(index) = updates.iter().position(is_blamed) else { break };
            failed.push((updates.remove(index), error));
        }
        // The fault shows in a file that did not change, so only trying tells whose it is.
        let mut taken = Vec::new();
        updates.extend(failed.drain(..).map(|(update, _)| update));
        loop {
            let count = taken.len();
            for update in updates {
                match self.take(std::slice::from_ref(&update)) {
                    Ok(()) => taken.push(update),
                    Err(error) => failed.push((update, error)),
                }
            }
            if taken.len() == count {
                return (taken, failed);
            }
            updates = failed.drain(..).map(|(update, _)| update).collect();
        }
    }

    fn take(&mut self, updates: &[Update]) -> Result<()> {
        if updates.is_empty() {
            return Ok(());
        }
        let new_text = |update: &Update| {
            let (text, on_disk) = update.content.as_ref()?;
            let encoder = Some(on_disk.encoder.clone());
            Some(NewText { url: update.url.clone(), text: text.clone(), encoder })
        };
        let texts: Vec<NewText> = updates.iter().filter_map(new_text).collect();
        let rereads = texts.len() < updates.len();
        self.outside_step(StepKind::Outside { rereads }, |document| {
            document.put_texts(&texts, rereads)
        })
    }

    fn report_failure(&self, update: Update, error: Error, report: &mut DiskReport) {
        match update {
            Update { url, content: Some((_, on_disk)), merge: Some(merge) } => {
                self.report_conflict(url, merge, on_disk, Some(error), report);
            }
            Update { url, .. } => report.unreadable.push((url, error)),
        }
    }

    /// A file that is broken on disk, as by git's conflict markers, offers nothing to choose from.
    fn report_conflict(
        &self,
        url: Url,
        merge: Merge,
        on_disk: OnDisk,
        error: Option<Error>,
        report: &mut DiskReport,
    ) {
        let Some(source) = self.store.source_of_file(&url) else { return };
        let theirs = on_disk.base.text.as_deref().unwrap_or_default();
        let mut scratch = Store::new(self.store.loader.clone());
        let revision = self.store[source].revision;
        match scratch.parse_file(&Arc::new(url.clone()), self.store[source].form, theirs) {
            Ok(_) => report.conflicts.push(Conflict { url, merge, error, on_disk, revision }),
            Err(error) => report.unreadable.push((url, error)),
        }
    }

    fn decode(&self, source: SourceId, bytes: &[u8]) -> Result<OnDisk> {
        let file = &self.store[source];
        let label = (file.form == Form::Text).then(|| file.body.encoder.label());
        let (format, text) = Format::decode(bytes, self.store.url_of(source), label)?;
        let encoder = Arc::new(Encoder::like(format, bytes));
        Ok(OnDisk { base: Base::of(Some(bytes), Some(&text)), encoder })
    }

    fn record_base(&mut self, url: &Url, base: &Base) {
        for source in self.store.sources_of_file(url) {
            let expected = self.store[source].base.version;
            self.record(Change::Base { source, expected, base: Box::new(base.clone()) });
        }
    }
}
