//! The stylesheets that the chooser offers, and their names.

use std::collections::BTreeSet;
use std::path::Path;

use recto_tree::{NodeId, NodeKind, Tree};
use recto_xml::{Document, Loader};
use url::Url;

use crate::Project;
use crate::project::folder_of;
use crate::project::folders::upwards;

pub const DEFAULT_STYLESHEET: &str = "builtin:article";

/// A stylesheet that is there to be chosen.
pub struct Choice {
    pub reference: String,
    pub title: String,
    pub detail: &'static str,
}

const BUNDLED: [(&str, &str, &str); 3] = [
    (DEFAULT_STYLESHEET, "Article", "Bundled: a page to publish"),
    ("builtin:outline", "Outline", "Bundled: the numbered headings"),
    ("builtin:slides", "Slides", "Bundled: a slide for each section"),
];

const DOCBOOK_XSL: [(&str, &str, &str); 4] = [
    ("html/docbook.xsl", "DocBook XSL", "Installed: one HTML page"),
    ("html/chunk.xsl", "DocBook XSL, chunked", "Installed: a page for each section"),
    ("xhtml5/docbook.xsl", "DocBook XSL, XHTML5", "Installed: one XHTML5 page"),
    ("html/profile-docbook.xsl", "DocBook XSL, profiled", "Installed: filters conditional text"),
];

/// What projects call the folder of their stylesheets.
const FOLDERS: [&str; 3] = ["stylesheets", "xsl", "xslt"];

const DOCBOOK_XSL_4: &str = "http://docbook.sourceforge.net/release/xsl/current/";
const DOCBOOK_XSL_5: &str = "http://docbook.sourceforge.net/release/xsl-ns/current/";

/// The document's own stylesheets, the bundled ones, and DocBook XSL where a catalog finds it.
pub fn stylesheet_choices(document: &Document, loader: &Loader) -> Vec<Choice> {
    let tree = document.tree();
    let choice = |reference: String, detail| Choice {
        title: stylesheet_title(&reference),
        reference,
        detail,
    };
    let mut choices: Vec<_> =
        named_in(tree).map(|href| choice(href.into(), "Named by the document")).collect();
    let folder = document.url().join(".").ok().as_ref().and_then(recto_xml::local_path);
    let nearby = folder.iter().flat_map(|folder| stylesheets_in(folder, document.url()));
    let nearby = nearby.filter(|name| named_in(tree).all(|href| href != name));
    choices.extend(nearby.map(|name| choice(name, "Beside the document")));
    choices.extend(BUNDLED.map(|(reference, _, detail)| choice(reference.into(), detail)));

    let has_namespace =
        tree.document_element().is_some_and(|root| !tree.name(root).uri().is_empty());
    let releases =
        if has_namespace { [DOCBOOK_XSL_5, DOCBOOK_XSL_4] } else { [DOCBOOK_XSL_4, DOCBOOK_XSL_5] };
    let is_installed = |reference: &String| {
        let path = loader.resolve(reference, None).ok().and_then(|url| url.to_file_path().ok());
        path.is_some_and(|path| path.is_file())
    };
    for (file, _, detail) in DOCBOOK_XSL {
        let found = releases.iter().map(|release| format!("{release}{file}")).find(is_installed);
        choices.extend(found.map(|reference| choice(reference, detail)));
    }
    choices
}

impl Project {
    /// The stylesheets that lie beside the project's catalogs, or in a folder that is named for them
    /// at or above a document. Those beside the document are among its [`stylesheet_choices`].
    pub fn stylesheet_choices(&self, document: &Path) -> Vec<Choice> {
        let Ok(url) = recto_xml::file_url(document) else { return Vec::new() };
        let own = folder_of(document);
        let named =
            upwards(&own).into_iter().flat_map(|outer| FOLDERS.map(|name| outer.join(name)));
        let catalogs = self.settings.catalogs.iter().map(|catalog| folder_of(&self.path(catalog)));
        let folders = named.chain(catalogs).filter(|folder| *folder != own);
        let references: BTreeSet<_> = folders.flat_map(|it| stylesheets_in(&it, &url)).collect();
        let choice = |reference: String| Choice {
            title: stylesheet_title(&reference),
            reference,
            detail: "In the project",
        };
        references.into_iter().map(choice).collect()
    }
}

/// A short name for a stylesheet.
pub fn stylesheet_title(reference: &str) -> String {
    let bundled = BUNDLED.iter().find(|(known, ..)| *known == reference);
    let installed = DOCBOOK_XSL.iter().find(|(file, ..)| {
        let folder = reference.strip_suffix(file);
        folder.is_some_and(|folder| folder.contains("docbook") && folder.ends_with('/'))
    });
    match bundled.or(installed) {
        Some((_, title, _)) => (*title).into(),
        None => {
            let name = reference.rsplit(['/', '\\']).next().unwrap_or(reference);
            percent_encoding::percent_decode_str(name).decode_utf8_lossy().into()
        }
    }
}

/// References from `document` to the XSLT files in a folder, such as its customization layer.
fn stylesheets_in(folder: &Path, document: &Url) -> BTreeSet<String> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let urls = entries.filter_map(|entry| recto_xml::file_url(&entry.path()).ok());
    let names = urls.map(|url| recto_xml::relative_reference(&url, document));
    names
        .map(|name| recto_xml::readable_reference(&name))
        .filter(|name| name.ends_with(".xsl") || name.ends_with(".xslt"))
        .collect()
}

/// The `href` of each `xml-stylesheet` instruction that names XSLT.
fn named_in(tree: &Tree) -> impl Iterator<Item = &str> {
    tree.children(NodeId::ROOT)
        .filter(|&node| {
            tree.kind(node) == NodeKind::Instruction && tree.name(node).local() == "xml-stylesheet"
        })
        .filter(|&node| pseudo_attribute(tree.text(node), "type") != Some("text/css"))
        .filter_map(|node| pseudo_attribute(tree.text(node), "href"))
}

fn pseudo_attribute<'t>(mut data: &'t str, wanted: &str) -> Option<&'t str> {
    loop {
        let (name, rest) = data.split_once('=')?;
        let rest = rest.trim_start();
        let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
        let value;
        (value, data) = rest[1..].split_once(quote)?;
        if name.trim() == wanted {
            return Some(value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_documents_own_xslt_comes_first_and_its_css_is_left_out() {
        let xml = r#"<?xml-stylesheet type="text/css" href="a.css"?>
            <?xml-stylesheet title='href="no"' href = 'my%20own.xsl' type="text/xsl"?><article/>"#;
        let loader = Loader::new().with_catalogs(&[]);
        let document =
            Document::from_text(xml, &"file:///a.xml".parse().unwrap(), &loader).unwrap();
        let titles: Vec<_> =
            stylesheet_choices(&document, &loader).into_iter().map(|c| c.title).collect();
        assert_eq!(titles, ["my own.xsl", "Article", "Outline", "Slides"]);
    }
}
