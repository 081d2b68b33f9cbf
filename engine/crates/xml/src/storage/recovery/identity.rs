//! Which document a journal belongs to, in a way that outlasts a change of the document's name.

use std::path::Path;

use serde::{Deserialize, Serialize};
use url::Url;

use super::Subject;
use super::format::State;
use crate::read::address::{self, file_url, local_path};
use crate::storage::disk::{self, Version};

/// How many folders above an edited file are searched for the document of a version 1 journal.
const FOLDERS_SEARCHED: usize = 3;

/// What is known of a document's main file.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct DocumentIdentity {
    pub subject: Subject,
    /// As it was opened. The addresses of the other files were resolved against this.
    #[serde(with = "url_as_text")]
    pub url: Url,
    /// With no symbolic link in it.
    #[serde(with = "url_as_text")]
    real: Url,
    content: Option<Version>,
    file: Option<FileId>,
    folder: Option<FileId>,
}

/// What the system knows a file or folder by. Renaming and moving keep it.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct FileId {
    number: u64,
    /// In nanoseconds. A deleted file's number is soon given to a new one, which is born later.
    born: Option<u64>,
}

impl DocumentIdentity {
    pub fn of(url: &Url, subject: Subject) -> Self {
        let real = real_url(url);
        let path = local_path(&real);
        Self {
            subject,
            url: url.clone(),
            content: Version::on_disk(url),
            file: path.as_deref().and_then(FileId::of),
            folder: path.as_deref().and_then(Path::parent).and_then(FileId::of),
            real,
        }
    }

    /// Whether the main file was there to be looked at.
    pub fn was_found(&self) -> bool {
        self.content.is_some()
    }

    /// Works out the identity of a version 1 journal, whose name holds a hash of it.
    pub fn from_name(hash: u64, state: &State, candidates: &[Url]) -> Option<Self> {
        let edited = state.files.iter().map(|file| file.url.clone());
        let paths = state.files.iter().filter_map(|file| local_path(&file.url));
        let nearby = paths.flat_map(|path| {
            let folders = path.ancestors().skip(1).take(FOLDERS_SEARCHED);
            folders.filter_map(|folder| folder.read_dir().ok()).collect::<Vec<_>>()
        });
        let nearby = nearby.flatten().filter_map(|entry| file_url(&entry.ok()?.path()).ok());
        candidates.iter().cloned().chain(edited).chain(nearby).find_map(|url| {
            let subject = Subject::ALL.into_iter().find(|&it| name_hash(&url, it) == hash)?;
            Some(Self {
                subject,
                real: real_url(&url),
                content: state.file(&url).and_then(|file| file.base),
                file: None,
                folder: None,
                url,
            })
        })
    }

    /// Whether `now` is the file that this was, under whatever name.
    pub fn has_become(&self, now: &Self) -> bool {
        if self.url == now.url || self.real == now.real || real_url(&self.url) == now.real {
            return true;
        }
        let has_same_content = self.content.is_some() && self.content == now.content;
        let has_same_name = file_name(&self.real) == file_name(&now.real);
        let is_same_file = FileId::surely_same(self.file, now.file);
        // While the old name leads somewhere, a file that looks the same is a copy.
        if address::exists(&self.real) {
            return is_same_file;
        }
        let is_in_same_folder = FileId::surely_same(self.folder, now.folder)
            || self.real.join(".") == now.real.join(".");
        let has_same_number = self.file.is_some() && self.file == now.file;
        is_same_file
            || (is_in_same_folder && has_same_name)
            || (has_same_content && (has_same_name || is_in_same_folder || has_same_number))
    }

    /// Where a file of this document is, now that the main file is at `main`.
    pub fn follow(&self, file: &Url, main: &Url) -> Url {
        if *file == self.url {
            return main.clone();
        }
        // A file outside the document's folder may have stayed behind.
        match main.join(&address::relative(file, &self.url)) {
            Ok(moved) if address::exists(&moved) || !address::exists(file) => moved,
            _ => file.clone(),
        }
    }

    /// Whether the main file has another place than it had, and not just another way to it.
    pub fn has_moved_to(&self, now: &Self) -> bool {
        self.url != now.url && self.real != now.real
    }
}

impl FileId {
    fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        #[cfg(unix)]
        let number = std::os::unix::fs::MetadataExt::ino(&metadata);
        #[cfg(not(unix))]
        let number = 0;
        let born = metadata.created().ok().and_then(|time| {
            u64::try_from(time.duration_since(std::time::UNIX_EPOCH).ok()?.as_nanos()).ok()
        });
        // Files that are made together are born together, so the time alone tells nothing.
        (number != 0).then_some(Self { number, born })
    }

    fn surely_same(old: Option<Self>, new: Option<Self>) -> bool {
        old.is_some_and(|old| old.born.is_some()) && old == new
    }
}

/// The number that the name of a document's journal starts with.
pub fn name_hash(document: &Url, subject: Subject) -> u64 {
    let suffix = match subject {
        Subject::Document => "",
        Subject::Stylesheets => "#stylesheets",
        Subject::BrokenFile => "#mending",
    };
    disk::stable_hash(format!("{document}{suffix}").as_bytes())
}

/// The address without symbolic links, or as it is if nothing is there.
pub fn real_url(url: &Url) -> Url {
    let real = local_path(url).and_then(|path| file_url(&path.canonicalize().ok()?).ok());
    real.unwrap_or_else(|| url.clone())
}

fn file_name(url: &Url) -> Option<&str> {
    url.path().rsplit('/').next()
}

mod url_as_text {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};
    use url::Url;

    pub fn serialize<S: Serializer>(url: &Url, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(url.as_str())
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Url, D::Error> {
        Url::parse(&String::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}
