//! Backspace and Delete at the edge of a block, where they join it to its neighbour or undo its
//! structure.

use recto_tree::{NodeId, Result};

use crate::editor::Editor;
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{
    BLOCK_CONTAINER, CELL, ITEM, LIST, NameSet, PARAGRAPH, SECTION, TITLE, is_info_name,
};
use crate::model::{StablePoint, StableSpan};

/// Text is never joined across the edge of these.
const ISOLATING: NameSet = NameSet("entry entrytbl td th footnote");

impl Editor<'_> {
    /// Backspace at the start of a text block.
    pub(super) fn erase_start(&mut self, point: StablePoint, block: NodeId) -> Result<StablePoint> {
        let structure = self.structure();
        let tree = self.tree();
        let container = structure.parent(block);
        let previous = structure.next_block(block, Backward);
        let is_first = structure.neighbour(block, Backward).is_none();
        let is_blank = structure.is_blank(block);
        let retreat = previous.map_or(point, |previous| structure.content(previous).end);
        let owner =
            if structure.is_heading(container) { structure.parent(container) } else { container };
        if structure.is(block, CELL) {
            return Ok(point);
        } else if structure.name(block) == "title" && is_blank && structure.is(owner, SECTION) {
            if !self.has_metadata(owner) {
                self.remove_heading(owner)?;
            }
            return Ok(retreat);
        } else if structure.is(block, PARAGRAPH) && is_first {
            if structure.is_item(container) && structure.neighbour(container, Backward).is_none() {
                return self
                    .preserving_selection(point.into(), |editor| editor.outdent(container))
                    .map(|s| s.start);
            } else if structure.is(container, BLOCK_CONTAINER)
                && structure.title(container).is_none()
            {
                return self
                    .preserving_selection(point.into(), |editor| editor.lift(block, &[block]))
                    .map(|s| s.start);
            }
        }
        // An empty footnote or list entry goes as a whole.
        let is_small = |&e: &NodeId| {
            structure.is(e, NameSet("footnote varlistentry")) && structure.is_blank(e)
        };
        let empty = tree.ancestors(block).take(2).find(is_small);
        if let Some(empty) =
            empty.filter(|&e| structure.first_block(e, Forward).is_none_or(|b| b == block))
        {
            let place = self.remove_with_empty_ancestors(empty)?;
            return Ok(self.structure().nearest_text(place, Backward));
        }
        match previous {
            // The empty block goes, not this one, which so keeps its attributes.
            Some(previous)
                if self.can_join(previous, block) && structure.is_blank(previous) && !is_blank =>
            {
                self.remove_with_empty_ancestors(previous)?;
                Ok(point)
            }
            Some(previous) if self.can_join(previous, block) => self.join_blocks(previous, block),
            _ if is_blank && self.is_removable(block) => {
                let place = self.remove_with_empty_ancestors(block)?;
                self.add_required_children()?;
                Ok(self.structure().nearest_text(place, Backward))
            }
            _ if structure.enclosing(retreat.parent, ISOLATING)
                != structure.enclosing(block, ISOLATING)
                && is_first =>
            {
                Ok(point)
            }
            _ => Ok(retreat),
        }
    }

    /// Delete at the end of a text block.
    pub(super) fn erase_end(&mut self, point: StablePoint, block: NodeId) -> Result<StablePoint> {
        let structure = self.structure();
        let Some(next) = structure.next_block(block, Forward) else { return Ok(point) };
        if structure.is_blank(block) && self.is_removable(block) {
            let start = structure.content(next).start;
            self.remove_with_empty_ancestors(block)?;
            Ok(start)
        } else if self.can_join(block, next) {
            self.join_blocks(block, next)
        } else {
            Ok(point)
        }
    }

    /// Whether an empty block can go without another having to take its place.
    fn is_removable(&self, block: NodeId) -> bool {
        let structure = self.structure();
        let tree = self.tree();
        let is_optional =
            structure.schema.fits(tree, recto_schema::Gap::replacing(tree, block, block), &[]);
        !structure.is(block, CELL)
            && (is_optional || structure.is_verbatim(block))
            && structure.parent(block) != NodeId::ROOT
    }

    /// Whether nothing but the edges of lists lies between two text blocks of one kind.
    fn can_join(&self, left: NodeId, right: NodeId) -> bool {
        let structure = self.structure();
        let tree = self.tree();
        let is_list_part =
            |e| structure.is(e, LIST) || structure.is(e, ITEM) && structure.is_item(e);
        let enclosure = |block| tree.ancestors(block).find(|&outer| !is_list_part(outer));
        let are_paragraphs = structure.is(left, PARAGRAPH) && structure.is(right, PARAGRAPH);
        let are_alike = tree.name(left) == tree.name(right)
            && !structure.is(left, CELL)
            && structure.parent(left) == structure.parent(right);
        // Whether a block is the last, or first, thing in each element that lies between the two.
        let ends = |block: NodeId, side| {
            let mut inner = tree.ancestors_or_self(block).take_while(|&e| {
                !tree.is_within(if block == left { right } else { left }, structure.parent(e))
            });
            inner.all(|e| structure.neighbour(e, side).is_none())
        };
        let top =
            tree.ancestors_or_self(left).find(|&e| tree.is_within(right, structure.parent(e)));
        let touches = top
            .and_then(|top| structure.neighbour(top, Forward))
            .is_some_and(|next| tree.is_within(right, next));
        (are_paragraphs || are_alike)
            && enclosure(left) == enclosure(right)
            && touches
            && ends(left, Forward)
            && ends(right, Backward)
    }

    /// Joins two blocks. The rest of the second one's list item follows it.
    fn join_blocks(&mut self, left: NodeId, right: NodeId) -> Result<StablePoint> {
        let structure = self.structure();
        let tree = self.tree();
        let item = structure.parent(right);
        let home = structure.parent(left);
        if structure.is_item(item) && item != home && structure.is_item(home) {
            let rest =
                StableSpan::new(StablePoint::after(tree, right), StablePoint::end(tree, item))
                    .nodes(tree);
            let previous_item = structure.neighbour(item, Backward);
            let home = previous_item.unwrap_or(home);
            self.move_blocks(&rest, StablePoint::end(tree, home))?;
        }
        // A simpara cannot hold blocks.
        if self.structure().name(left) == "simpara" && self.structure().name(right) == "para" {
            self.rename(left, "para")?;
        }
        self.join(left, right)
    }

    /// Whether a section's `info` has more than titles, which would go with its heading.
    pub(super) fn has_metadata(&self, section: NodeId) -> bool {
        let structure = self.structure();
        let tree = self.tree();
        let infos =
            tree.child_elements(section).filter(|&child| is_info_name(structure.name(child)));
        let mut inner = infos.flat_map(|info| StableSpan::inside(tree, info).nodes(tree));
        inner.any(|node| !structure.is(node, TITLE))
    }

    /// Joins what a deletion has left of its first and last text blocks, where that makes sense.
    pub(super) fn join_remainders(&mut self, left: NodeId, right: NodeId) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        let is_apart = !tree.is_within(left, right) && !tree.is_within(right, left);
        if !is_apart
            || structure.enclosing(left, ISOLATING) != structure.enclosing(right, ISOLATING)
            || structure.is(right, CELL)
        {
            return Ok(());
        }
        let are_paragraphs = structure.is(left, PARAGRAPH) && structure.is(right, PARAGRAPH);
        // The two stay apart if the first cannot hold what is in the second.
        if are_paragraphs || self.can_join(left, right) {
            self.attempt_in_one_file(|editor| editor.join_blocks(left, right)).ok();
        } else if structure.is_blank(right)
            && !structure.is_heading(right)
            && self.inclusions().contains(self.document().inclusion_of(right), self.context().home)
        {
            self.remove_with_empty_ancestors(right)?;
        }
        Ok(())
    }
}
