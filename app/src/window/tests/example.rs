//! The "Stylesheet from example" workspace.

use egui::Key;
use egui_kittest::kittest::Queryable;

use super::{CTRL, User};
use crate::window::screens::Screen;

impl User {
    fn stylesheet(&self) -> String {
        let Screen::Example(workspace) = &self.window.state().screen() else { panic!() };
        workspace.stylesheet().unwrap().into()
    }

    /// Selects characters of a text field from the keyboard.
    fn select_in(&mut self, field: &str, from: usize, length: usize) -> &mut Self {
        self.click(field).chord(CTRL, Key::Home);
        (0..from).for_each(|_| self.window.key_press(Key::ArrowRight));
        (0..length)
            .for_each(|_| self.window.key_press_modifiers(egui::Modifiers::SHIFT, Key::ArrowRight));
        self.settle()
    }
}

fn with_own_example() -> User {
    let mut user = User::new();
    user.click("Stylesheet from Example").click("Start From").click("Nothing");
    user.click("Source text").write("<a><b>Oslo</b><c>Oslo</c></a>");
    user.click("Target text").write("<p>Oslo</p>");
    user
}

#[test]
fn a_pair_is_corrected_by_hand_and_outlasts_leaving() {
    let mut user = with_own_example();
    assert!(user.stylesheet().contains(r#"select="b""#), "{}", user.stylesheet());
    user.select_in("Source text", 17, 4).select_in("Target text", 3, 4).click("Make Pair");
    assert!(user.stylesheet().contains(r#"select="c""#), "{}", user.stylesheet());
    user.chord(CTRL, Key::W).click("Stylesheet from Example");
    assert!(user.stylesheet().contains(r#"select="c""#));
}

#[test]
fn pairs_are_made_removed_and_forgotten_from_the_palette() {
    let mut user = with_own_example();
    user.select_in("Source text", 17, 4).select_in("Target text", 3, 4).command("Make Pair");
    assert!(user.stylesheet().contains(r#"select="c""#), "{}", user.stylesheet());
    user.command("Forget Corrections");
    assert!(user.stylesheet().contains(r#"select="b""#), "{}", user.stylesheet());
    user.click("Target text").chord(CTRL, Key::A).write("<p><i>Oslo</i><u>Oslo</u></p>");
    user.select_in("Target text", 7, 0).command("Remove Pair");
    assert!(user.stylesheet().contains(r#"<i><xsl:value-of select="c"/>"#));
    user.command("Remove Pair");
    assert!(user.stylesheet().contains("<i>Oslo</i>"), "{}", user.stylesheet());
    user.command("Open in Designer");
    assert!(user.page_text(0).contains("Oslo"));
}

#[test]
fn a_double_click_on_each_side_makes_a_pair() {
    let mut user = User::new();
    user.click("Stylesheet from Example").click("Start From").click("Nothing");
    user.click("Source text").write("<a><b>Oslo</b><c>\nOslo</c></a>");
    user.click("Target text").write("<p>\nOslo</p>");
    for field in ["Source text", "Target text"] {
        let pos = user.window.get_by_label(field).rect().min + egui::vec2(22.0, 26.0);
        for pressed in [true, false, true, false] {
            let button = egui::PointerButton::Primary;
            let modifiers = egui::Modifiers::NONE;
            user.window.input_mut().events.push(egui::Event::PointerButton {
                pos,
                button,
                pressed,
                modifiers,
            });
        }
        user.settle();
    }
    assert!(user.sees("Your pair: /a/c"));
}

#[test]
fn a_broken_text_is_reported_and_the_last_stylesheet_stays() {
    let mut user = with_own_example();
    user.click("Source text").chord(CTRL, Key::End).write("<");
    assert!(user.sees("source.xml:1:") && user.sees("From before the last change"));
    user.press(Key::Backspace);
    assert!(user.sees("The stylesheet gives the target"));
}

#[test]
fn starting_afresh_asks_before_it_drops_what_was_written() {
    let mut user = with_own_example();
    let own = user.stylesheet();
    user.click("Start From").click("Walks to a Feed").click("Cancel");
    assert_eq!(user.stylesheet(), own);
    user.click("Start From").click("Walks to a Feed").click("Discard");
    assert!(user.stylesheet().contains("<entry>"));
}

#[test]
fn one_click_opens_the_other_document_with_the_stylesheet() {
    let mut user = User::new();
    user.click("Stylesheet from Example").click("Open in Designer");
    assert!(user.page_text(0).contains("An old toothbrush"));
    assert!(user.session().presentation().config.stylesheet.ends_with("stylesheet.xsl"));
}
