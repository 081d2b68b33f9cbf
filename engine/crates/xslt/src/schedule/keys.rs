//! Working out the values of keys: all of them when an index is first used, and after that those
//! that an edit may have changed.

use std::mem;
use std::rc::Rc;

use super::Scheduler;
use crate::compile::{Program, advice, matched_nodes};
use crate::forest::Fill;
use crate::machine::Machine;
use crate::record::{KeyId, KeyIndex, KeyValues, KeyedBy, Lookup, State, Task};
use crate::run::key_values;
use recto_tree::{Name, NodeId, NodeKind, Result};
use recto_xpath::Node;

impl Scheduler<'_> {
    pub fn build_key(&mut self, key: KeyId) -> Result<()> {
        let program = self.machine.pipeline.program(key.stage).clone();
        let candidates = match key.by {
            KeyedBy::Key(name) => {
                let definitions = (program.keys.get(&name.expanded()))
                    .ok_or_else(|| advice::unknown_key(&program, name))?;
                definitions.iter().flat_map(|key| &key.pattern.0).map(matched_nodes).collect()
            }
            KeyedBy::Selector(number) => self
                .machine
                .interpreter
                .selector(number)
                .pattern
                .0
                .iter()
                .map(matched_nodes)
                .collect(),
            KeyedBy::Id | KeyedBy::Attribute(_) => vec![(&[NodeKind::Element][..], Name::NONE)],
        };
        self.machine.reconciler().fill(Node::new(key.tree, NodeId::ROOT), Fill::Deep)?;
        let index = KeyIndex::new(key, candidates);
        // Most keys match one name, and then need no walk of the tree.
        let is_worth_an_index = self.machine.runtime().is_worth_an_index(key.tree);
        let entry = &mut self.machine.forest[key.tree];
        let nodes = (index.only_element_name().filter(|_| is_worth_an_index))
            .and_then(|name| entry.elements_named(name.expanded()))
            .unwrap_or_else(|| Rc::new(index.candidates_in(entry.tree())));
        // It goes in unfinished, which is how a key that uses itself is found out.
        entry.keys_mut().0.add(index);

        let mut found = Vec::new();
        for &node in nodes.iter() {
            let values = self.values_of(&program, key, node).inspect_err(|_| self.drop_key(key))?;
            if !values.is_empty() {
                found.push((node, values));
            }
        }
        let is_tracked = self.machine.forest[key.tree].is_tracked();
        if let Some(index) = self.key_index(key) {
            index.finish(found, is_tracked);
        }
        Ok(())
    }

    /// Works out the values that are out of date.
    pub(super) fn refresh_keys(&mut self) -> Result<()> {
        // One key may use another, so new values can make more of them stale.
        loop {
            let stale = self.machine.recorder.take_stale_keys();
            if stale.is_empty() {
                return Ok(());
            }
            stale.into_iter().for_each(|(key, node)| self.refresh_key(key, node));
        }
    }

    fn refresh_key(&mut self, key: KeyId, node: NodeId) {
        if self.key_index(key).is_none() || !self.machine.forest[key.tree].tree().contains(node) {
            return;
        }
        let program = self.machine.pipeline.program(key.stage).clone();
        match self.values_of(&program, key, node) {
            Ok(values) => {
                self.machine.recorder.set_key_values(key, node, values, &mut self.machine.forest)
            }
            // The error counts only if the key is still used: then building it fails.
            Err(_) => {
                self.drop_key(key);
                let lookup = match key.by {
                    KeyedBy::Key(name) => Lookup::Key(name.expanded()),
                    KeyedBy::Selector(number) => Lookup::Selector(number),
                    KeyedBy::Id | KeyedBy::Attribute(_) => return,
                };
                self.machine.recorder.invalidate_lookups(key.stage, &[lookup]);
            }
        }
    }

    /// A node's distinct values, with a unit to watch them if they need one.
    fn values_of(&mut self, program: &Program, key: KeyId, id: NodeId) -> Result<KeyValues> {
        let node = Node::new(key.tree, id);
        let entry = &self.machine.forest[key.tree];
        let tree = entry.tree();
        let text = |attribute| tree.shared_text(attribute).cloned().unwrap_or_default();
        match key.by {
            KeyedBy::Key(_) | KeyedBy::Selector(_) => {}
            KeyedBy::Id => {
                return Ok(tree.attributes(id).filter(|&a| tree.is_id(a)).map(text).collect());
            }
            KeyedBy::Attribute(name) => {
                return Ok(tree.attribute_node(id, name).map(text).into_iter().collect());
            }
        }
        // Even in a tree that never changes, the values can: a function may read a parameter for them.
        if !self.machine.recorder.is_live() {
            return self.evaluate_key(program, key, node);
        }
        // The index of a running template's tree goes with that tree, so no unit can keep it up to
        // date. Whoever uses it takes the reads instead. The tree of a global lasts.
        if entry.is_transient() && self.machine.interpreter.is_maker_running(key.tree) {
            let start = self.begin();
            let values = self.evaluate_key(program, key, node);
            let Machine { interpreter, recorder, .. } = self.machine;
            interpreter.add_key_reads(key.tree, recorder.reads_of_call());
            self.end(start);
            return values;
        }
        let owner = tree.parent(id).filter(|_| tree.kind(id) == NodeKind::Attribute).unwrap_or(id);
        if let Some(old) = self.key_index(key).and_then(|index| index.take_unit(id)) {
            self.machine.recorder.drop_unit(old, &mut self.machine.forest);
        }

        let start = self.begin();
        let values = self.evaluate_key(program, key, node);
        let mut reads = self.machine.recorder.reads_of_call().iter();
        let needs_no_unit = reads.all(|read| read.is_about_attributes_of(node.with(owner)));
        let steps = self.end(start);
        let Machine { meter, recorder, .. } = self.machine;
        if needs_no_unit {
            recorder.discard_reads(start.record);
            meter.assign_to_unit(steps);
        } else {
            let unit = recorder.add_unit(Task::KeyEntry(key, id), State::Clean);
            self.store(unit, start, steps);
            if let Some(index) = self.key_index(key) {
                index.set_unit(id, unit);
            }
        }
        values
    }

    /// Nothing that this calls becomes a unit, or claims one of the code that wanted the key.
    fn evaluate_key(&mut self, program: &Program, key: KeyId, node: Node) -> Result<KeyValues> {
        let was_in_key = mem::replace(&mut self.machine.agenda.is_in_key, true);
        let lazy_since = self.machine.agenda.lazy_since.take();
        let values = key_values(self.machine.runtime(), program, key, node);
        self.machine.agenda.is_in_key = was_in_key;
        self.machine.agenda.lazy_since = lazy_since;
        values
    }

    fn drop_key(&mut self, key: KeyId) {
        self.machine.recorder.drop_keys(key.tree, &mut self.machine.forest, |other| other == key);
    }

    #[inline]
    fn key_index(&mut self, key: KeyId) -> Option<&mut KeyIndex> {
        self.machine.forest[key.tree].keys_mut().0.get_mut(key)
    }
}
