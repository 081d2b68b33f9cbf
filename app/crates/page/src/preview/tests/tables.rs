//! Columns, collapsed borders and captions.

use super::*;

impl Shown {
    fn bounds(&self, name: &str, index: usize) -> Rect {
        self.preview.boxes(self.all(name)[index])[0]
    }
}

#[test]
fn spare_room_goes_to_the_columns_in_proportion_to_their_text() {
    let shown = Shown::new(
        "<table width='400' cellspacing='0' cellpadding='0' style='font-family:monospace'>\
         <tr><td>a</td><td>bbb</td></tr></table>",
    );
    assert_eq!([0, 1].map(|index| shown.bounds("td", index).width()), [100.0, 300.0]);
}

#[test]
fn a_table_is_no_wider_than_its_text_or_than_its_room() {
    let table = |text: &str| {
        let html = format!("<table style='margin-left:84px'><tr><td>{text}</td></tr></table>");
        Shown::new(&html).bounds("table", 0).width()
    };
    assert!(table("word") < 50.0);
    assert_eq!(table(&"word ".repeat(40)), 400.0);
}

#[test]
fn a_table_in_a_flex_item_follows_a_narrower_window() {
    let text = "word ".repeat(40);
    let mut shown = Shown::new(&format!(
        "<main style='display:flex'><div><table><tr><td>{text}</td></tr></table></div></main>"
    ));
    shown.preview.set_screen(Screen { pixels: [300, 400], ..SCREEN });
    shown.update_layout();
    assert_eq!(shown.bounds("table", 0).width(), 284.0);
}

#[test]
fn a_column_keeps_its_background() {
    let mut shown = Shown::new(
        "<table cellpadding='20'><colgroup style='background:blue'><col width='50%'/></colgroup>\
         <col style='background:red'/><tr><td>a</td><td>b</td></tr></table>",
    );
    let corners = [0, 1].map(|index| shown.bounds("td", index).min + vec2(3.0, 3.0));
    assert_eq!(corners.map(|corner| shown.colour_at(corner)), [Color32::BLUE, Color32::RED]);
}

#[test]
fn the_strongest_collapsed_border_is_drawn_and_follows_the_edits() {
    let row = "<tr><td>cell</td></tr>";
    let mut shown = Shown::new(&format!(
        "<div><style>td {{ border: 1px solid red; padding: 20px }}</style>\
         <table style='border-collapse:collapse;border:3px solid blue'>{row}</table></div>"
    ));
    let down = |shown: &mut Shown| {
        [Color32::BLUE, Color32::RED]
            .map(|colour| (0..400).filter(|&y| shown.pixels()[(20, y)] == colour).count())
    };
    assert_eq!(down(&mut shown), [6, 0]);
    shown.insert(shown.all("table")[0], None, parse(row));
    assert_eq!(down(&mut shown), [6, 1]);
}

#[test]
fn a_caption_is_part_of_its_table_and_as_wide() {
    for (side, is_above) in [("top", true), ("bottom", false)] {
        let shown = Shown::new(&format!(
            "<div><style>table > caption {{ caption-side: {side} }}</style>\
             <table width='100' border='1'><caption>a caption of several lines</caption>\
             <tr><td>cell</td></tr></table><div>next</div></div>"
        ));
        let table = shown.bounds("table", 0);
        let caption = shown.bounds("caption", 0);
        assert_eq!(caption.x_range(), table.x_range());
        let (upper, lower) = if is_above { (caption, table) } else { (table, caption) };
        assert_eq!([upper.top(), upper.bottom()], [8.0, lower.top()], "{side}");
        assert_eq!(shown.bounds("div", 1).top(), lower.bottom());
        assert_eq!(shown.texts()[0] != "cell", is_above);
    }
}

#[test]
fn css_can_make_a_table_of_anything_and_a_block_of_a_table() {
    let shown = Shown::new(
        "<div><div style='display:table'><p>loose</p></div>\
         <table style='display:block'><tr><td>left</td><td>right</td></tr></table></div>",
    );
    assert_eq!(shown.texts(), ["loose", "left", "right"]);
    assert_eq!(shown.word("left").top(), shown.word("right").top());
}

#[test]
fn a_cell_is_at_least_as_tall_as_it_asks() {
    let height = |text: &str| {
        let html = format!("<table width='90'><tr><td height='50'>{text}</td></tr></table>");
        Shown::new(&html).bounds("td", 0).height()
    };
    assert_eq!(height("a"), 52.0);
    assert!(height(&"word ".repeat(20)) > 150.0);
}
