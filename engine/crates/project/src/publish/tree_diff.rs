//! Finds the edits that turn a document into a later version of itself.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use recto_tree::{AttributeValue, Content, Edit, NodeId, Tree};

/// Edits `old` until it equals `new`, and gives the edits. Equal subtrees keep their nodes.
pub fn update_to_match(old: &mut Tree, new: &Tree) -> Vec<Edit> {
    let old_hashes = hashes(old);
    let new_hashes = hashes(new);
    let mut differ = Differ { old, new, old_hashes, new_hashes, edits: Vec::new() };
    let mut pending = vec![(NodeId::ROOT, NodeId::ROOT)];
    while let Some((node, model)) = pending.pop() {
        if differ.old_hashes[node.index()] == differ.new_hashes[model.index()] {
            continue;
        }
        if let Some(text) = new.shared_text(model) {
            differ.apply(Edit::Text { node, text: text.clone() });
        } else {
            differ.attributes(node, model);
            pending.extend(differ.children(node, model));
        }
    }
    differ.edits
}

struct Differ<'a> {
    old: &'a mut Tree,
    new: &'a Tree,
    old_hashes: Vec<u64>,
    new_hashes: Vec<u64>,
    edits: Vec<Edit>,
}

impl Differ<'_> {
    /// Gives `element` the attributes of `model`, its counterpart in the new tree.
    fn attributes(&mut self, element: NodeId, model: NodeId) {
        let contents = |tree: &Tree, node| -> Vec<Content> {
            tree.attributes(node).map(|attribute| tree.content(attribute)).collect()
        };
        let present = contents(self.old, element);
        let wanted = contents(self.new, model);
        // Their order shows in the result, so all from the first difference on are set again.
        let equal = present.iter().zip(&wanted).take_while(|(a, b)| a == b).count();
        for attribute in self.old.attributes(element).skip(equal).collect::<Vec<_>>() {
            self.apply(Edit::Attribute { element, name: self.old.name(attribute), value: None });
        }
        for content in wanted.into_iter().skip(equal) {
            if let Content::Attribute { name, value: text, is_id } = content {
                let value = AttributeValue { id: self.old.reserve_id(), before: None, text, is_id };
                self.apply(Edit::Attribute { element, name, value: Some(value) });
            }
        }
    }

    /// Gives `parent` children like those of `model`, and returns the pairs that may still differ.
    fn children(&mut self, parent: NodeId, model: NodeId) -> Vec<(NodeId, NodeId)> {
        let new = self.new;
        let mut pairs = Vec::new();
        let present: Vec<NodeId> = self.old.children(parent).collect();
        let wanted: Vec<NodeId> = new.children(model).collect();
        let matches = self.matches(&present, &wanted);
        let kept: FxHashSet<NodeId> = matches.iter().flatten().copied().collect();
        for node in present.into_iter().filter(|node| !kept.contains(node)) {
            self.apply(Edit::Remove { node });
        }
        // All in front of `before` is in its final place. A node that is next anyway needs no move.
        let mut before = self.old.first_child(parent);
        for (model, matched) in wanted.into_iter().zip(matches) {
            match matched {
                Some(node) if Some(node) == before => before = self.old.next_sibling(node),
                Some(node) => self.apply(Edit::Move { node, parent, before }),
                None => {
                    let subtree = self.old.adopt(new.subtree(model));
                    self.apply(Edit::Insert { parent, before, subtree });
                }
            }
            pairs.extend(matched.map(|node| (node, model)));
        }
        pairs
    }

    /// For each wanted node, the present one that is to become it: its equal at the same distance
    /// from an end, else any equal, else one of the same name.
    fn matches(&self, present: &[NodeId], wanted: &[NodeId]) -> Vec<Option<NodeId>> {
        let old_hash = |node: NodeId| self.old_hashes[node.index()];
        let new_hash = |node: NodeId| self.new_hashes[node.index()];
        let is_equal = |(a, b): &(&NodeId, &NodeId)| old_hash(**a) == new_hash(**b);
        let head = present.iter().zip(wanted).take_while(is_equal).count();
        let tails = present[head..].iter().rev().zip(wanted[head..].iter().rev());
        let tail = tails.take_while(is_equal).count();
        let end = present.len() - tail;
        let wanted = &wanted[head..wanted.len() - tail];

        let mut free = present[head..end].to_vec();
        let mut middle = vec![None; wanted.len()];
        match_by(&mut free, old_hash, wanted, new_hash, &mut middle);
        let old = &*self.old;
        let new = self.new;
        match_by(&mut free, |n| node_key(old, n), wanted, |n| node_key(new, n), &mut middle);
        let same = |nodes: &[NodeId]| nodes.iter().copied().map(Some).collect();
        [same(&present[..head]), middle, same(&present[end..])].concat()
    }

    fn apply(&mut self, edit: Edit) {
        self.old.apply(&edit);
        self.edits.push(edit);
    }
}

