//! The `xml` output method.

mod xhtml;

use super::charset::Charset;
use super::namespaces::Namespaces;
use super::{
    Visitor, buffer_for, escape, html, is_text, next_sibling, walk, write_doctype, write_remark,
};
use crate::serialize::OutputFormat;
use recto_tree::{NodeId, NodeKind, Tree, XML_NAMESPACE};

/// Deeper elements are indented no further.
const MAX_INDENT_LEVELS: usize = 30;

pub fn write(tree: &Tree, format: &OutputFormat, charset: Charset) -> String {
    let mut writer = Writer {
        tree,
        format,
        charset,
        out: buffer_for(tree),
        namespaces: Namespaces::default(),
        open: Vec::new(),
        cdata: String::new(),
        is_xhtml: xhtml::is_declared(format),
    };
    if format.omit_xml_declaration != Some(true) {
        writer.declaration();
    }
    walk(tree, &mut writer);
    if format.indent != Some(false) {
        writer.out.push('\n');
    }
    writer.out
}

struct Writer<'a> {
    tree: &'a Tree,
    format: &'a OutputFormat,
    charset: Charset<'a>,
    out: String,
    namespaces: Namespaces,
    open: Vec<Open>,
    /// Neighbouring text for one CDATA section, as `]]>` may span nodes.
    cdata: String,
    /// XHTML 1.0 is written so that HTML parsers read it too.
    is_xhtml: bool,
}

#[derive(Clone, Copy)]
struct Open {
    indents: bool,
    takes_cdata: bool,
    self_closed: bool,
}

impl Visitor for Writer<'_> {
    fn open(&mut self, element: NodeId, first: Option<NodeId>) {
        let tree = self.tree;
        let format = self.format;
        let name = self.tree.name(element);
        self.begin_child();
        if self.open.is_empty()
            && format.doctype_system.is_some()
            && tree.document_element() == Some(element)
        {
            let public = &format.doctype_public;
            let system = &format.doctype_system;
            write_doctype(&mut self.out, name.qualified(), public.as_deref(), system.as_deref());
        }
        let is_xhtml = self.is_xhtml;
        self.namespaces.start_tag(&mut self.out, tree, element, |out, name, value| {
            let is_minimized = is_xhtml && value.is_empty() && html::is_boolean(name);
            *out += "=\"";
            escape::xml_attribute(out, if is_minimized { name.local() } else { value });
            out.push('"');
        });
        if is_xhtml {
            xhtml::complete_attributes(&mut self.out, tree, element);
        }
        let adds_meta = is_xhtml && xhtml::lacks_content_type(tree, element);
        let self_closed = first.is_none() && (!self.is_xhtml || html::is_void(name.local()));
        self.out += match (self_closed, self.is_xhtml) {
            (true, true) => " />",
            (true, false) => "/>",
            (false, _) => ">",
        };
        let indents = self.open.last().map_or(format.indent == Some(true), |outer| outer.indents)
            && (first.is_some() || adds_meta)
            && !tree.children(element).any(|c| is_text(tree, c) && !tree.text(c).is_empty())
            && tree.attribute_in(element, XML_NAMESPACE, "space") != Some("preserve");
        let takes_cdata = format.cdata_section_elements.contains(&name.expanded());
        self.open.push(Open { indents, takes_cdata, self_closed });
        if adds_meta {
            self.begin_child();
            xhtml::write_content_type(&mut self.out, self.charset.name);
        }
    }

    fn close(&mut self, _: NodeId) {
        self.flush_cdata();
        let name = self.namespaces.end();
        let Some(open) = self.open.pop().filter(|open| !open.self_closed) else { return };
        if open.indents {
            self.new_line();
        }
        self.out += "</";
        self.out += name;
        self.out.push('>');
    }

    fn leaf(&mut self, node: NodeId) {
        let tree = self.tree;
        let text = self.tree.text(node);
        if !is_text(tree, node) {
            self.begin_child();
            write_remark(&mut self.out, tree, node, "?>");
            if self.open.is_empty()
                && self.format.indent != Some(false)
                && tree.kind(node) == NodeKind::Comment
                && next_sibling(tree, node).is_some_and(|next| !is_text(tree, next))
            {
                self.out.push('\n');
            }
        } else if tree.is_raw(node) {
            self.flush_cdata();
            self.out += text;
        } else if self.open.last().is_some_and(|open| open.takes_cdata) {
            self.cdata += text;
        } else {
            escape::xml_text(&mut self.out, text);
        }
    }
}

impl Writer<'_> {
    fn declaration(&mut self) {
        let version = self.format.version.as_deref().filter(|version| version.starts_with("1."));
        self.out.extend(["<?xml version=\"", version.unwrap_or("1.0"), "\""]);
        if self.format.encoding.is_some() {
            self.out.extend([" encoding=\"", self.charset.name, "\""]);
        }
        if let Some(standalone) = self.format.standalone {
            self.out.extend([" standalone=\"", if standalone { "yes" } else { "no" }, "\""]);
        }
        self.out += "?>\n";
    }

    fn begin_child(&mut self) {
        self.flush_cdata();
        if self.open.last().is_some_and(|open| open.indents) {
            self.new_line();
        }
    }

    fn new_line(&mut self) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n("  ", self.open.len().min(MAX_INDENT_LEVELS)));
    }

    /// What a section cannot hold goes between two sections.
    fn flush_cdata(&mut self) {
        if self.cdata.is_empty() {
            return;
        }
        let text = std::mem::take(&mut self.cdata);
        let charset = self.charset;
        let fits = |c: char| c != '\r' && charset.has(c);
        for stretch in text.split_inclusive(|c| !fits(c)) {
            let (inside, outside) = stretch.split_at(stretch.trim_end_matches(|c| !fits(c)).len());
            if !inside.is_empty() {
                self.out.extend(["<![CDATA[", &inside.replace("]]>", "]]]]><![CDATA[>"), "]]>"]);
            }
            escape::xml_text(&mut self.out, outside);
        }
    }
}
