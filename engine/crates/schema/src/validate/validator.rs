//! Keeps a document's problems up to date.
//!
//! An edit has only the elements that it touches checked again, and only the IDs that they have or
//! refer to. A table is laid out again only if its cells or columns change, never for their content.
//! Nothing here walks the document after the first time.

use std::sync::Arc;

use ecow::EcoString;
use rustc_hash::{FxHashMap, FxHashSet};

use super::message::{invalid, warning};
use super::tables;
use crate::DOCBOOK_NAMESPACE;
use crate::datatype::Role;
use crate::model::{Schema, XLINK_NAMESPACE};
use recto_tree::{Diagnostic, Edit, Error, Fix, NodeId, Subject, Tree, code, nearest};

/// With more broken IDs than this, looking for a similar one for each would be slow.
const MAX_SUGGESTIONS: usize = 10;

/// The problems of one document, which follow its edits.
pub struct Validator {
    schema: Arc<Schema>,
    /// Each node's parent when it was last seen: an edit does not say where a node came from.
    parents: Vec<NodeId>,
    /// The problems of each element that has any, those of IDs aside.
    problems: FxHashMap<NodeId, Vec<Diagnostic>>,
    /// The IDs that each element has or refers to, with the attribute that does it.
    mentions: FxHashMap<NodeId, Vec<(NodeId, EcoString)>>,
    ids: FxHashMap<EcoString, Uses>,
    /// The IDs that are repeated, or referred to and missing.
    broken_ids: FxHashSet<EcoString>,
    /// The warnings of each CALS grid that has any.
    table_problems: FxHashMap<NodeId, Vec<Diagnostic>>,
    /// One for each further schema that the document names.
    others: Vec<Validator>,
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
            others: schema.others.iter().map(|other| Self::new(other.clone(), tree)).collect(),
            schema,
            parents: vec![NodeId::ROOT; tree.id_bound()],
            problems: FxHashMap::default(),
            mentions: FxHashMap::default(),
            ids: FxHashMap::default(),
            broken_ids: FxHashSet::default(),
            table_problems: FxHashMap::default(),
        };
        for node in tree.descendants_or_self(NodeId::ROOT) {
            validator.check_node(tree, node);
            validator.check_table(tree, node);
        }
        validator
    }

    /// Catches up with `edits`, which `tree` has been given. Returns how many elements it checked.
    pub fn update(&mut self, tree: &Tree, edits: &[Edit]) -> usize {
        self.parents.resize(tree.id_bound(), NodeId::ROOT);
        let checked_by_others: usize =
            self.others.iter_mut().map(|it| it.update(tree, edits)).sum();
        let reshaped = self.reshaped_tables(tree, edits);
        for &table in &reshaped {
            self.check_table(tree, table);
        }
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
        containers.sort_unstable();
        containers.dedup();
        for container in containers.into_iter().filter(|&node| tree.contains(node)) {
            changed.extend(self.schema.affected_by(tree, container));
        }
        // Which definition an invalid element is held against depends on what is around it.
        let in_changed = |node: &NodeId| changed.contains(&self.parents[node.index()]);
        let ambiguous = |node: &NodeId| self.schema.definitions_of(tree.name(*node)).len() > 1;
        let dependent: Vec<NodeId> =
            self.problems.keys().copied().filter(in_changed).filter(ambiguous).collect();
        changed.extend(dependent);
        // In the order of their ids, thousands of nodes are read from memory much faster.
        let mut changed: Vec<NodeId> = changed.into_iter().collect();
        changed.sort_unstable();
        for &node in &changed {
            self.forget(node);
        }
        changed.retain(|&node| tree.contains(node));
        for &node in &changed {
            self.check_node(tree, node);
        }
        let elements = changed.into_iter().filter(|&node| tree.is_element(node)).count();
        elements + reshaped.len() + checked_by_others
    }

    /// The CALS grids that `edits` add, remove or may lay out differently.
    fn reshaped_tables(&self, tree: &Tree, edits: &[Edit]) -> FxHashSet<NodeId> {
        let mut grids = FxHashSet::default();
        let mut parents = Vec::new();
        let is_grid = |node: &NodeId| tables::is_grid(tree, *node);
        let has_problems = |node: &NodeId| self.table_problems.contains_key(node);
        for edit in edits {
            match *edit {
                Edit::Insert { parent, ref subtree, .. } => {
                    grids.extend(subtree.nodes.iter().map(|node| node.id).filter(is_grid));
                    parents.push(parent);
                }
                Edit::Remove { node } => {
                    grids.extend(tree.descendants_or_self(node).filter(has_problems));
                    parents.push(self.parents[node.index()]);
                }
                Edit::Move { node, parent, .. } => {
                    parents.extend([parent, self.parents[node.index()]])
                }
                Edit::Rename { node, .. } => {
                    grids.extend(Some(node).filter(|node| is_grid(node) || has_problems(node)));
                    parents.extend(tree.parent(node));
                }
                Edit::Attribute { element, .. } => {
                    grids.extend(tables::grids_around(tree, element))
                }
                Edit::Text { .. } => {}
            }
        }
        grids.extend(parents.into_iter().flat_map(|it| tables::grids_around_children(tree, it)));
        grids
    }

    /// `node` need not be a grid, nor be in the tree any more.
    fn check_table(&mut self, tree: &Tree, node: NodeId) {
        self.table_problems.remove(&node);
        if tables::is_grid(tree, node) && tree.contains(node) {
            let problems = Some(tables::check(tree, node)).filter(|problems| !problems.is_empty());
            self.table_problems.extend(problems.map(|problems| (node, problems)));
        }
    }

    /// Every error and warning, in document order. Each has its node, by which a caller can find
    /// its location. Only those about a schema that is not checked have a location instead.
    pub fn problems(&self, tree: &Tree) -> Vec<Diagnostic> {
        let kept = self.problems.values().chain(self.table_problems.values()).flatten();
        let mut problems: Vec<Diagnostic> = kept.cloned().collect();
        problems.extend(self.others.iter().flat_map(|other| other.problems(tree)));
        for id in &self.broken_ids {
            problems.extend(self.id_problems(tree, id).into_iter().map(Diagnostic::from));
        }
        let order = |problem: &Diagnostic| problem.node.map(|node| tree.order(node));
        problems.sort_by(|a, b| order(a).cmp(&order(b)).then_with(|| a.message.cmp(&b.message)));
        problems.dedup();
        self.schema.unchecked.iter().cloned().chain(problems).collect()
    }

    /// Every use of a repeated ID but the first, or every reference to a missing one.
    fn id_problems(&self, tree: &Tree, id: &str) -> Vec<Error> {
        let uses = &self.ids[id];
        if let Some(&first) = uses.owners.iter().min_by_key(|&&owner| tree.order(owner)) {
            let holder = tree.name(tree.parent(first).unwrap_or(first));
            let message = format!("the ID \"{id}\" is already used by an earlier <{holder}>");
            let later = uses.owners.iter().filter(|&&owner| owner != first);
            return later.map(|&node| invalid(code::REPEATED_ID, node, message.clone())).collect();
        }
        let near = self.similar_id(id);
        let advice = near.map(|near| format!("; did you mean \"{near}\"?")).unwrap_or_default();
        let missing = |&node: &NodeId| {
            let message = format!("{} refers to the missing ID \"{id}\"{advice}", tree.name(node));
            // To a schema, a link is only a URI.
            let report = if linked_id(tree, node).is_some() { warning } else { invalid };
            report(code::MISSING_ID, node, message)
                .about(Subject::Word(id.into()))
                .with_fix(near.map(|near| Fix::new(id, near)))
        };
        uses.references.iter().map(missing).collect()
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
            if let Some(id) = linked_id(tree, attribute) {
                self.mention(node, attribute, id, Role::Reference);
                continue;
            }
            let role = self.schema.role(tree.name(node), tree.name(attribute));
            let Some(role @ (Role::Id | Role::Reference)) = role else { continue };
            for id in tree.text(attribute).split_ascii_whitespace() {
                self.mention(node, attribute, id, role);
            }
        }
    }

    fn mention(&mut self, element: NodeId, attribute: NodeId, id: &str, role: Role) {
        let id = EcoString::from(id);
        let uses = self.ids.entry(id.clone()).or_default();
        if role == Role::Id { &mut uses.owners } else { &mut uses.references }.insert(attribute);
        self.update_broken(&id);
        self.mentions.entry(element).or_default().push((attribute, id));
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

/// The ID that an attribute leads to, if it is an `xlink:href` within the document. In SVG and the
/// like it leads to IDs of that vocabulary, which no schema here knows.
fn linked_id(tree: &Tree, attribute: NodeId) -> Option<&str> {
    let is_link = tree.name(attribute).is(XLINK_NAMESPACE, "href")
        && tree.name(tree.parent(attribute)?).uri() == DOCBOOK_NAMESPACE;
    let fragment = tree.text(attribute).trim().strip_prefix('#').filter(|_| is_link)?;
    let pointer = fragment.strip_prefix("xpointer(id(").and_then(|rest| rest.strip_suffix("))"));
    let id = pointer.map_or(fragment, |quoted| quoted.trim_matches(['\'', '"']));
    // Other pointers and escapes are left to whoever follows the link.
    Some(id).filter(|id| !id.is_empty() && !id.contains(['(', '%']))
}
