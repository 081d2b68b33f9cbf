//! Finds the values that a target takes from a record which some item refers to by its key, such as
//! the title in a cross-reference. Their home is that item, and not the record.
//!
//! The other way round, a record stands for the items that are listed under it.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::used_nodes;
use crate::infer::forest::{At, Forest};
use crate::infer::outline::{Part, each_sequence_mut, each_value_mut};
use crate::infer::push_new;
use crate::infer::shape::Shape;
use recto_tree::Name;

/// For each item that refers to records, its referring fields and those records.
type References = FxHashMap<At, Vec<(At, At)>>;

pub fn settle(sources: &Forest, shape: &Shape, outlines: &mut [Vec<Part>]) {
    let used = used_nodes(sources, outlines);
    for (outline, &root) in outlines.iter_mut().zip(&sources.roots) {
        let finder = Finder { sources, shape, references: references(sources, shape, root) };
        if !finder.references.is_empty() {
            each_sequence_mut(outline, &mut |parts| {
                finder.gather(parts);
            });
            finder.by_company(outline);
            finder.by_order(outline, &used);
        }
    }
}

struct Finder<'a> {
    sources: &'a Forest,
    shape: &'a Shape,
    references: References,
}

impl Finder<'_> {
    /// Wraps each record with the items that refer to it, if that is what `parts` are.
    fn gather(&self, parts: &mut Vec<Part>) -> Option<()> {
        let sources = self.sources;
        let shape = self.shape;
        let nodes: Vec<Vec<At>> = parts.iter().map(Part::values).collect();
        let records_of = |node: At| {
            let references = sources.upwards(node).filter_map(|item| self.references.get(&item));
            references.flatten().map(|&(_, record)| record)
        };
        let some_record = nodes.iter().flatten().find_map(|&node| records_of(node).next())?;
        let mut records = sources
            .labelled(sources[some_record].parent?, sources.label(some_record))
            .iter()
            .peekable();
        let mut groups: Vec<(At, Range<usize>, FxHashSet<At>)> = Vec::new();
        for (index, nodes) in nodes.iter().enumerate().filter(|(_, nodes)| !nodes.is_empty()) {
            if let Some(&record) = records.next_if(|&&record| sources.within(nodes[0], record)) {
                groups.push((record, index..index, FxHashSet::default()));
            }
            let Some((record, range, items)) = groups.last_mut() else { continue };
            let outside = nodes.iter().copied().filter(|&node| !sources.within(node, *record));
            if outside.clone().all(|node| records_of(node).any(|other| other == *record)) {
                range.end = index + 1;
                items.extend(outside.map(|node| shape.home(node)));
            }
        }
        let are_whole =
            records.peek().is_none() && groups.iter().all(|(_, range, _)| !range.is_empty());
        (are_whole && groups.len() > 1 && groups.iter().any(|(.., items)| items.len() > 1))
            .then_some(())?;
        for (record, range, _) in groups.into_iter().rev() {
            let mut body: Vec<Part> = parts.drain(range.clone()).collect();
            each_value_mut(&mut body, &mut |value| {
                if sources.within(value.node, record) {
                    value.settle(sources[record].parent.map(|parent| shape.home(parent)));
                }
            });
            parts.insert(range.start, Part::Apply(record, body));
        }
        Some(())
    }

    /// Settles the elements that have values of an item, and beside them only values of its records.
    fn by_company(&self, parts: &mut [Part]) {
        for part in parts {
            let nodes = part.values();
            let mut items = nodes
                .iter()
                .map(|&node| self.shape.home(node))
                .filter(|item| self.references.contains_key(item));
            match items.next().filter(|&item| self.explains(item, &nodes)) {
                Some(item) => self.give(part, item),
                None => part.sequences_mut().into_iter().for_each(|inner| self.by_company(inner)),
            }
        }
    }

    /// Settles the elements that answer, one by one, to items that show nothing of their own.
    fn by_order(&self, outline: &mut [Part], used: &[bool]) {
        let sources = self.sources;
        let is_bare = |&item: &At| {
            let is_reference = |node: At| {
                self.references[&item].iter().any(|&(field, _)| sources.within(node, field))
            };
            (item + 1..sources[item].end).all(|node| !used[node] || is_reference(node))
        };
        let mut items: Vec<At> = self.references.keys().copied().filter(is_bare).collect();
        items.sort_by_key(|&item| (sources[item].name.qualified(), item));
        for items in items.chunk_by(|&a, &b| sources[a].name == sources[b].name) {
            let records =
                items.iter().flat_map(|item| &self.references[item]).map(|(_, record)| record);
            // Then the output may as well be that of the records themselves.
            if records.is_sorted_by(|a, b| a < b) && !self.shape.is_inline(sources, items[0]) {
                continue;
            }
            let mut answered = Vec::new();
            self.answer(outline, items, &mut answered, None);
            if let Some(&(name, _)) = answered.iter().find(|(_, count)| *count == items.len()) {
                self.answer(outline, items, &mut Vec::new(), Some(name));
            }
        }
    }

    /// Counts how many of `items` the elements of each name answer to, and settles the `chosen` ones.
    fn answer(
        &self,
        parts: &mut [Part],
        items: &[At],
        counts: &mut Vec<(Name, usize)>,
        chosen: Option<Name>,
    ) {
        let sources = self.sources;
        let text_holders: FxHashSet<At> = parts
            .iter()
            .filter_map(|part| match part {
                Part::Value(value) => sources[value.node].parent,
                _ => None,
            })
            .collect();
        for part in parts {
            let Some(name) = part.made().map(|made| made.name) else { continue };
            let index = counts.iter().position(|known| known.0 == name).unwrap_or(counts.len());
            counts.extend((index == counts.len()).then_some((name, 0)));
            let is_in_place = |item: At| {
                let holder = sources[item].parent.filter(|&parent| sources.has_text(parent));
                holder.is_none_or(|holder| text_holders.contains(&holder))
            };
            if let Some(&item) = items.get(counts[index].1)
                && is_in_place(item)
                && self.explains(item, &part.values())
            {
                counts[index].1 += 1;
                if chosen == Some(name) {
                    self.give(part, item);
                }
            }
            part.sequences_mut()
                .into_iter()
                .for_each(|inner| self.answer(inner, items, counts, chosen));
        }
    }

    /// Whether some of `nodes` are in the records of `item`, and the rest in itself.
    fn explains(&self, item: At, nodes: &[At]) -> bool {
        let mut outside = nodes.iter().filter(|&&node| !self.sources.within(node, item)).peekable();
        let is_in_record = |&node: &At| {
            self.references[&item].iter().any(|&(_, record)| self.sources.within(node, record))
        };
        outside.peek().is_some() && outside.all(is_in_record)
    }

    fn give(&self, part: &mut Part, item: At) {
        each_value_mut(std::slice::from_mut(part), &mut |value| {
            if !value.is_settled && !self.sources.within(value.node, item) {
                value.settle(Some(item));
            }
        });
    }
}

