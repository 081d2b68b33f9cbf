//! The sources or the targets of all examples, in one list in document order.
//!
//! A subtree is then a range of indexes, which makes order and containment simple comparisons.

use std::iter::successors;
use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::infer::xslt::model::{XSLT, xsl_name};
use recto_tree::{Name, NodeId, NodeKind, Scope, Tree, is_blank};

/// A node's index in its [`Forest`]. A lower one is earlier in document order.
pub type NodeIndex = usize;

/// What a location step tests for: an element's or attribute's name, or text.
pub type Label = (NodeKind, Name);

/// The label of every text node.
pub const TEXT: Label = (NodeKind::Text, Name::NONE);

#[derive(Clone, Default)]
pub struct Forest {
    entries: Vec<Entry>,
    labelled: FxHashMap<(NodeIndex, Label), Vec<NodeIndex>>,
    by_id: FxHashMap<(usize, NodeId), NodeIndex>,
    /// The root node of each example.
    pub roots: Vec<NodeIndex>,
    /// The prefix that paths use for each namespace of the sources.
    pub prefixes: Vec<(String, String)>,
}

#[derive(Clone)]
pub struct Entry {
    pub kind: NodeKind,
    pub name: Name,
    pub scope: Scope,
    pub text: String,
    pub example: usize,
    pub id: NodeId,
    pub parent: Option<NodeIndex>,
    pub attributes: Vec<NodeIndex>,
    pub children: Vec<NodeIndex>,
    /// Counts from 1 among the siblings with the same label.
    pub index: usize,
    /// The first node after this one's subtree.
    pub end: NodeIndex,
    /// Whether no child is an element.
    pub is_leaf: bool,
}

