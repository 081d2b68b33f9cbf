//! The indexes behind `key()`, `id()` and searches by attribute, kept up to date node by node.
//!
//! Most nodes' key values depend only on their own attributes, and any change to those looks at the
//! node again, so they need no record. A node whose values read anything else gets a unit.

use std::rc::Rc;
use std::{fmt, mem};

use ecow::EcoString;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::forest::Fill;
use super::fragment::Value;
use super::frame::Frame;
use super::machine::Machine;
use super::observe::Cause;
use super::reads::Read;
use super::restyle::Declared;
use super::unit::{Context, State, Task, UnitId};
use crate::compile::advice;
use crate::compile::{Program, matched_nodes};
use recto_tree::{Error, ErrorKind, Result, code};
use recto_tree::{ExpandedName, Name, NodeId, NodeKind};
use recto_xpath::{Focus, Node, NodeSet, TreeId};

type Values = SmallVec<[EcoString; 1]>;

/// One key of one stage, in one tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KeyId {
    pub tree: TreeId,
    pub stage: u8,
    pub by: By,
}

/// What gives a node its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum By {
    /// An `xsl:key`.
    Key(Name),
    Id,
    Attribute(ExpandedName),
}

impl fmt::Display for By {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(name) => write!(f, "the key `{name}`"),
            Self::Id => write!(f, "an ID"),
            Self::Attribute(name) => write!(f, "a search by @{}", name.name()),
        }
    }
}

pub struct KeyIndex {
    id: KeyId,
    is_building: bool,
    nodes: FxHashMap<EcoString, NodeSet>,
    /// The rest is kept only for a tracked tree.
    values: FxHashMap<NodeId, Values>,
    units: FxHashMap<NodeId, UnitId>,
    /// The kinds and names of the nodes that can have a value.
    candidates: Vec<(&'static [NodeKind], Name)>,
}

impl KeyIndex {
    fn is_candidate(&self, tree: &recto_tree::Tree, node: NodeId) -> bool {
        let kind = tree.kind(node);
        let name = tree.name(node).expanded();
        (self.candidates.iter()).any(|&(kinds, wanted)| {
            (wanted == Name::NONE || wanted.expanded() == name) && kinds.contains(&kind)
        })
    }
}

impl Machine {
    /// The nodes that have this value.
    pub fn lookup(&mut self, key: KeyId, value: &str) -> Result<NodeSet> {
        if self.key_index(key).is_none() {
            self.build_key(key)?;
        }
        if self.forest[key.tree].is_tracked {
            self.reads.push(Read::key(key, value));
        }
        match self.key_index(key) {
            Some(index) if !index.is_building => {
                Ok(index.nodes.get(value).cloned().unwrap_or_default())
            }
            _ => Err(Error::new(
                ErrorKind::Expression,
                format!("{} is defined in terms of itself", key.by),
            )
            .with_code(code::CIRCULAR_DEFINITION)),
        }
    }

    /// Notes that a node's values must be worked out again.
    pub fn rekey(&mut self, node: Node) {
        let holding = &self.forest[node.tree];
        let affected =
            holding.keys.iter().filter(|index| index.is_candidate(&holding.tree, node.id));
        self.stale_keys.extend(affected.map(|index| (index.id, node.id)));
    }

    /// Takes a node out of every key.
    pub fn unkey(&mut self, node: Node) {
        for number in 0..self.forest[node.tree].keys.len() {
            let index = &mut self.forest[node.tree].keys[number];
            let key = index.id;
            let unit = index.units.remove(&node.id);
            unit.into_iter().for_each(|unit| self.drop_unit(unit));
            self.set_values(key, node.id, Values::new());
        }
    }

