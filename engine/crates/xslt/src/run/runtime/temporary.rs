//! Temporary trees: result tree fragments, once `exsl:node-set()` has made nodes of them.
//!
//! A *lasting* one is tracked and patched like the source. A *transient* one goes with the template
//! that made it and is never patched, so code that looks at it depends on the holes in it instead.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Interpreter, Runtime};
use crate::compile::Site;
use crate::forest::{Fill, Role};
use crate::fragment::{Element, Item, ResultFragment, Value};
use crate::machine::Machine;
use crate::record::{Read, Recorder};
use recto_tree::{NodeId, Result};
use recto_xpath::{Class, Node, NodeSet, Question, TreeId};

pub(super) struct TransientTree {
    id: TreeId,
    /// The fragment that it shows, by which it is found again.
    fragment: Option<Rc<ResultFragment>>,
    /// A read of every hole in it, once a template other than its maker has looked at it.
    shared_reads: Option<Box<[Read]>>,
    /// What the values of its keys were worked out from, outside the tree.
    key_reads: FxHashSet<Read>,
    /// The steps that were in no unit when it was made.
    made_at: u64,
}

impl TransientTree {
    /// Ends its maker's use of it. The maker may have seen nodes that another template filled.
    #[inline]
    pub fn release(self, recorder: &mut Recorder) -> TreeId {
        recorder.read_all(self.shared_reads.as_deref().unwrap_or_default());
        self.id
    }
}

impl Interpreter {
    /// Whether the code that made a transient tree is still running.
    pub fn is_maker_running(&self, id: TreeId) -> bool {
        self.transient.iter().rev().any(|tree| tree.id == id)
    }

    /// Notes reads on which the keys of a transient tree depend.
    pub fn add_key_reads(&mut self, id: TreeId, reads: &[Read]) {
        if let Some(tree) = self.transient.iter_mut().rfind(|tree| tree.id == id) {
            tree.key_reads.extend(reads);
        }
    }

    /// The reads that each user of a transient tree's keys must take as its own.
    pub(super) fn key_reads(&self, id: TreeId) -> impl Iterator<Item = Read> {
        let tree = self.transient.iter().rfind(|tree| tree.id == id);
        tree.into_iter().flat_map(|tree| &tree.key_reads).copied()
    }
}

