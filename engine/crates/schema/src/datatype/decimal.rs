//! Decimal numbers of any length. They are only compared, so they stay digits.

use std::cmp::Ordering;

#[derive(Clone, Debug, PartialEq)]
pub struct Decimal {
    /// Never for zero.
    is_negative: bool,
    /// Without leading zeros.
    whole: String,
    /// Without trailing zeros.
    fraction: String,
}

impl Decimal {
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let all = || whole.bytes().chain(fraction.bytes());
        (all().count() > 0 && all().all(|byte| byte.is_ascii_digit())).then(|| Self {
            is_negative: text.starts_with('-') && all().any(|digit| digit != b'0'),
            whole: whole.trim_start_matches('0').to_owned(),
            fraction: fraction.trim_end_matches('0').to_owned(),
        })
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let by_size = (self.whole.len().cmp(&other.whole.len()))
            .then_with(|| self.whole.cmp(&other.whole))
            .then_with(|| self.fraction.cmp(&other.fraction));
        let by_sign = other.is_negative.cmp(&self.is_negative);
        by_sign.then(if self.is_negative { by_size.reverse() } else { by_size })
    }

    /// The whole part, or the nearest number that fits.
    pub fn saturated(&self) -> i128 {
        match (self.whole.parse::<i128>(), self.is_negative) {
            _ if self.whole.is_empty() => 0,
            (Ok(size), true) => -size,
            (Ok(size), false) => size,
            (Err(_), true) => i128::MIN,
            (Err(_), false) => i128::MAX,
        }
    }

    pub fn total_digits(&self) -> usize {
        self.whole.len() + self.fraction.len()
    }

    pub fn fraction_digits(&self) -> usize {
        self.fraction.len()
    }
}
