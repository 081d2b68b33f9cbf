//! From a read whose answer has changed to the units that must run again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Recorder;
use super::keys::KeyedBy;
use super::lookups::Lookup;
use super::reads::Read;
use super::unit::{Task, UnitId};
use recto_tree::{Name, NodeId};
use recto_xpath::{Node, Question, TreeId};

/// Going through a longer list of readers again costs more than remembering that it was done.
const SHORT_LIST: usize = 8;

/// Why a unit became dirty.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    Question(Node, Question),
    Key(KeyedBy),
    Global(Name),
    Declaration(Lookup),
    Output,
    Inputs,
}

/// What earlier edits of a batch have invalidated already. Thousands of edits to one list of
/// siblings all affect the same readers, and would otherwise take quadratic time to say so.
///
/// A dirty unit stays dirty until it runs, so an entry holds until a unit makes that read anew.
#[derive(Default)]
pub(super) struct Visited {
    /// Reads with many readers, all of which are dirty.
    reads: FxHashSet<Read>,
    /// For a question about siblings: the nodes from which on, as far as a change there reaches,
    /// everyone who asked it is dirty.
    siblings: FxHashMap<(TreeId, Question), FxHashSet<NodeId>>,
}

impl Visited {
    /// Notes that a clean unit has made these reads.
    #[inline]
    pub fn forget(&mut self, reads: &[Read]) {
        if !self.reads.is_empty() {
            reads.iter().for_each(|read| _ = self.reads.remove(read));
        }
        if !self.siblings.is_empty() {
            let about_siblings = reads.iter().filter(|read| read.code().is_about_siblings());
            for asked in about_siblings.filter_map(|read| read.asked()) {
                self.siblings.retain(|&(tree, _), _| tree != asked.tree);
            }
        }
    }

    /// Notes a walk's passing a sibling, and says whether it is the first to do so.
    pub fn pass_sibling(&mut self, node: Node, question: Question) -> bool {
        self.siblings.entry((node.tree, question)).or_default().insert(node.id)
    }

    /// Notes that a node has other siblings now.
    pub fn forget_siblings_of(&mut self, node: Node) {
        for (_, passed) in self.siblings.iter_mut().filter(|(key, _)| key.0 == node.tree) {
            passed.remove(&node.id);
        }
    }
}

impl Recorder {
    /// Marks a unit to be run again.
    pub fn invalidate(&mut self, unit: UnitId, cause: Cause) {
        if self.units.mark_dirty(unit)
            && let Some(causes) = &mut self.causes
        {
            causes.insert(unit, cause);
        }
    }

    /// Invalidates the caller of a unit that gives a value. Nothing else can have read that.
    pub fn invalidate_caller(&mut self, unit: UnitId, cause: Cause) {
        if let Some(caller) = self.units[unit].parent() {
            self.invalidate(caller, cause);
        }
    }

    /// Invalidates the units that made a read.
    pub fn invalidate_readers(&mut self, read: Read, cause: Cause) {
        // A unit's output is never part of a cached answer.
        if !matches!(cause, Cause::Output) {
            self.start_revision();
        }
        if self.visited.reads.contains(&read) {
            return;
        }
        let length = self.index.for_each_reader(read, |unit| {
            if self.units.mark_dirty(unit)
                && let Some(causes) = &mut self.causes
            {
                causes.insert(unit, cause);
            }
        });
        #[cfg(test)]
        crate::tests::count_work(1 + length);
        if length > SHORT_LIST {
            self.visited.reads.insert(read);
        }
    }

    /// Invalidates the units that made any of these lookups in a stage's stylesheet.
    pub fn invalidate_lookups(&mut self, stage: u8, lookups: &[Lookup]) {
        self.start_revision();
        let by_number: FxHashMap<u32, Lookup> = (lookups.iter())
            .filter_map(|&lookup| Some((self.lookups.number(stage, lookup)?, lookup)))
            .collect();
        for (unit, number) in self.index.users(&by_number.keys().copied().collect::<Vec<_>>()) {
            self.invalidate(unit, Cause::Declaration(by_number[&number]));
        }
    }

    /// Every lookup that was ever made in a stage's stylesheet.
    pub fn lookups_in(&self, stage: u8) -> impl Iterator<Item = Lookup> {
        self.lookups.made_in(stage)
    }

    /// Takes a suspect unit's next child that is not clean, from an index on and then from the start.
    /// With none left, the unit is clean.
    #[inline]
    pub fn next_suspect(&mut self, unit: UnitId, from: u32) -> Option<UnitId> {
        self.units.next_suspect(unit, from)
    }

    /// Puts back a unit that was taken to be cleaned, and still is not.
    pub fn requeue(&mut self, unit: UnitId) {
        self.units.mark_ancestors(unit);
    }

    /// Takes a unit that has no parent and has stopped being clean, if its task `is_due`.
    pub fn next_dirty_root(&mut self, is_due: impl Fn(&Task) -> bool) -> Option<UnitId> {
        self.units.take_dirty_root(is_due)
    }

    /// Starts or stops noting why each unit became dirty.
    pub fn keep_causes(&mut self, is_on: bool) {
        self.causes = is_on.then(FxHashMap::default);
    }

    #[inline]
    pub fn take_cause(&mut self, unit: UnitId) -> Option<Cause> {
        self.causes.as_mut()?.remove(&unit)
    }
}
