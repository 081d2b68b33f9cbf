//! Finds the source item that each element and value of a target stands for: its *owner*.
//!
//! That is the lowest item that holds all the values in it. This is too low for a list around a
//! single item, so evidence from the other lists lifts it, and too high for a row that borrows a
//! value from outside, so such values are left out of the count.

use rustc_hash::{FxHashMap, FxHashSet};

use super::holds_list;
use crate::infer::examples::forest::{Forest, Label, NodeIndex};
use crate::infer::examples::vocabulary::Vocabulary;
use crate::infer::outline::{Part, TargetElement, each_sequence};
use crate::infer::push_new;
use recto_tree::Name;

/// A assumption on the target elements that hold the output of just one item.
#[derive(Clone, PartialEq)]
pub struct ListAssumption {
    element: Name,
    class: String,
    /// The items that it is for, if not for all.
    item: Option<Label>,
    /// Whether they are lists around the item, rather than its own output.
    is_list: bool,
}

/// Sets all owners. Returns the assumptions that would go against the evidence where that is weak.
pub fn find(
    sources: &Forest,
    vocabulary: &Vocabulary,
    used: &[bool],
    list_assumptions: &[ListAssumption],
    outlines: &mut [Vec<Part>],
) -> Vec<ListAssumption> {
    let mut owners =
        OwnerFinder { sources, vocabulary, used, list_assumptions, evidence: Evidence::default() };
    let mut borrowed = FxHashSet::default();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |siblings| owners.find_borrowed(siblings, &mut borrowed));
    }
    // Each round's owners are the next one's evidence. A lift goes up one list a round.
    for _ in 0..4 {
        let mut evidence = Evidence::default();
        for outline in outlines.iter_mut() {
            owners.place(outline, &borrowed, &mut Vec::new(), &mut evidence);
        }
        evidence.lists.extend(owners.evidence.lists);
        owners.evidence = evidence;
    }
    owners.evidence.untried
}

struct OwnerFinder<'a> {
    sources: &'a Forest,
    vocabulary: &'a Vocabulary,
    used: &'a [bool],
    list_assumptions: &'a [ListAssumption],
    evidence: Evidence,
}

#[derive(Default)]
struct Evidence {
    /// Seen: a target element, an item that gives only a part of it, and the name of that part.
    lists: FxHashSet<(Name, Label, Name)>,
    /// Seen: an item, and the outermost element that it gives.
    tops: FxHashSet<(Label, Name)>,
    untried: Vec<ListAssumption>,
}

/// The sorts of value that target elements of a name take from outside their own item.
type Borrowed = FxHashSet<(Name, (Name, Label))>;

