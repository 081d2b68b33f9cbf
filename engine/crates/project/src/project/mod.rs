//! A folder of documents, with all that their build needs.

mod documents;
pub(crate) mod folders;
mod settings;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use recto_tree::{Error, ErrorKind, Location, Result};
use recto_xml::{Loader, file_url, readable_reference, relative_reference};
use recto_xslt::Parameter;
use url::Url;

use self::folders::normal;
pub use self::settings::{ProjectSettings, SchemaRule};
use crate::{Index, NotWritten, OwnFile, PresentationConfig};

const FILE_NAME: &str = "recto.ron";
const CATALOG_NAME: &str = "catalog.xml";
const CATALOG_NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// A root folder and its settings. A folder without a `recto.ron` is a project too.
#[derive(Clone)]
pub struct Project {
    /// Changes count at once, and reach the file only through [`Project::save`].
    pub settings: ProjectSettings,
    pub local: LocalSetup,
    root: PathBuf,
    file: OwnFile,
    /// The settings that the file has.
    saved: ProjectSettings,
    problem: Option<Error>,
}

/// What only this user or this run adds to a project. It is never saved with it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LocalSetup {
    /// Searched before the project's own.
    pub search_path: Vec<PathBuf>,
    /// Says where things are installed on this machine. It is consulted after the project's own.
    pub user_catalog: Option<PathBuf>,
}

impl LocalSetup {
    /// With the user's catalog, which lies among the user's settings.
    pub fn of_user() -> Self {
        let folders = directories::ProjectDirs::from("", "", "Recto");
        folders.map_or_else(Self::default, |folders| Self::in_folder(folders.config_dir()))
    }

    /// The same, for settings that are kept in this folder.
    pub fn in_folder(settings: &Path) -> Self {
        Self { user_catalog: Some(settings.join(CATALOG_NAME)), ..Self::default() }
    }
}

impl Project {
    /// The project of a file or folder. Its root is the nearest folder with a `recto.ron`, or else
    /// the repository's root, or else the file's own folder.
    pub fn around(path: &Path) -> Self {
        let folder = folder_of(path);
        Self::at(configured(&folder).or_else(|| folders::repository(&folder)).unwrap_or(&folder))
    }

    /// The project of a folder that the user has chosen as its root, unless a `recto.ron` is above.
    pub fn open(folder: &Path) -> Self {
        let folder = normal(folder);
        Self::at(configured(&folder).unwrap_or(&folder))
    }

