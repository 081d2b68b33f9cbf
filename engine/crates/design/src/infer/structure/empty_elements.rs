//! Moves into an item's output the empty elements beside it that other items have filled. An
//! example is the empty list under a heading that has no entries: it has no value, and so got no
//! owner.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::infer::examples::forest::{Forest, Label, TEXT};
use crate::infer::outline::{Part, each_sequence, each_sequence_mut};
use recto_tree::Name;

/// Longer outputs are not learned from, since the work is quadratic in their length.
const LONGEST: usize = 24;

/// A part, reduced to the element that it is or the item that it is the output of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum PartKind {
    Element(Name),
    Item(Label),
}

/// What the outputs of the items of one name have shown.
#[derive(Default)]
struct ObservedContent {
    /// Two kinds that came in this order.
    orders: FxHashSet<[PartKind; 2]>,
    /// How many of each kind one output had at most.
    most: FxHashMap<PartKind, usize>,
}

pub fn absorb(sources: &Forest, outlines: &mut [Vec<Part>]) {
    let kinds = |parts: &[Part]| parts.iter().map(|part| kind(sources, part)).collect::<Vec<_>>();
    let mut contents: FxHashMap<Label, ObservedContent> = FxHashMap::default();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |parts| {
            for part in parts {
                if let Part::Apply(node, body) = part
                    && body.len() <= LONGEST
                {
                    contents.entry(sources.label(*node)).or_default().add(&kinds(body));
                }
            }
        });
    }
    // Whether `empty` belongs at the end of the item's output, or if not `goes_last`, at its start.
    let fits = |item: &Part, empty: &Part, goes_last: bool| {
        let Part::Apply(node, body) = item else { return false };
        let content = contents.get(&sources.label(*node)).filter(|_| sources.is_element(*node));
        let is_empty_element = || empty.as_element().is_some() && empty.values().is_empty();
        content.is_some_and(|content| {
            is_empty_element() && content.lacks(&kinds(body), kind(sources, empty), goes_last)
        })
    };
    for outline in outlines {
        each_sequence_mut(outline, &mut |parts| {
            for goes_last in [true, false] {
                let mut kept: Vec<Part> = Vec::new();
                for part in std::mem::take(parts) {
                    let is_taken = kept.last().is_some_and(|item| fits(item, &part, goes_last));
                    match kept.last_mut() {
                        Some(Part::Apply(_, body)) if is_taken => {
                            body.insert(if goes_last { body.len() } else { 0 }, part)
                        }
                        _ => kept.push(part),
                    }
                }
                // The second pass goes backwards, and turns the parts round again.
                parts.extend(kept.into_iter().rev());
            }
        });
    }
}

impl ObservedContent {
    fn add(&mut self, body: &[PartKind]) {
        for (index, &kind) in body.iter().enumerate() {
            self.orders.extend(body[..index].iter().map(|&earlier| [earlier, kind]));
            let most = self.most.entry(kind).or_default();
            *most = count(body, kind).max(*most);
        }
    }

    /// Whether other outputs have a part of this kind at that end of `body`, and more of them.
    fn lacks(&self, body: &[PartKind], kind: PartKind, goes_last: bool) -> bool {
        let order = if goes_last {
            body.last().map(|&last| [last, kind])
        } else {
            body.first().map(|&first| [kind, first])
        };
        order.is_some_and(|order| self.orders.contains(&order))
            && count(body, kind) < self.most[&kind]
    }
}

fn count(body: &[PartKind], kind: PartKind) -> usize {
    body.iter().filter(|&&other| other == kind).count()
}

fn kind(sources: &Forest, part: &Part) -> PartKind {
    match part {
        Part::Element(target_element) => PartKind::Element(target_element.name),
        Part::Apply(node, _) => PartKind::Item(sources.label(*node)),
        _ => PartKind::Item(TEXT),
    }
}
