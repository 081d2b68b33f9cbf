//! Messages and secondary documents. They belong to the units that made them, and go when those do.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Recorder;
use super::unit::UnitId;
use crate::compile::Site;
use crate::fragment::Element;
use crate::serialize::OutputFormat;
use recto_tree::{Code, NodeId};

/// What running code gives besides its output.
#[derive(Clone, PartialEq)]
pub enum Effect {
    Message(Message),
    Document(Rc<SecondaryDocument>),
}

/// The text of an `xsl:message`, or a warning about an error that was recovered from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// What it says.
    pub text: String,
    /// Whether it is the engine's own, and not the stylesheet's.
    pub is_warning: bool,
    #[doc(hidden)]
    pub code: Code,
    /// The instruction that caused it.
    #[doc(hidden)]
    pub site: Site,
    /// The source node that was being processed, if origins are kept.
    #[doc(hidden)]
    pub source: Option<NodeId>,
}

/// What `exsl:document` made.
#[derive(PartialEq)]
pub struct SecondaryDocument {
    pub href: String,
    pub format: OutputFormat,
    pub root: Rc<Element>,
}

#[derive(Default)]
pub(super) struct Effects {
    /// Those of the calls that are running.
    stack: Vec<PlacedEffect>,
    by_unit: BTreeMap<UnitId, Vec<PlacedEffect>>,
    have_documents_changed: bool,
    /// Whether two documents have one `href`, so that their order matters.
    has_rival_documents: bool,
}

struct PlacedEffect {
    effect: Effect,
    /// How many of its unit's children ran before it; until it is stored, of all running calls.
    children_before: usize,
}

impl Effects {
    #[inline]
    pub fn pending(&self) -> usize {
        self.stack.len()
    }

    /// Makes the effects from `start` up a unit's own, in place of those that it had.
    #[inline]
    pub fn store(&mut self, unit: UnitId, start: usize, first_child: usize) {
        self.remove(unit);
        if self.stack.len() > start {
            let mut new = self.stack.split_off(start);
            new.iter_mut().for_each(|placed| placed.children_before -= first_child);
            self.have_documents_changed |= new.iter().any(is_document);
            self.by_unit.insert(unit, new);
        }
    }

    #[inline]
    pub fn remove(&mut self, unit: UnitId) {
        if let Some(old) = self.by_unit.remove(&unit) {
            self.have_documents_changed |= old.iter().any(is_document);
        }
    }

    #[inline]
    pub fn note_reordering(&mut self) {
        self.have_documents_changed |= self.has_rival_documents;
    }

    pub fn discard(&mut self, start: usize) {
        self.stack.truncate(start);
    }
}

impl Recorder {
    pub fn add_effect(&mut self, effect: Effect) {
        self.effects.stack.push(PlacedEffect { effect, children_before: self.children.len() });
    }

    /// How many effects the running calls have so far.
    #[inline]
    pub fn pending_effects(&self) -> usize {
        self.effects.pending()
    }

    /// The messages of the units that are in the record now.
    pub fn messages(&self) -> impl Iterator<Item = &Message> {
        self.effects.by_unit.values().flatten().filter_map(|placed| match &placed.effect {
            Effect::Message(message) => Some(message),
            Effect::Document(_) => None,
        })
    }

    /// The secondary documents of the units in the record, if they have changed since the last call.
    /// They are in the order of a fresh run, which decides between two with one `href`.
    pub fn changed_documents(&mut self) -> Option<Vec<Rc<SecondaryDocument>>> {
        if !std::mem::take(&mut self.effects.have_documents_changed) {
            return None;
        }
        let mut documents = Vec::new();
        for (&unit, effects) in &self.effects.by_unit {
            for PlacedEffect { effect, children_before } in effects {
                if let Effect::Document(document) = effect {
                    documents.push((self.units.moment(unit, *children_before), document.clone()));
                }
            }
        }
        documents.sort_by(|a, b| a.0.cmp(&b.0));
        let mut hrefs = FxHashSet::default();
        self.effects.has_rival_documents =
            !documents.iter().all(|(_, document)| hrefs.insert(document.href.as_str()));
        Some(documents.into_iter().map(|(_, document)| document).collect())
    }
}

fn is_document(placed: &PlacedEffect) -> bool {
    matches!(placed.effect, Effect::Document(_))
}
