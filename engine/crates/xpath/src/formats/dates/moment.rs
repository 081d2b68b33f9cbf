//! XML Schema dates and times, whole or in part, on the proleptic Gregorian calendar.

use std::fmt;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::duration::{DAY, Duration, HOUR, MINUTE, SECOND, fraction, parse_count, parse_seconds};

/// A date, a time, or some parts of them. Missing parts have their lowest value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub(super) data_type: DataType,
    /// Counted through zero, which is written `-0001`.
    year: i128,
    pub(super) month: i128,
    pub(super) day: i128,
    /// Nanoseconds since midnight.
    time: i128,
    /// Minutes ahead of UTC.
    zone: Option<i128>,
}

/// Which parts a moment has. Those with a year are in order of precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum DataType {
    Time,
    Day,
    Month,
    MonthDay,
    Year,
    YearMonth,
    Date,
    DateTime,
}

impl DataType {
    pub fn has_year(self) -> bool {
        self >= Self::Year
    }

    pub fn has_month(self) -> bool {
        self >= Self::Month && self != Self::Year
    }

    pub fn has_day(self) -> bool {
        self.has_date() || matches!(self, Self::Day | Self::MonthDay)
    }

    pub fn has_date(self) -> bool {
        self >= Self::Date
    }

    pub fn has_time(self) -> bool {
        matches!(self, Self::Time | Self::DateTime)
    }
}

const EPOCH: Moment =
    Moment { data_type: DataType::DateTime, year: 1970, month: 1, day: 1, time: 0, zone: None };

impl Moment {
    /// The local time, or for reproducible builds the UTC time in `SOURCE_DATE_EPOCH`.
    pub fn now() -> Self {
        let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|text| text.parse().ok());
        if let Some(seconds) = fixed {
            return Self::from_unix(seconds, 0);
        }
        let now = Timestamp::now();
        Self::from_unix(now.as_second(), TimeZone::system().to_offset(now).seconds() / 60)
    }

    pub(super) fn from_unix(seconds: i64, zone_minutes: i32) -> Self {
        let zone = i128::from(zone_minutes);
        let local = i128::from(seconds) * SECOND + zone * MINUTE;
        Self { zone: (zone != 0).then_some(zone), ..EPOCH }.at_local(local)
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let (text, zone) = split_zone(text)?;
        let mut at = Self { year: 0, zone, ..EPOCH };
        if let Some(day) = text.strip_prefix("---") {
            at.data_type = DataType::Day;
            at.day = two_digits(day)?;
        } else if let Some(rest) = text.strip_prefix("--") {
            let (month, day) = rest.split_once('-').unwrap_or((rest, "-"));
            at.data_type = DataType::Month;
            at.month = two_digits(month)?;
            if day != "-" {
                at.data_type = DataType::MonthDay;
                at.day = two_digits(day)?;
            }
        } else if text.get(2..3) == Some(":") {
            at.data_type = DataType::Time;
            at.time = parse_time(text)?;
        } else {
            at.read_from_year(text)?;
        }
        ((1..=12).contains(&at.month) && (1..=at.days_in_month()).contains(&at.day)).then_some(at)
    }

    pub(super) fn cast_to(self, data_type: DataType) -> Self {
        Self { data_type, ..self }
    }

    pub(super) fn written_year(self) -> i128 {
        self.year - i128::from(self.year <= 0)
    }

    pub(super) fn is_in_leap_year(self) -> bool {
        self.year % 4 == 0 && (self.year % 100 != 0 || self.year % 400 == 0)
    }

    pub(super) fn month_name(self) -> &'static str {
        const NAMES: &str =
            "January February March April May June July August September October November December";
        NAMES.split(' ').nth(self.month as usize - 1).unwrap_or_default()
    }

    pub(super) fn day_name(self) -> &'static str {
        ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"]
            [self.days_since_sunday() as usize]
    }

    pub(super) fn days_since_sunday(self) -> i128 {
        (self.days() + 4).rem_euclid(7)
    }

    pub(super) fn day_in_year(self) -> i128 {
        (1..self.month).map(|month| Self { month, ..self }.days_in_month()).sum::<i128>() + self.day
    }

    /// ISO 8601: a week belongs to the year of its Thursday.
    pub(super) fn week_in_year(self) -> i128 {
        let thursday = self.at_local((self.days() - self.days_since_monday() + 3) * DAY);
        (thursday.day_in_year() + 6) / 7
    }

    pub(super) fn week_in_month(self) -> i128 {
        (self.day + Self { day: 1, ..self }.days_since_monday() + 6) / 7
    }

    /// Seconds since midnight.
    pub(super) fn seconds(self) -> f64 {
        self.time as f64 / 1e9
    }

    pub(super) fn second_in_minute(self) -> f64 {
        (self.time % MINUTE) as f64 / 1e9
    }

    pub(super) fn since_epoch(self) -> Duration {
        let nanoseconds = self.days() * DAY + self.time - self.zone.unwrap_or(0) * MINUTE;
        Duration { months: 0, nanoseconds }
    }

    /// Adds months first, then the rest. The result has as many parts as it needs.
    pub(super) fn plus(mut self, span: Duration) -> Option<Self> {
        let months = self.months() + span.months;
        self.year = months.div_euclid(12);
        self.month = months.rem_euclid(12) + 1;
        self.day = self.day.min(self.days_in_month());
        let local = self.days().checked_mul(DAY)?.checked_add(self.time + span.nanoseconds)?;
        let end = self.at_local(local);
        let needed = match (end.month, end.day, end.time) {
            (1, 1, 0) => DataType::Year,
            (_, 1, 0) => DataType::YearMonth,
            (_, _, 0) => DataType::Date,
            _ => DataType::DateTime,
        };
        Some(end.cast_to(needed.max(self.data_type)))
    }

    /// The time from here to `end`, at the precision of the less precise of the two.
    pub(super) fn until(self, end: Self) -> Duration {
        let data_type = self.data_type.min(end.data_type);
        let instant = |at: Self| {
            let time = if data_type.has_time() { at.time } else { 0 };
            Self { time, ..at }.since_epoch().nanoseconds
        };
        match data_type {
            DataType::Year => Duration { months: (end.year - self.year) * 12, nanoseconds: 0 },
            DataType::YearMonth => {
                Duration { months: end.months() - self.months(), nanoseconds: 0 }
            }
            _ => Duration { months: 0, nanoseconds: instant(end) - instant(self) },
        }
    }

    fn read_from_year(&mut self, text: &str) -> Option<()> {
        let (date, time) = text.split_once('T').map_or((text, None), |(d, t)| (d, Some(t)));
        let mut parts = date.strip_prefix('-').unwrap_or(date).split('-');
        let digits = parts.next().filter(|y| y.len() == 4 || y.len() > 4 && !y.starts_with('0'))?;
        let year = parse_count(digits).filter(|&year| year != 0)?;
        (self.data_type, self.year) =
            (DataType::Year, if date.starts_with('-') { 1 - year } else { year });
        if let Some(month) = parts.next() {
            self.data_type = DataType::YearMonth;
            self.month = two_digits(month)?;
        }
        if let Some(day) = parts.next() {
            self.data_type = DataType::Date;
            self.day = two_digits(day)?;
        }
        if let Some(time) = time {
            self.time = parse_time(time).filter(|_| self.data_type == DataType::Date)?;
            self.data_type = DataType::DateTime;
        }
        parts.next().is_none().then_some(())
    }

    fn days_in_month(self) -> i128 {
        match self.month {
            2 => 28 + i128::from(self.is_in_leap_year()),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }

    fn days_since_monday(self) -> i128 {
        (self.days_since_sunday() + 6) % 7
    }

    fn months(self) -> i128 {
        self.year * 12 + self.month - 1
    }

    /// Days since 1970-01-01.
    fn days(self) -> i128 {
        let past = self.year - 1;
        let leap_days = past.div_euclid(4) - past.div_euclid(100) + past.div_euclid(400);
        past * 365 + leap_days + self.day_in_year() - 719_163
    }

    /// The moment in the same zone whose clock reads `nanoseconds` after 1970-01-01T00:00.
    fn at_local(self, nanoseconds: i128) -> Self {
        let days = nanoseconds.div_euclid(DAY);
        let time = nanoseconds.rem_euclid(DAY);
        // 400 years have 146,097 days. The estimate is at most a year out, so start one early.
        let year = 1969 + (days * 400).div_euclid(146_097);
        let mut at = Self { year, month: 1, day: 1, time, ..self };
        at.day += days - at.days();
        while at.day > at.days_in_month() {
            at.day -= at.days_in_month();
            at.year += at.month / 12;
            at.month = at.month % 12 + 1;
        }
        at
    }
}

