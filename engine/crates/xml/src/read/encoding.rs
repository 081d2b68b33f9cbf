//! Character encodings, as XML names them rather than as browsers do.

use encoding_rs::{DecoderResult, Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use url::Url;

use super::places::Fault;
use super::prolog::declared;
use super::repertoire;
use recto_tree::{Result, code};

/// The text of an XML file, by its byte-order mark or its declaration.
pub fn decode(bytes: &[u8], url: &Url) -> Result<String> {
    Ok(Format::decode(bytes, url, None)?.1)
}

/// The text of a file in the encoding `label`, whatever it declares. A byte-order mark still wins.
pub fn decode_as(bytes: &[u8], url: &Url, label: &str) -> Result<String> {
    Ok(Format::decode(bytes, url, Some(label))?.1)
}

/// How a file's characters are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub charset: Charset,
    /// Whether the file starts with a byte-order mark.
    pub marked: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    Ascii,
    Latin1,
    Web(&'static Encoding),
    /// An ISO or EUC set that browsers read as a larger Windows one, of which only a part may be
    /// written.
    Within(&'static Encoding),
    /// A Japanese encoding of JIS X 0208. Browsers read these as Windows does, with more characters
    /// and other meanings for six.
    Jis(&'static Encoding),
}

impl Default for Format {
    fn default() -> Self {
        Self { charset: Charset::Web(UTF_8), marked: false }
    }
}

impl Format {
    /// Finds the format and decodes. `label` overrides the declaration, for files that are not XML.
    pub fn decode(bytes: &[u8], url: &Url, label: Option<&str>) -> Result<(Self, String)> {
        let (format, body) = Self::detect(bytes, label)
            .map_err(|fault| fault.in_file(url, &String::from_utf8_lossy(bytes)))?;
        let (text, stray) = format.charset.decode(body);
        let Some(byte) = stray else { return Ok((format, text)) };
        let advice = match format.charset {
            Charset::Web(encoding) if encoding == UTF_8 => format!(
                " (in Latin-1 it is \"{}\"); retype the character, or declare the file's encoding",
                WINDOWS_1252.decode_without_bom_handling(&[byte]).0
            ),
            _ => "; the file may be in another encoding".to_string(),
        };
        let message =
            format!("the byte 0x{byte:02X} is not valid {}{advice}", format.charset.name());
        Err(encoding_fault(text.len(), message).in_file(url, &text))
    }

    pub fn detect<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<(Self, &'a [u8]), Fault> {
        if let [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] = bytes {
            return Err(encoding_fault(0, "the file is in UTF-32; save it as UTF-8 or UTF-16"));
        }
        if let Some((encoding, length)) = Encoding::for_bom(bytes) {
            return Ok((Self { charset: Charset::Web(encoding), marked: true }, &bytes[length..]));
        }
        let charset = match bytes {
            [b'<', 0, ..] => Charset::Web(UTF_16LE),
            [0, b'<', ..] => Charset::Web(UTF_16BE),
            _ => {
                let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
                Charset::of_narrow_file(&head, label)?
            }
        };
        Ok((Self { charset, marked: false }, bytes))
    }

    /// The flaw of a text in this format that declares another encoding.
    pub fn contradiction(self, text: &str) -> Option<Fault> {
        let (at, label) = declared(text, "encoding")?;
        let named = Charset::named(label);
        let agrees = named == Some(self.charset)
            || named.is_some_and(Charset::is_utf16) && self.charset.is_utf16()
            || label.eq_ignore_ascii_case("ISO-10646-UCS-2") && self.charset.is_utf16();
        let message = format!("the file is in {}, but declares {label}", self.charset.name());
        (!agrees).then(|| Fault::flaw(at, &message).with_code(code::ENCODING))
    }
}

fn encoding_fault(at: usize, message: impl Into<String>) -> Fault {
    Fault::syntax(at, message).with_code(code::ENCODING)
}

impl Charset {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ascii => "US-ASCII",
            Self::Latin1 => "ISO-8859-1",
            Self::Web(encoding) if encoding == SHIFT_JIS => "Windows-31J",
            Self::Web(encoding) | Self::Within(encoding) | Self::Jis(encoding) => encoding.name(),
        }
    }

    /// The character set of a file in which ASCII takes one byte, whatever it claims.
    pub fn of_narrow_file(head: &str, label: Option<&str>) -> Result<Self, Fault> {
        let Some((at, label)) =
            label.map(|label| (0, label)).or_else(|| declared(head, "encoding"))
        else {
            return Ok(Self::Web(UTF_8));
        };
        match Self::named(label) {
            Some(charset) if charset.is_utf16() => Ok(Self::Web(UTF_8)),
            Some(charset) => Ok(charset),
            None => Err(encoding_fault(at, format!("the encoding \"{label}\" is not supported"))),
        }
    }

    pub fn is_utf16(self) -> bool {
        self == Self::Web(UTF_16LE) || self == Self::Web(UTF_16BE)
    }

    pub fn named(label: &str) -> Option<Self> {
        let label = label.to_ascii_lowercase();
        let known = match label.as_str() {
            "ascii" | "us-ascii" | "ansi_x3.4-1968" => return Some(Self::Ascii),
            "latin-1" => "latin1",
            "latin9" | "latin-9" => "iso-8859-15",
            "cp932" | "ms932" | "windows-31j" => return Some(Self::Web(SHIFT_JIS)),
            "cp936" => "gbk",
            "cp949" => "windows-949",
            "cp950" => "big5",
            other => other,
        };
        let encoding = Encoding::for_label_no_replacement(known.as_bytes())?;
        let names_windows_page = known.contains("125") || known.contains("874");
        Some(match encoding.name() {
            "windows-1252" if !names_windows_page => Self::Latin1,
            "windows-1254" | "windows-874" if !names_windows_page => Self::Within(encoding),
            "GBK" if known.contains("2312") => Self::Within(encoding),
            "EUC-KR" if known == "euc-kr" => Self::Within(encoding),
            "Shift_JIS" | "EUC-JP" | "ISO-2022-JP" => Self::Jis(encoding),
            _ => Self::Web(encoding),
        })
    }

    /// The text up to the first byte that is not valid, and that byte.
    pub fn decode(self, bytes: &[u8]) -> (String, Option<u8>) {
        let encoding = match self {
            Self::Latin1 => return (encoding_rs::mem::decode_latin1(bytes).into_owned(), None),
            Self::Ascii => {
                let valid = Encoding::ascii_valid_up_to(bytes);
                return (Self::Latin1.decode(&bytes[..valid]).0, bytes.get(valid).copied());
            }
            Self::Jis(encoding) => {
                let (text, stray) = Self::Web(encoding).decode(bytes);
                return (repertoire::from_windows(&text), stray);
            }
            Self::Web(encoding) | Self::Within(encoding) => encoding,
        };
        if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(bytes) {
            return (text.into_owned(), None);
        }
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut text = String::with_capacity(bytes.len() * 3 + 16);
        let stray = match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
            (DecoderResult::Malformed(length, extra), read) => {
                bytes.get(read.saturating_sub(usize::from(length + extra))).copied()
            }
            _ => None,
        };
        (text, stray)
    }
}
