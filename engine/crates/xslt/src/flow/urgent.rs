//! Spreading a lazy result's work over several updates, starting near the reader.
//!
//! Units whose output goes straight to the result can be cleaned in any order, and left for later:
//! nothing looks into them. One that runs before its turn may have inputs that are about to be
//! replaced. It then runs again, so only its errors must not be believed.

use super::forest::SOURCE;
use super::machine::Machine;
use super::unit::{State, Task, UnitId};
use super::with_stack;
use recto_tree::{Edit, NodeId, Tree};
use recto_tree::{ErrorKind, Result};

/// How much work one lazy update spends on what has changed, in grains.
const SLICE_GRAINS: u64 = 200;

/// How many unfinished elements after the one in view may be on the screen too.
const ELEMENTS_IN_VIEW: usize = 24;

impl Machine {
    /// Cleans some of the last stage.
    pub fn clean_a_slice(&mut self, root: UnitId) -> Result<()> {
        let until = self.steps + SLICE_GRAINS * self.options.grain;
        match self.clean_until(root, until) {
            Err(error) if error.kind() != ErrorKind::Cancelled => self.clean(root),
            result => result,
        }
    }

    fn clean_until(&mut self, unit: UnitId, until: u64) -> Result<()> {
        let mut from = None;
        loop {
            match self.units[unit].state {
                State::Dirty => {
                    self.run_unit(unit)?;
                    from = None;
                }
                State::Suspect if self.steps > until => return Ok(()),
                State::Suspect => {
                    let from = *from.get_or_insert_with(|| self.first_in_view(unit));
                    let Some(child) = self.units.next_suspect(unit, from) else { continue };
                    let result = with_stack(|| match &self.units[child].task {
                        Task::Body(call) if call.context.is_direct => {
                            self.clean_until(child, until)
                        }
                        _ => self.clean(child),
                    });
                    if self.units[child].state.is_out_of_date() {
                        self.units.mark_ancestors(child);
                    }
                    result?;
                }
                _ => return Ok(()),
            }
        }
    }

    /// If the node in view has no output yet, puts the element that will hold it next on the
    /// frontier, with the few that follow. Says whether there was one.
    pub fn hasten_frontier(&mut self) -> bool {
        let source = &self.forest[SOURCE].tree;
        let result = &self.forest[self.main_result()];
        let Some(in_view) = self.in_view.filter(|&node| source.contains(node)) else {
            return false;
        };
        let line: Vec<NodeId> = source.ancestors_or_self(in_view).collect();
        let distance = |node: NodeId| {
            let made_for = result.specification(node)?.source?;
            line.iter().position(|&ancestor| ancestor == made_for)
        };
        let holders = self.frontier.iter().enumerate().rev();
        let holders = holders.filter_map(|(index, &node)| Some((distance(node)?, index)));
        let Some((_, index)) = holders.min_by_key(|holder| holder.0) else { return false };
        let first = index.saturating_sub(ELEMENTS_IN_VIEW);
        self.frontier[first..].rotate_left(index + 1 - first);
        true
    }

    /// The index of the first child to clean that is for the node in view, or for a later one.
    fn first_in_view(&self, unit: UnitId) -> u32 {
        let source = &self.forest[SOURCE].tree;
        let Some(in_view) = self.in_view.filter(|&node| source.contains(node)) else { return 0 };
        let reaches_it =
            |&index: &u32| match &self.units[self.units[unit].children[index as usize]].task {
                Task::Body(call) if call.context.is_direct && !call.context.shares_focus => {
                    self.source_of(call.context.node).is_some_and(|node| {
                        source.order(source.last_descendant_or_self(node)) >= source.order(in_view)
                    })
                }
                _ => false,
            };
        self.units.suspects_of(unit).find(reaches_it).unwrap_or(0)
    }
}

/// A node that will be where an edit was made. Its author is looking there.
pub fn place_of(edit: &Edit, source: &Tree) -> Option<NodeId> {
    match *edit {
        Edit::Insert { ref subtree, .. } => Some(subtree.top()),
        Edit::Remove { node } => source.previous_sibling(node).or(source.parent(node)),
        Edit::Attribute { element, .. } => Some(element),
        Edit::Move { node, .. } | Edit::Rename { node, .. } | Edit::Text { node, .. } => Some(node),
    }
}
