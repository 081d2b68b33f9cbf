//! A session's dealings with the disk: opening, the journal, saving elsewhere and reloading.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::Context;
use recto_author::{Command, Position, Selection};
use recto_engine::{NodeId, Result, Stylesheet};
use recto_schema::Schema;
use recto_xml::{Document, Journal, Loader, Recovery};
use recto_xslt::STACK_BYTES;
use url::Url;

use super::{Bookmark, Presentation, Recipe, Session, stored};

/// The longest that an edit waits to be written to the journal.
const JOURNAL_INTERVAL: Duration = Duration::from_millis(400);

/// A document that has been read. Reading takes a while, and may happen on any thread.
pub struct Opened {
    pub recovered: Recovered,
    pub(super) document: Document,
    pub(super) path: PathBuf,
    pub(super) schema: Result<Arc<Schema>>,
    pub(super) recorder: Recorder,
    /// The stylesheets that were compiled meanwhile.
    pub(super) compiled: Vec<Stylesheet>,
}

/// What the journal held of an earlier run that did not end well.
pub enum Recovered {
    Nothing,
    /// The document has the edits again.
    Edits,
    /// The document had changed since, so the recovered text is in these files.
    Beside(Vec<PathBuf>),
}

/// Keeps the journal a moment behind the document.
pub(super) struct Recorder {
    folder: PathBuf,
    /// An error here leaves the document editable, but with no recovery.
    pub journal: Result<Journal>,
    revision: u64,
    due: Instant,
}

impl Opened {
    /// Reads a document, and on another core the stylesheets that it is to be shown with.
    pub fn read(path: &Path, journals: &Path, recipes: &[Recipe]) -> Result<Self> {
        let url = recto_xml::file_url(path)?;
        let loader = Loader::new().with_xinclude(true);
        // One that fails is read again by its presentation, which reports the fault.
        let compile = |stage: &String| {
            Stylesheet::load(&loader.resolve(stage, Some(&url)).ok()?, &loader).ok()
        };
        let compile_all = || recipes.iter().flat_map(Recipe::stages).filter_map(compile).collect();
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            let compiler = thread.spawn_scoped(scope, compile_all).ok();
            let opened = Self::read_document(path, &url, journals, &loader);
            let compiled = compiler.and_then(|thread| thread.join().ok()).unwrap_or_default();
            Ok(Self { compiled, ..opened? })
        })
    }

    fn read_document(path: &Path, url: &Url, journals: &Path, loader: &Loader) -> Result<Self> {
        let mut recorder = Recorder::new(journals.into(), url);
        let recovery = match &mut recorder.journal {
            Ok(journal) => journal.recover(loader),
            Err(_) => Ok(Recovery::Nothing),
        };
        let recovery = recovery.unwrap_or_else(|error| {
            recorder.journal = Err(error);
            Recovery::Nothing
        });
        let (document, recovered) = match recovery {
            Recovery::Restored(document) => (*document, Recovered::Edits),
            Recovery::SetAside(files) => (Document::open(url, loader)?, Recovered::Beside(files)),
            Recovery::Nothing => (Document::open(url, loader)?, Recovered::Nothing),
        };
        let schema = Schema::for_document(&document, loader);
        Ok(Self { recovered, document, path: path.into(), schema, recorder, compiled: Vec::new() })
    }
}

impl Session {
    /// Saves every edited file. `overwrite` allows that over another program's changes.
    pub fn save(&mut self, overwrite: bool) -> Result<()> {
        self.recorder.record(&self.document);
        if overwrite { self.document.save_overwriting() } else { self.document.save() }?;
        self.recorder.record(&self.document);
        Ok(())
    }