impl Forest {
    /// Targets. A comment or instruction becomes the XSLT element that would make it.
    pub fn of_targets<'a>(trees: impl Iterator<Item = &'a Tree>) -> Self {
        let mut forest = Self::default();
        for (example, tree) in trees.enumerate() {
            forest.roots.push(forest.entries.len());
            forest.add(tree, example, NodeId::ROOT, None, None);
        }
        forest
    }

    /// The sources. Each namespace gets one prefix throughout, chosen so that it does not clash
    /// with a prefix of the `targets`, since the stylesheet declares both.
    pub fn of_sources<'a>(trees: impl Iterator<Item = &'a Tree>, targets: &Self) -> Self {
        let mut taken = vec![("xsl", XSLT)];
        for binding in targets.entries.iter().flat_map(|entry| entry.scope.bindings()) {
            if !taken.contains(binding) {
                taken.push(*binding);
            }
        }
        let mut forest = Self::default();
        for (example, tree) in trees.enumerate() {
            forest.roots.push(forest.entries.len());
            forest.add(tree, example, NodeId::ROOT, None, Some(&taken));
        }
        forest
    }

    /// Gives elements other names. Every node keeps its place.
    pub fn rename(&mut self, names: impl IntoIterator<Item = (NodeIndex, Name)>) {
        names.into_iter().for_each(|(node, name)| self.entries[node].name = name);
        self.labelled.clear();
        for node in self.all() {
            if let Some(parent) = self[node].parent {
                let label = self.label(node);
                let siblings = self.labelled.entry((parent, label)).or_default();
                siblings.push(node);
                self.entries[node].index = siblings.len();
            }
        }
    }

    pub fn all(&self) -> std::ops::Range<NodeIndex> {
        0..self.entries.len()
    }

    pub fn find(&self, example: usize, id: NodeId) -> Option<NodeIndex> {
        self.by_id.get(&(example, id)).copied()
    }

    pub fn label(&self, node: NodeIndex) -> Label {
        (self[node].kind, self[node].name)
    }

    /// The name of the parent, or no name for a root.
    pub fn parent_name(&self, node: NodeIndex) -> Name {
        self[node].parent.map_or(Name::NONE, |parent| self[parent].name)
    }

    /// A node's label with its parent's name. Nodes of one signature hold the same kind of data.
    pub fn signature(&self, node: NodeIndex) -> (Name, Label) {
        (self.parent_name(node), self.label(node))
    }

    /// The children or attributes of `parent` that have this label.
    pub fn labelled(&self, parent: NodeIndex, label: Label) -> &[NodeIndex] {
        self.labelled.get(&(parent, label)).map_or(&[], Vec::as_slice)
    }

    /// Whether a sibling has the same label.
    pub fn repeats(&self, node: NodeIndex) -> bool {
        self[node].parent.is_some_and(|parent| self.labelled(parent, self.label(node)).len() > 1)
    }

    pub fn is_element(&self, node: NodeIndex) -> bool {
        self[node].kind == NodeKind::Element
    }

    pub fn is_blank_text(&self, node: NodeIndex) -> bool {
        self[node].kind == NodeKind::Text && is_blank(&self[node].text)
    }

    pub fn elements(&self, parent: NodeIndex) -> impl Iterator<Item = NodeIndex> + '_ {
        self[parent].children.iter().copied().filter(|&child| self.is_element(child))
    }

    /// The elements after `node` in its parent.
    pub fn later_elements(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> + '_ {
        let siblings = self[node].parent.map_or(&[][..], |parent| &self[parent].children);
        let later = &siblings[siblings.partition_point(|&sibling| sibling <= node)..];
        later.iter().copied().filter(|&sibling| self.is_element(sibling))
    }

    /// Whether an element has text of its own, beyond white space.
    pub fn has_text(&self, node: NodeIndex) -> bool {
        self.labelled(node, TEXT).iter().any(|&text| !self.is_blank_text(text))
    }

    /// `node`, its parent, and so on.
    pub fn ancestors_or_self(&self, node: NodeIndex) -> impl Iterator<Item = NodeIndex> + '_ {
        successors(Some(node), |&inner| self[inner].parent)
    }

    pub fn root_of(&self, node: NodeIndex) -> NodeIndex {
        self.roots[self[node].example]
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn is_within(&self, inner: NodeIndex, outer: NodeIndex) -> bool {
        (outer..self[outer].end).contains(&inner)
    }

    /// The lowest node that holds two nodes of one example.
    pub fn common_ancestor(&self, a: NodeIndex, b: NodeIndex) -> NodeIndex {
        self.ancestors_or_self(a).find(|&outer| self.is_within(b, outer)).unwrap_or(a)
    }

    /// XPath's string-value.
    pub fn string(&self, node: NodeIndex) -> String {
        match self[node].kind {
            NodeKind::Element | NodeKind::Root => self.entries[node..self[node].end]
                .iter()
                .filter(|entry| entry.kind == NodeKind::Text)
                .map(|entry| entry.text.as_str())
                .collect(),
            _ => self[node].text.clone(),
        }
    }

    /// Adds a subtree. A source has `taken`, the prefixes that its names must avoid, and a target
    /// does not.
    fn add(
        &mut self,
        tree: &Tree,
        example: usize,
        id: NodeId,
        parent: Option<NodeIndex>,
        taken: Option<&[(&str, &str)]>,
    ) {
        let kind = tree.kind(id);
        let name = tree.name(id);
        let at = self.entries.len();
        if matches!(kind, NodeKind::Comment | NodeKind::Instruction) {
            // Nothing is ever copied from a source's comments and instructions.
            if taken.is_some() {
                return;
            }
            let maker =
                if kind == NodeKind::Comment { "comment" } else { "processing-instruction" };
            self.push(example, id, parent, (NodeKind::Element, xsl_name(maker)), "");
            if kind == NodeKind::Instruction {
                let label = (NodeKind::Attribute, Name::plain("name"));
                self.push(example, id, Some(at), label, name.local());
            }
            self.push(example, id, Some(at), TEXT, tree.text(id));
        } else {
            let name = taken.map_or(name, |taken| self.prefixed(name, taken));
            self.push(example, id, parent, (kind, name), tree.text(id));
            self.entries[at].scope = tree.scope(id);
            for inner in tree.attributes(id).chain(tree.children(id)) {
                self.add(tree, example, inner, Some(at), taken);
            }
        }
        self.entries[at].end = self.entries.len();
    }

    fn push(
        &mut self,
        example: usize,
        id: NodeId,
        parent: Option<NodeIndex>,
        label: Label,
        text: &str,
    ) {
        let at = self.entries.len();
        let (kind, name) = label;
        let mut index = 1;
        if let Some(parent) = parent {
            let siblings = self.labelled.entry((parent, label)).or_default();
            siblings.push(at);
            index = siblings.len();
            let parent = &mut self.entries[parent];
            parent.is_leaf &= kind != NodeKind::Element;
            match kind {
                NodeKind::Attribute => parent.attributes.push(at),
                _ => parent.children.push(at),
            }
        }
        self.by_id.insert((example, id), at);
        self.entries.push(Entry {
            kind,
            name,
            scope: Scope::EMPTY,
            text: text.into(),
            example,
            id,
            parent,
            attributes: Vec::new(),
            children: Vec::new(),
            index,
            end: at + 1,
            is_leaf: true,
        });
    }

    /// The name with the one prefix that its namespace has in this forest.
    fn prefixed(&mut self, name: Name, taken: &[(&str, &str)]) -> Name {
        let uri = name.uri();
        if uri.is_empty() || name.prefix() == "xml" {
            return name;
        }
        if let Some((prefix, _)) = self.prefixes.iter().find(|known| known.1 == uri) {
            return Name::new(prefix, name.local(), uri);
        }
        let stem = if name.prefix().is_empty() { prefix_for(uri) } else { name.prefix().into() };
        let is_free = |prefix: &String| {
            taken.iter().all(|other| other.0 != prefix || other.1 == uri)
                && self.prefixes.iter().all(|other| other.0 != *prefix)
        };
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let prefix =
            std::iter::once(stem.clone()).chain(numbered).find(is_free).unwrap_or_default();
        self.prefixes.push((prefix.clone(), uri.into()));
        Name::new(&prefix, name.local(), uri)
    }
}

impl Index<NodeIndex> for Forest {
    type Output = Entry;

    fn index(&self, node: NodeIndex) -> &Entry {
        &self.entries[node]
    }
}

/// The last word of a namespace's URI: `atom` for `http://www.w3.org/2005/Atom`.
fn prefix_for(uri: &str) -> String {
    let words = uri.rsplit(|c: char| !c.is_ascii_alphabetic()).map(str::to_ascii_lowercase);
    let mut words = words.filter(|word| (3..=10).contains(&word.len()) && !word.starts_with("xml"));
    words.next().unwrap_or_else(|| "s".into())
}
