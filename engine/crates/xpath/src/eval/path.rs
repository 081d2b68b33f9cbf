//! Location paths and predicates.

use super::host::{Focus, Host};
use super::join::by_attribute;
use super::view::axis::Cursor;
use super::{boolean, evaluate, nodes};
use crate::syntax::ast::{Axis, NodeTest, Predicate, PredicateKind, Start, Step};
use crate::value::{Node, NodeList, NodeSet, Value};
use recto_tree::Result;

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
    steps: &[Step],
    focus: Focus,
    need: Need,
) -> Result<NodeSet> {
    let mut current = match start {
        Start::Context => NodeSet::One(focus.node),
        Start::Root => NodeSet::One(focus.node.root()),
        Start::Expr(expr) => nodes(host, expr, focus, Need::All)?,
    };
    for (index, step) in steps.iter().enumerate() {
        if current.is_empty() {
            break;
        }
        if need != Need::All
            && let [origin] = *current
            && let Some(tests) = first_below(&steps[index..])
        {
            return first_descendant(host, origin, step.test, tests);
        }
        let need = if index + 1 == steps.len() { need } else { Need::All };
        let mut found = NodeList::new();
        for &node in current.iter() {
            step_from(host, node, step, need, &mut found)?;
            if need == Need::Any && !found.is_empty() {
                break;
            }
        }
        if current.len() > 1 {
            sort(host, &mut found);
        }
        current = found[..].into();
    }
    Ok(current)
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

/// Keeps the nodes that pass each predicate in turn. Positions follow the order of `list`.
pub fn filter<H: Host>(host: &mut H, list: &mut NodeList, predicates: &[Predicate]) -> Result<()> {
    for predicate in predicates {
        let Some(&first) = list.first() else { break };
        let size = list.len();
        let keep_one = |list: &mut NodeList, position: f64| {
            let node = list.get((position as usize).wrapping_sub(1)).copied();
            list.clear();
            list.extend(node.filter(|_| position.fract() == 0.0));
        };
        match predicate.kind {
            PredicateKind::Position(position) => keep_one(list, position as f64),
            PredicateKind::Last => keep_one(list, size as f64),
            PredicateKind::Invariant => {
                match evaluate(host, &predicate.expr, Focus::at(first, 1, 1))? {
                    Value::Number(position) => keep_one(list, position),
                    value if value.is_true() => {}
                    _ => list.clear(),
                }
            }
            PredicateKind::Test | PredicateKind::General => {
                let mut kept = 0;
                for index in 0..size {
                    let focus = Focus::at(list[index], index + 1, size);
                    let keep = match predicate.kind {
                        PredicateKind::Test => boolean(host, &predicate.expr, focus)?,
                        _ => match evaluate(host, &predicate.expr, focus)? {
                            Value::Number(position) => position == (index + 1) as f64,
                            value => value.is_true(),
                        },
                    };
                    list[kept] = focus.node;
                    kept += usize::from(keep);
                }
                list.truncate(kept);
            }
        }
    }
    Ok(())
}

/// Splits off the predicates that can be tried on each node as it comes, and says after how many
/// survivors the rest can do without more.
pub fn streaming(
    predicates: &[Predicate],
    one_is_enough: bool,
) -> (&[Predicate], &[Predicate], usize) {
    let count = predicates.iter().take_while(|p| p.kind == PredicateKind::Test).count();
    let (tests, rest) = predicates.split_at(count);
    let limit = match rest.first().map(|predicate| predicate.kind) {
        Some(PredicateKind::Position(position)) => position,
        None if one_is_enough => 1,
        _ => usize::MAX,
    };
    (tests, rest, limit)
}

#[inline]
pub fn passes_all<H: Host>(host: &mut H, node: Node, tests: &[Predicate]) -> Result<bool> {
    for test in tests {
        if !boolean(host, &test.expr, Focus::at(node, 1, 1))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Appends what `step` selects from `node`, in document order.
#[inline]
fn step_from<H: Host>(
    host: &mut H,
    node: Node,
    step: &Step,
    need: Need,
    found: &mut NodeList,
) -> Result<()> {
    if step.axis == Axis::Descendant
        && !step.predicates.is_empty()
        && let Some(nodes) = by_attribute(host, node, step)?
    {
        found.extend_from_slice(&nodes);
        return Ok(());
    }
    let one_is_enough = need == Need::Any || (need == Need::First && !step.axis.is_reverse());
    let (tests, rest, mut limit) = streaming(&step.predicates, one_is_enough);
    let start = found.len();
    let mut cursor = Cursor::open(host, node, step.axis, step.test)?;
    while let Some(candidate) = cursor.next(host.tree(node.tree)) {
        if passes_all(host, candidate, tests)? {
            found.push(candidate);
            limit -= 1;
            if limit == 0 {
                break;
            }
        }
    }
    if !rest.is_empty() && found.len() > start {
        let mut own: NodeList = found.drain(start..).collect();
        filter(host, &mut own, rest)?;
        found.extend_from_slice(&own);
    }
    if step.axis.is_reverse() {
        found[start..].reverse();
    }
    Ok(())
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
    match (rest, step.axis) {
        ([], _) => Ok(true),
        ([Predicate { kind: PredicateKind::Last, .. }], Axis::Child) => {
            Ok(!has_later_sibling(host, node, step.test, tests)?)
        }
        _ => {
            let mut selected = NodeList::new();
            step_from(host, above, step, Need::All, &mut selected)?;
            Ok(selected.contains(&node))
        }
    }
}

fn has_later_sibling<H: Host>(
    host: &mut H,
    node: Node,
    test: NodeTest,
    tests: &[Predicate],
) -> Result<bool> {
    let mut cursor = Cursor::open(host, node, Axis::FollowingSibling, test)?;
    while let Some(sibling) = cursor.next(host.tree(node.tree)) {
        if passes_all(host, sibling, tests)? {
            return Ok(true);
        }
    }
    Ok(false)
}
