//! Writing in text that is laid out in pieces, or elsewhere than the result has it.

use super::*;

fn window(css: &str, body: &str) -> Window {
    let page = format!(
        "<xsl:template match='/'><html><head><style>{css}</style></head>
           <body>{body}</body></html></xsl:template>"
    );
    Window::styled(
        &page,
        "<article><title>Top</title><para>One two</para><para>Three four</para></article>",
    )
}

#[test]
fn the_caret_steps_and_types_through_every_style() {
    let plain = "<xsl:apply-templates select='//para'/>";
    for (css, body) in [
        ("p::first-letter { font-size: 30px }", plain),
        ("p::first-letter { float: left; font-size: 30px }", plain),
        ("p::first-line { color: red }", plain),
        ("p { font: small-caps 16px monospace }", plain),
        (
            "li::marker { color: red }",
            "<ol><xsl:for-each select='//para'><li><xsl:apply-templates/></li></xsl:for-each></ol>",
        ),
        (
            "",
            "<table width='300'><caption><xsl:apply-templates select='//para[1]'/></caption>
             <tr><td><xsl:apply-templates select='//para[2]'/></td></tr></table>",
        ),
    ] {
        let mut window = window(css, body);
        window.place_caret("‸One").write("ab");
        window.keys(&[Key::ArrowRight; 2]).write("c");
        assert!(window.marked().contains("abOnc‸e two"), "{css}: {}", window.marked());
        window.keys(&[Key::End, Key::ArrowRight, Key::ArrowRight]).write("d");
        assert!(window.marked().contains("Td‸hree"), "{css}: {}", window.marked());
    }
}

#[test]
fn the_caret_brings_out_what_an_ellipsis_hides() {
    let css = "p { width: 40px; white-space: nowrap; overflow: hidden; text-overflow: ellipsis }";
    let mut window = window(css, "<xsl:apply-templates select='//para'/>");
    window.place_caret("One two‸").write(" and more");
    assert!(window.caret().left() < window.point("‸Three").x + 42.0, "{:?}", window.caret());
}
