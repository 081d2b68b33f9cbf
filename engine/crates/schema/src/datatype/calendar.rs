//! Dates, times and durations.

use std::cmp::Ordering;

/// Time is counted in picoseconds. Finer digits are read, but make no difference.
const FRACTION_DIGITS: usize = 12;
const SECOND: i128 = 10_i128.pow(FRACTION_DIGITS as u32);
const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;
const DAY: i128 = 24 * HOUR;

const FARTHEST_ZONE: i128 = 14 * HOUR;

/// With a longer year or part of a duration, the picoseconds could overflow.
const MAX_DIGITS: usize = 17;

/// Which fields a datatype has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fields {
    DateTime,
    Date,
    Time,
    YearMonth,
    Year,
    MonthDay,
    Month,
    Day,
}

/// The instant at which a date or time begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    /// In UTC if there is a zone.
    instant: i128,
    has_zone: bool,
}

/// Months have no fixed length, so they are counted apart from the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Duration {
    months: i128,
    rest: i128,
}

impl Moment {
    pub fn parse(text: &str, fields: Fields) -> Option<Self> {
        let mut cursor = Cursor(text);
        let instant = match fields {
            Fields::Time => cursor.time()? % DAY,
            Fields::DateTime => cursor.date(fields)? + cursor.after("T")?.time()?,
            _ => cursor.date(fields)?,
        };
        let has_zone = !cursor.0.is_empty();
        let offset = if has_zone { cursor.zone()? } else { 0 };
        cursor.0.is_empty().then_some(Self { instant: instant - offset, has_zone })
    }

    /// A moment with no zone is before one with a zone only if it is so in every zone.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let is_certain =
            self.has_zone == other.has_zone || (self.instant - other.instant).abs() > FARTHEST_ZONE;
        is_certain.then(|| self.instant.cmp(&other.instant))
    }
}

impl Duration {
    pub fn parse(text: &str) -> Option<Self> {
        let mut cursor = Cursor(text);
        let sign = if cursor.take("-") { -1 } else { 1 };
        cursor.after("P")?;
        let months = 12 * cursor.part("Y") + cursor.part("M");
        let mut rest = cursor.part("D") * DAY;
        if cursor.take("T") {
            rest += cursor.part("H") * HOUR + cursor.part("M") * MINUTE;
            if !cursor.0.is_empty() {
                rest += cursor.number()? * SECOND + cursor.fraction()?;
                cursor.after("S")?;
            }
        }
        let is_whole = cursor.0.is_empty() && !text.ends_with(['P', 'T']);
        is_whole.then_some(Self { months: sign * months, rest: sign * rest })
    }

    /// One duration is longer if it ends later from each of the four dates that XML Schema names.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let orders = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)].map(|(year, month)| {
            let end = |duration: Self| days_to(year, month + duration.months) * DAY + duration.rest;
            end(self).cmp(&end(other))
        });
        orders.iter().all(|&order| order == orders[0]).then_some(orders[0])
    }
}

/// The days from a fixed date to the start of a month, which may lie outside 1 to 12.
fn days_to(year: i128, month: i128) -> i128 {
    // Years are counted from March, so that a leap day is the last of its year.
    let months = year * 12 + month - 3;
    let year = months.div_euclid(12);
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * months.rem_euclid(12) + 2) / 5
}

/// The text that is still to be read.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn date(&mut self, fields: Fields) -> Option<i128> {
        // A hyphen stands for a year or month that is left out. Any day exists in those assumed.
        let year = match fields {
            Fields::MonthDay | Fields::Month | Fields::Day => self.after("-").map(|_| 2000)?,
            _ => self.year()?,
        };
        let month = match fields {
            Fields::Year => 1,
            Fields::Day => self.after("-").map(|_| 1)?,
            _ => self.after("-")?.two_digits(1, 12)?,
        };
        let first = days_to(year, month);
        let day = match fields {
            Fields::Year | Fields::YearMonth | Fields::Month => 1,
            _ => self.after("-")?.two_digits(1, days_to(year, month + 1) - first)?,
        };
        Some((first + day - 1) * DAY)
    }

    /// There is no year 0000, so -0001 is counted as 0.
    fn year(&mut self) -> Option<i128> {
        let is_negative = self.take("-");
        let digits = { *self }.digits();
        let is_padded_right = digits.len() == 4 || digits.len() > 4 && !digits.starts_with('0');
        let year = self.number().filter(|&year| year != 0 && is_padded_right)?;
        Some(if is_negative { 1 - year } else { year })
    }

    fn time(&mut self) -> Option<i128> {
        let hour = self.two_digits(0, 24)?;
        let minute = self.after(":")?.two_digits(0, 59)?;
        // The sixtieth is a leap second.
        let second = self.after(":")?.two_digits(0, 60)?;
        let time = hour * HOUR + minute * MINUTE + second * SECOND + self.fraction()?;
        (hour < 24 || time == DAY).then_some(time)
    }

    fn zone(&mut self) -> Option<i128> {
        if self.take("Z") {
            return Some(0);
        }
        let sign = if self.take("-") { -1 } else { self.after("+").map(|_| 1)? };
        let offset = self.two_digits(0, 14)? * HOUR + self.after(":")?.two_digits(0, 59)? * MINUTE;
        (offset <= FARTHEST_ZONE).then_some(sign * offset)
    }

    /// The fraction of a second, which is zero if none is written.
    fn fraction(&mut self) -> Option<i128> {
        if !self.take(".") {
            return Some(0);
        }
        let digits = Some(self.digits()).filter(|digits| !digits.is_empty())?;
        format!("{digits:0<FRACTION_DIGITS$.FRACTION_DIGITS$}").parse().ok()
    }

    /// The number before `unit` in a duration, or zero if that is not what comes next.
    fn part(&mut self, unit: &str) -> i128 {
        let mut ahead = *self;
        let number = ahead.number().filter(|_| ahead.take(unit));
        number.inspect(|_| *self = ahead).unwrap_or(0)
    }

    fn two_digits(&mut self, least: i128, most: i128) -> Option<i128> {
        let digits = Some(self.digits()).filter(|digits| digits.len() == 2)?;
        digits.parse().ok().filter(|number| (least..=most).contains(number))
    }

    fn number(&mut self) -> Option<i128> {
        let digits = self.digits();
        digits.parse().ok().filter(|_| digits.trim_start_matches('0').len() <= MAX_DIGITS)
    }

    fn digits(&mut self) -> &'a str {
        let (digits, rest) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
        self.0 = rest;
        digits
    }

    fn after(&mut self, literal: &str) -> Option<&mut Self> {
        self.take(literal).then_some(self)
    }

    fn take(&mut self, literal: &str) -> bool {
        self.0.strip_prefix(literal).map(|rest| self.0 = rest).is_some()
    }
}
