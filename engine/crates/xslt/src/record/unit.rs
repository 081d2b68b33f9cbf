//! The execution flow tree: the pieces of a run that are kept so that each can run again alone.

use std::collections::BTreeSet;
use std::ops::Index;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::keys::KeyId;
use super::reads::ReadList;
use super::segment::Segment;
use crate::compile::Body;
use crate::fragment::{Argument, Item, Value};
use crate::run::{Context, FocusReads, SortedRows};
use recto_tree::{Name, NodeId};
use recto_xpath::TreeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitId(u32);

pub struct Unit {
    pub(super) task: Task,
    pub(super) state: State,
    /// Its parent, and its index among that one's children.
    parent: Option<(UnitId, u32)>,
    /// In the order in which they ran.
    pub(super) children: Box<[UnitId]>,
    pub(super) output: Option<Rc<[Item]>>,
    pub(super) reads: ReadList,
    pub(super) ran_at: u32,
    pub(super) weight: u32,
    pub(super) shown_in: SmallVec<[Place; 1]>,
}

/// An element that took children from a unit's output.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub tree: TreeId,
    pub element: NodeId,
    /// The outermost segment through which it did, or else the unit itself.
    pub through: UnitId,
}

/// What a unit does when it runs.
pub enum Task {
    /// A whole stage of the pipeline.
    Stage(u8),
    /// A template instantiation, or one iteration of `xsl:for-each`.
    Body(Invocation),
    Function(Box<FunctionCall>),
    Segment(Box<Segment>),
    /// Keeps the order of the sorted list with this key, from which the next is found. It never runs.
    Order(u64, Box<SortedRows>),
    Global(u8, Name),
    /// Keeps a temporary tree equal to its fragment, which has this identity.
    Tree(TreeId, u64),
    /// One node's values for a key.
    KeyEntry(KeyId, NodeId),
    /// The id is free.
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Clean,
    /// A unit below it is dirty.
    Suspect,
    /// Something that it read has changed.
    Dirty,
    Running,
    /// It has not run yet, and will when its output is wanted.
    Suspended,
    Dropped,
}

/// All that a body's output depends on, besides what it reads.
#[derive(Clone)]
pub struct Invocation {
    pub body: Arc<Body>,
    pub context: Context,
    pub arguments: Box<[Argument]>,
    pub focus_reads: FocusReads,
    /// The path of the call that it stands for now. That in its context stays as it first was.
    pub called_as: u64,
}

/// A call of a `func:function`.
pub struct FunctionCall {
    pub invocation: Invocation,
    /// `None` once it has given nodes that do not outlive its caller's run.
    pub result: Option<Value>,
}

impl State {
    pub fn is_out_of_date(self) -> bool {
        matches!(self, Self::Dirty | Self::Suspect)
    }
}

impl Unit {
    #[inline]
    pub fn task(&self) -> &Task {
        &self.task
    }

    /// Its inputs, if it runs a body.
    #[inline]
    pub fn invocation(&self) -> Option<&Invocation> {
        match &self.task {
            Task::Body(invocation) => Some(invocation),
            Task::Function(call) => Some(&call.invocation),
            _ => None,
        }
    }

    #[inline]
    pub fn segment(&self) -> Option<&Segment> {
        match &self.task {
            Task::Segment(segment) => Some(segment),
            _ => None,
        }
    }

    #[inline]
    pub fn state(&self) -> State {
        self.state
    }

    pub fn parent(&self) -> Option<UnitId> {
        self.parent.map(|(parent, _)| parent)
    }

    pub fn child_count(&self) -> usize {
        self.children.len()
    }

    /// `None` until it has run.
    #[inline]
    pub fn output(&self) -> Option<&Rc<[Item]>> {
        self.output.as_ref()
    }

    /// The recorder's clock when it last ran.
    #[inline]
    pub fn ran_at(&self) -> u32 {
        self.ran_at
    }

    /// About the steps that it and those below it took.
    #[inline]
    pub fn weight(&self) -> u32 {
        self.weight
    }
}

/// Every unit, and which of them wait to be run.
#[derive(Default)]
pub struct Units {
    slab: Vec<Unit>,
    free: Vec<UnitId>,
    /// Dropped units whose ids old output may still mention.
    dropped: Vec<UnitId>,
    /// For each suspect unit, the indexes of the children that are not clean.
    suspects: FxHashMap<UnitId, BTreeSet<u32>>,
    /// Units without a parent that have stopped being clean.
    dirty_roots: Vec<UnitId>,
}

impl Units {
    pub(super) fn add(&mut self, task: Task, state: State) -> UnitId {
        let unit = Unit {
            task,
            state,
            parent: None,
            children: Box::default(),
            output: None,
            reads: ReadList::default(),
            ran_at: 0,
            weight: 0,
            shown_in: SmallVec::new(),
        };
        if let Some(id) = self.free.pop() {
            *self.get_mut(id) = unit;
            return id;
        }
        self.slab.push(unit);
        UnitId(self.slab.len() as u32 - 1)
    }

    /// A unit, its parent, and so on.
    pub fn ancestors_or_self(&self, id: UnitId) -> impl Iterator<Item = UnitId> {
        std::iter::successors(Some(id), |&inner| self[inner].parent())
    }

    /// The weight of the holes among these items.
    pub fn weight_of(&self, items: &[Item]) -> u32 {
        let weight = |item: &Item| match *item {
            Item::Hole(unit) => self[unit].weight,
            _ => 1,
        };
        items.iter().map(weight).fold(0, u32::saturating_add)
    }

