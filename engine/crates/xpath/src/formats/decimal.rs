//! `format-number()` and `xsl:decimal-format`.

use std::iter::{Peekable, repeat_n};
use std::str::Chars;

use super::numbering::push_digits;
use recto_tree::{Error, ErrorKind, Result, code};

/// The attributes of `xsl:decimal-format`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecimalFormat {
    pub decimal_separator: char,
    pub grouping_separator: char,
    pub infinity: String,
    pub minus_sign: char,
    pub nan: String,
    pub percent: char,
    pub per_mille: char,
    pub zero_digit: char,
    pub digit: char,
    pub pattern_separator: char,
}

impl Default for DecimalFormat {
    fn default() -> Self {
        Self {
            decimal_separator: '.',
            grouping_separator: ',',
            infinity: "Infinity".into(),
            minus_sign: '-',
            nan: "NaN".into(),
            percent: '%',
            per_mille: '‰',
            zero_digit: '0',
            digit: '#',
            pattern_separator: ';',
        }
    }
}

/// Formats a number by a pattern such as `#,##0.00`. Halves round away from zero, as in libxslt.
pub fn format_number(number: f64, pattern: &str, format: &DecimalFormat) -> Result<String> {
    if number.is_nan() {
        return Ok(format.nan.clone());
    }
    let invalid = |reason: &str| {
        Error::new(ErrorKind::Expression, format!("the number pattern \"{pattern}\" has {reason}"))
            .with_code(code::NUMBER_PATTERN)
    };
    let mut chars = pattern.chars().peekable();
    let mut picture = Picture::parse(&mut chars, format).map_err(invalid)?;
    if number < 0.0 {
        let negative = chars.next().map(|_| Picture::parse(&mut chars, format));
        match negative.transpose().map_err(invalid)? {
            Some(negative) if negative.has_other_affixes_than(&picture) => {
                picture.prefix = negative.prefix;
                picture.suffix = negative.suffix;
            }
            _ => picture.prefix.insert(0, format.minus_sign),
        }
    }
    let magnitude = number.abs() * picture.multiplier.unwrap_or(1.0);
    let mut text = std::mem::take(&mut picture.prefix);
    if magnitude.is_infinite() {
        text += &format.infinity;
    } else {
        picture.write_digits(magnitude, format, &mut text);
    }
    Ok(text + &picture.suffix)
}

/// One of a pattern's two halves.
#[derive(Default)]
struct Picture {
    prefix: String,
    suffix: String,
    multiplier: Option<f64>,
    min_integer: usize,
    group: Option<usize>,
    min_fraction: usize,
    max_fraction: usize,
    always_point: bool,
}

type Parsing<T> = Result<T, &'static str>;

impl Picture {
    /// Reads up to the pattern separator.
    fn parse(chars: &mut Peekable<Chars>, format: &DecimalFormat) -> Parsing<Self> {
        let mut picture = Self::default();
        let in_number = |c: &char| {
            [format.digit, format.zero_digit, format.grouping_separator, format.decimal_separator]
                .contains(c)
        };
        picture.prefix = picture.affix(chars, format, in_number)?;
        let mut has_integer = false;
        let mut in_fraction = false;
        while let Some(c) = chars.next_if(in_number) {
            let required = usize::from(c == format.zero_digit);
            if c == format.decimal_separator {
                if std::mem::replace(&mut in_fraction, true) {
                    return Err("two decimal separators");
                }
            } else if c == format.grouping_separator {
                picture.group = if in_fraction { picture.group } else { Some(0) };
            } else if in_fraction {
                picture.max_fraction += 1;
                picture.min_fraction = picture.min_fraction.max(picture.max_fraction * required);
            } else {
                has_integer = true;
                picture.min_integer += required;
                picture.group = picture.group.map(|size| size + 1);
            }
        }
        picture.always_point = in_fraction && picture.max_fraction == 0;
        if !has_integer {
            picture.min_fraction = picture.min_fraction.max(picture.max_fraction.min(1));
        }
        picture.suffix = picture.affix(chars, format, |_| false)?;
        Ok(picture)
    }

