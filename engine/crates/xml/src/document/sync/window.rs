//! Narrows the children that an edit makes us derive again to those around it.

use std::iter::successors;

use rustc_hash::FxHashSet;

use super::Dirty;
use crate::Document;
use crate::read::lexical::tag_name;
use crate::read::syntax::{Kind, PieceId};
use recto_tree::{NodeId, Tree};

/// The children between two, other than text, that an edit left alone. `None` is the parent's edge.
///
/// Text joins only with the text beside it, so nothing outside depends on what is inside.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub parent: NodeId,
    pub after: Option<NodeId>,
    pub before: Option<NodeId>,
}

impl Window {
    pub fn whole(parent: NodeId) -> Self {
        Self { parent, after: None, before: None }
    }

    /// The first child in the window, or in an empty window the one that ends it.
    pub fn first(self, tree: &Tree) -> Option<NodeId> {
        self.after.map_or(tree.first_child(self.parent), |after| tree.next_sibling(after))
    }

    pub fn children(self, tree: &Tree) -> impl Iterator<Item = NodeId> + '_ {
        let onwards = successors(self.first(tree), |&child| tree.next_sibling(child));
        onwards.take_while(move |&child| Some(child) != self.before)
    }
}

impl Document {
    /// Separate windows that cover all the changes among the children of `parent`.
    pub(super) fn windows(&self, parent: NodeId, dirty: &Dirty) -> Vec<Window> {
        let syntax = &self.store.syntax;
        let container = self.view.origin(parent).piece;
        let Some(gaps) = dirty.gaps.get(&container) else {
            // The node has been given another piece since it was listed.
            return vec![Window::whole(parent)];
        };
        let boundary = |piece: PieceId| self.unchanged_child(parent, piece, dirty);
        let mut covered = FxHashSet::default();
        let mut windows = Vec::new();
        'gaps: for &gap in gaps {
            // A piece that has left since then noted a gap of its own.
            if gap.is_some_and(|piece| syntax[piece].parent != Some(container)) {
                continue;
            }
            let mut next = gap;
            let before = loop {
                if !covered.insert(next) {
                    continue 'gaps;
                }
                let Some(piece) = next else { break None };
                if let Some(node) = boundary(piece) {
                    break Some(node);
                }
                next = syntax[piece].next;
            };
            let previous = gap.map_or(syntax[container].last, |piece| syntax[piece].previous);
            let after = successors(previous, |&piece| syntax[piece].previous).find_map(boundary);
            windows.push(Window { parent, after, before });
        }
        windows
    }

    /// The child of `parent` that shows `piece`, if that is markup which no edit has touched.
    fn unchanged_child(&self, parent: NodeId, piece: PieceId, dirty: &Dirty) -> Option<NodeId> {
        let syntax = &self.store.syntax;
        // An include is shown as itself only for as long as it fails.
        let is_boundary = match syntax[piece].kind {
            Kind::Element => !tag_name(syntax.spelling(piece)).ends_with("include"),
            kind => matches!(kind, Kind::Comment | Kind::Instruction),
        };
        if !is_boundary || dirty.changed.contains(&piece) {
            return None;
        }
        let usage = self.view.origin(parent).usage;
        self.nodes_showing(piece).find(|&node| {
            self.tree().parent(node) == Some(parent) && self.view.origin(node).usage == usage
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Loader;

    /// How many children the tree derives again after `change` to the piece of the middle one.
    fn children_derived(sibling: &str, change: fn(&mut Document, PieceId)) -> usize {
        let text = format!("<a>{0}<m/>\n{0}</a>", format!("{sibling}\n").repeat(500));
        let url = "file:///a.xml".parse().unwrap();
        let mut document = Document::from_text(&text, &url, &Loader::new()).unwrap();
        let parent = document.tree().document_element().unwrap();
        let middle = document.tree().children(parent).nth(1000).unwrap();
        let around = document.locator().segments(&document.locator().range_of(middle).unwrap());
        assert_eq!(around.len(), 4, "the element before, a line break on each side, and itself");
        let piece = document.view.origin(middle).piece;
        change(&mut document, piece);
        let work = document.dirty_nodes(document.dirty.containers.clone(), &document.dirty);
        assert!(work == [(parent, super::super::Extent::Changes)]);
        let windows = document.windows(parent, &document.dirty);
        windows.iter().map(|window| window.children(document.tree()).count()).sum()
    }

    #[test]
    fn an_edit_among_many_siblings_looks_only_at_its_neighbours() {
        let changes: [fn(&mut Document, PieceId); 2] = [
            |document, piece| document.place(piece, None),
            |document, piece| document.write_attribute(piece, "id", Some("x")),
        ];
        for change in changes {
            for sibling in ["<b>text</b>", "<!-- note -->", "<?page break?>"] {
                assert_eq!(children_derived(sibling, change), 3, "{sibling}");
            }
        }
    }
}
