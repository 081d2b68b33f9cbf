//! The Structure abstraction: finds the stretch of the target that each source item gives.
//!
//! An element stands for the lowest item that holds all the values in it. That is too low for a
//! list around a single item, so evidence from the other lists lifts it, and too high for a row that
//! borrows a value from outside, so such values are left out of the count.

use rustc_hash::{FxHashMap, FxHashSet};

use super::forest::{At, Forest, Label};
use super::outline::{Made, Part, each_sequence, each_sequence_mut, values};
use super::shape::{Shape, is_list_of};
use super::{affix, groups};
use crate::tree::{Name, is_blank};

/// Wraps what each item gives in a [`Part::Apply`], in the outline of every example.
pub fn structure(sources: &Forest, shape: &Shape, outlines: &mut [Vec<Part>]) {
    let mut structure =
        Structure { sources, shape, evidence: Evidence::default(), used: Vec::new() };
    structure.used = used_nodes(sources, outlines);
    for outline in outlines.iter_mut() {
        each_sequence_mut(outline, &mut |parts| groups::gather(sources, shape, parts));
    }
    let mut borrowed = FxHashSet::default();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |siblings| structure.find_borrowed(siblings, &mut borrowed));
    }
    // Each round's homes are the next one's evidence. A lift goes up one list a round.
    for _ in 0..4 {
        let mut evidence = Evidence::default();
        for outline in outlines.iter_mut() {
            structure.place(outline, &borrowed, &mut Vec::new(), &mut evidence);
        }
        structure.evidence.lists.extend(evidence.lists);
        structure.evidence.tops = evidence.tops;
    }
    for (outline, &root) in outlines.iter_mut().zip(&sources.roots) {
        *outline = structure.group(std::mem::take(outline), root);
    }
    dissolve_lone_items(sources, shape, outlines);
    dissolve_containers(sources, outlines);
    affix::absorb(sources, shape, outlines);
}

/// For each source node, whether anything in it reaches the target.
pub fn used_nodes(sources: &Forest, outlines: &[Vec<Part>]) -> Vec<bool> {
    let mut used = vec![false; sources.all().len()];
    for node in outlines.iter().flat_map(|outline| values(outline)) {
        used[node..sources[node].end].fill(true);
        sources.upwards(node).for_each(|outer| used[outer] = true);
    }
    used
}

struct Structure<'a> {
    sources: &'a Forest,
    shape: &'a Shape,
    evidence: Evidence,
    used: Vec<bool>,
}

#[derive(Default)]
struct Evidence {
    /// Seen: a target element, an item that gives only a part of it, and the name of that part.
    lists: FxHashSet<(Name, Label, Name)>,
    /// Seen: an item, and the outermost element that it gives.
    tops: FxHashSet<(Label, Name)>,
}

/// The sorts of value that target elements of a name take from outside their own item.
type Borrowed = FxHashSet<(Name, (Name, Label))>;

