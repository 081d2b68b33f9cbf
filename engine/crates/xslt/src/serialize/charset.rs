//! Output encodings.

use std::io::Write;

use encoding_rs::Encoding;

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
    Other(&'static Encoding),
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
            Kind::Other(encoding) => c.is_ascii() || !encoding.encode(c.encode_utf8(&mut [0; 4])).2,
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
            Kind::Other(encoding) => encoding.encode(&text).0.into_owned(),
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
            // `encoding_rs` takes the last three for supersets, whose extra bytes they lack.
            "ascii" | "usascii" | "iso88599" | "iso885911" | "gb2312" => Self::UpTo('\u{7F}'),
            _ => Self::Other(
                Encoding::for_label(name.as_bytes()).filter(|&e| e.output_encoding() == e)?,
            ),
        })
    }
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
