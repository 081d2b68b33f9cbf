//! The parts that elements play for a writer: paragraphs, inlines, items, sections and cells.

use std::cell::RefCell;

use recto_schema::{DOCBOOK_NAMESPACE, Schema};
use recto_tree::{Name, NodeId, NodeKind, Tree, XML_NAMESPACE, is_blank};
use rustc_hash::FxHashSet;

use super::Direction;
use super::vocabulary::{
    COMPONENT, INVISIBLE, NameSet, PARAGRAPH, SECTION, TITLE, VERBATIM, is_block_name, is_info_name,
};

/// A search through more children than this is worth remembering.
const LONG_LIST: usize = 32;

/// The long elements that have been found to have no text of their own.
pub type Textless = RefCell<FxHashSet<NodeId>>;

/// A tree, read with its schema for the part that each element plays.
#[derive(Clone, Copy)]
pub struct Structure<'a> {
    pub tree: &'a Tree,
    pub schema: &'a Schema,
    textless: Option<&'a Textless>,
}

/// Whether an element is a part of running text, as `emphasis` is and `para` is not.
pub fn is_inline(tree: &Tree, schema: &Schema, element: NodeId) -> bool {
    Structure::new(tree, schema).is_inline(element)
}

impl<'a> Structure<'a> {
    pub fn new(tree: &'a Tree, schema: &'a Schema) -> Self {
        Self { tree, schema, textless: None }
    }

    /// For a walk over many nodes, each of which asks whether its parent has text.
    pub fn remembering(self, textless: &'a Textless) -> Self {
        Self { textless: Some(textless), ..self }
    }

