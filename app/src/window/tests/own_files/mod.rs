//! The files that Recto keeps for itself.

mod file_names;
mod recovery;
mod released;

use std::fs;

use super::*;

impl User {
    /// A second window of the same user. Its own `home` is not used.
    fn another_window(&self, file: Option<PathBuf>) -> Self {
        let window = Self::window(self.home.path(), file);
        let mut user = Self { window, home: tempfile::tempdir().unwrap() };
        user.settle();
        user
    }
}

fn with_files(files: &[(&str, &str)]) -> User {
    let home = tempfile::tempdir().unwrap();
    for (name, text) in files {
        recto_session::stored::write_bytes(&home.path().join(name), text.as_bytes()).unwrap();
    }
    let first = home.path().join(files[0].0);
    User::launch(home, Some(first))
}

#[test]
fn a_second_window_keeps_the_words_and_lists_the_files_of_the_first() {
    use crate::window::commands::action::{Destination, EditAction, FileAction};
    let mut first = with_files(&[("bees.xml", ARTICLE), ("ants.xml", ARTICLE)]);
    let mut second = first.another_window(Some(first.home.path().join("ants.xml")));
    first.window.state_mut().perform(EditAction::LearnWord("zorpy".into()).into());
    second.window.state_mut().perform(FileAction::Leave(Destination::Exit).into());
    assert!(first.text_in("config/settings.ron").contains("zorpy"));
    assert!(first.chord(CTRL, Key::W).sees("ants.xml"));
}

#[test]
fn unreadable_settings_are_announced_although_a_document_opens_and_they_stay() {
    let user = with_files(&[("bees.xml", ARTICLE), ("config/settings.ron", "(version: 2)")]);
    assert!(user.sees("The settings were not read"));
    assert_eq!(user.text_in("config/settings.ron"), "(version: 2)");
}

#[test]
fn presentations_that_were_not_read_are_replaced_only_after_a_question() {
    let readable = "(version: 1, presentations: [])";
    for (at_first, later) in [
        ("(version: 1 presentations: [])", None),
        ("(version: 2, presentations: [])", None),
        (readable, Some("(version: 1, presentations: [(stylesheet: \"builtin:slides\")])")),
    ] {
        let mut user = with_files(&[("bees.xml", ARTICLE), ("bees.recto.ron", at_first)]);
        let theirs = later.unwrap_or(at_first);
        fs::write(user.home.path().join("bees.recto.ron"), theirs).unwrap();
        user.command("Save Presentations").click("Cancel");
        assert_eq!(user.text_in("bees.recto.ron"), theirs);
        user.command("Save Presentations").click("Replace It");
        assert!(user.text_in("bees.recto.ron").contains("builtin:article"));
        assert!(!user.command("Save Presentations").sees("Replace It"));
    }
}

#[test]
fn an_example_is_not_kept_over_that_of_another_window_unasked() {
    let draft = "state/examples/draft.ron";
    let mut first = User::new();
    let mut second = first.another_window(None);
    second.click("Stylesheet from Example");
    first.click("Stylesheet from Example").click("Source text").write("<!--first-->");
    second.click("Source text").write("<!--second-->").chord(CTRL, Key::W);
    assert!(second.sees("Leave and Lose It") && first.text_in(draft).contains("<!--first-->"));
    second.click("Cancel").click("Replace That File");
    assert!(!second.sees("not being kept"));
    first.chord(CTRL, Key::W);
    assert!(first.text_in(draft).contains("<!--second-->"));
}
