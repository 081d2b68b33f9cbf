//! The open document, its selection, and everything that must follow its edits.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::Context;
use recto_author::{Author, Command, Position, Selection};
use recto_engine::{Edit, Error, NodeId, NodeKind, Result, Tree};
use recto_schema::Schema;
use recto_xml::{Document, Loader};
use rustc_hash::FxHashMap;
use url::Url;

use super::files::{Opened, Recorder};
use super::presentation::Setting;
use super::survey::{Findings, Survey};
use super::watcher::Watcher;
use super::worker::Messages;
use super::{Presentation, Recipe};

pub struct Session {
    pub document: Document,
    pub path: PathBuf,
    pub loader: Loader,
    pub schema: Arc<Schema>,
    pub author: Author,
    pub selection: Selection,
    /// The node that is selected as a whole, if one is.
    pub node: Option<NodeId>,
    /// Never empty.
    pub presentations: Vec<Presentation>,
    /// The presentation that commands act on.
    pub active: usize,
    pub problems: Vec<Problem>,
    /// Counts changes to the tree.
    pub revision: u64,
    /// The edits that the panes have not taken yet.
    pub unseen_edits: Vec<Edit>,
    /// Counts the times that a watched file has changed on disk.
    pub disk_revision: u64,
    pub(super) recorder: Recorder,
    schema_failure: Option<Error>,
    /// The index of each invalid node's first problem.
    invalid: FxHashMap<NodeId, usize>,
    marks: Vec<(String, String)>,
    survey: Survey,
    watcher: Watcher,
    /// How many CSS files the pages had when the watcher was last told.
    style_sheets: usize,
    /// The presentations' failures and messages when the problems were last listed.
    listed_for: Vec<(Option<Error>, Messages)>,
    ctx: Context,
}

pub struct Problem {
    pub severity: Severity,
    pub error: Error,
    /// The node that it is about, whose place is looked up only when it is shown.
    pub node: Option<NodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Invalid,
    Message,
}

impl Session {
    /// `recipes` must not be empty. `marks` are the window's own parameters.
    pub fn new(
        opened: Opened,
        recipes: Vec<Recipe>,
        marks: Vec<(String, String)>,
        ctx: &Context,
    ) -> Self {
        let Opened { mut document, path, schema, recorder, compiled, .. } = opened;
        document.take_edits();
        let (schema, schema_failure) = or_builtin(schema, document.tree());
        // The pages start first: they are what the author waits for.
        let loader = document.loader().clone();
        let setting = Setting {
            document: &document,
            loader: &loader,
            marks: &marks,
            compiled: &compiled,
            ctx,
        };
        let presentations =
            recipes.into_iter().map(|recipe| Presentation::new(recipe, &setting)).collect();
        let session = Self {
            author: Author::new(Arc::clone(&schema)),
            selection: Selection::caret(recto_author::first_position(document.tree())),
            survey: Survey::start(document.tree().clone(), Arc::clone(&schema), ctx),
            watcher: Watcher::start(ctx),
            ctx: ctx.clone(),
            node: None,
            presentations,
            active: 0,
            style_sheets: 0,
            problems: Vec::new(),
            revision: 0,
            unseen_edits: Vec::new(),
            disk_revision: 0,
            invalid: FxHashMap::default(),
            listed_for: Vec::new(),
            loader,
            document,
            path,
            schema,
            recorder,
            schema_failure,
            marks,
        };
        session.watch_files();
        session
    }

