//! `recto live`.

use serde_json::{Value, json};

use crate::client::Client;
use crate::sandbox::{Sandbox, root_sheet, sheet};

const DOCUMENT: &str = "<doc>\r\n<p  k='1'>é😀 one</p><p>two</p></doc>";
const RULES: &str = "<xsl:param name='mark'>-</xsl:param>\
    <xsl:template match='doc'><ul><xsl:apply-templates select='*'/></ul></xsl:template>\
    <xsl:template match='p'><li><xsl:copy-of select='@*'/><i><xsl:value-of select='$mark'/></i>\
    <xsl:apply-templates/></li></xsl:template>\
    <xsl:template match='stop'><xsl:message terminate='yes'>halt</xsl:message></xsl:template>";
const FIRST: &str = "ul(li[k=1](i(-)é😀 one)li(i(-)two))";

fn start() -> (Sandbox, Client) {
    let sandbox = Sandbox::new(&[("a.xml", DOCUMENT), ("s.xsl", &sheet(RULES))]);
    let client = Client::start(&sandbox, "s.xsl a.xml");
    assert_eq!(client.result(), FIRST);
    (sandbox, client)
}

#[test]
fn a_keystroke_is_one_patch_and_leads_back_to_its_place() {
    let (_sandbox, mut client) = start();
    let id = client.id_of_text("one");
    let node = "/*[1]/*[1]/text()[1]";
    let reply =
        client.send(json!({"op": "splice", "node": node, "at": 3, "delete": 1, "insert": "<"}));
    assert_eq!(reply["patches"], json!([{"op": "text", "id": id, "text": "é😀 <ne"}]));
    let origin = client.send(json!({"op": "origin", "id": id, "at": 4}));
    assert_eq!(origin["origin"], json!({"node": node, "at": 4}));
    let generated = client.send(json!({"op": "origin", "id": client.id_of_text("-"), "at": 0}));
    assert_eq!(generated.get("origin"), Some(&Value::Null));
}

#[test]
fn one_history_spans_the_document_the_stylesheet_and_parameters() {
    let (_sandbox, mut client) = start();
    let steps = [
        (
            json!({"op": "param", "name": "mark", "value": "*"}),
            "ul(li[k=1](i(*)é😀 one)li(i(*)two))",
        ),
        (json!({"op": "remove", "node": "//p[1]"}), "ul(li(i(*)two))"),
        (
            json!({"op": "rename", "node": "//ul", "name": "ol", "sheet": "s.xsl"}),
            "ol(li(i(*)two))",
        ),
        (
            json!({"op": "attribute", "node": "//p", "name": "none", "value": null}),
            "ol(li(i(*)two))",
        ),
        (
            json!({"op": "insert", "parent": "/*", "before": null, "xml": "<q>3</q>"}),
            "ol(li(i(*)two)3)",
        ),
        (json!({"op": "move", "node": "//q", "parent": "/*", "before": "//p"}), "ol(3li(i(*)two))"),
    ];
    let mut results = vec![FIRST];
    for (request, result) in steps {
        client.send(request);
        assert_eq!(client.result(), result);
        results.push(result);
    }
    for result in results.iter().rev().skip(1) {
        client.send(json!({"op": "undo"}));
        assert_eq!(client.result(), *result);
    }
    for result in &results[1..] {
        client.send(json!({"op": "redo"}));
        assert_eq!(client.result(), *result);
    }
}

#[test]
fn saving_changes_only_what_was_edited_and_keeps_the_history() {
    let (sandbox, mut client) = start();
    client.send(json!({"op": "splice", "node": "//p[2]/text()", "at": 3, "insert": "&"}));
    client.send(json!({"op": "rename", "node": "//ul", "name": "ol", "sheet": "./s.xsl"}));
    client.send(json!({"op": "save"}));
    assert_eq!(sandbox.read("a.xml"), DOCUMENT.replace("two", "two&amp;"));
    assert_eq!(sandbox.read("s.xsl"), sheet(&RULES.replace("ul>", "ol>")));
    for op in ["undo", "undo", "save"] {
        client.send(json!({"op": op}));
    }
    assert_eq!((sandbox.read("a.xml"), sandbox.read("s.xsl")), (DOCUMENT.into(), sheet(RULES)));
    assert_eq!(sandbox.list(""), ["a.xml", "s.xsl"]);
}

