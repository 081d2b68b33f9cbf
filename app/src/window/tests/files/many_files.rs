//! A book of several files, and other programs that change them.

use std::fs;

use super::*;

const BOOK: &str = r#"<!DOCTYPE book [<!ENTITY two SYSTEM "two.ent">]>
<book xmlns="http://docbook.org/ns/docbook" xmlns:xi="http://www.w3.org/2001/XInclude" version="5.0">
<title>Hive</title>
<preface><title>First</title>
<para>Queens lay eggs.</para>
</preface>
<xi:include href="one.xml"/>
&two;
</book>
"#;
const ONE: &str = r#"<chapter xmlns="http://docbook.org/ns/docbook">
<title>Work</title>
<para>Workers gather nectar.</para>
<para>Nurses feed larvae.</para>
<para>Guards watch doors.</para>
</chapter>
"#;
const TWO: &str = "<chapter><title>Rest</title><para>Drones idle.</para></chapter>\n";
const FILES: [(&str, &str); 3] = [("book.xml", BOOK), ("one.xml", ONE), ("two.ent", TWO)];

impl User {
    fn with_book() -> Self {
        let home = tempfile::tempdir().unwrap();
        fs::create_dir(home.path().join("hive")).unwrap();
        for (name, text) in FILES {
            fs::write(home.path().join("hive").join(name), text).unwrap();
        }
        let file = home.path().join("hive/book.xml");
        Self::launch(home, Some(file))
    }

    fn part(&self, name: &str) -> PathBuf {
        self.home.path().join("hive").join(name)
    }

    fn read_part(&self, name: &str) -> String {
        fs::read_to_string(self.part(name)).unwrap()
    }

    /// Changes a file as `sed -i` does, by renaming a new one over it.
    fn sed(&mut self, name: &str, old: &str, new: &str) -> &mut Self {
        fs::write(self.part("temporary"), self.read_part(name).replace(old, new)).unwrap();
        fs::rename(self.part("temporary"), self.part(name)).unwrap();
        self
    }

    fn shows(&self, text: &str) -> bool {
        self.page_text(0).contains(text)
    }

    fn type_path(&mut self, name: &str) -> &mut Self {
        let path = self.part(name);
        self.chord(CTRL, Key::A).write(path.to_str().unwrap()).press(Key::Enter)
    }
}

#[test]
fn the_history_outlives_an_outside_change() {
    let mut user = User::with_book();
    user.find("lay eggs").press(Key::Delete).chord(CTRL, Key::S);
    user.sed("two.ent", "Rest", "Repos").await_label("Another program changed two.ent");
    user.chord(CTRL, Key::Z);
    assert!(user.shows("Queens lay eggs.") && user.shows("Repos"));
}

#[test]
fn changes_on_other_lines_are_merged_and_the_caret_stays() {
    let mut user = User::with_book();
    user.find("eggs").write("many").find("nectar").write("pol");
    user.sed("one.xml", "doors", "gates").await_label("merged with your edits");
    user.write("len").chord(CTRL, Key::S);
    assert!(user.sees("Saved one.xml and book.xml"));
    assert_eq!(user.read_part("book.xml"), BOOK.replace("eggs", "many"));
    let merged = ONE.replace("doors", "gates").replace("nectar", "pollen");
    assert_eq!(user.read_part("one.xml"), merged);

    user.sed("one.xml", "Workers", "All the old workers").await_label("has read again");
    assert!(user.write(" too").shows("All the old workers gather pollen too."));
}

#[test]
fn taking_the_disks_side_touches_one_file_and_can_be_undone() {
    let mut user = User::with_book();
    user.find("eggs").write("many").find("nectar").write("pollen");
    user.sed("one.xml", "nectar", "water").await_label("where you have unsaved edits");
    user.click("Decide…").click("On disk").click("Apply");
    assert!(user.shows("gather water") && user.shows("lay many") && !user.sees("Decide…"));
    user.chord(CTRL, Key::Z).await_label("where you have unsaved edits");
    assert!(user.shows("gather pollen") && user.shows("lay many"));
}

