//! What one document knows of the files that it may share with others.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use recto_engine::Error;
use recto_xml::{Document, FileStamp, local_path};
use rustc_hash::FxHashMap;
use url::Url;

use super::sharing::SharedFiles;
use crate::storage::stored::real_path;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SessionId(u64);

pub(super) struct KnownFiles {
    pub(super) id: SessionId,
    /// The document's revision and the clock of the shared files, when they were last compared.
    pub(super) followed: Option<(u64, u64)>,
    /// The new files with text that could not be merged, until the author has been told of them.
    pub(super) set_aside: Vec<PathBuf>,
    files: FxHashMap<Url, KnownFile>,
    /// The address of each real path. A file that is read by two is shared by the first.
    urls: FxHashMap<PathBuf, Url>,
    /// The document's reading count and address when its files were listed.
    listed_at: Option<(usize, Url)>,
}

pub(super) struct KnownFile {
    /// Without symbolic links, so that all documents agree on it.
    pub path: PathBuf,
    /// That of the shared state which the document last gave or took.
    pub version: u64,
    /// The file's stamp at that time. `None` if it has had edits from the start, or has no text.
    pub stamp: Option<FileStamp>,
    pub unfit: Option<Unfit>,
}

/// A later state of a file, which the document could not take.
pub(super) struct Unfit {
    pub error: Error,
    pub is_unsaved: bool,
    /// Trying costs a reading of the file, so it is not done after every key.
    pub may_retry: bool,
}

impl Default for KnownFiles {
    fn default() -> Self {
        static SESSIONS: AtomicU64 = AtomicU64::new(0);
        Self {
            id: SessionId(SESSIONS.fetch_add(1, Ordering::Relaxed)),
            followed: None,
            set_aside: Vec::new(),
            files: FxHashMap::default(),
            urls: FxHashMap::default(),
            listed_at: None,
        }
    }
}

impl KnownFiles {
    /// Lists the document's files again if they may be others, and says whether they may.
    pub(super) fn list(&mut self, document: &Document, shared: &SharedFiles) -> bool {
        let count = document.reading_count();
        if self.listed_at.as_ref().is_some_and(|(old, url)| *old == count && url == document.url())
        {
            return false;
        }
        self.listed_at = Some((count, document.url().clone()));
        let stamps: FxHashMap<&Url, FileStamp> = document.file_stamps().collect();
        let mut former = std::mem::take(&mut self.files);
        self.urls.clear();
        for url in document.files() {
            let first_sight = || {
                let path = real_path(&local_path(&url)?);
                // The file has only just been read, so a state that is saved cannot be newer.
                let saved = shared.files.get(&path).filter(|file| !file.is_unsaved);
                let version = saved.map_or(0, |file| file.version);
                let stamp = stamps.get(&url).copied().filter(|stamp| !stamp.is_unsaved());
                Some(KnownFile { path, version, stamp, unfit: None })
            };
            if let Some(known) = former.remove(&url).or_else(first_sight)
                && !self.has(&known.path)
            {
                self.urls.insert(known.path.clone(), url.clone());
                self.files.insert(url, known);
            }
        }
        true
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&Url, &KnownFile)> {
        self.files.iter()
    }

    pub(super) fn get_mut(&mut self, url: &Url) -> Option<&mut KnownFile> {
        self.files.get_mut(url)
    }

    pub(super) fn has(&self, path: &Path) -> bool {
        self.urls.contains_key(path)
    }

    pub(super) fn url_of(&self, path: &Path) -> Option<&Url> {
        self.urls.get(path)
    }

    pub(super) fn path_of(&self, url: &Url) -> Option<&Path> {
        self.files.get(url).map(|known| known.path.as_path())
    }

    pub(super) fn version_of(&self, path: &Path) -> Option<u64> {
        Some(self.files.get(self.urls.get(path)?)?.version)
    }

    /// Whether a file is as the document last gave or took it.
    pub(super) fn is_unchanged(&self, url: &Url, document: &Document) -> bool {
        self.files.get(url).is_some_and(|known| known.stamp == document.file_stamp(url))
    }

    /// A file that has something to give. One that lacks another document's edits has nothing.
    pub(super) fn changed_mut(&mut self, url: &Url, stamp: FileStamp) -> Option<&mut KnownFile> {
        let known = self.files.get_mut(url)?;
        if !stamp.is_unsaved() {
            // The text has only now been read, and is the one on disk.
            known.stamp.get_or_insert(stamp);
        }
        (known.stamp != Some(stamp) && known.missed_edits().is_none()).then_some(known)
    }

    /// Makes what the document has of a file count as its own.
    pub(super) fn forget_exchanges(&mut self, path: &Path) {
        if let Some(known) = self.urls.get(path).and_then(|url| self.files.get_mut(url)) {
            known.stamp = None;
            known.unfit = None;
        }
    }

    pub(super) fn retry_unfit(&mut self) {
        let unfit = self.files.values_mut().filter_map(|known| known.unfit.as_mut());
        unfit.for_each(|unfit| unfit.may_retry = true);
    }
}

impl KnownFile {
    /// Why the document lacks another's unsaved edits of this file, if it does.
    pub fn missed_edits(&self) -> Option<&Error> {
        self.unfit.as_ref().filter(|unfit| unfit.is_unsaved).map(|unfit| &unfit.error)
    }
}
