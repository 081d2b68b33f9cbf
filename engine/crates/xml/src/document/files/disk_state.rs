//! What a document remembers between two looks at its files on disk.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use url::Url;

use super::DiskReport;
use crate::read::store::{SourceId, Store};
use crate::storage::disk::{Modified, Version};

#[derive(Default)]
pub(crate) struct DiskState {
    /// The time and size that a file had when it was last found to be unchanged.
    unchanged: Mutex<FxHashMap<SourceId, Modified>>,
    /// The files in which undo or redo took back lines that another program had changed.
    overridden: Vec<Url>,
    /// Whether the last report left something for the author to resolve.
    has_unresolved_files: bool,
    /// Whether that report may no longer be true.
    is_report_stale: bool,
}

impl DiskState {
    /// Whether a file differs from its base. It is read only if its time or size is new.
    pub fn has_changed(&self, store: &Store, source: SourceId) -> bool {
        let url = store.url_of(source);
        let modified = Modified::of(url);
        let known = self.unchanged().get(&source).copied();
        if url.scheme() != "file" || (modified.is_some() && modified == known) {
            return false;
        }
        let has_changed = Version::on_disk(url) != store[source].base.version;
        if let Some(modified) = modified.filter(|modified| !has_changed && modified.is_old()) {
            self.unchanged().insert(source, modified);
        }
        has_changed
    }

    /// Has a file read at the next look, because its base or its name is another.
    pub fn forget(&mut self, source: SourceId) {
        self.unchanged().remove(&source);
    }

    pub fn note_report(&mut self, report: &DiskReport) {
        self.has_unresolved_files = report.unresolved().next().is_some();
        self.is_report_stale = false;
    }

    /// Undo and redo may end a conflict that was reported.
    pub fn note_replay(&mut self) {
        self.is_report_stale |= self.has_unresolved_files;
    }

    /// A step that changes a file's base resolves a conflict, and its undo opens that again.
    pub fn note_new_base(&mut self) {
        self.is_report_stale = true;
    }

    pub fn is_report_stale(&self) -> bool {
        self.is_report_stale || !self.overridden.is_empty()
    }

    pub fn note_overridden(&mut self, file: Url) {
        if !self.overridden.contains(&file) {
            self.overridden.push(file);
        }
    }

    pub fn withdraw_overridden(&mut self, is_intact: impl Fn(&Url) -> bool) {
        self.overridden.retain(|file| !is_intact(file));
    }

    pub fn take_overridden(&mut self) -> Vec<Url> {
        std::mem::take(&mut self.overridden)
    }

    fn unchanged(&self) -> MutexGuard<'_, FxHashMap<SourceId, Modified>> {
        self.unchanged.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
