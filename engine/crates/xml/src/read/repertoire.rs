//! Which characters an encoding has, and their bytes.
//!
//! `encoding_rs` writes what browsers read, which is often a vendor's larger set. `iconv`, and so
//! libxml2, refuses those bytes under the standard's name. Only what both read alike is written.

use encoding_rs::{EUC_JP, GB18030};

use super::encoding::Charset;

/// The characters of JIS X 0208 that Windows takes for others: the standard's, then Windows'.
const JIS_AND_WINDOWS: [[char; 2]; 6] = [
    ['\u{301C}', '\u{FF5E}'],
    ['\u{2016}', '\u{2225}'],
    ['\u{2212}', '\u{FF0D}'],
    ['\u{A2}', '\u{FFE0}'],
    ['\u{A3}', '\u{FFE1}'],
    ['\u{AC}', '\u{FFE2}'],
];

/// An encoding in which ASCII takes one byte, for writing a result in.
#[derive(Clone, Copy)]
pub struct NarrowEncoding(Charset);

impl NarrowEncoding {
    pub fn named(label: &str) -> Option<Self> {
        Charset::named(label).filter(|charset| !charset.is_utf16()).map(Self)
    }

    pub fn has(self, c: char) -> bool {
        c.is_ascii() || self.0.bytes_of(c).is_some()
    }

    /// The bytes of a text, all of whose characters it has.
    pub fn encode(self, text: &str) -> Vec<u8> {
        self.0.encode(text)
    }
}

impl Charset {
    /// The bytes of a text in an encoding other than UTF-16. Nothing is checked.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Ascii | Self::Latin1 => {
                text.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect()
            }
            Self::Jis(encoding) => encoding.encode(&to_windows(text)).0.into_owned(),
            Self::Web(encoding) | Self::Within(encoding) => encoding.encode(text).0.into_owned(),
        }
    }

    /// The usual bytes of a character, if every reader of the encoding takes them for it.
    pub fn bytes_of(self, c: char) -> Option<Vec<u8>> {
        let text = c.to_string();
        let bytes = self.encode(&text);
        (self.is_standard(c, &bytes) && self.decode(&bytes).0 == text).then_some(bytes)
    }

    fn is_standard(self, c: char, bytes: &[u8]) -> bool {
        match self {
            Self::Ascii | Self::Latin1 => true,
            // In EUC-JP the first byte is the row, of which vendors fill 9 to 15 and those past 84.
            // 0x8E starts a half-width kana.
            Self::Jis(_) => matches!(
                Self::Jis(EUC_JP).encode(&c.to_string())[..],
                [0x8E | 0xA1..=0xA8 | 0xB0..=0xF4, _]
            ),
            // Browsers fill the gaps of the code pages with controls and private characters.
            _ if ('\u{E000}'..='\u{F8FF}').contains(&c) => false,
            Self::Web(encoding) if c.is_control() => encoding == GB18030,
            Self::Within(_) if bytes.len() == 1 && bytes[0] < 0xA0 => false,
            Self::Within(_) if bytes.len() > 1 && bytes.iter().any(|&byte| byte < 0xA1) => false,
            _ => !self.is_disputed(bytes.iter().fold(0, |code, &byte| code << 8 | u32::from(byte))),
        }
    }

    /// Whether `iconv` refuses a code that browsers have, or takes it for another character.
    fn is_disputed(self, code: u32) -> bool {
        let is_narrowed = matches!(self, Self::Within(_));
        match (self.name(), code) {
            ("GBK", 0xA2E3 | 0xA6D9..=0xA6FE | 0xA8BB..=0xA8C0 | 0xA989..=0xA995 | 0xFE50..) => {
                true
            }
            ("GBK", 0xA1A4 | 0xA1AA | 0xA2A1..=0xA2AA) | ("windows-874", 0xA0) => is_narrowed,
            ("Big5", 0xA3C0..=0xA3E0 | 0xC6A1..=0xC8FE | 0xF9FE..) => true,
            ("KOI8-U", 0xAE | 0xBE) | ("windows-1255", 0xCA) | ("macintosh", 0xC6) => true,
            _ => false,
        }
    }
}

/// A text that was decoded as Windows does, as JIS X 0208 means it.
pub fn from_windows(text: &str) -> String {
    let standard = |c| JIS_AND_WINDOWS.iter().find(|pair| pair[1] == c).map_or(c, |pair| pair[0]);
    text.chars().map(standard).collect()
}

fn to_windows(text: &str) -> String {
    let windows = |c| JIS_AND_WINDOWS.iter().find(|pair| pair[0] == c).map_or(c, |pair| pair[1]);
    text.chars().map(windows).collect()
}
