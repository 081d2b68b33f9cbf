//! New texts for files, from the author or from another program, and the history around them.

use std::fs;

use url::Url;

use super::{Folder, XI, find, for_seeds, loader, outline};
use crate::{DiskReport, Document, Point, Side};
use recto_tree::{Edit, NodeId, Tree};

const MAIN: &str = "<!DOCTYPE a [<!ENTITY % d SYSTEM 'd.ent'>%d;<!ENTITY two SYSTEM 'two.ent'>]>
<a XI>
<p id='apple'>apple</p>
<p id='plum'>plum &name;</p>
<xi:include href='one.xml'/>
&two;
</a>
";
const ONE: &str = "<c>\n<p id='pear'>pear</p>\n<p id='fig'>ripe fig</p>\n</c>\n";

/// An open document, with a copy of its tree that is kept in step by its edits.
struct Book {
    folder: Folder,
    document: Document,
    copy: Tree,
}

impl Book {
    fn new() -> Self {
        Self::of(Folder::new(&[
            ("main.xml", MAIN),
            ("one.xml", ONE),
            ("two.ent", "<p id='two'>two</p>\n"),
            ("d.ent", "<!ENTITY name 'Ann'>\n"),
        ]))
    }

    fn of(folder: Folder) -> Self {
        let document = folder.open();
        Self { copy: document.tree().clone(), folder, document }
    }

    fn text_node(&self, id: &str) -> NodeId {
        find(&self.document, &format!("//*[@id='{id}']/text()"))
    }

    fn text(&self, id: &str) -> &str {
        self.document.tree().text(self.text_node(id))
    }

    fn type_in(&mut self, id: &str, text: &str) {
        self.document.splice(self.text_node(id), 0..0, text).unwrap();
    }

    fn sed(&self, name: &str, old: &str, new: &str) {
        let text = String::from_utf8(self.folder.bytes(name)).unwrap();
        assert!(text.contains(old), "{text}");
        self.folder.write(name, text.replacen(old, new, 1));
    }

    fn follow(&mut self) -> DiskReport {
        let report = self.document.follow_disk();
        self.check();
        report
    }

    fn undo(&mut self) {
        self.document.undo().unwrap();
        self.check();
    }

    fn redo(&mut self) {
        self.document.redo().unwrap();
        self.check();
    }

    fn urls(&self, names: &[&str]) -> Vec<Url> {
        names.iter().map(|name| self.folder.url(name)).collect()
    }

    fn texts(&self) -> Vec<(Url, String)> {
        let text = |url: Url| Some((url.clone(), self.document.text_of(&url)?));
        self.document.files().into_iter().filter_map(text).collect()
    }

    /// The tree must be what its texts read as, and its edits must lead to it. Returns those.
    fn check(&mut self) -> Vec<Edit> {
        let edits = self.document.take_edits();
        for edit in &edits {
            self.copy.apply(edit);
        }
        assert_eq!(outline(&self.copy), outline(self.document.tree()));
        if self.document.changed_on_disk().iter().all(|url| self.document.text_of(url).is_some()) {
            let texts = self.texts().into_iter().collect();
            let fresh = Document::with_unsaved(self.document.url(), &loader(), texts).unwrap();
            assert_eq!(outline(fresh.tree()), outline(self.document.tree()));
        }
        for (url, text) in self.texts() {
            let is_saved = !self.document.modified_files().contains(&url);
            assert!(!is_saved || self.document.base_text(&url).as_deref() == Some(&text), "{url}");
        }
        edits
    }
}

#[test]
fn new_texts_change_only_the_nodes_that_differ_and_are_one_step() {
    let mut book = Book::new();
    book.type_in("apple", "1");
    book.check();
    let before = book.texts();
    let fig = book.text_node("fig");
    let main = book.document.text().replace("<a", "<?pi?>\n<a").replace('\n', "\r\n");
    let texts = [
        (book.folder.url("main.xml"), main),
        (book.folder.url("one.xml"), ONE.replace("ripe", "dry")),
        (book.folder.url("d.ent"), "<!ENTITY name 'Bo'>".into()),
    ];
    book.document.replace_texts(&texts).unwrap();
    assert_eq!(book.check().len(), 3);
    assert_eq!((book.text_node("fig"), book.text("plum")), (fig, "plum Bo"));
    assert!(texts.iter().all(|(url, text)| book.document.text_of(url).as_ref() == Some(text)));
    book.undo();
    assert!(before.iter().all(|file| book.texts().contains(file)));
    book.undo();
    assert!(!book.document.is_modified());
}

