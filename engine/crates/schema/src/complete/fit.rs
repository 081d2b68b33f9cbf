//! What fits at a place.
//!
//! Something fits if it adds no violation, so an element that is already invalid still gets
//! answers.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::fill::{Skeleton, familiarity};
use crate::model::automaton::{Leaf, State, Symbol};
use crate::model::{Definitions, Schema};
use crate::validate::check::{Child, Violation};
use recto_tree::{Name, NodeId, Tree};

/// A place among an element's children. The children between `after` and `before` are to go.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub parent: NodeId,
    /// The last child that stays in front, or `None` if none does.
    pub after: Option<NodeId>,
    /// The first child that stays behind. Inside a text node, it is the same as `after`.
    pub before: Option<NodeId>,
}

impl Gap {
    /// The place just before the child `before`, or at the end.
    pub fn between(tree: &Tree, parent: NodeId, before: Option<NodeId>) -> Self {
        let after = before.map_or(tree.last_child(parent), |next| tree.previous_sibling(next));
        Self { parent, after, before }
    }

    /// The place of the siblings from `first` to `last`.
    pub fn replacing(tree: &Tree, first: NodeId, last: NodeId) -> Self {
        let parent = tree.parent(first).unwrap_or(NodeId::ROOT);
        Self { parent, after: tree.previous_sibling(first), before: tree.next_sibling(last) }
    }
}

/// A gap, as one of the definitions of its parent sees it.
struct GapState<'a> {
    definition: usize,
    /// The state at the gap.
    state: State,
    /// The children that stay behind the gap.
    rest: &'a [Child],
    /// How many violations the rest may have, counting an early end as one.
    tolerated: usize,
}

impl Schema {
    /// Whether these elements, in order, fit in a gap. Anything fits in an unknown parent.
    pub fn fits(&self, tree: &Tree, gap: Gap, names: &[Name]) -> bool {
        if gap.parent == NodeId::ROOT {
            let start = |name: Name| self.step(self.start, &self.symbol_of_name(name));
            // A document has one top element, so a new one fits only in place of the old.
            let replaces = gap.after.is_none_or(|after| {
                tree.document_element().is_none_or(|top| tree.order(after) < tree.order(top))
            }) && gap.before != tree.document_element();
            return replaces && matches!(names, &[name] if start(name) != State::DEAD);
        }
        let children = self.children(tree, gap.parent, 0);
        let gap_states = self.gap_states(tree, gap, &children);
        gap_states.is_empty()
            || gap_states.iter().any(|gap_state| {
                let step = |state, &name| self.step(state, &self.symbol_of_name(name));
                self.can_go_on(tree, gap_state, names.iter().fold(gap_state.state, step))
            })
    }

    /// The names of the elements that fit in a gap and can be filled in, the familiar ones first.
    pub fn choices(&self, tree: &Tree, gap: Gap) -> Vec<&str> {
        self.names_of(self.fitting(tree, gap))
    }

    /// The smallest valid element of this name that fits in a gap.
    pub fn skeleton(&self, tree: &Tree, gap: Gap, name: &str) -> Option<Skeleton> {
        let is_named = |&definition: &usize| {
            self.element_name(definition).is_some_and(|(_, local)| local == name)
        };
        let named = self.fitting(tree, gap).into_iter().filter(is_named);
        self.skeleton_of(named.min_by_key(|&definition| self.costs()[definition])?)
    }

    /// The names under which an element would fit in its place, have the right children, and have
    /// enough attributes. The familiar ones come first.
    pub fn other_names(&self, tree: &Tree, element: NodeId) -> Vec<&str> {
        let children = self.children(tree, element, 0);
        let is_harmless =
            |violation: &Violation| matches!(violation, Violation::UnknownAttribute { .. });
        let mut fitting = self.fitting(tree, Gap::replacing(tree, element, element));
        fitting.retain(|&definition| {
            self.violations(tree, element, definition, &children).iter().all(is_harmless)
        });
        let mut names = self.names_of(fitting);
        names.retain(|&name| name != tree.name(element).local());
        names
    }

