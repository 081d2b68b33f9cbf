//! The old children of a unit that is running again. Each is claimed by the call that would make
//! it anew, and those that are left over are dropped.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Scheduler;
use crate::machine::Machine;
use crate::record::{Task, UnitId, Units};
use recto_xpath::Node;

#[derive(Default)]
pub(super) struct Reusable {
    /// Calls, by their context nodes.
    pub calls: FxHashMap<Node, SmallVec<[UnitId; 2]>>,
    /// The units of lasting trees, by their identities.
    pub trees: FxHashMap<u64, UnitId>,
    /// The segments of long lists, by their jobs' keys.
    pub lists: FxHashMap<u64, Vec<UnitId>>,
    /// The orders of sorted lists, by the same keys.
    pub orders: FxHashMap<u64, UnitId>,
    /// Those that nothing may claim any more.
    pub spare: Vec<UnitId>,
}

impl Reusable {
    pub fn new(units: &Units, children: &[UnitId]) -> Self {
        let mut reusable = Self::default();
        reusable.extend(units, children);
        reusable
    }

    pub fn unclaimed(self) -> impl Iterator<Item = UnitId> {
        let calls = self.calls.into_values().flatten();
        let segments = self.lists.into_values().flatten();
        calls
            .chain(segments)
            .chain(self.trees.into_values())
            .chain(self.orders.into_values())
            .chain(self.spare)
    }

    fn extend(&mut self, units: &Units, children: &[UnitId]) {
        for &child in children {
            match (units[child].task(), units[child].invocation()) {
                (_, Some(old)) => self.calls.entry(old.context.node).or_default().push(child),
                (&Task::Tree(_, identity), _) => {
                    self.spare.extend(self.trees.insert(identity, child))
                }
                (Task::Segment(segment), _) => {
                    self.lists.entry(segment.job.key).or_default().push(child)
                }
                (&Task::Order(key, _), _) => self.spare.extend(self.orders.insert(key, child)),
                _ => self.spare.push(child),
            }
        }
    }
}

impl Scheduler<'_> {
    /// Drops an old child whose work the running unit will do itself, and offers its children.
    pub(super) fn dissolve(&mut self, unit: UnitId) {
        let Machine { agenda, recorder, forest, .. } = self.machine;
        let children = recorder.dissolve(unit, forest);
        agenda.reusable.extend(recorder.units(), &children);
    }
}
