//! Keeps unsaved text where it survives a crash.
//!
//! A journal is a line with its version, then records, one a line: a checksum, a space and JSON.
//! A record lists every unsaved file, as a splice of that file's text in the record before. So any
//! run of whole records from the start gives a state that the author had.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use url::Url;

use super::address::local_path;
use super::disk::{self, Version, unwritable};

use super::lexical::common_ends;
use super::{Document, Loader, encode_like};
use recto_tree::{Error, ErrorKind, Result};

const HEADER: &str = "recto-journal 1\n";

/// How many editors may have one document open at once.
const SLOTS: usize = 16;

/// How much a journal may grow before it is written anew as one record.
const GROWTH_BYTES: usize = 4 << 20;

/// The crash-recovery journal of one open document.
pub struct Journal {
    document: Url,
    path: PathBuf,
    /// Keeps other processes out of this journal for as long as this one lives.
    _lock: File,
    /// Whether the file holds an earlier session's edits that nobody has dealt with.
    is_inherited: bool,
    written: Option<Written>,
    revision: Option<u64>,
}

/// What became of the edits that an earlier session left unsaved.
pub enum Recovery {
    /// There were none.
    Nothing,
    /// Here is the document with them, unsaved.
    Restored(Box<Document>),
    /// The files have changed since, so the recovered texts were written to these new files.
    SetAside(Vec<PathBuf>),
}

/// The unsaved text of a file that is not part of a document, such as a stylesheet module.
pub struct Draft {
    pub url: Url,
    pub text: String,
    /// The file has changed since the text was begun.
    pub is_outdated: bool,
}

/// What this session has put in the journal.
struct Written {
    file: File,
    state: Vec<Unsaved>,
    growth: usize,
}

struct Unsaved {
    url: Url,
    /// The file on disk that the edits started from.
    base: Option<Version>,
    text: String,
}

/// One file in a record: `text` replaces all but `head` and `tail` bytes of its previous text.
#[derive(Serialize, Deserialize)]
struct Splice {
    url: String,
    base: Option<Version>,
    head: usize,
    tail: usize,
    text: String,
}

