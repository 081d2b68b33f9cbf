//! Reading DocBook that arrives as text: from a source file, or from another window of Recto.

use std::collections::BTreeSet;

use recto_schema::{DOCBOOK_NAMESPACE, Schema, XLINK_NAMESPACE};
use recto_tree::NodeId;
use recto_xml::{Document, Loader, Url, XINCLUDE_NAMESPACE, entity_names};

use super::Fragment;
use super::copy::fragment_of;
use crate::markup::Markup;
use crate::model::vocabulary::is_block_name;
use crate::model::{StableSpan, Structure};

/// What items need around them where there is no list.
const CONTAINERS: [(&str, &str); 5] = [
    ("listitem", "itemizedlist"),
    ("varlistentry", "variablelist"),
    ("step", "procedure"),
    ("glossentry", "glosslist"),
    ("qandaentry", "qandaset"),
];

/// `text` as markup for the file at `url`, if it is well-formed and all its elements are DocBook's.
pub fn read_source(text: &str, url: &Url, is_docbook_5: bool) -> Option<Fragment> {
    let declaration = text.trim_start().strip_prefix("<?xml ").and_then(|r| r.split_once("?>"));
    let text = declaration.map_or(text, |(_, content)| content);
    if !text.contains("</") && !text.contains("/>") {
        return None;
    }
    // The source does not say which DocBook it is. The document's own is the likelier.
    let readings = [is_docbook_5, !is_docbook_5].into_iter().filter_map(|is_5| {
        let fragment = read_as(text, url, is_5, "section")?;
        let is_inline = fragment.is_inline;
        if is_inline { read_as(text.trim_matches('\n'), url, is_5, "para") } else { Some(fragment) }
    });
    readings.min_by_key(|fragment| fragment.was_invalid)
}

/// A whole document that [`export`](super::export) has written. It has come through another
/// program, so it must not reach for any file.
pub fn read_exported(xml: &str, is_open: [bool; 2]) -> Option<Fragment> {
    let document = parse(xml, &"file:///clipboard.xml".parse().ok()?)?;
    let tree = document.tree();
    let is_include =
        |node: NodeId| tree.is_element(node) && tree.name(node).uri().ends_with("/XInclude");
    if document.files().len() > 1 || tree.descendants(NodeId::ROOT).any(is_include) {
        return None;
    }
    let content = StableSpan::inside(tree, tree.document_element()?);
    Some(Fragment { is_open, ..fragment_of(&document, content) })
}

fn read_as(text: &str, url: &Url, is_5: bool, container: &str) -> Option<Fragment> {
    // Where the document lacks an entity, its reference is pasted as the text that it looks like.
    let declarations: String = (entity_names(text).collect::<BTreeSet<_>>().into_iter())
        .map(|name| format!("<!ENTITY {name} '&amp;{name};'>"))
        .collect();
    let namespace = if is_5 { DOCBOOK_NAMESPACE } else { "" };
    let xml = format!(
        "<!DOCTYPE {container} [{declarations}]><{container} xmlns='{namespace}' \
         xmlns:xlink='{XLINK_NAMESPACE}' xmlns:xi='{XINCLUDE_NAMESPACE}'>{}</{container}>",
        if container == "para" { text.to_owned() } else { indented_alike(text) },
    );
    let document = parse(&xml, url)?;
    let tree = document.tree();
    let top = tree.document_element()?;
    let schema = Schema::builtin_for(tree);
    let structure = Structure::new(tree, &schema);
    let is_known = |element: NodeId| {
        let name = tree.name(element);
        schema.knows(name) || ![namespace, ""].contains(&name.uri())
    };
    let first = tree.child_elements(top).next()?;
    let is_docbook = |e: NodeId| {
        [namespace, DOCBOOK_NAMESPACE, XINCLUDE_NAMESPACE].contains(&tree.name(e).uri())
    };
    if !is_docbook(first) || !tree.descendants(top).filter(|&n| tree.is_element(n)).all(is_known) {
        return None;
    }
    let is_inline = |element: NodeId| {
        let paragraph = structure.name_in(top, "para");
        !is_block_name(structure.name(element)) && schema.may_contain(paragraph, tree.name(element))
    };
    let mut fragment = fragment_of(&document, StableSpan::inside(tree, top));
    fragment.is_inline = structure.has_text(top) || tree.child_elements(top).all(is_inline);
    let list = CONTAINERS.iter().find(|(item, _)| *item == structure.name(first));
    fragment.container = list.map(|(_, list)| Markup::new(list));
    Some(fragment)
}

fn parse(xml: &str, url: &Url) -> Option<Document> {
    let loader = Loader::new().with_catalogs(&[]).with_external_dtd(false).with_xinclude(false);
    Document::from_text(xml, url, &loader).ok()
}

/// Starts the first block on a line of its own. A selection often begins at its start tag, and then
/// the last line, with the end tag, tells how deep that was.
fn indented_alike(text: &str) -> String {
    let last = text.trim_end().rsplit_once('\n').map_or("", |(_, last)| last);
    let is_end_tag = last.trim_start().starts_with("</");
    let depth = last.len() - last.trim_start().len();
    let indent = if text.starts_with('<') && is_end_tag { &last[..depth] } else { "" };
    format!("\n{indent}{text}")
}
