//! A place in a document that can be found again after the document has been read anew.

use recto_author::Position;
use recto_engine::{NodeId, NodeKind, Tree};
use recto_tree::{Scope, is_blank};
use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Bookmark {
    /// An XPath.
    node: String,
    /// In bytes, if the node is text.
    offset: Option<usize>,
    /// Finds the text if it has moved.
    passage: Option<Passage>,
}

/// One of the document's texts that are not blank.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Passage {
    index: usize,
    /// Of it and of the one before, because a short text occurs many times.
    hash: u64,
}

impl Bookmark {
    pub fn of(tree: &Tree, position: Position) -> Self {
        let node = position.node();
        let texts = texts_of(tree);
        let offset = match position {
            Position::Text { offset, .. } => Some(offset),
            Position::Between { .. } => None,
        };
        let index = texts.iter().position(|&text| text == node);
        let passage = index.map(|index| Passage { index, hash: hash_at(tree, &texts, index) });
        Self { node: recto_xpath::path_of(tree, node), offset, passage }
    }

    /// `None` if the document no longer has such a place.
    pub fn find(&self, tree: &Tree) -> Option<Position> {
        let at_path =
            || recto_xpath::select(tree, NodeId::ROOT, &self.node, Scope::EMPTY).ok()?.pop();
        let node = self.passage.as_ref().and_then(|passage| passage.find(tree)).or_else(at_path)?;
        let position = match self.offset {
            Some(at) => Position::Text { node, offset: tree.text(node).floor_char_boundary(at) },
            None => Position::start_of(tree, node),
        };
        position.is_in(tree).then_some(position)
    }
}

impl Passage {
    /// The nearest text that reads the same.
    fn find(&self, tree: &Tree) -> Option<NodeId> {
        let texts = texts_of(tree);
        let start = self.index.min(texts.len());
        let mut outwards = (0..=texts.len())
            .flat_map(|step| [Some(start + step), start.checked_sub(step)])
            .flatten()
            .filter(|&index| index < texts.len());
        outwards.find(|&index| hash_at(tree, &texts, index) == self.hash).map(|index| texts[index])
    }
}

fn texts_of(tree: &Tree) -> Vec<NodeId> {
    let is_text = |&node: &NodeId| tree.kind(node) == NodeKind::Text && !is_blank(tree.text(node));
    tree.descendants(NodeId::ROOT).filter(is_text).collect()
}

fn hash_at(tree: &Tree, texts: &[NodeId], index: usize) -> u64 {
    let texts = &texts[index.saturating_sub(1)..=index];
    recto_xml::stable_hash(texts.iter().map(|&text| tree.text(text)).collect::<String>().as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_found_where_it_has_moved_or_else_where_it_was() {
        let url = url::Url::parse("file:///a.xml").unwrap();
        let parse = |text| recto_xml::Loader::new().parse(text, &url).unwrap().tree;
        let old = parse("<a><p>one</p><p>two</p></a>");
        let node = old.descendants(NodeId::ROOT).last().unwrap();
        let bookmark = Bookmark::of(&old, Position::Text { node, offset: 2 });
        for (new, rest) in [
            ("<a><p>zero</p><p>other</p><b><p>one</p><p>two</p></b></a>", Some("o")),
            ("<a><p>one</p><p>three</p></a>", Some("ree")),
            ("<a><p>one</p></a>", None),
        ] {
            let tree = parse(new);
            let found = bookmark.find(&tree).map(|position| match position {
                Position::Text { node, offset } => &tree.text(node)[offset..],
                Position::Between { .. } => "",
            });
            assert_eq!(found, rest, "{new}");
        }
    }
}