impl OwnerFinder<'_> {
    /// A value that sibling elements share, while they stand for different items, is borrowed.
    fn find_borrowed(&self, siblings: &[Part], borrowed: &mut Borrowed) {
        let mut by_name: FxHashMap<Name, Vec<Vec<NodeIndex>>> = FxHashMap::default();
        for part in siblings {
            if let Some(target_element) = part.as_element() {
                by_name.entry(target_element.name).or_default().push(part.values());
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
            let signatures: FxHashSet<_> =
                shared.iter().map(|use_| self.sources.signature(use_.0)).collect();
            let own_item = |nodes: &Vec<NodeIndex>| {
                let own = nodes
                    .iter()
                    .copied()
                    .filter(|&node| !signatures.contains(&self.sources.signature(node)));
                self.common_owner(own).filter(|&owner| self.sources[owner].parent.is_some())
            };
            let items: Vec<Option<NodeIndex>> = elements.iter().map(own_item).collect();
            for (node, a, b) in shared {
                if items[a].is_some() && items[b].is_some() && items[a] != items[b] {
                    borrowed.insert((name, self.sources.signature(node)));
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
                Part::Value(value) if !value.is_owner_pinned => {
                    let signature = self.sources.signature(value.node);
                    let is_borrowed =
                        around.iter().any(|&name| borrowed.contains(&(name, signature)));
                    value.owner = (!is_borrowed).then(|| self.vocabulary.owner(value.node));
                }
                Part::Element(target_element) => {
                    around.push(target_element.name);
                    for (_, value) in &mut target_element.attributes {
                        self.place(value, borrowed, around, seen);
                    }
                    self.place(&mut target_element.children, borrowed, around, seen);
                    around.pop();
                    target_element.owner =
                        self.owner_of(target_element, around.is_empty(), &mut seen.untried);
                    self.note(target_element, seen);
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

    fn owner_of(
        &self,
        target_element: &TargetElement,
        is_outermost: bool,
        untried: &mut Vec<ListAssumption>,
    ) -> Option<NodeIndex> {
        let in_attributes = target_element.attributes.iter().flat_map(|(_, value)| value);
        let groups =
            target_element.children.iter().filter_map(|child| self.above(child.applied()?));
        let owner = self.common_owner(
            in_attributes
                .clone()
                .chain(&target_element.children)
                .filter_map(Part::owner)
                .chain(groups),
        )?;
        let Some(parent) = self.sources[owner].parent else { return Some(owner) };
        let label = self.sources.label(owner);
        let is_own_top = self.evidence.tops.contains(&(label, target_element.name));
        if is_outermost && !(is_own_top && self.sources[parent].parent.is_none())
            || matches!(target_element.name.local(), "html" | "head" | "body")
        {
            return Some(self.sources.root_of(owner));
        }
        let is_list_of_one = |child: &Part| {
            let inner = part_name(child);
            let is_known_top = inner != Name::NONE && self.evidence.tops.contains(&(label, inner));
            let is_lone = self.sources.elements(parent).all(|at| {
                at == owner || !self.vocabulary.is_item(self.sources, at) || !self.used[at]
            });
            self.evidence.lists.contains(&(target_element.name, label, inner))
                || is_lone && is_known_top
                || !self.sources.repeats(owner) && holds_list(target_element.name, inner)
        };
        let own_attribute = in_attributes.filter_map(Part::owner).next().is_some();
        let mut placed =
            target_element.children.iter().filter(|child| child.owner().is_some()).peekable();
        let seems_list = placed.peek().is_some_and(|first| is_list_of_one(first));
        if !self.sources.is_element(owner) {
            return Some(self.vocabulary.owner(parent));
        }
        if own_attribute || placed.peek().is_none_or(|first| first.owner() != Some(owner)) {
            return Some(owner);
        }
        let is_for = |list_assumption: &&ListAssumption| {
            list_assumption.element == target_element.name
                && list_assumption.class == target_element.class()
                && list_assumption.item.is_none_or(|item| item == label)
        };
        let assumption = self
            .list_assumptions
            .iter()
            .find(is_for)
            .map(|list_assumption| list_assumption.is_list);
        let holds_elements =
            target_element.children.iter().any(|child| child.as_element().is_some());
        if assumption.is_none() && !self.sources.repeats(owner) && (seems_list || holds_elements) {
            for item in [None, Some(label)] {
                let element = target_element.name;
                let class = target_element.class().into();
                push_new(untried, ListAssumption { element, class, item, is_list: !seems_list });
            }
        }
        Some(if assumption.unwrap_or(seems_list) { self.vocabulary.owner(parent) } else { owner })
    }

    fn note(&self, target_element: &TargetElement, seen: &mut Evidence) {
        for child in &target_element.children {
            let Some(inner) = child.owner().filter(|&inner| Some(inner) != target_element.owner)
            else {
                continue;
            };
            let label = self.sources.label(inner);
            seen.tops.insert((label, part_name(child)));
            // Text of an item beside text of its parent says nothing about elements with only one.
            if child.as_element().is_some()
                || self.sources.repeats(inner) && target_element.owner == self.above(inner)
            {
                seen.lists.insert((target_element.name, label, part_name(child)));
            }
        }
    }

    fn above(&self, item: NodeIndex) -> Option<NodeIndex> {
        self.sources[item].parent.map(|parent| self.vocabulary.owner(parent))
    }

    fn common_owner(&self, nodes: impl Iterator<Item = NodeIndex>) -> Option<NodeIndex> {
        nodes
            .reduce(|a, b| self.sources.common_ancestor(a, b))
            .map(|node| self.vocabulary.owner(node))
    }
}

fn part_name(part: &Part) -> Name {
    part.as_element().map_or(Name::NONE, |target_element| target_element.name)
}
