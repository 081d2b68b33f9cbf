//! The output that an example asks for: XML, ordinary HTML or plain text.

use url::Url;

use super::html;
use crate::infer::xslt::model::{Element, xsl};
use recto_tree::{Content, NodeId, NodeKind, Tree, is_blank};
use recto_tree::{Error, Location, Result};
use recto_xml::{Loader, Parsed};

/// The wanted output of an example.
#[derive(Clone)]
pub struct Target {
    content: TargetTree,
    method: &'static str,
    has_html_doctype: bool,
    /// Why a file that was named as XML was read as HTML.
    pub warning: Option<Error>,
}

#[derive(Clone)]
enum TargetTree {
    Xml(Parsed),
    /// A tree, with the places of its nodes by id.
    Other(Tree, Vec<Option<Location>>),
}

impl Target {
    pub fn read(url: &Url, loader: &Loader) -> Result<Self> {
        Self::parse(&Self::decode(&loader.bytes(url)?, url)?, url, loader)
    }

    /// The text of a file, in the encoding that it declares as XML does or else as HTML does.
    pub fn decode(bytes: &[u8], url: &Url) -> Result<String> {
        recto_xml::decode(bytes, url).or_else(|error| html::decode(bytes).ok_or(error))
    }

    /// Reads `text` as XML if it is well-formed, and otherwise as HTML if it looks like that.
    /// A `.txt` file is plain text.
    pub fn parse(text: &str, url: &Url, loader: &Loader) -> Result<Self> {
        let file = recto_xml::display_name(url);
        let extension =
            url.path().rsplit_once('.').map_or(String::new(), |(_, end)| end.to_lowercase());
        let start: String = text.trim_start().chars().take(15).collect::<String>().to_lowercase();
        if extension == "txt" || !start.starts_with('<') && !text.contains("</") && !is_blank(text)
        {
            let mut tree = Tree::new();
            tree.append(NodeId::ROOT, Content::text(text));
            let place = Some(Location { file: file.into(), line: 1, column: 1 });
            let content = TargetTree::Other(tree, vec![place; 2]);
            return Ok(Self { content, method: "text", has_html_doctype: false, warning: None });
        }
        let has_html_doctype = start.starts_with("<!doctype html");
        let is_named_html = matches!(&*extension, "html" | "htm");
        let may_be_html = !start.starts_with("<?xml") && !text.contains("xmlns=");
        let parsed = loader.clone().with_external_dtd(!may_be_html).parse(text, url);
        let (content, method, warning) = match parsed {
            Ok(parsed) if !(may_be_html && (is_named_html || has_html_doctype)) => {
                let is_page = may_be_html && start.starts_with("<html>") && !text.contains("/>");
                (TargetTree::Xml(parsed), if is_page { "html" } else { "xml" }, None)
            }
            Err(error)
                if !(is_named_html || has_html_doctype || may_be_html && html::is_html(&start)) =>
            {
                return Err(error);
            }
            parsed => {
                let (tree, places) = html::parse(text, &file);
                let warning =
                    parsed.err().filter(|_| !is_named_html && !has_html_doctype).map(|error| {
                        let message =
                            format!("read as HTML, since it is not XML: {}", error.message());
                        Error::new(error.kind(), message).at(error.location().cloned())
                    });
                (TargetTree::Other(tree, places), "html", warning)
            }
        };
        Ok(Self { content, method, has_html_doctype, warning })
    }

    pub fn tree(&self) -> &Tree {
        match &self.content {
            TargetTree::Xml(parsed) => &parsed.tree,
            TargetTree::Other(tree, _) => tree,
        }
    }

    pub fn location(&self, node: NodeId) -> Option<Location> {
        match &self.content {
            TargetTree::Xml(parsed) => parsed.location(node),
            TargetTree::Other(_, places) => places.get(node.index()).cloned().flatten(),
        }
    }

    /// The `xsl:output` that writes results the way this target is written.
    pub(crate) fn output(&self) -> Element {
        let mut output = xsl("output").with("method", self.method).with("encoding", "UTF-8");
        if self.has_html_doctype && self.method == "html" {
            output.set("doctype-system", "about:legacy-compat");
        }
        let tree = self.tree();
        let is_indentation = |node: NodeId| {
            tree.kind(node) == NodeKind::Text
                && is_blank(tree.text(node))
                && tree.text(node).contains('\n')
        };
        if self.method != "text" {
            let is_indented = tree.descendants(NodeId::ROOT).any(is_indentation);
            output.set("indent", if is_indented { "yes" } else { "no" });
        }
        output
    }
}
