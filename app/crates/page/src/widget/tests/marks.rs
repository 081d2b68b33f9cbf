//! The marks that show the source's markup.

use egui::Key::{ArrowLeft, ArrowRight, Backspace, End, Enter};

use super::*;
use crate::marks::MarkKind;
use crate::text::GlyphKind;

const NONE: Modifiers = Modifiers::NONE;

impl Window {
    fn with_marks(mut self) -> Self {
        self.editor().shows_markup = true;
        self.send([]);
        self
    }

    /// Each glyph on screen with its middle in the window. A mark is `<name|`, `>` or `[name]`.
    fn glyphs(&self) -> Vec<(String, Pos2)> {
        let Editor { page, document, .. } = self.0.state();
        let text_map = page.paragraphs.text_map(&page.preview, document.tree());
        let mut glyphs = Vec::new();
        for ((index, _), row) in text_map.visible_rows() {
            for glyph in &row.glyphs {
                let text = match glyph.kind {
                    GlyphKind::Mark { mark, .. } => match (mark.kind, mark.label(document)) {
                        (MarkKind::Whole, label) => format!("[{label}]"),
                        (_, label) if label.is_empty() => ">".into(),
                        (_, label) => format!("<{label}|"),
                    },
                    _ => text_map.paragraph(index).text[glyph.shown.clone()].into(),
                };
                glyphs.push((text, page.to_screen(Rect::from_x_y_ranges(glyph.x, row.y)).center()));
            }
        }
        glyphs
    }

    fn page_with_marks(&self) -> String {
        let all: String = self.glyphs().into_iter().map(|(text, _)| text).collect();
        all.replace(['\u{200b}', '\u{2060}'], "")
    }

    fn click_mark(&mut self, mark: &str, times: usize) -> &mut Self {
        let (_, at) = self.glyphs().into_iter().find(|(text, _)| text == mark).unwrap();
        self.click(at, times, NONE)
    }
}

/// Under a stylesheet that makes no element but for paragraphs, and drops what is for Windows.
fn bare(doctype: &str, content: &str) -> Window {
    let dropped = "<xsl:template match=\"title|indexterm|*[@os='win']\"/>";
    let xml = format!("{doctype}<article><title/>{content}</article>");
    Window::styled(dropped, &xml).with_marks()
}

#[test]
fn all_markup_is_shown_where_it_is_written_whatever_the_stylesheet_makes_of_it() {
    let window = bare(
        "<!DOCTYPE article [<!ENTITY v '2.0'><!ENTITY p '<productname>R&v;</productname>'>]>",
        "<para os='linux'>\n a<indexterm><primary>b</primary><secondary>c</secondary></indexterm> \
         <literal>d</literal><anchor id='e'/> v&v;. &p;\n</para>\n\
         <!-- f --><para os='win'>g</para><?h i?>\n<note><para>j</para></note>",
    );
    assert_eq!(
        window.page_with_marks().replace("] ", "]").replace(" [", "["),
        "<article|[title]<para os=linux|a[index: b, c]<literal|d>[#e]v<&v;|2.0>. \
         <&p;|<productname|R2.0>>>[<!-- f][para os=win][<?h]<note|<para|j>>>"
    );
}

#[test]
fn marks_leave_the_result_alone_and_the_page_as_it_was() {
    let mut window = Window::article(&sections(1));
    let result =
        |window: &mut Window| window.editor().page.preview.shown().tree.string_value(NodeId::ROOT);
    let before = (result(&mut window), window.glyphs());
    let mut window = window.with_marks();
    assert!(window.page_with_marks().contains("<section|<title|Part 0><para|Text 0.0.>"));
    assert_eq!(window.page_with_marks().matches("<section|").count(), 1);
    assert!(window.labels().contains(&"section".to_owned()));
    assert_eq!(result(&mut window), before.0);
    window.editor().shows_markup = false;
    assert_eq!(window.send([]).glyphs(), before.1);
}

