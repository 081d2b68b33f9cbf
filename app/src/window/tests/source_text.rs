//! The pane with the text of the file.

use super::*;

/// With the pane open, and its caret after the first match of a text.
fn after(mut user: User, words: &str) -> User {
    user.find(words).chord(CTRL, Key::F6).press(Key::ArrowRight);
    user
}

fn pause(user: &mut User) -> &mut User {
    let is_over =
        |user: &User| !user.window.state().screen().workbench().unwrap().source_text().is_waiting();
    user.wait_until(is_over).settle()
}

#[test]
fn both_sides_are_edited_at_one_caret_and_share_the_history() {
    let mut user = after(User::editing(ARTICLE), "nectar");
    let generation = user.session().tree_generation();
    let markup = " &#38; <emphasis  role='x' >pollen</emphasis>";
    pause(user.write(markup));
    assert!(user.page_text(0).contains("nectar & pollen."));
    assert_eq!(user.session().tree_generation(), generation);
    user.press(Key::ArrowRight).press(Key::Escape).write("!").chord(CTRL, Key::F6).write("?");
    user.chord(CTRL, Key::S);
    assert_eq!(user.on_disk(), ARTICLE.replace("nectar.", &format!("nectar{markup}.!?")));
    user.chord(CTRL, Key::Z).chord(CTRL, Key::Z).chord(CTRL, Key::Z);
    assert_eq!(user.source(), ARTICLE);
    pause(user.write("s"));
    assert_eq!(user.source(), ARTICLE.replace("nectar", "nectars"));
}

#[test]
fn a_selection_in_the_text_is_the_one_in_the_page() {
    let mut user = after(User::editing(ARTICLE), "nectar");
    user.chord(CTRL | Modifiers::CTRL | Modifiers::SHIFT, Key::ArrowLeft);
    assert_eq!(user.session().selected_phrase().as_deref(), Some("nectar"));
}

#[test]
fn broken_text_outlasts_edits_saving_and_closing() {
    let mut user = after(User::editing(ARTICLE), "nectar");
    pause(user.write(" <emphasis>now"));
    assert!(user.sees("is broken at line 3"));
    user.press(Key::Escape).write("x");
    assert!(user.sees("Nothing was changed"));
    user.chord(CTRL, Key::S);
    assert!(user.sees("Nothing was saved"));
    user.chord(CTRL, Key::W);
    assert!(user.sees("Save bees.xml?"));
    user.click("Cancel").chord(CTRL, Key::F6).chord(CTRL, Key::F6);
    assert_eq!(user.source(), ARTICLE);
    user.click("Show the Text").write("<").write("/").chord(CTRL, Key::S);
    assert_eq!(user.on_disk(), ARTICLE.replace("nectar", "nectar <emphasis>now</emphasis>"));
}

#[test]
fn broken_text_is_merged_with_a_change_on_disk_or_asked_about() {
    for (old, new) in [("Bees", "Wasps"), ("Workers", "Queens")] {
        let mut user = after(User::editing(ARTICLE), "nectar");
        pause(user.write(" &amp"));
        std::fs::write(user.file(), ARTICLE.replace(old, new)).unwrap();
        pause(user.wait_until(|user| user.source().contains(new)).write(";"));
        let mut expected = ARTICLE.replace("nectar", "nectar &amp;");
        match old {
            "Bees" => expected = expected.replace(old, new),
            _ => drop(user.click("Keep My Text")),
        }
        assert_eq!(user.source(), expected);
    }
}

#[test]
fn elements_attributes_and_values_are_completed_and_problems_explained() {
    let mut user = after(User::editing(ARTICLE), "nectar");
    user.write("<se");
    assert!(!user.sees("section"));
    user.press(Key::Backspace).press(Key::Backspace).write("filen").press(Key::Enter);
    user.write(" cla").press(Key::Enter).write("dir").press(Key::Enter).press(Key::ArrowRight);
    pause(user.write("/>"));
    assert!(user.source().contains("nectar<filename class=\"directory\"/>."), "{}", user.source());
    pause(user.write("<bee/>")).wait_until(|user| user.session().problem_count() > 0);
    let message = recto_ui::widgets::capitalized(&user.session().problems()[0].message);
    assert!(user.settle().sees(&message));
}

#[test]
fn the_text_follows_the_caret_into_an_included_file() {
    let home = tempfile::tempdir().unwrap();
    let book = home.path().join("bees.xml");
    let part = "<para>Queens\r\nlay eggs.</para>\r\n";
    std::fs::write(home.path().join("part.xml"), part).unwrap();
    let doctype = "<!DOCTYPE article [<!ENTITY part SYSTEM 'part.xml'>]>\n";
    let text = doctype.to_owned() + &ARTICLE.replace("</article>", "&part;</article>");
    std::fs::write(&book, &text).unwrap();
    let mut user = after(User::launch(home, Some(book)), "nectar");
    user.press(Key::Escape);
    let mut user = after(user, "lay");
    user.press(Key::Enter).write("many").chord(CTRL, Key::S);
    assert_eq!(user.text_in("part.xml"), part.replace("lay", "lay\r\nmany"));
    assert_eq!(user.on_disk(), text);
}
