//! What the user sees of a bug in Recto, and that the work goes on.

use egui::Key;
use recto_report::{Panic, Reports};

use super::{ARTICLE, CTRL, User};
use crate::window::commands::action::{Destination, FileAction, PresentAction};

fn a_panic() -> Panic {
    Panic { message: "no parent".into(), location: "src/a.rs:1:1".into() }
}

#[test]
fn an_action_that_panics_is_told_of_and_the_unsaved_text_can_still_be_saved() {
    // No menu asks for these: a pipeline of no stages, and a sample that does not exist.
    let impossible = [
        PresentAction::Stages(Vec::new()).into(),
        FileAction::DiscardAndLeave(Destination::Sample(99)).into(),
    ];
    for action in impossible {
        let mut user = User::editing(ARTICLE);
        user.find("nectar").write("pollen");
        user.window.state_mut().perform(action);
        assert!(user.settle().sees("An internal error stopped the command"));
        user.write(" too").chord(CTRL, Key::S);
        assert_eq!(user.on_disk(), ARTICLE.replace("nectar", "pollen too"));
    }
}

#[test]
fn the_path_of_a_report_is_shown_until_the_message_is_closed() {
    let mut user = User::editing(ARTICLE);
    let folder = user.home.path().join("logs");
    let reports = Reports::new(folder.clone());
    user.window.state_mut().announce_panics(reports.clone());
    reports.record(&a_panic(), &[]);

    let report = folder.read_dir().unwrap().next().unwrap().unwrap().path();
    let path = report.to_str().unwrap();
    assert!(user.write("More").chord(CTRL, Key::S).sees(path));
    assert!(!user.click("Close message").sees(path));
}

#[test]
fn a_panic_that_ends_the_window_leaves_its_report_and_the_last_keys_to_the_next() {
    let mut user = User::editing(ARTICLE);
    let folder = user.home.path().join("logs");
    let file = user.file();
    let reports = Reports::new(folder.clone());
    user.window.state_mut().announce_panics(reports.clone());
    user.find("nectar").write("pollen");
    let session = user.window.state_mut().session_mut().unwrap();
    session.run(&recto_author::Command::Type(" too".into())).unwrap();

    let User { window, home } = user;
    let last_frame = move || {
        let _dropped_by_the_panic = window;
        reports.record(&a_panic(), &[]);
        panic!("a fault outside every guard")
    };
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(last_frame)).unwrap_err();

    let mut user = User::launch(home, Some(file));
    user.window.state_mut().announce_panics(Reports::new(folder));
    assert!(user.settle().sees("An internal error ended Recto the last time"));
    assert!(user.source().contains("pollen too"));
}
