//! Finds the pieces, and the gaps between pieces, that places in the tree stand for.

use std::ops::Range;

use super::history::Change;
use super::{Document, refusal};
use crate::read::expand::{Leaf, Link, UseId};
use crate::read::syntax::{Kind, PieceId, Span};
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

/// A stretch of a node's children. Text counts by its bytes and any other child as one, so
/// splitting pieces and spelling out entities leave a stretch as it is.
#[derive(Clone)]
pub(super) struct Stretch {
    pub parent: NodeId,
    /// The nearest earlier child that is not text. `range` counts from its start, or without one
    /// from the first child, so that no edit has to walk over all its siblings.
    pub anchor: Option<NodeId>,
    pub range: Range<usize>,
}

/// A leaf among the children of a node, with its stretch.
pub(super) struct Cell {
    pub leaf: Leaf,
    pub node: NodeId,
    pub range: Range<usize>,
}

/// Where new pieces go.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub container: Leaf,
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
    /// The empty stretch at a point.
    pub(super) fn spot(&self, point: Point) -> Result<Stretch> {
        let (Point::Before(node) | Point::End(node) | Point::InText(node, _)) = point;
        self.require(node)?;
        let tree = self.tree();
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
        Ok(Stretch { parent, anchor, range: offset..offset })
    }

    pub(super) fn stretch(&self, from: Point, to: Point) -> Result<Stretch> {
        let from = self.spot(from)?;
        let to = self.spot(to)?;
        let key =
            |spot: &Stretch| (spot.anchor.map(|node| self.tree().order(node)), spot.range.end);
        if from.parent != to.parent || key(&from) > key(&to) {
            return Err(refusal("a range must end after its start, in the same element"));
        }
        let between = self
            .children_from(&from)
            .take_while(|&child| from.anchor != to.anchor && Some(child) != to.anchor);
        let end = between.map(|child| self.width(child)).sum::<usize>() + to.range.end;
        Ok(Stretch { range: from.range.start..end, ..from })
    }

    pub(super) fn stretch_of(&self, node: NodeId) -> Result<Stretch> {
        let spot = self.spot(Point::Before(node))?;
        Ok(Stretch { range: spot.range.start..spot.range.start + self.width(node), ..spot })
    }

    /// Whether a spot is inside a stretch or at one of its ends.
    pub(super) fn touches(&self, stretch: &Stretch, spot: &Stretch) -> bool {
        let anchor_offset = if spot.anchor == stretch.anchor {
            Some(0)
        } else {
            let mut cells = self.cells(stretch).into_iter();
            cells.find(|cell| Some(cell.node) == spot.anchor).map(|cell| cell.range.start)
        };
        let reach = stretch.range.start..=stretch.range.end;
        spot.parent == stretch.parent
            && anchor_offset.is_some_and(|offset| reach.contains(&(offset + spot.range.start)))
    }

    /// The children, from the one that a stretch's offsets count from.
    fn children_from(&self, stretch: &Stretch) -> impl Iterator<Item = NodeId> + '_ {
        let first = stretch.anchor.or(self.tree().first_child(stretch.parent));
        std::iter::successors(first, |&child| self.tree().next_sibling(child))
    }

    pub(super) fn width(&self, node: NodeId) -> usize {
        if self.tree().kind(node) == NodeKind::Text { self.tree().text(node).len() } else { 1 }
    }

    /// The leaves of a stretch, and of the children on either side of it.
    pub(super) fn cells(&self, stretch: &Stretch) -> Vec<Cell> {
        let mut cells = Vec::new();
        let mut start = 0;
        for node in self.children_from(stretch) {
            let is_beyond = start >= stretch.range.end;
            for (leaf, width) in self.leaf_widths(node) {
                cells.push(Cell { leaf, node, range: start..start + width });
                start += width;
            }
            if is_beyond {
                break;
            }
        }
        cells
    }

    /// The leaves of a node, each with its share of the node's width.
    pub(super) fn leaf_widths(
        &self,
        node: NodeId,
    ) -> impl DoubleEndedIterator<Item = (Leaf, usize)> + '_ {
        let leaves = self.view.leaves(node);
        leaves.iter().map(move |&leaf| match leaves {
            [_] => (leaf, self.width(node)),
            _ => (leaf, self.store.syntax.value(leaf.piece).len()),
        })
    }

    /// Makes both ends of a stretch fall between pieces of a file.
    pub(super) fn cut(&mut self, stretch: &Stretch) -> Result<()> {
        self.materialize(stretch.parent)?;
        while self.cut_once(stretch, stretch.range.start)? {}
        while !stretch.range.is_empty() && self.cut_once(stretch, stretch.range.end)? {}
        Ok(())
    }

    /// Spells out the internal entities that `node` is in, so that it is written in a file.
    pub(super) fn materialize(&mut self, node: NodeId) -> Result<Leaf> {
        loop {
            self.require(node)?;
            let leaf = self.view.origin(node);
            if !self.spell_out_around(leaf)? {
                return Ok(leaf);
            }
        }
    }

    /// The gap at a spot that is cut. At the edge of an entity or include it lies outside.
    pub(super) fn gap(&self, spot: &Stretch) -> Gap {
        let cells = self.cells(spot);
        let index = cells.partition_point(|cell| cell.range.end <= spot.range.start);
        let Some(anchor) = self.boundary(spot.parent, &cells, index) else {
            return Gap { container: self.view.origin(spot.parent), before: None };
        };
        let usage = self.store[anchor.usage];
        let syntax = &self.store.syntax;
        match usage.via {
            // Nothing may be added beside the root of an included document.
            Some(include)
                if usage.link == Link::Document
                    && anchor.usage != self.view.origin(spot.parent).usage =>
            {
                let mut following =
                    std::iter::successors(Some(anchor.piece), |&piece| syntax[piece].next);
                let precedes_root = following.any(|piece| syntax[piece].kind == Kind::Element);
                if precedes_root { self.gap_before(include) } else { self.gap_after(include) }
            }
            _ => self.gap_before(anchor),
        }
    }

    pub(super) fn gap_before(&self, leaf: Leaf) -> Gap {
        let piece = self.store.syntax[leaf.piece].parent.unwrap_or(leaf.piece);
        Gap { container: Leaf { piece, ..leaf }, before: Some(leaf.piece) }
    }

    pub(super) fn gap_after(&self, leaf: Leaf) -> Gap {
        Gap { before: self.store.syntax[leaf.piece].next, ..self.gap_before(leaf) }
    }

    /// The outermost pieces that make up a stretch. An entity or include that lies wholly inside
    /// it is represented by its reference. If one is all of the stretch, that is so only when
    /// `whole_files` asks for it, or when its file could not do without the content.
    pub(super) fn pieces(&self, stretch: &Stretch, whole_files: bool) -> Vec<Leaf> {
        let cells = self.cells(stretch);
        let range = &stretch.range;
        let first = cells.partition_point(|cell| cell.range.start < range.start);
        let end = cells.partition_point(|cell| cell.range.end <= range.end).max(first);
        let reaches = |index: usize, usage: UseId| {
            cells
                .get(index)
                .is_some_and(|cell| self.store.chain(cell.leaf).any(|outer| outer.usage == usage))
        };
        let own = self.view.origin(stretch.parent).usage;
        let mut pieces: Vec<Leaf> = Vec::new();
        for cell in &cells[first..end] {
            let mut outermost = cell.leaf;
            for inner in self.store.chain(cell.leaf).take_while(|inner| inner.usage != own) {
                let usage = self.store[inner.usage];
                let id = inner.usage;
                if reaches(first.wrapping_sub(1), id) || reaches(end, id) {
                    break;
                }
                let is_optional =
                    matches!(usage.link, Link::External | Link::Text | Link::Fallback);
                let is_all = reaches(first, id) && reaches(end - 1, id);
                if whole_files || !is_all || (!is_optional && outermost == inner) {
                    outermost = usage.via.unwrap_or(outermost);
                }
            }
            self.extend_run(&mut pieces, outermost);
        }
        pieces
    }

    /// Widens the stretch of one element to the whole file of which it is the only element. Then
    /// its reference or include can be moved or removed, and the file stays as it is.
    pub(super) fn with_its_file(&self, stretch: Stretch, entities_too: bool) -> Stretch {
        self.file_around(&stretch, entities_too).unwrap_or(stretch)
    }

    /// All that an element's file shows, if it has one to itself: an included document, or an
    /// external entity that is used once. The file's comments and outer whitespace are part of it.
    pub fn extent_of(&self, element: NodeId) -> Option<(Point, Point)> {
        let file = self.file_around(&self.stretch_of(element).ok()?, true)?;
        Some((self.point(&file, file.range.start), self.point(&file, file.range.end)))
    }

    fn point(&self, stretch: &Stretch, mut offset: usize) -> Point {
        for child in self.children_from(stretch) {
            match offset.checked_sub(self.width(child)) {
                Some(rest) => offset = rest,
                None if offset == 0 => return Point::Before(child),
                None => return Point::InText(child, offset),
            }
        }
        Point::End(stretch.parent)
    }

    fn file_around(&self, stretch: &Stretch, entities_too: bool) -> Option<Stretch> {
        let cells = self.cells(stretch);
        let cell = cells
            .iter()
            .find(|cell| cell.range == stretch.range && self.tree().is_element(cell.node))?;
        let id = cell.leaf.usage;
        let usage = self.store[cell.leaf.usage];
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
        if !is_file || id == self.view.origin(stretch.parent).usage {
            return None;
        }
        let from = self.file_edge(cell.node, id, false)?;
        let to = self.file_edge(cell.node, id, true)?;
        self.stretch(from, to).ok()
    }

    /// Where the file that `element` is at the top of starts or ends, unless another element or
    /// more than whitespace lies on the way.
    fn file_edge(&self, element: NodeId, usage: UseId, forward: bool) -> Option<Point> {
        let tree = self.tree();
        let step = if forward { Tree::next_sibling } else { Tree::previous_sibling };
        let is_in_file = |leaf: Leaf| self.store.chain(leaf).any(|outer| outer.usage == usage);
        let mut outermost = element;
        while let Some(node) = step(tree, outermost) {
            let mut leaves: Vec<(Leaf, usize)> = self.leaf_widths(node).collect();
            if !forward {
                leaves.reverse();
            }
            let inside = leaves.iter().take_while(|(leaf, _)| is_in_file(*leaf));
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

    /// Puts a piece in a gap, or with `None` takes it out.
    pub(super) fn place(&mut self, piece: PieceId, gap: Option<Gap>) {
        let parent = gap.map(|gap| gap.container.piece);
        let before = gap.and_then(|gap| gap.before);
        self.unsettled.note_piece(&self.store.syntax, piece);
        self.record(Change::Place { piece, parent, before });
        self.unsettled.note_piece(&self.store.syntax, piece);
    }

    pub(super) fn respell(&mut self, piece: PieceId, span: Span, end_tag: Span) {
        self.unsettled.note_piece(&self.store.syntax, piece);
        self.unsettled.respelled.insert(piece);
        self.record(Change::Spelling { piece, span, end_tag });
    }

    /// Adds `next` to a run, after the pieces that show nothing and lie just before it.
    fn extend_run(&self, run: &mut Vec<Leaf>, next: Leaf) {
        let syntax = &self.store.syntax;
        match run.last().copied() {
            Some(last) if last == next => return,
            Some(last)
                if last.usage == next.usage && self.store[last.usage].link != Link::Pointer =>
            {
                let following =
                    std::iter::successors(syntax[last.piece].next, |&piece| syntax[piece].next);
                let unseen = following
                    .take_while(|&piece| piece != next.piece)
                    .filter(|&piece| syntax[piece].kind != Kind::Hidden);
                run.extend(unseen.map(|piece| Leaf { piece, ..last }));
            }
            _ => {}
        }
        run.push(next);
    }

    /// The piece that starts at `cells[index]`, in the innermost use that also holds the cell before.
    fn boundary(&self, parent: NodeId, cells: &[Cell], index: usize) -> Option<Leaf> {
        let left = index.checked_sub(1).map_or(self.view.origin(parent), |left| cells[left].leaf);
        let mut right = self.store.chain(cells.get(index)?.leaf);
        right.find(|right| self.store.chain(left).any(|left| left.usage == right.usage))
    }

    /// Takes one step towards a cut at `offset`, and says whether more may be needed.
    fn cut_once(&mut self, stretch: &Stretch, offset: usize) -> Result<bool> {
        stretch.anchor.map_or(Ok(()), |anchor| self.require(anchor))?;
        let cells = self.cells(stretch);
        let index = cells.partition_point(|cell| cell.range.end <= offset);
        let Some(cell) = cells.get(index).filter(|cell| cell.range.start < offset) else {
            return self
                .boundary(stretch.parent, &cells, index)
                .map_or(Ok(false), |leaf| self.spell_out_around(leaf));
        };
        if self.spell_out_around(cell.leaf)? {
            return Ok(true);
        }
        let piece = self.store.syntax[cell.leaf.piece];
        let at = self.store.syntax.written_length(cell.leaf.piece, offset - cell.range.start);
        let right = self.store.syntax.add(piece.kind, piece.span.part(at..piece.span.len()));
        self.respell(cell.leaf.piece, piece.span.part(0..at), Span::default());
        self.place(right, Some(self.gap_after(cell.leaf)));
        self.settle().map(|()| false)
    }
}
