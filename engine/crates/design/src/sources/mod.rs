//! The stylesheet as its designer writes it: text, which need not compile. Nothing here draws.

mod buffer;
pub mod completion;
pub mod css;
pub mod definition;
mod history;
pub mod parameters;

use std::ops::Range;
use std::path::PathBuf;

pub use buffer::Buffer;
use recto_tree::{Location, Result};
use recto_xml::Loader;
use recto_xml::scan::Tag;
use url::Url;

const PACKAGE_FOLDERS: [&str; 7] =
    ["/usr/share", "/usr/local/share", "/usr/lib", "/nix", "/gnu", "/snap", "/Applications"];
const SYSTEM_FOLDERS: [&str; 4] = ["/usr", "/opt", "/etc", "/Library"];

/// The files that have been read, and which of them make up the stylesheets in view.
#[derive(Default)]
pub struct Sources {
    /// These only grow in number, so that an index stays good.
    pub buffers: Vec<Buffer>,
    /// In order of rising import precedence.
    pub modules: Vec<Module>,
    /// The CSS files that the page links to, in order.
    pub css: Vec<usize>,
    /// Counts the gatherings, which follow every change to the stylesheets in view.
    pub revision: u64,
    linked: Vec<Url>,
    /// The document's folder.
    home: PathBuf,
}

/// A file in its place among the imports and includes. One file may be several modules.
#[derive(Clone, Copy)]
pub struct Module {
    pub file: usize,
    pub precedence: usize,
    /// The top module of its pipeline stage.
    pub main: usize,
}

/// A stretch of a buffer. Here and elsewhere, a `file` is an index into [`Sources::buffers`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: usize,
    pub range: Range<usize>,
}

/// A top-level element of a module.
#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub module: Module,
    pub tag: Tag<'a>,
}

impl Sources {
    /// Follows the imports and includes of each stage. A module that cannot be read is left out:
    /// the transformation reports it.
    pub fn gather(&mut self, references: &[String], base: &Url, loader: &Loader) {
        self.modules.clear();
        self.revision += 1;
        let folder =
            base.join(".").ok().and_then(|folder| folder.to_file_path().ok()).unwrap_or_default();
        self.home = folder.canonicalize().unwrap_or(folder);
        for reference in references {
            if let Ok(main) = self.open_reference(reference, base, false, loader) {
                self.gather_level(main, main, loader, &mut Vec::new());
            }
        }
    }

    /// Reads the CSS files that the page links to. A generated one is left out.
    pub fn link_css(&mut self, linked: Vec<Url>, loader: &Loader) {
        if self.linked != linked {
            self.css = linked.iter().filter_map(|url| self.open(url, false, loader).ok()).collect();
            self.linked = linked;
        }
    }

    /// The top module of the last stage.
    pub fn main(&self) -> Option<usize> {
        self.modules.last().map(|module| module.main)
    }

    /// Whether a module is the user's own, and no other outranks it.
    pub fn is_layer(&self, module: Module) -> bool {
        !self.buffers[module.file].is_installed && !self.is_imported(module)
    }

    pub fn is_imported(&self, module: Module) -> bool {
        self.modules
            .iter()
            .any(|other| other.main == module.main && other.precedence > module.precedence)
    }

    /// A number that grows with each change to a file other than CSS.
    pub fn xslt_revision(&self) -> u64 {
        self.buffers.iter().filter(|buffer| !buffer.is_css()).map(|buffer| buffer.revision).sum()
    }

    /// Whether a file is bundled, or in a folder that a package manager owns. Work of one's own may
    /// lie below `/opt` or `/usr` too, which shows in the document being there.
    pub fn lies_with_the_system(&self, url: &Url) -> bool {
        let Some(path) = recto_xml::local_path(url) else { return true };
        let path = path.canonicalize().unwrap_or(path);
        let is_with_document =
            |folder| self.home.starts_with(folder) && path.starts_with(&self.home);
        PACKAGE_FOLDERS.iter().any(|folder| path.starts_with(folder))
            || SYSTEM_FOLDERS
                .iter()
                .any(|folder| path.starts_with(folder) && !is_with_document(folder))
            || path
                .components()
                .any(|part| part.as_os_str().to_string_lossy().starts_with("Program Files"))
    }

    /// The buffer of a file that had unsaved text, although it may have gone since.
    pub fn open_or_empty(&mut self, url: &Url, loader: &Loader) -> usize {
        self.open(url, false, loader).unwrap_or_else(|_| {
            self.buffers.push(Buffer::empty(url));
            self.buffers.len() - 1
        })
    }

    /// The buffer of a file, which is read if it is new.
    pub fn open(&mut self, url: &Url, is_installed: bool, loader: &Loader) -> Result<usize> {
        if let Some(file) = self.buffers.iter().position(|buffer| buffer.url == *url) {
            return Ok(file);
        }
        let metadata = recto_xml::local_path(url).and_then(|path| path.metadata().ok());
        let is_read_only = metadata.is_some_and(|metadata| metadata.permissions().readonly());
        self.buffers.push(Buffer::read(
            url,
            loader,
            is_installed || is_read_only || self.lies_with_the_system(url),
        )?);
        Ok(self.buffers.len() - 1)
    }

    /// The buffer of a file that another one names.
    pub fn open_from(&mut self, file: usize, reference: &str, loader: &Loader) -> Result<usize> {
        let Buffer { url, is_installed, .. } = &self.buffers[file];
        self.open_reference(reference, &url.clone(), *is_installed, loader)
    }

    /// The place that a message or a template's location names.
    pub fn place_of(&self, location: &Location) -> Option<Place> {
        let file = self.buffers.iter().position(|buffer| buffer.path == *location.file)?;
        let offset = self.buffers[file].offset_of(location.line, location.column);
        Some(Place::at(file, offset))
    }

