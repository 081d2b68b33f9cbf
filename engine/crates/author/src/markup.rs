//! New content, and how it is written out to suit the place that it goes to.

use super::editor::Editor;
use super::shape::{PARAGRAPH, Shape};
use super::spot::Spot;
use recto_schema::XLINK_NAMESPACE;
use recto_tree::NodeId;
use recto_xml::Excerpt;

/// An element that is in no document yet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Markup {
    pub name: String,
    /// The namespace, if it is not that of the element that this goes into.
    pub namespace: Option<String>,
    pub attributes: Vec<(String, String)>,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Text(String),
    Element(Markup),
    /// A comment or an instruction, as XML.
    Aside(String),
    /// Copied content as its file spells it, what it stands for, and its indentation there.
    Spelled {
        source: Box<Excerpt>,
        meaning: Vec<Part>,
        indent: Option<String>,
    },
}

impl Markup {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn attribute(mut self, name: &str, value: impl ToString) -> Self {
        self.attributes.push((name.to_owned(), value.to_string()));
        self
    }

    pub fn child(self, child: Self) -> Self {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.parts.extend(children.into_iter().map(Part::Element));
        self
    }

    pub fn text(mut self, text: &str) -> Self {
        self.parts.push(Part::Text(text.to_owned()));
        self
    }

    /// This element in the words of DocBook 5, or of DocBook 4, with nothing left as it was spelled.
    pub fn translated(mut self, to_5: bool) -> Self {
        let has = |wanted: &str| self.attributes.iter().any(|(name, _)| name == wanted);
        let is_web_link = self.name == "ulink" || self.name == "link" && has("xlink:href");
        let mut pairs = vec![("id", "xml:id"), ("lang", "xml:lang")];
        if is_web_link {
            self.name = if to_5 { "link" } else { "ulink" }.into();
            pairs.push(("url", "xlink:href"));
        } else if self.name == "sgmltag" || self.name == "tag" {
            self.name = if to_5 { "tag" } else { "sgmltag" }.into();
        }
        for (name, _) in self.attributes.iter_mut().filter(|_| self.namespace.is_none()) {
            if let Some(pair) = pairs.iter().find(|pair| pair.0 == name || pair.1 == name) {
                *name = if to_5 { pair.1 } else { pair.0 }.into();
            }
        }
        Self { parts: translated(&self.parts, to_5), ..self }
    }
}

/// [`Markup::translated`] for each part.
pub fn translated(parts: &[Part], to_5: bool) -> Vec<Part> {
    let translate = |part: &Part| match part {
        Part::Element(markup) => vec![Part::Element(markup.clone().translated(to_5))],
        Part::Spelled { meaning, .. } => translated(meaning, to_5),
        other => vec![other.clone()],
    };
    parts.iter().flat_map(translate).collect()
}

impl Part {
    /// The element that this part is, or the first one if it is a copied reference.
    pub fn element(&self) -> Option<&Markup> {
        match self {
            Self::Element(markup) => Some(markup),
            Self::Spelled { meaning, .. } => meaning.iter().find_map(Self::element),
            _ => None,
        }
    }
}

impl Editor<'_> {
    /// Writes parts as XML that is to go in at `spot`. With an `indent`, blocks get their own lines.
    pub fn xml_at(&mut self, spot: Spot, parts: &[Part], indent: Option<&str>) -> String {
        let shape = self.shape();
        let parent = spot.parent;
        let mut expanded_entities = Vec::new();
        let mut adapt = |excerpt: &Excerpt| {
            let inclusion = self.inclusions().receiving(spot);
            let adapted = self.document.adapt_excerpt(excerpt, parent, inclusion);
            expanded_entities.extend(adapted.expanded_entities);
            adapted.xml
        };
        let scope = shape.tree.scope(parent);
        let is_xlink =
            |&&(prefix, uri): &&(&str, &str)| uri == XLINK_NAMESPACE && !prefix.is_empty();
        let mut writer = Writer {
            shape,
            parent,
            step: indent.map_or("", |_| shape.indent_step(parent)),
            pads: indent.is_some() && shape.pads_paragraphs(parent),
            xlink: scope.bindings().iter().find(is_xlink).map(|&(prefix, _)| prefix),
            adapt: &mut adapt,
            xml: String::new(),
        };
        for part in parts {
            writer.part(part, indent, shape.tree.name(parent).uri());
        }
        let xml = writer.xml;
        for name in expanded_entities {
            self.notify(format!("&{name}; is not declared here, so its text was pasted"));
        }
        xml
    }
}

/// The text without the characters that XML cannot hold, and with plain line ends.
pub fn clean(text: &str) -> String {
    let is_allowed = |&c: &char| matches!(c, '\t' | '\n' | ' '..='\u{FFFD}' | '\u{10000}'..);
    text.replace("\r\n", "\n").replace('\r', "\n").chars().filter(is_allowed).collect()
}

fn escape(text: &str) -> String {
    clean(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

struct Writer<'a> {
    shape: Shape<'a>,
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
    fn part(&mut self, part: &Part, indent: Option<&str>, namespace: &str) {
        match part {
            Part::Text(text) => self.xml += &escape(text),
            Part::Aside(source) => self.xml += source,
            Part::Spelled { source, .. } => self.xml += &(self.adapt)(source),
            Part::Element(markup) => self.element(markup, indent, namespace),
        }
    }

    fn element(&mut self, markup: &Markup, indent: Option<&str>, outer_namespace: &str) {
        let own = self.shape.name_in(self.parent, &markup.name);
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
        if markup.parts.is_empty() && !self.shape.schema.allows_text(own) {
            return self.xml.push_str("/>");
        }
        self.xml.push('>');
        let is_container = !self.shape.schema.allows_text(own);
        let is_padded = self.pads && PARAGRAPH.has(&markup.name);
        let inner =
            indent.filter(|_| is_container || is_padded).map(|i| format!("{i}{}", self.step));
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
