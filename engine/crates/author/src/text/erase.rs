//! Backspace, Delete, and deleting a selection.

use std::ops::Range;

use recto_tree::{ErrorKind, NodeId, Result};
use unicode_segmentation::UnicodeSegmentation;

use crate::editor::{Editor, refusal};
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{LIST, SECTION};
use crate::model::{Direction, StablePoint, StableSpan, Structure, leading_space, trailing_space};

/// How much one key press removes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Granularity {
    Grapheme,
    Word,
}

impl Editor<'_> {
    /// Backspace or Delete.
    pub fn erase_key(
        &mut self,
        span: StableSpan,
        direction: Direction,
        unit: Granularity,
    ) -> Result<StablePoint> {
        if !span.is_empty() {
            return self.delete_selection(span);
        }
        let structure = self.structure();
        let tree = self.tree();
        let mut point = span.start;
        let block = structure.text_block(point.parent);
        if let Some(block) = block.filter(|&block| structure.is_at_edge(point, block, direction)) {
            let joined = self.attempt(|editor| match direction {
                Backward => editor.erase_start(point, block),
                Forward => editor.erase_end(point, block),
            });
            // Where the schema keeps two things apart, the key does nothing.
            return joined.or_else(|error| {
                if error.kind() == ErrorKind::Validity { Ok(point) } else { Err(error) }
            });
        } else if block.is_none() && point.toward(tree, direction).0.trim_ascii().is_empty() {
            return Ok(structure.nearest_text(point, direction));
        }
        // Step over tags and invisible nodes to the first thing that the author can see.
        loop {
            let (text, neighbour) = point.toward(tree, direction);
            if !text.is_empty()
                && (structure.holds_text(point.parent) || !text.trim_ascii().is_empty())
            {
                return self.erase_text(point, direction, unit);
            }
            let Some(node) = neighbour else {
                if !structure.is_inline(point.parent) {
                    return Ok(span.start);
                }
                point = StablePoint::beside(tree, point.parent, direction);
                continue;
            };
            let is_one_piece =
                !structure.holds_text(node) || self.document().reference_at(node, 0).is_some();
            point = if structure.is_invisible(node) {
                StablePoint::beside(tree, node, direction)
            } else if !structure.is_inline(node) {
                return Ok(structure
                    .first_block(node, direction)
                    .map_or(point, |b| structure.entry_point(b, direction)));
            } else if is_one_piece || tree.first_child(node).is_none() {
                let place = StablePoint::before(tree, node);
                self.remove(node)?;
                return self.remove_empty_inlines(place);
            } else if direction == Forward {
                StablePoint::start(node)
            } else {
                StablePoint::end(tree, node)
            };
        }
    }

    /// Deletes the selection, and gives the nearest place for the caret.
    pub fn delete_selection(&mut self, span: StableSpan) -> Result<StablePoint> {
        let point = self.delete_selection_in_place(span)?;
        Ok(self.structure().nearest_text(point, Forward))
    }

    /// Deletes the selection, and gives the place where it was.
    pub fn delete_selection_in_place(&mut self, span: StableSpan) -> Result<StablePoint> {
        let point = self.delete(span)?;
        if span.is_empty() { Ok(point) } else { self.remove_empty_inlines(point) }
    }

    /// Deletes the selection, but leaves the inlines at its start for text that replaces it.
    pub fn delete(&mut self, span: StableSpan) -> Result<StablePoint> {
        let span = self.structure().within_document(span)?;
        if span.is_empty() {
            return Ok(span.start);
        }
        let span = self.inclusions().covering(span);
        let span = self.unbreak_ends(span)?;
        let structure = self.structure();
        let tree = self.tree();
        let container = span.container(tree);
        let StableSpan { start, end } = span;
        let blocks = structure.text_block(start.parent).zip(structure.text_block(end.parent));
        let around_end = || tree.ancestors_or_self(end.parent).take_while(|&e| e != container);
        let titled: Vec<NodeId> = around_end().filter(|&e| structure.is(e, SECTION)).collect();
        let inlines: Vec<NodeId> = around_end().take_while(|&e| structure.is_inline(e)).collect();
        self.clear(span)?;
        for inline in inlines {
            if self.is_empty_inline(inline) {
                self.remove(inline)?;
            }
        }
        if let Some((left, right)) = blocks {
            self.join_remainders(left, right)?;
        }
        for section in titled {
            let structure = self.structure();
            // If its content fits nowhere else, the section stays and gets an empty title.
            if structure.tree.contains(section)
                && structure.title(section).is_none_or(|t| structure.is_blank(t))
                && !self.has_metadata(section)
            {
                self.attempt_in_one_file(|editor| editor.remove_heading(section)).ok();
            }
        }
        let structure = self.structure();
        let tree = self.tree();
        let is_hollow = !structure.holds_text(start.parent)
            && StableSpan::inside(tree, start.parent).nodes(tree).is_empty();
        let is_list =
            structure.is(start.parent, LIST) || structure.name(start.parent) == "variablelist";
        let start = if is_hollow && is_list {
            self.remove_with_empty_ancestors(start.parent)?
        } else {
            start
        };
        self.add_required_children()?;
        Ok(start)
    }

    /// Makes plain spaces of the line breaks beside a selection that runs from one block to another.
    /// Once it is deleted they would be next to a tag, and be taken for mere layout.
    fn unbreak_ends(&mut self, span: StableSpan) -> Result<StableSpan> {
        let structure = self.structure();
        let tree = self.tree();
        let line_break_beside = |mut point: StablePoint, side: Direction| {
            let block = structure.text_block(point.parent)?;
            while point.parent != block && point.toward(tree, side) == ("", None) {
                point = StablePoint::beside(tree, point.parent, side);
            }
            let (head, tail) = point.sides(tree);
            let start = head.len() - trailing_space(head).len();
            let range = match side {
                Backward => start..head.len(),
                Forward => head.len()..head.len() + leading_space(tail).len(),
            };
            let node = point.text_node(tree)?;
            let own = self.document().inclusion_of(point.parent);
            let is_own =
                self.document().inclusion_runs(node).into_iter().any(|(run, inclusion)| {
                    inclusion == own && run.start <= range.start && range.end <= run.end
                });
            let parts_words =
                !structure.is_at_edge(point, block, side) && !structure.is_verbatim(node);
            (is_own && parts_words && tree.text(node)[range.clone()].contains('\n'))
                .then_some((node, range))
        };
        if structure.text_block(span.start.parent) == structure.text_block(span.end.parent) {
            return Ok(span);
        }
        let before = line_break_beside(span.start, Backward);
        let after = line_break_beside(span.end, Forward);
        after.into_iter().try_for_each(|(node, range)| self.splice(node, range, " "))?;
        self.tracking(span, |editor| {
            before.into_iter().try_for_each(|(node, range)| editor.splice(node, range, " "))
        })
    }

    /// Removes the inlines around `point` that have nothing left in them.
    pub fn remove_empty_inlines(&mut self, mut point: StablePoint) -> Result<StablePoint> {
        while self.is_empty_inline(point.parent) {
            let inline = point.parent;
            point = StablePoint::before(self.tree(), inline);
            self.remove(inline)?;
        }
        Ok(point)
    }

    fn is_empty_inline(&self, element: NodeId) -> bool {
        let structure = self.structure();
        structure.tree.first_child(element).is_none()
            && structure.is_inline(element)
            && structure.holds_text(structure.parent(element))
            && structure.id_attribute(element).is_none()
    }

    fn erase_text(
        &mut self,
        point: StablePoint,
        direction: Direction,
        unit: Granularity,
    ) -> Result<StablePoint> {
        let tree = self.tree();
        let Some(node) = point.text_node(tree) else { return Ok(point) };
        let (head, tail) = point.sides(tree);
        let mut range = extent(head, tail, direction, unit);
        // A line break and its indentation show as one space, and go as one.
        let near = if direction == Forward { leading_space(tail) } else { trailing_space(head) };
        if near.contains('\n') && !self.structure().is_verbatim(node) {
            range.start = range.start.min(head.len() - trailing_space(head).len());
            range.end = range.end.max(head.len() + leading_space(tail).len());
        }
        // The line breaks that set a block's text apart from its tags stay.
        let content = self.structure().content(point.parent);
        if !self.structure().is_inline(point.parent) && !content.is_empty() {
            range.start =
                range.start.max(if point.after.is_none() { content.start.offset } else { 0 });
            range.end = range.end.min(if point.after == content.end.after {
                content.end.offset
            } else {
                usize::MAX
            });
        }
        if range.is_empty() {
            return Ok(point);
        }
        // An entity reference goes as one piece.
        let last = tree.text(node).floor_char_boundary(range.end - 1);
        let start = self.reference_at(node, range.start).map_or(range.start, |r| r.start);
        let end = self.reference_at(node, last).map_or(range.end, |r| r.end);
        self.erase(StableSpan::new(point.at(start), point.at(end)))?;
        self.remove_empty_inlines(point.at(start))
    }
}

impl Structure<'_> {
    /// The part of a span that is inside the document element.
    pub fn within_document(self, span: StableSpan) -> Result<StableSpan> {
        let top = self.tree.document_element().ok_or_else(|| refusal("the document is empty"))?;
        let inside = StableSpan::inside(self.tree, top);
        let clamp = |point: StablePoint| match point.parent {
            NodeId::ROOT if point.precedes(self.tree, inside.start) => inside.start,
            NodeId::ROOT => inside.end,
            _ => point,
        };
        Ok(StableSpan::new(clamp(span.start), clamp(span.end)))
    }
}

/// The bytes of `head` and `tail` together that one key press removes.
fn extent(head: &str, tail: &str, direction: Direction, unit: Granularity) -> Range<usize> {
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
        (Backward, Granularity::Grapheme) => {
            at - head.graphemes(true).next_back().map_or(0, str::len)..at
        }
        (Forward, Granularity::Grapheme) => {
            at..at + tail.graphemes(true).next().map_or(0, str::len)
        }
        (Backward, Granularity::Word) => at - word(head.split_word_bounds().rev())..at,
        (Forward, Granularity::Word) => at..at + word(tail.split_word_bounds()),
    }
}
