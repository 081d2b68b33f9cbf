//! The form for the front matter, wrapping, and dialogs that hold typed text.

use super::*;

const WRAPPED: &str = "<article>\n  <title>T</title>\n  <para>One two three four five six and\n  seven eight nine ten eleven twelve of\n  all.</para>\n</article>\n";

#[test]
fn the_form_sets_the_title_and_an_author() {
    let mut user = User::editing(WRAPPED);
    user.chord(CTRL, Key::P).write("authors and").press(Key::Enter);
    user.press(Key::Tab).write("Sub").press(Key::Tab).write("Ann").press(Key::Tab).write("Lee");
    let source: String = user.press(Key::Enter).source().lines().map(str::trim).collect();
    let author = "<author><firstname>Ann</firstname><surname>Lee</surname></author>";
    assert!(source.contains(&format!("<subtitle>Sub</subtitle><articleinfo>{author}")), "{source}");
}

#[test]
fn typed_lines_wrap_until_that_is_switched_off() {
    let mut user = User::editing(WRAPPED);
    user.find("two");
    assert!(
        user.write("a longer word").source().contains("word three four\n  five six and\n  seven")
    );
    user.chord(CTRL, Key::P).write("wrap edited").press(Key::Enter);
    assert!(user.write(" and then some").source().contains("word and then some three four\n"));
}

#[test]
fn esc_asks_before_it_drops_typed_text() {
    let mut user = User::editing(WRAPPED);
    user.find("two");
    assert!(!user.chord(CTRL, Key::K).press(Key::Escape).sees("Address"));
    user.chord(CTRL, Key::K).write("https://a.b").press(Key::Escape);
    user.click("Keep Editing").press(Key::Enter);
    assert!(user.source().contains("url=\"https://a.b\""));
    user.chord(CTRL, Key::K).write("x").press(Key::Escape).click("Discard");
    assert!(!user.sees("Address") && user.source().contains("url=\"https://a.b\""));
}
