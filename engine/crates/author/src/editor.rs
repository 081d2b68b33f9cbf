//! The edits that commands are made of, and the guard that keeps their result valid.
//!
//! Each edit notes how many faults the elements that it touches had. When a command ends, what
//! they now lack is filled in. If they had none and still have some, the command is refused; if
//! they were invalid anyway, it goes through.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::clear::HiddenMarkup;
use super::grid::GROUP;
use super::inclusions::Inclusions;
use super::markup::{Markup, Part};
use super::shape::{Kind, Shape};
use super::spot::Direction::{Backward, Forward};
use super::spot::{Span, Spot};
use recto_schema::Schema;
use recto_tree::{Error, ErrorKind, Result};
use recto_tree::{NodeId, Tree, is_blank};
use recto_xml::{Document, Inclusion};

pub struct Editor<'a> {
    pub document: &'a mut Document,
    context: Context<'a>,
    /// The elements touched so far, with the number of faults that each had before.
    watched: FxHashMap<NodeId, usize>,
    /// The ends of the selection, while [`Editor::keeping`] runs.
    kept: Vec<Spot>,
    /// Whether the document has been edited.
    pub changed: bool,
    /// What the author should be told of the command.
    pub notices: Vec<String>,
}

/// What holds for the whole of one command.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub schema: &'a Schema,
    /// The inclusion in which the command was given.
    pub home: Inclusion,
    pub hidden_markup: HiddenMarkup,
    /// Whether the page shows a node of a kind that it usually hides.
    pub is_shown: &'a dyn Fn(NodeId) -> bool,
}

/// The error of a command that makes no sense where it is given.
pub fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Request, message)
}

impl<'a> Editor<'a> {
    pub fn new(document: &'a mut Document, context: Context<'a>) -> Self {
        Self {
            document,
            context,
            watched: FxHashMap::default(),
            kept: Vec::new(),
            changed: false,
            notices: Vec::new(),
        }
    }

