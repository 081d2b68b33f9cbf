//! The main documents of a project, their files, and which of those are invalid.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use recto_engine::{Diagnostic, Error, Result, Severity};
use recto_project::{MainDocument, Project, ProjectSettings};
use recto_schema::Validator;
use recto_xml::{Document, local_path};
use rustc_hash::FxHashMap;
use url::Url;

use super::reading::{Reader, Scope};
use super::task::{Reporter, Task};
use crate::storage::stored::{FileTime, file_time, real_path};
use crate::support::waker::Waker;

/// Lists the documents, and then validates them one after the other, as they are on disk.
#[derive(Default)]
pub struct Survey {
    documents: Option<Arc<Vec<ListedDocument>>>,
    /// By the path of the main document.
    checks: FxHashMap<PathBuf, Arc<Check>>,
    failure: Option<Error>,
    /// Those by which the checks were made.
    settings: ProjectSettings,
    task: Option<Task<News>>,
}

pub struct ListedDocument {
    pub main: ListedFile,
    /// The other files, in their order.
    pub parts: Vec<ListedFile>,
}

pub struct ListedFile {
    pub path: PathBuf,
    pub real_path: PathBuf,
    /// The path from the project's root.
    pub name: String,
}

/// How many errors each file of a document has, by its real path.
#[derive(Default)]
pub struct Faults(FxHashMap<PathBuf, usize>);

struct Check {
    faults: Faults,
    /// The files that were read, as they were then.
    times: Vec<(PathBuf, FileTime)>,
}

enum News {
    Listed(Arc<Vec<ListedDocument>>),
    Checked(PathBuf, Arc<Check>),
}

impl Survey {
    /// Lists the documents, and validates those whose files have changed since the last time.
    pub fn refresh(&mut self, project: Project, waker: &Waker) {
        if project.settings != self.settings {
            self.settings = project.settings.clone();
            self.checks.clear();
        }
        let earlier = self.checks.clone();
        self.failure = None;
        self.task = Some(Task::start(waker, move |reporter| survey(project, &earlier, reporter)));
    }

    /// Takes in what the thread has found. Returns whether the documents have been listed anew.
    pub fn poll(&mut self) -> bool {
        let mut is_listed = false;
        while let Some(news) = self.task.as_mut().and_then(Task::next_report) {
            match news {
                Ok(News::Listed(documents)) => {
                    self.documents = Some(documents);
                    is_listed = true;
                }
                Ok(News::Checked(path, check)) => drop(self.checks.insert(path, check)),
                Err(error) => self.failure = Some(error),
            }
        }
        is_listed
    }

    /// `None` until they have been listed for the first time.
    pub fn documents(&self) -> Option<&Arc<Vec<ListedDocument>>> {
        self.documents.as_ref()
    }

    pub fn faults(&self, document: &Path) -> Option<&Faults> {
        self.checks.get(document).map(|check| &check.faults)
    }

    pub fn is_finished(&self) -> bool {
        self.task.as_ref().is_some_and(Task::is_finished)
    }

    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
    }
}

impl Faults {
    /// Counts the errors among `problems` that are in the document's own files.
    pub fn of<'a>(document: &Document, problems: impl Iterator<Item = &'a Diagnostic>) -> Self {
        let mut by_url: FxHashMap<&Url, usize> = FxHashMap::default();
        let mut faults = Self::default();
        let mut own_files = None;
        for problem in problems.filter(|problem| problem.severity == Severity::Error) {
            if let Some(node) = problem.node.filter(|&node| document.tree().contains(node)) {
                *by_url.entry(document.file_of(node)).or_default() += 1;
            } else if let Some(path) = problem.location().map(|place| Path::new(&*place.file)) {
                let list = || Vec::from_iter(document.files().iter().filter_map(local_path));
                if own_files.get_or_insert_with(list).iter().any(|own| own == path) {
                    faults.add(path, 1);
                }
            }
        }
        for (url, count) in by_url {
            local_path(url).into_iter().for_each(|path| faults.add(&path, count));
        }
        faults
    }

    pub fn total(&self) -> usize {
        self.0.values().sum()
    }

    pub fn in_file(&self, real_path: &Path) -> usize {
        self.0.get(real_path).copied().unwrap_or_default()
    }

    fn add(&mut self, path: &Path, count: usize) {
        *self.0.entry(real_path(path)).or_default() += count;
    }
}

fn survey(
    project: Project,
    earlier: &FxHashMap<PathBuf, Arc<Check>>,
    reporter: &Reporter<News>,
) -> Result<()> {
    let file = |path: PathBuf| ListedFile {
        name: project.relative(&path).unwrap_or_else(|_| path.to_string_lossy().into()),
        real_path: real_path(&path),
        path,
    };
    let listed = |MainDocument { path, files, .. }| ListedDocument {
        main: file(path),
        parts: files.into_iter().map(file).collect(),
    };
    let documents =
        Arc::new(Vec::from_iter(project.index().main_documents().into_iter().map(listed)));
    reporter.report(News::Listed(Arc::clone(&documents)))?;

    let mut reader = Reader::new(Scope { project, unsaved: FxHashMap::default() });
    for listed in documents.iter() {
        let files = std::iter::once(&listed.main).chain(&listed.parts);
        let times: Vec<_> = files.map(|file| (file.path.clone(), file_time(&file.path))).collect();
        let path = &listed.main.path;
        if earlier.get(path).is_none_or(|check| check.times != times) {
            let check = Check { faults: validate(&mut reader, path), times };
            reporter.report(News::Checked(path.clone(), Arc::new(check)))?;
        }
    }
    Ok(())
}

fn validate(reader: &mut Reader, path: &Path) -> Faults {
    let document = match reader.read(path) {
        Ok(document) => document,
        Err(error) => {
            let mut faults = Faults::default();
            faults.add(error.location().map_or(path, |place| Path::new(&*place.file)), 1);
            return faults;
        }
    };
    let tree = document.tree();
    let mut problems = Validator::new(reader.schema_of(path, &document), tree).problems(tree);
    let as_error = |unread: Error| unread.with_severity(Severity::Error).into();
    problems.extend(document.problems().into_iter().map(as_error).collect::<Vec<Diagnostic>>());
    Faults::of(&document, problems.iter())
}
