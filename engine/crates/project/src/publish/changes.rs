//! Notices changes to files by asking for their size and times, which works on any file system.

use std::collections::BTreeMap;
use std::time::SystemTime;

use url::Url;

/// Files, each as it was when it was last looked at.
#[derive(Default)]
pub struct Stamps(BTreeMap<Url, Option<Stamp>>);

#[derive(PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    created: Option<SystemTime>,
}

impl Stamps {
    /// Follows these files too, whether or not they exist.
    pub fn follow<'a>(&mut self, files: impl IntoIterator<Item = &'a Url>) {
        for file in files {
            self.0.entry(file.clone()).or_insert_with(|| stamp(file));
        }
    }

    /// The files that have changed, appeared or gone since the last call.
    pub fn take_changed(&mut self) -> Vec<Url> {
        let changed = |(file, known): (&Url, &mut Option<Stamp>)| {
            (std::mem::replace(known, stamp(file)) != *known).then(|| file.clone())
        };
        self.0.iter_mut().filter_map(changed).collect()
    }
}

fn stamp(file: &Url) -> Option<Stamp> {
    let path = file.to_file_path().ok().filter(|_| file.scheme() == "file")?;
    let data = path.metadata().ok()?;
    Some(Stamp { length: data.len(), modified: data.modified().ok(), created: data.created().ok() })
}
