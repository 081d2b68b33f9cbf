//! Elements of one name that are really different fields, such as `<field name="town">`.
//!
//! To read them so, each is renamed to the step that selects it: `field[@name = 'town']`. Such a name
//! is right wherever a path or a pattern spells it, so nothing else needs to know about keys.

use rustc_hash::{FxHashMap, FxHashSet};

use super::corpus::Corpus;
use super::forest::{At, Forest, Label};
use super::pairing::{Link, Place};
use super::path::node_test;
use super::push_new;
use recto_tree::Name;

/// With more values than this, a field names records and not other fields.
const MOST_VALUES: usize = 40;

/// For each field that may be a key, the new names of its elements.
pub fn candidates(corpus: &Corpus, links: &[Vec<Link>]) -> Vec<Vec<(At, Name)>> {
    let Corpus { sources, targets, shape, .. } = corpus;
    let mut places: FxHashMap<At, Vec<Place>> = FxHashMap::default();
    for link in links.iter().flatten() {
        let place = Place::coarse(targets, link.slot);
        sources
            .upwards(link.source)
            .for_each(|outer| push_new(places.entry(outer).or_default(), place));
    }
    let mut sorts: FxHashMap<_, Vec<At>> = FxHashMap::default();
    for node in sources.all().filter(|&at| {
        sources.is_element(at) && !shape.is_inline(sources, at) && !shape.nests(sources[at].name)
    }) {
        sorts.entry(sources.sort_of(node)).or_default().push(node);
    }
    let mut sorts: Vec<Vec<At>> = sorts.into_values().collect();
    sorts.retain(|nodes| nodes.iter().any(|&at| sources.repeats(at) && places.contains_key(&at)));
    sorts.sort();
    let shown: FxHashSet<_> = places.keys().map(|&at| sources.sort_of(at)).collect();
    let mut found = Vec::new();
    for nodes in sorts {
        let mut labels = Vec::new();
        for &node in nodes.iter().take(MOST_VALUES) {
            let fields = sources[node].attributes.iter().copied().chain(sources.elements(node));
            let is_unshown = |at: &At| {
                sources[*at].is_leaf
                    && !sources.repeats(*at)
                    && !shown.contains(&sources.sort_of(*at))
            };
            fields.filter(is_unshown).for_each(|at| push_new(&mut labels, sources.label(at)));
        }
        found.extend(labels.into_iter().filter_map(|key| names(sources, &nodes, key, &places)));
    }
    found
}

pub fn is_keyed(name: Name) -> bool {
    name.local().contains('[')
}

/// The local name, without what a key has added.
pub fn bare(name: Name) -> &'static str {
    name.local().split('[').next().unwrap_or("")
}

fn names(
    sources: &Forest,
    nodes: &[At],
    key: Label,
    places: &FxHashMap<At, Vec<Place>>,
) -> Option<Vec<(At, Name)>> {
    let is_plain = |c: char| c.is_alphanumeric() || " -_.:".contains(c);
    let name = |&node: &At| {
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
    if values.len() > MOST_VALUES {
        return None;
    }
    let names: Vec<(At, Name)> = nodes.iter().map(name).collect::<Option<_>>()?;
    let distinct = names.iter().map(|(_, name)| name).collect::<FxHashSet<_>>().len();
    // The name of a field comes again in the next record, or sends its value to a place of its own.
    let shown: Vec<&Vec<Place>> = nodes.iter().filter_map(|node| places.get(node)).collect();
    let go_apart = shown.iter().any(|places| places.iter().all(|place| !shown[0].contains(place)));
    let is_name = distinct < nodes.len() || go_apart && key.1.local() != "id";
    (distinct > 1 && is_name).then_some(names)
}
