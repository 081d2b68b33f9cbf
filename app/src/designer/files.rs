//! The stylesheets' files: reading and saving them, following other editors, and their journal.

use std::path::Path;

use egui::Context;
use recto_design::sources::{Buffer, Sources};
use recto_engine::{Error, Result, Url};
use recto_session::TextRecorder;
use recto_xml::SaveBatch;
use recto_xml::recovery::{Report, Subject, UnsavedText};

use crate::session::{Session, waker};

#[derive(Default)]
pub struct StylesheetFiles {
    /// Whoever changes a buffer's text then calls [`StylesheetFiles::pass_on`].
    pub(super) sources: Sources,
    loaded_for: Option<LoadKey>,
    /// The session's count of changes on disk that the buffers have followed.
    disk_revision: Option<u64>,
    /// It is put to use only once the recovered texts are in their buffers.
    idle_recorder: Option<TextRecorder>,
    recorder: Option<TextRecorder>,
    recovered: Report,
}

/// All that decides which files the stylesheets consist of.
#[derive(PartialEq)]
struct LoadKey {
    document: Url,
    stages: Vec<String>,
    revision: u64,
}

impl StylesheetFiles {
    /// Reads the files of the active presentation's stylesheets, if those are new. Returns the main
    /// module if it is another than before.
    pub(super) fn load(&mut self, session: &Session) -> Option<usize> {
        let presentation = session.presentation();
        let old_main = self.sources.main();
        let key = LoadKey {
            document: session.document().url().clone(),
            stages: presentation.config.stages().cloned().collect(),
            revision: self.sources.xslt_revision(),
        };
        if self.loaded_for.as_ref() != Some(&key) {
            self.sources.gather(&key.stages, &key.document, session.loader());
            self.loaded_for = Some(key);
        }
        self.sources.link_css(presentation.page.style_sheets(), session.loader());
        let new_main = self.sources.main().filter(|&main| Some(main) != old_main);
        if new_main.is_some() {
            // Its files were not watched while no page used them.
            self.disk_revision = None;
        }
        new_main
    }

    /// Lets the pages and the journal follow a buffer's new text.
    pub(super) fn pass_on(&mut self, file: usize, session: &mut Session) -> Result<()> {
        self.record();
        let buffer = &self.sources.buffers[file];
        if !buffer.has_broken_css() {
            let edited = buffer.is_modified().then(|| buffer.bytes()).transpose()?;
            session.loader().set_draft(&buffer.url, edited);
            session.follow_stylesheet(&buffer.url);
        }
        Ok(())
    }

    /// Whether a file may have changed on disk since the last call.
    pub(super) fn take_disk_change(&mut self, session: &Session) -> bool {
        self.disk_revision.replace(session.disk_revision()) != Some(session.disk_revision())
    }

    /// Reads the journal. Returns whether it has texts for [`StylesheetFiles::restore`].
    pub(super) fn open_journal(&mut self, session: &Session, journals: &Path) -> bool {
        let document = session.document().url();
        let (recorder, report) = TextRecorder::open(journals, Subject::Stylesheets, document);
        self.idle_recorder = Some(recorder);
        self.recovered = report;
        !self.recovered.restored.is_empty()
    }

    /// Puts the journal's texts into their buffers, calling `show` with each, and starts recording.
    pub(super) fn restore(
        &mut self,
        session: &mut Session,
        mut show: impl FnMut(usize),
    ) -> Result<()> {
        let mut outcome = Ok(());
        for restored in self.recovered.restored.clone() {
            let file = self.sources.open_or_empty(&restored.url, session.loader());
            self.sources.buffers[file].set_text(restored.text);
            show(file);
            outcome = outcome.and(self.pass_on(file, session));
        }
        // Only now that every text is in its buffer may the old journal be written over.
        self.recorder = self.idle_recorder.take();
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

    /// A batch with every edited file, or else one that cannot be saved, with the cause.
    pub(super) fn stage_save(
        &mut self,
        session: &mut Session,
    ) -> Result<SaveBatch, (usize, Error)> {
        // Whatever fails here fails again below, if it matters to the save.
        self.follow_disk(session).ok();
        let mut batch = SaveBatch::default();
        let buffers = self.sources.buffers.iter_mut().enumerate();
        for (file, buffer) in buffers.filter(|(_, buffer)| buffer.is_modified()) {
            buffer.stage_save(&mut batch).map_err(|error| (file, error))?;
        }
        Ok(batch)
    }

    /// Notes that the batch was committed.
    pub(super) fn finish_save(&mut self, session: &Session) -> Result<()> {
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

    /// Ends the work on purpose: nothing is to be recovered.
    pub(super) fn close(self) {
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
    fn record(&mut self) {
        let Some(recorder) = &mut self.recorder else { return };
        let edited = self.sources.buffers.iter().filter(|buffer| buffer.is_modified());
        recorder.record(edited.map(|buffer| UnsavedText {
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
