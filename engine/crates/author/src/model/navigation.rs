//! Finding the places where the caret can be: from block to block, and at their edges.

use recto_tree::{NodeId, is_blank};

use super::vocabulary::{TITLE, is_info_name};
use super::{Direction, StablePoint, Structure};

impl Structure<'_> {
    /// The first text block that one meets on walking through `node` in a direction.
    pub fn first_block(self, node: NodeId, direction: Direction) -> Option<NodeId> {
        if !self.tree.is_element(node) || self.is_invisible(node) || self.is_inline(node) {
            return None;
        } else if self.has_running_text(node) {
            return Some(node);
        } else if is_info_name(self.name(node)) {
            return self.child(node, TITLE);
        }
        let first = match direction {
            Direction::Backward => self.tree.last_child(node)?,
            Direction::Forward => self.tree.first_child(node)?,
        };
        let mut children = std::iter::once(first).chain(self.siblings(first, direction));
        children.find_map(|child| self.first_block(child, direction))
    }

    /// The nearest text block beyond `node`.
    pub fn next_block(self, node: NodeId, direction: Direction) -> Option<NodeId> {
        let around =
            self.tree.ancestors_or_self(node).filter(|&n| !is_info_name(self.name(self.parent(n))));
        let mut beyond = around.flat_map(|outer| self.siblings(outer, direction));
        beyond.find_map(|sibling| self.first_block(sibling, direction))
    }

    /// The next part of an inline or of metadata, such as the next key of a `keycombo` or a surname.
    pub fn next_field(self, field: NodeId, direction: Direction) -> Option<NodeId> {
        let group = self.parent(field);
        let is_metadata = || self.tree.ancestors(group).any(|outer| is_info_name(self.name(outer)));
        let is_group = (self.is_inline(group) || is_metadata())
            && !self.has_text(group)
            && !self.is_verbatim(group);
        let mut fields = self.siblings(field, direction).filter(|&other| self.holds_text(other));
        fields.next().filter(|_| is_group)
    }

    /// Where the caret lands on entering a block in a direction.
    pub fn entry_point(self, block: NodeId, direction: Direction) -> StablePoint {
        match direction {
            Direction::Backward => self.content(block).end,
            Direction::Forward => self.content(block).start,
        }
    }

    /// Where writing goes on in a new element: its first text, or else the place after it.
    pub fn caret_in(self, element: NodeId) -> StablePoint {
        let mut inner = self.tree.descendants_or_self(element);
        match inner.find(|&node| self.has_running_text(node)) {
            Some(block) => {
                // A block that has only empty inlines is filled in from the first of them.
                let field = |&outer: &NodeId| {
                    let first = self.tree.child_elements(outer).next();
                    first.filter(|&f| {
                        self.is_inline(f) && self.holds_text(f) && self.is_blank(outer)
                    })
                };
                self.content(std::iter::successors(Some(block), field).last().unwrap_or(block)).end
            }
            None => self.nearest_text(StablePoint::after(self.tree, element), Direction::Forward),
        }
    }

    /// `point` if text can go there, or else the nearest place where it can.
    pub fn nearest_text(self, point: StablePoint, preferred: Direction) -> StablePoint {
        if self.has_running_text(point.parent) {
            return point;
        }
        let within =
            |direction| {
                let first = point.toward(self.tree, direction).1?;
                let mut nodes = std::iter::once(first).chain(self.siblings(first, direction));
                Some(self.entry_point(
                    nodes.find_map(|node| self.first_block(node, direction))?,
                    direction,
                ))
            };
        let beyond = |direction| {
            Some(self.entry_point(self.next_block(point.parent, direction)?, direction))
        };
        let in_text = || {
            let mut around = self.tree.ancestors_or_self(point.parent);
            Some(StablePoint::after(
                self.tree,
                around.find(|&node| self.has_running_text(self.parent(node)))?,
            ))
        };
        let both = [preferred, preferred.reversed()];
        let found = both.into_iter().find_map(within).or_else(in_text);
        found.or_else(|| both.into_iter().find_map(beyond)).unwrap_or(point)
    }

    /// Whether nothing that shows lies between `point` and one end of `element`.
    pub fn is_at_edge(self, mut point: StablePoint, element: NodeId, direction: Direction) -> bool {
        let is_verbatim = self.is_verbatim(point.parent);
        loop {
            let (text, neighbour) = point.toward(self.tree, direction);
            // Whitespace with a line break only lays out the source. A typed space counts.
            if !(text.is_empty() || !is_verbatim && is_blank(text) && text.contains('\n')) {
                return false;
            }
            point = match neighbour {
                Some(node) if self.is_invisible(node) => {
                    StablePoint::beside(self.tree, node, direction)
                }
                Some(_) => return false,
                None if point.parent == element || point.parent == NodeId::ROOT => return true,
                None => StablePoint::beside(self.tree, point.parent, direction),
            };
        }
    }
}
