//! Commands are tested as marked XML in, marked XML out. `‸` is the caret and `«…»` a selection.

mod blocks;
mod clipboard;
mod comparing;
mod conversions;
mod dragging;
mod everyday;
mod hidden;
mod included;
mod inline;
mod keys;
mod modular;
mod outline;
mod random;
mod random_files;
mod reading;
mod searching;
mod tables;
mod wrapping;

use std::cell::Cell;

use tempfile::TempDir;

use super::*;
use recto_schema::{Schema, Validator};
use recto_tree::{NodeId, NodeKind, Tree};
use recto_xml::{Document, Loader, file_url};

const FIVE: &str = r#" xmlns="http://docbook.org/ns/docbook" version="5.2""#;

thread_local! {
    static WORK: Cell<usize> = const { Cell::new(0) };
}

/// Counts the nodes that are looked at, so that a test can tell how that grows without a clock.
pub fn count_work(nodes: usize) {
    WORK.set(WORK.get() + nodes);
}

/// A document that is being written.
struct Desk {
    document: Document,
    author: Author,
    selection: Selection,
    folder: TempDir,
}

impl Desk {
    fn new(marked: &str) -> Self {
        Self::with_files(marked, &[])
    }

    fn with_files(marked: &str, files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let loader = Loader::new().with_catalogs(&[]).with_xinclude(true).with_assemblies(true);
        let url = file_url(&folder.path().join("main.xml")).unwrap();
        let open = |strip: &[char]| {
            for (name, text) in files.iter().chain([&("main.xml", marked)]) {
                let path = folder.path().join(name);
                std::fs::create_dir_all(path.parent().unwrap()).unwrap();
                std::fs::write(path, text.replace(strip, "")).unwrap();
            }
            Document::open(&url, &loader).unwrap()
        };
        let with_marks = open(&[]);
        let document = open(&['‸', '«', '»']);
        let position = |mark| locate(with_marks.tree(), document.tree(), mark);
        let selection = match (position('«'), position('»')) {
            (Some(anchor), Some(focus)) => Selection { anchor, focus },
            _ => Selection::caret(position('‸').unwrap_or_else(|| first_position(document.tree()))),
        };
        let author = Author::new(Schema::for_document(&document, &loader).unwrap());
        Self { document, author, selection, folder }
    }

    fn tree(&self) -> &Tree {
        self.document.tree()
    }

    fn element(&self, name: &str) -> NodeId {
        let tree = self.tree();
        tree.descendants(NodeId::ROOT)
            .find(|&node| tree.is_element(node) && tree.name(node).local() == name)
            .unwrap()
    }

    fn try_run(&mut self, command: &Command) -> recto_tree::Result<()> {
        self.selection = self.author.run(&mut self.document, self.selection, command)?;
        Ok(())
    }

    #[track_caller]
    fn run(&mut self, command: Command) -> &mut Self {
        self.try_run(&command).unwrap();
        self
    }

    /// Runs a command as the window does before it has asked anything.
    fn perform(&mut self, command: &Command) -> recto_tree::Result<Outcome> {
        self.perform_in(self.selection, command, Circumstances::default())
    }

    /// Answers yes to the question about a command.
    #[track_caller]
    fn agree(&mut self, crossing: &Crossing) {
        let files = crossing.files();
        let circumstances = Circumstances { agreed_files: &files, ..Circumstances::default() };
        let outcome = self.perform_in(crossing.selection, &crossing.command, circumstances);
        assert!(matches!(outcome, Ok(Outcome::Done { .. })), "{outcome:?}");
    }

    fn perform_in(
        &mut self,
        selection: Selection,
        command: &Command,
        circumstances: Circumstances,
    ) -> recto_tree::Result<Outcome> {
        let outcome = self.author.perform(&mut self.document, selection, command, circumstances)?;
        if let Outcome::Done { selection, .. } = outcome {
            self.selection = selection;
        }
        Ok(outcome)
    }

    /// The names of the files that saving would write.
    fn modified(&self) -> Vec<String> {
        let changed = self.document.unsaved().into_iter();
        let changed = changed.filter(|file| file.saved.as_ref() != Some(&file.text));
        let mut names: Vec<String> = changed.map(|file| model::file_name(&file.url)).collect();
        names.sort();
        names
    }

    /// Types one character at a time.
    fn keys(&mut self, text: &str) -> &mut Self {
        for c in text.chars() {
            self.run(Command::Type(c.into()));
        }
        self
    }

    fn problems(&self) -> Vec<String> {
        let problems =
            Validator::new(self.author.schema().clone(), self.tree()).problems(self.tree());
        problems.into_iter().map(|problem| problem.message).collect()
    }

