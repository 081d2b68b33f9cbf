//! Remembered calls: one that gave only text gives it again at once, for the same inputs.
//!
//! The table is small, and an entry simply replaces another. Entries last until anything changes,
//! and carry their reads, so a caller depends on the same things whether or not it found one.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::forest::Role;
use super::fragment::{Argument, Item, Value, is_same_value, mix};
use super::frame::run_body;
use super::machine::Machine;
use super::reads::Read;
use super::reuse::Call;
use super::unit::FocusReads;
use crate::compile::{Program, Site};
use recto_tree::NodeId;
use recto_tree::Result;
use recto_xpath::{Node, NodeTest};

const ENTRIES: usize = 1 << 10;
const ACCOUNTS: usize = 1 << 12;
/// Larger inputs cost more to hash than a hit is likely to save, and larger results to keep.
const MAX_BYTES: usize = 512;
const MAX_LIST: usize = 128;

/// The most that a recalled call counts for. Recursion can double the true figure without end.
const MAX_STEPS: u64 = 1 << 12;

/// In steps: what a body may lose by trying, what a miss costs, and the most that it may bank.
const STAKE: i32 = 160;
const MISS: i32 = 4;
const MAX_CREDIT: i32 = 4000;
/// How many calls a body sits out when its credit is gone.
const REST: i32 = 1000;

#[derive(Default)]
pub struct Memo {
    entries: Vec<Option<Box<Entry>>>,
    /// By a body's site. Two bodies that share one are only remembered less well.
    accounts: Vec<Account>,
    generation: u64,
    pub saved_steps: u64,
    /// Counts what makes a call more than a function of its inputs and reads.
    pub impurities: u64,
    /// The children that pass a test, for parents with many.
    pub children: FxHashMap<(Node, NodeTest), Vec<NodeId>>,
}

#[derive(Clone, Copy, Default)]
struct Account {
    /// Steps lost by trying. From [`STAKE`] up it counts the calls that are sat out.
    loss: i32,
    reads_node: bool,
}

struct Entry {
    generation: u64,
    site: (u8, Site),
    /// The context node, if it was read.
    node: Option<Node>,
    arguments: SmallVec<[Argument; 2]>,
    output: SmallVec<[Item; 1]>,
    reads: Box<[Read]>,
    steps: u64,
}

impl Memo {
    pub fn forget(&mut self) {
        self.generation += 1;
        if !self.children.is_empty() {
            self.children = FxHashMap::default();
        }
    }

    #[inline]
    fn account(&mut self, site: Site) -> &mut Account {
        if self.accounts.is_empty() {
            self.accounts.resize(ACCOUNTS, Account::default());
            self.entries.resize_with(ENTRIES, || None);
        }
        &mut self.accounts[site.0 as usize % ACCOUNTS]
    }
}

impl Machine {
    /// Runs a call, unless its result is remembered.
    #[inline]
    pub fn run_or_recall(&mut self, program: &Program, call: Call<'_>) -> Result<FocusReads> {
        let account = self.memo.account(call.body.site);
        if account.loss >= STAKE {
            account.loss = (account.loss + 1) % (STAKE + REST);
        } else if self.observer.is_none() && call.body.site != Site::default() {
            return self.try_memo(program, call);
        }
        run_body(self, program, call)
    }

    #[inline(never)]
    fn try_memo(&mut self, program: &Program, call: Call<'_>) -> Result<FocusReads> {
        let account = self.memo.account(call.body.site);
        account.loss += MISS;
        let reads_node = account.reads_node;
        let Some(hash) = self.hash_inputs(call) else { return run_body(self, program, call) };
        let place = |reads_node: bool| {
            let node = if reads_node { call.context.node.id.index() as u64 + 1 } else { 0 };
            mix(hash, node) as usize % ENTRIES
        };
        if let Some(focus_reads) = self.recall(place(reads_node), call) {
            return Ok(focus_reads);
        }

        let out = self.out.len();
        let reads = self.reads_floor;
        let steps = self.steps;
        let state = |machine: &Self| {
            let memo = &machine.memo;
            (memo.generation, memo.impurities, machine.children.len(), machine.effects.len())
        };
        let before = state(self);
        let focus_reads = run_body(self, program, call)?;
        let steps = self.steps - steps;
        let node = focus_reads.node.then_some(call.context.node);
        let is_worth_keeping = steps > MISS as u64
            && state(self) == before
            && !(focus_reads.position || focus_reads.size)
            && node.is_none_or(|node| self.is_lasting(node))
            && is_short_text(&self.out[out..])
            && self.reads.len() - reads <= MAX_LIST * 4;
        let account = self.memo.account(call.body.site);
        if !is_worth_keeping {
            account.loss += 2 * MISS;
            return Ok(focus_reads);
        }
        account.reads_node = focus_reads.node;
        self.memo.entries[place(focus_reads.node)] = Some(Box::new(Entry {
            generation: self.memo.generation,
            site: (call.context.stage, call.body.site),
            node,
            arguments: call.inputs().cloned().collect(),
            output: self.out[out..].into(),
            reads: self.reads[reads..].into(),
            steps: steps.min(MAX_STEPS),
        }));
        Ok(focus_reads)
    }

    fn recall(&mut self, place: usize, call: Call<'_>) -> Option<FocusReads> {
        let entry = self.memo.entries[place].as_deref()?;
        let is_same = |(a, b): (&Argument, &Argument)| a.0 == b.0 && is_same_value(&a.1, &b.1);
        let fits = entry.generation == self.memo.generation
            && entry.site == (call.context.stage, call.body.site)
            && entry.node.is_none_or(|node| node == call.context.node)
            && entry.arguments.len() == call.inputs().count()
            && entry.arguments.iter().zip(call.inputs()).all(is_same);
        if !fits {
            return None;
        }
        self.out.extend_from_slice(&entry.output);
        self.reads.extend_from_slice(&entry.reads);
        // Counted in full, or which calls become units would depend on what is remembered.
        self.steps += entry.steps;
        self.memo.saved_steps += entry.steps - 1;
        let saved = entry.steps as i32;
        let node = entry.node.is_some();
        let account = self.memo.account(call.body.site);
        account.loss = (account.loss - saved).max(-MAX_CREDIT);
        Some(FocusReads { node, ..FocusReads::default() })
    }

    /// `None` if an argument is too large, or is more than its value shows.
    fn hash_inputs(&self, call: Call<'_>) -> Option<u64> {
        let mut hasher = FxHasher::default();
        call.body.site.hash(&mut hasher);
        for (_, value) in call.inputs() {
            match value {
                Value::Boolean(value) => value.hash(&mut hasher),
                Value::Number(number) => number.to_bits().hash(&mut hasher),
                Value::String(text) if text.len() <= MAX_BYTES => text.as_str().hash(&mut hasher),
                Value::Nodes(nodes)
                    if nodes.len() <= MAX_LIST && nodes.iter().all(|&n| self.is_lasting(n)) =>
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
        self.forest[node.tree].role != Role::Transient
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
    items.len() <= 8 && bytes().is_some_and(|bytes| bytes <= MAX_BYTES)
}
