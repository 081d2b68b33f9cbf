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
    let mut own_style = "";
    for &(name, value) in attributes {
        let name = lower_case(name);
        if let Some(hint) = hint(tag, &name, value.trim()) {
            let _ = write!(style, "--recto-{name}:{hint};");
        }
        let limit = SPAN_LIMITS.iter().find(|(span, _)| *span == name);
        match (tag, &*name, limit) {
            (_, "style", _) => own_style = value,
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
    style.push_str(own_style);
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
    let number = || value.trim_end_matches("px").parse::<u16>().ok();
    Some(match (tag, name) {
        ("table", "border") => format!("{}px", number().unwrap_or(1)).into(),
        ("table", "cellpadding" | "cellspacing") => format!("{}px", number().unwrap_or(1)).into(),
        (_, "bgcolor") | ("body", "text" | "link") | ("font", "color") => {
            let is_bare_hex = value.len() == 6 && value.bytes().all(|b| b.is_ascii_hexdigit());
            if is_bare_hex { format!("#{value}").into() } else { value.into() }
        }
        ("font", "face") => value.into(),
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
            other => other.into(),
        },
        _ => return None,
    })
}

fn lower_case(name: &str) -> Cow<'_, str> {
    let has_capitals = name.bytes().any(|byte| byte.is_ascii_uppercase());
    if has_capitals { name.to_ascii_lowercase().into() } else { name.into() }
}
