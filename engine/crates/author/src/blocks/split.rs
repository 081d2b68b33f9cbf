//! Splitting an element in two, joining two into one, and taking blocks out of their container.

use recto_tree::{NodeId, Result};

use crate::editor::{Editor, refusal};
use crate::markup::{Markup, MarkupPart};
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{CELL, NameSet, PARAGRAPH};
use crate::model::{StablePoint, StableSpan, file_name, leading_space, trailing_space};

/// Attributes that are about one element, and would be wrong on its second half.
const NOT_INHERITED: NameSet = NameSet("xreflabel override label xml:base startingnumber");

impl Editor<'_> {
    /// Splits the elements from `point` out to `top`, and gives the place between the halves.
    /// An inline that would have an empty half is not split.
    pub fn split(&mut self, mut point: StablePoint, top: NodeId) -> Result<StablePoint> {
        loop {
            let structure = self.structure();
            let tree = self.tree();
            let element = point.parent;
            let inside = StableSpan::inside(tree, element);
            point = if !structure.is_inline(element) {
                self.split_block(point)?
            } else if point == inside.end {
                StablePoint::after(tree, element)
            } else if point == inside.start {
                StablePoint::before(tree, element)
            } else {
                let half = self
                    .insert_inline(StablePoint::after(tree, element), self.empty_copy(element))?;
                self.move_span(StableSpan::new(point, inside.end), StablePoint::start(half))?;
                StablePoint::after(self.tree(), element)
            };
            if element == top || point.parent == NodeId::ROOT {
                return Ok(point);
            }
        }
    }

    /// Splits a text block and gives its second half. The split goes after an inline that cannot
    /// be cut.
    pub fn split_text_block(&mut self, point: StablePoint, block: NodeId) -> Result<NodeId> {
        let structure = self.structure();
        let tree = self.tree();
        let inlines = tree.ancestors_or_self(point.parent).take_while(|&inline| inline != block);
        let whole = inlines.filter(|&inline| !structure.holds_text(inline)).last();
        let between =
            self.split(whole.map_or(point, |inline| StablePoint::after(tree, inline)), block)?;
        Ok(between.next(self.tree()).unwrap_or(block))
    }

    /// Appends the content of `right` to `left`, removes `right`, and gives the seam.
    pub fn join(&mut self, left: NodeId, right: NodeId) -> Result<StablePoint> {
        let seam = self.structure().content(left).end;
        let content = self.structure().content(right);
        let is_joinable =
            self.inclusions().are_in_one_file(StablePoint::start(left), StablePoint::start(right));
        if !is_joinable && !content.is_empty() {
            let [left, right] =
                [left, right].map(|block| file_name(self.document().file_of(block)));
            return Err(refusal(format!(
                "these two cannot be joined: one is in {left} and the other in {right}"
            )));
        }
        self.move_span(content, seam)?;
        self.inherit_id(left, right)?;
        self.remove_with_empty_ancestors(right)?;
        Ok(seam)
    }

    /// Removes a block, and the containers that this leaves empty. Gives the place where they were.
    pub fn remove_with_empty_ancestors(&mut self, block: NodeId) -> Result<StablePoint> {
        let structure = self.structure();
        let tree = self.tree();
        let is_needless = |&inner: &NodeId| {
            let outer = structure.parent(inner);
            let is_alone = StableSpan::inside(tree, outer).nodes(tree) == [inner];
            let is_fixed = structure.is_division(outer)
                || structure.is(outer, CELL)
                || structure.holds_text(outer);
            is_alone
                && !is_fixed
                && structure.parent(outer) != NodeId::ROOT
                && outer != NodeId::ROOT
        };
        let top = tree.ancestors_or_self(block).find(|inner| !is_needless(inner)).unwrap_or(block);
        self.remove_block(top)
    }

    /// Puts `blocks` where `child` is, but outside its container, which is cut in two if need be.
    pub fn lift(&mut self, child: NodeId, blocks: &[NodeId]) -> Result<()> {
        let container = self.structure().parent(child);
        self.move_out_of_paragraph(container)?;
        let structure = self.structure();
        let [earlier, later] =
            [Backward, Forward].map(|side| structure.neighbour(child, side).is_some());
        if earlier && later {
            self.split(StablePoint::after(self.tree(), child), container)?;
        }
        let side = if earlier { Forward } else { Backward };
        self.move_blocks(blocks, StablePoint::beside(self.tree(), container, side))?;
        if self.structure().parent(child) == container {
            self.remove_block(child)?;
        }
        if !earlier && !later {
            self.remove_emptied_container(container)?;
        }
        Ok(())
    }

    /// Removes a container that has lost its content. Its comments, index terms and title stay.
    pub fn remove_emptied_container(&mut self, container: NodeId) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        if structure.title(container).is_some_and(|title| !structure.is_blank(title)) {
            return Ok(());
        }
        let mut kept = StableSpan::inside(tree, container).nodes(tree);
        kept.retain(|&node| structure.is_invisible(node));
        self.move_blocks(&kept, StablePoint::before(tree, container))?;
        self.remove_block(container).map(drop)
    }

    /// Takes a block out of the paragraph that it is in, if it is in one.
    pub fn move_out_of_paragraph(&mut self, block: NodeId) -> Result<()> {
        let structure = self.structure();
        let paragraph = self.structure().parent(block);
        if !structure.is(paragraph, PARAGRAPH) {
            return Ok(());
        }
        let after = StablePoint::after(self.tree(), block);
        if !structure.is_at_edge(after, paragraph, Forward) {
            self.split(after, paragraph)?;
        }
        self.move_block(block, StablePoint::after(self.tree(), paragraph))?;
        if self.structure().is_blank(paragraph) {
            self.inherit_id(block, paragraph)?;
            self.remove_block(paragraph)?;
        }
        Ok(())
    }

    /// An empty element like `element`, with the attributes that apply to both.
    pub fn empty_copy(&self, element: NodeId) -> Markup {
        let mut copy = self.structure().shallow_copy(self.document(), element);
        let id = self.structure().id_attribute(element).map(|id| self.tree().name(id).qualified());
        copy.attributes.retain(|(name, _)| Some(name.as_str()) != id && !NOT_INHERITED.has(name));
        copy
    }

    /// An empty block like `element`, laid out as it is, on the line at `point`.
    pub fn insert_empty_copy(&mut self, element: NodeId, point: StablePoint) -> Result<NodeId> {
        let (lead, trail) = self.structure().padding(element);
        let mut copy = self.empty_copy(element);
        let lead = lead.to_owned();
        let trail = trail.to_owned();
        copy.parts.push(MarkupPart::Text(lead + &trail));
        let (point, _) = self.open_line(point)?;
        self.insert_inline(point, copy)
    }

    fn split_block(&mut self, point: StablePoint) -> Result<StablePoint> {
        let structure = self.structure();
        let tree = self.tree();
        let element = point.parent;
        let content = structure.content(element);
        let (head, tail) = point.sides(tree);
        // The space at the cut only parted two words; each half gets the element's padding.
        let ignored = |space: &str| if structure.is_verbatim(element) { 0 } else { space.len() };
        let before = ignored(trailing_space(head));
        let after = ignored(leading_space(tail));
        let clamp = |point: StablePoint| match point {
            _ if point.precedes(tree, content.start) => content.start,
            _ if content.end.precedes(tree, point) => content.end,
            _ => point,
        };
        let cut = StableSpan::new(
            clamp(point.at(head.len() - before)),
            clamp(point.at(head.len() + after)),
        );
        let lead = structure.padding(element).0.len();
        let half = self.insert_empty_copy(element, StablePoint::after(tree, element))?;
        self.move_span(StableSpan::new(cut.end, content.end), StablePoint::start(half).at(lead))?;
        self.erase(cut)?;
        Ok(StablePoint::before(self.tree(), half))
    }
}
