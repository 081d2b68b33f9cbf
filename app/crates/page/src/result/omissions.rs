//! What a page uses that a browser would show and Recto does not.

use std::fmt;

use recto_xml::css::{Token, tokens};

/// Properties that have no effect, unless their value is one that has none in a browser either.
const PROPERTIES: [&str; 9] = [
    "animation",
    "border-image",
    "caption-side",
    "column-count",
    "columns",
    "list-style-image",
    "text-overflow",
    "text-shadow",
    "writing-mode",
];
const IDLE_VALUES: [&str; 9] =
    ["none", "auto", "inherit", "initial", "unset", "top", "clip", "horizontal-tb", "lr-tb"];
const PSEUDO_ELEMENTS: [&str; 3] = ["::first-letter", "::first-line", "::marker"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Omission {
    Scripts,
    /// Frames, canvases, sound and video.
    Embedded,
    /// A style sheet, font or image that is remote or missing.
    File(String),
    Css(&'static str),
    /// Counters that depend on a part of the page that is not laid out.
    FarCounters,
}

impl Omission {
    pub fn of_element(tag: &str) -> Option<Self> {
        match tag {
            "script" => Some(Self::Scripts),
            "iframe" | "frame" | "canvas" | "audio" | "video" => Some(Self::Embedded),
            _ => None,
        }
    }

    /// What some CSS asks for in vain, whether or not its rules apply to the page.
    pub fn in_css(css: &str) -> Vec<Self> {
        let is_blank = |token: &Token| matches!(token, Token::WhiteSpace(_) | Token::Comment(_));
        let tokens: Vec<Token> = tokens(css).map(|(_, it)| it).filter(|it| !is_blank(it)).collect();
        let pseudo_element = |name: &str| PSEUDO_ELEMENTS.into_iter().find(|it| it[2..] == *name);
        let found = tokens.windows(4).filter_map(|window| match window {
            [_, _, _, Token::Ident(value)] if value.ends_with("small-caps") => {
                Some("small capitals")
            }
            [_, _, Token::Colon, Token::Ident(name)] if pseudo_element(name).is_some() => {
                pseudo_element(name)
            }
            [
                Token::CurlyBracketBlock | Token::Semicolon,
                Token::Ident(name),
                Token::Colon,
                value,
            ] => {
                let is_idle = matches!(value, Token::Ident(it) if IDLE_VALUES.contains(&&**it));
                PROPERTIES.into_iter().find(|known| name.eq_ignore_ascii_case(known) && !is_idle)
            }
            _ => None,
        });
        found.map(Self::Css).collect()
    }
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Scripts => f.write_str("Scripts"),
            Self::Embedded => f.write_str("Frames, canvases, sound or video"),
            Self::File(reference) => write!(f, "The file {reference}"),
            Self::Css(feature) => write!(f, "CSS: {feature}"),
            Self::FarCounters => f.write_str("CSS counters this far down, which show as #"),
        }
    }
}
