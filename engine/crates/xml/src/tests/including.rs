//! XInclude 1.1, language fix-up and transclusion, when read and when edited.

use super::{Folder, find, loader, outline};
use crate::{Document, Point};
use recto_tree::{NodeId, code};

const NAMESPACES: &str = "XI xmlns:t='http://docbook.org/ns/transclusion' \
    xmlns:l='http://www.w3.org/2001/&#88;Include/local-attributes' xmlns:n='urn:n'";

const PARTS: &[(&str, &str)] = &[
    ("code.txt", "one\r\ntwo é\nthree\n"),
    ("parts.xml", "<s xml:lang='de'><p xml:id='p' role='r'>P</p><q xml:id='q' xml:lang='fr'/></s>"),
    ("m.xml", "<m xml:id='m'><x linkend='m'/></m>"),
    ("outer.xml", "<o XI xmlns:n='urn:n'><xi:include href='parts.xml' n:k='v'/></o>"),
    ("ref.xml", "<x linkend='m'/>"),
];

fn folder(attributes: &str, content: &str) -> Folder {
    let main = format!("<a {NAMESPACES} {attributes}>{content}</a>");
    Folder::new(&[PARTS, &[("main.xml", &main)]].concat())
}

/// The outline of what `content` gives, and the warnings.
fn read(content: &str) -> (String, Vec<String>) {
    let parsed = folder("", content).read().unwrap();
    let warnings = parsed.warnings.iter().map(|warning| warning.message().to_string());
    let outline = outline(&parsed.tree);
    (outline["a[".len()..outline.len() - 1].to_string(), warnings.collect())
}

#[track_caller]
fn assert_reads(content: &str, expected: &str) {
    assert_eq!(read(content), (expected.to_string(), Vec::new()), "{content}");
}

fn listing(fragid: &str) -> String {
    format!("<xi:include href='code.txt' parse='text' fragid='{fragid}'/>")
}

#[test]
fn fragid_selects_lines_and_characters() {
    for (fragid, text) in [
        ("line=1,2", "two é\n"),
        ("line=,1", "one\n"),
        ("line=2,", "three\n"),
        ("line=2,99999999999999999999999", "three\n"),
        ("char=2,9", "e\ntwo é"),
        ("line=0,1;length=16,UTF-8;other=x", "one\n"),
    ] {
        assert_reads(&listing(fragid), &format!("{text:?}"));
    }
    for (fragid, problem) in [
        ("line=7,9", "selects nothing in"),
        ("line=2,1", "selects nothing in"),
        ("lines=1,2", "must be like"),
        ("line=,", "must be like"),
        ("line=+1,2", "must be like"),
        ("line=1,2;length=3", "another length"),
    ] {
        let (_, warnings) = read(&listing(fragid));
        assert!(
            matches!(&warnings[..], [only] if only.contains(problem)),
            "{fragid}: {warnings:?}"
        );
    }
}

#[test]
fn fragid_points_into_xml_and_parse_takes_media_types() {
    let q = "q[@xml:id=q# @xml:lang=fr]";
    assert_reads("<xi:include href='parts.xml' fragid='q'/>", q);
    assert_reads("<xi:include href='parts.xml' fragid='element(/1/2)'/>", q);
    for parse in ["application/xml", "text/xml", "application/docbook+xml"] {
        assert_reads(&format!("<xi:include href='ref.xml' parse='{parse}'/>"), "x[@linkend=m]");
    }
    let latin = "<xi:include href='code.txt' parse='Text/x-c; charset=latin1' fragid='line=1,2'/>";
    assert_reads(latin, "\"two Ã©\\n\"");
    let image =
        "<xi:include href='ref.xml' parse='image/png'><xi:fallback>f</xi:fallback></xi:include>";
    assert_reads(image, "\"f\"");
}

#[test]
fn an_include_copies_attributes_to_its_top_level_elements() {
    assert_reads(
        "<xi:include href='m.xml' set-xml-id='new' l:role='r' n:k='v' other='o' xml:id='no'/>",
        "m[@xml:id=new# @role=r @n:k=v x[@linkend=m]]",
    );
    assert_reads("<xi:include href='m.xml' set-xml-id=''/>", "m[x[@linkend=m]]");
    // The inner include's attribute is for the root of its file, not for what lies in that.
    assert_reads(
        "<xi:include href='outer.xml' fragid='p' l:role='mine'/>",
        "p[@xml:id=p# @role=mine @xml:lang=de \"P\"]",
    );
}

