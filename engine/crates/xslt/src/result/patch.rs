//! Keeping a constructed tree equal to its output, with the fewest edits.
//!
//! Only elements whose own content changed are compared, the outermost first. Insertions wait until
//! those comparisons are done and removals until the end, so that an element which changed parents
//! is moved and keeps its id.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;
use std::mem;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::align::{Identity, Partner, align, identity_of};
use super::fill::is_id;
use super::gather::{Child, Gathered, IfSuspended, join};
use super::stretch::{End, Layout};
use super::{Host, OutputId, Parts, Reconciler};
use crate::forest::{Fill, Role};
use crate::fragment::{Element, Item};
use crate::record::{Cause, Read, UnitId};
use recto_tree::{AttributeValue, Edit, NodeId, Result};
use recto_xpath::{Node, Question, TreeId};

/// The work in hand on one tree.
#[derive(Default)]
struct Pass {
    /// The stale elements, by depth.
    queue: BinaryHeap<Reverse<(usize, NodeId)>>,
    /// Stale elements inside leaving ones, which matter only if those stay after all.
    deferred: Vec<NodeId>,
    insertions: Vec<Insertion>,
    /// Nodes that will be removed, unless an insertion elsewhere takes them.
    leaving: FxHashSet<NodeId>,
    leaving_elements: FxHashMap<Identity, Vec<NodeId>>,
}

struct Insertion {
    parent: Node,
    before: Option<NodeId>,
    child: Child,
    end: Option<End>,
}

/// The children of an element between two stretches that stay as they are.
struct Gap<'a> {
    parent: Node,
    /// The source node of the parent.
    source: Option<NodeId>,
    /// The old children that come just before and after it.
    after: Option<NodeId>,
    before: Option<NodeId>,
    /// How many gathered children come before it.
    offset: usize,
    layout: Option<&'a Layout>,
}

