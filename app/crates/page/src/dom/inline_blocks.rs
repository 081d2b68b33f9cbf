//! Keeps the baselines of inline blocks, which Taffy's cache forgets.
//!
//! A flex container, a grid or a table measures its content before it places it. A measurement
//! that comes from the cache has no baseline. So if a line is measured again after an edit and its
//! inline block is not, the block is set on its bottom edge, and the line comes out too tall.

use blitz_dom::Node;
use taffy::Display;

use super::{Dom, Handle};

impl Dom {
    /// Has each inline block that may be measured laid out afresh whenever its line is. The line
    /// keeps its own cache, so this costs nothing until the line changes.
    pub(super) fn forget_inline_blocks(&mut self) {
        let lines = self.inline_roots().filter_map(|node| {
            let layout = &node.element_data()?.inline_layout_data.as_ref()?.layout;
            (layout.inline_boxes().len() > 0 && self.is_measured(node)).then_some(layout)
        });
        let blocks = lines.flat_map(|layout| layout.inline_boxes());
        let mut waiting: Vec<Handle> = blocks.map(|block| Handle::from_u64(block.id)).collect();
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
