//! Reading trees. Every look at a tree passes through here, so none goes unrecorded.

use std::rc::Rc;

use super::forest::{Fill, Role, SOURCE};
use super::fragment::{Element, Item, ResultFragment};
use super::machine::Machine;
use super::observe::Cause;
use super::reads::Read;
use super::unit::{State, Task};
use super::with_stack;
use recto_tree::Result;
use recto_tree::{ExpandedName, NodeId, NodeKind};
use recto_xpath::{Node, Question, Text, TextBuilder, TreeId, check_length};

/// A local temporary tree that took this many grains to make is kept and patched. A smaller one is
/// made again by the unit that uses it.
const KEPT_TREE_GRAINS: u64 = 16;

/// Below this size, walking a tree is quicker than indexing it.
const MIN_INDEXED_NODES: u64 = 128;

impl Machine {
    /// Makes the answer to a question available, and records the read.
    #[inline]
    pub fn ask(&mut self, node: Node, question: Question) -> Result<()> {
        let holding = &self.forest[node.tree];
        if holding.is_tracked {
            self.steps += 1;
            self.reads.push(Read::node(node, question));
        }
        if holding.role == Role::Parsed {
            return Ok(());
        }
        match question {
            Question::Attribute(_) | Question::Attributes | Question::Children(_) => {
                self.fill(node, Fill::Children)
            }
            Question::Descendants(_) | Question::Text | Question::Subtree => {
                self.fill(node, Fill::Deep)
            }
            Question::PrecedingSiblings(_) | Question::FollowingSiblings(_) => Ok(()),
        }
    }

    pub fn is_worth_an_index(&self, tree: TreeId) -> bool {
        self.forest[tree].tree.id_bound() as u64 >= MIN_INDEXED_NODES.min(self.options.grain)
    }

    /// The elements with this name in document order, if the tree has an index. The caller has asked
    /// for them.
    pub fn elements_named(&mut self, tree: TreeId, name: ExpandedName) -> Option<Rc<Vec<NodeId>>> {
        self.is_worth_an_index(tree).then(|| self.forest[tree].elements_named(name))?
    }

    /// A node's string-value, with its origins.
    pub fn text_of(&mut self, node: Node) -> Result<Text> {
        let holding = &self.forest[node.tree];
        let tree = &holding.tree;
        match (tree.kind(node.id), tree.parent(node.id)) {
            (NodeKind::Element | NodeKind::Root, _) => return self.branch_text(node),
            _ if !holding.is_tracked => {}
            (NodeKind::Attribute, Some(element)) => {
                self.ask(node.with(element), Question::Attribute(tree.name(node.id).expanded()))?;
            }
            _ => self.ask(node, Question::Text)?,
        }
        Ok(self.leaf_text(node))
    }

    /// The text of a node that has no children. The caller has asked for it.
    #[inline]
    pub fn leaf_text(&self, node: Node) -> Text {
        let holding = &self.forest[node.tree];
        if let Some((text, _)) = holding.made_text(node.id) {
            return text.clone();
        }
        let text = holding.tree.shared_text(node.id).cloned().unwrap_or_default();
        if self.traces && node.tree == SOURCE {
            Text::from_source(text, node.id)
        } else {
            text.into()
        }
    }

    /// The string-value of some output.
    #[inline]
    pub fn items_text(&mut self, items: &[Item]) -> Result<Text> {
        if let [Item::Text { text, .. }] = items {
            return Ok(text.clone());
        }
        let mut builder = TextBuilder::default();
        self.push_text(items, &mut builder)?;
        Ok(builder.finish())
    }

    /// The node of the source document that `node` is or stands for.
    #[inline]
    pub fn source_of(&self, node: Node) -> Option<NodeId> {
        if !self.traces || node.tree == SOURCE {
            return self.traces.then_some(node.id);
        }
        let holding = &self.forest[node.tree];
        holding
            .tree
            .ancestors_or_self(node.id)
            .take(2)
            .find_map(|id| holding.specification(id))?
            .source
    }

