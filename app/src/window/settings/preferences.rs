//! What the window remembers between runs, in a versioned RON file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use recto_session::Bookmark;
use serde::{Deserialize, Serialize};

use crate::window::settings::layout::{Layouts, Workspace};

pub const VERSION: u32 = 1;
const MOST_RECENT_FILES: usize = 12;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    version: u32,
    /// The latest comes first.
    pub recent: Vec<PathBuf>,
    pub recent_folders: Vec<PathBuf>,
    /// Where the caret was in each recent file when it was closed.
    pub places: BTreeMap<PathBuf, Bookmark>,
    pub appearance: Appearance,
    pub window_size: [f32; 2],
    pub window_zoom: f32,
    pub page_zoom: f32,
    flash: bool,
    spelling: bool,
    wrapping: bool,
    change_marks: bool,
    comments: bool,
    conditions: bool,
    readable_measure: bool,
    markup: bool,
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
    Wrapping,
    ChangeMarks,
    Comments,
    Conditions,
    /// Margins for a page without CSS, in the Author layout.
    Measure,
    /// Marks for tags and for what the page leaves out.
    Markup,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            version: VERSION,
            recent: Vec::new(),
            recent_folders: Vec::new(),
            places: BTreeMap::new(),
            appearance: Appearance::System,
            window_size: [1280.0, 820.0],
            window_zoom: 1.0,
            page_zoom: 1.0,
            flash: false,
            spelling: true,
            wrapping: true,
            change_marks: true,
            comments: false,
            conditions: false,
            readable_measure: true,
            markup: false,
            words: ["stylesheet", "stylesheets"].map(String::from).into(),
            workspace: Workspace::Author,
            layouts: Layouts::default(),
        }
    }
}

impl Preferences {
    /// With any zoom that a person wrote into the file brought within its limits.
    pub(super) fn in_range(self) -> Self {
        Self {
            window_zoom: within_zoom_range(self.window_zoom),
            page_zoom: within_zoom_range(self.page_zoom),
            ..self
        }
    }

    /// These preferences, with the changes that led from `old` to `new` in another copy.
    pub(super) fn with_changes(self, old: &Self, new: &Self) -> Self {
        fn pick<T: Clone + PartialEq>(own: T, old: &T, new: &T) -> T {
            if old == new { own } else { new.clone() }
        }
        let mut words = &self.words - &(&old.words - &new.words);
        words.extend(&new.words - &old.words);
        let recent = merge_recent(self.recent, &old.recent, &new.recent);
        let mut places = self.places;
        let moved = new.places.iter().filter(|(file, place)| old.places.get(*file) != Some(place));
        places.extend(moved.map(|(file, place)| (file.clone(), place.clone())));
        places.retain(|file, _| recent.contains(file));
        Self {
            version: VERSION,
            recent,
            recent_folders: merge_recent(
                self.recent_folders,
                &old.recent_folders,
                &new.recent_folders,
            ),
            places,
            words,
            appearance: pick(self.appearance, &old.appearance, &new.appearance),
            window_size: pick(self.window_size, &old.window_size, &new.window_size),
            window_zoom: pick(self.window_zoom, &old.window_zoom, &new.window_zoom),
            page_zoom: pick(self.page_zoom, &old.page_zoom, &new.page_zoom),
            flash: pick(self.flash, &old.flash, &new.flash),
            spelling: pick(self.spelling, &old.spelling, &new.spelling),
            wrapping: pick(self.wrapping, &old.wrapping, &new.wrapping),
            change_marks: pick(self.change_marks, &old.change_marks, &new.change_marks),
            comments: pick(self.comments, &old.comments, &new.comments),
            conditions: pick(self.conditions, &old.conditions, &new.conditions),
            readable_measure: pick(
                self.readable_measure,
                &old.readable_measure,
                &new.readable_measure,
            ),
            markup: pick(self.markup, &old.markup, &new.markup),
            workspace: pick(self.workspace, &old.workspace, &new.workspace),
            layouts: pick(self.layouts, &old.layouts, &new.layouts),
        }
    }

    /// Takes over what all windows have in common. Each keeps its own size, zoom and panes.
    pub(super) fn share(&mut self, common: &Self) {
        *self = Self {
            window_size: self.window_size,
            window_zoom: self.window_zoom,
            page_zoom: self.page_zoom,
            workspace: self.workspace,
            layouts: self.layouts.clone(),
            ..common.clone()
        };
    }

    pub fn remember(&mut self, file: &Path) {
        put_first(&mut self.recent, file);
    }

    pub fn remember_folder(&mut self, folder: &Path) {
        put_first(&mut self.recent_folders, folder);
    }

    pub fn remember_place(&mut self, file: &Path, place: Bookmark) {
        self.places.insert(file.to_owned(), place);
        self.places.retain(|file, _| self.recent.contains(file));
    }

    pub fn is_on(&self, switch: Switch) -> bool {
        match switch {
            Switch::Flash => self.flash,
            Switch::Spelling => self.spelling,
            Switch::Wrapping => self.wrapping,
            Switch::ChangeMarks => self.change_marks,
            Switch::Comments => self.comments,
            Switch::Conditions => self.conditions,
            Switch::Measure => self.readable_measure,
            Switch::Markup => self.markup,
        }
    }

    pub fn toggle(&mut self, switch: Switch) {
        *match switch {
            Switch::Flash => &mut self.flash,
            Switch::Spelling => &mut self.spelling,
            Switch::Wrapping => &mut self.wrapping,
            Switch::ChangeMarks => &mut self.change_marks,
            Switch::Comments => &mut self.comments,
            Switch::Conditions => &mut self.conditions,
            Switch::Measure => &mut self.readable_measure,
            Switch::Markup => &mut self.markup,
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

fn put_first(recent: &mut Vec<PathBuf>, path: &Path) {
    recent.retain(|known| known != path);
    // RON holds only Unicode, and one such path would keep all the settings from being saved.
    if path.to_str().is_some() {
        recent.insert(0, path.to_owned());
        recent.truncate(MOST_RECENT_FILES);
    }
}

/// `own`, without the files that `new` has dropped and after those that it has put first.
fn merge_recent(mut own: Vec<PathBuf>, old: &[PathBuf], new: &[PathBuf]) -> Vec<PathBuf> {
    // The files at the end of `new` that are in their old order have not been opened since.
    let mut earlier = old.iter().rev();
    let unopened = new.iter().rev().take_while(|file| earlier.any(|known| known == *file)).count();
    let opened = &new[..new.len() - unopened];
    own.retain(|file| !opened.contains(file) && (new.contains(file) || !old.contains(file)));
    opened.iter().cloned().chain(own).take(MOST_RECENT_FILES).collect()
}

pub fn within_zoom_range(zoom: f32) -> f32 {
    if zoom.is_finite() { zoom.clamp(0.5, 3.0) } else { 1.0 }
}
