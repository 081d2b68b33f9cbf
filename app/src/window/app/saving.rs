//! Saving, and following what other programs do to the files.

use std::path::Path;

use recto_engine::{ErrorKind, Result};
use recto_session::PresentationConfig;
use recto_session::stored::{absolute, file_name, file_name_in};

use super::{App, Screen};
use crate::window::commands::action::{Action, Destination, FileAction, PresentAction, Purpose};
use crate::window::dialogs::{Dialog, Question};
use crate::window::messages::{Banner, Notice};
use crate::window::settings::layout::Pane;

impl App {
    pub(super) fn save_as(&mut self, path: &Path, then: Option<Destination>) -> Result<()> {
        let was_draft = self.is_draft();
        let session = self.screen.session_mut()?;
        let with_extension = path.with_extension("xml");
        let path = if path.extension().is_none() && !with_extension.exists() {
            &with_extension
        } else {
            path
        };
        let path = absolute(path)?;
        let old_path = session.path().to_owned();
        session.save_as(&path)?;
        if was_draft {
            std::fs::remove_file(old_path).ok();
        }
        self.preferences.remember(&path);
        self.save_preferences();
        self.after_saving(then)
    }

    pub(super) fn save(&mut self, then: Option<Destination>) -> Result<()> {
        if let Screen::Broken(file) = &mut self.screen {
            file.save()?;
            let document = file.document.clone();
            return self.leave(then.unwrap_or(Destination::File(document)));
        }
        if self.screen.unsaved_stylesheets().is_empty() {
            return self.save_document(then);
        }
        // A stylesheet that cannot be saved keeps the document open, but not from being saved.
        let names = self.unsaved_names();
        let saved = self.screen.workbench_mut()?.save_stylesheets();
        let then = then.filter(|_| saved.is_ok());
        if self.editing()?.document().is_modified() || then.is_some() {
            self.save_document(then)?;
        }
        saved.inspect_err(|_| self.bring_up(Pane::Stylesheet))?;
        if self.session().is_some() && !self.screen.has_unsaved_edits() {
            self.messages.notify(Notice::news(format!("Saved {names}")));
            let reminder = self.reminder_of_presentations();
            self.messages.replace_banner(reminder);
        }
        Ok(())
    }

    /// The files with unsaved edits, as a list in words.
    pub(super) fn unsaved_names(&self) -> String {
        let is_modified = self.session().is_none_or(|session| session.document().is_modified());
        let document = self.screen.path().filter(|_| is_modified).map(file_name);
        document.into_iter().chain(self.screen.unsaved_stylesheets()).collect::<Vec<_>>().join(", ")
    }

    /// A layer is of use the next time only if the saved presentations name it.
    fn reminder_of_presentations(&mut self) -> Option<Banner> {
        let session = self.session().filter(|_| !self.is_draft())?;
        let saved = PresentationConfig::load_all(session.path()).unwrap_or_default();
        let current = &session.presentation().config;
        let is_named = saved.iter().any(|config| config.stages().eq(current.stages()));
        let text = format!(
            "To open {} with this stylesheet the next time, save its presentations.",
            file_name(session.path())
        );
        let is_due = !is_named && self.screen.workbench_mut().ok()?.designer_mut().take_reminder();
        is_due.then(|| Banner::news(text).offering("Save Presentations", PresentAction::Save))
    }

    fn save_document(&mut self, then: Option<Destination>) -> Result<()> {
        if self.is_draft() {
            return self.choose(Purpose::SaveAs { then });
        }
        let session = self.screen.session_mut()?;
        if !session.document().changed_on_disk().is_empty() {
            return self.check_disk();
        }
        if let Err(error) = session.save(false) {
            let banner = Banner::error(format!("{error}. Your edits are still here."));
            self.messages.open_banner(
                banner.offering("Save As…", FileAction::Choose(Purpose::SaveAs { then })),
            );
            return Ok(());
        }
        self.after_saving(then)
    }

    pub(super) fn after_saving(&mut self, then: Option<Destination>) -> Result<()> {
        let session = self.editing()?;
        self.messages.notify(Notice::news(format!("Saved {}", session.path().display())));
        self.messages.close_banner();
        then.map_or(Ok(()), |destination| self.leave(destination))
    }

    pub(super) fn check_disk(&mut self) -> Result<()> {
        let document = self.editing()?.document();
        let changed = document.changed_on_disk();
        if changed.is_empty() {
            return Ok(());
        }
        // An open dialog may hold what was typed, and is about the document as it is now.
        if self.messages.has_dialog() {
            let banner = Banner::news("Another program has changed the document.");
            self.messages.open_banner(banner.offering("Catch Up", FileAction::CheckDisk));
            return Ok(());
        }
        if document.is_modified() {
            return self.ask_about_outside_changes();
        }
        let name = file_name_in(&changed[0]);
        let reopen = FileAction::Leave(Destination::File(self.editing()?.path().to_owned()));
        if let Err(error) = self.reload() {
            let banner = Banner::error(format!(
                "The document changed on disk, and cannot be read now: {error}"
            ));
            self.messages.open_banner(match error.kind() {
                ErrorKind::Syntax => banner.offering("Mend It", reopen),
                _ => {
                    banner.offering("Save As…", FileAction::Choose(Purpose::SaveAs { then: None }))
                }
            });
            return Ok(());
        }
        self.messages
            .notify(Notice::news(format!("Reloaded, because another program changed {name}")));
        Ok(())
    }

    fn ask_about_outside_changes(&mut self) -> Result<()> {
        let session = self.editing()?;
        let changed = session.document().changed_on_disk();
        let unsaved = session.document().unsaved();
        let collides = unsaved.iter().any(|file| changed.contains(&file.url));
        let mut question = Question::new("Another program has changed the document, and you have unsaved edits. Nothing has been overwritten.")
            .answer("Decide Later", Action::CloseDialog)
            .answer(if collides { "Overwrite with Mine" } else { "Save and Keep Both" }, FileAction::Overwrite)
            .answer("Take the Version on Disk", FileAction::Revert)
            .answer("Save Mine As…", FileAction::Choose(Purpose::SaveAs { then: None }));
        for url in changed {
            let on_disk = session
                .loader()
                .bytes(&url)
                .and_then(|bytes| recto_xml::decode(&bytes, &url))
                .unwrap_or_default();
            let in_editor = session.document().text_of(&url).unwrap_or_default();
            question = question.comparing(&file_name_in(&url), &on_disk, &in_editor);
        }
        self.messages.open_dialog(Dialog::new("The document has changed on disk", question));
        Ok(())
    }

    pub(super) fn reload(&mut self) -> Result<()> {
        self.screen.workbench_mut()?.reload()?;
        self.messages.close_banner();
        Ok(())
    }
}
