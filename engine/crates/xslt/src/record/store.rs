//! The life of a unit in the record: it is added, runs, is stored, and in the end is dropped.

use std::mem;
use std::rc::Rc;

use smallvec::SmallVec;

use super::invalidate::Cause;
use super::reads::Read;
use super::unit::{Invocation, Place, State, Task, UnitId};
use super::{Mark, Recorder};
use crate::forest::Forest;
use crate::fragment::{Item, mix};
use recto_xpath::{Node, TreeId};

/// Attribute reads are merged over this many ancestors at most, which bounds the cost of merging.
const MAX_MERGED_ANCESTORS: usize = 32;

impl Recorder {
    #[inline]
    pub fn add_unit(&mut self, task: Task, state: State) -> UnitId {
        if let Task::Segment(segment) = &task {
            self.segment_nodes += segment.nodes.len();
        }
        self.units.add(task, state)
    }

    /// The inputs of a unit, if it runs a body.
    #[inline]
    pub fn invocation_mut(&mut self, unit: UnitId) -> Option<&mut Invocation> {
        match &mut self.units.get_mut(unit).task {
            Task::Body(invocation) => Some(invocation),
            Task::Function(call) => Some(&mut call.invocation),
            _ => None,
        }
    }

    #[inline]
    pub fn task_mut(&mut self, unit: UnitId) -> &mut Task {
        &mut self.units.get_mut(unit).task
    }

    /// Notes that the unit with this path now stands for another call.
    pub fn note_moved_path(&mut self, path: u64) {
        self.moved_paths.insert(path);
    }

    /// `path`, or if a unit that has moved still holds that, one that none holds.
    #[inline]
    pub fn unused_path(&self, mut path: u64) -> u64 {
        while !self.moved_paths.is_empty() && self.moved_paths.contains(&path) {
            path = mix(path, u64::MAX);
        }
        path
    }

    /// Forgets what a unit read, because it is about to run. Returns the children that it had.
    pub fn start_run(&mut self, id: UnitId) -> Box<[UnitId]> {
        self.units.forget_suspects(id);
        let unit = self.units.get_mut(id);
        unit.state = State::Running;
        self.index.unlink(mem::take(&mut unit.reads));
        mem::take(&mut unit.children)
    }

    /// Moves what was recorded since `mark` into a unit, which is then up to date.
    pub fn store(&mut self, id: UnitId, mark: Mark, weight: u32, forest: &Forest) {
        let unit = self.units.get_mut(id);
        // The units below it may now be in another order, and their documents with them.
        if unit.output.is_some() {
            self.effects.note_reordering();
        }
        unit.state = State::Clean;
        unit.ran_at = self.clock;
        unit.weight = weight;
        self.units.adopt(id, self.children.drain(mark.children..).collect());
        self.effects.store(id, mark.effects, mark.children);

        let mut reads = self.reads.split_off(mark.reads);
        reads.sort_unstable();
        reads.dedup();
        if let Some(invocation) = self.units[id].invocation() {
            merge_inherited(forest, invocation.context.node, &mut reads);
        }
        self.visited.forget(&reads);
        for read in reads.iter().filter(|read| read.code().is_about_siblings()) {
            let parent = |node: Node| Some(node.with(forest[node.tree].tree().parent(node.id)?));
            let parent = read.asked().and_then(parent);
            self.asked_by_children.extend(parent.map(|parent| Read::node(parent, read.code())));
        }
        let is_crowded = |node: Node| forest[node.tree].tree().child_count(node.id) > self.crowd;
        self.units.get_mut(id).reads = self.index.link(id, &reads, is_crowded);
    }

    /// Puts a unit whose run failed back in the state `waiting`. It keeps every child, old or new,
    /// so that the next try need not do their work again.
    pub fn abandon_run(
        &mut self,
        id: UnitId,
        mark: Mark,
        waiting: State,
        old_children: impl Iterator<Item = UnitId>,
    ) {
        let mut children = self.discard(mark);
        children.extend(old_children);
        // While it is dirty, adopting children that are out of date does not make it a suspect.
        self.units.get_mut(id).state = State::Dirty;
        self.units.adopt(id, children.into());
        self.units.get_mut(id).state = waiting;
    }

