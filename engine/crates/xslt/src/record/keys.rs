//! The indexes behind `key()`, `id()` and searches by attribute, kept up to date node by node.
//!
//! Most nodes' key values depend only on their own attributes, and any change to those looks at the
//! node again, so they need no record. A node whose values read anything else gets a unit.

use std::{fmt, mem};

use ecow::EcoString;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Recorder;
use super::invalidate::Cause;
use super::reads::Read;
use super::unit::UnitId;
use crate::forest::{Forest, TreeEntry};
use recto_tree::{ExpandedName, Name, NodeId, NodeKind, Tree};
use recto_xpath::{Node, NodeSet, TreeId};

/// One node's distinct values for a key.
pub type KeyValues = SmallVec<[EcoString; 1]>;

/// One key of one stage, in one tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KeyId {
    pub tree: TreeId,
    pub stage: u8,
    pub by: KeyedBy,
}

/// What gives a node its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum KeyedBy {
    /// An `xsl:key`.
    Key(Name),
    Id,
    Attribute(ExpandedName),
    /// The pattern with this number among the interpreter's selectors.
    Selector(u32),
}

impl fmt::Display for KeyedBy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(name) => write!(f, "the key `{name}`"),
            Self::Id => write!(f, "an ID"),
            Self::Attribute(name) => write!(f, "a search by @{}", name.name()),
            Self::Selector(_) => write!(f, "the nodes that it counts"),
        }
    }
}

/// The indexes of one tree.
#[derive(Default)]
pub struct KeyIndexes(Vec<KeyIndex>);

pub struct KeyIndex {
    id: KeyId,
    is_building: bool,
    /// The kinds and names of the nodes that can have a value. [`Name::NONE`] stands for any name.
    candidates: Vec<(&'static [NodeKind], Name)>,
    nodes: FxHashMap<EcoString, NodeSet>,
    /// The nodes that have gained or lost a value since its list in `nodes` was made. A list is
    /// copied to change it, so that is done once for a whole batch of edits.
    changed: FxHashMap<EcoString, Vec<NodeId>>,
    /// The values of each node, if they can change.
    values: FxHashMap<NodeId, KeyValues>,
    units: FxHashMap<NodeId, UnitId>,
}

impl KeyIndexes {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn get(&self, key: KeyId) -> Option<&KeyIndex> {
        self.0.iter().find(|index| index.id == key)
    }

    #[inline]
    pub fn get_mut(&mut self, key: KeyId) -> Option<&mut KeyIndex> {
        self.0.iter_mut().find(|index| index.id == key)
    }

