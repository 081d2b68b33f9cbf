//! What the window does and says after a crash, and while it cannot prepare for one.

use super::*;

const BOOK: [(&str, &str); 2] = [
    (
        "hive/book.xml",
        "<book xmlns='http://docbook.org/ns/docbook' version='5.0'>\n<title>Bees</title>\n\
         <include xmlns='http://www.w3.org/2001/XInclude' href='one.xml'/>\n</book>\n",
    ),
    (
        "hive/one.xml",
        "<chapter xmlns='http://docbook.org/ns/docbook'>\n<title>Food</title>\n\
         <para>Workers gather nectar.</para>\n</chapter>\n",
    ),
];

const FAILING: &str = "A crash would lose your latest edits";

impl User {
    fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// Waits until a journal holds this text.
    fn journaled(&mut self, text: &str) -> &mut Self {
        self.wait_until(|user| {
            let entries = fs::read_dir(user.path("state/journals")).into_iter().flatten().flatten();
            let mut journals =
                entries.filter(|it| it.path().extension().is_some_and(|end| end == "journal"));
            journals
                .any(|it| fs::read_to_string(it.path()).is_ok_and(|journal| journal.contains(text)))
        })
    }

    /// Ends the window as a crash would, and returns what is left.
    fn crash(self) -> TempDir {
        self.home
    }

    fn has_in_page(&self, words: &[&str]) -> bool {
        words.iter().all(|word| self.page_text(0).contains(word))
    }
}

/// The home folder after a crash with an edit in each of the book's files.
fn crashed_book() -> TempDir {
    let mut user = with_files(&BOOK);
    user.find("Bees").write("Wasps").find("nectar").write("honey").journaled("honey");
    user.crash()
}

fn open(home: TempDir, name: &str) -> User {
    let file = home.path().join(name);
    User::launch(home, Some(file))
}

fn change(home: &TempDir, name: &str, old: &str, new: &str) {
    let path = home.path().join(name);
    fs::write(&path, fs::read_to_string(&path).unwrap().replace(old, new)).unwrap();
}

/// Makes every write of a journal fail, until the returned file is removed.
fn block_journals(user: &User) -> PathBuf {
    let folder = user.path("state/journals");
    fs::remove_dir_all(&folder).ok();
    recto_session::stored::write_bytes(&folder, b"").unwrap();
    folder
}

#[test]
fn a_journal_that_failed_says_so_and_catches_up_with_no_further_key() {
    let mut user = with_files(&BOOK);
    user.find("Bees").write("Wasps").journaled("Wasps");
    let obstacle = block_journals(&user);
    user.find("nectar").write("honey").wait_until(|user| user.sees(FAILING));
    fs::remove_file(obstacle).unwrap();
    user.wait_until(|user| !user.sees(FAILING));
    assert!(open(user.crash(), "hive/book.xml").has_in_page(&["Wasps", "honey"]));
}

#[test]
fn a_journal_that_failed_before_a_save_records_the_edits_after_it() {
    let mut user = with_files(&BOOK);
    let obstacle = block_journals(&user);
    user.find("Bees").write("Wasps").wait_until(|user| user.sees(FAILING));
    fs::remove_file(obstacle).unwrap();
    user.chord(CTRL, Key::S).find("nectar").write("honey").journaled("honey");
    let user = open(user.crash(), "hive/book.xml");
    assert!(user.has_in_page(&["Wasps", "honey"]) && !user.sees("set aside"));
}

#[test]
fn the_journal_of_a_stylesheet_is_tried_again() {
    let mut user = with_files(&[("bees.xml", ARTICLE)]);
    let obstacle = block_journals(&user);
    user.find("Drones").chord(CTRL | Modifiers::SHIFT, Key::J);
    user.wait_until(|user| user.sees(FAILING));
    fs::remove_file(obstacle).unwrap();
    user.wait_until(|user| !user.sees(FAILING));
    assert!(open(user.crash(), "bees.xml").sees("edits to bees-layer.xsl have been recovered"));
}

#[test]
fn the_journal_of_a_malformed_file_is_tried_again() {
    let mut user = with_files(&[("bees.xml", "<article>&</article>")]);
    let obstacle = block_journals(&user);
    user.write("amp;").wait_until(|user| user.sees(FAILING));
    fs::remove_file(obstacle).unwrap();
    user.wait_until(|user| !user.sees(FAILING));
    assert!(open(user.crash(), "bees.xml").sees("Your unsaved edits are back"));
}

