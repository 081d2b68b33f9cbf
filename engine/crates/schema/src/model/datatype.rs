//! The XML Schema datatypes that RELAX NG borrows, which include those of a DTD.

use std::sync::LazyLock;

use regex::Regex;

use recto_tree::{is_name_char, is_name_start, is_ncname, split_qname};

/// What a value has to do with the rest of the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Id,
    /// One ID or more.
    Reference,
    /// The name of one unparsed entity or more.
    Entity,
}

#[derive(Clone, Debug)]
pub struct Datatype {
    base: Base,
    /// Whether a value is a list of the base type, as `IDREFS` is.
    repeats: bool,
    facets: Vec<Facet>,
    pub role: Option<Role>,
}

#[derive(Clone, Debug)]
enum Base {
    String,
    Token,
    Name,
    NcName,
    QName,
    NameToken,
    Uri,
    Integer {
        least: i128,
        most: i128,
    },
    /// A type that its spelling defines, with a description and an example.
    Lexical(Regex, &'static str, &'static str),
}

#[derive(Clone, Debug)]
enum Facet {
    Pattern(Regex, String),
    Length { least: usize, most: usize },
    Above { bound: f64, or_equal: bool },
    Below { bound: f64, or_equal: bool },
}

impl Datatype {
    /// `colons` says that IDs may have colons, as in a DTD.
    pub fn new(name: &str, facets: &[(String, String)], colons: bool) -> Result<Self, String> {
        let role = match name {
            "ID" => Some(Role::Id),
            "IDREF" | "IDREFS" => Some(Role::Reference),
            "ENTITY" | "ENTITIES" => Some(Role::Entity),
            _ => None,
        };
        let base = match role {
            Some(_) if colons => Base::Name,
            Some(_) => Base::NcName,
            None => Base::named(name).ok_or_else(|| format!("unknown datatype \"{name}\""))?,
        };
        let facets = facets.iter().filter_map(|(name, value)| Facet::new(name, value).transpose());
        let repeats = matches!(name, "IDREFS" | "ENTITIES" | "NMTOKENS");
        Ok(Self { base, repeats, facets: facets.collect::<Result<_, _>>()?, role })
    }

    pub fn allows(&self, text: &str) -> bool {
        let collapsed = collapse(text);
        let value = if matches!(self.base, Base::String) { text } else { &collapsed };
        let (is_lexically_valid, length) = match self.repeats {
            true => (value.split(' ').all(|item| self.base.allows(item)), value.split(' ').count()),
            false => (self.base.allows(value), value.chars().count()),
        };
        is_lexically_valid && self.facets.iter().all(|facet| facet.allows(value, length))
    }

    /// Words that finish "expected …".
    pub fn description(&self) -> String {
        let base = match &self.base {
            Base::String | Base::Token => "text",
            Base::Name | Base::NcName | Base::QName | Base::NameToken if self.repeats => "names",
            Base::Name | Base::NcName | Base::QName => "a name: a letter first, and no spaces",
            Base::NameToken => "one word",
            Base::Uri => "a URI",
            Base::Integer { least: 0, .. } => "a whole number from 0",
            Base::Integer { least: 1, .. } => "a whole number from 1",
            Base::Integer { .. } => "a whole number",
            Base::Lexical(_, description, _) => description,
        };
        self.facets.iter().fold(base.to_owned(), |text, facet| match facet {
            Facet::Pattern(_, source) => format!("{text} matching {source}"),
            Facet::Length { least: 0, most } => format!("{text} of length up to {most}"),
            Facet::Length { least, most } if least == most => format!("{text} of length {most}"),
            Facet::Length { least, .. } => format!("{text} of length {least} or more"),
            Facet::Above { bound, or_equal } => {
                format!("{text} {} {bound}", if *or_equal { "≥" } else { ">" })
            }
            Facet::Below { bound, or_equal } => {
                format!("{text} {} {bound}", if *or_equal { "≤" } else { "<" })
            }
        })
    }

