//! Which folders around a file belong with it.

use std::path::{Path, PathBuf};

/// How far up a book may lie from its chapter, where no repository says where the project ends.
const LEVELS_WITHOUT_REPOSITORY: usize = 4;

/// An absolute path without `.` and `..`, so that one file has one path.
pub fn normal(path: &Path) -> PathBuf {
    let url = recto_xml::file_url(path).ok();
    let plain = url.as_ref().and_then(recto_xml::local_path).unwrap_or_else(|| path.into());
    // Collecting the components drops a final slash.
    plain.components().collect()
}

/// `folder` and those above it that may be of the same project, nearest first.
pub fn upwards(folder: &Path) -> Vec<&Path> {
    let mut folders = Vec::new();
    for outer in folder.ancestors() {
        if outer != folder && is_shared(outer) {
            break;
        }
        folders.push(outer);
        if is_repository(outer) {
            return folders;
        }
    }
    folders.truncate(1 + LEVELS_WITHOUT_REPOSITORY);
    folders
}

/// The root of the repository that a folder is in.
pub fn repository(folder: &Path) -> Option<&Path> {
    upwards(folder).pop().filter(|top| is_repository(top))
}

/// Whether a folder holds all kinds of unrelated things, which must not be searched.
pub fn is_shared(folder: &Path) -> bool {
    let is_home = std::env::home_dir().is_some_and(|home| home == folder);
    is_home || folder.parent().is_none() || folder == std::env::temp_dir()
}

pub fn is_repository(folder: &Path) -> bool {
    // The books of a submodule's chapters are often in the repository around it.
    let is_submodule = || {
        let link = std::fs::read_to_string(folder.join(".git"));
        link.is_ok_and(|link| link.contains("/modules/"))
    };
    let has_history = [".git", ".hg", ".svn", ".jj"].iter().any(|name| folder.join(name).exists());
    has_history && !is_submodule() && !is_shared(folder)
}
