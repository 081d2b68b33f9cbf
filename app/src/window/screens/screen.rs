//! What fills the window.

use std::path::{Path, PathBuf};

use recto_engine::{Error, Result};
use recto_session::refusal;
use recto_session::stored::{Folders, file_name};

use crate::designer::Designer;
use crate::example;
use crate::session::Session;
use crate::window::screens::broken_file::BrokenFile;
use crate::window::screens::start::StartPage;
use crate::window::workbench::Workbench;

pub enum Screen {
    Start(StartPage),
    Opening(PathBuf),
    Editing(Box<Workbench>),
    /// A file that is not well-formed, open as text.
    Broken(Box<BrokenFile>),
    Example(Box<example::ExampleEditor>),
}

impl Screen {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Start(_) | Self::Example(_) => None,
            Self::Opening(path) => Some(path),
            Self::Editing(workbench) => Some(workbench.session().path()),
            Self::Broken(file) => Some(&file.path),
        }
    }

    /// Whether the document is a new one that has not been given a place yet.
    pub fn is_draft(&self, folders: &Folders) -> bool {
        self.session().is_ok_and(|session| session.path().starts_with(&folders.drafts))
    }

    /// The document that the screen is there for. A broken file may be only a part of that.
    pub fn document_path(&self) -> Option<&Path> {
        match self {
            Self::Broken(file) => Some(&file.document),
            _ => self.path(),
        }
    }

    /// The name of its tab.
    pub fn title(&self) -> String {
        let untitled = if matches!(self, Self::Example(_)) { "Example" } else { "Start" };
        self.path().map_or(untitled.into(), file_name)
    }

    /// The names of the edited files that no other tab can save: stylesheets, or a broken file.
    pub fn unshared_edits(&self) -> Vec<String> {
        match self {
            Self::Broken(file) if file.is_modified() => vec![file_name(&file.path)],
            Self::Editing(workbench) => {
                let typed = workbench.source_text().unapplied_file();
                typed.into_iter().chain(self.unsaved_stylesheets()).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn has_unsaved_edits(&self) -> bool {
        match self {
            Self::Editing(workbench) => workbench.has_unsaved_edits(),
            Self::Broken(file) => file.is_modified(),
            Self::Start(_) | Self::Opening(_) | Self::Example(_) => false,
        }
    }

    /// The names of the stylesheets' files that have unsaved edits.
    pub fn unsaved_stylesheets(&self) -> Vec<String> {
        self.designer().map(|designer| designer.files().unsaved()).unwrap_or_default()
    }

    pub fn workbench(&self) -> Result<&Workbench> {
        match self {
            Self::Editing(workbench) => Ok(workbench),
            _ => Err(no_document()),
        }
    }

    pub fn workbench_mut(&mut self) -> Result<&mut Workbench> {
        match self {
            Self::Editing(workbench) => Ok(workbench),
            _ => Err(no_document()),
        }
    }

    pub fn session(&self) -> Result<&Session> {
        self.workbench().map(Workbench::session)
    }

    pub fn session_mut(&mut self) -> Result<&mut Session> {
        self.workbench_mut().map(Workbench::session_mut)
    }

    pub fn designer(&self) -> Option<&Designer> {
        self.workbench().ok().map(Workbench::designer)
    }
}

fn no_document() -> Error {
    refusal("Open a document first")
}
