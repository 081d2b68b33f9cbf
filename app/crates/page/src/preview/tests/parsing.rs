//! Selectors match on the tree that a browser makes of the published page.

use super::*;
use crate::result::Syntax;

impl Shown {
    fn matches(&self, name: &str, selector: &str) -> Vec<bool> {
        self.all(name).into_iter().map(|it| self.preview.is_selected_by(it, selector)).collect()
    }

    fn read_as(&mut self, kind: OutputKind, syntax: Syntax) {
        let info = OutputInfo { kind, syntax, ..OutputInfo::new(OutputId::MAIN) };
        self.preview.set_outputs(vec![info]);
        self.update_layout();
    }

    /// The words on screen that are much larger than the default.
    fn large_words(&self) -> Vec<String> {
        let visible = self.preview.visible();
        let words = self.preview.words().into_iter().filter(|it| it.bounds.intersects(visible));
        words.filter(|word| word.bounds.height() > 30.0).map(|word| word.text).collect()
    }
}

fn raw(markup: &str) -> Subtree {
    Subtree::single(NodeId::ROOT, Content::Text { text: markup.into(), raw: true })
}

#[test]
fn rows_get_a_body() {
    let row = "<tr><td>cell</td></tr>";
    let mut shown = Shown::new(&format!("<table><thead>{row}</thead>{row} {row}</table>"));
    assert_eq!(shown.matches("tr", "table > tbody > tr"), [false, true, true]);
    shown.insert(shown.all("table")[0], None, parse(row));
    assert_eq!(shown.matches("tr", "tbody > :nth-child(3)"), [false, false, false, true]);
}

#[test]
fn a_block_ends_the_paragraph_around_it() {
    let mut shown = Shown::new("<main><p><b>before</b><i>after</i></p><hr/></main>");
    let paragraph = shown.all("p")[0];
    shown.insert(paragraph, Some(shown.all("i")[0]), parse("<div>block</div>"));
    assert_eq!(shown.matches("b", "main > p > b"), [true]);
    assert_eq!(shown.matches("i", "main > p + div + i"), [true]);
    assert_eq!(shown.matches("hr", "i + p:empty + hr"), [true]);
    assert_eq!(shown.texts(), ["before", "block", "after"]);
    shown.patch(Edit::Remove { node: shown.all("div")[0] });
    assert_eq!(shown.matches("i", "p > b + i"), [true]);
    assert_eq!(shown.texts(), ["beforeafter"]);
}

#[test]
fn a_raw_tag_holds_what_follows_it_until_it_is_closed() {
    let mut shown = Shown::new("<main><p>one</p><p>two</p><p>three</p></main>");
    let main = shown.all("main")[0];
    shown.insert(main, Some(shown.all("p")[1]), raw("<div class='box'>label"));
    assert_eq!(shown.matches("p", "main > .box > p"), [false, true, true]);
    shown.insert(main, Some(shown.all("p")[2]), raw("</div>"));
    assert_eq!(shown.matches("p", "main > .box > p"), [false, true, false]);
    assert_eq!(shown.texts(), ["one", "label", "two", "three"]);
    let node = shown.tree.previous_sibling(shown.all("p")[1]).unwrap();
    shown.patch(Edit::Remove { node });
    assert_eq!(shown.matches("p", "main > p"), [true; 3]);
    assert_eq!(shown.texts(), ["one", "two", "three"]);
}

#[test]
fn a_table_inherits_no_font_size_in_quirks_mode() {
    let mut shown =
        Shown::new("<div style='font-size:8px'><table><tr><td>a</td></tr></table></div>");
    let small = shown.word("a").width();
    shown.read_as(OutputKind::Quirks, Syntax::Html);
    assert_eq!((shown.word("a").width() / small).round(), 2.0);
}

#[test]
fn a_block_inside_an_inline_element_ends_the_paragraph_too() {
    let shown = Shown::new("<main><p><b>one<div><i>two</i></div>three</b></p></main>");
    assert_eq!(shown.matches("i", "main > p + div > b > i"), [true]);
    assert_eq!(shown.texts(), ["one", "two", "three"]);
}

#[test]
fn text_right_inside_a_table_comes_before_it() {
    let mut shown = Shown::new("<div><table><tr><td>cell</td></tr> </table></div>");
    let node = shown.tree.last_child(shown.all("table")[0]).unwrap();
    shown.patch(Edit::Text { node, text: "stray".into() });
    assert_eq!(shown.texts(), ["stray", "cell"]);
}

