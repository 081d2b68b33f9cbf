//! What the window knows of projects beyond their files: set-up that is not saved, and which of a
//! file's books the user has chosen.

use std::path::{Path, PathBuf};

use recto_engine::Result;
use recto_project::{LocalSetup, OwnFile, Project};
use recto_session::stored::Folders;
use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;
const MOST_BOOKS: usize = 200;

pub struct Projects {
    pub local: LocalSetup,
    /// It is the root for the files in it that have no `recto.ron`.
    pub open_folder: Option<PathBuf>,
    /// Those whose settings differ from their file's.
    changed: Vec<Project>,
    /// It is the user's, since the authors of one repository work on different books.
    choices: OwnFile,
}

#[derive(Serialize, Deserialize)]
struct Choices {
    version: u32,
    /// The latest comes first. A file that is to open on its own counts as a book.
    books: Vec<PathBuf>,
}

impl Projects {
    pub fn new(folders: &Folders) -> Self {
        Self {
            local: LocalSetup::in_folder(folders.settings.parent().unwrap_or(&folders.settings)),
            open_folder: None,
            changed: Vec::new(),
            choices: OwnFile::new(folders.journals.with_file_name("books.ron"), VERSION),
        }
    }

    /// The project of a file.
    pub fn around(&self, path: &Path) -> Project {
        let found = Project::around(path);
        let opened = self.open_folder.as_deref().map(|folder| self.open(folder));
        if let Some(opened) = opened.filter(|opened| opened.contains(path) && !found.has_file()) {
            return opened;
        }
        let has_it = |known: &&Project| {
            known.root() == found.root() || (known.contains(path) && !found.has_file())
        };
        self.changed.iter().find(has_it).cloned().unwrap_or_else(|| self.with_local(found))
    }

    /// The project that has a folder as its root, or a `recto.ron` above it.
    pub fn open(&self, folder: &Path) -> Project {
        let found = Project::open(folder);
        let known = self.changed.iter().find(|known| known.root() == found.root());
        known.cloned().unwrap_or_else(|| self.with_local(found))
    }

    /// Has the documents that are opened later get a project as it is now.
    pub fn keep(&mut self, project: &Project) {
        self.changed.retain(|known| known.root() != project.root());
        self.changed.extend(project.is_changed().then(|| project.clone()));
    }

    /// The latest choice that settles in which of its books a file opens.
    pub fn chosen_book(&mut self, file: &Path, books: &[PathBuf]) -> Option<PathBuf> {
        // If the choices cannot be read, the user is asked, and is told when they cannot be kept.
        let choices = self.choices.read::<Choices>().ok()??;
        choices.books.into_iter().find(|book| book == file || books.contains(book))
    }

    pub fn remember_book(&mut self, book: &Path) -> Result<()> {
        let add = |old: Option<Choices>| {
            let others = old.into_iter().flat_map(|old| old.books).filter(|other| other != book);
            // RON holds only Unicode.
            let books = book.to_str().map(PathBuf::from).into_iter().chain(others);
            Choices { version: VERSION, books: books.take(MOST_BOOKS).collect() }
        };
        self.choices.update(add).map(drop)
    }

    fn with_local(&self, mut project: Project) -> Project {
        project.local = self.local.clone();
        project
    }
}