#[test]
fn an_included_part_keeps_the_language_that_it_inherits() {
    let include = "<xi:include href='parts.xml' xpointer='p'/><xi:include href='ref.xml'/>";
    let folder = folder("xml:lang='en'", include);
    let mut document = folder.open();
    let expected = |outer: &str, inner: &str| {
        format!("a[@xml:lang={outer} p[@xml:id=p# @role=r {inner}\"P\"] x[@linkend=m]]")
    };
    assert_eq!(outline(document.tree()), expected("en", "@xml:lang=de "));
    document.set_attribute(find(&document, "/a"), "xml:lang", Some("DE")).unwrap();
    assert_eq!(outline(document.tree()), expected("DE", ""));
    let retold = folder.text("parts.xml").replace("'de'", "'nl'");
    folder.write("parts.xml", &retold);
    document.follow_disk();
    assert_eq!(outline(document.tree()), expected("DE", "@xml:lang=nl "));
    document.splice(find(&document, "//p/text()"), 1..1, "!").unwrap();
    document.save().unwrap();
    assert_eq!(folder.text("parts.xml"), retold.replace(">P<", ">P!<"));
}

#[test]
fn misuse_of_an_include_is_reported_and_read_past() {
    for (content, problem) in [
        ("<xi:include href='parts.xml#q'/>", "href cannot have"),
        ("<xi:include href='parts.xml' xpointer='q' fragid='p'/>", "differ"),
        ("<xi:include href='code.txt' parse='text' xpointer='q'/>", "does not apply to text"),
        ("<xi:include href='m.xml' set-xml-id='a b'/>", "set-xml-id"),
        ("<xi:include href='m.xml'><xi:fallback/><xi:fallback/></xi:include>", "only one fallback"),
        ("<xi:include href='m.xml' xpointer='element(m)element(x'/>", "parenthesis"),
        ("<xi:include href='1%.xml'><xi:fallback/></xi:include>", "%25"),
        ("<xi:fallback/>", "directly in an include"),
        ("<xi:include href='m.xml' t:idfixup='suffix'/>", "needs a trans:suffix"),
        ("<xi:include href='m.xml' t:idfixup='strip'/>", "must be none"),
        ("<xi:include href='m.xml' t:linkscope='far'/>", "must be user"),
    ] {
        let parsed = folder("", content).read().unwrap();
        let [warning] = &parsed.warnings[..] else { panic!("{content}: {:?}", parsed.warnings) };
        assert!(warning.message().contains(problem), "{warning}");
        assert_eq!(warning.diagnostic().code, code::INCLUDE);
        assert!(!outline(&parsed.tree).contains("include["), "{content}");
    }
}

