//! Changing a stylesheet and seeing the page follow.

use super::*;

const NOTES: &str = r#"<article xmlns="http://docbook.org/ns/docbook" version="5.0">
  <title>Bees</title>
  <note><para>Workers sting.</para></note>
  <note><para>Drones cannot.</para></note>
</article>
"#;

const OWN: &str = r#"<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
  xmlns:d="http://docbook.org/ns/docbook">
  <xsl:param name="mark" select="'*'"/>
  <xsl:template match="/"><html><body><xsl:apply-templates select="//d:para"/></body></html></xsl:template>
  <xsl:template match="d:para"><p>Lost</p></xsl:template>
  <xsl:template match="d:note/d:para"><p><xsl:value-of select="$mark"/>See: <xsl:apply-templates/></p></xsl:template>
  <xsl:template name="idle"/>
</xsl:stylesheet>
"#;

const SHIFT: Modifiers = Modifiers::SHIFT;

impl User {
    /// In the Designer layout, with `own.xsl` as the stylesheet.
    fn designing() -> Self {
        let mut user = Self::editing(NOTES);
        std::fs::write(user.home.path().join("own.xsl"), OWN).unwrap();
        user.command("Choose Stylesheet").click("own.xsl").press(Key::F10);
        user
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.home.path().join(name)).unwrap()
    }

    pub fn await_label(&mut self, label: &str) -> &mut Self {
        self.wait_until(|user| user.sees(label)).settle()
    }

    /// Types over the first match of a text in the stylesheet.
    fn retype(&mut self, old: &str, new: &str) -> &mut Self {
        self.press(Key::F4).find(old).write(new)
    }
}

#[test]
fn an_override_makes_a_layer_that_every_presentation_follows() {
    let mut user = User::editing(NOTES);
    user.command("Add Presentation").press(Key::Enter).find("sting").chord(CTRL, Key::J);
    let before = user.page_text(0);
    user.await_label("made by <p>");
    user.window.get_by_label_contains("Override note |").click();
    user.settle();
    assert_eq!(user.page_text(0), before);

    user.retype("<xsl:call-template name=\"default-caption\"/>", "Mind!");
    assert_eq!([0, 1].map(|index| user.page_text(index).matches("Mind!").count()), [2, 2]);
    assert!(!user.read("bees-layer.xsl").contains("Mind!"));
    user.chord(CTRL, Key::S).click("Save Presentations");
    assert_eq!(user.on_disk(), NOTES);

    let file = user.file();
    let home = user.home;
    assert_eq!(User::launch(home, Some(file)).page_text(1).matches("Mind!").count(), 2);
}

#[test]
fn broken_text_keeps_the_last_good_page_and_undo_mends_it() {
    let mut user = User::designing();
    user.retype("See", "Look");
    let good = user.page_text(0);
    assert_eq!(good, "*Look: Workers sting.*Look: Drones cannot.");
    user.retype("$mark", "$mark +");
    assert!(user.sees("own.xsl:6: ") && user.page_text(0) == good);
    user.chord(CTRL, Key::Z);
    assert!(!user.sees("own.xsl:6: "));
    user.click("Undo");
    assert!(user.page_text(0).starts_with("*See"));
    user.chord(CTRL, Key::Y).chord(CTRL, Key::S);
    assert_eq!(user.read("own.xsl"), OWN.replace("See", "Look"));
}

#[test]
fn a_completion_is_taken_and_leads_to_its_definition() {
    let mut user = User::designing();
    user.retype("See: ", "")
        .press(Key::Delete)
        .write("<val")
        .press(Key::Enter)
        .write("$ma")
        .press(Key::Tab);
    assert!(user.page_text(0).starts_with("**Workers"));
    user.press(Key::F12);
    assert!(user.sees("own.xsl:3"));
    user.chord(SHIFT, Key::F12);
    assert!(user.sees("own.xsl:6"));
}

#[test]
fn replacing_in_the_stylesheet_leaves_the_document_alone() {
    let mut user = User::designing();
    user.press(Key::F4)
        .chord(CTRL, Key::H)
        .write("See")
        .click("Replace with")
        .write("Bees")
        .click("Replace All");
    assert!(user.page_text(0).starts_with("*Bees: Workers"));
    assert_eq!(user.source(), NOTES);
}