impl Structure<'_> {
    /// A value that sibling elements share, while they stand for different items, is borrowed.
    fn find_borrowed(&self, siblings: &[Part], borrowed: &mut Borrowed) {
        let mut by_name: FxHashMap<Name, Vec<Vec<At>>> = FxHashMap::default();
        for part in siblings {
            if let Some(made) = part.made() {
                by_name.entry(made.name).or_default().push(values(std::slice::from_ref(part)));
            }
        }
        for (name, elements) in by_name.into_iter().filter(|(_, elements)| elements.len() > 1) {
            let (mut first_use, mut shared) = (FxHashMap::default(), Vec::new());
            for (index, nodes) in elements.iter().enumerate() {
                for &node in nodes {
                    let first = *first_use.entry(node).or_insert(index);
                    shared.extend((first != index).then_some((node, first, index)));
                }
            }
            let sorts: FxHashSet<_> =
                shared.iter().map(|use_| self.sources.sort_of(use_.0)).collect();
            let own_item = |nodes: &Vec<At>| {
                let own = nodes
                    .iter()
                    .copied()
                    .filter(|&node| !sorts.contains(&self.sources.sort_of(node)));
                self.common_home(own).filter(|&home| self.sources[home].parent.is_some())
            };
            let items: Vec<Option<At>> = elements.iter().map(own_item).collect();
            for (node, a, b) in shared {
                if items[a].is_some() && items[b].is_some() && items[a] != items[b] {
                    borrowed.insert((name, self.sources.sort_of(node)));
                }
            }
        }
    }

    fn place(
        &self,
        parts: &mut [Part],
        borrowed: &Borrowed,
        around: &mut Vec<Name>,
        seen: &mut Evidence,
    ) {
        for part in parts {
            match part {
                Part::Value(value) => {
                    let sort = self.sources.sort_of(value.node);
                    let is_borrowed = around.iter().any(|&name| borrowed.contains(&(name, sort)));
                    value.home = (!is_borrowed).then(|| self.shape.home(value.node));
                }
                Part::Element(made) => {
                    around.push(made.name);
                    for (_, value) in &mut made.attributes {
                        self.place(value, borrowed, around, seen);
                    }
                    self.place(&mut made.children, borrowed, around, seen);
                    around.pop();
                    made.home = self.home_of(made, around.is_empty());
                    self.note(made, seen);
                }
                Part::Apply(first, group) => {
                    // A heading belongs to the group, and so to none of its members.
                    let mut borrowed = borrowed.clone();
                    borrowed.extend(values(group).first().map(|&heading| {
                        (self.sources[*first].name, self.sources.sort_of(heading))
                    }));
                    around.push(self.sources[*first].name);
                    self.place(group, &borrowed, around, seen);
                    around.pop();
                }
                Part::Literal(_) => {}
            }
        }
    }

    fn home_of(&self, made: &Made, is_outermost: bool) -> Option<At> {
        let in_attributes = made.attributes.iter().flat_map(|(_, value)| value);
        let groups = made.children.iter().filter_map(|child| self.above(child.applied()?));
        let home = self.common_home(
            in_attributes.clone().chain(&made.children).filter_map(home).chain(groups),
        )?;
        let Some(parent) = self.sources[home].parent else { return Some(home) };
        let label = self.sources.label(home);
        let is_own_top = self.evidence.tops.contains(&(label, made.name));
        if is_outermost && !(is_own_top && self.sources[parent].parent.is_none())
            || matches!(made.name.local(), "html" | "head" | "body")
        {
            return Some(self.sources.root_of(home));
        }
        let is_list_of_one = |child: &Part| {
            let inner = part_name(child);
            let is_known_top = inner != Name::NONE && self.evidence.tops.contains(&(label, inner));
            let is_lone = self
                .sources
                .elements(parent)
                .all(|at| at == home || !self.shape.is_item(self.sources, at) || !self.used[at]);
            self.evidence.lists.contains(&(made.name, label, inner))
                || is_lone && is_known_top
                || !self.sources.repeats(home) && holds_list(made.name, inner)
        };
        let own_attribute = in_attributes.filter_map(self::home).next().is_some();
        let mut placed =
            made.children.iter().filter(|child| self::home(child).is_some()).peekable();
        let is_lifted = !own_attribute
            && placed.peek().is_some_and(|first| is_list_of_one(first))
            && placed.all(|child| self::home(child) == Some(home));
        let is_text = !self.sources.is_element(home);
        Some(if is_lifted || is_text { self.shape.home(parent) } else { home })
    }

    fn note(&self, made: &Made, seen: &mut Evidence) {
        for child in &made.children {
            let Some(inner) = home(child).filter(|&inner| Some(inner) != made.home) else {
                continue;
            };
            let label = self.sources.label(inner);
            seen.tops.insert((label, part_name(child)));
            // Text of an item beside text of its parent says nothing about elements with only one.
            if child.made().is_some()
                || self.sources.repeats(inner) && made.home == self.above(inner)
            {
                seen.lists.insert((made.name, label, part_name(child)));
            }
        }
    }

    fn above(&self, item: At) -> Option<At> {
        self.sources[item].parent.map(|parent| self.shape.home(parent))
    }

    fn common_home(&self, nodes: impl Iterator<Item = At>) -> Option<At> {
        nodes.reduce(|a, b| self.sources.common(a, b)).map(|node| self.shape.home(node))
    }

    /// Gathers neighbours that belong to one item below `context`.
    fn group(&self, parts: Vec<Part>, context: At) -> Vec<Part> {
        let item_of = |part: &Part| {
            let home = home(part).filter(|&home| self.sources.within(home, context))?;
            let below = self.sources.upwards(home).take_while(|&at| at != context);
            below.filter(|&at| self.shape.is_item(self.sources, at)).last()
        };
        let mut grouped: Vec<Part> = Vec::new();
        let groups: Vec<At> = parts.iter().filter_map(Part::applied).collect();
        let mut open: Option<usize> = None;
        for part in parts {
            match (item_of(&part), open) {
                (Some(item), Some(start)) if grouped[start].applied() == Some(item) => {
                    let between = grouped.split_off(start + 1);
                    if let Part::Apply(_, body) = &mut grouped[start] {
                        body.extend(between.into_iter().chain([part]));
                    }
                }
                (Some(item), _) => {
                    open = Some(grouped.len());
                    grouped.push(Part::Apply(item, vec![part]));
                }
                (None, _) => {
                    open = open.filter(|_| home(&part).is_none() && part.applied().is_none());
                    grouped.push(part);
                }
            }
        }
        for part in &mut grouped {
            let inner_context =
                part.applied().filter(|item| !groups.contains(item)).unwrap_or(context);
            for sequence in part.sequences_mut() {
                *sequence = self.group(std::mem::take(sequence), inner_context);
            }
        }
        self.pair_empty_items(&mut grouped);
        grouped
    }

    /// Pairs items that give no value, such as line breaks and footnotes, with literal elements in the same gap.
    fn pair_empty_items(&self, parts: &mut [Part]) {
        let applied: Vec<(usize, At)> = parts
            .iter()
            .enumerate()
            .filter_map(|(index, part)| Some((index, part.applied()?)))
            .collect();
        for gap in 0..=applied.len() {
            let (before, after) =
                (gap.checked_sub(1).map(|gap| applied[gap]), applied.get(gap).copied());
            let range = before.map_or(0, |(index, _)| index + 1)
                ..after.map_or(parts.len(), |(index, _)| index);
            let Some((_, neighbour)) = before.or(after).filter(|_| !range.is_empty()) else {
                continue;
            };
            let Some(parent) = self.sources[neighbour].parent else { continue };
            let siblings = &self.sources[parent].children;
            let low = before.map_or(0, |(_, node)| siblings.partition_point(|&at| at <= node));
            let high =
                after.map_or(siblings.len(), |(_, node)| siblings.partition_point(|&at| at < node));
            let is_at_edge = (before.is_none() || after.is_none())
                && !self.shape.is_inline(self.sources, neighbour);
            let is_empty_item = |&at: &At| {
                let is_empty = !self.used[at] && is_blank(&self.sources.string(at));
                let is_mark = is_empty || self.shape.is_inline(self.sources, at);
                self.sources.is_element(at) && is_mark && self.shape.is_item(self.sources, at)
            };
            let items: Vec<At> = siblings
                .get(low..high)
                .unwrap_or(&[])
                .iter()
                .copied()
                .filter(is_empty_item)
                .collect();
            let is_literal = |&index: &usize| {
                parts[index].made().is_some_and(|made| {
                    made.home.is_none() && (!is_at_edge || made.children.is_empty())
                })
            };
            let literals: Vec<usize> = range.filter(is_literal).collect();
            if items.len() == literals.len() {
                for (item, index) in items.into_iter().zip(literals) {
                    parts[index] = Part::Apply(item, vec![parts[index].clone()]);
                }
            }
        }
    }
}

