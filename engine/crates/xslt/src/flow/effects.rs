//! Messages and further documents. They belong to the units that made them, and go when those do.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::forest::Role;
use super::fragment::Element;
use super::machine::Machine;
use super::unit::UnitId;
use super::update::OutputId;
use crate::compile::Site;
use recto_tree::Result;
use recto_tree::{Code, NodeId};
use recto_xpath::formats::OutputFormat;
use recto_xpath::{Node, TreeId};

#[derive(Clone, PartialEq)]
pub enum Effect {
    Message(Message),
    Document(Rc<FurtherDocument>),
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
pub struct FurtherDocument {
    pub href: String,
    pub format: OutputFormat,
    pub root: Rc<Element>,
}

/// The trees of the further documents.
#[derive(Default)]
pub struct Outputs {
    pub documents: Vec<(OutputId, TreeId, Rc<FurtherDocument>)>,
    /// The result trees that have stale elements.
    pub stale: Vec<TreeId>,
    has_changed: bool,
    last_id: u32,
}

impl Effect {
    pub fn message(&self) -> Option<&Message> {
        match self {
            Self::Message(message) => Some(message),
            Self::Document(_) => None,
        }
    }
}

impl Machine {
    pub fn say(&mut self, message: Message) {
        self.memo.impurities += 1;
        self.new_messages.push(message.clone());
        if self.is_live {
            self.effects.push(Effect::Message(message));
        }
    }

    /// Makes the effects from `start` up a unit's own, in place of those that it had.
    pub fn store_effects(&mut self, unit: UnitId, start: usize) {
        if self.effects.len() == start && self.unit_effects.is_empty() {
            return;
        }
        let new = self.effects.split_off(start);
        let old = self.unit_effects.remove(&unit).unwrap_or_default();
        self.outputs.has_changed |=
            old.iter().chain(&new).any(|effect| matches!(effect, Effect::Document(_)));
        if !new.is_empty() {
            self.unit_effects.insert(unit, new);
        }
    }

    /// Brings every result tree up to date.
    pub fn sync_outputs(&mut self) -> Result<()> {
        if std::mem::take(&mut self.outputs.has_changed) {
            self.list_documents();
        }
        while let Some(&tree) = self.outputs.stale.last() {
            if matches!(self.forest[tree].role, Role::Output(_)) {
                self.expand_further(tree)?;
                self.sync(tree)?;
            }
            self.outputs.stale.pop();
        }
        Ok(())
    }

    fn expand_further(&mut self, tree: TreeId) -> Result<()> {
        if tree == self.main_result() { Ok(()) } else { self.expand(Node::new(tree, NodeId::ROOT)) }
    }

    /// A document keeps its tree for as long as some unit writes to its `href`. Of two, the last wins.
    fn list_documents(&mut self) {
        let mut wanted: Vec<Rc<FurtherDocument>> = Vec::new();
        let mut places: FxHashMap<&str, usize> = FxHashMap::default();
        for effect in self.unit_effects.values().flatten() {
            if let Effect::Document(document) = effect {
                let place = *places.entry(&document.href).or_insert(wanted.len());
                wanted.splice(place..wanted.len().min(place + 1), [document.clone()]);
            }
        }
        let mut old: FxHashMap<String, _> = self
            .outputs
            .documents
            .drain(..)
            .map(|(id, tree, document)| (document.href.clone(), (id, tree)))
            .collect();
        for document in wanted {
            let (id, tree) = old.remove(&document.href).unwrap_or_else(|| {
                self.outputs.last_id += 1;
                let id = OutputId(self.outputs.last_id);
                (id, self.forest.add_made(Element::root([].into()), Role::Output(id), 0))
            });
            let shown = self.forest[tree].made[0].specification.replace(document.root.clone());
            if !shown.is_some_and(|shown| Rc::ptr_eq(&shown, &document.root)) {
                self.mark_stale(Node::new(tree, NodeId::ROOT));
            }
            self.outputs.documents.push((id, tree, document));
        }
        for (_, tree) in old.into_values() {
            while let Some(child) = self.forest[tree].tree.first_child(NodeId::ROOT) {
                self.remove_made(Node::new(tree, child));
            }
            self.forest.remove(tree);
        }
    }
}
