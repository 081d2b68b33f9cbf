//! The Structure abstraction: finds the stretch of the target that each source item gives.

mod affix;
mod dissolve;
mod followers;
mod groups;
mod homes;
mod nest;
mod references;
mod shells;

use self::homes::Lift;
use super::corpus::Corpus;
use super::forest::Forest;
use super::outline::{Part, each_sequence_mut, values};
use super::shape::is_list_of;
use recto_tree::{Name, NodeKind};

/// A decision that overrules the evidence.
#[derive(Clone, PartialEq)]
pub enum Ruling {
    Lift(Lift),
    /// The wrappers in this element that never repeat have fixed places.
    Record(Name),
}

/// Wraps what each item gives in a [`Part::Apply`], in the outline of every example. Returns
/// further rulings that are worth a try.
pub fn structure(corpus: &Corpus, rulings: &[Ruling], outlines: &mut [Vec<Part>]) -> Vec<Ruling> {
    let Corpus { sources, shape, .. } = corpus;
    let mut lifts = Vec::new();
    let mut records = Vec::new();
    for ruling in rulings {
        match ruling {
            Ruling::Lift(lift) => lifts.push(lift.clone()),
            Ruling::Record(name) => records.push(*name),
        }
    }
    references::settle(sources, shape, outlines);
    for outline in outlines.iter_mut() {
        each_sequence_mut(outline, &mut |parts| {
            groups::gather(sources, shape, parts);
            followers::gather(sources, shape, parts);
        });
    }
    let used = used_nodes(sources, outlines);
    let lifts = homes::find(sources, shape, &used, &lifts, outlines);
    let nester = nest::Nester { sources, shape, used: &used };
    for (outline, &root) in outlines.iter_mut().zip(&sources.roots) {
        *outline = nester.group(std::mem::take(outline), root);
    }
    dissolve::lone_items(sources, shape, outlines);
    let records = dissolve::records(sources, shape, &records, outlines);
    dissolve::containers(sources, outlines);
    shells::absorb(sources, outlines);
    affix::absorb(sources, shape, outlines);
    records.into_iter().map(Ruling::Record).chain(lifts.into_iter().map(Ruling::Lift)).collect()
}

/// For each source node, whether anything in it reaches the target.
pub fn used_nodes(sources: &Forest, outlines: &[Vec<Part>]) -> Vec<bool> {
    let mut used = vec![false; sources.all().len()];
    for node in outlines.iter().flat_map(|outline| values(outline)) {
        for inner in node..sources[node].end {
            used[inner] |= sources[inner].kind != NodeKind::Attribute;
        }
        sources.upwards(node).for_each(|outer| used[outer] = true);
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
