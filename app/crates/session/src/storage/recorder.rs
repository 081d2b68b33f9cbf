//! Keeps a recovery journal a moment behind the edits, and tries again when it cannot be written.

use std::path::Path;
use std::time::{Duration, Instant};

use recto_engine::{Error, Result};
use recto_xml::recovery::{Journal, Report, Subject, UnsavedText};
use recto_xml::{Document, FileStamp, Loader};
use url::Url;

use crate::support::waker::Waker;

/// The longest that an edit waits to be written to the journal.
const JOURNAL_INTERVAL: Duration = Duration::from_millis(400);

/// The journal of an open document.
pub struct Recorder {
    journal: Journal,
    last_write: LastWrite,
    /// The revision of the document that the journal has. `None` if it is known to lag.
    revision: Option<u64>,
    recovered: Report,
}

/// The journal of files that are edited as plain text.
pub struct TextRecorder {
    journal: Journal,
    last_write: LastWrite,
    /// The document whose opening brings these texts back.
    document: Url,
}

#[derive(Default)]
struct LastWrite {
    time: Option<Instant>,
    failure: Option<Error>,
}

impl Recorder {
    /// Reads a document, with the edits that a crash left in the journals in `folder`.
    pub fn open(folder: &Path, url: &Url, loader: &Loader) -> Result<(Self, Document)> {
        let mut journal = Journal::new(folder, Subject::Document);
        let (document, recovered) = journal.open_document(url, loader)?;
        Ok((
            Self { journal, last_write: LastWrite::default(), revision: None, recovered },
            document,
        ))
    }

    /// What became of the edits that a crash left.
    pub fn recovered(&self) -> &Report {
        &self.recovered
    }

    /// Why the journal lacks the latest edits, if it does.
    pub fn failure(&self) -> Option<&Error> {
        self.last_write.failure.as_ref()
    }

    /// Records new edits if it is time to, and otherwise asks to be woken when it will be.
    pub fn follow(&mut self, document: &Document, waker: &Waker) {
        let lags = |recorder: &Self| recorder.revision != Some(document.revision());
        if lags(self) && self.last_write.wait().is_zero() {
            self.record(document);
        }
        // After a failure too, as the author may not touch a key again before a crash.
        if lags(self) {
            waker.wake_after(self.last_write.wait());
        }
    }

    pub fn record(&mut self, document: &Document) {
        self.last_write = LastWrite::of(self.journal.record(document));
        self.revision = self.failure().is_none().then(|| document.revision());
    }

    /// See [`Journal::leave_to_others`].
    pub fn leave_to_others(&mut self, files: Vec<(Url, FileStamp)>) -> bool {
        self.journal.leave_to_others(files)
    }

    /// Forgets the unsaved edits.
    pub fn discard(mut self) {
        // A journal that cannot be removed only offers its edits again at the next start.
        self.journal.discard().ok();
    }
}

impl TextRecorder {
    /// Takes over the texts that a crash left. They must be [recorded](Self::record) again.
    pub fn open(folder: &Path, subject: Subject, document: &Url) -> (Self, Report) {
        let mut journal = Journal::new(folder, subject);
        let recovered = journal.recover_texts(document);
        (Self { journal, last_write: LastWrite::default(), document: document.clone() }, recovered)
    }

    /// Why the journal lacks the latest edits, if it does.
    pub fn failure(&self) -> Option<&Error> {
        self.last_write.failure.as_ref()
    }

    /// Notes all the unsaved texts, or that there are none.
    pub fn record<'a>(&mut self, texts: impl IntoIterator<Item = UnsavedText<'a>>) {
        self.last_write = LastWrite::of(self.journal.record_texts(&self.document, texts));
    }

    /// Whether it is time to try a failed write again. If that time is still to come, asks to be
    /// woken then.
    pub fn wants_retry(&self, waker: &Waker) -> bool {
        if self.failure().is_none() {
            return false;
        }
        let wait = self.last_write.wait();
        waker.wake_after(wait);
        wait.is_zero()
    }

    /// Follows Save As. Returns whether the name is new, so that the texts must be recorded again.
    pub fn follow_name(&mut self, document: &Url) -> bool {
        let is_new = self.document != *document;
        if is_new {
            self.document = document.clone();
        }
        is_new
    }

    /// Forgets the unsaved texts.
    pub fn discard(mut self) {
        self.journal.discard().ok();
    }
}

impl LastWrite {
    fn of(outcome: Result<()>) -> Self {
        Self { time: Some(Instant::now()), failure: outcome.err() }
    }

    /// How long it is until the next write is due.
    fn wait(&self) -> Duration {
        self.time.map_or(Duration::ZERO, |time| JOURNAL_INTERVAL.saturating_sub(time.elapsed()))
    }
}
