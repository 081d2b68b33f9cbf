//! What the page offers besides typing: media, the browser, formulas and marks.

use egui::OutputCommand;

use super::*;

/// Has no CSS, and writes each paragraph to a page of its own.
const CHUNKER: &str = "\
<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'
    xmlns:exsl='http://exslt.org/common' extension-element-prefixes='exsl'>
  <xsl:template match='/'><xsl:for-each select='*/*'>
    <exsl:document href='{position()}.html' method='html'>
      <html><body><p><xsl:apply-templates/></p></body></html>
    </exsl:document>
  </xsl:for-each></xsl:template>
</xsl:stylesheet>";

/// Editing [`ARTICLE`] under [`CHUNKER`], by a presentations file as the first release wrote it.
fn user_with_chunks() -> User {
    let home = tempfile::tempdir().unwrap();
    let presentations = "(version: 1, presentations: [(stylesheet: \"own.xsl\", viewport: Fit)])";
    for (name, text) in
        [("bees.xml", ARTICLE), ("own.xsl", CHUNKER), ("bees.recto.ron", presentations)]
    {
        std::fs::write(home.path().join(name), text).unwrap();
    }
    let file = home.path().join("bees.xml");
    User::launch(home, Some(file))
}

/// The address that the window asks the desktop to open.
fn opened_address(user: &User) -> Option<url::Url> {
    user.window.output().platform_output.commands.iter().find_map(|command| match command {
        OutputCommand::OpenUrl(request) => request.url.parse().ok(),
        _ => None,
    })
}

#[test]
fn the_browser_gets_the_page_on_screen_with_its_unsaved_text() {
    let mut user = user_with_chunks();
    user.find("nothing").write("dust");
    // Each step replaces the output, so none may pass unseen.
    user.window
        .state_mut()
        .perform(crate::window::commands::action::FileAction::OpenInBrowser.into());
    user.wait_until(|user| opened_address(user).is_some());
    let page = opened_address(&user).unwrap().to_file_path().unwrap();
    assert!(page.ends_with("3.html") && !page.starts_with(user.home.path()));
    assert!(std::fs::read_to_string(&page).unwrap().contains("Drones gather dust."));
    assert_eq!(user.on_disk(), ARTICLE);
    drop(user);
    assert!(!page.exists());
}

#[test]
fn the_scheme_and_the_medium_are_saved_only_if_they_were_chosen() {
    let mut user = user_with_chunks();
    let saved = |user: &mut User| {
        let file = user.command("Save Presentations").home.path().join("bees.recto.ron");
        std::fs::read_to_string(file).unwrap()
    };
    assert!(!saved(&mut user).contains("scheme") && !saved(&mut user).contains("medium"));
    user.command("Add Presentation").write("Dark").press(Key::Enter).command("Print Medium");
    assert!(
        saved(&mut user).contains("scheme: Dark") && saved(&mut user).contains("medium: Print")
    );
    user.command("Close").click("bees.xml");
    assert_eq!(user.session().presentations()[1].config.medium, recto_project::Medium::Print);
}

#[test]
fn a_page_without_css_has_margins_in_the_author_layout_until_they_are_switched_off() {
    let mut user = user_with_chunks();
    let with_margin = user.place_in_page(0, "Bees", 0).x;
    assert!(user.sees("are not published"));
    assert!(!user.press(Key::F10).sees("are not published"));
    user.press(Key::F9).command("Readable Measure");
    assert!(user.place_in_page(0, "Bees", 0).x < with_margin - 20.0);
}

#[test]
fn an_index_term_goes_with_the_selection_only_while_its_mark_shows() {
    let term = "<indexterm><primary>food</primary></indexterm>";
    for shows_markup in [false, true] {
        let mut user =
            User::editing(&ARTICLE.replace("gather nectar", &format!("gather{term} nectar")));
        if shows_markup {
            user.chord(CTRL | Modifiers::SHIFT, Key::B);
        }
        user.click_in_page(0, "Workers", 2).chord(Modifiers::SHIFT, Key::End).press(Key::Backspace);
        let kept = if shows_markup { "" } else { term };
        assert!(user.source().contains(&format!("<para>Wo{kept}</para>")), "{}", user.source());
    }
}

#[test]
fn the_mark_of_a_comment_is_selected_by_backspace_and_edited() {
    let mut user = User::editing(&ARTICLE.replace("gather nectar", "gather<!--why--> nectar"));
    user.command("Show Markup").click_in_page(0, " nectar", 0).press(Key::Backspace);
    user.command("Edit Comment").write("because").press(Key::Enter);
    assert!(user.source().contains("gather<!--because--> nectar"), "{}", user.source());
}

#[test]
fn a_selected_formula_is_edited_as_xml() {
    let math = "<inlineequation><math xmlns='http://www.w3.org/1998/Math/MathML'>\
                <mn>12345</mn></math></inlineequation>";
    let mut user = User::editing(&ARTICLE.replace("nectar", math));
    let before = user.place_in_page(0, "Workers", "Workers gather ".len());
    user.click_at(before + egui::vec2(12.0, 0.0)).chord(CTRL, Key::U);
    assert!(user.sees("Edit inlineequation as XML"));
}
