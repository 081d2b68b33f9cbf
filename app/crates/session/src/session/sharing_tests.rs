//! Several sessions, used as the tabs of a window use them.

use std::fs;

use recto_author::{Command, Position, Selection};
use recto_engine::{NodeId, Result};
use recto_xml::SaveBatch;
use recto_xml::recovery::unrecovered;
use tempfile::TempDir;

use super::Opened;
use super::SharedFiles;
use crate::presenting::view::Headless;
use crate::storage::stored::file_name_in;
use crate::support::waker::Waker;
use recto_project::PresentationConfig;

type Session = super::Session<Headless>;

const NOTE: &str =
    "<note>\n<para>first</para>\n<para>between</para>\n<para>second</para>\n</note>\n";
const STYLESHEET: &str = "<stylesheet xmlns='http://www.w3.org/1999/XSL/Transform' version='1.0'/>";

fn including(file: &str) -> String {
    let include = format!("<include xmlns='http://www.w3.org/2001/XInclude' href='{file}'/>");
    format!("<article>\n<para>own</para>\n{include}\n</article>\n")
}

struct Window {
    home: TempDir,
    shared: SharedFiles,
    /// The last is in front.
    tabs: Vec<Session>,
}

impl Window {
    /// With `a.xml` and `b.xml`, which both include `note.xml`, and these other files.
    fn new(files: &[(&str, &str)]) -> Self {
        let home = tempfile::tempdir().unwrap();
        let book = including("note.xml");
        let usual =
            [("a.xml", &*book), ("b.xml", &*book), ("note.xml", NOTE), ("s.xsl", STYLESHEET)];
        for (name, text) in usual.iter().chain(files) {
            fs::write(home.path().join(name), text).unwrap();
        }
        Self { home, shared: SharedFiles::default(), tabs: Vec::new() }
    }

    fn exchange<T>(
        &mut self,
        call: impl FnOnce(&mut SharedFiles, &mut Session, &mut [&mut Session]) -> T,
    ) -> Option<T> {
        let (front, behind) = self.tabs.split_last_mut()?;
        Some(call(&mut self.shared, front, &mut behind.iter_mut().collect::<Vec<_>>()))
    }

    fn act<T>(&mut self, action: impl FnOnce(&mut Session) -> T) -> T {
        let outcome = action(self.front());
        self.exchange(SharedFiles::follow);
        self.front().write_journal();
        outcome
    }

    fn front(&mut self) -> &mut Session {
        self.tabs.last_mut().unwrap()
    }

    /// Brings a document to the front, and opens it if need be.
    fn show(&mut self, name: &str) -> &mut Self {
        self.exchange(SharedFiles::collect);
        let mut session = match self.tabs.iter().position(|tab| tab.path().ends_with(name)) {
            Some(index) => self.tabs.remove(index),
            None => {
                let configs = vec![PresentationConfig::new("s.xsl")];
                let journals = self.home.path().join("journals");
                let path = self.home.path().join(name);
                let opened =
                    Opened::read(recto_project::Project::around(&path), &path, &journals, &configs);
                Session::new(opened.unwrap(), configs, Vec::new(), &Waker::default())
            }
        };
        self.shared.catch_up(&mut session);
        self.tabs.push(session);
        self.act(|_| {});
        self
    }

    /// Types at the end of the text that starts with `start`.
    fn try_append(&mut self, start: &str, text: &str) -> Result<()> {
        self.act(|session| {
            let tree = session.tree();
            let node = tree.descendants(NodeId::ROOT).find(|&it| tree.text(it).starts_with(start));
            let node = node.unwrap();
            let offset = tree.text(node).len();
            session.select(Selection::caret(Position::Text { node, offset }));
            session.run(&Command::Type(text.into()))
        })
    }

    fn append(&mut self, start: &str, text: &str) -> &mut Self {
        self.try_append(start, text).unwrap();
        self
    }

    fn replace(&mut self, name: &str, text: &str) -> &mut Self {
        let url = recto_xml::file_url(&self.home.path().join(name)).unwrap();
        self.act(|session| session.replace_texts(&[(url, text.into())])).unwrap();
        self
    }

    fn save(&mut self) -> Vec<String> {
        let written = self.act(|session| session.save(SaveBatch::default())).unwrap();
        written.iter().map(file_name_in).collect()
    }