    /// The project in which to read a book that was found from this one. Outside a repository, the
    /// book may lie above the root.
    pub fn for_book(&self, book: &Path) -> Self {
        if self.contains(book) || self.has_file() || self.is_changed() {
            return self.clone();
        }
        Self { local: self.local.clone(), ..Self::around(book) }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Where `recto.ron` is, or would be.
    pub fn file(&self) -> &Path {
        self.file.path()
    }

    pub fn has_file(&self) -> bool {
        self.file.known_text().is_some()
    }

    pub fn contains(&self, path: &Path) -> bool {
        normal(path).starts_with(&self.root)
    }

    /// Why `recto.ron` could not be read. The settings are then those from before.
    pub fn problem(&self) -> Option<&Error> {
        self.problem.as_ref()
    }

    /// Whether the settings differ from those in the file.
    pub fn is_changed(&self) -> bool {
        self.settings != self.saved
    }

    /// Takes the settings from the file, in place of any that are not saved.
    pub fn reread(&mut self) {
        // A file that is refused must go on counting as unread, so that saving asks first.
        let mut file = self.file.clone();
        match read_settings(&mut file) {
            Ok(settings) => {
                self.file = file;
                self.settings = settings;
                self.note_saved();
            }
            Err(error) => self.problem = Some(error),
        }
    }

    /// Writes `recto.ron`, unless that would lose something that it holds.
    pub fn save(&mut self) -> Result<(), NotWritten> {
        self.settings.check().map_err(NotWritten::Failed)?;
        if self.file.known_text().is_some_and(has_comment) {
            let reason = format!("{FILE_NAME} has comments, which Recto cannot keep.");
            return Err(NotWritten::WouldLose(reason));
        }
        self.file.write(&self.settings)?;
        self.note_saved();
        Ok(())
    }

    /// Writes `recto.ron` whatever it holds. Ask the user first.
    pub fn save_over(&mut self) -> Result<()> {
        self.settings.check()?;
        self.file.replace(&self.settings)?;
        self.note_saved();
        Ok(())
    }

    /// Where a path of the settings leads.
    pub fn path(&self, relative: &str) -> PathBuf {
        normal(&self.root.join(relative))
    }

    /// How the settings name a file or folder.
    pub fn relative(&self, path: &Path) -> Result<String> {
        let path = normal(path);
        let pairs = self.root.components().zip(path.components());
        let shared = pairs.take_while(|(a, b)| a == b).count();
        if shared == 0 {
            let message = format!("{} is on another drive than the project", path.display());
            return Err(Error::new(ErrorKind::Request, message));
        }
        let up = self.root.components().skip(shared).map(|_| "..".into());
        let down = path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
        let parts: Vec<_> = up.chain(down).collect();
        Ok(if parts.is_empty() { ".".into() } else { parts.join("/") })
    }

    /// The loader for a document and its stylesheets.
    pub fn loader(&self, document: &Path) -> Loader {
        let catalogs = (self.paths(&self.settings.catalogs))
            .chain(nearest_catalog(&folder_of(document)))
            .chain(self.local.user_catalog.clone());
        let catalogs: Vec<Url> = catalogs.filter_map(|path| file_url(&path).ok()).collect();
        let search_path =
            self.local.search_path.iter().cloned().chain(self.paths(&self.settings.search_path));
        let image_folders = (self.paths(&self.settings.image_folders))
            .filter_map(|folder| Url::from_directory_path(folder).ok());
        Loader::new()
            .with_xinclude(true)
            .with_assemblies(true)
            .with_catalogs_first(&catalogs)
            .with_search_path(search_path.collect())
            .with_image_folders(image_folders.collect())
            .with_document_finder(Arc::new(documents::finder(self, document)))
    }

    /// The parameters for every stylesheet.
    pub fn parameters(&self) -> impl Iterator<Item = (String, Parameter)> + use<> {
        let parameters = self.settings.parameters.clone().into_iter();
        parameters.map(|(name, value)| (name, Parameter::String(value)))
    }

    /// The project's presentations, with their stylesheets named from a document's folder.
    pub fn presentations(&self, document: &Path) -> Vec<PresentationConfig> {
        rebase_all(self.settings.presentations.clone(), self.file(), document)
    }

    /// Makes a document's presentations the project's.
    pub fn set_presentations(&mut self, document: &Path, configs: Vec<PresentationConfig>) {
        self.settings.presentations = rebase_all(configs, document, self.file());
    }

    /// The schemas that the settings give a document, named from its folder.
    pub fn schemas(&self, document: &Path) -> Vec<String> {
        let document = normal(document);
        let applies = |rule: &&SchemaRule| {
            rule.under.is_empty() || document.starts_with(self.path(&rule.under))
        };
        let rules = self.settings.schemas.iter().filter(applies);
        rules.map(|rule| rebase(&rule.schema, self.file(), &document)).collect()
    }

    pub fn word_list(&self) -> Option<PathBuf> {
        self.settings.word_list.as_deref().map(|relative| self.path(relative))
    }

    /// Reads the XML files under the root, to learn which includes which.
    pub fn index(&self) -> Index {
        Index::of_project(self)
    }

    /// The main documents that have a file as a part, nearest first. There are none if it is a main
    /// document itself. To ask about many files, use [`Index::around`].
    pub fn books_of(&self, file: &Path) -> Vec<PathBuf> {
        Index::around(self, file).books_of(file)
    }

    pub(crate) fn main_paths(&self) -> impl Iterator<Item = PathBuf> {
        self.paths(&self.settings.main)
    }

    fn at(root: &Path) -> Self {
        let mut project = Self {
            settings: ProjectSettings::default(),
            local: LocalSetup::default(),
            root: root.into(),
            file: OwnFile::new(root.join(FILE_NAME), settings::VERSION),
            saved: ProjectSettings::default(),
            problem: None,
        };
        project.reread();
        project
    }

    fn paths(&self, list: &[String]) -> impl Iterator<Item = PathBuf> {
        list.iter().map(|relative| self.path(relative))
    }

    fn note_saved(&mut self) {
        self.saved = self.settings.clone();
        self.problem = None;
    }
}

fn read_settings(file: &mut OwnFile) -> Result<ProjectSettings> {
    let settings = file.read::<ProjectSettings>()?.unwrap_or_default();
    settings.check().map_err(|error| {
        // The reader gives no places for values that it accepts, so the path is looked for.
        let text = file.known_text().unwrap_or_default();
        let quoted = settings.first_absolute_path().map(|path| format!("{path:?}"));
        let before = &text[..quoted.and_then(|quoted| text.find(&quoted)).unwrap_or(0)];
        let line = before.matches('\n').count() as u32 + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1;
        error.at(Location { file: file.path().to_string_lossy().into(), line, column })
    })?;
    Ok(settings)
}

/// Whether RON text has a comment. Outside a string, nothing else has a slash.
fn has_comment(text: &str) -> bool {
    let unescaped = text.replace("\\\\", "").replace("\\\"", "");
    unescaped.split('"').step_by(2).any(|outside| outside.contains('/'))
}

pub(crate) fn folder_of(path: &Path) -> PathBuf {
    let path = normal(path);
    path.parent().filter(|_| !path.is_dir()).map(PathBuf::from).unwrap_or(path)
}

fn configured(folder: &Path) -> Option<&Path> {
    folders::upwards(folder).into_iter().find(|outer| outer.join(FILE_NAME).is_file())
}

fn nearest_catalog(folder: &Path) -> Option<PathBuf> {
    let mut paths = folders::upwards(folder).into_iter().map(|outer| outer.join(CATALOG_NAME));
    paths.find(|path| is_catalog(path))
}

/// A file of that name may as well be a catalogue of goods.
pub(crate) fn is_catalog(path: &Path) -> bool {
    let has_namespace =
        |bytes: Vec<u8>| memchr::memmem::find(&bytes, CATALOG_NAMESPACE.as_bytes()).is_some();
    path.is_file() && std::fs::read(path).is_ok_and(has_namespace)
}

fn rebase_all(
    mut configs: Vec<PresentationConfig>,
    from: &Path,
    to: &Path,
) -> Vec<PresentationConfig> {
    for stage in configs.iter_mut().flat_map(PresentationConfig::stages_mut) {
        *stage = rebase(stage, from, to);
    }
    configs
}

/// The reference in the file `to` for what `reference` means in the file `from`.
fn rebase(reference: &str, from: &Path, to: &Path) -> String {
    let rebased = || {
        let target = file_url(from).ok()?.join(reference).ok();
        let target = target.filter(|url| url.scheme() == "file")?;
        Some(readable_reference(&relative_reference(&target, &file_url(to).ok()?)))
    };
    rebased().unwrap_or_else(|| reference.into())
}
