//! What defines a presentation, and the file beside a document that keeps these definitions.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use recto_engine::Result;
use serde::{Deserialize, Serialize};

use crate::storage::stored;

const VERSION: u32 = 1;

/// A stylesheet with parameters and a viewport.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PresentationConfig {
    /// Empty until the user gives one.
    #[serde(default)]
    pub name: String,
    /// A URI, or a path from the document's folder.
    pub stylesheet: String,
    /// Further stages of a pipeline.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub then: Vec<String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, String>,
    #[serde(default)]
    pub viewport: Viewport,
}

/// The screen that a page is laid out for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Viewport {
    #[default]
    Fit,
    Desktop,
    Phone,
    Slides,
}

impl PresentationConfig {
    pub fn new(stylesheet: impl Into<String>) -> Self {
        let stylesheet = stylesheet.into();
        let viewport =
            if stylesheet == "builtin:slides" { Viewport::Slides } else { Viewport::Fit };
        Self {
            name: String::new(),
            stylesheet,
            then: Vec::new(),
            parameters: BTreeMap::new(),
            viewport,
        }
    }

    /// The name, or else that of the stylesheets.
    pub fn title(&self) -> String {
        if !self.name.is_empty() {
            return self.name.clone();
        }
        self.stages()
            .map(|stage| super::stylesheets::stylesheet_title(stage))
            .collect::<Vec<_>>()
            .join(" → ")
    }

    pub fn stages(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.stylesheet).chain(&self.then)
    }

    /// The presentations that were saved for a document.
    pub fn load_all(document: &Path) -> Result<Vec<Self>> {
        let saved: Option<Saved> = stored::read(&file_beside(document), VERSION)?;
        Ok(saved.map(|saved| saved.presentations).unwrap_or_default())
    }

    /// Writes the file of presentations, and returns its path.
    pub fn save_all(document: &Path, presentations: Vec<Self>) -> Result<PathBuf> {
        let path = file_beside(document);
        stored::write(&path, &Saved { version: VERSION, presentations })?;
        Ok(path)
    }
}

impl Viewport {
    pub const ALL: [Self; 4] = [Self::Fit, Self::Desktop, Self::Phone, Self::Slides];

    pub fn label(self) -> &'static str {
        match self {
            Self::Fit => "Fit the Pane",
            Self::Desktop => "Desktop Viewport",
            Self::Phone => "Phone Viewport",
            Self::Slides => "Slides Viewport",
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    presentations: Vec<PresentationConfig>,
}

fn file_beside(document: &Path) -> PathBuf {
    document.with_extension("recto.ron")
}
