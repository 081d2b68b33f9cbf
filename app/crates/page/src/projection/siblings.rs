//! Lets selectors such as `:nth-child()` and `h2 + p` see the siblings that are not mounted.
//!
//! Some of those are given an empty, hidden copy: the nearest of each name, one of each class, and
//! as many more as keep every count right as far as the page's selectors can tell.

use recto_tree::{NodeId, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::create_element;
use super::{Projection, attribute_pairs};
use crate::dom::Handle;
use crate::result::Mirror;
use crate::result::css::SiblingReach;
use crate::result::tags::{is_omitted, tag};

/// No more classes than this are copied, since some pages give each element its own.
const MOST_CLASSES: usize = 32;

impl Projection {
    /// An element that selectors take for `element`, and that shows nothing.
    pub(super) fn hidden_copy(&mut self, mirror: &Mirror, element: NodeId) -> Handle {
        let mut attributes = attribute_pairs(&mirror.tree, element);
        // It must load nothing.
        attributes.retain(|(name, _)| !matches!(*name, "style" | "src" | "data" | "rel"));
        let name = tag(&mirror.tree, element);
        // One that is omitted may stand in a line, which Blitz would break at `display: none`.
        let style =
            if is_omitted(name) { "display:contents!important" } else { "display:none!important" };
        attributes.push(("style", style));
        create_element(&mut self.dom, &self.resources, &mirror.address, name, &attributes)
    }
}

/// Which of some siblings, given from the nearest to the farthest, need a copy.
pub fn representatives(
    tree: &Tree,
    siblings: impl Iterator<Item = NodeId>,
    reach: SiblingReach,
) -> Vec<NodeId> {
    let mut chosen = Vec::new();
    let mut classes = FxHashSet::default();
    // For each name: how many there are, and those that are left out so far.
    let mut by_name: FxHashMap<&str, (usize, Vec<NodeId>)> = FxHashMap::default();
    for element in siblings.filter(|&sibling| tree.is_element(sibling)) {
        let name = tag(tree, element);
        let (count, left_out) = by_name.entry(name).or_default();
        *count += 1;
        let is_new_kind = classes.len() < MOST_CLASSES
            && classes.insert((name, tree.attribute(element, "class")));
        if *count <= reach.exact || is_new_kind {
            chosen.push(element);
        } else if left_out.len() + 1 == reach.period {
            // A whole period can go unnoticed.
            left_out.clear();
        } else {
            left_out.push(element);
        }
    }
    chosen.extend(by_name.into_values().flat_map(|(_, left_out)| left_out));
    chosen.sort_by_key(|&element| tree.order(element));
    chosen
}
