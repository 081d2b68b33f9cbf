//! RELAX NG's compact syntax.

use super::*;

/// The first of `files` is the schema.
#[track_caller]
fn assert_sorts(files: &[(&str, &str)], valid: &[&str], invalid: &[&str]) {
    let check = |xml| messages_with(&format!("<?xml-model href='{}'?>{xml}", files[0].0), files);
    for xml in valid {
        assert_eq!(check(xml), [""; 0], "{xml}");
    }
    for xml in invalid {
        assert_ne!(check(xml), [""; 0], "{xml}");
    }
}

#[test]
fn every_kind_of_pattern_is_read() {
    let schema = r#"
        namespace o = "urn:" ~ 'other'  # A comment.
        datatypes t = "http://www.w3.org/2001/XMLSchema-datatypes"
        ## Documentation.
        [ o:note = "x" o:rule [ test = "y" "text" inner [] ] ]
        start = \element
        o:aside [ ]
        div {
            \element = element d {
                attribute (size | o:size) { list { t:int { maxInclusive = "9" }+ } }?
                & attribute text { string "a " | """b"c""" | t:boolean "true" | (token - ("x" | "a")) }?
                & (part >> o:why [ "z" ])*
            }
        }
        part = element \x{65} { mixed { element o:* - o:bad { empty }* } }
        part |= grammar { start = element f { parent part? } }"#;
    assert_sorts(
        &[("s.rnc", schema)],
        &[
            "<d size='1 9' text='a '/>",
            "<d xmlns:o='urn:other' o:size='1'><f><e>a<o:b/></e></f><e/></d>",
        ],
        &[
            "<d size='10'/>",
            "<d text='a'/>",
            "<d><e><bad xmlns='urn:other'/></e></d>",
            "<d><f><e/><e/></f></d>",
        ],
    );
}

#[test]
fn a_customization_replaces_and_extends_what_it_includes() {
    let house = r#"default namespace = "urn:house"
        namespace o = "urn:other"
        include "base.rnc" { block = element p { empty } }
        block |= external "note.rng" inherit = o
        attributes &= attribute owner { text }"#;
    let base = "start = element d { attributes, block* }
        attributes = attribute role { text }?
        block = element old { undefined }";
    let note = format!("<element name='note' {RELAX_NG}><empty/></element>");
    assert_sorts(
        &[("house.rnc", house), ("base.rnc", base), ("note.rng", &note)],
        &["<d xmlns='urn:house' owner='' role=''><p/><note xmlns='urn:other'/></d>"],
        &[
            "<d owner=''/>",
            "<d xmlns='urn:house'/>",
            "<d xmlns='urn:house' owner=''><old/></d>",
            "<d xmlns='urn:house' owner=''><note/></d>",
        ],
    );
}

#[test]
fn a_fault_is_an_error_at_its_place() {
    let too_deep = "(".repeat(10_000);
    for (schema, expected) in [
        ("element d {\r\n text", "2:6: expected \"}\", not the end of the file"),
        ("start = a, b | c", "1:14: \"|\" needs parentheses to go with another operator"),
        ("start = a | token - 'x'", "1:19: \"-\" needs parentheses to go with another operator"),
        ("element d { 'é\n' }", "1:13: this text lacks its closing '"),
        (
            "element é { \\x{D800} }",
            "1:13: this escape is not the hexadecimal number of a character",
        ),
        ("element x:d { empty }", "1:9: the prefix x has no namespace declaration"),
        ("namespace a = 'x' namespace a = 'y'", "1:19: this is declared twice"),
        ("start = div", "1:9: div is a keyword; a definition of that name is \\div"),
        ("start = a\nb = c\na = element d { empty }", "2:5: \"c\" is not defined"),
        ("start = a\nstart = a", "2:1: start is defined twice, with no combine"),
        ("a |= b\na &= b", "2:1: \"a\" is combined both by choice and by interleave"),
        ("include 'base.rnc' {\n b = empty }", "2:2: base.rnc has no \"b\" to replace"),
        ("\n include 's.rnc'", "2:2: the schema includes itself"),
        ("[ note = 'x' ] element d { empty }", "1:3: this attribute needs a namespace of its own"),
        ("", "1:1: the grammar has no start"),
        (&too_deep, "1:129: the schema is nested past the limit of 128"),
    ] {
        let error = schema_error("s.rnc", &[("s.rnc", schema), ("base.rnc", "a = empty")]);
        assert_eq!(error, format!("s.rnc:{expected}"));
    }
    let files = [("s.rnc", "include 'base.rnc'"), ("base.rnc", "\nstart = ;")];
    assert_eq!(schema_error("s.rnc", &files), "base.rnc:2:9: ';' cannot stand here");
}

#[test]
fn no_beginning_of_a_schema_causes_a_panic() {
    let schema = "default namespace a = 'é' ~ \"\"\"x\"\"\" [a:b='c' d[e[]]] div { start |= \
        element * - (a:* - b) { xsd:int { pattern = '[a-[b]]' } - '\\x{31}' >> f[] } }";
    let loader = Loader::new().with_catalogs(&[]);
    let url = "file:///s.rnc".parse().unwrap();
    for end in schema.char_indices().map(|(at, _)| at).chain([schema.len()]) {
        loader.set_draft(&url, Some(schema[..end].into()));
        let grammar = crate::grammar::relaxng::read(&url, String::new(), &loader);
        assert_eq!(grammar.is_ok(), end == schema.len(), "{}", &schema[..end]);
    }
}