/// A sort of field is a key if no value comes twice, and refers to keys if all its values are theirs.
fn references(sources: &Forest, shape: &Shape, root: At) -> References {
    const KEYS: [&str; 6] = ["id", "key", "code", "name", "sku", "number"];
    let mut fields: FxHashMap<_, Vec<(String, At)>> = FxHashMap::default();
    for node in (root + 1..sources[root].end)
        .filter(|&at| sources[at].is_leaf && sources[at].name != Name::NONE)
    {
        fields.entry(sources.sort_of(node)).or_default().push((sources.string(node), node));
    }
    let mut fields: Vec<Vec<(String, At)>> = fields.into_values().collect();
    fields.sort_by_key(|values| values[0].1);
    let mut keys: FxHashMap<&str, Vec<At>> = FxHashMap::default();
    for values in fields
        .iter()
        .filter(|values| KEYS.contains(&&*sources[values[0].1].name.local().to_lowercase()))
    {
        if values.iter().map(|(value, _)| value).collect::<FxHashSet<_>>().len() == values.len() {
            values.iter().for_each(|(value, node)| keys.entry(value).or_default().push(*node));
        }
    }
    let reference = |(value, field): &(String, At)| {
        let item = Some(shape.home(*field)).filter(|&item| item != root)?;
        let is_apart = |&record: &At| {
            shape.home(record) == record
                && !sources.within(item, record)
                && !sources.within(record, item)
        };
        let others = keys
            .get(value.as_str())?
            .iter()
            .filter(|&&key| sources.sort_of(key) != sources.sort_of(*field));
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
