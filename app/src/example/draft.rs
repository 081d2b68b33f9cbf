//! What the user has put into the workspace. It is kept between runs, so leaving loses nothing.

use std::path::{Path, PathBuf};

use recto_design::infer::{HandPairs, Refinement, Target};
use recto_engine::Result;
use recto_xml::Loader;
use serde::{Deserialize, Serialize};

pub const VERSION: u32 = 1;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    version: u32,
    /// At least one.
    pub examples: Vec<ExampleTexts>,
    /// The document of the preview.
    pub other: FileText,
    pub pairs: HandPairs,
    /// The names of the refinements that are switched off.
    pub without: Vec<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ExampleTexts {
    pub source: FileText,
    pub target: FileText,
}

/// A copy of a file's text. The file itself is never written.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct FileText {
    /// Where it came from, or else just a name.
    pub path: PathBuf,
    pub text: String,
}

/// An example that comes with Recto: its source, target and another document, by name and text.
pub struct Shipped {
    pub title: &'static str,
    files: [(&'static str, &'static str); 3],
}

macro_rules! shipped {
    ($title:literal, $folder:literal, $($name:literal),*) => {
        Shipped { title: $title, files: [$(($name, include_str!(concat!("../../../samples/by-example/", $folder, "/", $name)))),*] }
    };
}

pub const SHIPPED: [Shipped; 3] = [
    shipped!("DocBook to HTML", "article", "source.xml", "target.html", "other.xml"),
    shipped!("Orders to a Table", "orders", "source.xml", "target.html", "other.xml"),
    shipped!("Walks to a Feed", "walks", "source.xml", "target.xml", "other.xml"),
];

impl Draft {
    pub fn shipped(index: usize) -> Self {
        Self::of(SHIPPED[index].files)
    }

    pub fn blank() -> Self {
        Self::of([("source.xml", ""), ("target.xml", ""), ("other.xml", "")])
    }

    pub fn refinements(&self) -> Vec<Refinement> {
        Refinement::ALL
            .into_iter()
            .filter(|refinement| !self.without.contains(&refinement.name()))
            .collect()
    }

    /// The other document, or while there is none, the source of an example.
    pub fn previewed(&self, example: usize) -> &FileText {
        if self.other.is_blank() { &self.examples[example].source } else { &self.other }
    }

    pub fn forget_pairs_of(&mut self, example: usize) {
        self.pairs.add.retain(|pair| pair.example != example + 1);
        self.pairs.remove.retain(|pair| pair.example != example + 1);
    }

    pub fn remove_example(&mut self, example: usize) {
        self.examples.remove(example);
        self.forget_pairs_of(example);
        for pair in self.pairs.add.iter_mut().chain(&mut self.pairs.remove) {
            pair.example -= usize::from(pair.example > example + 1);
        }
    }

    fn of(files: [(&str, &str); 3]) -> Self {
        let [source, target, other] =
            files.map(|(name, text)| FileText { path: name.into(), text: text.into() });
        Self {
            version: VERSION,
            examples: vec![ExampleTexts { source, target }],
            other,
            pairs: HandPairs::default(),
            without: Vec::new(),
        }
    }
}

impl ExampleTexts {
    pub fn is_blank(&self) -> bool {
        self.source.is_blank() && self.target.is_blank()
    }
}

impl FileText {
    pub fn read(path: &Path) -> Result<Self> {
        let url = recto_xml::file_url(path)?;
        let text = Target::decode(&Loader::new().bytes(&url)?, &url)?.replace("\r\n", "\n");
        Ok(Self { path: std::path::absolute(path).unwrap_or_else(|_| path.into()), text })
    }

    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// The file that it came from, if that still says the same.
    pub fn unchanged_file(&self) -> Option<PathBuf> {
        (self.path.is_absolute() && Self::read(&self.path).is_ok_and(|file| file == *self))
            .then(|| self.path.clone())
    }

    /// The text without an XML declaration, which might name another encoding.
    pub fn as_utf8_file(&self) -> &str {
        let declared = self.text.strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>"));
        declared.map_or(&self.text, |(_, rest)| rest.trim_start())
    }
}
