//! Markers, first letters and lines, small capitals, ellipses, ruby and inline effects.

use super::*;

fn styled(css: &str, body: &str) -> Shown {
    Shown::new(&format!("<html><head><style>{css}</style></head><body>{body}</body></html>"))
}

impl Shown {
    fn retype(&mut self, name: &str, text: &str) {
        let node = self.tree.first_child(self.all(name)[0]).unwrap();
        self.patch(Edit::Text { node, text: text.into() });
    }

    /// The box around all the pixels of a colour.
    fn ink(&mut self, colour: Color32) -> Rect {
        let image = self.pixels();
        let found = image.pixels.iter().enumerate().filter(|(_, pixel)| **pixel == colour);
        let points = found.map(|(at, _)| pos2((at % 500) as f32, (at / 500) as f32));
        Rect::from_points(&points.collect::<Vec<Pos2>>())
    }

    /// The bytes of the result's text that the characters on screen stand for.
    fn traced(&self) -> Vec<std::ops::Range<usize>> {
        let boxes = self.preview.text_boxes().iter().filter_map(|it| self.preview.lines(it));
        let clusters = boxes.flat_map(|it| it.lines).flat_map(|line| line.clusters);
        clusters.filter_map(|cluster| Some(cluster.written?.1)).collect()
    }
}

#[test]
fn a_marker_has_its_own_colour_and_content() {
    let mut shown = styled(
        "li { font-size: 40px } li::marker { color: red; content: counter(list-item) ') ' } \
         li > :first-child { color: blue }",
        "<ol start='3' style='margin:0 60px'><li><b>H</b></li></ol>",
    );
    assert!(shown.texts().contains(&"3) ".to_owned()), "{:?}", shown.texts());
    assert!(shown.ink(Color32::RED).right() < shown.ink(Color32::BLUE).left());
    shown.insert(shown.all("ol")[0], Some(shown.all("li")[0]), parse("<li>new</li>"));
    assert_eq!(shown.texts(), ["new", "3) ", "H", "4) "]);
}

#[test]
fn the_first_letter_follows_what_is_typed() {
    let mut shown = styled("p::first-letter { font-size: 60px; color: red }", "<p>HIH</p>");
    let wide = shown.ink(Color32::RED).width();
    assert_eq!(shown.traced(), [0..1, 1..2, 2..3]);
    shown.retype("p", " IH");
    assert!(shown.ink(Color32::RED).width() < wide / 2.0);
    assert_eq!(shown.texts(), ["IH"]);
    assert_eq!(shown.traced(), [1..2, 2..3]);
}

#[test]
fn the_first_line_ends_where_its_own_style_makes_it() {
    let mut shown = styled("p:first-line { font-size: 50px; color: red }", "<p>H</p>");
    shown.retype("p", &"HHH ".repeat(30));
    assert!(shown.texts()[0].len() < 24);
    assert!(shown.ink(Color32::RED).width() > 300.0);
    assert!(shown.ink(Color32::RED).height() < 50.0);
    assert!(shown.texts()[1].len() > 40);
}

#[test]
fn small_capitals_are_made_for_a_font_that_has_none() {
    let mut shown = styled("p { font: small-caps 40px monospace }", "<p>a</p>");
    shown.retype("p", "AB aß");
    assert_eq!(shown.texts(), ["AB ASS"]);
    assert_eq!(shown.traced(), [0..1, 1..2, 2..3, 3..4, 4..6]);
    let ratio = (shown.word("aß").width() / 3.0) / (shown.word("AB").width() / 2.0);
    assert!((ratio - 0.7).abs() < 0.01, "{ratio}");
}

#[test]
fn an_ellipsis_ends_a_line_that_is_cut_off() {
    let ink_at_the_end = |text: &str| {
        let css = "p { font-size: 60px; color: red; width: 200px; overflow: hidden; \
                   text-overflow: ellipsis }";
        let mut shown = styled(css, &format!("<p>{text}</p>"));
        let right = shown.ink(Color32::RED).right() as usize;
        (0..400).filter(|&y| shown.pixels()[(right - 2, y)] == Color32::RED).count()
    };
    assert!(ink_at_the_end("HHH") > 30);
    assert!(ink_at_the_end("HHHHHHHH") < 12);
}

