//! Walking an axis. A cursor borrows nothing, so predicates can run between its steps.

use std::ops::Range;
use std::rc::Rc;

use super::TreeView;
use crate::eval::host::{Class, Host, Question};
use crate::syntax::ast::{Axis, NodeTest};
use crate::value::{Node, NodeSet};
use recto_tree::Result;
use recto_tree::{Name, NodeId, NodeKind, Tree};

/// The nodes on an axis that pass a test, in the axis's own order. Opening one asks the host the
/// question that covers the whole walk.
pub struct Cursor {
    origin: Node,
    test: NodeTest,
    principal: NodeKind,
    /// The origin itself, while it is still to come.
    first: Option<Node>,
    next: Option<NodeId>,
    walk: Walk,
}

enum Walk {
    Forward,
    Backward,
    Up,
    Once,
    Within(NodeId),
    /// Reverse document order, skipping the origin's ancestors: this one is the next of them.
    Preceding(Option<NodeId>),
    /// Reverse document order, ancestors included, as far as this node.
    BackTo(NodeId),
    /// A stretch of the name index.
    Indexed(Rc<Vec<NodeId>>, Range<usize>),
    IndexedPreceding(Rc<Vec<NodeId>>, Range<usize>),
    /// A long list of children of the test's class, from this index on.
    Listed(NodeSet, usize),
    Namespaces(Range<u16>),
}

impl Cursor {
    #[inline]
    pub fn open<H: Host>(host: &mut H, origin: Node, axis: Axis, test: NodeTest) -> Result<Self> {
        let principal =
            if axis == Axis::Attribute { NodeKind::Attribute } else { NodeKind::Element };
        let mut cursor =
            Self { origin, test, principal, first: None, next: None, walk: Walk::Once };
        let id = origin.id;
        let is_namespace = origin.namespace != 0;
        if matches!(axis, Axis::SelfNode | Axis::AncestorOrSelf | Axis::DescendantOrSelf) {
            let passes = match is_namespace {
                true => test == NodeTest::Node,
                false => host.tree(origin.tree).passes(id, test, principal),
            };
            cursor.first = passes.then_some(origin);
        }
        let kind = host.tree(origin.tree).kind(id);
        let is_branch = matches!(kind, NodeKind::Element | NodeKind::Root) && !is_namespace;
        let has_siblings = !matches!(kind, NodeKind::Attribute | NodeKind::Root) && !is_namespace;
        (cursor.next, cursor.walk) = match axis {
            Axis::Child if is_branch => {
                host.ask(origin, Question::Children(test.into()))?;
                match host.listed_children(origin, test.into()) {
                    Some(children) => (None, Walk::Listed(children, 0)),
                    None => (host.tree(origin.tree).first_child(id, test.into()), Walk::Forward),
                }
            }
            Axis::Attribute if is_branch => {
                let question = match test {
                    NodeTest::Name(name) => Question::Attribute(name.expanded()),
                    _ => Question::Attributes,
                };
                host.ask(origin, question)?;
                (asked(host, origin, question).first_attribute(id), Walk::Forward)
            }
            Axis::Parent => (parent(host, origin).map(|node| node.id), Walk::Once),
            Axis::Ancestor | Axis::AncestorOrSelf => {
                (parent(host, origin).map(|node| node.id), Walk::Up)
            }
            Axis::FollowingSibling if has_siblings => {
                host.ask(origin, Question::FollowingSiblings(test.into()))?;
                (host.tree(origin.tree).next_sibling(id, test.into()), Walk::Forward)
            }
            Axis::PrecedingSibling if has_siblings => {
                let question = Question::PrecedingSiblings(test.into());
                host.ask(origin, question)?;
                (asked(host, origin, question).previous_sibling(id), Walk::Backward)
            }
            Axis::Descendant | Axis::DescendantOrSelf if is_branch => {
                descendants(host, origin, test)?
            }
            Axis::Following | Axis::Preceding => beyond(host, origin, axis, test)?,
            Axis::Namespace if is_branch && kind == NodeKind::Element => {
                // A constructed element gets its copied namespace nodes with its attributes.
                host.ask(origin, Question::Attributes)?;
                let count = host.tree(origin.tree).namespaces(id).count();
                (None, Walk::Namespaces(1..count as u16 + 1))
            }
            _ => (None, Walk::Once),
        };
        Ok(cursor)
    }

