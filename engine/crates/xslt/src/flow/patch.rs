//! Keeping a made tree equal to its output, with the fewest edits.
//!
//! Only elements whose own content changed are compared, the outermost first. Insertions wait until
//! those comparisons are done and removals until the end, so that an element which changed parents
//! is moved and keeps its id.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::align::{Identity, align, identity_of};
use super::fill::{Child, Gathered, is_id, join};
use super::forest::{Fill, Made, Role, grown};
use super::fragment::Item;
use super::machine::Machine;
use super::observe::Cause;
use recto_tree::{AttributeValue, Edit, NodeId};
use recto_tree::{Error, ErrorKind, Result};
use recto_xpath::{Node, TreeId};

/// The work in hand on one tree.
#[derive(Default)]
struct Pass {
    /// By depth.
    queue: BinaryHeap<Reverse<(usize, NodeId)>>,
    /// Stale elements inside leaving ones, which matter only if those stay after all.
    parked: Vec<NodeId>,
    arriving: Vec<Arrival>,
    leaving: FxHashSet<NodeId>,
    leaving_elements: FxHashMap<Identity, Vec<NodeId>>,
}

struct Arrival {
    parent: Node,
    before: Option<NodeId>,
    child: Child,
}

impl Machine {
    /// Notes that the output that an element was filled from has changed.
    pub fn mark_stale(&mut self, element: Node) {
        let holding = &mut self.forest[element.tree];
        match holding.role {
            Role::Parsed | Role::Transient => return,
            _ => holding.stale.push(element.id),
        }
        match holding.role {
            Role::Temporary(Some(unit)) => self.invalidate(unit, Cause::Output),
            Role::Output(_) => self.outputs.stale.push(element.tree),
            _ => {}
        }
    }

    /// Notes that some of the output in an element has changed. If that is only a new version of one
    /// child, the others need not be compared. Says whether that was so.
    pub fn show_output(&mut self, parent: Node, old: &[Item], new: &[Item]) -> bool {
        let holding = &self.forest[parent.tree];
        if let ([Item::Element(old)], [Item::Element(new)]) = (old, new)
            && (identity_of(old), old.site) == (identity_of(new), new.site)
            && holding.specification(parent.id).is_some()
        {
            let shows_old = |&child: &NodeId| {
                holding.specification(child).is_some_and(|shown| Rc::ptr_eq(shown, old))
            };
            // Held only by the old output and by one node, it cannot have come from anywhere else.
            let is_unshared = Rc::strong_count(old) == 2;
            let child = holding.tree.children(parent.id).find(shows_old);
            if let Some(child) = child.filter(|_| is_unshared) {
                self.forest[parent.tree].made[child.index()].specification = Some(new.clone());
                self.mark_stale(parent.with(child));
                return true;
            }
        }
        self.mark_stale(parent);
        false
    }

    /// Brings a tree's stale elements up to date.
    pub fn sync(&mut self, tree: TreeId) -> Result<()> {
        let mut pass = Pass::default();
        let mut result = Ok(());
        while result.is_ok() && !self.forest[tree].stale.is_empty() {
            result = self.compare_stale(tree, &mut pass);
            let mut has_moved = false;
            for arrival in std::mem::take(&mut pass.arriving) {
                let parent = arrival.parent.id;
                match self.admit(arrival, &mut pass) {
                    Ok(is_move) => has_moved |= is_move,
                    Err(error) => {
                        self.forest[tree].stale.push(parent);
                        result = Err(error);
                    }
                }
            }
            if has_moved {
                self.forest[tree].stale.append(&mut pass.parked);
            }
        }
        let mut leaving: Vec<NodeId> = pass.leaving.into_iter().collect();
        leaving.sort_unstable();
        leaving.into_iter().for_each(|node| self.remove_made(Node::new(tree, node)));
        result
    }

    /// Fills the next element of the main result that waits for suspended units.
    pub fn advance_frontier(&mut self) -> Result<()> {
        let Some(next) = self.frontier.pop() else { return Ok(()) };
        let node = Node::new(self.main_result(), next);
        let waiting = self.frontier.len();
        self.check_nesting(node)
            .and_then(|()| self.expand(node))
            .inspect_err(|_| self.frontier.push(next))?;
        self.frontier[waiting..].reverse();
        Ok(())
    }

