//! Which children of an element show which segment of a long list, so that a comparison can pass
//! over those of the segments that have not changed.
//!
//! A *stretch* runs from a segment's first element to its last. What lies outside those may join
//! with its neighbours, so it is kept as items and gathered again.
//!
//! Why the tree equals its output: each unit that is opened inside a segment notes that segment in
//! its place, and a change to its output forgets the stretch. Only a comparison of the element moves
//! or removes its children, and that keeps no stretch that it has not passed over or made anew.

use std::mem;

use rustc_hash::FxHashMap;

use crate::fragment::Item;
use crate::record::UnitId;
use recto_tree::{NodeId, Tree};

/// The stretches of one element, by their segments.
#[derive(Default)]
pub struct Stretches(FxHashMap<UnitId, Stretch>);

#[derive(Default)]
pub(super) struct Stretch {
    /// The items before the first element, or all if there is none.
    pub head: Vec<Item>,
    /// The first and the last element.
    pub ends: [Option<NodeId>; 2],
    pub tail: Vec<Item>,
}

/// Says of a child that it is the first or last element of a new stretch, or both.
#[derive(Clone, Copy)]
pub(super) struct End {
    segment: UnitId,
    is_first: bool,
    is_last: bool,
}

/// Old children that stay as they are.
#[derive(Clone, Copy)]
pub(super) struct Passed {
    /// How many of the gathered children come before them.
    pub index: usize,
    pub first: NodeId,
    pub last: NodeId,
}

/// The stretches of an element while it is gathered.
#[derive(Default)]
pub(super) struct Layout {
    pub old: Stretches,
    pub passed: Vec<Passed>,
    new: Stretches,
    /// By the indexes of the gathered children.
    ends: FxHashMap<usize, End>,
    open: Option<Open>,
}

/// The segment whose items are being gathered.
struct Open {
    segment: UnitId,
    stretch: Stretch,
    /// The indexes of its first element and its latest.
    ends: Option<[usize; 2]>,
}

impl Stretches {
    pub(super) fn take(&mut self, segment: UnitId) -> Option<Stretch> {
        self.0.remove(&segment)
    }

    /// Notes the node that a gathered child has become.
    pub(super) fn set_end(&mut self, end: End, node: NodeId) {
        let Some(Stretch { ends: [first, last], .. }) = self.0.get_mut(&end.segment) else {
            return;
        };
        *first = if end.is_first { Some(node) } else { *first };
        *last = if end.is_last { Some(node) } else { *last };
    }
}

impl Layout {
    pub fn beside(old: Stretches) -> Self {
        Self { old, ..Self::default() }
    }

    #[inline]
    pub fn open_segment(&self) -> Option<UnitId> {
        self.open.as_ref().map(|open| open.segment)
    }

    /// Starts a stretch, unless one is open or the segment is shown for the second time.
    pub fn open(&mut self, segment: UnitId) -> bool {
        let opens = self.open.is_none() && !self.new.0.contains_key(&segment);
        if opens {
            self.open = Some(Open { segment, stretch: Stretch::default(), ends: None });
        }
        opens
    }

    /// Notes the next item, which as a child would have this index.
    #[inline]
    pub fn note(&mut self, item: &Item, index: usize) {
        let Some(Open { stretch, ends, .. }) = &mut self.open else { return };
        match (item, ends) {
            (Item::Hole(_), _) => {}
            (Item::Element(_), ends) => {
                ends.get_or_insert([index; 2])[1] = index;
                stretch.tail.clear();
            }
            (_, None) => stretch.head.push(item.clone()),
            (_, Some(_)) => stretch.tail.push(item.clone()),
        }
    }

    pub fn close(&mut self) {
        let Some(Open { segment, stretch, ends }) = self.open.take() else { return };
        if let Some([first, last]) = ends {
            for index in [first, last] {
                self.ends.insert(
                    index,
                    End { segment, is_first: index == first, is_last: index == last },
                );
            }
        }
        self.keep(segment, stretch);
    }

    pub fn keep(&mut self, segment: UnitId, stretch: Stretch) {
        self.new.0.insert(segment, stretch);
    }

    /// Whether children were passed over just before the one with this index.
    #[inline]
    pub fn has_passed_before(&self, index: usize) -> bool {
        self.passed.last().is_some_and(|passed| passed.index == index)
    }

    /// Whether the children that were passed over need not move.
    pub fn is_in_order(&self, tree: &Tree) -> bool {
        self.passed.is_sorted_by_key(|passed| tree.order(passed.first))
    }

    pub fn take_stretches(&mut self) -> Stretches {
        mem::take(&mut self.new)
    }

    #[inline]
    pub fn end_at(&self, index: usize) -> Option<End> {
        self.ends.get(&index).copied()
    }
}