    /// The siblings before a child, nearest first. The caller has asked for those of `classes`, and
    /// passes over the others.
    pub fn preceding_siblings(view: TreeView<'_>, origin: Node, classes: &[Class]) -> Self {
        for &class in classes {
            view.assert_asked(origin.id, Question::PrecedingSiblings(class));
        }
        Self::untested(origin, None, view.tree.previous_sibling(origin.id), Walk::Backward)
    }

    /// `origin`, then every node before it in reverse document order as far as its ancestor `top`,
    /// attributes aside. The caller has asked for the descendants of `top` that are of `classes`,
    /// and passes over the others.
    pub fn back_to(view: TreeView<'_>, origin: Node, top: NodeId, classes: &[Class]) -> Self {
        for &class in classes {
            view.assert_asked(top, Question::Descendants(class));
        }
        let next = match view.kind(origin.id) {
            _ if origin.namespace != 0 => Some(origin.id),
            _ if origin.id == top => None,
            NodeKind::Attribute => view.parent(origin.id),
            _ => before(view.tree, origin.id),
        };
        Self::untested(origin, Some(origin), next, Walk::BackTo(top))
    }

    #[inline]
    pub fn next(&mut self, view: TreeView<'_>) -> Option<Node> {
        let tree = view.tree;
        if self.first.is_some() {
            return self.first.take();
        }
        let origin = self.origin;
        loop {
            let node = match &mut self.walk {
                Walk::Forward => self.scan(tree, Tree::next_sibling),
                Walk::Backward => self.scan(tree, Tree::previous_sibling),
                Walk::Up => self.scan(tree, Tree::parent),
                Walk::Once => self.scan(tree, |_, _| None),
                &mut Walk::Within(top) => self.scan(tree, |tree, node| tree.next_within(node, top)),
                &mut Walk::BackTo(top) => {
                    self.scan(tree, |tree, node| before(tree, node).filter(|_| node != top))
                }
                Walk::Indexed(list, range) => range.next().map(|index| list[index]),
                Walk::IndexedPreceding(list, range) => range
                    .rev()
                    .map(|index| list[index])
                    .find(|&node| !tree.is_within(origin.id, node)),
                Walk::Listed(children, index) => {
                    let node = children.get(*index)?.id;
                    *index += 1;
                    if !passes(tree, node, self.test, self.principal) {
                        continue;
                    }
                    Some(node)
                }
                Walk::Preceding(ancestor) => {
                    let node = self.next?;
                    self.next = before(tree, node);
                    if Some(node) == *ancestor {
                        *ancestor = tree.parent(node);
                        continue;
                    }
                    if !passes(tree, node, self.test, self.principal) {
                        continue;
                    }
                    Some(node)
                }
                Walk::Namespaces(range) => {
                    let test = self.test;
                    return range.map(|namespace| Node { namespace, ..origin }).find(|&node| {
                        match test {
                            NodeTest::Name(name) => name.qualified() == view.binding(node).0,
                            test => matches!(test, NodeTest::Node | NodeTest::Principal),
                        }
                    });
                }
            };
            return node.map(|id| origin.with(id));
        }
    }

    /// All the nodes of a cursor that has not moved, if the host has them as a set.
    #[inline]
    pub fn as_set(&self) -> Option<NodeSet> {
        match &self.walk {
            Walk::Listed(children, 0) => Class::exactly(self.test).map(|_| children.clone()),
            _ => None,
        }
    }

