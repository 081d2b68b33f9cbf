//! Reading a project's documents as the window would show them, with the unsaved edits of its tabs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use recto_engine::Result;
use recto_project::Project;
use recto_schema::Schema;
use recto_xml::{Document, FileState, Loader, file_url, local_path};
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use crate::storage::stored::real_path;

/// The state of each edited file, by its real path.
pub type UnsavedFiles = FxHashMap<PathBuf, FileState>;

/// What a search goes through.
pub struct Scope {
    pub project: Project,
    pub unsaved: UnsavedFiles,
}

pub(super) struct Reader {
    scope: Scope,
    /// The documents of a folder share a project and a loader, and with that their DTD.
    folders: FxHashMap<PathBuf, (Project, Loader)>,
    real_paths: FxHashMap<Url, PathBuf>,
}

impl Reader {
    pub fn new(scope: Scope) -> Self {
        Self { scope, folders: FxHashMap::default(), real_paths: FxHashMap::default() }
    }

    pub fn main_documents(&self) -> Vec<PathBuf> {
        self.scope.project.index().main_documents().into_iter().map(|main| main.path).collect()
    }

    pub fn real_path(&mut self, url: &Url) -> PathBuf {
        let find = || local_path(url).map_or(url.as_str().into(), |path| real_path(&path));
        self.real_paths.entry(url.clone()).or_insert_with(find).clone()
    }

    pub fn read(&mut self, path: &Path) -> Result<Document> {
        let mut document = Document::open(&file_url(path)?, &self.setup_of(path).1)?;
        let mut seen = FxHashSet::default();
        // An edited file may include further ones, which the next round finds.
        while !self.scope.unsaved.is_empty() {
            let new = document.files().into_iter().filter(|url| seen.insert(url.clone()));
            let files: Vec<(PathBuf, Url)> = new.map(|url| (self.real_path(&url), url)).collect();
            let edited: Vec<(&Url, &FileState)> = (files.iter())
                .filter_map(|(path, url)| Some((url, self.scope.unsaved.get(path)?)))
                .collect();
            if edited.is_empty() {
                break;
            }
            document.adopt(&edited)?;
        }
        Ok(document)
    }

    /// As in a tab, a document whose schema cannot be read is held to the built-in DocBook.
    pub fn schema_of(&mut self, path: &Path, document: &Document) -> Arc<Schema> {
        let (project, loader) = self.setup_of(path);
        let schema = Schema::for_document_in_project(document, loader, &project.schemas(path));
        schema.unwrap_or_else(|_| Schema::builtin_for(document.tree()))
    }

    fn setup_of(&mut self, document: &Path) -> &(Project, Loader) {
        let outer = &self.scope.project;
        self.folders.entry(document.parent().unwrap_or(document).into()).or_insert_with(|| {
            // A folder inside may have a `recto.ron` of its own.
            let mut project = Project::around(document);
            project.local = outer.local.clone();
            if !project.has_file() || project.root() == outer.root() {
                project = outer.clone();
            }
            let loader = project.loader(document);
            (project, loader)
        })
    }
}
