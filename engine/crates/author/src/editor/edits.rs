//! The primitive edits. Each tells the fault baseline and the tracked selection what it touches.

use std::ops::Range;

use recto_tree::{Error, NodeId, Result, is_blank};
use recto_xml::Point;

use super::{Editor, refusal};
use crate::markup::{Markup, MarkupPart};
use crate::model::Direction::{Backward, Forward};
use crate::model::{StablePoint, StableSpan, Structure};

impl Editor<'_> {
    /// Adds text, and gives the place after it.
    pub fn write(&mut self, point: StablePoint, text: &str) -> Result<StablePoint> {
        let offset = point.sides(self.tree()).0.len();
        if text.is_empty() {
            return Ok(point);
        } else if !is_blank(text)
            && (point.text_node(self.tree()).is_none()
                || !self.structure().has_running_text(point.parent))
        {
            // Only text where there was none can change validity, so typing skips the check.
            self.before_change(point.parent);
        }
        self.touch(point.parent);
        let at = point.to_point(self.tree());
        if self.touches_foreign_text(point) {
            // Text would join its neighbour in that file. XML goes outside the reference.
            let xml = self.xml_at(point, &[MarkupPart::Text(text.to_owned())], None);
            self.document.insert_xml(at, &xml)?;
        } else {
            self.document.insert_text(at, text)?;
        }
        Ok(point.at(offset + text.len()))
    }

    /// Whether a point is at the edge of text from a file that the command was not given in.
    fn touches_foreign_text(&self, point: StablePoint) -> bool {
        let inclusions = self.inclusions();
        let side = if point.sides(self.tree()).0.is_empty() { Forward } else { Backward };
        let file = inclusions.of_file(inclusions.beside(point, side));
        !inclusions.contains(file, inclusions.at(point))
            && !inclusions.contains(file, self.context.home)
    }

    /// Changes a text node, a comment or an instruction.
    pub fn splice(&mut self, node: NodeId, range: Range<usize>, text: &str) -> Result<()> {
        self.note_splice(node, &range, text);
        self.document.splice(node, range, text)
    }

    /// Changes many parts of text nodes, given in document order, and rewrites each node once.
    pub fn splice_all(&mut self, splices: Vec<(NodeId, Range<usize>, &str)>) -> Result<()> {
        if splices.is_empty() {
            return Ok(());
        }
        for (node, range, text) in splices.iter().rev() {
            self.note_splice(*node, range, text);
        }
        self.document.splice_all(splices)
    }

    fn note_splice(&mut self, node: NodeId, range: &Range<usize>, text: &str) {
        self.touch(self.structure().parent(node));
        self.selection.follow_splice(self.document.tree(), node, range, text.len());
    }

    /// Removes a span of siblings. An inclusion that lies wholly inside it loses its reference.
    pub fn erase(&mut self, span: StableSpan) -> Result<()> {
        let tree = self.document.tree();
        if !span.start.precedes(tree, span.end) {
            return Ok(());
        } else if let Some(node) =
            span.start.text_node(tree).filter(|_| span.start.after == span.end.after)
        {
            let range = span.start.offset..span.end.sides(tree).0.len();
            let from = span.start.to_point(tree);
            let to = span.end.to_point(tree);
            // Text alone cannot make its parent invalid, so no faults are counted.
            self.note_splice(node, &range, "");
            return self.document.remove_range(from, to);
        }
        let from = span.start.to_point(tree);
        let to = span.end.to_point(tree);
        self.before_change(span.start.parent);
        self.document.remove_range(from, to)
    }

    /// Inserts XML, and gives its top nodes other than text. The new elements must be valid.
    pub fn insert_xml(&mut self, point: StablePoint, xml: &str) -> Result<Vec<NodeId>> {
        self.before_change(point.parent);
        let nodes = self.document.insert_xml(point.to_point(self.tree()), xml)?;
        let tree = self.document.tree();
        let new = nodes.iter().flat_map(|&node| tree.descendants_or_self(node));
        for element in new.filter(|&node| tree.is_element(node)) {
            self.baseline.note_new(element);
            self.report.touched.push(element);
        }
        Ok(nodes)
    }

    /// Inserts an element among text.
    pub fn insert_inline(&mut self, point: StablePoint, markup: Markup) -> Result<NodeId> {
        let xml = self.xml_at(point, &[MarkupPart::Element(markup)], None);
        first(self.insert_xml(point, &xml)?)
    }

    /// Inserts an element on a line of its own, if its neighbours have theirs.
    pub fn insert_block(&mut self, point: StablePoint, markup: Markup) -> Result<NodeId> {
        first(self.insert_line(point, &MarkupPart::Element(markup))?)
    }

    /// [`Editor::insert_block`] for any part but text. An include may give several nodes.
    pub fn insert_line(&mut self, point: StablePoint, part: &MarkupPart) -> Result<Vec<NodeId>> {
        let (point, indent) = self.open_line(point)?;
        let xml = self.xml_at(point, std::slice::from_ref(part), indent.as_deref());
        let nodes = self.insert_xml(point, &xml)?;
        if nodes.is_empty() { Err(nothing_to_insert()) } else { Ok(nodes) }
    }

    pub fn remove(&mut self, node: NodeId) -> Result<()> {
        self.erase(self.inclusions().covering_node(node))
    }

    pub fn move_node(&mut self, node: NodeId, to: StablePoint) -> Result<()> {
        self.before_change(self.structure().parent(node));
        self.before_change(to.parent);
        self.document.move_node(node, to.to_point(self.tree()))
    }

    /// Moves a span of siblings.
    pub fn move_span(&mut self, span: StableSpan, to: StablePoint) -> Result<()> {
        if !span.start.precedes(self.tree(), span.end) {
            return Ok(());
        }
        self.before_change(span.start.parent);
        self.before_change(to.parent);
        let tree = self.tree();
        self.document.move_range(
            span.start.to_point(tree),
            span.end.to_point(tree),
            to.to_point(tree),
        )
    }

    /// Puts a span of siblings in a new element.
    pub fn wrap(&mut self, span: StableSpan, markup: Markup) -> Result<NodeId> {
        self.before_change(span.start.parent);
        let inclusions = self.inclusions();
        if inclusions.around(span) != inclusions.beside(span.start, Forward) {
            // The span starts with a reference, which is to be wrapped in place of its content.
            let wrapper = self.insert_inline(span.end, markup)?;
            self.move_span(span, StablePoint::end(self.tree(), wrapper))?;
            return Ok(wrapper);
        }
        let xml = self.xml_at(span.start, &[MarkupPart::Element(markup)], None);
        let tree = self.tree();
        let wrapper =
            self.document.wrap(span.start.to_point(tree), span.end.to_point(tree), &xml)?;
        self.baseline.note_new(wrapper);
        Ok(wrapper)
    }

    pub fn unwrap(&mut self, element: NodeId) -> Result<()> {
        self.before_change(self.structure().parent(element));
        self.document.unwrap(element)
    }

    pub fn rename(&mut self, element: NodeId, name: &str) -> Result<()> {
        if self.structure().name(element) == name {
            return Ok(());
        }
        self.before_change(self.structure().parent(element));
        self.before_change(element);
        self.document.rename(element, name)
    }

    pub fn set_attribute(
        &mut self,
        element: NodeId,
        name: &str,
        value: Option<&str>,
    ) -> Result<()> {
        let tree = self.tree();
        let present = tree.attributes(element).find(|&a| tree.name(a).qualified() == name);
        if present.map(|attribute| tree.text(attribute)) == value {
            return Ok(());
        }
        self.before_change(element);
        self.document.set_attribute(element, name, value)
    }

    /// The bytes of a text node that come from the same entity reference as the one at `offset`.
    pub fn reference_at(&self, text: NodeId, offset: usize) -> Option<Range<usize>> {
        self.document.reference_at(text, offset).map(|reference| reference.range)
    }

    /// Includes a new file that has the given text, and gives its root element.
    pub fn add_included_file(
        &mut self,
        point: StablePoint,
        file: &str,
        xml: &str,
    ) -> Result<NodeId> {
        self.before_change(point.parent);
        self.document.add_included_file(point.to_point(self.tree()), file, xml)
    }

    /// Removes many spans of siblings in one pass.
    pub fn erase_all(&mut self, spans: &[StableSpan]) -> Result<()> {
        if spans.is_empty() {
            return Ok(());
        }
        for span in spans {
            self.before_change(span.start.parent);
        }
        let tree = self.tree();
        let points = |span: &StableSpan| (span.start.to_point(tree), span.end.to_point(tree));
        let ranges: Vec<(Point, Point)> = spans.iter().map(points).collect();
        self.document.remove_ranges(&ranges)
    }

    /// Call this before an element's attributes or children change.
    fn before_change(&mut self, element: NodeId) {
        self.touch(element);
        self.baseline.note(Structure::new(self.document.tree(), self.context.schema), element);
    }

    fn touch(&mut self, element: NodeId) {
        self.report.has_edits = true;
        if self.report.touched.last() != Some(&element) {
            self.report.touched.push(element);
        }
    }
}

fn first(nodes: Vec<NodeId>) -> Result<NodeId> {
    nodes.first().copied().ok_or_else(nothing_to_insert)
}

fn nothing_to_insert() -> Error {
    refusal("there is nothing to insert")
}
