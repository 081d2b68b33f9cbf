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
        let has_doctype = format.doctype_system.is_some()
            || format.doctype_public.as_ref().is_some_and(|name| !name.contains("Transitional"))
            || tree.children(NodeId::ROOT).any(|node| tree.is_raw(node));
        match method_of(tree, format) {
            Method::Text => Self::Text,
            Method::Html if !has_doctype => Self::Quirks,
            Method::Html | Method::Xml => Self::Markup,
        }
    }
}
