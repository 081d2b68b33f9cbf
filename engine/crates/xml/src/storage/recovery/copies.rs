//! New files for the text that cannot go back where it came from. None replaces another file.

use std::path::{Path, PathBuf};

use super::format::Unsaved;
use crate::encode_like;
use crate::read::address::local_path;
use crate::storage::disk;
use recto_tree::{Error, ErrorKind, Result};

/// Writes `name.recovered.xml` beside `name.xml`, or if that fails, into `fallback`.
pub fn set_aside(file: &Unsaved, fallback: &Path) -> Result<PathBuf> {
    let original = local_path(&file.url).unwrap_or_else(|| fallback.join("text"));
    let bytes = bytes_of(file);
    write_beside(&original, &bytes).or_else(|error| {
        let name = original.file_name().unwrap_or_default();
        write_beside(&fallback.join(name), &bytes).map_err(|_| error)
    })
}

/// Copies a journal of which only the start could be read, and returns the words that say so.
pub fn keep_damaged(journal: &Path) -> Result<Error> {
    let bytes = std::fs::read(journal).map_err(|error| disk::unwritable(journal, &error))?;
    let copy = write_beside(&journal.with_extension("damaged"), &bytes)?;
    let message = format!(
        "the journal is damaged, so the last edits may be missing; it is kept as {}",
        copy.display()
    );
    Ok(Error::new(ErrorKind::Io, message))
}

/// Writes a new file named after `original`, unless an earlier one has these bytes already.
pub fn write_beside(original: &Path, bytes: &[u8]) -> Result<PathBuf> {
    let extension = original.extension().unwrap_or("txt".as_ref()).display();
    let mut path = original.with_extension(format!("recovered.{extension}"));
    let mut number = 1;
    while let Ok(metadata) = path.symlink_metadata() {
        if metadata.is_file() && std::fs::read(&path).is_ok_and(|earlier| earlier == bytes) {
            return Ok(path);
        }
        number += 1;
        path = original.with_extension(format!("recovered-{number}.{extension}"));
    }
    disk::write_file(&path, bytes).map(|()| path)
}

/// The text in the encoding of the file that it was meant for.
pub fn bytes_of(file: &Unsaved) -> Vec<u8> {
    let on_disk = disk::read(&file.url).unwrap_or_default();
    encode_like(&file.text, &on_disk, &file.url).unwrap_or_else(|_| file.text.clone().into())
}
