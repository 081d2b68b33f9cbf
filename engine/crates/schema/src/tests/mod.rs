mod compact;
mod named;
mod relaxng;
mod versions;
mod warnings;

use std::sync::Arc;

use super::*;
use recto_tree::{Content, Diagnostic, Edit, Location, Name, NodeId, Subtree, Tree};
use recto_xml::{Loader, Parsed, file_url};

const FIVE: &str = r#"xmlns="http://docbook.org/ns/docbook" version="5.0""#;
const RELAX_NG: &str = r#"xmlns="http://relaxng.org/ns/structure/1.0""#;

/// Reads `xml` in a folder that has `files`, and finds its schema.
fn load(xml: &str, files: &[(&str, &str)]) -> (Parsed, recto_tree::Result<Arc<Schema>>) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let loader = Loader::new().with_catalogs(&[]).with_xinclude(true);
    let parsed = loader.parse(xml, &file_url(&folder.path().join("main.xml")).unwrap()).unwrap();
    let schema = Schema::for_parsed(&parsed, &loader);
    (parsed, schema)
}

fn problems_with(xml: &str, files: &[(&str, &str)]) -> Vec<Diagnostic> {
    let (parsed, schema) = load(xml, files);
    Validator::new(schema.unwrap(), &parsed.tree).problems(&parsed.tree)
}

fn messages_with(xml: &str, files: &[(&str, &str)]) -> Vec<String> {
    problems_with(xml, files).into_iter().map(|problem| problem.message).collect()
}

/// Why the schema `href` is refused, with only the name of the file in its place.
fn schema_error(href: &str, files: &[(&str, &str)]) -> String {
    let (_, schema) = load(&format!("<?xml-model href='{href}'?><d/>"), files);
    let error = schema.err().unwrap_or_else(|| panic!("{files:?} is accepted"));
    let Location { file, line, column } = error.location().unwrap();
    let name = std::path::Path::new(&**file).file_name().unwrap().display();
    format!("{name}:{line}:{column}: {}", error.message())
}

fn messages(xml: &str) -> Vec<String> {
    messages_with(xml, &[])
}

fn named(tree: &Tree, name: &str) -> NodeId {
    tree.descendants(NodeId::ROOT).find(|&node| tree.name(node).local() == name).unwrap()
}

#[test]
fn each_fault_is_told_once_with_what_would_fit() {
    let cases = [
        ("<section><para/></section>", "<section> needs <title> before <para>"),
        ("<row/>", "<row> is incomplete; expected <entry> or <entrytbl>"),
        ("<row><para/></row>", "<para> is not allowed in <row>; expected <entry> or <entrytbl>"),
        (
            "<tbody>a<row><entry/></row></tbody>",
            "the text \"a\" is not allowed in <tbody>; expected <row> or <tr>",
        ),
        (
            "<para><emphasys/></para>",
            "<emphasys> is not an element of DocBook 4.5; did you mean <emphasis>?",
        ),
        ("<para rol='a'/>", "<para> has no attribute rol; did you mean role?"),
        (
            "<row valign='up'><entry/></row>",
            "<row> cannot have valign=\"up\"; expected \"top\", \"middle\" or \"bottom\"",
        ),
        ("<para><xref/></para>", "<xref> needs the attribute linkend"),
        ("<para id='a'><xref linkend='a'> </xref></para>", "<xref> must be empty"),
        (
            "<para id='intro'><xref linkend='intr'/></para>",
            "linkend refers to the missing ID \"intr\"; did you mean \"intro\"?",
        ),
        (
            "<para id='a'><anchor id='a'/></para>",
            "the ID \"a\" is already used by an earlier <para>",
        ),
        ("<graphic entityref='x'/>", "entityref=\"x\" names no entity declared with NDATA"),
    ];
    for (xml, expected) in cases {
        assert_eq!(messages(xml), [expected], "{xml}");
    }
}

