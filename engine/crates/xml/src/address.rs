//! Paths, URLs and the files that are bundled with the engine.

use std::path::{Path, PathBuf};

use url::Url;

use recto_tree::{Error, ErrorKind, Result};

pub(super) const BUNDLED_SCHEME: &str = "builtin";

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

pub(super) fn bundled(url: &Url) -> Option<&'static [u8]> {
    let (_, bytes) = BUNDLED.iter().find(|(name, _)| *name == url.path())?;
    (url.scheme() == BUNDLED_SCHEME).then_some(bytes)
}

pub(super) fn exists(url: &Url) -> bool {
    bundled(url).is_some() || local_path(url).is_some_and(|path| path.is_file())
}

/// Resolves a URI reference, or without a base, what a user typed: a path or a URI.
pub(super) fn join(reference: &str, base: Option<&Url>) -> Result<Url> {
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

/// A reference that leads from `base` to `target`.
pub(super) fn relative(target: &Url, base: &Url) -> String {
    let file_name = || target.path().rsplit('/').next().unwrap_or_default().to_string();
    match base.make_relative(target) {
        Some(reference) if reference.is_empty() => file_name(),
        Some(reference) if base.join(&reference).as_ref() == Ok(target) => reference,
        Some(_) if base.join(&file_name()).as_ref() == Ok(target) => file_name(),
        _ => target.to_string(),
    }
}

fn parse(reference: &str, base: Option<&Url>) -> Result<Url> {
    let mut url = Url::options().base_url(base).parse(reference).map_err(|cause| {
        Error::new(ErrorKind::Io, format!("\"{reference}\" is not a usable address: {cause}"))
    })?;
    url.set_fragment(None);
    Ok(url)
}