    pub fn add(&mut self, index: KeyIndex) {
        self.0.push(index);
    }
}

impl KeyIndex {
    /// An index that is being built.
    pub fn new(id: KeyId, candidates: Vec<(&'static [NodeKind], Name)>) -> Self {
        Self {
            id,
            is_building: true,
            candidates,
            nodes: FxHashMap::default(),
            changed: FxHashMap::default(),
            values: FxHashMap::default(),
            units: FxHashMap::default(),
        }
    }

    /// Ends the building, with the values of each node in document order.
    pub fn finish(&mut self, found: Vec<(NodeId, KeyValues)>, is_tracked: bool) {
        let mut lists: FxHashMap<EcoString, SmallVec<[Node; 1]>> = FxHashMap::default();
        for (node, values) in found {
            for value in &values {
                lists.entry(value.clone()).or_default().push(Node::new(self.id.tree, node));
            }
            if is_tracked || self.units.contains_key(&node) {
                self.values.insert(node, values);
            }
        }
        self.nodes = lists.into_iter().map(|(value, list)| (value, list[..].into())).collect();
        self.is_building = false;
    }

    /// The nodes that have this value, or `None` while the index is being built.
    #[inline]
    pub fn lookup(&mut self, tree: &Tree, value: &str) -> Option<NodeSet> {
        if !self.changed.is_empty() {
            self.update_lists(tree);
        }
        (!self.is_building).then(|| self.nodes.get(value).cloned().unwrap_or_default())
    }

    /// The one name of all the nodes that can have a value, if they are elements.
    pub fn only_element_name(&self) -> Option<Name> {
        match self.candidates[..] {
            [([NodeKind::Element], name)] if name != Name::NONE => Some(name),
            _ => None,
        }
    }

    /// The nodes that can have a value, in document order.
    pub fn candidates_in(&self, tree: &Tree) -> Vec<NodeId> {
        let is_candidate = |&node: &NodeId| self.is_candidate(tree, node);
        match self.candidates.iter().any(|(kinds, _)| kinds.contains(&NodeKind::Attribute)) {
            true => tree.subtree_nodes(NodeId::ROOT).filter(is_candidate).collect(),
            false => tree.descendants_or_self(NodeId::ROOT).filter(is_candidate).collect(),
        }
    }

    /// Whether some node's values depend on more than its own attributes.
    #[inline]
    pub fn has_units(&self) -> bool {
        !self.units.is_empty()
    }

    /// Notes the unit that holds what a node's values read.
    pub fn set_unit(&mut self, node: NodeId, unit: UnitId) {
        self.units.insert(node, unit);
    }

    pub fn take_unit(&mut self, node: NodeId) -> Option<UnitId> {
        self.units.remove(&node)
    }

    fn is_candidate(&self, tree: &Tree, node: NodeId) -> bool {
        let kind = tree.kind(node);
        let name = tree.name(node).expanded();
        (self.candidates.iter()).any(|&(kinds, wanted)| {
            (wanted == Name::NONE || wanted.expanded() == name) && kinds.contains(&kind)
        })
    }

    /// Gives a node other values, and returns those that it gained or lost.
    fn set_values(&mut self, node: NodeId, new: KeyValues) -> KeyValues {
        let old = self.values.remove(&node).unwrap_or_default();
        let differs = |value: &&EcoString| old.contains(value) != new.contains(value);
        let changed: KeyValues = old.iter().chain(&new).filter(differs).cloned().collect();
        for value in &changed {
            self.changed.entry(value.clone()).or_default().push(node);
        }
        if !new.is_empty() {
            self.values.insert(node, new);
        }
        changed
    }

    fn update_lists(&mut self, tree: &Tree) {
        for (value, mut changed) in mem::take(&mut self.changed) {
            changed.sort_unstable();
            changed.dedup();
            let mut list = self.nodes.remove(&value).unwrap_or_default().to_vec();
            #[cfg(test)]
            crate::tests::count_work(list.len());
            list.retain(|node| changed.binary_search(&node.id).is_err());
            changed.retain(|node| self.values.get(node).is_some_and(|has| has.contains(&value)));
            if !changed.is_empty() {
                list.extend(changed.iter().map(|&node| Node::new(self.id.tree, node)));
                list.sort_by_key(|node| tree.order(node.id));
            }
            if !list.is_empty() {
                self.nodes.insert(value, list[..].into());
            }
        }
    }
}

impl Recorder {
    /// Takes the nodes whose values must be worked out again.
    pub fn take_stale_keys(&mut self) -> Vec<(KeyId, NodeId)> {
        self.units.take_dirty_key_entries(&mut self.stale_keys);
        mem::take(&mut self.stale_keys)
    }

    /// Gives a node other values, and invalidates the lookups of those that it gained or lost.
    pub fn set_key_values(
        &mut self,
        key: KeyId,
        node: NodeId,
        new: KeyValues,
        forest: &mut Forest,
    ) {
        let (keys, tree) = forest[key.tree].keys_mut();
        let Some(index) = keys.get_mut(key) else { return };
        let changed = index.set_values(node, new);
        // An index that nothing looks up any more must not gather changes without end. The lists
        // can be made in the middle of an edit: a node that is about to go is still in its place.
        if changed.iter().any(|value| index.changed[value].len() > tree.id_bound())
            || index.changed.len() > tree.id_bound()
        {
            index.update_lists(tree);
        }
        for value in changed {
            let list = Read::key(key, value.as_str());
            self.invalidate_readers(list, Cause::Key(key.by));
            self.invalidate_from(&mut forest[key.tree], list, node, Cause::Key(key.by));
        }
    }

    /// Drops those of a tree's indexes for which `is_doomed` holds.
    pub fn drop_keys(
        &mut self,
        tree: TreeId,
        forest: &mut Forest,
        is_doomed: impl Fn(KeyId) -> bool,
    ) {
        let (KeyIndexes(indexes), _) = forest[tree].keys_mut();
        let doomed: Vec<_> = indexes.extract_if(.., |index| is_doomed(index.id)).collect();
        for unit in doomed.into_iter().flat_map(|index| index.units.into_values()) {
            self.drop_unit(unit, forest);
        }
    }

    /// Notes that a node's values must be worked out again.
    pub(super) fn mark_keys_stale(&mut self, entry: &TreeEntry, node: NodeId) {
        let affected = entry.keys().0.iter().filter(|index| index.is_candidate(entry.tree(), node));
        self.stale_keys.extend(affected.map(|index| (index.id, node)));
    }

    /// Takes a node out of every index.
    pub(super) fn remove_from_keys(&mut self, node: Node, forest: &mut Forest) {
        for number in 0..forest[node.tree].keys().0.len() {
            let (KeyIndexes(indexes), _) = forest[node.tree].keys_mut();
            let key = indexes[number].id;
            if let Some(unit) = indexes[number].take_unit(node.id) {
                self.drop_unit(unit, forest);
            }
            self.set_key_values(key, node.id, KeyValues::new(), forest);
        }
    }
}