#[test]
fn a_save_waits_for_a_choice_in_each_conflict() {
    let mut user = User::with_book();
    user.find("nectar").write("pollen").find("doors").write("gates");
    user.sed("one.xml", "nectar", "water").sed("one.xml", "Guards", "Soldiers");
    let theirs = user.read_part("one.xml");
    user.chord(CTRL, Key::S).click("Apply and Save");
    assert!(user.sees("2 left to choose") && user.read_part("one.xml") == theirs);
    user.click("Keep All Mine").click("Both").click("Apply and Save");
    let chosen = theirs.replace("water", "pollen").replace("doors", "gates");
    assert_eq!(user.read_part("one.xml"), chosen);
}

#[test]
fn a_file_with_conflict_markers_waits_until_it_is_mended() {
    let mut user = User::with_book();
    user.find("nectar").write("pollen");
    user.sed("one.xml", "<para>Guards", "<<<<<<< HEAD\n<para>Guards").await_label("one.xml:5");
    user.chord(CTRL, Key::S).click("Decide Later");
    assert!(user.shows("gather pollen") && user.read_part("one.xml").contains("HEAD"));
    user.sed("one.xml", "<<<<<<< HEAD\n<para>Guards", "<para>Soldiers").await_label("merged");
    assert!(user.shows("gather pollen") && user.shows("Soldiers") && !user.sees("Decide…"));
}

#[test]
fn a_removed_file_is_written_again_only_when_asked() {
    let mut user = User::with_book();
    user.find("nectar").write("pollen");
    fs::remove_file(user.part("one.xml")).unwrap();
    user.await_label("removed or moved one.xml").chord(CTRL, Key::S);
    assert!(!user.part("one.xml").exists());
    user.click("Write Again");
    assert_eq!(user.read_part("one.xml"), ONE.replace("nectar", "pollen"));
}

#[test]
fn reverting_can_be_undone() {
    let mut user = User::with_book();
    user.find("eggs").write("many").find("nectar").write("pollen");
    user.command("Revert").click("Revert");
    assert!(!user.session().document().is_modified());
    assert!(user.chord(CTRL, Key::Z).shows("lay many") && user.shows("gather pollen"));
}

#[test]
fn save_as_says_what_it_copies_and_leaves_the_originals_alone() {
    type Trouble = fn(&mut User);
    let troubles: [Trouble; 3] = [
        |_| {},
        |user| _ = user.sed("one.xml", "nectar", "water"),
        |user| make_read_only(&user.part("one.xml")),
    ];
    for trouble in troubles {
        let mut user = User::with_book();
        user.find("nectar").write("pollen");
        trouble(&mut user);
        let originals = FILES.map(|(name, _)| user.read_part(name));
        user.command("Save As").type_path("new.xml");
        assert!(user.sees("new-one.xml, a copy of one.xml") && user.sees("two.ent"));
        user.click("Save");
        assert!(user.sees("Saved new-one.xml and new.xml") && !user.sees("Decide…"));
        assert_eq!(user.read_part("new-one.xml"), ONE.replace("nectar", "pollen"));
        assert_eq!(user.read_part("new.xml"), BOOK.replace("one.xml", "new-one.xml"));
        assert_eq!(FILES.map(|(name, _)| user.read_part(name)), originals);
    }
}

#[test]
fn a_save_that_fails_writes_nothing_and_offers_a_way_out() {
    let mut user = User::with_book();
    user.find("eggs").write("many").find("nectar").write("pollen");
    make_read_only(&user.part("book.xml"));
    user.chord(CTRL, Key::S);
    assert!(user.sees("the file is read-only") && user.read_part("one.xml") == ONE);
    user.click("Save As…").type_path("new.xml").click("Save");
    assert!(user.read_part("new.xml").contains("lay many"));
}

#[test]
fn a_book_whose_folder_is_gone_can_be_saved_elsewhere() {
    let mut user = User::with_book();
    user.find("nectar").write("pollen");
    fs::remove_dir_all(user.part("")).unwrap();
    user.await_label("removed or moved").chord(CTRL, Key::S);
    let path = user.home.path().join("rescued.xml");
    user.click("Save Mine As…").write(path.to_str().unwrap()).press(Key::Enter).click("Save");
    let rescued = |name| fs::read_to_string(user.home.path().join(name)).unwrap();
    let expected = [BOOK, &ONE.replace("nectar", "pollen"), TWO];
    assert_eq!(["rescued.xml", "one.xml", "two.ent"].map(rescued), expected);
}

/// Recto respects this even when it runs as root.
fn make_read_only(path: &std::path::Path) {
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions).unwrap();
}
