//! Applies an edit to a tree, and dirties exactly the units that asked something it answers.
//!
//! A node that is moved or renamed leaves and arrives again, and it and everything in it are marked
//! *displaced*. Whoever found such a node asked a question that is touched here, and passes it to
//! calls that are then not reused as they are. So names, ancestors and document order need no reads.

use rustc_hash::{FxHashMap, FxHashSet};

use super::forest::Role;
use super::machine::Machine;
use super::observe::Cause;
use super::reads::{Code, Read};
use recto_tree::{Edit, Name, NodeId, NodeKind, Tree, XML_NAMESPACE, is_blank};
use recto_xpath::{Class, Node, Question, TreeId};

impl Machine {
    /// Changes a tree. For a result, the edit is also a patch.
    pub fn edit(&mut self, tree: TreeId, edit: Edit) {
        let at = |id| Node::new(tree, id);
        if !self.forest[tree].is_tracked {
            self.forest[tree].tree.apply(&edit);
            return self.report(tree, || edit);
        }
        match edit {
            Edit::Insert { ref subtree, .. } => {
                self.forest[tree].tree.apply(&edit);
                self.arrive(at(subtree.top()));
            }
            Edit::Remove { node } => {
                self.leave(at(node));
                self.forest[tree].tree.detach(node);
            }
            Edit::Move { node, .. } | Edit::Rename { node, .. } => {
                self.leave(at(node));
                self.forest[tree].tree.apply(&edit);
                self.arrive(at(node));
            }
            Edit::Text { node, .. } => {
                self.forest[tree].tree.apply(&edit);
                self.text_changed(at(node));
            }
            Edit::Attribute { element, name, .. } => self.set_attribute(at(element), name, &edit),
        }
    }

    /// Passes on a change to a result, if patches are wanted.
    pub fn report(&mut self, tree: TreeId, edit: impl FnOnce() -> Edit) {
        if let (Role::Output(output), true) = (self.forest[tree].role, self.is_live) {
            self.update.patches.push((output, edit()));
        }
    }

    /// Takes note of a subtree that is now in a tracked tree.
    pub fn arrive(&mut self, top: Node) {
        self.clock += 1;
        self.strip_space(top.tree, top.id);
        let holding = &mut self.forest[top.tree];
        holding.index_names(top.id, true);
        for node in holding.tree.subtree_nodes(top.id).collect::<Vec<_>>() {
            self.forest[top.tree].displace(node, self.clock);
            self.rekey(top.with(node));
        }
        self.touch_around(top);
    }

    /// Takes note that a node's text, or the origin of it, has changed.
    pub fn text_changed(&mut self, node: Node) {
        let was_stripped = self.forest[node.tree].tree.is_stripped(node.id);
        self.strip_space(node.tree, node.id);
        let tree = &self.forest[node.tree].tree;
        let is_text = tree.kind(node.id) == NodeKind::Text;
        if was_stripped != tree.is_stripped(node.id) {
            self.leave(node);
            self.arrive(node);
        }
        self.touch_question(node, Question::Text);
        self.touch_upwards(node, &[Question::Subtree, Question::Text][..1 + usize::from(is_text)]);
    }

    /// Marks the whitespace in a subtree that the stylesheet strips, and unmarks the rest.
    pub fn strip_space(&mut self, tree: TreeId, top: NodeId) {
        let holding = &mut self.forest[tree];
        let Some(stage) = holding.stripped_for else { return };
        let program = self.stages[usize::from(stage)].sheet.program();
        if program.space.is_empty() && self.clock == 0 {
            return;
        }
        let mut verdicts = FxHashMap::default();
        let mut strips = |name| *verdicts.entry(name).or_insert_with(|| program.strips(name));
        let mut next = Some(top);
        while let Some(node) = next {
            let tree = &mut holding.tree;
            if tree.kind(node) == NodeKind::Text {
                let is_stripped = is_blank(tree.text(node))
                    && tree
                        .parent(node)
                        .is_some_and(|parent| tree.is_element(parent) && strips(tree.name(parent)))
                    && !preserves_space(tree, node);
                tree.set_stripped(node, is_stripped);
            }
            next = tree.next_within(node, top);
        }
    }

