//! An open folder: its files, its settings, and the search through it.

use std::fs;

use super::*;

const NOTE: &str = "<note><para>Shared nectar</para></note>\n";
const SHOUT: &str = "<stylesheet xmlns='http://www.w3.org/1999/XSL/Transform' version='1.0'>\
    <param name='call'/><template match='/'><p xmlns=''>\
    <value-of xmlns='http://www.w3.org/1999/XSL/Transform' select='concat($call, //title)'/>\
    </p></template></stylesheet>";

fn page(title: &str, rest: &str) -> String {
    format!("<article><title>{title}</title>\n<para>Own nectar</para>{rest}</article>\n")
}

/// As after `recto hive`. Bees and ants include the note, and wasps are invalid.
fn in_folder() -> User {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join("hive");
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='note.xml'/>";
    let files = [
        ("ants.xml", &*page("Ants", include)),
        ("bees.xml", &page("Bees", include)),
        ("wasps.xml", &page("Wasps", "<para><sting/></para>")),
        ("note.xml", NOTE),
        ("shout.xsl", SHOUT),
    ];
    fs::create_dir(&folder).unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    let mut user = User::launch(home, Some(folder));
    user.wait_until(|user| user.sees("wasps.xml, 1 problem"));
    user
}

impl User {
    fn search_folder(&mut self, text: &str, summary: &str) -> &mut Self {
        self.command("Find in Project").write(text).press(Key::Enter);
        self.wait_until(|user| user.window.query_by_label(summary).is_some())
    }
}

#[test]
fn a_click_on_a_file_goes_to_its_place_in_that_book_and_edits_mark_every_book_of_it() {
    let mut user = in_folder();
    user.click("Files of bees.xml").click("note.xml").write("Our ");
    assert!(
        user.session().path().ends_with("bees.xml") && user.page_text(0).contains("Our Shared")
    );
    assert!(user.sees("note.xml, edited") && user.sees("ants.xml, edited"));
    user.command("Rename Element").write("bogus").press(Key::Enter);
    user.wait_until(|user| user.sees("note.xml, edited, "));
    user.chord(CTRL, Key::S).wait_until(|user| user.sees("ants.xml, ") && !user.sees("edited"));
}

#[test]
fn the_start_page_offers_the_folder_again() {
    let User { window, home } = in_folder();
    drop(window);
    let mut user = User::launch(home, None);
    user.click("hive").wait_until(|user| user.sees("ants.xml"));
    assert!(!user.command("Close Folder").sees("ants.xml"));
}

#[test]
fn settings_take_effect_at_once_and_are_written_only_when_asked() {
    let mut user = in_folder();
    let file = user.home.path().join("hive/recto.ron");
    user.click("ants.xml").click("bees.xml").command("Project Settings");
    user.click("Add presentation").write("shout.xsl");
    user.click("Add parameter").write("call").press(Key::Tab).write("Hey ").click("Apply");
    assert_eq!(user.page_text(0), "Hey Bees");
    assert_eq!(user.chord(CTRL, Key::Tab).page_text(0), "Hey Ants");
    assert!(user.session().presentations().len() == 1 && !file.exists());

    user.command("Project Settings").click("Add catalog").write("/etc/catalog");
    assert!(user.click("Save recto.ron").sees("must be a relative path") && !file.exists());
    user.click("Remove this catalog").click("Save recto.ron");
    assert!(fs::read_to_string(file).unwrap().contains("shout.xsl"));
}

#[test]
fn a_result_opens_its_document_at_the_match_and_unsaved_text_is_found() {
    let mut user = in_folder();
    user.search_folder("nectar", "4 matches").click("Shared nectar").settle().write("honey");
    assert!(
        user.session().path().ends_with("ants.xml") && user.page_text(0).contains("Shared honey")
    );
    user.search_folder("honey", "1 match");
}

#[test]
fn replacing_edits_the_open_files_writes_the_others_and_can_be_taken_back() {
    let mut user = in_folder();
    user.click("bees.xml").click("wasps.xml, 1 problem").search_folder("nectar", "4 matches");
    user.press(Key::Tab).write("sweet nectar").press(Key::Enter);
    user.wait_until(|user| user.sees("Replace in 4 files?")).click("Replace");
    assert!(user.source().contains("Wasps") && user.source().contains("Own sweet nectar"));
    assert!(user.text_in("hive/ants.xml").contains("Own sweet nectar"));
    assert_eq!(user.text_in("hive/note.xml"), NOTE);
    assert!(user.chord(CTRL, Key::Tab).page_text(0).contains("Shared sweet nectar"));

    user.click("Undo the Last Replacement");
    assert!(!user.text_in("hive/ants.xml").contains("sweet") && !user.sees("edited"));
}

#[test]
fn a_word_is_added_to_the_word_list_of_the_project() {
    let mut user = in_folder();
    fs::write(user.home.path().join("hive/recto.ron"), "(version: 1, word_list: \"words\")")
        .unwrap();
    user.click("bees.xml");
    let add = crate::window::commands::action::EditAction::LearnProjectWord("nectary".into());
    user.window.state_mut().perform(add.into());
    assert_eq!(user.text_in("hive/words"), "nectary\n");
}
