//! A log file of bounded size, which several processes may share.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::private_file;

/// A file that has reached this size becomes the older one, in place of the one before it.
const MOST_BYTES: u64 = 512 * 1024;

pub struct LogFile {
    current: PathBuf,
    older: PathBuf,
}

impl LogFile {
    pub fn new(folder: &Path) -> Self {
        Self { current: folder.join("recto.log"), older: folder.join("recto.old.log") }
    }

    pub fn append(&self, line: &str) -> io::Result<()> {
        // The file is opened for each line, because another process may have renamed it since.
        let mut file = private_file::open_to_append(&self.current)?;
        // One write, so that the lines of two processes do not mix.
        file.write_all(format!("{line}\n").as_bytes())?;
        if file.metadata()?.len() >= MOST_BYTES {
            drop(file);
            std::fs::rename(&self.current, &self.older)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_writers_keep_the_latest_lines_within_the_bound() {
        let folder = tempfile::tempdir().unwrap();
        let writers = [LogFile::new(folder.path()), LogFile::new(folder.path())];
        let count = 4 * MOST_BYTES as usize / 1000;
        for number in 0..count {
            writers[number % 2].append(&format!("{number:999}")).unwrap();
        }
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
        let read = |path| std::fs::read_to_string(path).unwrap();
        let kept = read(&writers[0].older) + &read(&writers[0].current);
        assert!((MOST_BYTES..2 * MOST_BYTES + 1000).contains(&(kept.len() as u64)));
        let numbers: Vec<usize> = kept.lines().map(|line| line.trim().parse().unwrap()).collect();
        assert_eq!(numbers, Vec::from_iter(count - numbers.len()..count));
    }
}
