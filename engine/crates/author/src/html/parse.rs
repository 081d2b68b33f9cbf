//! Gives HTML the form in which new content is built.

use recto_tree::{NodeId, NodeKind, Tree};
use recto_xml::html::Html;

use crate::markup::{Markup, Part};

pub fn parse(html: &str) -> Vec<Part> {
    parts(&Html::document(html).tree, NodeId::ROOT)
}

fn parts(tree: &Tree, parent: NodeId) -> Vec<Part> {
    let attribute = |node| (tree.name(node).local().to_owned(), tree.text(node).to_owned());
    let part = |node| match tree.kind(node) {
        NodeKind::Text => Some(Part::Text(tree.text(node).to_owned())),
        NodeKind::Element => Some(Part::Element(Markup {
            attributes: tree.attributes(node).map(attribute).collect(),
            parts: parts(tree, node),
            ..Markup::new(tree.name(node).local())
        })),
        _ => None,
    };
    tree.children(parent).filter_map(part).collect()
}
