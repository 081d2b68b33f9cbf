//! Keeps the baselines of inline blocks, which Taffy's cache forgets.
//!
//! A flex container, a grid or a table measures its content before it places it. A measurement
//! that comes from the cache has no baseline. So if a line is measured again after an edit and its
//! inline block is not, the block is set on its bottom edge, and the line comes out too tall.
//! Measuring a line also moves its blocks, and a final layout from the cache does not put them back.

use blitz_dom::Node;
use taffy::Display;

use super::{Dom, Handle};

impl Dom {
    /// Has each box of lines with inline blocks that may be measured laid out afresh, blocks and
    /// all, whenever its parent is. The parent keeps its cache, so until then this costs nothing.
    pub(super) fn forget_inline_blocks(&mut self) {
        let has_blocks = |node: &&Node| {
            let inline = node.element_data().and_then(|it| it.inline_layout_data.as_ref());
            inline.is_some_and(|it| it.layout.inline_boxes().len() > 0) && self.is_measured(node)
        };
        let mut waiting: Vec<Handle> =
            self.inline_roots().filter(has_blocks).map(|it| it.id).collect();
        while let Some(handle) = waiting.pop() {
            let Some(node) = self.document.get_node_mut(handle) else { continue };
            node.clear_layout_cache();
            waiting.extend(node.layout_children.borrow().iter().flatten());
        }
    }

    fn is_measured(&self, node: &Node) -> bool {
        let outer = |inner: &&Node| self.document.get_node(inner.layout_parent.get()?);
        std::iter::successors(Some(node), outer).any(|it| {
            it.is_element() && matches!(it.taffy_display(), Display::Flex | Display::Grid)
        })
    }
}
