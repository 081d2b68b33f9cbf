//! Which of a project's files include which.

mod references;
#[cfg(test)]
mod tests;
pub(crate) mod walk;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use recto_tree::code;
use recto_xml::{Loader, file_url, local_path};
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use self::references::{Kind, Reference, Summary};
use crate::Project;
use crate::project::folder_of;
use crate::project::folders::normal;

/// The files that are read without being referred to.
const EXTENSIONS: [&str; 4] = ["xml", "sgml", "dbk", "docbook"];

/// The XML files of a project and the references between them, as they were when it was made.
pub struct Index {
    project: Project,
    /// The folder under or around which the files were listed.
    area: PathBuf,
    files: Vec<File>,
    /// The position in `files` of each path that has been met, links included.
    positions: FxHashMap<PathBuf, usize>,
    /// The main documents that the project lists.
    listed: Vec<usize>,
}

/// A DocBook file that is no part of another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MainDocument {
    pub path: PathBuf,
    /// The name of its document element.
    pub element: String,
    /// The files that it includes or declares as entities, in their order.
    pub files: Vec<PathBuf>,
}

struct File {
    path: PathBuf,
    summary: Summary,
    /// The files that it refers to.
    links: Vec<(usize, Kind)>,
    /// The files that have all of it as a part, or as declarations.
    owners: Vec<(usize, Kind)>,
    /// The files that reading it as a document takes. `None` if that fails.
    read: OnceLock<Option<FxHashSet<usize>>>,
}

/// Whether two paths lead to one file, through links or not.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    one == other || one.canonicalize().is_ok_and(|one| other.canonicalize().ok() == Some(one))
}

impl Index {
    /// Reads the files among which the books of `file`, and of the files beside it, are looked for.
    pub fn around(project: &Project, file: &Path) -> Self {
        let folder = folder_of(file);
        let loader = project.loader(&folder);
        let mut index = Self::of_files(project, walk::around(project, &folder), &loader);
        if index.lacks_its_book(file, &loader) {
            // Some projects keep the main document, with their tools, in a repository of its own.
            let known = index.files.len();
            for path in walk::beside(project.root(), 0).into_iter().filter(|path| is_xml(path)) {
                index.reach(path);
            }
            index.link_from(known, &loader);
        }
        Self { area: area_of(project, file), ..index }
    }

    /// Whether this has the files that [`Index::around`] would read.
    pub fn is_around(&self, project: &Project, file: &Path) -> bool {
        self.area == area_of(project, file)
    }

    pub(crate) fn of_project(project: &Project) -> Self {
        Self::of_files(project, walk::under(project.root()), &project.loader(project.root()))
    }

    /// Those that the project lists, and then the others in the order of their paths.
    pub fn main_documents(&self) -> Vec<MainDocument> {
        let is_main = |&position: &usize| {
            let file = &self.files[position];
            file.summary.is_docbook
                && file.owners.is_empty()
                && file.path.starts_with(self.project.root())
                && !self.listed.contains(&position)
        };
        let mut others: Vec<usize> = (0..self.files.len()).filter(is_main).collect();
        others.sort_by_key(|&position| &self.files[position].path);
        let describe = |&position: &usize| MainDocument {
            path: self.files[position].path.clone(),
            element: self.files[position].summary.element.clone().unwrap_or_default(),
            files: self.parts_of(position),
        };
        self.listed.iter().chain(&others).map(describe).collect()
    }

    /// The main documents by the names that links call them: their IDs, and their files' names
    /// without the extension. An ID outranks a file's name. Translations share their names, so among
    /// equals the one that is nearest to `from` wins.
    pub(crate) fn names(&self, from: &Path) -> FxHashMap<String, PathBuf> {
        let mut paths: Vec<_> = self.main_documents().into_iter().map(|main| main.path).collect();
        paths.sort_by_cached_key(|path| distance(from, path));
        let id = |path: &PathBuf| self.files[self.position_of(path)?].summary.id.clone();
        let stem = |path: &PathBuf| Some(path.file_stem()?.to_str()?.to_owned());
        let by_id = paths.iter().filter_map(|path| Some((id(path)?, path.clone())));
        let by_stem = paths.iter().filter_map(|path| Some((stem(path)?, path.clone())));
        // Of the entries for one name, the last stays.
        by_id.chain(by_stem).rev().collect()
    }

