//! DTDs, catalogs, includes, messages and limits.

use super::{Folder, loader, outline};
use crate::{AttributeDefault, ContentModel, Occurrence, Particle, Term};
use recto_tree::NodeId;
use recto_tree::{Error, ErrorKind};

fn tree(files: &[(&str, &str)]) -> String {
    outline(&Folder::new(files).read().unwrap().tree)
}

fn failure(text: impl AsRef<[u8]>) -> Error {
    let folder = Folder::new(&[]);
    folder.write("main.xml", text);
    folder.read().err().unwrap()
}

#[test]
fn the_dtd_supplies_entities_defaults_types_and_namespaces() {
    let main = "<!DOCTYPE a SYSTEM 'dtd/a.dtd' [<!ENTITY % draft 'INCLUDE'><!ENTITY e 'inner'>]>\
                <a id=' x  y ' c=' &e;\r\n&#10;'>&e;&state;&file;&less;</a>";
    let dtd = "<!ENTITY % draft 'IGNORE'><!ENTITY e 'outer'><!ENTITY % id 'id ID #IMPLIED'>\
               <![IGNORE[ <![INCLUDE[ ' ]]> <!ENTITY state 'never'> ]]><![ %draft; [<!ENTITY state ' draft'>]]>\
               <!ENTITY % more SYSTEM 'more.ent'>%more;<!ENTITY less '&#38;#60;'>\
               <!ATTLIST a %id; xmlns CDATA #FIXED 'urn:a' size (s|m) 'm'><!ATTLIST a size CDATA 'later'>";
    let files = [
        ("main.xml", main),
        ("dtd/a.dtd", dtd),
        ("dtd/more.ent", "<!ENTITY file SYSTEM 'f.ent'>"),
        ("dtd/f.ent", "<?xml encoding='utf-8'?> <b/>"),
    ];
    assert_eq!(
        tree(&files),
        "{urn:a}a[@id=x y# @c= inner \n @size=m \"inner draft \" {urn:a}b[] \"<\"]"
    );
}

#[test]
fn declarations_are_kept_for_validation() {
    let text = "<!DOCTYPE a [<!ELEMENT a (b, (c | d)*)><!ELEMENT b (#PCDATA | c)*><!ATTLIST b k CDATA #REQUIRED>\
                <!NOTATION png SYSTEM 'png'><!ENTITY logo SYSTEM 'logo.png' NDATA png>]><a/>";
    let folder = Folder::new(&[("main.xml", text)]);
    let parsed = folder.read().unwrap();
    let once = |term| Particle { term, occurrence: Occurrence::Once };
    let name = |name: &str| once(Term::Name(name.into()));
    let choice = Particle {
        term: Term::Choice(vec![name("c"), name("d")]),
        occurrence: Occurrence::ZeroOrMore,
    };
    let [a, b] = ["a", "b"].map(|name| parsed.dtd.element(name).unwrap());
    assert_eq!(
        a.content(),
        Some(ContentModel::Children(once(Term::Sequence(vec![name("b"), choice]))))
    );
    assert_eq!(b.content(), Some(ContentModel::Mixed(vec!["c".into()])));
    assert_eq!(b.attributes[0].default, AttributeDefault::Required);
    assert_eq!(parsed.tree.properties.unparsed_entities["logo"], folder.url("logo.png").as_str());
}

#[test]
fn docbook_4_opens_without_a_catalog() {
    let text = "<!DOCTYPE para PUBLIC '-//OASIS//DTD DocBook XML V4.2//EN' 'http://example.invalid/docbookx.dtd'>\
                <para id='p'>&eacute;&mdash;&zhcy;</para>";
    let parsed = Folder::new(&[("main.xml", text)]).read().unwrap();
    assert_eq!((outline(&parsed.tree).as_str(), parsed.warnings), ("para[@id=p# \"é—ж\"]", vec![]));
}

