//! The EXSLT dates-and-times functions, as libxslt has them.

mod duration;
mod moment;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use duration::Duration;
use moment::DataType;
pub use moment::Moment;

/// One of the functions.
#[derive(Clone, Debug)]
pub struct DateFunction {
    /// How many arguments it takes.
    pub arity: RangeInclusive<usize>,
    /// True of `date:sum`, which is called with the string-value of each node of its argument.
    pub takes_node_set: bool,
    body: Body,
}

/// What a function gives.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    String(String),
    Number(f64),
    Boolean(bool),
}

/// The names that [`function`] knows.
pub const NAMES: [&str; 25] = [
    "date-time",
    "date",
    "time",
    "month-name",
    "month-abbreviation",
    "day-name",
    "day-abbreviation",
    "year",
    "month-in-year",
    "week-in-year",
    "week-in-month",
    "day-in-year",
    "day-in-month",
    "day-of-week-in-month",
    "day-in-week",
    "hour-in-day",
    "minute-in-hour",
    "second-in-minute",
    "leap-year",
    "seconds",
    "duration",
    "add",
    "difference",
    "add-duration",
    "sum",
];

/// The function with this local name in `http://exslt.org/dates-and-times`.
pub fn function(local_name: &str) -> Option<DateFunction> {
    use Body::{Number, Other, Text};
    let body = match local_name {
        "date-time" => Text(DataType::has_time, |at| at.to_string()),
        "date" => Text(DataType::has_date, |at| at.cast_to(DataType::Date).to_string()),
        "time" => Text(DataType::has_time, |at| at.cast_to(DataType::Time).to_string()),
        "month-name" => Text(DataType::has_month, |at| at.month_name().into()),
        "month-abbreviation" => Text(DataType::has_month, |at| at.month_name()[..3].into()),
        "day-name" => Text(DataType::has_date, |at| at.day_name().into()),
        "day-abbreviation" => Text(DataType::has_date, |at| at.day_name()[..3].into()),
        "year" => Number(DataType::has_year, |at| at.written_year() as f64),
        "month-in-year" => Number(DataType::has_month, |at| at.month as f64),
        "week-in-year" => Number(DataType::has_date, |at| at.week_in_year() as f64),
        "week-in-month" => Number(DataType::has_date, |at| at.week_in_month() as f64),
        "day-in-year" => Number(DataType::has_date, |at| at.day_in_year() as f64),
        "day-in-month" => Number(DataType::has_day, |at| at.day as f64),
        "day-of-week-in-month" => Number(DataType::has_date, |at| ((at.day + 6) / 7) as f64),
        "day-in-week" => Number(DataType::has_date, |at| (at.days_since_sunday() + 1) as f64),
        "hour-in-day" => Number(DataType::has_time, |at| (at.seconds() / 3600.0).floor()),
        "minute-in-hour" => Number(DataType::has_time, |at| (at.seconds() / 60.0).floor() % 60.0),
        "second-in-minute" => Number(DataType::has_time, Moment::second_in_minute),
        "leap-year" => Other(leap_year),
        "seconds" => Other(|arguments, now| Scalar::Number(seconds(arguments, now))),
        "duration" => Other(duration),
        "add" => Other(|arguments, _| text(add(arguments))),
        "difference" => Other(|arguments, _| text(difference(arguments))),
        "add-duration" | "sum" => Other(|arguments, _| text(sum(arguments))),
        _ => return None,
    };
    let arity = match local_name {
        "date-time" => 0..=0,
        "sum" => 1..=1,
        "add" | "add-duration" | "difference" => 2..=2,
        _ => 0..=1,
    };
    Some(DateFunction { arity, takes_node_set: local_name == "sum", body })
}

impl DateFunction {
    /// Calls it with its arguments as strings. Bad ones give an empty string or NaN.
    pub fn call(&self, arguments: &[&str], now: Moment) -> Scalar {
        match self.body {
            Body::Text(fits, part) => text(moment(arguments, now, fits).map(part)),
            Body::Number(fits, part) => {
                Scalar::Number(moment(arguments, now, fits).map_or(f64::NAN, part))
            }
            Body::Other(body) => body(arguments, now),
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Body {
    Text(fn(DataType) -> bool, fn(Moment) -> String),
    Number(fn(DataType) -> bool, fn(Moment) -> f64),
    Other(fn(&[&str], Moment) -> Scalar),
}

fn text(value: Option<impl ToString>) -> Scalar {
    Scalar::String(value.map(|value| value.to_string()).unwrap_or_default())
}

/// The first argument if it has the parts that are needed, or `now` if there is none.
fn moment(arguments: &[&str], now: Moment, fits: fn(DataType) -> bool) -> Option<Moment> {
    arguments.first().map_or(Some(now), |text| Moment::parse(text).filter(|at| fits(at.data_type)))
}

fn leap_year(arguments: &[&str], now: Moment) -> Scalar {
    moment(arguments, now, DataType::has_year)
        .map_or(Scalar::Number(f64::NAN), |at| Scalar::Boolean(at.is_in_leap_year()))
}

fn seconds(arguments: &[&str], now: Moment) -> f64 {
    let span = match moment(arguments, now, DataType::has_year) {
        Some(at) => Some(at.since_epoch()),
        None => arguments.first().and_then(|text| Duration::parse(text)),
    };
    span.filter(|span| span.months == 0).map_or(f64::NAN, Duration::seconds)
}

fn duration(arguments: &[&str], now: Moment) -> Scalar {
    text(match arguments.first() {
        Some(number) => number.trim().parse().ok().and_then(Duration::from_seconds),
        None => Some(now.since_epoch()),
    })
}

fn dated(text: &str) -> Option<Moment> {
    Moment::parse(text).filter(|at| at.data_type.has_year())
}

fn add(arguments: &[&str]) -> Option<Moment> {
    let [start, span] = arguments else { return None };
    dated(start)?.plus(Duration::parse(span)?)
}

fn difference(arguments: &[&str]) -> Option<Duration> {
    let [start, end] = arguments else { return None };
    Some(dated(start)?.until(dated(end)?))
}

fn sum(arguments: &[&str]) -> Option<Duration> {
    let (first, rest) = arguments.split_first()?;
    rest.iter().try_fold(Duration::parse(first)?, |total, text| total.plus(Duration::parse(text)?))
}