#[test]
fn an_annotation_is_centred_above_its_base() {
    let mut shown = styled("", "<p>a <ruby>base<rt>note</rt></ruby> z</p>");
    for base in ["base", "much-longer-base"] {
        shown.retype("ruby", base);
        let [base, note, next] = [base, "note", "z"].map(|word| shown.word(word));
        assert!((base.center().x - note.center().x).abs() < 1.0 && note.bottom() < base.center().y);
        assert!(next.left() - base.right() < 6.0);
    }
}

#[test]
fn opacity_and_visibility_apply_to_all_of_an_inline_element() {
    let most = |css: &str| {
        let body = "<p><span><u>H <b style='color:red;background:blue'>H</b></u></span></p>";
        let mut shown = styled(&format!("p {{ font-size: 90px }} {css}"), body);
        shown.pixels().pixels.iter().map(|pixel| pixel.a()).max().unwrap()
    };
    assert_eq!(most("span { opacity: 0 }"), 0);
    assert_eq!(most("span { visibility: hidden }"), 0);
    assert!((50..130).contains(&most("span { opacity: 0.25 }")));
}

#[test]
fn a_sideways_offset_moves_only_its_own_text() {
    let [plain, moved] = ["", "b { position: relative; right: 5px }"]
        .map(|css| styled(css, "<p>one <b>two</b> three</p>"));
    let shift = |word| (moved.word(word).left() - plain.word(word).left()).round();
    assert_eq!(["one", "two", "three"].map(shift), [0.0, -5.0, 0.0]);
}

#[test]
fn text_has_its_shadow() {
    let mut shown = styled("p { font-size: 60px; text-shadow: 70px 9px red }", "<p>H</p>");
    assert_eq!(shown.ink(Color32::RED), shown.ink(Color32::BLACK).translate(vec2(70.0, 9.0)));
}

#[test]
fn quotation_marks_nest_and_counters_can_be_set() {
    let shown = styled(
        "i { quotes: '[' ']' } b { counter-set: n 7 } b::before { content: counter(n) }",
        "<p><q>a<q>b</q></q><i><q>c</q></i><b><u>d</u></b></p>",
    );
    assert_eq!(shown.texts(), ["“a‘b’”[c]7d"]);
}

#[test]
fn an_inline_element_inside_another_has_its_generated_content() {
    let mut shown = styled(
        "a::before { content: '[' } a::after { content: ']'; padding-left: 30px }",
        "<p><b><i><a>link</a></i></b> next</p>",
    );
    shown.retype("a", "other");
    assert_eq!(shown.texts(), ["[other next", "]"]);
    assert!(shown.word("next").left() > shown.word("other").right() + 30.0);
}

#[test]
fn a_first_line_can_be_in_small_capitals() {
    let shown = styled("p::first-line { font: small-caps 1em monospace }", "<p>one<br/>two</p>");
    assert_eq!(shown.texts(), ["ONE\n", "two"]);
}

#[test]
fn an_inline_block_of_a_given_size_keeps_its_baseline_in_a_flex_item() {
    let height = |css: &str| {
        let css = format!("a {{ display: inline-block; width: 20px; height: 40px }} {css}");
        let shown = styled(&css, "<div><p><a>x</a></p></div>");
        shown.preview.boxes(shown.all("p")[0])[0].height()
    };
    assert_eq!(height("div { display: flex }"), height(""));
}

#[test]
fn margins_collapse_through_an_anchor_until_there_is_text_beside_it() {
    let mut shown = styled("", "<div><p>one</p> <a id='x'/><p><a id='y'/></p><p>two</p></div>");
    assert_eq!(shown.word("two"), styled("", "<p>one</p><p>two</p>").word("two"));
    let node = shown.tree.next_sibling(shown.all("p")[0]).unwrap();
    shown.patch(Edit::Text { node, text: "left".into() });
    shown.insert(shown.all("div")[0], Some(shown.all("p")[1]), parse("<b>right</b>"));
    assert_eq!(shown.texts(), ["one", "leftright", "two"]);
}

#[test]
fn a_least_height_that_is_just_met_keeps_the_last_margin() {
    let second = |css: &str| {
        let css = format!("p {{ margin: 0 0 10px; line-height: 1.6; font-size: 17px }} {css}");
        styled(&css, "<ul><li><p>one</p></li><li><p>two</p></li></ul>").word("two")
    };
    assert_eq!(second("li { min-height: 27.2px }"), second(""));
}
