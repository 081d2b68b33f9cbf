//! What is drawn of borders, inline boxes and drawings.

use super::*;

impl Shown {
    fn count(&mut self, colour: Color32) -> usize {
        self.pixels().pixels.iter().filter(|&&pixel| pixel == colour).count()
    }

    pub(super) fn colour_at(&mut self, point: Pos2) -> Color32 {
        self.pixels()[(point.x as usize, point.y as usize)]
    }
}

#[test]
fn no_combination_of_borders_fills_its_box() {
    for sides in 0..16 {
        for style in ["solid", "double", "inset", "groove"] {
            let widths = [1, 2, 4, 8].map(|side| if sides & side == 0 { "0" } else { "3px" });
            let mut shown = Shown::new(&format!(
                "<p style='height:40px;border:{style} red;border-width:{}'/>",
                widths.join(" ")
            ));
            let bounds = shown.preview.boxes(shown.all("p")[0])[0];
            let near = |edge: Pos2| edge + (bounds.center() - edge).normalized() * 0.5;
            let edges = [
                bounds.center_top(),
                bounds.right_center(),
                bounds.center_bottom(),
                bounds.left_center(),
            ];
            let is_drawn = edges.map(|edge| shown.colour_at(near(edge)).a() > 0);
            assert_eq!(is_drawn, widths.map(|width| width != "0"), "{style} {widths:?}");
            assert_eq!(shown.colour_at(bounds.center()).a(), 0, "{style} {widths:?}");
        }
    }
}

#[test]
fn collapsed_borders_are_single_lines() {
    let row = "<tr><td/><td/></tr>";
    let mut shown = Shown::new(&format!(
        "<div><style>td {{ border: 1px solid red; padding: 20px }}</style>\
         <table style='border-collapse:collapse'>{row}{row}</table></div>"
    ));
    let pixels = shown.pixels();
    assert_eq!((0..500).filter(|&x| pixels[(x, 70)] == Color32::RED).count(), 3);
    assert_eq!((0..400).filter(|&y| pixels[(70, y)] == Color32::RED).count(), 3);
}

#[test]
fn an_inline_element_has_borders_and_padding_above_and_below() {
    let style = "border:2px solid blue;padding:6px;background:rgba(255,0,0,0.5)";
    let mut shown = Shown::new(&format!("<p>one <code style='{style}'>two</code> three</p>"));
    let word = shown.word("two");
    for outside in [word.center_top(), word.center_bottom(), word.left_center()] {
        let away = (outside - word.center()).normalized();
        assert_eq!(shown.colour_at(outside + away * 7.0), Color32::BLUE, "{away:?}");
        assert_eq!(shown.colour_at(outside + away * 3.0).a(), 128, "{away:?}");
    }
    // The background is not painted twice behind the text.
    assert_eq!(shown.colour_at(word.left_top() + vec2(2.0, 1.5)).a(), 128);
}

#[test]
fn a_relative_offset_moves_inline_text_but_not_the_lines() {
    let page = |style| Shown::new(&format!("<p>10<b style='{style}'>3</b><br/>next</p>"));
    let plain = page("");
    for (style, down) in
        [("position:relative;top:-6px", -6.0), ("position:relative;bottom:-4px", 4.0)]
    {
        let moved = page(style);
        assert_eq!((moved.word("3").top() - plain.word("3").top()).round(), down);
        assert_eq!(moved.word("next"), plain.word("next"));
    }
}

#[test]
fn inline_text_can_be_faint() {
    let mut shown = Shown::new("<p><b style='font-size:90px;opacity:0.5'>H</b></p>");
    assert_eq!(shown.pixels().pixels.iter().map(|pixel| pixel.a()).max(), Some(128));
}

#[test]
fn hover_follows_the_pointer() {
    let mut shown =
        Shown::new("<div><style>p:hover b { background: red }</style><p><b>x</b></p></div>");
    for (point, is_red) in [(Some(shown.word("x").center()), true), (None, false)] {
        shown.preview.point_at(point);
        shown.update_layout();
        assert_eq!(shown.count(Color32::RED) > 0, is_red);
    }
}

