//! Turns text back into the bytes of the file that it came from.

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE};
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use crate::read::encoding::{Charset, Format};
use crate::read::places::Fault;
use recto_tree::{Error, ErrorKind, Result, code};

/// The bytes of `text` in the encoding that it declares, keeping the byte-order mark of `original`.
pub fn encode_like(text: &str, original: &[u8], url: &Url) -> Result<Vec<u8>> {
    Encoder::for_text(text, original, url, None)?.encode(text, url)
}

/// Writes one file's format.
///
/// The Asian sets can spell some characters in two ways, and some can only be read. The file's own
/// spelling of those is kept, so that saving leaves them alone.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Encoder {
    format: Format,
    lines: FxHashMap<String, Vec<u8>>,
    characters: FxHashMap<char, Vec<u8>>,
}

impl Encoder {
    /// The encoder that gives back `bytes`, a valid file.
    pub fn like(format: Format, bytes: &[u8]) -> Self {
        let mut encoder = Self { format, ..Self::default() };
        let is_ambiguous = |encoding: &'static Encoding| !encoding.is_single_byte();
        if !encoder.is_unicode() && encoder.legacy().is_some_and(is_ambiguous) {
            let mut standard = FxHashSet::default();
            for line in bytes.split_inclusive(|&byte| byte == b'\n') {
                encoder.learn(line, &mut standard);
            }
        }
        encoder
    }

    /// The encoder for a new text of the file that has the bytes `original`.
    pub fn for_text(text: &str, original: &[u8], url: &Url, label: Option<&str>) -> Result<Self> {
        let format = Format::detect(original, label).map(|(format, _)| format).unwrap_or_default();
        Self::like(format, original).adapted(text, url, label)
    }

    /// This encoder, or another if `text` declares another encoding.
    pub fn adapted(&self, text: &str, url: &Url, label: Option<&str>) -> Result<Self> {
        let charset =
            Charset::of_narrow_file(text, label).map_err(|fault| fault.in_file(url, text))?;
        let declares_unicode = charset == Charset::Web(UTF_8);
        let is_marked = self.format.marked || self.format.charset.is_utf16();
        Ok(match charset == self.format.charset || (declares_unicode && is_marked) {
            true => self.clone(),
            false => Self { format: Format { charset, marked: false }, ..Self::default() },
        })
    }

    /// The encoding to read a new version of a plain text file in, unless that has a byte-order mark.
    pub fn label(&self) -> &'static str {
        self.format.charset.name()
    }

    pub fn is_unicode(&self) -> bool {
        self.format.charset.is_utf16() || self.format.charset == Charset::Web(UTF_8)
    }

    pub fn can_encode(&self, c: char) -> bool {
        c.is_ascii()
            || self.is_unicode()
            || self.characters.contains_key(&c)
            || self.format.charset.bytes_of(c).is_some()
    }

    /// Refuses a character that the encoding lacks, for places where no reference can stand for it.
    pub fn check(&self, text: &str) -> Result<(), Fault> {
        let Some((at, c)) = text.char_indices().find(|&(_, c)| !self.can_encode(c)) else {
            return Ok(());
        };
        let message = format!(
            "the file's encoding, {}, lacks \"{c}\", and a character reference is not allowed here",
            self.format.charset.name()
        );
        Err(Fault::new(at, ErrorKind::Request, message).with_code(code::ENCODING))
    }

    pub fn encode(&self, text: &str, url: &Url) -> Result<Vec<u8>> {
        let mark = if self.format.marked { "\u{FEFF}" } else { "" };
        if self.format.charset.is_utf16() {
            let big_endian = self.format.charset == Charset::Web(UTF_16BE);
            let order = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
            return Ok(mark.encode_utf16().chain(text.encode_utf16()).flat_map(order).collect());
        }
        if self.is_unicode() {
            return Ok([mark, text].concat().into_bytes());
        }
        let mut bytes = Vec::with_capacity(text.len());
        for line in text.split_inclusive('\n') {
            self.append(line, &mut bytes);
        }
        if self.format.charset.decode(&bytes).0 == text {
            return Ok(bytes);
        }
        self.check(text).map_err(|fault| fault.in_file(url, text))?;
        let message = format!("the text cannot be written in {}", self.format.charset.name());
        Err(Error::new(ErrorKind::Request, message))
    }

    fn legacy(&self) -> Option<&'static Encoding> {
        match self.format.charset {
            Charset::Web(encoding) | Charset::Within(encoding) | Charset::Jis(encoding) => {
                Some(encoding)
            }
            Charset::Ascii | Charset::Latin1 => None,
        }
    }

    fn append(&self, line: &str, bytes: &mut Vec<u8>) {
        if let Some(original) = self.lines.get(line) {
            return bytes.extend(original);
        }
        let charset = self.format.charset;
        let mut done = 0;
        for (at, c) in line.char_indices() {
            if let Some(original) = self.characters.get(&c) {
                bytes.extend(charset.encode(&line[done..at]).iter().chain(original));
                done = at + c.len_utf8();
            }
        }
        bytes.extend(charset.encode(&line[done..]));
    }

    /// Notes a line's unusual spellings. `standard` has the characters known to need no note.
    fn learn(&mut self, line: &[u8], standard: &mut FxHashSet<char>) {
        let (charset, Some(encoding)) = (self.format.charset, self.legacy()) else { return };
        let text = charset.decode(line).0;
        let is_standard = |c: char| {
            c.is_ascii()
                || standard.contains(&c)
                || charset.bytes_of(c).is_some() && standard.insert(c)
        };
        if charset.encode(&text) != line {
            self.lines.insert(text, line.to_vec());
        } else if text.chars().all(is_standard) {
            return;
        }
        let mut rest = if encoding == ISO_2022_JP { &[] } else { line };
        let leading = |bytes: &[u8]| {
            (1..=bytes.len().min(4)).find_map(|length| {
                Some((charset.decode(&bytes[..length]).0.chars().next()?, length))
            })
        };
        while let Some((c, length)) = leading(rest) {
            if !c.is_ascii() && charset.bytes_of(c).as_deref() != Some(&rest[..length]) {
                self.characters.insert(c, rest[..length].to_vec());
            }
            rest = &rest[length..];
        }
    }
}
