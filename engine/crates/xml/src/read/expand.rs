//! Follows references and includes to find the pieces that make up an element's children.
//!
//! A source can be used many times, so a piece alone does not say where in the tree it is. A piece
//! and the use that it was reached through do.

use std::iter::successors;
use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use url::Url;

use super::places::Fault;
use super::store::{Form, SourceId, Store};
use super::syntax::{Kind, PieceId};
use crate::dtd::{Dtd, EntityValue, spend};
use crate::limits;
use recto_tree::{ErrorKind, Result, code};

/// A piece in one use of its source. A file that is included twice has two instances of each piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    pub piece: PieceId,
    pub usage: UseId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UseId(u32);

/// One place at which a source appears.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Use {
    /// The reference or include that brings it in, or `None` for a document on its own.
    pub via: Option<Instance>,
    pub link: Link,
    pub source: SourceId,
    /// The document whose DTD applies.
    pub document: SourceId,
}

/// How a source is brought in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Link {
    Internal,
    External,
    /// A whole document: the main one, or an included one.
    Document,
    /// The parts of a document that an `xpointer` selects.
    Pointer,
    Text,
    /// The content of an `xi:fallback`, in the same source as its include.
    Fallback,
}

/// Every use met so far. Equal uses have one id.
#[derive(Default)]
pub(crate) struct Uses {
    list: Vec<Use>,
    ids: FxHashMap<Use, UseId>,
    /// The references and includes that have led to each source.
    pub vias: FxHashMap<SourceId, Vec<PieceId>>,
}

impl Uses {
    pub fn intern(&mut self, usage: Use) -> UseId {
        *self.ids.entry(usage).or_insert_with(|| {
            self.list.push(usage);
            self.vias.entry(usage.source).or_default().extend(usage.via.map(|via| via.piece));
            UseId(self.list.len() as u32 - 1)
        })
    }
}

impl Store {
    /// The top of a document read on its own.
    pub fn top(&mut self, source: SourceId) -> Instance {
        let usage =
            self.uses.intern(Use { via: None, link: Link::Document, source, document: source });
        Instance { piece: self[source].body.top, usage }
    }

    /// Appends the text, elements, comments and instructions directly inside `parent`.
    pub fn instances(&mut self, parent: Instance, instances: &mut Vec<Instance>) -> Result<()> {
        self.instances_between(parent, None, None, instances)
    }

    /// Like [`Store::instances`], for what lies between two of `parent`'s pieces. `None` is its edge.
    pub fn instances_between(
        &mut self,
        parent: Instance,
        after: Option<PieceId>,
        before: Option<PieceId>,
        instances: &mut Vec<Instance>,
    ) -> Result<()> {
        let mut next =
            after.map_or(self.syntax[parent.piece].first, |piece| self.syntax[piece].next);
        while let Some(piece) = next.filter(|&piece| Some(piece) != before) {
            next = self.syntax[piece].next;
            let instance = Instance { piece, ..parent };
            let kind = self.syntax[piece].kind;
            let span = self.syntax[piece].span;
            spend(&mut self.budget, span.len()).map_err(|fault| self.error(instance, fault))?;
            match kind {
                Kind::Reference => self.entity_instances(instance, instances)?,
                Kind::Element if self.is_include(instance)? => {
                    self.include_instances(instance, instances)?
                }
                Kind::Top | Kind::Hidden => {}
                _ if span.is_empty() => {}
                _ => instances.push(instance),
            }
        }
        Ok(())
    }

    pub fn dtd(&self, usage: UseId) -> &Arc<Dtd> {
        &self[self[usage].document].body.dtd
    }

