//! Location paths and predicates.

use std::sync::Arc;

use super::host::{Focus, Host};
use super::join::by_attribute;
use super::list::{NodeMap, filter, narrowed, passes_all, streaming};
use super::nodes;
use super::view::axis::{Cursor, nearest_sibling};
use crate::syntax::ast::{Axis, NodeTest, Predicate, PredicateKind, Start, Step};
use crate::value::{Node, NodeList, NodeSet};
use recto_tree::{NodeKind, Result};

/// A search among siblings goes this far one at a time, so that it depends on none further away.
const NEAR_SIBLINGS: usize = 8;

/// How much of a node-set the caller will look at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    All,
    /// The first node in document order. Others may come with it.
    First,
    /// Only whether there is a node.
    Any,
}

pub fn path<H: Host>(
    host: &mut H,
    start: &Start,
    steps: &Arc<[Step]>,
    focus: Focus,
    need: Need,
) -> Result<NodeSet> {
    let first = match start {
        Start::Context => NodeSet::One(focus.node),
        Start::Root => NodeSet::One(focus.node.root()),
        Start::Expr(expr) => nodes(host, expr, focus, Need::All)?,
    };
    follow(host, first, steps, 0, focus.node, need)
}

/// What the steps from `first` on select from some nodes. `origin` is the path's context node.
#[inline]
pub fn follow<H: Host>(
    host: &mut H,
    mut current: NodeSet,
    steps: &Arc<[Step]>,
    first: usize,
    origin: Node,
    need: Need,
) -> Result<NodeSet> {
    for index in first..steps.len() {
        let step = &steps[index];
        if current.is_empty() {
            break;
        }
        if need != Need::All
            && let [origin] = *current
            && let Some(tests) = first_below(&steps[index..])
        {
            return first_descendant(host, origin, step.test, tests);
        }
        if let NodeSet::Many(nodes) = &current
            && nodes.len() >= host.long_list(nodes[0].tree)
            && let Some(found) = follow_from_each(host, nodes, steps, index, origin, need)?
        {
            return Ok(found);
        }
        let need = if index + 1 == steps.len() { need } else { Need::All };
        let mut found = NodeList::new();
        let mut whole = None;
        for &node in current.iter() {
            let set = match step.predicates.is_empty() && need == Need::All {
                true => all_along(host, node, step, &mut found)?,
                false => step_from(host, node, step, need, &mut found)?,
            };
            match set {
                Some(nodes) if current.len() == 1 => whole = Some(nodes),
                Some(nodes) => found.extend_from_slice(&nodes),
                None => {}
            }
            if need == Need::Any && !found.is_empty() {
                break;
            }
        }
        if current.len() > 1 {
            sort(host, &mut found);
        }
        current = whole.unwrap_or_else(|| found[..].into());
    }
    Ok(current)
}

/// Lets the host take the rest of a path from each node of a long list.
fn follow_from_each<H: Host>(
    host: &mut H,
    nodes: &[Node],
    steps: &Arc<[Step]>,
    first: usize,
    origin: Node,
    need: Need,
) -> Result<Option<NodeSet>> {
    let rest = &steps[first..];
    // Other axes can lead every node to the same ones, whose steps would then be taken many times.
    let is_downward = rest.iter().all(|step| step.axis.is_downward());
    // Stopping early must not skip a predicate that would have run: it may give a message.
    let stops_alike = || rest.iter().rev().skip(1).all(|step| step.predicates.is_empty());
    if !is_downward || (need == Need::Any && !stops_alike()) {
        return Ok(None);
    }
    let limit = if need == Need::Any { 1 } else { usize::MAX };
    let found = host.map_list(nodes, NodeMap::Steps(steps.clone(), first, need), origin, limit)?;
    Ok(found.map(|mut found| {
        sort(host, &mut found);
        found[..].into()
    }))
}

