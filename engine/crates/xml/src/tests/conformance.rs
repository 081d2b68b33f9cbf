//! What XML 1.0 forbids although the document can be read, and what makes it invalid under a DTD.

use super::{Folder, loader, outline};
use recto_tree::{ErrorKind, Severity};

/// The warnings of a document, each as `file:line: message`.
fn warnings(files: &[(&str, &str)]) -> Vec<String> {
    let folder = Folder::new(files);
    let parsed = loader().with_dtd_validation(true).read(&folder.url("main.xml")).unwrap();
    let place = |warning: &recto_tree::Error| {
        let location = warning.location().unwrap();
        let file = location.file.rsplit(['/', '\\']).next().unwrap();
        format!("{file}:{}: {}", location.line, warning.message())
    };
    parsed.warnings.iter().map(place).collect()
}

#[track_caller]
fn assert_one_warning(files: &[(&str, &str)], start: &str, part: &str) {
    let found = warnings(files);
    let is_right = matches!(&found[..], [only] if only.starts_with(start) && only.contains(part));
    assert!(is_right, "{files:?} gave {found:?}");
}

#[test]
fn an_ill_formed_declaration_is_a_warning_at_its_place() {
    for (declaration, part) in [
        ("<!ENTITY rate '100%'>", "must be written \"&#37;\""),
        ("<!ENTITY % v '2'><!ENTITY version '%v;'>", "only between declarations"),
        ("<!ENTITY % t 'CDATA'><!ATTLIST a b %t; #IMPLIED>", "only between declarations"),
        ("<!ENTITY %common 'x'>", "a space must come before the entity's name"),
        ("<!ENTITY% common 'x'>", "a space must come before \"%\""),
        ("<!ENTITY e'x'>", "before the entity's value"),
        ("<!ENTITY a:e 'x'>", "colon"),
        ("<!ENTITY e '\u{FFFF}'>", "U+FFFF"),
        ("<!ENTITY e PUBLIC 'p''s'>", "before the system identifier"),
        ("<!ENTITY e PUBLIC 'a[b' 's'>", "cannot have '['"),
        ("<!ENTITY e SYSTEM 's'NDATA png>", "before NDATA"),
        ("<!ENTITY e SYSTEM 's' NDATA>", "the notation's name is missing"),
        ("<!ENTITY % e SYSTEM 's' NDATA png>", "cannot have NDATA"),
        ("<!ELEMENT b(c)>", "before the content model"),
        ("<!ATTLIST>", "the element's name is missing"),
        ("<!ATTLIST a b(x) #IMPLIED>", "before an attribute's type"),
        ("<!ATTLIST a b (x)#IMPLIED>", "before an attribute's default"),
        ("<!ATTLIST a b CDATA #FIXED'x'>", "before a default value"),
        ("<!ATTLIST a b CDATA 'x'c CDATA 'y'>", "before an attribute's name"),
        ("<!ATTLIST a b CDATA '&e;'><!ENTITY e 'x'>", "must be declared before"),
        ("<!NOTATION png 'x'>", "a notation has a name"),
        ("<![INCLUDE[ ]]>", "conditional section"),
        ("<?xml version='1.0'?>", "very first thing"),
    ] {
        let text = format!("<!DOCTYPE a [\n{declaration}\n]><a/>");
        assert_one_warning(&[("main.xml", &text)], "main.xml:2: not well-formed: ", part);
    }
}

#[test]
fn an_ill_formed_xml_declaration_is_a_warning_in_its_file() {
    for (text, part) in [
        ("<?xml encoding='UTF-8'?><a/>", "needs version"),
        ("<?xml encoding='UTF-8' version='1.0'?><a/>", "in that order"),
        ("<?xml version='1.0'standalone='no'?><a/>", "a space must come before standalone"),
        ("<?xml version='1.0' encoding=' UTF-8'?><a/>", "not the name of an encoding"),
        ("<?xml version='1.0' encoding='UTF-16'?><a/>", "is in UTF-8, but declares UTF-16"),
        ("\u{FEFF}<?xml version='1.0' encoding='ISO-8859-1'?><a/>", "is in UTF-8"),
        ("<a xmlns:b=''/>", "empty namespace"),
        ("<a xmlns:b='http://www.w3.org/2000/xmlns/'/>", "reserved"),
    ] {
        assert_one_warning(&[("main.xml", text)], "main.xml:1: not well-formed: ", part);
    }
    let uses = [
        "<!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a>&e;</a>",
        "<!DOCTYPE a [<!ENTITY % e SYSTEM 'e'>%e;]><a/>",
    ];
    for main in uses {
        for (text, part) in [
            ("<?xml version='1.0'?>", "needs an encoding"),
            ("<?xml encoding='UTF-8' standalone='no'?>", "only a document"),
        ] {
            assert_one_warning(&[("main.xml", main), ("e", text)], "e:1: not well-formed: ", part);
        }
    }
}

