//! The folder of journals: who holds which, and which are left from a crash.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use url::Url;

use super::format::{self, State};
use super::identity::DocumentIdentity;
use crate::FolderLock;
use crate::read::loader::describe;
use crate::storage::disk::unwritable;
use recto_tree::{Error, ErrorKind, Result};

/// Version 1 gave the second extension to a journal that it could not read.
const EXTENSIONS: [&str; 2] = ["journal", "unrecovered"];

/// The sole right to one journal. The system ends it with the process.
pub struct Claim {
    pub path: PathBuf,
    /// `None` if the lock's file could not be made, as in a read-only folder.
    lock: Option<File>,
}

/// A journal that no living editor holds.
pub struct Abandoned {
    pub claim: Claim,
    pub written: SystemTime,
    /// Empty if there is a `failure`.
    pub state: State,
    pub is_damaged: bool,
    /// Why nothing of it can be read.
    pub failure: Option<Error>,
}

/// Held while journals are claimed only to be looked at, so that nobody takes them for live ones.
pub struct Search {
    folder: PathBuf,
    _lock: FolderLock,
}

impl Claim {
    /// Claims a name that no journal has.
    pub fn fresh(folder: &Path, hash: u64) -> Result<Self> {
        create_private_folder(folder).map_err(|error| unwritable(folder, &error))?;
        let mut number = 0;
        loop {
            let path = folder.join(format!("{hash:016x}-{number}.journal"));
            number += 1;
            let is_used = || EXTENSIONS.iter().any(|end| path.with_extension(end).exists());
            if is_used() {
                continue;
            }
            match lock(&path.with_extension("lock")).map_err(|error| unwritable(&path, &error))? {
                Some(file) if !is_used() => return Ok(Self { path, lock: Some(file) }),
                _ => {}
            }
        }
    }

    /// Claims a journal, unless an editor holds it.
    pub fn existing(path: &Path) -> Option<Self> {
        match lock(&path.with_extension("lock")) {
            Ok(None) => None,
            locked => Some(Self { path: path.into(), lock: locked.ok().flatten() }),
        }
    }

    /// Whether the lock still stands. It does not once someone has emptied the folder.
    pub fn is_held(&self) -> bool {
        self.lock.as_ref().is_some_and(|file| is_at(file, &self.path.with_extension("lock")))
    }

    /// The hash of the document that the journal was named after.
    pub fn name_hash(&self) -> Option<u64> {
        u64::from_str_radix(self.path.file_name()?.to_str()?.get(..16)?, 16).ok()
    }

    /// Removes the journal, or if the folder does not allow that, empties it.
    pub fn remove(&self) -> Result<()> {
        match fs::remove_file(&self.path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                File::create(&self.path).map(drop).map_err(|_| unwritable(&self.path, &error))
            }
            _ => Ok(()),
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.is_held() {
            let _ = fs::remove_file(self.path.with_extension("lock"));
        }
        // Closing is not enough while a child process that is being started shares the handle.
        let _ = self.lock.as_ref().map(File::unlock);
    }
}

impl Abandoned {
    /// `candidates` are documents that a version 1 journal, which does not say, may belong to.
    pub fn read(claim: Claim, candidates: &[Url]) -> Self {
        let written = claim.path.metadata().and_then(|metadata| metadata.modified());
        let written = written.unwrap_or(SystemTime::UNIX_EPOCH);
        let bytes = fs::read(&claim.path).map_err(|error| describe(&error));
        match bytes.and_then(|bytes| Ok(format::replay(&bytes)?)) {
            Ok(format::Replayed { mut state, is_damaged }) => {
                if state.identity.is_none() {
                    let from_name = |hash| DocumentIdentity::from_name(hash, &state, candidates);
                    state.identity = claim.name_hash().and_then(from_name);
                }
                Self { claim, written, state, is_damaged, failure: None }
            }
            Err(cause) => {
                let message = format!("cannot read the journal {}: {cause}", claim.path.display());
                let failure = Some(Error::new(ErrorKind::Io, message));
                Self { claim, written, state: State::default(), is_damaged: false, failure }
            }
        }
    }
}

impl Search {
    pub fn begin(folder: &Path) -> Self {
        Self { folder: folder.into(), _lock: FolderLock::acquire(folder) }
    }

    /// Claims every journal that nobody holds, the latest first. Drop them before the search.
    pub fn abandoned(&self, candidates: &[Url]) -> Vec<Abandoned> {
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        let paths = entries.map(|entry| entry.path()).filter(|path| {
            path.extension().is_some_and(|end| EXTENSIONS.iter().any(|known| end == *known))
        });
        // Its editor may have removed a journal, and then let go of it, since the folder was read.
        let claims = paths.filter_map(|path| Claim::existing(&path)).filter(|it| it.path.is_file());
        let mut found: Vec<_> = claims.map(|claim| Abandoned::read(claim, candidates)).collect();
        found.sort_by_key(|journal| std::cmp::Reverse(journal.written));
        found
    }
}

/// Locks a file, making it if need be. `None` if someone else has it.
fn lock(path: &Path) -> io::Result<Option<File>> {
    let attempt = || {
        let file = File::create(path).or_else(|error| File::open(path).map_err(|_| error))?;
        let is_taken = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        io::Result::Ok((!is_taken).then_some(file))
    };
    match attempt()? {
        // Its last holder removed it just now, and a lock on that file stops nobody.
        Some(file) if !is_at(&file, path) => attempt(),
        outcome => Ok(outcome),
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), path.metadata()), (Ok(open), Ok(named)) if open.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

/// Journals hold the text of documents that other users may have no right to read.
fn create_private_folder(folder: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}