    /// Saves the document in another place, where it still finds its images and stylesheets.
    pub fn save_as(&mut self, path: &Path) -> Result<()> {
        let old_url = self.document.url().clone();
        let url = recto_xml::file_url(path)?;
        self.document.save_as(&url)?;
        self.path = path.into();
        self.recorder.discard();
        self.recorder = Recorder::new(std::mem::take(&mut self.recorder.folder), &url);
        self.recorder.discard();
        self.spread_edits();

        let new_folder = self.folder().to_owned();
        let rebase = |reference: &str| {
            let file_from = |base: &Url| {
                base.join(reference).ok()?.to_file_path().ok().filter(|file| file.is_file())
            };
            let is_lost = Path::new(reference).is_absolute() || file_from(&url).is_none();
            let target =
                file_from(&old_url).filter(|_| is_lost && old_url.join(".") != url.join("."))?;
            Some(stored::reference(Some(&new_folder), &target))
        };
        for index in 0..self.presentations.len() {
            let recipe = &mut self.presentations[index].recipe;
            for stage in std::iter::once(&mut recipe.stylesheet).chain(&mut recipe.then) {
                *stage = rebase(stage).unwrap_or_else(|| stage.clone());
            }
            self.restart(index);
        }
        let image = |element| {
            let reference = self
                .tree()
                .attribute(element, "fileref")
                .filter(|_| *self.document.file_of(element) == url)?;
            Some(Command::SetAttribute {
                element,
                name: "fileref".into(),
                value: Some(rebase(reference)?),
            })
        };
        let commands: Vec<_> = self.tree().descendants(NodeId::ROOT).filter_map(image).collect();
        let selection = self.selection;
        commands.iter().try_for_each(|command| self.run(command))?;
        self.select(selection);
        self.watch_files();
        self.save(false)
    }

    /// Reads the files again, dropping any unsaved edits, and keeps the place.
    pub fn reload(&mut self) -> Result<()> {
        let ends = [self.selection.anchor, self.selection.focus];
        let bookmarks = ends.map(|end| Bookmark::of(self.tree(), end));
        let place_of = |presentation: &Presentation| {
            let (node, height) = presentation.page.place()?;
            let position = Position::Text { node, offset: 0 };
            position.is_in(self.tree()).then(|| (Bookmark::of(self.tree(), position), height))
        };
        let places: Vec<_> = self.presentations.iter().map(place_of).collect();
        self.document.reload()?;
        self.recorder.discard();

        let tree = self.document.tree();
        for (presentation, place) in self.presentations.iter_mut().zip(places) {
            if let Some((bookmark, height)) = place
                && let Some(position) = bookmark.find(tree)
            {
                presentation.page.return_to(position.node(), height);
            }
        }
        let [anchor, focus] = bookmarks.map(|bookmark| bookmark.find(tree));
        let focus = focus.unwrap_or_else(|| recto_author::first_position(tree));
        (self.selection, self.node) = (Selection { anchor: anchor.unwrap_or(focus), focus }, None);
        self.begin_afresh();
        Ok(())
    }

    /// Ends the session on purpose: nothing is to be recovered.
    pub fn close(mut self) {
        self.recorder.discard();
    }
}

impl Recorder {
    fn new(folder: PathBuf, document: &Url) -> Self {
        Self { journal: Journal::open(&folder, document), folder, revision: 0, due: Instant::now() }
    }

    /// Records new edits if it is time to, and otherwise asks for a frame when it will be.
    pub fn follow(&mut self, document: &Document, ctx: &Context) {
        if self.revision != document.revision() {
            match self.due.checked_duration_since(Instant::now()) {
                Some(wait) => ctx.request_repaint_after(wait),
                None => self.record(document),
            }
        }
    }

    fn record(&mut self, document: &Document) {
        (self.revision, self.due) = (document.revision(), Instant::now() + JOURNAL_INTERVAL);
        if let Ok(journal) = &mut self.journal
            && let Err(error) = journal.record(document)
        {
            self.journal = Err(error);
        }
    }

    fn discard(&mut self) {
        if let Ok(journal) = &mut self.journal {
            // One that stays holds edits that the author can discard again.
            journal.discard().ok();
        }
    }
}
