//! Lets margins collapse through the empty anchors that stand between blocks.
//!
//! A line with nothing in it does not exist for a browser. Blitz gives it no height either, but
//! keeps the margins above and below it apart. So its anchors are made empty blocks.

use blitz_dom::Node;

use crate::dom::geometry::tag;
use crate::dom::{Dom, Handle};

impl Dom {
    pub(super) fn note_anchor(&mut self, element: Handle) {
        if self.displayed(element).is_some_and(|node| tag(node) == "a" && is_hollow(node)) {
            self.repairs.anchors.insert(element);
        }
    }

    pub(super) fn collapse_through_anchors(&mut self) {
        for anchor in self.repairs.anchors.iter().copied().collect::<Vec<Handle>>() {
            let css = ["display:block".to_owned()];
            self.impose(anchor, "display", if self.is_alone_in_line(anchor) { &css } else { &[] });
        }
    }

    fn is_alone_in_line(&self, anchor: Handle) -> bool {
        let Some(parent) = self.parent(anchor).and_then(|it| self.displayed(it)) else {
            return false;
        };
        let is_nothing = |node: &&Node| {
            node.is_collapsible_whitespace_node()
                || (self.repairs.anchors.contains(&node.id) && is_hollow(node))
        };
        let is_edge = |beyond: &mut dyn Iterator<Item = Handle>| {
            let mut beyond = beyond.filter_map(|sibling| self.document.get_node(sibling));
            let next = beyond.find(|node| !is_nothing(node));
            next.is_none_or(|it| it.is_or_contains_block() && !it.is_non_atomic_inline())
        };
        let index = parent.index_of_child(anchor).unwrap_or(0);
        let (earlier, rest) = parent.children.split_at(index);
        !parent.is_non_atomic_inline()
            && is_edge(&mut earlier.iter().rev().copied().chain(parent.before()))
            && is_edge(&mut rest.iter().copied().chain(parent.after()))
    }
}

fn is_hollow(node: &Node) -> bool {
    node.children.is_empty() && node.before().is_none() && node.after().is_none()
}
