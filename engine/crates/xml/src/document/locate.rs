//! Finds the pieces, and the gaps between pieces, that places in the tree stand for.

use std::ops::Range;

use super::{Document, refusal, require};
use crate::read::build::View;
use crate::read::expand::{Instance, Link, UseId};
use crate::read::store::Store;
use crate::read::syntax::{Kind, PieceId};
use recto_tree::Result;
use recto_tree::{NodeId, NodeKind, Tree, is_blank};

/// A place among the children of an element or the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    /// Before this child.
    Before(NodeId),
    /// After the last child of this node.
    End(NodeId),
    /// At a byte offset in a text node.
    InText(NodeId, usize),
}

/// Looks up places in a document. It sees only the pieces and the tree, and changes neither.
#[derive(Clone, Copy)]
pub(super) struct Locator<'a> {
    store: &'a Store,
    view: &'a View,
}

/// A range of a node's children. Text counts by its bytes and any other child as one, so
/// splitting pieces and spelling out entities leave a range as it is.
#[derive(Clone)]
pub(super) struct SiblingRange {
    pub parent: NodeId,
    /// The nearest earlier child that is not text. `range` counts from its start, or without one
    /// from the first child, so that no edit has to walk over all its siblings.
    pub anchor: Option<NodeId>,
    pub range: Range<usize>,
}

/// One instance among the children of a node, with its part of a range.
pub(super) struct Segment {
    pub instance: Instance,
    pub node: NodeId,
    pub range: Range<usize>,
}

/// Where new pieces go.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub container: Instance,
    pub before: Option<PieceId>,
}

impl Point {
    /// Before `before`, or else at the end of `parent`.
    pub fn at(parent: NodeId, before: Option<NodeId>) -> Self {
        before.map_or(Self::End(parent), Self::Before)
    }

    /// Directly after a child.
    pub fn after(tree: &Tree, node: NodeId) -> Self {
        Self::at(tree.parent(node).unwrap_or(NodeId::ROOT), tree.next_sibling(node))
    }
}

impl Document {
    /// All that an element's file shows, if it has one to itself: an included document, or an
    /// external entity that is used once. The file's comments and outer whitespace are part of it.
    pub fn extent_of(&self, element: NodeId) -> Option<(Point, Point)> {
        let locator = self.locator();
        let file = locator.file_around(&locator.range_of(element).ok()?, true)?;
        Some((locator.point(&file, file.range.start), locator.point(&file, file.range.end)))
    }

    pub(super) fn locator(&self) -> Locator<'_> {
        Locator { store: &self.store, view: &self.view }
    }
}

impl<'a> Locator<'a> {
    /// The empty range at a point.
    pub fn range_at(self, point: Point) -> Result<SiblingRange> {
        let (Point::Before(node) | Point::End(node) | Point::InText(node, _)) = point;
        require(&self.view.tree, node)?;
        let tree = &self.view.tree;
        let (parent, before, inside) = match (point, tree.kind(node)) {
            (Point::End(_), NodeKind::Root | NodeKind::Element) => (Some(node), None, 0),
            (Point::End(_), _) => return Err(refusal("only an element can have children")),
            (_, NodeKind::Root | NodeKind::Attribute) => {
                return Err(refusal("the root and attributes have no place among children"));
            }
            (Point::Before(_), _) => (tree.parent(node), Some(node), 0),
            (Point::InText(_, offset), NodeKind::Text)
                if tree.text(node).is_char_boundary(offset) =>
            {
                (tree.parent(node), Some(node), offset)
            }
            (Point::InText(..), _) => return Err(refusal("that offset is not in the text")),
        };
        let parent = parent.unwrap_or(NodeId::ROOT);
        let mut anchor = before.map_or(tree.last_child(parent), |next| tree.previous_sibling(next));
        let mut offset = inside;
        while let Some(earlier) = anchor {
            offset += self.width(earlier);
            if tree.kind(earlier) != NodeKind::Text {
                break;
            }
            anchor = tree.previous_sibling(earlier);
        }
        Ok(SiblingRange { parent, anchor, range: offset..offset })
    }

