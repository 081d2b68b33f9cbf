//! `recto validate`: checks a document against its schema, and a chapter within its book.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use recto_engine::{Diagnostic, Error, NodeId, Severity, Url};
use recto_project::setup::{Gaps, name_causes};
use recto_project::{Index, Project, is_same_file};
use recto_schema::{Schema, Validator};
use recto_tree::code;
use recto_xml::{Parsed, as_verdict, display_name, local_path};
use rustc_hash::{FxHashMap, FxHashSet};

use super::common::failure::{Failure, Outcome, Status, print, tell};
use super::common::input::locate;
use super::common::project::{advise, project_of, shown};
use super::common::report;
use super::common::settings::folders;

/// Check documents against their DTD, their RELAX NG schema or DocBook
///
/// Prints FILE:LINE:COLUMN: MESSAGE for each problem, and exits with 1 if one is more than a warning.
/// A file that another includes is checked within that one, and only its own problems are listed.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The documents, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
    /// The main document that the files are parts of [default: the nearest that includes them]
    #[arg(long, value_name = "BOOK")]
    main: Option<PathBuf>,
    /// Also look in these folders for DTDs, entities and documents (separated by spaces or colons)
    #[arg(long, value_name = "FOLDERS")]
    path: Vec<String>,
}

const EXAMPLES: &str = "\
Examples:
  recto validate guide.xml
  recto validate manual/*.xml
  recto validate --main admin-guide.xml shared/install.xml";

/// What is kept from one file to the next, since many are parts of one book.
#[derive(Default)]
struct Work {
    index: Option<Index>,
    books: FxHashMap<PathBuf, Checked>,
    printed: FxHashSet<String>,
}

/// A main document with all its problems. Bad XML and a bad schema are problems like any other.
struct Checked {
    /// `None` if it is not well-formed.
    document: Option<Parsed>,
    problems: Vec<Diagnostic>,
    /// Each file with one that it brings in.
    inclusions: FxHashSet<(Url, Url)>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let mut work = Work::default();
        let mut is_valid = true;
        for file in &self.files {
            is_valid &= self.validate(file, &mut work)?;
        }
        if is_valid { Ok(()) } else { Err(Failure::silent(Status::General)) }
    }

    /// Lists a file's problems, and says whether it is valid.
    fn validate(&self, file: &str, work: &mut Work) -> Outcome<bool> {
        let path = Path::new(file);
        let project = project_of(path, folders(&self.path))?;
        let book = match &self.main {
            Some(main) => Some(main.clone()).filter(|main| !is_same_file(main, path)),
            None => work.book_of(&project, path)?,
        };
        let project = book.as_ref().map_or(project.clone(), |book| project.for_book(book));
        let mut problems = match &book {
            Some(book) => work.checked(&project, book)?.problems_in(path)?,
            None => Checked::read(&project, file)?.causes(|_| true),
        };
        let is_valid = problems.iter().all(|problem| problem.severity != Severity::Error);
        // A book may be named together with its chapters.
        problems.retain(|problem| !work.printed.contains(&problem.to_string()));
        work.printed.extend(problems.iter().map(Diagnostic::to_string));
        print(listing(&problems, file))?;
        advise(&project, book.as_deref().unwrap_or(path), &problems);
        Ok(is_valid)
    }
}

impl Work {
    fn book_of(&mut self, project: &Project, file: &Path) -> Outcome<Option<PathBuf>> {
        if !file.is_file() {
            return Ok(None);
        }
        self.index.take_if(|index| !index.is_around(project, file));
        let mut books =
            self.index.get_or_insert_with(|| Index::around(project, file)).books_of(file);
        // A book may name a file that it never reads, as an assembly does with a spare resource.
        while let Some(book) = books.first()
            && !self.checked(&project.for_book(book), book)?.may_have(file)
        {
            books.remove(0);
        }
        if let [nearest, _, ..] = &books[..] {
            tell(format!(
                "note: {} is a part of {} documents, and is checked in {}; --main names another",
                file.display(),
                books.len(),
                shown(nearest)
            ));
        }
        Ok(books.into_iter().next())
    }

    fn checked(&mut self, project: &Project, book: &Path) -> Outcome<&Checked> {
        if !self.books.contains_key(book) {
            let mut checked = Checked::read(project, &book.to_string_lossy())?;
            checked.inclusions = checked.document.iter().flat_map(inclusions).collect();
            self.books.insert(book.into(), checked);
        }
        Ok(&self.books[book])
    }
}

impl Checked {
    fn read(project: &Project, file: &str) -> Outcome<Self> {
        let loader = project.loader(Path::new(file)).with_dtd_validation(true);
        let inclusions = FxHashSet::default();
        let document = match locate(&loader, file).and_then(|url| loader.read(&url)) {
            Ok(document) => document,
            Err(error) if error.location().is_none() => return Err(Failure::document(error)),
            Err(error) => {
                let problems = vec![as_verdict(error).into()];
                return Ok(Self { document: None, problems, inclusions });
            }
        };
        // What leaves a document readable, such as a missing file, still makes it invalid.
        let as_error = |warning: &Error| match warning.diagnostic().code {
            code::UNSUPPORTED => warning.clone(),
            _ => warning.clone().with_severity(Severity::Error),
        };
        let mut problems: Vec<Error> = document.warnings.iter().map(as_error).collect();
        if document.is_assembled {
            let loader = loader.clone().with_assemblies(false);
            let written = loader.read(&document.files()[0]).map_err(Failure::document)?;
            let found = violations(&written, Schema::for_parsed(&written, &loader));
            // Their nodes are those of another tree.
            problems.extend(found.into_iter().map(|problem| problem.on_node(None)));
        }
        let schemas = project.schemas(Path::new(file));
        let schema = Schema::for_parsed_in_project(&document, &loader, &schemas);
        // What a merge holds is in both the assembly and its document.
        let earlier = if document.is_assembled { problems.clone() } else { Vec::new() };
        problems
            .extend(violations(&document, schema).into_iter().filter(|it| !earlier.contains(it)));
        let problems = problems.into_iter().map(Diagnostic::from).collect();
        Ok(Self { document: Some(document), problems, inclusions })
    }

    /// One that is not well-formed may have any file.
    fn may_have(&self, file: &Path) -> bool {
        let is_file = |url: &Url| local_path(url).is_some_and(|path| is_same_file(&path, file));
        self.document.as_ref().is_none_or(|document| document.files().iter().any(is_file))
    }

    fn causes(&self, is_wanted: impl Fn(&Diagnostic) -> bool) -> Vec<Diagnostic> {
        let gaps = self.document.as_ref().map(|document| Gaps {
            tree: &document.tree,
            nodes: document.gaps().iter().copied().collect(),
        });
        name_causes(self.problems.clone(), gaps.as_ref(), is_wanted)
    }

    /// The problems of one file and of those that it brings in, and those that kept it from being
    /// checked at all.
    fn problems_in(&self, part: &Path) -> Outcome<Vec<Diagnostic>> {
        let Some(document) = &self.document else { return Ok(self.problems.clone()) };
        let is_part = |url: &&Url| local_path(url).is_some_and(|path| is_same_file(&path, part));
        let mut files: Vec<&Url> = document.files().iter().filter(is_part).collect();
        if files.is_empty() {
            let book = document.files().first().map(display_name).unwrap_or_default();
            let message = format!("{} is no part of {}", part.display(), report::relative(&book));
            return Err(Failure::new(Status::Document, message));
        }
        let mut next = 0;
        while let Some(&outer) = files.get(next) {
            let inner =
                self.inclusions.iter().filter(|(from, to)| from == outer && !files.contains(&to));
            files.extend(inner.map(|(_, to)| to).collect::<Vec<_>>());
            next += 1;
        }
        let wanted: FxHashSet<String> = files.into_iter().map(display_name).collect();
        Ok(self.causes(|problem| {
            let is_from_reading =
                || document.warnings.iter().any(|it| it.location() == problem.location());
            let is_about_schema =
                problem.node.is_none() && !is_from_reading() && !document.is_assembled;
            is_about_schema || problem.location().is_none_or(|at| wanted.contains(&*at.file))
        }))
    }
}

/// What a schema finds wrong with a document, or else what is wrong with the schema.
fn violations(document: &Parsed, schema: Result<Arc<Schema>, Error>) -> Vec<Error> {
    let placed = |problem: Diagnostic| {
        let location = problem.node.and_then(|node| document.location(node));
        Error::from(problem).at(location)
    };
    let check = |schema| Validator::new(schema, &document.tree).problems(&document.tree);
    schema
        .map_or_else(|error| vec![error], |schema| check(schema).into_iter().map(placed).collect())
}

/// Each file of a document with one that it brings in.
fn inclusions(document: &Parsed) -> impl Iterator<Item = (Url, Url)> {
    let tree = &document.tree;
    tree.descendants(NodeId::ROOT).filter_map(|node| {
        let outer = document.file_of(tree.parent(node)?)?;
        let inner = document.file_of(node).filter(|inner| !std::ptr::eq(*inner, outer))?;
        Some((outer.clone(), inner.clone()))
    })
}

fn listing(problems: &[Diagnostic], file: &str) -> String {
    let is_terminal = io::stdout().is_terminal();
    let entry = |problem: &Diagnostic| {
        if is_terminal {
            return report::for_terminal(problem) + "\n\n";
        }
        let line = format!("{problem}\n");
        // Like a compiler, it answers a relative path with relative paths.
        if Path::new(file).is_relative() { report::relative(&line).to_owned() } else { line }
    };
    problems.iter().map(entry).collect()
}

#[cfg(test)]
mod tests {
    use recto_engine::Excerpt;

    use super::*;

    #[test]
    fn the_fix_of_a_slip_makes_the_file_valid() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.xml");
        let problems_of = |text: &str| {
            std::fs::write(&path, text).unwrap();
            Checked::read(&Project::around(&path), path.to_str().unwrap()).ok().unwrap().problems
        };
        for (xml, wrong, right) in [
            ("<para>é <NAME role='emhpasis'>a</NAME></para>", "emhpasis", "emphasis"),
            ("<para id='rol' NAME='rol'/>", "rol", "role"),
            ("<row role='botom' valign='NAME'><entry/></row>", "botom", "bottom"),
            ("<para id='link'><xref linkend='NAME'/></para>", "lin", "link"),
            ("<screen id='one'><co id='two' linkends='one NAME'/></screen>", "ne", "one"),
        ] {
            let text = xml.replace("NAME", wrong);
            let [problem] = &problems_of(&text)[..] else { panic!("not one problem in {text}") };
            let fixed = Excerpt::new(problem, &text).unwrap().fixed().unwrap();
            assert_eq!(fixed, xml.replace("NAME", right));
            assert_eq!(problems_of(&fixed), []);
        }
    }
}
