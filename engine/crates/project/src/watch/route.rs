//! The folders and links through which a path reaches its file.

use std::path::{Component, Path, PathBuf};

/// Linux gives up on a path after this many symbolic links.
const MOST_LINKS: usize = 40;

/// The entries of folders that decide what a path means. A change to any can change the file.
pub struct Route {
    /// Each by a path that has no link in its folders, in the order in which they are passed.
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub path: PathBuf,
    pub is_folder: bool,
}

impl Route {
    /// Follows an absolute path up to its file, or to the first entry that does not exist.
    pub fn of(path: &Path) -> Self {
        let mut entries = Vec::new();
        let mut reached = PathBuf::new();
        let mut ahead = path.to_owned();
        let mut links = 0;
        loop {
            let mut parts = ahead.components();
            let Some(part) = parts.next() else { break };
            let mut rest = parts.as_path().to_owned();
            match part {
                Component::CurDir => {}
                Component::ParentDir => drop(reached.pop()),
                Component::Prefix(_) | Component::RootDir => reached.push(part),
                Component::Normal(name) => {
                    let path = reached.join(name);
                    let is_folder = path.symlink_metadata().is_ok_and(|data| data.is_dir());
                    entries.push(Entry { path: path.clone(), is_folder });
                    if is_folder {
                        reached = path;
                    } else if let Ok(target) = path.read_link()
                        && links < MOST_LINKS
                    {
                        links += 1;
                        rest = target.join(rest);
                    } else {
                        break;
                    }
                }
            }
            ahead = rest;
        }
        Self { entries }
    }

    /// The file itself, or the entry that is missing on the way to it.
    pub fn end(&self) -> Option<&Path> {
        self.entries.last().map(|entry| &*entry.path)
    }
}
