//! Gives the documents of one window the same text for a file that several of them read.
//!
//! Only the document in front is ever edited, so nothing has to be merged, and nothing is passed on
//! while the author types. The one in front leaves its changed files in [`SharedFiles`] when it goes
//! behind, and the next takes them from there, as it would take another program's change.
//!
//! Each unsaved file has one *keeper*, the last document to edit it. Only the keeper's journal holds
//! the file, so a crash leaves one version of it. Any document that reads the file saves it.

use std::path::{Path, PathBuf};

use recto_xml::FileState;
use rustc_hash::FxHashMap;
use url::Url;

use super::Session;
use super::known_files::SessionId;
use crate::folder::UnsavedFiles;
use crate::presenting::view::ResultView;

/// The latest state of each file that an open document has changed, by its real path.
#[derive(Default)]
pub struct SharedFiles {
    pub(super) files: FxHashMap<PathBuf, SharedFile>,
    /// Counts the changes to `files`.
    pub(super) clock: u64,
}

pub(super) struct SharedFile {
    /// While the keeper is in front, this lags behind its typing. Whether it is unsaved never does.
    pub state: FileState,
    pub is_unsaved: bool,
    /// The clock when the state was put here.
    pub version: u64,
    keeper: SessionId,
}

/// Which of a document's changed files go into [`SharedFiles`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Giving {
    All,
    /// Those that have a new keeper, or have become saved or unsaved.
    News,
}

impl SharedFiles {
    /// Keeps up with the document in front. Call it when that has come there, and after each action.
    pub fn follow<V: ResultView>(
        &mut self,
        front: &mut Session<V>,
        behind: &mut [&mut Session<V>],
    ) {
        if front.known.followed != Some((front.document.revision(), self.clock)) {
            self.exchange(front, behind, Giving::News);
        }
    }

    /// Takes the latest text of all that the document in front has changed. Call it before that goes
    /// behind, is saved under another name, or closes.
    pub fn collect<V: ResultView>(
        &mut self,
        front: &mut Session<V>,
        behind: &mut [&mut Session<V>],
    ) {
        front.known.retry_unfit();
        self.exchange(front, behind, Giving::All);
    }

    /// Brings a document up to date, so that it can be edited without coming to the front.
    pub fn catch_up<V: ResultView>(&self, session: &mut Session<V>) {
        session.known.retry_unfit();
        self.take_latest(session);
        self.update_journal(session);
    }

    /// The unsaved files whose edits would be lost if the document in front were closed.
    pub fn held_only_by<V: ResultView>(
        &mut self,
        front: &mut Session<V>,
        behind: &mut [&mut Session<V>],
    ) -> Vec<Url> {
        self.collect(front, behind);
        let mut files = front.document.modified_files();
        if !files.is_empty() {
            behind.iter_mut().for_each(|other| self.catch_up(other));
        }
        files.retain(|url| {
            let path = front.known.path_of(url);
            let is_held = |path| behind.iter().any(|other| self.is_latest_in(other, path));
            // What the document failed to give up or to take is its own.
            !path
                .is_some_and(|path| front.known.is_unchanged(url, &front.document) && is_held(path))
        });
        files
    }

    /// Finds new keepers for the files of a document that is about to close. The edits of a file that
    /// no other document has are forgotten.
    pub fn release<V: ResultView>(
        &mut self,
        closing: &mut Session<V>,
        behind: &mut [&mut Session<V>],
    ) {
        self.collect(closing, behind);
        self.pass_on(behind, |_, file| file.keeper == closing.known.id);
        self.files.retain(|path, _| behind.iter().any(|other| other.known.has(path)));
    }

    /// Whether a file of this document has unsaved edits, in whichever document they were made.
    pub fn has_unsaved_files<V: ResultView>(&self, session: &Session<V>) -> bool {
        self.unsaved_files().any(|path| session.known.has(path))
    }

    /// Whether this document is the keeper of a file with unsaved edits.
    pub fn keeps_unsaved_files<V: ResultView>(&self, session: &Session<V>) -> bool {
        self.files.values().any(|file| file.is_unsaved && file.keeper == session.known.id)
    }