#[test]
fn a_changed_dtd_or_a_draft_is_read_again() {
    let folder = Folder::new(&[
        ("main.xml", "<!DOCTYPE a SYSTEM 'a.dtd'><a>&e;</a>"),
        ("a.dtd", "<!ENTITY e '1'>"),
    ]);
    let loader = loader();
    let text = || loader.read(&folder.url("main.xml")).unwrap().tree.string_value(NodeId::ROOT);
    assert_eq!(text(), "1");
    folder.write("a.dtd", "<!ENTITY e '22'>");
    assert_eq!(text(), "22");
    loader.clone().set_draft(&folder.url("a.dtd"), Some("<!ENTITY e 'draft'>".into()));
    assert_eq!(text(), "draft");
}

pub(super) const CATALOG: &str = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>\
    <delegatePublic publicIdStartString='-//A//' catalog='next.xml'/><nextCatalog catalog='catalog.xml'/>\
    <rewriteURI uriStartString='urn:x/' rewritePrefix='none/'/><rewriteURI uriStartString='urn:x/sub/' rewritePrefix='é f/'/>\
    <group xml:base='é f/'><system systemId='urn:system' uri='a.dtd'/><uriSuffix uriSuffix='/end' uri='a.dtd'/></group></catalog>";

#[test]
fn catalogs_map_identifiers_to_local_files() {
    let next = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><public publicId='-//A//DTD A' uri='é f/a.dtd'/></catalog>";
    let main = "<!DOCTYPE a PUBLIC '-//A//DTD\n  A' 'urn:nowhere'><a>&e;</a>";
    let folder = Folder::new(&[
        ("catalog.xml", CATALOG),
        ("next.xml", next),
        ("é f/a.dtd", "<!ENTITY e 'x'>"),
        ("main.xml", main),
    ]);
    let loader = loader().with_catalogs(&[folder.url("catalog.xml")]);
    for reference in ["urn:system", "urn:x/sub/a.dtd", "urn:y/end"] {
        assert_eq!(loader.resolve(reference, None).unwrap(), folder.url("é f/a.dtd"));
    }
    let mut document = crate::Document::open(&folder.url("main.xml"), &loader).unwrap();
    assert_eq!(outline(document.tree()), "a[\"x\"]");
    assert!(document.define_entity("e", "y").unwrap_err().message().contains("installed"));
    let unmapped = loader.resolve("urn:other", None).unwrap();
    assert!(loader.read(&unmapped).err().unwrap().message().contains("network"));
    let searching = loader.with_search_path(vec![folder.path("é f")]);
    assert_eq!(searching.resolve("urn:z/a.dtd", None).unwrap(), folder.url("é f/a.dtd"));
}

#[test]
fn bundled_files_resolve_against_each_other() {
    let article = loader().resolve("builtin:article", None).unwrap();
    let outline = loader().resolve("outline.xsl", Some(&article)).unwrap();
    let parsed = loader().read(&outline).unwrap();
    assert_eq!(
        &*parsed.location(parsed.tree.document_element().unwrap()).unwrap().file,
        "builtin:outline.xsl"
    );
}

