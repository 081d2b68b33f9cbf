//! Escaping of text and attribute values.

use percent_encoding::{AsciiSet, percent_encode_byte, utf8_percent_encode};

use recto_tree::is_space;

pub fn xml_text(out: &mut String, text: &str) {
    const SPECIAL: ByteSet = byte_set(b"<>&\r");
    escape(out, text, &SPECIAL, |byte, _| reference(byte));
}

pub fn xml_attribute(out: &mut String, value: &str) {
    const SPECIAL: ByteSet = byte_set(b"<>&\"\t\n\r");
    escape(out, value, &SPECIAL, |byte, _| reference(byte));
}

/// XSLT asks that `<` and `&{` stay as they are.
pub fn html_attribute(out: &mut String, value: &str) {
    const SPECIAL: ByteSet = byte_set(b"&\"\r");
    escape(out, value, &SPECIAL, |byte, after| match (byte, after) {
        (b'&', Some(b'{')) => "&",
        _ => reference(byte),
    });
}

/// Escapes only what is not ASCII, since some of these attributes hold lists.
pub fn html_uri(out: &mut String, value: &str) {
    html_attribute(out, &utf8_percent_encode(value, &AsciiSet::EMPTY).to_string());
}

pub fn html_link(out: &mut String, value: &str) {
    for byte in value.trim_start_matches(is_space).bytes() {
        match byte {
            b'&' => *out += "&amp;",
            b'"' | ..=b' ' | 0x7F.. => *out += percent_encode_byte(byte),
            _ => out.push(char::from(byte)),
        }
    }
}

type ByteSet = [bool; 256];

const fn byte_set(mut bytes: &[u8]) -> ByteSet {
    let mut set = [false; 256];
    while let [byte, rest @ ..] = bytes {
        set[*byte as usize] = true;
        bytes = rest;
    }
    set
}

/// Copies `text`, with each special byte replaced by what `spell` gives for it and the next byte.
#[inline]
fn escape(
    out: &mut String,
    mut text: &str,
    special: &ByteSet,
    spell: impl Fn(u8, Option<u8>) -> &'static str,
) {
    while let Some(at) = text.bytes().position(|byte| special[usize::from(byte)]) {
        *out += &text[..at];
        *out += spell(text.as_bytes()[at], text.as_bytes().get(at + 1).copied());
        text = &text[at + 1..];
    }
    *out += text;
}

fn reference(byte: u8) -> &'static str {
    match byte {
        b'<' => "&lt;",
        b'>' => "&gt;",
        b'&' => "&amp;",
        b'"' => "&quot;",
        b'\t' => "&#9;",
        b'\n' => "&#10;",
        _ => "&#13;",
    }
}
