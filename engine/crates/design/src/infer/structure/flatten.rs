//! Unwraps the items that need no template of their own.

use rustc_hash::FxHashSet;

use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::examples::vocabulary::{SiblingOrders, Vocabulary};
use crate::infer::outline::{Part, each_sequence, each_sequence_mut};
use crate::infer::push_new;
use recto_tree::Name;

/// Unwraps the floating elements whose output never stands beside a sibling's. They are fields
/// after all.
pub fn lone_items(sources: &Forest, vocabulary: &Vocabulary, outlines: &mut [Vec<Part>]) {
    let mut beside_siblings = FxHashSet::default();
    let mut orders = SiblingOrders::default();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |parts| {
            let items =
                parts.iter().filter(|part| part.applied().is_some() || part.owner().is_some());
            let items: Vec<Option<NodeIndex>> = items.map(Part::applied).collect();
            let goes_on = |a: &Option<NodeIndex>, b: &Option<NodeIndex>| {
                a.zip(*b).is_some_and(|(a, b)| sources[a].parent == sources[b].parent && a < b)
            };
            for run in items.chunk_by(goes_on).filter(|run| run.len() > 1) {
                let names = || run.iter().flatten().map(|&item| sources[item].name);
                let parent = run[0].map_or(Name::NONE, |item| sources.parent_name(item));
                orders.add(parent, names());
                let names: Vec<Name> = names().collect();
                // Two floating elements side by side may both be optional fields, except in a
                // recursive parent.
                let keeps = |pair: &&[Name]| {
                    vocabulary.nests(parent)
                        || !pair.iter().all(|&name| vocabulary.is_floating(name))
                };
                beside_siblings.extend(names.windows(2).filter(keeps).flatten());
            }
        });
    }
    beside_siblings.extend(substitutes(sources, vocabulary, outlines));
    unwrap(outlines, |node| {
        let name = sources[node].name;
        vocabulary.is_floating(name)
            && !beside_siblings.contains(&name)
            && !orders.vary(sources.parent_name(node))
    });
}

/// Unwraps the children that only wrap one element, such as `left` and `right`, in the elements
/// that are `ruled` to be records. Returns the other elements for which that would make a
/// difference.
pub fn records(
    sources: &Forest,
    vocabulary: &Vocabulary,
    ruled: &[Name],
    outlines: &mut [Vec<Part>],
) -> Vec<Name> {
    let is_wrapper = |at: NodeIndex| {
        let is_plain = sources[at].attributes.is_empty() && !sources.has_text(at);
        is_plain
            && !sources.repeats(at)
            && sources.elements(at).count() == 1
            && !vocabulary.is_inline(sources, at)
    };
    let others: FxHashSet<Name> =
        sources.all().filter(|&at| !is_wrapper(at)).map(|at| sources[at].name).collect();
    let is_single =
        |node: NodeIndex| sources.is_element(node) && !others.contains(&sources[node].name);
    unwrap(outlines, |node| is_single(node) && ruled.contains(&sources.parent_name(node)));
    let mut holders = Vec::new();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |parts| {
            for node in parts.iter().filter_map(Part::applied).filter(|&node| is_single(node)) {
                push_new(&mut holders, sources.parent_name(node));
            }
        });
    }
    holders
}

fn unwrap(outlines: &mut [Vec<Part>], is_field: impl Fn(NodeIndex) -> bool) {
    for outline in outlines {
        each_sequence_mut(outline, &mut |parts| {
            let unwrap_item = |part| match part {
                Part::Apply(node, body) if is_field(node) => body,
                other => vec![other],
            };
            *parts = std::mem::take(parts).into_iter().flat_map(unwrap_item).collect();
        });
    }
}

/// The floating elements that only ever occur in place of repeated ones, as a list may in place of
/// paragraphs. They stay items, although they have no siblings.
fn substitutes(
    sources: &Forest,
    vocabulary: &Vocabulary,
    outlines: &[Vec<Part>],
) -> FxHashSet<Name> {
    let mut items = Vec::new();
    for outline in outlines {
        each_sequence(outline, &mut |parts| items.extend(parts.iter().filter_map(Part::applied)));
    }
    items.retain(|&item| sources.is_element(item));
    let (floating, repeated): (Vec<NodeIndex>, Vec<NodeIndex>) =
        items.into_iter().partition(|&item| vocabulary.is_floating(sources[item].name));
    let holders: FxHashSet<NodeIndex> =
        repeated.iter().filter_map(|&item| sources[item].parent).collect();
    let holder_names: FxHashSet<Name> =
        holders.iter().map(|&holder| sources[holder].name).collect();
    let is_substitute = |&item: &NodeIndex| {
        let is_alone = sources[item].parent.is_some_and(|parent| !holders.contains(&parent));
        is_alone && !sources[item].is_leaf && holder_names.contains(&sources.parent_name(item))
    };
    let (standing, others): (Vec<NodeIndex>, Vec<NodeIndex>) =
        floating.into_iter().partition(is_substitute);
    let names = |items: Vec<NodeIndex>| {
        items.into_iter().map(|item| sources[item].name).collect::<FxHashSet<_>>()
    };
    &names(standing) - &names(others)
}

/// Unwraps the items that only pass on the output of items inside them. A longer path does the
/// same.
pub fn containers(sources: &Forest, outlines: &mut [Vec<Part>]) {
    let is_item = |part: &Part| part.applied().is_some_and(|node| sources.is_element(node));
    let mut with_text = FxHashSet::default();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |parts| {
            for part in parts {
                if let Part::Apply(node, body) = part
                    && body.iter().all(|inner| inner.as_element().is_none())
                    && body
                        .iter()
                        .any(|inner| !is_item(inner) && !matches!(inner, Part::Literal(_)))
                {
                    with_text.insert(sources[*node].name);
                }
            }
        });
    }
    let is_container = |part: &Part| {
        matches!(part, Part::Apply(node, body) if !with_text.contains(&sources[*node].name)
            && body.iter().all(|inner| is_item(inner) || matches!(inner, Part::Literal(_))))
    };
    for outline in outlines {
        each_sequence_mut(outline, &mut |parts| {
            if parts.iter().all(|part| part.applied().is_none() || is_container(part)) {
                let unwrap_item =
                    |part| if let Part::Apply(_, body) = part { body } else { vec![part] };
                *parts = std::mem::take(parts).into_iter().flat_map(unwrap_item).collect();
            }
        });
    }
}
