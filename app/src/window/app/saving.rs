//! Saving, in place or under another name.

use std::path::Path;

use recto_engine::{Result, Url};
use recto_session::PresentationConfig;
use recto_session::stored::{absolute, file_name};
use recto_xml::{IncludedFiles, SaveAsPlan, SaveBatch};

use super::{App, Screen};
use crate::window::commands::action::{
    AfterChoice, Destination, FileAction, PresentAction, Purpose,
};
use crate::window::dialogs::save_as;
use crate::window::file_names::names_from;
use crate::window::messages::{Banner, Notice};
use crate::window::settings::layout::Pane;

impl App {
    /// Saves at a path that was just chosen, after asking about included files if there are any.
    pub(super) fn prepare_save_as(&mut self, path: &Path, then: Option<Destination>) -> Result<()> {
        let with_extension = path.with_extension("xml");
        let lacks_extension = path.extension().is_none() && !with_extension.exists();
        let path = absolute(if lacks_extension { &with_extension } else { path })?;
        let is_draft = self.is_draft();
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

    pub(super) fn save_as(
        &mut self,
        path: &Path,
        included: IncludedFiles,
        then: Option<Destination>,
    ) -> Result<()> {
        let was_draft = self.is_draft();
        let session = self.screen.session_mut()?;
        let old_path = session.path().to_owned();
        let plan = SaveAsPlan {
            makes_images_relative: was_draft,
            ..session.plan_save_as(path, included)?
        };
        let written = session.save_as(&plan, SaveBatch::default())?;
        if was_draft && old_path != path {
            std::fs::remove_file(old_path).ok();
        }
        self.preferences.remember(path);
        self.save_preferences();
        self.after_saving(&written, then)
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
        let Some(document) = self.session().map(|session| session.document()) else {
            return self.screen.path().map(file_name).unwrap_or_default();
        };
        let own = names_from(document.url(), &document.modified_files());
        let own = (!own.is_empty()).then_some(own);
        own.into_iter().chain(self.screen.unsaved_stylesheets()).collect::<Vec<_>>().join(", ")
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
        if self.ask_about_disk(AfterChoice::Save(then.clone()))? {
            return Ok(());
        }
        match self.screen.session_mut()?.save(SaveBatch::default()) {
            Ok(written) => self.after_saving(&written, then),
            Err(error) => {
                let banner = Banner::error(format!("{error}. Your edits are still here."));
                let save_as = FileAction::Choose(Purpose::SaveAs { then });
                self.messages.open_banner(banner.offering("Save As…", save_as));
                Ok(())
            }
        }
    }

    fn after_saving(&mut self, written: &[Url], then: Option<Destination>) -> Result<()> {
        let text = match written {
            [] => "Everything is saved".into(),
            _ => format!("Saved {}", names_from(self.editing()?.document().url(), written)),
        };
        self.messages.notify(Notice::news(text));
        self.messages.close_banner();
        then.map_or(Ok(()), |destination| self.leave(destination))
    }
}