#[test]
fn a_problem_has_its_code_and_a_slip_its_fix() {
    let five = |body: &str| format!("<article {FIVE}><title/>{body}</article>");
    let prefixed = "<d:para xmlns:d='http://docbook.org/ns/docbook'><d:emphasys/></d:para>";
    let cases = [
        ("<section><para/></section>".into(), "missing-content", None),
        ("<row/>".into(), "missing-content", None),
        ("<row><para/></row>".into(), "misplaced-element", None),
        ("<tbody>a<row><entry/></row></tbody>".into(), "misplaced-text", None),
        ("<para><xref/></para>".into(), "missing-attribute", None),
        ("<para id='a'><xref linkend='a'> </xref></para>".into(), "not-empty", None),
        ("<para id='a'><anchor id='a'/></para>".into(), "repeated-id", None),
        ("<para id='ab'><xref linkend='ba'/></para>".into(), "missing-id", Some("ab")),
        ("<para><xref linkend='gone'/></para>".into(), "missing-id", None),
        ("<para><emhpasis/></para>".into(), "unknown-element", Some("emphasis")),
        (five(prefixed), "unknown-element", Some("d:emphasis")),
        (five("<para><emphasis xmlns=''/></para>"), "unknown-element", None),
        ("<para rol='a'/>".into(), "unknown-attribute", Some("role")),
        ("<para rol='a' role='b'/>".into(), "unknown-attribute", None),
        (five("<para id='a'/>"), "unknown-attribute", Some("xml:id")),
        (five("<para><emphasis href='a'/></para>"), "unknown-attribute", None),
        ("<row valign='botom'><entry/></row>".into(), "attribute-value", Some("bottom")),
        ("<row valign='up'><entry/></row>".into(), "attribute-value", None),
    ];
    for (xml, code, right) in cases {
        let (parsed, schema) = load(&xml, &[]);
        let problems = Validator::new(schema.unwrap(), &parsed.tree).problems(&parsed.tree);
        let found: Vec<_> = (problems.iter())
            .map(|problem| (problem.code.as_str(), problem.fix.as_ref().map(|fix| &*fix.right)))
            .collect();
        assert_eq!(found, [(code, right)], "{xml}");
    }
}

#[test]
fn docbook_5_tells_the_variants_of_a_name_apart() {
    let article = |body: &str| messages(&format!("<article {FIVE}>{body}</article>"));
    assert!(article("<info><title/><date>2020-02</date></info><para/>").is_empty());
    assert!(article("<title/><info><date>soon</date></info><para/>").is_empty());
    assert_eq!(article("<title/><info><title/></info><para/>").len(), 1);
    assert_eq!(
        article("<title/><para id='a'/>"),
        ["<para> has no attribute id; did you mean xml:id?"]
    );
    let table = |cols| {
        format!(
            "<title/><informaltable><tgroup cols='{cols}'><tbody><row><entry/></row></tbody></tgroup></informaltable>"
        )
    };
    assert!(article(&table(1)).is_empty());
    assert_eq!(
        article(&table(0)),
        ["<tgroup> cannot have cols=\"0\"; expected a whole number from 1"]
    );
}

#[test]
fn a_problem_is_placed_in_the_file_that_has_it() {
    let main = "<article><title/><include xmlns='http://www.w3.org/2001/XInclude' href='part.xml'/></article>";
    let (parsed, schema) =
        load(main, &[("part.xml", "<section><title/>\n <para  no='1'/></section>")]);
    let problems = Validator::new(schema.unwrap(), &parsed.tree).problems(&parsed.tree);
    let places: Vec<_> =
        problems.iter().map(|problem| parsed.location(problem.node.unwrap()).unwrap()).collect();
    assert!(
        matches!(&places[..], [at] if at.file.ends_with("part.xml") && (at.line, at.column) == (2, 9))
    );
}

