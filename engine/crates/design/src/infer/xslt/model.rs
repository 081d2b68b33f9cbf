//! A stylesheet as plain owned elements, which refinements rewrite and which prints indented.

use recto_tree::{Name, NodeId, NodeKind, Scope, Tree, XML_NAMESPACE, is_blank};

/// XSLT's namespace.
pub const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Element(Element),
    Text(String),
    /// A comment or processing instruction, as it is spelled.
    Misc(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub name: Name,
    /// The namespaces that it was written with. One that a refinement made inherits its parent's.
    pub scope: Option<Scope>,
    pub attributes: Vec<(Name, String)>,
    pub children: Vec<Node>,
}

/// A whole stylesheet module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    before: Vec<Node>,
    pub top: Element,
    after: Vec<Node>,
}

pub fn xsl_name(local: &str) -> Name {
    Name::new("xsl", local, XSLT)
}

/// An XSLT element with no attributes or content yet.
pub fn xsl(local: &str) -> Element {
    Element::new(xsl_name(local))
}

impl Module {
    pub fn new(top: Element) -> Self {
        Self { before: Vec::new(), top, after: Vec::new() }
    }

    /// Reads a module, less its indentation. `None` if the tree has no element.
    pub fn from_tree(tree: &Tree) -> Option<Self> {
        let mut before = read_children(tree, NodeId::ROOT, false);
        let mut rest = before.split_off(before.iter().position(|node| node.element().is_some())?);
        let Node::Element(top) = rest.remove(0) else { return None };
        Some(Self { before, top, after: rest })
    }

    pub fn templates(&self) -> impl Iterator<Item = &Element> {
        self.top.elements().filter(|element| element.is("template"))
    }

    pub fn to_text(&self) -> String {
        let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        let write_misc = |nodes: &[Node], out: &mut String| {
            for node in nodes {
                node.write(out, Scope::EMPTY, 0, false);
                out.push('\n');
            }
        };
        write_misc(&self.before, &mut out);
        self.top.write(&mut out, Scope::EMPTY, 0, false);
        out.push('\n');
        write_misc(&self.after, &mut out);
        out
    }
}

impl Element {
    pub fn new(name: Name) -> Self {
        Self { name, scope: None, attributes: Vec::new(), children: Vec::new() }
    }

    #[must_use]
    pub fn with(mut self, attribute: &str, value: impl Into<String>) -> Self {
        self.set(attribute, value);
        self
    }

    #[must_use]
    pub fn with_children(mut self, children: impl IntoIterator<Item = Node>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn is_xslt(&self) -> bool {
        self.name.uri() == XSLT
    }

    /// Whether this is `xsl:local`.
    pub fn is(&self, local: &str) -> bool {
        self.name.is(XSLT, local)
    }

    pub fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name.is("", attribute)).map(|(_, value)| &**value)
    }

    pub fn set(&mut self, attribute: &str, value: impl Into<String>) {
        match self.attributes.iter_mut().find(|(name, _)| name.is("", attribute)) {
            Some((_, old)) => *old = value.into(),
            None => self.attributes.push((Name::plain(attribute), value.into())),
        }
    }

    pub fn remove(&mut self, attribute: &str) {
        self.attributes.retain(|(name, _)| !name.is("", attribute));
    }

    pub fn elements(&self) -> impl Iterator<Item = &Element> {
        self.children.iter().filter_map(Node::element)
    }

    pub fn elements_mut(&mut self) -> impl Iterator<Item = &mut Element> {
        self.children.iter_mut().filter_map(|child| match child {
            Node::Element(element) => Some(element),
            _ => None,
        })
    }

    /// The text that is directly inside it.
    pub fn text(&self) -> String {
        let texts = self.children.iter().filter_map(|child| match child {
            Node::Text(text) => Some(text.as_str()),
            _ => None,
        });
        texts.collect()
    }

    /// This element and all inside it, in document order.
    pub fn walk(&self) -> impl Iterator<Item = &Element> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let next = stack.pop()?;
            stack.extend(next.children.iter().rev().filter_map(Node::element));
            Some(next)
        })
    }

    /// Calls `change` on this element, then on all inside it.
    pub fn walk_mut(&mut self, change: &mut impl FnMut(&mut Element)) {
        change(self);
        self.elements_mut().for_each(|child| child.walk_mut(change));
    }

    fn write(&self, out: &mut String, outer: Scope, depth: usize, preserve: bool) {
        out.push('<');
        out.push_str(self.name.qualified());
        let scope = self.write_namespaces(out, outer, depth);
        for (name, value) in &self.attributes {
            write_attribute(out, " ", name.qualified(), value);
        }
        if self.children.is_empty() {
            return out.push_str("/>");
        }
        out.push('>');
        let space = self.attributes.iter().find(|(name, _)| name.is(XML_NAMESPACE, "space"));
        let preserve = preserve || space.is_some_and(|(_, value)| value == "preserve");
        let on_one_line = preserve || self.is("text") || !self.text().is_empty() || self.is_short();
        let mut after_template = false;
        for child in &self.children {
            // A line break or two is easier to see as a reference, and keeps the indentation.
            if let Node::Text(text) = child
                && self.is("text")
                && text.matches('\n').count() < 3
            {
                for (index, line) in text.split('\n').enumerate() {
                    out.push_str(if index > 0 { "&#10;" } else { "" });
                    escape(out, line, false);
                }
                continue;
            }
            if !on_one_line {
                let is_template = child.element().is_some_and(|child| child.is("template"));
                let after_comment = out.ends_with("-->");
                if depth == 0 && (after_template || is_template) && !after_comment {
                    out.push('\n');
                }
                after_template = is_template;
                new_line(out, depth + 1);
            }
            let is_data = depth == 0 && self.is_xslt() && child.element().is_some_and(is_data);
            child.write(
                out,
                scope,
                depth + usize::from(!on_one_line || depth == 0),
                preserve || is_data,
            );
        }
        if !on_one_line {
            new_line(out, depth);
        }
        out.push_str("</");
        out.push_str(self.name.qualified());
        out.push('>');
    }

    /// A literal element around one empty instruction reads best on one line.
    fn is_short(&self) -> bool {
        matches!(self.children.as_slice(), [Node::Element(only)] if only.children.is_empty())
            && (!self.is_xslt() || self.is("attribute"))
    }

    fn write_namespaces(&self, out: &mut String, outer: Scope, depth: usize) -> Scope {
        let mut scope =
            self.scope.map_or(outer, |own| outer.overlaid(own).with("", own.uri("").unwrap_or("")));
        scope = scope.with(self.name.prefix(), self.name.uri());
        for (name, _) in self.attributes.iter().filter(|(name, _)| !name.prefix().is_empty()) {
            scope = scope.with(name.prefix(), name.uri());
        }
        if scope == outer {
            return scope;
        }
        let gap = if depth == 0 && scope.bindings().len() > 1 { "\n    " } else { " " };
        for &(prefix, uri) in scope.bindings().iter().filter(|b| outer.uri(b.0) != Some(b.1)) {
            let name = if prefix.is_empty() { "xmlns".into() } else { format!("xmlns:{prefix}") };
            write_attribute(out, gap, &name, uri);
        }
        if outer.uri("").is_some() && scope.uri("").is_none() {
            out.push_str(" xmlns=\"\"");
        }
        if gap != " " && !self.attributes.is_empty() {
            out.push_str("\n   ");
        }
        scope
    }
}

