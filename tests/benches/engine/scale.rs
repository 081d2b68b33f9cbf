//! Makes any document larger.

use std::collections::HashSet;

use recto_engine::{Edit, NodeId, Tree};
use recto_tree::Content;

/// The document with the content of its root element `times` over. Each copy has IDs of its own,
/// and refers to those.
pub fn repeated(source: &Tree, times: usize) -> Tree {
    let mut large = source.clone();
    let Some(parent) = source.document_element() else { return large };
    let is_id = |&node: &NodeId| source.is_id(node) || source.name(node).local() == "id";
    let ids: HashSet<&str> =
        source.subtree_nodes(parent).filter(is_id).map(|node| source.text(node)).collect();
    for copy in 1..times {
        for child in source.children(parent) {
            let mut subtree = large.adopt(source.subtree(child));
            for node in &mut subtree.nodes {
                if let Content::Attribute { value, .. } = &mut node.content
                    && ids.contains(value.as_str())
                {
                    value.push_str(&format!("-{copy}"));
                }
            }
            large.apply(&Edit::Insert { parent, before: None, subtree });
        }
    }
    large
}
