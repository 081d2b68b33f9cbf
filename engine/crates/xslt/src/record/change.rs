//! Applies an edit to a tracked tree, and invalidates exactly the reads whose answers it changes.
//!
//! A node that is moved or renamed is removed and inserted again, and it and everything in it are
//! marked *displaced*. Whoever found such a node made a read that is invalidated here, and passes it
//! to calls that are then not reused as they are. So names, ancestors and document order need no
//! reads.

use rustc_hash::FxHashSet;

use super::Recorder;
use super::invalidate::Cause;
use super::reads::{QuestionCode, Read};
use crate::forest::Forest;
use crate::machine::Pipeline;
use recto_tree::{Edit, Name, NodeId, NodeKind, Tree, XML_NAMESPACE};
use recto_xpath::{Class, Node, Question, TreeId};

/// Changes trees, and keeps their indexes and the record in step with them.
pub struct TreeEditor<'a> {
    forest: &'a mut Forest,
    recorder: &'a mut Recorder,
    pipeline: &'a Pipeline,
}

impl<'a> TreeEditor<'a> {
    #[inline]
    pub fn new(forest: &'a mut Forest, recorder: &'a mut Recorder, pipeline: &'a Pipeline) -> Self {
        Self { forest, recorder, pipeline }
    }

    pub fn apply(&mut self, tree: TreeId, edit: &Edit) {
        let at = |id| Node::new(tree, id);
        if !self.forest[tree].is_tracked() {
            self.forest[tree].tree_mut().apply(edit);
            return;
        }
        match *edit {
            Edit::Insert { ref subtree, .. } => {
                self.forest[tree].tree_mut().apply(edit);
                self.after_insertion(at(subtree.top()));
            }
            Edit::Remove { node } => {
                self.before_removal(at(node));
                self.forest[tree].tree_mut().detach(node);
            }
            Edit::Move { node, .. } | Edit::Rename { node, .. } => {
                self.before_removal(at(node));
                self.forest[tree].tree_mut().apply(edit);
                self.after_insertion(at(node));
            }
            Edit::Text { node, .. } => {
                self.forest[tree].tree_mut().apply(edit);
                self.after_text_change(at(node));
            }
            Edit::Attribute { element, name, .. } => self.set_attribute(at(element), name, edit),
        }
    }

    /// Takes note of a subtree that is now in a tracked tree.
    pub fn after_insertion(&mut self, top: Node) {
        let now = self.recorder.tick();
        self.strip_space(top.tree, top.id);
        let entry = &mut self.forest[top.tree];
        entry.index(top.id);
        for node in entry.tree().subtree_nodes(top.id).collect::<Vec<_>>() {
            entry.displace(node, now);
            self.recorder.mark_keys_stale(entry, node);
        }
        self.recorder.visited.forget_siblings_of(top);
        self.invalidate_around(top);
    }

    /// Takes note that a node's text, or the origin of it, has changed.
    pub fn after_text_change(&mut self, node: Node) {
        let was_stripped = self.tree(node).is_stripped(node.id);
        self.strip_space(node.tree, node.id);
        // To XPath, text that becomes or stops being stripped is a node that goes or comes.
        if was_stripped != self.tree(node).is_stripped(node.id) {
            self.before_removal(node);
            self.after_insertion(node);
        }
        self.invalidate(node, Question::Text);
        match self.tree(node).kind(node.id) {
            NodeKind::Text => self.invalidate_upwards(node, &[Question::Subtree, Question::Text]),
            // A comment or an instruction is no part of its ancestors' string-values.
            _ => self.invalidate_upwards(node, &[Question::Subtree]),
        }
    }

    /// Marks the white space in a subtree that the stylesheet strips, and unmarks the rest.
    pub fn strip_space(&mut self, tree: TreeId, top: NodeId) {
        let entry = &mut self.forest[tree];
        let Some(stage) = entry.stripped_for() else { return };
        let program = self.pipeline.program(stage);
        // Before the first change, there are no old marks to take off either.
        if !(program.space.is_empty() && self.recorder.clock == 0) {
            entry.strip_space(top, program);
        }
    }

    /// Takes note of a subtree that is about to go from a tracked tree.
    fn before_removal(&mut self, top: Node) {
        self.invalidate_around(top);
        let entry = &mut self.forest[top.tree];
        entry.unindex(top.id);
        if !entry.keys().is_empty() {
            for node in entry.tree().subtree_nodes(top.id).collect::<Vec<_>>() {
                self.recorder.remove_from_keys(top.with(node), self.forest);
            }
        }
    }