    fn saved(&mut self, name: &str) -> String {
        self.document.save().unwrap();
        std::fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    /// The main file with the selection marked.
    fn marked(&mut self) -> String {
        let (start, end) = self.selection.ordered(self.tree());
        let marks = if self.selection.is_caret(self.tree()) {
            vec![(end, "‸")]
        } else {
            vec![(end, "»"), (start, "«")]
        };
        let write = |document: &mut Document| {
            marks.into_iter().try_for_each(|(position, mark)| match position {
                Position::Text { node, offset } => document.splice(node, offset..offset, mark),
                Position::Between { parent, before } => {
                    document.insert_text(recto_xml::Point::at(parent, before), mark)
                }
            })
        };
        self.document.transaction(write).unwrap();
        let marked = self.document.text();
        self.document.undo();
        marked
    }
}

/// Where a mark of one tree is in the same tree without marks.
fn locate(marked: &Tree, plain: &Tree, mark: char) -> Option<Position> {
    let text = marked
        .descendants(NodeId::ROOT)
        .find(|&n| marked.kind(n) == NodeKind::Text && marked.text(n).contains(mark))?;
    let same = |node: NodeId| {
        let is_markup = |tree: &Tree, n: NodeId| tree.kind(n) != NodeKind::Text;
        let index = marked
            .descendants(NodeId::ROOT)
            .filter(|&n| is_markup(marked, n))
            .position(|n| n == node);
        plain
            .descendants(NodeId::ROOT)
            .filter(|&n| is_markup(plain, n))
            .nth(index.unwrap())
            .unwrap()
    };
    let offset = marked.text(text).split(mark).next()?.replace('«', "").len();
    let parent = same(marked.parent(text)?);
    let after = marked.previous_sibling(text).map(same);
    Some(model::StablePoint { parent, after, offset }.position(plain))
}

/// Runs commands, and checks the result, that it is as valid as before, and undo and redo.
#[track_caller]
fn check_with(before: &str, act: impl FnOnce(&mut Desk) -> &mut Desk, after: &str) {
    let mut desk = Desk::new(before);
    let original = desk.document.text();
    let selection = desk.selection;
    let problems = desk.problems();
    act(&mut desk);
    let result = desk.document.text();
    let mut steps = 0;
    let mut restored = selection;
    assert_eq!(desk.marked(), after);
    assert!(!problems.is_empty() || desk.problems().is_empty(), "{:?}", desk.problems());
    while let Some(selection) = desk.author.undo(&mut desk.document) {
        (steps, restored) = (steps + 1, selection);
    }
    assert_eq!(desk.document.text(), original);
    assert_eq!(restored, selection);
    for _ in 0..steps {
        assert!(desk.author.redo(&mut desk.document).unwrap().is_in(desk.tree()));
    }
    assert_eq!(desk.document.text(), result);
}

/// [`check`] for a command that is about the first element of a name.
#[track_caller]
fn check_on(before: &str, name: &str, command: impl FnOnce(NodeId) -> Command, after: &str) {
    check_with(before, |desk| desk.run(command(desk.element(name))), after);
}

#[track_caller]
fn check(before: &str, command: Command, after: &str) {
    check_with(before, |desk| desk.run(command), after);
}

/// [`check`] on the body of an article, in DocBook 4 and in DocBook 5.
#[track_caller]
fn check_body(before: &str, command: Command, after: &str) {
    for declaration in ["", FIVE] {
        let article = |body: &str| {
            let body = if declaration.is_empty() {
                body.to_owned()
            } else {
                body.replace(" id=", " xml:id=")
            };
            format!("<article{declaration}><title>A</title>{body}</article>")
        };
        check(&article(before), command.clone(), &article(after));
    }
}

#[track_caller]
fn check_refused(before: &str, command: Command, message: &str) {
    let mut desk = Desk::new(before);
    assert_eq!(desk.try_run(&command).unwrap_err().message(), message);
    assert!(!desk.document.can_undo());
    assert_eq!(desk.marked(), before);
}

fn typed(text: &str) -> Command {
    Command::Type(text.into())
}

/// An itemized list. Items are separated by `|`, and text alone stands for a paragraph.
fn list(items: &str) -> String {
    let item = |item: &str| match item.starts_with('<') {
        true => format!("<listitem>{item}</listitem>"),
        false => format!("<listitem><para>{item}</para></listitem>"),
    };
    format!("<itemizedlist>{}</itemizedlist>", items.split('|').map(item).collect::<String>())
}
