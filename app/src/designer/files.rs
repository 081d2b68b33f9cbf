//! The designer's dealings with the disk: saving, following other editors, and the journal.

use std::path::Path;

use recto_design::sources::{Buffer, Place};
use recto_engine::Result;
use recto_xml::Journal;

use super::Designer;
use crate::session::Session;

impl Designer {
    /// Starts the journal of unsaved stylesheet text, and takes up what a crash left in it.
    pub fn recover(&mut self, session: &mut Session, journals: &Path) -> Result<()> {
        let mut name = session.document().url().clone();
        name.set_fragment(Some("stylesheets"));
        let mut journal = Journal::open(journals, &name)?;
        let drafts = journal.recover_drafts(session.loader())?;
        if !drafts.is_empty() {
            self.gather(session);
        }
        let mut files = Vec::new();
        for draft in drafts {
            let file = self.sources.open_or_empty(&draft.url, session.loader());
            self.sources.buffers[file].set_text(draft.text);
            self.sources.buffers[file].is_in_conflict = draft.is_outdated;
            files.push(file);
        }
        self.journal = Some(journal);
        for file in files {
            self.stylesheet.leave_for(Some(Place::start_of(file)));
            self.pass_on(file, session)?;
        }
        Ok(())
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

    /// Saves every edited file that can be. The text's caret goes to one that could not.
    pub fn save(&mut self, session: &Session) -> Result<()> {
        let mut outcome = Ok(());
        let buffers = self.sources.buffers.iter_mut().enumerate();
        for (file, buffer) in buffers.filter(|(_, buffer)| buffer.is_modified()) {
            match buffer.save() {
                Ok(()) => session.loader().set_draft(&buffer.url, None),
                Err(error) => {
                    self.stylesheet.return_to(file);
                    outcome = Err(error);
                }
            }
        }
        outcome.and(self.record())
    }

    /// True the first time, so that a reminder after saving comes only once.
    pub fn take_reminder(&mut self) -> bool {
        !std::mem::replace(&mut self.was_reminded, true)
    }

    /// Ends the work on purpose: nothing is to be recovered.
    pub fn close(mut self) {
        if let Some(journal) = &mut self.journal {
            journal.discard().ok();
        }
    }

    /// Takes up what other editors have saved. The pages follow such files by themselves.
    pub(super) fn follow_disk(&mut self, session: &mut Session) -> Result<()> {
        let mut outcome = Ok(());
        for buffer in self.sources.buffers.iter_mut().filter(|buffer| !buffer.is_installed) {
            outcome = outcome.and(buffer.follow_disk());
            if !buffer.is_modified() {
                session.loader().set_draft(&buffer.url, None);
            }
        }
        outcome
    }

    /// Notes the unsaved text. A journal that fails says so once, and is given up.
    pub(super) fn record(&mut self) -> Result<()> {
        let Some(journal) = &mut self.journal else { return Ok(()) };
        let edited = self.sources.buffers.iter().filter(|buffer| buffer.is_modified());
        let drafts = edited.map(|buffer| (&buffer.url, buffer.saved_bytes(), buffer.text()));
        journal.record_drafts(drafts).inspect_err(|_| self.journal = None)
    }
}
