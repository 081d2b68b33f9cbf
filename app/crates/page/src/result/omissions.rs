//! What a page uses that a browser would show and Recto does not.

use std::fmt;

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
