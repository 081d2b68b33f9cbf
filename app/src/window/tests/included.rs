//! Editing a document of several files, and text with markup that the page does not show.

use egui::{Key, Modifiers};

use super::{CTRL, User};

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
