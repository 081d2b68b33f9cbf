//! Carries out the requests that edit a document or a stylesheet module.

use super::request::{Action, past_end, refusal};
use recto_tree::Result;
use recto_tree::{NodeId, NodeKind, Scope, Tree};
use recto_xml::{Document, Point};

/// Makes the edit as one undo step of `document`, or changes nothing.
pub fn apply(document: &mut Document, action: &Action) -> Result<()> {
    document.transaction(|document| {
        let tree = document.tree();
        match action {
            Action::Splice { node, at, delete, insert } => {
                let node = select_one(tree, node)?;
                document.splice(node, byte_range(tree, node, *at, *delete)?, insert)
            }
            Action::Insert { parent, before, xml } => {
                document.insert_xml(point(tree, parent, before.as_deref())?, xml).map(drop)
            }
            Action::Remove { node } => document.remove(select_one(tree, node)?),
            Action::Move { node, parent, before } => {
                document.move_node(select_one(tree, node)?, point(tree, parent, before.as_deref())?)
            }
            Action::Rename { node, name } => document.rename(select_one(tree, node)?, name),
            Action::Attribute { node, name, value } => {
                document.set_attribute(select_one(tree, node)?, name, value.as_deref())
            }
            _ => Err(refusal("this request edits no file, so it takes no \"sheet\"")),
        }
    })
}

/// Prefixes mean what they mean on the document element, whose own namespace is also `d`.
fn select_one(tree: &Tree, path: &str) -> Result<NodeId> {
    let scope = match tree.document_element().filter(|_| path.contains(':')) {
        Some(top) => Scope::EMPTY.with("d", tree.name(top).uri()).overlaid(tree.scope(top)),
        None => Scope::EMPTY,
    };
    match recto_xpath::select(tree, NodeId::ROOT, path, scope)?[..] {
        [node] => Ok(node),
        ref nodes => Err(refusal(format!("{path} selects {} nodes, not one", nodes.len()))),
    }
}

fn point(tree: &Tree, parent_path: &str, before_path: Option<&str>) -> Result<Point> {
    let parent = select_one(tree, parent_path)?;
    if !matches!(tree.kind(parent), NodeKind::Root | NodeKind::Element) {
        return Err(refusal(format!("{parent_path} cannot have children")));
    }
    let before = before_path.map(|path| select_one(tree, path)).transpose()?;
    let is_child =
        |node| tree.parent(node) == Some(parent) && tree.kind(node) != NodeKind::Attribute;
    if !before.is_none_or(is_child) {
        return Err(refusal(format!("\"before\" is not a child of {parent_path}")));
    }
    Ok(Point::at(parent, before))
}

fn byte_range(
    tree: &Tree,
    node: NodeId,
    at: usize,
    count: usize,
) -> Result<std::ops::Range<usize>> {
    let text = tree.shared_text(node).ok_or_else(|| refusal("only text can be spliced"))?;
    let start = byte_offset(text, at).ok_or_else(|| past_end(text))?;
    Ok(start..start + byte_offset(&text[start..], count).ok_or_else(|| past_end(text))?)
}

/// The byte at which character `count` starts, or the length of a text of just so many.
fn byte_offset(text: &str, count: usize) -> Option<usize> {
    match text.as_bytes().get(..count) {
        Some(head) if head.is_ascii() => Some(count),
        _ => text.char_indices().map(|(at, _)| at).chain([text.len()]).nth(count),
    }
}
