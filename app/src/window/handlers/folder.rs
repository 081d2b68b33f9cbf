//! Opening a folder, and the form for its project's settings.

use std::path::{Path, PathBuf};

use recto_engine::Result;
use recto_project::{DEFAULT_STYLESHEET, PresentationConfig, Project, ProjectSettings};
use recto_session::refusal;

use super::open::OpenHandler;
use crate::session::{Session, waker};
use crate::window::commands::action::ViewAction;
use crate::window::commands::folder::FolderAction;
use crate::window::commands::setup::SetupAction;
use crate::window::dialogs::Dialog;
use crate::window::dialogs::project::ProjectForm;
use crate::window::folder::{FolderView, OpenFolder};

impl OpenHandler<'_> {
    pub fn run_folder(&mut self, action: FolderAction) -> Result<()> {
        match action {
            FolderAction::Open(path) => self.open_folder(&path)?,
            FolderAction::Close => {
                *self.folder = None;
                self.projects.open_folder = None;
            }
            FolderAction::ToggleFiles => {
                let view = &mut self.require_folder()?.view;
                *view = (*view != Some(FolderView::Files)).then_some(FolderView::Files);
                self.refresh_folder();
            }
            FolderAction::Refresh => self.refresh_folder(),
            FolderAction::ShowSearch => {
                let text = self.screen.session().ok().and_then(Session::selected_phrase);
                let folder = self.require_folder()?;
                folder.view = Some(FolderView::Search);
                folder.search.focus(text);
            }
            FolderAction::Search(query) => self.search_project(query)?,
            FolderAction::GoTo(hit) => self.go_to_hit(hit)?,
            FolderAction::PlanReplacement(query, replacement) => {
                self.plan_replacement(query, replacement)?
            }
            FolderAction::Replace(changes) => self.replace_in_project(&changes)?,
            FolderAction::UndoReplacement => self.undo_replacement()?,
            FolderAction::EditSettings => self.edit_settings()?,
            FolderAction::Configure { root, settings, saves } => {
                self.configure(root, settings, saves)?
            }
        }
        Ok(())
    }

    /// The open folder, which if there is none becomes that of the project in front.
    pub(super) fn require_folder(&mut self) -> Result<&mut OpenFolder> {
        let folder = match self.folder.take() {
            Some(folder) => folder,
            None => OpenFolder::new(self.project_in_front()?),
        };
        Ok(self.folder.insert(folder))
    }

    fn project_in_front(&self) -> Result<Project> {
        if self.screen.is_draft(self.folders) {
            return Err(refusal("Save the document in a folder first, or open a folder"));
        }
        let path = self.screen.document_path().ok_or_else(|| refusal("Open a folder first"))?;
        let own = self.screen.session().map(|session| self.projects.open(session.project().root()));
        Ok(own.unwrap_or_else(|_| self.projects.around(path)))
    }

    fn open_folder(&mut self, path: &Path) -> Result<()> {
        if !path.is_dir() {
            self.settings.preferences.recent_folders.retain(|known| known != path);
            return Err(refusal(format!("There is no folder {}", path.display())));
        }
        let project = self.projects.open(path);
        self.projects.open_folder = Some(project.root().into());
        self.settings.preferences.remember_folder(project.root());
        self.messages.warn_if_failed(self.settings.save());
        let problem = project.problem().cloned();
        self.folder.insert(OpenFolder::new(project)).view = Some(FolderView::Files);
        self.refresh_folder();
        problem.map_or(Ok(()), Err)
    }

    fn refresh_folder(&mut self) {
        if let Some(folder) = self.folder {
            folder.refresh(self.projects.open(folder.project().root()), &waker(self.ctx));
        }
    }

    /// The settings are those that hold for the document in front, or else the open folder's.
    fn edit_settings(&mut self) -> Result<()> {
        let of_folder = self.folder.as_ref().map(|it| self.projects.open(it.project().root()));
        let project = match (self.project_in_front(), of_folder) {
            (Ok(own), Some(folder))
                if own.has_file() || !folder.contains(self.screen.path().unwrap_or(own.root())) =>
            {
                own
            }
            (_, Some(folder)) => folder,
            (own, None) => own?,
        };
        let mut shown = project.clone();
        let session = self.screen.session().ok().filter(|it| project.contains(it.path()));
        let configs = session.map(|it| (it.path(), configs_of(it)));
        let (document, configs) = configs.unwrap_or((project.file(), Vec::new()));
        shown.set_presentations(document, configs);
        let form = ProjectForm::new(project, shown.settings.presentations);
        self.messages.open_dialog(Dialog::new("Project Settings", form));
        Ok(())
    }

    fn configure(
        &mut self,
        root: PathBuf,
        settings: Box<ProjectSettings>,
        saves: bool,
    ) -> Result<()> {
        let former = self.projects.open(&root);
        self.run_setup(SetupAction::Adopt { root: root.clone(), settings })?;
        let behind = self.tabs.screens_behind_mut().map(|(_, screen)| screen);
        let sessions = behind.chain([&mut *self.screen]).filter_map(|it| it.session_mut().ok());
        for session in sessions.filter(|session| session.project().root() == root) {
            follow_presentations(session, &former)?;
        }
        self.refresh_folder();
        if self.screen.session().is_ok() {
            self.next.push(ViewAction::FocusPage);
        }
        if saves { self.run_setup(SetupAction::Save { root }) } else { Ok(()) }
    }
}

fn configs_of(session: &Session) -> Vec<PresentationConfig> {
    session.presentations().iter().map(|shown| shown.config.clone()).collect()
}

/// Puts the project's presentations in place of those that it had. Others that the author has set
/// up in this tab stay, and a document with presentations in a file of its own keeps those.
fn follow_presentations(session: &mut Session, former: &Project) -> Result<()> {
    let or_default = |configs: Vec<PresentationConfig>| match configs.is_empty() {
        true => vec![PresentationConfig::new(DEFAULT_STYLESHEET)],
        false => configs,
    };
    let old = or_default(former.presentations(session.path()));
    let new = or_default(session.project().presentations(session.path()));
    let has_own = PresentationConfig::load_all(session.path()).is_ok_and(|own| !own.is_empty());
    if old == new || has_own {
        return Ok(());
    }
    let shown = configs_of(session);
    for config in new.iter().filter(|config| !shown.contains(config)) {
        session.add_presentation(config.clone());
    }
    for (index, config) in shown.iter().enumerate().rev() {
        if old.contains(config) && !new.contains(config) {
            session.presentations_mut().activate(index);
            session.presentations_mut().close_active()?;
        }
    }
    Ok(())
}
