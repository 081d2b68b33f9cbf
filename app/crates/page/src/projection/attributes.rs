//! Turns an element's attributes into ones that Blitz understands.

use std::borrow::Cow;
use std::fmt::Write;

use url::Url;

use crate::dom::{Dom, Handle};
use crate::result::Resources;

/// The largest spans that HTML allows.
const SPAN_LIMITS: [(&str, u16); 3] = [("colspan", 1000), ("span", 1000), ("rowspan", 30000)];

const FONT_SIZES: [&str; 7] =
    ["x-small", "small", "medium", "large", "x-large", "xx-large", "xxx-large"];

/// A new HTML element of the result document at `page`. An image that cannot be shown gives a box
/// that names it.
pub fn create_element(
    dom: &mut Dom,
    resources: &Resources,
    page: &Url,
    tag: &str,
    attributes: &[(&str, &str)],
) -> Handle {
    let mut style = String::new();
    let mut kept: Vec<(Cow<str>, Cow<str>)> = Vec::new();
    let mut tag = tag;
    let mut own_style = String::new();
    for &(name, value) in attributes {
        let name = lower_case(name);
        if let Some(hint) = hint(tag, &name, value.trim()) {
            let _ = write!(style, "--recto-{name}:{hint};");
        }
        let limit = SPAN_LIMITS.iter().find(|(span, _)| *span == name);
        match (tag, &*name, limit) {
            (_, "style", _) => own_style = resources.adapt_css(value),
            // Blitz knows these, but not in all their spellings.
            (_, "bgcolor", _) if has_background(tag) => {
                kept.extend(legacy_colour(value).map(|colour| (name, colour.into())));
            }
            (_, "bgcolor", _) => {}
            (_, "align", _) => kept.push((name, lower_case(value))),
            (_, "background", _) if has_background(tag) => {
                let Some(url) = resources.locate(page, value) else { continue };
                let _ = write!(style, "--recto-background:url({:?});", url.as_str());
                kept.push((name, value.into()));
            }
            (_, "class", _) if lower_case(value) != value && resources.is_quirks() => {
                kept.push((name, format!("{value} {}", lower_case(value)).into()));
            }
            ("img" | "embed", "src", _) | ("object", "data", _) => {
                let Some(url) = resources.locate(page, value) else {
                    return missing_image(dom, value, attributes);
                };
                tag = "img";
                kept.push(("src".into(), String::from(url).into()));
            }
            // Items are numbered by the projection.
            ("ol", "start" | "reversed", _) => {}
            (.., Some(&(_, limit))) => {
                let span = value.trim().parse().unwrap_or(1).clamp(1, limit);
                kept.push((name, span.to_string().into()));
            }
            _ => kept.push((name, value.into())),
        }
    }
    style.push_str(&own_style);
    kept.extend((!style.is_empty()).then(|| ("style".into(), style.into())));
    let kept: Vec<(&str, &str)> = kept.iter().map(|(name, value)| (&**name, &**value)).collect();
    dom.element(tag, false, &kept)
}

fn missing_image(dom: &mut Dom, reference: &str, attributes: &[(&str, &str)]) -> Handle {
    let described = attributes.iter().find(|(name, value)| *name == "alt" && !value.is_empty());
    let label = dom.text(described.map_or(reference, |(_, description)| description));
    let element = dom.element("recto-missing", false, &[]);
    dom.insert(element, None, &[label]);
    element
}

/// The CSS value of a presentational attribute, for the rules of `preview.css`.
fn hint<'a>(tag: &str, name: &str, value: &'a str) -> Option<Cow<'a, str>> {
    let digits = value.split(|c: char| !c.is_ascii_digit()).next().unwrap_or("");
    let number = digits.parse::<u16>().ok();
    Some(match (tag, name) {
        ("table", "border" | "cellpadding" | "cellspacing") | ("hr", "size") => {
            format!("{}px", number.unwrap_or(1)).into()
        }
        ("input", "size") => number?.to_string().into(),
        ("body", "text" | "link") | ("font" | "hr", "color") | ("table", "bordercolor") => {
            legacy_colour(value)?.into()
        }
        ("font", "face") if !value.contains(';') => value.into(),
        ("font", "size") => {
            let base = if value.starts_with(['+', '-']) { 3 } else { 0 };
            let size = base + i32::from(value.parse::<i8>().ok()?);
            FONT_SIZES[size.clamp(1, 7) as usize - 1].into()
        }
        ("ol" | "ul" | "li", "type") => match value {
            "1" => "decimal".into(),
            "a" => "lower-alpha".into(),
            "A" => "upper-alpha".into(),
            "i" => "lower-roman".into(),
            "I" => "upper-roman".into(),
            other if other.bytes().all(|byte| byte.is_ascii_alphabetic()) => lower_case(other),
            _ => return None,
        },
        _ => return None,
    })
}

fn has_background(tag: &str) -> bool {
    matches!(tag, "body" | "table" | "thead" | "tbody" | "tfoot" | "tr" | "td" | "th")
        || matches!(tag, "col" | "colgroup" | "marquee")
}

/// A colour as `#rrggbb`, by HTML's rules for legacy colour values, which make one of any text.
fn legacy_colour(value: &str) -> Option<String> {
    let value = value.trim().to_ascii_lowercase();
    if value.is_empty() || value == "transparent" {
        return None;
    }
    if let Ok((red, green, blue)) = cssparser::color::parse_named_color(&value) {
        return Some(format!("#{red:02x}{green:02x}{blue:02x}"));
    }
    let bare = value.strip_prefix('#').unwrap_or(&value);
    let mut digits: Vec<u32> =
        bare.chars().take(128).map(|c| c.to_digit(16).unwrap_or(0)).collect();
    if value.len() == 4 && bare.len() == 3 && bare.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        digits = digits.iter().flat_map(|&digit| [digit; 2]).collect();
    }
    let length = digits.len().div_ceil(3).max(1);
    digits.resize(3 * length, 0);
    // Of each third, at most the last eight digits count, less the zeros that all three start with.
    let mut start = length.saturating_sub(8);
    while length - start > 2 && digits.chunks(length).all(|part| part[start] == 0) {
        start += 1;
    }
    let byte = |part: &[u32]| part[start..].iter().take(2).fold(0, |high, low| 16 * high + low);
    Some(format!("#{:06x}", digits.chunks(length).fold(0, |high, part| high << 8 | byte(part))))
}

fn lower_case(name: &str) -> Cow<'_, str> {
    let has_capitals = name.bytes().any(|byte| byte.is_ascii_uppercase());
    if has_capitals { name.to_ascii_lowercase().into() } else { name.into() }
}

#[test]
fn any_text_is_a_legacy_colour() {
    for (value, colour) in [
        (" Teal", "#008080"),
        ("#fa0", "#ffaa00"),
        ("fa0", "#0f0a00"),
        ("EEEEFF", "#eeeeff"),
        ("chucknorris", "#c00000"),
        ("#001002003", "#010203"),
    ] {
        assert_eq!(legacy_colour(value).as_deref(), Some(colour), "{value}");
    }
    assert_eq!(legacy_colour("transparent"), None);
}
