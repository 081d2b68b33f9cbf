//! Reading trees. A [`TreeView`] is all that an instruction or an expression gets of one.

use std::rc::Rc;

use super::Runtime;
use crate::compile::Site;
use crate::forest::{Fill, Role, SOURCE};
use crate::fragment::Item;
use crate::limits::with_stack;
use crate::machine::Machine;
use crate::record::{KeyId, KeyIndex, Read};
use recto_tree::{Error, ErrorKind, ExpandedName, NodeId, NodeKind, Result, code};
use recto_xpath::{
    Class, Node, NodeSet, Question, Text, TextBuilder, TreeId, TreeView, check_length,
};

/// Below this size, walking a tree is quicker than indexing it.
const MIN_INDEXED_NODES: u64 = 128;

/// Copying this much text counts as one step.
const BYTES_PER_STEP: u64 = 256;

impl Runtime<'_> {
    #[inline]
    pub fn view(&self, tree: TreeId) -> TreeView<'_> {
        let entry = &self.machine.forest[tree];
        match entry.is_tracked() {
            true => TreeView::tracked(entry.tree(), tree, &self.machine.recorder),
            false => TreeView::fixed(entry.tree()),
        }
    }

    /// Makes the answer to a question available, and records the read.
    #[inline]
    pub fn ask(&mut self, node: Node, question: Question) -> Result<()> {
        let Machine { forest, meter, recorder, .. } = self.machine;
        let entry = &forest[node.tree];
        if entry.is_tracked() {
            meter.add(1);
            recorder.read(Read::node(node, question));
        }
        if entry.role() == Role::Parsed {
            return Ok(());
        }
        match question {
            Question::Attribute(_) | Question::Attributes | Question::Children(_) => {
                self.fill(node, Fill::Children)
            }
            Question::Descendants(_) | Question::Text | Question::Subtree => {
                self.fill(node, Fill::Deep)
            }
            // A node comes into its tree together with its siblings.
            Question::PrecedingSiblings(_)
            | Question::FollowingSiblings(_)
            | Question::PreviousSibling(_)
            | Question::NextSibling(_) => Ok(()),
        }
    }

    /// The same for the nodes of a class that come before `node` in document order.
    pub fn ask_before(&mut self, node: Node, class: Class) -> Result<()> {
        self.fill(node.root(), Fill::Deep)?;
        let Machine { forest, meter, recorder, .. } = self.machine;
        if forest[node.tree].is_tracked() {
            meter.add(1);
            let list = Read::node(node.root(), Question::Descendants(class));
            recorder.read_before(&mut forest[node.tree], list, node.id);
        }
        Ok(())
    }

    /// Makes sure that this much of a constructed node is in its tree. That is not a read.
    #[inline]
    pub fn fill(&mut self, node: Node, wanted: Fill) -> Result<()> {
        self.machine.reconciler().fill(node, wanted)
    }

    #[inline]
    pub fn role(&self, tree: TreeId) -> Role {
        self.machine.forest[tree].role()
    }

    /// Orders trees among themselves.
    #[inline]
    pub fn rank(&self, tree: TreeId) -> u64 {
        self.machine.forest[tree].rank()
    }

    /// Tells a tree from the others, and is the same in every run.
    #[inline]
    pub fn identity(&self, tree: TreeId) -> u64 {
        self.machine.forest[tree].identity()
    }

    /// The node of the source document that `node` is or stands for, if origins are kept.
    #[inline]
    pub fn source_of(&self, node: Node) -> Option<NodeId> {
        self.machine.interpreter.keeps_origins.then(|| self.machine.forest.source_of(node))?
    }

    /// Whether a node of a tree that can change has much in it. This is not recorded, so it may only
    /// choose between two ways to the same answer.
    pub fn seems_large(&self, node: Node) -> bool {
        let entry = &self.machine.forest[node.tree];
        let many = (self.machine.options.granularity / 4) as usize;
        entry.is_tracked()
            && (entry.fill(node.id) < Fill::Deep
                || entry.tree().descendants(node.id).nth(many).is_some())
    }

    /// Tests lower the granularity to make small trees behave as large ones do, so that counts too.
    pub fn is_worth_an_index(&self, tree: TreeId) -> bool {
        let least = MIN_INDEXED_NODES.min(self.machine.options.granularity);
        self.machine.forest[tree].tree().id_bound() as u64 >= least
    }

    /// All of a tree's elements with this name in document order, if it has an index. The caller
    /// uses only those that it has asked for.
    pub fn elements_named(&mut self, tree: TreeId, name: ExpandedName) -> Option<Rc<Vec<NodeId>>> {
        self.is_worth_an_index(tree).then(|| self.machine.forest[tree].elements_named(name))?
    }

    /// The nodes that have this value for a key.
    pub fn lookup(&mut self, key: KeyId, value: &str) -> Result<NodeSet> {
        let nodes = self.unread_lookup(key, value)?;
        self.read_lookup(key, value, None);
        Ok(nodes)
    }

    /// Notes that the running code depends on the nodes with a value: on all, or those up to `last`.
    #[inline]
    pub fn read_lookup(&mut self, key: KeyId, value: &str, last: Option<Node>) {
        let Machine { forest, interpreter, recorder, .. } = self.machine;
        if !recorder.is_live() {
            return;
        }
        let entry = &mut forest[key.tree];
        if entry.is_transient() {
            interpreter.key_reads(key.tree).for_each(|read| recorder.read(read));
        }
        if let Some(last) = last {
            recorder.read_before(entry, Read::key(key, value), last.id);
        } else if entry.is_tracked() || entry.keys().get(key).is_some_and(KeyIndex::has_units) {
            recorder.read(Read::key(key, value));
        }
    }

    /// The nodes that have this value for a key. The caller must go on to [`Self::read_lookup`].
    pub fn unread_lookup(&mut self, key: KeyId, value: &str) -> Result<NodeSet> {
        if self.machine.forest[key.tree].keys().get(key).is_none() {
            self.machine.scheduler().build_key(key)?;
        }
        let (keys, tree) = self.machine.forest[key.tree].keys_mut();
        let found = keys.get_mut(key).and_then(|index| index.lookup(tree, value));
        found.ok_or_else(|| {
            Error::new(ErrorKind::Expression, format!("{} is defined in terms of itself", key.by))
                .with_code(code::CIRCULAR_DEFINITION)
        })
    }

    /// A node's string-value, with its origins.
    pub fn text_of(&mut self, node: Node) -> Result<Text> {
        let entry = &self.machine.forest[node.tree];
        let tree = entry.tree();
        match (tree.kind(node.id), tree.parent(node.id)) {
            (NodeKind::Element | NodeKind::Root, _) => return self.branch_text(node),
            _ if !entry.is_tracked() => {}
            (NodeKind::Attribute, Some(element)) => {
                self.ask(node.with(element), Question::Attribute(tree.name(node.id).expanded()))?;
            }
            _ => self.ask(node, Question::Text)?,
        }
        Ok(self.leaf_text(node))
    }

    /// The text of a childless node that the caller has asked for, with its origins.
    #[inline]
    pub fn asked_text(&self, node: Node) -> Text {
        self.view(node.tree).assert_text_asked(node.id);
        self.leaf_text(node)
    }

    /// The instruction that made a text node, if one did. The caller has asked for the text.
    #[inline]
    pub fn site_of_text(&self, node: Node) -> Option<Site> {
        let &(_, site) = self.machine.forest[node.tree].constructed_text(node.id)?;
        let tree = self.view(node.tree);
        tree.assert_text_asked(node.id);
        (tree.kind(node.id) == NodeKind::Text).then_some(site)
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

    #[inline]
    fn leaf_text(&self, node: Node) -> Text {
        let entry = &self.machine.forest[node.tree];
        if let Some((text, _)) = entry.constructed_text(node.id) {
            return text.clone();
        }
        let text = entry.tree().shared_text(node.id).cloned().unwrap_or_default();
        if self.machine.interpreter.keeps_origins && node.tree == SOURCE {
            Text::from_source(text, node.id)
        } else {
            text.into()
        }
    }

    fn branch_text(&mut self, node: Node) -> Result<Text> {
        // The text can be had from the output, without making any nodes.
        if let Some(element) = self.transient_element(node).cloned() {
            return self.items_text(&element.items);
        }
        self.ask(node, Question::Text)?;
        let tree = self.machine.forest[node.tree].tree();
        let mut builder = TextBuilder::default();
        for inner in tree.descendants(node.id) {
            if tree.kind(inner) == NodeKind::Text && !tree.is_stripped(inner) {
                builder.push(&self.leaf_text(node.with(inner)));
            }
        }
        self.add_steps(builder.len() as u64 / BYTES_PER_STEP);
        Ok(builder.finish())
    }

    fn push_text(&mut self, items: &[Item], builder: &mut TextBuilder) -> Result<()> {
        self.step()?;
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
