//! What is done for each node of a long list, in a form that can be done again for some of them.

use std::rc::Rc;
use std::sync::Arc;

use super::context::{Context, FocusReads};
use super::frame::Frame;
use super::runtime::Runtime;
use super::sort::{SortKey, SortKeys};
use crate::compile::{Body, Program, Site};
use crate::forest::{Forest, ListVersion};
use crate::fragment::{Argument, is_same_value, mix};
use recto_tree::{ErrorKind, ExpandedName, Result};
use recto_xpath::{Expr, Host, Node, NodeList, NodeMap, NodeSet, Variable};

/// This many parts of an expression count as a step.
const OPERATIONS_PER_STEP: u64 = 8;

/// All that the work for a node depends on, besides the node, its focus and what it reads.
pub struct Job {
    /// Tells the list from its owner's other lists, and stays when that runs again.
    pub key: u64,
    /// The owner's body and context.
    pub body: Arc<Body>,
    pub context: Context,
    /// The list, if it is one of children.
    pub list: Option<ListVersion>,
    work: Work,
    /// The arguments of the calls, or else the owner's variables that an expression uses.
    arguments: Box<[Argument]>,
    /// The slots of those variables.
    slots: Box<[u32]>,
    /// What `current()` gives, if an expression may ask.
    current: Option<Node>,
    /// What an expression costs besides its reads, which keeps the segments of a costly one short.
    steps_per_node: u64,
    /// The recorder's clock when it was made.
    made_at: u32,
}

#[derive(Clone)]
pub(super) enum Work {
    Rules(ExpandedName, Site),
    Body(Arc<Body>, Site),
    Map(NodeMap),
    SortKeys(SortKeys),
}

/// Neighbouring nodes of a list.
#[derive(Clone, Copy)]
pub struct Members<'a> {
    pub nodes: &'a [Node],
    /// How many nodes of the list come before these.
    pub offset: usize,
    pub size: usize,
    pub is_segment: bool,
}

/// What some nodes gave.
#[derive(Clone, PartialEq)]
pub enum Found {
    /// Nothing but their output.
    Output,
    Nodes(NodeSet),
    /// The keys of each node in turn.
    SortKeys(Rc<[SortKey]>),
}

/// After how many nodes found, or steps of its own, the work of an expression stops.
#[derive(Clone, Copy)]
pub struct SegmentEnd {
    pub found: usize,
    pub steps: u64,
}

pub struct SegmentRun {
    /// How many of the nodes were gone through.
    pub taken: usize,
    pub found: Found,
    pub focus_reads: FocusReads,
}

impl SegmentEnd {
    pub const NEVER: Self = Self { found: usize::MAX, steps: u64::MAX };
}

impl<'a> Members<'a> {
    #[inline]
    pub fn all(nodes: &'a [Node]) -> Self {
        Self { nodes, offset: 0, size: nodes.len(), is_segment: false }
    }
}

impl Found {
    pub fn nodes(&self) -> &[Node] {
        match self {
            Self::Nodes(nodes) => nodes,
            _ => &[],
        }
    }
}

impl Job {
    pub fn makes_calls(&self) -> bool {
        matches!(self.work, Work::Rules(..) | Work::Body(..))
    }

