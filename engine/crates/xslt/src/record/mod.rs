//! The recorder: the units of a run, what each of them read, and which of them an edit affects.
//!
//! Running code pushes its reads, child units and effects on shared stacks. When a call ends, either
//! the tops of the stacks are moved into a new unit, or they stay where they are and so belong to
//! the caller. That is how small calls fold into their callers at no cost.
//!
//! Nothing here runs a stylesheet or decides when a unit runs.

mod audit;
mod change;
mod effects;
mod invalidate;
mod keys;
mod lookups;
mod reads;
mod segment;
mod store;
mod unit;
mod watchers;

use rustc_hash::{FxHashMap, FxHashSet};

pub use change::TreeEditor;
pub use effects::{Effect, Message, SecondaryDocument};
pub use invalidate::Cause;
pub use keys::{KeyId, KeyIndex, KeyIndexes, KeyValues, KeyedBy};
pub use lookups::Lookup;
pub use reads::Read;
pub use segment::Segment;
pub use unit::{FunctionCall, Invocation, Place, State, Task, UnitId, Units};
pub use watchers::Watchers;

use effects::Effects;
use invalidate::Visited;
use lookups::Lookups;
use reads::ReadIndex;
use recto_tree::NodeId;
use recto_xpath::TreeId;

#[derive(Default)]
pub struct Recorder {
    is_live: bool,
    units: Units,
    index: ReadIndex,
    lookups: Lookups,
    effects: Effects,
    /// The reads of the calls that are running.
    reads: Vec<Read>,
    /// Where those of the innermost call start.
    reads_floor: usize,
    /// The units that the running calls have made or reused.
    children: Vec<UnitId>,
    clock: u32,
    revision: u64,
    visited: Visited,
    /// Why each dirty unit is so, while the profiler wants to know.
    causes: Option<FxHashMap<UnitId, Cause>>,
    /// Nodes whose values for a key must be worked out again.
    stale_keys: Vec<(KeyId, NodeId)>,
    /// Trees to remove once nothing mentions them.
    dropped_trees: Vec<TreeId>,
    /// The paths of the units that were taken over by another call than the one that made them.
    moved_paths: FxHashSet<u64>,
    /// Each question about siblings that was ever asked, as a read of the asker's parent.
    asked_by_children: FxHashSet<Read>,
    /// A node with more children than this is crowded.
    crowd: usize,
    /// How many nodes all segments have together.
    segment_nodes: usize,
}

/// The heights of the recorder's stacks when a call began.
#[derive(Clone, Copy)]
pub struct Mark {
    reads: usize,
    children: usize,
    effects: usize,
    outer_floor: usize,
}

/// What has been recorded.
impl Recorder {
    pub fn new(is_live: bool, crowd: usize) -> Self {
        Self { is_live, crowd, ..Self::default() }
    }

    /// Whether reads are recorded, so that edits can be followed.
    #[inline]
    pub fn is_live(&self) -> bool {
        self.is_live
    }

    #[inline]
    pub fn units(&self) -> &Units {
        &self.units
    }

    /// Advances whenever nodes are displaced.
    #[inline]
    pub fn clock(&self) -> u32 {
        self.clock
    }

    /// Advances the clock, and returns the new time.
    pub fn tick(&mut self) -> u32 {
        self.clock += 1;
        self.clock
    }

    /// Advances whenever a tree, a global or the stylesheet may have changed. A cache of what was
    /// read from them holds for one revision.
    #[inline]
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn start_revision(&mut self) {
        self.revision += 1;
    }

    pub fn segment_nodes(&self) -> usize {
        self.segment_nodes
    }

    /// The memory that the record takes, without the units' output.
    pub fn bytes(&self) -> usize {
        self.units.bytes() + self.index.bytes()
    }
}

/// Recording the running code.
impl Recorder {
    /// Starts a call whose share of the stacks may become a unit.
    #[inline]
    pub fn begin(&mut self) -> Mark {
        Mark {
            reads: self.reads.len(),
            children: self.children.len(),
            effects: self.effects.pending(),
            outer_floor: std::mem::replace(&mut self.reads_floor, self.reads.len()),
        }
    }

    /// Ends a call. Its share of the stacks is now its caller's, unless it is stored or discarded.
    #[inline]
    pub fn end(&mut self, mark: Mark) {
        self.reads_floor = mark.outer_floor;
    }

    #[inline]
    pub fn read(&mut self, read: Read) {
        self.reads.push(read);
    }

    #[inline]
    pub fn read_all(&mut self, reads: &[Read]) {
        self.reads.extend_from_slice(reads);
    }

    /// Notes that the running code depends on a unit's output.
    #[inline]
    pub fn read_output(&mut self, unit: UnitId) {
        if self.is_live {
            self.reads.push(Read::output(unit));
        }
    }

    /// Notes that the running code depends on something in the stylesheet.
    #[inline]
    pub fn read_declaration(&mut self, stage: u8, lookup: Lookup) {
        if self.is_live {
            self.lookups.record(stage, lookup, &mut self.reads, self.reads_floor);
        }
    }

    /// The reads of the innermost call so far.
    #[inline]
    pub fn reads_of_call(&self) -> &[Read] {
        &self.reads[self.reads_floor..]
    }

    /// Makes a unit the next child of the running code.
    #[inline]
    pub fn add_child(&mut self, unit: UnitId) {
        self.children.push(unit);
    }

    /// How many child units the running calls have so far.
    #[inline]
    pub fn pending_children(&self) -> usize {
        self.children.len()
    }
}