impl<H: Host> Reconciler<'_, H> {
    /// Notes that a unit's output has changed, in each element that shows it.
    pub fn output_changed(&mut self, unit: UnitId, old: &[Item], new: &[Item]) {
        let mut shown_in = mem::take(self.host.parts().recorder.shown_in(unit));
        // An element that is compared whole opens its holes again, and so comes back on the list.
        shown_in.retain(|place| {
            let parent = Node::new(place.tree, place.element);
            let is_done = self.replace_child(parent, old, new);
            if !is_done {
                if let Some(stretches) = self.entry(parent.tree).stretches_mut(parent.id) {
                    stretches.take(place.through);
                }
                self.mark_stale(parent);
            }
            is_done
        });
        *self.host.parts().recorder.shown_in(unit) = shown_in;
    }

    /// Brings a tree's stale elements up to date.
    pub fn reconcile(&mut self, tree: TreeId) -> Result<()> {
        let mut pass = Pass::default();
        let mut result = Ok(());
        while result.is_ok() && self.entry(tree).has_stale() {
            result = self.compare_stale(tree, &mut pass);
            let mut has_moved = false;
            // Even after a failure: the comparisons that were made count on these.
            for insertion in mem::take(&mut pass.insertions) {
                let Insertion { parent, end, .. } = insertion;
                let moved = self.move_in(&insertion, &mut pass);
                has_moved |= moved.is_some();
                match moved.map_or_else(|| self.insert(insertion), Ok) {
                    Ok(node) => self.note_end(parent, end, node),
                    Err(error) => {
                        self.entry(tree).take_stretches(parent.id);
                        self.entry(tree).mark_stale(parent.id);
                        result = Err(error);
                    }
                }
            }
            if has_moved {
                pass.deferred.drain(..).for_each(|node| self.entry(tree).mark_stale(node));
            }
        }
        let mut leaving: Vec<NodeId> = pass.leaving.into_iter().collect();
        leaving.sort_unstable();
        leaving.into_iter().for_each(|node| self.remove(Node::new(tree, node)));
        result
    }

    /// Notes that the output that an element was filled from has changed.
    pub(super) fn mark_stale(&mut self, element: Node) {
        let Parts { results, forest, recorder, .. } = self.host.parts();
        let entry = &mut forest[element.tree];
        match entry.role() {
            Role::Parsed | Role::Transient => return,
            Role::Temporary(Some(unit)) => recorder.invalidate(unit, Cause::Output),
            Role::Output(_) => results.stale_outputs.push(element.tree),
            Role::Temporary(None) | Role::Intermediate => {}
        }
        entry.mark_stale(element.id);
    }

    pub(super) fn remove(&mut self, node: Node) {
        if self.entry(node.tree).tree().contains(node.id) {
            self.edit(node.tree, Edit::Remove { node: node.id });
            self.entry(node.tree).recycle(node.id);
        }
    }

    /// If changed output is only a new version of one child, marks that child alone as stale, so
    /// that its siblings need not be compared. Says whether it was.
    fn replace_child(&mut self, parent: Node, old: &[Item], new: &[Item]) -> bool {
        let ([Item::Element(old)], [Item::Element(new)]) = (old, new) else { return false };
        let is_new_version = identity_of(old) == identity_of(new) && old.site == new.site;
        // Held only by the old output and by one node, it cannot have come from anywhere else.
        let is_unshared = Rc::strong_count(old) == 2;
        let Parts { results, forest, .. } = self.host.parts();
        if is_new_version
            && is_unshared
            && let Some(child) = results.searches.child_showing(&forest[parent.tree], parent, old)
        {
            self.show_version(parent.with(child), new);
            self.mark_stale(parent.with(child));
            return true;
        }
        false
    }

    /// Gives an element a later version of its output, and returns the earlier one.
    fn show_version(&mut self, node: Node, element: &Rc<Element>) -> Option<Rc<Element>> {
        let Parts { forest, recorder, .. } = self.host.parts();
        let entry = &mut forest[node.tree];
        let old = entry.replace_made_from(node.id, element.clone())?;
        if entry.is_tracked() && !Rc::ptr_eq(&old, element) {
            recorder.invalidate_readers(Read::version(node), Cause::Output);
            if old.site != element.site {
                let cause = Cause::Question(node, Question::Attributes);
                recorder.invalidate_readers(Read::node(node, Question::Attributes), cause);
            }
        }
        Some(old)
    }

    fn compare_stale(&mut self, tree: TreeId, pass: &mut Pass) -> Result<()> {
        let mut compared = FxHashSet::default();
        loop {
            let entry = self.entry(tree);
            // An empty element shows nothing that could be out of date.
            for node in entry.take_stale() {
                if entry.made_from(node).is_some() && entry.fill(node) != Fill::Empty {
                    pass.queue.push(Reverse((entry.tree().ancestors(node).count(), node)));
                }
            }
            let Some(Reverse((_, node))) = pass.queue.pop() else { return Ok(()) };
            if entry.tree().ancestors_or_self(node).any(|outer| pass.leaving.contains(&outer)) {
                pass.deferred.push(node);
            } else if compared.insert(node)
                && let Err(error) = self.compare(Node::new(tree, node), pass)
            {
                let not_done = pass.queue.drain().map(|Reverse((_, node))| node).chain([node]);
                not_done.for_each(|node| self.entry(tree).mark_stale(node));
                return Err(error);
            }
        }
    }

    /// Compares an element's attributes and children with what they should be.
    fn compare(&mut self, parent: Node, pass: &mut Pass) -> Result<()> {
        let Some(element) = self.entry(parent.tree).made_from(parent.id).cloned() else {
            return Ok(());
        };
        let stretches = self.entry(parent.tree).take_stretches(parent.id);
        let mut gathered = self.gather_beside(parent, &element, IfSuspended::Run, stretches)?;
        let tree = self.entry(parent.tree).tree();
        if gathered.layout.as_ref().is_some_and(|layout| !layout.is_in_order(tree)) {
            gathered = self.gather(parent, &element, IfSuspended::Run)?;
        }
        if gathered.scope != self.entry(parent.tree).tree().scope(parent.id) {
            let rename =
                Edit::Rename { node: parent.id, name: element.name, scope: gathered.scope };
            self.edit(parent.tree, rename);
        }
        self.patch_attributes(parent, &gathered);

        if let Some(layout) = &mut gathered.layout {
            self.entry(parent.tree).set_stretches(parent.id, layout.take_stretches());
        }
        let layout = gathered.layout.as_deref();
        let mut gap =
            Gap { parent, source: element.source, after: None, before: None, offset: 0, layout };
        let mut rest = gathered.children.into_iter();
        for passed in layout.iter().flat_map(|layout| &layout.passed) {
            let children = rest.by_ref().take(passed.index - gap.offset).collect();
            self.compare_gap(&Gap { before: Some(passed.first), ..gap }, children, pass);
            gap = Gap { after: Some(passed.last), offset: passed.index, ..gap };
        }
        self.compare_gap(&gap, rest.collect(), pass);
        Ok(())
    }

    fn compare_gap(&mut self, gap: &Gap<'_>, children: Vec<Child>, pass: &mut Pass) {
        let parent = gap.parent;
        let entry = &*self.entry(parent.tree);
        let tree = entry.tree();
        let first = gap.after.map_or(tree.first_child(parent.id), |node| tree.next_sibling(node));
        let old: Vec<NodeId> = successors(first, |&child| tree.next_sibling(child))
            .take_while(|&child| Some(child) != gap.before)
            .filter(|child| !pass.leaving.contains(child))
            .collect();
        #[cfg(test)]
        crate::tests::count_work(old.len());
        if old.is_empty() && children.is_empty() {
            return;
        }
        let alignment = align(entry, &old, &children);
        for &node in &alignment.leaving {
            pass.leaving.insert(node);
            if let Some(element) = entry.made_from(node).filter(|element| element.source.is_some())
            {
                pass.leaving_elements.entry(identity_of(element)).or_default().push(node);
            }
        }
        // From the last child back, so that the node which each goes before is in place already.
        let mut before = gap.before;
        let first_insertion = pass.insertions.len();
        for (index, (child, partner)) in
            children.into_iter().zip(alignment.partners).enumerate().rev()
        {
            let end = gap.layout.and_then(|layout| layout.end_at(gap.offset + index));
            let Some(Partner { node, stays }) = partner else {
                pass.insertions.push(Insertion { parent, before, child, end });
                continue;
            };
            if !stays {
                self.edit(parent.tree, Edit::Move { node, parent: parent.id, before });
            }
            self.update_node(parent.with(node), &child, gap.source);
            self.note_end(parent, end, node);
            before = Some(node);
        }
        pass.insertions[first_insertion..].reverse();
    }

    fn note_end(&mut self, parent: Node, end: Option<End>, child: NodeId) {
        if let Some(end) = end
            && let Some(stretches) = self.entry(parent.tree).stretches_mut(parent.id)
        {
            stretches.set_end(end, child);
        }
    }

    /// Makes a node that is kept show `child`.
    fn update_node(&mut self, node: Node, child: &Child, parent_source: Option<NodeId>) {
        let entry = self.entry(node.tree);
        let text = match child {
            Child::Element(element) => {
                let old = self.show_version(node, element);
                if old.as_ref().is_some_and(|old| !Rc::ptr_eq(old, element)) {
                    self.entry(node.tree).mark_stale(node.id);
                }
                if old.is_some_and(|old| old.site != element.site) {
                    self.report_provenance(node, child, parent_source);
                }
                return;
            }
            Child::Text { pieces, .. } => {
                let text = join(pieces);
                let site = pieces[0].1;
                // Copies of the text pass its origins on, so those count even if it reads the same.
                if entry.constructed_text(node.id).is_some_and(|old| old.0 != text || old.1 != site)
                {
                    entry.set_constructed_text(node.id, text.clone(), site);
                    self.editor().after_text_change(node);
                }
                text.shared().clone()
            }
            // Comments and instructions are partners only if they read the same.
            Child::Other(_, text) => {
                if entry.set_leaf_origins(node.id, text) {
                    self.editor().after_text_change(node);
                }
                return;
            }
        };
        if self.entry(node.tree).tree().text(node.id) != text {
            self.edit(node.tree, Edit::Text { node: node.id, text });
        }
        self.report_provenance(node, child, parent_source);
    }

    /// Makes an insertion by moving an earlier version from elsewhere, if there is one.
    fn move_in(&mut self, insertion: &Insertion, pass: &mut Pass) -> Option<NodeId> {
        let &Insertion { parent, before, ref child, .. } = insertion;
        let Child::Element(element) = child else { return None };
        let node = pass.leaving_elements.get_mut(&identity_of(element))?.pop()?;
        let entry = self.entry(parent.tree);
        // XPath trusts a whole element to be whole all the way down. A final result has a frontier.
        if !matches!(entry.role(), Role::Output(_)) && entry.fill(node) < entry.fill(parent.id) {
            return None;
        }
        let source = entry.made_from(parent.id).and_then(|element| element.source);
        pass.leaving.remove(&node);
        self.edit(parent.tree, Edit::Move { node, parent: parent.id, before });
        self.update_node(parent.with(node), child, source);
        Some(node)
    }

    /// Makes a new child, filled as deeply as its parent is.
    fn insert(&mut self, Insertion { parent, before, child, .. }: Insertion) -> Result<NodeId> {
        let tree = parent.tree;
        let Parts { results, forest, recorder, .. } = self.host.parts();
        recorder.tick();
        let reported = results.update.provenance.len();
        let waiting = results.frontier.len();
        let entry = &mut forest[tree];
        let source = entry.made_from(parent.id).and_then(|element| element.source);
        let wanted = entry.fill(parent.id);
        let if_suspended = match entry.role() {
            Role::Output(OutputId::MAIN) => IfSuspended::Wait,
            _ => IfSuspended::Finish,
        };
        let node = parent.with(entry.tree_mut().insert(parent.id, before, child.content()));
        self.note_new_node(node, &child, source);
        if wanted == Fill::Deep {
            if let Err(error) = self.populate(node, Fill::Deep, if_suspended) {
                // Nobody has heard of the node yet, so it can go without a trace.
                self.results().update.provenance.truncate(reported);
                self.results().frontier.truncate(waiting);
                self.entry(tree).tree_mut().detach(node.id);
                self.entry(tree).recycle(node.id);
                return Err(error);
            }
            self.entry(tree).tree_mut().label_inside(node.id);
        }
        if self.entry(tree).is_tracked() {
            self.editor().after_insertion(node);
        }
        self.report_patch(tree, |entry| Edit::Insert {
            parent: parent.id,
            before,
            subtree: entry.tree().subtree(node.id),
        });
        Ok(node.id)
    }

    /// Attributes keep the order that a fresh run gives them, since `@*` shows it.
    fn patch_attributes(&mut self, element: Node, gathered: &Gathered) {
        let tree = element.tree;
        let mut in_place = 0;
        for old in self.entry(tree).tree().attributes(element.id).collect::<Vec<_>>() {
            let name = self.entry(tree).tree().name(old);
            if gathered.attributes.get(in_place).is_some_and(|new| new.0 == name) {
                in_place += 1;
            } else {
                self.edit(tree, Edit::Attribute { element: element.id, name, value: None });
                self.entry(tree).recycle(old);
            }
        }
        for &(name, ref text) in &gathered.attributes {
            let entry = self.entry(tree);
            let old = entry.tree().attribute_node(element.id, name.expanded());
            let id = old.unwrap_or_else(|| entry.tree_mut().reserve_id());
            let has_other_origins = entry.set_leaf_origins(id, text);
            let text = text.shared().clone();
            if old.is_some() && !has_other_origins && entry.tree().text(id) == text {
                continue;
            }
            let value = Some(AttributeValue { id, before: None, text, is_id: is_id(name) });
            self.edit(tree, Edit::Attribute { element: element.id, name, value });
        }
    }
}
