//! Gives HTML the form in which new content is built.

use recto_tree::{NodeId, NodeKind, Tree};
use recto_xml::html::Html;

use crate::markup::{Markup, MarkupPart};

pub fn parse(html: &str) -> Vec<MarkupPart> {
    parts(&Html::document(html).tree, NodeId::ROOT)
}

fn parts(tree: &Tree, parent: NodeId) -> Vec<MarkupPart> {
    let attribute = |node| (tree.name(node).local().to_owned(), tree.text(node).to_owned());
    let part = |node| match tree.kind(node) {
        NodeKind::Text => Some(MarkupPart::Text(tree.text(node).to_owned())),
        NodeKind::Element => Some(MarkupPart::Element(Markup {
            attributes: tree.attributes(node).map(attribute).collect(),
            parts: parts(tree, node),
            ..Markup::new(tree.name(node).local())
        })),
        _ => None,
    };
    tree.children(parent).filter_map(part).collect()
}
