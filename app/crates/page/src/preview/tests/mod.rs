//! The preview alone, fed with patches that are made by hand.

mod drawing;
mod incremental;
mod math;
mod media;
mod parsing;
mod scrolling;
mod tables;
mod typography;

use egui::{Color32, ColorImage, pos2, vec2};
use recto_tree::{AttributeValue, Content, Name, NodeKind, Subtree, Tree};
use recto_xml::Loader;

use super::*;
use crate::result::OutputKind;
use crate::result::tags::tag;

const SCREEN: Screen = Screen { pixels: [500, 400], scale: 1.0 };

/// A result and a preview that are kept in step.
struct Shown {
    tree: Tree,
    preview: Preview,
    /// All the strips so far, one over the other.
    screen: ColorImage,
}

fn parse(xml: &str) -> Subtree {
    let url = Url::parse("file:///page.xml").unwrap();
    let tree = Loader::new().parse(xml, &url).unwrap().tree;
    tree.subtree(tree.document_element().unwrap())
}

impl Shown {
    fn new(html: &str) -> Self {
        Self::of(parse(html))
    }

    fn of(subtree: Subtree) -> Self {
        let inputs = PageInputs { document: None, stylesheet: None, loader: Loader::new() };
        let screen = ColorImage::filled(SCREEN.pixels.map(usize::from), Color32::GREEN);
        let mut shown = Self { tree: Tree::new(), preview: Preview::new(inputs), screen };
        shown.preview.set_screen(SCREEN);
        shown.insert(NodeId::ROOT, None, subtree);
        shown
    }

    fn insert(&mut self, parent: NodeId, before: Option<NodeId>, subtree: Subtree) {
        let subtree = self.tree.adopt(subtree);
        self.patch(Edit::Insert { parent, before, subtree });
    }

    fn patch(&mut self, edit: Edit) {
        self.tree.apply(&edit);
        let mut update = Update::default();
        update.patches.push((OutputId::MAIN, edit));
        self.preview.apply(&update);
        self.update_layout();
    }

    fn update_layout(&mut self) {
        self.preview.update_layout(&Tree::new());
        assert!(!self.preview.has_failed());
    }

    fn scroll_to(&mut self, y: f32) {
        self.preview.scroll_to(pos2(0.0, y));
        self.update_layout();
    }

    fn all(&self, name: &str) -> Vec<NodeId> {
        self.tree.descendants(NodeId::ROOT).filter(|&n| tag(&self.tree, n) == name).collect()
    }

    fn pixels(&mut self) -> &ColorImage {
        if let Some(Strip { top, image }) = self.preview.paint() {
            let rows = &mut self.screen.pixels[top * image.width()..][..image.pixels.len()];
            rows.copy_from_slice(&image.pixels);
        }
        &self.screen
    }

    /// The lines on screen, each with its distance from the top.
    fn lines(&self) -> Vec<(String, i32)> {
        let visible = self.preview.visible();
        let mut found = Vec::new();
        for lines in self.preview.text_boxes().iter().filter_map(|b| self.preview.lines(b)) {
            for line in lines.lines.iter().filter(|line| line.y.intersects(visible.y_range())) {
                let text: String =
                    line.clusters.iter().map(|c| &lines.text[c.shown.clone()]).collect();
                found.push((text, (line.y.min - visible.top()).round() as i32));
            }
        }
        found
    }

    /// The box of the first word that is `text`.
    fn word(&self, text: &str) -> Rect {
        self.preview.words().into_iter().find(|word| word.text == text).unwrap().bounds
    }

    fn texts(&self) -> Vec<String> {
        self.lines().into_iter().map(|(text, _)| text).collect()
    }
}

fn chapter(number: usize) -> String {
    let paragraphs: String = (0..30)
        .map(|index| format!("<p>P{number}.{index} {}</p>", "word ".repeat(index * 7 % 40)))
        .collect();
    format!("<div><h2>Chapter {number}</h2>{paragraphs}</div>")
}

fn book(chapters: usize) -> Shown {
    let chapters: String = (0..chapters).map(chapter).collect();
    Shown::new(&format!("<html><body>{chapters}</body></html>"))
}

#[test]
fn typing_in_one_cell_lays_out_the_others_as_a_fresh_page_does() {
    let cell = "<td><p>some words</p>more</td><td>plain words</td>";
    let flex = "<div style='display:flex'><p>left words</p><p>right words</p></div>";
    let mut shown =
        Shown::new(&format!("<div><table><tr>{cell}</tr><tr>{cell}</tr></table>{flex}</div>"));
    let mut random = fastrand::Rng::with_seed(1);
    for step in 0..60 {
        let texts = shown.tree.descendants(NodeId::ROOT).filter(|&n| !shown.tree.is_element(n));
        let node = random.choice(texts.collect::<Vec<_>>()).unwrap();
        shown.patch(Edit::Text { node, text: "a word ".repeat(random.usize(1..9)).into() });
        let fresh = Shown::of(shown.tree.subtree(shown.all("div")[0]));
        assert_eq!(shown.lines(), fresh.lines(), "step {step}");
    }
}