impl Journal {
    /// Opens the journal of `document` in `folder`, preferring one that a crash left behind.
    pub fn open(folder: &Path, document: &Url) -> Result<Self> {
        create_private_folder(folder).map_err(|error| unwritable(folder, &error))?;
        let name = disk::stable_hash(document.as_str().as_bytes());
        let mut paths: Vec<PathBuf> =
            (0..SLOTS).map(|slot| folder.join(format!("{name:016x}-{slot}.journal"))).collect();
        paths.sort_by_key(|path| !path.exists());
        for path in paths {
            let lock = File::create(path.with_extension("lock"))
                .map_err(|error| unwritable(&path, &error))?;
            if !matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)) {
                let document = document.clone();
                let is_inherited = path.exists();
                return Ok(Self {
                    document,
                    path,
                    _lock: lock,
                    is_inherited,
                    written: None,
                    revision: None,
                });
            }
        }
        Err(Error::new(ErrorKind::Limit, format!("the document is open more than {SLOTS} times")))
    }

    /// Brings back an earlier session's edits. The document's own files are not written.
    pub fn recover(&mut self, loader: &Loader) -> Result<Recovery> {
        if !self.is_inherited {
            return Ok(Recovery::Nothing);
        }
        let files = self.inherited(loader)?;
        let recovery = if files.is_empty() {
            Recovery::Nothing
        } else if let Some(document) = self.restore(&files, loader) {
            self.is_inherited = false;
            return Ok(Recovery::Restored(Box::new(document)));
        } else {
            Recovery::SetAside(
                files.iter().map(|file| self.set_aside(file)).collect::<Result<_>>()?,
            )
        };
        self.discard().map(|()| recovery)
    }

    /// Notes the document's unsaved text, or that there is none. Call it after edits, and both
    /// before and after saving. It costs nothing if the document has not changed.
    pub fn record(&mut self, document: &Document) -> Result<()> {
        if self.revision == Some(document.revision()) {
            return Ok(());
        }
        let state = document.unsaved_texts().map(|(url, base, text)| Unsaved { url, base, text });
        self.write(state.collect())?;
        self.revision = Some(document.revision());
        Ok(())
    }

    /// The texts that an earlier session noted with [`Self::record_drafts`].
    pub fn recover_drafts(&mut self, loader: &Loader) -> Result<Vec<Draft>> {
        let files = if self.is_inherited { self.inherited(loader)? } else { Vec::new() };
        self.is_inherited = false;
        let draft = |Unsaved { url, base, text }| Draft {
            is_outdated: Version::on_disk(&url).is_some_and(|now| Some(now) != base),
            url,
            text,
        };
        Ok(files.into_iter().map(draft).collect())
    }

    /// Writes a draft that can no longer replace its file beside that file, and says where.
    pub fn set_draft_aside(&self, draft: Draft) -> Result<PathBuf> {
        self.set_aside(&Unsaved { url: draft.url, base: None, text: draft.text })
    }

    /// Notes the unsaved texts of other files, each with the bytes that it was begun from.
    pub fn record_drafts<'a>(
        &mut self,
        drafts: impl Iterator<Item = (&'a Url, &'a [u8], &'a str)>,
    ) -> Result<()> {
        let unsaved = |(url, base, text): (&Url, _, &str)| Unsaved {
            url: url.clone(),
            base: Some(Version::of(base)),
            text: text.into(),
        };
        self.write(drafts.map(unsaved).collect())
    }

    /// The files of an earlier session whose text is not on disk.
    fn inherited(&self, loader: &Loader) -> Result<Vec<Unsaved>> {
        let bytes = loader.bytes(&super::file_url(&self.path)?)?;
        let mut files = replay(&bytes).ok_or_else(|| {
            Error::new(
                ErrorKind::Io,
                format!("{} was written by another version of Recto", self.path.display()),
            )
        })?;
        files
            .iter()
            .filter_map(|file| local_path(&file.url))
            .for_each(|path| disk::remove_leftovers(&path));
        files.retain(|file| !file.is_saved());
        Ok(files)
    }

    fn write(&mut self, state: Vec<Unsaved>) -> Result<()> {
        if self.is_inherited {
            let kept = self.path.with_extension("unrecovered");
            fs::rename(&self.path, &kept).map_err(|error| unwritable(&kept, &error))?;
            self.is_inherited = false;
        }

        // After a failure the file may end in half a record, so `written` is left empty.
        match self.written.take().filter(|written| written.growth < GROWTH_BYTES) {
            _ if state.is_empty() => self.discard()?,
            Some(Written { mut file, state: previous, growth }) => {
                let line = record_line(&previous, &state);
                file.write_all(line.as_bytes()).map_err(|error| unwritable(&self.path, &error))?;
                self.written = Some(Written { file, state, growth: growth + line.len() });
            }
            None => {
                disk::remove_leftovers(&self.path);
                disk::write_file(
                    &self.path,
                    [HEADER, &record_line(&[], &state)].concat().as_bytes(),
                )?;
                let file = File::options()
                    .append(true)
                    .open(&self.path)
                    .map_err(|error| unwritable(&self.path, &error))?;
                self.written = Some(Written { file, state, growth: 0 });
            }
        }
        Ok(())
    }

    /// Forgets the unsaved edits, as when the author closes the document without saving.
    pub fn discard(&mut self) -> Result<()> {
        (self.written, self.revision, self.is_inherited) = (None, None, false);
        match fs::remove_file(&self.path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(unwritable(&self.path, &error))
            }
            _ => Ok(()),
        }
    }

    fn restore(&self, files: &[Unsaved], loader: &Loader) -> Option<Document> {
        let is_current = files.iter().all(|file| Version::on_disk(&file.url) == file.base);
        let texts = files.iter().map(|file| (file.url.clone(), file.text.clone()));
        is_current.then(|| Document::with_unsaved(&self.document, loader, texts.collect()).ok())?
    }

    /// Writes `name.recovered.xml` beside `name.xml`, or if that fails, beside the journal.
    fn set_aside(&self, file: &Unsaved) -> Result<PathBuf> {
        let original = local_path(&file.url).unwrap_or_else(|| self.path.clone());
        let on_disk = disk::read(&file.url).unwrap_or_default();
        let bytes = encode_like(&file.text, &on_disk, &file.url)
            .unwrap_or_else(|_| file.text.clone().into());
        let write_beside = |original: &Path| {
            let path = free_name(original);
            disk::write_file(&path, &bytes).map(|()| path)
        };
        write_beside(&original).or_else(|_| {
            write_beside(&self.path.with_file_name(original.file_name().unwrap_or_default()))
        })
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        let _ = fs::remove_file(self.path.with_extension("lock"));
    }
}

