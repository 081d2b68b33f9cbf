//! Documents to begin with: the samples, and the templates of new ones.

use std::path::{Path, PathBuf};

use recto_engine::Result;

use super::stored::{self, Folders};

pub struct Sample {
    pub title: &'static str,
    pub summary: &'static str,
    file: Embedded,
}

/// A path inside `samples/`, and the file's content.
type Embedded = (&'static str, &'static [u8]);

macro_rules! embed {
    ($name:literal) => {
        ($name, include_bytes!(concat!("../../../../../samples/", $name)))
    };
}

/// The tour comes first.
pub const SAMPLES: [Sample; 3] = [
    Sample {
        title: "A Tour of Recto",
        summary: "Learn the editor by editing",
        file: embed!("tour.xml"),
    },
    Sample {
        title: "A Plain Sourdough Loaf",
        summary: "A DocBook 4 article",
        file: embed!("sourdough.xml"),
    },
    Sample {
        title: "The Pipeline Handbook",
        summary: "A DocBook 5 book",
        file: embed!("handbook.xml"),
    },
];

const IMAGES: [Embedded; 2] = [embed!("images/loop.svg"), embed!("images/schedule.svg")];

#[derive(Clone, Copy)]
pub enum Template {
    Article,
    Book,
}

impl Sample {
    /// The path of the user's own copy.
    pub fn path(&self, folders: &Folders) -> PathBuf {
        folders.samples.join(env!("CARGO_PKG_VERSION")).join(self.file.0)
    }

    /// The same path, after making the copy if this is its first use.
    pub fn unpack(&self, folders: &Folders) -> Result<PathBuf> {
        let path = self.path(folders);
        for (name, bytes) in IMAGES.iter().chain([&self.file]) {
            let file = path.with_file_name(name);
            if !file.exists() {
                stored::write_bytes(&file, bytes)?;
            }
        }
        Ok(path)
    }
}

impl Template {
    pub fn text(self) -> &'static str {
        match self {
            Self::Article => include_str!("../../../../../assets/templates/article.xml"),
            Self::Book => include_str!("../../../../../assets/templates/book.xml"),
        }
    }

    /// Makes a draft. It is a real file, so that a crash before the first save loses nothing.
    pub fn create(self, folders: &Folders) -> Result<PathBuf> {
        let mut path = folders.drafts.join("Untitled.xml");
        let mut number = 1;
        while path.exists() {
            number += 1;
            path.set_file_name(format!("Untitled {number}.xml"));
        }
        self.create_at(path)
    }

    /// Writes the template to a file, unless there is one already.
    pub fn create_at(self, path: PathBuf) -> Result<PathBuf> {
        if !path.exists() {
            stored::write_bytes(&path, self.text().as_bytes())?;
        }
        Ok(path)
    }
}

/// The drafts that were neither saved nor discarded.
pub fn recoverable_drafts(drafts: &Path) -> Vec<PathBuf> {
    let entries = drafts.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> =
        entries.filter(|path| path.extension().is_some_and(|end| end == "xml")).collect();
    paths.sort();
    paths
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sample_is_unpacked_with_its_images() {
        let home = tempfile::tempdir().unwrap();
        for sample in &SAMPLES {
            let path = sample.unpack(&Folders::new(home.path(), home.path())).unwrap();
            let text = std::fs::read_to_string(&path).unwrap();
            assert!(text.contains(sample.title));
            for rest in text.split("fileref=\"").skip(1) {
                assert!(path.with_file_name(rest.split('"').next().unwrap()).exists());
            }
        }
    }
}