#[test]
fn a_column_of_prose_gets_more_room_than_one_of_a_few_words() {
    let cells =
        format!("<td>{0}</td><td>{0}</td><td>{1}</td>", "few ".repeat(6), "many ".repeat(90));
    let shown =
        Shown::new(&format!("<table><tr><td colspan='3'>top</td></tr><tr>{cells}</tr></table>"));
    let widths: Vec<f32> =
        shown.all("td").into_iter().map(|cell| shown.preview.boxes(cell)[0].width()).collect();
    assert!(widths[3] > 5.0 * widths[1] && (470.0..=484.0).contains(&widths[0]), "{widths:?}");
}

#[test]
fn columns_take_the_widths_asked_for_as_far_as_their_text_allows() {
    let first_width = |asked: &str, text: &str| {
        let shown = Shown::new(&format!(
            "<table width='400' cellspacing='0'><col style='width:{asked}'/>\
             <tr><td>{text}</td><td>{}</td></tr></table>",
            "word ".repeat(50)
        ));
        shown.preview.boxes(shown.all("td")[0])[0].width()
    };
    assert_eq!(first_width("25%", "a"), 100.0);
    assert_eq!(first_width("60px", "a"), 60.0);
    assert!(first_width("1%", "unbreakable") > 60.0);
}

#[test]
fn a_column_holds_its_longest_word_whatever_its_padding() {
    for tenths in 0..10 {
        let cell = format!("<td style='padding:0 10.{tenths}px;overflow-wrap:break-word'>");
        let prose = "word ".repeat(50);
        let shown =
            Shown::new(&format!("<table><tr>{cell}longest</td>{cell}{prose}</td></tr></table>"));
        assert_eq!(shown.texts()[0], "longest", "{tenths}");
    }
}

#[test]
fn a_font_without_italics_leans_forward() {
    let mut shown = Shown::new("<i style='font:italic 200px/200px Hack'>|</i>");
    let mut ink_at = |y| (0..500).find(|&x| shown.pixels()[(x, y)] == Color32::BLACK).unwrap();
    assert!(ink_at(60) > ink_at(160) + 10);
}

#[test]
fn only_content_that_sticks_out_widens_the_page() {
    let line = "long ".repeat(40);
    let mut shown = Shown::new(&format!(
        "<div><p>{line}</p><div style='overflow:auto'><p style='width:900px'>x</p></div></div>"
    ));
    shown.preview.set_screen(Screen { pixels: [300, 400], ..SCREEN });
    shown.update_layout();
    assert_eq!(shown.preview.page_size().x, 300.0);
    shown.insert(shown.all("div")[0], None, parse(&format!("<pre>{line}</pre>")));
    assert!(shown.preview.page_size().x > 1000.0);
}

#[test]
fn an_inline_element_has_margins_padding_and_a_background_behind_all_of_it() {
    let page = |style| Shown::new(&format!("<p>a<u style='{style}'><b>b</b></u><i>c</i></p>"));
    let left = |shown: &Shown, name| shown.preview.boxes(shown.all(name)[0])[0].left_center();
    let plain = page("");
    let mut spaced = page("margin-right:20px;padding:0 10px;background:red");
    assert_eq!((left(&spaced, "i").x - left(&plain, "i").x).round(), 40.0);
    let [x, y] = <[f32; 2]>::from(left(&spaced, "b")).map(|value| value as usize);
    let is_red = [x - 5, x + 4, x + 25].map(|x| spaced.pixels()[(x, y + 7)] == Color32::RED);
    assert_eq!(is_red, [true, true, false]);
}

#[test]
fn a_book_lays_out_no_more_than_an_article() {
    for share in [0.0, 0.37, 1.0] {
        let mut book = book(150);
        book.scroll_to(share * book.preview.page_size().y);
        assert!(book.lines().len() > 5);
        assert!(book.preview.text_boxes().len() < 60, "{}", book.preview.text_boxes().len());
        assert_eq!(book.texts().iter().any(|line| line.starts_with("P149.29")), share == 1.0);
    }
}

#[test]
fn scrolling_moves_the_text_by_exactly_that_much() {
    let mut book = book(40);
    book.scroll_to(20_000.0);
    for step in [-150; 40].into_iter().chain([130; 60]) {
        let before = book.lines();
        book.scroll_to(book.preview.visible().top() + step as f32);
        let kept = before.into_iter().map(|(text, y)| (text, y - step));
        let after = book.lines();
        for line in kept.filter(|(_, y)| (0..380).contains(y)) {
            assert!(after.contains(&line), "{line:?} is not in {after:?}");
        }
    }
}