    pub fn range_between(self, from: Point, to: Point) -> Result<SiblingRange> {
        let from = self.range_at(from)?;
        let to = self.range_at(to)?;
        let key = |insertion: &SiblingRange| {
            (insertion.anchor.map(|node| self.view.tree.order(node)), insertion.range.end)
        };
        if from.parent != to.parent || key(&from) > key(&to) {
            return Err(refusal("a range must end after its start, in the same element"));
        }
        let between = self
            .children_from(&from)
            .take_while(|&child| from.anchor != to.anchor && Some(child) != to.anchor);
        let end = between.map(|child| self.width(child)).sum::<usize>() + to.range.end;
        Ok(SiblingRange { range: from.range.start..end, ..from })
    }

    pub fn range_of(self, node: NodeId) -> Result<SiblingRange> {
        let insertion = self.range_at(Point::Before(node))?;
        Ok(SiblingRange {
            range: insertion.range.start..insertion.range.start + self.width(node),
            ..insertion
        })
    }

    /// Whether an empty range is inside a range or at one of its ends.
    pub fn touches(self, siblings: &SiblingRange, insertion: &SiblingRange) -> bool {
        let anchor_offset = if insertion.anchor == siblings.anchor {
            Some(0)
        } else {
            let mut segments = self.segments(siblings).into_iter();
            segments
                .find(|segment| Some(segment.node) == insertion.anchor)
                .map(|segment| segment.range.start)
        };
        let reach = siblings.range.start..=siblings.range.end;
        insertion.parent == siblings.parent
            && anchor_offset.is_some_and(|offset| reach.contains(&(offset + insertion.range.start)))
    }

