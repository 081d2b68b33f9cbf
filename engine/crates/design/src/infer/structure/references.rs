//! Finds the values that a target takes from a *record*: an element that some item refers to by its
//! key. The title in a cross-reference is one. Its owner is the referring item, and not the record.
//!
//! A target may also go the other way, and list under each record the items that refer to it.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::used_nodes;
use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::examples::vocabulary::Vocabulary;
use crate::infer::outline::{Part, each_sequence_mut, each_value_mut};
use crate::infer::push_new;
use recto_tree::Name;

/// For each item that refers to records, its referring fields and those records.
type References = FxHashMap<NodeIndex, Vec<(NodeIndex, NodeIndex)>>;

pub fn assign_owners(sources: &Forest, vocabulary: &Vocabulary, outlines: &mut [Vec<Part>]) {
    let used = used_nodes(sources, outlines);
    for (outline, &root) in outlines.iter_mut().zip(&sources.roots) {
        let finder =
            Finder { sources, vocabulary, references: references(sources, vocabulary, root) };
        if !finder.references.is_empty() {
            each_sequence_mut(outline, &mut |parts| {
                finder.gather(parts);
            });
            finder.pin_by_neighbours(outline);
            finder.pin_by_order(outline, &used);
        }
    }
}

/// A record, and the parts that show it together with the items that refer to it.
struct RecordGroup {
    record: NodeIndex,
    range: Range<usize>,
    items: FxHashSet<NodeIndex>,
}

struct Finder<'a> {
    sources: &'a Forest,
    vocabulary: &'a Vocabulary,
    references: References,
}

impl Finder<'_> {
    /// Wraps each record with the items that refer to it, if that is what `parts` are.
    fn gather(&self, parts: &mut Vec<Part>) -> Option<()> {
        let sources = self.sources;
        let vocabulary = self.vocabulary;
        let nodes: Vec<Vec<NodeIndex>> = parts.iter().map(Part::values).collect();
        let records_of = |node: NodeIndex| {
            let references =
                sources.ancestors_or_self(node).filter_map(|item| self.references.get(&item));
            references.flatten().map(|&(_, record)| record)
        };
        let some_record = nodes.iter().flatten().find_map(|&node| records_of(node).next())?;
        let mut records = sources
            .labelled(sources[some_record].parent?, sources.label(some_record))
            .iter()
            .peekable();
        let mut groups: Vec<RecordGroup> = Vec::new();
        for (index, nodes) in nodes.iter().enumerate().filter(|(_, nodes)| !nodes.is_empty()) {
            if let Some(&record) = records.next_if(|&&record| sources.is_within(nodes[0], record)) {
                groups.push(RecordGroup {
                    record,
                    range: index..index,
                    items: FxHashSet::default(),
                });
            }
            let Some(RecordGroup { record, range, items }) = groups.last_mut() else { continue };
            let outside = nodes.iter().copied().filter(|&node| !sources.is_within(node, *record));
            if outside.clone().all(|node| records_of(node).any(|other| other == *record)) {
                range.end = index + 1;
                items.extend(outside.map(|node| vocabulary.owner(node)));
            }
        }
        let are_whole =
            records.peek().is_none() && groups.iter().all(|group| !group.range.is_empty());
        (are_whole && groups.len() > 1 && groups.iter().any(|group| group.items.len() > 1))
            .then_some(())?;
        for RecordGroup { record, range, .. } in groups.into_iter().rev() {
            let mut body: Vec<Part> = parts.drain(range.clone()).collect();
            each_value_mut(&mut body, &mut |value| {
                if sources.is_within(value.node, record) {
                    value.pin_owner(sources[record].parent.map(|parent| vocabulary.owner(parent)));
                }
            });
            parts.insert(range.start, Part::Apply(record, body));
        }
        Some(())
    }

    /// Gives an item the parts that have some of its values, and besides only values of its
    /// records.
    fn pin_by_neighbours(&self, parts: &mut [Part]) {
        for part in parts {
            let nodes = part.values();
            let mut items = nodes
                .iter()
                .map(|&node| self.vocabulary.owner(node))
                .filter(|item| self.references.contains_key(item));
            match items.next().filter(|&item| self.explains(item, &nodes)) {
                Some(item) => self.pin_to(part, item),
                None => {
                    part.sequences_mut().into_iter().for_each(|inner| self.pin_by_neighbours(inner))
                }
            }
        }
    }

    /// Handles the items that show nothing of their own, such as an empty `<xref/>`. If the
    /// elements of some name show their records one by one and in order, each is the output of its
    /// item.
    fn pin_by_order(&self, outline: &mut [Part], used: &[bool]) {
        let sources = self.sources;
        let shows_nothing = |&item: &NodeIndex| {
            let is_reference = |node: NodeIndex| {
                self.references[&item].iter().any(|&(field, _)| sources.is_within(node, field))
            };
            (item + 1..sources[item].end).all(|node| !used[node] || is_reference(node))
        };
        let mut items: Vec<NodeIndex> =
            self.references.keys().copied().filter(shows_nothing).collect();
        items.sort_by_key(|&item| (sources[item].name.qualified(), item));
        for items in items.chunk_by(|&a, &b| sources[a].name == sources[b].name) {
            let records =
                items.iter().flat_map(|item| &self.references[item]).map(|(_, record)| record);
            // Records that come in their own order may as well have been processed directly.
            if records.is_sorted_by(|a, b| a < b) && !self.vocabulary.is_inline(sources, items[0]) {
                continue;
            }
            let mut matched = Vec::new();
            self.match_in_order(outline, items, &mut matched, None);
            if let Some(&(name, _)) = matched.iter().find(|(_, count)| *count == items.len()) {
                self.match_in_order(outline, items, &mut Vec::new(), Some(name));
            }
        }
    }

    /// Counts, for each name of target element, how many of `items` it matches in order. The
    /// elements with the `chosen` name are given to their items.
    fn match_in_order(
        &self,
        parts: &mut [Part],
        items: &[NodeIndex],
        counts: &mut Vec<(Name, usize)>,
        chosen: Option<Name>,
    ) {
        let sources = self.sources;
        let text_holders: FxHashSet<NodeIndex> = parts
            .iter()
            .filter_map(|part| match part {
                Part::Value(value) => sources[value.node].parent,
                _ => None,
            })
            .collect();
        for part in parts {
            let Some(name) = part.as_element().map(|target_element| target_element.name) else {
                continue;
            };
            let index = counts.iter().position(|known| known.0 == name).unwrap_or(counts.len());
            counts.extend((index == counts.len()).then_some((name, 0)));
            let is_in_place = |item: NodeIndex| {
                let holder = sources[item].parent.filter(|&parent| sources.has_text(parent));
                holder.is_none_or(|holder| text_holders.contains(&holder))
            };
            if let Some(&item) = items.get(counts[index].1)
                && is_in_place(item)
                && self.explains(item, &part.values())
            {
                counts[index].1 += 1;
                if chosen == Some(name) {
                    self.pin_to(part, item);
                }
            }
            part.sequences_mut()
                .into_iter()
                .for_each(|inner| self.match_in_order(inner, items, counts, chosen));
        }
    }

    /// Whether some of `nodes` are in the records of `item`, and the rest in itself.
    fn explains(&self, item: NodeIndex, nodes: &[NodeIndex]) -> bool {
        let mut outside =
            nodes.iter().filter(|&&node| !self.sources.is_within(node, item)).peekable();
        let is_in_record = |&node: &NodeIndex| {
            self.references[&item].iter().any(|&(_, record)| self.sources.is_within(node, record))
        };
        outside.peek().is_some() && outside.all(is_in_record)
    }

    fn pin_to(&self, part: &mut Part, item: NodeIndex) {
        each_value_mut(std::slice::from_mut(part), &mut |value| {
            if !value.is_owner_pinned && !self.sources.is_within(value.node, item) {
                value.pin_owner(Some(item));
            }
        });
    }
}

