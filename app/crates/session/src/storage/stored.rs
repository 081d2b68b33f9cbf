//! The user's folders, and the names and paths of files.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use recto_engine::{Error, ErrorKind, Result};
use url::Url;

/// Where Recto keeps what is not a document.
#[derive(Clone)]
pub struct Folders {
    pub settings: PathBuf,
    pub journals: PathBuf,
    /// New documents live here until they are first saved.
    pub drafts: PathBuf,
    pub samples: PathBuf,
}

impl Folders {
    /// The places that the system's conventions give.
    pub fn of_user() -> Self {
        match directories::ProjectDirs::from("", "", "Recto") {
            Some(dirs) => {
                Self::new(dirs.config_dir(), dirs.state_dir().unwrap_or(dirs.data_local_dir()))
            }
            None => {
                let folder = std::env::temp_dir().join("recto");
                Self::new(&folder, &folder)
            }
        }
    }

    pub fn new(config: &Path, state: &Path) -> Self {
        Self {
            settings: config.join("settings.ron"),
            journals: state.join("journals"),
            drafts: state.join("drafts"),
            samples: state.join("samples"),
        }
    }
}

/// Replaces a file at one stroke, making its folder if need be.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder).map_err(|error| io_error("write", path, &error))?;
    recto_xml::write_file(path, bytes)
}

pub fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|error| io_error("find", path, &error))
}

/// A path without symbolic links, also for a file that does not exist yet.
pub fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.into())
}

/// A file's time and size, which tell that it has changed. `None` if there is no such file.
pub type FileTime = Option<(SystemTime, u64)>;

pub fn file_time(path: &Path) -> FileTime {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

pub fn io_error(verb: &str, path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {verb} {}: {error}", path.display()))
}

/// The last part of a path, to show.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// The last part of a URL's path, to show.
pub fn file_name_in(url: &Url) -> String {
    file_name(Path::new(&recto_xml::display_name(url)))
}

/// A name for the file of a document with this title, if that has any words.
pub fn file_name_for(title: &str) -> Option<String> {
    let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.take(6).collect::<Vec<_>>().join("-").to_lowercase();
    (!name.is_empty()).then(|| format!("{name}.xml"))
}

/// A URI reference to a file, from `folder` if that is near it.
pub fn reference(folder: Option<&Path>, file: &Path) -> String {
    let Ok(target) = recto_xml::file_url(file) else { return file.to_string_lossy().into() };
    let base = folder.and_then(|folder| recto_xml::file_url(&folder.join("_")).ok());
    let top_folder = |url: &Url| url.path().split('/').nth(1).map(String::from);
    recto_xml::readable_reference(&match base {
        Some(base) if top_folder(&base) == top_folder(&target) => {
            recto_xml::relative_reference(&target, &base)
        }
        _ if cfg!(unix) => target.path().into(),
        _ => target.into(),
    })
}

/// The way from `folder` to `target` with `/` between its parts, if they share more than the root.
pub fn relative_path(folder: &Path, target: &Path) -> Option<String> {
    let shared = folder.components().zip(target.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    let down = target.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    (shared > 1).then(|| up.chain(down).collect::<Vec<_>>().join("/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn relative_paths_go_up_and_down() {
        let relative = |target| relative_path(Path::new("/books/guide"), Path::new(target));
        assert_eq!(relative("/books/art/a b.png").as_deref(), Some("../art/a b.png"));
        assert_eq!(relative("/elsewhere/a.png"), None);
        let folder = Path::new("/books/art/../guide");
        for (file, expected) in [
            ("/books/guide/#1?.xsl", "%231%3F.xsl"),
            ("/books/guide/a: 100%.xsl", "./a:%20100%25.xsl"),
            ("/books/art/über.png", "../art/über.png"),
            ("/elsewhere/a b.png", "/elsewhere/a%20b.png"),
        ] {
            assert_eq!(reference(Some(folder), Path::new(file)), expected);
        }
    }
}
