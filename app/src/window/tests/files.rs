//! Opening, saving and never losing work.

use super::*;
use crate::window::action::FileAction;

#[test]
fn unsaved_work_is_dropped_only_after_a_question() {
    let mut user = User::editing(ARTICLE);
    user.find("Bees").write("Wasps").chord(CTRL, Key::W).click("Cancel");
    assert!(user.source().contains("Wasps"));
    user.chord(CTRL, Key::W).click("Don’t Save").click("bees.xml");
    assert_eq!((user.source(), user.on_disk()), (ARTICLE.into(), ARTICLE.into()));
    user.find("Bees").write("Ants").chord(CTRL, Key::N).press(Key::Enter);
    assert_eq!(user.on_disk(), ARTICLE.replace("Bees", "Ants"));
}

#[test]
fn edits_come_back_after_a_crash_and_can_be_discarded() {
    let mut user = User::editing(ARTICLE);
    user.find("Bees").write("Wasps");
    std::thread::sleep(Duration::from_secs(1));
    user.settle();
    let (file, User { window, home }) = (user.file(), user);
    drop(window);
    let mut user = User::launch(home, Some(file));
    assert_eq!((user.source(), user.on_disk()), (ARTICLE.replace("Bees", "Wasps"), ARTICLE.into()));
    user.click("Discard Them");
    assert_eq!(user.source(), ARTICLE);
}

#[test]
fn a_change_from_outside_is_followed_but_never_over_unsaved_edits() {
    let mut user = User::editing(ARTICLE);
    user.find("nothing");
    let theirs = ARTICLE.replace("nectar", "sweet pollen");
    std::fs::write(user.file(), &theirs).unwrap();
    user.wait_until(|user| user.page_text(0).contains("pollen")).settle().write("dust");
    let mine = theirs.replace("nothing", "dust");
    assert_eq!(user.source(), mine);

    std::fs::write(user.file(), ARTICLE).unwrap();
    user.wait_until(|user| user.sees("+  <para role='last'>Drones gather dust."))
        .settle()
        .click("Decide Later");
    user.chord(CTRL, Key::S);
    assert_eq!(user.on_disk(), ARTICLE);
    user.click("Overwrite with Mine");
    assert_eq!(user.on_disk(), mine);
}

#[test]
fn a_malformed_file_opens_as_text_with_the_caret_at_the_fault() {
    let mut user = User::editing(&ARTICLE.replace("Bees", "Bees & Ants"));
    assert!(user.sees("bees.xml:2:15"));
    user.press(Key::ArrowRight).write("amp;").chord(CTRL, Key::S);
    assert!(user.page_text(0).contains("Bees & Ants"));
}

#[test]
fn a_broken_stylesheet_leaves_the_last_good_page_and_the_document_editable() {
    let mut user = User::editing(ARTICLE);
    std::fs::write(user.home.path().join("broken.xsl"), "<stylesheet>\n<oops").unwrap();
    user.click("Stylesheet").click("Another File…").write("broken.xsl").press(Key::Enter);
    assert!(user.sees("broken.xsl:2:") && user.page_text(0).contains("Workers"));
    user.click("title  Bees").press(Key::Enter).write("wax").press(Key::Enter);
    user.click("Stylesheet").click("Article");
    assert!(user.page_text(0).contains("Beeswax"));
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
fn only_web_and_mail_links_leave_the_editor() {
    let mut user = User::new();
    let links =
        ["https://example.org/", "mailto:a@example.org", "file:///notes.txt", "javascript:go()"];
    let opened = links.map(|link| {
        user.window.state_mut().run(FileAction::OpenLink(link.parse().unwrap()).into()).is_ok()
    });
    assert_eq!(opened, [true, true, false, false]);
}

#[test]
fn the_layout_and_the_theme_are_remembered() {
    let mut user = User::editing(ARTICLE);
    user.command("Dark Theme").command("Attributes").chord(CTRL, Key::Q);
    let (file, home) = (user.file(), user.home);
    let user = User::launch(home, Some(file));
    assert_eq!(user.window.ctx.theme(), egui::Theme::Dark);
    assert!(user.sees("Source tree") && !user.sees("Add attribute"));
}
