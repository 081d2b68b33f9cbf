//! Typing, Enter and Tab.

use super::editor::{Editor, refusal};
use super::markup::{Markup, clean};
use super::shape::{BOX, CELL, FOOTNOTE, Kind, PARAGRAPH, TABLE, VERBATIM};
use super::spot::Direction::{Backward, Forward};
use super::spot::{Direction, Span, Spot};
use recto_tree::NodeId;
use recto_tree::Result;

/// Entries with a heading and a body, where Enter at the end starts the next one.
const ENTRY: Kind = Kind("varlistentry glossentry");

/// What has a title, but is no place for the text that follows it.
const EXHIBIT: Kind = Kind("figure table equation");

impl Editor<'_> {
    pub fn type_text(&mut self, span: Span, text: &str) -> Result<Spot> {
        let tree = self.tree();
        let text = clean(text);
        if text.is_empty() {
            return self.delete_selection(span);
        }
        let inclusions = self.inclusions();
        // Typing over all that a reference shows replaces the reference, which a splice would not.
        let in_one_text = span.start == span.end.at(span.start.offset)
            && !span.is_empty()
            && inclusions.around(span) == inclusions.beside(span.start, Forward)
            && inclusions.covering(span) == span;
        if let Some(node) =
            span.start.text_node(tree).filter(|_| in_one_text && self.is_typable(span.start))
        {
            self.splice(node, span.start.offset..span.end.offset, &text)?;
            return Ok(span.start.at(span.start.offset + text.len()));
        }
        let spot = self.make_room(span)?;
        self.write(spot, &text)
    }

    /// Deletes the selection, and gives a place there that takes text.
    pub fn make_room(&mut self, span: Span) -> Result<Spot> {
        let spot = self.delete(span)?;
        let shape = self.shape();
        let tree = self.tree();
        if self.is_typable(spot) {
            let content = shape.content(spot.parent);
            let in_padding = content.is_empty() && !shape.padding(spot.parent).1.is_empty();
            return Ok(if in_padding { content.start } else { self.outside_reference(spot) });
        }
        let takes_paragraph =
            shape.schema.fits(tree, spot.gap(tree), &[shape.name_in(spot.parent, "para")]);
        let nearest = shape.nearest_text(spot, Forward);
        if takes_paragraph
            && !(shape.parent(nearest.parent) == spot.parent && shape.is_blank(nearest.parent))
        {
            let paragraph = self.insert_block(spot, Markup::new("para"))?;
            return Ok(self.shape().writing_place(paragraph));
        }
        if shape.flows(nearest.parent) {
            return Ok(nearest);
        }
        // The document has no text at all.
        let place = shape.place_for(spot, "title").ok_or_else(|| refusal("text cannot go here"))?;
        self.insert_block(place, Markup::new("title")).map(Spot::start)
    }

    /// With `soft`, stays in the list item, but leaves a listing, a table or a footnote.
    pub fn enter(&mut self, span: Span, soft: bool) -> Result<Spot> {
        let spot = self.delete_selection_in_place(span)?;
        let shape = self.shape();
        let tree = self.tree();
        let Some(block) = shape.text_block(spot.parent) else {
            return self.paragraph_after(spot);
        };
        let spot = self.outside_reference(spot);
        let is_left =
            |&e: &NodeId| [VERBATIM, TABLE, FOOTNOTE].iter().any(|&kind| shape.is(e, kind));
        let left = tree.ancestors_or_self(block).find(is_left);
        if let Some(left) = left.filter(|_| soft) {
            let after = Spot::after(tree, left);
            return if shape.is(left, FOOTNOTE) { Ok(after) } else { self.paragraph_after(after) };
        } else if shape.is_verbatim(block) {
            return self.enter_listing(spot, block);
        } else if shape.is(block, CELL) {
            let (spot, paragraph) = self.paragraph_at(spot)?;
            return self.split_paragraph(spot, paragraph);
        } else if !shape.is(block, PARAGRAPH) {
            return self.enter_heading(spot, block);
        }
        let container = shape.parent(block);
        let [is_first, is_last] =
            [Backward, Forward].map(|side| shape.neighbour(block, side).is_none());
        let is_blank = shape.is_blank(block);
        if !soft && shape.is_item(container) {
            self.enter_item(spot, block, is_blank && is_first && is_last)
        } else if !soft && is_blank && is_last && !is_first && shape.is(container, BOX) {
            self.lift(block, &[block])?;
            Ok(self.shape().writing_place(block))
        } else if !soft
            && is_last
            && shape.is(shape.parent(container), ENTRY)
            && shape.is_at_edge(spot, block, Forward)
        {
            let entry = shape.parent(container);
            if shape.is_blank(entry) {
                return self.leave_entries(entry);
            }
            let next = self.create(Spot::after(tree, entry), shape.name(entry))?;
            Ok(self.shape().writing_place(next))
        } else {
            self.split_paragraph(spot, block)
        }
    }

    pub fn tab(&mut self, span: Span, direction: Direction) -> Result<Span> {
        let shape = self.shape();
        let tree = self.tree();
        let is_target =
            |&e: &NodeId| shape.is(e, VERBATIM) || shape.is(e, CELL) || shape.is_item(e);
        let target = tree.ancestors_or_self(span.start.parent).find(is_target);
        match target {
            Some(cell) if shape.is(cell, CELL) => Ok(self.next_cell(cell, direction)?.into()),
            Some(item) if shape.is_item(item) => self.shift_items(span, item, direction),
            Some(_) if direction == Forward => Ok(self.type_text(span, "\t")?.into()),
            Some(_) => Ok(span),
            None => {
                let block = shape.text_block(span.start.parent).unwrap_or(span.start.parent);
                let next = shape.next_block(block, direction);
                Ok(next.map_or(span, |next| shape.content(next).end.into()))
            }
        }
    }

    /// Puts the text of a cell in a paragraph, so that blocks can join it. Gives the caret's new
    /// place and its text block.
    pub fn paragraph_at(&mut self, spot: Spot) -> Result<(Spot, NodeId)> {
        let shape = self.shape();
        let block = shape.text_block(spot.parent).unwrap_or(spot.parent);
        if !shape.is(block, CELL)
            || !shape.flows(block)
            || !shape.may_contain(block, "para")
            || shape.child(block, PARAGRAPH).is_some()
        {
            return Ok((spot, block));
        }
        let content = shape.content(block);
        let paragraph = match content.is_empty() {
            true => self.insert_inline(content.start, Markup::new("para"))?,
            false => self.wrap(content, Markup::new("para"))?,
        };
        let moved = match spot {
            Spot { parent, .. } if parent != block => spot,
            Spot { after: None, offset, .. } => {
                Spot::start(paragraph).at(offset.saturating_sub(content.start.offset))
            }
            _ => Spot { parent: paragraph, ..spot },
        };
        Ok((moved, paragraph))
    }

    /// Starts a paragraph at the first place from `spot` on that takes one. Where none does, as
    /// in a book before its chapters, goes on to the next text.
    pub fn paragraph_after(&mut self, spot: Spot) -> Result<Spot> {
        let Some(place) = self.shape().place_for(spot, "para") else {
            return Ok(self.shape().nearest_text(spot, Forward));
        };
        let paragraph = self.insert_block(place, Markup::new("para"))?;
        Ok(self.shape().writing_place(paragraph))
    }

    /// Text that is already there can be changed, whatever the schema says.
    fn is_typable(&self, spot: Spot) -> bool {
        let (head, tail) = spot.sides(self.tree());
        !head.trim_ascii().is_empty()
            || !tail.trim_ascii().is_empty()
            || self.shape().flows(spot.parent)
    }

    /// An entity reference is one piece: a place inside it stands for its end.
    fn outside_reference(&self, spot: Spot) -> Spot {
        let reference =
            spot.text_node(self.tree()).and_then(|text| self.reference_at(text, spot.offset));
        reference.filter(|range| range.start < spot.offset).map_or(spot, |range| spot.at(range.end))
    }

    fn split_paragraph(&mut self, spot: Spot, paragraph: NodeId) -> Result<Spot> {
        let shape = self.shape();
        let name = shape.tree.name(paragraph);
        if !shape.schema.fits(
            shape.tree,
            Spot::after(shape.tree, paragraph).gap(shape.tree),
            &[name],
        ) {
            return self.paragraph_after(Spot::after(shape.tree, paragraph));
        }
        // The ID stays with the text.
        if shape.is_at_edge(spot, paragraph, Backward) && !shape.is_blank(paragraph) {
            self.insert_twin(paragraph, Spot::before(shape.tree, paragraph))?;
            return Ok(spot);
        }
        let half = self.split_text_block(spot, paragraph)?;
        Ok(self.shape().content(half).start)
    }

    /// A third Enter at the end leaves the listing.
    fn enter_listing(&mut self, spot: Spot, listing: NodeId) -> Result<Spot> {
        let tree = self.tree();
        if spot == Spot::end(tree, listing) && spot.sides(tree).0.ends_with("\n\n") {
            self.erase(Span::new(spot.at(spot.offset - 2), spot))?;
            return self.paragraph_after(Spot::after(self.tree(), listing));
        }
        self.write(spot, "\n")
    }

    /// Enter in a title, a term or any other text that is not a paragraph.
    fn enter_heading(&mut self, spot: Spot, block: NodeId) -> Result<Spot> {
        let shape = self.shape();
        let tree = self.tree();
        let container = shape.parent(block);
        let after = Spot::after(tree, block);
        if shape.is(container, ENTRY) && shape.is_blank(container) {
            return self.leave_entries(container);
        }
        let owner = if shape.is_heading(container) { shape.parent(container) } else { container };
        let next = shape.next_block(block, Forward).filter(|&next| tree.is_within(next, owner));
        if let Some(next) = next.filter(|&next| shape.is_blank(next) || shape.is(container, ENTRY))
        {
            return Ok(shape.content(next).start);
        }
        let repeats = shape.schema.fits(tree, after.gap(tree), &[tree.name(block)]);
        if repeats && !shape.is_heading(block) && shape.name(block) != "bridgehead" {
            return self.split_paragraph(spot, block);
        }
        self.paragraph_after(if shape.is(owner, EXHIBIT) {
            Spot::after(tree, owner)
        } else {
            after
        })
    }

    fn enter_item(&mut self, spot: Spot, paragraph: NodeId, is_empty_item: bool) -> Result<Spot> {
        let shape = self.shape();
        let tree = self.tree();
        let item = shape.parent(paragraph);
        let is_first = shape.neighbour(paragraph, Backward).is_none();
        if is_empty_item {
            self.outdent(item)?;
            return Ok(self.shape().writing_place(paragraph));
        }
        let starts_item = shape.is_at_edge(spot, paragraph, Backward);
        if starts_item && is_first && !shape.is_blank(paragraph) {
            let earlier = self.insert_twin(item, Spot::before(tree, item))?;
            let inside = self.shape().content(earlier).start;
            let twin = self.twin(paragraph);
            match self.shape().indent(paragraph) {
                Some(_) => self.insert_block(inside, twin)?,
                None => self.insert_inline(inside, twin)?,
            };
            return Ok(spot);
        }
        let head = if starts_item && !is_first {
            paragraph
        } else {
            self.split_text_block(spot, paragraph)?
        };
        self.split(Spot::before(self.tree(), head), item)?;
        Ok(self.shape().content(head).start)
    }

    /// Replaces an empty entry by a paragraph outside its list.
    fn leave_entries(&mut self, entry: NodeId) -> Result<Spot> {
        let list = self.shape().parent(entry);
        let spot = self.paragraph_after(Spot::after(self.tree(), list))?;
        self.prune(entry)?;
        Ok(spot)
    }
}
