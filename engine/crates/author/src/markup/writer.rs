//! Writing new content as XML that suits its place: its namespaces, its folder and its layout.

use recto_schema::XLINK_NAMESPACE;
use recto_tree::NodeId;
use recto_xml::Excerpt;

use super::{Markup, MarkupPart, clean};
use crate::editor::Editor;
use crate::model::vocabulary::PARAGRAPH;
use crate::model::{StablePoint, Structure};

impl Editor<'_> {
    /// Writes parts as XML that is to go in at `point`. With an `indent`, blocks get their own
    /// lines.
    pub fn xml_at(
        &mut self,
        point: StablePoint,
        parts: &[MarkupPart],
        indent: Option<&str>,
    ) -> String {
        let structure = self.structure();
        let parent = point.parent;
        let mut expanded_entities = Vec::new();
        let mut adapt = |excerpt: &Excerpt| {
            let inclusion = self.inclusions().receiving(point);
            let adapted = self.document().adapt_excerpt(excerpt, parent, inclusion);
            expanded_entities.extend(adapted.expanded_entities);
            adapted.xml
        };
        let scope = structure.tree.scope(parent);
        let is_xlink =
            |&&(prefix, uri): &&(&str, &str)| uri == XLINK_NAMESPACE && !prefix.is_empty();
        let mut writer = Writer {
            structure,
            parent,
            step: indent.map_or("", |_| structure.indent_step(parent)),
            pads: indent.is_some() && structure.pads_paragraphs(parent),
            xlink: scope.bindings().iter().find(is_xlink).map(|&(prefix, _)| prefix),
            adapt: &mut adapt,
            xml: String::new(),
        };
        for part in parts {
            writer.part(part, indent, structure.tree.name(parent).uri());
        }
        let xml = writer.xml;
        for name in expanded_entities {
            self.notify(format!("&{name}; is not declared here, so its text was pasted"));
        }
        xml
    }
}

pub fn escape(text: &str) -> String {
    clean(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

struct Writer<'a> {
    structure: Structure<'a>,
    parent: NodeId,
    step: &'a str,
    pads: bool,
    /// The prefix that XLink has here.
    xlink: Option<&'static str>,
    /// Spells copied XML so that it means here what it meant where it was copied.
    adapt: &'a mut dyn FnMut(&Excerpt) -> String,
    xml: String,
}

impl Writer<'_> {
    fn part(&mut self, part: &MarkupPart, indent: Option<&str>, namespace: &str) {
        match part {
            MarkupPart::Text(text) => self.xml += &escape(text),
            MarkupPart::Xml(source) => self.xml += source,
            MarkupPart::Copied { source, .. } => self.xml += &(self.adapt)(source),
            MarkupPart::Element(markup) => self.element(markup, indent, namespace),
        }
    }

    fn element(&mut self, markup: &Markup, indent: Option<&str>, outer_namespace: &str) {
        let own = self.structure.name_in(self.parent, &markup.name);
        let namespace = markup.namespace.as_deref().unwrap_or(own.uri());
        let tag = if namespace == own.uri() { own.qualified() } else { &markup.name };
        self.xml += &format!("<{tag}");
        if namespace != outer_namespace && !tag.contains(':') {
            self.attribute("xmlns", namespace);
        }
        if self.xlink.is_none() && markup.attributes.iter().any(|a| a.0.starts_with("xlink:")) {
            self.attribute("xmlns:xlink", XLINK_NAMESPACE);
        }
        for (name, value) in &markup.attributes {
            let prefixed =
                name.strip_prefix("xlink:").zip(self.xlink).map(|(l, p)| format!("{p}:{l}"));
            self.attribute(prefixed.as_ref().unwrap_or(name), value);
        }
        if markup.parts.is_empty() && !self.structure.schema.allows_text(own) {
            return self.xml.push_str("/>");
        }
        self.xml.push('>');
        let is_container = !self.structure.schema.allows_text(own);
        let is_padded = self.pads && PARAGRAPH.has(&markup.name);
        let deeper =
            |outer| self.structure.spelled_indent(self.parent, format!("{outer}{}", self.step));
        let inner = indent.filter(|_| is_container || is_padded).map(deeper);
        if is_padded {
            self.new_line(inner.as_deref());
        }
        for part in &markup.parts {
            let line = inner.as_deref().filter(|_| is_container);
            self.new_line(line);
            self.part(part, line, namespace);
        }
        self.new_line(indent.filter(|_| inner.is_some()));
        self.xml += &format!("</{tag}>");
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.xml += &format!(" {name}=\"{}\"", escape(value).replace('"', "&quot;"));
    }

    fn new_line(&mut self, indent: Option<&str>) {
        self.xml.extend(indent.into_iter().flat_map(|indent| ["\n", indent]));
    }
}
