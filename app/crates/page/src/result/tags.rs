//! What HTML says about an element by its name alone.

use recto_tree::{NodeId, NodeKind, Tree, is_blank};

/// An element's name in lower case, and an empty string for any other node.
pub fn tag(tree: &Tree, node: NodeId) -> &'static str {
    if !tree.is_element(node) {
        return "";
    }
    let local = tree.name(node).local();
    if local.starts_with(|c: char| c.is_ascii_uppercase()) {
        return recto_tree::Name::plain(&local.to_ascii_lowercase()).local();
    }
    local
}

/// Whether an element starts a new line unless CSS says otherwise.
pub fn is_block(tag: &str) -> bool {
    holds_lines(tag)
        || holds_blocks(tag)
        || matches!(tag, "html" | "table" | "thead" | "tfoot" | "tr" | "hr" | "address")
}

/// Whether an element is made to hold a writer's text.
pub fn holds_lines(tag: &str) -> bool {
    is_heading(tag) || matches!(tag, "p" | "pre" | "li" | "dt" | "dd" | "td" | "th")
}

pub fn is_heading(tag: &str) -> bool {
    matches!(tag, "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "caption" | "figcaption" | "summary")
}

/// Whether an element's children usually lie one below the other.
pub fn holds_blocks(tag: &str) -> bool {
    matches!(tag, "body" | "main" | "article" | "section" | "div" | "nav" | "aside" | "center")
        || matches!(tag, "header" | "footer" | "blockquote" | "figure" | "details" | "form")
        || matches!(tag, "ul" | "ol" | "dl" | "li" | "dd" | "td" | "tbody")
}

/// Whether an element has no end tag in HTML.
pub fn is_void(tag: &str) -> bool {
    matches!(tag, "area" | "base" | "basefont" | "br" | "col" | "embed" | "frame" | "hr" | "img")
        || matches!(tag, "input" | "link" | "meta" | "param" | "source" | "track" | "wbr")
}

/// Whether an HTML parser opens an element again in every later block until it meets its end tag.
pub fn is_formatting(tag: &str) -> bool {
    matches!(tag, "a" | "b" | "big" | "code" | "em" | "font" | "i" | "nobr" | "s" | "small")
        || matches!(tag, "strike" | "strong" | "tt" | "u")
}

pub fn is_picture(tag: &str) -> bool {
    matches!(tag, "img" | "object" | "embed" | "svg")
}

/// Whether an element is left out of the page: it shows nothing, or would load or run something.
pub fn is_omitted(tag: &str) -> bool {
    matches!(tag, "head" | "link" | "meta" | "base" | "script" | "template" | "canvas")
        || matches!(tag, "iframe" | "frame" | "style" | "title")
}

/// Whether an element holds nothing but white space and comments.
pub fn is_empty(tree: &Tree, element: NodeId) -> bool {
    tree.children(element).all(|child| match tree.kind(child) {
        NodeKind::Text => is_blank(tree.text(child)),
        kind => kind != NodeKind::Element,
    })
}

/// Whether a result node is part of a link or of a table of contents.
pub fn is_in_link(tree: &Tree, node: NodeId) -> bool {
    tree.ancestors(node).any(|outer| match tag(tree, outer) {
        "a" => tree.attribute(outer, "href").is_some(),
        name => name == "nav" || tree.attribute(outer, "class") == Some("toc"),
    })
}

/// The nearest block at or around a node, or else the root.
pub fn block_around(tree: &Tree, node: NodeId) -> NodeId {
    let block = tree.ancestors_or_self(node).find(|&outer| is_block(tag(tree, outer)));
    block.unwrap_or(NodeId::ROOT)
}
