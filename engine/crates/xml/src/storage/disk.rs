//! Replaces files so that each is at every moment wholly old or wholly new, and tells versions apart.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use url::Url;

use crate::read::address::local_path;
use crate::read::loader::describe;
use recto_tree::{Error, ErrorKind, Result};

const STAGING_SUFFIX: &str = ".recto-saving";
const MAX_SYMBOLIC_LINKS: usize = 40;

/// Writes a file atomically, keeping its permissions and any symbolic link to it.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    Staged::new(path, bytes)?.commit()
}

/// Identifies the content of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Version {
    length: usize,
    hash: u64,
}

/// A file's time and size, which are cheaper to look at than its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Modified(SystemTime, u64);

/// New content, complete on disk beside the file that it is to replace. Dropping it removes it.
pub(crate) struct Staged {
    temporary: tempfile::NamedTempFile,
    target: PathBuf,
}

impl Version {
    pub fn of(bytes: &[u8]) -> Self {
        Self { length: bytes.len(), hash: stable_hash(bytes) }
    }

    pub fn on_disk(url: &Url) -> Option<Self> {
        read(url).as_deref().map(Self::of)
    }
}

impl Modified {
    /// Whether another write would be sure to get a later time, however coarse the clock.
    pub fn is_old(self) -> bool {
        self.0.elapsed().is_ok_and(|age| age.as_secs() >= 3)
    }

    pub fn of(url: &Url) -> Option<Self> {
        let metadata = local_path(url)?.metadata().ok()?;
        Some(Self(metadata.modified().ok()?, metadata.len()))
    }
}

impl Staged {
    pub fn new(path: &Path, bytes: &[u8]) -> Result<Self> {
        Self::filled(path, |file| file.write_all(bytes))
    }

    pub fn filled(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<Self> {
        let stage = || {
            let target = follow_links(path)?;
            let mut temporary = temporary_for(&target)?;
            fill(temporary.as_file_mut())?;
            temporary.as_file().sync_all()?;
            Ok(Self { temporary, target })
        };
        stage().map_err(|error| unwritable(path, &error))
    }

    pub fn commit(self) -> Result<()> {
        self.temporary
            .persist(&self.target)
            .map_err(|failure| unwritable(&self.target, &failure.error))?;
        // The file is whole either way, and not every system can sync a folder.
        let _ = File::open(folder_of(&self.target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// The content of a regular local file.
pub(crate) fn read(url: &Url) -> Option<Vec<u8>> {
    fs::read(local_path(url).filter(|path| path.is_file())?).ok()
}

/// FNV-1a, which unlike the standard library's hash is the same in every release.
pub fn stable_hash(bytes: &[u8]) -> u64 {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    bytes.iter().fold(0xCBF2_9CE4_8422_2325, step)
}

/// The error for a file that could not be written.
pub fn unwritable(path: &Path, error: &io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "the disk is full".to_string(),
        _ => describe(error),
    };
    Error::new(ErrorKind::Io, format!("cannot write {}: {cause}", path.display()))
}

/// Removes what a process that was killed while saving `path` left behind.
pub(crate) fn remove_leftovers(path: &Path) {
    let Ok(target) = follow_links(path) else { return };
    let prefix = staging_prefix(&target);
    for entry in fs::read_dir(folder_of(&target)).into_iter().flatten().flatten() {
        let is_staged = entry
            .file_name()
            .to_str()
            .is_some_and(|name| name.starts_with(&prefix) && name.ends_with(STAGING_SUFFIX));
        if is_staged && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok()) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_SYMBOLIC_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path = folder_of(&path).join(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn staging_prefix(target: &Path) -> String {
    let name = target.file_name().unwrap_or_default().to_string_lossy();
    format!(".{}.", &name[..name.floor_char_boundary(100)])
}

/// An empty file beside `target`, with its permissions and, where that is allowed, its owner.
fn temporary_for(target: &Path) -> io::Result<tempfile::NamedTempFile> {
    let existing = target.metadata().ok();
    match &existing {
        Some(metadata) if !metadata.is_file() => {
            return Err(io::Error::other("it is not a regular file"));
        }
        Some(metadata) if metadata.permissions().readonly() => {
            return Err(io::Error::other("the file is read-only"));
        }
        // Renaming asks only the folder, so ask the file too.
        Some(_) => drop(File::options().write(true).open(target)?),
        None => {}
    }
    let prefix = staging_prefix(target);
    let mut builder = tempfile::Builder::new();
    let temporary = builder
        .prefix(&prefix)
        .suffix(STAGING_SUFFIX)
        .make_in(folder_of(target), |path| File::create_new(path))?;
    // The lock tells `remove_leftovers` that this process is alive.
    let _ = temporary.as_file().try_lock();
    if let Some(metadata) = existing {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(temporary.as_file(), None, Some(metadata.gid()));
            let _ = fchown(temporary.as_file(), Some(metadata.uid()), None);
        }
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    Ok(temporary)
}