    fn set_attribute(&mut self, element: Node, name: Name, edit: &Edit) {
        let changes_stripping = name.is(XML_NAMESPACE, "space");
        if changes_stripping {
            self.before_removal(element);
        }
        let old = self.tree(element).attribute_node(element.id, name.expanded());
        let old_name = old.map(|old| self.tree(element).name(old));
        if let Some(old) = old {
            self.recorder.remove_from_keys(element.with(old), self.forest);
        }
        self.forest[element.tree].tree_mut().apply(edit);
        let new = self.tree(element).attribute_node(element.id, name.expanded());
        // With only its prefix changed, it is the same node but has another name.
        if old != new || old_name != Some(name) {
            let now = self.recorder.tick();
            if let Some(new) = new {
                self.forest[element.tree].displace(new, now);
            }
            self.invalidate(element, Question::Attributes);
        }
        if changes_stripping {
            self.after_insertion(element);
        }

        let question = Question::Attribute(name.expanded());
        self.invalidate(element, question);
        self.invalidate_upwards(element, &[Question::Subtree]);
        let entry = &self.forest[element.tree];
        let inherited = QuestionCode::inherited(name.expanded());
        if self.recorder.index.was_ever_asked(inherited) {
            for node in entry.tree().subtree_nodes(element.id).skip(1) {
                let read = Read::node(element.with(node), inherited);
                self.recorder.invalidate_readers(read, Cause::Question(element, question));
            }
        }
        // Key values that depend only on an element's own attributes have no recorded reads.
        for node in entry.tree().attributes(element.id).chain([element.id]) {
            self.recorder.mark_keys_stale(entry, node);
        }
    }

    /// Invalidates the reads that would have found this subtree, or anything in it, from outside.
    fn invalidate_around(&mut self, top: Node) {
        let tree = self.tree(top);
        let Some(parent) = tree.parent(top.id) else { return };
        let classes_of = |node| Class::of(tree.kind(node), tree.name(node)).and_wider();
        let inside: FxHashSet<Class> =
            tree.descendants_or_self(top.id).flat_map(classes_of).collect();
        let text = inside.contains(&Class::Text).then_some(Question::Text);
        let of_ancestors: Vec<_> = (inside.iter().copied().map(Question::Descendants))
            .chain(text)
            .chain([Question::Subtree])
            .collect();
        for class in classes_of(top.id) {
            self.invalidate(top.with(parent), Question::Children(class));
            for question in [Question::PrecedingSiblings, Question::PreviousSibling] {
                self.invalidate_siblings(top, Tree::next_sibling, question(class));
            }
            for question in [Question::FollowingSiblings, Question::NextSibling] {
                self.invalidate_siblings(top, Tree::previous_sibling, question(class));
            }
        }
        self.invalidate_upwards(top.with(parent), &of_ancestors);
        for question in inside.into_iter().map(Question::Descendants) {
            let list = Read::node(top.root(), question);
            let cause = Cause::Question(top.root(), question);
            self.recorder.invalidate_from(&mut self.forest[top.tree], list, top.id, cause);
        }
    }

    /// Invalidates a question for each sibling on one side of `node` that could find it by asking.
    fn invalidate_siblings(
        &mut self,
        mut node: Node,
        step: fn(&Tree, NodeId) -> Option<NodeId>,
        question: Question,
    ) {
        let parent = self.tree(node).parent(node.id).map(|id| Read::node(node.with(id), question));
        if !parent.is_some_and(|parent| self.recorder.asked_by_children.contains(&parent)) {
            return;
        }
        while let Some(sibling) = step(self.tree(node), node.id) {
            node.id = sibling;
            // An earlier edit has done the rest of the list. Nodes that came into it since are
            // displaced, so whoever asked them anything runs again in any case.
            if !self.recorder.visited.pass_sibling(node, question) {
                return;
            }
            self.invalidate(node, question);
            // Those further away find this sibling first.
            if let Question::PreviousSibling(class) | Question::NextSibling(class) = question
                && class.holds(self.tree(node), node.id)
            {
                return;
            }
        }
    }

    /// Invalidates these questions for `node` and for each of its ancestors.
    fn invalidate_upwards(&mut self, node: Node, questions: &[Question]) {
        let mut next = Some(node.id);
        while let Some(id) = next {
            questions.iter().for_each(|&question| self.invalidate(node.with(id), question));
            next = self.tree(node).parent(id);
        }
    }

    fn invalidate(&mut self, node: Node, question: Question) {
        let read = Read::node(node, question);
        self.recorder.invalidate_readers(read, Cause::Question(node, question));
    }

    fn tree(&self, node: Node) -> &Tree {
        self.forest[node.tree].tree()
    }
}