#[test]
fn typing_in_a_part_of_a_text_file_edits_that_file() {
    let folder =
        folder("", &format!("<b>{}</b><c>{}</c>", listing("line=1,2"), listing("line=,2")));
    let mut document = folder.open();
    let text = |document: &Document| find(document, "//b/text()");
    assert_eq!(document.location(text(&document)).map(|at| (at.line, at.column)), Some((2, 1)));
    document.splice(text(&document), 0..0, "<").unwrap();
    document.splice(text(&document), 2..4, "WO").unwrap();
    assert_eq!(outline(document.tree()), r#"a[b["<tWO é\n"] c["one\n<tWO é\n"]]"#);
    for (range, typed) in [(1..1, "\n"), (7..8, ""), (8..8, "x")] {
        let refusal = document.splice(text(&document), range, typed).unwrap_err();
        assert!(refusal.message().starts_with("only line=1,2 of"), "{refusal}");
    }
    assert_eq!(document.save().unwrap(), [folder.url("code.txt")]);
    assert_eq!(folder.text("code.txt"), "one\r\n<tWO é\nthree\n");
    document.remove(text(&document)).unwrap();
    assert_eq!(document.modified_files(), [folder.url("main.xml")]);
}

/// The values of the IDs and references, in document order.
fn mentions(document: &Document) -> String {
    let tree = document.tree();
    let attributes = tree.descendants(NodeId::ROOT).flat_map(|node| tree.attributes(node));
    let wanted =
        attributes.filter(|&node| tree.name(node).uri() != "http://docbook.org/ns/transclusion");
    wanted.map(|node| tree.text(node)).collect::<Vec<_>>().join(" ")
}

fn suffixed(href: &str, suffix: &str, more: &str) -> String {
    format!("<xi:include href='{href}' t:idfixup='suffix' t:suffix='{suffix}' {more}/>")
}

#[test]
fn transclusion_gives_ids_a_suffix_and_references_follow_by_their_scope() {
    let auto = "<xi:include href='m.xml' t:idfixup='auto'/>";
    let first = suffixed("m.xml", "-1", "");
    for (content, expected) in [
        (format!("{auto}{auto}"), "m---1 m---1 m---2 m---2"),
        (format!("{first}{}", suffixed("m.xml", "-2", "")), "m-1 m-1 m-2 m-2"),
        (format!("{first}{}", suffixed("m.xml", "-2", "t:linkscope='global'")), "m-1 m-1 m-2 m-1"),
        (suffixed("m.xml", "-2", "t:linkscope='user'"), "m-2 m"),
        (suffixed("ref.xml", "-2", "t:linkscope='local'"), "m-2"),
        (format!("<b xml:id='m'/>{}", suffixed("ref.xml", "-2", "")), "m m"),
        (format!("{first}<b>{auto}<x linkends='m m-1 z'/></b>"), "m-1 m-1 m---1 m---1 m---1 m-1 z"),
        (format!("{first}<x xmlns:k='{}' k:href='#m'/>", crate::XLINK_NAMESPACE), "m-1 m-1 #m-1"),
        (format!("<b t:idfixup='suffix' t:suffix='-o' xml:id='b'>{first}</b>"), "b-o m-o-1 m-o-1"),
    ] {
        assert_eq!(mentions(&folder("", &content).open()), expected, "{content}");
    }
}

#[test]
fn only_an_include_starts_transclusion_where_xsltproc_is_stood_in_for() {
    let content = format!("<b t:idfixup='auto' xml:id='b'/>{}", suffixed("m.xml", "-1", ""));
    let folder = folder("", &content);
    let parsed = loader().with_assemblies(false).read(&folder.url("main.xml")).unwrap();
    assert_eq!(
        outline(&parsed.tree),
        "a[b[@t:idfixup=auto @xml:id=b#] m[@xml:id=m-1# x[@linkend=m-1]]]"
    );
}

#[test]
fn a_suffix_follows_edits_and_is_never_saved() {
    let folder = folder("", &[suffixed("m.xml", "-1", ""), suffixed("m.xml", "-2", "")].concat());
    let mut document = folder.open();
    let second = find(&document, "/a/m[2]");
    document.insert_xml(Point::End(second), "<y xml:id='y' linkend='m-2'/>").unwrap();
    assert_eq!(mentions(&document), "m-1 m-1 y-1 m-1 m-2 m-2 y-2 m-2");
    document.set_attribute(find(&document, "/a/m[2]/x"), "linkends", Some("y-2 m-1")).unwrap();
    document.set_attribute(find(&document, "/a/m[2]/y"), "linkend", Some("z-2")).unwrap();
    document.set_attribute(find(&document, "/a/m[2]/y"), "xml:id", Some("z-2")).unwrap();
    let expected = "<m xml:id='m'><x linkend='m' linkends='y m-1'/><y xml:id='z' linkend='z'/></m>";
    assert_eq!(document.text_of(&folder.url("m.xml")).unwrap(), expected);
}

#[test]
fn an_attribute_that_the_include_decides_cannot_be_set_in_the_file() {
    let folder = folder("", "<xi:include href='m.xml' set-xml-id='new' l:role='r'/>");
    let mut document = folder.open();
    let element = find(&document, "//m");
    for (name, value) in [("xml:id", Some("x")), ("xml:id", None), ("role", Some("x"))] {
        let refusal = document.set_attribute(element, name, value).unwrap_err();
        assert!(refusal.message().contains("decided by its include"), "{refusal}");
    }
    document.set_attribute(element, "os", Some("x")).unwrap();
    let expected = "<m xml:id='m' os='x'><x linkend='m'/></m>";
    assert_eq!(document.text_of(&folder.url("m.xml")).unwrap(), expected);
}
