//! Following what other programs do to the document's files.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use recto_engine::{NodeId, NodeKind, Result};
use recto_project::watch::FileWatcher;
use recto_xml::{DiskReport, Document, Dtd, Side};
use url::Url;

use super::Session;
use super::anchor::Anchor;
use crate::presenting::view::ResultView;
use crate::support::waker::Waker;

/// How long a file may be empty or absent before that is believed. Many programs write a file by
/// first emptying or removing it.
const GRACE: Duration = Duration::from_millis(600);

/// What the session knows of the files on disk.
pub(super) struct DiskState {
    watcher: FileWatcher,
    /// Counts the changes that the watcher has seen.
    revision: u64,
    /// The last look, with what it could not settle.
    report: DiskReport,
    /// When to look next.
    due: Option<Instant>,
    /// Whether the next look has been put off once already.
    has_waited: bool,
}

/// What decides which schema a document has.
struct SchemaInputs {
    dtd: Arc<Dtd>,
    /// The instructions before the document element, and that element's name.
    prolog: Vec<String>,
}

impl DiskState {
    pub(super) fn new(waker: &Waker) -> Self {
        let waker = waker.clone();
        Self {
            watcher: FileWatcher::start(move || waker.wake()),
            revision: 0,
            report: DiskReport::default(),
            due: None,
            has_waited: false,
        }
    }
}

impl<V: ResultView> Session<V> {
    /// Counts the times that a watched file has changed on disk.
    pub fn disk_revision(&self) -> u64 {
        self.disk.revision
    }

    /// Tells the watcher which files the document and its presentations now depend on.
    pub fn watch_files(&self) {
        let own = self.document.files();
        let own = own.iter().filter_map(recto_xml::local_path);
        let others = self.presentations.files().into_iter().chain([self.project().file().into()]);
        self.disk.watcher.watch(own.chain(others).collect());
    }

    /// The conflicts, and the files that are unreadable or gone, as of the last look.
    pub fn disk_report(&self) -> &DiskReport {
        &self.disk.report
    }

    /// Takes in what other programs have changed. The history and the selection live on.
    pub fn follow_disk(&mut self) -> &DiskReport {
        self.disk.due = None;
        self.disk.has_waited = false;
        // Most looks follow Recto's own saves, and need not pay for keeping the selection's place.
        self.disk.report = match self.document.changed_on_disk().is_empty() {
            true => self.document.follow_disk(),
            false => self.replacing_texts(Document::follow_disk),
        };
        self.broadcast_edits();
        &self.disk.report
    }

    /// Settles the conflicts of [`Session::disk_report`], with a side for every change in each.
    pub fn resolve(&mut self, sides: &[Vec<Side>]) -> Result<()> {
        let conflicts = self.disk.report.conflicts.clone();
        let choices: Vec<_> = conflicts.iter().zip(sides.iter().map(Vec::as_slice)).collect();
        self.replacing_texts(|document| document.resolve(&choices))
    }

    /// Decides that the next save writes these files as they are here, whatever is on disk.
    pub fn keep_texts(&mut self, urls: &[Url]) -> Result<()> {
        self.replacing_texts(|document| document.keep_texts(urls))
    }

    /// Replaces the whole texts of some files, as one undo step.
    pub fn replace_texts(&mut self, texts: &[(Url, String)]) -> Result<()> {
        self.require_latest(|file| texts.iter().any(|(url, _)| url == file))?;
        self.replacing_texts(|document| document.replace_texts(texts))
    }

    /// Takes back the unsaved edits of these files, as one undo step.
    pub fn revert(&mut self, urls: &[Url]) -> Result<()> {
        self.note_disk_change();
        self.replacing_texts(|document| document.revert(urls))
    }

    /// Asks for a look at the disk, which [`Session::poll`] then calls for.
    pub(super) fn note_disk_change(&mut self) {
        self.disk.due.get_or_insert_with(Instant::now);
    }

