//! The user's folders, and our own small files in them.

use std::io;
use std::path::{Path, PathBuf};

use recto_engine::{Error, ErrorKind, Location, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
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

/// Reads a RON file that has a `version` field. `None` if there is no such file.
pub fn read<T: DeserializeOwned>(path: &Path, known_version: u32) -> Result<Option<T>> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let text = match std::fs::read_to_string(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|error| io_error("read", path, &error))?,
    };
    let fault = |message: String, line: usize, column: usize| {
        let file = path.to_string_lossy().into();
        Error::new(ErrorKind::Syntax, message).at(Location {
            file,
            line: line as u32,
            column: column as u32,
        })
    };
    let syntax = |error: ron::error::SpannedError| {
        fault(error.code.to_string(), error.span.start.line, error.span.start.col)
    };
    let Versioned { version } = ron::from_str(&text).map_err(syntax)?;
    if version > known_version {
        return Err(fault(format!("a newer Recto wrote this file (version {version})"), 1, 1));
    }
    ron::from_str(&text).map(Some).map_err(syntax)
}

pub fn write(path: &Path, value: &impl Serialize) -> Result<()> {
    let text = ron::ser::to_string_pretty(value, ron::ser::PrettyConfig::new().depth_limit(3))
        .map_err(|error| io_error("write", path, &io::Error::other(error)))?;
    write_bytes(path, format!("{text}\n").as_bytes())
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
    // A URL has no `..` in it, which a path from the command line may.
    let plain = |path: &Path| {
        let url = Url::from_file_path(path).ok().and_then(|url| Url::parse(url.as_str()).ok());
        url.and_then(|url| url.to_file_path().ok()).unwrap_or_else(|| path.into())
    };
    let relative = folder.and_then(|folder| relative_path(&plain(folder), &plain(file)));
    let path = relative.unwrap_or_else(|| plain(file).to_string_lossy().into());
    path.replace('%', "%25").replace('#', "%23").replace('?', "%3F")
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

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Example {
        version: u32,
        name: String,
    }

    #[test]
    fn a_newer_or_broken_file_is_refused_with_its_place() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/example.ron");
        assert_eq!(read::<Example>(&path, 1), Ok(None));
        let example = Example { version: 2, name: "é".into() };
        write(&path, &example).unwrap();
        assert!(read::<Example>(&path, 1).unwrap_err().message().contains("newer"));
        assert_eq!(read(&path, 2), Ok(Some(example)));
        write_bytes(&path, b"(version: 1,\n name: 3)").unwrap();
        assert_eq!(read::<Example>(&path, 1).unwrap_err().location().unwrap().line, 2);
    }

    #[test]
    fn relative_paths_go_up_and_down() {
        let relative = |target| relative_path(Path::new("/books/guide"), Path::new(target));
        assert_eq!(relative("/books/art/a b.png").as_deref(), Some("../art/a b.png"));
        assert_eq!(relative("/elsewhere/a.png"), None);
        let folder = Path::new("/books/art/../guide");
        assert_eq!(reference(Some(folder), Path::new("/books/guide/#1.xsl")), "%231.xsl");
    }
}
