//! Writing one editor's journal.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use url::Url;

use super::folder::Claim;
use super::format::{HEADER, State, Unsaved};
use super::identity::{DocumentIdentity, name_hash};
use crate::read::lexical::unify_line_ends;
use crate::storage::disk::{self, Modified, Version, unwritable};
use crate::{Document, FileStamp};
use recto_tree::Result;

/// How much a journal may grow before it is written anew as one record.
const GROWTH_BYTES: u64 = 4 << 20;

/// The crash-recovery journal of one editor. Dropping it leaves it as a crash would.
///
/// A write that fails leaves the earlier records good, and can be tried again.
pub struct Journal {
    pub(crate) folder: PathBuf,
    pub(crate) subject: Subject,
    /// This journal's file. There is none until something is unsaved.
    pub(crate) claim: Option<Claim>,
    /// Other journals whose text has been taken over. They go once this one has that text.
    pub(crate) superseded: Vec<Claim>,
    written: Option<Written>,
    /// The revision of the document that the journal has.
    revision: Option<u64>,
    /// The files whose text is in another journal, for as long as they have these stamps.
    kept_elsewhere: Vec<(Url, FileStamp)>,
    /// The main file, and its time and size when it was last looked at.
    identity: Option<(DocumentIdentity, Option<Modified>)>,
}

/// What a journal is about. A document can have one of each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Subject {
    /// The document's own files.
    Document,
    /// The stylesheets that are being designed with it.
    Stylesheets,
    /// A file that is edited as text, because it is not well-formed.
    BrokenFile,
}

/// The unsaved text of a file that is not open as a part of a document.
pub struct UnsavedText<'a> {
    pub url: &'a Url,
    /// The bytes on disk that it was begun from.
    pub saved: &'a [u8],
    /// With `\n` for every line end.
    pub text: &'a str,
}

/// What this editor has put in the file.
struct Written {
    file: File,
    state: State,
    length: u64,
    /// The length at which the file is written anew.
    limit: u64,
}

impl Subject {
    pub(crate) const ALL: [Self; 3] = [Self::Document, Self::Stylesheets, Self::BrokenFile];

    /// A file's text, with its line ends as a journal of this kind has them.
    pub(crate) fn text_of(self, bytes: &[u8], url: &Url) -> Option<String> {
        let text = crate::decode(bytes, url).ok()?;
        Some(if self == Self::Document { text } else { unify_line_ends(&text).into() })
    }
}

impl Journal {
    /// A journal that will be kept in `folder`. Nothing is read or written yet.
    pub fn new(folder: &Path, subject: Subject) -> Self {
        Self {
            folder: folder.into(),
            subject,
            claim: None,
            superseded: Vec::new(),
            written: None,
            revision: None,
            kept_elsewhere: Vec::new(),
            identity: None,
        }
    }

    /// Notes the document's unsaved text, or that there is none. Call it after edits, and both
    /// before and after saving. It costs nothing if the document has not changed.
    pub fn record(&mut self, document: &Document) -> Result<()> {
        let has_same_name = self.identity.as_ref().is_some_and(|(it, _)| it.url == *document.url());
        if has_same_name && self.revision == Some(document.revision()) {
            return Ok(());
        }
        let unsaved = |(url, base, text): (Url, Option<Version>, String)| {
            let original = base.and_then(|_| document.base_text(&url));
            Unsaved { url, base, original, text }
        };
        let is_kept_elsewhere = |url: &Url| {
            let mut kept = self.kept_elsewhere.iter();
            kept.any(|(file, stamp)| file == url && document.file_stamp(url) == Some(*stamp))
        };
        let own = document.unsaved_texts().filter(|(url, ..)| !is_kept_elsewhere(url));
        let files = own.map(unsaved).collect();
        self.write(document.url(), files)?;
        self.revision = Some(document.revision());
        Ok(())
    }

    /// Leaves these files out of the next records, each until it is edited, because another open
    /// document records them. Returns whether the list is a new one.
    pub fn leave_to_others(&mut self, files: Vec<(Url, FileStamp)>) -> bool {
        let is_new = files != self.kept_elsewhere;
        if is_new {
            self.kept_elsewhere = files;
            self.revision = None;
        }
        is_new
    }

