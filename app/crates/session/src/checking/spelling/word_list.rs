//! A project's own words, in a file with one on each line.

use std::path::{Path, PathBuf};

use recto_engine::{Error, Result};
use rustc_hash::FxHashSet;

use crate::storage::stored::{FileTime, file_time, io_error, write_bytes};

pub struct WordList {
    path: PathBuf,
    stamp: FileTime,
    words: Result<FxHashSet<String>>,
}

impl WordList {
    /// A file that does not exist yet has no words.
    pub fn read(path: &Path) -> Self {
        let stamp = file_time(path);
        let words =
            text_of(path).map(|text| text.lines().filter_map(word_in).map(String::from).collect());
        Self { path: path.into(), stamp, words }
    }

    /// Whether this is what the file at `path` holds now.
    pub fn is_current(&self, path: &Path) -> bool {
        self.path == path && self.stamp == file_time(path)
    }

    pub fn failure(&self) -> Option<&Error> {
        self.words.as_ref().err()
    }

    /// A word in lower case may start a sentence, but a name needs its capital.
    pub fn has(&self, word: &str) -> bool {
        self.words
            .as_ref()
            .is_ok_and(|all| all.contains(word) || all.contains(&word.to_lowercase()))
    }

    /// Adds a line: in its place if the words are sorted, and otherwise at the end.
    pub fn add(&self, word: &str) -> Result<()> {
        let mut text = text_of(&self.path)?;
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        if !text.is_empty() && !text.ends_with('\n') {
            text += line_end;
        }
        let lines = text
            .split_inclusive('\n')
            .scan(0, |start, line| Some((std::mem::replace(start, *start + line.len()), line)));
        let entries: Vec<(usize, &str)> =
            lines.filter_map(|(start, line)| Some((start, word_in(line)?))).collect();
        let orders: [fn(&str) -> String; 2] = [str::to_lowercase, str::to_owned];
        let order = orders.into_iter().find(|key| entries.is_sorted_by_key(|entry| key(entry.1)));
        let next = order.and_then(|key| entries.iter().find(|entry| key(entry.1) > key(word)));
        let at = next.map_or(text.len(), |entry| entry.0);
        text.insert_str(at, &format!("{word}{line_end}"));
        write_bytes(&self.path, text.as_bytes())
    }
}

/// The word of a line, unless it is a comment or the head of an Aspell or a Hunspell list.
fn word_in(line: &str) -> Option<&str> {
    let word = line.trim_start_matches('\u{FEFF}').trim().split('/').next()?;
    let is_head = word.starts_with("personal_ws-") || word.bytes().all(|it| it.is_ascii_digit());
    (!is_head && !word.starts_with('#')).then_some(word)
}

fn text_of(path: &Path) -> Result<String> {
    match std::fs::read_to_string(path) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(String::new()),
        outcome => outcome.map_err(|error| io_error("read", path, &error)),
    }
}
