//! Saving the document, in its place or in another.

use std::path::Path;

use recto_engine::Result;
use recto_xml::{IncludedFiles, SaveAsPlan, SaveBatch};
use url::Url;

use super::Session;
use crate::presenting::view::ResultView;
use crate::storage::stored;
use crate::support::refusal;

impl<V: ResultView> Session<V> {
    /// Writes every edited file and those in `batch`, or none. Returns the files written.
    pub fn save(&mut self, batch: SaveBatch) -> Result<Vec<Url>> {
        let modified = self.document.modified_files();
        self.require_latest(|file| modified.contains(file))?;
        // If the process dies between two renames, the journal has what the rest were to hold.
        self.recorder.record(&self.document);
        let written = self.document.save_with(batch)?;
        self.recorder.record(&self.document);
        Ok(written)
    }

    /// Works out which files saving at `path` would write.
    pub fn plan_save_as(&mut self, path: &Path, included: IncludedFiles) -> Result<SaveAsPlan> {
        self.document.plan_save_as(&recto_xml::file_url(path)?, included)
    }

    /// Saves the document in another place, where it still finds its files and stylesheets, together
    /// with `batch`. Returns the files written.
    pub fn save_as(&mut self, plan: &SaveAsPlan, batch: SaveBatch) -> Result<Vec<Url>> {
        let old_url = self.document.url().clone();
        let new_url = &plan.copies[0].to;
        let path = recto_xml::local_path(new_url)
            .ok_or_else(|| refusal(format!("{new_url} is not a file")))?;
        self.recorder.record(&self.document);
        let written = self.replacing_texts(|document| document.save_by_plan(plan, batch))?;
        self.path = path;
        self.comparison = None;
        self.recorder.record(&self.document);
        self.rebase_stylesheets(&old_url, new_url);
        self.follow_move();
        self.watch_files();
        // What was unsettled may have concerned only the originals.
        self.note_disk_change();
        Ok(written)
    }

    /// Ends the session on purpose: nothing is to be recovered.
    pub fn close(self) {
        self.recorder.discard();
    }

    /// Makes the presentations name their stylesheets from the document's new folder.
    fn rebase_stylesheets(&mut self, old_url: &Url, new_url: &Url) {
        if old_url.join(".") == new_url.join(".") {
            return;
        }
        let new_folder = self.folder().to_owned();
        let rebased = |reference: &str| {
            let file_from = |base: &Url| {
                base.join(reference).ok()?.to_file_path().ok().filter(|file| file.is_file())
            };
            let is_lost = Path::new(reference).is_absolute() || file_from(new_url).is_none();
            let target = file_from(old_url).filter(|_| is_lost)?;
            Some(stored::reference(Some(&new_folder), &target))
        };
        for index in 0..self.presentations.len() {
            let config = &mut self.presentations[index].config;
            for stage in std::iter::once(&mut config.stylesheet).chain(&mut config.then) {
                *stage = rebased(stage).unwrap_or_else(|| stage.clone());
            }
            self.restart(index);
        }
    }
}
