//! Sends `recto live` random requests, many of them wrong or mangled. Each must get its reply, the
//! patches must add up to a fresh run on the saved files, and undoing must restore every byte.
//!
//! `RECTO_FUZZ_SECONDS` makes it go on with further seeds for that long.

use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::client::Client;
use crate::sandbox::{Sandbox, sheet};

const DOCUMENT: &str = "<!DOCTYPE doc [<!ENTITY e 'an <b>entity</b>'><!ATTLIST p k CDATA 'd'>]>\n\
    <doc xmlns:n='urn:n'><p>é😀 &e; <![CDATA[<c>]]></p><!--c--><n:q a='1'><p>two</p><?i j?></n:q></doc>";
const RULES: &str = "<xsl:param name='a'>-</xsl:param>\
    <xsl:template match='@*|node()'><xsl:copy><xsl:apply-templates select='@*|node()'/></xsl:copy>\
    </xsl:template><xsl:template match='p'><li n='{count(//b)}'><xsl:number level='any'/>:\
    <xsl:value-of select='$a'/><xsl:apply-templates/></li></xsl:template>";

#[test]
fn the_protocol_survives_anything() {
    let seconds = std::env::var("RECTO_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(seconds);
    let seeds = (0..).take_while(|&seed| seed < 12 || Instant::now() < end);
    println!("{} cases", seeds.map(session).sum::<usize>());
}

/// Returns how many random requests it sent.
fn session(seed: u64) -> usize {
    const REQUESTS: usize = 150;
    let sandbox = Sandbox::new(&[("a.xml", DOCUMENT), ("s.xsl", &sheet(RULES))]);
    let mut client = Client::start(&sandbox, "s.xsl a.xml");
    let first = client.result();
    let mut random = Rng::with_seed(seed);
    println!("seed {seed}");
    for _ in 0..REQUESTS {
        let mut line = request(&mut random).to_string().into_bytes();
        if random.u8(..6) == 0 {
            mangle(&mut line, &mut random);
        }
        let before = client.result();
        let reply = client.send_line(&line);
        if reply["error"].is_string() {
            assert_eq!(client.result(), before);
        } else {
            println!("{}", String::from_utf8_lossy(&line));
        }
    }
    if client.send(json!({"op": "param", "name": "a", "value": null}))["failed"].is_null() {
        client.send(json!({"op": "save"}));
        assert_eq!(client.result(), Client::start(&sandbox, "s.xsl a.xml").result());
    }
    while client.send_line(br#"{"op":"undo"}"#)["error"].is_null() {}
    client.send(json!({"op": "save"}));
    assert_eq!(client.result(), first);
    assert_eq!((sandbox.read("a.xml"), sandbox.read("s.xsl")), (DOCUMENT.into(), sheet(RULES)));
    REQUESTS
}

/// A request with every field, so that any `op` finds its own.
fn request(random: &mut Rng) -> Value {
    let mut pick =
        |choices: &str| random.choice(choices.split('|').collect::<Vec<_>>()).unwrap().to_owned();
    let mut request = json!({
        "op": pick("splice|splice|insert|insert|remove|move|rename|attribute|param|undo|redo|origin"),
        "name": pick("p|b|a|k|n:a|xml:id|xmlns|xmlns:n|select|match|no:such|1||a b"),
        "value": pick("v||<&\"'|\t\n|1 +|b|\u{0}"),
        "insert": pick("x||é😀|<&|]]>|--|?>|\r|\u{1}|\u{FFFF}"),
        "xml": pick("<p>new</p>|<b/>t|text|&e;|&none;|<n:q/>|<z:q/>|<!--c-->|<a>|</p><p>||<?xml v?>"),
    });
    for key in ["node", "parent", "before"] {
        let kind = random.choice(["*", "*", "node()", "text()", "@*"]).unwrap();
        request[key] = match random.u8(..20) {
            0 => json!(random.choice(["/", "//*", "1", "((", "$v", "//namespace::n", ""])),
            _ if key == "before" && random.bool() => Value::Null,
            _ => json!(format!("(//{kind})[{}]", random.u8(1..9))),
        };
    }
    for (key, bound) in [("at", 5), ("delete", 3), ("id", 30)] {
        request[key] = json!(if random.u8(..30) == 0 { u64::MAX } else { random.u64(..bound) });
    }
    if random.u8(..12) == 0 {
        request["sheet"] = json!(random.choice(["s.xsl", "s.xsl", "none.xsl", ""]));
    }
    request
}

fn mangle(line: &mut Vec<u8>, random: &mut Rng) {
    let at = random.usize(1..line.len());
    match random.u8(..3) {
        0 => line.truncate(at),
        1 => line[at] = random.u8(b'\n' + 1..),
        _ => drop(line.splice(at..at, [b'['; 300])),
    }
}
