//! The open document, its selection, and everything that must follow its edits.

mod anchor;
mod editing;
mod opening;
mod outside;
mod recovery;
mod saving;
mod selection;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use recto_author::{Author, Selection};
use recto_engine::{Diagnostic, Edit, Error, NodeId, Result, Tree};
use recto_project::watch::FileWatcher;
use recto_schema::Schema;
use recto_xml::{Document, Loader};
use url::Url;

pub use self::opening::Opened;
use self::outside::DiskState;
use crate::checking::checker::{CheckResults, Checker};
use crate::checking::problems::ProblemList;
use crate::presenting::config::PresentationConfig;
use crate::presenting::presentation::Presentation;
use crate::presenting::presentations::Presentations;
use crate::presenting::view::ResultView;
use crate::storage::recorder::Recorder;
use crate::support::summary;
use crate::support::waker::Waker;

/// One open document. Each of its presentations shows its result in a `V`.
pub struct Session<V: ResultView> {
    document: Document,
    path: PathBuf,
    schema: Arc<Schema>,
    /// Why the document's own schema is not the one in use, if it is not.
    schema_failure: Option<Error>,
    author: Author,
    selection: Selection,
    /// The node that is selected as a whole, if one is.
    node: Option<NodeId>,
    revision: u64,
    tree_generation: u64,
    unseen_edits: Vec<Edit>,
    presentations: Presentations<V>,
    checker: Checker,
    problems: ProblemList,
    recorder: Recorder,
    watcher: FileWatcher,
    disk: DiskState,
    disk_revision: u64,
    waker: Waker,
}