/// A loose element whose output never stands beside a sibling's is a field after all.
fn dissolve_lone_items(sources: &Forest, shape: &Shape, outlines: &mut [Vec<Part>]) {
    let (mut in_company, mut orders) = (FxHashSet::default(), FxHashSet::default());
    for outline in outlines.iter() {
        each_sequence(outline, &mut |parts| {
            let items =
                parts.iter().filter(|part| part.applied().is_some() || home(part).is_some());
            let items: Vec<Option<At>> = items.map(Part::applied).collect();
            for pair in items.windows(2) {
                if let [Some(a), Some(b)] = *pair
                    && sources[a].parent == sources[b].parent
                    && a < b
                {
                    let names = [sources[a].name, sources[b].name];
                    orders.insert(names);
                    let is_any_order = orders.contains(&[names[1], names[0]])
                        || shape.nests(sources.parent_name(a));
                    if is_any_order || !names.iter().all(|&name| shape.is_loose(name)) {
                        in_company.extend(names);
                    }
                }
            }
        });
    }
    let is_lone =
        |node: At| shape.is_loose(sources[node].name) && !in_company.contains(&sources[node].name);
    for outline in outlines {
        each_sequence_mut(outline, &mut |parts| {
            let dissolve = |part| match part {
                Part::Apply(node, body) if is_lone(node) => body,
                other => vec![other],
            };
            *parts = std::mem::take(parts).into_iter().flat_map(dissolve).collect();
        });
    }
}

/// Items that only pass on the output of items inside them need no template: a path will do.
fn dissolve_containers(sources: &Forest, outlines: &mut [Vec<Part>]) {
    let is_item = |part: &Part| part.applied().is_some_and(|node| sources.is_element(node));
    let mut with_text = FxHashSet::default();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |parts| {
            for part in parts {
                if let Part::Apply(node, body) = part
                    && body.iter().all(|inner| inner.made().is_none())
                    && body
                        .iter()
                        .any(|inner| !is_item(inner) && !matches!(inner, Part::Literal(_)))
                {
                    with_text.insert(sources[*node].name);
                }
            }
        });
    }
    let is_container = |part: &Part| {
        matches!(part, Part::Apply(node, body) if !with_text.contains(&sources[*node].name)
            && body.iter().all(|inner| is_item(inner) || matches!(inner, Part::Literal(_))))
    };
    for outline in outlines {
        each_sequence_mut(outline, &mut |parts| {
            if parts.iter().all(|part| part.applied().is_none() || is_container(part)) {
                let dissolve =
                    |part| if let Part::Apply(_, body) = part { body } else { vec![part] };
                *parts = std::mem::take(parts).into_iter().flat_map(dissolve).collect();
            }
        });
    }
}

fn home(part: &Part) -> Option<At> {
    match part {
        Part::Element(made) => made.home,
        Part::Value(value) => value.home,
        _ => None,
    }
}

fn part_name(part: &Part) -> Name {
    part.made().map_or(Name::NONE, |made| made.name)
}

/// Whether the names alone say that a target element is a list of another.
pub fn holds_list(outer: Name, inner: Name) -> bool {
    is_list_of(outer, inner)
        || matches!(
            (outer.local(), inner.local()),
            ("ul" | "ol", "li") | ("dl", "dt") | ("table" | "tbody", "tr") | ("select", "option")
        )
}
