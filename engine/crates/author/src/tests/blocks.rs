use super::Command::*;
use super::*;

fn section(name: &str, title: &str, rest: &str) -> String {
    format!("<{name}><title>{title}</title><para></para>{rest}</{name}>")
}

#[test]
fn sections_are_inserted_at_the_right_level() {
    let new = section("sect1", "‸", "");
    check_body(&section("sect1", "a‸", ""), InsertSection, &(section("sect1", "a", "") + &new));
    check_body(
        &section("sect1", "a‸", ""),
        InsertSubsection,
        &section("sect1", "a", &section("sect2", "‸", "")),
    );
    let after = "\n  <para>a</para>\n  <para>b</para>\n  <section>\n    <title>‸</title>\n    <para></para>\n  </section>\n";
    check_body("\n  <para>a‸</para>\n  <para>b</para>\n", InsertSection, after);
}

#[test]
fn a_paragraph_becomes_the_heading_of_what_follows_it() {
    let before = "<para>a</para>";
    let new = "<title>b‸</title><para>c</para>";
    let text = format!("{before}<para>‸b</para><para>c</para>");
    check_body(&text, MakeHeading, &format!("{before}<section>{new}</section>"));
    let inner = section("sect2", "d", "");
    let sect1 = |body: &str| format!("<sect1><title>t</title>{body}</sect1>");
    let text = sect1(&(text + &inner));
    check_body(&text, MakeHeading, &format!("{}<sect1>{new}{inner}</sect1>", sect1(before)));
    check_body(&text, MakeSubheading, &sect1(&format!("{before}<sect2>{new}</sect2>{inner}")));
}

#[test]
fn a_mark_in_an_empty_paragraph_starts_a_list_or_a_heading_until_it_is_undone() {
    let article = |body: &str| format!("<article><para>a</para>{body}</article>");
    let empty = article("<para>‸</para>");
    check_with(&empty, |desk| desk.keys("- b"), &article(&list("b‸")));
    check_with(&empty, |desk| desk.keys("# b"), &article(&section("section", "b‸", "")));
    check_with(&empty, |desk| desk.keys("b - c"), &article("<para>b - c‸</para>"));
    let mut desk = Desk::new(&empty);
    desk.keys("1. ");
    desk.selection = desk.author.undo(&mut desk.document).unwrap();
    assert_eq!(desk.keys("b").marked(), article("<para>1. b‸</para>"));
}

#[test]
fn sections_change_level_and_place() {
    let flat = section("sect1", "a", "") + &section("sect1", "b‸", &section("sect2", "c", ""));
    let nested = section("sect1", "a", &section("sect2", "b‸", &section("sect3", "c", "")));
    check_body(&flat, DemoteSection, &nested);
    check_body(&nested, PromoteSection, &flat);
    check_body(
        &section("sect1", "a", &(section("sect2", "b‸", "") + &section("sect2", "c", ""))),
        PromoteSection,
        &flat,
    );
    let a = section("section", "a‸", "");
    let b = section("section", "b", "");
    check_body(&format!("\n{a}\n\n{b}\n"), MoveSectionDown, &format!("\n{b}\n\n{a}\n"));
    check_body(&format!("\n{b}\n\n{a}\n"), MoveSectionUp, &format!("\n{a}\n\n{b}\n"));
    let chapters = section("chapter", "b", "") + &section("chapter", "a‸", "");
    check(
        &format!("<book>{chapters}</book>"),
        DemoteSection,
        &format!("<book>{}</book>", section("chapter", "b", &a)),
    );
    check_refused(
        &format!("<article>{a}</article>"),
        PromoteSection,
        "this section is at the top level already",
    );
}

#[test]
fn lists_are_made_changed_and_undone() {
    check_body("<para>«a</para><para>b»</para>", List(ListKind::Itemized), &list("«a|b»"));
    check_body(&list("«a|b»"), List(ListKind::Itemized), "<para>«a</para><para>b»</para>");
    check_body(
        &list("a‸").replacen("list>", "list mark='x'>", 1),
        List(ListKind::Ordered),
        &list("a‸").replace("itemized", "ordered"),
    );
    let entries = "<variablelist><varlistentry><term>t</term><listitem><para>a‸</para></listitem></varlistentry></variablelist>";
    check_body(entries, List(ListKind::Itemized), &list("<para>t</para><para>a‸</para>"));
    let indented = "\n  <itemizedlist>\n    <listitem>\n      <para>\n        a‸\n      </para>\n    </listitem>\n  </itemizedlist>\n";
    check_body("\n  <para>\n    a‸\n  </para>\n", List(ListKind::Itemized), indented);
    check_body(indented, List(ListKind::Itemized), "\n  <para>\n    a‸\n  </para>\n");
}

#[test]
fn admonitions_listings_and_figures() {
    check_body("<para>a‸</para>", Admonition("tip".into()), "<tip><para>a‸</para></tip>");
    check_body(
        "<tip><para>a‸</para></tip>",
        Admonition("note".into()),
        "<note><para>a‸</para></note>",
    );
    check_body("<tip><para>a‸</para></tip>", Admonition("tip".into()), "<para>a‸</para>");
    check_body("<para>‸</para>", Listing, "<programlisting>‸</programlisting>");
    let media =
        "<mediaobject><imageobject><imagedata fileref=\"a.png\"/></imageobject></mediaobject>";
    let figure = Figure { file: "a.png".into(), title: "F".into(), description: String::new() };
    check_body(
        "<para>a‸</para>",
        figure,
        &format!("<para>a</para><figure><title>F</title>{media}</figure><para>‸</para>"),
    );
    check_body(
        &format!("<figure><title>F‸</title>{media}</figure>"),
        Enter,
        &format!("<figure><title>F</title>{media}</figure><para>‸</para>"),
    );
}

