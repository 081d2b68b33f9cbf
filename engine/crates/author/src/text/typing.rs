//! Typing, Enter and Tab.

use recto_tree::{NodeId, Result};

use crate::command::{Command, Inline};
use crate::editor::{Editor, refusal};
use crate::markup::{Markup, clean};
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{
    BLOCK_CONTAINER, CELL, FOOTNOTE, NameSet, PARAGRAPH, TABLE, VERBATIM,
};
use crate::model::{Direction, StablePoint, StableSpan};

/// Entries with a heading and a body, where Enter at the end starts the next one.
const ENTRY: NameSet = NameSet("varlistentry glossentry");

/// Formal objects: Enter in their title starts a paragraph after them, not inside.
const FORMAL_OBJECT: NameSet = NameSet("figure table equation");

impl Editor<'_> {
    pub fn type_text(&mut self, span: StableSpan, text: &str) -> Result<StablePoint> {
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
        let point = self.prepare_for_text(span)?;
        self.write(point, &text)
    }

    /// Types text, and toggles styles on it.
    pub fn type_styled(
        &mut self,
        span: StableSpan,
        text: &str,
        styles: &[Inline],
    ) -> Result<StableSpan> {
        // Styling leaves out the spaces at the ends, but typing is to go on in the style.
        let (text, spaces) =
            text.split_at(if styles.is_empty() { text.len() } else { text.trim_end().len() });
        let end = self.run(span, &Command::Type(text.to_owned()))?.end;
        let mut typed = StableSpan::new(end.at(end.offset.saturating_sub(text.len())), end);
        for &style in styles {
            // A style that does not fit here must not stop the typing.
            typed = self.attempt(|editor| editor.toggle(typed, style)).unwrap_or(typed);
        }
        Ok(self.write(typed.end, spaces)?.into())
    }

    /// Deletes the selection, and gives a place there that takes text.
    pub fn prepare_for_text(&mut self, span: StableSpan) -> Result<StablePoint> {
        let point = self.delete(span)?;
        let structure = self.structure();
        let tree = self.tree();
        if self.is_typable(point) {
            let content = structure.content(point.parent);
            let in_padding = content.is_empty() && !structure.padding(point.parent).1.is_empty();
            return Ok(if in_padding { content.start } else { self.outside_reference(point) });
        }
        let takes_paragraph = structure.schema.fits(
            tree,
            point.gap(tree),
            &[structure.name_in(point.parent, "para")],
        );
        let nearest = structure.nearest_text(point, Forward);
        if takes_paragraph
            && !(structure.parent(nearest.parent) == point.parent
                && structure.is_blank(nearest.parent))
        {
            let paragraph = self.insert_block(point, Markup::new("para"))?;
            return Ok(self.structure().caret_in(paragraph));
        }
        if structure.has_running_text(nearest.parent) {
            return Ok(nearest);
        }
        // The document has no text at all.
        let place =
            structure.place_for(point, "title").ok_or_else(|| refusal("text cannot go here"))?;
        self.insert_block(place, Markup::new("title")).map(StablePoint::start)
    }

    /// With `soft`, stays in the list item, but leaves a listing, a table or a footnote.
    pub fn enter(&mut self, span: StableSpan, soft: bool) -> Result<StablePoint> {
        let point = self.delete_selection_in_place(span)?;
        let structure = self.structure();
        let tree = self.tree();
        let Some(block) = structure.text_block(point.parent) else {
            return self.paragraph_after(point);
        };
        let point = self.outside_reference(point);
        let is_exited =
            |&e: &NodeId| [VERBATIM, TABLE, FOOTNOTE].iter().any(|&kind| structure.is(e, kind));
        let left = tree.ancestors_or_self(block).find(is_exited);
        if let Some(left) = left.filter(|_| soft) {
            let after = StablePoint::after(tree, left);
            return if structure.is(left, FOOTNOTE) {
                Ok(after)
            } else {
                self.paragraph_after(after)
            };
        } else if structure.is_verbatim(block) {
            return self.enter_listing(point, block);
        } else if structure.is(block, CELL) {
            let (point, paragraph) = self.paragraph_at(point)?;
            return self.split_paragraph(point, paragraph);
        } else if !structure.is(block, PARAGRAPH) {
            return self.enter_heading(point, block);
        }
        let container = structure.parent(block);
        let [is_first, is_last] =
            [Backward, Forward].map(|side| structure.neighbour(block, side).is_none());
        let is_blank = structure.is_blank(block);
        if !soft && structure.is_item(container) {
            self.enter_item(point, block, is_blank && is_first && is_last)
        } else if !soft
            && is_blank
            && is_last
            && !is_first
            && structure.is(container, BLOCK_CONTAINER)
        {
            self.lift(block, &[block])?;
            Ok(self.structure().caret_in(block))
        } else if !soft
            && is_last
            && structure.is(structure.parent(container), ENTRY)
            && structure.is_at_edge(point, block, Forward)
        {
            let entry = structure.parent(container);
            if structure.is_blank(entry) {
                return self.leave_entries(entry);
            }
            let next = self.create(StablePoint::after(tree, entry), structure.name(entry))?;
            Ok(self.structure().caret_in(next))
        } else {
            self.split_paragraph(point, block)
        }
    }

    pub fn tab(&mut self, span: StableSpan, direction: Direction) -> Result<StableSpan> {
        let structure = self.structure();
        let tree = self.tree();
        let is_target = |&e: &NodeId| {
            structure.is(e, VERBATIM) || structure.is(e, CELL) || structure.is_item(e)
        };
        if let Some(field) = structure.next_field(span.start.parent, direction) {
            return Ok(structure.content(field).end.into());
        }
        let target = tree.ancestors_or_self(span.start.parent).find(is_target);
        match target {
            Some(cell) if structure.is(cell, CELL) => Ok(self.next_cell(cell, direction)?.into()),
            Some(item) if structure.is_item(item) => self.shift_items(span, item, direction),
            Some(_) if direction == Forward => Ok(self.type_text(span, "\t")?.into()),
            Some(_) => Ok(span),
            None => {
                let block = structure.text_block(span.start.parent).unwrap_or(span.start.parent);
                let next = structure.next_block(block, direction);
                Ok(next.map_or(span, |next| structure.content(next).end.into()))
            }
        }
    }

    /// Puts the text of a cell in a paragraph, so that blocks can join it. Gives the caret's new
    /// place and its text block.
    pub fn paragraph_at(&mut self, point: StablePoint) -> Result<(StablePoint, NodeId)> {
        let structure = self.structure();
        let block = structure.text_block(point.parent).unwrap_or(point.parent);
        if !structure.is(block, CELL)
            || !structure.has_running_text(block)
            || !structure.may_contain(block, "para")
            || structure.child(block, PARAGRAPH).is_some()
        {
            return Ok((point, block));
        }
        let content = structure.content(block);
        let paragraph = match content.is_empty() {
            true => self.insert_inline(content.start, Markup::new("para"))?,
            false => self.wrap(content, Markup::new("para"))?,
        };
        let moved = match point {
            StablePoint { parent, .. } if parent != block => point,
            StablePoint { after: None, offset, .. } => {
                StablePoint::start(paragraph).at(offset.saturating_sub(content.start.offset))
            }
            _ => StablePoint { parent: paragraph, ..point },
        };
        Ok((moved, paragraph))
    }

    /// Starts a paragraph at the first place from `point` on that takes one. Where none does, as
    /// in a book before its chapters, goes on to the next text.
    pub fn paragraph_after(&mut self, point: StablePoint) -> Result<StablePoint> {
        let Some(place) = self.structure().place_for(point, "para") else {
            return Ok(self.structure().nearest_text(point, Forward));
        };
        let paragraph = self.insert_block(place, Markup::new("para"))?;
        Ok(self.structure().caret_in(paragraph))
    }

    /// Text that is already there can be changed, whatever the schema says.
    fn is_typable(&self, point: StablePoint) -> bool {
        let (head, tail) = point.sides(self.tree());
        !head.trim_ascii().is_empty()
            || !tail.trim_ascii().is_empty()
            || self.structure().has_running_text(point.parent)
    }

    /// An entity reference is one piece: a place inside it stands for its end.
    fn outside_reference(&self, point: StablePoint) -> StablePoint {
        let reference =
            point.text_node(self.tree()).and_then(|text| self.reference_at(text, point.offset));
        reference
            .filter(|range| range.start < point.offset)
            .map_or(point, |range| point.at(range.end))
    }

    fn split_paragraph(&mut self, point: StablePoint, paragraph: NodeId) -> Result<StablePoint> {
        let structure = self.structure();
        let name = structure.tree.name(paragraph);
        if !structure.schema.fits(
            structure.tree,
            StablePoint::after(structure.tree, paragraph).gap(structure.tree),
            &[name],
        ) {
            return self.paragraph_after(StablePoint::after(structure.tree, paragraph));
        }
        // The ID stays with the text.
        if structure.is_at_edge(point, paragraph, Backward) && !structure.is_blank(paragraph) {
            self.insert_empty_copy(paragraph, StablePoint::before(structure.tree, paragraph))?;
            return Ok(point);
        }
        let half = self.split_text_block(point, paragraph)?;
        Ok(self.structure().content(half).start)
    }

    /// A third Enter at the end leaves the listing.
    fn enter_listing(&mut self, point: StablePoint, listing: NodeId) -> Result<StablePoint> {
        let tree = self.tree();
        if point == StablePoint::end(tree, listing) && point.sides(tree).0.ends_with("\n\n") {
            self.erase(StableSpan::new(point.at(point.offset - 2), point))?;
            return self.paragraph_after(StablePoint::after(self.tree(), listing));
        }
        self.write(point, "\n")
    }

    /// Enter in a title, a term or any other text that is not a paragraph.
    fn enter_heading(&mut self, point: StablePoint, block: NodeId) -> Result<StablePoint> {
        let structure = self.structure();
        let tree = self.tree();
        let container = structure.parent(block);
        let after = StablePoint::after(tree, block);
        if structure.is(container, ENTRY) && structure.is_blank(container) {
            return self.leave_entries(container);
        }
        let owner =
            if structure.is_heading(container) { structure.parent(container) } else { container };
        let next = structure.next_block(block, Forward).filter(|&next| tree.is_within(next, owner));
        if let Some(next) =
            next.filter(|&next| structure.is_blank(next) || structure.is(container, ENTRY))
        {
            return Ok(structure.content(next).start);
        }
        let repeats = structure.schema.fits(tree, after.gap(tree), &[tree.name(block)]);
        if repeats && !structure.is_heading(block) && structure.name(block) != "bridgehead" {
            return self.split_paragraph(point, block);
        }
        self.paragraph_after(if structure.is(owner, FORMAL_OBJECT) {
            StablePoint::after(tree, owner)
        } else {
            after
        })
    }

    fn enter_item(
        &mut self,
        point: StablePoint,
        paragraph: NodeId,
        is_empty_item: bool,
    ) -> Result<StablePoint> {
        let structure = self.structure();
        let tree = self.tree();
        let item = structure.parent(paragraph);
        let is_first = structure.neighbour(paragraph, Backward).is_none();
        if is_empty_item {
            self.outdent(item)?;
            return Ok(self.structure().caret_in(paragraph));
        }
        let starts_item = structure.is_at_edge(point, paragraph, Backward);
        if starts_item && is_first && !structure.is_blank(paragraph) {
            let earlier = self.insert_empty_copy(item, StablePoint::before(tree, item))?;
            let inside = self.structure().content(earlier).start;
            let copy = self.empty_copy(paragraph);
            match self.structure().indent(paragraph) {
                Some(_) => self.insert_block(inside, copy)?,
                None => self.insert_inline(inside, copy)?,
            };
            return Ok(point);
        }
        let head = if starts_item && !is_first {
            paragraph
        } else {
            self.split_text_block(point, paragraph)?
        };
        self.split(StablePoint::before(self.tree(), head), item)?;
        Ok(self.structure().content(head).start)
    }

    /// Replaces an empty entry by a paragraph outside its list.
    fn leave_entries(&mut self, entry: NodeId) -> Result<StablePoint> {
        let list = self.structure().parent(entry);
        let point = self.paragraph_after(StablePoint::after(self.tree(), list))?;
        self.remove_with_empty_ancestors(entry)?;
        Ok(point)
    }
}
