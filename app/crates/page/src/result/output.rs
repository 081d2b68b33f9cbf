//! What kind of document a result is.

use recto_tree::{NodeId, Tree};
use recto_xslt::{Method, Output, OutputId, Transformation, method_of};
use url::Url;

/// What the preview needs to know of a result document besides its patches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputInfo {
    pub id: OutputId,
    /// Where `exsl:document` writes it.
    pub href: Option<String>,
    pub kind: OutputKind,
    pub syntax: Syntax,
    /// The files of the stylesheet, beside which images may lie. Only the main result lists them.
    pub modules: Vec<Url>,
}

/// How a result document is written, and how a browser then reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Syntax {
    #[default]
    Html,
    /// Written as XML but read as HTML, in which `<div/>` is only a start tag, and the `&gt;` of a
    /// style sheet is not `>`.
    XmlAsHtml { has_end_tags: bool, escapes_css: bool },
    /// As XML or text, which comes back as it was.
    Exact,
}

/// How a browser would take a result document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OutputKind {
    #[default]
    Markup,
    /// HTML without a modern DOCTYPE, which is laid out by the old rules.
    Quirks,
    Text,
}

impl OutputInfo {
    /// An HTML page with a modern DOCTYPE.
    pub fn new(id: OutputId) -> Self {
        let kind = OutputKind::Markup;
        Self { id, href: None, kind, syntax: Syntax::Html, modules: Vec::new() }
    }

    /// The result documents that a transformation has now.
    pub fn all_of(transformation: &Transformation) -> Vec<Self> {
        let describe = |output: Output| Self {
            id: output.id,
            href: output.href.map(str::to_owned),
            kind: OutputKind::of(&output),
            syntax: Syntax::of(&output),
            modules: if output.id == OutputId::MAIN { transformation.modules() } else { vec![] },
        };
        transformation.outputs().map(describe).collect()
    }
}

impl Syntax {
    /// Whether a browser never sees the end of an empty element.
    pub fn leaves_empty_open(self) -> bool {
        matches!(self, Self::XmlAsHtml { has_end_tags: false, .. })
    }

    fn of(output: &Output) -> Self {
        let Output { tree, format, href, .. } = *output;
        let is_named_xml = href.is_some_and(|it| it.ends_with(".xhtml") || it.ends_with(".xml"));
        let has_end_tags = [&format.doctype_public, &format.doctype_system]
            .into_iter()
            .flatten()
            .any(|id| id.contains("DTD XHTML 1.0") || id.contains("/xhtml1/DTD/"));
        match method_of(tree, format) {
            Method::Text => Self::Exact,
            Method::Xml if is_named_xml || !is_html(tree) => Self::Exact,
            Method::Xml => {
                let names = &format.cdata_section_elements;
                let escapes_css = !names.iter().any(|name| name.name().local() == "style");
                Self::XmlAsHtml { has_end_tags, escapes_css }
            }
            _ => Self::Html,
        }
    }
}

impl OutputKind {
    fn of(output: &Output) -> Self {
        let Output { tree, format, .. } = *output;
        let public = format.doctype_public.as_deref().unwrap_or("");
        let is_old = match format.doctype_system {
            _ if public.contains("HTML 2") || public.contains("HTML 3") => true,
            Some(_) => {
                public.contains("HTML 4.0 Transitional") || public.contains("HTML 4.0 Frameset")
            }
            None => {
                public.contains(" HTML 4")
                    && (public.contains("Transitional") || public.contains("Frameset"))
            }
        };
        let is_html5 = matches!(format.version.as_deref(), Some("5" | "5.0"));
        let has_doctype = format.doctype_system.is_some()
            || !public.is_empty()
            || is_html5
            || tree.children(NodeId::ROOT).any(|node| tree.is_raw(node));
        match method_of(tree, format) {
            Method::Text => Self::Text,
            Method::Xml if Syntax::of(output) == Syntax::Exact => Self::Markup,
            _ if is_old || !has_doctype => Self::Quirks,
            _ => Self::Markup,
        }
    }
}

/// XHTML is published as `.html` too, and so is read as HTML.
fn is_html(tree: &Tree) -> bool {
    tree.document_element().is_some_and(|top| tree.name(top).local() == "html")
}
