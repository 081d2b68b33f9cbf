//! Placing and moving the caret.

use egui::Key::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp, End, Home, PageDown, PageUp};

use super::*;

const NONE: Modifiers = Modifiers::NONE;

#[test]
fn clicks_select_a_place_a_word_or_a_paragraph() {
    let mut window = Window::article("<para>one\n   two <emphasis>three</emphasis></para>");
    let at = window.point("t‸wo");
    assert_eq!(window.click(at, 1, NONE).marked(), "one\n   t‸wo |three");
    assert_eq!(window.click(at, 2, NONE).marked(), "one\n   [two] |three");
    assert_eq!(window.click(at, 3, NONE).marked(), "[one\n   two |three]");
    assert_eq!(window.click(at + vec2(400.0, 0.0), 1, NONE).marked(), "one\n   two |three‸");
    assert_eq!(window.click(at, 1, SHIFT).marked(), "one\n   t]wo |three[");
}

#[test]
fn dragging_selects_across_blocks() {
    let mut window = Window::article("<para>first one</para><para>second one</para>");
    let from = window.point("fi‸rst");
    let to = window.point("sec‸ond");
    window.send([egui::Event::PointerMoved(from), button(from, true, NONE)]);
    window.send([egui::Event::PointerMoved(to), button(to, false, NONE)]);
    assert_eq!(window.marked(), "fi[rst one|sec]ond one");
    assert_eq!(window.keys(&[ArrowLeft]).marked(), "fi‸rst one|second one");
}

#[test]
fn arrows_move_by_graphemes_and_over_collapsed_space() {
    let mut window =
        Window::article("<para>e\u{301}🇫🇷  \n f<literal>i</literal></para><para>z</para>");
    window.place_caret("‸e\u{301}");
    let places = [
        "e\u{301}‸🇫🇷  \n f|i|z",
        "e\u{301}🇫🇷‸  \n f|i|z",
        "e\u{301}🇫🇷  \n ‸f|i|z",
        "e\u{301}🇫🇷  \n f‸|i|z",
        "e\u{301}🇫🇷  \n f|‸i|z",
        "e\u{301}🇫🇷  \n f|i‸|z",
        // After the literal, where there is no text to put the mark in.
        "‸|e\u{301}🇫🇷  \n f|i|z",
        "e\u{301}🇫🇷  \n f|i|‸z",
    ];
    for place in places {
        assert_eq!(window.keys(&[ArrowRight]).marked(), place);
    }
    for place in places.iter().rev().skip(1) {
        assert_eq!(window.keys(&[ArrowLeft]).marked(), *place);
    }
}

#[test]
fn words_and_line_ends_with_shift() {
    let mut window = Window::article("<para>one two, three</para>");
    window.place_caret("o‸ne");
    assert_eq!(window.press(ArrowRight, CTRL).marked(), "one‸ two, three");
    assert_eq!(window.press(ArrowRight, CTRL | SHIFT).marked(), "one[ two], three");
    assert_eq!(window.press(End, SHIFT).marked(), "one[ two, three]");
    assert_eq!(window.keys(&[ArrowRight]).press(ArrowLeft, CTRL).marked(), "one two, ‸three");
    assert_eq!(window.keys(&[Home]).marked(), "‸one two, three");
}

#[test]
fn every_place_of_a_wrapped_paragraph_is_visited_once() {
    let text = "several words ".repeat(12) + &"x".repeat(90);
    let mut window = Window::article(&format!("<para>{text}</para>"));
    window.place_caret("‸several");
    for offset in 1..=text.len() {
        assert_eq!(window.keys(&[ArrowRight]).marked().find('‸'), Some(offset));
    }
}

#[test]
fn up_and_down_keep_the_column_and_arrows_cross_cells() {
    let cells = table(&[&["aaaa", "bbbb"], &["cccc", "d"], &["eeee", "bbbb too"]]);
    let mut window = Window::article(&cells);
    window.place_caret("bbb‸b");
    assert_eq!(window.keys(&[ArrowDown]).marked(), "aaaa|bbbb|cccc|d‸|eeee|bbbb too");
    assert_eq!(window.keys(&[ArrowDown]).marked(), "aaaa|bbbb|cccc|d|eeee|bbb‸b too");
    assert_eq!(window.keys(&[ArrowUp, ArrowRight]).marked(), "aaaa|bbbb|cccc|d|‸eeee|bbbb too");
}

#[test]
fn arrows_follow_the_screen_in_right_to_left_text() {
    let xml = "<article lang='he'><title>Top</title><para>אבג</para><para>דה</para></article>";
    let mut window = Window::open(xml, &[]);
    let start = window.place_caret("‸אבג").caret().left();
    assert_eq!(window.keys(&[ArrowLeft]).marked(), "א‸בג|דה");
    assert!(window.caret().left() < start);
    assert_eq!(window.keys(&[End, ArrowLeft]).marked(), "אבג|‸דה");
    assert_eq!(window.keys(&[ArrowRight, ArrowRight]).marked(), "אב‸ג|דה");
}

#[test]
fn a_cross_reference_is_stepped_over_whole() {
    let mut window =
        Window::article(&format!("<para>a<xref linkend='s0'/>b</para>{}", sections(1)));
    window.place_caret("‸b");
    assert!(window.keys(&[ArrowLeft]).marked().starts_with("a‸|b"));
    assert!(window.keys(&[ArrowRight]).marked().starts_with("a|‸b"));
}

#[test]
fn a_move_leaves_a_node_that_is_selected_as_a_whole() {
    let mut window = Window::article("<para>one <literal>two</literal> three</para>");
    let text = window.position("‸two").node();
    window.editor().marked = window.editor().document.tree().parent(text);
    assert_eq!(window.keys(&[End]).marked(), "one |two| three‸");
}

#[test]
fn listings_keep_their_tabs_and_lines() {
    let code: String = (0..300).map(|line| format!("\tcode {line}\n")).collect();
    let mut window = Window::article(&format!("<programlisting>\n{code}</programlisting>"));
    window.place_caret("‸\tcode 200\n");
    assert!(window.keys(&[ArrowRight]).marked().contains("\t‸code 200\n"));
    assert!(window.keys(&[ArrowDown; 40]).write("X").marked().contains("\tX‸code 240\n"));
    assert!(window.press(End, CTRL).marked().ends_with("code 299\n‸"));
}

#[test]
fn page_keys_and_the_ends_of_a_long_document() {
    let mut window = Window::article(&sections(30));
    let start = window.place_caret("Text 15‸.5.").marked();
    assert_ne!(window.keys(&[PageDown]).marked(), start);
    assert_eq!(window.keys(&[PageUp]).marked(), start);
    assert!(window.press(End, CTRL).marked().ends_with("Text 29.11.‸"));
    assert!((0.0..500.0).contains(&window.caret().center().y));
    window.press(Home, CTRL);
    let top = Selection::caret(window.position("‸Top"));
    assert_eq!(window.editor().selection, Some(top));
}
