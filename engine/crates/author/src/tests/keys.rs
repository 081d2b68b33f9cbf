use super::Command::{
    Backspace, BackspaceWord, Delete, DeleteSelection, Enter, ShiftTab, SoftEnter, Tab,
};
use super::*;

#[test]
fn typing() {
    check_body("<para>a‸c</para>", typed("<&"), "<para>a&lt;&amp;‸c</para>");
    check_body("<para>‸</para>", typed("a\u{0}"), "<para>a‸</para>");
    check_body("<para>«a»</para>", typed("b"), "<para>b‸</para>");
    check_body(
        "<para><emphasis>«a</emphasis>b»c</para>",
        typed("x"),
        "<para><emphasis>x‸</emphasis>c</para>",
    );
    check_body("<para>a«b</para><para>c»d</para>", typed("x"), "<para>ax‸d</para>");
    check_body("<para>a</para>‸", typed("b"), "<para>a</para><para>b‸</para>");
    check_body("<para>‸\n  \n</para>", typed("a"), "<para>\n  a‸\n</para>");
    check("<para><![CDATA[a‸]]></para>", typed("<"), "<para><![CDATA[a<‸]]></para>");
}

#[test]
fn undo_takes_a_word_at_a_time_and_restores_the_selection() {
    let mut desk = Desk::new("<para>«old»</para>");
    desk.keys("one two").run(Backspace).run(Backspace);
    for expected in ["<para>one two‸</para>", "<para>one ‸</para>", "<para>«old»</para>"] {
        desk.selection = desk.author.undo(&mut desk.document).unwrap();
        assert_eq!(desk.marked(), expected);
    }
    assert_eq!(desk.author.undo(&mut desk.document), None);
}

#[test]
fn enter_splits_a_paragraph() {
    check_body(
        "<para id='p' role='r'>ab‸c</para>",
        Enter,
        "<para id='p' role='r'>ab</para><para role=\"r\">‸c</para>",
    );
    check_body("<para id='p'>‸a</para>", Enter, "<para></para><para id='p'>‸a</para>");
    check_body(
        "<para><emphasis>a‸b</emphasis></para>",
        Enter,
        "<para><emphasis>a</emphasis></para><para>‸<emphasis>b</emphasis></para>",
    );
    check_body(
        "<para><emphasis>a‸</emphasis></para>",
        Enter,
        "<para><emphasis>a</emphasis></para><para>‸</para>",
    );
    check_body(
        "<para>a‸&#233;<!--c--></para>",
        Enter,
        "<para>a</para><para>‸&#233;<!--c--></para>",
    );
}

#[test]
fn new_blocks_follow_the_layout() {
    check_body("\n\n\t<para>a‸</para>\n", Enter, "\n\n\t<para>a</para>\n\n\t<para>‸</para>\n");
    check_body(
        "\r\n  <para>a‸b</para>\r\n",
        Enter,
        "\r\n  <para>a</para>\r\n  <para>‸b</para>\r\n",
    );
    let one = "\n <para>\n  a‸\n  b\n </para>\n";
    let two = "\n <para>\n  a\n </para>\n <para>\n  ‸b\n </para>\n";
    check_body(one, Enter, two);
    check_body(two, Backspace, "\n <para>\n  a‸b\n </para>\n");
    let before =
        "\n<itemizedlist>\n  <listitem>\n    <para>a‸</para>\n  </listitem>\n</itemizedlist>";
    let after = before.replace('‸', "</para>\n  </listitem>\n  <listitem>\n    <para>‸");
    check_body(before, Enter, &after);
}

#[test]
fn enter_elsewhere() {
    let book = |title, chapter| {
        format!(
            "<book><title>{title}</title><chapter><title>{chapter}</title><para/></chapter></book>"
        )
    };
    check(&book("a‸", "b"), Enter, &book("a", "‸b"));
    check("<book>‸</book>", typed("a"), "<book>\n  <title>a‸</title>\n</book>");
    check(
        "<section><title>T‸</title><para>a</para></section>",
        Enter,
        "<section><title>T</title><para>‸</para><para>a</para></section>",
    );
    check(
        "<section><title>T‸</title><para/></section>",
        Enter,
        "<section><title>T</title><para>‸</para></section>",
    );
    check_body("<screen>a‸</screen>", Enter, "<screen>a\n‸</screen>");
    check_body("<screen>a\n\n‸</screen>", Enter, "<screen>a</screen><para>‸</para>");
    check_body("<screen>a‸b</screen>", SoftEnter, "<screen>ab</screen><para>‸</para>");
    check_body(
        "<note><para>a</para><para>‸</para></note>",
        Enter,
        "<note><para>a</para></note><para>‸</para>",
    );
    check("<entry>a‸b</entry>", Enter, "<entry><para>a</para><para>‸b</para></entry>");
}

