//! Messages and secondary documents. They belong to the units that made them, and go when those do.

use std::collections::BTreeMap;
use std::rc::Rc;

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
    stack: Vec<Effect>,
    by_unit: BTreeMap<UnitId, Vec<Effect>>,
    have_documents_changed: bool,
}

impl Effects {
    #[inline]
    pub fn pending(&self) -> usize {
        self.stack.len()
    }

    /// Makes the effects from `start` up a unit's own, in place of those that it had.
    #[inline]
    pub fn store(&mut self, unit: UnitId, start: usize) {
        self.remove(unit);
        if self.stack.len() > start {
            let new = self.stack.split_off(start);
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

    pub fn discard(&mut self, start: usize) {
        self.stack.truncate(start);
    }
}

impl Recorder {
    pub fn add_effect(&mut self, effect: Effect) {
        self.effects.stack.push(effect);
    }

    /// How many effects the running calls have so far.
    #[inline]
    pub fn pending_effects(&self) -> usize {
        self.effects.pending()
    }

    /// The messages of the units that are in the record now.
    pub fn messages(&self) -> impl Iterator<Item = &Message> {
        self.effects.by_unit.values().flatten().filter_map(|effect| match effect {
            Effect::Message(message) => Some(message),
            Effect::Document(_) => None,
        })
    }

    /// The secondary documents of the units in the record, if they have changed since the last call.
    pub fn changed_documents(&mut self) -> Option<Vec<Rc<SecondaryDocument>>> {
        let documents = self.effects.by_unit.values().flatten().filter_map(|effect| match effect {
            Effect::Document(document) => Some(document.clone()),
            Effect::Message(_) => None,
        });
        std::mem::take(&mut self.effects.have_documents_changed).then(|| documents.collect())
    }
}

fn is_document(effect: &Effect) -> bool {
    matches!(effect, Effect::Document(_))
}
