//! What holds for the window as a whole.

use egui::accesskit::Role;
use egui_kittest::kittest::NodeT;

use super::*;
use crate::window::commands::action::{Action, FileAction};
use crate::window::commands::{self, CommandState};

const PICTURE: &str = "<svg xmlns='http://www.w3.org/2000/svg' width='900' height='200'/>";

#[test]
fn every_control_has_a_name_and_lies_inside_the_smallest_window() {
    let check = |user: &User| {
        for node in user.window.root().children_recursive() {
            let info = node.accesskit_node();
            let roles = [Role::Button, Role::TextInput, Role::ComboBox, Role::Tab, Role::TreeItem];
            if roles.contains(&info.role()) {
                let name = info.label().unwrap_or_default();
                assert!(name.contains(char::is_alphanumeric), "{node:?}");
                assert!(user.window.ctx.content_rect().contains(node.rect().center()), "{name}");
            }
        }
    };
    check(&User::new());
    let mut user = User::editing(ARTICLE);
    check(user.find("nothing").chord(CTRL, Key::H));
    check(user.press(Key::Escape).chord(CTRL, Key::T));
    check(user.press(Key::Enter));
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let mut user = User::editing(ARTICLE);
    user.find("nectar").write("pollen").chord(CTRL, Key::S);
    user.wait_until(|user| {
        user.window.output().viewport_output[&egui::ViewportId::ROOT].repaint_delay == Duration::MAX
    });
    assert!(user.on_disk().contains("pollen"));
}

#[test]
fn any_command_can_be_given_anywhere_and_undo_restores_the_text() {
    let mut user = User::editing(ARTICLE);
    let mut commands: Vec<_> = commands::all().collect();
    commands.retain(|command| {
        matches!(command.action, Action::Author(_) | Action::Edit(_) | Action::Ask(_))
    });
    fastrand::Rng::with_seed(1).shuffle(&mut commands);
    for command in commands {
        if user.window.state().availability().is_enabled(command) {
            user.window.state_mut().perform(command.action.clone());
            user.burst(&[typed("ab"), key(Key::Enter), key(Key::Escape)]);
        }
    }
    while user.window.state().session().is_some_and(|session| session.document().can_undo()) {
        user.window.state_mut().session_mut().unwrap().undo().unwrap();
    }
    assert_eq!(user.settle().source(), ARTICLE);
    assert_eq!(user.page_text(0), User::editing(ARTICLE).page_text(0));
}

#[test]
fn a_dropped_document_is_opened_and_a_dropped_image_is_a_figure_until_deleted() {
    #[derive(Debug)]
    struct Dropped(PathBuf);
    impl egui::DroppedFile for Dropped {
        fn path(&self) -> &std::path::Path {
            &self.0
        }
        fn bytes(&self) -> Result<Vec<u8>, String> {
            std::fs::read(&self.0).map_err(|error| error.to_string())
        }
    }
    let mut user = User::new();
    for (name, content) in [("bees.xml", ARTICLE), ("hive.svg", PICTURE)] {
        let path = user.home.path().join(name);
        std::fs::write(&path, content).unwrap();
        user.window.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path)));
        user.settle();
    }
    user.write("A hive").press(Key::Tab).write("A box").press(Key::Enter);
    assert!(user.source().contains("fileref=\"hive.svg\"") && user.page_text(0).contains("A hive"));
    let picture = user.place_in_page(0, "A hive", 6) + egui::vec2(0.0, 70.0);
    assert_eq!(user.click_at(picture).press(Key::Delete).source(), ARTICLE);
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
    user.command("Dark Theme").command("Attributes");
    let file = user.file();
    let home = user.home;
    let user = User::launch(home, Some(file));
    assert_eq!(user.window.ctx.theme(), egui::Theme::Dark);
    assert!(user.sees("Source tree") && !user.sees("Add attribute"));
}
