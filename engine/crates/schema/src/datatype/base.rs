//! The built-in datatypes: how each spells its values.

use std::sync::LazyLock;

use regex::Regex;

use super::atom::Atom;
use super::calendar::{Duration, Fields, Moment};
use super::decimal::Decimal;
use recto_tree::{Scope, is_name_char, is_name_start, is_ncname, split_qname};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Base {
    String,
    NormalizedString,
    Token,
    Language,
    Name,
    NcName,
    NameToken,
    QName,
    Uri,
    HexBinary,
    Base64Binary,
    Boolean,
    Decimal,
    /// The ends of `i128` stand for no bound.
    Integer {
        least: i128,
        most: i128,
    },
    Float,
    Double,
    Duration,
    Moment(Fields),
}

impl Base {
    pub fn named(name: &str) -> Option<Self> {
        let integer = |least: i128, most: i128| Self::Integer { least, most };
        Some(match name {
            "string" | "anyAtomicType" | "untypedAtomic" => Self::String,
            "normalizedString" => Self::NormalizedString,
            "token" => Self::Token,
            "language" => Self::Language,
            "Name" => Self::Name,
            "NCName" => Self::NcName,
            "NMTOKEN" | "NMTOKENS" => Self::NameToken,
            "QName" | "NOTATION" => Self::QName,
            "anyURI" => Self::Uri,
            "hexBinary" => Self::HexBinary,
            "base64Binary" => Self::Base64Binary,
            "boolean" => Self::Boolean,
            "decimal" => Self::Decimal,
            "integer" => integer(i128::MIN, i128::MAX),
            "nonNegativeInteger" => integer(0, i128::MAX),
            "positiveInteger" => integer(1, i128::MAX),
            "nonPositiveInteger" => integer(i128::MIN, 0),
            "negativeInteger" => integer(i128::MIN, -1),
            "long" => integer(i64::MIN.into(), i64::MAX.into()),
            "int" => integer(i32::MIN.into(), i32::MAX.into()),
            "short" => integer(i16::MIN.into(), i16::MAX.into()),
            "byte" => integer(i8::MIN.into(), i8::MAX.into()),
            "unsignedLong" => integer(0, u64::MAX.into()),
            "unsignedInt" => integer(0, u32::MAX.into()),
            "unsignedShort" => integer(0, u16::MAX.into()),
            "unsignedByte" => integer(0, u8::MAX.into()),
            "float" => Self::Float,
            "double" => Self::Double,
            "duration" => Self::Duration,
            "dateTime" => Self::Moment(Fields::DateTime),
            "date" => Self::Moment(Fields::Date),
            "time" => Self::Moment(Fields::Time),
            "gYearMonth" => Self::Moment(Fields::YearMonth),
            "gYear" => Self::Moment(Fields::Year),
            "gMonthDay" => Self::Moment(Fields::MonthDay),
            "gMonth" => Self::Moment(Fields::Month),
            "gDay" => Self::Moment(Fields::Day),
            _ => return None,
        })
    }

    /// The value of a text whose whitespace is already normalized.
    pub fn parse(self, text: &str, scope: Scope) -> Option<Atom> {
        let text_if = |is_valid: bool| is_valid.then(|| Atom::Text(text.to_owned()));
        let is_token = || !text.is_empty() && text.chars().all(|c| c == ':' || is_name_char(c));
        match self {
            Self::String | Self::NormalizedString | Self::Token => text_if(true),
            Self::Language => text_if(is_language(text)),
            Self::Name => text_if(is_token() && text.starts_with(|c| c == ':' || is_name_start(c))),
            Self::NcName => text_if(is_ncname(text)),
            Self::NameToken => text_if(is_token()),
            Self::Uri => text_if(is_uri(text)),
            Self::QName => {
                let (prefix, local) = split_qname(text)?;
                let uri = scope.uri(prefix).or(prefix.is_empty().then_some(""))?;
                Some(Atom::Name { uri, local: local.to_owned() })
            }
            Self::HexBinary => from_hexadecimal(text).map(Atom::Bytes),
            Self::Base64Binary => from_base64(text).map(Atom::Bytes),
            Self::Boolean => match text {
                "true" | "1" => Some(Atom::Boolean(true)),
                "false" | "0" => Some(Atom::Boolean(false)),
                _ => None,
            },
            Self::Decimal => Decimal::parse(text).map(Atom::Decimal),
            Self::Integer { least, most } => Decimal::parse(text)
                .filter(|number| {
                    !text.contains('.') && (least..=most).contains(&number.saturated())
                })
                .map(Atom::Decimal),
            Self::Float | Self::Double if text == "NaN" => Some(Atom::NotANumber),
            Self::Float | Self::Double if !is_float(text) => None,
            Self::Float => text.parse::<f32>().ok().map(|number| Atom::Float(number.into())),
            Self::Double => text.parse().ok().map(Atom::Float),
            Self::Duration => Duration::parse(text).map(Atom::Duration),
            Self::Moment(fields) => Moment::parse(text, fields).map(Atom::Moment),
        }
    }

