//! The numbers of an outline, by DocBook's custom.

use recto_tree::Tree;
use rustc_hash::FxHashMap;

use super::Heading;
use crate::model::vocabulary::SECTION;

/// The number of each heading, or an empty string: `II` for a part, `3` for a chapter, `A` for an
/// appendix, and `3.1` for a section. A `label` attribute takes its place.
pub fn outline_numbers(tree: &Tree, headings: &[Heading]) -> Vec<String> {
    // Chapters count on through the parts of a book.
    let mut components: FxHashMap<&str, usize> = FxHashMap::default();
    // For each heading around the present one: its number, and its sections so far.
    let mut open: Vec<(String, usize)> = Vec::new();
    let mut numbers = Vec::with_capacity(headings.len());
    for heading in headings {
        open.truncate(heading.depth);
        // The outline may be a few edits behind the tree.
        let node = Some(heading.node).filter(|&node| tree.contains(node));
        let name = node.map_or("", |node| tree.name(node).local());
        if name == "book" {
            components.clear();
        }
        let count = *components.entry(name).and_modify(|count| *count += 1).or_insert(1);
        let counted = match (name, open.last_mut()) {
            (_, None) => String::new(),
            ("part" | "reference", _) => roman(count),
            ("chapter", _) => count.to_string(),
            ("appendix", _) => letters(count),
            (_, Some((outer, sections))) if SECTION.has(name) => {
                *sections += 1;
                if outer.is_empty() { sections.to_string() } else { format!("{outer}.{sections}") }
            }
            _ => String::new(),
        };
        let label = node.and_then(|node| tree.attribute(node, "label"));
        let number = label.map_or(counted, String::from);
        open.push((number.clone(), 0));
        numbers.push(number);
    }
    numbers
}

fn roman(mut number: usize) -> String {
    let values = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    let mut text = String::new();
    for (value, digits) in values.into_iter().zip("M CM D CD C XC L XL X IX V IV I".split(' ')) {
        text += &digits.repeat(number / value);
        number %= value;
    }
    text
}

/// `A` to `Z`, and then `AA`.
fn letters(number: usize) -> String {
    let Some(index) = number.checked_sub(1) else { return String::new() };
    format!("{}{}", letters(index / 26), char::from(b'A' + (index % 26) as u8))
}