#[test]
fn the_screen_stays_still_while_the_page_changes_elsewhere() {
    let mut book = book(20);
    let body = book.all("body")[0];
    let chapters = book.all("div");
    book.preview.scroll_to_node(book.all("p")[10 * 30 + 15], 0.0);
    book.update_layout();
    let before = book.lines();
    assert!(before.iter().any(|(text, y)| text.starts_with("P10.15") && *y == 0), "{before:?}");

    let near = book.all("p")[10 * 30 + 12];
    book.insert(chapters[10], Some(near), parse("<p>just above</p>"));
    assert_eq!(book.lines(), before);
    book.patch(Edit::Remove { node: chapters[3] });
    assert_eq!(book.lines(), before);
    for number in 20..30 {
        book.insert(body, None, parse(&chapter(number)));
        book.insert(body, Some(chapters[0]), parse(&chapter(number)));
        assert_eq!(book.lines(), before);
    }
    book.insert(body, None, parse("<style>h1 { color: red }</style>"));
    assert_eq!(book.lines(), before);
}

#[test]
fn only_the_rows_that_changed_are_painted() {
    let mut book = book(20);
    assert!(book.preview.paint().is_some());
    let far = book.tree.first_child(book.all("p")[500]).unwrap();
    let text = book.tree.text(far).replace('P', "Q").into();
    book.patch(Edit::Text { node: far, text });
    assert!(book.preview.paint().is_none());
    book.insert(book.all("body")[0], None, parse(&chapter(20)));
    assert!(book.preview.paint().is_none());

    let near = book.tree.first_child(book.all("p")[1]).unwrap();
    let text = book.tree.text(near).replace('P', "Q").into();
    book.patch(Edit::Text { node: near, text });
    assert!(book.preview.paint().is_some_and(|strip| strip.image.height() <= 96));
}

#[test]
fn long_tables_and_listings_are_shown_in_parts() {
    let rows: String = (0..900).map(|row| format!("<tr><td>{row}</td><td>x</td></tr>")).collect();
    let mut table = Shown::new(&format!("<table><tbody>{rows}</tbody></table>"));
    table.preview.scroll_to_node(table.all("td")[1200], 0.0);
    table.update_layout();
    assert!(table.texts().contains(&"600".to_owned()), "{:?}", table.texts());
    assert!(table.preview.text_boxes().len() < 300);

    let code: String = (0..500).map(|line| format!("line {line}\n")).collect();
    let mut listing = Shown::new(&format!("<pre>{code}</pre>"));
    let handles = |shown: &Shown| -> Vec<Handle> {
        shown.preview.text_boxes().iter().map(|text_box| text_box.handle).collect()
    };
    let before = handles(&listing);
    let node = listing.tree.first_child(listing.all("pre")[0]).unwrap();
    listing.patch(Edit::Text { node, text: code.replace("line 2\n", "line 2\nnew\n").into() });
    assert_eq!(listing.texts()[2..5], ["line 2\n", "new\n", "line 3\n"]);
    let remade = handles(&listing).into_iter().filter(|handle| !before.contains(handle)).count();
    assert!(before.len() > 10 && remade <= 2, "{remade} of {}", before.len());
}

#[test]
fn raw_text_is_markup_and_scripts_are_left_out() {
    let mut shown = Shown::new("<html><body><p/><script>alert(1)</script></body></html>");
    let text = "<b>caf&eacute;</b><script>no</script></div><br>next".into();
    shown.insert(
        shown.all("p")[0],
        None,
        Subtree::single(NodeId::ROOT, Content::Text { text, raw: true }),
    );
    assert_eq!(shown.texts(), ["café\n", "next"]);
}

#[test]
fn css_comes_from_the_results_other_documents() {
    let mut shown =
        Shown::new("<html><head><link rel='stylesheet' href='a.css'/></head><body/></html>");
    let css = OutputId(1);
    shown.preview.set_outputs(vec![OutputInfo {
        href: Some("a.css".into()),
        kind: OutputKind::Text,
        ..OutputInfo::new(css)
    }]);
    let subtree =
        Subtree::single(NodeId::from_index(1), Content::text("html { background: #f00 }"));
    let mut update = Update::default();
    update.patches.push((css, Edit::Insert { parent: NodeId::ROOT, before: None, subtree }));
    shown.preview.apply(&update);
    shown.update_layout();
    assert_eq!(shown.pixels()[(250, 200)], Color32::RED);
}

#[test]
fn odd_values_and_deep_nesting_are_shown() {
    let deep = format!("{}deep{}", "<div>".repeat(200), "</div>".repeat(200));
    let shown = Shown::new(&format!(
        "<div><ol start='0'><li>zero</li></ol><img src='http://['/>\
         <table><tr><td colspan='0' rowspan='99999'>cell</td></tr></table>{deep}</div>"
    ));
    assert_eq!(shown.texts().concat(), "zerohttp://[celldeep");
}