    /// The definitions that an element's attributes and place leave open.
    pub(crate) fn definitions_in_context(&self, tree: &Tree, element: NodeId) -> Definitions {
        let mut definitions = self.definitions_of(tree.name(element));
        let Some(parent) = tree.parent(element).filter(|_| definitions.len() > 1) else {
            return definitions;
        };
        // A test that would rule out every definition is passed over: the element is invalid
        // anyway.
        let mut narrow = |keep: &dyn Fn(usize) -> bool| {
            if definitions.iter().any(|&definition| keep(definition)) {
                definitions.retain(|definition| keep(*definition));
            }
        };
        let siblings = self.children(tree, parent, 0);
        let earlier =
            siblings.partition_point(|child| tree.order(child.node) < tree.order(element));
        let state_in = |outer: usize| {
            let start = self.after_start_tag(tree, parent, outer, &mut Vec::new());
            self.after_children(tree, Some(outer), start, &siblings[..earlier], &mut Vec::new())
        };
        let states: Vec<State> =
            self.definitions_of(tree.name(parent)).into_iter().map(state_in).collect();
        let alive = |state, definition| {
            self.step(state, &smallvec![Leaf::Element(definition)]) != State::DEAD
        };
        narrow(&|definition| states.iter().any(|&state| alive(state, definition)));
        narrow(&|definition| {
            let mut violations = Vec::new();
            self.after_start_tag(tree, element, definition, &mut violations);
            violations.is_empty()
        });
        definitions
    }

    fn names_of(&self, definitions: Vec<usize>) -> Vec<&str> {
        let mut names: Vec<&str> = definitions
            .into_iter()
            .filter_map(|definition| Some(self.element_name(definition)?.1))
            .collect();
        names.sort_by_key(|&name| (familiarity(name), name));
        names.dedup();
        names
    }

    /// The definitions that fit in a gap and can be filled in.
    fn fitting(&self, tree: &Tree, gap: Gap) -> Vec<usize> {
        let can_be_made = |&definition: &usize| self.costs()[definition].is_some();
        if gap.parent == NodeId::ROOT {
            return Vec::new();
        } else if !self.knows(tree.name(gap.parent)) {
            return (0..self.definitions.len()).filter(can_be_made).collect();
        }
        let children = self.children(tree, gap.parent, 0);
        let mut fitting = Vec::new();
        for gap_state in self.gap_states(tree, gap, &children) {
            // Most elements lead to the same state, so the rest is checked once for each state.
            let mut verdicts = FxHashMap::default();
            let leaves = self.automaton().next_leaves(gap_state.state);
            for leaf in leaves {
                let Leaf::Element(definition) = leaf else { continue };
                let symbol: Symbol = smallvec![leaf];
                let next = self.step(gap_state.state, &symbol);
                let fits =
                    verdicts.entry(next).or_insert_with(|| self.can_go_on(tree, &gap_state, next));
                fitting
                    .extend(Some(definition).filter(|definition| *fits && can_be_made(definition)));
            }
        }
        fitting
    }

    fn gap_states<'a>(&self, tree: &Tree, gap: Gap, children: &'a [Child]) -> Vec<GapState<'a>> {
        let count = |keep: &dyn Fn(u64) -> bool| {
            children.partition_point(|child| keep(tree.order(child.node)))
        };
        let front = gap.after.map_or(0, |after| count(&|order| order <= tree.order(after)));
        let back =
            gap.before.map_or(children.len(), |next| count(&|order| order < tree.order(next)));
        let gap_state = |definition: usize| {
            let start = self.after_start_tag(tree, gap.parent, definition, &mut Vec::new());
            let state = self.after_children(
                tree,
                Some(definition),
                start,
                &children[..front],
                &mut Vec::new(),
            );
            let tolerated = self.count_violations(tree, definition, state, &children[front..]);
            GapState { definition, state, rest: &children[back..], tolerated }
        };
        let mut definitions = self.definitions_in_context(tree, gap.parent);
        let violations =
            |definition: usize| self.violations(tree, gap.parent, definition, children).len();
        if definitions.len() > 1 {
            let least = definitions.iter().map(|&definition| violations(definition)).min();
            definitions.retain(|definition| Some(violations(*definition)) == least);
        }
        definitions.into_iter().map(gap_state).collect()
    }

    /// Whether the children after the gap are no worse off for starting from `state`.
    fn can_go_on(&self, tree: &Tree, gap_state: &GapState, state: State) -> bool {
        state != State::DEAD
            && self.count_violations(tree, gap_state.definition, state, gap_state.rest)
                <= gap_state.tolerated
    }

    fn count_violations(
        &self,
        tree: &Tree,
        definition: usize,
        state: State,
        rest: &[Child],
    ) -> usize {
        let mut violations = Vec::new();
        let end = self.after_children(tree, Some(definition), state, rest, &mut violations);
        violations.len() + usize::from(!self.can_end(end))
    }
}