    /// An element's local name, and an empty string for other nodes.
    pub fn name(self, node: NodeId) -> &'static str {
        if self.tree.is_element(node) { self.tree.name(node).local() } else { "" }
    }

    pub fn is(self, node: NodeId, kind: NameSet) -> bool {
        kind.has(self.name(node))
    }

    pub fn parent(self, node: NodeId) -> NodeId {
        self.tree.parent(node).unwrap_or(NodeId::ROOT)
    }

    /// `node` or its nearest ancestor of a kind.
    pub fn enclosing(self, node: NodeId, kind: NameSet) -> Option<NodeId> {
        self.tree.ancestors_or_self(node).find(|&outer| self.is(outer, kind))
    }

    pub fn child(self, element: NodeId, kind: NameSet) -> Option<NodeId> {
        self.tree.children(element).find(|&child| self.is(child, kind))
    }

    /// The siblings on one side, nearest first.
    pub fn siblings(self, node: NodeId, side: Direction) -> impl Iterator<Item = NodeId> + 'a {
        let step = move |node: &NodeId| match side {
            Direction::Backward => self.tree.previous_sibling(*node),
            Direction::Forward => self.tree.next_sibling(*node),
        };
        std::iter::successors(step(&node), step)
    }

    /// The nearest sibling element that is content: neither unseen nor a title.
    pub fn neighbour(self, node: NodeId, side: Direction) -> Option<NodeId> {
        self.siblings(node, side).find(|&sibling| self.is_content(sibling))
    }

    pub fn is_content(self, node: NodeId) -> bool {
        self.tree.is_element(node) && !self.is_invisible(node) && !self.is_heading(node)
    }

    /// Whether this is a title or the `info` that can hold one.
    pub fn is_heading(self, node: NodeId) -> bool {
        self.is(node, TITLE) || is_info_name(self.name(node))
    }

    pub fn is_invisible(self, node: NodeId) -> bool {
        matches!(self.tree.kind(node), NodeKind::Comment | NodeKind::Instruction)
            || self.is(node, INVISIBLE)
    }

    pub fn is_division(self, node: NodeId) -> bool {
        self.is(node, SECTION) || self.is(node, COMPONENT)
    }

    pub fn title(self, element: NodeId) -> Option<NodeId> {
        // Only a subtitle, an abbreviated title and an `info` can precede the title, so the search
        // need not pass every child of a long element.
        let mut infos =
            self.tree.child_elements(element).take(4).filter(|&c| is_info_name(self.name(c)));
        let own =
            self.tree.child_elements(element).take(4).find(|&child| self.name(child) == "title");
        own.or_else(|| infos.find_map(|info| self.child(info, NameSet("title"))))
    }

    pub fn is_docbook_5(self, element: NodeId) -> bool {
        self.tree.ancestors_or_self(element).any(|e| self.tree.name(e).uri() == DOCBOOK_NAMESPACE)
    }

    /// The name that an element called `local` has when it is written in `parent`.
    pub fn name_in(self, parent: NodeId, local: &str) -> Name {
        let outer = self.tree.name(parent);
        match local.split_once(':') {
            Some((prefix, local)) => {
                Name::new(prefix, local, self.tree.scope(parent).uri(prefix).unwrap_or(""))
            }
            None => Name::new(outer.prefix(), local, outer.uri()),
        }
    }

    pub fn may_contain(self, parent: NodeId, local: &str) -> bool {
        self.schema.may_contain(self.tree.name(parent), self.name_in(parent, local))
    }

    /// Whether text belongs directly in this element. Without a schema, its content tells.
    pub fn holds_text(self, element: NodeId) -> bool {
        let name = self.tree.name(element);
        match self.tree.is_element(element) {
            true if self.schema.knows(name) && name.uri() == self.own_namespace() => {
                self.schema.allows_text(name)
            }
            true => self.has_text(element) || self.tree.child_elements(element).next().is_none(),
            false => false,
        }
    }

    /// Whether this element is used for running text. A cell that is made of paragraphs may hold
    /// text, but is not.
    pub fn has_running_text(self, element: NodeId) -> bool {
        let has_blocks =
            || self.tree.children(element).any(|child| is_block_name(self.name(child)));
        self.holds_text(element)
            && (self.is(element, PARAGRAPH) || self.has_text(element) || !has_blocks())
    }

    /// Whether an element is part of running text: it is in an element that holds text, with no
    /// block between them.
    pub fn is_inline(self, node: NodeId) -> bool {
        let is_candidate = |&n: &NodeId| self.tree.is_element(n) && !is_block_name(self.name(n));
        let mut chain = self.tree.ancestors_or_self(node).take_while(is_candidate);
        chain.any(|inner| self.holds_text(self.parent(inner)))
    }

    pub fn is_verbatim(self, node: NodeId) -> bool {
        let preserves = |e| self.tree.attribute_in(e, XML_NAMESPACE, "space") == Some("preserve");
        // A footnote in a listing is ordinary prose again.
        let mut around =
            self.tree.ancestors_or_self(node).take_while(|&e| self.name(e) != "footnote");
        around.any(|element| self.is(element, VERBATIM) || preserves(element))
    }

    /// The paragraph, title, cell or listing whose text `node` is part of.
    pub fn text_block(self, node: NodeId) -> Option<NodeId> {
        let mut around = self.tree.ancestors_or_self(node);
        around.find(|&outer| !self.is_inline(outer)).filter(|&block| self.has_running_text(block))
    }

    /// Whether an element has no text, and nothing such as an image or a comment.
    pub fn is_blank(self, element: NodeId) -> bool {
        self.tree.descendants(element).all(|node| match self.tree.kind(node) {
            NodeKind::Text => is_blank(self.tree.text(node)),
            NodeKind::Element => {
                self.holds_text(node) || self.tree.child_elements(node).next().is_some()
            }
            _ => false,
        })
    }

    pub fn has_text(self, element: NodeId) -> bool {
        if self.textless.is_some_and(|textless| textless.borrow().contains(&element)) {
            return false;
        }
        let is_text =
            |node| self.tree.kind(node) == NodeKind::Text && !is_blank(self.tree.text(node));
        let mut passed = 0;
        let has_text = self.tree.children(element).inspect(|_| passed += 1).any(is_text);
        #[cfg(test)]
        crate::tests::count_work(passed);
        if let Some(textless) = self.textless.filter(|_| !has_text && passed > LONG_LIST) {
            textless.borrow_mut().insert(element);
        }
        has_text
    }

    fn own_namespace(self) -> &'static str {
        self.tree.document_element().map_or("", |top| self.tree.name(top).uri())
    }
}
