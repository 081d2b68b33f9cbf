//! What the author can do with the open folder.

use std::path::PathBuf;
use std::sync::Arc;

use recto_author::{Query, Replacement};
use recto_project::ProjectSettings;
use recto_session::folder::{Hit, TextChange};

use super::action::Action;

/// An action that needs a folder takes the project of the document in front, if none is open.
#[derive(Clone, Debug, PartialEq)]
pub enum FolderAction {
    Open(PathBuf),
    Close,
    ToggleFiles,
    /// Lists the documents again, and validates those that have changed.
    Refresh,
    ShowSearch,
    Search(Query),
    GoTo(Hit),
    /// Works out what replacing every match would do, and then asks.
    PlanReplacement(Query, Replacement),
    Replace(Arc<[TextChange]>),
    UndoReplacement,
    EditSettings,
    /// Gives the project at `root` these settings, and perhaps writes them to its file.
    Configure {
        root: PathBuf,
        settings: Box<ProjectSettings>,
        saves: bool,
    },
}

impl From<FolderAction> for Action {
    fn from(action: FolderAction) -> Self {
        Self::Folder(action)
    }
}