/// The tests, if these are the steps that the parser makes of `//x[tests][1]`. Its first node is the
/// first descendant to pass them, so the rest of the document need not be searched.
fn first_below(steps: &[Step]) -> Option<&[Predicate]> {
    let [below, up, child] = steps else { return None };
    let (tests, rest, limit) = streaming(&child.predicates, false);
    let is_it = [below.axis, up.axis, child.axis] == [Axis::Descendant, Axis::Parent, Axis::Child]
        && (below.test, up.test) == (child.test, NodeTest::Node)
        && below.predicates.is_empty()
        && up.predicates.is_empty()
        && (rest.len(), limit) == (1, 1);
    is_it.then_some(tests)
}

fn first_descendant<H: Host>(
    host: &mut H,
    origin: Node,
    test: NodeTest,
    tests: &[Predicate],
) -> Result<NodeSet> {
    let mut cursor = Cursor::open(host, origin, Axis::Descendant, test)?;
    while let Some(candidate) = cursor.next(host.tree(origin.tree)) {
        if passes_all(host, candidate, tests)? {
            return Ok(NodeSet::One(candidate));
        }
    }
    Ok(NodeSet::Empty)
}

/// Puts nodes in document order and drops repeats.
pub fn sort<H: Host>(host: &H, nodes: &mut NodeList) {
    let key = |node: &Node| order_key(host, *node);
    if nodes.len() > 1 && !nodes.iter().map(key).is_sorted_by(|a, b| a < b) {
        nodes.sort_by_key(key);
        nodes.dedup();
    }
}

#[inline]
pub fn order_key<H: Host>(host: &H, node: Node) -> (u64, u64, u16) {
    (host.rank(node.tree), host.tree(node.tree).order(node.id), node.namespace)
}

/// [`step_from`] for the most common steps: those without predicates, of which all is needed.
#[inline]
fn all_along<H: Host>(
    host: &mut H,
    node: Node,
    step: &Step,
    found: &mut NodeList,
) -> Result<Option<NodeSet>> {
    let mut cursor = Cursor::open(host, node, step.axis, step.test)?;
    if let Some(children) = cursor.as_set() {
        return Ok(Some(children));
    }
    let start = found.len();
    let tree = host.tree(node.tree);
    while let Some(next) = cursor.next(tree) {
        found.push(next);
    }
    if step.axis.is_reverse() {
        found[start..].reverse();
    }
    Ok(None)
}

/// Appends what `step` selects from `node` in document order, or returns it if it is a set already.
fn step_from<H: Host>(
    host: &mut H,
    node: Node,
    step: &Step,
    need: Need,
    found: &mut NodeList,
) -> Result<Option<NodeSet>> {
    let one_is_enough = need == Need::Any || (need == Need::First && !step.axis.is_reverse());
    let (tests, rest, limit) = streaming(&step.predicates, one_is_enough);
    let start = found.len();
    match step.axis {
        Axis::Descendant if !tests.is_empty() => {
            if let Some(nodes) = by_attribute(host, node, step)? {
                return Ok(Some(nodes[..].into()));
            }
        }
        Axis::Preceding | Axis::PrecedingSibling if !tests.is_empty() && limit == usize::MAX => {
            if let Some(nodes) = host.indexed_before(node, step, tests.len())? {
                return narrowed_backwards(host, nodes, step, tests.len(), node).map(Some);
            }
        }
        _ => {}
    }
    if matches!(step.axis, Axis::FollowingSibling | Axis::PrecedingSibling)
        && limit <= NEAR_SIBLINGS
    {
        add_near_siblings(host, node, step, tests, limit, found)?;
    } else {
        let mut cursor = Cursor::open(host, node, step.axis, step.test)?;
        if let Some(children) = cursor.as_set() {
            return Ok(Some(match step.predicates.is_empty() {
                true => children,
                false => narrowed(host, &children, &step.predicates, node, one_is_enough)?,
            }));
        }
        if !tests.is_empty()
            && limit == usize::MAX
            && matches!(step.axis, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf)
            && host.long_list(node.tree) != usize::MAX
        {
            let all: NodeList = std::iter::from_fn(|| cursor.next(host.tree(node.tree))).collect();
            return narrowed(host, &all, &step.predicates, node, false).map(Some);
        }
        add_along(host, &mut cursor, node, tests, limit, found)?;
    }
    if !rest.is_empty() && found.len() > start {
        let mut own: NodeList = found.drain(start..).collect();
        filter(host, &mut own, &step.predicates, tests.len(), node)?;
        found.extend_from_slice(&own);
    }
    if step.axis.is_reverse() {
        found[start..].reverse();
    }
    Ok(None)
}

