//! Keeps a document's problems up to date.
//!
//! An edit has only the elements that it touches checked again, and only the IDs that they have or
//! refer to. Nothing here walks the document after the first time.

use std::sync::Arc;

use ecow::EcoString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::check::Problem;
use super::message::nearest;
use crate::model::Schema;
use crate::model::datatype::Role;
use recto_tree::{Edit, NodeId, Tree};

/// With more broken IDs than this, looking for a similar one for each would be slow.
const MAX_SUGGESTIONS: usize = 10;

pub struct Validator {
    schema: Arc<Schema>,
    /// Each node's parent when it was last seen: an edit does not say where a node came from.
    parents: Vec<NodeId>,
    problems: FxHashMap<NodeId, Vec<Problem>>,
    /// The IDs that each element has or refers to, with the attribute that does it.
    mentions: FxHashMap<NodeId, Vec<(NodeId, EcoString)>>,
    ids: FxHashMap<EcoString, Uses>,
    /// The IDs that are repeated, or referred to and missing.
    broken_ids: FxHashSet<EcoString>,
}

/// The attributes that mention an ID.
#[derive(Default)]
struct Uses {
    owners: FxHashSet<NodeId>,
    references: FxHashSet<NodeId>,
}

impl Validator {
    /// Checks a whole tree.
    pub fn new(schema: Arc<Schema>, tree: &Tree) -> Self {
        let mut validator = Self {
            schema,
            parents: vec![NodeId::ROOT; tree.id_bound()],
            problems: FxHashMap::default(),
            mentions: FxHashMap::default(),
            ids: FxHashMap::default(),
            broken_ids: FxHashSet::default(),
        };
        for node in tree.descendants_or_self(NodeId::ROOT) {
            validator.check_node(tree, node);
        }
        validator
    }

    /// Catches up with `edits`, which `tree` has been given. Returns how many elements it checked.
    pub fn update(&mut self, tree: &Tree, edits: &[Edit]) -> usize {
        self.parents.resize(tree.id_bound(), NodeId::ROOT);
        let mut changed = FxHashSet::default();
        let mut containers = Vec::new();
        for edit in edits {
            match *edit {
                Edit::Insert { parent, ref subtree, .. } => {
                    changed.extend(subtree.nodes.iter().map(|node| node.id));
                    containers.push(parent);
                }
                Edit::Remove { node } => {
                    changed.extend(tree.descendants_or_self(node));
                    containers.push(self.parents[node.index()]);
                }
                Edit::Move { node, parent, .. } => {
                    containers.extend([node, parent, self.parents[node.index()]]);
                }
                Edit::Rename { node, .. } => containers.extend([node, self.parents[node.index()]]),
                Edit::Text { node, .. } => containers.push(self.parents[node.index()]),
                Edit::Attribute { element, .. } => containers.push(element),
            }
        }
        for container in containers.into_iter().filter(|&node| tree.contains(node)) {
            changed.extend(self.schema.affected_by(tree, container));
        }
        // Which definition an invalid element is held against depends on what is around it.
        let in_changed = |node: &NodeId| changed.contains(&self.parents[node.index()]);
        let ambiguous = |node: &NodeId| self.schema.definitions_of(tree.name(*node)).len() > 1;
        let dependent: Vec<NodeId> =
            self.problems.keys().copied().filter(in_changed).filter(ambiguous).collect();
        changed.extend(dependent);
        for &node in &changed {
            self.forget(node);
        }
        changed.retain(|&node| tree.contains(node));
        for &node in &changed {
            self.check_node(tree, node);
        }
        changed.into_iter().filter(|&node| tree.is_element(node)).count()
    }

    /// Every problem, in document order.
    pub fn problems(&self, tree: &Tree) -> Vec<Problem> {
        let mut problems: Vec<Problem> = self.problems.values().flatten().cloned().collect();
        for id in &self.broken_ids {
            let uses = &self.ids[id];
            if let Some(&first) = uses.owners.iter().min_by_key(|&&owner| tree.order(owner)) {
                let holder = tree.name(tree.parent(first).unwrap_or(first));
                let message = format!("the ID \"{id}\" is already used by an earlier <{holder}>");
                let later = uses.owners.iter().filter(|&&owner| owner != first);
                problems.extend(later.map(|&node| Problem { node, message: message.clone() }));
                continue;
            }
            let advice = self.similar_id(id).map(|near| format!("; did you mean \"{near}\"?"));
            let advice = advice.unwrap_or_default();
            problems.extend(uses.references.iter().map(|&node| {
                let name = tree.name(node);
                Problem {
                    node,
                    message: format!("{name} refers to the missing ID \"{id}\"{advice}"),
                }
            }));
        }
        problems.sort_by(|a, b| {
            (tree.order(a.node), &a.message).cmp(&(tree.order(b.node), &b.message))
        });
        problems.dedup();
        problems
    }

    fn similar_id(&self, id: &str) -> Option<&str> {
        let present = self.ids.iter().filter(|(_, uses)| !uses.owners.is_empty());
        let affordable = self.broken_ids.len() <= MAX_SUGGESTIONS;
        affordable.then(|| nearest(id, present.map(|(id, _)| id.as_str())))?
    }

    fn check_node(&mut self, tree: &Tree, node: NodeId) {
        self.parents[node.index()] = tree.parent(node).unwrap_or(NodeId::ROOT);
        if node != NodeId::ROOT && !tree.is_element(node) {
            return;
        }
        let problems = self.schema.check(tree, node);
        if !problems.is_empty() {
            self.problems.insert(node, problems);
        }
        for attribute in tree.attributes(node) {
            let role = self.schema.role(tree.name(node), tree.name(attribute));
            let Some(role @ (Role::Id | Role::Reference)) = role else { continue };
            for id in tree.text(attribute).split_ascii_whitespace().map(EcoString::from) {
                let uses = self.ids.entry(id.clone()).or_default();
                if role == Role::Id { &mut uses.owners } else { &mut uses.references }
                    .insert(attribute);
                self.update_broken(&id);
                self.mentions.entry(node).or_default().push((attribute, id));
            }
        }
    }

    fn forget(&mut self, element: NodeId) {
        self.problems.remove(&element);
        for (attribute, id) in self.mentions.remove(&element).unwrap_or_default() {
            if let Some(uses) = self.ids.get_mut(&id) {
                uses.owners.remove(&attribute);
                uses.references.remove(&attribute);
                self.update_broken(&id);
            }
        }
    }

    fn update_broken(&mut self, id: &EcoString) {
        let uses = &self.ids[id];
        let owners = uses.owners.len();
        let is_wanted = !uses.references.is_empty();
        if owners > 1 || owners == 0 && is_wanted {
            self.broken_ids.insert(id.clone());
        } else {
            self.broken_ids.remove(id);
        }
        if owners == 0 && !is_wanted {
            self.ids.remove(id);
        }
    }
}
