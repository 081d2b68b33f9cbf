//! Opening and leaving documents, without ever losing an edit unasked.

use std::path::{Path, PathBuf};

use egui::ViewportCommand;
use recto_author::{Query, Selection};
use recto_engine::{ErrorKind, Result};
use recto_session::stored::absolute;
use recto_session::{
    Bookmark, DEFAULT_STYLESHEET, Opened, PresentationConfig, PresentationsFile, SAMPLES, Template,
    refusal,
};

use super::{App, Screen};
use crate::session::{Session, waker};
use crate::window::commands::action::{Action, AfterChoice, Destination, FileAction};
use crate::window::dialogs::{Dialog, Question};
use crate::window::messages::Banner;
use crate::window::screens::broken_file::BrokenFile;
use crate::window::screens::start::StartPage;
use crate::window::workbench::{Workbench, reveal_selection};

impl App {
    pub(super) fn run_file(&mut self, action: FileAction) -> Result<()> {
        match action {
            FileAction::Leave(Destination::File(path)) if !path.is_file() => {
                self.preferences.recent.retain(|known| *known != path);
                let banner = Banner::error(format!("There is no file {}", path.display()));
                let create = FileAction::Leave(Destination::NewFile(path.clone()));
                self.messages.open_banner(if path.exists() {
                    banner
                } else {
                    banner.offering("Create It", create)
                });
                Ok(())
            }
            FileAction::Leave(destination) if !self.keep_example() => {
                self.ask_about_unkept_example(destination)
            }
            FileAction::Leave(destination) if self.screen.has_unsaved_edits() => {
                let question = Question::new(
                    "If you do not save, the edits since the last save will be lost.",
                )
                .answer("Save", FileAction::SaveAndLeave(destination.clone()))
                .answer("Cancel", Action::CloseDialog)
                .answer("Don’t Save", FileAction::DiscardAndLeave(destination));
                self.messages
                    .open_dialog(Dialog::new(format!("Save {}?", self.unsaved_names()), question));
                Ok(())
            }
            FileAction::Leave(destination) | FileAction::DiscardAndLeave(destination) => {
                self.leave(destination)
            }
            FileAction::SaveAndLeave(destination) => self.save(Some(destination)),
            FileAction::Save => self.save(None),
            FileAction::SaveDocumentOnly => self.save_document_only(),
            FileAction::SaveAs(path, included, then) => self.save_as(&path, included, then),
            FileAction::Revert => self.revert(),
            FileAction::FollowDisk => self.follow_disk(),
            FileAction::Settle => self.ask_about_disk(AfterChoice::Edit).map(drop),
            FileAction::Resolve(sides, then) => self.resolve(&sides, then),
            FileAction::KeepTexts(files, then) => self.keep_texts(&files, then),
            FileAction::RevertFiles(files, then) => self.revert_files(&files, then),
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
            FileAction::PublishAnyway(folder) => self.publish(folder),
            FileAction::OpenLink(url) | FileAction::OpenSite(url) => {
                self.ctx.open_url(egui::OpenUrl::new_tab(url));
                Ok(())
            }
        }
    }

    /// Whether the document is a new one that has not been given a place yet.
    pub(super) fn is_draft(&self) -> bool {
        self.session().is_some_and(|session| session.path().starts_with(&self.folders.drafts))
    }

    /// Drops the document and its unsaved edits for good.
    pub(super) fn leave(&mut self, destination: Destination) -> Result<()> {
        let next = match &destination {
            Destination::NewArticle => Some(Template::Article.create(&self.folders)?),
            Destination::NewBook => Some(Template::Book.create(&self.folders)?),
            Destination::Sample(index) => Some(SAMPLES[*index].unpack(&self.folders)?),
            Destination::File(path) => Some(absolute(path)?),
            Destination::NewFile(path) => Some(Template::Article.create_at(absolute(path)?)?),
            Destination::StartPage | Destination::Example | Destination::Exit => None,
        };
        let was_draft = self.is_draft();
        match std::mem::replace(&mut self.screen, Screen::Opening(PathBuf::new())) {
            Screen::Editing(workbench) => {
                let session = workbench.session();
                if was_draft && next.as_deref() != Some(session.path()) {
                    std::fs::remove_file(session.path()).ok();
                }
                let place = Bookmark::of(session.tree(), session.selection().focus);
                self.preferences.remember_place(session.path(), place);
                self.save_preferences();
                workbench.close();
                self.messages.unpin_all();
            }
            Screen::Broken(file) => file.close(),
            _ => {}
        }
        self.messages.close_banner();
        self.messages.close_dialog();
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
        let configs = self.first_configs(&path, PresentationConfig::load_all(&path).ok());
        self.background.spawn(
            move || (Opened::read(&path, &journals, &configs), path),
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
                let file = BrokenFile::open(path, error, &self.folders.journals)?;
                self.screen = Screen::Broken(Box::new(file));
                return Ok(());
            }
            other => other?,
        };
        self.messages.close_banner();
        let mut presentations_file = PresentationsFile::of(&path);
        let saved = presentations_file.read().inspect_err(|error| {
            self.messages.pin(Banner::error(format!("The presentations were not read: {error}")));
        });
        let configs = self.first_configs(&path, saved.ok());
        self.first_stylesheet = None;
        let mut session =
            Session::new(opened, configs, self.preferences.view_parameters(), &waker(&self.ctx));
        if is_new {
            // The placeholder title is selected, so that typing replaces it.
            let title = Query { text: "Untitled".into(), ..Default::default() };
            recto_author::find(session.tree(), &title)
                .into_iter()
                .for_each(|found| session.select(found));
        } else if let Some(place) =
            self.preferences.places.get(&path).and_then(|place| place.find(session.tree()))
        {
            session.select(Selection::caret(place));
            reveal_selection(&mut session);
        }
        self.screen = Screen::Editing(Box::new(Workbench::new(session, presentations_file)));
        self.focus_page();
        self.finish_recovery()
    }

    /// The presentations that a document opens with.
    fn first_configs(
        &self,
        document: &Path,
        saved: Option<Vec<PresentationConfig>>,
    ) -> Vec<PresentationConfig> {
        // A path on the command line starts at the working folder, not the document's.
        let named = self.first_stylesheet.clone().map(|sheet| match absolute(Path::new(&sheet)) {
            Ok(file) if file.is_file() => self.reference_between(document, &file),
            _ => sheet,
        });
        match (named, saved) {
            (None, Some(configs)) if !configs.is_empty() => configs,
            (stylesheet, _) => {
                vec![PresentationConfig::new(
                    stylesheet.unwrap_or_else(|| DEFAULT_STYLESHEET.into()),
                )]
            }
        }
    }
}
