//! Opening, saving and leaving documents, without ever losing an edit unasked.

use std::path::{Path, PathBuf};

use egui::ViewportCommand;

use recto_engine::xml;
use recto_engine::{ErrorKind, Result};

use crate::designer::DesignAction;
use crate::editor::stored::{file_name, io_error};
use crate::editor::{
    DEFAULT_STYLESHEET, Opened, Recipe, Recovered, SAMPLES, Session, Template, refusal,
};
use crate::window::App;
use crate::window::action::{Action, Destination, FileAction, PresentAction, Purpose};
use crate::window::app::{Panes, Screen};
use crate::window::bars::{Banner, Notice};
use crate::window::dialogs::{Dialog, Question};
use crate::window::find::Find;
use crate::window::layout::Pane;
use crate::window::mending::BrokenFile;
use crate::window::start::StartPage;

impl App {
    pub(super) fn run_file(&mut self, action: FileAction) -> Result<()> {
        match action {
            FileAction::Leave(Destination::File(path)) if !path.is_file() => {
                self.preferences.recent.retain(|known| *known != path);
                let banner = Banner::error(format!("There is no file {}", path.display()));
                let create = FileAction::Leave(Destination::NewFile(path.clone()));
                self.banner =
                    Some(if path.exists() { banner } else { banner.offering("Create It", create) });
                Ok(())
            }
            FileAction::Leave(destination) if self.has_unsaved_edits() => {
                let question = Question::new(
                    "If you do not save, the edits since the last save will be lost.",
                )
                .answer("Save", FileAction::SaveAndLeave(destination.clone()))
                .answer("Cancel", Action::CloseDialog)
                .answer("Don’t Save", FileAction::DiscardAndLeave(destination));
                self.dialog =
                    Some(Dialog::new(format!("Save {}?", self.unsaved_names()), question));
                Ok(())
            }
            FileAction::Leave(destination) | FileAction::DiscardAndLeave(destination) => {
                self.leave(destination)
            }
            FileAction::SaveAndLeave(destination) => self.save(Some(destination)),
            FileAction::Save => self.save(None),
            FileAction::Overwrite => {
                self.screen.session_mut()?.save(true)?;
                self.after_saving(None)
            }
            FileAction::Revert => self.reload(),
            FileAction::CheckDisk => self.check_disk(),
            FileAction::Choose(purpose) => self.choose(purpose),
            FileAction::TypePath(purpose) => {
                self.has_file_dialogs = false;
                self.choose(purpose)
            }
            FileAction::Chosen(purpose, path) => self.chosen(purpose, &path),
            FileAction::Dropped(path) => self.dropped(&path),
            FileAction::OpenLink(url) if !matches!(url.scheme(), "http" | "https" | "mailto") => {
                Err(refusal(format!("Recto opens only http, https and mailto links, not {url}")))
            }
            FileAction::OpenLink(url) | FileAction::OpenSite(url) => {
                self.ctx.open_url(egui::OpenUrl::new_tab(url));
                Ok(())
            }
        }
    }

    /// Whether the document is a new one that has not been given a place yet.
    pub(super) fn is_draft(&self) -> bool {
        self.session().is_some_and(|session| session.path.starts_with(&self.folders.drafts))
    }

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

    fn save(&mut self, then: Option<Destination>) -> Result<()> {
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
    fn unsaved_names(&self) -> String {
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
            return self.ask_about_outside_changes();
        }
        if let Err(error) = session.save(false) {
            let banner = Banner::error(format!("{error}. Your edits are still here."));
            self.banner =
                Some(banner.offering("Save As…", FileAction::Choose(Purpose::SaveAs { then })));
            return Ok(());
        }
        self.after_saving(then)
    }

    fn after_saving(&mut self, then: Option<Destination>) -> Result<()> {
        let session = self.editing()?;
        self.notice = Some(Notice::news(format!("Saved {}", session.path.display())));
        self.banner = None;
        then.map_or(Ok(()), |destination| self.leave(destination))
    }

    /// Drops the document and its unsaved edits for good.
    fn leave(&mut self, destination: Destination) -> Result<()> {
        let next = match &destination {
            Destination::NewArticle => Some(Template::Article.create(&self.folders)?),
            Destination::NewBook => Some(Template::Book.create(&self.folders)?),
            Destination::Sample(index) => Some(SAMPLES[*index].unpack(&self.folders)?),
            Destination::File(path) => Some(absolute(path)?),
            Destination::NewFile(path) => Some(Template::Article.create_at(absolute(path)?)?),
            Destination::StartPage | Destination::Example | Destination::Exit => None,
        };
        let was_draft = self.is_draft();
        if let Screen::Editing(session) =
            std::mem::replace(&mut self.screen, Screen::Opening(PathBuf::new()))
        {
            if was_draft && next.as_ref() != Some(&session.path) {
                std::fs::remove_file(&session.path).ok();
            }
            session.close();
        }
        std::mem::take(&mut self.designer).close();
        (self.panes, self.find) = (Panes::default(), Find::default());
        (self.banner, self.dialog, self.published_to) = (None, None, None);
        self.screen = Screen::Start(StartPage::new(&self.folders));
        if destination == Destination::Example {
            self.screen = Screen::Example(Box::new(crate::example::Workspace::open(&self.folders)));
        }
        if destination == Destination::Exit {
            self.preferences.window_size =
                (self.ctx.viewport_rect().size() * self.ctx.zoom_factor()).into();
            self.save_preferences();
            self.is_exiting = true;
            self.ctx.send_viewport_cmd(ViewportCommand::Close);
        }
        let Some(path) = next else { return Ok(()) };
        self.screen = Screen::Opening(path.clone());
        let is_new = matches!(
            destination,
            Destination::NewArticle | Destination::NewBook | Destination::NewFile(_)
        );
        let journals = self.folders.journals.clone();
        self.in_background(
            move || (Opened::read(&path, &journals), path),
            move |app, (opened, path)| app.arrive(path, opened, is_new),
        )
    }