    /// Suspended calls are not counted against the depth of templates, so a recursion without end
    /// shows only in how deep the result gets.
    fn check_nesting(&self, node: Node) -> Result<()> {
        let holding = &self.forest[node.tree];
        let limit = self.options.max_depth.max(3000) as usize;
        if holding.tree.ancestors(node.id).nth(limit).is_none() {
            return Ok(());
        }
        let place = holding.specification(node.id).and_then(|e| self.declaration_of(e.site).2);
        let message = format!("the result has more than {limit} elements inside each other");
        Err(Error::new(ErrorKind::Limit, message).at(place))
    }

    /// Fills an element of a result, with all that needs no further suspended unit.
    pub fn expand(&mut self, node: Node) -> Result<()> {
        let holding = &self.forest[node.tree];
        let Some(element) = holding.specification(node.id).cloned() else { return Ok(()) };
        if holding.fill(node.id) != Fill::Empty {
            return Ok(());
        }
        self.gather(node, &element, true)?;
        let holding = &mut self.forest[node.tree];
        holding.made[node.id.index()].fill = Fill::Deep;
        holding.stale.push(node.id);
        self.sync(node.tree)
    }

    fn compare_stale(&mut self, tree: TreeId, pass: &mut Pass) -> Result<()> {
        let mut compared = FxHashSet::default();
        loop {
            let holding = &mut self.forest[tree];
            for node in std::mem::take(&mut holding.stale) {
                if holding.specification(node).is_some() && holding.fill(node) != Fill::Empty {
                    pass.queue.push(Reverse((holding.tree.ancestors(node).count(), node)));
                }
            }
            let Some(Reverse((_, node))) = pass.queue.pop() else { return Ok(()) };
            if holding.tree.ancestors_or_self(node).any(|outer| pass.leaving.contains(&outer)) {
                pass.parked.push(node);
            } else if compared.insert(node)
                && let Err(error) = self.compare(Node::new(tree, node), pass)
            {
                self.forest[tree]
                    .stale
                    .extend(pass.queue.drain().map(|entry| entry.0.1).chain([node]));
                return Err(error);
            }
        }
    }

    /// Compares an element's attributes and children with what they should be.
    fn compare(&mut self, parent: Node, pass: &mut Pass) -> Result<()> {
        let Some(element) = self.forest[parent.tree].specification(parent.id).cloned() else {
            return Ok(());
        };
        let gathered = self.gather(parent, &element, true)?;
        if gathered.scope != self.forest[parent.tree].tree.scope(parent.id) {
            self.edit(
                parent.tree,
                Edit::Rename { node: parent.id, name: element.name, scope: gathered.scope },
            );
        }
        self.patch_attributes(parent, &gathered);

        let holding = &self.forest[parent.tree];
        let old: Vec<NodeId> = holding
            .tree
            .children(parent.id)
            .filter(|child| !pass.leaving.contains(child))
            .collect();
        let alignment = align(holding, &old, &gathered.children);
        for &node in &alignment.leaving {
            pass.leaving.insert(node);
            if let Some(element) =
                holding.specification(node).filter(|element| element.source.is_some())
            {
                pass.leaving_elements.entry(identity_of(element)).or_default().push(node);
            }
        }
        let mut before = None;
        let first_arrival = pass.arriving.len();
        for (child, partner) in gathered.children.into_iter().zip(alignment.partners).rev() {
            let Some((node, stays)) = partner else {
                pass.arriving.push(Arrival { parent, before, child });
                continue;
            };
            if !stays {
                self.edit(parent.tree, Edit::Move { node, parent: parent.id, before });
            }
            self.renew(parent.with(node), &child, element.source);
            before = Some(node);
        }
        pass.arriving[first_arrival..].reverse();
        Ok(())
    }