/// Gives each wanted node that has no match the first free node with the same key.
fn match_by<K: Hash + Eq>(
    free: &mut Vec<NodeId>,
    free_key: impl Fn(NodeId) -> K,
    wanted: &[NodeId],
    wanted_key: impl Fn(NodeId) -> K,
    matches: &mut [Option<NodeId>],
) {
    let mut by_key: FxHashMap<K, VecDeque<NodeId>> = FxHashMap::default();
    for &node in &*free {
        by_key.entry(free_key(node)).or_default().push_back(node);
    }
    for (&node, matched) in wanted.iter().zip(matches).filter(|(_, matched)| matched.is_none()) {
        *matched = by_key.get_mut(&wanted_key(node)).and_then(VecDeque::pop_front);
    }
    let left: FxHashSet<NodeId> = by_key.into_values().flatten().collect();
    free.retain(|node| left.contains(node));
}

/// What a node keeps when its content changes.
fn node_key(tree: &Tree, node: NodeId) -> impl Hash + Eq + use<> {
    (tree.kind(node), tree.name(node), tree.scope(node))
}

/// A hash of each node's subtree, by id.
fn hashes(tree: &Tree) -> Vec<u64> {
    let mut hashes = vec![0; tree.id_bound()];
    // Backwards, so that each node is hashed after what is inside it.
    for node in tree.subtree_nodes(NodeId::ROOT).collect::<Vec<_>>().into_iter().rev() {
        let mut hasher = DefaultHasher::new();
        (node_key(tree, node), tree.text(node), tree.is_id(node)).hash(&mut hasher);
        for inner in tree.attributes(node).chain(tree.children(node)) {
            hasher.write_u64(hashes[inner.index()]);
        }
        hashes[node.index()] = hasher.finish();
    }
    hashes
}

#[cfg(test)]
mod tests {
    use super::*;
    use recto_xml::Loader;

    fn parse(xml: &str) -> Tree {
        let url = "file:///test.xml".parse().unwrap();
        Loader::new().with_catalogs(&[]).parse(xml, &url).unwrap().tree
    }

    fn random_xml(random: &mut fastrand::Rng, depth: u32) -> String {
        let piece = |_| match random.usize(..6) {
            kind if kind < 3 || depth == 0 => ["x", "y", "<!--c-->"][kind % 3].to_owned(),
            kind => {
                let attributes = ["", " k='1'", " j='1' k='2'"][random.usize(..3)];
                format!("<e{kind}{attributes}>{}</e{kind}>", random_xml(random, depth - 1))
            }
        };
        (0..4).map(piece).collect()
    }

    #[test]
    fn a_replica_that_gets_the_edits_becomes_the_new_version() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut tree = parse("<r/>");
        let mut replica = parse("<r/>");
        for _ in 0..300 {
            let new = parse(&format!("<r>{}</r>", random_xml(&mut random, 2)));
            for edit in update_to_match(&mut tree, &new) {
                replica.apply(&edit);
            }
            assert_eq!(hashes(&replica)[0], hashes(&new)[0]);
        }
    }

    #[test]
    fn distant_changes_leave_what_lies_between_them_alone() {
        let mut tree = parse("<r><p>a</p> <p>b</p> <p>c</p> <p>d</p></r>");
        let edits =
            update_to_match(&mut tree, &parse("<r><p>A</p> <p>b</p> <p>c</p> <p>D</p></r>"));
        assert!(matches!(edits[..], [Edit::Text { .. }, Edit::Text { .. }]), "{edits:?}");
    }
}
