//! Telling the author what other programs have done to the files, and asking where that is needed.

use recto_engine::{Result, Url};
use recto_xml::{DiskReport, Side};

use super::save::SaveHandler;
use crate::window::commands::action::AfterChoice;
use crate::window::dialogs::disk;
use crate::window::messages::file_names::names_from;
use crate::window::messages::{Banner, Notice};

impl SaveHandler<'_> {
    /// Takes in what has changed on disk, and says what that was.
    pub fn follow_disk(&mut self) -> Result<()> {
        let session = self.screen.session_mut()?;
        let DiskReport { reloaded, merged, dropped, overridden, .. } =
            session.follow_disk().clone();
        let sentence = |files: &[Url], words: fn(String) -> String| {
            (!files.is_empty()).then(|| words(names_from(session.document().url(), files)))
        };
        if let Some(text) = sentence(&reloaded, |names| format!("Another program changed {names}"))
        {
            self.messages.notify(Notice::info(format!("{text}, which Recto has read again")));
        }
        // The next key would clear a notice, and these concern the author's own text.
        let lasting = [
            sentence(&merged, |names| {
                format!("Another program changed {names}. Its changes are merged with your edits.")
            }),
            sentence(&dropped, |names| {
                format!("The document no longer includes {names}. Your edits there will be saved.")
            }),
            sentence(&overridden, |names| {
                format!("This step also took back what another program had changed in {names}.")
            }),
        ];
        let lasting: Vec<String> = lasting.into_iter().flatten().collect();
        if !lasting.is_empty() {
            self.messages.open_banner(Banner::info(lasting.join(" ")));
        }
        Ok(())
    }

    /// Looks at the disk, and asks about what is unsettled. Says whether it had to ask.
    pub fn ask_about_disk(&mut self, then: AfterChoice) -> Result<bool> {
        self.follow_disk()?;
        let dialog = disk::question(self.screen.session()?, then);
        Ok(dialog.map(|dialog| self.messages.open_dialog(dialog)).is_some())
    }

    pub fn resolve(&mut self, sides: &[Vec<Side>], then: AfterChoice) -> Result<()> {
        self.screen.session_mut()?.resolve(sides)?;
        self.go_on(then)
    }

    pub fn keep_texts(&mut self, files: &[Url], then: AfterChoice) -> Result<()> {
        self.screen.session_mut()?.keep_texts(files)?;
        self.go_on(then)
    }

    pub fn revert_files(&mut self, files: &[Url], then: AfterChoice) -> Result<()> {
        self.screen.session_mut()?.revert(files)?;
        self.go_on(then)
    }

    /// Takes back all unsaved edits, as one undo step.
    pub fn revert(&mut self) -> Result<()> {
        self.messages.close_banner();
        self.revert_files(&self.screen.session()?.document().modified_files(), AfterChoice::Edit)
    }

    fn go_on(&mut self, then: AfterChoice) -> Result<()> {
        match then {
            AfterChoice::Edit => self.follow_disk(),
            AfterChoice::Save(then) => self.save(then),
        }
    }
}
