//! Remembers DTDs, because the many files of one book or stylesheet mostly have the same one.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use url::Url;

use super::{Dtd, Overlay, reader};
use crate::Loader;
use recto_tree::Result;

const CAPACITY: usize = 8;

/// The DTDs read last, oldest first.
#[derive(Default)]
pub(crate) struct DtdCache(Mutex<Vec<Entry>>);

struct Entry {
    /// The folder, and the DOCTYPE.
    key: String,
    dtd: Arc<Dtd>,
}

impl DtdCache {
    /// Reads the DOCTYPE that lies at `doctype` in `text`, unless an equal one was read already.
    pub fn read(
        &self,
        loader: &Loader,
        overlay: &Overlay,
        url: &Arc<Url>,
        text: &str,
        doctype: Range<usize>,
    ) -> Result<Arc<Dtd>> {
        let folder = url.as_str().rsplit_once('/').unwrap_or_default().0;
        let key = format!("{folder} {}", &text[doctype.clone()]);
        let is_on_disk = |dtd: &Dtd| {
            !dtd.files.iter().any(|file| overlay.contains_key(file) || loader.has_draft(file))
        };
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(index) = entries.iter().position(|entry| entry.key == key) {
            let entry = entries.remove(index);
            if is_on_disk(&entry.dtd) && entry.dtd.changed_files().next().is_none() {
                let dtd = entry.dtd.clone();
                entries.push(entry);
                return Ok(dtd);
            }
        }
        let dtd = Arc::new(reader::read(loader, overlay, url, text, doctype)?);
        // A warning names the file that it was found in, so it cannot serve another.
        if dtd.warnings.is_empty() && dtd.faults.is_empty() && is_on_disk(&dtd) {
            if entries.len() == CAPACITY {
                entries.remove(0);
            }
            entries.push(Entry { key, dtd: dtd.clone() });
        }
        Ok(dtd)
    }
}
