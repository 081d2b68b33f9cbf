//! Long lists. Calls, predicates, steps and sort keys go through one in *segments*, each a unit.
//! When the list changes, its owner takes over whole each old segment whose nodes are still there.
//!
//! Why the result equals a fresh run: what is done for one node depends only on the job, the node,
//! the part of its focus that it read, and its reads. A segment has the reads, and is taken over only
//! if the rest is the same for each of its nodes. Any other is dissolved, and its nodes are gone
//! through again with its children to reuse. So how a list is cut never shows.
//!
//! The calls in a segment that was taken over still have their old positions. Each is given its
//! true one before it runs, and what it then reads of that counts for the segment.

use std::iter::Peekable;
use std::rc::Rc;
use std::{ptr, vec};

use rustc_hash::FxHashMap;

use super::Scheduler;
use crate::compile::Program;
use crate::forest::SOURCE;
use crate::machine::Machine;
use crate::record::{Cause, Segment, State, Task, UnitId};
use crate::run::{Found, Job, Members, SegmentEnd, SortedRows, run_segment};
use recto_tree::{ErrorKind, Result};
use recto_xpath::Node;

/// Going over this many nodes of an old segment, to see that they are the same, counts as a step.
const NODES_PER_STEP: usize = 64;

/// If each of many siblings filters all of them, the segments would take quadratic room. So those
/// that give values are not kept beyond this many nodes for each node of the source.
const MAX_NODES_PER_SOURCE_NODE: usize = 32;

/// An old segment, and where its nodes are in the new list.
#[derive(Clone, Copy)]
struct Match {
    unit: UnitId,
    start: usize,
    end: usize,
    is_full: bool,
}

