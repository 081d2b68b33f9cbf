//! Lists the files of a project.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use crate::Project;
use crate::project::folders;

/// Past this many files and folders, what lies further from the start is not listed.
const MOST_ENTRIES: usize = 300_000;

/// The files in which a book of a file in `folder` may be.
///
/// That is all of the project, if it has a [`top`]. Otherwise it is
/// the folders above, and those directly inside and beside `folder`.
pub fn around(project: &Project, folder: &Path) -> Vec<PathBuf> {
    let mut walk = Walk::default();
    let top = top(project, folder);
    let mut inner = None;
    for (level, outer) in folders::upwards(folder).into_iter().enumerate() {
        let depth = match top {
            _ if folders::is_shared(outer) => 0,
            Some(_) => usize::MAX,
            None => usize::from(level < 2),
        };
        walk.add(outer, depth, inner);
        inner = Some(outer);
        if inner == top {
            break;
        }
    }
    walk.files
}

/// The folder that has all of a project, if a `recto.ron` or a repository says which that is.
pub fn top<'a>(project: &'a Project, folder: &'a Path) -> Option<&'a Path> {
    match project.has_file() && folder.starts_with(project.root()) {
        true => Some(project.root()),
        false => folders::repository(folder),
    }
}

/// All the files in a folder and in those inside it.
pub fn under(folder: &Path) -> Vec<PathBuf> {
    let mut walk = Walk::default();
    walk.add(folder, usize::MAX, None);
    walk.files
}

/// The files in the folders beside a project's root, down to `depth` folders below each. Where
/// those are unrelated to each other, as in a home folder, only repositories count.
pub fn beside(root: &Path, depth: usize) -> Vec<PathBuf> {
    let mut walk = Walk::default();
    match root.parent() {
        Some(parent) if folders::is_shared(parent) => {
            let entries = parent.read_dir().into_iter().flatten().flatten();
            let others = entries.map(|entry| entry.path()).filter(|path| path != root);
            let repositories =
                others.filter(|path| !is_foreign(path) && folders::is_repository(path));
            repositories.for_each(|repository| walk.add(&repository, depth, None));
        }
        Some(parent) => walk.add(parent, depth.saturating_add(1), Some(root)),
        None => {}
    }
    walk.files
}

#[derive(Default)]
struct Walk {
    files: Vec<PathBuf>,
    entries: usize,
}

impl Walk {
    /// Adds the files down to `depth` folders below `top`, except those in the folder `done`.
    ///
    /// What git ignores is listed too, because builds generate main files. Links are not followed.
    fn add(&mut self, top: &Path, depth: usize, done: Option<&Path>) {
        let mut waiting = VecDeque::from([(top.to_owned(), depth)]);
        while let Some((folder, depth)) = waiting.pop_front() {
            if self.entries > MOST_ENTRIES {
                return;
            }
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                self.entries += 1;
                let Ok(kind) = entry.file_type() else { continue };
                let path = entry.path();
                if kind.is_file() {
                    self.files.push(path);
                } else if kind.is_dir() && depth > 0 && Some(&*path) != done && !is_foreign(&path) {
                    waiting.push_back((path, depth - 1));
                }
            }
        }
    }
}

/// Whether a folder is hidden, or is a tool's store of packages or its cache.
fn is_foreign(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default();
    name.as_encoded_bytes().starts_with(b".")
        || name == "node_modules"
        || folder.join("CACHEDIR.TAG").exists()
}