#[test]
fn new_texts_may_bring_in_other_files_and_fail_as_a_whole() {
    let mut book = Book::new();
    book.folder.write("old.xml", "<o/>");
    let includes = "<xi:include href='old.xml'/><xi:include href='new.xml'/>";
    let mut texts = [
        (book.folder.url("old.xml"), "<o id='o'>edited</o>".to_string()),
        (book.folder.url("new.xml"), "<n id='n'>new</n>".into()),
        (book.folder.url("main.xml"), book.document.text().replace("&two;", includes)),
    ];
    book.document.replace_texts(&texts).unwrap();
    assert_eq!([book.text("o"), book.text("n")], ["edited", "new"]);
    book.document.undo().unwrap();
    assert!(!book.document.is_modified());
    texts[0].1 = "<o>".into();
    assert!(book.document.replace_texts(&texts).unwrap_err().to_string().contains("old.xml:1"));
    assert_eq!((book.text("two"), book.document.is_modified()), ("two", false));
}

#[test]
fn going_back_to_the_text_on_disk_counts_as_saved() {
    let mut book = Book::new();
    book.type_in("pear", "1");
    book.document.replace_texts(&[(book.folder.url("one.xml"), ONE.into())]).unwrap();
    for is_modified in [false, true, false] {
        assert_eq!(book.document.is_modified(), is_modified);
        book.document.undo();
    }
}

#[test]
fn reverting_is_one_step_and_forgets_new_files() {
    let mut book = Book::new();
    book.type_in("pear", "1");
    let end = Point::End(find(&book.document, "/a"));
    book.document.add_included_file(end, "new.xml", "<p id='new'>new</p>").unwrap();
    book.document.revert(&book.urls(&["one.xml"])).unwrap();
    assert_eq!(book.document.modified_files(), book.urls(&["main.xml", "new.xml"]));
    book.document.revert(&book.document.modified_files()).unwrap();
    assert!(!book.document.is_modified());
    book.document.undo().unwrap();
    book.undo();
    assert_eq!([book.text("pear"), book.text("new")], ["1pear", "new"]);
}

#[test]
fn the_edits_of_a_file_that_is_no_longer_included_are_reported_and_saved() {
    let mut book = Book::new();
    book.type_in("pear", "1");
    book.sed("main.xml", "<xi:include href='one.xml'/>", "");
    assert_eq!(book.follow().dropped, book.urls(&["one.xml"]));
    assert_eq!(book.document.save().unwrap(), book.urls(&["one.xml"]));
}

#[test]
fn undo_and_redo_pass_under_an_outside_change_and_keep_it() {
    let mut book = Book::new();
    book.document.remove(find(&book.document, "//*[@id='apple']")).unwrap();
    book.document.save().unwrap();
    book.sed("two.ent", ">two", ">deux");
    book.sed("d.ent", "Ann", "Bo");
    assert_eq!(book.follow().reloaded, book.urls(&["d.ent", "two.ent"]));
    book.undo();
    assert_eq!(
        [book.text("apple"), book.text("two"), book.text("plum")],
        ["apple", "deux", "plum Bo"]
    );
    assert_eq!(book.document.modified_files(), book.urls(&["main.xml"]));
    assert!(!book.document.can_undo());
    // The redo stack outlives an outside change too.
    book.sed("main.xml", ">plum", ">sloe");
    assert_eq!(book.follow().merged, book.urls(&["main.xml"]));
    book.redo();
    assert_eq!([book.text("two"), book.text("plum")], ["deux", "sloe Bo"]);
    assert_eq!((book.document.is_modified(), book.follow().overridden), (false, vec![]));
}

#[test]
fn a_stash_and_its_pop_leave_the_history_as_it_was() {
    let mut book = Book::new();
    book.type_in("pear", "1");
    book.type_in("pear", "2");
    book.document.save().unwrap();
    let saved = book.folder.bytes("one.xml");
    book.folder.write("one.xml", ONE);
    book.follow();
    assert_eq!(book.text("pear"), "pear");
    book.folder.write("one.xml", saved);
    book.follow();
    for expected in ["1pear", "pear"] {
        book.undo();
        assert_eq!(book.text("pear"), expected);
    }
    assert_eq!(book.follow().overridden, []);
}

#[test]
fn undo_first_uncovers_a_step_that_another_program_overwrote() {
    let mut book = Book::new();
    book.type_in("pear", "my ");
    book.document.save().unwrap();
    book.folder.write("one.xml", ONE.replace("fig<", "date<"));
    book.follow();
    book.undo();
    assert_eq!([book.text("pear"), book.text("fig")], ["my pear", "ripe date"]);
    assert_eq!(book.follow().overridden, book.urls(&["one.xml"]));
    book.undo();
    assert_eq!([book.text("pear"), book.text("fig")], ["pear", "ripe date"]);
    book.redo();
    book.redo();
    assert_eq!((book.text("pear"), book.document.can_redo()), ("pear", false));
    assert!(!book.document.is_modified());
}

