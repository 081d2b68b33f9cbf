//! Finds the source of a block that shows none of the author's text yet.

use std::iter::{once, successors};

use recto_tree::{NodeId, NodeKind, Tree, is_blank};

use super::Mirror;
use super::tags::{self, tag};

/// The empty source element that typing in a block of the result should fill, if there is one.
pub fn empty_source(mirror: &Mirror, source: &Tree, block: NodeId) -> Option<NodeId> {
    let tree = &mirror.tree;
    let element = mirror.source_of(block)?;
    if !source.contains(element) || !source.is_element(element) {
        return None;
    }
    let is_empty = |element: &NodeId| tags::is_empty(source, *element);
    let class = tree.attribute(block, "class").unwrap_or("");
    let is_title = tags::is_heading(tag(tree, block)) || class.contains("title");
    // A heading is often made at the element that has the title.
    if let Some(title) = title_of(source, element).filter(|_| is_title) {
        return Some(title).filter(is_empty);
    }
    if !is_title && !tags::holds_lines(tag(tree, block)) {
        return None;
    }
    // An item may hold nothing but an empty paragraph. An only child with attributes is rather
    // a reference or an anchor, which takes no text.
    let only_child = |outer: &NodeId| {
        let mut content = source.children(*outer).filter(|&child| match source.kind(child) {
            NodeKind::Text => !is_blank(source.text(child)),
            kind => kind == NodeKind::Element,
        });
        let child = content.next().filter(|_| content.next().is_none())?;
        (source.is_element(child) && source.first_attribute(child).is_none()).then_some(child)
    };
    let innermost = |outer| successors(Some(outer), only_child).last().filter(is_empty);
    // A term's line is made at its entry, and only the markup inside it at the term.
    let inside = tree.child_elements(block).filter(|&child| !tags::is_block(tag(tree, child)));
    let parts = inside.filter_map(|child| mirror.source_of(child));
    innermost(element).or_else(|| {
        let is_plain =
            |&part: &NodeId| source.contains(part) && source.first_attribute(part).is_none();
        let is_own = |part: &NodeId| is_plain(part) && source.parent(*part) == Some(element);
        parts.filter(is_own).find_map(innermost)
    })
}

/// The title of an element, which may be wrapped in its metadata.
fn title_of(source: &Tree, element: NodeId) -> Option<NodeId> {
    let name = |node| source.name(node).local();
    let metadata = source.child_elements(element).take(1).filter(|&n| name(n).ends_with("info"));
    (once(element).chain(metadata))
        .flat_map(|parent| source.child_elements(parent).take(2))
        .find(|&child| name(child) == "title")
}
