//! Finds the references in a page.

use ecow::EcoString;

use super::css;
use recto_tree::{NodeId, NodeKind, Tree};

/// Why a page refers to a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The page is incomplete without it.
    Embedded,
    /// The reader may follow it.
    Link,
}

/// The attributes and `style` texts that change when each reference passes through `replace`.
pub fn rewrite(
    tree: &Tree,
    mut replace: impl FnMut(&str, Purpose) -> Option<String>,
) -> Vec<(NodeId, EcoString)> {
    let mut changes = Vec::new();
    for element in tree.descendants(NodeId::ROOT).filter(|&node| tree.is_element(node)) {
        for attribute in tree.attributes(element) {
            let value = tree.text(attribute);
            let new = match (tree.name(element).local(), tree.name(attribute).local()) {
                ("link", "href") => replace(value, link_purpose(tree, element)),
                ("image" | "use", "href") | ("object", "data") => replace(value, Purpose::Embedded),
                (_, "src" | "poster" | "background") => replace(value, Purpose::Embedded),
                (_, "href" | "longdesc") => replace(value, Purpose::Link),
                (_, "srcset") => rewrite_candidates(value, |r| replace(r, Purpose::Embedded)),
                (_, "style") => css::rewrite(value, |r| replace(r, Purpose::Embedded)),
                _ => None,
            };
            changes.extend(new.map(|new| (attribute, new.into())));
        }
        if tree.name(element).local() == "style"
            && let Some(new) =
                css::rewrite(&tree.string_value(element), |r| replace(r, Purpose::Embedded))
        {
            changes.extend(new_text(tree, element, &new));
        }
    }
    changes
}

/// The changes that make `text` all the text inside `node`.
pub fn new_text(tree: &Tree, node: NodeId, mut text: &str) -> Vec<(NodeId, EcoString)> {
    let texts = tree.descendants(node).filter(|&inner| tree.kind(inner) == NodeKind::Text);
    texts.map(|inner| (inner, std::mem::take(&mut text).into())).collect()
}

fn link_purpose(tree: &Tree, link: NodeId) -> Purpose {
    let relation = tree.attribute(link, "rel").unwrap_or_default().to_ascii_lowercase();
    if relation.contains("stylesheet") || relation.contains("icon") {
        Purpose::Embedded
    } else {
        Purpose::Link
    }
}

/// A `srcset` is a list of references, each with an optional size.
fn rewrite_candidates(
    list: &str,
    mut replace: impl FnMut(&str) -> Option<String>,
) -> Option<String> {
    if list.contains("data:") {
        return None;
    }
    let rewrite = |candidate: &str| {
        let reference = candidate.split_ascii_whitespace().next().unwrap_or_default();
        replace(reference).map_or(candidate.into(), |new| candidate.replacen(reference, &new, 1))
    };
    Some(list.split(',').map(rewrite).collect::<Vec<_>>().join(",")).filter(|new| new != list)
}
