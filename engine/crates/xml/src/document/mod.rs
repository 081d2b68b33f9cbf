//! A document that can be edited, and saved without disturbing a byte that was not edited.
//!
//! An `edit` finds its pieces with `locate`, and changes only those. `sync` then derives the affected
//! part of the tree again, with the code that read it, and applies the difference. So the tree is
//! always what reopening the saved files would give, and every use of an entity or include follows
//! an edit. `history` records both kinds of change and replays them, and `files` saves the result.

mod edit;
mod excerpt;
mod file_text;
mod files;
mod history;
mod inclusions;
mod inspect;
mod lines;
mod locate;
mod sync;

use std::sync::Arc;

use url::Url;

pub use edit::Reference;
pub use excerpt::{AdaptedExcerpt, Excerpt};
pub use file_text::{FileText, TextMap};
pub use files::{
    Conflict, DiskReport, FileCopy, FileStamp, FileState, IncludedFiles, IncludedPart, SaveAsPlan,
    StagedSave, UnsavedFile,
};
pub use history::StepId;
pub use inclusions::{Inclusion, InclusionKind};
pub use lines::{ElementLines, WrittenSpace};
pub use locate::Point;

use crate::dtd::Overlay;
use crate::read::build::View;
use crate::read::expand::Instance;
use crate::read::store::{Form, Store};
use crate::{Dtd, Loader};
use recto_tree::{Edit, NodeId, NodeKind, Tree};
use recto_tree::{Error, ErrorKind, Result};

/// An XML document with all its entities and includes, and the history of its edits.
///
/// Offsets are in bytes. Every edit is one undo step, unless it is part of a
/// [transaction](Document::transaction), and changes nothing if it fails.
pub struct Document {
    /// The files, as pieces. They are the truth, and the tree is derived from them.
    store: Store,
    view: View,
    index: sync::NodeIndex,
    dirty: sync::Dirty,
    history: history::History,
    edits: history::Outbox,
    disk: files::DiskState,
    layouts: inspect::Layouts,
}

impl Document {
    /// Reads a document.
    pub fn open(url: &Url, loader: &Loader) -> Result<Self> {
        Self::from_bytes(&loader.bytes(url)?, url, loader)
    }

    /// The document whose main file, at `url`, has these bytes.
    pub fn from_bytes(bytes: &[u8], url: &Url, loader: &Loader) -> Result<Self> {
        let mut store = editable_store(loader);
        store.add_bytes(url, Form::Document, bytes, None)?;
        Self::new(store)
    }

    /// A document with this unsaved text, which saving will write to `url`.
    pub fn from_text(text: &str, url: &Url, loader: &Loader) -> Result<Self> {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        Self::with_unsaved(url, loader, Overlay::from_iter([(url.clone(), text.to_string())]))
    }

    /// Reads a document, some of whose files have unsaved texts.
    pub(crate) fn with_unsaved(url: &Url, loader: &Loader, texts: Overlay) -> Result<Self> {
        let mut store = Store { overlay: texts.clone(), ..editable_store(loader) };
        store.file(url.clone(), Form::Document, None)?;
        let mut document = Self::new(store)?;
        for url in texts.into_keys() {
            if !document.store.files.keys().any(|(read, _)| **read == url) {
                document.store.file(url, Form::Opaque, None)?;
            }
        }
        document.refresh_overlay();
        Ok(document)
    }

    /// The document as XPath sees it: entities and includes expanded, neighbouring text joined.
    pub fn tree(&self) -> &Tree {
        &self.view.tree
    }

    /// The edits made to the tree since the last call. They keep a clone of it in step.
    pub fn take_edits(&mut self) -> Vec<Edit> {
        self.edits.take()
    }

    /// The main file.
    pub fn url(&self) -> &Url {
        self.file_of(NodeId::ROOT)
    }

    /// The file that a node is written in. For text that is the file where it starts.
    pub fn file_of(&self, node: NodeId) -> &Url {
        self.store.url(self.origin(node))
    }

    /// Every local file that was read, or looked for in vain. The main one is first.
    pub fn files(&self) -> Vec<Url> {
        self.store.file_urls()
    }

    /// The main file's declarations.
    pub fn dtd(&self) -> &Arc<Dtd> {
        self.dtd_at(NodeId::ROOT)
    }

    /// The declarations that apply at a node: an included document has its own.
    pub fn dtd_at(&self, node: NodeId) -> &Arc<Dtd> {
        self.store.dtd(self.origin(node).usage)
    }

    /// The loader that the document was opened with.
    pub fn loader(&self) -> &Loader {
        &self.store.loader
    }

    fn new(mut store: Store) -> Result<Self> {
        let view = store.main_view()?;
        store.former_problems = Vec::new();
        Ok(Self {
            index: sync::NodeIndex::of(&view),
            store,
            view,
            dirty: Default::default(),
            history: Default::default(),
            edits: Default::default(),
            disk: Default::default(),
            layouts: Default::default(),
        })
    }

    /// Where a node comes from. An attribute comes from its element's tag.
    fn origin(&self, node: NodeId) -> Instance {
        let owner =
            self.tree().parent(node).filter(|_| self.tree().kind(node) == NodeKind::Attribute);
        self.view.origin(owner.unwrap_or(node))
    }

    fn require(&self, node: NodeId) -> Result<()> {
        require(self.tree(), node)
    }
}

fn require(tree: &Tree, node: NodeId) -> Result<()> {
    if tree.contains(node) { Ok(()) } else { Err(refusal("that node is not in the document")) }
}

fn editable_store(loader: &Loader) -> Store {
    Store { is_editable: true, ..Store::new(loader.clone()) }
}

fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Request, message)
}
