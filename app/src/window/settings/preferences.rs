//! What the window remembers between runs, in a versioned RON file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use recto_engine::Result;
use recto_session::{Bookmark, stored};
use serde::{Deserialize, Serialize};

use crate::window::settings::layout::{Layouts, Workspace};

const VERSION: u32 = 1;
const MOST_RECENT_FILES: usize = 12;

#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    version: u32,
    /// The latest comes first.
    pub recent: Vec<PathBuf>,
    /// Where the caret was in each recent file when it was closed.
    pub places: BTreeMap<PathBuf, Bookmark>,
    pub appearance: Appearance,
    pub window_size: [f32; 2],
    pub window_zoom: f32,
    pub page_zoom: f32,
    flash: bool,
    spelling: bool,
    comments: bool,
    conditions: bool,
    /// The words that the author added to the dictionary.
    pub words: BTreeSet<String>,
    pub workspace: Workspace,
    pub layouts: Layouts,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Appearance {
    System,
    Light,
    Dark,
}

/// A preference that is on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    Flash,
    Spelling,
    Comments,
    Conditions,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            version: VERSION,
            recent: Vec::new(),
            places: BTreeMap::new(),
            appearance: Appearance::System,
            window_size: [1280.0, 820.0],
            window_zoom: 1.0,
            page_zoom: 1.0,
            flash: false,
            spelling: true,
            comments: false,
            conditions: false,
            words: ["stylesheet", "stylesheets"].map(String::from).into(),
            workspace: Workspace::Author,
            layouts: Layouts::default(),
        }
    }
}

impl Preferences {
    /// Reads the file. With none, these are the defaults.
    pub fn load(path: &Path) -> Result<Self> {
        let mut loaded: Self = stored::read(path, VERSION)?.unwrap_or_default();
        loaded.window_zoom = within_zoom_range(loaded.window_zoom);
        loaded.page_zoom = within_zoom_range(loaded.page_zoom);
        Ok(loaded)
    }

    pub fn remember(&mut self, file: &Path) {
        self.recent.retain(|known| known != file);
        // RON holds only Unicode, and one such path would keep all the settings from being saved.
        if file.to_str().is_some() {
            self.recent.insert(0, file.to_owned());
            self.recent.truncate(MOST_RECENT_FILES);
        }
    }

    pub fn remember_place(&mut self, file: &Path, place: Bookmark) {
        self.places.insert(file.to_owned(), place);
        self.places.retain(|file, _| self.recent.contains(file));
    }

    pub fn is_on(&self, switch: Switch) -> bool {
        match switch {
            Switch::Flash => self.flash,
            Switch::Spelling => self.spelling,
            Switch::Comments => self.comments,
            Switch::Conditions => self.conditions,
        }
    }

    pub fn toggle(&mut self, switch: Switch) {
        *match switch {
            Switch::Flash => &mut self.flash,
            Switch::Spelling => &mut self.spelling,
            Switch::Comments => &mut self.comments,
            Switch::Conditions => &mut self.conditions,
        } ^= true;
    }

    /// The parameters with which the bundled stylesheets show marks. They are never published.
    pub fn view_parameters(&self) -> Vec<(String, String)> {
        let marks = [
            ("show.comments", self.comments),
            ("show.remarks", self.comments),
            ("show.conditions", self.conditions),
        ];
        marks.iter().filter(|(_, on)| *on).map(|(name, _)| ((*name).into(), "1".into())).collect()
    }
}

pub fn within_zoom_range(zoom: f32) -> f32 {
    if zoom.is_finite() { zoom.clamp(0.5, 3.0) } else { 1.0 }
}