    /// Works out the values that are out of date.
    pub fn refresh_keys(&mut self) -> Result<()> {
        loop {
            let mut unsettled = mem::take(&mut self.units.unsettled);
            unsettled.retain(|&unit| match self.units[unit].task {
                Task::KeyEntry(key, node) => {
                    self.stale_keys.push((key, node));
                    false
                }
                _ => true,
            });
            self.units.unsettled = unsettled;
            if self.stale_keys.is_empty() {
                return Ok(());
            }
            for (key, node) in mem::take(&mut self.stale_keys) {
                if self.key_index(key).is_some() && self.forest[key.tree].tree.contains(node) {
                    let program = self.stages[usize::from(key.stage)].sheet.program().clone();
                    match self.values_of(&program, key, node) {
                        Ok(values) => self.set_values(key, node, values),
                        // The error counts only if the key is still used: then building it fails.
                        Err(_) => {
                            self.drop_keys(key.tree, |other| other == key);
                            if let By::Key(name) = key.by {
                                self.touch_declarations(&[(
                                    key.stage,
                                    Declared::Key(name.expanded()),
                                )]);
                            }
                        }
                    }
                }
            }
        }
    }

    pub fn drop_keys(&mut self, tree: TreeId, is_doomed: impl Fn(KeyId) -> bool) {
        let doomed: Vec<_> =
            self.forest[tree].keys.extract_if(.., |index| is_doomed(index.id)).collect();
        doomed
            .into_iter()
            .flat_map(|index| index.units.into_values())
            .for_each(|unit| self.drop_unit(unit));
    }

    #[inline]
    fn key_index(&mut self, key: KeyId) -> Option<&mut KeyIndex> {
        self.forest[key.tree].keys.iter_mut().find(|index| index.id == key)
    }

    fn build_key(&mut self, key: KeyId) -> Result<()> {
        let program = self.stages[usize::from(key.stage)].sheet.program().clone();
        let candidates = match key.by {
            By::Key(name) => {
                let definitions = program
                    .keys
                    .get(&name.expanded())
                    .ok_or_else(|| advice::unknown_key(&program, name))?;
                definitions.iter().flat_map(|key| &key.pattern.0).map(matched_nodes).collect()
            }
            By::Id | By::Attribute(_) => vec![(&[NodeKind::Element][..], Name::NONE)],
        };
        self.fill(Node::new(key.tree, NodeId::ROOT), Fill::Deep)?;
        let (nodes, values, units) = Default::default();
        let index = KeyIndex { id: key, is_building: true, nodes, values, units, candidates };
        let candidates = self.candidates(&index);
        let is_tracked = self.forest[key.tree].is_tracked;
        self.forest[key.tree].keys.push(index);

        let mut lists: FxHashMap<EcoString, SmallVec<[Node; 1]>> = FxHashMap::default();
        let mut by_node = FxHashMap::default();
        for &node in candidates.iter() {
            let values = self
                .values_of(&program, key, node)
                .inspect_err(|_| self.drop_keys(key.tree, |k| k == key))?;
            values.iter().for_each(|value| {
                lists.entry(value.clone()).or_default().push(Node::new(key.tree, node))
            });
            if is_tracked && !values.is_empty() {
                by_node.insert(node, values);
            }
        }
        if let Some(index) = self.key_index(key) {
            index.nodes = lists.into_iter().map(|(value, list)| (value, list[..].into())).collect();
            (index.values, index.is_building) = (by_node, false);
        }
        Ok(())
    }

    /// The nodes that can have a value, in document order. Most keys need no walk of the tree.
    fn candidates(&mut self, index: &KeyIndex) -> Rc<Vec<NodeId>> {
        if let [([NodeKind::Element], name)] = index.candidates[..]
            && name != Name::NONE
            && let Some(named) = self.elements_named(index.id.tree, name.expanded())
        {
            return named;
        }
        let tree = &self.forest[index.id.tree].tree;
        let is_candidate = |&node: &NodeId| index.is_candidate(tree, node);
        let has_attributes =
            index.candidates.iter().any(|(kinds, _)| kinds.contains(&NodeKind::Attribute));
        Rc::new(match has_attributes {
            true => tree.subtree_nodes(NodeId::ROOT).filter(is_candidate).collect(),
            false => tree.descendants_or_self(NodeId::ROOT).filter(is_candidate).collect(),
        })
    }

