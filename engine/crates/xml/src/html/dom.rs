//! The nodes that `html5ever` makes and moves about while it parses.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use html5ever::tendril::StrTendril;
use html5ever::tree_builder::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::{LocalName, QualName, local_name, ns};

/// The index of the node that holds all others.
pub const DOCUMENT: usize = 0;

pub struct Dom {
    pub nodes: RefCell<Vec<Node>>,
    /// Where the token starts that is being parsed, which is the place of the nodes that it makes.
    pub offset: Cell<usize>,
}

pub struct Node {
    pub data: Data,
    pub offset: usize,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
}

pub enum Data {
    Document,
    Element(Element),
    Text(String),
    Comment(String),
}

pub struct Element {
    pub name: LocalName,
    pub attributes: Vec<Attribute>,
    pub is_html: bool,
    pub has_start_tag: bool,
}

pub struct Attribute {
    pub name: String,
    pub value: String,
    pub offset: usize,
}

/// A node's index. It carries the name too, which the parser borrows while it changes the nodes.
#[derive(Clone)]
pub struct Handle {
    index: usize,
    name: Rc<QualName>,
}

impl Dom {
    pub fn new() -> Self {
        let dom = Self { nodes: RefCell::default(), offset: Cell::new(0) };
        dom.add(Data::Document);
        dom
    }

    /// How many nodes there are around a node.
    pub fn depth(&self, index: usize) -> usize {
        let nodes = self.nodes.borrow();
        std::iter::successors(nodes[index].parent, |&outer| nodes[outer].parent).count()
    }

    fn add(&self, data: Data) -> usize {
        let mut nodes = self.nodes.borrow_mut();
        nodes.push(Node { data, offset: self.offset.get(), parent: None, children: Vec::new() });
        nodes.len() - 1
    }

    fn attribute(&self, attribute: html5ever::Attribute) -> Attribute {
        let QualName { prefix, local, .. } = attribute.name;
        let name = match prefix.filter(|prefix| !prefix.is_empty()) {
            Some(prefix) => format!("{prefix}:{local}"),
            None => local.to_string(),
        };
        Attribute { name, value: attribute.value.into(), offset: self.offset.get() }
    }

    /// Makes `child` the child of `parent` at `position`. Text joins any text before it.
    fn insert(&self, parent: usize, position: usize, child: NodeOrText<Handle>) {
        let child = match child {
            NodeOrText::AppendNode(node) => node.index,
            NodeOrText::AppendText(text) => {
                let mut nodes = self.nodes.borrow_mut();
                if let Some(&previous) = nodes[parent].children[..position].last()
                    && let Data::Text(start) = &mut nodes[previous].data
                {
                    return start.push_str(&text);
                }
                drop(nodes);
                self.add(Data::Text(text.into()))
            }
        };
        let mut nodes = self.nodes.borrow_mut();
        nodes[parent].children.insert(position, child);
        nodes[child].parent = Some(parent);
    }

    /// A node's parent, and its position among that one's children.
    fn place_of(&self, node: &Handle) -> Option<(usize, usize)> {
        let nodes = self.nodes.borrow();
        let parent = nodes[node.index].parent?;
        // The parser works at the end of what it has read.
        let position = nodes[parent].children.iter().rposition(|&child| child == node.index)?;
        Some((parent, position))
    }
}

impl Handle {
    fn nameless(index: usize) -> Self {
        Self { index, name: Rc::new(QualName::new(None, ns!(), local_name!(""))) }
    }
}

impl TreeSink for Dom {
    type Handle = Handle;
    type Output = Vec<Node>;
    type ElemName<'a> = &'a QualName;

    fn finish(self) -> Vec<Node> {
        self.nodes.into_inner()
    }

    fn get_document(&self) -> Handle {
        Handle::nameless(DOCUMENT)
    }

    fn elem_name<'a>(&'a self, element: &'a Handle) -> &'a QualName {
        &element.name
    }

    fn same_node(&self, first: &Handle, second: &Handle) -> bool {
        first.index == second.index
    }

    fn create_element(
        &self,
        name: QualName,
        attributes: Vec<html5ever::Attribute>,
        _: ElementFlags,
    ) -> Handle {
        let element = Element {
            name: name.local.clone(),
            attributes: attributes.into_iter().map(|attribute| self.attribute(attribute)).collect(),
            is_html: name.ns == ns!(html),
            has_start_tag: false,
        };
        Handle { index: self.add(Data::Element(element)), name: Rc::new(name) }
    }

    fn create_comment(&self, text: StrTendril) -> Handle {
        Handle::nameless(self.add(Data::Comment(text.into())))
    }

    fn create_pi(&self, target: StrTendril, data: StrTendril) -> Handle {
        Handle::nameless(self.add(Data::Comment(format!("?{target} {data}?"))))
    }

    fn append(&self, parent: &Handle, child: NodeOrText<Handle>) {
        let end = self.nodes.borrow()[parent.index].children.len();
        self.insert(parent.index, end, child);
    }

    fn append_before_sibling(&self, sibling: &Handle, child: NodeOrText<Handle>) {
        if let NodeOrText::AppendNode(node) = &child {
            self.remove_from_parent(node);
        }
        if let Some((parent, position)) = self.place_of(sibling) {
            self.insert(parent, position, child);
        }
    }

    fn append_based_on_parent_node(
        &self,
        table: &Handle,
        outer: &Handle,
        child: NodeOrText<Handle>,
    ) {
        match self.place_of(table) {
            Some(_) => self.append_before_sibling(table, child),
            None => self.append(outer, child),
        }
    }

    fn remove_from_parent(&self, node: &Handle) {
        if let Some((parent, position)) = self.place_of(node) {
            let mut nodes = self.nodes.borrow_mut();
            nodes[parent].children.remove(position);
            nodes[node.index].parent = None;
        }
    }

    fn reparent_children(&self, from: &Handle, to: &Handle) {
        let mut nodes = self.nodes.borrow_mut();
        for child in std::mem::take(&mut nodes[from.index].children) {
            nodes[child].parent = Some(to.index);
            nodes[to.index].children.push(child);
        }
    }

    /// This is how a `<body>` or `<html>` arrives whose element has been implied already.
    fn add_attrs_if_missing(&self, target: &Handle, attributes: Vec<html5ever::Attribute>) {
        let Data::Element(element) = &mut self.nodes.borrow_mut()[target.index].data else {
            return;
        };
        element.has_start_tag = true;
        for new in attributes.into_iter().map(|attribute| self.attribute(attribute)) {
            if element.attributes.iter().all(|old| old.name != new.name) {
                element.attributes.push(new);
            }
        }
    }

    fn get_template_contents(&self, template: &Handle) -> Handle {
        template.clone()
    }

    fn allow_declarative_shadow_roots(&self, _: &Handle) -> bool {
        false
    }

    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}

    fn set_quirks_mode(&self, _: QuirksMode) {}

    /// HTML says what every error means, so none loses anything.
    fn parse_error(&self, _: Cow<'static, str>) {}
}
