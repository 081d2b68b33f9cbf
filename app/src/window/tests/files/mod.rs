//! Opening, saving and never losing work.

mod many_files;
mod tabs;

use super::*;

#[test]
fn unsaved_work_is_dropped_only_after_a_question() {
    let mut user = User::editing(ARTICLE);
    user.find("Bees").write("Wasps").chord(CTRL, Key::W).click("Cancel");
    assert!(user.source().contains("Wasps"));
    user.chord(CTRL, Key::W).click("Don’t Save").click("bees.xml");
    assert_eq!((user.source(), user.on_disk()), (ARTICLE.into(), ARTICLE.into()));
    user.find("Bees").write("Ants").chord(CTRL, Key::W).press(Key::Enter);
    assert_eq!(user.on_disk(), ARTICLE.replace("Bees", "Ants"));
}

#[test]
fn a_document_opens_where_it_was_left() {
    let mut user = User::editing(ARTICLE);
    let file = user.file();
    user.find("nothing").chord(CTRL, Key::W);
    let User { window, home } = user;
    drop(window);
    let mut user = User::launch(home, Some(file));
    assert_eq!(user.write(" much").source(), ARTICLE.replace("nothing", "nothing much"));
}

#[test]
fn the_unsaved_changes_can_be_read_before_saving() {
    let mut user = User::editing(ARTICLE);
    user.find("Bees").write("Wasps").chord(CTRL, Key::D);
    assert!(user.sees("-  <title>Bees</title>") && user.sees("+  <title>Wasps</title>"));
    assert_eq!(user.click("Save").on_disk(), ARTICLE.replace("Bees", "Wasps"));
}

#[test]
fn edits_come_back_after_a_crash_and_can_be_discarded() {
    let mut user = User::editing(ARTICLE);
    user.find("Bees").write("Wasps");
    std::thread::sleep(Duration::from_secs(1));
    user.settle();
    let file = user.file();
    let User { window, home } = user;
    drop(window);
    let mut user = User::launch(home, Some(file));
    assert_eq!((user.source(), user.on_disk()), (ARTICLE.replace("Bees", "Wasps"), ARTICLE.into()));
    user.click("Discard Them");
    assert_eq!(user.source(), ARTICLE);
}

#[test]
fn a_new_book_is_given_a_place_before_a_chapter_gets_a_file_beside_it() {
    let mut user = User::new();
    let file = user.file();
    let chapter = user.home.path().join("the-hive.xml");
    user.click("New Book").command("Chapter in").press(Key::Enter);
    user.write(file.to_str().unwrap()).press(Key::Enter);
    user.command("Chapter in").write("The Hive").press(Key::Enter).write("Wax").chord(CTRL, Key::S);
    assert!(user.on_disk().contains("href=\"the-hive.xml\""));
    assert!(std::fs::read_to_string(chapter).unwrap().contains("<para>Wax</para>"));
}

#[test]
fn a_malformed_file_opens_as_text_with_the_caret_at_the_fault() {
    let mut user = User::editing(&ARTICLE.replace("Bees", "Bees & Ants").replace('\n', "\r\n"));
    assert!(user.sees("bees.xml:2:15"));
    user.press(Key::ArrowRight).write("amp;").press(Key::End).press(Key::Enter).chord(CTRL, Key::S);
    assert!(user.on_disk().contains("<title>Bees &amp; Ants</title>\r\n  \r\n"));
    assert!(user.page_text(0).contains("Bees & Ants"));
}

#[test]
fn edits_to_a_malformed_file_come_back_after_a_crash() {
    let mut user = User::editing("<article><para>Bees & wasps</para></article>");
    user.write("MENDED").settle();
    let file = user.file();
    let User { window, home } = user;
    drop(window);
    let mut user = User::launch(home, Some(file));
    assert!(user.sees("Your unsaved edits are back") && !user.on_disk().contains("MENDED"));
    user.chord(CTRL, Key::S);
    assert!(user.on_disk().contains("MENDED"));
}

#[test]
fn publishing_asks_before_it_leaves_a_part_out() {
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='gone.xml'/></article>";
    let mut user = User::editing(&ARTICLE.replace("</article>", include));
    user.command("Publish").press(Key::Enter);
    assert!(user.sees("A part of the document is missing"));
    user.click("Cancel");
    assert!(!user.home.path().join("site").exists());
    user.command("Publish").press(Key::Enter).click("Publish Anyway");
    user.wait_until(|user| user.sees("Published"));
    assert!(user.home.path().join("site/index.html").exists());
}

#[test]
fn a_malformed_file_is_merged_with_the_disk_or_saved_as_a_copy() {
    let broken = ARTICLE.replace("Bees", "Bees & Ants");
    let mended = broken.replace('&', "&amp;");
    let mut user = User::editing(&broken);
    user.press(Key::ArrowRight).write("amp;");
    std::fs::write(user.file(), broken.replace("Ants", "Wasps")).unwrap();
    user.chord(CTRL, Key::S).click("Save a Copy…").press(Key::Enter);
    let copy = user.home.path().join("copy-of-bees.xml");
    assert_eq!(std::fs::read_to_string(copy).unwrap(), mended);

    std::fs::write(user.file(), broken.replace("nectar", "pollen")).unwrap();
    assert_eq!(user.chord(CTRL, Key::S).on_disk(), mended.replace("nectar", "pollen"));
}

#[test]
fn publishing_writes_the_unsaved_text() {
    let mut user = User::editing(ARTICLE);
    user.find("Bees")
        .write("Wasps")
        .command("Publish")
        .press(Key::Enter)
        .wait_until(|user| user.sees("Published"));
    assert!(
        std::fs::read_to_string(user.home.path().join("site/index.html"))
            .unwrap()
            .contains("Wasps")
    );
}

#[test]
fn a_file_that_is_not_there_is_made_only_when_asked() {
    let home = tempfile::tempdir().unwrap();
    let file = home.path().join("bees.xml");
    let mut user = User::launch(home, Some(file));
    assert!(!user.file().exists());
    user.click("Create It").write("Bees").chord(CTRL, Key::S);
    assert!(user.on_disk().contains("<title>Bees</title>"));
}
