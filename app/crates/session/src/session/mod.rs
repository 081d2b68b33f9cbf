//! The open document, its selection, and everything that must follow its edits.

mod anchor;
mod changes;
mod comparing;
mod editing;
mod known_files;
mod opening;
mod outside;
mod recovery;
mod saving;
mod selection;
mod setup;
mod sharing;
#[cfg(test)]
mod sharing_tests;
mod source_text;
mod taking;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use recto_author::{Author, Selection, Wrapping};
use recto_engine::{Diagnostic, NodeId, Tree};
use recto_project::PresentationConfig;
use recto_project::setup::Gaps;
use recto_schema::Schema;
use recto_xml::{Document, Loader};
use url::Url;

use self::changes::TreeChanges;
pub use self::editing::wrapping_in;
use self::known_files::KnownFiles;
pub use self::opening::Opened;
use self::outside::DiskState;
use self::setup::Setup;
pub use self::sharing::SharedFiles;
use crate::checking::checker::CheckResults;
use crate::checking::checks::Checks;
use crate::comparing::Comparison;
use crate::presenting::presentation::{Presentation, SharedParameters};
use crate::presenting::presentations::Presentations;
use crate::presenting::view::ResultView;
use crate::storage::recorder::Recorder;
use crate::support::waker::Waker;

/// One open document. Each of its presentations shows its result in a `V`.
pub struct Session<V: ResultView> {
    document: Document,
    path: PathBuf,
    author: Author,
    wrapping: Wrapping,
    selection: Selection,
    /// The node that is selected as a whole, if one is.
    node: Option<NodeId>,

    // Each of these follows the document's edits.
    changes: TreeChanges,
    presentations: Presentations<V>,
    checks: Checks,
    comparison: Option<Comparison>,
    recorder: Recorder,

    setup: Setup,
    disk: DiskState,
    known: KnownFiles,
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
        let Opened { mut document, path, project, schema, recorder, compiled, .. } = opened;
        // Every copy of the tree starts from the document as it is now, recovered edits included.
        document.take_edits();
        log::info!("opened {} with {} nodes", path.display(), document.tree().id_bound());
        let shared = SharedParameters {
            view: view_parameters,
            project: project.settings.parameters.clone(),
        };
        // The pages start first: they are what the author waits for.
        let presentations = Presentations::start(&document, configs, shared, &compiled, waker);
        let checks = Checks::start(schema, document.tree(), waker);
        let session = Self {
            author: Author::new(Arc::clone(checks.schema())),
            wrapping: Wrapping::default(),
            selection: Selection::caret(recto_author::first_position(document.tree())),
            node: None,
            changes: TreeChanges::default(),
            presentations,
            checks,
            comparison: None,
            recorder,
            setup: Setup::new(project),
            disk: DiskState::new(waker),
            known: KnownFiles::default(),
            waker: waker.clone(),
            document,
            path,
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
        self.checks.schema()
    }

    /// Says what the schema allows at a place. To change the document, use [`Session::run`].
    pub fn author(&self) -> &Author {
        &self.author
    }

    /// Counts changes to the tree.
    pub fn revision(&self) -> u64 {
        self.changes.revision()
    }

    /// Counts the times that all nodes got new ids. Whoever remembers nodes must then forget them.
    pub fn tree_generation(&self) -> u64 {
        self.changes.generation()
    }

    /// Errors first, then validity problems, then the stylesheets' messages.
    pub fn problems(&self) -> &[Diagnostic] {
        self.checks.problems().all()
    }

    /// The number of problems, the stylesheets' messages aside.
    pub fn problem_count(&self) -> usize {
        self.checks.problems().count_without_messages()
    }

    /// What makes a node invalid, if it is.
    pub fn problem_with(&self, node: NodeId) -> Option<&str> {
        self.checks.problems().first_with(node).map(|problem| problem.message.as_str())
    }

    pub fn is_invalid(&self, node: NodeId) -> bool {
        self.checks.problems().first_with(node).is_some()
    }

    /// `None` until the document has been checked for the first time.
    pub fn check_results(&self) -> Option<&CheckResults> {
        self.checks.results()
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

    /// Takes in what the threads have found, which patches the pages, and writes the journal if that
    /// is due. Returns whether [`Session::follow_disk`] is.
    pub fn poll(&mut self) -> bool {
        self.follow_journal();
        self.comparison.iter_mut().for_each(Comparison::poll);
        let news = self.presentations.poll(&self.document);
        let has_new_results = self.checks.poll(self.document.tree());
        if has_new_results || news.has_new_problems {
            self.list_problems();
        }
        if news.has_new_files {
            self.watch_files();
        }
        self.poll_advice();
        self.poll_disk()
    }

    /// Starts everything that follows the tree again, after all its nodes were replaced.
    fn restart_all(&mut self) {
        self.document.take_edits();
        self.changes.note_new_tree();
        self.comparison = None;
        self.author = Author::new(Arc::clone(self.schema()));
        self.choose_schema_again();
        (0..self.presentations.len()).for_each(|index| self.restart(index));
        self.list_problems();
        self.watch_files();
    }

    /// Takes up the schema that the document names now, and checks all of it by that.
    fn choose_schema_again(&mut self) {
        let named = self.project().schemas(&self.path);
        let schema = Schema::for_document_in_project(&self.document, self.loader(), &named);
        self.checks = Checks::start(schema, self.tree(), &self.waker);
        self.author.set_schema(Arc::clone(self.checks.schema()));
    }

    fn list_problems(&mut self) {
        let unread_files = self.document.problems();
        let failures = self.presentations.iter().filter_map(Presentation::failure);
        let messages =
            self.presentations.iter().flat_map(|presentation| presentation.messages().iter());
        let failures =
            self.setup.project.problem().into_iter().chain(failures).chain(&unread_files);
        let nodes = self.document.gaps().into_iter().collect();
        self.checks.list_problems(failures, messages, &Gaps { tree: self.document.tree(), nodes });
        self.setup.note_problems(self.checks.problems().all());
    }
}