    /// In order of rising import precedence.
    pub fn declarations(&self) -> impl DoubleEndedIterator<Item = Declaration<'_>> {
        self.modules.iter().flat_map(|&module| {
            self.buffers[module.file]
                .markup()
                .declarations()
                .map(move |tag| Declaration { module, tag })
        })
    }

    /// The declaration that counts, of those with this name and one of these kinds.
    pub fn named(&self, kinds: &[&str], name: &str) -> Option<Declaration<'_>> {
        self.declarations().rfind(|found| {
            found.tag.attribute("name") == Some(name) && kinds.iter().any(|kind| found.tag.is(kind))
        })
    }

    pub fn declaration_at(&self, place: &Place) -> Option<Declaration<'_>> {
        let module = *self.modules.iter().rfind(|module| module.file == place.file)?;
        Some(Declaration {
            module,
            tag: self.buffers[place.file].markup().declaration_at(place.range.start)?,
        })
    }

    /// A file's name and a line, such as `lists.xsl:12`.
    pub fn short_name(&self, place: &Place) -> String {
        let buffer = &self.buffers[place.file];
        format!("{}:{}", buffer.name(), buffer.line_of(place.range.start))
    }

    fn open_reference(
        &mut self,
        reference: &str,
        base: &Url,
        is_installed: bool,
        loader: &Loader,
    ) -> Result<usize> {
        // Only a catalog makes a file of such an address, and catalogs list what is installed.
        let is_catalogued =
            ["http:", "https:", "urn:"].iter().any(|scheme| reference.starts_with(scheme));
        self.open(&loader.resolve(reference, Some(base))?, is_installed || is_catalogued, loader)
    }

    /// Adds a module's imports, then the module with its includes.
    fn gather_level(&mut self, top: usize, main: usize, loader: &Loader, above: &mut Vec<usize>) {
        if above.contains(&top) {
            return;
        }
        above.push(top);
        let mut level = vec![top];
        let mut next = 0;
        while let Some(&file) = level.get(next) {
            next += 1;
            let links = self.buffers[file]
                .markup()
                .declarations()
                .filter(|tag| tag.is("import") || tag.is("include"));
            let links: Vec<_> = links
                .filter_map(|tag| Some((tag.is("import"), tag.attribute("href")?.to_owned())))
                .collect();
            for (is_import, href) in links {
                match self.open_from(file, &href, loader) {
                    Ok(linked) if is_import => self.gather_level(linked, main, loader, above),
                    Ok(linked) if !level.contains(&linked) => level.push(linked),
                    _ => {}
                }
            }
        }
        let precedence = self.modules.len();
        self.modules.extend(level.into_iter().map(|file| Module { file, precedence, main }));
        above.pop();
    }
}

impl Place {
    pub fn at(file: usize, offset: usize) -> Self {
        Self { file, range: offset..offset }
    }

    pub fn start_of(file: usize) -> Self {
        Self::at(file, 0)
    }
}

impl Declaration<'_> {
    /// Its start.
    pub fn place(self) -> Place {
        Place::at(self.module.file, self.tag.range.start)
    }
}

/// A declaration in a few words: a template's pattern, name and mode, or another's kind and name.
pub fn title_of(tag: Tag) -> String {
    let pattern = tag.attribute("match");
    let name = tag.attribute("name");
    let title = match (tag.instruction(), tag.attribute("mode")) {
        (Some("template"), Some(mode)) => format!("{} (mode {mode})", pattern.unwrap_or_default()),
        (Some("template"), None) => match (pattern, name) {
            (Some(pattern), Some(name)) => format!("{name}(), {pattern}"),
            (Some(pattern), None) => pattern.into(),
            (None, name) => format!("{}()", name.unwrap_or_default()),
        },
        (Some("param" | "variable"), _) => format!("${}", name.unwrap_or_default()),
        _ => format!("{} {}", tag.name(), name.or(tag.attribute("href")).unwrap_or_default()),
    };
    title.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
pub(crate) mod fixture {
    use super::*;

    pub const XSL: &str = r#"version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform""#;

    /// Writes files into a new folder, and gathers the first as a stylesheet.
    pub fn gathered(files: &[(&str, &str)]) -> (tempfile::TempDir, Sources) {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            std::fs::write(folder.path().join(name), text.replace("XSL>", &format!("{XSL}>")))
                .unwrap();
        }
        let mut sources = Sources::default();
        let base = Url::from_directory_path(folder.path()).unwrap();
        sources.gather(&[files[0].0.into()], &base, &Loader::new());
        (folder, sources)
    }

    /// Takes the `‸` out of the main module, and returns where it was.
    pub fn caret(sources: &mut Sources) -> usize {
        let at = sources.buffers[0].text().find('‸').unwrap();
        sources.buffers[0].replace(at..at + '‸'.len_utf8(), "");
        at
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_system_folder_is_ones_own_only_around_the_document() {
        for (home, file, is_installed) in [
            ("/home/a", "/home/b/s.xsl", false),
            ("/home/a", "/opt/tool/s.xsl", true),
            ("/opt/book", "/opt/book/xsl/s.xsl", false),
            ("/opt/book", "/opt/tool/s.xsl", true),
            ("/", "/opt/tool/s.xsl", true),
            ("/usr/share/doc", "/usr/share/doc/s.xsl", true),
        ] {
            let sources = Sources { home: home.into(), ..Sources::default() };
            assert_eq!(
                sources.lies_with_the_system(&Url::from_file_path(file).unwrap()),
                is_installed,
                "{file} from {home}"
            );
        }
    }
}
