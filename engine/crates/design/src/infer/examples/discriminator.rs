//! Elements of one name that are really different fields, such as `<field name="town">`.
//!
//! The attribute or child that tells them apart is their *discriminator*. Each such element is
//! renamed to the step that selects it, `field[@name = 'town']`. That name is valid wherever a path
//! or pattern spells it, so the rest of inference need not know about discriminators.

use rustc_hash::{FxHashMap, FxHashSet};

use super::corpus::Corpus;
use super::forest::{Forest, Label, NodeIndex};
use crate::infer::pairing::{Link, SlotClass};
use crate::infer::push_new;
use crate::infer::xslt::path::node_test;
use recto_tree::Name;

/// A field with more values than this identifies records, and is no discriminator.
const MAX_VALUES: usize = 40;

/// For each field that may be a discriminator, the new names of the elements that have it.
pub fn candidates(corpus: &Corpus, links: &[Vec<Link>]) -> Vec<Vec<(NodeIndex, Name)>> {
    let Corpus { sources, targets, vocabulary, .. } = corpus;
    // For each source node, the classes of the slots that something inside it is copied to.
    let mut places: FxHashMap<NodeIndex, Vec<SlotClass>> = FxHashMap::default();
    for link in links.iter().flatten() {
        let place = SlotClass::coarse(targets, link.slot);
        sources
            .ancestors_or_self(link.source)
            .for_each(|outer| push_new(places.entry(outer).or_default(), place));
    }
    let mut signatures: FxHashMap<_, Vec<NodeIndex>> = FxHashMap::default();
    for node in sources.all().filter(|&at| {
        sources.is_element(at)
            && !vocabulary.is_inline(sources, at)
            && !vocabulary.nests(sources[at].name)
    }) {
        signatures.entry(sources.signature(node)).or_default().push(node);
    }
    let mut signatures: Vec<Vec<NodeIndex>> = signatures.into_values().collect();
    signatures
        .retain(|nodes| nodes.iter().any(|&at| sources.repeats(at) && places.contains_key(&at)));
    signatures.sort();
    let shown: FxHashSet<_> = places.keys().map(|&at| sources.signature(at)).collect();
    let mut found = Vec::new();
    for nodes in signatures {
        let mut labels = Vec::new();
        for &node in nodes.iter().take(MAX_VALUES) {
            let fields = sources[node].attributes.iter().copied().chain(sources.elements(node));
            // A field whose value the target shows is data, and no discriminator.
            let is_unshown = |at: &NodeIndex| {
                sources[*at].is_leaf
                    && !sources.repeats(*at)
                    && !shown.contains(&sources.signature(*at))
            };
            fields.filter(is_unshown).for_each(|at| push_new(&mut labels, sources.label(at)));
        }
        found.extend(labels.into_iter().filter_map(|key| names(sources, &nodes, key, &places)));
    }
    found
}

pub fn is_discriminated(name: Name) -> bool {
    name.local().contains('[')
}

/// The local name, without the predicate that a discriminator has added.
pub fn base_name(name: Name) -> &'static str {
    name.local().split('[').next().unwrap_or("")
}

/// The new names of `nodes`, if the field `key` can be their discriminator.
fn names(
    sources: &Forest,
    nodes: &[NodeIndex],
    key: Label,
    places: &FxHashMap<NodeIndex, Vec<SlotClass>>,
) -> Option<Vec<(NodeIndex, Name)>> {
    let is_plain = |c: char| c.is_alphanumeric() || " -_.:".contains(c);
    let name = |&node: &NodeIndex| {
        let test = match sources.labelled(node, key).first().map(|&at| sources.string(at)) {
            Some(value) if !value.is_empty() && value.chars().all(is_plain) => {
                format!("{} = '{value}'", node_test(key))
            }
            Some(_) => return None,
            None => format!("not({})", node_test(key)),
        };
        let old = sources[node].name;
        Some((node, Name::new(old.prefix(), &format!("{}[{test}]", old.local()), old.uri())))
    };
    let values: FxHashSet<_> = nodes
        .iter()
        .flat_map(|&node| sources.labelled(node, key))
        .map(|&at| sources.string(at))
        .collect();
    if values.len() > MAX_VALUES {
        return None;
    }
    let names: Vec<(NodeIndex, Name)> = nodes.iter().map(name).collect::<Option<_>>()?;
    let distinct = names.iter().map(|(_, name)| name).collect::<FxHashSet<_>>().len();
    // A discriminator's values either recur from record to record, or send the elements that have
    // them to different slots.
    let shown: Vec<&Vec<SlotClass>> = nodes.iter().filter_map(|node| places.get(node)).collect();
    let go_apart = shown.iter().any(|places| places.iter().all(|place| !shown[0].contains(place)));
    let is_name = distinct < nodes.len() || go_apart && key.1.local() != "id";
    (distinct > 1 && is_name).then_some(names)
}
