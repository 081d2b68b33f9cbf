//! Writes a result tree as XML, HTML or text. Where XSLT leaves a choice, libxslt's is taken.

mod charset;
mod destination;
mod escape;
mod format;
mod html;
mod namespaces;
#[cfg(test)]
mod tests;
mod xml;

use charset::Charset;
pub use destination::destination;
pub use format::{Method, OutputFormat};
use recto_tree::Result;
use recto_tree::{NodeId, NodeKind, Tree, is_blank};

/// The bytes of a result. A character that the encoding lacks becomes a character reference, and
/// an encoding that is not known gives UTF-8.
pub fn serialize(tree: &Tree, format: &OutputFormat) -> Result<Vec<u8>> {
    if first_child(tree, NodeId::ROOT).is_none() {
        return Ok(Vec::new());
    }
    let charset = Charset::named(format.encoding.as_deref());
    let text = match method_of(tree, format) {
        Method::Xml => xml::write(tree, format, charset),
        Method::Html => html::write(tree, format, charset),
        Method::Text => tree.string_value(NodeId::ROOT),
    };
    Ok(charset.encode(text))
}

/// The method that was asked for, or else HTML if the result starts with an `html` element.
pub fn method_of(tree: &Tree, format: &OutputFormat) -> Method {
    format.method.unwrap_or_else(|| {
        let first = tree.children(NodeId::ROOT).find(|&node| {
            tree.is_element(node) || is_text(tree, node) && !is_blank(tree.text(node))
        });
        if first.is_some_and(|node| html::is_named(tree.name(node), "html")) {
            Method::Html
        } else {
            Method::Xml
        }
    })
}

/// What a method does at each step of a walk in document order.
trait Visitor {
    /// An element starts. `first` is its first child.
    fn open(&mut self, element: NodeId, first: Option<NodeId>);
    fn close(&mut self, element: NodeId);
    fn leaf(&mut self, node: NodeId);
}

/// Visits all but empty text, without recursion.
fn walk(tree: &Tree, visitor: &mut impl Visitor) {
    let mut parent = NodeId::ROOT;
    let mut next = first_child(tree, NodeId::ROOT);
    loop {
        match next {
            Some(node) if tree.is_element(node) => {
                parent = node;
                next = first_child(tree, node);
                visitor.open(node, next);
            }
            Some(node) => {
                visitor.leaf(node);
                next = next_sibling(tree, node);
            }
            None => {
                let Some(outer) = tree.parent(parent) else { return };
                visitor.close(parent);
                next = next_sibling(tree, parent);
                parent = outer;
            }
        }
    }
}

fn is_text(tree: &Tree, node: NodeId) -> bool {
    tree.kind(node) == NodeKind::Text
}

fn first_child(tree: &Tree, node: NodeId) -> Option<NodeId> {
    skip_empty_text(tree, tree.first_child(node))
}

fn next_sibling(tree: &Tree, node: NodeId) -> Option<NodeId> {
    skip_empty_text(tree, tree.next_sibling(node))
}

#[inline]
fn skip_empty_text(tree: &Tree, mut next: Option<NodeId>) -> Option<NodeId> {
    while let Some(node) = next.filter(|&node| is_text(tree, node) && tree.text(node).is_empty()) {
        next = tree.next_sibling(node);
    }
    next
}

fn write_doctype(out: &mut String, name: &str, public: Option<&str>, system: Option<&str>) {
    out.extend(["<!DOCTYPE ", name]);
    if public.or(system).is_some() {
        *out += if public.is_some() { " PUBLIC" } else { " SYSTEM" };
    }
    for literal in public.into_iter().chain(system) {
        let quote = if literal.contains('"') { "'" } else { "\"" };
        out.extend([" ", quote, literal, quote]);
    }
    *out += ">\n";
}

/// Writes a comment, or an instruction that ends with `instruction_end`.
fn write_remark(out: &mut String, tree: &Tree, node: NodeId, instruction_end: &str) {
    let text = tree.text(node);
    if tree.kind(node) == NodeKind::Comment {
        out.extend(["<!--", text, "-->"]);
    } else {
        let gap = if text.is_empty() { "" } else { " " };
        out.extend(["<?", tree.name(node).local(), gap, text, instruction_end]);
    }
}

/// A buffer that most results fit without growing more than once.
fn buffer_for(tree: &Tree) -> String {
    String::with_capacity(tree.id_bound() * 24)
}
