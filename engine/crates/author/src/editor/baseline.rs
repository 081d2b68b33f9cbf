//! How many validity faults the elements that a command touches had before it.
//!
//! A command is judged by the faults that it adds, so an invalid document can still be edited.

use recto_tree::{Error, ErrorKind, NodeId, Result};
use rustc_hash::FxHashMap;

use crate::model::Structure;

/// The elements touched so far, with the number of faults that each had.
#[derive(Default)]
pub struct FaultBaseline(FxHashMap<NodeId, usize>);

impl FaultBaseline {
    /// Counts the faults that a change to an element's attributes or children could affect.
    pub fn note(&mut self, structure: Structure, element: NodeId) {
        let Structure { tree, schema, .. } = structure;
        for affected in schema.affected_by(tree, element) {
            self.0.entry(affected).or_insert_with(|| schema.fault_count(tree, affected));
        }
    }

    /// A new element is allowed no fault.
    pub fn note_new(&mut self, element: NodeId) {
        self.0.insert(element, 0);
    }

    /// Takes over what a nested attempt has touched. The earlier count of an element stands.
    pub fn absorb(&mut self, nested: Self) {
        for (element, faults) in nested.0 {
            self.0.entry(element).or_insert(faults);
        }
    }

    /// The touched elements, some of which may have been removed since.
    pub fn elements(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.0.keys().copied()
    }

    pub fn was_valid(&self) -> bool {
        self.0.values().all(|&faults| faults == 0)
    }

    /// How many faults these elements had when `outer` began, which may be before this did.
    pub fn total_before(&self, outer: &Self) -> usize {
        self.0.iter().map(|(element, faults)| outer.0.get(element).unwrap_or(faults)).sum()
    }

    /// The elements that have more faults than they had, in document order.
    pub fn worsened(&self, structure: Structure) -> Vec<NodeId> {
        let Structure { tree, schema, .. } = structure;
        #[cfg(test)]
        crate::tests::count_work(self.0.len());
        let is_worse = |element: &NodeId| {
            tree.contains(*element) && schema.fault_count(tree, *element) > self.0[element]
        };
        let mut elements: Vec<NodeId> = self.elements().filter(is_worse).collect();
        elements.sort_by_key(|&element| tree.order(element));
        elements
    }

    /// Fails with the first new fault, if the touched elements have more than `allowed` in all.
    pub fn require_at_most(&self, structure: Structure, allowed: usize) -> Result<()> {
        let Structure { tree, schema, .. } = structure;
        let worsened = self.worsened(structure);
        let Some(problem) = worsened.first().and_then(|&e| schema.check(tree, e).pop()) else {
            return Ok(());
        };
        // The total decides, because a fault that only moved with its content is not a new one.
        let present = self.elements().filter(|&element| tree.contains(element));
        let now: usize = present.map(|element| schema.fault_count(tree, element)).sum();
        if now <= allowed { Ok(()) } else { Err(Error::new(ErrorKind::Validity, problem.message)) }
    }
}
