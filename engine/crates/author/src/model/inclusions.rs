//! Where included text begins and ends, and what a selection covers of it.
//!
//! An inclusion is what one XInclude or entity reference shows. It is a run of siblings, and may
//! begin or end in the middle of a text node.

use recto_tree::{NodeId, is_blank};
use recto_xml::{Document, Inclusion, InclusionKind, Url, display_name};

use super::Direction::{Backward, Forward};
use super::{Direction, StablePoint, StableSpan, Structure};

/// A document, read for the edges of its inclusions.
#[derive(Clone, Copy)]
pub struct Inclusions<'a> {
    document: &'a Document,
    structure: Structure<'a>,
}

/// Siblings that are written as one thing: a single node, or all that one reference shows.
pub struct Segment {
    pub span: StableSpan,
    /// Its nodes other than text. There is at least one.
    pub nodes: Vec<NodeId>,
    pub is_reference: bool,
}

impl<'a> Inclusions<'a> {
    pub fn new(document: &'a Document, structure: Structure<'a>) -> Self {
        Self { document, structure }
    }

    /// Whether `inner` is `outer`, or is brought in by way of it.
    pub fn contains(self, outer: Inclusion, inner: Inclusion) -> bool {
        self.document.enclosing_inclusions(inner).any(|enclosing| enclosing == outer)
    }

    /// The inclusion of the character or node on one side of a point, or else of its parent.
    pub fn beside(self, point: StablePoint, side: Direction) -> Inclusion {
        let tree = self.structure.tree;
        let (text, neighbour) = point.toward(tree, side);
        let Some(node) = point.text_node(tree).filter(|_| !text.is_empty()) else {
            return self.document.inclusion_of(neighbour.unwrap_or(point.parent));
        };
        let byte = point.sides(tree).0.len() - usize::from(side == Backward);
        let mut runs = self.document.inclusion_runs(node).into_iter();
        let run = runs.find(|(range, _)| range.contains(&byte));
        run.map_or_else(|| self.document.inclusion_of(node), |(_, inclusion)| inclusion)
    }

    /// The innermost inclusion that a point is strictly inside: its edges lie outside it.
    pub fn at(self, point: StablePoint) -> Inclusion {
        self.common(self.beside(point, Backward), self.beside(point, Forward))
    }

    /// The inclusion in which markup that is inserted at a point is written.
    pub fn receiving(self, point: StablePoint) -> Inclusion {
        let own = self.document.inclusion_of(point.parent);
        // A document has room for nothing beside its root element.
        let has_room = |&inclusion: &Inclusion| {
            inclusion == own || self.document.inclusion_kind(inclusion) != InclusionKind::Document
        };
        self.document.enclosing_inclusions(self.at(point)).find(has_room).unwrap_or(own)
    }

    /// The innermost inclusion that a selection lies in. One that is selected from edge to edge is
    /// selected as a reference, so the selection lies outside it.
    pub fn around(self, span: StableSpan) -> Inclusion {
        if span.is_empty() {
            return self.around_caret(span.start);
        }
        let ends = [self.at(span.start), self.at(span.end)];
        let inner = self.common(self.beside(span.start, Forward), self.beside(span.end, Backward));
        let holds_an_end = |&outer: &Inclusion| ends.iter().any(|&end| self.contains(outer, end));
        self.document.enclosing_inclusions(inner).find(holds_an_end).unwrap_or(inner)
    }

    /// The inclusion of a file that `inclusion` is written in. Internal entities and fallbacks
    /// have no file of their own.
    pub fn of_file(self, inclusion: Inclusion) -> Inclusion {
        let has_file = |&outer: &Inclusion| {
            let kind = self.document.inclusion_kind(outer);
            !matches!(kind, InclusionKind::InternalEntity | InclusionKind::Fallback)
        };
        self.document.enclosing_inclusions(inclusion).find(has_file).unwrap_or(inclusion)
    }

