//! Writes several files so that all of them change or none.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::disk::{self, Staged, unwritable};
use recto_tree::{Error, ErrorKind, Result};

/// Files that are to be written together. Nothing is replaced before [`SaveBatch::commit`].
///
/// No system renames several files at once. So a copy of each old file is staged with the new
/// one, and is put back if a later rename is refused.
#[derive(Default)]
pub struct SaveBatch {
    entries: Vec<Entry>,
    /// The folders that were made for new files, outermost first.
    folders: Vec<PathBuf>,
}

struct Entry {
    path: PathBuf,
    /// `None` to remove the file.
    new: Option<Staged>,
    /// The content when the entry was made, or `None` if there was no file.
    old: Option<Vec<u8>>,
    backup: Option<Staged>,
}

impl SaveBatch {
    /// Adds a file, unless it has these bytes already.
    pub fn write(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.add(path, Some(bytes))
    }

    /// Replaces the files in the order in which they were added, and returns those that it wrote.
    pub fn commit(mut self) -> Result<Vec<PathBuf>> {
        // Nothing can fail after the last file, so it needs no way back.
        for entry in self.entries.iter_mut().rev().skip(1) {
            entry.stage_backup()?;
        }
        // Staging waits for the disk, which is time enough for another program to write.
        if let Some(entry) = self.entries.iter().find(|entry| content(&entry.path) != entry.old) {
            return Err(changed_by_another(&entry.path));
        }
        let written = self.entries.iter().filter(|entry| entry.new.is_some());
        let written = written.map(|entry| entry.path.clone()).collect();
        for index in 0..self.entries.len() {
            if let Err(error) = self.entries[index].replace() {
                return Err(self.roll_back(index, error));
            }
        }
        self.folders.clear();
        for entry in std::mem::take(&mut self.entries) {
            drop(entry.backup);
            disk::remove_leftovers(&entry.path);
        }
        Ok(written)
    }

    /// Adds a file that is to have these bytes, or with `None` is to be removed.
    pub(crate) fn add(&mut self, path: &Path, bytes: Option<&[u8]>) -> Result<()> {
        let old = content(path);
        if old.as_deref() == bytes {
            return Ok(());
        }
        let real = real_path(path);
        if self.entries.iter().any(|entry| real_path(&entry.path) == real) {
            let message = format!("{} was edited under two names, or twice", path.display());
            return Err(Error::new(ErrorKind::Request, message));
        }
        let new = bytes.map(|bytes| Staged::new(path, bytes)).transpose()?;
        self.entries.push(Entry { path: path.into(), new, old, backup: None });
        Ok(())
    }

    /// Makes a folder, with those around it. They are removed again unless the batch is committed.
    pub(crate) fn create_folder(&mut self, folder: &Path) -> Result<()> {
        let missing: Vec<_> = folder.ancestors().take_while(|outer| !outer.exists()).collect();
        for folder in missing.into_iter().rev() {
            fs::create_dir(folder).map_err(|error| unwritable(folder, &error))?;
            self.folders.push(folder.into());
        }
        Ok(())
    }

    /// Puts back the first `count` files. The error says so if one of them stays changed.
    fn roll_back(&mut self, count: usize, cause: Error) -> Error {
        let mut message = cause.message().to_string();
        for entry in self.entries[..count].iter_mut().rev() {
            if let Err(error) = entry.restore() {
                let path = entry.path.display();
                message += &format!("; {path} was saved, and stays so ({})", error.message());
            }
        }
        Error::new(cause.kind(), message)
    }
}

impl Drop for SaveBatch {
    fn drop(&mut self) {
        // The staged files go first, which leaves the folders empty.
        self.entries.clear();
        for folder in self.folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}

impl Entry {
    fn stage_backup(&mut self) -> Result<()> {
        let Some(old) = &self.old else { return Ok(()) };
        let modified = self.path.metadata().and_then(|metadata| metadata.modified());
        self.backup = Some(Staged::filled(&self.path, |file| {
            file.write_all(old)?;
            // With its old time, the file does not look changed to `make`.
            let _ = modified.and_then(|time| file.set_modified(time));
            Ok(())
        })?);
        Ok(())
    }

    fn replace(&mut self) -> Result<()> {
        match self.new.take() {
            Some(staged) => staged.commit(),
            None => remove(&self.path),
        }
    }

    fn restore(&mut self) -> Result<()> {
        match self.backup.take() {
            Some(backup) => backup.commit(),
            None => remove(&real_path(&self.path)),
        }
    }
}

/// The error for a save that would overwrite what another program wrote.
pub(crate) fn changed_by_another(path: &Path) -> Error {
    let deed = if path.exists() { "changed" } else { "removed" };
    let message = format!("{} was {deed} by another program, so nothing was saved", path.display());
    Error::new(ErrorKind::Io, message)
}

/// The path without symbolic links, if the file exists.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn content(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| fs::read(path).ok())?
}

fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(unwritable(path, &error)),
        _ => Ok(()),
    }
}
