//! Finds where a target wraps an element together with the siblings that follow it, as a heading
//! with its paragraphs. That element, the *head*, then stands for the group. XSLT 2.0 calls this
//! `group-starting-with`.

use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::examples::vocabulary::Vocabulary;
use crate::infer::outline::{Part, each_value_mut};

/// Wraps each such element of `parts` in a [`Part::Apply`] of its head.
pub fn gather(sources: &Forest, vocabulary: &Vocabulary, parts: &mut [Part]) {
    if parts.iter().filter_map(Part::as_element).count() < 2 {
        return;
    }
    let head_of = |(index, part): (usize, &Part)| Some((index, head(sources, vocabulary, part)?));
    let heads: Vec<(usize, NodeIndex)> = parts.iter().enumerate().filter_map(head_of).collect();
    let Some(&(start, first)) = heads.first() else { return };
    let Some(parent) = sources[first].parent else { return };
    let name = |part: &Part| part.as_element().map(|target_element| target_element.name);
    let wrappers = heads.iter().filter(|(index, _)| name(&parts[*index]) == name(&parts[start]));
    let wrappers: Vec<(usize, NodeIndex)> = wrappers.copied().collect();
    let all = sources.labelled(parent, sources.label(first));
    let has_followers = |&(index, head): &(usize, NodeIndex)| {
        parts[index].values().iter().any(|&node| !sources.is_within(node, head))
    };
    // Every sibling of the head's name must head a group, in order, or this is no grouping.
    if all.len() < 2
        || !wrappers.iter().map(|(_, head)| head).eq(all)
        || !wrappers.iter().any(has_followers)
    {
        return;
    }
    for (index, head) in wrappers {
        let mut body = vec![parts[index].clone()];
        each_value_mut(&mut body, &mut |value| {
            if sources.is_within(value.node, head) {
                value.pin_owner(Some(vocabulary.owner(parent)));
            }
        });
        parts[index] = Part::Apply(head, body);
    }
}

/// The item that has a part's first value, if the other values are in it or in the siblings before
/// the next item of its name.
fn head(sources: &Forest, vocabulary: &Vocabulary, part: &Part) -> Option<NodeIndex> {
    let nodes = part.as_element().map(|_| part.values())?;
    let head = vocabulary.owner(*nodes.iter().min()?);
    let parent = sources[head].parent.filter(|_| !vocabulary.is_inline(sources, head))?;
    let next = sources.labelled(parent, sources.label(head)).get(sources[head].index);
    let end = next.copied().unwrap_or(sources[parent].end);
    let fits = |&node: &NodeIndex| {
        node < end && (vocabulary.owner(node) == head || !sources.is_within(node, head))
    };
    nodes.iter().all(fits).then_some(head)
}
