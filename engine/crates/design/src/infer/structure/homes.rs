//! Finds the source item that each element and value of a target stands for: its *home*.
//!
//! That is the lowest item that holds all the values in it. This is too low for a list around a
//! single item, so evidence from the other lists lifts it, and too high for a row that borrows a
//! value from outside, so such values are left out of the count.

use rustc_hash::{FxHashMap, FxHashSet};

use super::holds_list;
use crate::infer::forest::{At, Forest, Label};
use crate::infer::outline::{Made, Part, each_sequence};
use crate::infer::push_new;
use crate::infer::shape::Shape;
use recto_tree::Name;

/// A ruling on the target elements that hold the output of just one item.
#[derive(Clone, PartialEq)]
pub struct Lift {
    element: Name,
    class: String,
    /// The items that it is for, if not for all.
    item: Option<Label>,
    /// Whether they are lists around the item, rather than its own output.
    is_list: bool,
}

/// Sets all homes. Returns the rulings that would go against the evidence where that is weak.
pub fn find(
    sources: &Forest,
    shape: &Shape,
    used: &[bool],
    lifts: &[Lift],
    outlines: &mut [Vec<Part>],
) -> Vec<Lift> {
    let mut homes = Homes { sources, shape, used, lifts, evidence: Evidence::default() };
    let mut borrowed = FxHashSet::default();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |siblings| homes.find_borrowed(siblings, &mut borrowed));
    }
    // Each round's homes are the next one's evidence. A lift goes up one list a round.
    for _ in 0..4 {
        let mut evidence = Evidence::default();
        for outline in outlines.iter_mut() {
            homes.place(outline, &borrowed, &mut Vec::new(), &mut evidence);
        }
        evidence.lists.extend(homes.evidence.lists);
        homes.evidence = evidence;
    }
    homes.evidence.untried
}

struct Homes<'a> {
    sources: &'a Forest,
    shape: &'a Shape,
    used: &'a [bool],
    lifts: &'a [Lift],
    evidence: Evidence,
}

#[derive(Default)]
struct Evidence {
    /// Seen: a target element, an item that gives only a part of it, and the name of that part.
    lists: FxHashSet<(Name, Label, Name)>,
    /// Seen: an item, and the outermost element that it gives.
    tops: FxHashSet<(Label, Name)>,
    untried: Vec<Lift>,
}

/// The sorts of value that target elements of a name take from outside their own item.
type Borrowed = FxHashSet<(Name, (Name, Label))>;

impl Homes<'_> {
    /// A value that sibling elements share, while they stand for different items, is borrowed.
    fn find_borrowed(&self, siblings: &[Part], borrowed: &mut Borrowed) {
        let mut by_name: FxHashMap<Name, Vec<Vec<At>>> = FxHashMap::default();
        for part in siblings {
            if let Some(made) = part.made() {
                by_name.entry(made.name).or_default().push(part.values());
            }
        }
        for (name, elements) in by_name.into_iter().filter(|(_, elements)| elements.len() > 1) {
            let mut first_use = FxHashMap::default();
            let mut shared = Vec::new();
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
                Part::Value(value) if !value.is_settled => {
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
                    made.home = self.home_of(made, around.is_empty(), &mut seen.untried);
                    self.note(made, seen);
                }
                Part::Apply(_, group) => {
                    around.push(Name::NONE);
                    self.place(group, borrowed, around, seen);
                    around.pop();
                }
                Part::Literal(_) | Part::Value(_) => {}
            }
        }
    }

    fn home_of(&self, made: &Made, is_outermost: bool, untried: &mut Vec<Lift>) -> Option<At> {
        let in_attributes = made.attributes.iter().flat_map(|(_, value)| value);
        let groups = made.children.iter().filter_map(|child| self.above(child.applied()?));
        let home = self.common_home(
            in_attributes.clone().chain(&made.children).filter_map(Part::home).chain(groups),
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
        let own_attribute = in_attributes.filter_map(Part::home).next().is_some();
        let mut placed = made.children.iter().filter(|child| child.home().is_some()).peekable();
        let seems_list = placed.peek().is_some_and(|first| is_list_of_one(first));
        if !self.sources.is_element(home) {
            return Some(self.shape.home(parent));
        }
        if own_attribute || placed.peek().is_none_or(|first| first.home() != Some(home)) {
            return Some(home);
        }
        let is_for = |lift: &&Lift| {
            lift.element == made.name
                && lift.class == made.class()
                && lift.item.is_none_or(|item| item == label)
        };
        let ruling = self.lifts.iter().find(is_for).map(|lift| lift.is_list);
        let holds_elements = made.children.iter().any(|child| child.made().is_some());
        if ruling.is_none() && !self.sources.repeats(home) && (seems_list || holds_elements) {
            for item in [None, Some(label)] {
                let element = made.name;
                let class = made.class().into();
                push_new(untried, Lift { element, class, item, is_list: !seems_list });
            }
        }
        Some(if ruling.unwrap_or(seems_list) { self.shape.home(parent) } else { home })
    }

    fn note(&self, made: &Made, seen: &mut Evidence) {
        for child in &made.children {
            let Some(inner) = child.home().filter(|&inner| Some(inner) != made.home) else {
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
}

fn part_name(part: &Part) -> Name {
    part.made().map_or(Name::NONE, |made| made.name)
}