    /// `instance`, the reference or include that brought it in, and so on outwards.
    pub fn chain(&self, instance: Instance) -> impl Iterator<Item = Instance> + '_ {
        successors(Some(instance), |inner| self[inner.usage].via)
    }

    /// The piece in a file that `instance` is written as: itself, or a reference to an internal entity.
    pub fn written(&self, instance: Instance) -> Instance {
        self.chain(instance)
            .find(|outer| self[self[outer.usage].source].url.is_some())
            .unwrap_or(instance)
    }

    /// The file in which `instance` is written.
    pub fn url(&self, instance: Instance) -> &Arc<Url> {
        let url = self[self[self.written(instance).usage].source].url.as_ref();
        url.expect("every chain of uses ends in a file")
    }

    /// The elements around `instance` in its own document, innermost first, across entities.
    pub fn enclosing(&self, instance: Instance) -> impl Iterator<Item = Instance> + '_ {
        let parent = |inner: &Instance| {
            let usage = self[inner.usage];
            match self.syntax[inner.piece].parent {
                Some(piece) => Some(Instance { piece, ..*inner }),
                None if matches!(usage.link, Link::Document | Link::Pointer) => None,
                // A fallback's ancestors have led past its include already.
                None if usage.link == Link::Fallback => {
                    Some(Instance { usage: usage.via?.usage, ..*inner })
                }
                None => usage.via,
            }
        };
        successors(parent(&instance), parent)
            .filter(|outer| self.syntax[outer.piece].kind == Kind::Element)
    }

    /// The use of `source` that `via` makes.
    pub fn enter(&mut self, via: Instance, link: Link, source: SourceId) -> Result<UseId> {
        if self.chain(via).count() > limits::REFERENCE_DEPTH {
            let message = format!(
                "entities and includes are nested more than {} deep",
                limits::REFERENCE_DEPTH
            );
            return Err(self.error(via, Fault::limit(0, message)));
        }
        let is_document = matches!(link, Link::Document | Link::Pointer);
        let document = if is_document { source } else { self[via.usage].document };
        Ok(self.uses.intern(Use { via: Some(via), link, source, document }))
    }

    /// The use that a reference makes, unless its entity or its file is missing.
    pub fn follow(&mut self, reference: Instance) -> Result<Option<UseId>> {
        self.clear_problem(reference.piece);
        let name = ecow::EcoString::from(self.syntax.entity_name(reference.piece));
        let value = self.dtd(reference.usage).entity(&name).map(|entity| entity.value.clone());
        let (link, source) = match value {
            Some(EntityValue::Internal(text)) => match self.replacement(&text) {
                Ok(source) => (Link::Internal, source),
                Err(fault) => {
                    let problem = format!("is not well-formed: {}", fault.error.message());
                    return Err(self.entity_error(reference, fault.error.kind(), &problem));
                }
            },
            Some(EntityValue::External(id)) => {
                let url = self.loader.resolve_identifiers(
                    id.public.as_deref(),
                    &id.system,
                    Some(&id.base),
                );
                match url.and_then(|url| self.file(url, Form::Entity, None)) {
                    Ok(source) => (Link::External, source),
                    Err(error) if error.kind() != ErrorKind::Io => return Err(error),
                    Err(missing) => {
                        let missing = id.naming(missing);
                        self.report(reference, missing.with_code(code::MISSING_PART));
                        return Ok(None);
                    }
                }
            }
            Some(EntityValue::Unparsed(_)) => {
                return Err(self.entity_error(reference, ErrorKind::Syntax, "is not XML"));
            }
            None => {
                self.report_undeclared(reference, &name)?;
                self.check_standalone(reference, &name);
                return Ok(None);
            }
        };
        self.check_standalone(reference, &name);
        if self.is_inside_entity(reference, source) {
            let message = format!("the entity \"{name}\" refers to itself");
            return Err(self.error(reference, Fault::recursion(&message)));
        }
        self.enter(reference, link, source).map(Some)
    }

    fn is_inside_entity(&self, instance: Instance, entity: SourceId) -> bool {
        let uses = self.chain(instance).map(|outer| self[outer.usage]);
        let mut in_document =
            uses.take_while(|usage| !matches!(usage.link, Link::Pointer | Link::Document));
        in_document.any(|usage| usage.source == entity)
    }

    fn entity_instances(
        &mut self,
        reference: Instance,
        instances: &mut Vec<Instance>,
    ) -> Result<()> {
        let Some(usage) = self.follow(reference)? else { return Ok(()) };
        self.instances(Instance { piece: self[self[usage].source].body.top, usage }, instances)
    }

    fn entity_error(
        &self,
        reference: Instance,
        kind: ErrorKind,
        problem: &str,
    ) -> recto_tree::Error {
        let message =
            format!("the entity \"{}\" {problem}", self.syntax.entity_name(reference.piece));
        self.error(reference, Fault::new(0, kind, message))
    }
}

impl Index<UseId> for Store {
    type Output = Use;

    fn index(&self, usage: UseId) -> &Use {
        &self.uses.list[usage.0 as usize]
    }
}
