//! What a DOCTYPE declares: elements, attributes and entities.

mod attributes;
mod cache;
mod docbook;
mod model;
mod reader;
mod words;

use std::ops::Range;
use std::sync::Arc;

use ecow::EcoString;
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

pub use attributes::{AttributeDecl, AttributeDefault, AttributeType};
pub(crate) use attributes::{ValueContext, spend};
pub(crate) use cache::DtdCache;
pub use model::{ContentModel, Occurrence, Particle, Term};
pub(crate) use reader::Overlay;

use crate::storage::disk::Modified;
use recto_tree::{Error, Fix};

/// The declarations of a document's internal and external subsets. Names are as they are spelled.
#[derive(Debug, Default)]
pub struct Dtd {
    /// The root element that the DOCTYPE names, or `None` if there is no DOCTYPE.
    pub root: Option<String>,
    /// The DOCTYPE's public identifier.
    pub public_id: Option<String>,
    /// The DOCTYPE's system identifier.
    pub system_id: Option<String>,
    elements: FxHashMap<EcoString, ElementType>,
    entities: FxHashMap<EcoString, Entity>,
    /// Whether the bundled DocBook facts stand in for a DTD that was not found.
    stands_in: bool,
    /// Whether declarations may lie in other files, which makes an undeclared entity a warning.
    pub(crate) is_open: bool,
    /// Whether one of those files was not found. What it may have declared is then no reason to
    /// refuse the document, which must open for the author to be told of the file.
    pub(crate) lacks_file: bool,
    pub(crate) files: Vec<Url>,
    /// The time and size that each of those files had.
    modified: Vec<Option<Modified>>,
    pub(crate) warnings: Vec<Error>,
    /// What is ill-formed or invalid in the declarations, which were understood all the same.
    pub(crate) faults: Vec<Error>,
    pub(crate) internal: InternalSubset,
}

/// What the DOCTYPE itself declares. A standalone document may depend on nothing else.
#[derive(Debug, Default)]
pub(crate) struct InternalSubset {
    pub elements: FxHashSet<EcoString>,
    /// The name of an element, and of its attribute.
    pub attributes: FxHashSet<(EcoString, EcoString)>,
    pub entities: FxHashSet<EcoString>,
}

/// The declarations for one element name.
#[derive(Debug, Default)]
pub struct ElementType {
    /// The attributes, in the order of their declarations.
    pub attributes: Vec<AttributeDecl>,
    /// The checked text of the content model, which few callers need parsed.
    model: Option<EcoString>,
}

/// A general entity.
#[derive(Clone, Debug)]
pub struct Entity {
    /// What it stands for.
    pub value: EntityValue,
    pub(crate) definition: Option<Definition>,
}

/// What an entity stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EntityValue {
    /// Replacement text, which may hold markup.
    Internal(EcoString),
    /// A file of XML.
    External(Arc<ExternalId>),
    /// A file of another kind, such as an image.
    Unparsed(Arc<ExternalId>),
}

/// How a declaration names a file.
#[derive(Debug, PartialEq, Eq)]
pub struct ExternalId {
    /// The public identifier.
    pub public: Option<String>,
    /// The system identifier, a URI reference.
    pub system: String,
    /// What that is relative to.
    pub base: Arc<Url>,
}

/// Where an internal entity's literal is written, without its quotes.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    /// `None` for the internal subset, where `range` counts from the start of the DOCTYPE.
    pub file: Option<Arc<Url>>,
    pub range: Range<usize>,
}

impl Dtd {
    /// The declarations for an element.
    pub fn element(&self, name: &str) -> Option<&ElementType> {
        self.elements.get(name)
    }

    /// Every element that has a declaration or an attribute list, in no order.
    pub fn elements(&self) -> impl Iterator<Item = (&str, &ElementType)> {
        self.elements.iter().map(|(name, element)| (name.as_str(), element))
    }

    /// A general entity.
    pub fn entity(&self, name: &str) -> Option<&Entity> {
        self.entities.get(name)
    }

    /// Every general entity, in no order.
    pub fn entities(&self) -> impl Iterator<Item = (&str, &Entity)> {
        self.entities.iter().map(|(name, entity)| (name.as_str(), entity))
    }

    /// The fix for a reference to the undeclared entity `wrong`, if that is a slip for another.
    pub(crate) fn entity_fix(&self, wrong: &str) -> Option<Fix> {
        // Among DocBook's entities, every short name is close to some other. And if a file of
        // declarations could not be read, the name may well be right.
        if wrong.len() < 4 || !self.warnings.is_empty() {
            return None;
        }
        let known = self.entities().map(|(name, _)| name).chain(crate::read::lexical::PREDEFINED);
        let right = recto_tree::nearest(wrong, known)?;
        Some(Fix::new(format!("&{wrong};"), format!("&{right};")))
    }

    /// Whether documents are held to this DTD: it was read whole, and declares its root element.
    pub(crate) fn is_schema(&self) -> bool {
        let root = self.root.as_deref().and_then(|root| self.element(root));
        root.is_some_and(|root| root.model.is_some()) && self.warnings.is_empty() && !self.stands_in
    }

    /// Whether an internal entity's text leads back to it.
    fn is_recursive(&self, name: &str) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![name];
        while let Some(outer) = pending.pop() {
            if let Some(EntityValue::Internal(text)) = self.entity(outer).map(|e| &e.value) {
                let inner = crate::read::lexical::entity_names(text);
                pending.extend(inner.filter(|&inner| seen.insert(inner)));
            }
        }
        seen.contains(name)
    }

    /// The files that have changed on disk since they were read.
    pub(crate) fn changed_files(&self) -> impl Iterator<Item = &Url> {
        let files = self.files.iter().zip(&self.modified);
        files.filter(|&(url, &then)| Modified::of(url) != then).map(|(url, _)| url)
    }

    /// Whether this attribute is an ID although no attribute list says so.
    pub(crate) fn implies_id(&self, attribute: &str) -> bool {
        attribute == "xml:id" || (self.stands_in && attribute == "id")
    }
}

impl ExternalId {
    /// Adds the public identifier to an error that says that the file is missing.
    pub(crate) fn naming(&self, error: Error) -> Error {
        match error.diagnostic().missing {
            Some(_) => error.with_missing(|file| file.public_id.clone_from(&self.public)),
            None => error,
        }
    }
}

impl Entity {
    /// Whether its value can be edited: it is written out in the document or in one of the
    /// author's own files, not in an installed DTD.
    pub fn is_editable(&self) -> bool {
        self.definition.is_some()
    }
}

impl ElementType {
    /// The content model, or `None` if the element has only an attribute list.
    pub fn content(&self) -> Option<ContentModel> {
        ContentModel::parse(self.model.as_ref()?).ok()
    }

    /// The declaration of an attribute.
    pub fn attribute(&self, name: &str) -> Option<&AttributeDecl> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }
}