#[test]
fn a_bundled_file_takes_no_typing_and_its_css_is_overridden_beside_the_document() {
    let mut user = User::editing(NOTES);
    user.retype("toc.depth", "x");
    assert!(!user.window.state().screen().has_unsaved_edits());
    user.chord(CTRL, Key::M).write("article.css").press(Key::Enter).find(".note {");
    user.click("Override in My CSS").write("color: red; ").chord(CTRL, Key::S);
    let css = user.read("bees-style.css");
    assert!(css.contains("\n.note { --tone") && css.ends_with("; color: red; }\n"), "{css}");
    assert!(user.read("bees-layer.xsl").contains(r#"name="css" select="'bees-style.css'""#));
    assert!(
        user.session().presentation().page.style_sheets()[1].path().ends_with("bees-style.css")
    );
}

#[test]
fn a_parameter_shows_at_once_and_can_be_written_into_the_stylesheet() {
    let mut user = User::designing();
    user.click("Parameters").click("Value of mark").chord(CTRL, Key::A).write("→");
    assert!(user.page_text(0).starts_with("→See"));
    user.click("Write into Layer").chord(CTRL, Key::S);
    assert_eq!(user.read("own.xsl"), OWN.replace('*', "→"));
    assert!(
        user.page_text(0).starts_with("→See")
            && user.session().presentation().config.parameters.is_empty()
    );
}

#[test]
fn the_panes_explain_the_page() {
    let mut user = User::designing();
    user.find("sting")
        .chord(CTRL, Key::J)
        .await_label("Also matched: d:para in own.xsl:5, but its priority");
    user.click("HTML").await_label("<p>*See: Drones cannot.</p>");
    user.chord(SHIFT, Key::F4)
        .write("concat($mark, count(//d:note), local-name(..))")
        .await_label("*2note");
    user.click("Analysis").await_label("Unreachable (").command("Profile Stylesheet");
    user.await_label("d:note/d:para").click("Why It Ran").retype("'*'", "'+'").await_label("$mark");
    user.click("Analysis").await_label("Unreachable (");
    user.window.get_by_label_contains("Unreachable (").click();
    user.await_label("name=\"idle\"");
}

#[test]
fn another_editor_is_followed_but_never_over_unsaved_edits() {
    let mut user = User::designing();
    let path = user.home.path().join("own.xsl");
    std::fs::write(&path, OWN.replace("See", "Theirs")).unwrap();
    user.wait_until(|user| user.page_text(0).contains("Theirs")).settle().retype("Theirs", "Mine");

    std::fs::write(&path, OWN).unwrap();
    user.await_label("This file has changed on disk").chord(CTRL, Key::S);
    assert!(user.read("own.xsl") == OWN && user.page_text(0).contains("Mine"));
    user.click("Take the File’s Text");
    assert!(user.page_text(0).contains("See"));
    user.chord(CTRL, Key::Z).chord(CTRL, Key::S);
    assert_eq!(user.read("own.xsl"), OWN.replace("See", "Mine"));
}

#[test]
fn the_document_and_its_stylesheet_are_saved_together_or_not_at_all() {
    let mut user = User::designing();
    user.find("sting").write("hum").retype("See", "Mine");
    let path = user.home.path().join("own.xsl");
    std::fs::write(&path, OWN.replace("See", "Theirs")).unwrap();
    user.chord(CTRL, Key::S);
    assert!(user.sees("Save Only the Document") && user.on_disk() == NOTES);

    std::fs::write(&path, OWN.replace("'*'", "'+'")).unwrap();
    user.wait_until(|user| user.page_text(0).contains("+Mine")).settle().chord(CTRL, Key::S);
    assert!(user.sees("Saved own.xsl and bees.xml"));
    assert_eq!(user.read("own.xsl"), OWN.replace("'*'", "'+'").replace("See", "Mine"));
    assert_eq!(user.on_disk(), NOTES.replace("sting", "hum"));
}

#[test]
fn unsaved_text_survives_a_reload_and_a_crash_and_is_dropped_only_when_asked() {
    let mut user = User::designing();
    user.retype("See", "Mine");
    std::fs::write(user.file(), NOTES.replace("sting", "dance")).unwrap();
    user.wait_until(|user| user.page_text(0).contains("Mine: Workers dance"));

    let file = user.file();
    let User { window, home } = user;
    drop(window);
    let mut user = User::launch(home, Some(file));
    user.click("Show Them").click("Use It");
    assert!(user.page_text(0).contains("Mine: Workers"));
    user.chord(CTRL, Key::W);
    assert!(user.sees("Save own.xsl?"));
    user.click("Don’t Save").click("bees.xml");
    assert!(user.read("own.xsl") == OWN && !user.window.state().screen().has_unsaved_edits());
}

#[test]
fn recovered_text_of_an_imported_module_reaches_the_first_page() {
    let mut user = User::editing(NOTES);
    let outer = "<stylesheet version='1.0' xmlns='http://www.w3.org/1999/XSL/Transform'>\
        <import href='own.xsl'/></stylesheet>";
    std::fs::write(user.home.path().join("own.xsl"), OWN).unwrap();
    std::fs::write(user.home.path().join("outer.xsl"), outer).unwrap();
    user.command("Choose Stylesheet").click("outer.xsl").command("Save Presentations");
    user.press(Key::F4).find("wn.xsl").press(Key::F12).retype("See", "Mine");

    let file = user.file();
    let User { window, home } = user;
    drop(window);
    assert!(User::launch(home, Some(file)).page_text(0).contains("Mine: Workers"));
}

#[test]
fn unpacking_frees_the_layer_from_the_bundled_files_and_keeps_the_page() {
    let mut user = User::editing(NOTES);
    let before = user.page_text(0);
    user.command("Unpack Bundled").chord(CTRL, Key::S);
    assert!(user.read("bees-layer.xsl").contains(r#"href="bees-stylesheets/article.xsl""#));
    let presentation = user.session().presentation();
    assert!(presentation.modules().iter().all(|module| module.scheme() == "file"));
    assert_eq!((user.page_text(0), &presentation.failure()), (before, &None));
}

#[test]
fn keys_straight_after_an_override_go_to_the_copy() {
    let mut user = User::editing(NOTES);
    user.find("sting").burst(&[pressed(CTRL | SHIFT, Key::J), typed("<!-- Mine -->")]);
    user.await_label("bees-layer.xsl:").chord(CTRL, Key::S);
    assert!(user.read("bees-layer.xsl").contains("<!-- Mine --><p>"));
    assert_eq!(user.source(), NOTES);
}

#[test]
fn an_element_is_styled_from_the_inspector_and_published_so() {
    let mut user = User::editing(NOTES);
    user.find("Bees").chord(CTRL, Key::J).await_label("made by").click("CSS");
    user.click("Style h1.heading").write("color: teal;").await_label("h1.heading");
    user.command("Publish").press(Key::Enter).await_label("Published");
    assert!(user.read("site/bees-style.css").ends_with("h1.heading {\n  color: teal;\n}\n"));
}

#[test]
fn broken_css_is_named_and_kept_from_the_page() {
    let mut user = User::editing(NOTES);
    user.command("Edit My Own CSS").write("p {}").click("HTML").press(Key::F6);
    user.window.get_all_by_label("Stylesheet").next().unwrap().click();
    user.settle().write("\nh1 {");
    assert!(user.sees("bees-style.css:3: this rule is not closed") && user.source() == NOTES);
    let css = user.session().presentation().page.style_sheets().pop().unwrap();
    assert!(user.session().loader().bytes(&css).unwrap().ends_with(b"p {}"));
}

#[test]
fn the_override_key_takes_what_was_clicked_until_the_caret_moves() {
    let mut user = User::editing(NOTES);
    user.find("sting")
        .chord(CTRL, Key::J)
        .await_label("made by <p>")
        .click("aside.admonition.note");
    user.chord(CTRL | SHIFT, Key::J).await_label("bees-layer.xsl:");
    user.write("<").write("copy-o").click("xsl:copy-of").write("'Hm'");
    assert_eq!(user.page_text(0).matches("HmNote").count(), 2);
    user.press(Key::F6).find("Bees").chord(CTRL, Key::J).await_label("for <title>");
}

#[test]
fn a_file_of_entities_is_followed_as_it_is_typed() {
    let mut user = User::editing(NOTES);
    let doctype = "<!DOCTYPE x [<!ENTITY % words SYSTEM 'words.ent'>%words;]>";
    std::fs::write(user.home.path().join("words.ent"), "<!ENTITY see 'See'>").unwrap();
    std::fs::write(
        user.home.path().join("own.xsl"),
        doctype.to_owned() + &OWN.replace("See", "&see;"),
    )
    .unwrap();
    user.command("Choose Stylesheet").click("own.xsl").press(Key::F4).find("see;");
    user.press(Key::F12).retype("'See'", "'Lo").write("ok'");
    assert!(user.page_text(0).starts_with("*Look: Workers"));
}

#[test]
fn a_new_document_gets_no_layer_until_it_has_a_folder() {
    let mut user = User::new();
    user.chord(CTRL, Key::N).command("Edit My Own CSS");
    assert!(user.sees("Save the document in a folder of your own first"));
}
