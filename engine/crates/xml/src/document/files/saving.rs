//! Saving: every edited file is written, or none.

use std::path::PathBuf;

use url::Url;

use crate::document::{Document, refusal};
use crate::read::address::{display_name, file_url, local_path};
use crate::read::store::SourceId;
use crate::storage::base::Base;
use crate::storage::disk::Version;
use crate::storage::save_batch::{SaveBatch, changed_by_another};
use recto_tree::Result;

/// A document's part in a [`SaveBatch`]: what each of its files will hold once that is committed.
#[must_use = "pass it to `Document::finish_save` after the commit"]
pub struct StagedSave(Vec<(Url, Base)>);

impl Document {
    /// Writes every edited file, and returns those. If one cannot be written, or was changed by
    /// someone else, none is.
    pub fn save(&mut self) -> Result<Vec<Url>> {
        self.save_with(SaveBatch::default())
    }

    /// Like [`Document::save`], together with the files that are in `batch` already.
    pub fn save_with(&mut self, mut batch: SaveBatch) -> Result<Vec<Url>> {
        let staged = self.stage_save(&mut batch)?;
        let written = batch.commit()?;
        self.finish_save(staged);
        written.iter().map(|path| file_url(path)).collect()
    }

    /// Adds the edited files to a batch, unless someone else has changed one of them.
    pub fn stage_save(&self, batch: &mut SaveBatch) -> Result<StagedSave> {
        let mut sources: Vec<SourceId> = self.store.unsaved_sources().collect();
        sources.retain(|&source| {
            let mut aliases = self.store.sources_of_file(self.store.url_of(source));
            aliases.find(|&alias| self.store.is_unsaved(alias)) == Some(source)
        });
        // In case the process dies half way, a new file comes before the file that includes it,
        // and is removed only after that file has stopped doing so.
        sources.reverse();
        sources.sort_by_key(|&source| !self.store[source].body.exists);

        let mut bases = Vec::new();
        for source in sources {
            let url = self.store.url_of(source);
            let path = self.path_to_save(source)?;
            let file = &self.store[source];
            let text = file.body.exists.then(|| self.store.file_text(source));
            let bytes =
                text.as_ref().map(|text| file.body.encoder.encode(text, url)).transpose()?;
            let base = Base::of(bytes.as_deref(), text.as_deref());
            batch.add(&path, bytes.as_deref())?;
            // After `add`, because the batch itself looks out for later changes.
            let on_disk = Version::on_disk(url);
            if on_disk != file.base.version && on_disk != base.version {
                return Err(changed_by_another(&path));
            }
            bases.push((url.clone(), base));
        }
        Ok(StagedSave(bases))
    }

    /// Notes that the batch was committed. The document must not have been edited meanwhile.
    pub fn finish_save(&mut self, staged: StagedSave) {
        for (url, base) in staged.0 {
            for source in self.store.sources_of_file(&url) {
                let revisions = vec![self.store[source].revision];
                self.store[source].base = Base { revisions, ..base.clone() };
                self.disk.forget(source);
            }
        }
        self.tick();
    }

    fn path_to_save(&self, source: SourceId) -> Result<PathBuf> {
        let url = self.store.url_of(source);
        let unwritable =
            || refusal(format!("{} cannot be changed; save a copy", display_name(url)));
        local_path(url).ok_or_else(unwritable)
    }
}