    /// A node's distinct values, with a unit to watch them if they need one.
    fn values_of(&mut self, program: &Program, key: KeyId, id: NodeId) -> Result<Values> {
        let node = Node::new(key.tree, id);
        let tree = &self.forest[key.tree].tree;
        let text = |attribute| tree.shared_text(attribute).cloned().unwrap_or_default();
        let name = match key.by {
            By::Key(name) => name,
            By::Id => {
                return Ok(tree.attributes(id).filter(|&a| tree.is_id(a)).map(text).collect());
            }
            By::Attribute(name) => {
                return Ok(tree.attribute_node(id, name).map(text).into_iter().collect());
            }
        };
        if !self.forest[key.tree].is_tracked {
            return self.evaluate_key(program, key.stage, name, node);
        }
        let owner = node
            .with(tree.parent(id).filter(|_| tree.kind(id) == NodeKind::Attribute).unwrap_or(id));
        let old_unit = self.key_index(key).and_then(|index| index.units.remove(&id));
        old_unit.into_iter().for_each(|unit| self.drop_unit(unit));
        let reusable = mem::take(&mut self.reusable);
        let marks = self.begin();
        let values = self.evaluate_key(program, key.stage, name, node);
        let steps = self.end(marks);
        self.reusable = reusable;
        let is_own = |read: &Read| read.asked() == Some(owner) && read.code.is_about_attributes();
        if self.reads[marks.reads..].iter().all(is_own) {
            self.reads.truncate(marks.reads);
            self.foreign_steps += steps;
        } else {
            let unit = self.units.add(Task::KeyEntry(key, id), State::Clean);
            self.store(unit, marks, steps);
            self.key_index(key).map(|index| index.units.insert(id, unit));
        }
        values
    }

    fn evaluate_key(
        &mut self,
        program: &Program,
        stage: u8,
        name: Name,
        node: Node,
    ) -> Result<Values> {
        let mut values = Values::new();
        for definition in program.keys.get(&name.expanded()).into_iter().flatten() {
            let mut frame =
                Frame::enter(self, program, &definition.body, Context::start(stage, node, 1));
            let mut collect = || {
                if !recto_xpath::matches(&mut frame, &definition.pattern, node)? {
                    return Ok(());
                }
                match recto_xpath::evaluate(&mut frame, &definition.value, Focus::at(node, 1, 1))? {
                    Value::Nodes(nodes) => {
                        for &node in nodes.iter() {
                            values.push(recto_xpath::text_of(&mut frame, node)?.shared().clone());
                        }
                    }
                    other => {
                        values.push(recto_xpath::to_string(&mut frame, &other)?.shared().clone())
                    }
                }
                Ok(())
            };
            collect().map_err(|error| frame.locate(error, definition.body.site))?;
        }
        values.sort_unstable();
        values.dedup();
        Ok(values)
    }

    fn set_values(&mut self, key: KeyId, id: NodeId, new: Values) {
        let holding = &mut self.forest[key.tree];
        let Some(index) = holding.keys.iter_mut().find(|index| index.id == key) else { return };
        let old = match new.is_empty() {
            true => index.values.remove(&id),
            false => index.values.insert(id, new.clone()),
        };
        let old = old.unwrap_or_default();
        let changed: Vec<_> = old
            .iter()
            .chain(&new)
            .filter(|value| old.contains(value) != new.contains(value))
            .collect();
        for &value in &changed {
            let mut list = index.nodes.remove(value).unwrap_or_default().to_vec();
            list.retain(|node| node.id != id);
            if new.contains(value) {
                let at = list
                    .partition_point(|node| holding.tree.order(node.id) < holding.tree.order(id));
                list.insert(at, Node::new(key.tree, id));
            }
            if !list.is_empty() {
                index.nodes.insert(value.clone(), list[..].into());
            }
        }
        changed.into_iter().for_each(|value| self.touch(Read::key(key, value), Cause::Key(key.by)));
    }
}
