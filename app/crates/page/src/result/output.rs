//! What kind of document a result is.

use recto_tree::NodeId;
use recto_xslt::Method;
use recto_xslt::{Output, OutputId, Transformation, method_of};

/// What the preview needs to know of a result document besides its patches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputInfo {
    pub id: OutputId,
    /// Where `exsl:document` writes it.
    pub href: Option<String>,
    pub kind: OutputKind,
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
    /// The result documents that a transformation has now.
    pub fn all_of(transformation: &Transformation) -> Vec<Self> {
        let describe = |output: Output| Self {
            id: output.id,
            href: output.href.map(str::to_owned),
            kind: OutputKind::of(&output),
        };
        transformation.outputs().map(describe).collect()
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
        // XHTML is published as `.html` too, and so is read as HTML.
        let is_html = |top: NodeId| tree.name(top).local() == "html";
        match method_of(tree, format) {
            Method::Text => Self::Text,
            Method::Xml if !tree.document_element().is_some_and(is_html) => Self::Markup,
            _ if is_old || !has_doctype => Self::Quirks,
            _ => Self::Markup,
        }
    }
}
