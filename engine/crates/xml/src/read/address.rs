//! Paths, URLs and the files that are bundled with the engine.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use url::Url;

use recto_tree::{Error, ErrorKind, Result};

pub(crate) const BUNDLED_SCHEME: &str = "builtin";

static BUNDLED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

/// The URL of a path, which may be relative to the working folder.
pub fn file_url(path: &Path) -> Result<Url> {
    // Parsing the URL again removes its `..` segments, so that one file has one URL.
    std::path::absolute(path)
        .ok()
        .and_then(|path| Url::parse(Url::from_file_path(path).ok()?.as_str()).ok())
        .ok_or_else(|| Error::new(ErrorKind::Io, format!("\"{}\" is not a path", path.display())))
}

/// What messages call a file: its path, or `builtin:` and its name.
pub fn display_name(url: &Url) -> String {
    match local_path(url) {
        Some(path) => path.display().to_string(),
        None => url.as_str().replacen("builtin:/", "builtin:", 1),
    }
}

/// The path of a file on this machine. A URL with a host would reach a network share.
pub fn local_path(url: &Url) -> Option<PathBuf> {
    (url.scheme() == "file" && url.host().is_none()).then(|| url.to_file_path().ok())?
}

/// The bundled stylesheets' files, each with its path from their folder.
pub fn bundled_files() -> impl Iterator<Item = (&'static str, &'static [u8])> {
    BUNDLED.iter().map(|&(name, bytes)| (name.trim_start_matches('/'), bytes))
}

pub(crate) fn bundled(url: &Url) -> Option<&'static [u8]> {
    let (_, bytes) = BUNDLED.iter().find(|(name, _)| *name == url.path())?;
    (url.scheme() == BUNDLED_SCHEME).then_some(bytes)
}

pub(crate) fn exists(url: &Url) -> bool {
    bundled(url).is_some()
        || is_null_device(url)
        || local_path(url).is_some_and(|path| path.is_file())
}

/// Catalogs map what is to be left out to this, so it is an empty file on every system.
pub(crate) fn is_null_device(url: &Url) -> bool {
    url.as_str() == "file:///dev/null"
}

/// Resolves a URI reference, or without a base, what a user typed: a path or a URI.
pub(crate) fn join(reference: &str, base: Option<&Url>) -> Result<Url> {
    if let Some(name) = reference.strip_prefix("builtin:") {
        let extension = if name.contains('.') { "" } else { ".xsl" };
        return parse(&format!("builtin:/{}{extension}", name.trim_start_matches('/')), None);
    }
    if base.is_some() {
        return parse(reference, base);
    }
    match Url::parse(reference) {
        Ok(url) if url.scheme().len() > 1 && !Path::new(reference).exists() => Ok(url),
        _ => file_url(Path::new(reference)),
    }
}

/// A URI reference that leads from `base` to `target`: a relative one, if there is one.
pub fn relative(target: &Url, base: &Url) -> String {
    let from: Vec<&str> = base.path().split('/').collect();
    let to: Vec<&str> = target.path().split('/').collect();
    let from_folders = &from[..from.len() - 1];
    let shared = from_folders.iter().zip(&to[..to.len() - 1]).take_while(|(a, b)| a == b).count();
    let up = "../".repeat(from_folders.len() - shared);
    let reference = unambiguous(up + &to[shared..].join("/"));
    if base.join(&reference).as_ref() == Ok(target) { reference } else { target.to_string() }
}

/// The URI reference for a path that a user typed, with `/` between its parts.
pub fn path_reference(path: &str) -> String {
    const RESERVED: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b'#').add(b'?').add(b'\\');
    const UNSAFE: &AsciiSet = &RESERVED.add(b'"').add(b'<').add(b'>').add(b'`').add(b'{').add(b'}');
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    readable(&unambiguous(utf8_percent_encode(&path, UNSAFE).to_string()))
}

/// A reference with its letters of other alphabets spelled out, for people to read. It leads to
/// the same file, but only XInclude, system identifiers and HTML are sure to allow it.
pub fn readable(reference: &str) -> String {
    let letter_at = |text: &str| {
        (2..=4).find_map(|bytes| {
            let decoded = percent_decode_str(text.get(..3 * bytes)?).decode_utf8().ok()?;
            let letter = decoded.chars().next()?;
            (letter.len_utf8() == bytes && letter.is_alphanumeric()).then_some(letter)
        })
    };
    let mut result = String::new();
    let mut rest = reference;
    while let Some(at) = rest.find('%') {
        let letter = letter_at(&rest[at..]);
        result += &rest[..at];
        result.push(letter.unwrap_or('%'));
        rest = &rest[at + letter.map_or(1, |letter| 3 * letter.len_utf8())..];
    }
    result + rest
}

/// What precedes a colon in the first segment would be read as a scheme (RFC 3986, section 4.2).
fn unambiguous(path: String) -> String {
    let first = path.split('/').next().unwrap_or_default();
    if path.is_empty() || first.contains([':', '|']) { format!("./{path}") } else { path }
}

fn parse(reference: &str, base: Option<&Url>) -> Result<Url> {
    let mut url = Url::options().base_url(base).parse(reference).map_err(|cause| {
        Error::new(ErrorKind::Io, format!("\"{reference}\" is not a usable address: {cause}"))
    })?;
    url.set_fragment(None);
    Ok(url)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const NAMES: [&str; 10] = [
        "Guide: part 1.xml",
        "builtin:article",
        "c:x.xml",
        "#1?.xml",
        "100%41.xml",
        " spaces .xml",
        "a\\b\t\"c\".xml",
        "Введение\u{a0}é.xml",
        "a:b/c:d.xml",
        "part/book.xml",
    ];

    #[test]
    fn a_reference_leads_to_its_file_whatever_the_name() {
        let base = file_url(Path::new("/books/a: b/book.xml")).unwrap();
        for name in NAMES.into_iter().chain(["book.xml", "../book.xml"]) {
            let target = file_url(&Path::new("/books/a: b").join(name)).unwrap();
            let reference = relative(&target, &base);
            for reference in [readable(&reference), path_reference(name), reference] {
                assert_eq!(join(&reference, Some(&base)).as_ref(), Ok(&target), "{reference}");
                assert!(Url::parse(&reference).is_err() && !reference.contains(' '), "{reference}");
            }
        }
    }

    #[test]
    fn a_reference_is_no_harder_to_read_than_it_must_be() {
        assert_eq!(path_reference("art/Введение 1.png"), "art/Введение%201.png");
        assert_eq!(path_reference("Guide: 1.xml"), "./Guide:%201.xml");
    }
}
