//! Finds the blocks that lose their default margin in quirks mode: those that touch the top of the
//! body or of a cell, or the bottom of a cell. `preview.css` takes the margin away.

use blitz_dom::Node;
use rustc_hash::FxHashSet;

use crate::dom::editing::role;
use crate::dom::geometry::{display, tag};
use crate::dom::{Dom, Handle};

const FIRST: &str = "data-recto-first";
const LAST: &str = "data-recto-last";

impl Dom {
    pub(super) fn trim_quirky_margins(&mut self) {
        if !self.resources.is_quirks() {
            return;
        }
        let mut trimmed = FxHashSet::default();
        for (_, node) in self.document.tree().iter() {
            let flags = match tag(node) {
                "body" => &[FIRST][..],
                "td" | "th" => &[FIRST, LAST],
                _ => continue,
            };
            for &flag in flags {
                let mut next = self.block_at_edge(node, flag == FIRST);
                while let Some(block) = next {
                    trimmed.extend(has_default_margin(tag(block)).then_some((block.id, flag)));
                    let inset = block.final_layout().padding + block.final_layout().border;
                    let is_open = if flag == FIRST { inset.top } else { inset.bottom } == 0.0;
                    next = self.block_at_edge(block, flag == FIRST).filter(|_| is_open);
                }
            }
        }
        let old = std::mem::take(&mut self.repairs.trimmed);
        for &(block, flag) in old.symmetric_difference(&trimmed) {
            self.set_flag(block, flag, trimmed.contains(&(block, flag)));
        }
        self.repairs.trimmed = trimmed;
    }

    /// The first or the last thing in an element that takes room, if that is a block.
    fn block_at_edge(&self, parent: &Node, is_top: bool) -> Option<&Node> {
        let mut shown = parent.children.iter().copied().filter(|&child| self.takes_room(child));
        let edge = self.displayed(if is_top { shown.next() } else { shown.next_back() }?)?;
        (edge.is_or_contains_block() && !edge.flags.is_table_root()).then_some(edge)
    }

    fn takes_room(&self, handle: Handle) -> bool {
        let Some(node) = self.document.get_node(handle) else { return false };
        match role(node) {
            _ if node.is_text_node() => !node.is_whitespace_node(),
            _ if display(node).is_none() || node.is_out_of_flow() => false,
            Some(_) => true,
            None if matches!(tag(node), "a" | "div" | "span") || display(node).is_contents() => {
                let has_height = || node.has_boxes() && node.final_layout().size.height > 0.0;
                node.children.iter().any(|&child| self.takes_room(child)) || has_height()
            }
            None => true,
        }
    }
}

fn has_default_margin(tag: &str) -> bool {
    crate::result::tags::is_heading(tag)
        || matches!(tag, "p" | "pre" | "blockquote" | "dl" | "ol" | "ul" | "dir" | "menu")
}
