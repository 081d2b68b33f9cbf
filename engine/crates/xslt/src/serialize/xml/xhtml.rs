//! What libxml2 adds to XHTML 1.0 so that HTML parsers read it too (XHTML 1.0, appendix C).

use crate::serialize::{OutputFormat, escape};
use recto_tree::{NodeId, Tree, XML_NAMESPACE};

const NAMESPACE: &str = "http://www.w3.org/1999/xhtml";

const PUBLIC_IDS: [&str; 3] = [
    "-//W3C//DTD XHTML 1.0 Strict//EN",
    "-//W3C//DTD XHTML 1.0 Transitional//EN",
    "-//W3C//DTD XHTML 1.0 Frameset//EN",
];
const SYSTEM_IDS: [&str; 3] = [
    "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd",
    "http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd",
    "http://www.w3.org/TR/xhtml1/DTD/xhtml1-frameset.dtd",
];

/// The elements on which `name` makes a link target, which in XHTML only `id` does.
const NAMED_TARGETS: [&str; 9] =
    ["a", "applet", "div", "form", "frame", "iframe", "img", "map", "p"];

/// Whether the document type is one of XHTML 1.0.
pub fn is_declared(format: &OutputFormat) -> bool {
    format.doctype_public.as_deref().is_some_and(|id| PUBLIC_IDS.contains(&id))
        || format.doctype_system.as_deref().is_some_and(|id| SYSTEM_IDS.contains(&id))
}

/// Ends a start tag's attributes with those that pair with the ones it has.
pub fn complete_attributes(out: &mut String, tree: &Tree, element: NodeId) {
    let mut add = |name: &str, value: &str| {
        out.extend([" ", name, "=\""]);
        escape::xml_attribute(out, value);
        out.push('"');
    };
    let name = tree.name(element);
    if name.is("", "html") && tree.parent(element) == Some(NodeId::ROOT) {
        let declares_default = tree.scope(element).bindings().iter().any(|it| it.0.is_empty());
        if !declares_default {
            add("xmlns", NAMESPACE);
        }
    }
    if tree.attributes(element).next().is_none() {
        return;
    }
    if NAMED_TARGETS.contains(&name.local())
        && tree.attribute(element, "id").is_none()
        && let Some(target) = tree.attribute(element, "name")
    {
        add("id", target);
    }
    match (tree.attribute(element, "lang"), tree.attribute_in(element, XML_NAMESPACE, "lang")) {
        (Some(language), None) => add("xml:lang", language),
        (None, Some(language)) => add("lang", language),
        _ => {}
    }
}

/// Whether this is the page's `head`, and has no `meta` that gives the content type.
pub fn lacks_content_type(tree: &Tree, element: NodeId) -> bool {
    let is_called = |node, local| tree.is_element(node) && tree.name(node).local() == local;
    let is_page = |node| is_called(node, "html") && tree.parent(node) == Some(NodeId::ROOT);
    let gives_content_type = |node| {
        let header = tree.attribute(node, "http-equiv");
        is_called(node, "meta") && header.is_some_and(|it| it.eq_ignore_ascii_case("content-type"))
    };
    is_called(element, "head")
        && tree.parent(element).is_some_and(is_page)
        && !tree.children(element).any(gives_content_type)
}

pub fn write_content_type(out: &mut String, encoding: &str) {
    *out += "<meta http-equiv=\"Content-Type\" content=\"text/html; charset=";
    out.extend([encoding, "\" />"]);
}
