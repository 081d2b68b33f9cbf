//! Reads HTML into the tree that its author wrote.
//!
//! `html5ever` builds the tree as a browser does, supplying end tags and mending misnested ones.
//! Where a browser's tree would differ from what the author meant as markup, this one does not:
//!
//! - An `html`, `head`, `body`, `tbody`, `tr`, `colgroup` or `p` that has no start tag is left out.
//! - `<a/>` is an empty element, as in XHTML.
//! - The line break after `<pre>` is kept, and white space after `</body>` is not.
//!
//! Names have no namespace. A tag or attribute whose name XML cannot hold, such as Word's `<o:p>`,
//! is left out, but what is between such tags stays.

mod dom;
#[cfg(test)]
mod tests;
mod tokens;

use recto_tree::{Content, Name, NodeId, NodeKind, Scope, Tree, is_ncname};

use dom::{Data, Node};
use tokens::Reading;

/// Elements that would be nested deeper than this are left empty, and their content follows them.
pub const MAX_DEPTH: usize = 100;

/// The elements that a browser makes up where HTML's grammar needs them.
const IMPLIED: [&str; 7] = ["html", "head", "body", "tbody", "tr", "colgroup", "p"];

/// The tree of some HTML, and where its nodes are written.
pub struct Html {
    pub tree: Tree,
    /// The byte at which each node starts, by id.
    offsets: Vec<usize>,
}

impl Html {
    /// Reads a page, or a part of one that stands alone. White space at its start is dropped.
    pub fn document(text: &str) -> Self {
        // Outside a table, a browser ignores the tags of a table's parts.
        let first_tag = text.trim_start().strip_prefix('<').unwrap_or_default();
        let name = first_tag.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        let table_parts = ["caption", "colgroup", "thead", "tbody", "tfoot", "tr", "th", "td"];
        let is_fragment = table_parts.iter().any(|part| part.eq_ignore_ascii_case(name));
        let reading = if is_fragment { Reading::Fragment } else { Reading::Document };
        Self::from_dom(&tokens::parse(text, reading), &[])
    }

    /// Reads a page for a stylesheet. As in libxml2, it has its `html`, `head` and `body` even
    /// without their tags, unless they would be empty.
    pub fn whole_page(text: &str) -> Self {
        Self::from_dom(&tokens::parse(text, Reading::Document), &["html", "head", "body"])
    }

    /// Reads markup that stands somewhere inside a page.
    pub fn fragment(text: &str) -> Self {
        Self::from_dom(&tokens::parse(text, Reading::Fragment), &[])
    }

    /// Reads a page into the tree that a browser styles, with every element that it makes up.
    pub fn as_in_browser(text: &str) -> Self {
        let mut nodes = tokens::parse(text, Reading::Browser);
        for node in &mut nodes {
            if let Data::Element(element) = &mut node.data {
                element.has_start_tag = true;
            }
        }
        Self::from_dom(&nodes, &[])
    }

    /// The byte of the text at which a node starts.
    pub fn offset(&self, node: NodeId) -> usize {
        self.offsets[node.index()]
    }

    /// `supplied` are the elements that need no start tag.
    fn from_dom(nodes: &[Node], supplied: &[&str]) -> Self {
        let mut html = Self { tree: Tree::new(), offsets: vec![0] };
        let mut waiting = vec![(dom::DOCUMENT, NodeId::ROOT)];
        while let Some((index, parent)) = waiting.pop() {
            let node = &nodes[index];
            let holder = html.copy(node, parent, supplied).unwrap_or(parent);
            waiting.extend(node.children.iter().rev().map(|&child| (child, holder)));
        }
        html
    }

    /// Adds a node without its children. Gives the new element, if it is one and is not left out.
    fn copy(&mut self, node: &Node, parent: NodeId, supplied: &[&str]) -> Option<NodeId> {
        match &node.data {
            Data::Document => {}
            Data::Text(text) => self.add_text(parent, text, node.offset),
            Data::Comment(text) => {
                self.add(parent, Content::Comment(text.as_str().into()), node.offset);
            }
            Data::Element(element) => {
                let name = &*element.name;
                let is_made_up = !element.has_start_tag && IMPLIED.contains(&name);
                let is_wanted = supplied.contains(&name) && !node.children.is_empty();
                if !is_ncname(name) || is_made_up && !is_wanted {
                    return None;
                }
                let content = Content::Element { name: Name::plain(name), scope: Scope::EMPTY };
                let copy = self.add(parent, content, node.offset);
                for attribute in element.attributes.iter().filter(|it| it.name != "xmlns") {
                    if let Some(name) = Scope::EMPTY.attribute_name(&attribute.name) {
                        let content = Content::attribute(name, attribute.value.as_str());
                        self.add(copy, content, attribute.offset);
                    }
                }
                return Some(copy);
            }
        }
        None
    }

    fn add_text(&mut self, parent: NodeId, text: &str, offset: usize) {
        // Two texts meet where an element between them is left out.
        match self.tree.last_child(parent).filter(|&last| self.tree.kind(last) == NodeKind::Text) {
            Some(last) => {
                let joined = [self.tree.text(last), text].concat();
                self.tree.replace_text(last, joined.into());
            }
            None => {
                self.add(parent, Content::text(text), offset);
            }
        }
    }

    fn add(&mut self, parent: NodeId, content: Content, offset: usize) -> NodeId {
        self.offsets.push(offset);
        self.tree.append(parent, content)
    }
}
