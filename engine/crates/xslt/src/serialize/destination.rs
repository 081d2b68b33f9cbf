//! Where the `href` of `exsl:document` points.

use std::path::PathBuf;

use url::Url;

/// The file that `href` names, seen from `base`, unless it names something other than a file.
pub fn destination(base: &Url, href: &str) -> Option<PathBuf> {
    // A file to be written has no query or fragment, so these belong to its name.
    let url = base.join(&href.replace('?', "%3F").replace('#', "%23")).ok()?;
    url.to_file_path().ok().filter(|_| url.scheme() == "file")
}
