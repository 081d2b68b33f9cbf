//! MathML.

use super::*;

fn formula(content: &str) -> Shown {
    Shown::new(&format!("<p>so <math display='block'>{content}</math></p>"))
}

#[test]
fn mathematics_is_laid_out_in_two_dimensions() {
    let shown = Shown::new(
        "<p>so <math xmlns='http://www.w3.org/1998/Math/MathML'>
           <mfrac> <mn>1</mn> <mn>2</mn> </mfrac> <mo>+</mo>
           <msup> <mn>10</mn> <mn>3</mn> </msup>
           <msubsup> <mi>x</mi> <mi>i</mi> <mi>n</mi> </msubsup>
           <semantics><mi>y</mi><annotation>source</annotation></semantics>
         </math></p>",
    );
    let at = |text| shown.word(text).center();
    assert!((at("1").x - at("2").x).abs() < 1.5);
    assert!(at("1").y + 4.0 < at("+").y && at("+").y + 4.0 < at("2").y);
    assert!((at("so").y - at("10").y).abs() < 1.5);
    assert!(at("3").y + 3.0 < at("10").y && shown.word("3").height() < shown.word("10").height());
    assert!((shown.word("3").left() - shown.word("10").right()).abs() < 1.5);
    assert!(at("n").y < at("x").y && at("x").y < at("i").y);
    assert!(shown.preview.words().iter().all(|word| word.text != "source"));
}

#[test]
fn brackets_grow_to_hold_what_is_between_them() {
    let rows =
        ["a", "b", "c"].map(|cell| format!("<mtr><mtd><mi>{cell}</mi></mtd></mtr>")).concat();
    for [open, close] in [["(", ")"], ["[", "]"], ["{", "}"], ["|", "|"]] {
        let around = |content: &str, attributes: &str| {
            formula(&format!("<mo {attributes}>{open}</mo>{content}<mo>{close}</mo>"))
        };
        let matrix = format!("<mtable>{rows}</mtable>");
        let tall = around(&matrix, "");
        for cell in ["a", "c"] {
            assert!(tall.word(open).y_range().contains(tall.word(cell).center().y), "{open}");
        }
        assert!(around("<mi>a</mi>", "").word(open).height() < 20.0, "{open}");
        assert!(around(&matrix, "stretchy='false'").word(open).height() < 20.0, "{open}");
    }
}

#[test]
fn scripts_stand_on_all_sides_of_their_base() {
    let shown = formula(
        "<mmultiscripts><mi>R</mi><mi>i</mi><none/><none/><mi>j</mi>\
         <mprescripts/><mn>6</mn><mn>14</mn></mmultiscripts>",
    );
    let side = |text| {
        let offset = shown.word(text).center() - shown.word("R").center();
        [offset.x > 0.0, offset.y > 0.0]
    };
    let sides = ["i", "j", "6", "14"].map(side);
    assert_eq!(sides, [[true, true], [true, false], [false, true], [false, false]]);
    assert!(shown.word("i").right() <= shown.word("j").left());
    assert!((shown.word("6").right() - shown.word("14").right()).abs() < 0.1);
}

#[test]
fn limits_are_over_a_sum_only_on_a_line_of_its_own() {
    let sum = "<munderover><mo>∑</mo><mi>k</mi><mi>n</mi></munderover>";
    let display = formula(sum);
    assert!((display.word("n").center().x - display.word("∑").center().x).abs() < 1.0);
    let inline = Shown::new(&format!("<p><math>{sum}</math></p>"));
    assert!(inline.word("n").left() >= inline.word("∑").right() - 0.1);
    assert!(inline.word("∑").width() < display.word("∑").width());
}

#[test]
fn a_formula_takes_the_size_and_the_colour_of_its_text() {
    let mut shown = Shown::new(
        "<p style='font-size:80px;color:red;margin:0'><math><msqrt><mn>1</mn></msqrt>\
         <mn mathcolor='blue'>2</mn><mphantom><mn mathcolor='lime'>3</mn></mphantom></math></p>",
    );
    assert!(shown.word("1").height() > 80.0);
    let has =
        [Color32::RED, Color32::BLUE, Color32::GREEN].map(|it| shown.pixels().pixels.contains(&it));
    assert_eq!(has, [true, true, false]);
}

#[test]
fn a_patch_anywhere_in_a_formula_draws_it_again() {
    let mut shown = formula("<mfrac><mrow><mn>1</mn></mrow><mn>2</mn></mfrac>");
    let node = shown.tree.first_child(shown.all("mn")[0]).unwrap();
    shown.patch(Edit::Text { node, text: "7".into() });
    let row = shown.all("mrow")[0];
    shown.insert(row, None, parse("<mi>x</mi>"));
    shown.insert(shown.all("p")[0], None, parse("<mi>y</mi>"));
    shown.patch(Edit::Move { node: shown.all("mi")[1], parent: row, before: None });
    let words: Vec<String> = shown.preview.words().into_iter().map(|word| word.text).collect();
    assert_eq!(words, ["so", "7", "x", "y", "2"]);
}

#[test]
fn a_malformed_formula_still_shows_its_symbols() {
    let deep = format!("{}<mi>z</mi>{}", "<msqrt>".repeat(100), "</msqrt>".repeat(100));
    let shown = formula(&format!(
        "<mfrac><mi>a</mi></mfrac><msub/><mo/><mtable/><mspace width='1e99em' height='-x'/>\
         <mmultiscripts><mi>b</mi><mi>c</mi></mmultiscripts><mstyle scriptlevel='-99'>{deep}</mstyle>"
    ));
    let words: Vec<String> = shown.preview.words().into_iter().map(|word| word.text).collect();
    assert_eq!(words, ["so", "a", "b", "c", "z"]);
}

#[test]
fn the_labels_of_a_drawing_are_words_of_the_page() {
    let shown = Shown::new(
        "<html><body style='margin:0'><svg xmlns='http://www.w3.org/2000/svg' width='400' height='200' \
         viewBox='0 0 200 100'><g transform='translate(20 0)'><text x='10' y='50'>two words</text></g>\
         </svg></body></html>",
    );
    assert!((shown.word("two").left() - 60.0).abs() < 0.5, "{:?}", shown.word("two"));
    assert!(shown.word("two").y_range().contains(95.0));
    assert!(shown.word("words").left() > shown.word("two").right() + 4.0);
}
