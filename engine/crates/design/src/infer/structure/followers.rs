//! Finds where a target wraps an element together with the siblings that follow it, as a heading
//! with its paragraphs. That element, the *head*, then stands for them all.

use crate::infer::forest::{At, Forest};
use crate::infer::outline::{Part, each_value_mut};
use crate::infer::shape::Shape;

/// Wraps each such element of `parts` in a [`Part::Apply`] of its head.
pub fn gather(sources: &Forest, shape: &Shape, parts: &mut [Part]) {
    if parts.iter().filter_map(Part::made).count() < 2 {
        return;
    }
    let head_of = |(index, part): (usize, &Part)| Some((index, head(sources, shape, part)?));
    let heads: Vec<(usize, At)> = parts.iter().enumerate().filter_map(head_of).collect();
    let Some(&(start, first)) = heads.first() else { return };
    let Some(parent) = sources[first].parent else { return };
    let name = |part: &Part| part.made().map(|made| made.name);
    let wrappers = heads.iter().filter(|(index, _)| name(&parts[*index]) == name(&parts[start]));
    let wrappers: Vec<(usize, At)> = wrappers.copied().collect();
    let all = sources.labelled(parent, sources.label(first));
    let has_followers = |&(index, head): &(usize, At)| {
        parts[index].values().iter().any(|&node| !sources.within(node, head))
    };
    if all.len() < 2
        || !wrappers.iter().map(|(_, head)| head).eq(all)
        || !wrappers.iter().any(has_followers)
    {
        return;
    }
    for (index, head) in wrappers {
        let mut body = vec![parts[index].clone()];
        each_value_mut(&mut body, &mut |value| {
            if sources.within(value.node, head) {
                value.settle(Some(shape.home(parent)));
            }
        });
        parts[index] = Part::Apply(head, body);
    }
}

/// The item with an element's first value, if the others are in it or before the next of its name.
fn head(sources: &Forest, shape: &Shape, part: &Part) -> Option<At> {
    let nodes = part.made().map(|_| part.values())?;
    let head = shape.home(*nodes.iter().min()?);
    let parent = sources[head].parent.filter(|_| !shape.is_inline(sources, head))?;
    let next = sources.labelled(parent, sources.label(head)).get(sources[head].index);
    let end = next.copied().unwrap_or(sources[parent].end);
    let fits = |&node: &At| node < end && (shape.home(node) == head || !sources.within(node, head));
    nodes.iter().all(fits).then_some(head)
}
