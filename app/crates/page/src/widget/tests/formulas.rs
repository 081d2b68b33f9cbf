//! A formula is one piece.

use egui::Key::{ArrowDown, ArrowLeft, ArrowRight, Backspace};

use super::*;

const MATH: &str = "<math xmlns='http://www.w3.org/1998/Math/MathML'>\
                    <mfrac><mn>1</mn><mn>2</mn></mfrac></math>";

fn window() -> Window {
    Window::article(&format!("<para>a<inlineequation>{MATH}</inlineequation>b</para>"))
}

#[test]
fn the_arrows_step_over_a_formula() {
    let mut window = window();
    window.place_caret("‸b");
    assert_eq!(window.keys(&[ArrowLeft]).marked(), "a‸|1|2|b");
    assert_eq!(window.press(ArrowRight, SHIFT).marked(), "a[|1|2|]b");
    assert!(window.accented()[0].contains(window.shown("\u{fffc}")));
}

#[test]
fn a_click_selects_a_formula_and_a_double_click_edits_it() {
    let mut window = window();
    let at = window.shown("\u{fffc}");
    assert_eq!(window.click(at, 2, Modifiers::NONE).marked(), "a[|1|2|]b");
    let Editor { others, document, .. } = window.editor();
    let Some(&Event::EditNode(edited)) = others.last() else { panic!("{others:?}") };
    assert_eq!(document.tree().name(edited).local(), "inlineequation");
    assert_eq!(window.keys(&[Backspace]).marked(), "a‸b");
}

#[test]
fn a_formula_on_a_line_of_its_own_is_selected_and_passed() {
    let math = MATH.replace("<math", "<math display='block'");
    let mut window = Window::article(&format!(
        "<para>a</para><informalequation>{math}</informalequation><para>b</para>"
    ));
    assert_eq!(window.place_caret("‸a").keys(&[ArrowDown, ArrowDown]).marked(), "a|1|2|‸b");
    let at = window.shown("\u{fffc}");
    assert_eq!(window.click(at, 1, Modifiers::NONE).keys(&[Backspace]).marked(), "a|‸b");
}
