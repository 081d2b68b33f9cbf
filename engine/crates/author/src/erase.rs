//! Backspace, Delete, and deleting a selection.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::editor::{Editor, refusal};
use super::layout::{leading_space, trailing_space};
use super::shape::{BOX, CELL, ITEM, Kind, LIST, PARAGRAPH, SECTION, TITLE, is_info_name};
use super::spot::Direction::{Backward, Forward};
use super::spot::{Direction, Span, Spot};
use recto_tree::NodeId;
use recto_tree::{ErrorKind, Result};

/// How much one key press removes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Grapheme,
    Word,
}

/// Text is never joined across the edge of these.
const SEALED: Kind = Kind("entry entrytbl td th footnote");

impl Editor<'_> {
    /// Backspace or Delete.
    pub fn erase_key(&mut self, span: Span, direction: Direction, unit: Unit) -> Result<Spot> {
        if !span.is_empty() {
            return self.delete_selection(span);
        }
        let shape = self.shape();
        let tree = self.tree();
        let mut spot = span.start;
        let block = shape.text_block(spot.parent);
        if let Some(block) = block.filter(|&block| shape.is_at_edge(spot, block, direction)) {
            let joined = self.attempt(|editor| match direction {
                Backward => editor.erase_start(spot, block),
                Forward => editor.erase_end(spot, block),
            });
            // Where the schema keeps two things apart, the key does nothing.
            return joined.or_else(|error| {
                if error.kind() == ErrorKind::Validity { Ok(spot) } else { Err(error) }
            });
        } else if block.is_none() && spot.look(tree, direction).0.trim_ascii().is_empty() {
            return Ok(shape.nearest_text(spot, direction));
        }
        loop {
            let (text, neighbour) = spot.look(tree, direction);
            if !text.is_empty() && (shape.holds_text(spot.parent) || !text.trim_ascii().is_empty())
            {
                return self.erase_text(spot, direction, unit);
            }
            let Some(node) = neighbour else {
                if !shape.is_inline(spot.parent) {
                    return Ok(span.start);
                }
                spot = Spot::beside(tree, spot.parent, direction);
                continue;
            };
            let is_one_piece =
                !shape.holds_text(node) || self.document.reference_at(node, 0).is_some();
            spot = if shape.is_unseen(node) {
                Spot::beside(tree, node, direction)
            } else if !shape.is_inline(node) {
                return Ok(shape
                    .first_block(node, direction)
                    .map_or(spot, |b| shape.entry(b, direction)));
            } else if is_one_piece || tree.first_child(node).is_none() {
                let place = Spot::before(tree, node);
                self.remove(node)?;
                return self.shed(place);
            } else if direction == Forward {
                Spot::start(node)
            } else {
                Spot::end(tree, node)
            };
        }
    }

    /// Deletes the selection, and gives the nearest place for the caret.
    pub fn delete_selection(&mut self, span: Span) -> Result<Spot> {
        let spot = self.delete_selection_in_place(span)?;
        Ok(self.shape().nearest_text(spot, Forward))
    }

    /// Deletes the selection, and gives the place where it was.
    pub fn delete_selection_in_place(&mut self, span: Span) -> Result<Spot> {
        let spot = self.delete(span)?;
        if span.is_empty() { Ok(spot) } else { self.shed(spot) }
    }

    /// Deletes the selection, but leaves the inlines at its start for text that replaces it.
    pub fn delete(&mut self, span: Span) -> Result<Spot> {
        let span = self.shape().within_document(span)?;
        if span.is_empty() {
            return Ok(span.start);
        }
        let span = self.inclusions().covering(span);
        let shape = self.shape();
        let tree = self.tree();
        let container = span.container(tree);
        let Span { start, end } = span;
        let blocks = shape.text_block(start.parent).zip(shape.text_block(end.parent));
        let around_end = || tree.ancestors_or_self(end.parent).take_while(|&e| e != container);
        let titled: Vec<NodeId> = around_end().filter(|&e| shape.is(e, SECTION)).collect();
        let inlines: Vec<NodeId> = around_end().take_while(|&e| shape.is_inline(e)).collect();
        self.clear(span)?;
        for inline in inlines {
            if self.is_husk(inline) {
                self.remove(inline)?;
            }
        }
        if let Some((left, right)) = blocks {
            self.close_up(left, right)?;
        }
        for section in titled {
            let shape = self.shape();
            // If its content fits nowhere else, the section stays and gets an empty title.
            if shape.tree.contains(section)
                && shape.title(section).is_none_or(|t| shape.is_blank(t))
                && !self.has_metadata(section)
            {
                self.attempt_in_one_file(|editor| editor.dissolve(section)).ok();
            }
        }
        let shape = self.shape();
        let tree = self.tree();
        let is_hollow = !shape.holds_text(start.parent)
            && Span::inside(tree, start.parent).nodes(tree).is_empty();
        let is_list = shape.is(start.parent, LIST) || shape.name(start.parent) == "variablelist";
        let start = if is_hollow && is_list { self.prune(start.parent)? } else { start };
        self.mend()?;
        Ok(start)
    }

    /// Removes the inlines around `spot` that have nothing left in them.
    pub fn shed(&mut self, mut spot: Spot) -> Result<Spot> {
        while self.is_husk(spot.parent) {
            let inline = spot.parent;
            spot = Spot::before(self.tree(), inline);
            self.remove(inline)?;
        }
        Ok(spot)
    }

    fn is_husk(&self, element: NodeId) -> bool {
        let shape = self.shape();
        shape.tree.first_child(element).is_none()
            && shape.is_inline(element)
            && shape.holds_text(shape.parent(element))
            && shape.id_attribute(element).is_none()
    }

    /// Whether a section's `info` has more than titles, which would go with its heading.
    fn has_metadata(&self, section: NodeId) -> bool {
        let shape = self.shape();
        let tree = self.tree();
        let infos = tree.child_elements(section).filter(|&child| is_info_name(shape.name(child)));
        let mut inner = infos.flat_map(|info| Span::inside(tree, info).nodes(tree));
        inner.any(|node| !shape.is(node, TITLE))
    }

    /// Joins what a deletion has left of its first and last text blocks, where that makes sense.
    fn close_up(&mut self, left: NodeId, right: NodeId) -> Result<()> {
        let shape = self.shape();
        let tree = self.tree();
        let is_apart = !tree.is_within(left, right) && !tree.is_within(right, left);
        if !is_apart
            || shape.enclosing(left, SEALED) != shape.enclosing(right, SEALED)
            || shape.is(right, CELL)
        {
            return Ok(());
        }
        let are_paragraphs = shape.is(left, PARAGRAPH) && shape.is(right, PARAGRAPH);
        // The two stay apart if the first cannot hold what is in the second.
        if are_paragraphs || self.can_join(left, right) {
            self.attempt_in_one_file(|editor| editor.join_blocks(left, right)).ok();
        } else if shape.is_blank(right)
            && !shape.is_heading(right)
            && self.inclusions().contains(self.document.inclusion_of(right), self.context().home)
        {
            self.prune(right)?;
        }
        Ok(())
    }

    fn erase_text(&mut self, spot: Spot, direction: Direction, unit: Unit) -> Result<Spot> {
        let tree = self.tree();
        let Some(node) = spot.text_node(tree) else { return Ok(spot) };
        let (head, tail) = spot.sides(tree);
        let mut range = extent(head, tail, direction, unit);
        // A line break and its indentation show as one space, and go as one.
        let near = if direction == Forward { leading_space(tail) } else { trailing_space(head) };
        if near.contains('\n') && !self.shape().is_verbatim(node) {
            range.start = range.start.min(head.len() - trailing_space(head).len());
            range.end = range.end.max(head.len() + leading_space(tail).len());
        }
        let content = self.shape().content(spot.parent);
        if !self.shape().is_inline(spot.parent) && !content.is_empty() {
            range.start =
                range.start.max(if spot.after.is_none() { content.start.offset } else { 0 });
            range.end = range.end.min(if spot.after == content.end.after {
                content.end.offset
            } else {
                usize::MAX
            });
        }
        if range.is_empty() {
            return Ok(spot);
        }
        let last = tree.text(node).floor_char_boundary(range.end - 1);
        let start = self.reference_at(node, range.start).map_or(range.start, |r| r.start);
        let end = self.reference_at(node, last).map_or(range.end, |r| r.end);
        self.erase(Span::new(spot.at(start), spot.at(end)))?;
        self.shed(spot.at(start))
    }

    /// Backspace at the start of a text block.
    fn erase_start(&mut self, spot: Spot, block: NodeId) -> Result<Spot> {
        let shape = self.shape();
        let tree = self.tree();
        let container = shape.parent(block);
        let previous = shape.next_block(block, Backward);
        let is_first = shape.neighbour(block, Backward).is_none();
        let is_blank = shape.is_blank(block);
        let retreat = previous.map_or(spot, |previous| shape.content(previous).end);
        let owner = if shape.is_heading(container) { shape.parent(container) } else { container };
        if shape.is(block, CELL) {
            return Ok(spot);
        } else if shape.name(block) == "title" && is_blank && shape.is(owner, SECTION) {
            if !self.has_metadata(owner) {
                self.dissolve(owner)?;
            }
            return Ok(retreat);
        } else if shape.is(block, PARAGRAPH) && is_first {
            if shape.is_item(container) && shape.neighbour(container, Backward).is_none() {
                return self
                    .keeping(spot.into(), |editor| editor.outdent(container))
                    .map(|s| s.start);
            } else if shape.is(container, BOX) && shape.title(container).is_none() {
                return self
                    .keeping(spot.into(), |editor| editor.lift(block, &[block]))
                    .map(|s| s.start);
            }
        }
        let is_small =
            |&e: &NodeId| shape.is(e, Kind("footnote varlistentry")) && shape.is_blank(e);
        let empty = tree.ancestors(block).take(2).find(is_small);
        if let Some(empty) =
            empty.filter(|&e| shape.first_block(e, Forward).is_none_or(|b| b == block))
        {
            let place = self.prune(empty)?;
            return Ok(self.shape().nearest_text(place, Backward));
        }
        match previous {
            Some(previous)
                if self.can_join(previous, block) && shape.is_blank(previous) && !is_blank =>
            {
                self.prune(previous)?;
                Ok(spot)
            }
            Some(previous) if self.can_join(previous, block) => self.join_blocks(previous, block),
            _ if is_blank && self.is_removable(block) => {
                let place = self.prune(block)?;
                self.mend()?;
                Ok(self.shape().nearest_text(place, Backward))
            }
            _ if shape.enclosing(retreat.parent, SEALED) != shape.enclosing(block, SEALED)
                && is_first =>
            {
                Ok(spot)
            }
            _ => Ok(retreat),
        }
    }

    /// Delete at the end of a text block.
    fn erase_end(&mut self, spot: Spot, block: NodeId) -> Result<Spot> {
        let shape = self.shape();
        let Some(next) = shape.next_block(block, Forward) else { return Ok(spot) };
        if shape.is_blank(block) && self.is_removable(block) {
            let start = shape.content(next).start;
            self.prune(block)?;
            Ok(start)
        } else if self.can_join(block, next) {
            self.join_blocks(block, next)
        } else {
            Ok(spot)
        }
    }

    /// Whether an empty block can go without another having to take its place.
    fn is_removable(&self, block: NodeId) -> bool {
        let shape = self.shape();
        let tree = self.tree();
        let is_optional =
            shape.schema.fits(tree, recto_schema::Gap::replacing(tree, block, block), &[]);
        !shape.is(block, CELL)
            && (is_optional || shape.is_verbatim(block))
            && shape.parent(block) != NodeId::ROOT
    }

    /// Whether nothing but the edges of lists lies between two text blocks of one kind.
    fn can_join(&self, left: NodeId, right: NodeId) -> bool {
        let shape = self.shape();
        let tree = self.tree();
        let is_list_part = |e| shape.is(e, LIST) || shape.is(e, ITEM) && shape.is_item(e);
        let enclosure = |block| tree.ancestors(block).find(|&outer| !is_list_part(outer));
        let are_paragraphs = shape.is(left, PARAGRAPH) && shape.is(right, PARAGRAPH);
        let are_alike = tree.name(left) == tree.name(right)
            && !shape.is(left, CELL)
            && shape.parent(left) == shape.parent(right);
        let ends = |block: NodeId, side| {
            let mut inner = tree.ancestors_or_self(block).take_while(|&e| {
                !tree.is_within(if block == left { right } else { left }, shape.parent(e))
            });
            inner.all(|e| shape.neighbour(e, side).is_none())
        };
        let top = tree.ancestors_or_self(left).find(|&e| tree.is_within(right, shape.parent(e)));
        let touches = top
            .and_then(|top| shape.neighbour(top, Forward))
            .is_some_and(|next| tree.is_within(right, next));
        (are_paragraphs || are_alike)
            && enclosure(left) == enclosure(right)
            && touches
            && ends(left, Forward)
            && ends(right, Backward)
    }

    /// Joins two blocks. The rest of the second one's list item follows it.
    fn join_blocks(&mut self, left: NodeId, right: NodeId) -> Result<Spot> {
        let shape = self.shape();
        let tree = self.tree();
        let item = shape.parent(right);
        let home = shape.parent(left);
        if shape.is_item(item) && item != home && shape.is_item(home) {
            let rest = Span::new(Spot::after(tree, right), Spot::end(tree, item)).nodes(tree);
            let previous_item = shape.neighbour(item, Backward);
            let home = previous_item.unwrap_or(home);
            self.move_blocks(&rest, Spot::end(tree, home))?;
        }
        // A simpara cannot hold blocks.
        if self.shape().name(left) == "simpara" && self.shape().name(right) == "para" {
            self.rename(left, "para")?;
        }
        self.join(left, right)
    }
}