#[test]
fn marks_follow_typing_and_edits_that_change_no_output() {
    for delay in [0, 3] {
        let mut window = bare("", "<para>one <literal>two</literal></para>");
        window.editor().delay = delay;
        window.place_caret("two‸").write("s").keys(&[ArrowRight]).write(" é").keys(&[Enter]);
        assert!(
            window.page_with_marks().ends_with("<literal|twos> é><para|>>"),
            "{}",
            window.page_with_marks()
        );
        window.write("x").editor().run(&Command::InsertComment("why".into()));
        assert!(
            window.send([]).page_with_marks().ends_with("<para|x[<!-- why]>>"),
            "{}",
            window.page_with_marks()
        );
    }
}

#[test]
fn the_caret_passes_a_mark_in_one_step() {
    let mut window = bare("", "<para>a<anchor id='x'/><literal>b</literal></para>");
    let mut left = window.place_caret("a‸").caret().left();
    for _ in 0..4 {
        let next = window.keys(&[ArrowRight]).caret().left();
        assert!(next > std::mem::replace(&mut left, next) + 3.0);
    }
    assert_eq!(window.keys(&[End]).caret().left(), left);
    window.write("Y").keys(&[ArrowLeft; 4]).write("X");
    assert!(window.editor().document.text().contains("<anchor id='x'/>X<literal>b</literal>Y"));
}

#[test]
fn a_mark_is_selected_edited_and_deleted() {
    let mut window = bare(
        "<!DOCTYPE article [<!ENTITY v '2.0'>]>",
        "<para>a<indexterm><primary>b</primary></indexterm>c<!--d-->e&v;f<literal>g</literal>h</para>",
    );
    window.click_mark("[index: b]", 2).click_mark("<&v;|", 2);
    let edits = &window.editor().others;
    assert!(
        matches!(&edits[..], [Event::EditNode(_), Event::EditEntity(name)] if name == "v"),
        "{edits:?}"
    );
    for mark in ["[index: b]", "[<!-- d]", "<&v;|", "<literal|"] {
        window.click_mark(mark, 1).keys(&[Backspace]);
    }
    assert!(window.editor().document.text().ends_with("<para>acefh</para></article>"));
}

#[test]
fn backspace_removes_tags_but_selects_a_node_first() {
    let mut window = bare("", "<para>a<anchor id='x'/>b<literal>c</literal>d</para>");
    let body =
        |window: &mut Window| window.editor().document.text().replace("<article><title/>", "");
    window.place_caret("‸d").keys(&[Backspace]);
    assert!(body(&mut window).starts_with("<para>a<anchor id='x'/>bcd<"));
    window.place_caret("‸bcd").keys(&[Backspace]);
    assert!(body(&mut window).contains("anchor"));
    assert!(body(window.keys(&[Backspace])).starts_with("<para>abcd<"));
}

#[test]
fn a_long_listing_and_a_long_document_have_marks_wherever_they_are_scrolled_to() {
    let code: String = (0..300).map(|line| format!("\tcode {line}\n")).collect();
    let content = format!("<screen>\n{code}<!--c-->last</screen>{}", sections(30));
    let mut window = Window::article(&content).with_marks();
    assert!(window.place_caret("code 1‸").page_with_marks().contains("<screen| "));
    assert!(
        window
            .place_caret("code 29‸9")
            .write("x")
            .page_with_marks()
            .contains("code 29x9[<!-- c]\nlast>")
    );
    assert!(
        window
            .place_caret("Text 20.5‸.")
            .write("x")
            .page_with_marks()
            .contains("<para|Text 20.5x.>")
    );
    assert!(window.editor().page.preview.text_boxes().len() < 100);
}

#[test]
fn deleted_text_stands_in_the_page_until_its_marks_are_cleared() {
    let mut window = Window::styled("", "<article><para>one three</para></article>");
    let laid_out = |window: &mut Window| {
        window.send([]);
        let Editor { page, document, .. } = window.0.state();
        page.paragraphs.text_map(&page.preview, document.tree()).paragraph(0).text.to_string()
    };
    let editor = window.editor();
    let text = editor.document.tree().last_descendant_or_self(NodeId::ROOT);
    editor.changes.mark_deletion(text, 4, "two ".into());
    assert_eq!(laid_out(&mut window), "one two three");
    // It takes no caret, and brings no tags with it.
    assert_eq!(window.page_with_marks(), "one >three");
    window.editor().changes.clear();
    assert_eq!(laid_out(&mut window), "one three");
}
