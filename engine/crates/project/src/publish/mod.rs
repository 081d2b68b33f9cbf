//! Writes a transformation's results as a site that works wherever it is moved.

mod assets;
mod css;
mod folder;
mod links;
mod live_site;
mod site;
mod tree_diff;

use std::path::{Path, PathBuf};

use url::Url;

use crate::take_messages;
pub use live_site::LiveSite;
use recto_tree::{Error, Result, Tree, code};
use recto_xml::Loader;
use recto_xslt::{Mode, Options, Stylesheet, Transformation};
use site::Site;
pub use site::name_of;

/// What publishing did.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// The page that a reader should open first.
    pub start: Option<PathBuf>,
    /// Every file of the site.
    pub files: Vec<PathBuf>,
    /// The files that were new or had changed.
    pub written: Vec<PathBuf>,
    /// The files that were part of the same [`LiveSite`] before, and are gone now.
    pub removed: Vec<PathBuf>,
    /// The stylesheet's messages, and the files that could not be found or were not copied.
    pub warnings: Vec<Error>,
}

/// Transforms `source` by each of `stylesheets` in turn, and writes the site into `folder`.
/// `source_files` are never written over.
pub fn publish(
    source: Tree,
    source_files: &[Url],
    stylesheets: &[Url],
    mut options: Options,
    loader: &Loader,
    folder: &Path,
) -> Result<Report> {
    let stages = load(stylesheets, loader)?;
    options.mode = Mode::Batch;
    let mut transformation = Transformation::new(stages, source, options);
    transformation.update()?;
    let mut report = write_site(&transformation, source_files, loader, folder)?;
    report.warnings.splice(..0, take_messages(&mut transformation));
    Ok(report)
}

/// Writes the site of a transformation that has run. `source_files` are never written over.
pub fn write_site(
    transformation: &Transformation,
    source_files: &[Url],
    loader: &Loader,
    folder: &Path,
) -> Result<Report> {
    Site::new(folder, loader)?.write_all(transformation, source_files)
}

/// The first of a document's warnings that leaves a part of it out: an include without a fallback
/// that fails, or an entity that cannot be read, or an entity or a prefix that is not declared. If
/// a file of declarations is missing, that is given in place of what it may declare.
pub fn first_omission(warnings: &[Error]) -> Option<&Error> {
    let omissions = [code::MISSING_PART, code::UNDECLARED_ENTITY, code::UNDECLARED_PREFIX];
    let first = warnings.iter().find(|warning| omissions.contains(&warning.diagnostic().code))?;
    let lacks_declarations = |warning: &&Error| {
        first.diagnostic().code != code::MISSING_PART
            && warning.diagnostic().missing.as_ref().is_some_and(|file| file.has_declarations)
    };
    warnings.iter().find(lacks_declarations).or(Some(first))
}

fn load(stylesheets: &[Url], loader: &Loader) -> Result<Vec<Stylesheet>> {
    stylesheets.iter().map(|url| Stylesheet::load(url, loader)).collect()
}