    /// Takes the reads since `mark` off the stack.
    #[inline]
    pub fn discard_reads(&mut self, mark: Mark) {
        self.reads.truncate(mark.reads);
    }

    /// Takes what was recorded since `mark` off the stacks, and returns the units among it.
    pub fn discard(&mut self, mark: Mark) -> Vec<UnitId> {
        self.discard_reads(mark);
        self.effects.discard(mark.effects);
        self.children.split_off(mark.children)
    }

    /// Gives a unit other output. If it had some, returns that and invalidates its readers.
    pub fn replace_output(&mut self, unit: UnitId, output: Rc<[Item]>) -> Option<Rc<[Item]>> {
        let old = self.units.get_mut(unit).output.replace(output)?;
        self.invalidate_readers(Read::output(unit), Cause::Output);
        Some(old)
    }

    /// The elements that took children from a unit's output. Some may be out of date.
    #[inline]
    pub fn shown_in(&mut self, unit: UnitId) -> &mut SmallVec<[Place; 1]> {
        &mut self.units.get_mut(unit).shown_in
    }

    /// Takes a unit and those below it out of the record.
    pub fn drop_unit(&mut self, unit: UnitId, forest: &mut Forest) {
        let mut doomed = vec![unit];
        while let Some(id) = doomed.pop() {
            let unit = self.units.get_mut(id);
            self.index.unlink(mem::take(&mut unit.reads));
            doomed.extend(mem::take(&mut unit.children));
            self.effects.remove(id);
            self.units.mark_dropped(id);
            if let Some(invocation) = self.units[id].invocation() {
                self.moved_paths.remove(&invocation.context.path);
            }
            match self.units[id].task {
                Task::Tree(tree, _) => self.drop_tree(tree, forest),
                Task::Segment(ref segment) => self.segment_nodes -= segment.nodes.len(),
                _ => {}
            }
        }
    }

    /// Takes a unit out of the record, and returns its children, which stay in it.
    pub fn dissolve(&mut self, unit: UnitId, forest: &mut Forest) -> Box<[UnitId]> {
        let children = mem::take(&mut self.units.get_mut(unit).children);
        self.drop_unit(unit, forest);
        children
    }

    /// Gives up a tree that outlived the template which made it.
    pub fn drop_tree(&mut self, tree: TreeId, forest: &mut Forest) {
        self.drop_keys(tree, forest, |_| true);
        self.dropped_trees.push(tree);
    }

    /// Frees the dropped units and trees. Every tree must be up to date, so that none mentions them.
    pub fn sweep(&mut self, forest: &mut Forest) {
        self.visited = Default::default();
        self.units.sweep();
        while let Some(tree) = self.dropped_trees.pop() {
            forest.remove(tree);
        }
    }
}

/// Nearly every unit looks for an attribute such as `lang` on all of its ancestors. That is kept as
/// one read of its own node, so that the root is not on every unit's list.
fn merge_inherited(forest: &Forest, node: Node, reads: &mut Vec<Read>) {
    let ancestors: Vec<_> =
        forest[node.tree].tree().ancestors(node.id).take(MAX_MERGED_ANCESTORS).collect();
    let inherited = |read: &Read| {
        read.asked().filter(|asked| asked.tree == node.tree && ancestors.contains(&asked.id))?;
        read.code().as_inherited()
    };
    let mut codes: Vec<_> = reads.iter().filter_map(inherited).collect();
    codes.sort_unstable();
    let repeated: Vec<_> =
        codes.chunk_by(PartialEq::eq).filter(|run| run.len() > 1).map(|run| run[0]).collect();
    if !repeated.is_empty() {
        reads.retain(|read| !inherited(read).is_some_and(|code| repeated.contains(&code)));
        reads.extend(repeated.iter().map(|&code| Read::node(node, code)));
        reads.sort();
    }
}
