//! A number for each element that changes when its content does, and not when its lines do.

use std::hash::{DefaultHasher, Hash, Hasher};

use recto_tree::{Edit, NodeId, NodeKind, Tree, XML_NAMESPACE, is_blank, is_space};

use crate::model::Structure;
use crate::model::vocabulary::{VERBATIM, is_block_name};

/// By node. It is 0 where the digest is not known.
#[derive(Default)]
pub struct Digests(Vec<u64>);

/// What the white space right inside an element means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    /// All of it counts, as it is written.
    Kept,
    /// A run of it is one space.
    Inline,
    /// Likewise, but it counts for nothing at the two ends.
    Block,
    /// It only lays out the elements.
    Ignored,
}

impl Digests {
    pub fn of(&self, node: NodeId) -> u64 {
        self.0.get(node.index()).copied().unwrap_or(0)
    }

    /// Call this before an edit is applied.
    pub fn forget_before(&mut self, tree: &Tree, edit: &Edit) {
        let (changed, receiver) = match *edit {
            Edit::Insert { parent, ref subtree, .. } => {
                // Undo brings back ids that have had a digest in another place.
                subtree.nodes.iter().for_each(|node| self.set(node.id, 0));
                (parent, None)
            }
            Edit::Move { node, parent, .. } => (node, Some(parent)),
            Edit::Remove { node } | Edit::Rename { node, .. } | Edit::Text { node, .. } => {
                (node, None)
            }
            Edit::Attribute { element, .. } => (element, None),
        };
        // These can make the text inside verbatim, or end that.
        if matches!(edit, Edit::Move { .. } | Edit::Rename { .. } | Edit::Attribute { .. }) {
            tree.descendants(changed).for_each(|inner| self.set(inner, 0));
        }
        for node in [changed].into_iter().chain(receiver) {
            tree.ancestors_or_self(node).for_each(|outer| self.set(outer, 0));
        }
    }

    /// Works out what is not known of a node other than text, and of those inside it.
    pub fn complete(&mut self, structure: Structure, node: NodeId, is_in_verbatim: bool) -> u64 {
        if self.of(node) != 0 {
            return self.of(node);
        }
        let tree = structure.tree;
        let mut hasher = DefaultHasher::new();
        if tree.is_element(node) {
            tag_digest(tree, node).hash(&mut hasher);
            let is_verbatim = (is_in_verbatim && structure.name(node) != "footnote")
                || structure.is(node, VERBATIM)
                || tree.attribute_in(node, XML_NAMESPACE, "space") == Some("preserve");
            let spacing = Spacing::of(structure, node, is_verbatim);
            for child in tree.children(node) {
                match tree.kind(child) {
                    NodeKind::Text => hash_text(tree, child, spacing, &mut hasher),
                    _ => self.complete(structure, child, is_verbatim).hash(&mut hasher),
                }
            }
        } else {
            tree.name(node).local().hash(&mut hasher);
            tree.text(node).split_ascii_whitespace().for_each(|word| word.hash(&mut hasher));
        }
        self.set(node, hasher.finish().max(1));
        self.of(node)
    }

    fn set(&mut self, node: NodeId, digest: u64) {
        if self.0.len() <= node.index() {
            self.0.resize(node.index() + 1, 0);
        }
        self.0[node.index()] = digest;
    }
}

impl Spacing {
    pub fn of(structure: Structure, element: NodeId, is_verbatim: bool) -> Self {
        if is_verbatim {
            Self::Kept
        } else if !structure.has_text(element) && !structure.has_running_text(element) {
            Self::Ignored
        } else if structure.holds_text(structure.parent(element))
            && !is_block_name(structure.name(element))
        {
            Self::Inline
        } else {
            Self::Block
        }
    }

    /// The part of a text node that counts, and where that starts.
    pub fn significant(self, tree: &Tree, node: NodeId) -> (usize, &str) {
        let mut text = tree.text(node);
        if self == Self::Ignored && is_blank(text) {
            return (0, "");
        }
        if self == Self::Block && tree.next_sibling(node).is_none() {
            text = text.trim_end_matches(is_space);
        }
        let is_first = self == Self::Block && tree.previous_sibling(node).is_none();
        let rest = if is_first { text.trim_start_matches(is_space) } else { text };
        (text.len() - rest.len(), rest)
    }
}

/// Of an element's name and its attributes, in any order.
pub fn tag_digest(tree: &Tree, element: NodeId) -> u64 {
    let attribute = |node| digest_of((tree.name(node).qualified(), tree.text(node)));
    tree.attributes(element)
        .map(attribute)
        .fold(digest_of(tree.name(element).local()), u64::wrapping_add)
}

pub fn digest_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn hash_text(tree: &Tree, node: NodeId, spacing: Spacing, hasher: &mut DefaultHasher) {
    let (_, text) = spacing.significant(tree, node);
    if spacing == Spacing::Kept {
        text.hash(hasher);
    } else if !text.is_empty() {
        [text.starts_with(is_space), text.ends_with(is_space)].hash(hasher);
        text.split_ascii_whitespace().for_each(|word| word.hash(hasher));
    }
}
