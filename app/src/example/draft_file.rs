//! Keeps the draft between runs, but never over one that this window has not read.

use std::path::Path;

use recto_engine::Result;
use recto_session::{NotWritten, OwnFile};

use super::draft::{Draft, VERSION};

const FILE: &str = "draft.ron";

pub struct DraftFile {
    file: OwnFile,
    /// The draft as it was read or last written. Only one that differs needs keeping.
    kept: Draft,
    /// Why the draft is not in the file, as a sentence.
    obstacle: Option<String>,
}

impl DraftFile {
    /// With no draft in the folder, or one that cannot be read, it starts from a shipped example.
    pub fn open(folder: &Path) -> Self {
        let mut file = OwnFile::new(folder.join(FILE), VERSION);
        let read = file.read::<Draft>();
        let obstacle = read.as_ref().err().map(|error| format!("{FILE} cannot be read: {error}."));
        let read = read.ok().flatten().filter(|draft| !draft.examples.is_empty());
        Self { file, kept: read.unwrap_or_else(|| Draft::shipped(0)), obstacle }
    }

    pub fn kept(&self) -> &Draft {
        &self.kept
    }

    pub fn obstacle(&self) -> Option<&str> {
        self.obstacle.as_deref()
    }

    /// Writes the draft if it has changed. Returns whether leaving would now lose nothing.
    pub fn keep(&mut self, draft: &Draft) -> bool {
        if *draft != self.kept {
            match self.file.write(draft) {
                Ok(()) => self.note_kept(draft),
                Err(NotWritten::WouldLose(reason)) => self.obstacle = Some(reason),
                Err(NotWritten::Failed(error)) => self.obstacle = Some(format!("Recto {error}.")),
            }
        }
        *draft == self.kept
    }

    /// Writes the draft over whatever the file holds.
    pub fn replace(&mut self, draft: &Draft) -> Result<()> {
        self.file.replace(draft).map(|()| self.note_kept(draft))
    }

    fn note_kept(&mut self, draft: &Draft) {
        self.kept = draft.clone();
        self.obstacle = None;
    }
}