    /// The root of a fragment as a node-set.
    pub fn fragment_root(&mut self, fragment: &Rc<ResultFragment>) -> Node {
        let shows_it =
            |shown: &Option<Rc<_>>| shown.as_ref().is_some_and(|shown| Rc::ptr_eq(shown, fragment));
        let known = fragment
            .tree
            .or_else(|| Some(self.transient.iter().rfind(|tree| shows_it(&tree.1))?.0));
        let tree = known.unwrap_or_else(|| {
            let root = Element::root(fragment.items[..].into());
            let tree = self.forest.add_made(root, Role::Transient, fragment.identity);
            self.transient.push((tree, Some(fragment.clone())));
            tree
        });
        Node::new(tree, NodeId::ROOT)
    }

    /// Puts items in a tree that lasts as long as the running template, and returns its root.
    pub fn transient_root(&mut self, items: Vec<Item>, identity: u64) -> Result<Node> {
        let tree = self.forest.add_made(Element::root(items.into()), Role::Transient, identity);
        self.transient.push((tree, None));
        let root = Node::new(tree, NodeId::ROOT);
        self.fill(root, Fill::Children).map(|()| root)
    }

    /// Removes the transient trees made since there were `count`.
    #[inline]
    pub fn release_transient(&mut self, count: usize) {
        while self.transient.len() > count {
            self.transient.pop().into_iter().for_each(|(tree, _)| self.forest.remove(tree));
        }
    }

    /// The lasting tree for a variable's content, if it is to have one. `steps` is what the content
    /// cost, or `None` for a top-level variable.
    pub fn lasting_tree(
        &mut self,
        items: &[Item],
        identity: u64,
        steps: Option<u64>,
    ) -> Result<Option<TreeId>> {
        let root = || Element::root(items.into());
        if !self.is_live {
            return Ok(steps
                .is_none()
                .then(|| self.forest.add_made(root(), Role::Temporary(None), identity)));
        }
        if let Some(unit) = self.claim_tree(identity)
            && let Task::Tree(tree, _) = self.units[unit].task
        {
            self.children.push(unit);
            if self.forest[tree].specification(NodeId::ROOT).is_some_and(|old| *old.items != *items)
            {
                self.forest[tree].made[0].specification = Some(root());
                self.forest[tree].stale.push(NodeId::ROOT);
                self.invalidate(unit, Cause::Inputs);
            }
            return self.clean(unit).map(|()| Some(tree));
        }
        if steps.is_some_and(|steps| steps < KEPT_TREE_GRAINS * self.options.grain) {
            return Ok(None);
        }
        let tree = self.forest.add_made(root(), Role::Temporary(None), identity);
        let unit = self.units.add(Task::Tree(tree, identity), State::Clean);
        self.children.push(unit);
        self.clock += 1;
        let holding = &mut self.forest[tree];
        (holding.role, holding.is_tracked) = (Role::Temporary(Some(unit)), true);
        holding.displace(NodeId::ROOT, self.clock);
        Ok(Some(tree))
    }

    /// Gives up a lasting tree.
    pub fn drop_tree(&mut self, tree: TreeId) {
        self.drop_keys(tree, |_| true);
        self.dropped_trees.push(tree);
    }

    fn branch_text(&mut self, node: Node) -> Result<Text> {
        let holding = &self.forest[node.tree];
        if let (Role::Transient, Some(element)) =
            (holding.role, holding.specification(node.id).cloned())
        {
            return self.items_text(&element.items);
        }
        self.ask(node, Question::Text)?;
        let tree = &self.forest[node.tree].tree;
        let mut builder = TextBuilder::default();
        for inner in tree.descendants(node.id) {
            if tree.kind(inner) == NodeKind::Text && !tree.is_stripped(inner) {
                builder.push(&self.leaf_text(node.with(inner)));
            }
        }
        self.steps += builder.len() as u64 / 256;
        Ok(builder.finish())
    }

    fn push_text(&mut self, items: &[Item], builder: &mut TextBuilder) -> Result<()> {
        self.steps += 1;
        self.check()?;
        for item in items {
            match item {
                Item::Text { text, .. } => {
                    builder.push(text);
                    check_length(builder.len())?;
                }
                Item::Element(element) => with_stack(|| self.push_text(&element.items, builder))?,
                &Item::Hole(unit) => {
                    let output = self.look_into(unit)?;
                    with_stack(|| self.push_text(output.as_deref().unwrap_or(&[]), builder))?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}
