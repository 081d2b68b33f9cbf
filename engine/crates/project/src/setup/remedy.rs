//! The changes to a project by which it finds what it lacked.

use std::path::{Path, PathBuf};

use recto_tree::{Error, ErrorKind, Result};
use recto_xml::file_url;

use super::docbook_xsl::{Edition, LANDMARK};
use super::user_catalog::{self, entry};
use crate::Project;
use crate::project::is_catalog;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remedy {
    Catalog(PathBuf),
    SearchFolder(PathBuf),
    ImageFolders(Vec<PathBuf>),
    Parameter {
        name: String,
        value: String,
    },
    /// Takes a folder for DocBook XSL, and for `release` if a stylesheet has asked for one.
    DocBookXsl {
        folder: PathBuf,
        release: Option<String>,
    },
}

impl Remedy {
    /// Changes the project's settings, without saving them. What says where something is installed
    /// would not hold for the project's other authors, and is written to the user's catalog instead.
    pub fn apply(&self, project: &mut Project) -> Result<()> {
        match self {
            Self::Catalog(file) if !is_catalog(file) => {
                return Err(refusal(format!("{} is not an XML catalog", file.display())));
            }
            Self::Catalog(file) if !is_near(project, file) => {
                let next = entry("nextCatalog", &[("catalog", file_url(file)?.as_str())]);
                user_catalog::add(user_catalog_of(project)?, &[next])?;
            }
            Self::Catalog(file) => add(project.relative(file)?, &mut project.settings.catalogs),
            Self::SearchFolder(folder) => {
                add(relative_folder(project, folder)?, &mut project.settings.search_path);
            }
            Self::ImageFolders(folders) => {
                for folder in folders {
                    add(relative_folder(project, folder)?, &mut project.settings.image_folders);
                }
            }
            Self::Parameter { name, value } => {
                project.settings.parameters.insert(name.clone(), value.clone());
            }
            Self::DocBookXsl { folder, release } => {
                let entries = docbook_xsl_entries(folder, release.as_deref())?;
                user_catalog::add(user_catalog_of(project)?, &entries)?;
            }
        }
        Ok(())
    }

    /// What it does, in a few words for a button.
    pub fn title(&self, project: &Project) -> String {
        let name = |path: &PathBuf| name_in(project, path);
        match self {
            Self::Catalog(file) => format!("Use the Catalog {}", name(file)),
            Self::SearchFolder(folder) => format!("Look in {}", name(folder)),
            Self::ImageFolders(folders) => {
                format!("Look in {}", folders.iter().map(name).collect::<Vec<_>>().join(", "))
            }
            Self::Parameter { name, value } => format!("Set {name} to {value}"),
            Self::DocBookXsl { folder, .. } => format!("Use {}", name(folder)),
        }
    }

    /// The field of `recto.ron` that does it, if there is one.
    pub fn setting(&self, project: &Project) -> Option<String> {
        let list = |field: &str, paths: &[PathBuf]| {
            let paths = paths.iter().map(|path| project.relative(path).ok());
            Some(format!("{field}: {:?}", paths.collect::<Option<Vec<_>>>()?))
        };
        match self {
            Self::Catalog(file) => list("catalogs", std::slice::from_ref(file)),
            Self::SearchFolder(folder) => list("search_path", std::slice::from_ref(folder)),
            Self::ImageFolders(folders) => list("image_folders", folders),
            Self::Parameter { name, value } => Some(format!("parameters: {{{name:?}: {value:?}}}")),
            Self::DocBookXsl { .. } => None,
        }
    }
}

/// A path as the project's authors know it.
pub(super) fn name_in(project: &Project, path: &Path) -> String {
    let relative = project.relative(path).ok().filter(|_| is_near(project, path));
    relative.unwrap_or_else(|| path.display().to_string())
}

/// Whether a path is in the project, or in a folder beside it.
fn is_near(project: &Project, path: &Path) -> bool {
    path.starts_with(project.root().parent().unwrap_or(project.root()))
}

fn relative_folder(project: &Project, folder: &Path) -> Result<String> {
    match folder.is_dir() {
        true => project.relative(folder),
        false => Err(refusal(format!("there is no folder {}", folder.display()))),
    }
}

fn add(path: String, list: &mut Vec<String>) {
    if !list.contains(&path) {
        list.push(path);
    }
}

fn user_catalog_of(project: &Project) -> Result<&Path> {
    let catalog = project.local.user_catalog.as_deref();
    catalog.ok_or_else(|| refusal("there is no folder for the user's settings".into()))
}

fn docbook_xsl_entries(folder: &Path, release: Option<&str>) -> Result<Vec<String>> {
    let name = folder.display();
    let edition = Edition::of_folder(folder)
        .ok_or_else(|| refusal(format!("{name} is not DocBook XSL, which has {LANDMARK}")))?;
    if let Some(wanted) = release.map(Edition::of_release).filter(|wanted| *wanted != edition) {
        return Err(refusal(format!("{name} is {edition}, but the stylesheet needs {wanted}")));
    }
    let prefix = format!("{}/", file_url(folder)?.as_str().trim_end_matches('/'));
    let mut releases = edition.releases();
    release.into_iter().for_each(|release| add(release.into(), &mut releases));
    let rewrite = |release: &String| {
        entry("rewriteSystem", &[("systemIdStartString", release), ("rewritePrefix", &prefix)])
    };
    Ok(releases.iter().map(rewrite).collect())
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Request, message)
}
