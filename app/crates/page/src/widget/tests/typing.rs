//! Typing, and what the page does meanwhile.

use egui::ImeEvent;
use egui::Key::{ArrowDown, ArrowLeft, ArrowRight, Backspace, End, Enter, Home};

use super::*;

const NONE: Modifiers = Modifiers::NONE;

#[test]
fn keys_that_outrun_the_transformation_land_in_order() {
    let text = |text: &str| egui::Event::Text(text.into());
    let key = |key| key_event(key, NONE);
    for delay in [0, 5] {
        let mut window = Window::article("<para>start</para>");
        window.place_caret("start‸").editor().delay = delay;
        window.send([text(" ac"), key(ArrowLeft), text("b"), key(End), key(Enter), text("yzz")]);
        window.send([key(Backspace), key(Home), text("x"), key_event(Key::B, CTRL), text("-")]);
        assert_eq!(window.marked(), "start abc|x-‸yz");
        assert_eq!(window.editor().others, [Event::Key(Key::B, CTRL)]);
    }
}

#[test]
fn a_trailing_space_moves_the_caret() {
    let mut window = Window::article("<para>word</para>");
    let before = window.place_caret("word‸").caret().left();
    assert!(window.write(" ").caret().left() > before + 2.0);
    assert_eq!(window.keys(&[End]).write("more").marked(), "word more‸");
}

#[test]
fn empty_paragraphs_cells_and_titles_take_the_caret() {
    let cells = table(&[&["", "b"]]);
    let mut window = Window::article(&format!(
        "<para>a</para><para/>{cells}<section><title/><para>c</para></section>"
    ));
    window.place_caret("a‸");
    assert_eq!(window.keys(&[ArrowDown]).write("1").marked(), "a|1‸|b|c");
    assert_eq!(window.keys(&[ArrowRight]).write("2").marked(), "a|1|2‸|b|c");
    assert_eq!(window.keys(&[ArrowDown]).write("3").marked(), "a|1|2|b|3‸|c");
    let at = window.caret().center();
    window.keys(&[Backspace]).place_caret("‸c");
    assert_eq!(window.click(at, 1, NONE).write("4").marked(), "a|1|2|b|4‸|c");
}

#[test]
fn text_that_went_through_a_temporary_tree_and_an_empty_term_take_typing() {
    let sheet = tempfile::NamedTempFile::new().unwrap();
    let rules = "<stylesheet version='1.0' xmlns='http://www.w3.org/1999/XSL/Transform'
          xmlns:c='http://exslt.org/common' xmlns:h='http://www.w3.org/1999/xhtml'>
        <template match='/'><h:div><apply-templates/></h:div></template>
        <template match='para'>
          <variable name='made'><h:p>(<value-of select='normalize-space()'/>)</h:p></variable>
          <copy-of select='c:node-set($made)/*'/>
        </template>
        <template match='varlistentry'>
          <h:dt><for-each select='term'><h:b><apply-templates/></h:b></for-each></h:dt>
          <h:dd><apply-templates select='listitem'/></h:dd>
        </template></stylesheet>";
    std::fs::write(&sheet, rules).unwrap();
    let xml = "<article><title>Top</title><variablelist><varlistentry><term/>\
        <listitem><para> one   two</para></listitem></varlistentry></variablelist></article>";
    let mut options = Options::default();
    options.mode = Mode::Live;
    let mut window = Window::under(sheet.path().to_str().unwrap(), xml, options);
    let at = window.point("t‸wo");
    assert_eq!(window.click(at, 1, NONE).write("-").marked(), " one   t-‸wo");
    assert_eq!(window.keys(&[Key::ArrowUp]).write("A").marked(), "A‸| one   t-wo");
}

#[test]
fn a_title_is_edited_in_the_contents_without_leaving_them() {
    let mut window = Window::article(&sections(5));
    let at = window.shown("Part 3");
    window.click(at, 1, NONE).keys(&[End]).write(" and more");
    assert!(window.marked().contains("|Part 3 and more‸|"));
    assert!((window.caret().center().y - at.y).abs() < 1.0);
}

#[test]
fn generated_text_refuses_typing_and_names_its_instruction() {
    let mut window = Window::article("<warning><para>Hot</para></warning>");
    let before = window.place_caret("H‸ot").editor().document.text();
    let at = window.shown("Warning");
    window.click(at, 1, NONE).editor().others.clear();
    window.write("x").keys(&[Backspace]);
    assert_eq!(window.editor().document.text(), before);
    assert!(matches!(
        window.editor().others[..],
        [Event::Generated { .. }, Event::Generated { .. }]
    ));
    assert_eq!(window.keys(&[ArrowRight]).write("!").marked(), "Ho!‸t");
}

#[test]
fn an_input_method_types_only_what_it_commits() {
    let mut window = Window::article("<para>ab</para>");
    let preedit = ImeEvent::Preedit { text: "にほ".into(), active_range_chars: None };
    window.place_caret("a‸b").send([egui::Event::Ime(preedit)]).keys(&[ArrowLeft, Enter]);
    assert_eq!(window.marked(), "a‸b");
    let cursor = window.0.output().platform_output.ime.as_ref().map(|ime| ime.cursor_rect);
    assert_eq!(cursor, Some(window.caret()));
    assert_eq!(
        window.send([egui::Event::Ime(ImeEvent::Commit("日本".into()))]).marked(),
        "a日本‸b"
    );
}

#[test]
fn the_carets_line_stays_still_while_the_contents_above_it_grow() {
    let mut window = Window::article(&sections(3));
    let before = window.place_caret("Text 0.1‸.").caret();
    let title = window.position("Part 2‸");
    let selection = window.editor().selection;
    window.editor().selection = Some(Selection::caret(title));
    window.editor().run(&Command::Type(" with a long tail".repeat(8)));
    window.editor().selection = selection;
    let height = window.editor().page.preview.page_size().y;
    assert_eq!(window.send([]).caret(), before);
    assert!(window.editor().page.preview.page_size().y > height);
}

#[test]
fn the_carets_line_keeps_its_place_through_a_zoom() {
    let mut window = Window::article(&sections(20));
    let before = window.place_caret("Text 10.3‸.").keys(&[ArrowDown; 6]).caret().top();
    window.editor().zoom = 2.5;
    assert!((window.send([]).caret().top() - before).abs() < 12.0);
}

#[test]
fn typing_brings_the_caret_back_into_view() {
    let mut window = Window::article(&sections(20));
    window.place_caret("Text 10.3‸.").editor().page.preview.scroll_to(Pos2::ZERO);
    assert!(window.send([]).editor().page.caret.rect.is_none());
    assert!((0.0..500.0).contains(&window.write("x").caret().center().y));
}
