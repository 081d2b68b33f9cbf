//! Finds the `xsl:sort` that puts items in the order in which a target has them.

use std::cmp::Ordering;

use super::selection::Wanted;
use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::xslt::model::{Element, xsl};
use crate::infer::xslt::path::{Path, fields};
use recto_xpath::string_to_number;

/// A key that puts the items in their order.
struct SortKey {
    select: String,
    is_number: bool,
    /// How each item compares with the next.
    order: Ordering,
    is_unlikely: bool,
}

/// The `xsl:sort` by one field that gives each context its items in their order, if there is one.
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
                let is_unlikely = order.is_gt() && !has_digits;
                offers.push(SortKey { select: key.to_string(), is_number, order, is_unlikely });
            }
        }
    }
    let best = offers.into_iter().min_by_key(|offer| offer.is_unlikely);
    let by_position = || SortKey {
        select: "position()".into(),
        is_number: true,
        order: Ordering::Greater,
        is_unlikely: false,
    };
    // Words that run backwards are likelier to be a reversed list than a descending sort.
    let SortKey { select, is_number, order, .. } = best
        .filter(|best| !(best.is_unlikely && is_reversed))
        .or_else(|| is_reversed.then(by_position))?;
    let mut sort = xsl("sort").with("select", select);
    if is_number {
        sort.set("data-type", "number");
    }
    if order.is_gt() {
        sort.set("order", "descending");
    }
    Some(sort)
}
