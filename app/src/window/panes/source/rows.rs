//! Which nodes of the source tree have a row, kept as a flat list so that only a screenful is drawn.

use recto_engine::tree::is_blank;
use recto_engine::xml::Document;
use recto_engine::{NodeId, NodeKind, Tree};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub struct Row {
    pub node: NodeId,
    pub depth: usize,
}

#[derive(Default)]
pub struct Rows {
    expanded: FxHashSet<NodeId>,
    /// In document order.
    list: Vec<Row>,
    /// The revision of the tree's shape that `list` is for.
    built_for: Option<u64>,
}

impl Rows {
    pub fn list(&self) -> &[Row] {
        &self.list
    }

    /// Brings the list up to date, at a cost that depends only on what is expanded.
    pub fn refresh(&mut self, document: &Document, shape_revision: u64) {
        if self.built_for.replace(shape_revision) == Some(shape_revision) {
            return;
        }
        self.list.clear();
        let mut stack: Vec<Row> =
            inner_rows(document, NodeId::ROOT).map(|node| Row { node, depth: 0 }).collect();
        stack.reverse();
        while let Some(row) = stack.pop() {
            self.list.push(row);
            if self.is_expanded(row.node) {
                let start = stack.len();
                stack.extend(
                    inner_rows(document, row.node).map(|node| Row { node, depth: row.depth + 1 }),
                );
                stack[start..].reverse();
            }
        }
    }

    pub fn is_expanded(&self, node: NodeId) -> bool {
        self.expanded.contains(&node)
    }

    pub fn set_expanded(&mut self, node: NodeId, expanded: bool) {
        let changed =
            if expanded { self.expanded.insert(node) } else { self.expanded.remove(&node) };
        if changed {
            self.built_for = None;
        }
    }

    /// Expands or collapses a node and everything in it.
    pub fn set_all_expanded(&mut self, tree: &Tree, top: NodeId, expanded: bool) {
        for node in tree.descendants_or_self(top).filter(|&node| tree.is_element(node)) {
            self.set_expanded(node, expanded);
        }
    }

    /// Expands what lies above a node.
    pub fn uncover(&mut self, tree: &Tree, node: NodeId) {
        for ancestor in tree.ancestors(node) {
            self.set_expanded(ancestor, true);
        }
    }

    /// The row of a node, or else of its nearest ancestor that has one.
    pub fn index_of(&self, tree: &Tree, node: NodeId) -> Option<usize> {
        tree.ancestors_or_self(node).find_map(|node| {
            self.list.binary_search_by_key(&tree.order(node), |row| tree.order(row.node)).ok()
        })
    }
}

/// The nodes that show when `node` is expanded.
pub fn inner_rows(document: &Document, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
    let tree = document.tree();
    let inline = holds_only_text(tree, node);
    let children = tree.children(node).filter(move |&child| {
        !inline && (tree.kind(child) != NodeKind::Text || !is_blank(tree.text(child)))
    });
    tree.attributes(node).filter(|&attribute| !document.is_defaulted(attribute)).chain(children)
}

/// Whether this is an element whose text, if it has any, is shown in its own row.
pub fn holds_only_text(tree: &Tree, node: NodeId) -> bool {
    tree.is_element(node) && tree.children(node).all(|child| tree.kind(child) == NodeKind::Text)
}

#[cfg(test)]
mod tests {
    use recto_engine::xml::Loader;

    use super::*;

    #[test]
    fn rows_leave_out_indentation_and_what_is_collapsed() {
        let xml = "<a>\n <b id='x'>text</b>\n <c>mixed <d/></c>\n</a>";
        let document =
            Document::from_text(xml, &"file:///a.xml".parse().unwrap(), &Loader::new()).unwrap();
        let tree = document.tree();
        let root = tree.document_element().unwrap();
        let last = tree.descendants(root).find(|&node| tree.name(node).local() == "d").unwrap();
        let mut rows = Rows::default();
        let shown = |rows: &mut Rows| {
            rows.refresh(&document, 0);
            let label = |row: &Row| format!("{}{}", row.depth, tree.name(row.node).local());
            (rows.list().iter().map(label).collect::<Vec<_>>().join(" "), rows.index_of(tree, last))
        };
        rows.set_expanded(root, true);
        assert_eq!(shown(&mut rows), ("0a 1b 1c".into(), Some(2)));
        rows.set_all_expanded(tree, root, true);
        assert_eq!(shown(&mut rows), ("0a 1b 2id 1c 2 2d".into(), Some(5)));
    }
}