#[test]
fn a_dtd_that_declares_the_root_replaces_docbook() {
    let dtd = "<!DOCTYPE a [<!ELEMENT a (b, (c | ghost)+)><!ELEMENT b ANY><!ELEMENT c (#PCDATA)>
        <!ATTLIST c v CDATA #FIXED '1'>]>";
    assert!(messages(&format!("{dtd}<a><b>x<c/></b><c v='1'/></a>")).is_empty());
    assert_eq!(messages(&format!("{dtd}<a><b/></a>")), ["<a> is incomplete; expected <c>"]);
    assert_eq!(
        messages(&format!("{dtd}<c/>")),
        ["<c> cannot be the document element; expected <a>"]
    );
    assert_eq!(messages(&format!("{dtd}<a><b/><c v='2'/></a>")).len(), 1);
    assert_eq!(messages(&format!("{dtd}<a xmlns:x='urn:x'><b/><c/></a>")).len(), 1);
    assert!(messages("<!DOCTYPE para [<!ENTITY e 'x'>]><para>&e;</para>").is_empty());
}

#[test]
fn xml_model_names_a_relax_ng_schema() {
    let base = format!(
        "<grammar {RELAX_NG} datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'>
          <start><element name='list'><oneOrMore><ref name='item'/></oneOrMore></element></start>
          <define name='item'><element name='old'><empty/></element></define></grammar>"
    );
    let own = format!(
        "<grammar {RELAX_NG} datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'>
          <include href='base.rng'><define name='item'><element name='point'>
            <list><data type='int'/><data type='int'><param name='maxInclusive'>9</param></data></list>
          </element></define></include>
          <define name='item' combine='choice'><element name='pair'><interleave>
            <element name='a'><empty/></element>
            <choice><attribute name='b'/><element name='b'><text/></element></choice>
          </interleave></element></define></grammar>"
    );
    let check = |body: &str| {
        let xml = format!("<?xml-model href='own.rng'?><list>{body}</list>");
        messages_with(&xml, &[("base.rng", &base), ("own.rng", &own)]).len()
    };
    assert_eq!(check("<point> 10 9 </point><pair b=''><a/></pair><pair><b/><a/></pair>"), 0);
    for wrong in [
        "<point>1 10</point>",
        "<point/>",
        "<old/>",
        "<pair b=''><a/><b/></pair>",
        "<pair><a/></pair>",
    ] {
        assert_eq!(check(wrong), 1, "{wrong}");
    }
}

#[test]
fn a_bad_schema_is_an_error_with_a_place() {
    let cases = [
        ("<start>\n<ref name='x'/></start>", "s.rng:2:1: \"x\" is not defined"),
        ("\n<include href='s.rng'/>", "s.rng:2:1: the schema includes itself"),
        (
            "<start><ref name='x'/></start><define name='x'><ref name='x'/></define>",
            "refers to itself with no element in between",
        ),
    ];
    for (body, expected) in cases {
        let schema = format!("<grammar {RELAX_NG}>{body}</grammar>");
        let error = load("<?xml-model href='s.rng'?><a/>", &[("s.rng", &schema)]).1.err().unwrap();
        assert!(error.to_string().ends_with(expected), "{error}");
    }
}

#[test]
fn a_schema_whose_references_multiply_is_refused() {
    let doubling = |n: u32| {
        format!("<define name='d{n}'><ref name='d{0}'/><ref name='d{0}'/></define>", n + 1)
    };
    let defines: String = (0..50).map(doubling).collect();
    for content in ["<ref name='d0'/>", "<attribute name='k'><ref name='d0'/></attribute>"] {
        let grammar = format!(
            "<grammar xmlns='{}'><start><element name='a'>{content}</element></start>{defines}\
             <define name='d50'><text/></define></grammar>",
            crate::grammar::relaxng::NAMESPACE
        );
        let (_, schema) = load("<?xml-model href='s.rng'?><a/>", &[("s.rng", &grammar)]);
        assert!(schema.err().unwrap().message().contains("past the limit"));
    }
}

