//! Which nodes of the source tree have a row, and where.
//!
//! Each expanded node remembers where its children's rows start. So a row is found by a search at
//! each level, and an edit has only the nodes above it counted again.

use recto_engine::{Edit, NodeId, NodeKind, Tree};
use recto_tree::is_blank;
use recto_xml::Document;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy)]
pub struct Row {
    pub node: NodeId,
    pub depth: usize,
}

#[derive(Default)]
pub struct Rows {
    expanded: FxHashSet<NodeId>,
    /// The nodes that are expanded only for as long as the caret is in them.
    uncovered: Vec<NodeId>,
    branches: FxHashMap<NodeId, Branch>,
    /// Each row's parent when it was counted: an edit does not say where a node came from.
    parents: FxHashMap<NodeId, NodeId>,
}

/// The rows inside an expanded node.
#[derive(Default)]
struct Branch {
    children: Vec<Child>,
    count: usize,
}

#[derive(Clone, Copy)]
struct Child {
    node: NodeId,
    /// The number of rows before it in its parent.
    start: usize,
}

impl Rows {
    /// Counts what has changed. Call it before asking for rows.
    pub fn refresh(&mut self, document: &Document) {
        self.measure(document, NodeId::ROOT);
    }

    pub fn count(&self) -> usize {
        self.branches.get(&NodeId::ROOT).map_or(0, |branch| branch.count)
    }

    pub fn get(&self, mut index: usize) -> Option<Row> {
        let mut node = NodeId::ROOT;
        let mut depth = 0;
        loop {
            let children = &self.branches.get(&node)?.children;
            let child =
                children[..children.partition_point(|child| child.start <= index)].last()?;
            node = child.node;
            if index == child.start {
                return Some(Row { node, depth });
            }
            // The row lies inside the child, whose own row comes first.
            index -= child.start + 1;
            depth += 1;
        }
    }

    /// The row of a node, or else of its nearest ancestor that has one.
    pub fn index_of(&self, tree: &Tree, node: NodeId) -> Option<usize> {
        let path: Vec<_> = tree.ancestors_or_self(node).collect();
        let starts = path.windows(2).rev().map_while(|pair| {
            let children = &self.branches.get(&pair[1])?.children;
            let at =
                children.binary_search_by_key(&tree.order(pair[0]), |child| tree.order(child.node));
            Some(children[at.ok()?].start + 1)
        });
        starts.sum::<usize>().checked_sub(1)
    }

    /// Takes note of edits that the document has had.
    pub fn follow(&mut self, document: &Document, edits: &[Edit]) {
        // The document is as all the edits left it, so one look at each parent is enough.
        let mut compared = FxHashSet::default();
        for edit in edits {
            match *edit {
                Edit::Insert { parent, ref subtree, .. } => {
                    subtree.nodes.iter().for_each(|node| drop(self.branches.remove(&node.id)));
                    self.forget(parent);
                }
                Edit::Remove { node } => self.forget_around(node),
                Edit::Move { node, parent, .. } => {
                    self.forget_around(node);
                    self.forget(parent);
                }
                Edit::Attribute { element, .. } => self.forget(element),
                Edit::Rename { node, .. } => self.forget(node),
                Edit::Text { node, .. } => {
                    // Text that is or was blank gains or loses its row.
                    let parent = document.tree().parent(node);
                    let Some(parent) = parent.filter(|&parent| compared.insert(parent)) else {
                        continue;
                    };
                    let rows = self.branches.get(&parent).map(|branch| &branch.children);
                    if rows.is_some_and(|rows| {
                        !rows.iter().map(|row| row.node).eq(inner_rows(document, parent))
                    }) {
                        self.forget(parent);
                    }
                }
            }
        }
    }

    pub fn is_expanded(&self, node: NodeId) -> bool {
        self.expanded.contains(&node)
    }

    pub fn set_expanded(&mut self, node: NodeId, expanded: bool) {
        let has_changed =
            if expanded { self.expanded.insert(node) } else { self.expanded.remove(&node) };
        if has_changed {
            self.branches.remove(&node);
            self.forget_around(node);
        }
    }

    /// Expands or collapses a node and everything in it.
    pub fn set_all_expanded(&mut self, tree: &Tree, top: NodeId, expanded: bool) {
        for node in tree.descendants_or_self(top).filter(|&node| tree.is_element(node)) {
            self.set_expanded(node, expanded);
        }
    }

