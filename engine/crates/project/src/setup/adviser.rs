//! Looks among a project's files, and its neighbours', for what it lacks.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use recto_tree::MissingFile;
use recto_xml::{file_url, local_path};
use url::Url;

use super::docbook_xsl::{Edition, LANDMARK};
use super::remedy::name_in;
use super::{Need, Remedy, last_segment};
use crate::Project;
use crate::index::{distance, walk};
use crate::project::{folder_of, is_catalog};

/// More would be a list to search, not advice.
const MOST_REMEDIES: usize = 5;

/// What build systems put after the name of a file to name its template.
const TEMPLATE_ENDINGS: [&str; 5] = [".in", ".cmake", ".j2", ".tmpl", ".template"];

/// Gives advice for one document. It lists the folders once, which takes a while.
pub struct Adviser<'a> {
    project: &'a Project,
    document: &'a Path,
    own_files: OnceCell<Vec<PathBuf>>,
    /// Those of the folders beside the project, where its tools are often checked out.
    neighbours: OnceCell<Vec<PathBuf>>,
}

/// What may meet a need.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Advice {
    /// The likeliest is first.
    pub remedies: Vec<Remedy>,
    /// If there is none, a sentence that says how the project makes the missing file.
    pub explanation: Option<String>,
}

impl<'a> Adviser<'a> {
    pub fn new(project: &'a Project, document: &'a Path) -> Self {
        Self { project, document, own_files: OnceCell::new(), neighbours: OnceCell::new() }
    }

    pub fn advise(&self, need: &Need) -> Advice {
        if matches!(need, Need::Parameter(_)) {
            return Advice::default();
        }
        let own =
            self.own_files.get_or_init(|| walk::around(self.project, &folder_of(self.document)));
        let mut advice = self.advise_among(own, need);
        // A neighbour's image or chapter has the same name only by chance.
        let may_be_shared = match need {
            Need::File(file) => file.has_declarations || local_file(&file.address).is_none(),
            Need::DocBookXsl(_) => true,
            Need::Images(_) | Need::Parameter(_) => false,
        };
        if advice == Advice::default() && may_be_shared {
            let neighbours =
                self.neighbours.get_or_init(|| walk::beside(self.project.root(), usize::MAX));
            advice = self.advise_among(neighbours, need);
        }
        advice.remedies.truncate(MOST_REMEDIES);
        advice
    }

    fn advise_among(&self, files: &[PathBuf], need: &Need) -> Advice {
        let remedies = match need {
            Need::File(file) => return self.find_file(files, file),
            Need::DocBookXsl(release) => self.find_docbook_xsl(files, release),
            Need::Images(references) => Vec::from_iter(self.find_images(files, references)),
            Need::Parameter(_) => Vec::new(),
        };
        Advice { remedies, explanation: None }
    }

    fn find_file(&self, files: &[PathBuf], missing: &MissingFile) -> Advice {
        let name = last_segment(&missing.address);
        let loader = self.project.loader(self.document);
        let leads_there = |catalog: &&Path| {
            let loader = loader.clone().with_catalogs_first(&[file_url(catalog).ok()?]);
            let address = Url::parse(&missing.address).ok()?;
            let public = missing.public_id.as_deref();
            let found =
                loader.resolve_identifiers(public, address.as_str(), Some(&address)).ok()?;
            Some(local_path(&found)?.is_file())
        };
        // A catalog comes first, since it also leads to what the missing file goes on to name.
        let catalogs =
            self.nearest(files, |name| name.contains("catalog") || name.ends_with(".cat"));
        let catalogs = catalogs.filter(|path| is_catalog(path) && leads_there(path) == Some(true));
        let folders = self.nearest(files, |other| other == name).filter_map(Path::parent);
        let remedies: Vec<Remedy> = (catalogs.map(|catalog| Remedy::Catalog(catalog.into())))
            .chain(folders.map(|folder| Remedy::SearchFolder(folder.into())))
            .collect();

        let is_template = |other: &str| {
            other.strip_prefix(&name).is_some_and(|ending| TEMPLATE_ENDINGS.contains(&ending))
        };
        let template = self.nearest(files, is_template).next().filter(|_| remedies.is_empty());
        let explanation = template.map(|template| {
            format!("The project’s build makes it from {}.", name_in(self.project, template))
        });
        Advice { remedies, explanation }
    }

    fn find_docbook_xsl(&self, files: &[PathBuf], release: &str) -> Vec<Remedy> {
        (self.nearest(files, |name| name == last_segment(LANDMARK)))
            .filter_map(|path| path.ancestors().nth(2).filter(|_| path.ends_with(LANDMARK)))
            .filter(|folder| Edition::of_folder(folder) == Some(Edition::of_release(release)))
            .map(|folder| Remedy::DocBookXsl {
                folder: folder.into(),
                release: Some(release.into()),
            })
            .collect()
    }

    /// The nearest folder of each image.
    fn find_images(&self, files: &[PathBuf], references: &[String]) -> Option<Remedy> {
        let mut names: Vec<String> = references.iter().map(|it| last_segment(it)).collect();
        let wanted = names.clone();
        let mut folders: Vec<PathBuf> = Vec::new();
        for image in self.nearest(files, |name| wanted.iter().any(|wanted| wanted == name)) {
            let is_first = names.extract_if(.., |name| image.ends_with(&*name)).count() > 0;
            let folder = image.parent()?;
            if is_first && !folders.iter().any(|known| known == folder) {
                folders.push(folder.into());
            }
        }
        (!folders.is_empty()).then_some(Remedy::ImageFolders(folders))
    }

    /// The files with certain names, those nearest to the document first.
    fn nearest<'f, F: Fn(&str) -> bool>(
        &self,
        files: &'f [PathBuf],
        is_wanted: F,
    ) -> std::vec::IntoIter<&'f Path> {
        let name = |path: &'f Path| path.file_name()?.to_str();
        let mut found: Vec<&Path> = files.iter().map(PathBuf::as_path).collect();
        found.retain(|path| name(path).is_some_and(&is_wanted));
        found.sort_by_cached_key(|path| (distance(self.document, path), *path));
        found.into_iter()
    }
}

fn local_file(address: &str) -> Option<PathBuf> {
    local_path(&Url::parse(address).ok()?)
}
