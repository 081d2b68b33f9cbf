//! Recognises ordinary HTML as the target of an example, and reads it.

use recto_tree::{Location, NodeId, NodeKind, Tree, is_blank};
use recto_xml::html::Html;

const BLOCKS: &str = "address article aside blockquote details div dl fieldset figure footer form \
                      h1 h2 h3 h4 h5 h6 header hr main nav ol p pre section table ul";

/// Whether text that starts so, in lower case, opens with an element of HTML.
pub fn is_html(start: &str) -> bool {
    let name =
        start.strip_prefix('<').unwrap_or("").split(|c: char| !c.is_ascii_alphanumeric()).next();
    name.is_some_and(|name| has(BLOCKS, name) || has("html head body meta title select", name))
}

/// The text, if a `meta` near the start names an encoding that it is in.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]).to_ascii_lowercase();
    let value =
        start.split_once("<meta")?.1.split_once("charset=")?.1.trim_start_matches(['"', '\'']);
    let label = value.split(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c)).next()?;
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes())?;
    encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
}

/// The tree, and the place of each node by id.
pub fn parse(text: &str, file: &str) -> (Tree, Vec<Option<Location>>) {
    let html = Html::document(text);
    let places = places(&html, text, file);
    let mut tree = html.tree;
    let is_noise = |&node: &NodeId| match tree.kind(node) {
        NodeKind::Text => tree.parent(node) == Some(NodeId::ROOT) && is_blank(tree.text(node)),
        NodeKind::Element => declares_encoding(&tree, node),
        _ => false,
    };
    for node in tree.descendants(NodeId::ROOT).filter(is_noise).collect::<Vec<_>>() {
        remove(&mut tree, node);
    }
    (tree, places)
}

/// The serializer writes such a `meta` by itself, so the stylesheet must not.
fn declares_encoding(tree: &Tree, element: NodeId) -> bool {
    let header = tree.attribute(element, "http-equiv").unwrap_or_default();
    tree.name(element).local() == "meta"
        && (tree.attribute(element, "charset").is_some()
            || header.eq_ignore_ascii_case("content-type"))
}

/// Takes a node out, and joins the texts on its two sides.
fn remove(tree: &mut Tree, node: NodeId) {
    let sides = tree.previous_sibling(node).zip(tree.next_sibling(node));
    tree.detach(node);
    if let Some((before, after)) = sides
        && [before, after].iter().all(|&side| tree.kind(side) == NodeKind::Text)
        && tree.parent(before) != Some(NodeId::ROOT)
    {
        let joined = [tree.text(before), tree.text(after)].concat();
        tree.replace_text(before, joined.into());
        tree.detach(after);
    }
}

fn places(html: &Html, text: &str, file: &str) -> Vec<Option<Location>> {
    let mut nodes: Vec<NodeId> = html.tree.subtree_nodes(NodeId::ROOT).collect();
    // In this order one pass over the text counts all the lines and columns.
    nodes.sort_by_key(|&node| html.offset(node));
    let mut places = vec![None; html.tree.id_bound()];
    let mut place = Location { file: file.into(), line: 1, column: 1 };
    let mut counted = 0;
    for node in nodes {
        for character in text[counted..html.offset(node)].chars() {
            place.column += 1;
            if character == '\n' {
                place.line += 1;
                place.column = 1;
            }
        }
        counted = html.offset(node);
        places[node.index()] = Some(place.clone());
    }
    places
}

fn has(names: &str, name: &str) -> bool {
    names.split_ascii_whitespace().any(|listed| listed == name)
}
