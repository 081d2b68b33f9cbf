//! Finds where a target gathers items under the value that they share, as people under their
//! departments. The first item of each group then stands for the group. XSLT 2.0 calls this
//! `group-by`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::examples::vocabulary::Vocabulary;
use crate::infer::outline::{Part, each_value_mut};
use crate::infer::xslt::path::Path;

/// Wraps each group in `parts` in a [`Part::Apply`], if that is what they are.
pub fn gather(sources: &Forest, vocabulary: &Vocabulary, parts: &mut Vec<Part>) {
    let nodes: Vec<Vec<NodeIndex>> = parts.iter().map(Part::values).collect();
    let Some(start) = nodes.iter().position(|nodes| !nodes.is_empty()) else { return };
    // A title or two may come before the first group.
    let found = (start..nodes.len().min(start + 3))
        .find_map(|start| groups(sources, vocabulary, &nodes, start));
    // Backwards, so that the ranges of the earlier groups stay valid.
    for group in found.into_iter().flatten().rev() {
        let mut body: Vec<Part> = parts.drain(group.parts.clone()).collect();
        each_value_mut(&mut body, &mut |value| {
            if group.headings.contains(&value.node) {
                value.node = group.key;
                // A heading belongs to the group, and so to none of its members.
                value.pin_owner(None);
            }
        });
        parts.insert(group.parts.start, Part::Apply(vocabulary.owner(group.key), body));
    }
}

struct Group {
    parts: std::ops::Range<usize>,
    /// The nodes that the heading was paired with, which may be those of any member.
    headings: Vec<NodeIndex>,
    /// The shared value in the first member.
    key: NodeIndex,
}

/// The groups, if the first value of the part at `start` is the first group's heading. `nodes` has
/// the values of each part.
fn groups(
    sources: &Forest,
    vocabulary: &Vocabulary,
    nodes: &[Vec<NodeIndex>],
    start: usize,
) -> Option<Vec<Group>> {
    let heading = *nodes[start].first()?;
    let item =
        Some(vocabulary.owner(heading)).filter(|&item| item != heading && sources.repeats(item))?;
    let path = Path::general(sources, item, heading);
    let is_heading = |node: &NodeIndex| sources.signature(*node) == sources.signature(heading);
    let all = sources.labelled(sources[item].parent?, sources.label(item));
    let item_of =
        |node: NodeIndex| sources.ancestors_or_self(node).find(|at| all.binary_search(at).is_ok());
    let starts: Vec<usize> =
        (start..nodes.len()).filter(|&part| nodes[part].first().is_some_and(is_heading)).collect();
    let is_begun = nodes[..start].iter().flatten().any(|&node| item_of(node).is_some());
    let is_foreign = starts.iter().any(|&part| item_of(nodes[part][0]).is_none());
    // One group, or a group for each item, is better explained as a plain list.
    if is_begun || is_foreign || !(2..all.len()).contains(&starts.len()) {
        return None;
    }
    let mut members: FxHashMap<String, Vec<NodeIndex>> = FxHashMap::default();
    all.iter().for_each(|&item| members.entry(path.string(sources, item)).or_default().push(item));
    let last = (start..nodes.len())
        .rfind(|&part| nodes[part].iter().any(|&node| item_of(node).is_some()))?;
    let group = |(index, &first): (usize, &usize)| {
        let parts = first..starts.get(index + 1).map_or(last + 1, |&next| next);
        let (headings, rest): (Vec<NodeIndex>, Vec<NodeIndex>) =
            nodes[parts.clone()].iter().flatten().copied().partition(is_heading);
        let expected = members.remove(&sources.string(headings[0]))?;
        let shown: FxHashSet<NodeIndex> = rest.into_iter().filter_map(item_of).collect();
        let is_whole =
            shown.len() == expected.len() && expected.iter().all(|item| shown.contains(item));
        let is_shown_once =
            headings.len() <= nodes[start].iter().filter(|node| is_heading(node)).count().min(2);
        (is_whole && is_shown_once).then_some(Group {
            parts,
            headings,
            key: path.first(sources, expected[0])?,
        })
    };
    let groups: Vec<Group> = starts.iter().enumerate().map(group).collect::<Option<_>>()?;
    // Every value must have had its group.
    members.is_empty().then_some(groups)
}
