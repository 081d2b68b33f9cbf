//! Finds the values that a target takes from a record which some item refers to by its key, such as
//! the title in a cross-reference. Their home is that item, and not the record.

use rustc_hash::{FxHashMap, FxHashSet};

use super::used_nodes;
use crate::infer::forest::{At, Forest};
use crate::infer::outline::{Part, each_value_mut};
use crate::infer::push_new;
use crate::infer::shape::Shape;
use crate::tree::Name;

/// For each item that refers to records, its referring fields and those records.
type References = FxHashMap<At, Vec<(At, At)>>;

pub fn settle(sources: &Forest, shape: &Shape, outlines: &mut [Vec<Part>]) {
    let used = used_nodes(sources, outlines);
    for (outline, &root) in outlines.iter_mut().zip(&sources.roots) {
        let finder = Finder { sources, shape, references: references(sources, shape, root) };
        if !finder.references.is_empty() {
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
            if !self.sources.within(value.node, item) {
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