    fn arrive(&mut self, path: PathBuf, opened: Result<Opened>, is_new: bool) -> Result<()> {
        if !matches!(&self.screen, Screen::Opening(awaited) if *awaited == path) {
            return Ok(());
        }
        self.screen = Screen::Start(StartPage::new(&self.folders));
        if !path.starts_with(&self.folders.drafts) {
            self.preferences.remember(&path);
            self.save_preferences();
        }
        let opened = match opened {
            Err(error) if error.kind() == ErrorKind::Syntax => {
                self.screen = Screen::Mending(Box::new(BrokenFile::open(path, error)?));
                return Ok(());
            }
            other => other?,
        };
        self.banner = recovery_banner(&opened.recovered);
        let saved = Recipe::load_all(&path);
        // A path on the command line starts at the working folder, not the document's.
        let named = self.first_stylesheet.take().map(|sheet| match absolute(Path::new(&sheet)) {
            Ok(file) if file.is_file() => self.reference_between(&path, &file),
            _ => sheet,
        });
        let recipes = match (named, &saved) {
            (None, Ok(recipes)) if !recipes.is_empty() => recipes.clone(),
            (stylesheet, _) => {
                vec![Recipe::new(stylesheet.unwrap_or_else(|| DEFAULT_STYLESHEET.into()))]
            }
        };
        let mut session =
            Session::new(opened, recipes, self.preferences.mark_parameters(), &self.ctx);
        if is_new {
            // The placeholder title is selected, so that typing replaces it.
            let title =
                recto_engine::author::Query { text: "Untitled".into(), ..Default::default() };
            recto_engine::author::find(session.tree(), &title)
                .into_iter()
                .for_each(|found| session.select(found));
        }
        let recovered = self.designer.recover(&mut session, &self.folders.journals);
        self.screen = Screen::Editing(Box::new(session));
        self.focus_page();
        if let names @ [_, ..] = &self.designer.unsaved()[..] {
            let text = format!("Your unsaved edits to {} have been recovered.", names.join(", "));
            match &mut self.banner {
                Some(banner) => banner.text += &format!(" {text}"),
                None => {
                    self.banner =
                        Some(Banner::news(text).offering("Show Them", DesignAction::FocusText))
                }
            }
        }
        saved.and(recovered)
    }

    fn check_disk(&mut self) -> Result<()> {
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
        let name = xml::display_name(&changed[0]);
        let reopen = FileAction::Leave(Destination::File(self.editing()?.path.clone()));
        if let Err(error) = self.reload() {
            let banner = Banner::error(format!(
                "The document changed on disk, and cannot be read now: {error}"
            ));
            let is_mendable = error.kind() == ErrorKind::Syntax;
            self.banner =
                Some(if is_mendable { banner.offering("Mend It", reopen) } else { banner });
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
        let mut question = Question::new("Another program has changed the document, and you have unsaved edits. Nothing has been overwritten.")
            .answer("Decide Later", Action::CloseDialog)
            .answer("Overwrite with Mine", FileAction::Overwrite)
            .answer("Take the Version on Disk", FileAction::Revert)
            .answer("Save Mine As…", FileAction::Choose(Purpose::SaveAs { then: None }));
        for url in session.document.changed_on_disk() {
            let on_disk = session
                .loader
                .bytes(&url)
                .and_then(|bytes| xml::decode(&bytes, &url))
                .unwrap_or_default();
            let in_editor = session.document.text_of(&url).unwrap_or_default();
            question = question.comparing(&url, &on_disk, &in_editor);
        }
        self.dialog = Some(Dialog::new("The document has changed on disk", question));
        Ok(())
    }

    fn reload(&mut self) -> Result<()> {
        self.screen.session_mut()?.reload()?;
        (self.panes, self.banner) = (Panes::default(), None);
        Ok(())
    }
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|error| io_error("find", path, &error))
}

fn recovery_banner(recovered: &Recovered) -> Option<Banner> {
    match recovered {
        Recovered::Nothing => None,
        Recovered::Edits => {
            let text =
                "Recto did not close properly last time. Your unsaved edits have been recovered.";
            Some(Banner::news(text).offering("Discard Them", FileAction::Revert))
        }
        Recovered::Beside(files) => {
            let names = files.iter().map(|file| file_name(file)).collect::<Vec<_>>().join(", ");
            Some(Banner::news(format!(
                "Unsaved edits were recovered, but the document has changed since. They are beside it, in {names}."
            )))
        }
    }
}
