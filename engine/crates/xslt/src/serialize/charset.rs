//! Output encodings.

use std::io::Write;

use encoding_rs::Encoding;
use recto_xml::NarrowEncoding;
use rustc_hash::FxHashMap;

/// An encoding, and the name to declare it by.
#[derive(Clone, Copy)]
pub struct Charset<'a> {
    pub name: &'a str,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    Utf8,
    Utf16 {
        big_endian: bool,
        mark: bool,
    },
    /// The first code points of Unicode, a byte each. `encoding_rs` would write windows-1252.
    UpTo(char),
    Other(NarrowEncoding),
}

impl<'a> Charset<'a> {
    pub fn named(name: Option<&'a str>) -> Self {
        let known = name.and_then(|name| Some(Self { name, kind: Kind::named(name)? }));
        known.unwrap_or(Self { name: "UTF-8", kind: Kind::Utf8 })
    }

    pub fn has(self, c: char) -> bool {
        match self.kind {
            Kind::Utf8 | Kind::Utf16 { .. } => true,
            Kind::UpTo(last) => c <= last,
            Kind::Other(encoding) => encoding.has(c),
        }
    }

    pub fn encode(self, text: String) -> Vec<u8> {
        match self.kind {
            Kind::Utf8 => text.into_bytes(),
            Kind::Utf16 { big_endian, mark } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                mark.then_some(0xFEFF)
                    .into_iter()
                    .chain(text.encode_utf16())
                    .flat_map(bytes)
                    .collect()
            }
            Kind::UpTo(last) => narrow(&text, last),
            Kind::Other(encoding) => encoding.encode(&with_references(&text, encoding)),
        }
    }
}

impl Kind {
    fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "utf8" => Self::Utf8,
            "utf16" => Self::Utf16 { big_endian: false, mark: true },
            "utf16le" => Self::Utf16 { big_endian: false, mark: false },
            "utf16be" => Self::Utf16 { big_endian: true, mark: false },
            "iso88591" | "latin1" | "l1" | "isolatin1" => Self::UpTo('\u{FF}'),
            "ascii" | "usascii" => Self::UpTo('\u{7F}'),
            _ => Self::Other(NarrowEncoding::named(name)?),
        })
    }
}

/// The text with a character reference for each character that the encoding lacks.
fn with_references(text: &str, encoding: NarrowEncoding) -> String {
    let mut is_known = FxHashMap::default();
    let mut spelled = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_ascii() || *is_known.entry(c).or_insert_with(|| encoding.has(c)) {
            spelled.push(c);
        } else {
            spelled += &format!("&#{};", u32::from(c));
        }
    }
    spelled
}

fn narrow(mut text: &str, last: char) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len() + text.len() / 16);
    loop {
        let (ascii, rest) = text.split_at(Encoding::ascii_valid_up_to(text.as_bytes()));
        bytes.extend_from_slice(ascii.as_bytes());
        let Some(c) = rest.chars().next() else { return bytes };
        if c <= last {
            bytes.push(c as u8);
        } else {
            // Writing to a vector cannot fail.
            let _ = write!(bytes, "&#{};", u32::from(c));
        }
        text = &rest[c.len_utf8()..];
    }
}
