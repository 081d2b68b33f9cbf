//! The file that holds the preferences.

use std::path::{Path, PathBuf};

use recto_engine::Result;
use recto_session::stored;

use super::preferences::Preferences;

pub struct SettingsFile {
    path: PathBuf,
    /// False if the file could not be read: it may be a newer version's, and must stay.
    may_overwrite: bool,
}

impl SettingsFile {
    pub fn open(path: &Path) -> (Self, Result<Preferences>) {
        let preferences = Preferences::load(path);
        (Self { path: path.into(), may_overwrite: preferences.is_ok() }, preferences)
    }

    pub fn save(&self, preferences: &Preferences) -> Result<()> {
        if self.may_overwrite { stored::write(&self.path, preferences) } else { Ok(()) }
    }
}
