//! The actions that set up a document's project.

use std::path::PathBuf;

use recto_engine::Diagnostic;
use recto_project::setup::{Need, Remedy};
use recto_project::{ProjectSettings, Recipe};

use super::action::Action;

#[derive(Clone, Debug, PartialEq)]
pub enum SetupAction {
    /// Lists the ways to meet a need, or asks for the value that it is.
    Offer(Need),
    Apply(Remedy),
    /// Looks for what is missing again, as after a build has made it.
    LookAgain,
    /// Makes the correction that a problem offers.
    Correct(Box<Diagnostic>),
    /// Asks for an `xsltproc` command.
    AskForCommand,
    Follow(Box<Recipe>),
    /// Gives a project other settings in every tab, without saving them.
    Adopt {
        root: PathBuf,
        settings: Box<ProjectSettings>,
    },
    /// Writes a project's `recto.ron`, after a question if that would lose something.
    Save {
        root: PathBuf,
    },
    SaveOver {
        root: PathBuf,
    },
    /// Saves the project of the document in front, with that document's presentations.
    SaveWithPresentations,
    /// Asks in which of its books to open the file that the caret is in.
    ChooseBook,
}

/// What the user is asked to point at, where Recto has not found it.
#[derive(Clone, Debug, PartialEq)]
pub enum SetupPath {
    Catalog,
    SearchFolder,
    ImageFolder,
    /// With the release that a stylesheet has asked for.
    DocBookXsl(Option<String>),
}

impl SetupPath {
    pub fn dialog_title(&self) -> &'static str {
        match self {
            Self::Catalog => "Choose an XML Catalog",
            Self::SearchFolder => "Choose the Folder That Has the File",
            Self::ImageFolder => "Choose a Folder of Images",
            Self::DocBookXsl(_) => "Choose the Folder of DocBook XSL",
        }
    }

    pub fn remedy(self, path: PathBuf) -> Remedy {
        match self {
            Self::Catalog => Remedy::Catalog(path),
            Self::SearchFolder => Remedy::SearchFolder(path),
            Self::ImageFolder => Remedy::ImageFolders(vec![path]),
            Self::DocBookXsl(release) => Remedy::DocBookXsl { folder: path, release },
        }
    }
}

impl From<SetupAction> for Action {
    fn from(action: SetupAction) -> Self {
        Self::Setup(action)
    }
}