    /// The children, from the one that a range's offsets count from.
    fn children_from(self, siblings: &SiblingRange) -> impl Iterator<Item = NodeId> + use<'a> {
        let first = siblings.anchor.or(self.view.tree.first_child(siblings.parent));
        std::iter::successors(first, move |&child| self.view.tree.next_sibling(child))
    }

    pub fn width(self, node: NodeId) -> usize {
        if self.view.tree.kind(node) == NodeKind::Text {
            self.view.tree.text(node).len()
        } else {
            1
        }
    }

    /// The instances of a range, and of the children on either side of it.
    pub fn segments(self, siblings: &SiblingRange) -> Vec<Segment> {
        let mut segments = Vec::new();
        let mut start = 0;
        for node in self.children_from(siblings) {
            let is_beyond = start >= siblings.range.end;
            for (instance, width) in self.instance_widths(node) {
                segments.push(Segment { instance, node, range: start..start + width });
                start += width;
            }
            if is_beyond {
                break;
            }
        }
        segments
    }

    /// The instances of a node, each with its share of the node's width.
    pub fn instance_widths(
        self,
        node: NodeId,
    ) -> impl DoubleEndedIterator<Item = (Instance, usize)> + use<'a> {
        let instances = self.view.instances(node);
        instances.iter().map(move |&instance| match instances {
            [_] => (instance, self.width(node)),
            _ => (instance, self.store.syntax.value(instance.piece).len()),
        })
    }

    /// The gap at an empty range that is split. At the edge of an entity or include it lies outside.
    pub fn gap(self, insertion: &SiblingRange) -> Gap {
        let segments = self.segments(insertion);
        let index = segments.partition_point(|segment| segment.range.end <= insertion.range.start);
        if let Some(gap) = self.seam(insertion.parent, &segments, index) {
            return gap;
        }
        let Some(anchor) = self.boundary(insertion.parent, &segments, index) else {
            return Gap { container: self.view.origin(insertion.parent), before: None };
        };
        let usage = self.store[anchor.usage];
        let syntax = &self.store.syntax;
        match usage.via {
            // Nothing may be added beside the root of an included document.
            Some(include)
                if usage.link == Link::Document
                    && anchor.usage != self.view.origin(insertion.parent).usage =>
            {
                let mut following =
                    std::iter::successors(Some(anchor.piece), |&piece| syntax[piece].next);
                let precedes_root = following.any(|piece| syntax[piece].kind == Kind::Element);
                if precedes_root { self.gap_before(include) } else { self.gap_after(include) }
            }
            _ => self.gap_before(anchor),
        }
    }

    /// The gap before `segments[index]`, if the children of an assembled element come from one
    /// place up to there and from another afterwards. A topic is preferred to the assembly.
    fn seam(self, parent: NodeId, segments: &[Segment], index: usize) -> Option<Gap> {
        let own = self.view.origin(parent);
        if !self.store.is_assembled(own) {
            return None;
        }
        let written = |index: usize| {
            let mut chain = self.store.chain(segments.get(index)?.instance);
            chain.find(|&outer| self.is_drawn_on(parent, outer))
        };
        let left = written(index.wrapping_sub(1));
        let after_left = left.map(|left| self.gap_after(left));
        let before_right = written(index).map(|right| self.gap_before(right));
        if after_left
            .zip(before_right)
            .is_some_and(|(left, right)| left.container == right.container)
        {
            return None;
        }
        let is_at_start = left.is_none_or(|left| self.store.local_name(left.piece) == "merge");
        let in_own = is_at_start.then_some(Gap { container: own, before: None });
        let mut gaps = [after_left, before_right, in_own].into_iter().flatten();
        let in_topic = gaps.clone().find(|gap| !self.store.is_frame(gap.container.piece));
        in_topic.or(gaps.next())
    }

    /// Whether `parent` is assembled from the children of the element that `child` is written in.
    fn is_drawn_on(self, parent: NodeId, child: Instance) -> bool {
        let container = self.store.syntax[child.piece].parent;
        container.is_some_and(|it| self.store.assembly.reads(self.view.origin(parent).piece, it))
    }

    pub fn gap_before(self, instance: Instance) -> Gap {
        let piece = self.store.syntax[instance.piece].parent.unwrap_or(instance.piece);
        Gap { container: Instance { piece, ..instance }, before: Some(instance.piece) }
    }

    pub fn gap_after(self, instance: Instance) -> Gap {
        Gap { before: self.store.syntax[instance.piece].next, ..self.gap_before(instance) }
    }

    /// The outermost pieces that make up a range. An entity or include that lies wholly inside
    /// it is represented by its reference. If one is all of the range, that is so only when
    /// `whole_files` asks for it, or when its file could not do without the content.
    pub fn pieces(self, siblings: &SiblingRange, whole_files: bool) -> Vec<Instance> {
        let segments = self.segments(siblings);
        let range = &siblings.range;
        let first = segments.partition_point(|segment| segment.range.start < range.start);
        let end = segments.partition_point(|segment| segment.range.end <= range.end).max(first);
        let reaches = |index: usize, usage: UseId| {
            segments.get(index).is_some_and(|segment| {
                self.store.chain(segment.instance).any(|outer| outer.usage == usage)
            })
        };
        let own = self.view.origin(siblings.parent).usage;
        let mut pieces: Vec<Instance> = Vec::new();
        for segment in &segments[first..end] {
            let mut outermost = segment.instance;
            for inner in self.store.chain(segment.instance).take_while(|inner| inner.usage != own) {
                let usage = self.store[inner.usage];
                let id = inner.usage;
                if reaches(first.wrapping_sub(1), id)
                    || reaches(end, id)
                    || self.is_drawn_on(siblings.parent, inner)
                {
                    break;
                }
                let is_optional =
                    matches!(usage.link, Link::External | Link::Text | Link::Fallback)
                        && self.store.fragid_of(inner).is_none();
                let is_all = reaches(first, id) && reaches(end - 1, id);
                if whole_files || !is_all || (!is_optional && outermost == inner) {
                    outermost = usage.via.unwrap_or(outermost);
                }
            }
            self.extend_run(&mut pieces, outermost);
        }
        pieces
    }

    /// Widens the range of one element to the whole file of which it is the only element. Then
    /// its reference or include can be moved or removed, and the file stays as it is.
    pub fn with_its_file(self, siblings: SiblingRange, entities_too: bool) -> SiblingRange {
        self.file_around(&siblings, entities_too).unwrap_or(siblings)
    }

    fn point(self, siblings: &SiblingRange, mut offset: usize) -> Point {
        for child in self.children_from(siblings) {
            match offset.checked_sub(self.width(child)) {
                Some(rest) => offset = rest,
                None if offset == 0 => return Point::Before(child),
                None => return Point::InText(child, offset),
            }
        }
        Point::End(siblings.parent)
    }

    fn file_around(self, siblings: &SiblingRange, entities_too: bool) -> Option<SiblingRange> {
        let segments = self.segments(siblings);
        let segment = segments.iter().find(|segment| {
            segment.range == siblings.range && self.view.tree.is_element(segment.node)
        })?;
        let id = segment.instance.usage;
        let usage = self.store[segment.instance.usage];
        let is_file = match usage.link {
            Link::Document => true,
            Link::External => {
                entities_too
                    && self.store.uses.vias[&usage.source].iter().all(|&via| {
                        Some(via) == usage.via.map(|via| via.piece)
                            || self.store.source_holding(via).is_none()
                    })
            }
            _ => false,
        };
        if !is_file
            || id == self.view.origin(siblings.parent).usage
            || self.is_drawn_on(siblings.parent, segment.instance)
        {
            return None;
        }
        let from = self.file_edge(segment.node, id, false)?;
        let to = self.file_edge(segment.node, id, true)?;
        self.range_between(from, to).ok()
    }

    /// Where the file that `element` is at the top of starts or ends, unless another element or
    /// more than whitespace lies on the way.
    fn file_edge(self, element: NodeId, usage: UseId, forward: bool) -> Option<Point> {
        let tree = &self.view.tree;
        let step = if forward { Tree::next_sibling } else { Tree::previous_sibling };
        let is_in_file =
            |instance: Instance| self.store.chain(instance).any(|outer| outer.usage == usage);
        let mut outermost = element;
        while let Some(node) = step(tree, outermost) {
            let mut instances: Vec<(Instance, usize)> = self.instance_widths(node).collect();
            if !forward {
                instances.reverse();
            }
            let inside = instances.iter().take_while(|(instance, _)| is_in_file(*instance));
            let width: usize = inside.map(|(_, width)| width).sum();
            if width == 0 {
                break;
            } else if tree.is_element(node) {
                return None;
            } else if tree.kind(node) == NodeKind::Text {
                let text = tree.text(node);
                let edge = if forward { width } else { text.len() - width };
                if !is_blank(if forward { &text[..edge] } else { &text[edge..] }) {
                    return None;
                } else if width < text.len() {
                    return Some(Point::InText(node, edge));
                }
            }
            outermost = node;
        }
        Some(if forward { Point::after(tree, outermost) } else { Point::Before(outermost) })
    }

    /// Adds `next` to a run, after the pieces that show nothing and lie just before it.
    fn extend_run(self, run: &mut Vec<Instance>, next: Instance) {
        let syntax = &self.store.syntax;
        match run.last().copied() {
            Some(last) if last == next => return,
            // What an assembly hides between two children is not theirs.
            Some(last)
                if syntax[last.piece].parent.is_some_and(|it| self.store.assembly.is_read(it)) => {}
            Some(last)
                if last.usage == next.usage && self.store[last.usage].link != Link::Pointer =>
            {
                let following =
                    std::iter::successors(syntax[last.piece].next, |&piece| syntax[piece].next);
                let unseen = following
                    .take_while(|&piece| piece != next.piece)
                    .filter(|&piece| syntax[piece].kind != Kind::Hidden);
                run.extend(unseen.map(|piece| Instance { piece, ..last }));
            }
            _ => {}
        }
        run.push(next);
    }

    /// The piece that starts at `segments[index]`, in the innermost use that also holds the segment before.
    pub fn boundary(self, parent: NodeId, segments: &[Segment], index: usize) -> Option<Instance> {
        let left =
            index.checked_sub(1).map_or(self.view.origin(parent), |left| segments[left].instance);
        let mut right = self.store.chain(segments.get(index)?.instance);
        right.find(|right| self.store.chain(left).any(|left| left.usage == right.usage))
    }
}