    /// The main documents that have a file as a part, nearest first. Where the project lists some
    /// of them, the others do not count.
    pub fn books_of(&self, file: &Path) -> Vec<PathBuf> {
        let file = normal(file);
        let Some(part) = self.position_of(&file).filter(|part| !self.listed.contains(part)) else {
            return Vec::new();
        };
        // Only an entity can be declared and yet not used, so other ways to a book need no check.
        let certain = self.owners_of(part, |kind| *kind != Kind::Entity);
        let mut candidates = self.owners_of(part, |_| true);
        candidates.retain(|&owner| owner != part && self.files[owner].summary.element.is_some());
        let has_part = |book: &usize| {
            certain.contains(book) || self.read(*book).is_none_or(|read| read.contains(&part))
        };
        let listed = self.listed.iter().copied().filter(|book| candidates.contains(book));
        let mut books: Vec<usize> = listed.filter(has_part).collect();
        while books.is_empty() {
            let is_outermost = |&book: &usize| {
                let above = self.owners_of(book, |_| true);
                above.iter().all(|owner| *owner == book || !candidates.contains(owner))
            };
            let outermost: Vec<usize> = candidates.iter().copied().filter(is_outermost).collect();
            if outermost.is_empty() {
                break;
            }
            books.extend(outermost.iter().copied().filter(has_part));
            candidates.retain(|book| !outermost.contains(book));
        }
        let mut books: Vec<_> = books.iter().map(|&book| self.files[book].path.clone()).collect();
        books.sort_by_cached_key(|book| (distance(&file, book), book.clone()));
        books
    }

    fn of_files(project: &Project, mut paths: Vec<PathBuf>, loader: &Loader) -> Self {
        paths.retain(|path| is_xml(path));
        let mut index = Self {
            project: project.clone(),
            area: project.root().into(),
            files: Vec::new(),
            positions: FxHashMap::default(),
            listed: Vec::new(),
        };
        for (summary, path) in read_all(&paths).into_iter().zip(paths) {
            index.add(path, summary);
        }
        index.listed = project.main_paths().filter_map(|path| index.reach(path)).collect();
        index.link_from(0, loader);
        index
    }

    /// Whether nothing includes a file, although it uses entities that only a book can declare.
    fn lacks_its_book(&self, file: &Path, loader: &Loader) -> bool {
        let Some(file) = self.position_of(&normal(file)).map(|at| &self.files[at]) else {
            return false;
        };
        let failure = || loader.read(&file_url(&file.path).ok()?).err();
        file.owners.is_empty()
            && !file.summary.has_doctype
            && failure().is_some_and(|error| error.diagnostic().code == code::UNDECLARED_ENTITY)
    }

    /// Follows the references of the files from position `next` on.
    fn link_from(&mut self, mut next: usize, loader: &Loader) {
        // Many files name the same DTD, and looking it up in the catalogs is not cheap.
        let mut targets: FxHashMap<(Option<String>, Url), Option<usize>> = FxHashMap::default();
        // The list grows as references lead to files that were not listed.
        while let Some(file) = self.files.get_mut(next) {
            for Reference { kind, public, target } in std::mem::take(&mut file.summary.references) {
                let found =
                    *(targets.entry((public, target))).or_insert_with_key(|(public, url)| {
                        self.follow(public.as_deref(), url, loader)
                    });
                found.into_iter().for_each(|target| self.link(next, target, kind.clone()));
            }
            next += 1;
        }
    }

    fn add(&mut self, path: PathBuf, summary: Summary) -> usize {
        let position = self.files.len();
        self.positions.insert(path.clone(), position);
        let read = OnceLock::new();
        self.files.push(File { path, summary, links: Vec::new(), owners: Vec::new(), read });
        position
    }

    /// The file that a reference leads to, if there is one.
    fn follow(&mut self, public: Option<&str>, url: &Url, loader: &Loader) -> Option<usize> {
        if let Some(&known) = local_path(url).and_then(|path| self.positions.get(&path)) {
            return Some(known);
        }
        let found = loader.resolve_identifiers(public, url.as_str(), Some(url)).ok()?;
        self.reach(local_path(&found)?)
    }

    /// The position of a file, which is read now if it has not been.
    fn reach(&mut self, path: PathBuf) -> Option<usize> {
        if let Some(known) = self.position_of(&path) {
            self.positions.insert(path, known);
            return Some(known);
        }
        let summary = path.is_file().then(|| Summary::read(&path))?;
        let real = self.without_links(&path);
        let position = self.add(path, summary);
        self.positions.extend(real.map(|real| (real, position)));
        Some(position)
    }

    fn position_of(&self, path: &Path) -> Option<usize> {
        let by_real_path = || self.positions.get(&self.without_links(path)?);
        self.positions.get(path).or_else(by_real_path).copied()
    }

    /// The path under which listing the folders meets a file. A link above the root stays in it.
    fn without_links(&self, path: &Path) -> Option<PathBuf> {
        let real = path.canonicalize().ok()?;
        let root = self.project.root();
        let inside = real.strip_prefix(root.canonicalize().ok()?).map(|inside| root.join(inside));
        Some(inside.unwrap_or(real))
    }