impl Unsaved {
    /// Whether the disk has this text, as it does when the crash came during or just after a save.
    fn is_saved(&self) -> bool {
        disk::read(&self.url).is_some_and(|bytes| {
            encode_like(&self.text, &bytes, &self.url).is_ok_and(|encoded| encoded == bytes)
        })
    }
}

fn record_line(previous: &[Unsaved], state: &[Unsaved]) -> String {
    let splice = |Unsaved { url, base, text }: &Unsaved| {
        let (head, tail) = common_ends(text_of(previous, url), text);
        Splice {
            url: url.to_string(),
            base: *base,
            head,
            tail,
            text: text[head..text.len() - tail].to_string(),
        }
    };
    let json =
        serde_json::to_string(&state.iter().map(splice).collect::<Vec<_>>()).unwrap_or_default();
    format!("{:016x} {json}\n", disk::stable_hash(json.as_bytes()))
}

/// The state after the last record before any damage, or `None` for an unknown version.
fn replay(journal: &[u8]) -> Option<Vec<Unsaved>> {
    let Some(records) = journal.strip_prefix(HEADER.as_bytes()) else {
        return (!journal.starts_with(b"recto-journal ") || !journal.contains(&b'\n'))
            .then(Vec::new);
    };
    let mut state = Vec::new();
    for line in records.split(|&byte| byte == b'\n') {
        let Some(next) = apply_record(&state, line) else { break };
        state = next;
    }
    Some(state)
}

fn apply_record(previous: &[Unsaved], line: &[u8]) -> Option<Vec<Unsaved>> {
    let (checksum, json) = str::from_utf8(line).ok()?.split_once(' ')?;
    if u64::from_str_radix(checksum, 16) != Ok(disk::stable_hash(json.as_bytes())) {
        return None;
    }
    let apply = |Splice { url, base, head, tail, text }| {
        let url = Url::parse(&url).ok()?;
        let old = text_of(previous, &url);
        let text = [old.get(..head)?, &text, old.get(old.len().checked_sub(tail)?..)?].concat();
        Some(Unsaved { url, base, text })
    };
    serde_json::from_str::<Vec<Splice>>(json).ok()?.into_iter().map(apply).collect()
}

fn text_of<'a>(state: &'a [Unsaved], url: &Url) -> &'a str {
    state.iter().find(|file| file.url == *url).map_or("", |file| &file.text)
}

fn free_name(original: &Path) -> PathBuf {
    let extension = original.extension().unwrap_or("txt".as_ref()).display();
    let mut path = original.with_extension(format!("recovered.{extension}"));
    let mut number = 1;
    while path.symlink_metadata().is_ok() {
        number += 1;
        path = original.with_extension(format!("recovered-{number}.{extension}"));
    }
    path
}

/// Journals hold the text of documents that other users may have no right to read.
fn create_private_folder(folder: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}