    /// Whether no file begins or ends between two points' surroundings.
    pub fn are_in_one_file(self, one: StablePoint, other: StablePoint) -> bool {
        self.of_file(self.at(one)) == self.of_file(self.at(other))
    }

    /// All that is shown by the outermost reference that supplies `node` but not `home`.
    pub fn extent_apart_from(self, node: NodeId, home: Inclusion) -> Option<StableSpan> {
        let inclusion = self.outermost(node, &[home])?;
        Some(self.extent(StablePoint::before(self.structure.tree, node), inclusion))
    }

    /// Widens a selection to the edges of each inclusion of which it has all that can be seen.
    /// What is done to the result is then done to the references.
    pub fn covering(self, span: StableSpan) -> StableSpan {
        let tree = self.structure.tree;
        let outwards = move |point: StablePoint| {
            let elements = tree.ancestors_or_self(point.parent).filter(|&e| e != NodeId::ROOT);
            let own = (point, self.at(point));
            let outer = move |e| (StablePoint::before(tree, e), self.document.inclusion_of(e));
            std::iter::once(own).chain(elements.map(outer))
        };
        self.widened(span, outwards(span.start).chain(outwards(span.end)))
    }

    /// A node, with the rest of each inclusion that shows nothing else.
    pub fn covering_node(self, node: NodeId) -> StableSpan {
        let span = StableSpan::around(self.structure.tree, node);
        self.widened(span, [span.start, span.end].into_iter().map(|end| (end, self.at(end))))
    }

    /// The nodes other than text in a span of siblings, grouped by the references that it covers.
    pub fn segments(self, span: StableSpan) -> Vec<Segment> {
        let tree = self.structure.tree;
        let ends = [self.at(span.start), self.at(span.end)];
        let mut segments: Vec<Segment> = Vec::new();
        let mut previous = None;
        for node in span.nodes(tree) {
            let reference = self.outermost(node, &ends);
            match segments.last_mut() {
                Some(last) if reference.is_some() && reference == previous => last.nodes.push(node),
                _ => {
                    let own = StableSpan::around(tree, node);
                    let span = reference.map_or(own, |inclusion| self.extent(own.start, inclusion));
                    let is_reference = reference.is_some();
                    segments.push(Segment { span, nodes: vec![node], is_reference });
                }
            }
            previous = reference;
        }
        segments
    }

    /// Whether a span has only whitespace and nodes that leave no trace in the page.
    pub fn shows_nothing(self, span: StableSpan) -> bool {
        self.has_only(span, |node| self.structure.is_invisible(node))
    }

    /// A caret at the edge of included text is outside it, so that typing there cannot change a
    /// shared file. If the element has nothing else, as with an included listing, it is inside.
    fn around_caret(self, caret: StablePoint) -> Inclusion {
        let outside = self.at(caret);
        let whole = StableSpan::inside(self.structure.tree, caret.parent);
        let fills_parent = |&inclusion: &Inclusion| {
            let extent = self.extent(caret, inclusion);
            self.shows_nothing(StableSpan::new(whole.start, extent.start))
                && self.shows_nothing(StableSpan::new(extent.end, whole.end))
        };
        let sides = [Backward, Forward].map(|side| self.beside(caret, side));
        let mut touching = sides.into_iter().filter(|&side| side != outside);
        touching
            .find(fills_parent)
            .filter(|_| self.structure.has_running_text(caret.parent))
            .unwrap_or(outside)
    }

    /// Each of `places` is a point and the innermost inclusion there.
    fn widened(
        self,
        span: StableSpan,
        places: impl Iterator<Item = (StablePoint, Inclusion)>,
    ) -> StableSpan {
        let tree = self.structure.tree;
        let mut wider = span;
        for (point, innermost) in places.filter(|_| !span.is_empty()) {
            for inclusion in self.below_parent(point.parent, innermost) {
                let extent = self.extent(point, inclusion);
                if !self.covers(span, extent) {
                    break;
                }
                if extent.start.precedes(tree, wider.start) {
                    wider.start = extent.start;
                }
                if wider.end.precedes(tree, extent.end) {
                    wider.end = extent.end;
                }
            }
        }
        wider
    }