impl super::shape::Shape<'_> {
    /// The part of a span that is inside the document element.
    pub fn within_document(self, span: Span) -> Result<Span> {
        let top = self.tree.document_element().ok_or_else(|| refusal("the document is empty"))?;
        let inside = Span::inside(self.tree, top);
        let clamp = |spot: Spot| match spot.parent {
            NodeId::ROOT if spot.precedes(self.tree, inside.start) => inside.start,
            NodeId::ROOT => inside.end,
            _ => spot,
        };
        Ok(Span::new(clamp(span.start), clamp(span.end)))
    }
}

/// The bytes of `head` and `tail` together that one key press removes.
fn extent(head: &str, tail: &str, direction: Direction, unit: Unit) -> Range<usize> {
    fn word<'a>(pieces: impl Iterator<Item = &'a str>) -> usize {
        let mut length = 0;
        for piece in pieces {
            length += piece.len();
            if !piece.trim().is_empty() {
                break;
            }
        }
        length
    }
    let at = head.len();
    match (direction, unit) {
        (Backward, Unit::Grapheme) => at - head.graphemes(true).next_back().map_or(0, str::len)..at,
        (Forward, Unit::Grapheme) => at..at + tail.graphemes(true).next().map_or(0, str::len),
        (Backward, Unit::Word) => at - word(head.split_word_bounds().rev())..at,
        (Forward, Unit::Word) => at..at + word(tail.split_word_bounds()),
    }
}