    fn link(&mut self, from: usize, to: usize, kind: Kind) {
        let Summary { has_doctype, element, id, .. } = &self.files[to].summary;
        let is_owned = match &kind {
            Kind::Declarations | Kind::Include => true,
            // An entity cannot have a DOCTYPE, so this declaration is never used.
            Kind::Entity if *has_doctype => return,
            Kind::Entity => true,
            // A file from which another borrows a paragraph is still a document of its own.
            Kind::Pointer(pointer) => takes_all(pointer, element.as_deref(), id.as_deref()),
            Kind::Text => false,
        };
        if is_owned && from != to {
            self.files[to].owners.push((from, kind.clone()));
        }
        self.files[from].links.push((to, kind));
    }

    /// The files that have `part`, directly or not, through links of the kinds that `follows`.
    fn owners_of(&self, part: usize, follows: impl Fn(&Kind) -> bool) -> FxHashSet<usize> {
        let mut found = FxHashSet::default();
        let mut waiting = vec![part];
        while let Some(inner) = waiting.pop() {
            let owners = self.files[inner].owners.iter().filter(|(_, kind)| follows(kind));
            waiting.extend(owners.map(|&(owner, _)| owner).filter(|&owner| found.insert(owner)));
        }
        found
    }

    fn parts_of(&self, book: usize) -> Vec<PathBuf> {
        let mut parts = Vec::new();
        let mut seen = FxHashSet::default();
        let mut waiting = vec![(book, &Kind::Declarations)];
        while let Some((position, kind)) = waiting.pop() {
            if !seen.insert(position) {
                continue;
            }
            let file = &self.files[position];
            if *kind != Kind::Declarations {
                parts.push(file.path.clone());
            }
            if file.owners.iter().any(|(_, owning)| owning == kind) || position == book {
                waiting.extend(file.links.iter().rev().map(|(inner, kind)| (*inner, kind)));
            }
        }
        parts
    }

    fn read(&self, book: usize) -> Option<&FxHashSet<usize>> {
        let File { path, read, .. } = &self.files[book];
        let read_now = || {
            let loader = self.project.for_book(path).loader(path);
            let document = loader.read(&file_url(path).ok()?).ok()?;
            let paths = document.files().iter().filter_map(local_path);
            Some(paths.filter_map(|path| self.position_of(&path)).collect())
        };
        read.get_or_init(read_now).as_ref()
    }
}

fn area_of(project: &Project, file: &Path) -> PathBuf {
    let folder = folder_of(file);
    walk::top(project, &folder).unwrap_or(&folder).into()
}

/// A template such as `book.xml.in` counts until the build has made its file.
fn is_xml(path: &Path) -> bool {
    let Some(extension) = path.extension() else { return false };
    if extension == "in" {
        let made = path.with_extension("");
        return is_xml(&made) && !made.exists();
    }
    EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// Reads the files on all cores.
fn read_all(paths: &[PathBuf]) -> Vec<Summary> {
    /// Starting a thread is not worth it for fewer files.
    const SMALLEST_SHARE: usize = 200;
    let read = |share: &[PathBuf]| Vec::from_iter(share.iter().map(|path| Summary::read(path)));
    if paths.len() <= SMALLEST_SHARE {
        return read(paths);
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let shares = paths.chunks(paths.len().div_ceil(cores).max(SMALLEST_SHARE));
    std::thread::scope(|scope| {
        let threads: Vec<_> = shares.map(|share| scope.spawn(move || read(share))).collect();
        let join = |thread: std::thread::ScopedJoinHandle<Vec<Summary>>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads.into_iter().flat_map(join).collect()
    })
}

/// Whether a pointer selects the document element, which has this name and ID, or all its children.
fn takes_all(pointer: &str, element: Option<&str>, id: Option<&str>) -> bool {
    // Namespace bindings come first, and the scheme that selects is the last.
    let selector = ["xpointer(", "xpath1(", "xpath(", "element("]
        .iter()
        .find_map(|scheme| pointer.rsplit_once(scheme)?.1.trim_end().strip_suffix(')'))
        .unwrap_or(pointer);
    let top = ["/*", "/node()"].iter().find_map(|children| selector.strip_suffix(children));
    let top = top.unwrap_or(selector);
    let name = top.strip_prefix('/').map(|step| step.rsplit(':').next().unwrap_or(step));
    top.is_empty()
        || Some(top) == id
        || name.is_some_and(|name| ["1", "*"].contains(&name) || Some(name) == element)
}

/// The number of steps, up and down, between the folders of two files.
pub(crate) fn distance(one: &Path, other: &Path) -> usize {
    let shared = one.components().zip(other.components()).take_while(|(a, b)| a == b).count();
    one.components().count() + other.components().count() - 2 * shared
}
