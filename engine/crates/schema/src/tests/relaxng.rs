//! RELAX NG in the XML syntax, and what is the same in both.

use super::*;

/// A schema of one element, `<d>`.
fn schema(content: &str) -> String {
    let library = "datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'";
    format!("<element name='d' {RELAX_NG} {library} xmlns:s='urn:one'>\n{content}</element>")
}

#[test]
fn values_are_compared_as_their_datatypes_say() {
    let cases = [
        (
            "<attribute name='on'><value type='boolean'>true</value></attribute>",
            "<d on='1'/>",
            "<d on='0'/>",
        ),
        (
            "<attribute name='day'><data type='date'/></attribute>",
            "<d day='2024-02-29'/>",
            "<d day='2023-02-30'/>",
        ),
        (
            r"<data type='string'><param name='pattern'>\p{IsBasicLatin}+</param></data>",
            "<d>abc</d>",
            "<d>äbc</d>",
        ),
        (
            "<value type='QName'>s:x</value>",
            "<d xmlns:t='urn:one'>t:x</d>",
            "<d xmlns:s='urn:two'>s:x</d>",
        ),
        ("<data type='string'><param name='length'>2</param></data>", "<d>  </d>", "<d> </d>"),
        ("<value type='string'/>", "<d/>", "<d> </d>"),
        (
            "<attribute name='a'><group><empty/><data type='int'/></group></attribute>",
            "<d a='1'/>",
            "<d a=''/>",
        ),
        (
            "<data type='ENTITY'/>",
            "<!DOCTYPE d [<!NOTATION n SYSTEM 'n'><!ENTITY e SYSTEM 'e' NDATA n>]><d>e</d>",
            "<d>e</d>",
        ),
    ];
    for (content, valid, invalid) in cases {
        let count = |xml| {
            messages_with(
                &format!("<?xml-model href='s.rng'?>{xml}"),
                &[("s.rng", &schema(content))],
            )
            .len()
        };
        assert_eq!([count(valid), count(invalid)], [0, 1], "{content}");
    }
}

#[test]
fn markup_that_is_not_relax_ng_is_an_error_at_its_place() {
    for (content, expected) in [
        ("<empty name='x'/>", "2:1: <empty> has no attribute name"),
        ("<text><empty/></text>", "2:7: <text> must be empty"),
        ("<choice/>", "2:1: <choice> needs a pattern"),
        ("<group>a<text/></group>", "2:1: <group> cannot hold text"),
        ("<attribute name='a b'/>", "2:1: \"a b\" is not a name"),
        ("<attribute name='xmlns'/>", "2:1: a namespace declaration is not an attribute"),
        (
            "<attribute name='a'><text/><text/></attribute>",
            "2:28: <attribute> takes only one pattern",
        ),
        (
            "<value type='int'>one</value>",
            "2:1: the value \"one\" is not a whole number from -2147483648 to 2147483647",
        ),
        (
            "<data type='a' datatypeLibrary='urn:x'/>",
            "2:1: the datatype library urn:x is not supported",
        ),
        (
            "<data type='int'><except><value/></except><param name='a'/></data>",
            "2:43: <param> is out of place in <data>",
        ),
        ("<ref name='a'/>", "2:1: there is no grammar to define \"a\""),
        ("<grammar/>", "2:1: the grammar has no start"),
    ] {
        let error = schema_error("s.rng", &[("s.rng", &schema(content))]);
        assert_eq!(error, format!("s.rng:{expected}"));
    }
}

#[test]
fn a_schema_that_breaks_a_restriction_is_an_error_at_its_place() {
    for (content, expected) in [
        ("attribute a { element b { empty } }", "2:15: an attribute cannot hold an element"),
        ("list { text }", "2:8: a list cannot hold text"),
        ("string - ('a', 'b')", "2:14: an exception cannot hold a group"),
        (
            "(attribute a { text }, text)+",
            "2:2: an attribute cannot be repeated as part of a group",
        ),
        ("attribute a { text }, attribute a { text }?", "2:23: the attribute a is allowed twice"),
        (
            "attribute * - b { text }*, attribute a { text }",
            "2:28: the attribute a is allowed twice",
        ),
        ("attribute * { text }", "2:1: an attribute with a wildcard for a name must be repeatable"),
        (
            "xsd:int, element b { empty }",
            "2:8: outside a list, data cannot be repeated or have other content",
        ),
        (
            "element b { empty } & element * { text }",
            "2:21: an element of the same name is on both sides of an interleave",
        ),
        ("mixed { text }", "2:1: text is on both sides of an interleave"),
        ("element * - * { empty }", "2:1: an exception must be narrower than its wildcard"),
    ] {
        let error = schema_error("s.rnc", &[("s.rnc", &format!("element d {{\n{content} }}"))]);
        assert_eq!(error, format!("s.rnc:{expected}"));
    }
    let error = schema_error("s.rnc", &[("s.rnc", "element d { empty } | text")]);
    assert_eq!(error, "s.rnc:1:23: the start of a schema cannot hold text");
}

#[test]
fn what_simplification_removes_breaks_no_restriction() {
    for grammar in [
        "start = element d { (notAllowed, attribute a { element b { list { text } } })? }",
        "start = element d { (attribute a { text }, empty)* }, empty",
        "start = element d { attribute * - a { text }*, attribute a { text }? }",
        "start = element d { empty }  unused = unused, list { text }",
    ] {
        let problems = messages_with("<?xml-model href='s.rnc'?><d/>", &[("s.rnc", grammar)]);
        assert_eq!(problems, [""; 0], "{grammar}");
    }
}

#[test]
fn an_id_is_an_id_however_its_datatype_is_reached() {
    let grammar = "id = attribute id { name }  name = xsd:ID
        start = element d { id, attribute to { xsd:IDREF, empty }, element e { id } }";
    let xml = "<?xml-model href='s.rnc'?><d id='a' to='gone'><e id='a'/></d>";
    assert_eq!(
        messages_with(xml, &[("s.rnc", grammar)]),
        ["to refers to the missing ID \"gone\"", "the ID \"a\" is already used by an earlier <d>"]
    );
}
