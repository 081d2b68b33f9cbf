//! The source tree and the attributes.

use super::*;

const WORKERS: &str = "para  Workers gather nectar.";
const DRONES: &str = "para  Drones gather nothing.";

#[test]
fn text_is_edited_in_place_and_the_page_follows_each_key() {
    let mut user = User::editing(ARTICLE);
    user.click("title  Bees").press(Key::ArrowDown).press(Key::Enter).write(" Daily.");
    assert!(user.page_text(0).contains("Workers gather nectar. Daily."));
    user.press(Key::Enter).press(Key::ArrowDown).press(Key::ArrowRight).press(Key::ArrowDown);
    user.press(Key::Enter).write("ing").press(Key::Enter);
    assert_eq!(
        user.source(),
        ARTICLE.replace("nectar.", "nectar. Daily.").replace("'last'", "'lasting'")
    );
}

#[test]
fn nodes_are_renamed_inserted_and_deleted_by_keys() {
    let mut user = User::editing(ARTICLE);
    user.click(WORKERS).press(Key::F2).write("simpara").press(Key::Enter);
    assert!(user.source().contains("<simpara>Workers gather nectar.</simpara>"));
    user.press(Key::Insert).write("screen").press(Key::Enter);
    assert!(user.source().contains("</simpara>\n  <screen"));
    user.click(DRONES).press(Key::Delete);
    assert!(!user.source().contains("Drones"));
    user.chord(CTRL, Key::Z).chord(CTRL, Key::Z).chord(CTRL, Key::Z);
    assert_eq!(user.source(), ARTICLE);
}

#[test]
fn a_node_is_moved_by_dragging() {
    let mut user = User::editing(ARTICLE);
    let from = user.window.get_by_label(DRONES).rect().center();
    let to = user.window.get_by_label(WORKERS).rect().center_top() + egui::vec2(0.0, 3.0);
    user.window.hover_at(from);
    user.window.drag_at(from);
    user.window.hover_at(to);
    user.settle().window.drop_at(to);
    user.settle();
    let lines: Vec<_> = ARTICLE.split_inclusive('\n').collect();
    assert_eq!(user.source(), [0, 1, 3, 2, 4].map(|line| lines[line]).concat());
}

#[test]
fn changing_an_id_in_the_inspector_updates_its_references() {
    let text = ARTICLE
        .replace("role='last'", "xml:id='a'")
        .replace("nectar", "<link linkend='a'>nectar</link>");
    let mut user = User::editing(&text);
    user.click(DRONES).click("xml:id").write("b").press(Key::Enter);
    assert_eq!(user.source(), text.replace("'a'", "'ab'"));
}
