//! Recto's own RON files, which other windows, other versions and people write too.

use std::io;
use std::path::{Path, PathBuf};

use recto_tree::{Error, ErrorKind, Location, Result};
use recto_xml::{FolderLock, unwritable, write_file};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A file with a `version` field, and what it held when this window last read or wrote it.
#[derive(Clone)]
pub struct OwnFile {
    path: PathBuf,
    /// The latest version that is understood.
    version: u32,
    /// `None` if there was no file, or it was not understood.
    known: Option<Vec<u8>>,
}

/// Why a file was not written.
#[derive(Clone, Debug, PartialEq)]
pub enum NotWritten {
    /// It holds something that this window has not read. The text says what, as a sentence.
    WouldLose(String),
    Failed(Error),
}

impl OwnFile {
    pub fn new(path: PathBuf, version: u32) -> Self {
        Self { path, version, known: None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the file held when it was last read or written.
    pub(crate) fn known_text(&self) -> Option<&str> {
        str::from_utf8(self.known.as_ref()?).ok()
    }

    /// `None` if there is no such file.
    pub fn read<T: DeserializeOwned>(&mut self) -> Result<Option<T>> {
        let bytes = self.bytes()?;
        let value = bytes.as_deref().map(|bytes| self.parse(bytes)).transpose()?;
        self.known = bytes;
        Ok(value)
    }

    /// Writes the file, unless it holds something that this window has not read.
    pub fn write<T: Serialize + DeserializeOwned>(&mut self, value: &T) -> Result<(), NotWritten> {
        let _lock = self.lock();
        let name = self.path.file_name().unwrap_or_default().display();
        let unreadable = |error| NotWritten::WouldLose(format!("{name} cannot be read: {error}."));
        if let Some(bytes) = self.bytes().map_err(unreadable)?
            && self.known.as_ref() != Some(&bytes)
        {
            self.parse::<T>(&bytes).map_err(unreadable)?;
            let reason = format!("{name} was written by another window or program.");
            return Err(NotWritten::WouldLose(reason));
        }
        self.replace(value).map_err(NotWritten::Failed)
    }

    /// Writes the file whatever it holds. Ask the user first.
    pub fn replace(&mut self, value: &impl Serialize) -> Result<()> {
        let style = ron::ser::PrettyConfig::new().depth_limit(3);
        let text = ron::ser::to_string_pretty(value, style)
            .map_err(|error| unwritable(&self.path, &io::Error::other(error)))?;
        let bytes = format!("{text}\n").into_bytes();
        std::fs::create_dir_all(self.folder()).map_err(|error| unwritable(&self.path, &error))?;
        write_file(&self.path, &bytes)?;
        self.known = Some(bytes);
        Ok(())
    }

    /// Reads, changes and writes the file while no other window can, and returns what it now holds.
    pub fn update<T: Serialize + DeserializeOwned>(
        &mut self,
        change: impl FnOnce(Option<T>) -> T,
    ) -> Result<T> {
        let _lock = self.lock();
        let value = change(self.read()?);
        self.replace(&value)?;
        Ok(value)
    }

    /// The folder is locked and not the file, because writing puts a new file in the old one's place.
    fn lock(&self) -> FolderLock {
        let folder = self.folder();
        // If this fails then so does the write, which says why.
        let _ = std::fs::create_dir_all(folder);
        FolderLock::acquire(folder)
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new("."))
    }

    fn bytes(&self) -> Result<Option<Vec<u8>>> {
        match std::fs::read(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => {
                let message = format!("cannot read {}: {error}", self.path.display());
                Err(Error::new(ErrorKind::Io, message))
            }
            Ok(bytes) => Ok(Some(bytes)),
        }
    }

    fn parse<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let fault = |message: String, line: usize, column: usize| {
            let file = self.path.to_string_lossy().into();
            let place = Location { file, line: line as u32, column: column as u32 };
            Error::new(ErrorKind::Syntax, message).at(place)
        };
        let syntax = |error: ron::error::SpannedError| {
            fault(error.code.to_string(), error.span.start.line, error.span.start.col)
        };
        let Versioned { version } = ron::de::from_bytes(bytes).map_err(syntax)?;
        if version > self.version {
            return Err(fault(format!("a newer Recto wrote this file (version {version})"), 1, 1));
        }
        ron::de::from_bytes(bytes).map_err(syntax)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
    struct Counter {
        version: u32,
        count: u32,
    }

    #[test]
    fn a_newer_or_broken_file_is_refused_with_its_place_and_stays() {
        let folder = tempfile::tempdir().unwrap();
        let mut file = OwnFile::new(folder.path().join("new/counter.ron"), 1);
        assert_eq!(file.read::<Counter>(), Ok(None));
        std::fs::create_dir(file.folder()).unwrap();
        for (text, line) in [("(version: 2, count: 1)", 1), ("(version: 1,\n count: \"é\")", 2)] {
            std::fs::write(file.path(), text).unwrap();
            assert_eq!(file.read::<Counter>().unwrap_err().location().unwrap().line, line);
            assert!(matches!(file.write(&Counter::default()), Err(NotWritten::WouldLose(_))));
            assert!(file.update(|_| Counter::default()).is_err());
            assert_eq!(std::fs::read_to_string(file.path()).unwrap(), text);
        }
    }

    #[test]
    fn what_another_window_wrote_stays_until_it_is_read_or_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let [mut first, mut second] =
            [(); 2].map(|()| OwnFile::new(folder.path().join("c.ron"), 1));
        let counter = |count| Counter { version: 1, count };
        first.write(&counter(1)).unwrap();
        assert!(matches!(second.write(&counter(2)), Err(NotWritten::WouldLose(_))));
        assert_eq!(second.read(), Ok(Some(counter(1))));
        second.write(&counter(2)).unwrap();
        assert!(first.write(&counter(3)).is_err());
        first.replace(&counter(3)).unwrap();
        first.write(&counter(4)).unwrap();
    }

    #[test]
    fn updates_at_the_same_time_all_count() {
        let folder = tempfile::tempdir().unwrap();
        let file = || OwnFile::new(folder.path().join("c.ron"), 1);
        let add_one =
            |old: Option<Counter>| Counter { version: 1, count: old.unwrap_or_default().count + 1 };
        std::thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| (0..5).for_each(|_| drop(file().update(add_one))));
            }
        });
        assert_eq!(file().read::<Counter>().unwrap().unwrap().count, 15);
    }
}
