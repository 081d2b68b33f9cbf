//! Links, chunks, and what the page tells the window and screen readers.

use egui::Role;
use egui_kittest::kittest::Queryable;

use super::*;

#[test]
fn links_are_followed_with_the_command_key() {
    let link = "<para><ulink url='https://example.invalid/a'>outside</ulink></para>";
    let mut window = Window::article(&format!("{link}{}", sections(8)));
    let at = window.place_caret("‸outside").shown("outside");
    let url = Url::parse("https://example.invalid/a").unwrap();
    assert_eq!(window.click(at, 1, CTRL).editor().others, [Event::Link(url)]);

    let at = window.press(Key::Home, CTRL).shown("Part 5");
    assert!(window.click(at, 1, CTRL).marked().contains("|‸Part 5|"));
    assert!(window.caret().top() < 100.0 && window.point("‸Text 5.0").y < 200.0);
}

#[test]
fn the_chunk_that_holds_the_caret_is_shown() {
    let chapter = |name| format!("<chapter><title>{name}</title><para>In {name}</para></chapter>");
    let book = format!("<book><title>Top</title>{}{}</book>", chapter("One"), chapter("Two"));
    let mut window = Window::open(&book, &[("split", "1")]);
    let first = window.place_caret("In ‸One").editor().page.shown();
    window.place_caret("In ‸Two").write("x").shown("In xTwo");
    assert_ne!(window.editor().page.shown(), first);
}

#[test]
fn a_click_names_the_source_of_what_was_clicked() {
    let mut window = Window::article("<para>some <literal>code</literal></para>");
    let at = window.shown("code");
    let text = window.position("‸code").node();
    let editor = window.click(at, 1, Modifiers::NONE).editor();
    let literal = editor.document.tree().parent(text);
    assert!(matches!(editor.others[..], [Event::Clicked { source, .. }] if source == literal));
    assert!(editor.page.visible_text().contains(&text));
}

#[test]
fn screen_readers_get_the_text_and_the_caret() {
    use egui_kittest::kittest::NodeT;
    let mut window = Window::article("<para>one <emphasis>two</emphasis></para>");
    window.place_caret("t‸wo");
    let page = window.0.get_by_role_and_label(Role::MultilineTextInput, "Page").accesskit_node();
    assert_eq!(page.document_range().text(), "Top\none two\n");
    assert_eq!(page.text_selection_focus().map(|caret| caret.to_global_usv_index()), Some(9));
}

#[test]
fn a_page_that_replaces_another_keeps_its_place() {
    let mut old = Window::article(&sections(20));
    let mut new = Window::article(&sections(20));
    let at = old.place_caret("‸Text 12.4").point("‸Text 12.4");
    new.editor().page.continue_from(&old.editor().page);
    assert_eq!(new.send([]).point("‸Text 12.4"), at);
}
