//! The document's project, what that lacks, and the corrections that its problems offer.

use std::path::Path;

use recto_engine::{Diagnostic, Excerpt, NodeId, Result, Severity};
use recto_project::setup::{Advice, Adviser, Need};
use recto_project::{Project, is_same_file};
use recto_xml::{display_name, local_path};

use super::Session;
use crate::presenting::view::ResultView;
use crate::support::promise::{AsyncMemo, Promise};
use crate::support::{refusal, summary};

pub(super) struct Setup {
    pub project: Project,
    /// What the problems show to be lacking.
    needs: Vec<Need>,
    /// Looking for it takes a walk through the project's folders.
    advice: AsyncMemo<Vec<Need>, Vec<(Need, Advice)>>,
}

impl Setup {
    pub fn new(project: Project) -> Self {
        Self { project, needs: Vec::new(), advice: AsyncMemo::default() }
    }

    pub fn note_problems(&mut self, problems: &[Diagnostic]) {
        self.needs = Need::all_of(problems.iter().filter(|it| it.severity == Severity::Error));
    }
}

impl<V: ResultView> Session<V> {
    pub fn project(&self) -> &Project {
        &self.setup.project
    }

    /// Reads the declarations, the missing files and the stylesheets again, as this project finds
    /// them. Unsaved edits and the history stay. If that fails, nothing changes.
    pub fn set_project(&mut self, project: Project) -> Result<()> {
        let loader = project.loader(&self.path);
        self.replacing_texts(|document| document.set_loader(loader))?;
        self.presentations.set_project_parameters(project.settings.parameters.clone());
        self.setup = Setup::new(project);
        self.choose_schema_again();
        (0..self.presentations.len()).for_each(|index| self.restart(index));
        self.list_problems();
        self.watch_files();
        Ok(())
    }

    /// Notes that the project's settings, which are the same as before, have been saved.
    pub fn note_saved_project(&mut self, project: Project) {
        self.setup.project = project;
        self.list_problems();
    }

    /// What the project lacks, each with what may meet the need, as far as that has been looked for.
    pub fn needs(&self) -> impl Iterator<Item = &(Need, Advice)> {
        let known = self.setup.advice.latest().into_iter().flatten();
        known.filter(|(need, _)| matches!(need, Need::Images(_)) || self.setup.needs.contains(need))
    }

    /// The first element that is written in a file, if the document has one.
    pub fn first_element_in(&self, file: &Path) -> Option<NodeId> {
        let mut urls = self.document.files();
        urls.retain(|url| local_path(url).is_some_and(|path| is_same_file(&path, file)));
        let mut elements = self.tree().descendants(NodeId::ROOT);
        elements.find(|&node| {
            self.tree().is_element(node) && urls.contains(self.document.file_of(node))
        })
    }

    /// Makes the correction that a problem offers, as one undo step.
    pub fn correct(&mut self, problem: &Diagnostic) -> Result<()> {
        let mut problem = problem.clone();
        if let Some(node) = problem.node {
            problem.span.start = self.document.location(node);
        }
        let corrected = || {
            let place = problem.location()?;
            let url =
                self.document.files().into_iter().find(|url| display_name(url) == *place.file)?;
            let text = Excerpt::new(&problem, &self.document.text_of(&url)?)?.fixed()?;
            Some((url, text))
        };
        let text = corrected().ok_or_else(|| {
            refusal("That text is in an entity, or has changed: correct it by hand")
        })?;
        self.replacing_texts(|document| document.replace_texts(&[text]))
    }

    /// Takes up what another program has written to `recto.ron`, unless that would drop settings
    /// that are not saved.
    pub(super) fn follow_project_file(&mut self) {
        if self.project().is_changed() {
            return;
        }
        let mut project = self.project().clone();
        project.reread();
        self.take_up(project);
    }

    /// Takes up the project of the folder that the document has been saved to. Set-up that is not
    /// saved stays with the document, which may depend on it.
    pub(super) fn follow_move(&mut self) {
        let mut project = Project::around(&self.path);
        let own = self.project();
        if project.root() != own.root() && (project.has_file() || !own.is_changed()) {
            project.local = own.local.clone();
            self.take_up(project);
        }
    }

    fn take_up(&mut self, project: Project) {
        if project.settings == self.project().settings {
            self.note_saved_project(project);
        } else if let Err(error) = self.set_project(project) {
            log::warn!("the project's new settings are not used: {}", summary(&error));
        }
    }

    pub(super) fn poll_advice(&mut self) {
        let Setup { project, needs, advice } = &mut self.setup;
        let images = Some(self.document.loader().missed_images()).filter(|all| !all.is_empty());
        let needs: Vec<Need> = needs.iter().cloned().chain(images.map(Need::Images)).collect();
        advice.refresh(&needs, || {
            let needs = Some(needs.clone()).filter(|needs| !needs.is_empty())?;
            let project = project.clone();
            let document = self.path.clone();
            Some(Promise::compute(&self.waker, move || {
                let adviser = Adviser::new(&project, &document);
                needs.iter().map(|need| (need.clone(), adviser.advise(need))).collect()
            }))
        });
    }
}
