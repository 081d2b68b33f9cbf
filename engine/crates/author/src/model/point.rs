//! Places that stay put while a command edits around them.

use std::ops::Range;

use recto_schema::Gap;
use recto_tree::{NodeId, NodeKind, Tree};
use recto_xml::Point;

use super::{Position, Selection};

/// A place among an element's children that survives most edits.
///
/// Unlike a [`Position`] or a [`Point`], it names no text node, because edits join and split those.
/// It stays right until `after` is moved or the text between `after` and it changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StablePoint {
    pub parent: NodeId,
    /// The nearest earlier sibling that is not text.
    pub after: Option<NodeId>,
    /// Bytes into the text that follows `after`.
    pub offset: usize,
}

/// Two points in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StableSpan {
    pub start: StablePoint,
    pub end: StablePoint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Backward,
    Forward,
}

/// A place counted in the text of an element: it survives any change to inline markup.
#[derive(Clone, Copy)]
pub struct TextOffset {
    element: NodeId,
    offset: usize,
}

impl StablePoint {
    pub fn of(tree: &Tree, position: Position) -> Self {
        match position {
            Position::Text { node, offset } => Self::before(tree, node).at(offset),
            Position::Between { before: Some(next), .. } => Self::before(tree, next),
            Position::Between { parent, before: None } => Self::end(tree, parent),
        }
    }

    pub fn from_point(tree: &Tree, point: Point) -> Self {
        match point {
            Point::Before(node) => Self::before(tree, node),
            Point::End(parent) => Self::end(tree, parent),
            Point::InText(node, offset) => Self::before(tree, node).at(offset),
        }
    }

    pub fn start(parent: NodeId) -> Self {
        Self { parent, after: None, offset: 0 }
    }

    pub fn end(tree: &Tree, parent: NodeId) -> Self {
        tree.last_child(parent).map_or(Self::start(parent), |last| Self::after(tree, last))
    }

    pub fn before(tree: &Tree, node: NodeId) -> Self {
        match tree.previous_sibling(node) {
            Some(previous) => Self::after(tree, previous),
            None => Self::start(tree.parent(node).unwrap_or(NodeId::ROOT)),
        }
    }

    pub fn after(tree: &Tree, node: NodeId) -> Self {
        let parent = tree.parent(node).unwrap_or(NodeId::ROOT);
        match tree.kind(node) {
            NodeKind::Text => {
                Self { parent, after: tree.previous_sibling(node), offset: tree.text(node).len() }
            }
            _ => Self { parent, after: Some(node), offset: 0 },
        }
    }

    /// The point next to `node` on the given side.
    pub fn beside(tree: &Tree, node: NodeId, side: Direction) -> Self {
        match side {
            Direction::Backward => Self::before(tree, node),
            Direction::Forward => Self::after(tree, node),
        }
    }

    /// Another offset in the same text.
    pub fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }

    /// The text node that the point is in or touches.
    pub fn text_node(self, tree: &Tree) -> Option<NodeId> {
        self.following(tree).filter(|&node| tree.kind(node) == NodeKind::Text)
    }

    /// The nearest later sibling that is not text.
    pub fn next(self, tree: &Tree) -> Option<NodeId> {
        self.text_node(tree).map_or(self.following(tree), |text| tree.next_sibling(text))
    }

    /// The text before the point and the text after it, up to the nearest markup.
    pub fn sides(self, tree: &Tree) -> (&str, &str) {
        let text = self.text_node(tree).map_or("", |node| tree.text(node));
        text.split_at(text.floor_char_boundary(self.offset))
    }

    /// The text on one side, and the sibling beyond it.
    pub fn toward(self, tree: &Tree, direction: Direction) -> (&str, Option<NodeId>) {
        match direction {
            Direction::Backward => (self.sides(tree).0, self.after),
            Direction::Forward => (self.sides(tree).1, self.next(tree)),
        }
    }

    pub fn position(self, tree: &Tree) -> Position {
        match self.text_node(tree) {
            Some(node) => Position::Text { node, offset: self.sides(tree).0.len() },
            None => Position::Between { parent: self.parent, before: self.next(tree) },
        }
    }

    pub fn to_point(self, tree: &Tree) -> Point {
        match (self.text_node(tree), self.sides(tree)) {
            (Some(node), ("", _)) => Point::Before(node),
            (Some(node), (head, tail)) if !tail.is_empty() => Point::InText(node, head.len()),
            _ => Point::at(self.parent, self.next(tree)),
        }
    }

    pub fn gap(self, tree: &Tree) -> Gap {
        let (head, tail) = self.sides(tree);
        let text = self.text_node(tree);
        Gap {
            parent: self.parent,
            after: if head.is_empty() { self.after } else { text },
            before: if tail.is_empty() { self.next(tree) } else { text },
        }
    }

    pub fn precedes(self, tree: &Tree, other: Self) -> bool {
        self.position(tree).compare(other.position(tree), tree).is_lt()
    }

    fn following(self, tree: &Tree) -> Option<NodeId> {
        self.after.map_or(tree.first_child(self.parent), |after| tree.next_sibling(after))
    }
}