    /// A value to start from.
    pub fn example(&self) -> Option<&'static str> {
        let own = if let Base::Lexical(_, _, example) = self.base { example } else { "" };
        [own, "1", "0", "-1", "name"].into_iter().find(|value| self.allows(value))
    }
}

/// The text with single spaces between its words and none around them.
pub fn collapse(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}

impl Base {
    fn named(name: &str) -> Option<Self> {
        const YEAR: &str = "-?([1-9][0-9]{4,}|[0-9]{4})";
        const MONTH: &str = "(0[1-9]|1[0-2])";
        const DAY: &str = "(0[1-9]|[12][0-9]|3[01])";
        const TIME: &str = r"([01][0-9]|2[0-4]):[0-5][0-9]:([0-5][0-9]|60)(\.[0-9]+)?";
        const ZONE: &str = "(Z|[+-][01][0-9]:[0-5][0-9])?";
        const DECIMAL: &str = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)";
        let integer = |least: i128, most: i128| Some(Self::Integer { least, most });
        let (pattern, description, example) = match name {
            "string" | "normalizedString" => return Some(Self::String),
            "token" => return Some(Self::Token),
            "Name" => return Some(Self::Name),
            "NCName" => return Some(Self::NcName),
            "QName" | "NOTATION" => return Some(Self::QName),
            "NMTOKEN" | "NMTOKENS" => return Some(Self::NameToken),
            "anyURI" => return Some(Self::Uri),
            "integer" => return integer(i128::MIN, i128::MAX),
            "nonNegativeInteger" => return integer(0, i128::MAX),
            "positiveInteger" => return integer(1, i128::MAX),
            "nonPositiveInteger" => return integer(i128::MIN, 0),
            "negativeInteger" => return integer(i128::MIN, -1),
            "long" => return integer(i64::MIN.into(), i64::MAX.into()),
            "int" => return integer(i32::MIN.into(), i32::MAX.into()),
            "short" => return integer(i16::MIN.into(), i16::MAX.into()),
            "byte" => return integer(i8::MIN.into(), i8::MAX.into()),
            "unsignedLong" => return integer(0, u64::MAX.into()),
            "unsignedInt" => return integer(0, u32::MAX.into()),
            "unsignedShort" => return integer(0, u16::MAX.into()),
            "unsignedByte" => return integer(0, u8::MAX.into()),
            "boolean" => ("true|false|0|1".into(), "true or false", "true"),
            "decimal" => (DECIMAL.into(), "a number", "1"),
            "float" | "double" => {
                (format!("{DECIMAL}([eE][+-]?[0-9]+)?|-?INF|NaN"), "a number", "1")
            }
            "language" => ("[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*".into(), "a language code", "en"),
            "hexBinary" => ("([0-9a-fA-F]{2})*".into(), "hexadecimal digits", ""),
            "base64Binary" => ("[A-Za-z0-9+/ ]*(= ?){0,2}".into(), "Base64", ""),
            "duration" => {
                let pattern = r"-?P([0-9]+[YMD])*(T([0-9]+(\.[0-9]+)?[HMS])+)?";
                (pattern.into(), "a duration", "P1D")
            }
            "date" => (format!("{YEAR}-{MONTH}-{DAY}{ZONE}"), "a date", "2000-01-01"),
            "time" => (format!("{TIME}{ZONE}"), "a time", "00:00:00"),
            "dateTime" => {
                let pattern = format!("{YEAR}-{MONTH}-{DAY}T{TIME}{ZONE}");
                (pattern, "a date and time", "2000-01-01T00:00:00")
            }
            "gYear" => (format!("{YEAR}{ZONE}"), "a year", "2000"),
            "gYearMonth" => (format!("{YEAR}-{MONTH}{ZONE}"), "a year and month", "2000-01"),
            "gMonth" => (format!("--{MONTH}{ZONE}"), "a month", "--01"),
            "gMonthDay" => (format!("--{MONTH}-{DAY}{ZONE}"), "a month and day", "--01-01"),
            "gDay" => (format!("---{DAY}{ZONE}"), "a day", "---01"),
            _ => return None,
        };
        Some(Self::Lexical(Regex::new(&format!("^(?:{pattern})$")).ok()?, description, example))
    }

    fn allows(&self, value: &str) -> bool {
        let is_token = || !value.is_empty() && value.chars().all(|c| c == ':' || is_name_char(c));
        match self {
            Self::String | Self::Token => true,
            Self::Name => is_token() && value.starts_with(|c| c == ':' || is_name_start(c)),
            Self::NcName => is_ncname(value),
            Self::QName => split_qname(value).is_some(),
            Self::NameToken => is_token(),
            Self::Uri => is_uri(value),
            Self::Integer { least, most } => {
                value.parse().is_ok_and(|number: i128| (*least..=*most).contains(&number))
            }
            Self::Lexical(pattern, ..) => pattern.is_match(value),
        }
    }
}