    /// Counts the nodes that are still to come. An index makes that immediate.
    pub fn count(mut self, view: TreeView<'_>) -> usize {
        match &self.walk {
            Walk::Indexed(_, range) => return usize::from(self.first.is_some()) + range.len(),
            Walk::IndexedPreceding(list, range) => {
                let listed = &list[range.clone()];
                let is_listed = |&ancestor: &NodeId| {
                    listed.get(rank_in(listed, view.tree, Some(ancestor))) == Some(&ancestor)
                };
                return listed.len() - view.ancestors(self.origin.id).filter(is_listed).count();
            }
            _ => {}
        }
        if let Some(children) = self.as_set() {
            return children.len();
        }
        (0..).take_while(|_| self.next(view).is_some()).count()
    }

    fn untested(origin: Node, first: Option<Node>, next: Option<NodeId>, walk: Walk) -> Self {
        Self { origin, test: NodeTest::Node, principal: NodeKind::Element, first, next, walk }
    }

    #[inline]
    fn scan(
        &mut self,
        tree: &Tree,
        advance: impl Fn(&Tree, NodeId) -> Option<NodeId>,
    ) -> Option<NodeId> {
        while let Some(node) = self.next {
            self.next = advance(tree, node);
            if passes(tree, node, self.test, self.principal) {
                return Some(node);
            }
        }
        None
    }
}

/// Whether a node passes a test on an axis whose principal node type is `principal`.
#[inline]
pub fn passes(tree: &Tree, node: NodeId, test: NodeTest, principal: NodeKind) -> bool {
    let kind = tree.kind(node);
    match test {
        NodeTest::Name(name) => kind == principal && tree.name(node).expanded() == name.expanded(),
        NodeTest::Principal => kind == principal,
        NodeTest::Namespace(name) => kind == principal && tree.name(node).uri() == name.uri(),
        NodeTest::Node => !tree.is_stripped(node),
        NodeTest::Text => kind == NodeKind::Text && !tree.is_stripped(node),
        NodeTest::Comment => kind == NodeKind::Comment,
        NodeTest::Instruction(target) => {
            kind == NodeKind::Instruction && target.is_none_or(|name| name == tree.name(node))
        }
    }
}

#[inline]
pub fn parent<H: Host>(host: &H, node: Node) -> Option<Node> {
    match node.namespace {
        0 => host.tree(node.tree).parent(node.id).map(|id| node.with(id)),
        _ => Some(node.with(node.id)),
    }
}

/// A node's child elements with a name: all of them, or else at least the first.
#[inline]
pub fn children_named<H: Host>(
    host: &mut H,
    parent: Node,
    name: Name,
    wants_all: bool,
) -> Result<NodeSet> {
    if !matches!(host.tree(parent.tree).kind(parent.id), NodeKind::Element | NodeKind::Root) {
        return Ok(NodeSet::Empty);
    }
    let class = Class::Named(name.expanded());
    host.ask(parent, Question::Children(class))?;
    if let Some(children) = host.listed_children(parent, class) {
        return Ok(children);
    }
    let tree = asked(host, parent, Question::Children(class));
    let named = tree.children(parent.id).filter(|&child| class.holds(tree, child));
    let mut named = named.map(|child| parent.with(child));
    Ok(match named.next() {
        None => NodeSet::Empty,
        Some(first) if wants_all => std::iter::once(first).chain(named).collect(),
        Some(first) => NodeSet::One(first),
    })
}

/// The nearest node of a class on a sibling axis.
#[inline]
pub fn nearest_sibling<H: Host>(
    host: &mut H,
    node: Node,
    axis: Axis,
    class: Class,
) -> Result<Option<Node>> {
    let kind = host.tree(node.tree).kind(node.id);
    if node.namespace != 0 || matches!(kind, NodeKind::Attribute | NodeKind::Root) {
        return Ok(None);
    }
    let is_back = axis.is_reverse();
    let question =
        if is_back { Question::PreviousSibling(class) } else { Question::NextSibling(class) };
    host.ask(node, question)?;
    let tree = asked(host, node, question);
    let step =
        |&id: &NodeId| if is_back { tree.previous_sibling(id) } else { tree.next_sibling(id) };
    let mut siblings = std::iter::successors(step(&node.id), step);
    Ok(siblings.find(|&sibling| class.holds(tree, sibling)).map(|id| node.with(id)))
}