#[test]
fn keys_in_lists() {
    check_body(&list("a‸b"), Enter, &list("a|‸b"));
    check_body(&list("‸a"), Enter, &list("|‸a"));
    check_body(&list("a‸b"), SoftEnter, &list("<para>a</para><para>‸b</para>"));
    check_body(&list("a|‸|b"), Enter, &format!("{}<para>‸</para>{}", list("a"), list("b")));
    check_body(&list("a|‸b"), Backspace, &list("a‸b"));
    check_body(&list("a‸|<para>b</para><screen/>"), Delete, &list("<para>a‸b</para><screen/>"));
    check_body(&list("‸a|b"), Backspace, &format!("<para>‸a</para>{}", list("b")));
    check_body(&format!("{}<para>‸b</para>", list("a")), Backspace, &list("a‸b"));
    let nested =
        format!("<itemizedlist><listitem><para>a</para>{}</listitem></itemizedlist>", list("b‸"));
    check_body(&list("a|b‸"), Tab, &nested);
    check_body(&nested, ShiftTab, &list("a|b‸"));
    check_body(
        &format!("<para>x{}y</para>", list("‸a")),
        ShiftTab,
        "<para>x</para><para>‸a</para><para>y</para>",
    );
    check_refused(&list("‸a"), Tab, "the first item of a list cannot be indented");
}

#[test]
fn backspace_and_delete_take_what_one_sees() {
    check_body("<para>ae\u{301}‸</para>", Backspace, "<para>a‸</para>");
    check_body("<para>a‸\n   b</para>", Delete, "<para>a‸b</para>");
    check_body("<para>one two ‸</para>", BackspaceWord, "<para>one ‸</para>");
    check_body("<para>a<emphasis>b</emphasis>‸</para>", Backspace, "<para>a‸</para>");
    check_body("<para>ab<!--c-->‸</para>", Backspace, "<para>a‸<!--c--></para>");
    check_body("<para id='p'>‸<xref linkend='p'/>a</para>", Delete, "<para id='p'>‸a</para>");
    check_body("<screen>a\n  ‸</screen>", Backspace, "<screen>a\n ‸</screen>");
    let doctype = "<!DOCTYPE para [<!ENTITY p 'Recto'>]>";
    check(&format!("{doctype}<para>a&p;‸</para>"), Backspace, &format!("{doctype}<para>a‸</para>"));
}

#[test]
fn joining_keeps_references_whole() {
    check_body("<para>a</para><para id=\"b\">‸b</para>", Backspace, "<para id=\"b\">a‸b</para>");
    check_body(
        "<para id='a'>a‸</para><para id='b'><xref linkend='b'/></para>",
        Delete,
        "<para id='a'>a‸<xref linkend='a'/></para>",
    );
    check_body("<screen>a</screen><para>‸b</para>", Backspace, "<screen>a‸</screen><para>b</para>");
    check_body(
        "<para>a</para><section><title>‸</title><para>b</para></section>",
        Backspace,
        "<para>a‸</para><para>b</para>",
    );
}

#[test]
fn deleting_across_elements_leaves_sound_structure() {
    let section = |title: &str, text: &str| {
        format!("<section><title>{title}</title><para>{text}</para></section>")
    };
    check_body(
        &(section("S", "a«b") + &section("T", "c»d")),
        DeleteSelection,
        &section("S", "a‸d"),
    );
    check_body(
        &(section("S", "a«b") + &section("T»U", "c")),
        DeleteSelection,
        &(section("S", "a‸") + &section("U", "c")),
    );
    check_body(
        &format!("<para>a«b</para>{}", list("c|d»e|f")),
        Delete,
        &format!("<para>a‸e</para>{}", list("f")),
    );
    check_body("«<para>a</para>»", Delete, "<para>‸</para>");
    check(
        "<row><entry>a«b</entry><entry>c</entry><entry>d»e</entry></row>",
        Delete,
        "<row><entry>a‸</entry><entry></entry><entry>e</entry></row>",
    );
}

#[test]
fn a_section_whose_content_fits_nowhere_else_outlives_its_title() {
    check(
        "<book><title>A«B</title><chapter><title>C</title><para>d»e</para></chapter></book>",
        Backspace,
        "<book><title>A‸</title><chapter><title></title><para>e</para></chapter></book>",
    );
}

#[test]
fn an_invalid_document_can_be_edited() {
    check(
        "<section><para no='1'>a‸<odd/>b</para></section>",
        Enter,
        "<section><para no='1'>a</para><para no=\"1\">‸<odd/>b</para></section>",
    );
    check("<listitem>a‸</listitem>", typed("b"), "<listitem>ab‸</listitem>");
    check("<poem><line>a‸b</line></poem>", Enter, "<poem><line>a</line><line>‸b</line></poem>");
    check("<poem><line>a</line><line>‸b</line></poem>", Backspace, "<poem><line>a‸b</line></poem>");
}

#[test]
fn included_text_is_edited_in_its_own_file() {
    let main = "<!DOCTYPE article [<!ENTITY s SYSTEM 's.xml'>]>\n<article>\n  <title/>\n  &s;\n</article>\n";
    let mut desk = Desk::with_files(
        main,
        &[("s.xml", "<section>\n  <title/>\n  <para>a‸b</para>\n</section>\n")],
    );
    desk.run(Enter).keys("x");
    assert_eq!(
        desk.saved("s.xml"),
        "<section>\n  <title/>\n  <para>a</para>\n  <para>xb</para>\n</section>\n"
    );
    assert_eq!(desk.saved("main.xml"), main);
}
