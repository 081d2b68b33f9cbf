//! Finds the images and CSS files that are not where a page says.
//!
//! In a modular book, a `fileref` may start from its own file's folder or from the main document's,
//! and a stylesheet may take it for either. Some builds also gather images and CSS from other
//! folders. The editor's page and a published site both look here, so that they agree.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use url::Url;

use super::address::{exists, readable, relative};
use super::loader::{Loader, lock};

const EXTENSIONS: [&str; 13] = [
    "apng", "avif", "bmp", "css", "gif", "ico", "jpeg", "jpg", "png", "svg", "svgz", "tiff", "webp",
];

/// The further places of one document's images.
#[derive(Clone, Default)]
pub(super) struct ImageSearch {
    image_folders: Arc<[Url]>,
    /// The folders of the document's files.
    part_folders: Arc<[Url]>,
    missed: Arc<Mutex<BTreeSet<String>>>,
}

#[doc(hidden)]
impl Loader {
    /// Folders in which to look for the images that are found nowhere else.
    #[must_use]
    pub fn with_image_folders(mut self, folders: Vec<Url>) -> Self {
        self.images = ImageSearch { image_folders: folders.into(), ..ImageSearch::default() };
        self
    }

    /// Has images looked for around these files, which a document is made of.
    #[must_use]
    pub fn with_images_around(mut self, files: &[Url]) -> Self {
        let folders: BTreeSet<Url> = files.iter().filter_map(|file| file.join(".").ok()).collect();
        self.images.part_folders = folders.into_iter().collect();
        self
    }

    /// The image or CSS that a relative reference in a page of `document` means, if it leads nowhere.
    pub fn find_image(&self, reference: &str, document: &Url) -> Option<Url> {
        let extension = reference.rsplit('.').next().unwrap_or_default();
        let is_image = EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        if !is_image || reference.starts_with('/') || Url::parse(reference).is_ok() {
            return None;
        }
        let search = &self.images;
        let found = (search.meant_from_main_document(reference, document))
            .or_else(|| search.meant_from_one_part(reference))
            .or_else(|| search.in_image_folders(reference));
        if found.is_none() {
            lock(&search.missed).insert(reference.into());
        }
        found
    }

    /// The references that this loader or a clone has looked for in vain.
    pub fn missed_images(&self) -> Vec<String> {
        lock(&self.images.missed).iter().cloned().collect()
    }
}

impl ImageSearch {
    /// The stylesheet has put a part's folder before a path that starts from the main document.
    fn meant_from_main_document(&self, reference: &str, document: &Url) -> Option<Url> {
        let reference = readable(reference);
        // A folder sorts after those around it, so the longest one is tried first.
        self.part_folders.iter().rev().find_map(|folder| {
            let rest = reference.strip_prefix(&readable(&relative(folder, document)))?;
            document.join(rest).ok().filter(exists)
        })
    }

    /// The stylesheet has left out the folder of the part. If several parts have such an image, the
    /// reference does not say which is meant, and none is better than a wrong one.
    fn meant_from_one_part(&self, reference: &str) -> Option<Url> {
        let places = self.part_folders.iter().filter_map(|folder| folder.join(reference).ok());
        let mut found: BTreeSet<Url> = places.filter(exists).collect();
        found.pop_first().filter(|_| found.is_empty())
    }

    /// The stylesheet may have put any folders before the name, so ever less of the path is tried.
    fn in_image_folders(&self, reference: &str) -> Option<Url> {
        let starts = std::iter::once(0).chain(reference.match_indices('/').map(|(at, _)| at + 1));
        starts.map(|start| format!("./{}", &reference[start..])).find_map(|ending| {
            self.image_folders.iter().filter_map(|folder| folder.join(&ending).ok()).find(exists)
        })
    }
}
