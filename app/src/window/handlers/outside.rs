//! Telling the author what other programs have done to the files, and asking where that is needed.

use egui::Ui;
use recto_engine::{Result, Url};
use recto_xml::{DiskReport, Side};

use super::App;
use crate::window::commands::action::{AfterChoice, Queue};
use crate::window::dialogs::disk;
use crate::window::file_names::names_from;
use crate::window::messages::{Banner, Notice};

impl App {
    /// Takes in what has changed on disk, and says what that was.
    pub(super) fn follow_disk(&mut self) -> Result<()> {
        let session = self.screen.session_mut()?;
        let DiskReport { reloaded, merged, dropped, overridden, .. } =
            session.follow_disk().clone();
        let sentence = |files: &[Url], words: fn(String) -> String| {
            (!files.is_empty()).then(|| words(names_from(session.document().url(), files)))
        };
        if let Some(text) = sentence(&reloaded, |names| format!("Another program changed {names}"))
        {
            self.messages.notify(Notice::news(format!("{text}, which Recto has read again")));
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
            self.messages.open_banner(Banner::news(lasting.join(" ")));
        }
        Ok(())
    }

    /// Shows what is unsettled, for as long as it is. A dialog that opened by itself would catch
    /// the keys of an author who is typing.
    pub(super) fn warn_of_unsettled_files(&self, ui: &mut Ui, queue: &mut Queue) {
        if let Some(banner) = self.session().and_then(disk::banner) {
            banner.show_as("unsettled files", None, ui, queue);
        }
    }

    /// Looks at the disk, and asks about what is unsettled. Says whether it had to ask.
    pub(super) fn ask_about_disk(&mut self, then: AfterChoice) -> Result<bool> {
        self.follow_disk()?;
        let dialog = disk::question(self.editing()?, then);
        Ok(dialog.map(|dialog| self.messages.open_dialog(dialog)).is_some())
    }

    pub(super) fn resolve(&mut self, sides: &[Vec<Side>], then: AfterChoice) -> Result<()> {
        self.screen.session_mut()?.resolve(sides)?;
        self.go_on(then)
    }

    pub(super) fn keep_texts(&mut self, files: &[Url], then: AfterChoice) -> Result<()> {
        self.screen.session_mut()?.keep_texts(files)?;
        self.go_on(then)
    }

    pub(super) fn revert_files(&mut self, files: &[Url], then: AfterChoice) -> Result<()> {
        self.screen.session_mut()?.revert(files)?;
        self.go_on(then)
    }

    /// Takes back all unsaved edits, as one undo step.
    pub(super) fn revert(&mut self) -> Result<()> {
        self.messages.close_banner();
        self.revert_files(&self.editing()?.document().modified_files(), AfterChoice::Edit)
    }

    fn go_on(&mut self, then: AfterChoice) -> Result<()> {
        match then {
            AfterChoice::Edit => self.follow_disk(),
            AfterChoice::Save(then) => self.save(then),
        }
    }
}