    /// Closes the document in front without saving. Returns the files that a question would name.
    fn close(&mut self) -> Vec<String> {
        let lost = self.exchange(SharedFiles::held_only_by).unwrap();
        self.exchange(SharedFiles::release);
        self.tabs.pop().unwrap().close();
        self.exchange(SharedFiles::follow);
        lost.iter().map(file_name_in).collect()
    }

    /// Returns the files in the journals that are left.
    fn crash(&mut self) -> Vec<String> {
        self.tabs.clear();
        self.shared = SharedFiles::default();
        let journals = unrecovered(&self.home.path().join("journals"), &[]);
        let files = journals.iter().flat_map(|journal| &journal.files);
        let mut names: Vec<String> = files.map(file_name_in).collect();
        names.sort();
        names
    }

    fn words(&mut self) -> String {
        let text = self.front().tree().string_value(NodeId::ROOT);
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn on_disk(&self, name: &str) -> String {
        fs::read_to_string(self.home.path().join(name)).unwrap()
    }
}

#[test]
fn edits_on_one_line_pass_to_and_fro_and_are_written_once() {
    let mut window = Window::new(&[]);
    window.show("a.xml").append("first", "A").show("b.xml").append("first", "B");
    assert_eq!(window.show("a.xml").words(), "own firstAB between second");
    assert_eq!(window.save(), ["note.xml"]);
    assert_eq!(window.on_disk("note.xml"), NOTE.replace("first", "firstAB"));
    assert!(!window.shared.has_unsaved_files(&window.tabs[0]));
    assert!(window.show("b.xml").save().is_empty());
    let report = window.front().follow_disk();
    assert!(report.reloaded.is_empty() && report.unresolved().next().is_none());
    assert!(window.crash().is_empty());
}

#[test]
fn typing_does_no_work_in_the_documents_behind() {
    let mut window = Window::new(&[]);
    window.show("b.xml").show("a.xml").append("first", "A");
    let clock = window.shared.clock;
    let revision = window.tabs[0].document().revision();
    window.append("first", "B").append("second", "C");
    assert_eq!((window.shared.clock, window.tabs[0].document().revision()), (clock, revision));
    assert!(window.shared.has_unsaved_files(&window.tabs[0]));
}

#[test]
fn undo_takes_back_only_the_steps_of_its_own_document() {
    let mut window = Window::new(&[]);
    window.show("a.xml").append("first", "A").show("b.xml").append("second", "B").show("a.xml");
    window.act(Session::undo).unwrap();
    assert_eq!(window.show("b.xml").words(), "own first between secondB");
    window.act(Session::undo).unwrap();
    assert!(!window.show("a.xml").front().document().is_modified());
}

#[test]
fn closing_asks_only_about_the_files_that_no_other_document_has() {
    let mut window = Window::new(&[]);
    window.show("b.xml").show("a.xml").append("first", "A").append("own", "A");
    assert_eq!(window.close(), ["a.xml"]);
    assert_eq!(window.crash(), ["note.xml"]);
    assert_eq!(window.show("b.xml").words(), "own firstA between second");
    assert_eq!(window.close(), ["note.xml"]);
    assert_eq!(window.show("a.xml").words(), "own first between second");
}

#[test]
fn a_crash_leaves_one_version_of_a_shared_file() {
    let mut window = Window::new(&[]);
    window.show("a.xml").append("own", "A").append("first", "A");
    window.show("b.xml").append("first", "B");
    assert_eq!(window.crash(), ["a.xml", "note.xml"]);
    assert_eq!(
        window.show("a.xml").show("b.xml").show("a.xml").words(),
        "ownA firstAB between second"
    );
}

#[test]
fn recovered_edits_are_merged_with_those_of_an_open_document_or_set_aside() {
    for (start, words, copies) in
        [("second", "own firstA between secondB", 0), ("first", "own firstB between second", 1)]
    {
        let mut window = Window::new(&[]);
        window.show("a.xml").append("first", "A").crash();
        window.show("b.xml").append(start, "B").show("a.xml");
        let aside = window.front().take_set_aside();
        assert_eq!(aside.len(), copies);
        assert!(aside.iter().all(|copy| fs::read_to_string(copy).unwrap().contains("firstA")));
        assert_eq!([window.words(), window.show("b.xml").words()], [words, words]);
        assert_eq!(window.crash(), ["note.xml"]);
    }
}

#[test]
fn a_conflict_is_settled_once_for_all_the_documents() {
    let mut window = Window::new(&[]);
    window.show("a.xml").append("first", "A").show("b.xml");
    fs::write(window.home.path().join("note.xml"), NOTE.replace("first", "theirs")).unwrap();
    for name in ["b.xml", "a.xml"] {
        assert_eq!(window.show(name).act(|it| it.follow_disk().conflicts.len()), 1);
    }
    window.act(|session| session.resolve(&[vec![recto_xml::Side::Mine]])).unwrap();
    assert_eq!(window.show("b.xml").act(|it| it.follow_disk().conflicts.len()), 0);
    assert_eq!(window.save(), ["note.xml"]);
    assert!(window.on_disk("note.xml").contains("firstA"));
}

#[test]
fn entity_definitions_and_files_that_were_never_saved_are_shared_too() {
    let book = including("note.xml").replace("own", "&name;");
    let book = format!("<!DOCTYPE article [<!ENTITY % all SYSTEM 'all.ent'> %all;]>\n{book}");
    let mut window =
        Window::new(&[("a.xml", &book), ("b.xml", &book), ("all.ent", "<!ENTITY name 'Old'>")]);
    window.show("b.xml").show("a.xml").replace("all.ent", "<!ENTITY name 'New'>");
    window.replace("new.xml", "<para>fresh</para>").replace("note.xml", &including("new.xml"));
    assert!(window.close().is_empty());
    assert_eq!(window.words(), "New own fresh");
    assert_eq!(window.save().len(), 3);
    assert_eq!(window.on_disk("new.xml"), "<para>fresh</para>");
}

#[test]
fn a_document_that_cannot_read_the_edits_neither_changes_nor_writes_the_file() {
    let book = |more: &str| {
        format!(
            "<!DOCTYPE article [<!ENTITY note SYSTEM 'note.xml'>{more}]><article>&note;</article>"
        )
    };
    let mut window = Window::new(&[("a.xml", &book("<!ENTITY name 'N'>")), ("b.xml", &book(""))]);
    window.show("b.xml").append("first", "B");
    window.show("a.xml").replace("note.xml", &NOTE.replace("first", "firstB &name;"));
    assert_eq!(window.show("b.xml").front().missed_edits().count(), 1);
    assert!(window.try_append("second", "lost").is_err());
    assert!(window.act(|session| session.save(SaveBatch::default())).is_err());
    assert_eq!(window.show("a.xml").close(), ["note.xml"]);
    assert_eq!(window.append("second", "C").save(), ["note.xml"]);
    assert_eq!(window.words(), "firstB between secondC");
}

#[test]
fn a_document_that_comes_to_include_an_edited_file_gets_its_edits() {
    let mut window = Window::new(&[("c.xml", "<article/>")]);
    window
        .show("a.xml")
        .append("first", "A")
        .show("c.xml")
        .replace("c.xml", &including("note.xml"));
    assert_eq!(window.words(), "own firstA between second");
}

#[cfg(unix)]
#[test]
fn a_file_is_shared_through_a_symbolic_link() {
    let mut window = Window::new(&[("b.xml", &including("link.xml"))]);
    std::os::unix::fs::symlink("note.xml", window.home.path().join("link.xml")).unwrap();
    window.show("a.xml").append("first", "A").show("b.xml");
    assert_eq!(window.words(), "own firstA between second");
}

#[test]
fn whatever_is_done_in_whichever_document_the_shared_file_has_one_text() {
    let names = ["a.xml", "b.xml", "c.xml"];
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut window = Window::new(&[("c.xml", &including("note.xml"))]);
        let mut expected = window.show("a.xml").words();
        for _ in 0..40 {
            match random.u8(0..10) {
                0..=2 => drop(window.append(["first", "second"][random.usize(0..2)], " x")),
                3 => window.act(Session::undo).unwrap(),
                4 => window.act(Session::redo).unwrap(),
                5 => drop(window.save()),
                6 if window.tabs.len() > 1 => {
                    assert!(window.close().is_empty());
                    assert_eq!(window.words(), expected, "seed {seed}");
                }
                7 if random.bool() => {
                    assert!(window.crash().len() <= 1, "seed {seed}");
                    assert_eq!(window.show("a.xml").show("b.xml").show("c.xml").words(), expected);
                }
                _ => assert_eq!(window.show(names[random.usize(0..3)]).words(), expected, "{seed}"),
            }
            expected = window.words();
        }
        window.save();
        window.crash();
        assert_eq!(window.show("a.xml").words(), expected, "seed {seed}");
    }
}
