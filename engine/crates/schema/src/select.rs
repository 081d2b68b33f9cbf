//! Chooses the schema for a document.

use std::sync::Arc;

use crate::association::{Association, Language};
use crate::builtin::Builtin;
use crate::grammar::Grammar;
use crate::grammar::{dtd, relaxng};
use crate::model::Schema;
use crate::model::compile::compile;
use recto_tree::{Diagnostic, Error, ErrorKind, Location, NodeId, Result, Severity, Tree, code};
use recto_xml::{Document, Dtd, Loader, Parsed};

impl Schema {
    /// The document's own schema: the RELAX NG that `xml-model` names, or else a DTD that declares
    /// the document element. Failing those, the built-in one.
    ///
    /// The error is that of a RELAX NG schema or DTD that cannot be used. What else the document
    /// names and is not held to, a [`Validator`](crate::Validator) lists among its problems.
    pub fn for_document(document: &Document, loader: &Loader) -> Result<Arc<Self>> {
        Self::for_document_in_project(document, loader, &[])
    }

    /// The same for a document that is only read.
    pub fn for_parsed(parsed: &Parsed, loader: &Loader) -> Result<Arc<Self>> {
        Self::for_parsed_in_project(parsed, loader, &[])
    }

    /// As if the document also named `schemas`, which are references from its folder.
    pub fn for_document_in_project(
        document: &Document,
        loader: &Loader,
        schemas: &[String],
    ) -> Result<Arc<Self>> {
        let locate = &|node| document.location(node);
        Selector { tree: document.tree(), dtd: document.dtd(), loader, locate }.select(schemas)
    }

    /// The same for a document that is only read.
    pub fn for_parsed_in_project(
        parsed: &Parsed,
        loader: &Loader,
        schemas: &[String],
    ) -> Result<Arc<Self>> {
        let locate = &|node| parsed.location(node);
        Selector { tree: &parsed.tree, dtd: &parsed.dtd, loader, locate }.select(schemas)
    }
}

struct Selector<'a> {
    tree: &'a Tree,
    dtd: &'a Dtd,
    loader: &'a Loader,
    locate: &'a dyn Fn(NodeId) -> Option<Location>,
}

/// A schema that the document is held to.
enum Choice {
    Builtin(&'static Builtin),
    Own(Box<Schema>),
}

impl Selector<'_> {
    fn select(&self, project_schemas: &[String]) -> Result<Arc<Schema>> {
        let mut associations = Association::all_in(self.tree);
        associations.extend(project_schemas.iter().map(|href| Association::new(href)));
        let mut choices = Vec::new();
        let mut unchecked = Vec::new();
        for association in &associations {
            let place = association.node.or(self.tree.document_element()).and_then(self.locate);
            match self.choice_for(association).map_err(|error| error.at(place.clone()))? {
                Some(choice) => choices.push(choice),
                None => unchecked.push(Diagnostic::from(self.why_unchecked(association).at(place))),
            }
        }
        let mut choices = choices.into_iter();
        let first = choices.next().map_or_else(|| self.unnamed(), Ok)?;
        let others: Vec<_> = choices.map(Choice::shared).collect();
        if others.is_empty() && unchecked.is_empty() {
            return Ok(first.shared());
        }
        Ok(Arc::new(Schema { others, unchecked, ..first.owned() }))
    }

    /// The schema of a document that names no RELAX NG.
    fn unnamed(&self) -> Result<Choice> {
        let top = self.tree.document_element().unwrap_or(NodeId::ROOT);
        Ok(match dtd::read(self.dtd, self.tree.name(top).qualified()) {
            Some(grammar) => {
                Choice::Own(Box::new(Schema { checks_declarations: true, ..compiled(&grammar)? }))
            }
            None => Choice::Builtin(Builtin::for_tree(self.tree)),
        })
    }

    /// Gives `None` for a schema that is not checked.
    fn choice_for(&self, association: &Association) -> Result<Option<Choice>> {
        let is_relax_ng = association.language == Language::RelaxNg;
        if association.href.is_empty() {
            return Err(Error::new(ErrorKind::Validity, "the schema's href is missing"));
        } else if association.language == Language::Schematron
            || association.is_optional && is_relax_ng
        {
            return Ok(None);
        }
        // Stock DocBook is built in, for a machine that lacks it and in place of other languages.
        if let Some(stock) = association.stock()
            && (!is_relax_ng || self.read_failure(association).is_some())
        {
            let named = stock.version.map(|version| Builtin::five(self.tree, &version));
            return Ok(Some(Choice::Builtin(
                named.unwrap_or_else(|| Builtin::for_tree(self.tree)),
            )));
        }
        if !is_relax_ng {
            return Ok(None);
        }
        let url = self.loader.resolve(&association.href, self.tree.properties.url.as_deref())?;
        let grammar = relaxng::read(&url, association.title().to_owned(), self.loader)?;
        Ok(Some(Choice::Own(Box::new(compiled(&grammar)?))))
    }

    fn why_unchecked(&self, association: &Association) -> Error {
        let (why, severity) = match association.language {
            Language::Schematron => match self.read_failure(association) {
                Some(error) if association.stock().is_none() => return error,
                _ => ("Recto does not run Schematron rules".into(), Severity::Warning),
            },
            Language::RelaxNg => ("it is in a group".into(), Severity::Warning),
            Language::Other(kind) => {
                let severity =
                    if association.is_optional { Severity::Warning } else { Severity::Error };
                (format!("Recto cannot read a schema that is {kind}"), severity)
            }
        };
        Error::new(ErrorKind::Validity, format!("{} is not checked: {why}", association.title()))
            .with_code(code::UNCHECKED_SCHEMA)
            .with_severity(severity)
    }

    fn read_failure(&self, association: &Association) -> Option<Error> {
        let url = self.loader.resolve(&association.href, self.tree.properties.url.as_deref());
        url.and_then(|url| self.loader.bytes(&url)).err()
    }
}

impl Choice {
    fn shared(self) -> Arc<Schema> {
        match self {
            Self::Builtin(builtin) => builtin.shared(),
            Self::Own(schema) => schema.into(),
        }
    }

    fn owned(self) -> Schema {
        match self {
            Self::Builtin(builtin) => builtin.compiled(),
            Self::Own(schema) => *schema,
        }
    }
}

fn compiled(grammar: &Grammar) -> Result<Schema> {
    let error = |why| Error::new(ErrorKind::Validity, format!("in {}, {why}", grammar.title));
    compile(grammar).map_err(error)
}
