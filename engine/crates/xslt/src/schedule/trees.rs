//! Which temporary trees last, and are patched like the source.
//!
//! That is decided when a variable's content has run, by its weight, since nobody knows then where
//! the value will be passed. A tree is filled only when it is looked at, so one that lasts in vain
//! costs next to nothing.
//!
//! Why the result equals a fresh run: a tree's unit is a child of the unit that made the fragment,
//! after those that gave its content and before all that can have its value. So it is cleaned
//! between the two, and its edits dirty its readers as those of the source do. It is dropped only
//! when its maker runs again without it. A value that names it then differs, so each call that got
//! the value runs again too.

use super::Scheduler;
use crate::forest::Role;
use crate::fragment::{Argument, Element, Item, Value};
use crate::machine::Machine;
use crate::record::{Cause, State, Task, UnitId};
use recto_tree::{NodeId, Result};
use recto_xpath::TreeId;

/// The weight from which output is worth a lasting tree, as a multiple of the granularity. A
/// lighter one is made again by the unit that uses it.
const MIN_LASTING_WEIGHT: u64 = 16;

impl Scheduler<'_> {
    /// The lasting tree for output with this identity and weight, if it is to have one.
    #[inline]
    pub fn tree_if_worthwhile(
        &mut self,
        items: &[Item],
        identity: u64,
        weight: u32,
    ) -> Result<Option<TreeId>> {
        let agenda = &self.machine.agenda;
        let is_worthwhile = self.keeps_units()
            && (weight >= self.lasting_weight()
                || agenda.reusable.trees.contains_key(&identity)
                || agenda.costly_trees.contains(&identity));
        is_worthwhile.then(|| self.lasting_tree(items, identity)).transpose()
    }

    /// The tree that is kept equal to this output for as long as the running unit makes it.
    pub fn lasting_tree(&mut self, items: &[Item], identity: u64) -> Result<TreeId> {
        let Machine { agenda, recorder, forest, .. } = self.machine;
        let root = || Element::root(items.into());
        if let Some(unit) = agenda.reusable.trees.remove(&identity)
            && let Task::Tree(tree, _) = *recorder.units()[unit].task()
        {
            recorder.add_child(unit);
            forest.rank_last(tree);
            let entry = &mut forest[tree];
            if entry.made_from(NodeId::ROOT).is_some_and(|old| *old.items != *items) {
                entry.replace_made_from(NodeId::ROOT, root());
                entry.mark_stale(NodeId::ROOT);
                recorder.invalidate(unit, Cause::Inputs);
            }
            return self.clean(unit).map(|()| tree);
        }
        let tree = forest.add_constructed(root(), Role::Temporary(None), identity);
        if recorder.is_live() {
            agenda.costly_trees.remove(&identity);
            let unit = recorder.add_unit(Task::Tree(tree, identity), State::Clean);
            recorder.add_child(unit);
            forest[tree].keep_up_with(unit, recorder.tick());
        }
        Ok(tree)
    }

    /// Notes what was done again because a tree was transient. A light tree can be costly: it may
    /// have grown by edits, or be passed to a whole pass, of which no call can then be a unit. It
    /// lasts from the next time that it is made.
    pub fn note_transient_cost(&mut self, identity: u64, steps: u64) {
        if !self.keeps_units() || steps < self.lasting_weight().into() {
            return;
        }
        let Machine { agenda, recorder, .. } = self.machine;
        agenda.costly_trees.insert(identity);
        // The maker is the first caller that was not given the fragment, and may not run unasked.
        let units = recorder.units();
        let is_it = |(_, value): &Argument| matches!(value, Value::Fragment(fragment) if fragment.identity == identity);
        let was_given = |&unit: &UnitId| {
            units[unit].invocation().is_some_and(|call| call.arguments.iter().any(is_it))
        };
        let user = agenda.running.filter(|&unit| units[unit].output().is_some());
        let maker = user.and_then(|user| units.ancestors_or_self(user).find(|u| !was_given(u)));
        maker.into_iter().for_each(|maker| recorder.invalidate(maker, Cause::Inputs));
    }

    #[inline]
    pub(super) fn lasting_weight(&self) -> u32 {
        (MIN_LASTING_WEIGHT * self.machine.options.granularity).try_into().unwrap_or(u32::MAX)
    }
}
