//! What defines a presentation, and the file beside a document that keeps these definitions.

pub mod stylesheets;

use std::collections::BTreeMap;
use std::path::Path;

use recto_tree::Result;
use recto_xslt::Parameter;
use serde::{Deserialize, Serialize};

use crate::own_file::{NotWritten, OwnFile};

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
    /// Parameters whose values are XPath expressions, as those of `xsltproc --param` are.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub expressions: BTreeMap<String, String>,
    #[serde(default)]
    pub viewport: Viewport,
    #[serde(default, skip_serializing_if = "is_default")]
    pub scheme: ColorScheme,
    #[serde(default, skip_serializing_if = "is_default")]
    pub medium: Medium,
}

/// The file beside a document that keeps its presentations.
pub struct PresentationsFile(OwnFile);

/// The screen that a page is laid out for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Viewport {
    #[default]
    Fit,
    Desktop,
    Phone,
    Slides,
}

/// What a page's CSS is told that the reader prefers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum ColorScheme {
    #[default]
    Light,
    Dark,
}

/// Which of a page's `@media` rules apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Medium {
    #[default]
    Screen,
    Print,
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
            expressions: BTreeMap::new(),
            viewport,
            scheme: ColorScheme::default(),
            medium: Medium::default(),
        }
    }

    /// The name, or else that of the stylesheets.
    pub fn title(&self) -> String {
        if !self.name.is_empty() {
            return self.name.clone();
        }
        self.stages()
            .map(|stage| stylesheets::stylesheet_title(stage))
            .collect::<Vec<_>>()
            .join(" → ")
    }

    pub fn stages(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.stylesheet).chain(&self.then)
    }

    pub fn stages_mut(&mut self) -> impl Iterator<Item = &mut String> {
        std::iter::once(&mut self.stylesheet).chain(&mut self.then)
    }

    /// The parameters of both kinds. Where a name comes twice, the later value counts.
    pub fn all_parameters(&self) -> impl Iterator<Item = (String, Parameter)> + '_ {
        let expressions = self.expressions.clone().into_iter();
        let strings = self.parameters.clone().into_iter();
        (expressions.map(|(name, value)| (name, Parameter::Expression(value))))
            .chain(strings.map(|(name, value)| (name, Parameter::String(value))))
    }

    /// The presentations that were saved for a document.
    pub fn load_all(document: &Path) -> Result<Vec<Self>> {
        PresentationsFile::of(document).read()
    }
}

impl PresentationsFile {
    pub fn of(document: &Path) -> Self {
        Self(OwnFile::new(document.with_extension("recto.ron"), VERSION))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn read(&mut self) -> Result<Vec<PresentationConfig>> {
        let mut configs =
            self.0.read::<Saved>()?.map_or_else(Vec::new, |saved| saved.presentations);
        for config in &mut configs {
            for stage in config.stages_mut() {
                self.mend_colon(stage);
            }
        }
        Ok(configs)
    }

    /// Writes the file, unless it holds something that has not been read.
    pub fn write(&mut self, presentations: Vec<PresentationConfig>) -> Result<(), NotWritten> {
        self.0.write(&Saved { version: VERSION, presentations })
    }

    pub fn replace(&mut self, presentations: Vec<PresentationConfig>) -> Result<()> {
        self.0.replace(&Saved { version: VERSION, presentations })
    }

    /// The first release wrote a name with a colon so that it reads as an address with a scheme.
    fn mend_colon(&self, reference: &mut String) {
        let local = format!("./{reference}");
        let file =
            || recto_xml::local_path(&recto_xml::file_url(self.path()).ok()?.join(&local).ok()?);
        if url::Url::parse(reference).is_ok() && file().is_some_and(|file| file.is_file()) {
            *reference = local;
        }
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

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    presentations: Vec<PresentationConfig>,
}
