//! Splitting an element in two, joining two into one, and taking blocks out of their container.

use super::editor::{Editor, refusal};
use super::inclusions::file_name;
use super::layout::{leading_space, trailing_space};
use super::markup::{Markup, Part};
use super::shape::{CELL, Kind, PARAGRAPH};
use super::spot::Direction::{Backward, Forward};
use super::spot::{Span, Spot};
use recto_tree::NodeId;
use recto_tree::Result;

/// Attributes that are about one element, and would be wrong on its second half.
const NOT_INHERITED: Kind = Kind("xreflabel override label xml:base startingnumber");

impl Editor<'_> {
    /// Splits the elements from `spot` out to `top`, and gives the place between the halves.
    /// An inline that would have an empty half is not split.
    pub fn split(&mut self, mut spot: Spot, top: NodeId) -> Result<Spot> {
        loop {
            let shape = self.shape();
            let tree = self.tree();
            let element = spot.parent;
            let inside = Span::inside(tree, element);
            spot = if !shape.is_inline(element) {
                self.split_block(spot)?
            } else if spot == inside.end {
                Spot::after(tree, element)
            } else if spot == inside.start {
                Spot::before(tree, element)
            } else {
                let half = self.insert_inline(Spot::after(tree, element), self.twin(element))?;
                self.move_span(Span::new(spot, inside.end), Spot::start(half))?;
                Spot::after(self.tree(), element)
            };
            if element == top || spot.parent == NodeId::ROOT {
                return Ok(spot);
            }
        }
    }

    /// Splits a text block and gives its second half. The split goes after an inline that cannot
    /// be cut.
    pub fn split_text_block(&mut self, spot: Spot, block: NodeId) -> Result<NodeId> {
        let shape = self.shape();
        let tree = self.tree();
        let inlines = tree.ancestors_or_self(spot.parent).take_while(|&inline| inline != block);
        let whole = inlines.filter(|&inline| !shape.holds_text(inline)).last();
        let between = self.split(whole.map_or(spot, |inline| Spot::after(tree, inline)), block)?;
        Ok(between.next(self.tree()).unwrap_or(block))
    }

    /// Appends the content of `right` to `left`, removes `right`, and gives the seam.
    pub fn join(&mut self, left: NodeId, right: NodeId) -> Result<Spot> {
        let seam = self.shape().content(left).end;
        let content = self.shape().content(right);
        let is_joinable = self.inclusions().are_in_one_file(Spot::start(left), Spot::start(right));
        if !is_joinable && !content.is_empty() {
            let [left, right] = [left, right].map(|block| file_name(self.document.file_of(block)));
            return Err(refusal(format!(
                "these two cannot be joined: one is in {left} and the other in {right}"
            )));
        }
        self.move_span(content, seam)?;
        self.inherit_id(left, right)?;
        self.prune(right)?;
        Ok(seam)
    }

    /// Removes a block, and the containers that this leaves empty. Gives the place where they were.
    pub fn prune(&mut self, block: NodeId) -> Result<Spot> {
        let shape = self.shape();
        let tree = self.tree();
        let is_needless = |&inner: &NodeId| {
            let outer = shape.parent(inner);
            let is_alone = Span::inside(tree, outer).nodes(tree) == [inner];
            let is_fixed =
                shape.is_division(outer) || shape.is(outer, CELL) || shape.holds_text(outer);
            is_alone && !is_fixed && shape.parent(outer) != NodeId::ROOT && outer != NodeId::ROOT
        };
        let top = tree.ancestors_or_self(block).find(|inner| !is_needless(inner)).unwrap_or(block);
        self.remove_block(top)
    }

    /// Puts `blocks` where `child` is, but outside its container, which is cut in two if need be.
    pub fn lift(&mut self, child: NodeId, blocks: &[NodeId]) -> Result<()> {
        let container = self.shape().parent(child);
        self.hoist(container)?;
        let shape = self.shape();
        let [earlier, later] =
            [Backward, Forward].map(|side| shape.neighbour(child, side).is_some());
        if earlier && later {
            self.split(Spot::after(self.tree(), child), container)?;
        }
        let side = if earlier { Forward } else { Backward };
        self.move_blocks(blocks, Spot::beside(self.tree(), container, side))?;
        if self.shape().parent(child) == container {
            self.remove_block(child)?;
        }
        if !earlier && !later {
            self.dismantle(container)?;
        }
        Ok(())
    }

    /// Removes a container that has lost its content. Its comments, index terms and title stay.
    pub fn dismantle(&mut self, container: NodeId) -> Result<()> {
        let shape = self.shape();
        let tree = self.tree();
        if shape.title(container).is_some_and(|title| !shape.is_blank(title)) {
            return Ok(());
        }
        let mut kept = Span::inside(tree, container).nodes(tree);
        kept.retain(|&node| shape.is_unseen(node));
        self.move_blocks(&kept, Spot::before(tree, container))?;
        self.remove_block(container).map(drop)
    }

    /// Takes a block out of the paragraph that it is in, if it is in one.
    pub fn hoist(&mut self, block: NodeId) -> Result<()> {
        let shape = self.shape();
        let paragraph = self.shape().parent(block);
        if !shape.is(paragraph, PARAGRAPH) {
            return Ok(());
        }
        let after = Spot::after(self.tree(), block);
        if !shape.is_at_edge(after, paragraph, Forward) {
            self.split(after, paragraph)?;
        }
        self.move_block(block, Spot::after(self.tree(), paragraph))?;
        if self.shape().is_blank(paragraph) {
            self.inherit_id(block, paragraph)?;
            self.remove_block(paragraph)?;
        }
        Ok(())
    }

    /// An empty element like `element`, with the attributes that apply to both.
    pub fn twin(&self, element: NodeId) -> Markup {
        let mut twin = self.shape().shell(self.document, element);
        let id = self.shape().id_attribute(element).map(|id| self.tree().name(id).qualified());
        twin.attributes.retain(|(name, _)| Some(name.as_str()) != id && !NOT_INHERITED.has(name));
        twin
    }

    /// An empty block like `element`, laid out as it is, on the line at `spot`.
    pub fn insert_twin(&mut self, element: NodeId, spot: Spot) -> Result<NodeId> {
        let (lead, trail) = self.shape().padding(element);
        let mut twin = self.twin(element);
        let lead = lead.to_owned();
        let trail = trail.to_owned();
        twin.parts.push(Part::Text(lead + &trail));
        let (spot, _) = self.open_line(spot)?;
        self.insert_inline(spot, twin)
    }

    fn split_block(&mut self, spot: Spot) -> Result<Spot> {
        let shape = self.shape();
        let tree = self.tree();
        let element = spot.parent;
        let content = shape.content(element);
        let (head, tail) = spot.sides(tree);
        // A line break at the cut only wrapped the source; each half gets the element's padding.
        let before = trailing_space(head);
        let after = leading_space(tail);
        let is_wrap =
            (before.contains('\n') || after.contains('\n')) && !shape.is_verbatim(element);
        let (before, after) = if is_wrap { (before.len(), after.len()) } else { (0, 0) };
        let clamp = |spot: Spot| match spot {
            _ if spot.precedes(tree, content.start) => content.start,
            _ if content.end.precedes(tree, spot) => content.end,
            _ => spot,
        };
        let cut =
            Span::new(clamp(spot.at(head.len() - before)), clamp(spot.at(head.len() + after)));
        let lead = shape.padding(element).0.len();
        let half = self.insert_twin(element, Spot::after(tree, element))?;
        self.move_span(Span::new(cut.end, content.end), Spot::start(half).at(lead))?;
        self.erase(cut)?;
        Ok(Spot::before(self.tree(), half))
    }
}
