//! XML Schema durations, such as `P1Y2MT3H`.

use std::fmt;

pub const SECOND: i128 = 1_000_000_000;
pub const MINUTE: i128 = 60 * SECOND;
pub const HOUR: i128 = 60 * MINUTE;
pub const DAY: i128 = 24 * HOUR;

/// The largest count of any one unit. It keeps all sums far from overflow.
const MAX_COUNT: f64 = 1e18;

/// Months have no fixed length, so they are kept apart. The two parts never differ in sign.
#[derive(Clone, Copy)]
pub struct Duration {
    pub months: i128,
    pub nanoseconds: i128,
}

impl Duration {
    pub fn parse(text: &str) -> Option<Self> {
        let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        let text =
            text.strip_prefix('P').filter(|rest| !rest.is_empty() && !rest.ends_with('T'))?;
        let (mut date, mut time) = text.split_once('T').unwrap_or((text, ""));
        let months = count(&mut date, 'Y')? * 12 + count(&mut date, 'M')?;
        let mut nanoseconds = count(&mut date, 'D')? * DAY;
        nanoseconds += count(&mut time, 'H')? * HOUR + count(&mut time, 'M')? * MINUTE;
        if !time.is_empty() {
            nanoseconds += parse_seconds(time.strip_suffix('S')?)?;
        }
        date.is_empty().then_some(Self { months: sign * months, nanoseconds: sign * nanoseconds })
    }

    pub fn from_seconds(seconds: f64) -> Option<Self> {
        (seconds.abs() <= MAX_COUNT).then(|| {
            let fraction = (seconds.fract() * 1e9).round() as i128;
            Self { months: 0, nanoseconds: seconds.trunc() as i128 * SECOND + fraction }
        })
    }

    pub fn seconds(self) -> f64 {
        (self.nanoseconds / SECOND) as f64 + (self.nanoseconds % SECOND) as f64 / 1e9
    }

    /// The sum, unless its sign would depend on how long a month is.
    pub fn plus(self, other: Self) -> Option<Self> {
        let months = self.months + other.months;
        let nanoseconds = self.nanoseconds.checked_add(other.nanoseconds)?;
        (months.signum() * nanoseconds.signum() >= 0).then_some(Self { months, nanoseconds })
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let months = self.months.abs();
        let rest = self.nanoseconds.abs();
        if months == 0 && rest == 0 {
            return f.write_str("P0D");
        }
        let part = |f: &mut fmt::Formatter<'_>, count: i128, unit: char| match count {
            0 => Ok(()),
            _ => write!(f, "{count}{unit}"),
        };
        f.write_str(if self.months < 0 || self.nanoseconds < 0 { "-P" } else { "P" })?;
        part(f, months / 12, 'Y')?;
        part(f, months % 12, 'M')?;
        part(f, rest / DAY, 'D')?;
        if rest % DAY != 0 {
            f.write_str("T")?;
        }
        part(f, rest % DAY / HOUR, 'H')?;
        part(f, rest % HOUR / MINUTE, 'M')?;
        match rest % MINUTE {
            0 => Ok(()),
            seconds => write!(f, "{}{}S", seconds / SECOND, fraction(seconds)),
        }
    }
}

/// The point and digits for the part of `nanoseconds` below a second, or nothing.
pub fn fraction(nanoseconds: i128) -> String {
    let digits = format!(".{:09}", nanoseconds % SECOND);
    digits.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Reads `12` or `12.5` as nanoseconds.
pub fn parse_seconds(text: &str) -> Option<i128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    if fraction.is_empty() || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let whole = if whole.is_empty() && !text.is_empty() { 0 } else { parse_count(whole)? };
    Some(whole * SECOND + parse_count(&format!("{fraction:0<9.9}"))?)
}

/// Reads digits and nothing else.
pub fn parse_count(digits: &str) -> Option<i128> {
    let count = digits.parse().ok().filter(|&count| count <= MAX_COUNT as i128)?;
    digits.bytes().all(|byte| byte.is_ascii_digit()).then_some(count)
}

/// Takes a leading count of `unit` off `text`, or gives 0 if the unit is not there.
fn count(text: &mut &str, unit: char) -> Option<i128> {
    let Some((digits, rest)) = text.split_once(unit) else { return Some(0) };
    *text = rest;
    parse_count(digits)
}
