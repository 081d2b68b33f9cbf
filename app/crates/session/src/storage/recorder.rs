//! Keeps the recovery journal a moment behind the document.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use recto_engine::{Error, Result};
use recto_xml::{Document, Journal, Loader, Recovery};
use url::Url;

use crate::Recovered;
use crate::support::waker::Waker;

/// The longest that an edit waits to be written to the journal.
const JOURNAL_INTERVAL: Duration = Duration::from_millis(400);

pub struct Recorder {
    folder: PathBuf,
    /// An error here leaves the document editable, but with no recovery.
    journal: Result<Journal>,
    /// The revision of the document that the journal has.
    revision: u64,
    due: Instant,
    pub recovered: Recovered,
}

impl Recorder {
    pub fn new(folder: PathBuf, document: &Url) -> Self {
        Self {
            journal: Journal::open(&folder, document),
            folder,
            revision: 0,
            due: Instant::now(),
            recovered: Recovered::Nothing,
        }
    }

    /// Why edits are not being recorded, if they are not.
    pub fn failure(&self) -> Option<&Error> {
        self.journal.as_ref().err()
    }

    /// Takes up what an earlier run left in the journal.
    pub fn recover(&mut self, loader: &Loader) -> Recovery {
        let Ok(journal) = &mut self.journal else { return Recovery::Nothing };
        journal.recover(loader).unwrap_or_else(|error| {
            self.journal = Err(error);
            Recovery::Nothing
        })
    }

    /// Records new edits if it is time to, and otherwise asks to be woken when it will be.
    pub fn follow(&mut self, document: &Document, waker: &Waker) {
        if self.revision != document.revision() {
            match self.due.checked_duration_since(Instant::now()) {
                Some(wait) => waker.wake_after(wait),
                None => self.record(document),
            }
        }
    }

    pub fn record(&mut self, document: &Document) {
        self.revision = document.revision();
        self.due = Instant::now() + JOURNAL_INTERVAL;
        if let Ok(journal) = &mut self.journal
            && let Err(error) = journal.record(document)
        {
            self.journal = Err(error);
        }
    }

    /// Starts an empty journal for a document that has been saved under a new name.
    pub fn move_to(&mut self, document: &Url) {
        self.discard();
        *self = Self::new(std::mem::take(&mut self.folder), document);
        self.discard();
    }

    pub fn discard(&mut self) {
        if let Ok(journal) = &mut self.journal {
            // A journal that cannot be removed only offers its edits again at the next start.
            journal.discard().ok();
        }
    }
}