    pub fn context(&self) -> Context<'a> {
        self.context
    }

    pub fn inclusions(&self) -> Inclusions<'_> {
        Inclusions::new(self.document, self.shape())
    }

    pub fn notify(&mut self, notice: String) {
        if !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    pub fn tree(&self) -> &Tree {
        self.document.tree()
    }

    pub fn shape(&self) -> Shape<'_> {
        Shape { tree: self.document.tree(), schema: self.context.schema }
    }

    /// Ends a command.
    pub fn finish(&mut self) -> Result<()> {
        self.mend()?;
        let shape = self.shape();
        let is_grid_part = |&e: &NodeId| {
            shape.tree.contains(e) && shape.is(e, Kind("row thead tbody tfoot tgroup"))
        };
        let mut groups: Vec<NodeId> = self
            .watched
            .keys()
            .copied()
            .filter(is_grid_part)
            .filter_map(|e| shape.enclosing(e, GROUP))
            .collect();
        groups.sort_unstable();
        groups.dedup();
        groups.into_iter().try_for_each(|group| self.count_columns(group))?;
        let was_valid = self.watched.values().all(|&faults| faults == 0);
        if was_valid { self.require_no_new_faults(0) } else { Ok(()) }
    }

    /// Tries one way of doing something, and takes it back if it fails or adds a fault.
    pub fn attempt<T>(&mut self, act: impl FnOnce(&mut Editor) -> Result<T>) -> Result<T> {
        let context = self.context;
        let outer = &self.watched;
        let mut changed = false;
        let (value, watched, notices) = self.document.transaction(|document| {
            let mut inner = Editor::new(document, context);
            let value = act(&mut inner)?;
            inner.mend()?;
            // A gap that this command has made, and will fill, excuses no other fault.
            let old_faults = |(element, faults)| outer.get(element).unwrap_or(faults);
            inner.require_no_new_faults(inner.watched.iter().map(old_faults).sum())?;
            changed = inner.changed;
            Ok((value, inner.watched, inner.notices))
        })?;
        for (element, faults) in watched {
            self.watched.entry(element).or_insert(faults);
        }
        self.changed |= changed;
        notices.into_iter().for_each(|notice| self.notify(notice));
        Ok(value)
    }

    /// [`Editor::attempt`] for tidying up, which is never worth a change to a second file.
    pub fn attempt_in_one_file<T>(
        &mut self,
        act: impl FnOnce(&mut Editor) -> Result<T>,
    ) -> Result<T> {
        let revision = self.document.revision();
        self.attempt(|editor| {
            let value = act(editor)?;
            match editor.document.files_changed_since(revision).len() {
                0 | 1 => Ok(value),
                _ => Err(refusal("this would move text to another file")),
            }
        })
    }

    /// Does what the author spelled out, valid or not.
    pub fn unchecked<T>(&mut self, act: impl FnOnce(&mut Editor) -> Result<T>) -> Result<T> {
        self.changed = true;
        let mut inner = Editor::new(self.document, self.context);
        let value = act(&mut inner)?;
        inner.notices.into_iter().for_each(|notice| self.notify(notice));
        Ok(value)
    }

    /// Moves blocks about, and gives the selection where it has gone with them.
    pub fn keeping(
        &mut self,
        span: Span,
        act: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Span> {
        let shape = self.shape();
        self.kept =
            vec![shape.nearest_text(span.start, Forward), shape.nearest_text(span.end, Backward)];
        act(self)?;
        let kept = std::mem::take(&mut self.kept);
        Ok(if span.is_empty() { kept[0].into() } else { Span::new(kept[0], kept[1]) })
    }

    /// Fills in what the edits so far have left missing.
    pub fn mend(&mut self) -> Result<()> {
        for element in self.worsened() {
            for (before, skeleton) in self.context.schema.missing(self.tree(), element) {
                let tree = self.tree();
                let spot = before.map_or(Spot::end(tree, element), |next| Spot::before(tree, next));
                let markup = self.realize(&skeleton, spot)?;
                self.insert_block(spot, markup)?;
            }
        }
        Ok(())
    }

    /// Adds text, and gives the place after it.
    pub fn write(&mut self, spot: Spot, text: &str) -> Result<Spot> {
        let offset = spot.sides(self.tree()).0.len();
        if text.is_empty() {
            return Ok(spot);
        } else if !is_blank(text)
            && (spot.text_node(self.tree()).is_none() || !self.shape().flows(spot.parent))
        {
            self.watch(spot.parent);
        }
        self.changed = true;
        let point = spot.point(self.tree());
        if self.touches_foreign_text(spot) {
            // Text would join its neighbour in that file. XML goes outside the reference.
            let xml = self.xml_at(spot, &[Part::Text(text.to_owned())], None);
            self.document.insert_xml(point, &xml)?;
        } else {
            self.document.insert_text(point, text)?;
        }
        Ok(spot.at(offset + text.len()))
    }

    /// Whether a spot is at the edge of text from a file that the command was not given in.
    fn touches_foreign_text(&self, spot: Spot) -> bool {
        let inclusions = self.inclusions();
        let side = if spot.sides(self.tree()).0.is_empty() { Forward } else { Backward };
        let file = inclusions.of_file(inclusions.beside(spot, side));
        !inclusions.contains(file, inclusions.at(spot))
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

    /// Moves the kept ends of the selection along with a splice that is about to be made.
    fn note_splice(&mut self, node: NodeId, range: &Range<usize>, text: &str) {
        self.changed = true;
        let tree = self.document.tree();
        for spot in self.kept.iter_mut().filter(|spot| spot.text_node(tree) == Some(node)) {
            if spot.offset > range.start || spot.offset == range.end {
                spot.offset = spot.offset.max(range.end) - range.len() + text.len();
            }
        }
    }

    /// Removes a span of siblings. An inclusion that lies wholly inside it loses its reference.
    pub fn erase(&mut self, span: Span) -> Result<()> {
        let tree = self.document.tree();
        if !span.start.precedes(tree, span.end) {
            return Ok(());
        } else if let Some(node) =
            span.start.text_node(tree).filter(|_| span.start.after == span.end.after)
        {
            let range = span.start.offset..span.end.sides(tree).0.len();
            let from = span.start.point(tree);
            let to = span.end.point(tree);
            // Text alone cannot make its parent invalid, so that is not watched.
            self.note_splice(node, &range, "");
            return self.document.remove_range(from, to);
        }
        let from = span.start.point(tree);
        let to = span.end.point(tree);
        self.watch(span.start.parent);
        self.document.remove_range(from, to)
    }

    /// Inserts XML, and gives its top nodes other than text. The new elements must be valid.
    pub fn insert_xml(&mut self, spot: Spot, xml: &str) -> Result<Vec<NodeId>> {
        self.watch(spot.parent);
        let nodes = self.document.insert_xml(spot.point(self.tree()), xml)?;
        nodes.iter().for_each(|&node| self.watch_new(node));
        Ok(nodes)
    }

    /// Inserts an element among text.
    pub fn insert_inline(&mut self, spot: Spot, markup: Markup) -> Result<NodeId> {
        let xml = self.xml_at(spot, &[Part::Element(markup)], None);
        first(self.insert_xml(spot, &xml)?)
    }

    /// Inserts an element on a line of its own, if its neighbours have theirs.
    pub fn insert_block(&mut self, spot: Spot, markup: Markup) -> Result<NodeId> {
        first(self.insert_line(spot, Part::Element(markup))?)
    }

    /// [`Editor::insert_block`] for any part but text. An include may give several nodes.
    pub fn insert_line(&mut self, spot: Spot, part: Part) -> Result<Vec<NodeId>> {
        let (spot, indent) = self.open_line(spot)?;
        let xml = self.xml_at(spot, &[part], indent.as_deref());
        let nodes = self.insert_xml(spot, &xml)?;
        if nodes.is_empty() { Err(nothing_to_insert()) } else { Ok(nodes) }
    }

    pub fn remove(&mut self, node: NodeId) -> Result<()> {
        self.erase(self.inclusions().covering_node(node))
    }

    pub fn move_node(&mut self, node: NodeId, to: Spot) -> Result<()> {
        self.watch(self.shape().parent(node));
        self.watch(to.parent);
        self.document.move_node(node, to.point(self.tree()))
    }

    /// Moves a span of siblings.
    pub fn move_span(&mut self, span: Span, to: Spot) -> Result<()> {
        if !span.start.precedes(self.tree(), span.end) {
            return Ok(());
        }
        self.watch(span.start.parent);
        self.watch(to.parent);
        let tree = self.tree();
        self.document.move_range(span.start.point(tree), span.end.point(tree), to.point(tree))
    }

    /// Puts a span of siblings in a new element.
    pub fn wrap(&mut self, span: Span, markup: Markup) -> Result<NodeId> {
        self.watch(span.start.parent);
        let inclusions = self.inclusions();
        if inclusions.around(span) != inclusions.beside(span.start, Forward) {
            // The span starts with a reference, which is to be wrapped in place of its content.
            let wrapper = self.insert_inline(span.end, markup)?;
            self.move_span(span, Spot::end(self.tree(), wrapper))?;
            return Ok(wrapper);
        }
        let xml = self.xml_at(span.start, &[Part::Element(markup)], None);
        let tree = self.tree();
        let wrapper = self.document.wrap(span.start.point(tree), span.end.point(tree), &xml)?;
        self.watched.insert(wrapper, 0);
        Ok(wrapper)
    }

    pub fn unwrap(&mut self, element: NodeId) -> Result<()> {
        self.watch(self.shape().parent(element));
        self.document.unwrap(element)
    }

    pub fn rename(&mut self, element: NodeId, name: &str) -> Result<()> {
        if self.shape().name(element) == name {
            return Ok(());
        }
        self.watch(self.shape().parent(element));
        self.watch(element);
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
        self.watch(element);
        self.document.set_attribute(element, name, value)
    }

    /// The bytes of a text node that come from the same entity reference as the one at `offset`.
    pub fn reference_at(&self, text: NodeId, offset: usize) -> Option<Range<usize>> {
        self.document.reference_at(text, offset).map(|reference| reference.range)
    }

    /// Holds an element that was added in another way to the same standard.
    pub fn watch_new(&mut self, node: NodeId) {
        let tree = self.document.tree();
        let elements = tree.descendants_or_self(node).filter(|&inner| tree.is_element(inner));
        self.watched.extend(elements.map(|element| (element, 0)));
    }

    /// Call this before an element's attributes or children change.
    pub fn watch(&mut self, element: NodeId) {
        self.changed = true;
        let tree = self.document.tree();
        for affected in self.context.schema.affected_by(tree, element) {
            self.watched
                .entry(affected)
                .or_insert_with(|| self.context.schema.fault_count(tree, affected));
        }
    }

    /// The watched elements that have more faults than they had, in document order.
    fn worsened(&self) -> Vec<NodeId> {
        let tree = self.tree();
        let is_worse = |&(&element, &before): &(&NodeId, &usize)| {
            tree.contains(element) && self.context.schema.fault_count(tree, element) > before
        };
        let mut elements: Vec<NodeId> =
            self.watched.iter().filter(is_worse).map(|(&e, _)| e).collect();
        elements.sort_by_key(|&element| tree.order(element));
        elements
    }

    /// `old_faults` is how many the watched elements had when the command began.
    fn require_no_new_faults(&self, old_faults: usize) -> Result<()> {
        let tree = self.tree();
        let worsened = self.worsened();
        let Some(problem) =
            worsened.first().and_then(|&e| self.context.schema.check(tree, e).pop())
        else {
            return Ok(());
        };
        // A fault that only moved with its content is not a new one.
        let present = self.watched.keys().filter(|&&element| tree.contains(element));
        let now: usize =
            present.map(|&element| self.context.schema.fault_count(tree, element)).sum();
        if now <= old_faults {
            Ok(())
        } else {
            Err(Error::new(ErrorKind::Validity, problem.message))
        }
    }
}

fn first(nodes: Vec<NodeId>) -> Result<NodeId> {
    nodes.first().copied().ok_or_else(nothing_to_insert)
}

fn nothing_to_insert() -> Error {
    refusal("there is nothing to insert")
}
