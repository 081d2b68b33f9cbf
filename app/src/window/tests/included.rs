//! Editing a document of several files, and text with markup that the page does not show.

use egui::{Key, Modifiers};

use super::{CTRL, User};
use crate::window::commands::action::{FileAction, PathPurpose};

const CODE: &str = "int main(void) {\n  return 0;\n}\n";
const WARNING: &str = "<para xmlns='http://docbook.org/ns/docbook'>Shared warning.</para>";
const LISTING: &str = "<programlisting><xi:include href='hello.c' parse='text'/></programlisting>";
const INCLUDE: &str = "<xi:include href='shared.xml'/>";

fn article(body: &str) -> String {
    let namespaces =
        "xmlns='http://docbook.org/ns/docbook' xmlns:xi='http://www.w3.org/2001/XInclude'";
    format!("<article {namespaces} version='5.0'><title>T</title>{body}</article>")
}

fn editing(body: &str) -> User {
    let home = tempfile::tempdir().unwrap();
    let main = article(body);
    for (name, text) in [("bees.xml", main.as_str()), ("hello.c", CODE), ("shared.xml", WARNING)] {
        std::fs::write(home.path().join(name), text).unwrap();
    }
    let file = home.path().join("bees.xml");
    User::launch(home, Some(file))
}

fn on_disk(user: &User, name: &str) -> String {
    std::fs::read_to_string(user.home.path().join(name)).unwrap()
}

#[test]
fn deleting_to_the_end_of_an_included_listing_leaves_its_file() {
    let mut user = editing(&format!("<para>Example follows.</para>{LISTING}<para>End.</para>"));
    user.find("Example follows").press(Key::ArrowLeft);
    for key in [Key::ArrowDown, Key::ArrowDown, Key::ArrowDown, Key::End] {
        user.chord(Modifiers::SHIFT, key);
    }
    user.press(Key::Delete).chord(CTRL, Key::S);
    assert_eq!(user.on_disk(), article("<para></para><para>End.</para>"));
    assert_eq!(on_disk(&user, "hello.c"), CODE);
}

#[test]
fn an_edit_that_reaches_into_an_included_file_waits_for_an_answer() {
    let mut user = editing(&format!("<para>Warning follows.</para>{INCLUDE}"));
    user.find("follows.").press(Key::ArrowRight);
    for _ in 0.."\nShared ".len() {
        user.chord(Modifiers::SHIFT, Key::ArrowRight);
    }
    user.press(Key::Delete);
    assert!(user.sees("Change shared.xml?") && user.sees(">warning.</para>"));
    // Enter takes the answer that loses nothing.
    user.press(Key::Enter);
    assert!(!user.sees("Change shared.xml?") && !user.session().document().is_modified());

    user.press(Key::Delete).click("Make the Change").chord(CTRL, Key::S);
    assert_eq!(on_disk(&user, "shared.xml"), WARNING.replace("Shared ", ""));
    assert_eq!(user.on_disk(), article(&format!("<para>Warning follows.</para>{INCLUDE}")));
}

#[test]
fn backspace_after_an_included_paragraph_says_why_it_joins_nothing() {
    let mut user = editing(&format!("{INCLUDE}<para>End.</para>"));
    user.find("End.").press(Key::ArrowLeft).press(Key::Backspace);
    assert!(user.sees("cannot be joined") && !user.session().document().is_modified());
}

#[test]
fn retyping_keeps_a_comment_unless_the_page_shows_it() {
    let term = "<indexterm><primary>mid</primary></indexterm>";
    for (shows_comments, comment) in [(false, "<!-- ask -->"), (true, "")] {
        let mut user = editing(&format!("<para>Old words{term} and<!-- ask --> the rest.</para>"));
        if shows_comments {
            user.command("Show Comments");
        }
        user.find("Old").press(Key::Home).chord(Modifiers::SHIFT, Key::End).write("Fresh.");
        assert_eq!(user.source(), article(&format!("<para>Fresh.{term}{comment}</para>")));
    }
}

#[test]
fn an_existing_file_is_included_by_a_part_or_as_a_listing() {
    let mut user = editing("<para>Start.</para>");
    let parts = article("<note xml:id='sting'><para>Bees sting.</para></note>");
    std::fs::write(user.home.path().join("parts.xml"), parts).unwrap();
    let choose = |user: &mut User, name: &str| {
        let chosen = FileAction::Chosen(PathPurpose::Include, user.home.path().join(name));
        user.find("Start").press(Key::ArrowRight).window.state_mut().perform(chosen.into());
        user.settle();
    };
    choose(&mut user, "parts.xml");
    user.write("sting").press(Key::Enter);
    choose(&mut user, "hello.c");
    user.write("2").press(Key::Tab).write("2").press(Key::Enter).chord(CTRL, Key::S);
    let listing = r#"<xi:include href="hello.c" parse="text" fragid="line=1,2"/>"#;
    let part = r#"<xi:include href="parts.xml" xpointer="sting"/>"#;
    let body = format!("<para>Start.</para><programlisting>{listing}</programlisting>{part}");
    assert_eq!(user.on_disk(), article(&body));
    let page = user.page_text(0);
    assert!(page.contains("Bees sting.") && page.contains("return") && !page.contains("main"));
}

#[test]
fn typing_in_the_page_of_an_assembly_changes_the_file_that_has_the_text() {
    let docbook = "xmlns='http://docbook.org/ns/docbook' version='5.2'";
    let assembly = format!(
        "<assembly {docbook}><resources><resource xml:id='r' href='hive.xml'/></resources>\
         <structure renderas='article'><merge><title>Guide</title></merge>\
         <module resourceref='r'/></structure></assembly>"
    );
    let topic = format!("<topic {docbook}><title>Hive</title><para>Wax</para></topic>");
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("bees.xml"), &assembly).unwrap();
    std::fs::write(home.path().join("hive.xml"), &topic).unwrap();
    let file = home.path().join("bees.xml");
    let mut user = User::launch(home, Some(file));
    user.click_in_page(0, "Wax", 1).write("!").click_in_page(0, "Guide", 1).write("?");
    user.chord(CTRL, Key::S);
    assert_eq!(on_disk(&user, "hive.xml"), topic.replace("Wax", "W!ax"));
    assert_eq!(user.on_disk(), assembly.replace("Guide", "G?uide"));
    assert_eq!(user.session().problems().len(), 0);
}
