//! Chooses the schema for a document.

use std::sync::{Arc, LazyLock};

use regex::Regex;

use crate::grammar::Grammar;
use crate::grammar::{dtd, relaxng};
use crate::model::Schema;
use crate::model::compile::compile;
use recto_tree::{Error, ErrorKind, Location, Result};
use recto_tree::{NodeId, NodeKind, Tree};
use recto_xml::{Document, Dtd, Loader, Parsed};

impl Schema {
    /// The document's own schema: the RELAX NG that `xml-model` names, or else a DTD that declares
    /// the document element. Failing those, the built-in one.
    pub fn for_document(document: &Document, loader: &Loader) -> Result<Arc<Self>> {
        Self::select(document.tree(), document.dtd(), loader, &|node| document.location(node))
    }

    /// The same for a document that is only read.
    pub fn for_parsed(parsed: &Parsed, loader: &Loader) -> Result<Arc<Self>> {
        Self::select(&parsed.tree, &parsed.dtd, loader, &|node| parsed.location(node))
    }

    fn select(
        tree: &Tree,
        declarations: &Dtd,
        loader: &Loader,
        locate: &dyn Fn(NodeId) -> Option<Location>,
    ) -> Result<Arc<Self>> {
        if let Some((instruction, href)) = relax_ng_model(tree) {
            let place = |error: Error| error.at(locate(instruction));
            let title = href.rsplit('/').next().unwrap_or(href).to_owned();
            let url = loader.resolve(href, tree.properties.url.as_deref());
            // Stock DocBook is built in, for a machine that does not have it.
            let is_absent = !url.as_ref().is_ok_and(|url| loader.bytes(url).is_ok());
            if is_absent && href.contains("://") && title.starts_with("docbook") {
                return Ok(Self::builtin_for(tree));
            }
            let grammar = relaxng::read(&url.map_err(place)?, title, loader).map_err(place)?;
            return Ok(Arc::new(compiled(&grammar).map_err(place)?));
        }
        let top = tree.document_element().unwrap_or(NodeId::ROOT);
        match dtd::read(declarations, tree.name(top).qualified()) {
            Some(grammar) => {
                Ok(Arc::new(Self { checks_declarations: true, ..compiled(&grammar)? }))
            }
            None => Ok(Self::builtin_for(tree)),
        }
    }
}

fn compiled(grammar: &Grammar) -> Result<Schema> {
    let error = |why| Error::new(ErrorKind::Validity, format!("in {}, {why}", grammar.title));
    compile(grammar).map_err(error)
}

/// The first `xml-model` instruction that names RELAX NG in XML syntax, and its `href`.
fn relax_ng_model(tree: &Tree) -> Option<(NodeId, &str)> {
    static PSEUDO_ATTRIBUTE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')"#).expect("the expression is well-formed")
    });
    let is_model = |&node: &NodeId| {
        tree.kind(node) == NodeKind::Instruction && tree.name(node).local() == "xml-model"
    };
    let prolog = tree.children(NodeId::ROOT).take_while(|&node| !tree.is_element(node));
    prolog.filter(is_model).find_map(|node| {
        let value = |wanted: &str| {
            let mut pairs = PSEUDO_ATTRIBUTE.captures_iter(tree.text(node)).map(|c| c.extract());
            pairs.find_map(|(_, [name, value])| (name == wanted).then_some(value))
        };
        let href = value("href")?;
        let is_compact =
            href.ends_with(".rnc") || value("type").is_some_and(|t| t.contains("compact"));
        let is_relax_ng =
            value("schematypens").map_or(href.ends_with(".rng"), |ns| ns == relaxng::NAMESPACE);
        (is_relax_ng && !is_compact).then_some((node, href))
    })
}