    /// Orders the moment after a unit's first `children` among all others of a fresh run.
    pub(super) fn moment(&self, mut id: UnitId, children: usize) -> Vec<usize> {
        let mut place = vec![children];
        while let Some((parent, index)) = self[id].parent {
            place.push(index as usize);
            id = parent;
        }
        // A stage's globals run before its templates.
        match self[id].task {
            Task::Stage(stage) => place.extend([usize::MAX, stage.into()]),
            Task::Global(stage, _) => place.extend([id.0 as usize, stage.into()]),
            _ => {}
        }
        place.reverse();
        place
    }

    pub fn ids(&self) -> impl Iterator<Item = UnitId> + use<> {
        (0..self.slab.len() as u32).map(UnitId)
    }

    pub fn count(&self) -> usize {
        self.slab.len() - self.free.len()
    }

    /// Marks a unit to be run again, and the way down to it. Says whether that is news.
    pub(super) fn mark_dirty(&mut self, id: UnitId) -> bool {
        let state = self[id].state;
        if !matches!(state, State::Clean | State::Suspect) {
            return false;
        }
        self.get_mut(id).state = State::Dirty;
        if state == State::Clean {
            self.mark_ancestors(id);
        }
        true
    }

    /// Notes with its ancestors that a unit is not clean.
    pub(super) fn mark_ancestors(&mut self, mut id: UnitId) {
        while let Some((parent, index)) = self[id].parent {
            let state = self[parent].state;
            if matches!(state, State::Clean | State::Suspect) {
                self.suspects.entry(parent).or_default().insert(index);
            }
            // The way down to a unit that was not clean is marked already.
            if state != State::Clean {
                return;
            }
            self.get_mut(parent).state = State::Suspect;
            id = parent;
        }
        self.dirty_roots.push(id);
    }

    pub(super) fn next_suspect(&mut self, id: UnitId, from: u32) -> Option<UnitId> {
        let next = self.suspects.get_mut(&id).and_then(|indexes| {
            let index = *indexes.range(from..).next().or(indexes.first())?;
            indexes.take(&index)
        });
        if next.is_none() {
            self.forget_suspects(id);
            self.get_mut(id).state = State::Clean;
        }
        next.map(|index| self[id].children[index as usize])
    }

    /// A suspect unit's children that are not clean, with their indexes.
    pub fn suspects_of(&self, id: UnitId) -> impl Iterator<Item = (u32, UnitId)> {
        let indexes = self.suspects.get(&id).into_iter().flatten();
        indexes.map(move |&index| (index, self[id].children[index as usize]))
    }

    pub(super) fn take_dirty_root(&mut self, is_due: impl Fn(&Task) -> bool) -> Option<UnitId> {
        let index = self.dirty_roots.iter().rposition(|&id| is_due(&self[id].task))?;
        Some(self.dirty_roots.swap_remove(index))
    }

    /// Takes the key entries that have stopped being clean.
    pub(super) fn take_dirty_key_entries(&mut self, into: &mut Vec<(KeyId, NodeId)>) {
        self.dirty_roots.retain(|id| {
            let Task::KeyEntry(key, node) = self.slab[id.0 as usize].task else { return true };
            into.push((key, node));
            false
        });
    }

    #[inline]
    pub(super) fn get_mut(&mut self, id: UnitId) -> &mut Unit {
        &mut self.slab[id.0 as usize]
    }

    pub(super) fn forget_suspects(&mut self, id: UnitId) {
        self.suspects.remove(&id);
    }

    /// Makes `children` the children of `id`, which has just run.
    pub(super) fn adopt(&mut self, id: UnitId, children: Box<[UnitId]>) {
        for (index, &child) in children.iter().enumerate() {
            self.get_mut(child).parent = Some((id, index as u32));
            if self[child].state.is_out_of_date() && self[id].state != State::Dirty {
                self.get_mut(id).state = State::Suspect;
                self.suspects.entry(id).or_default().insert(index as u32);
            }
        }
        self.get_mut(id).children = children;
    }

    pub(super) fn mark_dropped(&mut self, id: UnitId) {
        self.get_mut(id).state = State::Dropped;
        self.forget_suspects(id);
        self.dropped.push(id);
    }

    /// Frees the dropped units, once every tree is up to date and nothing mentions them.
    pub(super) fn sweep(&mut self) {
        while let Some(id) = self.dropped.pop() {
            let unit = self.get_mut(id);
            unit.task = Task::None;
            unit.output = None;
            unit.shown_in = SmallVec::new();
            self.free.push(id);
        }
    }

    /// The memory that the units take, without their output.
    pub fn bytes(&self) -> usize {
        let held = |unit: &Unit| match &unit.task {
            Task::Body(invocation) => size_of_val(&*invocation.arguments),
            Task::Segment(segment) => size_of_val(&**segment) + size_of_val(&*segment.nodes),
            Task::Function(call) => size_of_val(&**call) + size_of_val(&*call.invocation.arguments),
            _ => 0,
        };
        self.slab
            .iter()
            .map(|unit| size_of::<Unit>() + size_of_val(&*unit.children) + held(unit))
            .sum()
    }
}

impl Index<UnitId> for Units {
    type Output = Unit;

    #[inline]
    fn index(&self, id: UnitId) -> &Unit {
        &self.slab[id.0 as usize]
    }
}
