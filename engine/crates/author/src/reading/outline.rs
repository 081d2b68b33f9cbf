//! Lists of a document's parts: its outline, and the targets for cross-references.

use recto_schema::{Schema, collapse};
use recto_tree::{NodeId, Tree};

use crate::model::Direction::Forward;
use crate::model::vocabulary::NameSet;
use crate::model::{Position, StablePoint, StableSpan, Structure};

/// How many characters of an element's text stand in for a title.
const EXCERPT: usize = 60;

/// Where the elements that have no title keep their name.
const NAMING: NameSet = NameSet("refentrytitle refname term glossterm abbrev");

/// A book, chapter, section or the like.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heading {
    pub node: NodeId,
    /// How many headings this one is under.
    pub depth: usize,
    pub title: String,
}

/// Something that can be referred to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    pub node: NodeId,
    /// The element's name.
    pub kind: &'static str,
    pub title: String,
    pub id: Option<String>,
}

/// The headings of `top` and of everything in it.
pub(super) fn headings_in(tree: &Tree, top: NodeId) -> Vec<Heading> {
    let schema = Schema::builtin_for(tree);
    let structure = Structure::new(tree, &schema);
    let divisions = tree.descendants_or_self(top).filter(|&node| structure.is_division(node));
    divisions.map(|node| structure.heading(node)).collect()
}

/// Everything that has a title, a name or an ID, and footnotes, in document order.
pub fn targets(tree: &Tree) -> Vec<Target> {
    let schema = Schema::builtin_for(tree);
    let structure = Structure::new(tree, &schema);
    let target = |node: NodeId| {
        let kind = structure.name(node);
        let id = structure.id(node).map(str::to_owned);
        let is_target = id.is_some()
            || kind == "footnote"
            || structure.has_own_label(node) && !structure.is_heading(node);
        (is_target && kind != "indexterm").then(|| Target {
            node,
            kind,
            title: structure.label(node),
            id,
        })
    };
    tree.descendants(NodeId::ROOT)
        .filter(|&node| tree.is_element(node))
        .filter_map(target)
        .collect()
}

/// Where the caret starts: before the document's first text.
pub fn first_position(tree: &Tree) -> Position {
    let schema = Schema::builtin_for(tree);
    let start = StablePoint::start(tree.document_element().unwrap_or(NodeId::ROOT));
    Structure::new(tree, &schema).nearest_text(start, Forward).position(tree)
}

impl Structure<'_> {
    pub fn heading(self, node: NodeId) -> Heading {
        let depth = self.tree.ancestors(node).filter(|&outer| self.is_division(outer)).count();
        let title =
            if self.has_own_label(node) { self.label(node) } else { self.name(node).into() };
        Heading { node, depth, title }
    }

    /// An element's title or name, or else the start of its text.
    pub fn label(self, element: NodeId) -> String {
        let tree = self.tree;
        let text = |node| collapse(&self.plain_text(StableSpan::inside(tree, node)));
        let naming = || {
            tree.descendants(element)
                .find(|&inner| self.is(inner, NAMING))
                .filter(|_| self.has_own_label(element))
        };
        if let Some(title) = self.title(element).or_else(naming) {
            return text(title);
        }
        let text = text(
            self.first_block(element, Forward)
                .or(tree.child_elements(element).next())
                .unwrap_or(element),
        );
        match text.char_indices().nth(EXCERPT) {
            Some((end, _)) => {
                format!("{}…", text[..end].rsplit_once(' ').map_or(&text[..end], |cut| cut.0))
            }
            None => text,
        }
    }
}
