use super::*;

fn call(name: &str, arguments: &[&str]) -> String {
    match function(name).unwrap().call(arguments, Moment::from_unix(1_000_000_000, 90)) {
        Scalar::String(text) => text,
        Scalar::Number(number) => number.to_string(),
        Scalar::Boolean(truth) => truth.to_string(),
    }
}

#[test]
fn parts_of_a_date() {
    assert_eq!(call("date-time", &[]), "2001-09-09T03:16:40+01:30");
    assert_eq!(call("day-name", &[]), "Sunday");
    assert_eq!(call("date", &["2024-02-29T10:00:00-05:00"]), "2024-02-29-05:00");
    assert_eq!(call("date", &["2023-02-29"]), "");
    assert_eq!(call("time", &["23:59:01.50Z"]), "23:59:01.5Z");
    assert_eq!(call("week-in-year", &["2021-01-03"]), "53");
    assert_eq!(call("month-abbreviation", &["--03--"]), "Mar");
    assert_eq!(call("year", &["-0044-03"]), "-44");
    assert_eq!(call("year", &["12:00:00"]), "NaN");
    assert_eq!(call("leap-year", &["1900"]), "false");
}

#[test]
fn arithmetic() {
    assert_eq!(call("add", &["2024-01-31", "P1M"]), "2024-02-29");
    assert_eq!(call("add", &["2000", "-PT1S"]), "1999-12-31T23:59:59Z");
    assert_eq!(call("difference", &["2000-03", "1999-01-15"]), "-P1Y2M");
    assert_eq!(
        call("difference", &["2000-01-01T00:00:00Z", "2000-01-02T03:00:00+01:00"]),
        "P1DT2H"
    );
    assert_eq!(call("add-duration", &["P1M", "-P1D"]), "");
    assert_eq!(call("sum", &["PT50M", "PT20M", "PT0.5S"]), "PT1H10M0.5S");
    assert_eq!(call("seconds", &["1970-01-02"]), "86400");
    assert_eq!(call("duration", &["-90"]), "-PT1M30S");
}

#[test]
fn huge_values_do_not_overflow() {
    let year = "999999999999999999";
    let span = "P999999999999999999Y999999999999999999D";
    assert!(call("add", &[year, span]).starts_with("200"));
    assert_eq!(call("duration", &["1e300"]), "");
}
