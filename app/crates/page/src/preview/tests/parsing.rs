//! Selectors match on the tree that a browser makes of the published page.

use super::*;

impl Shown {
    fn matches(&self, name: &str, selector: &str) -> Vec<bool> {
        self.all(name).into_iter().map(|it| self.preview.is_selected_by(it, selector)).collect()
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
    shown.preview.set_outputs(vec![OutputInfo {
        id: OutputId::MAIN,
        href: None,
        kind: OutputKind::Quirks,
    }]);
    shown.update_layout();
    assert_eq!((shown.word("a").width() / small).round(), 2.0);
}
