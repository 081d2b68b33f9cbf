//! What tells one version of a file from the next, without reading it.

use std::fs::Metadata;
use std::path::Path;
use std::time::SystemTime;

#[derive(PartialEq)]
pub enum Stamp {
    Missing,
    Present {
        length: u64,
        modified: Option<SystemTime>,
        identity: Identity,
    },
    /// Differs from the stamp of any file.
    Outdated,
}

/// Tells a file from one that replaces it with the same length and time, as `cp -p` can.
#[cfg(unix)]
#[derive(PartialEq)]
pub struct Identity {
    inode: u64,
    status_changed: (i64, i64),
}

#[cfg(not(unix))]
#[derive(PartialEq)]
pub struct Identity {
    created: Option<SystemTime>,
}

impl Stamp {
    /// The stamp of the file that `path` leads to.
    pub fn of(path: &Path) -> Self {
        path.metadata().map_or(Self::Missing, |data| Self::Present {
            length: data.len(),
            modified: data.modified().ok(),
            identity: Identity::of(&data),
        })
    }

    /// The stamp that the file had at `time`, as far as that can be told.
    pub fn at(path: &Path, time: SystemTime) -> Self {
        let stamp = Self::of(path);
        // A time in the future comes from another machine's clock, and says nothing.
        let since = time..=SystemTime::now();
        match stamp {
            Self::Present { modified: Some(at), .. } if since.contains(&at) => Self::Outdated,
            _ => stamp,
        }
    }
}

impl Identity {
    #[cfg(unix)]
    fn of(data: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self { inode: data.ino(), status_changed: (data.ctime(), data.ctime_nsec()) }
    }

    #[cfg(not(unix))]
    fn of(data: &Metadata) -> Self {
        Self { created: data.created().ok() }
    }
}
