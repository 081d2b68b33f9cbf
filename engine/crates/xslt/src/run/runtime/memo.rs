//! Memoized calls: a call that gave only a short text is not run again for the same inputs.
//!
//! The cache is direct-mapped, so a new entry simply replaces an old one. An entry holds until
//! anything changes, and carries the reads of its call, so a caller depends on the same things
//! whether or not it found one.
//!
//! Most bodies are never called twice with the same inputs, and for them the cache is only a cost.
//! So each body has a running total of the steps that caching it has wasted, less those that it has
//! saved. When that grows too large, the body bypasses the cache for a while.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::Runtime;
use crate::compile::{Program, Site};
use crate::fragment::{Argument, Item, Value, is_same_value, mix};
use crate::machine::Machine;
use crate::record::Read;
use crate::run::{BodyCall, FocusReads, run_body};
use recto_tree::Result;
use recto_xpath::Node;

const ENTRIES: usize = 1 << 10;
const BODIES: usize = 1 << 12;

/// Larger inputs cost more to hash than a hit is likely to save, and larger results to keep.
const MAX_BYTES: usize = 512;
const MAX_NODES: usize = 128;
const MAX_ITEMS: usize = 8;
const MAX_READS: usize = 512;

/// The most that a memoized call counts for. Recursion can double the true figure without end.
const MAX_STEPS: u64 = 1 << 12;

/// What a look in the cache costs, in steps.
const LOOKUP_COST: i32 = 4;
/// A body that has wasted this many steps bypasses the cache.
const MAX_WASTE: i32 = 160;
/// For how many calls it does so, before it is given a new start.
const BYPASSED_CALLS: i32 = 1000;
/// The most savings that count, so that a body whose calls stop repeating is soon noticed.
const MAX_SAVINGS: i32 = 4000;

#[derive(Default)]
pub(super) struct Memo {
    entries: Vec<Option<Box<Entry>>>,
    /// By a body's site. Two bodies that share a place are only cached less well.
    bodies: Vec<BodyStatistics>,
    /// Counts what makes a call more than a function of its inputs and reads.
    side_effects: u64,
}

#[derive(Clone, Copy, Default)]
struct BodyStatistics {
    /// Steps wasted less steps saved. From [`MAX_WASTE`] up, it counts bypassed calls instead.
    waste: i32,
    /// Whether its last cached call read the context node, which is then part of the hash.
    reads_node: bool,
}

struct Entry {
    /// The recorder's revision for which it holds.
    revision: u64,
    stage: u8,
    site: Site,
    /// The context node, if it was read.
    node: Option<Node>,
    arguments: SmallVec<[Argument; 2]>,
    output: SmallVec<[Item; 1]>,
    reads: Box<[Read]>,
    steps: u64,
}

/// What a call must leave as it was, if an entry is to stand for it.
#[derive(PartialEq)]
struct Surroundings {
    revision: u64,
    side_effects: u64,
    child_units: usize,
    effects: usize,
}

impl Memo {
    #[inline]
    fn statistics(&mut self, site: Site) -> &mut BodyStatistics {
        if self.bodies.is_empty() {
            self.bodies.resize(BODIES, BodyStatistics::default());
            self.entries.resize_with(ENTRIES, || None);
        }
        &mut self.bodies[site.0 as usize % BODIES]
    }
}

