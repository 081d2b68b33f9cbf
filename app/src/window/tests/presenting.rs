//! Stylesheets, pipelines and several presentations.

use super::*;

fn stylesheet(templates: &str) -> String {
    format!(
        "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' \
         xmlns:exsl='http://exslt.org/common' extension-element-prefixes='exsl'>{templates}\
         </xsl:stylesheet>"
    )
}

impl User {
    fn choose_stylesheet(&mut self, text: &str) {
        std::fs::write(self.home.path().join("own.xsl"), text).unwrap();
        self.click("Stylesheet").click("Another File…").write("own.xsl");
        self.window.key_press(Key::Enter);
        self.wait_until(|user| user.session().presentation().config.stylesheet == "own.xsl");
    }
}

#[test]
fn one_edit_reaches_every_presentation_and_they_are_saved_only_when_asked() {
    let mut user = User::editing(ARTICLE);
    user.command("Add Presentation").write("Slides").press(Key::Enter).find("Bees").write("Wasps");
    assert!(user.page_text(0).contains("Wasps") && user.page_text(1).contains("Wasps"));
    user.click_in_page(1, "Drones", 7).write("never ").chord(CTRL, Key::S);
    assert!(user.page_text(0).contains("Drones never gather"));
    assert!(!user.home.path().join("bees.recto.ron").exists());
    user.command("Save Presentations").command("Close").click("bees.xml");
    let titles: Vec<_> = user.session().presentations().iter().map(|p| p.config.title()).collect();
    assert_eq!(titles, ["Article", "Slides"]);
}

#[test]
fn typing_in_the_last_page_of_a_pipeline_reaches_the_source() {
    let mut user = User::editing(ARTICLE);
    let filter = stylesheet(
        "<xsl:template match='@*|node()'><xsl:copy><xsl:apply-templates select='@*|node()'/>\
         </xsl:copy></xsl:template><xsl:template match='*[@role]'/>",
    );
    std::fs::write(user.home.path().join("filter.xsl"), filter).unwrap();
    user.command("Pipeline").click("Add a Stage Before…").write("filter.xsl").press(Key::Enter);
    user.click_in_page(0, "Workers", 8).write("all ");
    assert_eq!(user.source(), ARTICLE.replace("Workers ", "Workers all "));
    assert!(user.page_text(0).contains("Workers all") && !user.page_text(0).contains("Drones"));
    user.command("Pipeline").click("Remove filter.xsl");
    assert!(user.page_text(0).contains("Drones"));
}

#[test]
fn a_chunked_stylesheet_shows_the_chunk_that_holds_the_caret() {
    let mut user = User::editing(ARTICLE);
    user.choose_stylesheet(&stylesheet(
        "<xsl:template match='/'><xsl:for-each select='*/*'>\
         <exsl:document href='{position()}.html' method='html'><html><body><p>\
         <xsl:apply-templates/></p></body></html></exsl:document></xsl:for-each></xsl:template>",
    ));
    assert_eq!(user.settle().find("nothing").write("dust").page_text(0), "Drones gather dust.");
    assert_eq!(user.find("nectar").page_text(0), "Workers gather nectar.");
}

#[test]
fn a_broken_stylesheet_leaves_the_last_good_page_and_the_document_editable() {
    let mut user = User::editing(ARTICLE);
    user.choose_stylesheet("<stylesheet>\n<oops");
    assert!(user.settle().sees("own.xsl:2:") && user.page_text(0).contains("Workers"));
    user.click("title  Bees").press(Key::Enter).write("wax").press(Key::Enter);
    user.click("Use Article");
    assert!(user.page_text(0).contains("Beeswax"));
}

#[test]
fn a_runaway_stylesheet_can_be_stopped_and_the_document_stays_editable() {
    let mut user = User::editing(ARTICLE);
    let loops = "<xsl:for-each select='//node()'>".repeat(14) + &"</xsl:for-each>".repeat(14);
    user.choose_stylesheet(&stylesheet(&format!("<xsl:template match='/'>{loops}</xsl:template>")));
    user.wait_until(|user| user.sees("Stop the stylesheet")).click("Stop the stylesheet");
    assert!(user.sees("stopped"));
    user.find("Bees").write("Wasps").chord(CTRL, Key::S);
    assert_eq!(user.on_disk(), ARTICLE.replace("Bees", "Wasps"));
}

#[test]
fn a_result_without_end_is_refused_and_an_empty_one_is_explained() {
    let mut user = User::editing(ARTICLE);
    user.choose_stylesheet(&stylesheet(
        "<xsl:template match='/' name='a'><b><xsl:call-template name='a'/></b></xsl:template>",
    ));
    assert!(user.settle().sees("own.xsl:1:"));
    user.choose_stylesheet(&stylesheet("<xsl:template match='/'/>"));
    user.wait_until(|user| user.sees("makes nothing of this document"));
}

#[test]
fn a_long_document_shows_its_start_first_and_takes_edits_while_the_rest_comes() {
    let sections = "<section><title>Cell</title><para>Wax</para></section>\n".repeat(6000);
    let text = ARTICLE.replace("</article>", &format!("{sections}</article>"));
    let mut user = User::opening(&text);
    user.wait_until(|user| user.sees("Share of the page that is ready"));
    assert!(user.page_text(0).matches("Wax").count() < 6000);
    user.burst(&[shortcut(Key::F), typed("nectar"), key(Key::Escape), typed("pollen")]);
    assert!(user.page_text(0).contains("Workers gather pollen."));
    assert_eq!(user.page_text(0).matches("Wax").count(), 6000);
}