#[test]
fn a_raw_tag_reaches_beyond_its_parent_and_from_far_above_the_screen() {
    let many = "<p>text</p>".repeat(300);
    let mut shown = Shown::new(&format!("<main><div><p>first</p></div>{many}</main>"));
    shown.insert(shown.all("div")[0], None, raw("<div class='box'>"));
    assert!(shown.matches("p", "main > div > p")[1]);
    shown.preview.scroll_to_node(shown.all("p")[250], 0.0);
    shown.update_layout();
    assert!(!shown.preview.is_mounted(shown.all("div")[0]));
    assert!(shown.matches("p", "main > div > p")[250]);
    shown.patch(Edit::Remove { node: shown.all("div")[0] });
    assert!(shown.matches("p", "main > p")[249]);
}

#[test]
fn raw_markup_can_put_text_into_a_tag() {
    let mut shown = Shown::new("<main>one<p>text</p></main>");
    let main = shown.all("main")[0];
    let node = shown.tree.first_child(main).unwrap();
    shown.insert(main, Some(node), raw("<div class='"));
    shown.insert(main, Some(shown.all("p")[0]), raw("'>"));
    shown.patch(Edit::Text { node, text: "two".into() });
    assert_eq!(shown.matches("p", ".two > p"), [true]);
    assert_eq!(shown.texts(), ["text"]);
}

#[test]
fn an_empty_element_of_xml_is_a_start_tag_only_if_the_page_is_read_as_html() {
    let mut shown = Shown::new("<main><div/><table><tr><td>a</td></tr></table></main>");
    shown.read_as(OutputKind::Markup, Syntax::XmlAsHtml { has_end_tags: false, escapes_css: true });
    assert_eq!(shown.matches("tr", "div > table > tbody > tr"), [true]);
    shown.read_as(OutputKind::Markup, Syntax::Exact);
    assert_eq!(shown.matches("tr", "div + table > tr"), [true]);
}

#[test]
fn quirks_mode_ignores_the_case_of_names_and_needs_no_units() {
    let mut shown = Shown::new(
        "<div><style>.Big, #ID { font-size: 40 }</style>\
         <div><p class='bIG'>a</p></div><p id='Id'>b</p><p style='font-size:40'>c</p>d</div>",
    );
    assert!(shown.large_words().is_empty());
    shown.read_as(OutputKind::Quirks, Syntax::Html);
    assert_eq!(shown.large_words(), ["a", "b", "c"]);
    // The first margin of the page is dropped, however deep it lies.
    assert_eq!(shown.preview.boxes(shown.all("p")[0])[0].top(), 8.0);
}

#[test]
fn selectors_count_the_siblings_that_are_not_laid_out() {
    let items: String = (1..=600).map(|number| format!("<p>{number}</p>")).collect();
    let scrolled = |selector: &str| {
        let mut shown = Shown::new(&format!(
            "<main><style>{selector} {{ font-size: 40px }}</style><div><h2/>{items}</div></main>"
        ));
        shown.preview.scroll_to_node(shown.all("p")[299], 0.0);
        shown.update_layout();
        assert!(shown.preview.text_boxes().len() < 100);
        shown
    };
    for (selector, first) in [
        ("p:nth-child(7n)", Some("300")),
        ("p:nth-of-type(7n)", Some("301")),
        ("p:nth-last-child(7n + 5)", Some("302")),
        ("h2 ~ p", Some("300")),
        ("p:first-of-type, h2 + p, p:last-child, p:nth-child(-n + 50)", None),
    ] {
        assert_eq!(scrolled(selector).large_words().first().map(|it| &**it), first, "{selector}");
    }
    let mut shown = scrolled("p:nth-child(7n)");
    shown.patch(Edit::Remove { node: shown.all("p")[3] });
    assert_eq!(shown.large_words()[0], "301");
}

#[test]
fn selectors_see_languages_and_descendants_but_no_helpers() {
    let mut shown = Shown::new(
        "<div><style>
           u { padding: 4px } u > :only-child, p:has(i), p:lang(de) { font-size: 40px }
         </style><u><b>only</b></u><p>plain</p>
         <div lang='de-AT'><p>Wort</p><div lang='fr'><p>mot</p></div></div></div>",
    );
    assert_eq!(shown.large_words(), ["only", "Wort"]);
    shown.insert(shown.all("p")[0], None, parse("<i/>"));
    assert_eq!(shown.large_words(), ["only", "plain", "Wort"]);
}

#[test]
fn a_child_selector_is_lost_where_xml_escapes_it() {
    let mut shown = Shown::new(
        "<div><style>div > b { font-size: 40px } i { font-size: 40px }</style><b>b</b> <i>i</i></div>",
    );
    assert_eq!(shown.large_words(), ["b", "i"]);
    shown.read_as(OutputKind::Markup, Syntax::XmlAsHtml { has_end_tags: true, escapes_css: true });
    assert_eq!(shown.large_words(), ["i"]);
}