#[test]
fn includes_take_documents_parts_text_and_fallbacks() {
    let included = |include: &str| {
        let other = "<!DOCTYPE o [<!ATTLIST p id ID #IMPLIED>]><!--c--><o xmlns:n='urn:n'><p id='p'>1<n:q/></p><p>2</p></o>";
        let main = format!("<a XI><s xml:id='s'/><xi:include {include}></xi:include></a>");
        let whole = tree(&[
            ("main.xml", &main),
            ("o.xml", other),
            ("sub/s.xml", "<s xml:base='in/'/>"),
            ("t", "<&\r\n"),
        ]);
        whole["a[s[@xml:id=s#] ".len()..whole.len() - 1].to_string()
    };
    assert_eq!(included("href='o.xml'"), "<!--c--> o[p[@id=p# \"1\" {urn:n}q[]] p[\"2\"]]");
    assert_eq!(included("href='o.xml' xpointer='p'"), "p[@id=p# \"1\" {urn:n}q[]]");
    assert_eq!(included("href='o.xml' xpointer='element(no) element(/1/2)'"), "p[\"2\"]");
    assert_eq!(included("href='o.xml' xpointer='element(p/1)'"), "{urn:n}q[]");
    assert_eq!(
        included("href='o.xml' xpointer='xmlns(m=urn:n)xpointer(//m:q | //text())'"),
        "\"1\" {urn:n}q[] \"2\""
    );
    assert_eq!(included("xpointer='s'"), "s[@xml:id=s#]");
    assert_eq!(included("href='sub/s.xml'"), "s[@xml:base=sub/in/]");
    assert_eq!(included("href='t' parse='text'"), "\"<&\\n\"");
    assert_eq!(included("href='o.xml' xpointer='no'><xi:fallback>f<b/></xi:fallback"), "\"f\" b[]");
}

#[test]
fn a_pointer_from_an_id_follows_the_text_of_every_file_inside_that_element() {
    let main = r#"<!DOCTYPE a [<!ENTITY in SYSTEM 'in.xml'><!ENTITY out SYSTEM 'out.xml'>]>
        <a XI><b xml:id='b'>&in;</b>&out;
        <c><xi:include xpointer="xpointer(id('b')/p[.='yes'][1])"/></c>
        <d><xi:include xpointer="xpointer(id('b')/p[.=/a/o])"/></d></a>"#;
    let folder = Folder::new(&[
        ("main.xml", main),
        ("in.xml", "<p n='1'>es</p><p n='2'>yes</p><p n='3'>no</p>"),
        ("out.xml", "<o>no</o>"),
    ]);
    let mut document = folder.open();
    let shown = |document: &crate::Document| {
        ["/a/c/p/@n", "/a/d/p/@n"]
            .map(|at| document.tree().text(super::find(document, at)))
            .concat()
    };
    assert_eq!(shown(&document), "23");
    document.splice(super::find(&document, "/a/o/text()"), 0..2, "es").unwrap();
    assert_eq!(shown(&document), "21");
    document.splice(super::find(&document, "/a/o/text()"), 0..0, "y").unwrap();
    document.splice(super::find(&document, "/a/b/p/text()"), 0..0, "y").unwrap();
    assert_eq!(shown(&document), "11");
}

#[test]
fn missing_files_are_listed_and_the_rest_saves_unharmed() {
    let text = "<!DOCTYPE a [<!ENTITY % p SYSTEM 'p.ent'>%p;<!ENTITY e SYSTEM 'e.ent'>]>\n<a XI>x&e;&unknown;\n<xi:include href='i.xml'/></a>";
    let folder = Folder::new(&[("main.xml", text)]);
    let mut document = folder.open();
    let lines = |problems: Vec<Error>| {
        problems.iter().map(|problem| problem.location().unwrap().line).collect::<Vec<_>>()
    };
    assert_eq!(lines(folder.read().unwrap().warnings), [1, 2, 2, 3]);
    document.splice(super::find(&document, "//text()"), 0..0, "\n").unwrap();
    assert_eq!(lines(document.problems()), [1, 3, 3, 4]);
    document.save().unwrap();
    assert_eq!(folder.text("main.xml"), text.replace(">x", ">\nx"));
    folder.write("there.xml", "<there/>");
    document.set_attribute(super::find(&document, "/a/*"), "href", Some("there.xml")).unwrap();
    assert_eq!(
        (outline(document.tree()).as_str(), document.problems().len()),
        ("a[\"\\nx\\n\" there[]]", 3)
    );
    document.undo();
    assert_eq!(document.problems().len(), 4);
}