    /// Passes changed stylesheets on. Returns whether it is time for [`Session::follow_disk`].
    pub(super) fn poll_disk(&mut self) -> bool {
        for path in self.disk.watcher.changed() {
            log::info!("{} has changed on disk", path.display());
            self.disk.revision += 1;
            match recto_xml::file_url(&path) {
                _ if path == self.project().file() => self.follow_project_file(),
                Ok(url) if self.document.files().contains(&url) => self.note_disk_change(),
                Ok(url) => self.follow_stylesheet(&url),
                Err(_) => {}
            }
        }
        self.is_disk_due()
    }

    fn is_disk_due(&mut self) -> bool {
        if self.document.is_disk_report_stale() {
            self.note_disk_change();
        }
        let Some(due) = self.disk.due else { return false };
        if let Some(wait) = due.checked_duration_since(Instant::now()) {
            self.waker.wake_after(wait);
            return false;
        }
        let is_first_try = !std::mem::replace(&mut self.disk.has_waited, true);
        if is_first_try && self.document.changed_on_disk().iter().any(is_empty_or_absent) {
            self.disk.due = Some(Instant::now() + GRACE);
            self.waker.wake_after(GRACE);
            return false;
        }
        true
    }

    /// Runs a change that may replace whole files, and brings the session in line with it.
    pub(super) fn replacing_texts<T>(&mut self, change: impl FnOnce(&mut Document) -> T) -> T {
        let anchor = Anchor::at(self.tree(), self.selection.anchor);
        let focus = Anchor::at(self.tree(), self.selection.focus);
        let schema_inputs = SchemaInputs::of(&self.document);
        let properties = self.tree().properties.clone();

        let outcome = catch_unwind(AssertUnwindSafe(|| change(&mut self.document)));
        let outcome = outcome.unwrap_or_else(|panic| {
            // The steps that were completed stay, since they may match what is on disk by now.
            self.roll_back_to(self.document.last_step());
            self.broadcast_edits();
            resume_unwind(panic)
        });

        if let Some(focus) = focus.find(self.tree()) {
            self.selection.focus = focus;
            self.selection.anchor = anchor.find(self.tree()).unwrap_or(focus);
        }
        self.broadcast_edits();
        if !schema_inputs.is_like(&SchemaInputs::of(&self.document)) {
            self.choose_schema_again();
        }
        // Edits do not carry these to the presentations' copies of the tree.
        let now = &self.tree().properties;
        if now.unparsed_entities != properties.unparsed_entities
            || now.entity_bases != properties.entity_bases
            || now.url != properties.url
        {
            (0..self.presentations.len()).for_each(|index| self.restart(index));
        }
        self.list_problems();
        self.watch_files();
        outcome
    }
}

impl SchemaInputs {
    fn of(document: &Document) -> Self {
        let tree = document.tree();
        let describe = |node| match tree.kind(node) {
            NodeKind::Instruction => Some(tree.text(node).to_string()),
            NodeKind::Element => Some(format!("{{{}}}{}", tree.name(node).uri(), tree.name(node))),
            _ => None,
        };
        let prolog = tree.children(NodeId::ROOT).filter_map(describe).collect();
        Self { dtd: Arc::clone(document.dtd()), prolog }
    }

    fn is_like(&self, other: &Self) -> bool {
        // Each reading of a file without a DOCTYPE makes an empty DTD of its own.
        let is_empty = |dtd: &Dtd| dtd.elements().next().is_none();
        let has_same_dtd =
            Arc::ptr_eq(&self.dtd, &other.dtd) || (is_empty(&self.dtd) && is_empty(&other.dtd));
        has_same_dtd && self.prolog == other.prolog
    }
}

fn is_empty_or_absent(url: &Url) -> bool {
    let metadata = recto_xml::local_path(url).and_then(|path| path.metadata().ok());
    metadata.is_none_or(|metadata| metadata.len() == 0)
}