    fn affix(
        &mut self,
        chars: &mut Peekable<Chars>,
        format: &DecimalFormat,
        ends: impl Fn(&char) -> bool,
    ) -> Parsing<String> {
        let mut text = String::new();
        let mut quoted = false;
        while let Some(c) = chars.next_if(|c| quoted || !ends(c) && *c != format.pattern_separator)
        {
            if c == '\'' && chars.next_if_eq(&'\'').is_none() {
                quoted = !quoted;
                continue;
            }
            if !quoted && (c == format.percent || c == format.per_mille) {
                let multiplier = if c == format.percent { 100.0 } else { 1000.0 };
                if self.multiplier.replace(multiplier).is_some() {
                    return Err("more than one percent or per-mille sign");
                }
            }
            text.push(c);
        }
        Ok(text)
    }

    fn has_other_affixes_than(&self, positive: &Self) -> bool {
        let affixes = (self.prefix.as_str(), self.suffix.as_str());
        affixes != ("", "") && affixes != (&positive.prefix, &positive.suffix)
    }

    fn write_digits(&self, magnitude: f64, format: &DecimalFormat, text: &mut String) {
        let digits = rounded_digits(magnitude, self.max_fraction);
        let (integer, fraction) = digits.split_at(digits.len() - self.max_fraction);
        let width = self.min_integer.max(usize::from(self.min_fraction == 0));
        let grouping = self.group.map(|size| (format.grouping_separator, size));
        push_digits(text, integer.trim_start_matches('0'), width, format.zero_digit, grouping);
        let kept = fraction.trim_end_matches('0').len().max(self.min_fraction);
        if kept > 0 || self.always_point {
            text.push(format.decimal_separator);
        }
        push_digits(text, &fraction[..kept], 0, format.zero_digit, None);
    }
}

/// The decimal digits of `magnitude`, of which the last `places` follow the point.
fn rounded_digits(magnitude: f64, places: usize) -> String {
    let scaled = (magnitude * 10f64.powi(places.min(400) as i32)).round();
    let (mut digits, missing) = if scaled < 1e15 {
        ((scaled as u64).to_string(), 0)
    } else {
        // Scaling has run out of precision; the shortest spelling invents no digits.
        let shortest = magnitude.to_string();
        match shortest.split_once('.').map_or(0, |(_, fraction)| fraction.len()) {
            present if present <= places => (shortest.replace('.', ""), places - present),
            _ => (format!("{magnitude:.places$}").replace('.', ""), 0),
        }
    };
    digits.extend(repeat_n('0', missing));
    "0".repeat(places.saturating_sub(digits.len())) + &digits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns() {
        for (number, pattern, expected) in [
            (1234567.891, "#,##0.00", "1,234,567.89"),
            (987654321.0, "###,##0,00.00", "9,87,65,43,21.00"),
            (5.0, "000,000", "000,005"),
            (0.0, "#", "0"),
            (0.5, "#.#", "0.5"),
            (0.5, "#.00", ".50"),
            (2.5, "#", "3"),
            (9.999, "0.##", "10"),
            (0.4857, "#.#%", "48.6%"),
            (0.4857, "#‰", "486‰"),
            (-3.0, "$0;($0)", "($3)"),
            (-3.0, "$0", "-$3"),
            (3.0, "'#'0 o''clock", "#3 o'clock"),
            (1e21, "#.0", "1000000000000000000000.0"),
            (0.1, "0.00000000000000000000", "0.10000000000000000000"),
            (f64::NEG_INFINITY, "0", "-Infinity"),
            (f64::NAN, "x0", "NaN"),
        ] {
            let text = format_number(number, pattern, &DecimalFormat::default());
            assert_eq!(text.as_deref(), Ok(expected), "{number} by {pattern}");
        }
    }

    #[test]
    fn other_symbols_and_bad_patterns() {
        let format = DecimalFormat { zero_digit: '٠', ..DecimalFormat::default() };
        assert_eq!(format_number(12.5, "٠٠٠.٠", &format).unwrap(), "٠١٢.٥");
        assert!(format_number(1.0, "#.#.#", &format).is_err());
    }
}
