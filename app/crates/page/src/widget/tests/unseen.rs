use egui_kittest::kittest::Queryable;

use super::*;

const SHEET: &str = r#"<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/">
    <html>
      <head><title><xsl:value-of select="//name"/></title><style>.off { display: none }</style></head>
      <body><xsl:apply-templates select="*/*"/></body>
    </html>
  </xsl:template>
  <xsl:template match="name"/>
  <xsl:template match="para"><p><xsl:apply-templates/></p></xsl:template>
  <xsl:template match="remark"><span class="off"><xsl:apply-templates/></span></xsl:template>
  <xsl:template match="note"><div class="off"><p><xsl:apply-templates/></p></div></xsl:template>
  <xsl:template match="brief"><p><xsl:value-of select="substring(., 1, 5)"/></p></xsl:template>
  <xsl:template match="tidy"><p><xsl:value-of select="normalize-space()"/></p></xsl:template>
</xsl:stylesheet>"#;

fn has_note(window: &Window) -> bool {
    window.0.query_by_label_contains("Not shown in the page").is_some()
}

#[test]
fn a_selected_index_term_is_shown_and_typing_in_it_can_be_watched() {
    let mut window = Window::article(
        "<para>Old<indexterm><primary>a mid term</primary></indexterm> rest</para>",
    );
    assert!(!has_note(window.place_caret("Ol‸d")));
    let [anchor, focus] = ["‸mid", "mid‸"].map(|marked| window.position(marked));
    window.editor().selection = Some(Selection { anchor, focus });
    window.send([]).0.get_by_label("Not shown in the page: indexterm › primary");
    window.0.get_by_label("a mid term");
    window.editor().delay = 2;
    window.write("new").0.get_by_label("a new term");
    assert!(!has_note(window.place_caret("re‸st")));
}

#[test]
fn text_is_revealed_however_the_stylesheet_hides_it() {
    let folder = tempfile::tempdir().unwrap();
    let sheet = folder.path().join("hiding.xsl");
    std::fs::write(&sheet, SHEET).unwrap();
    let xml = "<doc><name>heading</name><para>plain<remark>inline</remark></para><note>block</note>\
        <brief>short and then dropped</brief><tidy>\n      indented      words</tidy></doc>";
    let mut options = Options::default();
    options.mode = Mode::Live;
    let mut window = Window::under(sheet.to_str().unwrap(), xml, options);
    for hidden in ["he‸ading", "in‸line", "bl‸ock", "drop‸ped"] {
        assert!(has_note(window.place_caret(hidden)), "{hidden}");
    }
    for shown in ["‸plain", "plain‸", "sh‸ort", "‸\n      indented", "ed   ‸   words"] {
        assert!(!has_note(window.place_caret(shown)), "{shown}");
    }
}

#[test]
fn a_caret_that_is_only_scrolled_away_gets_no_note() {
    let lines: String = (0..600).map(|n| format!("line <emphasis>{n}</emphasis>;\n")).collect();
    let mut window = Window::article(&format!("<screen>{lines}</screen>{}", sections(8)));
    for (caret, elsewhere) in [("59‸9", "To‸p"), ("li‸ne", "Text 7.‸11")] {
        window.place_caret(caret);
        let far = window.position(elsewhere).node();
        window.editor().page.reveal(far);
        assert!(!has_note(window.send([])), "{caret}");
    }
}