/// Finds the references in one source. A field is a key if it has a key's name and no value comes
/// twice. Another field refers to keys if every one of its values is some key's.
fn references(sources: &Forest, vocabulary: &Vocabulary, root: NodeIndex) -> References {
    const KEYS: [&str; 6] = ["id", "key", "code", "name", "sku", "number"];
    let mut fields: FxHashMap<_, Vec<(String, NodeIndex)>> = FxHashMap::default();
    for node in (root + 1..sources[root].end)
        .filter(|&at| sources[at].is_leaf && sources[at].name != Name::NONE)
    {
        fields.entry(sources.signature(node)).or_default().push((sources.string(node), node));
    }
    let mut fields: Vec<Vec<(String, NodeIndex)>> = fields.into_values().collect();
    fields.sort_by_key(|values| values[0].1);
    let mut keys: FxHashMap<&str, Vec<NodeIndex>> = FxHashMap::default();
    for values in fields
        .iter()
        .filter(|values| KEYS.contains(&&*sources[values[0].1].name.local().to_lowercase()))
    {
        if values.iter().map(|(value, _)| value).collect::<FxHashSet<_>>().len() == values.len() {
            values.iter().for_each(|(value, node)| keys.entry(value).or_default().push(*node));
        }
    }
    let reference = |(value, field): &(String, NodeIndex)| {
        let item = Some(vocabulary.owner(*field)).filter(|&item| item != root)?;
        let is_apart = |&record: &NodeIndex| {
            vocabulary.owner(record) == record
                && !sources.is_within(item, record)
                && !sources.is_within(record, item)
        };
        let others = keys
            .get(value.as_str())?
            .iter()
            .filter(|&&key| sources.signature(key) != sources.signature(*field));
        Some((item, (*field, others.filter_map(|&key| sources[key].parent).find(is_apart)?)))
    };
    let mut references = References::default();
    for values in &fields {
        for (item, found) in
            values.iter().map(reference).collect::<Option<Vec<_>>>().unwrap_or_default()
        {
            push_new(references.entry(item).or_default(), found);
        }
    }
    references
}