/// Spaces and the like are escaped before use, so only a bad scheme, escape or fragment is wrong.
fn is_uri(value: &str) -> bool {
    static SHAPE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new("^([a-zA-Z][a-zA-Z0-9+.-]*:[^#]+|[^:/?#]*([/?][^#]*)?)(#[^#]*)?$")
            .expect("the expression is well-formed")
    });
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    SHAPE.is_match(value) && value.split('%').skip(1).all(is_escape)
}

impl Facet {
    /// Gives `None` for the facets that are not checked: digit counts and bounds on dates.
    fn new(name: &str, value: &str) -> Result<Option<Self>, String> {
        let length = || value.trim().parse().map_err(|_| format!("{name} must be a whole number"));
        let bound = value.trim().parse::<f64>().ok();
        let or_equal = name.ends_with("Inclusive");
        Ok(match name {
            "pattern" => {
                let pattern = Regex::new(&translate(value))
                    .map_err(|_| format!("the pattern \"{value}\" is not supported"))?;
                Some(Self::Pattern(pattern, value.to_owned()))
            }
            "length" => Some(Self::Length { least: length()?, most: length()? }),
            "minLength" => Some(Self::Length { least: length()?, most: usize::MAX }),
            "maxLength" => Some(Self::Length { least: 0, most: length()? }),
            "minInclusive" | "minExclusive" => bound.map(|bound| Self::Above { bound, or_equal }),
            "maxInclusive" | "maxExclusive" => bound.map(|bound| Self::Below { bound, or_equal }),
            "totalDigits" | "fractionDigits" => None,
            _ => return Err(format!("unknown datatype parameter \"{name}\"")),
        })
    }

    fn allows(&self, value: &str, length: usize) -> bool {
        let number = || value.parse::<f64>().unwrap_or(f64::NAN);
        match *self {
            Self::Pattern(ref pattern, _) => pattern.is_match(value),
            Self::Length { least, most } => (least..=most).contains(&length),
            Self::Above { bound, or_equal } => number() > bound || or_equal && number() == bound,
            Self::Below { bound, or_equal } => number() < bound || or_equal && number() == bound,
        }
    }
}

/// Turns an XML Schema regular expression into the `regex` crate's dialect.
fn translate(pattern: &str) -> String {
    let mut out = String::from("^(?:");
    let mut depth = 0;
    let mut chars = pattern.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' => match chars.next() {
                Some('i') => out.push_str(r"[\p{L}_:]"),
                Some('I') => out.push_str(r"[^\p{L}_:]"),
                Some('c') => out.push_str(r"[\p{L}\p{M}\p{Nd}._:\-]"),
                Some('C') => out.push_str(r"[^\p{L}\p{M}\p{Nd}._:\-]"),
                next => out.extend(['\\'].into_iter().chain(next)),
            },
            '-' if depth > 0 && chars.peek() == Some(&'[') => out.push_str("--"),
            '^' | '$' if depth == 0 => out.extend(['\\', c]),
            '&' | '~' => out.extend(['\\', c]),
            _ => {
                depth += i32::from(c == '[') - i32::from(c == ']');
                out.push(c);
            }
        }
    }
    out + ")$"
}
