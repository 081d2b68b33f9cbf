//! Finds the images, styles, sound and video that pages refer to.

use std::path::Path;

use url::Url;

use recto_xml::Loader;

/// Images, styles and fonts.
const EXTENSIONS: [&str; 18] = [
    "apng", "avif", "bmp", "css", "gif", "ico", "jpeg", "jpg", "otf", "png", "svg", "svgz", "tif",
    "tiff", "ttf", "webp", "woff", "woff2",
];

/// Sound and video, with their subtitles.
const RECORDINGS: [&str; 19] = [
    "aac", "avi", "flac", "m4a", "m4v", "mkv", "mov", "mp3", "mp4", "mpeg", "mpg", "oga", "ogg",
    "ogv", "opus", "vtt", "wav", "weba", "webm",
];

/// The places where a relative reference is looked for.
pub struct SearchPath {
    bases: Vec<Url>,
}

impl SearchPath {
    /// Beside the document, then beside each stylesheet module, then one folder up from those,
    /// where DocBook XSL keeps its icons.
    pub fn new(document: Option<&Url>, modules: &[Url]) -> Self {
        let beside = document.into_iter().map(|url| url.join("."));
        let beside = beside.chain(modules.iter().map(|url| url.join(".")));
        let mut bases = Vec::new();
        for base in beside.chain(modules.iter().map(|url| url.join(".."))).flatten() {
            if !bases.contains(&base) {
                bases.push(base);
            }
        }
        Self { bases }
    }

    /// What `reference` may mean, best first. `in_site` is what it means from the site's top,
    /// which differs on a page in a subfolder.
    pub fn candidates(&self, reference: &str, in_site: Option<&str>) -> Vec<Url> {
        let spellings = || in_site.into_iter().chain([reference]);
        self.bases.iter().flat_map(|base| spellings().flat_map(|text| base.join(text))).collect()
    }
}

/// Whether there is a file at `url`. A device or a pipe is none.
pub fn exists(url: &Url, loader: &Loader) -> bool {
    match url.scheme() {
        "file" => url.to_file_path().is_ok_and(|path| path.is_file()),
        "builtin" => loader.bytes(url).is_ok(),
        _ => false,
    }
}

/// Whether the file is of a kind that pages show, both by its name and by that of what it links to.
pub fn may_be_copied(url: &Url) -> bool {
    let is_allowed =
        |path: &Path| EXTENSIONS.iter().chain(&RECORDINGS).any(|known| has_extension(path, known));
    is_allowed(Path::new(url.path()))
        && (url.scheme() != "file"
            || url
                .to_file_path()
                .is_ok_and(|path| path.canonicalize().is_ok_and(|p| is_allowed(&p))))
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}