impl Runtime<'_> {
    /// A local variable's content as its value, with a lasting tree if that is worth it.
    #[inline]
    pub fn local_fragment(&mut self, mut fragment: ResultFragment) -> Result<Value> {
        if self.keeps_units() && may_have_elements(&fragment.items) {
            let ResultFragment { ref items, identity, weight, .. } = fragment;
            fragment.tree = self.machine.scheduler().tree_if_worthwhile(items, identity, weight)?;
        }
        Ok(Value::Fragment(Rc::new(fragment)))
    }

    /// A fragment as a global's value. Any template may look at it, so its tree always lasts.
    /// `is_own` says that it is the global's content.
    pub fn top_level_fragment(
        &mut self,
        mut fragment: ResultFragment,
        is_own: bool,
    ) -> Result<Value> {
        if fragment.tree.is_none() && may_have_elements(&fragment.items) {
            let tree = self.machine.scheduler().lasting_tree(&fragment.items, fragment.identity)?;
            if is_own {
                self.machine.forest[tree].make_top_level();
            }
            fragment.tree = Some(tree);
        }
        Ok(Value::Fragment(Rc::new(fragment)))
    }

    /// The root of a fragment as a node-set. The running template made the transient trees from
    /// `first_own` up.
    pub fn fragment_root(
        &mut self,
        fragment: &Rc<ResultFragment>,
        first_own: usize,
    ) -> Result<Node> {
        let root = |tree| Ok(Node::new(tree, NodeId::ROOT));
        if let Some(tree) = fragment.tree {
            return root(tree);
        }
        // Equal fragments make different trees, which the memo cannot tell apart.
        if !may_have_elements(&fragment.items) {
            self.prevent_memoizing();
        }
        let interpreter = &self.machine.interpreter;
        let shows_it = |&index: &usize| {
            let shown = interpreter.transient[index].fragment.as_ref();
            shown.is_some_and(|shown| Rc::ptr_eq(shown, fragment))
        };
        let Some(index) =
            (interpreter.transient_floor..interpreter.transient.len()).rfind(shows_it)
        else {
            let content = Element::root(fragment.items[..].into());
            return root(self.add_transient(content, fragment.identity, Some(fragment.clone())));
        };
        if index < first_own && self.machine.recorder.is_live() {
            self.share_transient(index, &fragment.items)?;
        }
        root(self.machine.interpreter.transient[index].id)
    }

    /// Makes nodes of items, in a tree of their own.
    pub fn nodes_of(&mut self, items: Vec<Item>, identity: u64) -> Result<NodeSet> {
        let tree = match self.machine.scheduler().tree_if_worthwhile(&items, identity, 0)? {
            Some(tree) => tree,
            None => self.add_transient(Element::root(items.into()), identity, None),
        };
        let root = Node::new(tree, NodeId::ROOT);
        self.ask(root, Question::Children(Class::Any))?;
        Ok(self.machine.forest[tree].tree().children(root.id).map(|id| root.with(id)).collect())
    }

    /// The output that an element or root was made from, if it is in a transient tree.
    #[inline]
    pub fn transient_element(&self, node: Node) -> Option<&Rc<Element>> {
        let entry = &self.machine.forest[node.tree];
        entry.is_transient().then(|| entry.made_from(node.id))?
    }

    /// The output that an element of a temporary tree was made from, for a copy to share. Holes
    /// in it stay shut, so only a new version of the element itself changes the copy.
    #[inline]
    pub fn shared_element(&mut self, node: Node) -> Option<Rc<Element>> {
        let entry = &self.machine.forest[node.tree];
        let element = self.is_temporary(node.tree).then(|| entry.made_from(node.id))??.clone();
        if entry.is_tracked() {
            self.machine.recorder.read(Read::version(node));
            self.machine.meter.carry(self.machine.recorder.units().weight_of(&element.items));
            // The memo's entries outlive a change of output.
            self.prevent_memoizing();
        }
        Some(element)
    }

    /// The instruction that made an element of a temporary tree.
    #[inline]
    pub fn site_of_element(&mut self, node: Node) -> Result<Option<Site>> {
        if !self.is_temporary(node.tree) {
            return Ok(None);
        }
        // The reconciler counts another maker as a change to the attributes, which copies read anyway.
        self.ask(node, Question::Attributes)?;
        Ok(self.machine.forest[node.tree].made_from(node.id).map(|element| element.site))
    }

    #[inline]
    pub fn is_temporary(&self, tree: TreeId) -> bool {
        matches!(self.role(tree), Role::Transient | Role::Temporary(_))
    }

    pub fn holds_transient(&self, value: &Value) -> bool {
        self.machine.forest.is_any_transient(value.nodes())
    }

    /// A number that no other node of its tree has, and that it has again when a unit is rerun.
    pub fn stable_number(&mut self, node: Node) -> Result<usize> {
        if self.role(node.tree) != Role::Transient {
            return Ok(node.id.index());
        }
        // Another call with the same inputs makes another tree.
        self.prevent_memoizing();
        // The same fragment may be filled in another order next time, so its ids will not do.
        self.fill(node.root(), Fill::Deep)?;
        Ok(self.machine.forest[node.tree].position(node.id) as usize)
    }

    #[inline]
    pub fn transient_count(&self) -> usize {
        self.machine.interpreter.transient.len()
    }

    /// Removes the transient trees made since there were `count`.
    #[inline]
    pub fn release_transient(&mut self, count: usize) {
        if self.transient_count() > count {
            self.remove_transient(count);
        }
    }

    fn remove_transient(&mut self, count: usize) {
        while self.transient_count() > count {
            let Machine { interpreter, recorder, forest, meter, .. } = self.machine;
            let Some(tree) = interpreter.transient.pop() else { break };
            let entry = &forest[tree.id];
            let identity = entry.identity();
            // Steps that a unit took over since may have been counted then.
            let steps = meter.unassigned().saturating_sub(tree.made_at);
            let cost = steps + entry.tree().id_bound() as u64;
            forest.remove(tree.release(recorder));
            self.machine.scheduler().note_transient_cost(identity, cost);
        }
    }

    fn add_transient(
        &mut self,
        root: Rc<Element>,
        identity: u64,
        fragment: Option<Rc<ResultFragment>>,
    ) -> TreeId {
        let id = self.machine.forest.add_constructed(root, Role::Transient, identity);
        self.machine.interpreter.transient.push(TransientTree {
            id,
            fragment,
            shared_reads: None,
            key_reads: FxHashSet::default(),
            made_at: self.machine.meter.unassigned(),
        });
        id
    }

    /// A hole is read by whoever first fills the element around it, and later looks leave no trace.
    /// Two templates that share a tree may become different units, so each must read all the holes.
    fn share_transient(&mut self, index: usize, items: &[Item]) -> Result<()> {
        if self.machine.interpreter.transient[index].shared_reads.is_none() {
            let reads = self.reads_of_holes(items)?;
            self.machine.interpreter.transient[index].shared_reads = Some(reads);
        }
        let Machine { interpreter, recorder, .. } = self.machine;
        recorder.read_all(interpreter.transient[index].shared_reads.as_deref().unwrap_or_default());
        Ok(())
    }

    fn reads_of_holes(&mut self, items: &[Item]) -> Result<Box<[Read]>> {
        let has_content = |item: &&Item| may_be_element(item);
        let mut pending: Vec<Item> = items.iter().filter(has_content).cloned().collect();
        // `xsl:copy-of` shares what it copies, so one piece may be met any number of times.
        let mut elements = FxHashSet::default();
        let mut holes = FxHashSet::default();
        while let Some(item) = pending.pop() {
            match item {
                Item::Element(element) if elements.insert(Rc::as_ptr(&element)) => {
                    pending.extend(element.items.iter().filter(has_content).cloned());
                }
                Item::Hole(unit) if holes.insert(unit) => {
                    let output = self.look_into(unit)?.unwrap_or_default();
                    pending.extend(output.iter().filter(has_content).cloned());
                }
                _ => {}
            }
        }
        Ok(holes.into_iter().map(Read::output).collect())
    }
}

#[inline]
fn may_be_element(item: &Item) -> bool {
    matches!(item, Item::Element(_) | Item::Hole(_))
}

#[inline]
fn may_have_elements(items: &[Item]) -> bool {
    items.iter().any(may_be_element)
}
