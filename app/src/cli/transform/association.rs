//! The stylesheet that a document names in `<?xml-stylesheet?>`.

use recto_engine::{NodeId, NodeKind, Result, Tree};
use recto_xml::Loader;
use url::Url;

const XSLT_TYPES: [&str; 4] = ["text/xsl", "text/xml", "application/xml", "application/xslt+xml"];

/// The first XSLT stylesheet that the document at `url` names. Its fragment, if it has one, is the
/// ID of a stylesheet that is embedded in a document.
pub fn stylesheet_of(tree: &Tree, url: &Url, loader: &Loader) -> Result<Option<Url>> {
    let prolog = tree.children(NodeId::ROOT).take_while(|&node| !tree.is_element(node));
    let mut instructions = prolog.filter(|&node| {
        tree.kind(node) == NodeKind::Instruction && tree.name(node).local() == "xml-stylesheet"
    });
    let Some(href) = instructions.find_map(|node| xslt_href(tree.text(node), url)) else {
        return Ok(None);
    };
    let mut sheet = loader.resolve(&href, Some(url))?;
    sheet.set_fragment(href.split_once('#').map(|(_, id)| id));
    Ok(Some(sheet))
}

fn xslt_href(instruction: &str, url: &Url) -> Option<String> {
    // Pseudo-attributes are written as real ones are.
    let tree = Loader::new().parse(&format!("<link {instruction}/>"), url).ok()?.tree;
    let value = |name| tree.attribute(tree.document_element()?, name);
    let is_xslt = XSLT_TYPES.contains(&value("type")?.to_ascii_lowercase().as_str());
    value("href").filter(|_| is_xslt && value("alternate") != Some("yes")).map(String::from)
}
