//! `recto validate`.

use crate::sandbox::Sandbox;

const MAIN: &str = "<article xmlns='http://docbook.org/ns/docbook' version='5.0'>\n\
    <title>T</title><include xmlns='http://www.w3.org/2001/XInclude' href='é f/part.xml'/></article>";

fn validate(part: &str) -> (i32, String) {
    let part = format!("<para xmlns='http://docbook.org/ns/docbook'>\r\n{part}</para>");
    let ran = Sandbox::new(&[("a.XML", MAIN), ("é f/part.xml", &part)]).run("validate a.XML");
    (ran.status, ran.stdout)
}

#[test]
fn a_valid_document_gets_no_word() {
    assert_eq!(validate("fine"), (0, String::new()));
}

#[test]
fn each_problem_is_a_line_that_starts_with_its_place() {
    let (status, listing) = validate("é <xref linkend='none'/><emphasys/>");
    let lines: Vec<&str> = listing.lines().collect();
    assert_eq!((status, lines.len()), (1, 2), "{listing}");
    assert_eq!(lines[0], "é f/part.xml:2:9: linkend refers to the missing ID \"none\"");
    assert!(lines[1].starts_with("é f/part.xml:2:25: ") && lines[1].ends_with("<emphasis>?"));
}

#[test]
fn a_warning_says_what_it_is_and_leaves_the_document_valid() {
    let link = "<link xmlns:x='http://www.w3.org/1999/xlink' x:href='#none'/>";
    let warning = "é f/part.xml:2:46: warning: x:href refers to the missing ID \"none\"";
    assert_eq!(validate(link), (0, warning.into()));
}

#[test]
fn a_topic_that_its_assembly_lists_and_never_uses_is_checked_alone() {
    let topic = |content: &str| {
        format!("<topic xmlns='http://docbook.org/ns/docbook'><title/>{content}</topic>")
    };
    let assembly = "<assembly xmlns='http://docbook.org/ns/docbook'><resources>\
        <resource xml:id='a' href='used.xml'/><resource xml:id='b' href='spare.xml'/></resources>\
        <structure renderas='book'><module resourceref='a'/></structure></assembly>";
    let used = topic("<para/>");
    let spare = topic("<para rol=''/>");
    let sandbox = Sandbox::new(&[("a.xml", assembly), ("used.xml", &used), ("spare.xml", &spare)]);
    let ran = sandbox.run("validate spare.xml");
    assert_eq!(ran.status, 1);
    assert!(ran.stdout.ends_with("did you mean role?"), "{}", ran.stdout);
}

#[test]
fn bad_xml_is_a_problem_and_a_missing_file_is_a_failure() {
    let (status, listing) = validate("R & D");
    let start = "é f/part.xml:2:3: not well-formed: a bare";
    assert!(status == 1 && listing.starts_with(start), "{listing}");
    Sandbox::new(&[]).run("validate none.xml").assert_failed(6, "none.xml");
}

#[test]
fn what_is_not_well_formed_is_called_so_even_if_it_can_be_published() {
    let lax = "<!DOCTYPE para [<!ENTITY rate '100%'>]><para>&rate;</para>";
    let sandbox = Sandbox::new(&[("lax.xml", lax), ("broken.xml", "<para></par>")]);
    for (file, place) in [("lax.xml", "1:17"), ("broken.xml", "1:7")] {
        let ran = sandbox.run(&format!("validate {file}"));
        assert_eq!(ran.status, 1);
        assert!(ran.stdout.starts_with(&format!("{file}:{place}: not well-formed: ")));
    }
    assert!(sandbox.run("publish lax.xml -o site").succeeded().stderr.contains("not well-formed"));
    assert!(sandbox.read("site/index.html").contains("100%"));
}

#[test]
fn a_dtd_is_held_to_being_valid_itself() {
    let text = "<!DOCTYPE a [<!ELEMENT a EMPTY><!ELEMENT a ANY>]><a/>";
    let ran = Sandbox::new(&[("a.xml", text)]).run("validate a.xml");
    assert_eq!((ran.status, &*ran.stdout), (1, "a.xml:1:32: <a> is declared twice"));
}
