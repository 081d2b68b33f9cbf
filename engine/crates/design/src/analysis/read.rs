//! The patterns of re-evaluation rules, and the edits that match them.

use std::fmt;

use super::node_type::{KindTest, NodeType};
use recto_tree::{Content, Edit, Name, NodeId, Scope, Tree};
use recto_tree::{Error, ErrorKind, Result};

/// The nodes that pass `test` and are children or attributes of a node of `scope`, or if it
/// `is_deep`, anywhere below one.
///
/// An edit matches only if the node of `scope` was there before it. Work on a new node is counted
/// for the instruction that selected that node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Read {
    pub scope: NodeType,
    pub is_deep: bool,
    pub test: KindTest,
}

/// A change among the children or attributes of one node.
pub struct Change {
    /// The node that comes, goes or gets new text, and then all that is inside it.
    pub nodes: Vec<KindTest>,
    /// Whether the node stays, and only its text differs.
    pub is_text_only: bool,
}

/// A kind of edit: a change below some known ancestors.
pub struct EditKind {
    /// The parent, then further up.
    pub ancestors: Vec<KindTest>,
    pub change: Change,
}

impl Read {
    pub fn matches(&self, tree: &Tree, parent: NodeId, change: &Change) -> bool {
        let levels = if self.is_deep { usize::MAX } else { 1 };
        self.sees(change)
            && tree
                .ancestors_or_self(parent)
                .take(levels)
                .any(|node| self.scope.matches(tree, node))
    }

    /// Like [`Read::matches`]. The parent may be any element if it is not known, but a deep read
    /// counts only from the root or an ancestor that is known.
    pub fn matches_kind(&self, kind: &EditKind) -> bool {
        let fits = |line: &[KindTest]| {
            self.scope.tests().iter().zip(line).all(|(a, b)| a.meet(*b).is_some())
        };
        let is_from_root = self.scope.test() == KindTest::Root;
        self.sees(&kind.change)
            && match self.is_deep {
                true if is_from_root || self.scope.tests() == [KindTest::Element(None)] => true,
                true => (0..kind.ancestors.len()).any(|level| fits(&kind.ancestors[level..])),
                false => fits(&kind.ancestors) && !(is_from_root && kind.ancestors.is_empty()),
            }
    }

    /// Whether the change has a node that passes the test, within reach of this read.
    fn sees(&self, change: &Change) -> bool {
        let levels = if self.is_deep { usize::MAX } else { 1 };
        change.nodes.iter().take(levels).any(|&node| self.test.covers(node))
    }
}

impl Change {
    /// What `edit` does to `tree`, which it has not been applied to, and below which nodes.
    pub fn all_of(tree: &Tree, edit: &Edit) -> Vec<(NodeId, Self)> {
        let test = |node| KindTest::of(tree.kind(node), tree.name(node));
        let parent = |node| tree.parent(node).unwrap_or(NodeId::ROOT);
        let whole = |node| Self {
            nodes: tree.subtree_nodes(node).map(test).collect(),
            is_text_only: false,
        };
        match *edit {
            Edit::Insert { parent, ref subtree, .. } => {
                let nodes = subtree.nodes.iter().map(|node| match node.content {
                    Content::Element { name, .. } => KindTest::Element(Some(name)),
                    Content::Attribute { name, .. } => KindTest::Attribute(Some(name)),
                    Content::Text { .. } => KindTest::Text,
                    Content::Comment(_) | Content::Instruction { .. } => KindTest::Other,
                });
                vec![(parent, Self { nodes: nodes.collect(), is_text_only: false })]
            }
            Edit::Remove { node } => vec![(parent(node), whole(node))],
            Edit::Move { node, parent: new, .. } => {
                vec![(parent(node), whole(node)), (new, whole(node))]
            }
            Edit::Rename { node, name, .. } => {
                let mut renamed = whole(node);
                renamed.nodes[0] = KindTest::Element(Some(name));
                vec![(parent(node), whole(node)), (parent(node), renamed)]
            }
            Edit::Text { node, .. } => {
                vec![(parent(node), Self { is_text_only: true, ..whole(node) })]
            }
            Edit::Attribute { element, name, ref value } => {
                let is_text_only =
                    value.is_some() && tree.attribute_node(element, name.expanded()).is_some();
                vec![(element, Self { nodes: vec![KindTest::Attribute(Some(name))], is_text_only })]
            }
        }
    }
}

impl EditKind {
    /// Inserting or removing an element, or changing text or an attribute.
    pub fn new(ancestors: Vec<KindTest>, node: KindTest) -> Self {
        Self {
            ancestors,
            change: Change { nodes: vec![node], is_text_only: node == KindTest::Text },
        }
    }

    /// Reads a path such as `chapter/section`, `title/text()` or `link/@href`.
    pub fn parse(path: &str, scope: Scope) -> Result<Self> {
        let step = |(index, step): (usize, &str)| match step.trim() {
            "" if index == 0 => Some(KindTest::Root),
            "text()" => Some(KindTest::Text),
            "comment()" => Some(KindTest::Other),
            step => {
                let name = |text: &str| {
                    scope.attribute_name(text).filter(|&name| name != Name::NONE).map(Some)
                };
                step.strip_prefix('@').map_or_else(
                    || name(step).map(KindTest::Element),
                    |rest| name(rest).map(KindTest::Attribute),
                )
            }
        };
        let steps: Option<Vec<KindTest>> = path.split('/').enumerate().map(step).collect();
        match steps.as_deref() {
            Some([outer @ .., node])
                if *node != KindTest::Root && outer.iter().all(|test| test.has_children()) =>
            {
                Ok(Self::new(outer.iter().rev().copied().collect(), *node))
            }
            _ => {
                let message = format!(
                    "`{path}` is no kind of edit: write a path such as chapter/section, title/text() or link/@href"
                );
                Err(Error::new(ErrorKind::Request, message))
            }
        }
    }
}

impl fmt::Display for Read {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.scope, if self.is_deep { "//" } else { "/" }, self.test)
    }
}

impl fmt::Display for EditKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outer =
            self.ancestors.iter().rev().map(KindTest::to_string).collect::<Vec<_>>().join("/");
        let place = if outer.is_empty() { String::new() } else { format!(" in {outer}") };
        match self.change.nodes[0] {
            KindTest::Text => write!(f, "typing{place}"),
            attribute @ KindTest::Attribute(_) => write!(f, "changing {attribute}{place}"),
            node => write!(f, "inserting or removing {node}{place}"),
        }
    }
}