#[test]
fn a_document_with_a_flaw_is_edited_and_saved_with_it_until_it_is_mended() {
    let text = "<?xml encoding='UTF-8'?><!DOCTYPE a [<!ENTITY rate '100%'>]><a>&rate;</a>";
    let folder = Folder::new(&[("main.xml", text)]);
    let mut document = folder.open();
    assert_eq!(outline(document.tree()), "a[\"100%\"]");
    let problems = document.problems();
    let kinds: Vec<_> = problems.iter().map(|it| (it.kind(), it.diagnostic().severity)).collect();
    assert_eq!(kinds, [(ErrorKind::Syntax, Severity::Warning); 2]);
    document.set_attribute(super::find(&document, "/a"), "b", Some("c")).unwrap();
    document.save().unwrap();
    assert_eq!(folder.text("main.xml"), text.replace("<a>", "<a b=\"c\">"));
    document.set_text(&text.replace("xml ", "xml version='1.0' ").replace('%', "&#37;")).unwrap();
    assert_eq!(document.problems(), []);
    document.undo();
    assert_eq!(document.problems(), problems);
}

#[test]
fn a_flaw_in_a_shared_file_of_declarations_is_reported_once() {
    let doctype = "<!DOCTYPE a [<!ENTITY % e SYSTEM 'e'>%e;]>";
    let main = format!("{doctype}<a XI><xi:include href='b.xml'/></a>");
    let part = format!("{doctype}<a/>");
    let files = [("main.xml", &*main), ("b.xml", &part), ("e", "\n<!ENTITY rate '1%'>")];
    assert_one_warning(&files, "e:2: not well-formed: ", "&#37;");
}

#[test]
fn declarations_can_be_invalid() {
    for (declarations, part) in [
        ("<!ELEMENT a EMPTY>", "<a> is declared twice"),
        ("<!ELEMENT b (#PCDATA|a|a)*>", "lists <a> twice"),
        ("<!ATTLIST a b ID #IMPLIED c ID #IMPLIED>", "more than one ID"),
        ("<!ATTLIST b c ID 'x'>", "must be #IMPLIED or #REQUIRED"),
        ("<!ATTLIST b c (x|x) #IMPLIED>", "lists the value \"x\" twice"),
        ("<!ATTLIST b c NMTOKEN '@'>", "its type does not allow"),
        ("<!ATTLIST b c NOTATION (png) #IMPLIED>", "\"png\" is not declared"),
        ("<!ENTITY e SYSTEM 'e' NDATA png>", "\"png\" is not declared"),
        ("<!NOTATION n SYSTEM ''><!NOTATION n PUBLIC ''>", "\"n\" is declared twice"),
        ("<!ENTITY % e '(a'><!ELEMENT b %e;)>", "only one end of a group"),
        ("<!ENTITY % e 'ANY>'><!ELEMENT b %e;", "closes what was opened outside"),
        ("<!ENTITY % e 'INCLUDE['><![%e; ]]>", "closes what was opened outside"),
    ] {
        let dtd = format!("<!ELEMENT a ANY>\n{declarations}");
        let files = [("main.xml", "<!DOCTYPE a SYSTEM 'd'><a/>"), ("d", &dtd)];
        assert_one_warning(&files, "d:2: ", part);
        assert_eq!(Folder::new(&files).read().unwrap().warnings, []);
    }
    let image = "<!ENTITY e SYSTEM 'e' NDATA png>";
    for valid in [image.into(), format!("<!ELEMENT a ANY>{image}<!NOTATION png SYSTEM ''>")] {
        assert_eq!(warnings(&[("main.xml", &format!("<!DOCTYPE a [{valid}]><a/>"))]), [""; 0]);
    }
}

#[test]
fn spelling_can_be_invalid() {
    let dtd = "<!ELEMENT a (b*)><!ELEMENT b EMPTY><!ATTLIST b c NMTOKENS #IMPLIED>\
               <!ELEMENT d EMPTY><!ATTLIST d e CDATA 'f'><!ENTITY none ''>";
    for (standalone, content, part) in [
        ("no", "<![CDATA[ ]]>", "holds only elements"),
        ("no", "<![CDATA[]]>", "holds only elements"),
        ("no", "&#32;", "holds only elements"),
        ("no", "<b>&none;</b>", "without even a reference"),
        ("no", "<b c='x&#9;y'/>", "only plain spaces"),
        ("yes", " ", "the space in <a>"),
        ("yes", "<b c=' x'/>", "the spaces in c"),
        ("yes", "<d/>", "e gets its default"),
        ("yes", "&none;", "not well-formed: with standalone"),
        ("yes", "<b c='x&none;'/>", "not well-formed: with standalone"),
    ] {
        let head = format!("<?xml version='1.0' standalone='{standalone}'?>");
        let text = format!("{head}<!DOCTYPE a SYSTEM 'd'>\n<a>{content}</a>");
        assert_one_warning(&[("main.xml", &text), ("d", dtd)], "main.xml:2: ", part);
    }
}