#[test]
fn messages_name_the_cause_and_the_place() {
    let cases: &[(&[u8], &str, &str)] = &[
        (b"<a>\ncaf\xE9</a>", "2:4", "0xE9 is not valid UTF-8"),
        (b"", "1:1", "empty"),
        (b"\n<?xml version='1.0'?><a/>", "2:1", "very first"),
        (b"<a>\r\rR & D</a>", "3:3", "&amp;"),
        (b"<a k='a&b'/>", "1:8", "&amp;"),
        (b"<!DOCTYPE book PUBLIC '-//OASIS//DTD DocBook V4.1//EN'>\n<book>", "1:1", "SGML"),
        (b"<!doctype book><book>", "1:1", "SGML"),
        (b"<book><title>x</></book>", "1:15", "SGML"),
        (b"<!DOCTYPE a PUBLIC '-//OASIS//DTD DocBook V4.1//EN' 'd'>\n<a><b></a>", "2:7", "SGML"),
        (b"<a><?p&q?></a>", "1:6", "then a space"),
        (b"<?xml version='one'?><a/>", "1:7", "1.0"),
        (b"<!DOCTYPE a [\n<!-- a -- b -->]><a/>", "2:1", "a comment cannot"),
        (b"<a id=one/>", "1:7", "quotes"),
        (b"<n:a xmlns:n='n'>\n<n:b></n:a>", "2:6", "expected </n:b> but found </n:a>"),
        (b"<n:a xmlns:n='n'></n.a>", "1:18", "expected </n:a> but found </n.a>"),
        (b"<a>\n<b>", "2:4", "ends before"),
        (b"<a>1 < 2</a>", "1:7", "&lt;"),
        (b"<a> <n:b/></a>", "1:6", "prefix \"n\""),
        (b"<a>&nbsp;</a>", "1:4", "\"nbsp\" is not declared"),
        (b"<a>&#1;</a>", "1:4", "not an XML character"),
        (b"<?xml version='1.0' encoding='klingon'?><a/>", "1:31", "klingon"),
        (b"<!DOCTYPE a [\n<!ELEMENT a (b|c,d)>]><a/>", "2:1", "content model"),
        (b"<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;</a>", "2:4", "<b> is never closed"),
    ];
    for (text, place, cause) in cases {
        let message = failure(text).to_string();
        assert!(
            message.contains(&format!("main.xml:{place}: ")) && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    let bomb = |mark: &str, seed: &str| {
        let level = |n| {
            format!(
                "<!ENTITY {} e{n} '{}'>",
                mark.trim_matches('&'),
                format!("{mark}e{};", n - 1).repeat(10)
            )
        };
        format!(
            "<!DOCTYPE a [<!ENTITY {} e0 '{seed}'>{}]>",
            mark.trim_matches('&'),
            (1..=11).map(level).collect::<String>()
        )
    };
    let seed = "x".repeat(5000);
    let cases = [
        "<a>".repeat(200_000) + &"</a>".repeat(200_000),
        format!("<a><b{}/></a>", (0..60_000).map(|n| format!(" a{n}=''")).collect::<String>()),
        bomb("&", &seed) + "<a>&e11;</a>",
        bomb("&", &seed) + "<a k='&e11;'/>",
        bomb("%", &seed) + "<a/>",
        "<!DOCTYPE a [<!ENTITY e '<b>&f;</b>'><!ENTITY f '&e;'>]><a>&e;</a>".to_string(),
        "<!DOCTYPE a [<!ENTITY e '&e;'>]><a k='&e;'/>".to_string(),
        "<!DOCTYPE a [<!ENTITY % p '&#37;p;'>%p;]><a/>".to_string(),
        format!("<a {}><xi:include href='main.xml'/></a>", super::XI),
        format!("<a xml:id='a' {}><xi:include xpointer='a'/></a>", super::XI),
    ];
    for text in cases {
        assert_eq!(failure(&text).kind(), ErrorKind::Limit, "{}", &text[..40]);
    }
}