#[test]
fn a_save_writes_every_file_or_none_and_names_them() {
    let (sandbox, mut client) = start();
    client.send(json!({"op": "splice", "node": "//p[2]/text()", "at": 3, "insert": "!"}));
    client.send(json!({"op": "rename", "node": "//ul", "name": "ol", "sheet": "s.xsl"}));
    let writable = sandbox.path("s.xsl").metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    let mut assert_refused = |cause: &str| {
        let reply = client.send_line(br#"{"op":"save"}"#);
        assert!(reply["error"].as_str().unwrap().contains(cause), "{reply}");
        assert_eq!(sandbox.read("a.xml"), DOCUMENT);
        assert_eq!(sandbox.list(""), ["a.xml", "s.xsl"]);
    };
    std::fs::set_permissions(sandbox.path("s.xsl"), read_only).unwrap();
    assert_refused("read-only");
    std::fs::set_permissions(sandbox.path("s.xsl"), writable).unwrap();
    sandbox.write("s.xsl", &sheet(""));
    assert_refused("changed by another program");

    sandbox.write("s.xsl", &sheet(RULES));
    let saved = client.send(json!({"op": "save"}))["saved"].to_string();
    assert!(saved.contains("a.xml") && saved.contains("s.xsl"), "{saved}");
    assert_eq!(sandbox.read("a.xml"), DOCUMENT.replace("two", "two!"));
}

#[test]
fn entities_and_includes_are_saved_where_they_are_written() {
    let main = |body: &str| {
        format!(
            "<!DOCTYPE doc [<!ENTITY name 'Recto'><!ENTITY part SYSTEM 'part.ent'>\
             <!ATTLIST q k CDATA 'd'>]><doc xmlns:xi='http://www.w3.org/2001/XInclude'>{body}\
             &part;<xi:include href='more.xml'/>&part;</doc>"
        )
    };
    let sandbox = Sandbox::new(&[
        ("a.xml", &main("<p>&name; &name; &name;</p>")),
        ("part.ent", "<p>part</p>"),
        ("more.xml", "<p>more</p>\n"),
        (
            "s.xsl",
            &root_sheet(
                "<xsl:for-each select='*/*'>[<xsl:value-of select='concat(@k, .)'/>]</xsl:for-each>",
            ),
        ),
    ]);
    let mut client = Client::start(&sandbox, "--xinclude s.xsl a.xml");
    for request in [
        json!({"op": "splice", "node": "/*/*[1]/text()", "at": 8, "insert": "-"}),
        json!({"op": "splice", "node": "/*/*[1]/text()", "at": 0, "delete": 5}),
        json!({"op": "splice", "node": "/*/*[4]/text()", "at": 4, "insert": "s"}),
        json!({"op": "splice", "node": "/*/*[3]/text()", "at": 0, "delete": 1, "insert": "l"}),
        json!({"op": "rename", "node": "/*/*[1]", "name": "q"}),
        json!({"op": "save"}),
    ] {
        client.send(request);
    }
    assert_eq!(client.result(), "[d Re-cto Recto][parts][lore][parts]");
    assert_eq!(
        ["a.xml", "part.ent", "more.xml"].map(|name| sandbox.read(name)),
        [&main("<q> Re-cto &name;</q>"), "<p>parts</p>", "<p>lore</p>\n"]
    );
}

#[test]
fn a_refused_request_changes_nothing() {
    let (_sandbox, mut client) = start();
    for request in [
        json!("remove"),
        json!({"op": "remove", "node": "//p"}),
        json!({"op": "remove", "node": "/*", "sheet": "a.xml"}),
        json!({"op": "splice", "node": "//p[2]/text()", "at": 2, "delete": 2, "insert": ""}),
        json!({"op": "insert", "parent": "/*", "before": null, "xml": "<open>"}),
        json!({"op": "insert", "parent": "//p[1]", "before": "//p[2]", "xml": "<b/>"}),
        json!({"op": "move", "node": "/*", "parent": "//p[1]", "before": null}),
        json!({"op": "attribute", "node": "//p[1]", "name": "k"}),
        json!({"op": "origin", "id": 9999, "at": 0}),
        json!({"op": "undo"}),
    ] {
        let reply = client.send_line(request.to_string().as_bytes());
        assert!(reply["error"].is_string(), "{request} got {reply}");
    }
    assert_eq!(client.result(), FIRST);
}

#[test]
fn the_result_catches_up_after_a_failure() {
    let (_sandbox, mut client) = start();
    let assert_failed = |reply: Value, cause: &str| {
        assert_eq!(reply["patches"], json!([]));
        assert!(reply["messages"].to_string().contains(cause), "{reply}");
    };
    let select = |value| {
        let node = "//xsl:value-of";
        json!({"op": "attribute", "sheet": "s.xsl", "node": node, "name": "select", "value": value})
    };
    assert_failed(client.send(select("1 +")), "s.xsl:2:");
    assert_failed(client.send(json!({"op": "remove", "node": "//p[1]"})), "s.xsl:2:");
    client.send(select("1 + 1"));
    assert_eq!(client.result(), "ul(li(i(2)two))");
    assert_failed(client.send(json!({"op": "rename", "node": "//p", "name": "stop"})), "halt");
    let mended = client.send(json!({"op": "rename", "node": "//stop", "name": "q"}));
    assert_eq!((client.result().as_str(), &mended["messages"]), ("ul(two)", &Value::Null));
}

#[test]
fn the_document_may_precede_the_requests() {
    let sandbox = Sandbox::new(&[("s.xsl", &sheet(RULES))]);
    let input = "<doc>\n{<q>a</q>\n<q>b</q></doc>\n\
        {\"op\":\"remove\",\"node\":\"//q[1]\"}\n{\"op\":\"save\"}\n";
    let ran = sandbox.run_with_input("live -o out.xml s.xsl -", input).succeeded();
    assert!(ran.stdout.lines().nth(2).unwrap().contains("standard input"));
    assert_eq!(sandbox.read("out.xml"), "<ul>b</ul>\n");
}
