//! Finds the `xsl:sort` that puts items in the order in which a target has them.

use std::cmp::Ordering;

use super::selection::Wanted;
use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::xslt::model::{Element, xsl};
use crate::infer::xslt::path::{Path, fields};
use recto_xpath::string_to_number;

pub fn sort(sources: &Forest, wanted: &[Wanted]) -> Option<Element> {
    let first = wanted.iter().find_map(|(_, items)| items.first())?;
    let keys: Vec<Path> = fields(sources, *first)
        .into_iter()
        .filter(|(_, at)| sources[*at].is_leaf)
        .map(|(path, _)| path)
        .collect();
    let pairs = || wanted.iter().flat_map(|(_, items)| items.array_windows::<2>());
    let is_reversed = pairs().all(|[a, b]| a > b);
    let mut offers = Vec::new();
    for key in &keys {
        let is_number =
            pairs().flatten().all(|&item| string_to_number(&key.string(sources, item)).is_finite());
        let compare = |a: NodeIndex, b: NodeIndex| {
            let a = key.string(sources, a);
            let b = key.string(sources, b);
            if is_number {
                string_to_number(&a).total_cmp(&string_to_number(&b))
            } else {
                a.cmp(&b)
            }
        };
        for order in [Ordering::Less, Ordering::Greater] {
            let is_in_place =
                |&[a, b]: &[NodeIndex; 2]| compare(a, b) == order || compare(a, b).is_eq() && a < b;
            if pairs().all(is_in_place) {
                let has_digits =
                    key.string(sources, *first).starts_with(|c: char| c.is_ascii_digit());
                // Scores and dates often go downwards; words seldom do.
                offers.push((order.is_gt() && !has_digits, key, is_number, order));
            }
        }
    }
    let best =
        offers.into_iter().min_by_key(|offer| offer.0).filter(|offer| !(offer.0 && is_reversed));
    let (key, is_number, order) = match best {
        Some((_, key, is_number, order)) => (key.to_string(), is_number, order),
        None => is_reversed.then(|| ("position()".to_owned(), true, Ordering::Greater))?,
    };
    let mut sort = xsl("sort").with("select", key);
    if is_number {
        sort.set("data-type", "number");
    }
    if order.is_gt() {
        sort.set("order", "descending");
    }
    Some(sort)
}
