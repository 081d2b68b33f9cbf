use super::*;
use recto_tree::{Content, Name, Scope};

/// Builds a tree from words: `<name`, `>`, `@name=value`, `!raw` and text. A name may be
/// `prefix|local|uri`.
fn tree(words: &[&str]) -> Tree {
    let name = |text: &str| match text.split('|').collect::<Vec<_>>()[..] {
        [prefix, local, uri] => Name::new(prefix, local, uri),
        _ => Name::plain(text),
    };
    let mut tree = Tree::new();
    let mut parent = NodeId::ROOT;
    for word in words {
        if let Some(tag) = word.strip_prefix('<') {
            parent = tree.append(parent, Content::Element { name: name(tag), scope: Scope::EMPTY });
        } else if *word == ">" {
            parent = tree.parent(parent).unwrap();
        } else if let Some((key, value)) = word.strip_prefix('@').and_then(|a| a.split_once('=')) {
            tree.append(parent, Content::attribute(name(key), value));
        } else {
            let text = word.trim_start_matches('!').into();
            tree.append(parent, Content::Text { text, raw: word.starts_with('!') });
        }
    }
    tree
}

fn bytes(words: &[&str], attributes: &[(&str, &str)]) -> Vec<u8> {
    let mut format = OutputFormat { omit_xml_declaration: Some(true), ..OutputFormat::default() };
    for (attribute, value) in attributes {
        format.set(attribute, value, Scope::EMPTY).unwrap();
    }
    serialize(&tree(words), &format).unwrap()
}

fn text(words: &[&str], attributes: &[(&str, &str)]) -> String {
    String::from_utf8(bytes(words, attributes)).unwrap().trim_end().to_owned()
}

#[test]
fn xml_is_escaped_unless_raw() {
    let words = ["<a", "@b=\"\n<", "x<&\r", "!<i/>", "<e", ""];
    assert_eq!(text(&words, &[]), "<a b=\"&quot;&#10;&lt;\">x&lt;&amp;&#13;<i/><e/></a>");
    assert_eq!(text(&words, &[("method", "text")]), "x<&\r<i/>");
}

#[test]
fn the_prolog() {
    let attributes =
        [("omit-xml-declaration", "no"), ("encoding", "no-such"), ("doctype-system", "a.dtd")];
    assert_eq!(
        text(&["<a"], &attributes),
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!DOCTYPE a SYSTEM \"a.dtd\">\n<a/>"
    );
}

#[test]
fn indentation_stays_out_of_mixed_content() {
    let words = ["<a", "<b", "t", "<c", "<d", ">", ">", ">", "<e"];
    assert_eq!(text(&words, &[("indent", "yes")]), "<a>\n  <b>t<c><d/></c></b>\n  <e/>\n</a>");
}

#[test]
fn names_get_the_declarations_that_they_need() {
    assert_eq!(
        text(&["<|a|urn:1", "@|b|urn:1=", "<c", ">", "<p|d|urn:2", "@p|e|urn:3="], &[]),
        "<a xmlns=\"urn:1\" xmlns:ns_1=\"urn:1\" ns_1:b=\"\"><c xmlns=\"\"/>\
         <p:d xmlns:p=\"urn:2\" xmlns:ns_2=\"urn:3\" ns_2:e=\"\"/></a>"
    );
}

#[test]
fn cdata_sections_break_where_they_must() {
    assert_eq!(
        text(&["<a", "]]", ">é."], &[("cdata-section-elements", "a"), ("encoding", "US-ASCII")]),
        "<a><![CDATA[]]]]><![CDATA[>]]>&#233;<![CDATA[.]]></a>"
    );
}

#[test]
fn encodings() {
    assert_eq!(bytes(&["é€"], &[("encoding", "ISO-8859-1")]), b"\xE9&#8364;\n");
    assert_eq!(bytes(&["é"], &[("encoding", "UTF-16")]), b"\xFF\xFE\xE9\0\n\0");
    assert_eq!(bytes(&["яé"], &[("encoding", "KOI8-R")]), b"\xD1&#233;\n");
}

#[test]
fn a_legacy_encoding_has_none_of_a_vendors_additions() {
    let cases: [(&str, &str, &[u8]); 10] = [
        ("Shift_JIS", "①\u{301C}\u{FF5E}¥表", b"&#9312;\x81\x60&#65374;&#165;\x95\x5C"),
        ("EUC-JP", "①\u{2212}ｱ", b"&#9312;\xA1\xDD\x8E\xB1"),
        ("ISO-2022-JP", "①\u{301C}ｱ", b"&#9312;\x1B$B!A\x1B(B&#65393;"),
        ("Windows-31J", "①\u{FF5E}", b"\x87\x40\x81\x60"),
        ("EUC-KR", "한똠", b"\xC7\xD1&#46624;"),
        ("GB2312", "中國·", b"\xD6\xD0&#22283;&#183;"),
        ("GBK", "國\u{E000}", b"\x87\xF8&#57344;"),
        ("Big5", "中①", b"\xA4\xA4&#9312;"),
        ("TIS-620", "ก\u{A0}", b"\xA1&#160;"),
        ("ISO-8859-9", "ğ€", b"\xF0&#8364;"),
    ];
    for (encoding, text, expected) in cases {
        assert_eq!(
            bytes(&[text], &[("encoding", encoding)]).trim_ascii_end(),
            expected,
            "{encoding}"
        );
    }
}

#[test]
fn html_has_its_own_rules() {
    let head = ["<HTML", "<head", "<meta", "@http-equiv=content-type", ">", "<script", "a<b", ">"];
    let body = [">", "<p", "<br", ">", "<a", "@href=é &", ">", "<input", "@checked=checked"];
    assert_eq!(
        text(&[&head[..], &body].concat(), &[]),
        "<HTML>\n<head>\n<meta http-equiv=\"Content-Type\" content=\"text/html; charset=UTF-8\">\n\
         <script>a<b</script>\n</head>\n<p><br><a href=\"%C3%A9%20&amp;\"></a><input checked></p>\n\
         </HTML>"
    );
}

#[test]
fn every_uri_attribute_is_ascii() {
    assert_eq!(text(&["<q", "@cite=é x"], &[("method", "html")]), "<q cite=\"%C3%A9 x\"></q>");
}

#[test]
fn depth_needs_no_stack() {
    let small = std::thread::Builder::new().stack_size(64 * 1024);
    let writing = small.spawn(|| bytes(&["<a"; 2000], &[]).len()).unwrap();
    assert_eq!(writing.join().unwrap(), 2000 * 7 - 2);
}