#[test]
fn edits_wait_until_a_file_with_the_marks_of_a_merge_is_mended() {
    let home = crashed_book();
    change(&home, "hive/one.xml", "<title>", "<<<<<<< HEAD\n<title>");
    let mut user = open(home, "hive/book.xml");
    assert!(user.sees("edits to book.xml, one.xml are recovered once the document opens"));
    user.press(Key::Home).chord(Modifiers::SHIFT, Key::ArrowDown).press(Key::Delete);
    user.chord(CTRL, Key::S);
    assert!(user.has_in_page(&["Wasps", "honey"]) && user.sees("have been recovered"));
}

#[test]
fn one_file_is_recovered_and_the_notice_of_another_outlasts_saving() {
    let home = crashed_book();
    change(&home, "hive/one.xml", "nectar", "pollen");
    let mut user = open(home, "hive/book.xml");
    assert!(user.has_in_page(&["Wasps", "pollen"]));
    assert!(user.sees("Your unsaved edits to book.xml have been recovered"));
    assert!(user.chord(CTRL, Key::S).sees("one.recovered.xml, because the file has changed"));
    assert!(user.text_in("hive/one.recovered.xml").contains("honey"));
}

#[test]
fn discarding_keeps_what_was_typed_since_and_can_be_undone() {
    let mut user = open(crashed_book(), "hive/book.xml");
    user.find("Workers").write("Foragers").click("Discard Them");
    assert!(user.has_in_page(&["Bees", "Foragers gather nectar."]));
    assert!(user.chord(CTRL, Key::Z).has_in_page(&["Wasps", "Foragers gather honey."]));
    user.command("Redo").find("Food").write("Diet").journaled("Diet");
    let user = open(user.crash(), "hive/book.xml");
    assert!(user.has_in_page(&["Bees", "Diet", "Foragers gather nectar."]));
}

#[test]
fn the_start_page_lists_unrecovered_work_until_it_is_recovered() {
    let mut user = User::launch(crashed_book(), None);
    assert!(user.sees("Edits to book.xml, one.xml"));
    assert!(user.click("Recover").has_in_page(&["Wasps", "honey"]));
    assert!(!user.chord(CTRL, Key::S).chord(CTRL, Key::W).sees("Unrecovered work"));
}

#[test]
fn work_whose_folder_was_renamed_is_listed_and_comes_back_under_the_new_name() {
    let home = crashed_book();
    fs::rename(home.path().join("hive"), home.path().join("skep")).unwrap();
    let user = User::launch(home, None);
    assert!(user.sees("book.xml is gone"));
    let user = open(user.crash(), "skep/book.xml");
    assert!(user.has_in_page(&["Wasps", "honey"]) && user.sees("when the document was"));
}

#[test]
fn listed_work_can_be_saved_elsewhere() {
    let home = crashed_book();
    fs::remove_dir_all(home.path().join("hive")).unwrap();
    let mut user = User::launch(home, None);
    user.click("Save Text…").press(Key::Enter);
    assert!(user.text_in("recovered/one.recovered.xml").contains("honey"));
    assert!(user.sees("Saved book.recovered.xml") && !user.sees("Unrecovered work"));
}

#[test]
fn listed_work_is_deleted_only_after_a_question() {
    let mut user = User::launch(crashed_book(), None);
    assert!(user.click("Delete…").press(Key::Enter).sees("Unrecovered work"));
    assert!(!user.click("Delete…").click("Delete for Good").sees("Unrecovered work"));
    assert!(open(user.crash(), "hive/book.xml").has_in_page(&["Bees", "nectar"]));
}

#[test]
fn opening_a_chapter_brings_back_the_edits_of_its_book() {
    assert!(open(crashed_book(), "hive/one.xml").has_in_page(&["Wasps", "honey"]));
}

#[test]
fn a_chapter_that_is_opened_alone_tells_of_its_edits_in_the_book() {
    let home = crashed_book();
    let file = Some(home.path().join("hive/one.xml"));
    let launch = crate::window::Launch { main: file.clone(), file, ..Default::default() };
    let mut user = User { window: User::launched(home.path(), launch), home };
    assert!(user.settle().sees("has unsaved edits that you made in"));
    assert!(user.click("Open That").has_in_page(&["Wasps", "honey"]));
}