#[test]
fn the_text_of_a_drawing_is_shown_in_any_family() {
    for family in ["", "font-family='sans-serif'", "style='font-family:Absent'"] {
        let svg = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='200' height='100'>\
             <text y='80' font-size='90' fill='red' {family}>H</text></svg>"
        );
        let address = svg.replace('<', "%3C").replace('>', "%3E");
        for picture in [format!("<img src=\"data:image/svg+xml,{address}\"/>"), svg] {
            let mut shown = Shown::new(&format!("<div><p>before</p>{picture}</div>"));
            let ink = shown.count(Color32::RED);
            assert!(ink > 300, "{picture}");
            let node = shown.tree.first_child(shown.all("p")[0]).unwrap();
            shown.patch(Edit::Text { node, text: "after".into() });
            assert_eq!(shown.count(Color32::RED), ink, "{picture}");
        }
    }
}

#[test]
fn closed_details_show_only_their_summary() {
    let shown = Shown::new(
        "<div><details><summary>a</summary>b</details>\
         <details open=''><summary>c</summary>d</details></div>",
    );
    let words: Vec<String> = shown.preview.words().into_iter().map(|word| word.text).collect();
    assert_eq!(words, ["a", "c", "d"]);
}

#[test]
fn counters_follow_the_edits() {
    let mut shown = Shown::new(
        "<div><style>
           section { counter-reset: step } p { counter-increment: step }
           p::before { content: counters(step, '.') '/' counter(step, upper-roman) ' ' }
         </style><section><p>a</p><section><p>b</p><p>c</p></section></section></div>",
    );
    assert_eq!(shown.texts(), ["1/I a", "1.1/I b", "1.2/II c"]);
    let first = shown.all("p")[0];
    shown.insert(shown.all("section")[0], Some(first), parse("<p>new</p>"));
    assert_eq!(shown.texts(), ["1/I new", "2/II a", "2.1/I b", "2.2/II c"]);
}

#[test]
fn a_counter_is_never_wrong_for_what_is_not_laid_out() {
    let items: String = (1..=400).map(|number| format!("<p>={number}</p>")).collect();
    let mut shown = Shown::new(&format!(
        "<div><style>p::before {{ counter-increment: n; content: counter(n) }}</style>\
         <div style='counter-reset:n'>{items}</div></div>"
    ));
    assert_eq!(shown.texts()[..2], ["1=1", "2=2"]);
    shown.scroll_to(5000.0);
    assert!(shown.texts().iter().all(|line| line.starts_with("#=")), "{:?}", shown.texts());
    assert_eq!(shown.preview.omissions(), [Omission::FarCounters]);
}

#[test]
fn what_is_not_drawn_is_listed() {
    let mut shown = Shown::new(
        "<html><head><link rel='stylesheet' href='absent.css'/><style>
           /* tab-size: 2 */ p { hyphens: none; column-count: 2 }
           p::before { content: url(a.png) } a:hover, .columns:first-child { color: red }
         </style></head><body><script>run()</script></body></html>",
    );
    let listed = |shown: &Shown| -> Vec<String> {
        shown.preview.omissions().iter().map(ToString::to_string).collect()
    };
    let lasting = ["The file absent.css", "CSS: column-count", "CSS: images in content"];
    assert_eq!(listed(&shown), [&["Scripts"][..], &lasting].concat());
    shown.patch(Edit::Remove { node: shown.all("script")[0] });
    assert_eq!(listed(&shown), lasting);
    assert!(listed(&Shown::new("<p>plain</p>")).is_empty());
}

#[test]
fn an_image_behind_an_inline_element_is_listed_and_one_behind_a_block_is_not() {
    let listed = |name: &str| {
        let html = format!("<{name} style='background:linear-gradient(red,blue)'>a</{name}>");
        Shown::new(&html).preview.omissions()
    };
    assert_eq!(listed("b"), [Omission::Css("images behind inline elements")]);
    assert_eq!(listed("p"), []);
}