    /// Whether both call the same body, or the rules of the same mode.
    pub fn calls_alike(&self, other: &Self) -> bool {
        match (&self.work, &other.work) {
            (Work::Rules(a, _), Work::Rules(b, _)) => a == b,
            (Work::Body(a, _), Work::Body(b, _)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// Whether it does for each node just what an earlier job did.
    pub fn repeats(&self, old: &Self, forest: &Forest) -> bool {
        let is_same_work = match (&self.work, &old.work) {
            (Work::Map(new), Work::Map(old)) => new.identity() == old.identity(),
            (Work::SortKeys(new), Work::SortKeys(old)) => new.is_same(old),
            _ => self.calls_alike(old),
        };
        let is_same =
            |(new, old): (&Argument, &Argument)| new.0 == old.0 && is_same_value(&new.1, &old.1);
        is_same_work
            && self.key == old.key
            && Arc::ptr_eq(&self.body, &old.body)
            && self.context.rule == old.context.rule
            && self.context.is_direct == old.context.is_direct
            && self.current == old.current
            && self.arguments.len() == old.arguments.len()
            && self.arguments.iter().zip(&old.arguments).all(is_same)
            && !self.nodes().any(|node| forest.is_displaced(node, old.made_at))
    }

    /// Every node that it holds.
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.arguments.iter().flat_map(|(_, value)| value.nodes()).copied().chain(self.current)
    }
}

/// Does a job for some nodes, on top of the interpreter's stacks.
pub fn run_segment(
    runtime: Runtime<'_>,
    program: &Program,
    job: &Job,
    members: Members<'_>,
    end: SegmentEnd,
) -> Result<SegmentRun> {
    let mut frame = Frame::enter(runtime, program, &job.body, job.context);
    frame.own_transient_trees();
    frame.focus_reads = FocusReads::default();
    let focus_reads = match job.work {
        Work::Rules(mode, site) => frame.apply_rules(members, mode, &job.arguments, site),
        Work::Body(ref body, site) => frame.call_body(members, body, &job.arguments, site),
        Work::Map(_) | Work::SortKeys(_) => return frame.evaluate_for_each(job, members, end),
    };
    let focus_reads = focus_reads?;
    Ok(SegmentRun { taken: members.nodes.len(), found: Found::Output, focus_reads })
}

impl Frame<'_> {
    /// Makes the calls for a list in segments, if it is long, and says whether it did. `unsorted`
    /// has the same nodes in document order.
    #[inline]
    pub(super) fn call_in_segments(
        &mut self,
        nodes: &[Node],
        unsorted: &[Node],
        work: impl FnOnce() -> Work,
        arguments: &[Argument],
        site: Site,
    ) -> Result<bool> {
        if !self.runtime.keeps_units() {
            return Ok(false);
        }
        let key = mix(self.context.path, site.0.into());
        if nodes.len() > self.runtime.calls_per_segment()
            && self.runtime.are_of_one_tracked_tree(unsorted)
        {
            let job = Job { arguments: arguments.into(), ..self.job(key, work()) };
            if self.runtime.run_list(self.program, job, nodes, usize::MAX)?.is_some() {
                return Ok(true);
            }
        }
        self.runtime.dissolve_list(key);
        Ok(false)
    }

    /// What an expression gives for each segment of a list, unless no segments can be kept.
    pub(super) fn evaluate_in_segments(
        &mut self,
        nodes: &[Node],
        work: Work,
        key: u64,
        limit: usize,
    ) -> Result<Option<Vec<Found>>> {
        if !self.runtime.are_of_one_tracked_tree(nodes) {
            return Ok(None);
        }
        let mut variables: Vec<Variable> = Vec::new();
        let mut reads_current = false;
        let mut operations = 0;
        let mut visit = |expr: &Expr| {
            operations += 1;
            match expr {
                Expr::Variable(variable) => variables.push(*variable),
                Expr::Call(call) => variables.extend(&call.visible),
                _ => {}
            }
            reads_current |= expr.signature().is_some_and(|function| function.reads_outer_node);
        };
        match &work {
            Work::Map(map) => map.walk(&mut visit),
            Work::SortKeys(keys) => keys.walk(&mut visit),
            Work::Rules(..) | Work::Body(..) => {}
        }
        variables.retain(|variable| variable.slot.is_some());
        variables.sort_unstable_by_key(|variable| variable.slot);
        variables.dedup_by_key(|variable| variable.slot);
        let mut arguments = Vec::new();
        let output_height = self.runtime.output().len();
        for &variable in &variables {
            match self.variable(variable) {
                Ok(value) => arguments.push((variable.name.expanded(), value)),
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                // The expression may never get as far as using it.
                Err(_) => {
                    self.runtime.output().truncate(output_height);
                    return Ok(None);
                }
            }
        }
        // A sort key's own node is its current one.
        let current = Some(self.current).filter(|_| reads_current && matches!(work, Work::Map(_)));
        let slots = variables.iter().filter_map(|variable| variable.slot).collect();
        let mut job = Job { arguments: arguments.into(), slots, current, ..self.job(key, work) };
        job.context.is_direct = false;
        job.steps_per_node = operations / OPERATIONS_PER_STEP;
        self.runtime.run_list(self.program, job, nodes, limit)
    }

    pub(super) fn map_in_segments(
        &mut self,
        nodes: &[Node],
        map: NodeMap,
        origin: Node,
        limit: usize,
    ) -> Result<Option<NodeList>> {
        let key = mix(mix(self.context.path, map.identity()[0] as u64), origin.id.index() as u64);
        let parts = self.evaluate_in_segments(nodes, Work::Map(map), key, limit)?;
        Ok(parts.map(|parts| {
            let mut all =
                NodeList::with_capacity(parts.iter().map(|part| part.nodes().len()).sum());
            parts.iter().for_each(|part| all.extend_from_slice(part.nodes()));
            all
        }))
    }

    fn job(&self, key: u64, work: Work) -> Job {
        Job {
            key,
            body: self.body.clone(),
            context: Context { place_in_segment: 0, ..self.context },
            list: None,
            work,
            arguments: Box::default(),
            slots: Box::default(),
            current: None,
            steps_per_node: 0,
            made_at: self.runtime.clock(),
        }
    }

    fn evaluate_for_each(
        &mut self,
        job: &Job,
        members: Members<'_>,
        end: SegmentEnd,
    ) -> Result<SegmentRun> {
        for (&slot, (_, value)) in job.slots.iter().zip(&job.arguments) {
            self.set_slot(slot, value.clone());
        }
        let mut nodes = NodeList::new();
        let mut keys = Vec::new();
        let mut taken = 0;
        let start = self.runtime.unassigned_steps();
        for &node in members.nodes {
            taken += 1;
            let position = (members.offset + taken) as u32;
            let path = mix(job.key, node.id.index() as u64);
            self.restart(Context {
                node,
                position,
                size: members.size as u32,
                path,
                ..job.context
            });
            self.current = job.current.unwrap_or(node);
            self.runtime.add_steps(job.steps_per_node);
            self.runtime.step()?;
            match &job.work {
                Work::Map(map) => map.apply(self, node, &mut nodes)?,
                Work::SortKeys(sort) => sort.add(self, self.focus(), &mut keys)?,
                Work::Rules(..) | Work::Body(..) => {}
            }
            if nodes.len() >= end.found || self.runtime.unassigned_steps() - start >= end.steps {
                break;
            }
        }
        let found = match job.work {
            Work::SortKeys(_) => Found::SortKeys(keys.into()),
            _ => Found::Nodes(nodes[..].into()),
        };
        Ok(SegmentRun { taken, found, focus_reads: self.focus_reads })
    }
}