    fn covers(self, span: StableSpan, extent: StableSpan) -> bool {
        let unselected =
            [StableSpan::new(extent.start, span.start), StableSpan::new(span.end, extent.end)];
        // Of a file that holds only index terms, one term is not all.
        unselected.iter().all(|&rest| self.shows_nothing(rest))
            && (!self.shows_nothing(extent)
                || unselected.iter().all(|&rest| self.has_only(rest, |_| false)))
    }

    /// Whether a span has nothing but whitespace and nodes that pass a test.
    fn has_only(self, span: StableSpan, test: impl Fn(NodeId) -> bool) -> bool {
        let tree = self.structure.tree;
        let is_clear = |layer: StableSpan| {
            let mut point = layer.start;
            while let Some(next) = point.next(tree).filter(|_| point.after != layer.end.after) {
                if !test(next) || !is_blank(point.sides(tree).1) {
                    return false;
                }
                point = StablePoint::after(tree, next);
            }
            layer.end.sides(tree).0.get(point.offset..).is_none_or(is_blank)
        };
        !span.start.precedes(tree, span.end) || span.sibling_spans(tree).into_iter().all(is_clear)
    }

    fn common(self, one: Inclusion, other: Inclusion) -> Inclusion {
        let mut around_one = self.document.enclosing_inclusions(one);
        around_one.find(|&outer| self.contains(outer, other)).unwrap_or(one)
    }

    /// `innermost` and the inclusions around it whose references stand among `parent`'s children.
    fn below_parent(
        self,
        parent: NodeId,
        innermost: Inclusion,
    ) -> impl Iterator<Item = Inclusion> + 'a {
        let own = self.document.inclusion_of(parent);
        self.document.enclosing_inclusions(innermost).take_while(move |&outer| outer != own)
    }

    /// The outermost inclusion that supplies `node`, but neither its parent nor any of `others`.
    fn outermost(self, node: NodeId, others: &[Inclusion]) -> Option<Inclusion> {
        let chain =
            self.below_parent(self.structure.parent(node), self.document.inclusion_of(node));
        chain.take_while(|&outer| !others.iter().any(|&other| self.contains(outer, other))).last()
    }

    /// All that an inclusion shows. `point` is among those siblings, or at one of their ends.
    fn extent(self, point: StablePoint, inclusion: Inclusion) -> StableSpan {
        StableSpan::new(self.edge(point, inclusion, Backward), self.edge(point, inclusion, Forward))
    }

    fn edge(
        self,
        mut point: StablePoint,
        inclusion: Inclusion,
        direction: Direction,
    ) -> StablePoint {
        let tree = self.structure.tree;
        loop {
            if let Some(text) = point.text_node(tree) {
                let here = point.sides(tree).0.len();
                let runs = self.document.inclusion_runs(text).into_iter();
                let mut outside = runs.filter(|run| !self.contains(inclusion, run.1)).map(|r| r.0);
                let stop = match direction {
                    Forward => outside.find(|run| run.end > here).map(|run| run.start.max(here)),
                    Backward => outside.rfind(|run| run.start < here).map(|run| run.end.min(here)),
                };
                if let Some(offset) = stop {
                    return point.at(offset);
                }
                point = point.at(if direction == Forward { tree.text(text).len() } else { 0 });
            }
            let is_inside = |&n: &NodeId| self.contains(inclusion, self.document.inclusion_of(n));
            match point.toward(tree, direction).1.filter(is_inside) {
                Some(node) => point = StablePoint::beside(tree, node, direction),
                None => return point,
            }
        }
    }
}

/// The last part of a file's path, for a message.
pub fn file_name(file: &Url) -> String {
    let path = display_name(file);
    path.rsplit(['/', '\\']).next().unwrap_or(&path).to_owned()
}
