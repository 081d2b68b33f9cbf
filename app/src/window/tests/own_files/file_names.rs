//! The references that Recto writes lead to their files, whatever those are called.

use super::*;

#[test]
fn a_layer_and_its_css_are_found_whatever_the_document_is_called() {
    let name = "Guide: #1? 100% é";
    let mut user = with_files(&[(&format!("{name}.xml"), ARTICLE)]);
    user.find("Drones").chord(CTRL | Modifiers::SHIFT, Key::J).command("Edit My Own CSS");
    user.command("Unpack Bundled");
    user.chord(CTRL, Key::S).command("Save Presentations").command("Close");
    user.click(&format!("{name}.xml"));
    let presentation = user.session().presentation();
    assert_eq!(presentation.failure(), None);
    assert_eq!(presentation.config.stylesheet, "./Guide:%20%231%3F%20100%25%20é-layer.xsl");
    let css = recto_xml::file_url(&user.home.path().join(format!("{name}-style.css"))).unwrap();
    assert!(recto_session::ResultView::css_files(&presentation.page).contains(&css));
}

#[test]
fn presentations_that_name_a_layer_with_a_bare_colon_still_open() {
    let layer = "<stylesheet version='1.0' xmlns='http://www.w3.org/1999/XSL/Transform'>\
        <import href='builtin:article'/></stylesheet>";
    let saved = "(version: 1, presentations: [(stylesheet: \"A:%20b-layer.xsl\")])";
    let user =
        with_files(&[("A: b.xml", ARTICLE), ("A: b-layer.xsl", layer), ("A: b.recto.ron", saved)]);
    assert!(user.page_text(0).contains("Bees"));
}

#[test]
fn a_new_chapter_and_an_image_in_it_may_have_any_name() {
    use crate::window::commands::action::{FileAction, PathPurpose};
    let book = "<book xmlns='http://docbook.org/ns/docbook' version='5.0'><title>Bees</title>\
        <chapter><title>One</title><para>Wax</para></chapter></book>";
    let image = "parts/fig: #1.svg";
    let mut user =
        with_files(&[("bees.xml", book), (image, "<svg xmlns='http://www.w3.org/2000/svg'/>")]);
    user.find("Wax").command("Chapter in").write("Two").press(Key::Tab);
    user.write("parts/2: why? 100%.xml").press(Key::Enter).write("Honey");
    let chosen = FileAction::Chosen(PathPurpose::Image, user.home.path().join(image));
    user.window.state_mut().perform(chosen.into());
    user.settle().press(Key::Enter).chord(CTRL, Key::S);
    assert!(user.text_in("parts/2: why? 100%.xml").contains(r#"fileref="./fig:%20%231.svg""#));
    let page = &user.session().presentation().page;
    let tree = page.result(page.shown()).unwrap();
    let source = tree.descendants(NodeId::ROOT).find_map(|node| tree.attribute(node, "src"));
    assert_eq!(source, Some("parts/./fig:%20%231.svg"));
}
