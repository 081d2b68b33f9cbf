//! The schemas that a document names.

use super::*;
use recto_tree::Severity;

const HOUSE: &str = "default namespace = 'http://docbook.org/ns/docbook'
    start = element article { attribute * { text }*, element title { text }, element simpara { text }+ }";

fn article(prolog: &str, content: &str) -> String {
    format!("{prolog}\n<article xmlns='{DOCBOOK_NAMESPACE}'><title/>{content}</article>")
}

fn failure(prolog: &str) -> String {
    load(&article(prolog, "<para/>"), &[]).1.err().expect("the schema is refused").to_string()
}

#[test]
fn a_schema_in_the_compact_syntax_is_used_however_it_is_named() {
    for attributes in [
        "href='house.rnc'",
        "href='house.rnc' type='application/relax-ng-compact-syntax'",
        "href='house.rnc' schematypens='http://relaxng.org/ns/structure/1.0'",
        "href='R&amp;D' group=''",
    ] {
        let check = |content| {
            let xml = article(&format!("<?xml-model {attributes}?>"), content);
            messages_with(&xml, &[("house.rnc", HOUSE), ("R&D", HOUSE)]).len()
        };
        assert_eq!([check("<simpara/>"), check("<para/>")], [0, 1], "{attributes}");
    }
}

#[test]
fn a_schema_that_cannot_be_read_is_an_error_at_the_instruction() {
    for href in ["gone.rnc", "gone.rng", "gone", "https://example.com/docbook.rng"] {
        let error = failure(&format!("\n<?xml-model href='{href}'?>"));
        assert!(error.contains("main.xml:2:1: cannot read") && error.contains(href), "{error}");
    }
    assert!(failure("<?xml-model hfer='a.rng'?>").ends_with("1:1: the schema's href is missing"));
}

#[test]
fn a_schema_that_is_not_checked_is_a_problem_and_the_rest_is_still_checked() {
    let schematron = "schematypens='http://purl.oclc.org/dsdl/schematron'";
    for (attributes, severity, expected) in [
        (
            "href='here.sch'".into(),
            Severity::Warning,
            "here.sch is not checked: Recto does not run",
        ),
        (format!("href='house.rnc' {schematron}"), Severity::Warning, "house.rnc is not checked"),
        (
            "href='http://docbook.org/xml/5.2/sch/docbook.sch'".into(),
            Severity::Warning,
            "docbook.sch",
        ),
        (format!("href='gone.sch' {schematron}"), Severity::Error, "cannot read"),
        ("href='house.xsd'".into(), Severity::Error, "house.xsd is not checked: Recto cannot read"),
        (
            "href='house.rnc' schematypens='urn:x'".into(),
            Severity::Error,
            "house.rnc is not checked",
        ),
        ("href='house.rnc' group='strict'".into(), Severity::Warning, "house.rnc is not checked"),
    ] {
        let xml = article(&format!("<?xml-model {attributes}?>"), "<para wrong=''/>");
        let problems = problems_with(&xml, &[("house.rnc", HOUSE), ("here.sch", "<schema/>")]);
        let [first, second] = &problems[..] else { panic!("{attributes}: {problems:?}") };
        assert!(first.message.starts_with(expected), "{first}");
        assert_eq!((first.severity, first.location().unwrap().line), (severity, 1), "{first}");
        assert!(second.message.starts_with("<para> has no attribute wrong"), "{second}");
    }
}

#[test]
fn a_schema_location_is_a_warning_unless_it_is_docbooks() {
    let check = |address: &str| {
        let attribute = format!("xsi:schemaLocation='{DOCBOOK_NAMESPACE} {address}'");
        let namespace = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
        let xml = format!("<para xmlns='{DOCBOOK_NAMESPACE}' {namespace} {attribute}/>");
        problems_with(&xml, &[]).iter().map(|problem| problem.severity).collect::<Vec<_>>()
    };
    assert_eq!(check("house.xsd"), [Severity::Warning]);
    assert_eq!(check("http://docbook.org/xml/5.2/xsd/docbook.xsd"), []);
}

#[test]
fn the_built_in_schema_stands_in_for_the_version_that_a_stock_address_names() {
    for (href, title) in [
        ("http://docbook.org/xml/5.0/rng/docbook.rng", "DocBook 5.0"),
        ("https://cdn.docbook.org/schema/5.1/rng/docbookxi.rnc", "DocBook 5.1"),
        (
            "https://docs.oasis-open.org/docbook/docbook/v5.1/os/schemas/rng/docbook.rng",
            "DocBook 5.1",
        ),
        ("https://cdn.docbook.org/schema/current/rng/docbook.rng", "DocBook 5.2"),
    ] {
        let (_, schema) = load(&article(&format!("<?xml-model href='{href}'?>"), ""), &[]);
        assert_eq!(schema.unwrap().title(), title, "{href}");
    }
}

#[test]
fn every_grammar_that_the_document_or_its_project_names_is_checked() {
    let stock = "<?xml-model href='http://docbook.org/xml/5.2/rng/docbook.rng'?>";
    let both = article(&format!("{stock}<?xml-model href='house.rnc'?>"), "<para/>");
    assert_eq!(
        messages_with(&both, &[("house.rnc", HOUSE)]),
        ["<para> is not an element of house.rnc; expected <simpara>"]
    );

    let loader = Loader::new().with_catalogs(&[]);
    loader.set_draft(&"file:///p/house.rnc".parse().unwrap(), Some(HOUSE.into()));
    let url = "file:///p/book/main.xml".parse().unwrap();
    let Ok(parsed) = loader.parse(&article("", "<para/>"), &url) else { panic!() };
    let schema = Schema::for_parsed_in_project(&parsed, &loader, &["../house.rnc".into()]);
    assert_eq!(schema.unwrap().title(), "house.rnc");
}