impl<V: ResultView> Session<V> {
    /// `configs` must not be empty. `view_parameters` go to every stylesheet, and are not published.
    pub fn new(
        opened: Opened,
        configs: Vec<PresentationConfig>,
        view_parameters: Vec<(String, String)>,
        waker: &Waker,
    ) -> Self {
        let Opened { mut document, path, schema, recorder, compiled, .. } = opened;
        // Every copy of the tree starts from the document as it is now, recovered edits included.
        document.take_edits();
        let (schema, schema_failure) = or_builtin(schema, document.tree());
        log::info!("opened {} with {} nodes", path.display(), document.tree().id_bound());
        // The pages start first: they are what the author waits for.
        let presentations =
            Presentations::start(&document, configs, view_parameters, &compiled, waker);
        let session = Self {
            author: Author::new(Arc::clone(&schema)),
            selection: Selection::caret(recto_author::first_position(document.tree())),
            node: None,
            revision: 0,
            tree_generation: 0,
            unseen_edits: Vec::new(),
            presentations,
            checker: Checker::start(document.tree().clone(), Arc::clone(&schema), waker),
            problems: ProblemList::default(),
            recorder,
            watcher: FileWatcher::start({
                let waker = waker.clone();
                move || waker.wake()
            }),
            disk: DiskState::default(),
            disk_revision: 0,
            waker: waker.clone(),
            document,
            path,
            schema,
            schema_failure,
        };
        session.watch_files();
        session
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    pub fn tree(&self) -> &Tree {
        self.document.tree()
    }

    pub fn loader(&self) -> &Loader {
        self.document.loader()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    pub fn schema(&self) -> &Arc<Schema> {
        &self.schema
    }

    /// Says what the schema allows at a place. To change the document, use [`Session::run`].
    pub fn author(&self) -> &Author {
        &self.author
    }

    /// Counts changes to the tree.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Counts the times that all nodes got new ids. Whoever remembers nodes must then forget them.
    pub fn tree_generation(&self) -> u64 {
        self.tree_generation
    }

    /// Counts the times that a watched file has changed on disk.
    pub fn disk_revision(&self) -> u64 {
        self.disk_revision
    }

    /// Errors first, then validity problems, then the stylesheets' messages.
    pub fn problems(&self) -> &[Diagnostic] {
        self.problems.all()
    }

    /// The number of problems, the stylesheets' messages aside.
    pub fn problem_count(&self) -> usize {
        self.problems.count_without_messages()
    }

    /// What makes a node invalid, if it is.
    pub fn problem_with(&self, node: NodeId) -> Option<&str> {
        self.problems.first_with(node).map(|problem| problem.message.as_str())
    }

    pub fn is_invalid(&self, node: NodeId) -> bool {
        self.problems.first_with(node).is_some()
    }

    /// `None` until the document has been checked for the first time.
    pub fn check_results(&self) -> Option<&CheckResults> {
        self.checker.results()
    }

    /// Never empty.
    pub fn presentations(&self) -> &Presentations<V> {
        &self.presentations
    }

    pub fn presentations_mut(&mut self) -> &mut Presentations<V> {
        &mut self.presentations
    }

    /// The presentation that commands act on.
    pub fn presentation(&self) -> &Presentation<V> {
        &self.presentations[self.presentations.active()]
    }

    pub fn presentation_mut(&mut self) -> &mut Presentation<V> {
        let active = self.presentations.active();
        &mut self.presentations[active]
    }

    /// A presentation to draw, with the document that its page traces text back to.
    pub fn presentation_with_document(
        &mut self,
        index: usize,
    ) -> (&mut Presentation<V>, &Document) {
        (&mut self.presentations[index], &self.document)
    }

    /// Adds a presentation, and makes it the active one.
    pub fn add_presentation(&mut self, config: PresentationConfig) {
        self.presentations.add(config, &self.document);
    }

    /// Runs a presentation afresh, as it must be after its stylesheets have been exchanged.
    pub fn restart(&mut self, index: usize) {
        self.presentations.restart(index, &self.document);
    }

    /// Passes on a change to a file of a stylesheet, made by another editor or as a draft.
    pub fn follow_stylesheet(&mut self, url: &Url) {
        self.presentations.follow_file(url, &self.document);
    }

    /// Takes in what the threads have found. Returns whether [`Session::follow_disk`] is due.
    pub fn poll(&mut self) -> bool {
        self.recorder.follow(&self.document, &self.waker);
        let news = self.presentations.poll();
        let has_new_results = self.checker.poll();
        self.restart_lost_workers();
        if has_new_results || news.has_new_problems {
            self.list_problems();
        }
        if news.has_new_files {
            self.watch_files();
        }
        let changed = self.watcher.changed();
        self.disk_revision += changed.len() as u64;
        let (own, others): (Vec<_>, Vec<_>) = changed
            .iter()
            .filter_map(|path| recto_xml::file_url(path).ok())
            .partition(|url| self.document.files().contains(url));
        others.iter().for_each(|url| self.follow_stylesheet(url));
        if !own.is_empty() {
            self.note_disk_change();
        }
        self.is_disk_due()
    }

    /// Tells the watcher which files the document and its presentations now depend on.
    pub fn watch_files(&self) {
        let own = self.document.files();
        let own = own.iter().filter_map(recto_xml::local_path);
        self.watcher.watch(own.chain(self.presentations.files()).collect());
    }

    /// Starts everything that follows the tree again, after all its nodes were replaced.
    fn restart_all(&mut self) {
        self.document.take_edits();
        self.author = Author::new(Arc::clone(&self.schema));
        self.choose_schema_again();
        self.revision += 1;
        self.tree_generation += 1;
        self.unseen_edits.clear();
        (0..self.presentations.len()).for_each(|index| self.restart(index));
        self.list_problems();
        self.watch_files();
    }

    /// Takes up the schema that the document names now, and checks all of it by that.
    fn choose_schema_again(&mut self) {
        let schema = Schema::for_document(&self.document, self.loader());
        (self.schema, self.schema_failure) = or_builtin(schema, self.tree());
        self.author.set_schema(Arc::clone(&self.schema));
        self.restart_checker();
    }

    /// Replaces the threads that a panic has ended, where that is worth trying.
    fn restart_lost_workers(&mut self) {
        if self.checker.needs_restart() {
            self.restart_checker();
        }
        for index in 0..self.presentations.len() {
            if self.presentations[index].needs_restart() {
                self.restart(index);
            }
        }
    }

    fn restart_checker(&mut self) {
        self.checker = Checker::start(self.tree().clone(), Arc::clone(&self.schema), &self.waker);
    }

    fn list_problems(&mut self) {
        let failures = self.presentations.iter().filter_map(Presentation::failure);
        let unread_files = self.document.problems();
        let errors = failures
            .chain(unread_files.iter())
            .chain(&self.schema_failure)
            .chain(self.checker.failure());
        let invalid = self.checker.results().map_or(&[][..], |results| &results.problems);
        let messages =
            self.presentations.iter().flat_map(|presentation| presentation.messages().iter());
        self.problems = ProblemList::new(errors, invalid, messages);
    }
}

/// A document whose schema cannot be read is still edited, by the rules of the built-in DocBook.
fn or_builtin(schema: Result<Arc<Schema>>, tree: &Tree) -> (Arc<Schema>, Option<Error>) {
    match schema {
        Ok(schema) => (schema, None),
        Err(error) => {
            log::warn!("the document's schema is not used: {}", summary(&error));
            (Schema::builtin_for(tree), Some(error))
        }
    }
}
