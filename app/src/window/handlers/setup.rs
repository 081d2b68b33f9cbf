//! Changing a project's settings, in every tab that has one of its documents.

use std::path::Path;

use recto_engine::Result;
use recto_project::{DEFAULT_STYLESHEET, NotWritten, PresentationConfig, Project, Recipe};
use recto_session::refusal;

use super::open::OpenHandler;
use crate::session::Session;
use crate::window::commands::action::{Action, PresentAction};
use crate::window::commands::setup::SetupAction;
use crate::window::dialogs::{Dialog, Question, setup};
use crate::window::messages::{Banner, Notice};
use crate::window::workbench::reveal_selection;

const UNSAVED: &str = "This set-up lasts until you quit, unless you save it.";

impl OpenHandler<'_> {
    pub fn run_setup(&mut self, action: SetupAction) -> Result<()> {
        match action {
            SetupAction::Offer(need) => {
                self.messages.open_dialog(setup::remedies(self.screen.session()?, &need));
            }
            SetupAction::Apply(remedy) => {
                let mut project = self.screen.session()?.project().clone();
                remedy.apply(&mut project)?;
                self.adopt(project)?;
                self.offer_to_save();
            }
            SetupAction::LookAgain => self.adopt(self.screen.session()?.project().clone())?,
            SetupAction::Correct(problem) => self.screen.session_mut()?.correct(&problem)?,
            SetupAction::AskForCommand => {
                self.messages.open_dialog(setup::command(self.screen.session()?));
            }
            SetupAction::Follow(recipe) => self.follow(*recipe)?,
            SetupAction::Adopt { root, settings } => {
                settings.check()?;
                let mut project = self.projects.open(&root);
                project.settings = *settings;
                self.adopt(project)?;
            }
            SetupAction::Save { root } => self.save_project(&root, false)?,
            SetupAction::SaveOver { root } => self.save_project(&root, true)?,
            SetupAction::SaveWithPresentations => self.save_with_presentations()?,
            SetupAction::ChooseBook => self.choose_book()?,
        }
        Ok(())
    }

    /// If the document in front cannot be read with the new settings, no other gets them.
    fn adopt(&mut self, project: Project) -> Result<()> {
        let is_in_it = |session: &&mut Session| {
            let own = session.project();
            own.root() == project.root() || (project.contains(session.path()) && !own.has_file())
        };
        if let Some(session) = self.screen.session_mut().ok().filter(is_in_it) {
            session.set_project(project.clone())?;
        }
        self.projects.keep(&project);
        self.keyboard.focus_page(self.screen);
        let others = self.tabs.screens_behind_mut().filter_map(|(_, it)| it.session_mut().ok());
        let outcomes = others.filter(is_in_it).map(|session| session.set_project(project.clone()));
        outcomes.collect::<Vec<_>>().into_iter().collect()
    }

    fn follow(&mut self, recipe: Recipe) -> Result<()> {
        let session = self.screen.session()?;
        let mut project = session.project().clone();
        let absent = recipe.set_up(&mut project)?;
        let names: Vec<_> = absent.iter().filter_map(|path| project.relative(path).ok()).collect();
        // The next document of the project opens with it too.
        if project.settings.presentations.is_empty() {
            project.set_presentations(session.path(), vec![recipe.presentation.clone()]);
        }
        let shown = session.presentation();
        let replaces = shown.config == PresentationConfig::new(DEFAULT_STYLESHEET)
            || shown.config.stylesheet == recipe.presentation.stylesheet
            || shown.failure().is_some();
        if replaces {
            let session = self.screen.session_mut()?;
            let former =
                std::mem::replace(&mut session.presentation_mut().config, recipe.presentation);
            let outcome = self.adopt(project);
            let session = self.screen.session_mut()?;
            if outcome.is_err() {
                session.presentation_mut().config = former;
            }
            reveal_selection(session);
            outcome?;
        } else {
            self.adopt(project)?;
            self.next.push(PresentAction::Add(recipe.presentation));
        }
        self.offer_to_save();
        if !names.is_empty() {
            let text =
                format!("The command also names {}, which Recto did not find.", names.join(", "));
            self.messages.open_banner(Banner::info(text));
        }
        Ok(())
    }

    /// The offer is pinned, since saving the document closes other banners.
    fn offer_to_save(&mut self) {
        let is_changed = self.screen.session().is_ok_and(|session| session.project().is_changed());
        if is_changed && !self.screen.is_draft(self.folders) {
            let save = SetupAction::SaveWithPresentations;
            self.messages.pin(Banner::info(UNSAVED).with_button("Save in recto.ron", save));
        }
    }

    fn save_with_presentations(&mut self) -> Result<()> {
        if self.screen.is_draft(self.folders) {
            return Err(refusal("Save the document first"));
        }
        let session = self.screen.session()?;
        let mut project = session.project().clone();
        // What is shown takes the place of the project's presentation with the same title. The
        // project's others are not this document's to remove.
        let screen_of = |it: &PresentationConfig| (it.viewport, it.scheme, it.medium);
        let mut configs = project.presentations(session.path());
        for shown in session.presentations().iter().map(|shown| shown.config.clone()) {
            let is_same = |known: &&mut PresentationConfig| {
                known.title() == shown.title()
                    && (!shown.name.is_empty() || screen_of(known) == screen_of(&shown))
            };
            match configs.iter_mut().find(is_same) {
                Some(known) => *known = shown,
                None if shown == PresentationConfig::new(DEFAULT_STYLESHEET) => {}
                None => configs.push(shown),
            }
        }
        project.set_presentations(session.path(), configs);
        project.settings.check()?;
        self.projects.keep(&project);
        self.save_project(project.root(), false)
    }

    fn save_project(&mut self, root: &Path, may_replace: bool) -> Result<()> {
        let mut project = self.projects.open(root);
        let written = match may_replace {
            true => project.save_over().map_err(NotWritten::Failed),
            false => project.save(),
        };
        match written {
            Ok(()) => {}
            Err(NotWritten::Failed(error)) => return Err(error),
            Err(NotWritten::WouldLose(reason)) => {
                let question =
                    Question::new(format!("{reason} If you replace it, that will be lost."))
                        .answer("Cancel", Action::CloseDialog)
                        .answer("Replace It", SetupAction::SaveOver { root: root.into() });
                self.messages.open_dialog(Dialog::new("Replace recto.ron?", question));
                return Ok(());
            }
        }
        self.projects.keep(&project);
        let behind = self.tabs.screens_behind_mut().map(|(_, screen)| screen);
        let sessions = behind.chain([&mut *self.screen]).filter_map(|it| it.session_mut().ok());
        for session in sessions.filter(|session| session.project().root() == project.root()) {
            session.note_saved_project(project.clone());
        }
        self.messages.unpin(UNSAVED);
        self.messages.notify(Notice::info(format!("Saved {}", project.file().display())));
        Ok(())
    }
}