#[test]
fn an_outside_change_to_other_words_of_the_line_survives_undo() {
    let mut book = Book::new();
    book.type_in("fig", "a ");
    book.document.save().unwrap();
    book.sed("one.xml", "fig<", "date<");
    book.follow();
    book.undo();
    assert_eq!((book.follow().overridden, book.text("fig")), (vec![], "ripe date"));
}

#[test]
fn merging_keeps_the_form_of_the_file_or_takes_its_new_one() {
    type Encode = fn(&str) -> Vec<u8>;
    let forms: [Encode; 6] = [
        |text| text.into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| ["\u{FEFF}", text].concat().into(),
        |text| ["\u{FEFF}", text].concat().encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.trim_end().into(),
    ];
    for (old_form, new_form) in forms.iter().flat_map(|old| forms.iter().map(move |new| (old, new)))
    {
        let folder = Folder::new(&[]);
        folder.write("main.xml", old_form(ONE));
        let mut book = Book::of(folder);
        book.type_in("pear", "é");
        let theirs = ONE.replace("fig<", "däte<");
        book.folder.write("main.xml", new_form(&theirs));
        assert_eq!(book.follow().merged.len(), 1);
        book.document.save().unwrap();
        assert_eq!(book.folder.bytes("main.xml"), new_form(&theirs.replace(">pear", ">épear")));
        book.undo();
        book.document.save().unwrap();
        assert_eq!(book.folder.bytes("main.xml"), new_form(&theirs));
    }
}

#[test]
fn a_conflict_touches_one_file_and_its_choice_can_be_undone() {
    let mut book = Book::new();
    book.type_in("apple", "1");
    book.type_in("pear", "2");
    book.sed("one.xml", ">pear", ">quince");
    book.sed("one.xml", "</c>", "<q/></c>");
    let report = book.follow();
    assert_eq!(book.text("pear"), "2pear");
    assert!(book.document.save().is_err());
    book.document.resolve(&[(&report.conflicts[0], &[Side::Theirs, Side::Theirs])]).unwrap();
    assert_eq!([book.text("apple"), book.text("pear")], ["1apple", "quince"]);
    assert_eq!(book.document.modified_files(), book.urls(&["main.xml"]));

    book.undo();
    let report = book.follow();
    assert_eq!(report.conflicts[0].merge.changes().count(), 2);
    book.document.resolve(&[(&report.conflicts[0], &[Side::Theirs, Side::Mine])]).unwrap();
    book.type_in("fig", "3");
    book.document.save().unwrap();
    // After a save, undoing the choice is an edit like any other.
    book.undo();
    book.undo();
    assert_eq!(book.follow().unresolved().count(), 0);
    assert_eq!(book.text("pear"), "2pear");
    assert!(book.document.text_of(&book.folder.url("one.xml")).unwrap().contains("<q/>"));
}

#[test]
fn a_merge_that_is_not_well_formed_is_a_conflict() {
    let mut book = Book::new();
    book.document
        .insert_xml(Point::End(find(&book.document, "//*[@id='apple']")), "&two;")
        .unwrap();
    book.sed(
        "main.xml",
        "<!ENTITY % d SYSTEM 'd.ent'>%d;<!ENTITY two SYSTEM 'two.ent'>",
        "<!ENTITY name ''>",
    );
    book.sed("main.xml", "&two;\n", "");
    let report = book.follow();
    let conflict = &report.conflicts[0];
    assert!(conflict.error.as_ref().unwrap().message().contains("\"two\" is not declared"));
    let revision = book.document.last_step();
    assert!(
        book.document.resolve(&[(conflict, &[Side::Theirs, Side::Mine, Side::Theirs])]).is_err()
    );
    assert_eq!(book.document.last_step(), revision);
    book.document.resolve(&[(conflict, &[Side::Mine, Side::Mine, Side::Theirs])]).unwrap();
    book.check();
    assert_eq!(book.document.text().matches("&two;").count(), 1);
}

