//! The execution flow tree: the pieces of a run that are kept so that each can run again alone.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fragment::{Argument, Item};
use super::keys::KeyId;
use super::reads::ReadList;
use crate::compile::{Body, Level};
use recto_tree::{ExpandedName, Name, NodeId};
use recto_xpath::{Node, TreeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UnitId(pub u32);

pub struct Unit {
    pub task: Task,
    pub state: State,
    /// Its parent, and its index among that one's children.
    pub parent: Option<(UnitId, u32)>,
    /// In the order in which they ran.
    pub children: Box<[UnitId]>,
    pub output: Option<Rc<[Item]>>,
    pub reads: ReadList,
    /// The clock when it last ran.
    pub ran_at: u32,
    /// Elements whose children were taken from its output. Some may be out of date.
    pub mounts: SmallVec<[Node; 1]>,
}

pub enum Task {
    /// A whole stage of the pipeline.
    Stage(u8),
    /// A template instantiation, or a turn of `xsl:for-each`.
    Body(Invocation),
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
}

#[derive(Clone, Copy, Debug)]
pub struct Context {
    pub node: Node,
    pub position: u32,
    pub size: u32,
    pub rule: Option<CurrentRule>,
    /// A hash of the calls that led here: unique in a run, and the same in the next.
    pub path: u64,
    pub depth: u32,
    pub stage: u8,
    /// The position and size are the caller's own.
    pub shares_focus: bool,
    /// The output goes straight to the stage's result.
    pub is_direct: bool,
}

/// What `xsl:apply-imports` needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CurrentRule {
    pub mode: ExpandedName,
    pub level: Level,
}

/// Which parts of the focus were read. The position and size are a unit's inputs only if so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FocusReads {
    pub node: bool,
    pub position: bool,
    pub size: bool,
}

impl State {
    pub fn is_out_of_date(self) -> bool {
        matches!(self, Self::Dirty | Self::Suspect)
    }
}

impl FocusReads {
    pub fn adds_inputs_to(self, earlier: Self) -> bool {
        (self.position && !earlier.position) || (self.size && !earlier.size)
    }

    #[inline]
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        Self {
            node: self.node | other.node,
            position: self.position | other.position,
            size: self.size | other.size,
        }
    }
}

impl Context {
    /// The context of a stage's first rule, of its globals, and of keys.
    pub fn start(stage: u8, node: Node, path: u64) -> Self {
        let shares_focus = false;
        let is_direct = false;
        Self {
            node,
            position: 1,
            size: 1,
            rule: None,
            path,
            depth: 0,
            stage,
            shares_focus,
            is_direct,
        }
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
    pub unsettled: Vec<UnitId>,
}

impl Units {
    pub fn add(&mut self, task: Task, state: State) -> UnitId {
        let (children, reads, mounts) = Default::default();
        let unit =
            Unit { task, state, parent: None, children, output: None, reads, ran_at: 0, mounts };
        if let Some(id) = self.free.pop() {
            self[id] = unit;
            return id;
        }
        self.slab.push(unit);
        UnitId(self.slab.len() as u32 - 1)
    }

    pub fn ids(&self) -> impl Iterator<Item = UnitId> + use<> {
        (0..self.slab.len() as u32).map(UnitId)
    }

    pub fn count(&self) -> usize {
        self.slab.len() - self.free.len()
    }

    /// Marks a unit to be run again, and the way down to it. Says whether that is news.
    pub fn mark_dirty(&mut self, id: UnitId) -> bool {
        let state = self[id].state;
        if !matches!(state, State::Clean | State::Suspect) {
            return false;
        }
        self[id].state = State::Dirty;
        if state == State::Clean {
            self.mark_ancestors(id);
        }
        true
    }

    /// Notes with its ancestors that a unit is not clean.
    pub fn mark_ancestors(&mut self, mut id: UnitId) {
        while let Some((parent, index)) = self[id].parent {
            let state = self[parent].state;
            if matches!(state, State::Clean | State::Suspect) {
                self.suspects.entry(parent).or_default().insert(index);
            }
            if state != State::Clean {
                return;
            }
            self[parent].state = State::Suspect;
            id = parent;
        }
        self.unsettled.push(id);
    }

    /// Takes a suspect unit's next child that is not clean, from an index on and then from the start.
    /// With none left, the unit is clean.
    pub fn next_suspect(&mut self, id: UnitId, from: u32) -> Option<UnitId> {
        let next = self.suspects.get_mut(&id).and_then(|indexes| {
            let index = *indexes.range(from..).next().or(indexes.first())?;
            indexes.take(&index)
        });
        if next.is_none() {
            self.forget_suspects(id);
            self[id].state = State::Clean;
        }
        next.map(|index| self[id].children[index as usize])
    }

    pub fn suspects_of(&self, id: UnitId) -> impl Iterator<Item = u32> {
        self.suspects.get(&id).into_iter().flatten().copied()
    }

    pub fn forget_suspects(&mut self, id: UnitId) {
        self.suspects.remove(&id);
    }

    /// Makes `children` the children of `id`, which has just run.
    pub fn adopt(&mut self, id: UnitId, children: Box<[UnitId]>) {
        for (index, &child) in children.iter().enumerate() {
            self[child].parent = Some((id, index as u32));
            if self[child].state.is_out_of_date() && self[id].state != State::Dirty {
                self[id].state = State::Suspect;
                self.suspects.entry(id).or_default().insert(index as u32);
            }
        }
        self[id].children = children;
    }

    pub fn mark_dropped(&mut self, id: UnitId) {
        self[id].state = State::Dropped;
        self.forget_suspects(id);
        self.dropped.push(id);
    }

    /// Frees the dropped units, once every tree is up to date and nothing mentions them.
    pub fn sweep(&mut self) {
        while let Some(id) = self.dropped.pop() {
            let unit = &mut self[id];
            (unit.task, unit.output, unit.mounts) = (Task::None, None, SmallVec::new());
            self.free.push(id);
        }
    }

    /// The memory that the units take, without their output.
    pub fn bytes(&self) -> usize {
        let held = |unit: &Unit| match &unit.task {
            Task::Body(invocation) => size_of_val(&*invocation.arguments),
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

impl IndexMut<UnitId> for Units {
    #[inline]
    fn index_mut(&mut self, id: UnitId) -> &mut Unit {
        &mut self.slab[id.0 as usize]
    }
}
