//! The caret at the edges of inline elements, and the hints for a writer.

use egui::Key::{ArrowLeft, ArrowRight, End, Home};

use super::*;

/// Types an X after some keys.
fn typed(content: &str, start: &str, keys: &[Key]) -> String {
    let mut window = Window::article(content);
    window.place_caret(start).keys(keys).write("X").body()
}

#[test]
fn an_arrow_steps_out_of_an_element_at_either_end_of_its_paragraph() {
    for padding in ["", "\n  "] {
        let content = format!(
            "<para>{padding}<command>ls</command> reads <filename>fstab</filename>{padding}</para>\
             <para>next</para>"
        );
        for (keys, wanted) in [
            (&[End][..], "fstabX</filename>"),
            (&[End, ArrowRight], "</filename>X"),
            (&[End, ArrowRight, End], "</filename>X"),
            (&[End, ArrowRight, ArrowLeft], "fstabX</filename>"),
            (&[End, ArrowRight, ArrowRight], "Xnext"),
            (&[End, ArrowRight, ArrowRight, ArrowLeft], "</filename>X"),
            (&[Home], "<command>Xls"),
            (&[Home, ArrowLeft], "X<command>"),
        ] {
            let body = typed(&content, "re‸ads", keys);
            assert!(body.contains(wanted), "{keys:?}: {body}");
        }
    }
}

#[test]
fn each_edge_is_one_step_in_both_directions() {
    let content =
        "<para>a<emphasis><literal>b</literal></emphasis><link linkend='x'>c</link></para>";
    let places = [
        "Xa<emphasis>",
        "aX<emphasis>",
        "<emphasis>X<literal>",
        "<literal>Xb",
        "bX</literal>",
        "</literal>X</emphasis>",
        "</emphasis>X<link",
        ">Xc",
        "cX</link>",
        "</link>X",
    ];
    for (steps, wanted) in places.into_iter().enumerate() {
        let there = vec![ArrowRight; steps];
        let and_back =
            [vec![ArrowRight; places.len() - 1], vec![ArrowLeft; places.len() - 1 - steps]];
        for keys in [there, and_back.concat()] {
            let body = typed(content, "‸a", &keys);
            assert!(body.contains(wanted), "{keys:?}: {body}");
        }
    }
}

#[test]
fn the_outside_is_beyond_what_the_stylesheet_wrote_for_the_element() {
    let quote = "<xsl:template match='quote'><span>“<xsl:apply-templates/>”</span></xsl:template>";
    let mut window = Window::styled(quote, "<para>say <quote>hi</quote></para>");
    let inside = window.place_caret("hi‸").caret().left();
    assert!(window.keys(&[ArrowRight]).caret().left() > inside + 2.0);
    assert!(window.write("!").editor().document.text().contains("</quote>!"));
}

#[test]
fn a_space_typed_at_the_end_of_an_element_is_no_trap() {
    let mut window = Window::article("<para>a <literal>b</literal></para><para>next</para>");
    window.place_caret("b‸").write(" ").keys(&[ArrowRight]).write("X");
    assert!(window.body().contains("b </literal>X"), "{}", window.body());
}

#[test]
fn only_an_element_that_the_caret_is_in_is_framed() {
    let mut window = Window::article("<para>Edit <filename>fstab</filename></para>");
    let frames = |window: &Window| {
        let shapes = window.0.output().shapes.iter().map(|clipped| &clipped.shape);
        shapes.filter(|it| matches!(it, egui::Shape::Rect(it) if it.stroke.color.b() / 4 > it.stroke.color.r())).count()
    };
    assert_eq!(frames(window.place_caret("fstab‸")), 1);
    assert_eq!(frames(window.keys(&[ArrowRight])), 0);
}

#[test]
fn empty_titles_terms_and_paragraphs_say_what_they_are_for() {
    let mut window = Window::article(
        "<section><title/><variablelist><varlistentry><term/><listitem><para/></listitem>\
         </varlistentry></variablelist></section>",
    );
    assert_eq!(window.send([]).labels(), ["Title", "Term", "Paragraph"]);
    assert_eq!(
        window.place_caret("Top‸").keys(&[ArrowRight]).write("A").labels(),
        ["Term", "Paragraph"]
    );
}

#[test]
fn a_term_with_only_empty_markup_says_what_it_is_for() {
    let sheet = "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>\
        <xsl:template match='/'><html><body><dl><xsl:apply-templates/></dl></body></html></xsl:template>\
        <xsl:template match='varlistentry'><dt><xsl:apply-templates/></dt></xsl:template>\
        <xsl:template match='term|option'><span><xsl:apply-templates/></span></xsl:template>\
        </xsl:stylesheet>";
    let list = "<variablelist><varlistentry><term><option/></term></varlistentry></variablelist>";
    let mut options = Options::default();
    options.mode = Mode::Live;
    let mut window = Window::with_files("file:///s.xsl", list, &[("s.xsl", sheet)], options);
    assert_eq!(window.send([]).labels(), ["Term"]);
}
