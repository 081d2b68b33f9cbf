//! Several documents in one window.

use std::fs;

use super::*;

const NOTE: &str = "<note><para>Shared words</para></note>\n";

fn page(title: &str) -> String {
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='note.xml'/>";
    format!("<article><title>{title}</title>{include}</article>\n")
}

/// `ants.xml` is in front and `bees.xml` behind it. Both include `note.xml`.
fn with_two_tabs() -> User {
    let home = tempfile::tempdir().unwrap();
    for (name, text) in
        [("bees.xml", &*page("Bees")), ("ants.xml", &page("Ants")), ("note.xml", NOTE)]
    {
        fs::write(home.path().join(name), text).unwrap();
    }
    let first = home.path().join("bees.xml");
    let mut user = User::launch(home, Some(first));
    user.open("ants.xml");
    user
}

impl User {
    fn open(&mut self, name: &str) -> &mut Self {
        let path = self.home.path().join(name);
        self.chord(CTRL, Key::O).write(path.to_str().unwrap()).press(Key::Enter)
    }

    fn is_at(&self, name: &str) -> bool {
        self.session().path().ends_with(name)
    }
}

#[test]
fn what_is_typed_in_one_tab_shows_in_the_other_and_either_saves_it() {
    let mut user = with_two_tabs();
    user.find("Shared").write("Common");
    assert!(user.sees("bees.xml, edited") && user.sees("ants.xml, edited"));
    user.chord(CTRL, Key::Tab);
    assert!(user.is_at("bees.xml") && user.page_text(0).contains("Common words"));
    user.chord(CTRL, Key::S);
    assert_eq!(user.text_in("note.xml"), NOTE.replace("Shared", "Common"));
    user.chord(CTRL, Key::PageUp);
    assert!(user.is_at("ants.xml") && !user.sees("edited") && !user.sees("Another program"));
}

#[test]
fn a_document_that_is_open_gets_no_second_tab() {
    let mut user = with_two_tabs();
    assert!(user.open("bees.xml").is_at("bees.xml"));
    assert!(user.click("Close ants.xml").is_at("bees.xml") && !user.sees("Close bees.xml"));
}

#[test]
fn shared_edits_are_asked_about_when_their_last_tab_closes() {
    let mut user = with_two_tabs();
    user.find("Shared").write("Common").chord(CTRL, Key::W);
    assert!(user.is_at("bees.xml") && user.sees("still open in another tab"));
    assert!(user.chord(CTRL, Key::W).sees("Save note.xml?"));
    user.click("Don’t Save");
    assert!(user.text_in("note.xml") == NOTE && !user.sees("Unrecovered work"));
}

#[test]
fn quitting_asks_once_and_saves_every_tab() {
    let mut user = with_two_tabs();
    user.find("Ants").write("Wasps").find("Shared").write("Common");
    user.chord(CTRL, Key::PageDown).find("Bees").write("Flies").chord(CTRL, Key::Q);
    assert!(user.sees("Save ants.xml, bees.xml and note.xml?"));
    user.click("Cancel").chord(CTRL, Key::Q).press(Key::Enter);
    assert_eq!(
        [user.text_in("ants.xml"), user.text_in("bees.xml")],
        [page("Wasps"), page("Flies")]
    );
    assert!(user.text_in("note.xml").contains("Common") && user.window.state().session().is_none());
}

#[test]
fn save_all_returns_to_its_tab_and_stops_at_a_conflict() {
    let mut user = with_two_tabs();
    user.find("Ants").write("Wasps").chord(CTRL, Key::Tab).command("Save All");
    assert!(user.is_at("bees.xml") && user.text_in("ants.xml") == page("Wasps"));

    user.find("Bees").write("Flies").chord(CTRL, Key::Tab);
    fs::write(user.file(), page("Moths")).unwrap();
    user.command("Save All");
    assert!(user.is_at("bees.xml") && user.sees("Flies") && user.on_disk() == page("Moths"));
}

#[test]
fn a_banner_stays_with_its_tab() {
    let mut user = with_two_tabs();
    assert!(user.open("wasps.xml").sees("There is no file"));
    assert!(!user.chord(CTRL, Key::Tab).sees("There is no file"));
    assert!(user.chord(CTRL, Key::Tab).click("Create It").is_at("wasps.xml"));
    assert!(user.sees("Close ants.xml"));
}