impl Runtime<'_> {
    /// Runs a call, unless its result is in the cache.
    #[inline]
    pub fn run_or_recall(mut self, program: &Program, call: BodyCall<'_>) -> Result<FocusReads> {
        // An observer must see every call, and the built-in rules all have the same site.
        let may_cache =
            |machine: &Machine| machine.observer.is_none() && call.body.site != Site::default();
        let body = self.machine.interpreter.memo.statistics(call.body.site);
        if body.waste >= MAX_WASTE {
            body.waste = (body.waste + 1) % (MAX_WASTE + BYPASSED_CALLS);
        } else if may_cache(self.machine) {
            return self.run_with_cache(program, call);
        }
        run_body(self, program, call)
    }

    /// Notes that the running calls do more than give output for their inputs and reads.
    pub fn prevent_memoizing(&mut self) {
        self.machine.interpreter.memo.side_effects += 1;
    }

    #[inline(never)]
    fn run_with_cache(&mut self, program: &Program, call: BodyCall<'_>) -> Result<FocusReads> {
        let body = self.machine.interpreter.memo.statistics(call.body.site);
        body.waste += LOOKUP_COST;
        let reads_node = body.reads_node;
        let Some(hash) = self.hash_inputs(call) else {
            return run_body(self.reborrow(), program, call);
        };
        let place = |reads_node: bool| {
            let node = if reads_node { call.context.node.id.index() as u64 + 1 } else { 0 };
            mix(hash, node) as usize % ENTRIES
        };
        if let Some(focus_reads) = self.recall(place(reads_node), call) {
            return Ok(focus_reads);
        }

        let first_item = self.output().len();
        let steps_before = self.steps();
        let before = self.surroundings();
        let focus_reads = run_body(self.reborrow(), program, call)?;
        let steps = self.steps() - steps_before;
        let node = focus_reads.node.then_some(call.context.node);
        let is_worth_keeping = steps > LOOKUP_COST as u64
            && self.surroundings() == before
            && !focus_reads.has_numbers()
            && node.is_none_or(|node| self.is_lasting(node))
            && is_short_text(&self.output()[first_item..])
            && self.machine.recorder.reads_of_call().len() <= MAX_READS;

        let Machine { interpreter, recorder, .. } = self.machine;
        let body = interpreter.memo.statistics(call.body.site);
        if !is_worth_keeping {
            // Such a call cannot even pay off later, so it counts for more than a miss.
            body.waste += 2 * LOOKUP_COST;
            return Ok(focus_reads);
        }
        body.reads_node = focus_reads.node;
        interpreter.memo.entries[place(focus_reads.node)] = Some(Box::new(Entry {
            revision: recorder.revision(),
            stage: call.context.stage,
            site: call.body.site,
            node,
            arguments: call.inputs().cloned().collect(),
            output: interpreter.output[first_item..].into(),
            reads: recorder.reads_of_call().into(),
            steps: steps.min(MAX_STEPS),
        }));
        Ok(focus_reads)
    }

    #[inline]
    fn surroundings(&self) -> Surroundings {
        let Machine { interpreter, recorder, .. } = &*self.machine;
        Surroundings {
            revision: recorder.revision(),
            side_effects: interpreter.memo.side_effects,
            child_units: recorder.pending_children(),
            effects: recorder.pending_effects(),
        }
    }

    fn recall(&mut self, place: usize, call: BodyCall<'_>) -> Option<FocusReads> {
        let Machine { interpreter, recorder, meter, .. } = self.machine;
        let entry = interpreter.memo.entries[place].as_deref()?;
        let is_same = |(a, b): (&Argument, &Argument)| {
            a.0 == b.0
                && match (&a.1, &b.1) {
                    // A call that made nodes of a fragment, and so could tell, has no entry.
                    (Value::Fragment(a), Value::Fragment(b)) => a.items == b.items,
                    (a, b) => is_same_value(a, b),
                }
        };
        let fits = entry.revision == recorder.revision()
            && entry.stage == call.context.stage
            && entry.site == call.body.site
            && entry.node.is_none_or(|node| node == call.context.node)
            && entry.arguments.len() == call.inputs().count()
            && entry.arguments.iter().zip(call.inputs()).all(is_same);
        if !fits {
            return None;
        }
        interpreter.output.extend_from_slice(&entry.output);
        recorder.read_all(&entry.reads);
        meter.add_recalled(entry.steps);
        let saved = entry.steps as i32;
        let node = entry.node.is_some();
        let body = interpreter.memo.statistics(call.body.site);
        body.waste = (body.waste - saved).max(-MAX_SAVINGS);
        Some(FocusReads::of_node(node))
    }

    /// `None` if an argument is too large, or holds holes or transient nodes, whose ids do not say
    /// what is in them.
    fn hash_inputs(&self, call: BodyCall<'_>) -> Option<u64> {
        let mut hasher = FxHasher::default();
        call.body.site.hash(&mut hasher);
        for (_, value) in call.inputs() {
            match value {
                Value::Boolean(value) => value.hash(&mut hasher),
                Value::Number(number) => number.to_bits().hash(&mut hasher),
                Value::String(text) if text.len() <= MAX_BYTES => text.as_str().hash(&mut hasher),
                Value::Nodes(nodes)
                    if nodes.len() <= MAX_NODES && nodes.iter().all(|&n| self.is_lasting(n)) =>
                {
                    nodes.hash(&mut hasher);
                }
                Value::Fragment(fragment)
                    if fragment.tree.is_none() && is_short_text(&fragment.items) =>
                {
                    texts(&fragment.items).for_each(|text| text.hash(&mut hasher));
                }
                _ => return None,
            }
        }
        Some(hasher.finish())
    }

    fn is_lasting(&self, node: Node) -> bool {
        !self.machine.forest[node.tree].is_transient()
    }
}

fn texts(items: &[Item]) -> impl Iterator<Item = Option<&str>> {
    items.iter().map(|item| match item {
        Item::Text { text, .. } => Some(text.as_str()),
        _ => None,
    })
}

fn is_short_text(items: &[Item]) -> bool {
    let bytes = || texts(items).map(|text| text.map(str::len)).sum::<Option<usize>>();
    items.len() <= MAX_ITEMS && bytes().is_some_and(|bytes| bytes <= MAX_BYTES)
}