    /// The real paths of the files with unsaved edits.
    pub fn unsaved_files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().filter(|(_, file)| file.is_unsaved).map(|(path, _)| path.as_path())
    }

    pub fn is_unsaved(&self, real_path: &Path) -> bool {
        self.files.get(real_path).is_some_and(|file| file.is_unsaved)
    }

    /// Their states as of the last [`SharedFiles::collect`].
    pub fn unsaved_states(&self) -> UnsavedFiles {
        self.unsaved_files().map(|path| (path.into(), self.files[path].state.clone())).collect()
    }

    fn exchange<V: ResultView>(
        &mut self,
        front: &mut Session<V>,
        behind: &mut [&mut Session<V>],
        giving: Giving,
    ) {
        let last_clock = front.known.followed.map(|(_, clock)| clock);
        let has_other_files = front.known.list(&front.document, self);
        if has_other_files || last_clock != Some(self.clock) || giving == Giving::All {
            self.take_latest(front);
        }
        self.give(front, giving);
        if has_other_files {
            // Save As leaves the originals to the documents that still read them.
            self.pass_on(behind, |path, file| {
                file.keeper == front.known.id && !front.known.has(path)
            });
        }
        if !behind.is_empty() && (has_other_files || last_clock != Some(self.clock)) {
            self.update_journal(front);
            // A file leaves one journal only when it is in the next.
            front.write_journal();
            if front.journal_failure().is_none() {
                behind.iter_mut().for_each(|other| self.update_journal(other));
            }
        }
        front.known.followed = Some((front.document.revision(), self.clock));
    }

    fn give<V: ResultView>(&mut self, session: &mut Session<V>, giving: Giving) {
        let keeper = session.known.id;
        for (url, stamp) in session.document.file_stamps() {
            let Some(known) = session.known.changed_mut(url, stamp) else { continue };
            let is_news =
                |file: &SharedFile| file.keeper != keeper || file.is_unsaved != stamp.is_unsaved();
            if giving == Giving::News && !self.files.get(&known.path).is_none_or(is_news) {
                continue;
            }
            let Some(state) = session.document.file_state(url) else { continue };
            self.clock += 1;
            known.version = self.clock;
            known.stamp = Some(stamp);
            let is_unsaved = state.is_unsaved();
            let file = SharedFile { state, is_unsaved, version: self.clock, keeper };
            self.files.insert(known.path.clone(), file);
        }
    }

    /// Gives each unsaved file that `is_orphan` to a document that has it, or else forgets it.
    fn pass_on<V: ResultView>(
        &mut self,
        heirs: &mut [&mut Session<V>],
        is_orphan: impl Fn(&Path, &SharedFile) -> bool,
    ) {
        let orphans = self.unsaved_files().filter(|&path| is_orphan(path, &self.files[path]));
        let orphans: Vec<PathBuf> = orphans.map(Path::to_owned).collect();
        if orphans.is_empty() {
            return;
        }
        heirs.iter_mut().for_each(|heir| self.catch_up(heir));
        for path in orphans {
            let heir = heirs.iter().find(|heir| self.is_latest_in(heir, &path));
            if let Some((heir, file)) = heir.zip(self.files.get_mut(&path)) {
                file.keeper = heir.known.id;
                continue;
            }
            self.files.remove(&path);
            // One that could not take the last edits may have earlier ones, which count again.
            for heir in heirs.iter_mut() {
                heir.known.forget_exchanges(&path);
                self.give(heir, Giving::All);
            }
        }
        self.clock += 1;
        heirs.iter_mut().for_each(|heir| self.update_journal(heir));
    }

    fn is_latest_in<V: ResultView>(&self, session: &Session<V>, path: &Path) -> bool {
        let version = self.files.get(path).map(|file| file.version);
        version.is_some() && session.known.version_of(path) == version
    }

    /// Has a document's journal leave out the files that others keep, and take in the rest.
    fn update_journal<V: ResultView>(&self, session: &mut Session<V>) {
        let id = session.known.id;
        let kept_elsewhere = session.known.iter().filter_map(|(url, known)| {
            self.files.get(&known.path).filter(|file| file.keeper != id)?;
            Some((url.clone(), known.stamp?))
        });
        if session.recorder.leave_to_others(kept_elsewhere.collect()) {
            session.write_journal();
        }
    }
}
