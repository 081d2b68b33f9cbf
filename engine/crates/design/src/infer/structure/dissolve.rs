//! Unwraps the items that need no template of their own.

use rustc_hash::FxHashSet;

use crate::infer::forest::{At, Forest};
use crate::infer::outline::{Part, each_sequence, each_sequence_mut};
use crate::infer::push_new;
use crate::infer::shape::{Orders, Shape};
use recto_tree::Name;

/// A loose element whose output never stands beside a sibling's is a field after all.
pub fn lone_items(sources: &Forest, shape: &Shape, outlines: &mut [Vec<Part>]) {
    let mut in_company = FxHashSet::default();
    let mut orders = Orders::default();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |parts| {
            let items =
                parts.iter().filter(|part| part.applied().is_some() || part.home().is_some());
            let items: Vec<Option<At>> = items.map(Part::applied).collect();
            let goes_on = |a: &Option<At>, b: &Option<At>| {
                a.zip(*b).is_some_and(|(a, b)| sources[a].parent == sources[b].parent && a < b)
            };
            for run in items.chunk_by(goes_on).filter(|run| run.len() > 1) {
                let names = || run.iter().flatten().map(|&item| sources[item].name);
                let parent = run[0].map_or(Name::NONE, |item| sources.parent_name(item));
                orders.add(parent, names());
                let names: Vec<Name> = names().collect();
                let keeps = |pair: &&[Name]| {
                    shape.nests(parent) || !pair.iter().all(|&name| shape.is_loose(name))
                };
                in_company.extend(names.windows(2).filter(keeps).flatten());
            }
        });
    }
    in_company.extend(stand_ins(sources, shape, outlines));
    unwrap(outlines, |node| {
        let name = sources[node].name;
        shape.is_loose(name)
            && !in_company.contains(&name)
            && !orders.vary(sources.parent_name(node))
    });
}

/// Makes fields of the single wrappers, such as `left` and `right`, in the elements that are `ruled`
/// to be records. Returns the other elements for which that would make a difference.
pub fn records(
    sources: &Forest,
    shape: &Shape,
    ruled: &[Name],
    outlines: &mut [Vec<Part>],
) -> Vec<Name> {
    let is_wrapper = |at: At| {
        let is_plain = sources[at].attributes.is_empty() && !sources.has_text(at);
        is_plain
            && !sources.repeats(at)
            && sources.elements(at).count() == 1
            && !shape.is_inline(sources, at)
    };
    let others: FxHashSet<Name> =
        sources.all().filter(|&at| !is_wrapper(at)).map(|at| sources[at].name).collect();
    let is_single = |node: At| sources.is_element(node) && !others.contains(&sources[node].name);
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

fn unwrap(outlines: &mut [Vec<Part>], is_field: impl Fn(At) -> bool) {
    for outline in outlines {
        each_sequence_mut(outline, &mut |parts| {
            let dissolve = |part| match part {
                Part::Apply(node, body) if is_field(node) => body,
                other => vec![other],
            };
            *parts = std::mem::take(parts).into_iter().flat_map(dissolve).collect();
        });
    }
}

/// Loose blocks that are only ever found in place of repeated ones, as a list in place of paragraphs.
fn stand_ins(sources: &Forest, shape: &Shape, outlines: &[Vec<Part>]) -> FxHashSet<Name> {
    let mut items = Vec::new();
    for outline in outlines {
        each_sequence(outline, &mut |parts| items.extend(parts.iter().filter_map(Part::applied)));
    }
    items.retain(|&item| sources.is_element(item));
    let (loose, repeated): (Vec<At>, Vec<At>) =
        items.into_iter().partition(|&item| shape.is_loose(sources[item].name));
    let holders: FxHashSet<At> = repeated.iter().filter_map(|&item| sources[item].parent).collect();
    let holder_names: FxHashSet<Name> =
        holders.iter().map(|&holder| sources[holder].name).collect();
    let stands_in = |&item: &At| {
        let is_alone = sources[item].parent.is_some_and(|parent| !holders.contains(&parent));
        is_alone && !sources[item].is_leaf && holder_names.contains(&sources.parent_name(item))
    };
    let (standing, others): (Vec<At>, Vec<At>) = loose.into_iter().partition(stands_in);
    let names =
        |items: Vec<At>| items.into_iter().map(|item| sources[item].name).collect::<FxHashSet<_>>();
    &names(standing) - &names(others)
}

/// Items that only pass on the output of items inside them need no template: a path will do.
pub fn containers(sources: &Forest, outlines: &mut [Vec<Part>]) {
    let is_item = |part: &Part| part.applied().is_some_and(|node| sources.is_element(node));
    let mut with_text = FxHashSet::default();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |parts| {
            for part in parts {
                if let Part::Apply(node, body) = part
                    && body.iter().all(|inner| inner.made().is_none())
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
                let dissolve =
                    |part| if let Part::Apply(_, body) = part { body } else { vec![part] };
                *parts = std::mem::take(parts).into_iter().flat_map(dissolve).collect();
            }
        });
    }
}
