//! Opening a document in the tab in front.

use std::path::{Path, PathBuf};

use egui::Context;
use recto_author::{Query, Selection};
use recto_engine::{ErrorKind, Result};
use recto_project::Project;
use recto_session::stored::Folders;
use recto_session::stored::absolute;
use recto_session::{
    DEFAULT_STYLESHEET, Opened, PresentationConfig, PresentationsFile, SAMPLES, Template,
};

use super::background::{Background, Finished, Reading};
use super::paths::reference_between;
use crate::example::ExampleEditor;
use crate::session::{Session, waker};
use crate::window::commands::action::{Destination, Queue};
use crate::window::commands::tabs::TabAction;
use crate::window::folder::OpenFolder;
use crate::window::input::os_window::OsWindow;
use crate::window::messages::Banner;
use crate::window::messages::Messages;
use crate::window::routing::Keyboard;
use crate::window::screens::broken_file::BrokenFile;
use crate::window::screens::start::StartPage;
use crate::window::screens::{Screen, Tabs};
use crate::window::settings::UserSettings;
use crate::window::settings::launch::Launch;
use crate::window::settings::projects::Projects;
use crate::window::workbench::{Workbench, reveal_selection};

pub struct OpenHandler<'a> {
    pub ctx: &'a Context,
    pub folders: &'a Folders,
    pub settings: &'a mut UserSettings,
    pub screen: &'a mut Screen,
    pub tabs: &'a mut Tabs,
    pub folder: &'a mut Option<OpenFolder>,
    pub messages: &'a mut Messages,
    pub background: &'a Background,
    pub keyboard: &'a mut Keyboard,
    pub os_window: &'a mut OsWindow,
    pub launch: &'a mut Launch,
    pub projects: &'a mut Projects,
    pub next: &'a mut Queue,
}

impl OpenHandler<'_> {
    pub(super) fn tell_of_missing(&mut self, path: &Path) {
        self.settings.preferences.recent.retain(|known| known != path);
        let banner = Banner::error(format!("There is no file {}", path.display()));
        let create = TabAction::Open(Destination::NewFile(path.into()));
        self.messages.open_banner(if path.exists() {
            banner
        } else {
            banner.with_button("Create It", create)
        });
    }

    /// Drops the document and its unsaved edits for good.
    pub fn leave(&mut self, destination: Destination) -> Result<()> {
        let next = match &destination {
            Destination::NewArticle => Some(Template::Article.create(self.folders)?),
            Destination::NewBook => Some(Template::Book.create(self.folders)?),
            Destination::Sample(index) => Some(SAMPLES[*index].unpack(self.folders)?),
            Destination::File(path) | Destination::Part { book: path, .. } => Some(absolute(path)?),
            Destination::NewFile(path) => Some(Template::Article.create_at(absolute(path)?)?),
            Destination::Example => None,
            Destination::StartPage => {
                self.close_tab();
                return Ok(());
            }
            Destination::Exit => {
                self.quit();
                return Ok(());
            }
            Destination::NextUnsaved(_) => return self.ask_to_leave(destination),
        };
        self.close_front(next.as_deref());
        let Some(path) = next else {
            *self.screen = Screen::Example(Box::new(ExampleEditor::open(self.folders)));
            return Ok(());
        };
        match destination {
            Destination::File(_) => self.find_books(path),
            Destination::Part { file, .. } => {
                self.remember_book(&path);
                self.open_in_book(absolute(&file)?, path)
            }
            Destination::Sample(_) => self.read(path, None, false),
            _ => self.read(path, None, true),
        }
    }

    /// Starts to read a document, which is then shown at the file `part`.
    pub(super) fn read(
        &mut self,
        path: PathBuf,
        part: Option<PathBuf>,
        is_new: bool,
    ) -> Result<()> {
        *self.screen = Screen::Opening(path.clone());
        let part = part.filter(|part| *part != path);
        let project = self.projects.around(part.as_ref().unwrap_or(&path)).for_book(&path);
        let journals = self.folders.journals.clone();
        let configs = self.first_configs(&project, &path, PresentationConfig::load_all(&path).ok());
        self.background.spawn(move || {
            let opened = Opened::read(project.clone(), &path, &journals, &configs);
            Finished::Reading(Box::new(Reading { path, part, project, opened, is_new }))
        })
    }

    /// The user may have gone somewhere else while a file was being looked at.
    pub(super) fn is_awaited(&self, path: &Path) -> bool {
        matches!(&*self.screen, Screen::Opening(awaited) if awaited == path)
    }

    /// Shows a document that has been read. Returns whether it is now open in a workbench.
    pub fn finish_reading(&mut self, reading: Reading) -> Result<bool> {
        let Reading { path, part, project, opened, is_new } = reading;
        if !self.is_awaited(&path) {
            return Ok(false);
        }
        *self.screen = Screen::Start(StartPage::new(self.folders));
        if !path.starts_with(&self.folders.drafts) {
            self.settings.preferences.remember(&path);
            part.iter().for_each(|part| self.settings.preferences.remember(part));
            self.messages.warn_if_failed(self.settings.save());
        }
        let opened = match opened {
            Err(error) if error.kind() == ErrorKind::Syntax => {
                let file = BrokenFile::open(path, error, &self.folders.journals)?;
                *self.screen = Screen::Broken(Box::new(file));
                return Ok(false);
            }
            other => other?,
        };
        self.messages.close_banner();
        let mut presentations_file = PresentationsFile::of(&path);
        let saved = presentations_file.read().inspect_err(|error| {
            self.messages.pin(Banner::error(format!("The presentations were not read: {error}")));
        });
        let configs = self.first_configs(&project, &path, saved.ok());
        *self.launch = Launch::default();
        let mut session = Session::new(
            opened,
            configs,
            self.settings.preferences.view_parameters(),
            &waker(self.ctx),
        );
        if is_new {
            // The placeholder title is selected, so that typing replaces it.
            let title = Query { text: "Untitled".into(), ..Default::default() };
            recto_author::find(session.tree(), &title)
                .into_iter()
                .for_each(|found| session.select(found));
        } else if let Some(place) =
            self.settings.preferences.places.get(&path).and_then(|place| place.find(session.tree()))
        {
            session.select(Selection::caret(place));
            reveal_selection(&mut session);
        }
        *self.screen = Screen::Editing(Box::new(Workbench::new(session, presentations_file)));
        part.iter().for_each(|part| self.go_to_file(part));
        self.keyboard.focus_page(self.screen);
        Ok(true)
    }

    /// The presentations that a document opens with: the command line's, its own or its project's.
    fn first_configs(
        &self,
        project: &Project,
        document: &Path,
        saved: Option<Vec<PresentationConfig>>,
    ) -> Vec<PresentationConfig> {
        // A path on the command line starts at the working folder, not the document's.
        let named = self.launch.stylesheet.clone().map(|sheet| match absolute(Path::new(&sheet)) {
            Ok(file) if file.is_file() => reference_between(document, &file, self.folders),
            _ => sheet,
        });
        let mut configs = match (named, saved) {
            (Some(stylesheet), _) => vec![PresentationConfig::new(stylesheet)],
            (None, Some(configs)) if !configs.is_empty() => configs,
            (None, _) => project.presentations(document),
        };
        if configs.is_empty() {
            configs.push(PresentationConfig::new(DEFAULT_STYLESHEET));
        }
        for config in &mut configs {
            config.parameters.retain(|name, _| !self.launch.expressions.contains_key(name));
            config.expressions.extend(self.launch.expressions.clone());
            config.parameters.extend(self.launch.parameters.clone());
        }
        configs
    }
}
