use egui::{Key, Modifiers};

use super::{CTRL, User, key, shortcut, typed};

const PRODUCT: &str = "<!DOCTYPE article [<!ENTITY product 'Widget'>]>\n\
    <article><title>T</title><para>Use &product;, not a Widget, and love &product;.</para></article>";

#[test]
fn the_keys_alone_replace_all_but_the_entity_references() {
    let mut user = User::editing(PRODUCT);
    user.burst(&[shortcut(Key::H), typed("Widget"), key(Key::Tab), typed("Thing")]);
    user.chord(Modifiers::SHIFT, Key::Tab).press(Key::Tab).write("Gadget");
    user.chord(CTRL | Modifiers::ALT, Key::Enter);
    assert_eq!(user.source(), PRODUCT.replace("a Widget", "a Gadget"));
    assert!(user.sees("Replaced 1 match. Skipped 2 in the entity &product;."));
    user.click("Entity references").click("Replace All");
    assert!(user.source().contains("Use Gadget, not a Gadget, and love Gadget."));
    assert!(user.sees("Replaced 2 matches.") && !user.sees("Skipped"));
}

#[test]
fn replace_steps_over_an_entity_reference_and_says_so() {
    let mut user = User::editing(PRODUCT);
    user.chord(CTRL, Key::H).write("Widget").press(Key::Tab).write("Gadget").press(Key::Enter);
    assert_eq!(user.source(), PRODUCT);
    assert!(user.sees("Replaced nothing. Skipped 1 in the entity &product;."));
    user.press(Key::Enter);
    assert_eq!(user.source(), PRODUCT.replace("a Widget", "a Gadget"));
}

#[test]
fn find_reveals_a_match_that_the_page_does_not_show() {
    let mut user = User::editing(
        "<article><title>T</title>\
         <para>Old<indexterm><primary>mid</primary></indexterm> words.</para></article>",
    );
    assert!(user.find("mid").sees("Not shown in the page: indexterm › primary"));
    assert!(!user.find("words").sees("Not shown in the page"));
}
