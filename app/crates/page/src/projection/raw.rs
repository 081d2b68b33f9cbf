//! Shows text that was made with `disable-output-escaping` as the markup that it is.

use recto_tree::{NodeId, NodeKind};
use recto_xml::html::Html;
use url::Url;

use super::attribute_pairs;
use super::attributes::create_element;
use crate::dom::{Dom, Handle};
use crate::result::Resources;
use crate::result::tags::{self, tag};

/// An element without a box of its own that holds `markup`, which is read alone: tags
/// that it leaves open are closed, and end tags that it did not open are dropped.
pub fn build(dom: &mut Dom, resources: &Resources, page: &Url, markup: &str) -> Handle {
    let tree = Html::fragment(markup).tree;
    let top = dom.helper("raw", "");
    let mut waiting = vec![(NodeId::ROOT, top)];
    while let Some((parent, parent_handle)) = waiting.pop() {
        for node in tree.children(parent) {
            let name = tag(&tree, node);
            let handle = match tree.kind(node) {
                NodeKind::Text => dom.text(tree.text(node)),
                NodeKind::Element if !tags::is_omitted(name) => {
                    create_element(dom, resources, page, name, &attribute_pairs(&tree, node))
                }
                _ => continue,
            };
            dom.insert(parent_handle, None, &[handle]);
            waiting.push((node, handle));
        }
    }
    top
}
