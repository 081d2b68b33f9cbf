//! Decides from which folder a new figure names its image.
//!
//! By XInclude's rules, a `fileref` starts from the folder of the file that it is written in. Many
//! stylesheets, DocBook XSL's for HTML among them, take it from the main document's folder instead.
//! Recto finds the image either way, but the project's own build may not.

use recto_tree::{NodeId, NodeKind, Result, Tree, XML_NAMESPACE};
use recto_xml::{Loader, local_path};
use recto_xslt::{Options, Stylesheet, Transformation};
use url::Url;

/// So many of a document's images are enough to tell its habit.
const IMAGES_TO_ASK: usize = 20;

const TRIAL_FOLDER: &str = "trial-folder/";
const TRIAL_IMAGE: &str = "trial-image.png";

/// Where a `fileref` in an included file starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageBase {
    OwnFile,
    MainDocument,
}

impl ImageBase {
    /// What most of a document's images go by, if any of them shows it.
    pub fn of_document(tree: &Tree) -> Option<Self> {
        let main = tree.properties.url.as_deref()?;
        let evidence = tree.descendants(NodeId::ROOT).filter_map(|node| {
            let fileref = tree.is_element(node).then(|| tree.attribute(node, "fileref"))??;
            let is_from = |base: &Url| {
                let path = base.join(fileref).ok().as_ref().and_then(local_path);
                path.is_some_and(|path| path.is_file())
            };
            let is_from_own = is_from(&base_of(tree, node)?);
            (is_from_own != is_from(main)).then_some(is_from_own)
        });
        let (own, main): (Vec<_>, Vec<_>) = evidence.take(IMAGES_TO_ASK).partition(|&own| own);
        match own.len().cmp(&main.len()) {
            std::cmp::Ordering::Greater => Some(Self::OwnFile),
            std::cmp::Ordering::Less => Some(Self::MainDocument),
            std::cmp::Ordering::Equal => None,
        }
    }

    /// What a pipeline goes by. It is tried on a small document, whose elements are in `namespace`.
    pub fn of_stylesheets(
        stages: &[Url],
        options: Options,
        loader: &Loader,
        document: &Url,
        namespace: &str,
    ) -> Result<Self> {
        let trial = format!(
            "<article xmlns='{namespace}'><title>A</title>\
             <section xml:base='{TRIAL_FOLDER}part.xml'><title>B</title><mediaobject><imageobject>\
             <imagedata fileref='{TRIAL_IMAGE}'/></imageobject></mediaobject></section></article>"
        );
        let stages = stages.iter().map(|url| Stylesheet::load(url, loader));
        let source = loader.parse(&trial, document)?.tree;
        let mut transformation =
            Transformation::new(stages.collect::<Result<_>>()?, source, options);
        transformation.update()?;
        let lacks_folder = transformation.outputs().any(|output| {
            let tree = output.tree;
            let elements = tree.descendants(NodeId::ROOT);
            let elements = elements.filter(|&node| tree.kind(node) == NodeKind::Element);
            let mut values =
                elements.flat_map(|node| tree.attributes(node)).map(|it| tree.text(it));
            values.any(|value| value.ends_with(TRIAL_IMAGE) && !value.contains(TRIAL_FOLDER))
        });
        Ok(if lacks_folder { Self::MainDocument } else { Self::OwnFile })
    }
}

/// The address that the `xml:base` attributes around a node give it.
pub fn base_of(tree: &Tree, node: NodeId) -> Option<Url> {
    let around = tree.ancestors_or_self(node);
    let bases: Vec<&str> =
        around.filter_map(|element| tree.attribute_in(element, XML_NAMESPACE, "base")).collect();
    let main = Url::clone(tree.properties.url.as_deref()?);
    Some(bases.iter().rev().fold(main, |base, reference| base.join(reference).unwrap_or(base)))
}

#[cfg(test)]
mod tests {
    use recto_xml::file_url;

    use super::*;
    use crate::testing::Files;

    #[test]
    fn a_document_shows_its_habit_by_the_images_that_only_one_base_finds() {
        let files = Files::new(&[("art/a.png", ""), ("parts/own.png", "")]);
        let url = file_url(&files.path("main.xml")).unwrap();
        for (fileref, base) in [
            ("art/a.png", Some(ImageBase::MainDocument)),
            ("../art/a.png", Some(ImageBase::OwnFile)),
            ("own.png", Some(ImageBase::OwnFile)),
            ("none.png", None),
        ] {
            let text = format!(
                "<a><b fileref='art/a.png'/><c xml:base='parts/c.xml'><b fileref='{fileref}'/></c></a>"
            );
            let tree = Loader::new().parse(&text, &url).unwrap().tree;
            assert_eq!(ImageBase::of_document(&tree), base, "{fileref}");
        }
    }

    #[test]
    fn a_stylesheet_shows_its_habit_when_it_is_tried() {
        let plain = "<p xsl:version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>
            <img src='{//@fileref}'/></p>";
        let files = Files::new(&[("plain.xsl", plain)]);
        let document = file_url(&files.path("main.xml")).unwrap();
        let loader = Loader::new();
        let base = |sheet| {
            let stages = [loader.resolve(sheet, Some(&document)).unwrap()];
            ImageBase::of_stylesheets(&stages, Options::default(), &loader, &document, "")
        };
        assert_eq!(base("plain.xsl"), Ok(ImageBase::MainDocument));
        assert_eq!(base("builtin:article"), Ok(ImageBase::OwnFile));
    }
}