impl From<StablePoint> for StableSpan {
    fn from(point: StablePoint) -> Self {
        Self { start: point, end: point }
    }
}

impl StableSpan {
    pub fn new(start: StablePoint, end: StablePoint) -> Self {
        Self { start, end }
    }

    pub fn of(tree: &Tree, selection: Selection) -> Self {
        let (start, end) = selection.ordered(tree);
        Self::new(StablePoint::of(tree, start), StablePoint::of(tree, end))
    }

    pub fn around(tree: &Tree, node: NodeId) -> Self {
        Self::new(StablePoint::before(tree, node), StablePoint::after(tree, node))
    }

    pub fn inside(tree: &Tree, element: NodeId) -> Self {
        Self::new(StablePoint::start(element), StablePoint::end(tree, element))
    }

    pub fn selection(self, tree: &Tree) -> Selection {
        Selection { anchor: self.start.position(tree), focus: self.end.position(tree) }
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    /// The innermost element around both ends.
    pub fn container(self, tree: &Tree) -> NodeId {
        let mut around_start = tree.ancestors_or_self(self.start.parent);
        around_start.find(|&outer| tree.is_within(self.end.parent, outer)).unwrap_or(NodeId::ROOT)
    }

    /// The span cut into spans of siblings, in document order: up from the start to the container,
    /// along its children, and down to the end. Some may be empty.
    pub fn sibling_spans(self, tree: &Tree) -> Vec<Self> {
        let container = self.container(tree);
        let Self { mut start, mut end } = self;
        let mut rising = Vec::new();
        let mut falling = Vec::new();
        while start.parent != container {
            rising.push(Self::new(start, StablePoint::end(tree, start.parent)));
            start = StablePoint::after(tree, start.parent);
        }
        while end.parent != container {
            falling.push(Self::new(StablePoint::start(end.parent), end));
            end = StablePoint::before(tree, end.parent);
        }
        rising.into_iter().chain([Self::new(start, end)]).chain(falling.into_iter().rev()).collect()
    }

    /// The nodes other than text in a span of siblings.
    pub fn nodes(self, tree: &Tree) -> Vec<NodeId> {
        let mut nodes = Vec::new();
        let mut point = self.start;
        while let Some(next) = point.next(tree).filter(|_| point.after != self.end.after) {
            nodes.push(next);
            point = StablePoint::after(tree, next);
        }
        nodes
    }

    /// Each text node in the span, with the part of it that is.
    pub fn texts(self, tree: &Tree) -> impl Iterator<Item = (NodeId, Range<usize>)> + '_ {
        let node_from = |point: StablePoint| {
            point.following(tree).or_else(|| tree.next_after_subtree(point.parent, NodeId::ROOT))
        };
        let first = self.start.text_node(tree);
        let last = self.end.text_node(tree);
        let stop = node_from(self.end).map_or(u64::MAX, |node| tree.order(node));
        std::iter::successors(node_from(self.start), |&node| tree.next_within(node, NodeId::ROOT))
            .take_while(move |&node| tree.order(node) < stop || Some(node) == last)
            .filter(|&node| tree.kind(node) == NodeKind::Text)
            .map(move |node| {
                let from = if Some(node) == first { self.start.offset } else { 0 };
                let to = if Some(node) == last { self.end.offset } else { tree.text(node).len() };
                (node, from..to)
            })
            .filter(|(_, range)| !range.is_empty())
    }

    pub fn text(self, tree: &Tree) -> String {
        self.texts(tree).filter_map(|(node, range)| tree.text(node).get(range)).collect()
    }
}

impl Direction {
    pub fn reversed(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

impl TextOffset {
    /// `element` must be around the point, and must outlast the change.
    pub fn new(tree: &Tree, element: NodeId, point: StablePoint) -> Self {
        let before = StableSpan::new(StablePoint::start(element), point).texts(tree);
        Self { element, offset: before.map(|(_, range)| range.len()).sum() }
    }

    pub fn at(element: NodeId, offset: usize) -> Self {
        Self { element, offset }
    }

    /// The point, in the text on the given side if markup meets there.
    pub fn resolve(self, tree: &Tree, side: Direction) -> StablePoint {
        let mut left = self.offset;
        for node in tree.descendants(self.element).filter(|&n| tree.kind(n) == NodeKind::Text) {
            let length = tree.text(node).len();
            if left < length || left == length && side == Direction::Backward {
                return StablePoint::before(tree, node).at(left);
            }
            left -= length;
        }
        StablePoint::end(tree, self.element)
    }
}
