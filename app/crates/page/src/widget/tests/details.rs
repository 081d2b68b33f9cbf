//! Text in a `details` element.

use super::*;

const NONE: Modifiers = Modifiers::NONE;

fn window() -> Window {
    let details =
        "<xsl:template match='section'><details><xsl:apply-templates/></details></xsl:template>
        <xsl:template match='title'><summary>Note: <xsl:apply-templates/></summary></xsl:template>";
    let inner = "<section><title>Inner</title>deep</section>";
    let xml = format!("<section><title>Outer</title><para>shallow</para>{inner}</section>");
    Window::styled(details, &xml)
}

#[test]
fn a_click_on_the_summary_opens_and_closes_but_lets_its_text_be_edited() {
    let mut window = window();
    let generated = window.shown("Note");
    assert!(!window.sees("shallow"));
    assert!(window.click(generated, 1, NONE).sees("shallow") && !window.sees("deep"));
    assert!(!window.click(generated, 1, NONE).sees("shallow"));
    let own = window.point("Out‸er");
    assert!(window.click(own, 1, NONE).click(own, 1, NONE).write("t").sees("shallow"));
    assert!(window.sees("Outter"));
}

#[test]
fn the_caret_and_find_open_all_that_hides_them() {
    let mut window = window();
    assert!(!window.place_caret("Out‸er").sees("shallow"));
    assert!(window.place_caret("In‸ner").sees("shallow") && !window.sees("deep"));
    let mut window = self::window();
    assert!(window.find("deep").write("down").sees("down"));
}
