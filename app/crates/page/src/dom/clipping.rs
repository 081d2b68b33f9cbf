//! How much of a box the boxes around it let be seen.

use blitz_dom::Node;
use egui::Rect;

use super::geometry::{bounds, tag};
use super::scrolling::clips;
use super::{Dom, Handle};

impl Dom {
    /// The part of the page outside which the content of `inner` is cut off.
    pub fn clip_around(&self, inner: Handle) -> Rect {
        let outer = |node: &&Node| self.document.get_node(node.containing_block()?);
        let around = std::iter::successors(self.document.get_node(inner), outer);
        let cutting = around
            .filter(|node| clips(node) && tag(node) != "html" && !node.is_non_atomic_inline());
        cutting.fold(Rect::EVERYTHING, |clip, node| clip.intersect(bounds(node)))
    }
}