    /// Expands what lies above a node, and collapses what was expanded only for the last one.
    pub fn uncover(&mut self, tree: &Tree, node: NodeId) {
        for left in std::mem::take(&mut self.uncovered) {
            match tree.ancestors(node).any(|ancestor| ancestor == left) {
                true => self.uncovered.push(left),
                false => self.set_expanded(left, false),
            }
        }
        for ancestor in tree.ancestors(node) {
            if ancestor != NodeId::ROOT && !self.is_expanded(ancestor) {
                self.uncovered.push(ancestor);
                self.set_expanded(ancestor, true);
            }
        }
    }

    /// Lets what is expanded now stay so.
    pub fn pin(&mut self) {
        self.uncovered.clear();
    }

    fn measure(&mut self, document: &Document, node: NodeId) -> usize {
        if let Some(branch) = self.branches.get(&node) {
            return branch.count;
        }
        let mut branch = Branch::default();
        for child in inner_rows(document, node) {
            branch.children.push(Child { node: child, start: branch.count });
            self.parents.insert(child, node);
            branch.count += 1;
            if self.is_expanded(child) {
                branch.count += self.measure(document, child);
            }
        }
        self.branches.entry(node).or_insert(branch).count
    }

    fn forget(&mut self, node: NodeId) {
        if self.branches.remove(&node).is_some() {
            self.forget_around(node);
        }
    }

    fn forget_around(&mut self, node: NodeId) {
        if let Some(&parent) = self.parents.get(&node) {
            self.forget(parent);
        }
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
    use recto_xml::{Loader, Point};

    use super::*;

    fn parse(xml: &str) -> Document {
        Document::from_text(xml, &"file:///a.xml".parse().unwrap(), &Loader::new()).unwrap()
    }

    fn list(rows: &mut Rows, document: &Document) -> Vec<(usize, NodeId)> {
        rows.refresh(document);
        assert!(rows.get(rows.count()).is_none());
        let row = |index| {
            let Row { node, depth } = rows.get(index).unwrap();
            assert_eq!(rows.index_of(document.tree(), node), Some(index));
            (depth, node)
        };
        (0..rows.count()).map(row).collect()
    }

    #[test]
    fn rows_leave_out_indentation_and_what_is_collapsed() {
        let document = parse("<a>\n <b id='x'>text</b>\n <c>mixed <d/></c>\n</a>");
        let tree = document.tree();
        let named = |name| tree.descendants(NodeId::ROOT).find(|&n| tree.name(n).local() == name);
        let [a, b, d] = ["a", "b", "d"].map(|name| named(name).unwrap());
        let mut rows = Rows::default();
        let shown = |rows: &mut Rows| {
            let label = |(depth, node)| format!("{depth}{}", tree.name(node).local());
            let labels: Vec<_> = list(rows, &document).into_iter().map(label).collect();
            (labels.join(" "), rows.index_of(tree, d))
        };
        rows.uncover(tree, d);
        assert_eq!(shown(&mut rows), ("0a 1b 1c 2 2d".into(), Some(4)));
        rows.uncover(tree, b);
        assert_eq!(shown(&mut rows), ("0a 1b 1c".into(), Some(2)));
        rows.set_all_expanded(tree, a, true);
        assert_eq!(shown(&mut rows), ("0a 1b 2id 1c 2 2d".into(), Some(5)));
    }

    #[test]
    fn an_edit_has_only_the_nodes_above_it_counted_again() {
        let mut document = parse(&format!("<a>{}</a>", "<b><c>x</c> <c>y<d/></c></b>".repeat(40)));
        let mut rows = Rows::default();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let tree = document.tree();
            let top = tree.document_element().unwrap();
            rows.set_all_expanded(tree, top, true);
            rows.refresh(&document);
            let nodes: Vec<_> = tree.descendants(top).collect();
            let [node, other] = [(); 2].map(|()| nodes[random.usize(..nodes.len())]);
            let length = tree.text(node).len();
            let counted = rows.branches.len();
            // An edit that makes no sense is refused, and changes nothing.
            let _ = match random.u8(..6) {
                0 => document.remove(node),
                1 => document.move_node(node, Point::Before(other)),
                2 => document.insert_xml(Point::Before(node), "z<e/>").map(drop),
                3 => document.splice(node, 0..length, if random.bool() { " " } else { "w" }),
                4 => document.set_attribute(node, "role", random.bool().then_some("r")),
                _ => document.undo().map_or(Ok(()), |_| Ok(())),
            };
            let edits = document.take_edits();
            rows.follow(&document, &edits);
            assert!(counted - rows.branches.len() < 12);
            let mut fresh = Rows { expanded: rows.expanded.clone(), ..Rows::default() };
            assert_eq!(list(&mut rows, &document), list(&mut fresh, &document));
        }
    }
}
