//! Facets, which RELAX NG calls parameters: what narrows a datatype.

use std::cmp::Ordering;

use regex::Regex;

use super::atom::Atom;
use super::base::Base;
use super::collapse;
use recto_tree::Scope;

#[derive(Clone, Debug)]
pub enum Facet {
    Pattern {
        regex: Regex,
        source: String,
    },
    Length {
        least: usize,
        most: usize,
    },
    /// A value must compare to `limit` as `side` says.
    Bound {
        limit: Atom,
        source: String,
        side: Ordering,
        or_equal: bool,
    },
    TotalDigits(usize),
    FractionDigits(usize),
}

impl Facet {
    /// `base_name` is what the schema calls `base`.
    pub fn new(name: &str, value: &str, base: Base, base_name: &str) -> Result<Self, String> {
        let count = |least: usize| {
            let count = value.trim().parse().ok().filter(|&count| count >= least);
            count.ok_or_else(|| format!("{name} must be a whole number from {least}"))
        };
        let bound = |side: Ordering| {
            let source = collapse(value);
            let limit = base.parse(&source, Scope::EMPTY);
            let limit = limit.ok_or_else(|| format!("{name} must be {}", base.description()))?;
            Ok(Self::Bound { limit, source, side, or_equal: name.ends_with("Inclusive") })
        };
        match name {
            "pattern" => {
                Ok(Self::Pattern { regex: super::regex::compile(value)?, source: value.to_owned() })
            }
            "length" if base.has_length() => Ok(Self::Length { least: count(0)?, most: count(0)? }),
            "minLength" if base.has_length() => {
                Ok(Self::Length { least: count(0)?, most: usize::MAX })
            }
            "maxLength" if base.has_length() => Ok(Self::Length { least: 0, most: count(0)? }),
            "minInclusive" | "minExclusive" if base.is_ordered() => bound(Ordering::Greater),
            "maxInclusive" | "maxExclusive" if base.is_ordered() => bound(Ordering::Less),
            "totalDigits" if base.is_decimal() => Ok(Self::TotalDigits(count(1)?)),
            "fractionDigits" if base.is_decimal() => Ok(Self::FractionDigits(count(0)?)),
            _ => Err(format!("the datatype {base_name} has no parameter \"{name}\"")),
        }
    }

    /// `text` is how `atom` is spelled, with its whitespace normalized.
    pub fn allows(&self, text: &str, atom: &Atom) -> bool {
        match (self, atom) {
            (Self::Pattern { regex, .. }, _) => regex.is_match(text),
            (Self::Length { least, most }, _) => {
                atom.length().is_none_or(|length| (*least..=*most).contains(&length))
            }
            (Self::Bound { limit, side, or_equal, .. }, _) => atom
                .compare(limit)
                .is_some_and(|order| order == *side || *or_equal && order.is_eq()),
            (Self::TotalDigits(most), Atom::Decimal(number)) => number.total_digits() <= *most,
            (Self::FractionDigits(most), Atom::Decimal(number)) => {
                number.fraction_digits() <= *most
            }
            (Self::TotalDigits(_) | Self::FractionDigits(_), _) => false,
        }
    }

    /// How a bound is spelled.
    pub fn limit(&self) -> Option<&str> {
        if let Self::Bound { source, .. } = self { Some(source) } else { None }
    }

    /// Words that follow those for the datatype.
    pub fn description(&self) -> String {
        match self {
            Self::Pattern { source, .. } => format!("matching {source}"),
            Self::Length { least, most } if least == most => format!("of length {most}"),
            Self::Length { least, most: usize::MAX } => format!("of length {least} or more"),
            Self::Length { most, .. } => format!("of length up to {most}"),
            Self::Bound { source, side, or_equal, .. } => match (side, or_equal) {
                (Ordering::Greater, true) => format!("≥ {source}"),
                (Ordering::Greater, false) => format!("> {source}"),
                (_, true) => format!("≤ {source}"),
                (_, false) => format!("< {source}"),
            },
            Self::TotalDigits(most) => format!("of up to {most} digits"),
            Self::FractionDigits(most) => format!("with up to {most} decimal places"),
        }
    }
}
