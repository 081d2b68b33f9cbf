//! The bytes of a journal.
//!
//! A journal is a line with its version, then records, one a line: a checksum, a space and JSON.
//! A record lists every unsaved file, as a splice of that file's text in the record before. So any
//! run of whole records from the start gives a state that the author had.
//!
//! In version 1 a record is only that list. Version 2 adds which document the files belong to,
//! and the text that each was begun from, which a merge needs.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use url::Url;

use super::gap_text::GapText;
use super::identity::DocumentIdentity;
use crate::read::lexical::common_ends;
use crate::storage::disk::{self, Version};

pub const HEADER: &str = "recto-journal 2\n";
const HEADER_1: &str = "recto-journal 1\n";

/// All that a journal says after some record.
#[derive(Clone, Default)]
pub struct State {
    /// `None` in version 1.
    pub identity: Option<DocumentIdentity>,
    pub files: Vec<Unsaved>,
}

/// A file with unsaved edits.
#[derive(Clone)]
pub struct Unsaved {
    pub url: Url,
    /// The file on disk that the edits started from. `None` for a new file.
    pub base: Option<Version>,
    /// The text of that version, if it is known.
    pub original: Option<Arc<str>>,
    pub text: String,
}

/// What a journal's bytes hold.
pub struct Replayed {
    pub state: State,
    /// Whole lines follow the last good record. A crash alone leaves at most a part of one.
    pub is_damaged: bool,
}

#[derive(Serialize, Deserialize)]
struct Record {
    /// Left out while it stays the same.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    identity: Option<DocumentIdentity>,
    files: Vec<FileRecord>,
}

#[derive(Serialize, Deserialize)]
struct FileRecord {
    url: String,
    base: Option<Version>,
    /// From the file's text in the record before to its text now.
    #[serde(flatten)]
    change: Splice,
    /// From its text now to the original. Left out while `base` stays the same.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    original: Option<Splice>,
}

/// `text` replaces all but `head` and `tail` bytes of another text.
#[derive(Serialize, Deserialize)]
struct Splice {
    head: usize,
    tail: usize,
    text: String,
}

/// One file while the records are applied to it.
#[derive(Default)]
struct ReplayedFile {
    base: Option<Version>,
    original: Option<Arc<str>>,
    text: GapText,
}

impl State {
    pub fn file(&self, url: &Url) -> Option<&Unsaved> {
        self.files.iter().find(|file| file.url == *url)
    }

    /// The line that leads from this state to `next`.
    pub fn record_of(&self, next: &Self) -> String {
        let file_record = |file: &Unsaved| {
            let previous = self.file(&file.url);
            let is_known = previous.is_some_and(|previous| previous.base == file.base);
            let original = file.original.as_deref().filter(|_| !is_known);
            FileRecord {
                url: file.url.to_string(),
                base: file.base,
                change: Splice::between(previous.map_or("", |old| &old.text), &file.text),
                original: original.map(|original| Splice::between(&file.text, original)),
            }
        };
        let record = Record {
            identity: next.identity.clone().filter(|_| next.identity != self.identity),
            files: next.files.iter().map(file_record).collect(),
        };
        let json = serde_json::to_string(&record).unwrap_or_default();
        format!("{:016x} {json}\n", disk::stable_hash(json.as_bytes()))
    }
}

/// The state after the last record before any damage, or else why nothing can be read.
pub fn replay(journal: &[u8]) -> Result<Replayed, &'static str> {
    let is_first_version = journal.starts_with(HEADER_1.as_bytes());
    if !is_first_version && !journal.starts_with(HEADER.as_bytes()) {
        return if HEADER.as_bytes().starts_with(journal) {
            Ok(Replayed { state: State::default(), is_damaged: false })
        } else if journal.starts_with(b"recto-journal ") {
            Err("a newer Recto wrote it")
        } else {
            Err("it is damaged")
        };
    }
    let lines: Vec<&[u8]> = journal[HEADER.len()..].split_inclusive(|&it| it == b'\n').collect();
    let mut records: Vec<Record> =
        lines.iter().map_while(|line| parse(line, is_first_version)).collect();
    // Records are applied in place, so after one that does not fit, those before it start afresh.
    let state = loop {
        match state_after(&records) {
            Ok(state) => break state,
            Err(misfit) => records.truncate(misfit),
        }
    };
    let is_damaged = lines.get(records.len()).is_some_and(|line| line.ends_with(b"\n"));
    if is_damaged && state.files.is_empty() {
        return Err("it is damaged");
    }
    Ok(Replayed { state, is_damaged })
}

/// Fails with the index of a record that does not fit the state before it.
fn state_after(records: &[Record]) -> Result<State, usize> {
    let mut files: Vec<(Url, ReplayedFile)> = Vec::new();
    for (index, record) in records.iter().enumerate() {
        let mut previous = std::mem::take(&mut files);
        for change in &record.files {
            let url = Url::parse(&change.url).map_err(|_| index)?;
            let known = previous.iter().position(|(other, _)| *other == url);
            let mut file = known.map(|at| previous.swap_remove(at).1).unwrap_or_default();
            file.apply(change).ok_or(index)?;
            files.push((url, file));
        }
    }
    let unsaved = |(url, file): (Url, ReplayedFile)| Unsaved {
        url,
        base: file.base,
        original: file.original,
        text: file.text.to_text(),
    };
    Ok(State {
        identity: records.iter().rev().find_map(|record| record.identity.clone()),
        files: files.into_iter().map(unsaved).collect(),
    })
}

impl ReplayedFile {
    fn apply(&mut self, record: &FileRecord) -> Option<()> {
        let Splice { head, tail, text } = &record.change;
        self.text.splice(*head, *tail, text)?;
        if let Some(splice) = &record.original {
            self.original = Some(splice.apply(&self.text.to_text())?.into());
        } else if self.base != record.base {
            self.original = None;
        }
        self.base = record.base;
        Some(())
    }
}

fn parse(line: &[u8], is_first_version: bool) -> Option<Record> {
    let (checksum, json) = str::from_utf8(line).ok()?.trim_end_matches('\n').split_once(' ')?;
    if u64::from_str_radix(checksum, 16) != Ok(disk::stable_hash(json.as_bytes())) {
        return None;
    }
    if is_first_version {
        Some(Record { identity: None, files: serde_json::from_str(json).ok()? })
    } else {
        serde_json::from_str(json).ok()
    }
}

impl Splice {
    fn between(old: &str, new: &str) -> Self {
        let (head, tail) = common_ends(old, new);
        Self { head, tail, text: new[head..new.len() - tail].to_string() }
    }

    fn apply(&self, old: &str) -> Option<String> {
        let tail = old.get(old.len().checked_sub(self.tail)?..)?;
        Some([old.get(..self.head)?, &self.text, tail].concat())
    }
}
