//! Values, apart from how they are spelled.

use std::cmp::Ordering;

use super::calendar::{Duration, Moment};
use super::decimal::Decimal;

#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    Text(String),
    Boolean(bool),
    Decimal(Decimal),
    Float(f64),
    /// Unlike that of IEEE 754, it is equal to itself.
    NotANumber,
    Bytes(Vec<u8>),
    Name {
        uri: &'static str,
        local: String,
    },
    Moment(Moment),
    Duration(Duration),
    List(Vec<Atom>),
}

impl Atom {
    /// `None` for values that have no order, such as a month and thirty days.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Decimal(a), Self::Decimal(b)) => Some(a.compare(b)),
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(b),
            (Self::Moment(a), Self::Moment(b)) => a.compare(*b),
            (Self::Duration(a), Self::Duration(b)) => a.compare(*b),
            _ => (self == other).then_some(Ordering::Equal),
        }
    }

    /// What the length facets measure. A qualified name has no length, and satisfies them all.
    pub fn length(&self) -> Option<usize> {
        match self {
            Self::Text(text) => Some(text.chars().count()),
            Self::Bytes(bytes) => Some(bytes.len()),
            Self::List(items) => Some(items.len()),
            _ => None,
        }
    }
}
