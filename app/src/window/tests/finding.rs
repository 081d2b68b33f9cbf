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

#[test]
fn an_expression_is_replaced_one_match_at_a_time_and_a_faulty_one_is_explained() {
    let mut user = User::editing("<article><title>T</title><para>v1 and v22</para></article>");
    user.chord(CTRL, Key::H).click("Regular expression").click("Find").write(r"v(\d+");
    assert!(user.sees("not valid: unclosed group"));
    user.write(")").press(Key::Tab).write("version $1.0").press(Key::Enter);
    assert!(user.source().contains("version 1.0 and v22"));
    assert!(user.press(Key::Enter).source().contains("version 1.0 and version 22.0"));
}

#[test]
fn the_list_has_the_matches_in_text_and_attributes_and_a_click_selects_one() {
    let xml = "<article><title>T</title><para role='old'>An old <code role='old'>oak</code></para></article>";
    let mut user = User::editing(xml);
    user.chord(CTRL, Key::H).write("old").press(Key::Tab).write("new");
    user.click("Attributes too").click("List the matches").click("role=\"old\"");
    assert!(user.sees("3 of 3") && user.press(Key::F3).sees("1 of 3"));
    assert!(user.click("Replace").source().contains("<para role='new'>An old"));
    assert!(user.click("An old oak").write("tall").source().contains("An tall"));
}

#[test]
fn only_the_designer_layout_gives_the_cost_of_an_edit() {
    let mut user = User::editing(PRODUCT);
    assert!(!user.write("x").sees(" ms · ") && !user.sees("Flash patched regions"));
    assert!(user.press(Key::F10).sees(" ms · "));
}

#[test]
fn what_is_typed_after_find_in_the_palette_goes_to_the_bar() {
    let mut user = User::editing(PRODUCT);
    assert!(user.command("find").write("love").sees("1 of 1"));
    assert_eq!(user.source(), PRODUCT);
}