    /// Makes a node that stays show `child`.
    fn renew(&mut self, node: Node, child: &Child, parent_source: Option<NodeId>) {
        let holding = &mut self.forest[node.tree];
        let text = match child {
            Child::Element(element) => {
                let old = holding.made[node.id.index()].specification.replace(element.clone());
                if old.as_ref().is_some_and(|old| !Rc::ptr_eq(old, element)) {
                    holding.stale.push(node.id);
                }
                if old.is_some_and(|old| old.site != element.site) {
                    self.report_provenance(node, child, parent_source);
                }
                return;
            }
            Child::Text { pieces, .. } => {
                let text = join(pieces);
                if holding.made_text(node.id).is_some_and(|old| old.0 != text) {
                    *grown(&mut holding.texts, node.id) = Some((text.clone(), pieces[0].1));
                    self.text_changed(node);
                }
                text.shared().clone()
            }
            // Comments and instructions are partners only if they are equal.
            Child::Other(_) => return,
        };
        if self.forest[node.tree].tree.text(node.id) != text {
            self.edit(node.tree, Edit::Text { node: node.id, text });
        }
        self.report_provenance(node, child, parent_source);
    }

    /// Puts a child in its place, and says whether it came from elsewhere in the tree.
    fn admit(
        &mut self,
        Arrival { parent, before, child }: Arrival,
        pass: &mut Pass,
    ) -> Result<bool> {
        let tree = parent.tree;
        let source = self.forest[tree].specification(parent.id).and_then(|element| element.source);
        let wanted = self.forest[tree].fill(parent.id);
        let is_output = matches!(self.forest[tree].role, Role::Output(_));
        if let Child::Element(element) = &child
            && let Some(node) =
                pass.leaving_elements.get_mut(&identity_of(element)).and_then(Vec::pop)
            && (is_output || self.forest[tree].fill(node) >= wanted)
        {
            pass.leaving.remove(&node);
            self.edit(tree, Edit::Move { node, parent: parent.id, before });
            self.renew(parent.with(node), &child, source);
            return Ok(true);
        }
        self.clock += 1;
        let marks = (self.update.provenance.len(), self.frontier.len());
        let node = parent.with(self.forest[tree].tree.insert(parent.id, before, child.content()));
        self.specify(node, &child, source);
        if wanted == Fill::Deep {
            if let Err(error) = self.populate(node, Fill::Deep, !is_output) {
                self.update.provenance.truncate(marks.0);
                self.frontier.truncate(marks.1);
                self.forest[tree].tree.detach(node.id);
                self.recycle(node);
                return Err(error);
            }
            self.forest[tree].tree.label_inside(node.id);
        }
        if self.forest[tree].is_tracked {
            self.arrive(node);
        } else if self.is_live {
            let subtree = self.forest[tree].tree.subtree(node.id);
            self.report(tree, || Edit::Insert { parent: parent.id, before, subtree });
        }
        Ok(false)
    }

    /// Attributes keep the order that a fresh run gives them, since `@*` shows it.
    fn patch_attributes(&mut self, element: Node, gathered: &Gathered) {
        let tree = element.tree;
        let mut in_place = 0;
        for old in self.forest[tree].tree.attributes(element.id).collect::<Vec<_>>() {
            let name = self.forest[tree].tree.name(old);
            if gathered.attributes.get(in_place).is_some_and(|new| new.0 == name) {
                in_place += 1;
            } else {
                self.edit(tree, Edit::Attribute { element: element.id, name, value: None });
                self.forest[tree].tree.recycle(old);
            }
        }
        for &(name, ref text) in &gathered.attributes {
            let nodes = &mut self.forest[tree].tree;
            let id = match nodes.attribute_node(element.id, name.expanded()) {
                Some(old) if nodes.text(old) == text.as_str() => continue,
                Some(old) => old,
                None => nodes.reserve_id(),
            };
            let value =
                Some(AttributeValue { id, before: None, text: text.clone(), is_id: is_id(name) });
            self.edit(tree, Edit::Attribute { element: element.id, name, value });
        }
    }

    pub fn remove_made(&mut self, node: Node) {
        if self.forest[node.tree].tree.contains(node.id) {
            self.edit(node.tree, Edit::Remove { node: node.id });
            self.recycle(node);
        }
    }

    fn recycle(&mut self, top: Node) {
        let holding = &mut self.forest[top.tree];
        for node in holding.tree.subtree_nodes(top.id).collect::<Vec<_>>() {
            holding.made.get_mut(node.index()).into_iter().for_each(|made| *made = Made::default());
            holding.texts.get_mut(node.index()).into_iter().for_each(|text| *text = None);
            holding.tree.recycle(node);
        }
    }
}