/// Only shapes that have a year or a time are ever written.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let data_type = self.data_type;
        let year = self.written_year();
        let time = self.time;
        if data_type.has_year() {
            write!(f, "{}{:04}", if year < 0 { "-" } else { "" }, year.abs())?;
        }
        if data_type.has_month() {
            write!(f, "-{:02}", self.month)?;
        }
        if data_type.has_day() {
            write!(f, "-{:02}{}", self.day, if data_type.has_time() { "T" } else { "" })?;
        }
        if data_type.has_time() {
            let hour = time / HOUR;
            let minute = time % HOUR / MINUTE;
            let second = time % MINUTE / SECOND;
            write!(f, "{hour:02}:{minute:02}:{second:02}{}", fraction(time))?;
        }
        match self.zone {
            None if data_type != DataType::DateTime => Ok(()),
            None | Some(0) => f.write_str("Z"),
            Some(zone) => {
                let sign = if zone < 0 { '-' } else { '+' };
                write!(f, "{sign}{:02}:{:02}", zone.abs() / 60, zone.abs() % 60)
            }
        }
    }
}

fn two_digits(text: &str) -> Option<i128> {
    parse_count(text).filter(|_| text.len() == 2)
}

fn hours_and_minutes(text: &str) -> Option<i128> {
    let (hours, minutes) = text.split_once(':')?;
    Some(two_digits(hours).filter(|&h| h < 24)? * 60 + two_digits(minutes).filter(|&m| m < 60)?)
}

fn parse_time(text: &str) -> Option<i128> {
    let (clock, seconds) = text.rsplit_once(':')?;
    two_digits(seconds.split('.').next()?).filter(|&whole| whole < 60)?;
    Some(hours_and_minutes(clock)? * MINUTE + parse_seconds(seconds)?)
}

/// The text before the time zone, and the zone. `None` if the zone is malformed.
fn split_zone(text: &str) -> Option<(&str, Option<i128>)> {
    if let Some(rest) = text.strip_suffix('Z') {
        return Some((rest, Some(0)));
    }
    match text.as_bytes() {
        [before @ .., sign @ (b'+' | b'-'), _, _, b':', _, _] => {
            let minutes = hours_and_minutes(&text[before.len() + 1..])?;
            Some((&text[..before.len()], Some(if *sign == b'-' { -minutes } else { minutes })))
        }
        _ => Some((text, None)),
    }
}