#[test]
fn choices_and_skeletons_follow_the_place() {
    for declaration in ["", FIVE] {
        let (Parsed { tree, .. }, schema) =
            load(&format!("<section {declaration}><title/><para/></section>"), &[]);
        let schema = schema.unwrap();
        let section = named(&tree, "section");
        let middle = Gap::between(&tree, section, Some(named(&tree, "para")));
        let end = Gap::between(&tree, section, None);
        assert!(
            schema.choices(&tree, middle).contains(&"subtitle")
                && !schema.choices(&tree, middle).contains(&"section")
        );
        assert_eq!(schema.choices(&tree, end)[..2], ["para", "section"]);
        let names = |skeleton: &Skeleton| {
            skeleton.children.iter().map(|c| c.name.clone()).collect::<Vec<_>>()
        };
        assert_eq!(names(&schema.skeleton(&tree, end, "section").unwrap()), ["title", "para"]);
        assert_eq!(
            names(&schema.skeleton(&tree, end, "variablelist").unwrap().children[0]),
            ["term", "listitem"]
        );
        let attributes = schema.attributes_of(&tree, section);
        assert_eq!(
            attributes.iter().find(|a| a.name == "dir").unwrap().values,
            ["ltr", "rtl", "lro", "rlo"]
        );
        assert!(attributes.iter().all(|attribute| !attribute.required));
    }
}

#[test]
fn an_edit_checks_a_few_elements_however_long_the_document_is() {
    let sections = "<section><title>T</title><para>text</para></section>".repeat(300);
    let (Parsed { mut tree, .. }, schema) =
        load(&format!("<article {FIVE}><title/>{sections}</article>"), &[]);
    let mut validator = Validator::new(schema.unwrap(), &tree);
    let typed =
        Edit::Text { node: tree.first_child(named(&tree, "para")).unwrap(), text: "more".into() };
    tree.apply(&typed);
    assert_eq!(validator.update(&tree, &[typed]), 1);
}

#[test]
fn updates_agree_with_a_fresh_check() {
    let section = "<section><info><title>T</title></info><para>a<emphasis>b<phrase/></emphasis></para></section>";
    let names = ["title", "info", "para", "xref", "phrase"];
    let attributes =
        [Name::xml("id"), Name::plain("linkend")].map(|name| [(name, "a"), (name, "b")]);
    for (seed, declaration) in [(1, ""), (2, FIVE), (3, FIVE)] {
        let xml = format!("<article {declaration}><title/>{}</article>", section.repeat(4));
        follow_random_edits(&xml, &names, attributes.as_flattened(), seed);
    }
}

/// Edits at random with these element names and attributes, and compares with a fresh check.
fn follow_random_edits(xml: &str, names: &[&str], attributes: &[(Name, &str)], seed: u64) {
    let (Parsed { mut tree, .. }, schema) = load(xml, &[]);
    let schema = schema.unwrap();
    let top = named(&tree, "article");
    let mut random = fastrand::Rng::with_seed(seed);
    let mut validator = Validator::new(schema.clone(), &tree);
    let mut inverses = Vec::new();
    let uri = tree.name(top).uri();
    let scope = tree.scope(top);
    for _ in 0..150 {
        let mut edits = Vec::new();
        for _ in 0..random.usize(1..4) {
            let elements: Vec<NodeId> =
                tree.descendants_or_self(top).filter(|&n| tree.is_element(n)).collect();
            let [node, parent] = [(); 2].map(|()| elements[random.usize(..elements.len())]);
            let name = Name::new("", random.choice(names).unwrap(), uri);
            let before = tree.children(parent).nth(random.usize(..3));
            let edit = match random.u8(..9) {
                0 if node != top => Edit::Remove { node },
                1 if !tree.is_within(parent, node) => Edit::Move { node, parent, before },
                2 if node != top => Edit::Rename { node, name, scope },
                3 | 4 => {
                    let &(name, text) = random.choice(attributes).unwrap();
                    let text = text.into();
                    let value = recto_tree::AttributeValue {
                        id: tree.reserve_id(),
                        before: None,
                        text,
                        is_id: false,
                    };
                    Edit::Attribute { element: node, name, value: Some(value) }
                }
                5 => Edit::Insert {
                    parent,
                    before,
                    subtree: Subtree::single(tree.reserve_id(), Content::Element { name, scope }),
                },
                _ => {
                    edits.extend(inverses.pop().inspect(|undo| drop(tree.apply(undo))));
                    continue;
                }
            };
            inverses.push(tree.apply(&edit));
            edits.push(edit);
        }
        validator.update(&tree, &edits);
        assert_eq!(
            validator.problems(&tree),
            Validator::new(schema.clone(), &tree).problems(&tree)
        );
    }
}
