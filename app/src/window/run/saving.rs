//! Saving, and following what other programs do to the files.

use std::path::Path;

use recto_engine::{ErrorKind, Result};

use crate::editor::Recipe;
use crate::editor::stored::{absolute, file_name};
use crate::window::App;
use crate::window::action::{Action, Destination, FileAction, PresentAction, Purpose};
use crate::window::app::{Panes, Screen};
use crate::window::bars::{Banner, Notice};
use crate::window::dialogs::{Dialog, Question};
use crate::window::layout::Pane;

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
        let old_path = session.path.clone();
        session.save_as(&path)?;
        if was_draft {
            std::fs::remove_file(old_path).ok();
        }
        self.preferences.remember(&path);
        self.save_preferences();
        self.after_saving(then)
    }

    pub(super) fn save(&mut self, then: Option<Destination>) -> Result<()> {
        if let Screen::Mending(file) = &mut self.screen {
            file.save()?;
            let document = file.document.clone();
            return self.leave(then.unwrap_or(Destination::File(document)));
        }
        if self.designer.unsaved().is_empty() {
            return self.save_document(then);
        }
        // A stylesheet that cannot be saved keeps the document open, but not from being saved.
        let names = self.unsaved_names();
        let saved = self.designer.save(self.screen.session_mut()?);
        let then = then.filter(|_| saved.is_ok());
        if self.editing()?.document.is_modified() || then.is_some() {
            self.save_document(then)?;
        }
        saved.inspect_err(|_| self.bring_up(Pane::Stylesheet))?;
        if self.session().is_some() && !self.has_unsaved_edits() {
            self.notice = Some(Notice::news(format!("Saved {names}")));
            self.banner = self.reminder_of_presentations();
        }
        Ok(())
    }

    /// The files with unsaved edits, as a list in words.
    pub(super) fn unsaved_names(&self) -> String {
        let is_modified = self.session().is_none_or(|session| session.document.is_modified());
        let document = self.screen.path().filter(|_| is_modified).map(file_name);
        document.into_iter().chain(self.designer.unsaved()).collect::<Vec<_>>().join(", ")
    }

    /// A layer is of use the next time only if the saved presentations name it.
    fn reminder_of_presentations(&mut self) -> Option<Banner> {
        let session = self.session().filter(|_| !self.is_draft())?;
        let saved = Recipe::load_all(&session.path).unwrap_or_default();
        let current = &session.presentation().recipe;
        let is_named = saved.iter().any(|recipe| recipe.stages().eq(current.stages()));
        let text = format!(
            "To open {} with this stylesheet the next time, save its presentations.",
            file_name(&session.path)
        );
        let is_due = !is_named && self.designer.take_reminder();
        is_due.then(|| Banner::news(text).offering("Save Presentations", PresentAction::Save))
    }

    fn save_document(&mut self, then: Option<Destination>) -> Result<()> {
        if self.is_draft() {
            return self.choose(Purpose::SaveAs { then });
        }
        let session = self.screen.session_mut()?;
        if !session.document.changed_on_disk().is_empty() {
            return self.check_disk();
        }
        if let Err(error) = session.save(false) {
            let banner = Banner::error(format!("{error}. Your edits are still here."));
            self.banner =
                Some(banner.offering("Save As…", FileAction::Choose(Purpose::SaveAs { then })));
            return Ok(());
        }
        self.after_saving(then)
    }

    pub(super) fn after_saving(&mut self, then: Option<Destination>) -> Result<()> {
        let session = self.editing()?;
        self.notice = Some(Notice::news(format!("Saved {}", session.path.display())));
        self.banner = None;
        then.map_or(Ok(()), |destination| self.leave(destination))
    }

    pub(super) fn check_disk(&mut self) -> Result<()> {
        let document = &self.editing()?.document;
        let changed = document.changed_on_disk();
        if changed.is_empty() {
            return Ok(());
        }
        // An open dialog may hold what was typed, and is about the document as it is now.
        if self.dialog.is_some() {
            let banner = Banner::news("Another program has changed the document.");
            self.banner = Some(banner.offering("Catch Up", FileAction::CheckDisk));
            return Ok(());
        }
        if document.is_modified() {
            return self.ask_about_outside_changes();
        }
        let name = recto_xml::display_name(&changed[0]);
        let reopen = FileAction::Leave(Destination::File(self.editing()?.path.clone()));
        if let Err(error) = self.reload() {
            let banner = Banner::error(format!(
                "The document changed on disk, and cannot be read now: {error}"
            ));
            self.banner = Some(match error.kind() {
                ErrorKind::Syntax => banner.offering("Mend It", reopen),
                _ => {
                    banner.offering("Save As…", FileAction::Choose(Purpose::SaveAs { then: None }))
                }
            });
            return Ok(());
        }
        self.notice = Some(Notice::news(format!(
            "Reloaded, because another program changed {}",
            file_name(Path::new(&name))
        )));
        Ok(())
    }

    fn ask_about_outside_changes(&mut self) -> Result<()> {
        let session = self.editing()?;
        let changed = session.document.changed_on_disk();
        let unsaved = session.document.unsaved();
        let collides = unsaved.iter().any(|file| changed.contains(&file.url));
        let mut question = Question::new("Another program has changed the document, and you have unsaved edits. Nothing has been overwritten.")
            .answer("Decide Later", Action::CloseDialog)
            .answer(if collides { "Overwrite with Mine" } else { "Save and Keep Both" }, FileAction::Overwrite)
            .answer("Take the Version on Disk", FileAction::Revert)
            .answer("Save Mine As…", FileAction::Choose(Purpose::SaveAs { then: None }));
        for url in changed {
            let on_disk = session
                .loader
                .bytes(&url)
                .and_then(|bytes| recto_xml::decode(&bytes, &url))
                .unwrap_or_default();
            let in_editor = session.document.text_of(&url).unwrap_or_default();
            question = question.comparing(&url, &on_disk, &in_editor);
        }
        self.dialog = Some(Dialog::new("The document has changed on disk", question));
        Ok(())
    }

    pub(super) fn reload(&mut self) -> Result<()> {
        self.screen.session_mut()?.reload()?;
        (self.panes, self.banner) = (Panes::default(), None);
        Ok(())
    }
}
