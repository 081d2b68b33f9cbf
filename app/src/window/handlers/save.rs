//! Saving, in place or under another name.

use std::path::Path;

use recto_engine::{Error, Result, Url};
use recto_session::stored::Folders;
use recto_session::stored::{absolute, file_name};
use recto_session::{PresentationConfig, refusal, summary};
use recto_xml::{IncludedFiles, SaveAsPlan, SaveBatch};

use super::design::bring_up;
use crate::window::commands::action::Queue;
use crate::window::commands::action::{
    AfterChoice, Destination, FileAction, PathPurpose, PresentAction,
};
use crate::window::dialogs::save_as;
use crate::window::messages::Messages;
use crate::window::messages::file_names::names_from;
use crate::window::messages::{Banner, Notice};
use crate::window::routing::Keyboard;
use crate::window::screens::Screen;
use crate::window::settings::UserSettings;
use crate::window::settings::layout::Pane;

pub struct SaveHandler<'a> {
    pub folders: &'a Folders,
    pub settings: &'a mut UserSettings,
    pub screen: &'a mut Screen,
    pub messages: &'a mut Messages,
    pub keyboard: &'a mut Keyboard,
    pub next: &'a mut Queue,
}

impl SaveHandler<'_> {
    /// Saves at a path that was just chosen, after asking about included files if there are any.
    pub fn prepare_save_as(&mut self, path: &Path, then: Option<Destination>) -> Result<()> {
        let with_extension = path.with_extension("xml");
        let lacks_extension = path.extension().is_none() && !with_extension.exists();
        let path = absolute(if lacks_extension { &with_extension } else { path })?;
        let is_draft = self.screen.is_draft(self.folders);
        let session = self.screen.session_mut()?;
        // Writing over the document's own file is a save, with the same care for outside changes.
        if !is_draft
            && path
                .canonicalize()
                .is_ok_and(|real| session.path().canonicalize().is_ok_and(|own| own == real))
        {
            return self.save(then);
        }
        let plans = save_as::WAYS.map(|(included, _)| session.plan_save_as(&path, included));
        let plans: Vec<SaveAsPlan> = plans.into_iter().collect::<Result<_>>()?;
        if plans[0].copies.len() == 1 && plans[0].shared.is_empty() {
            return self.save_as(&path, IncludedFiles::CopyEdited, then);
        }
        self.messages.open_dialog(save_as::included_files(path, &plans, then));
        Ok(())
    }

    pub fn save_as(
        &mut self,
        path: &Path,
        included: IncludedFiles,
        then: Option<Destination>,
    ) -> Result<()> {
        let was_draft = self.screen.is_draft(self.folders);
        // A new document's first save is the one for its stylesheets too. One that cannot be
        // saved must not block this way out, and stays unsaved.
        let workbench = self.screen.workbench_mut()?;
        let batch = was_draft.then(|| workbench.stage_stylesheets().ok()).flatten();
        let has_stylesheets = batch.is_some();
        let session = self.screen.session_mut()?;
        let old_path = session.path().to_owned();
        let plan = SaveAsPlan {
            makes_images_relative: was_draft,
            ..session.plan_save_as(path, included)?
        };
        let written = session.save_as(&plan, batch.unwrap_or_default())?;
        if has_stylesheets {
            self.screen.workbench_mut()?.finish_saving_stylesheets()?;
        }
        if was_draft && old_path != path {
            std::fs::remove_file(old_path).ok();
        }
        self.settings.preferences.remember(path);
        self.messages.warn_if_failed(self.settings.save());
        self.after_saving(&written, then)
    }

    /// Writes every edited file, of the document and of its stylesheets, or none.
    pub fn save(&mut self, then: Option<Destination>) -> Result<()> {
        if let Screen::Broken(file) = self.screen {
            let document = file.document.clone();
            let copy = FileAction::Choose(PathPurpose::Copy(recto_xml::file_url(&file.path)?));
            return match file.save() {
                Ok(()) => {
                    // The mended file is read again. All is saved, so this discards nothing.
                    let reopen = FileAction::DiscardAndLeave(Destination::File(document));
                    self.next.push(then.map_or(reopen, FileAction::Leave));
                    Ok(())
                }
                Err(error) => self.report_failed_save(&error, "Save a Copy…", copy),
            };
        }
        let has_stylesheets = !self.screen.unsaved_stylesheets().is_empty();
        let is_modified = self.screen.session()?.document().is_modified();
        if self.screen.is_draft(self.folders) && (is_modified || !has_stylesheets || then.is_some())
        {
            self.next.push(FileAction::Choose(PathPurpose::SaveAs { then }));
            return Ok(());
        }
        if self.ask_about_disk(AfterChoice::Save(then.clone()))? {
            return Ok(());
        }
        let batch = match self.screen.workbench_mut()?.stage_stylesheets() {
            Ok(batch) => batch,
            Err((file, error)) => {
                bring_up(Pane::Stylesheet, &mut self.settings.preferences, self.keyboard);
                let (label, way_out) = match is_modified {
                    true => ("Save Only the Document", FileAction::SaveDocumentOnly),
                    false => ("Save a Copy…", FileAction::Choose(PathPurpose::Copy(file))),
                };
                return self.report_failed_save(&error, label, way_out);
            }
        };
        let written = match self.screen.session_mut()?.save(batch) {
            Ok(written) => written,
            Err(error) => {
                let save_as = FileAction::Choose(PathPurpose::SaveAs { then });
                return self.report_failed_save(&error, "Save As…", save_as);
            }
        };
        self.screen.workbench_mut()?.finish_saving_stylesheets()?;
        self.after_saving(&written, then)?;
        if let Some(reminder) = has_stylesheets.then(|| self.reminder_of_presentations()).flatten()
        {
            self.messages.open_banner(reminder);
        }
        Ok(())
    }

    pub fn save_document_only(&mut self) -> Result<()> {
        let written = self.screen.session_mut()?.save(SaveBatch::default())?;
        self.after_saving(&written, None)
    }

    /// Writes the unsaved text of a stylesheet file, or of the file that is being mended, to `path`.
    pub fn save_copy(&mut self, file: &Url, path: &Path) -> Result<()> {
        let bytes = match &*self.screen {
            Screen::Broken(file) => Some(Ok(file.bytes())),
            screen => screen.designer().and_then(|designer| designer.files().bytes_of(file)),
        };
        recto_xml::write_file(
            path,
            &bytes.ok_or_else(|| refusal("That file is no longer open"))??,
        )?;
        self.messages.notify(Notice::info(format!("Saved a copy as {}", path.display())));
        Ok(())
    }

    /// A layer is of use the next time only if the saved presentations name it.
    fn reminder_of_presentations(&mut self) -> Option<Banner> {
        let session = self.screen.session().ok().filter(|_| !self.screen.is_draft(self.folders))?;
        let mut saved = PresentationConfig::load_all(session.path()).unwrap_or_default();
        saved.extend(session.project().presentations(session.path()));
        let current = &session.presentation().config;
        let is_named = saved.iter().any(|config| config.stages().eq(current.stages()));
        let text = format!(
            "To open {} with this stylesheet the next time, save its presentations.",
            file_name(session.path())
        );
        let is_due = !is_named && self.screen.workbench_mut().ok()?.designer_mut().take_reminder();
        is_due.then(|| Banner::info(text).with_button("Save Presentations", PresentAction::Save))
    }

    fn report_failed_save(
        &mut self,
        error: &Error,
        label: &'static str,
        way_out: FileAction,
    ) -> Result<()> {
        log::warn!("nothing was saved: {}", summary(error));
        let banner =
            Banner::error(format!("{error}. Nothing was saved, and your edits are still here."));
        self.messages.open_banner(banner.with_button(label, way_out));
        Ok(())
    }

    fn after_saving(&mut self, written: &[Url], then: Option<Destination>) -> Result<()> {
        log::info!("saved {:?}", Vec::from_iter(written.iter().map(Url::as_str)));
        let text = match written {
            [] => "Everything is saved".into(),
            _ => format!("Saved {}", names_from(self.screen.session()?.document().url(), written)),
        };
        self.messages.notify(Notice::info(text));
        self.messages.close_banner();
        if let Some(destination) = then {
            // This asks again if a stylesheet is still unsaved.
            self.next.push(FileAction::Leave(destination));
        }
        Ok(())
    }
}
