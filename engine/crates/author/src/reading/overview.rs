//! The outline and the word count, kept up to date at a cost in proportion to each edit.

use std::sync::Arc;

use recto_schema::Schema;
use recto_tree::{Content, Edit, NodeId, NodeKind, Tree, is_blank};

use super::outline::{Heading, headings_in};
use super::prose::word_count;
use crate::model::Structure;

/// Each edit has its paragraph counted again, or its siblings looked through. With more edits than
/// this, that may well cost more than one pass over the document.
const MOST_EDITS_FOLLOWED: usize = 100;

/// Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Overview {
    /// In document order.
    pub headings: Arc<Vec<Heading>>,
    pub words: usize,
}

impl Overview {
    pub fn new(tree: &Tree) -> Self {
        let headings = Arc::new(headings_in(tree, NodeId::ROOT));
        Self { headings, words: word_count(tree, NodeId::ROOT) }
    }

    /// Makes edits to the tree that this is an overview of.
    pub fn apply_all(&mut self, tree: &mut Tree, edits: &[Edit]) {
        if edits.len() <= MOST_EDITS_FOLLOWED {
            return edits.iter().for_each(|edit| self.apply(tree, edit));
        }
        for edit in edits {
            tree.apply(edit);
        }
        *self = Self::new(tree);
    }

    /// Makes an edit to the tree that this is an overview of.
    pub fn apply(&mut self, tree: &mut Tree, edit: &Edit) {
        let parent = |node| tree.parent(node).unwrap_or(NodeId::ROOT);
        let (node, parents) = match *edit {
            Edit::Attribute { .. } => return drop(tree.apply(edit)),
            Edit::Insert { parent, ref subtree, .. } => (subtree.top(), [parent; 2]),
            Edit::Move { node, parent: new, .. } => (node, [parent(node), new]),
            Edit::Remove { node } | Edit::Rename { node, .. } | Edit::Text { node, .. } => {
                (node, [parent(node); 2])
            }
        };
        let writes_words = match edit {
            Edit::Text { text, .. } => !is_blank(text),
            Edit::Insert { subtree, .. } => matches!(
                &subtree.nodes[0].content,
                Content::Text { text, .. } if !is_blank(text)
            ),
            _ => tree.kind(node) == NodeKind::Text && !is_blank(tree.text(node)),
        };
        let schema = Schema::builtin_for(tree);
        let structure = Structure::new(tree, &schema);
        let blocks = parents.map(|parent| structure.block_to_recount(parent, writes_words));
        let count = |tree: &Tree| {
            let mut parts: Vec<_> = blocks.into_iter().flatten().chain([node]).collect();
            parts.retain(|&part| tree.contains(part));
            parts.sort_by_key(|&part| tree.order(part));
            parts.dedup_by(|inner, outer| tree.is_within(*inner, *outer));
            parts.into_iter().map(|part| word_count(tree, part)).sum::<usize>()
        };
        let before = count(tree);
        self.forget_headings(tree, node);
        tree.apply(edit);
        self.words = (self.words + count(tree)).saturating_sub(before);
        self.learn_headings(tree, node);
        parents.into_iter().for_each(|parent| self.retitle(Structure::new(tree, &schema), parent));
    }

    fn index_of(&self, tree: &Tree, node: NodeId) -> usize {
        self.headings.partition_point(|heading| tree.order(heading.node) < tree.order(node))
    }

    fn forget_headings(&mut self, tree: &Tree, top: NodeId) {
        if tree.contains(top) {
            let first = self.index_of(tree, top);
            let inside = self.headings[first..].iter().take_while(|h| tree.is_within(h.node, top));
            if let count @ 1.. = inside.count() {
                Arc::make_mut(&mut self.headings).drain(first..first + count);
            }
        }
    }

    fn learn_headings(&mut self, tree: &Tree, top: NodeId) {
        let new = if tree.contains(top) { headings_in(tree, top) } else { Vec::new() };
        if !new.is_empty() {
            let at = self.index_of(tree, top);
            Arc::make_mut(&mut self.headings).splice(at..at, new);
        }
    }

    fn retitle(&mut self, structure: Structure, changed: NodeId) {
        for division in
            structure.tree.ancestors_or_self(changed).filter(|&e| structure.is_division(e))
        {
            let index = self.index_of(structure.tree, division);
            let heading = structure.heading(division);
            if self.headings[index] != heading {
                Arc::make_mut(&mut self.headings)[index] = heading;
            }
        }
    }
}

impl Structure<'_> {
    /// The outermost element whose running text a change among the children of `parent` can touch.
    fn block_to_recount(self, parent: NodeId, writes_words: bool) -> Option<NodeId> {
        let runs_on = |&element: &NodeId| {
            self.holds_text(element)
                || self.name(element) == "indexterm"
                || (element == parent && (writes_words || self.has_text(element)))
        };
        self.tree.ancestors_or_self(parent).filter(runs_on).last()
    }
}