impl Scheduler<'_> {
    /// How many calls a segment has. A shorter list has no segments.
    #[inline]
    pub fn calls_per_segment(&self) -> usize {
        (self.machine.options.granularity as usize / 3).clamp(2, u8::MAX.into())
    }

    /// Does a job for nodes of one lasting tree, until `limit` nodes are found. Returns what each
    /// segment found.
    pub fn run_list(
        &mut self,
        program: &Program,
        job: Job,
        nodes: &[Node],
        limit: usize,
    ) -> Result<Vec<Found>> {
        let old = self.take_segments(&job);
        let may_keep = job.makes_calls() || !old.is_empty() || self.has_room_for_segments();
        let job = Rc::new(job);
        if !may_keep {
            let end = SegmentEnd { found: limit, steps: u64::MAX };
            let run = run_segment(self.machine.runtime(), program, &job, Members::all(nodes), end)?;
            return Ok(vec![run.found]);
        }
        let mut matches = self.match_segments(old, &job, nodes).into_iter().peekable();
        let result = self.go_through(program, &job, nodes, limit, &mut matches);
        self.machine.agenda.reusable.spare.extend(matches.map(|unreached| unreached.unit));
        result
    }

    /// Offers the calls of a list that had segments to the same list without.
    #[inline]
    pub fn dissolve_list(&mut self, key: u64) {
        let lists = &mut self.machine.agenda.reusable.lists;
        if !lists.is_empty() {
            lists.remove(&key).into_iter().flatten().for_each(|unit| self.dissolve(unit));
        }
    }

    /// Keeps the order of a sorted list, which `sort` finds from the one that it last had.
    pub fn keep_order<T>(&mut self, key: u64, sort: impl FnOnce(&mut SortedRows) -> T) -> T {
        let Machine { agenda, recorder, .. } = self.machine;
        let unit = (agenda.reusable.orders.remove(&key))
            .unwrap_or_else(|| recorder.add_unit(Task::Order(key, Box::default()), State::Clean));
        recorder.add_child(unit);
        match recorder.task_mut(unit) {
            Task::Order(_, rows) => sort(rows),
            _ => sort(&mut SortedRows::default()),
        }
    }

    pub(super) fn perform_segment(&mut self, unit: UnitId, waiting: State) -> Result<()> {
        let Some(segment) = self.machine.recorder.units()[unit].segment() else { return Ok(()) };
        let job = segment.job.clone();
        let nodes = segment.nodes.clone();
        let members = segment.members(&nodes);
        let program = self.machine.pipeline.program(job.context.stage).clone();
        self.allow_suspending(job.context, waiting);
        let run =
            match run_segment(self.machine.runtime(), &program, &job, members, SegmentEnd::NEVER) {
                // Alone it does not know where a search ends, so only its owner can tell if this is real.
                Err(error) if !job.makes_calls() && error.kind() != ErrorKind::Cancelled => None,
                run => Some(run?),
            };

        let Machine { recorder, forest, .. } = self.machine;
        let ran_at = recorder.units()[unit].ran_at();
        let Task::Segment(segment) = recorder.task_mut(unit) else { return Ok(()) };
        segment.focus_reads = run.as_ref().map_or(segment.focus_reads, |run| run.focus_reads);
        let found = run.map(|run| run.found);
        let is_displaced = |found: &Found| forest.is_any_displaced(found.nodes(), ran_at);
        if found != segment.found || found.as_ref().is_none_or(is_displaced) {
            segment.found = found;
            recorder.invalidate_caller(unit, Cause::Output);
        }
        Ok(())
    }

    /// The segment that says what a call's position and size are now, if there is one.
    pub(super) fn segment_of(&self, unit: UnitId) -> Option<UnitId> {
        let units = self.machine.recorder.units();
        units[unit].invocation().filter(|call| call.context.place_in_segment != 0)?;
        // In any other state it gives its calls their inputs itself, or is no longer theirs.
        units[unit].parent().filter(|&parent| {
            units[parent].segment().is_some()
                && matches!(units[parent].state(), State::Clean | State::Suspect)
        })
    }

    /// Gives a call that is about to run the position and size that it has now.
    pub(super) fn refresh_focus(&mut self, unit: UnitId) {
        let units = self.machine.recorder.units();
        let Some(&Segment { offset, size, .. }) =
            self.segment_of(unit).and_then(|it| units[it].segment())
        else {
            return;
        };
        if let Some(call) = self.machine.recorder.invocation_mut(unit) {
            call.context.position = offset as u32 + u32::from(call.context.place_in_segment);
            call.context.size = size as u32;
        }
    }

    fn has_room_for_segments(&self) -> bool {
        let source_nodes = self.machine.forest[SOURCE].tree().id_bound();
        self.machine.recorder.segment_nodes() < MAX_NODES_PER_SOURCE_NODE * source_nodes
    }

    fn take_segments(&mut self, job: &Job) -> Vec<UnitId> {
        let Machine { agenda, recorder, .. } = self.machine;
        let lists = &mut agenda.reusable.lists;
        lists.remove(&job.key).unwrap_or_else(|| {
            // Another instruction may have made the same calls, such as this one before an edit.
            let calls_alike = |_: &u64, old: &mut Vec<UnitId>| {
                recorder.units()[old[0]].segment().is_some_and(|old| old.job.calls_alike(job))
            };
            lists.extract_if(calls_alike).flat_map(|(_, old)| old).collect()
        })
    }

    /// Finds the old segments that can be taken over, in their new order, and dissolves the others.
    fn match_segments(&mut self, old: Vec<UnitId>, job: &Job, nodes: &[Node]) -> Vec<Match> {
        let Machine { recorder, forest, .. } = &*self.machine;
        let units = recorder.units();
        let mut by_first = FxHashMap::default();
        let mut unmatched = Vec::new();
        let mut verdict = (ptr::null(), false);
        for (unit, segment) in
            old.into_iter().filter_map(|unit| Some((unit, units[unit].segment()?)))
        {
            // They mostly share their job, whose arguments may be long.
            if verdict.0 != Rc::as_ptr(&segment.job) {
                verdict = (Rc::as_ptr(&segment.job), job.repeats(&segment.job, forest));
            }
            match verdict.1 && segment.found.is_some() {
                true => unmatched
                    .extend(by_first.insert(segment.nodes[0], (unit, segment)).map(|it| it.0)),
                false => unmatched.push(unit),
            }
        }
        let mut matches = Vec::new();
        let mut start = 0;
        while start < nodes.len() && !by_first.is_empty() {
            if let Some((unit, segment)) = by_first.remove(&nodes[start]) {
                let end = (start + segment.nodes.len()).min(nodes.len());
                let entry = &forest[nodes[start].tree];
                let was_at = segment.offset..segment.offset + segment.nodes.len();
                let versions = job.list.as_ref().zip(segment.job.list.as_ref());
                let is_known = versions.is_some_and(|(new, old)| new.has_kept(old, was_at, start));
                let is_unchanged =
                    || entry.is_unchanged(&segment.nodes, &nodes[start..end], units[unit].ran_at());
                if segment.fits(start, nodes.len()) && (is_known || is_unchanged()) {
                    matches.push(Match { unit, start, end, is_full: segment.is_full });
                    start = end;
                    continue;
                }
                unmatched.push(unit);
            }
            start += 1;
        }
        unmatched.extend(by_first.into_values().map(|(unit, _)| unit));
        // A short segment joins the new nodes beside it, or each insertion would leave one behind.
        let borders_a_gap = |index: usize| {
            let before = index.checked_sub(1).map_or(0, |before| matches[before].end);
            let after = matches.get(index + 1).map_or(nodes.len(), |after| after.start);
            (before, after) != (matches[index].start, matches[index].end)
        };
        let mut kept = Vec::with_capacity(matches.len());
        for (index, &found) in matches.iter().enumerate() {
            match found.is_full || !borders_a_gap(index) {
                true => kept.push(found),
                false => unmatched.push(found.unit),
            }
        }
        unmatched.into_iter().for_each(|unit| self.dissolve(unit));
        kept
    }

    fn go_through(
        &mut self,
        program: &Program,
        job: &Rc<Job>,
        nodes: &[Node],
        mut wanted: usize,
        matches: &mut Peekable<vec::IntoIter<Match>>,
    ) -> Result<Vec<Found>> {
        let mut all = Vec::new();
        let mut offset = 0;
        while offset < nodes.len() && wanted > 0 {
            let members = |end| Members {
                nodes: &nodes[offset..end],
                offset,
                size: nodes.len(),
                is_segment: true,
            };
            let (taken, found) = match matches.next_if(|next| next.start == offset) {
                Some(old) => match self.reuse_segment(old.unit, job, members(old.end), wanted)? {
                    Some(found) => (old.end - offset, found),
                    None => {
                        self.dissolve(old.unit);
                        continue;
                    }
                },
                None => {
                    let end = matches.peek().map_or(nodes.len(), |next| next.start);
                    self.add_segment(program, job, members(end), wanted)?
                }
            };
            offset += taken;
            wanted = wanted.saturating_sub(found.nodes().len());
            all.push(found);
        }
        Ok(all)
    }

    /// `None` if its nodes must be gone through again after all.
    fn reuse_segment(
        &mut self,
        unit: UnitId,
        job: &Rc<Job>,
        members: Members<'_>,
        wanted: usize,
    ) -> Result<Option<Found>> {
        let Machine { meter, recorder, .. } = self.machine;
        if let Task::Segment(segment) = recorder.task_mut(unit) {
            segment.job = job.clone();
            segment.offset = members.offset;
            segment.size = members.size;
        }
        meter.add(1 + (members.nodes.len() / NODES_PER_STEP) as u64);
        meter.carry(recorder.units()[unit].weight());
        let cleaned = if job.context.is_direct { Ok(()) } else { self.clean(unit) };
        let segment = self.machine.recorder.units()[unit].segment();
        // A search must end at just the node where it would without segments.
        let found = segment.and_then(|it| it.found.clone()).filter(|it| it.nodes().len() < wanted);
        if found.is_some() || cleaned.is_err() {
            self.add_segment_as_child(unit, job);
        }
        cleaned.map(|()| found)
    }

    /// Goes through as many of `members` as make a segment, and says how many that were.
    fn add_segment(
        &mut self,
        program: &Program,
        job: &Rc<Job>,
        mut members: Members<'_>,
        wanted: usize,
    ) -> Result<(usize, Found)> {
        let granularity = self.machine.options.granularity;
        let most = self.calls_per_segment();
        if job.makes_calls() {
            members.nodes = &members.nodes[..members.nodes.len().min(most)];
        }
        let start = self.begin();
        let end = SegmentEnd { found: wanted, steps: granularity.max(2) };
        let run = run_segment(self.machine.runtime(), program, job, members, end);
        let steps = self.end(start);
        let run = run?;
        let is_full = if job.makes_calls() { run.taken == most } else { steps >= end.steps };
        let is_last =
            members.offset + run.taken == members.size || run.found.nodes().len() >= wanted;
        // A list that is quickly gone through is folded into its owner, like a small call.
        if is_full || members.offset > 0 || !is_last {
            let segment = Segment {
                job: job.clone(),
                nodes: members.nodes[..run.taken].into(),
                offset: members.offset,
                size: members.size,
                focus_reads: run.focus_reads,
                is_full,
                found: Some(run.found.clone()),
            };
            let unit =
                self.machine.recorder.add_unit(Task::Segment(Box::new(segment)), State::Clean);
            self.store(unit, start, steps);
            self.add_segment_as_child(unit, job);
        }
        Ok((run.taken, run.found))
    }

    fn add_segment_as_child(&mut self, unit: UnitId, job: &Job) {
        self.machine.recorder.add_child(unit);
        if job.makes_calls() {
            self.machine.interpreter.push_hole(unit);
        }
    }
}