    /// Takes note of a subtree that is about to go from a tracked tree.
    fn leave(&mut self, top: Node) {
        self.touch_around(top);
        let holding = &mut self.forest[top.tree];
        holding.index_names(top.id, false);
        if !holding.keys.is_empty() {
            for node in holding.tree.subtree_nodes(top.id).collect::<Vec<_>>() {
                self.unkey(top.with(node));
            }
        }
    }

    fn set_attribute(&mut self, element: Node, name: Name, edit: &Edit) {
        let find = |machine: &Self| {
            machine.forest[element.tree].tree.attribute_node(element.id, name.expanded())
        };
        let changes_stripping = name.is(XML_NAMESPACE, "space");
        if changes_stripping {
            self.leave(element);
        }
        let old = find(self);
        let old_name = old.map(|old| self.forest[element.tree].tree.name(old));
        old.into_iter().for_each(|old| self.unkey(element.with(old)));
        self.forest[element.tree].tree.apply(edit);
        let new = find(self);
        if old != new || old_name != Some(name) {
            self.clock += 1;
            new.into_iter().for_each(|new| self.forest[element.tree].displace(new, self.clock));
            self.touch_question(element, Question::Attributes);
        }
        if changes_stripping {
            self.arrive(element);
        }

        let question = Question::Attribute(name.expanded());
        self.touch_question(element, question);
        self.touch_upwards(element, &[Question::Subtree]);
        let inherited = Code::inherited(name.expanded());
        let tree = &self.forest[element.tree].tree;
        let own: Vec<_> = tree.attributes(element.id).chain([element.id]).collect();
        if self.index.was_ever_asked(inherited) {
            for node in tree.subtree_nodes(element.id).skip(1).collect::<Vec<_>>() {
                self.touch(
                    Read::node(element.with(node), inherited),
                    Cause::Question(element, question),
                );
            }
        }
        own.into_iter().for_each(|node| self.rekey(element.with(node)));
    }

    /// Dirties those who would have found this subtree, or anything in it, from outside.
    fn touch_around(&mut self, top: Node) {
        let tree = &self.forest[top.tree].tree;
        let Some(parent) = tree.parent(top.id) else { return };
        let inside: FxHashSet<Class> =
            tree.descendants_or_self(top.id).flat_map(|node| Class::all_of(tree, node)).collect();
        let text = inside.contains(&Class::Text).then_some(Question::Text);
        let wide: Vec<_> = inside
            .into_iter()
            .map(Question::Descendants)
            .chain(text)
            .chain([Question::Subtree])
            .collect();
        for class in Class::all_of(tree, top.id) {
            self.touch_question(top.with(parent), Question::Children(class));
            self.touch_siblings(top, Tree::next_sibling, Question::PrecedingSiblings(class));
            self.touch_siblings(top, Tree::previous_sibling, Question::FollowingSiblings(class));
        }
        self.touch_upwards(top.with(parent), &wide);
    }

    fn touch_siblings(
        &mut self,
        mut node: Node,
        step: fn(&Tree, NodeId) -> Option<NodeId>,
        question: Question,
    ) {
        if self.index.was_ever_asked(question.into()) {
            while let Some(sibling) = step(&self.forest[node.tree].tree, node.id) {
                node.id = sibling;
                self.touch_question(node, question);
            }
        }
    }

    /// Dirties those who asked any of these of `node` or of an ancestor.
    fn touch_upwards(&mut self, node: Node, questions: &[Question]) {
        let mut next = Some(node.id);
        while let Some(id) = next {
            questions.iter().for_each(|&question| self.touch_question(node.with(id), question));
            next = self.forest[node.tree].tree.parent(id);
        }
    }

    fn touch_question(&mut self, node: Node, question: Question) {
        self.touch(Read::node(node, question), Cause::Question(node, question));
    }
}

fn preserves_space(tree: &Tree, node: NodeId) -> bool {
    tree.ancestors(node).find_map(|element| tree.attribute_in(element, XML_NAMESPACE, "space"))
        == Some("preserve")
}
