//! The designer's dealings with the disk: saving, following other editors, and the journal.

use std::path::Path;

use egui::Context;
use recto_design::sources::{Buffer, Place};
use recto_engine::{Error, Result, Url};
use recto_session::DraftRecorder;
use recto_xml::SaveBatch;
use recto_xml::recovery::{Draft, Report, Subject};

use super::Designer;
use crate::session::{Session, waker};

impl Designer {
    /// Starts the journal of unsaved stylesheet text, and takes up what a crash left in it.
    pub fn recover(&mut self, session: &mut Session, journals: &Path) -> Result<()> {
        let document = session.document().url();
        let (recorder, report) = DraftRecorder::open(journals, Subject::Stylesheets, document);
        if !report.restored.is_empty() {
            self.gather(session);
        }
        let mut outcome = Ok(());
        for restored in &report.restored {
            let file = self.sources.open_or_empty(&restored.url, session.loader());
            self.sources.buffers[file].set_text(restored.text.clone());
            self.stylesheet.leave_for(Some(Place::start_of(file)));
            outcome = outcome.and(self.pass_on(file, session));
        }
        self.recovered = report;
        // Only now that every text is in its buffer may the old journal be written over.
        self.recorder = Some(recorder);
        self.record();
        outcome
    }

    /// What became of the stylesheet text that a crash left.
    pub fn recovered(&self) -> &Report {
        &self.recovered
    }

    /// Why the latest edits would not survive a crash, if they would not.
    pub fn journal_failure(&self) -> Option<&Error> {
        self.recorder.as_ref()?.failure()
    }

    /// The names of the files with unsaved edits.
    pub fn unsaved(&self) -> Vec<String> {
        self.sources
            .buffers
            .iter()
            .filter(|buffer| buffer.is_modified())
            .map(Buffer::name)
            .collect()
    }

    /// A batch with every edited file, or else one that cannot be saved, with the cause. The text's
    /// caret goes to that.
    pub fn stage_save(&mut self, session: &mut Session) -> Result<SaveBatch, (Url, Error)> {
        // Whatever fails here fails again below, if it matters to the save.
        self.follow_disk(session).ok();
        let mut batch = SaveBatch::default();
        let buffers = self.sources.buffers.iter_mut().enumerate();
        for (file, buffer) in buffers.filter(|(_, buffer)| buffer.is_modified()) {
            if let Err(error) = buffer.stage_save(&mut batch) {
                self.stylesheet.return_to(file);
                return Err((buffer.url.clone(), error));
            }
        }
        Ok(batch)
    }

    /// Notes that the batch was committed.
    pub fn finish_save(&mut self, session: &Session) -> Result<()> {
        for buffer in self.sources.buffers.iter_mut().filter(|buffer| buffer.is_modified()) {
            buffer.finish_save()?;
            session.loader().set_draft(&buffer.url, None);
        }
        self.record();
        Ok(())
    }

    /// What saving would write to one of the files.
    pub fn bytes_of(&self, url: &Url) -> Option<Result<Vec<u8>>> {
        self.sources.buffers.iter().find(|buffer| buffer.url == *url).map(Buffer::bytes)
    }

    /// True the first time, so that a reminder after saving comes only once.
    pub fn take_reminder(&mut self) -> bool {
        !std::mem::replace(&mut self.was_reminded, true)
    }

    /// Ends the work on purpose: nothing is to be recovered.
    pub fn close(self) {
        if let Some(recorder) = self.recorder {
            recorder.discard();
        }
    }

    /// Takes up what other editors have saved. The pages follow such files by themselves.
    pub(super) fn follow_disk(&mut self, session: &mut Session) -> Result<()> {
        let mut outcome = Ok(());
        for file in 0..self.sources.buffers.len() {
            let buffer = &mut self.sources.buffers[file];
            if buffer.is_installed {
                continue;
            }
            let revision = buffer.revision;
            outcome = outcome.and(buffer.follow_disk());
            if !buffer.is_modified() {
                session.loader().set_draft(&buffer.url, None);
            } else if buffer.revision != revision {
                // The merged text is in no file, so the pages cannot find it by themselves.
                outcome = outcome.and(self.pass_on(file, session));
            }
        }
        self.record();
        outcome
    }

    /// Notes the unsaved text in the journal.
    pub(super) fn record(&mut self) {
        let Some(recorder) = &mut self.recorder else { return };
        let edited = self.sources.buffers.iter().filter(|buffer| buffer.is_modified());
        recorder.record(edited.map(|buffer| Draft {
            url: &buffer.url,
            saved: buffer.saved_bytes(),
            text: buffer.text(),
        }));
    }

    /// Writes the journal again after a failure, or when the document has got a new name.
    pub(super) fn keep_journal_current(&mut self, session: &Session, ctx: &Context) {
        if let Some(recorder) = &mut self.recorder
            && (recorder.follow_name(session.document().url()) || recorder.wants_retry(&waker(ctx)))
        {
            self.record();
        }
    }
}