    pub fn is_decimal(self) -> bool {
        matches!(self, Self::Decimal | Self::Integer { .. })
    }

    pub fn is_ordered(self) -> bool {
        self.is_decimal()
            || matches!(self, Self::Float | Self::Double | Self::Duration | Self::Moment(_))
    }

    pub fn has_length(self) -> bool {
        !self.is_ordered() && self != Self::Boolean
    }

    pub fn description(self) -> String {
        let words = match self {
            Self::String | Self::NormalizedString | Self::Token => "text",
            Self::Language => "a language code",
            Self::Name | Self::NcName => "a name: a letter first, and no spaces",
            Self::NameToken => "one word",
            Self::QName => "a name with a declared prefix or none",
            Self::Uri => "a URI",
            Self::HexBinary => "hexadecimal digits",
            Self::Base64Binary => "Base64",
            Self::Boolean => "true or false",
            Self::Decimal | Self::Float | Self::Double => "a number",
            Self::Integer { least, most } => {
                return match (least, most) {
                    (i128::MIN, i128::MAX) => "a whole number".into(),
                    (i128::MIN, _) => format!("a whole number up to {most}"),
                    (_, i128::MAX) => format!("a whole number from {least}"),
                    _ => format!("a whole number from {least} to {most}"),
                };
            }
            Self::Duration => "a duration",
            Self::Moment(Fields::DateTime) => "a date and time",
            Self::Moment(Fields::Date) => "a date",
            Self::Moment(Fields::Time) => "a time",
            Self::Moment(Fields::YearMonth) => "a year and month",
            Self::Moment(Fields::Year) => "a year",
            Self::Moment(Fields::MonthDay) => "a month and day",
            Self::Moment(Fields::Month) => "a month",
            Self::Moment(Fields::Day) => "a day",
        };
        words.into()
    }

    /// A value, for the types that allow neither the empty text, nor a small number, nor a name.
    pub fn example(self) -> &'static str {
        match self {
            Self::Language => "en",
            Self::Boolean => "true",
            Self::Duration => "P1D",
            Self::Moment(Fields::DateTime) => "2000-01-01T00:00:00",
            Self::Moment(Fields::Date) => "2000-01-01",
            Self::Moment(Fields::Time) => "00:00:00",
            Self::Moment(Fields::YearMonth) => "2000-01",
            Self::Moment(Fields::Year) => "2000",
            Self::Moment(Fields::MonthDay) => "--01-01",
            Self::Moment(Fields::Month) => "--01",
            Self::Moment(Fields::Day) => "---01",
            _ => "",
        }
    }
}

/// Spaces and the like are escaped before use, so only a bad scheme, escape or fragment is wrong.
pub fn is_uri(text: &str) -> bool {
    static SHAPE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new("^([a-zA-Z][a-zA-Z0-9+.-]*:[^#]+|[^:/?#]*([/?][^#]*)?)(#[^#]*)?$")
            .expect("the expression is well-formed")
    });
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    SHAPE.is_match(text) && text.split('%').skip(1).all(is_escape)
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, tag)| {
        let fits = |c: char| c.is_ascii_alphabetic() || index > 0 && c.is_ascii_digit();
        (1..=8).contains(&tag.len()) && tag.chars().all(fits)
    })
}

/// Rules out what Rust reads and XML Schema does not, such as "infinity" and "+INF".
fn is_float(text: &str) -> bool {
    matches!(text, "INF" | "-INF")
        || text.chars().all(|c| c.is_ascii_digit() || "+-.eE".contains(c))
}

fn from_hexadecimal(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(&pair[0])? * 16 + digit(pair.get(1)?)?) as u8);
    text.as_bytes().chunks(2).map(byte).collect()
}

fn from_base64(text: &str) -> Option<Vec<u8>> {
    const ALPHABET: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let padded = text.replace(' ', "");
    let digits = padded.trim_end_matches('=');
    let mut bytes = Vec::new();
    let mut bits = 0;
    let mut bit_count = 0;
    for digit in digits.chars() {
        bits = bits << 6 | ALPHABET.find(digit)?;
        bit_count += 6;
        if bit_count >= 8 {
            bit_count -= 8;
            bytes.push((bits >> bit_count) as u8);
            bits &= (1 << bit_count) - 1;
        }
    }
    // The bits that are left over must be zero.
    (padded.len().is_multiple_of(4) && padded.len() - digits.len() <= 2 && bits == 0)
        .then_some(bytes)
}
