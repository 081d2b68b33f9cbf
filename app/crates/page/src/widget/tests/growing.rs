//! A result that comes in stretches.

use super::*;

/// A window with only the first stretch of a long article.
fn opening() -> Window {
    let mut options = Options::default();
    options.mode = Mode::Lazy;
    let xml = format!("<article><title>Top</title>{}</article>", sections(1500));
    Window::under("builtin:article", &xml, options)
}

/// Adds a stretch, and says whether there was one.
fn grow(window: &mut Window) -> bool {
    let is_growing = !window.editor().transformation.is_complete();
    window.editor().update();
    window.send([]);
    is_growing
}

#[test]
fn the_caret_stays_still_and_typing_shows_while_the_rest_comes() {
    let mut window = opening();
    window.place_caret("Text 2.3‸.");
    while window.editor().page.caret.rect.is_none() {
        assert!(grow(&mut window));
    }
    let caret = window.write("x").caret();
    window.shown("Text 2.3x.");
    assert!(!window.editor().transformation.is_complete());
    while grow(&mut window) {
        assert_eq!(window.caret(), caret);
    }
}

#[test]
fn a_caret_beyond_the_result_is_shown_when_its_text_comes() {
    let mut window = opening();
    assert_eq!(window.place_caret("Text 1498.3‸.").editor().page.preview.visible().top(), 0.0);
    while grow(&mut window) {}
    assert!((0.0..500.0).contains(&window.caret().center().y));
}

#[test]
fn a_title_beyond_the_result_is_shown_as_a_heading_though_the_contents_come_first() {
    let mut window = opening();
    window.place_caret("Part 149‸8");
    while grow(&mut window) {}
    assert!((0.0..500.0).contains(&window.shown("Text 1498.0.").y));
}

#[test]
fn a_node_that_was_made_early_stays_still_while_the_gap_above_it_fills() {
    let mut window = opening();
    let node = window.position("Text 700.0‸.").node();
    window.editor().transformation.look_at(node);
    window.editor().page.reveal(node);
    while window.editor().page.scroll_target.is_some() {
        assert!(grow(&mut window));
    }
    let place = window.shown("Text 700.0.");
    assert!(!window.editor().transformation.is_complete());
    while grow(&mut window) {}
    assert_eq!(window.shown("Text 700.0."), place);
}
