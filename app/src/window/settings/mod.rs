//! What the window remembers between runs.

mod file;
pub mod launch;
pub mod layout;
pub mod preferences;
pub mod projects;

use std::path::Path;

use egui::{Context, ThemePreference};
use recto_engine::{Error, Result};
use recto_session::refusal;

use self::file::SettingsFile;
use self::preferences::{Appearance, Preferences};

/// This window's preferences, and the file through which it shares them with other windows.
pub struct UserSettings {
    pub preferences: Preferences,
    file: SettingsFile,
}

impl UserSettings {
    /// If the file cannot be read, the preferences are the defaults and the error says why.
    pub fn open(path: &Path) -> (Self, Option<Error>) {
        match SettingsFile::open(path) {
            (file, Ok(preferences)) => (Self { preferences, file }, None),
            (file, Err(error)) => (Self { preferences: Preferences::default(), file }, Some(error)),
        }
    }

    pub fn save(&mut self) -> Result<()> {
        let saved = self.file.save(&mut self.preferences);
        saved.map_err(|error| refusal(format!("The settings were not saved: {error}")))
    }

    /// Takes in what other windows have saved. Returns whether there was anything.
    pub fn follow_file(&mut self) -> bool {
        self.file.follow(&mut self.preferences)
    }

    pub fn apply_appearance(&self, ctx: &Context) {
        ctx.set_zoom_factor(self.preferences.window_zoom);
        ctx.set_theme(match self.preferences.appearance {
            Appearance::System => ThemePreference::System,
            Appearance::Light => ThemePreference::Light,
            Appearance::Dark => ThemePreference::Dark,
        });
    }
}
