//! Boxes that scroll, and boxes that stay.

use super::*;

/// Ways to fill the window and scroll only `main`.
const FRAMES: [&str; 4] = [
    "main { position: fixed; inset: 40px 8px 8px; overflow: auto }",
    "html, body { height: 100%; margin: 0 } body { display: flex } main { flex: 1; overflow: auto }",
    "main { position: absolute; inset: 40px 0 0; overflow: auto } nav { position: fixed; top: 0 }",
    "body { margin: 0; height: 100vh; display: grid; grid-template-rows: 40px 1fr } \
     main { overflow-y: scroll }",
];

fn framed(css: &str, chapters: usize) -> Shown {
    let chapters: String = (0..chapters).map(chapter).collect();
    Shown::new(&format!(
        "<html><head><style>{css} nav {{ background: red; width: 60px; z-index: 1 }}</style></head>\
         <body><nav>Menu</nav><main>{chapters}</main></body></html>"
    ))
}

#[test]
fn the_box_that_holds_the_text_scrolls_as_the_page() {
    for css in FRAMES {
        let mut shown = framed(css, 40);
        let menu = shown.word("Menu");
        let before = shown.pixels().clone();
        shown.scroll_to(100.0);
        let after = shown.pixels().clone();
        assert!(
            before.pixels[200 * 500..][..500 * 50] == after.pixels[100 * 500..][..500 * 50],
            "{css}"
        );

        for step in 1..20 {
            shown.scroll_to(step as f32 * 250.0);
            assert!(shown.preview.text_boxes().len() < 40, "{css}");
        }
        for _ in 0..3 {
            shown.scroll_to(f32::MAX);
        }
        assert!(shown.texts().iter().any(|line| line.starts_with("P39.29")), "{css}");
        assert!(shown.preview.text_boxes().len() < 60, "{css}");
        let top = shown.preview.visible().top();
        assert_eq!((shown.word("Menu").top() - top).round(), menu.top().round(), "{css}");
        assert_eq!(shown.pixels()[(58, 15)], before[(58, 15)], "{css}");
        let node = shown.preview.node_at(shown.word("Menu").center());
        assert_eq!(node, Some(shown.all("nav")[0]), "{css}");

        shown.preview.scroll_to_node(shown.all("p")[20 * 30], 100.0);
        shown.update_layout();
        assert!(shown.lines().contains(&("P20.0".into(), 100)), "{css}: {:?}", shown.lines());
    }
}

#[test]
fn a_smaller_box_scrolls_by_itself_until_its_end() {
    let lines: String = (0..20).map(|line| format!("L{line}\n")).collect();
    let mut shown = Shown::new(&format!(
        "<div><pre style='height:100px;margin:0;overflow:auto;line-height:20px'>{lines}</pre>{}</div>",
        chapter(0)
    ));
    let listing = shown.all("pre")[0];
    let before = shown.pixels().clone();
    let top = shown.word("L2").top();
    assert!(shown.preview.scroll_box(listing, 1, |_| 40.0));
    shown.update_layout();
    assert_eq!((top - shown.word("L2").top()).round(), 40.0);
    assert!(before.pixels[50 * 500..][..500 * 40] == shown.pixels().pixels[10 * 500..][..500 * 40]);
    assert!(shown.preview.scroll_box(listing, 1, |_| 1000.0));
    assert!(!shown.preview.scroll_box(listing, 1, |_| 10.0));
}

#[test]
fn a_sticky_box_stays_while_its_parent_is_on_screen() {
    let mut shown = Shown::new(
        "<div><div style='height:1000px'><p>first</p>\
         <h1 style='position:sticky;top:10px;margin:0;height:50px;background:red'>stays</h1></div>\
         <div style='height:1000px'>last</div></div>",
    );
    let heading = shown.all("h1")[0];
    let rest = shown.preview.boxes(heading)[0].top();
    let end = shown.preview.boxes(shown.all("div")[1])[0].bottom();
    for (scroll, top) in [(500.0, 510.0), (990.0, end - 50.0), (0.0, rest)] {
        shown.scroll_to(scroll);
        assert_eq!(shown.preview.visible().top(), scroll);
        assert_eq!(shown.preview.boxes(heading)[0].top(), top);
        let last_row = (top - scroll + 49.0) as usize;
        assert_eq!(shown.pixels()[(400, last_row)], Color32::RED);
        assert_ne!(shown.pixels()[(400, last_row + 1)], Color32::RED);
    }
}

#[test]
fn a_sticky_header_stays_over_a_long_page_of_which_little_is_laid_out() {
    let paragraphs: String = (0..2000).map(|number| format!("<p>P{number}</p>")).collect();
    let mut shown = Shown::new(&format!(
        "<div> <header style='position:sticky;top:0'>Head</header> {paragraphs}</div>"
    ));
    let down = (1..12).map(|step| step as f32 * 200.0);
    for scroll in down.clone().chain([20_000.0]).chain(down.rev()).chain([0.0]) {
        shown.scroll_to(scroll);
        let (text, top) = shown.lines().remove(0);
        assert!(text == "Head" && (0..=8).contains(&top), "{scroll}: {text} at {top}");
        assert!(shown.texts().len() > 8 && shown.preview.text_boxes().len() < 150, "{scroll}");
    }
    assert_eq!(shown.texts()[..3], ["Head", "P0", "P1"]);
}

#[test]
fn what_is_added_at_the_top_of_an_unscrolled_page_is_seen() {
    let mut book = book(3);
    for is_writing in [true, false] {
        book.preview.hold_still(book.all("p")[0], is_writing);
    }
    book.insert(book.all("body")[0], Some(book.all("div")[0]), parse("<h1>Banner</h1>"));
    assert_eq!(book.texts()[0], "Banner");
}

#[test]
fn a_sticky_footer_stays_at_the_bottom_until_its_place_comes() {
    let mut shown = Shown::new(
        "<div><p style='height:600px'/><div style='position:sticky;bottom:0;height:20px'>foot</div>\
         <p style='height:600px'/></div>",
    );
    assert_eq!(shown.lines(), [("foot".to_owned(), 380)]);
    shown.scroll_to(500.0);
    assert_eq!(shown.lines(), [("foot".to_owned(), 132)]);
}