    /// Notes the unsaved texts of other files, to come back when `document` is opened.
    pub fn record_texts<'a>(
        &mut self,
        document: &Url,
        texts: impl IntoIterator<Item = UnsavedText<'a>>,
    ) -> Result<()> {
        let unsaved = |edited: UnsavedText| {
            let base = Some(Version::of(edited.saved));
            let original = self.original_of(&edited, base);
            Unsaved { url: edited.url.clone(), base, original, text: edited.text.into() }
        };
        let files = texts.into_iter().map(unsaved).collect();
        self.write(document, files)
    }

    /// Forgets the unsaved edits, as when the author closes the document without saving.
    pub fn discard(&mut self) -> Result<()> {
        self.leave_if_disturbed();
        self.written = None;
        self.revision = None;
        self.superseded.extend(self.claim.take());
        self.remove_superseded()
    }

    fn original_of(&self, edited: &UnsavedText, base: Option<Version>) -> Option<Arc<str>> {
        match self.written.as_ref().and_then(|written| written.state.file(edited.url)) {
            Some(known) if known.base == base => known.original.clone(),
            _ => self.subject.text_of(edited.saved, edited.url).map(Arc::from),
        }
    }

    fn write(&mut self, document: &Url, files: Vec<Unsaved>) -> Result<()> {
        if files.is_empty() {
            return self.discard();
        }
        self.leave_if_disturbed();
        let state = State { identity: Some(self.identity_of(document)), files };
        let claim = match self.claim.take() {
            Some(claim) => claim,
            None => Claim::fresh(&self.folder, name_hash(document, self.subject))?,
        };
        let path = self.claim.insert(claim).path.clone();
        match self.written.take().filter(|written| written.length < written.limit) {
            Some(written) => self.append(written, state, &path)?,
            None => self.written = Some(Written::anew(state, &path)?),
        }
        self.remove_superseded()
    }

    fn append(&mut self, mut written: Written, state: State, path: &Path) -> Result<()> {
        let line = written.state.record_of(&state);
        if let Err(error) = written.file.write_all(line.as_bytes()) {
            // Half a record would hide all that follow it. If it cannot be cut off, the next
            // attempt writes the file anew.
            self.written = written.file.set_len(written.length).is_ok().then_some(written);
            return Err(unwritable(path, &error));
        }
        written.length += line.len() as u64;
        written.state = state;
        self.written = Some(written);
        Ok(())
    }

    /// Gives up a file that someone else has removed, changed or unlocked.
    fn leave_if_disturbed(&mut self) {
        let (Some(claim), Some(written)) = (&self.claim, &self.written) else { return };
        let is_as_written = fs::metadata(&claim.path).is_ok_and(|it| it.len() == written.length);
        if !is_as_written || !claim.is_held() {
            self.written = None;
            self.superseded.extend(self.claim.take().filter(|_| is_as_written));
        }
    }

    fn remove_superseded(&mut self) -> Result<()> {
        while let Some(claim) = self.superseded.last() {
            claim.remove()?;
            self.superseded.pop();
        }
        Ok(())
    }

    pub(crate) fn identity_of(&mut self, document: &Url) -> DocumentIdentity {
        let modified = Modified::of(document);
        // If the file has been renamed meanwhile, what was known of it is what will find it.
        if let Some((identity, seen)) = &self.identity
            && identity.url == *document
            && (*seen == modified || (modified.is_none() && identity.was_found()))
        {
            return identity.clone();
        }
        self.identity.insert((DocumentIdentity::of(document, self.subject), modified)).0.clone()
    }
}

impl Written {
    fn anew(state: State, path: &Path) -> Result<Self> {
        let text = [HEADER, &State::default().record_of(&state)].concat();
        disk::remove_leftovers(path);
        disk::write_file(path, text.as_bytes())?;
        let file = File::options().append(true).open(path);
        let file = file.map_err(|error| unwritable(path, &error))?;
        let length = text.len() as u64;
        Ok(Self { file, state, length, limit: length + GROWTH_BYTES })
    }
}