    pub fn tree(&self) -> &Tree {
        self.document.tree()
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// The selected node, or else the element at the caret.
    pub fn current_node(&self) -> NodeId {
        self.node.unwrap_or_else(|| self.current_element())
    }

    /// The innermost element that is selected or holds the selected node or the caret.
    pub fn current_element(&self) -> NodeId {
        let tree = self.tree();
        let mut around = tree.ancestors_or_self(self.node.unwrap_or(self.selection.focus.node()));
        around
            .find(|&node| tree.is_element(node))
            .or(tree.document_element())
            .unwrap_or(NodeId::ROOT)
    }

    /// The innermost element around the caret that has one of these names.
    pub fn enclosing(&self, names: &[&str]) -> Option<NodeId> {
        let tree = self.tree();
        tree.ancestors_or_self(self.current_element())
            .find(|&node| names.contains(&tree.name(node).local()))
    }

    pub fn is_invalid(&self, node: NodeId) -> bool {
        self.invalid.contains_key(&node)
    }

    /// What makes a node invalid, if it is.
    pub fn fault_of(&self, node: NodeId) -> Option<&str> {
        Some(self.problems[*self.invalid.get(&node)?].error.message())
    }

    /// The number of problems, the stylesheet's messages aside.
    pub fn fault_count(&self) -> usize {
        self.problems.partition_point(|problem| problem.severity < Severity::Message)
    }

    pub fn findings(&self) -> Option<&Findings> {
        self.survey.findings.as_ref()
    }

    pub fn presentation(&self) -> &Presentation {
        &self.presentations[self.active]
    }

    pub fn presentation_mut(&mut self) -> &mut Presentation {
        &mut self.presentations[self.active]
    }

    /// Moves the selection, unless its places have gone from the tree.
    pub fn select(&mut self, selection: Selection) {
        if selection.is_in(self.tree()) {
            (self.selection, self.node) = (selection, None);
        }
    }

    pub fn select_node(&mut self, node: NodeId) {
        let tree = self.tree();
        if let Some(parent) = tree.contains(node).then(|| tree.parent(node)).flatten() {
            self.selection = match tree.kind(node) {
                NodeKind::Attribute => Selection::caret(Position::start_of(tree, parent)),
                _ => Selection::of_node(tree, node),
            };
            self.node = Some(node);
        }
    }

    /// Runs an authoring command at the selection.
    pub fn run(&mut self, command: &Command) -> Result<()> {
        let keeps_node = matches!(
            command,
            Command::SetAttribute { .. }
                | Command::SetId(..)
                | Command::SetText(..)
                | Command::Rename(..)
        );
        let node = self.node.filter(|_| keeps_node);
        let outcome = self.author.run(&mut self.document, self.selection, command);
        if let Ok(selection) = outcome {
            self.select(selection);
            node.into_iter().for_each(|node| self.select_node(node));
        }
        self.spread_edits();
        outcome.map(drop)
    }

    /// Takes one step back or forward in the history.
    pub fn travel(&mut self, forward: bool) {
        let author = &mut self.author;
        let document = &mut self.document;
        if let Some(selection) = if forward { author.redo(document) } else { author.undo(document) }
        {
            self.select(selection);
        }
        self.spread_edits();
    }

    /// Passes the document's latest edits on to all that keep a copy of its tree.
    pub fn spread_edits(&mut self) {
        let edits = self.document.take_edits();
        if edits.is_empty() {
            return;
        }
        let tree = self.document.tree();
        self.node = self.node.filter(|&node| tree.contains(node));
        if !self.selection.is_in(tree) {
            let survivor = [self.selection.focus, self.selection.anchor]
                .into_iter()
                .find(|end| end.is_in(tree));
            self.selection =
                Selection::caret(survivor.unwrap_or_else(|| recto_author::first_position(tree)));
        }
        self.unseen_edits.extend_from_slice(&edits);
        self.revision += 1;
        for presentation in &mut self.presentations {
            presentation.edit(edits.clone());
        }
        self.survey.edit(edits);
    }

    /// Starts everything that follows the tree again, after all its nodes were replaced.
    pub(super) fn begin_afresh(&mut self) {
        self.document.take_edits();
        let schema = Schema::for_document(&self.document, &self.loader);
        (self.schema, self.schema_failure) = or_builtin(schema, self.tree());
        self.author = Author::new(Arc::clone(&self.schema));
        self.survey = Survey::start(self.tree().clone(), Arc::clone(&self.schema), &self.ctx);
        self.revision += 1;
        self.unseen_edits.clear();
        (0..self.presentations.len()).for_each(|index| self.restart(index));
        self.list_problems();
        self.watch_files();
    }

    pub fn add_presentation(&mut self, recipe: Recipe) {
        let setting = Setting {
            document: &self.document,
            loader: &self.loader,
            marks: &self.marks,
            compiled: &[],
            ctx: &self.ctx,
        };
        self.active = self.presentations.len();
        self.presentations.push(Presentation::new(recipe, &setting));
    }

    /// Runs a presentation afresh, as it must be after a change of its recipe's stylesheets.
    pub fn restart(&mut self, index: usize) {
        let setting = Setting {
            document: &self.document,
            loader: &self.loader,
            marks: &self.marks,
            compiled: &[],
            ctx: &self.ctx,
        };
        self.presentations[index].restart(&setting);
    }

    pub fn set_marks(&mut self, marks: Vec<(String, String)>) {
        for presentation in &mut self.presentations {
            for (name, _) in self.marks.iter().chain(&marks) {
                if !presentation.recipe.parameters.contains_key(name) {
                    let value =
                        marks.iter().find(|mark| mark.0 == *name).map(|mark| mark.1.clone());
                    presentation.pass_parameter(name.clone(), value);
                }
            }
        }
        self.marks = marks;
    }

    /// Takes in what the threads have found. Returns whether the document's files were touched.
    pub fn poll(&mut self) -> bool {
        self.recorder.follow(&self.document, &self.ctx);
        let mut new_files = false;
        for presentation in &mut self.presentations {
            new_files |= presentation.poll(&self.ctx);
        }
        let new_findings = self.survey.poll();
        let state: Vec<_> =
            self.presentations.iter().map(|p| (p.failure.clone(), p.messages.clone())).collect();
        if new_findings || state != self.listed_for {
            self.listed_for = state;
            self.list_problems();
        }
        // A page asks for its CSS when it is first drawn, a frame after its patches came.
        let style_sheets = self.presentations.iter().map(|p| p.page.style_sheets().len()).sum();
        if std::mem::replace(&mut self.style_sheets, style_sheets) != style_sheets || new_files {
            self.watch_files();
        }
        let changed = self.watcher.changed();
        self.disk_revision += changed.len() as u64;
        let (own, others): (Vec<_>, Vec<_>) = changed
            .iter()
            .filter_map(|path| recto_xml::file_url(path).ok())
            .partition(|url| self.document.files().contains(url));
        others.iter().for_each(|url| self.follow_stylesheet(url));
        !own.is_empty()
    }

    pub fn watch_files(&self) {
        let modules = self.presentations.iter().flat_map(|p| p.modules.iter().chain(&p.inputs));
        let styles: Vec<_> =
            self.presentations.iter().flat_map(|p| p.page.style_sheets()).collect();
        let files = self.document.files();
        let urls = files.iter().chain(modules).chain(&styles);
        let faults = self.presentations.iter().filter_map(|p| p.failure.as_ref()?.location());
        let paths = urls.filter_map(recto_xml::local_path);
        self.watcher.watch(paths.chain(faults.map(|place| PathBuf::from(&*place.file))).collect());
    }

    /// Passes on a change to a file of a stylesheet, made by another editor or as a draft.
    pub fn follow_stylesheet(&mut self, url: &Url) {
        for index in 0..self.presentations.len() {
            let presentation = &mut self.presentations[index];
            let fault = presentation.failure.as_ref().and_then(Error::location);
            let is_at_fault = fault.is_some_and(|at| *at.file == recto_xml::display_name(url));
            let is_module = presentation.modules.contains(url);
            if presentation.page.style_sheets().contains(url) {
                presentation.page.reload_resources();
            } else if presentation.is_running() && is_module {
                presentation.reread(url.clone());
            } else if is_module
                || is_at_fault
                || presentation.inputs.contains(url)
                || presentation.is_starting()
            {
                self.restart(index);
            }
        }
    }

    fn list_problems(&mut self) {
        let plain =
            |error: &Error| Problem { severity: Severity::Error, error: error.clone(), node: None };
        let failures =
            self.presentations.iter().filter_map(|presentation| presentation.failure.as_ref());
        let unread = self.document.problems();
        let errors = failures
            .chain(unread.iter())
            .chain(&self.schema_failure)
            .chain(self.recorder.journal.as_ref().err());
        let mut problems: Vec<_> = errors.map(plain).collect();
        // Presentations that share a stylesheet share its faults.
        problems.dedup_by(|a, b| a.error == b.error);
        let invalid = self.survey.findings.iter().flat_map(|findings| &findings.problems);
        problems.extend(invalid.map(|problem| Problem {
            severity: Severity::Invalid,
            error: Error::new(recto_engine::ErrorKind::Validity, problem.message.clone()),
            node: Some(problem.node),
        }));
        let messages =
            self.presentations.iter().flat_map(|presentation| presentation.messages.iter());
        let numbered = problems.iter().enumerate().rev();
        self.invalid =
            numbered.filter_map(|(index, problem)| Some((problem.node?, index))).collect();
        problems.extend(messages.cloned().map(|(error, node)| Problem {
            severity: Severity::Message,
            error,
            node,
        }));
        self.problems = problems;
    }
}

fn or_builtin(schema: Result<Arc<Schema>>, tree: &Tree) -> (Arc<Schema>, Option<Error>) {
    match schema {
        Ok(schema) => (schema, None),
        Err(error) => (Schema::builtin_for(tree), Some(error)),
    }
}
