//! The selection: a range of text, or a whole node.

use recto_author::{Position, Selection};
use recto_engine::{NodeId, NodeKind};

use super::Session;
use crate::presenting::view::ResultView;

/// A longer selection is taken for a passage, and is not offered as a search or an index term.
const MOST_WORDS_IN_PHRASE: usize = 11;

impl<V: ResultView> Session<V> {
    pub fn selection(&self) -> Selection {
        self.selection
    }

    /// The node that is selected as a whole, if one is.
    pub fn selected_node(&self) -> Option<NodeId> {
        self.node
    }

    /// The selected text, if it is a few words in one text node.
    pub fn selected_phrase(&self) -> Option<String> {
        match self.selection.ordered(self.tree()) {
            (Position::Text { node, offset: from }, Position::Text { node: last, offset: to })
                if node == last =>
            {
                let words: Vec<_> = self.tree().text(node)[from..to].split_whitespace().collect();
                (1..=MOST_WORDS_IN_PHRASE).contains(&words.len()).then(|| words.join(" "))
            }
            _ => None,
        }
    }

    /// The selected node, or else the element at the caret.
    pub fn current_node(&self) -> NodeId {
        self.node.unwrap_or_else(|| self.current_element())
    }

    /// The innermost element that is selected or holds the selected node or the caret.
    pub fn current_element(&self) -> NodeId {
        let tree = self.tree();
        let mut around = tree.ancestors_or_self(self.node.unwrap_or(self.selection.focus.node()));
        around
            .find(|&node| tree.is_element(node))
            .or(tree.document_element())
            .unwrap_or(NodeId::ROOT)
    }

    /// The innermost element around the caret that has one of these names.
    pub fn enclosing(&self, names: &[&str]) -> Option<NodeId> {
        let tree = self.tree();
        tree.ancestors_or_self(self.current_element())
            .find(|&node| names.contains(&tree.name(node).local()))
    }

    /// Moves the selection, unless its places have gone from the tree.
    pub fn select(&mut self, selection: Selection) {
        if selection.is_in(self.tree()) {
            self.selection = selection;
            self.node = None;
        }
    }

    pub fn select_node(&mut self, node: NodeId) {
        let tree = self.tree();
        if let Some(parent) = tree.contains(node).then(|| tree.parent(node)).flatten() {
            self.selection = match tree.kind(node) {
                NodeKind::Attribute => Selection::caret(Position::start_of(tree, parent)),
                _ => Selection::of_node(tree, node),
            };
            self.node = Some(node);
        }
    }

    /// Shows a node as selected, while the keys act on `selection`.
    pub fn select_node_with(&mut self, node: NodeId, selection: Selection) {
        self.select_node(node);
        if self.node == Some(node) {
            self.selection = selection;
        }
    }

    /// Moves the selection out of nodes that an edit has removed.
    pub(super) fn repair_selection(&mut self) {
        let tree = self.document.tree();
        self.node = self.node.filter(|&node| tree.contains(node));
        if !self.selection.is_in(tree) {
            let ends = [self.selection.focus, self.selection.anchor];
            let survivor = ends.into_iter().find(|end| end.is_in(tree));
            self.selection =
                Selection::caret(survivor.unwrap_or_else(|| recto_author::first_position(tree)));
        }
    }
}
