use super::Command::{
    Condition, CrossReference, Footnote, IndexTerm, InsertComment, InsertEntity, Link, SetId,
    SpellOutEntity, Toggle, Wrap,
};
use super::Inline::{Code, Emphasis, Strong};
use super::*;

#[test]
fn styles_go_on_and_off() {
    check_body(
        "<para>a« b »c</para>",
        Toggle(Emphasis),
        "<para>a <emphasis>«b»</emphasis> c</para>",
    );
    check_body("<para>a wo‸rd</para>", Toggle(Code), "<para>a <literal>wo‸rd</literal></para>");
    check_body(
        "<para><emphasis role='bold'>«a»</emphasis></para>",
        Toggle(Strong),
        "<para>«a»</para>",
    );
    check_body(
        "<para><emphasis>a «b» c</emphasis></para>",
        Toggle(Emphasis),
        "<para><emphasis>a</emphasis> «b» <emphasis>c</emphasis></para>",
    );
    check_body(
        "<para>«a <emphasis>b»</emphasis></para>",
        Toggle(Emphasis),
        "<para><emphasis>«a b»</emphasis></para>",
    );
    check_body(
        "<para>a«b</para><para>c»</para>",
        Toggle(Code),
        "<para>a<literal>«b</literal></para><para><literal>c»</literal></para>",
    );
    // Emphasis may stand in a literal only since DocBook 5.1.
    for (declaration, styled) in [
        ("", "<emphasis><literal>«a»</literal></emphasis>"),
        (&FIVE.replace("5.2", "5.0"), "<emphasis><literal>«a»</literal></emphasis>"),
        (FIVE, "<literal><emphasis>«a»</emphasis></literal>"),
    ] {
        let para = |content: &str| format!("<para{declaration}>{content}</para>");
        check(&para("<literal>«a»</literal>"), Toggle(Emphasis), &para(styled));
    }
}

#[test]
fn a_style_at_a_caret_is_for_what_is_typed_next() {
    fn act(desk: &mut Desk) -> &mut Desk {
        desk.keys("a ").run(Toggle(Emphasis));
        assert!(desk.author.is_active(desk.tree(), desk.selection, Emphasis));
        assert_eq!(desk.document.text(), "<para>a </para>");
        desk.keys("b c").run(Toggle(Emphasis)).keys(" d")
    }
    check_with("<para>‸</para>", act, "<para>a <emphasis>b c</emphasis> d‸</para>");
}

#[test]
fn links_suit_the_version() {
    check(
        "<para>«a»</para>",
        Link("x:y&z".into()),
        "<para><ulink url=\"x:y&amp;z\">«a»</ulink></para>",
    );
    check(
        "<para><ulink url='x'>a‸</ulink></para>",
        Link("y".into()),
        "<para><ulink url='y'>a‸</ulink></para>",
    );
    let link = "<link xmlns:xlink=\"http://www.w3.org/1999/xlink\" xlink:href=\"u\">«a»</link>";
    check(
        &format!("<para{FIVE}>«a»</para>"),
        Link("u".into()),
        &format!("<para{FIVE}>{link}</para>"),
    );
    let prefixed =
        |inner: &str| format!("<d:para xmlns:d='http://docbook.org/ns/docbook'>{inner}</d:para>");
    check(&prefixed("«a»"), Toggle(Code), &prefixed("<d:literal>«a»</d:literal>"));
}

#[test]
fn wrapping_offers_what_fits() {
    check_body(
        "<para>«a»</para>",
        Wrap("filename".into()),
        "<para><filename>«a»</filename></para>",
    );
    let desk = Desk::new("<para>«a<footnote><para/></footnote>»</para>");
    let names = desk.author.wrappers(desk.tree(), desk.selection);
    assert!(names.contains(&"phrase".into()) && !names.contains(&"filename".into()));
}

#[test]
fn references_get_ids_and_follow_them() {
    for (declaration, id) in [("", "id"), (FIVE, "xml:id")] {
        let section = |name: &str, text: &str| {
            format!(
                "<section{declaration}{name}><title>Crème brûlée</title><para>{text}</para></section>"
            )
        };

        check_on(
            &section("", "‸"),
            "section",
            CrossReference,
            &section(&format!(" {id}=\"creme-brulee\""), "<xref linkend=\"creme-brulee\"/>‸"),
        );
        let named = |name: &str| {
            section(&format!(" {id}='{name}'"), &format!("<link linkend=\"{name}\">«a»</link>"))
        };
        check_on(&section(&format!(" {id}='s'"), "«a»"), "section", CrossReference, &named("s"));
        check_on(&named("s"), "section", |section| SetId(section, "t".into()), &named("t"));
    }
    let mut desk = Desk::new("<para id='a'><phrase/></para>");
    let error = desk.try_run(&SetId(desk.element("phrase"), "a".into())).unwrap_err();
    assert_eq!(error.message(), "another <para> has the ID \"a\"");
}

#[test]
fn things_among_text() {
    check_body("<para>a‸b</para>", Footnote, "<para>a<footnote><para>‸</para></footnote>b</para>");
    let term = IndexTerm { primary: String::new(), secondary: String::new() };
    check_body(
        "<para>«a»</para>",
        term,
        "<para>a<indexterm><primary>a</primary></indexterm>‸</para>",
    );
    check_body("<para>‸</para>", InsertComment("a--b".into()), "<para><!-- a- -b -->‸</para>");
    let entity = |text: &str| format!("<!DOCTYPE para [<!ENTITY p 'Recto'>]><para>{text}</para>");
    check(&entity("‸!"), InsertEntity("p".into()), &entity("&p;‸!"));
    check(&entity("&p;‸!"), SpellOutEntity, &entity("Recto‸!"));
}

#[test]
fn conditions() {
    let os = |value: Option<&str>| Condition { name: "os".into(), value: value.map(Into::into) };
    check_body("<para>a‸b</para>", os(Some("mac")), "<para os=\"mac\">a‸b</para>");
    check_body(
        "<para>a«b»</para>",
        os(Some("mac")),
        "<para>a<phrase os=\"mac\">«b»</phrase></para>",
    );
    check_body("<para>a<phrase os='mac'>b‸</phrase></para>", os(None), "<para>ab‸</para>");
}