#[test]
fn a_broken_or_removed_file_waits_while_the_others_are_followed() {
    let mut book = Book::new();
    book.type_in("pear", "1");
    book.sed("one.xml", "<p id='fig'>", "<<<<<<< HEAD\n<p id='fig'>");
    book.sed("main.xml", ">apple", ">crab");
    fs::remove_file(book.folder.path("two.ent")).unwrap();
    let report = book.follow();
    assert_eq!((report.reloaded, report.gone), (book.urls(&["main.xml"]), book.urls(&["two.ent"])));
    assert!(
        report.conflicts.is_empty() && report.unreadable[0].1.to_string().contains("one.xml:3")
    );
    assert_eq!([book.text("apple"), book.text("pear"), book.text("two")], ["crab", "1pear", "two"]);

    book.folder.write("one.xml", ONE.replace("ripe", "dry"));
    assert_eq!(book.follow().merged, book.urls(&["one.xml"]));
    book.document.keep_texts(&book.urls(&["two.ent"])).unwrap();
    assert_eq!(book.document.save().unwrap().len(), 2);
    assert_eq!(outline(&book.folder.read().unwrap().tree), outline(book.document.tree()));
}

#[test]
fn a_checkout_may_change_the_set_of_files() {
    let mut book = Book::new();
    book.type_in("apple", "1");
    book.sed("main.xml", "one.xml", "three.xml");
    fs::remove_file(book.folder.path("one.xml")).unwrap();
    let report = book.follow();
    assert_eq!((report.unresolved().count(), book.document.problems().len()), (0, 1));
    book.folder.write("three.xml", "<p id='three'>three</p>");
    assert_eq!(book.follow().reloaded, book.urls(&["three.xml"]));
    book.undo();
    assert_eq!([book.text("apple"), book.text("three")], ["apple", "three"]);
    assert_eq!((book.document.problems(), book.document.is_modified()), (vec![], false));
}

#[test]
fn files_that_need_each_other_are_taken_together() {
    let mut book = Book::new();
    book.sed("main.xml", "<a ", "<a xmlns:n='urn:n' ");
    book.sed("two.ent", "</p>", "<n:x/></p>");
    book.sed("one.xml", "</c>", "");
    let report = book.follow();
    assert_eq!(
        (report.reloaded, report.unreadable.len()),
        (book.urls(&["main.xml", "two.ent"]), 1)
    );
}

/// Whatever is interleaved, the tree follows the texts, and redo takes back an undo exactly.
#[test]
fn the_history_stays_sound_among_outside_changes() {
    for_seeds(40, |rng| {
        let listing = "<l id='l'><xi:include href='one.xml' parse='text'/></l>\n";
        let pointer = "<xi:include href='one.xml' xpointer='element(/1/1)'/>\n";
        let mut book = Book::new();
        book.sed("main.xml", "</a>", &format!("{listing}{pointer}</a>"));
        book.follow();
        assert!(book.document.text().contains(XI));
        for number in 0..40 {
            let paragraphs = book.document.tree().descendants(NodeId::ROOT);
            let paragraphs: Vec<_> =
                paragraphs.filter(|&node| book.document.tree().name(node).local() == "p").collect();
            let paragraph = rng.choice(paragraphs);
            match (rng.u8(..12), paragraph) {
                (0..=2, Some(node)) => {
                    drop(book.document.insert_text(Point::End(node), &format!(" m{number}")))
                }
                (3, Some(node)) => drop(
                    book.document.insert_xml(Point::Before(node), &format!("<p>n{number}</p>\n")),
                ),
                (4, Some(node)) => drop(book.document.remove(node)),
                (5, _) => drop(book.document.save()),
                (6 | 7, _) => {
                    let before = book.texts();
                    if book.document.undo().is_some() && rng.bool() {
                        book.check();
                        book.redo();
                        assert_eq!(book.texts(), before);
                    }
                }
                (8, _) => drop(book.document.redo()),
                _ => {
                    let name = ["main.xml", "one.xml", "two.ent"][rng.usize(..3)];
                    let text = String::from_utf8(book.folder.bytes(name)).unwrap();
                    let mut lines: Vec<String> =
                        text.split_inclusive('\n').map(String::from).collect();
                    let indexes = (0..lines.len()).filter(|&index| lines[index].starts_with("<p"));
                    let Some(index) = rng.choice(indexes.collect::<Vec<_>>()) else { continue };
                    lines[index] = match rng.u8(..4) {
                        0 => String::new(),
                        1 => format!("<p>t{number}</p>\n{}", lines[index]),
                        _ => lines[index].replacen('>', &format!(">t{number} "), 1),
                    };
                    book.folder.write(name, lines.concat());
                    for conflict in book.follow().conflicts {
                        let side = |change: &crate::Change| {
                            change
                                .side()
                                .unwrap_or([Side::Mine, Side::Theirs, Side::Both][rng.usize(..3)])
                        };
                        let sides: Vec<Side> = conflict.merge.changes().map(side).collect();
                        book.document.resolve(&[(&conflict, &sides)]).ok();
                    }
                }
            }
            book.check();
        }
    });
}