impl Node {
    pub fn element(&self) -> Option<&Element> {
        match self {
            Self::Element(element) => Some(element),
            _ => None,
        }
    }

    fn write(&self, out: &mut String, scope: Scope, depth: usize, preserve: bool) {
        match self {
            Self::Element(element) => element.write(out, scope, depth, preserve),
            Self::Text(text) => escape(out, text, false),
            Self::Misc(spelling) => out.push_str(spelling),
        }
    }
}

impl From<Element> for Node {
    fn from(element: Element) -> Self {
        Self::Element(element)
    }
}

/// Whether a top-level element is the author's own data rather than a declaration.
pub fn is_data(top_level: &Element) -> bool {
    !top_level.is_xslt() && !top_level.name.is("http://exslt.org/functions", "function")
}

fn read_children(tree: &Tree, parent: NodeId, preserve: bool) -> Vec<Node> {
    let is_text = |node: NodeId| tree.kind(node) == NodeKind::Text;
    let preserve =
        preserve || tree.attribute_in(parent, XML_NAMESPACE, "space") == Some("preserve");
    // Beside real text even blank text is kept, since only a comment may part the two.
    let keeps_blanks = preserve
        || tree.name(parent).is(XSLT, "text")
        || tree.children(parent).any(|child| is_text(child) && !is_blank(tree.text(child)));
    let is_top = tree.parent(parent) == Some(NodeId::ROOT) && tree.name(parent).uri() == XSLT;
    let read = |node: NodeId| match tree.kind(node) {
        NodeKind::Element => {
            let attribute = |attribute| (tree.name(attribute), tree.text(attribute).to_owned());
            let mut element = Element::new(tree.name(node));
            element.scope = Some(tree.scope(node));
            element.attributes = tree.attributes(node).map(attribute).collect();
            element.children = read_children(tree, node, preserve || is_top && is_data(&element));
            Node::Element(element)
        }
        NodeKind::Comment => Node::Misc(format!("<!--{}-->", tree.text(node))),
        NodeKind::Instruction => Node::Misc(format!("<?{} {}?>", tree.name(node), tree.text(node))),
        _ => Node::Text(tree.text(node).into()),
    };
    tree.children(parent).filter(|&child| keeps_blanks || !is_text(child)).map(read).collect()
}

fn new_line(out: &mut String, depth: usize) {
    out.push('\n');
    out.extend(std::iter::repeat_n("  ", depth));
}

fn write_attribute(out: &mut String, gap: &str, name: &str, value: &str) {
    out.extend([gap, name, "=\""]);
    escape(out, value, true);
    out.push('"');
}

fn escape(out: &mut String, text: &str, in_attribute: bool) {
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' if !in_attribute => out.push_str("&gt;"),
            '"' if in_attribute => out.push_str("&quot;"),
            '\n' if in_attribute => out.push_str("&#10;"),
            '\t' if in_attribute => out.push_str("&#9;"),
            '\r' => out.push_str("&#13;"),
            '\u{a0}' => out.push_str("&#160;"),
            _ => out.push(c),
        }
    }
}