#[test]
fn a_footnote_is_left_by_the_key_that_began_it() {
    for command in [Footnote, SoftEnter] {
        check_body(
            "<para>a<footnote><para>b‸</para></footnote></para>",
            command,
            "<para>a<footnote><para>b</para></footnote>‸</para>",
        );
    }
}

#[test]
fn the_blocks_that_came_with_5_2_are_blocks() {
    let article = |body: &str| format!("<article{FIVE}><title>A</title>{body}</article>");
    let danger = article("<danger><para>a‸</para></danger>");
    check(&article("<para>a‸</para>"), Admonition("danger".into()), &danger);
    check(&danger, Admonition("note".into()), &article("<note><para>a‸</para></note>"));
    for name in ["formalgroup", "enumsynopsis", "unionsynopsis"] {
        let mut desk = Desk::new(&article("<para>a‸</para>"));
        desk.run(Insert(name.into()));
        assert_eq!(desk.tree().parent(desk.element(name)), Some(desk.element("article")), "{name}");
    }
}

#[test]
fn everything_on_offer_can_be_inserted() {
    for declaration in ["", &FIVE.replace("5.2", "5.0"), &FIVE.replace("5.2", "5.1"), FIVE] {
        let mut desk =
            Desk::new(&format!("<article{declaration}><title/><para>a‸b</para></article>"));
        desk.run(SetId(desk.element("para"), "p".into()));
        let names = desk.author.insertable(desk.tree(), desk.selection);
        let selection = desk.selection;
        assert!(names.len() > 150);
        for name in names {
            desk.selection = selection;
            match desk.try_run(&Insert(name.clone())) {
                Ok(()) => assert_eq!(desk.problems(), [""; 0], "{name}"),
                Err(error) => {
                    assert!(error.message().contains("needs an ID to refer to"), "{name}: {error}");
                    continue;
                }
            }
            desk.element(&name);
            desk.document.undo();
        }
    }
}

#[test]
fn a_chapter_gets_its_own_file() {
    for declaration in ["", FIVE] {
        let mut desk = Desk::new(&format!("<book{declaration}>\n  <title>B‸</title>\n</book>\n"));
        desk.run(IncludeChapter { file: "one.xml".into(), title: "One".into() }).keys("a");
        assert!(desk.saved("one.xml").ends_with(&format!(
            "<chapter{declaration}>\n  <title>One</title>\n  <para>a</para>\n</chapter>\n"
        )));
        assert!(desk.saved("main.xml").contains("href=\"one.xml\""));
        assert_eq!(desk.problems(), [""; 0]);
    }
}

#[test]
fn chapters_in_entities_move_by_reference_and_their_files_stay() {
    let doctype = "<!DOCTYPE book [<!ENTITY a SYSTEM 'a.xml'><!ENTITY b SYSTEM 'b.xml'>]>";
    let book = |body: &str| format!("{doctype}\n<book>\n  <title/>{body}\n</book>\n");
    let chapter = |title: &str| {
        format!("<!-- head -->\n\n{}\n<!-- tail -->\n", section("chapter", title, ""))
    };
    let new = "\n  <chapter>\n    <title></title>\n    <para></para>\n  </chapter>";
    type Choice = fn(&Desk) -> Command;
    let cases: [(Choice, _); 3] = [
        (|_| MoveSectionDown, "\n  &b;\n  &a;".to_owned()),
        (|desk| Remove(desk.element("chapter")), "\n  &b;".to_owned()),
        (|_| Insert("chapter".into()), format!("\n  &a;{new}\n  &b;")),
    ];
    for (command, expected) in cases {
        let a = chapter("A‸");
        let b = chapter("B");
        let files = [("a.xml", &*a), ("b.xml", &*b)];
        let mut desk = Desk::with_files(&book("\n  &a;\n  &b;"), &files);
        desk.run(command(&desk));
        assert_eq!(desk.saved("main.xml"), book(&expected));
        assert_eq!([desk.saved("a.xml"), desk.saved("b.xml")], [chapter("A"), chapter("B")]);
    }
}

#[test]
fn nodes_are_edited_by_name() {
    check_on(
        "<para>‸&#233;a</para>",
        "para",
        |para| SetText(para, "éb".into()),
        "<para>‸&#233;b</para>",
    );
    let replace = |para| ReplaceXml(para, "<screen>x</screen>".into());
    check_on("<note><para>‸</para></note>", "para", replace, "<note><screen>x‸</screen></note>");
    check_on(
        "<note>\n <screen>‸</screen>\n</note>",
        "screen",
        Remove,
        "<note>\n  <para>‸</para>\n</note>",
    );
    let mut desk = Desk::new("<note><para>‸</para></note>");
    assert!(desk.try_run(&ReplaceXml(desk.element("para"), "<para>".into())).is_err());
    assert!(desk.author.renames(desk.tree(), desk.element("para")).contains(&"simpara".into()));
}
