//! A stretch of a long list, as a unit.

use std::rc::Rc;

use crate::run::{Context, FocusReads, Found, Job, Members};
use recto_xpath::Node;

pub struct Segment {
    /// What is done for each node. The segments of a list share it.
    pub job: Rc<Job>,
    pub nodes: Box<[Node]>,
    /// How many nodes of the list come before these.
    pub offset: usize,
    pub size: usize,
    /// What was read of the focus of any of the nodes.
    pub focus_reads: FocusReads,
    /// Whether it ended because it was long enough, and not for want of nodes.
    pub is_full: bool,
    /// `None` if it failed when it last ran alone.
    pub found: Option<Found>,
}

impl Segment {
    /// Whether its nodes would give the same at this place in a list of this size.
    pub fn fits(&self, offset: usize, size: usize) -> bool {
        // The first node has the lowest position, and the last the fewest after it.
        [1, self.nodes.len()].into_iter().all(|place| {
            self.focus_reads.are_same([self.offset + place, self.size], [offset + place, size])
        })
    }

    pub fn members<'a>(&self, nodes: &'a [Node]) -> Members<'a> {
        Members { nodes, offset: self.offset, size: self.size, is_segment: true }
    }

    /// The context of its last node, as far as scheduling needs it.
    pub fn last_context(&self) -> Option<Context> {
        Some(Context { node: *self.nodes.last()?, shares_focus: false, ..self.job.context })
    }
}
