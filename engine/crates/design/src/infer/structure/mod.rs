//! The Structure refinement: finds the stretch of the target that each source item produces.

mod affix;
mod empty_elements;
mod flatten;
mod heading_groups;
mod nest;
mod owners;
mod references;
mod value_groups;

use self::owners::ListAssumption;
use super::examples::corpus::Corpus;
use super::examples::forest::Forest;
use super::examples::vocabulary::is_list_of;
use super::outline::{Part, each_sequence_mut, values};
use recto_tree::{Name, NodeKind};

/// A guess that overrules weak evidence. `interpretation` tries whether it gives a simpler
/// stylesheet.
#[derive(Clone, PartialEq)]
pub enum Assumption {
    ListAssumption(ListAssumption),
    /// This element is a record: its children that wrap one element each are fields, and not items.
    Record(Name),
}

/// Wraps what each item gives in a [`Part::Apply`], in the outline of every example. Returns
/// further assumptions that are worth a try.
pub fn structure(
    corpus: &Corpus,
    assumptions: &[Assumption],
    outlines: &mut [Vec<Part>],
) -> Vec<Assumption> {
    let Corpus { sources, vocabulary, .. } = corpus;
    let mut list_assumptions = Vec::new();
    let mut records = Vec::new();
    for assumption in assumptions {
        match assumption {
            Assumption::ListAssumption(list_assumption) => {
                list_assumptions.push(list_assumption.clone())
            }
            Assumption::Record(name) => records.push(*name),
        }
    }
    // First the values whose owner is not the item that they are in: references and groups.
    references::assign_owners(sources, vocabulary, outlines);
    for outline in outlines.iter_mut() {
        each_sequence_mut(outline, &mut |parts| {
            value_groups::gather(sources, vocabulary, parts);
            heading_groups::gather(sources, vocabulary, parts);
        });
    }
    // Then every part gets its owner, and neighbours with one owner are wrapped together.
    let used = used_nodes(sources, outlines);
    let list_assumptions = owners::find(sources, vocabulary, &used, &list_assumptions, outlines);
    let nester = nest::Nester { sources, vocabulary, used: &used };
    for (outline, &root) in outlines.iter_mut().zip(&sources.roots) {
        *outline = nester.group(std::mem::take(outline), root);
    }
    // That wraps too much, and leaves out the literals at an item's edges.
    flatten::lone_items(sources, vocabulary, outlines);
    let records = flatten::records(sources, vocabulary, &records, outlines);
    flatten::containers(sources, outlines);
    empty_elements::absorb(sources, outlines);
    affix::absorb(sources, vocabulary, outlines);
    records
        .into_iter()
        .map(Assumption::Record)
        .chain(list_assumptions.into_iter().map(Assumption::ListAssumption))
        .collect()
}

/// For each source node, whether anything in it reaches the target.
pub fn used_nodes(sources: &Forest, outlines: &[Vec<Part>]) -> Vec<bool> {
    let mut used = vec![false; sources.all().len()];
    for node in outlines.iter().flat_map(|outline| values(outline)) {
        for inner in node..sources[node].end {
            used[inner] |= sources[inner].kind != NodeKind::Attribute;
        }
        sources.ancestors_or_self(node).for_each(|outer| used[outer] = true);
    }
    used
}

/// Whether the names alone say that a target element is a list of another.
pub fn holds_list(outer: Name, inner: Name) -> bool {
    is_list_of(outer, inner)
        || matches!(
            (outer.local(), inner.local()),
            ("ul" | "ol", "li") | ("dl", "dt") | ("table" | "tbody", "tr") | ("select", "option")
        )
}
