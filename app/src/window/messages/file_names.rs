//! How messages name a document's files.

use recto_engine::Url;
use recto_session::stored::relative_path;
use recto_xml::{display_name, local_path};

/// A file's path from the folder of `document`, which tells apart files of one name.
pub fn name_from(document: &Url, file: &Url) -> String {
    let relative = || relative_path(local_path(document)?.parent()?, &local_path(file)?);
    relative().unwrap_or_else(|| display_name(file))
}

/// Such paths as a list in words: `a.xml, b.xml and c.xml`.
pub fn names_from<'a>(document: &Url, files: impl IntoIterator<Item = &'a Url>) -> String {
    in_words(files.into_iter().map(|file| name_from(document, file)).collect())
}

pub fn in_words(mut names: Vec<String>) -> String {
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}