/// Appends the first `limit` of a cursor's nodes that pass the tests.
#[inline]
fn add_along<H: Host>(
    host: &mut H,
    cursor: &mut Cursor,
    origin: Node,
    tests: &[Predicate],
    mut limit: usize,
    found: &mut NodeList,
) -> Result<()> {
    while let Some(candidate) = cursor.next(host.tree(origin.tree)) {
        if passes_all(host, candidate, tests)? {
            found.push(candidate);
            limit -= 1;
            if limit == 0 {
                break;
            }
        }
    }
    Ok(())
}

/// Appends the first `limit` nodes of a sibling axis that pass the step's node test and `tests`.
fn add_near_siblings<H: Host>(
    host: &mut H,
    mut node: Node,
    step: &Step,
    tests: &[Predicate],
    mut limit: usize,
    found: &mut NodeList,
) -> Result<()> {
    for _ in 0..NEAR_SIBLINGS {
        let Some(sibling) = nearest_sibling(host, node, step.axis, step.test.into())? else {
            return Ok(());
        };
        node = sibling;
        if host.tree(node.tree).passes(node.id, step.test, NodeKind::Element)
            && passes_all(host, node, tests)?
        {
            found.push(node);
            limit -= 1;
            if limit == 0 {
                return Ok(());
            }
        }
    }
    let mut cursor = Cursor::open(host, node, step.axis, step.test)?;
    add_along(host, &mut cursor, node, tests, limit, found)
}

/// Applies a reverse step's predicates from `first` on to nodes that are in document order.
fn narrowed_backwards<H: Host>(
    host: &mut H,
    nodes: NodeSet,
    step: &Step,
    first: usize,
    origin: Node,
) -> Result<NodeSet> {
    if first == step.predicates.len() {
        return Ok(nodes);
    }
    let mut list: NodeList = nodes.iter().rev().copied().collect();
    filter(host, &mut list, &step.predicates, first, origin)?;
    Ok(list.into_iter().rev().collect())
}

/// Whether the predicates of a child or attribute step keep `node`, which passes its test and has the
/// parent `above`. Most can tell without finding the siblings.
pub fn passes_predicates<H: Host>(
    host: &mut H,
    step: &Step,
    node: Node,
    above: Node,
) -> Result<bool> {
    let (tests, rest, _) = streaming(&step.predicates, false);
    if !passes_all(host, node, tests)? {
        return Ok(false);
    }
    let axis = match (rest, step.axis) {
        ([], _) => return Ok(true),
        ([Predicate { kind: PredicateKind::Last, .. }], Axis::Child) => Axis::FollowingSibling,
        ([Predicate { kind: PredicateKind::Position(1), .. }], Axis::Child) => {
            Axis::PrecedingSibling
        }
        _ => {
            let mut selected = NodeList::new();
            let whole = step_from(host, above, step, Need::All, &mut selected)?;
            return Ok(whole.as_deref().unwrap_or(&selected).contains(&node));
        }
    };
    // It is the first or the last if no other on that side passes.
    let mut others = NodeList::new();
    add_near_siblings(host, node, &Step::new(axis, step.test), tests, 1, &mut others)?;
    Ok(others.is_empty())
}