/// A node's expanded-name. A namespace node's is its prefix.
#[inline]
pub fn name_of<H: Host>(host: &H, node: Node) -> Name {
    let tree = host.tree(node.tree);
    if node.namespace == 0 { tree.name(node.id) } else { Name::plain(tree.binding(node).0) }
}

/// The bare tree, for a walk that stays within the answer to `question`.
#[inline]
fn asked<H: Host>(host: &H, node: Node, question: Question) -> &Tree {
    let view = host.tree(node.tree);
    view.assert_asked(node.id, question);
    view.tree
}

/// The node before this one in document order, attributes aside.
fn before(tree: &Tree, node: NodeId) -> Option<NodeId> {
    match tree.previous_sibling(node) {
        Some(sibling) => Some(tree.last_descendant_or_self(sibling)),
        None => tree.parent(node),
    }
}

fn index_for<H: Host>(host: &mut H, top: Node, test: NodeTest) -> Option<Rc<Vec<NodeId>>> {
    match test {
        NodeTest::Name(name) => host.elements_named(top.tree, name.expanded()),
        _ => None,
    }
}

/// How many nodes of an index come before `node`, where `None` is the end of the document.
fn rank_in(list: &[NodeId], tree: &Tree, node: Option<NodeId>) -> usize {
    node.map_or(list.len(), |node| {
        list.partition_point(|&other| tree.order(other) < tree.order(node))
    })
}

fn descendants<H: Host>(
    host: &mut H,
    origin: Node,
    test: NodeTest,
) -> Result<(Option<NodeId>, Walk)> {
    let question = Question::Descendants(test.into());
    host.ask(origin, question)?;
    let index = index_for(host, origin, test);
    let tree = asked(host, origin, question);
    let first = tree.first_child(origin.id);
    Ok(match index {
        Some(list) if list.is_empty() => (None, Walk::Once),
        Some(list) if first.is_some() => {
            let end = tree.next_after_subtree(origin.id, NodeId::ROOT);
            let range = rank_in(&list, tree, first)..rank_in(&list, tree, end);
            (None, Walk::Indexed(list, range))
        }
        _ => (first, Walk::Within(origin.id)),
    })
}

/// The `following` or `preceding` axis.
fn beyond<H: Host>(
    host: &mut H,
    origin: Node,
    axis: Axis,
    test: NodeTest,
) -> Result<(Option<NodeId>, Walk)> {
    match axis {
        Axis::Preceding => host.ask_before(origin, test.into())?,
        _ => host.ask(origin.root(), Question::Descendants(test.into()))?,
    }
    let index = index_for(host, origin, test);
    let tree = host.tree(origin.tree).tree;
    // From an attribute or a namespace node, both axes start at its element.
    let owner = match tree.kind(origin.id) {
        NodeKind::Attribute => tree.parent(origin.id),
        _ => Some(origin.id).filter(|_| origin.namespace != 0),
    };
    if axis == Axis::Preceding {
        let start = owner.unwrap_or(origin.id);
        return Ok(match index {
            Some(list) => {
                let range = 0..rank_in(&list, tree, Some(start));
                (None, Walk::IndexedPreceding(list, range))
            }
            None => (before(tree, start), Walk::Preceding(tree.parent(start))),
        });
    }
    let first = match owner {
        Some(element) => tree.next_within(element, NodeId::ROOT),
        None => tree.next_after_subtree(origin.id, NodeId::ROOT),
    };
    Ok(match index {
        Some(list) => {
            let range = rank_in(&list, tree, first)..list.len();
            (None, Walk::Indexed(list, range))
        }
        None => (first, Walk::Within(NodeId::ROOT)),
    })
}
