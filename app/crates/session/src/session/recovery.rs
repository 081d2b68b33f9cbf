//! The edits that came back from a crash, and whether the journal is keeping up now.

use recto_engine::{Error, Result};
use recto_xml::recovery::{Report, discard_restored};

use super::Session;
use crate::presenting::view::ResultView;

impl<V: ResultView> Session<V> {
    /// What became of the edits that a crash left.
    pub fn recovered(&self) -> &Report {
        self.recorder.recovered()
    }

    /// Takes the recovered edits out again, as one undo step, and keeps all that was typed since.
    /// Returns how many of them stay because newer text depends on them.
    pub fn discard_recovered(&mut self) -> Result<usize> {
        let restored = self.recovered().restored.clone();
        self.replacing_texts(|document| discard_restored(document, &restored))
    }

    /// Writes the journal if that is due. A session that is polled does so by itself.
    pub fn follow_journal(&mut self) {
        self.recorder.follow(&self.document, &self.waker);
    }

    /// Why the latest edits would not survive a crash, if they would not.
    pub fn journal_failure(&self) -> Option<&Error> {
        self.recorder.failure()
    }
}
