//! Opens and closes `details` elements. That is the reader's doing, so the result stays as it is.

use recto_tree::{NodeId, Tree};

use super::Preview;
use crate::result::tags::tag;

impl Preview {
    /// The `details` element whose summary a node is in.
    pub fn details_of_summary(&self, node: NodeId) -> Option<NodeId> {
        let tree = &self.shown().tree;
        tree.ancestors_or_self(node)
            .find(|&outer| is_summary(tree, outer))
            .and_then(|it| tree.parent(it))
    }

    pub fn toggle_details(&mut self, details: NodeId) {
        let Some(mirror) = self.mirrors.get_mut(&self.shown) else { return };
        mirror.toggle(details);
        if let Some(projection) = &mut self.projection {
            projection.unmount(&mirror.tree, details);
        }
        self.is_laid_out = false;
    }

    /// For a last look at the words of the page: see [`Projection::lay_out_folded_text`].
    ///
    /// [`Projection::lay_out_folded_text`]: crate::projection::Projection::lay_out_folded_text
    pub fn lay_out_folded_text(&mut self) {
        self.contain_panic(|preview| {
            preview.projection.as_mut()?.lay_out_folded_text(&preview.mirrors[&preview.shown]);
            Some(())
        });
    }

    /// Opens the `details` elements that hide a node.
    pub fn unfold(&mut self, node: NodeId) {
        let mirror = self.shown();
        let tree = &mirror.tree;
        let content = tree.ancestors_or_self(node).filter(|&inner| !is_summary(tree, inner));
        let closed =
            content.filter_map(|inner| tree.parent(inner)).filter(|&it| mirror.is_closed(it));
        for details in closed.collect::<Vec<NodeId>>() {
            self.toggle_details(details);
        }
    }
}

/// Whether an element is the part of a `details` that always shows.
fn is_summary(tree: &Tree, element: NodeId) -> bool {
    let first_summary = |parent| tree.children(parent).find(|&child| tag(tree, child) == "summary");
    let details = tree.parent(element).filter(|&parent| tag(tree, parent) == "details");
    details.and_then(first_summary) == Some(element)
}
