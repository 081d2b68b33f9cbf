//! Finds the source item that each element and value of a target is made for: its *owner*.
//!
//! To begin with, that is the lowest item that holds all the values in the element. There are two
//! exceptions. A list around a single item belongs to that item's parent, which the other lists in
//! the examples show. And a value that a row *borrows* from outside its item, such as the currency
//! of all prices, must not pull the row's owner upwards, and so is not counted.

use rustc_hash::{FxHashMap, FxHashSet};

use super::holds_list;
use crate::infer::examples::forest::{Forest, Label, NodeIndex};
use crate::infer::examples::vocabulary::Vocabulary;
use crate::infer::outline::{Part, TargetElement, each_sequence};
use crate::infer::push_new;
use recto_tree::Name;

/// Decides for target elements that hold the output of just one item whether they are lists.
#[derive(Clone, PartialEq)]
pub struct ListAssumption {
    element: Name,
    class: String,
    /// The items that it is for, if not for all.
    item: Option<Label>,
    /// Whether they are lists around the item, rather than its own output.
    is_list: bool,
}

/// Sets all owners. Returns the assumptions that are worth trying, where the evidence is weak.
pub fn find(
    sources: &Forest,
    vocabulary: &Vocabulary,
    used: &[bool],
    list_assumptions: &[ListAssumption],
    outlines: &mut [Vec<Part>],
) -> Vec<ListAssumption> {
    let mut owners = OwnerFinder {
        sources,
        vocabulary,
        used,
        list_assumptions,
        evidence: ListEvidence::default(),
    };
    let mut borrowed = FxHashSet::default();
    for outline in outlines.iter() {
        each_sequence(outline, &mut |siblings| owners.find_borrowed(siblings, &mut borrowed));
    }
    // Each round's owners are the next round's evidence, so each round finds one more level of
    // lists.
    for _ in 0..4 {
        let mut evidence = ListEvidence::default();
        for outline in outlines.iter_mut() {
            owners.assign(outline, &borrowed, &mut Vec::new(), &mut evidence);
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
    evidence: ListEvidence,
}

#[derive(Default)]
struct ListEvidence {
    /// The lists that were seen: the list's name, the label of its items, and the name of an entry.
    lists: FxHashSet<(Name, Label, Name)>,
    /// An item's label, and an element that was seen as the outermost of its output.
    tops: FxHashSet<(Label, Name)>,
    untried: Vec<ListAssumption>,
}

/// The name of a target element, and the signature of a value that it takes from outside its item.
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

    /// Sets the owners in `parts`, from the inside out. `around` has the names of the enclosing
    /// elements.
    fn assign(
        &self,
        parts: &mut [Part],
        borrowed: &Borrowed,
        around: &mut Vec<Name>,
        seen: &mut ListEvidence,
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
                        self.assign(value, borrowed, around, seen);
                    }
                    self.assign(&mut target_element.children, borrowed, around, seen);
                    around.pop();
                    target_element.owner =
                        self.owner_of(target_element, around.is_empty(), &mut seen.untried);
                    self.gather_evidence(target_element, seen);
                }
                Part::Apply(_, group) => {
                    around.push(Name::NONE);
                    self.assign(group, borrowed, around, seen);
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
        // The frame of a page belongs to the whole document, even if all its values are in one
        // item.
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
        // An element that has an item's value in an attribute is that item's output, and no list.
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

    fn gather_evidence(&self, target_element: &TargetElement, seen: &mut ListEvidence) {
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

    /// The item that holds `item`.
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
