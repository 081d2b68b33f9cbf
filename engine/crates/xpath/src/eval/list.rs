//! Going through a list of nodes with predicates or steps. A host may take a long list over, so as
//! to keep what each part of it gave.

use std::ops::Range;
use std::sync::Arc;

use super::host::{Focus, FocusNumber, Host};
use super::path::{Need, follow};
use super::position::focus_is;
use super::{boolean, evaluate};
use crate::syntax::ast::{Comparison, Expr, Predicate, PredicateKind, Step};
use crate::value::{Node, NodeList, NodeSet, Value};
use recto_tree::Result;

/// A part of an expression that gives some nodes for each node of a list.
#[derive(Clone)]
pub enum NodeMap {
    /// The node itself, if it passes these predicates. Only a single one may be positional.
    Filter(Arc<[Predicate]>, Range<usize>),
    /// What the steps from this index on select.
    Steps(Arc<[Step]>, usize, Need),
}

impl NodeMap {
    /// Adds what it gives for `node`, whose position and size are the host's.
    pub fn apply<H: Host>(&self, host: &mut H, node: Node, found: &mut NodeList) -> Result<()> {
        match self {
            Self::Filter(predicates, range) => {
                let passes = match &predicates[range.clone()] {
                    [Predicate { expr, kind: PredicateKind::General }] => {
                        match evaluate(host, expr, Focus::outer(node))? {
                            Value::Number(wanted) => {
                                focus_is(host, FocusNumber::Position, Comparison::Equal, wanted)
                            }
                            value => value.is_true(),
                        }
                    }
                    tests => passes_all(host, node, tests)?,
                };
                found.extend(passes.then_some(node));
            }
            &Self::Steps(ref steps, first, need) => {
                found.extend_from_slice(&follow(
                    host,
                    NodeSet::One(node),
                    steps,
                    first,
                    node,
                    need,
                )?);
            }
        }
        Ok(())
    }

    /// Calls `visit` on every expression inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        match self {
            Self::Filter(predicates, range) => {
                predicates[range.clone()].iter().for_each(|predicate| predicate.expr.walk(visit))
            }
            Self::Steps(steps, first, _) => {
                steps[*first..].iter().for_each(|step| step.walk(visit))
            }
        }
    }

    /// The same for two maps that exist at once only if they are the same part of one expression.
    pub fn identity(&self) -> [usize; 2] {
        match self {
            Self::Filter(predicates, range) => {
                [predicates[range.start..].as_ptr().addr(), range.len()]
            }
            Self::Steps(steps, first, need) => [steps[*first..].as_ptr().addr(), *need as usize],
        }
    }
}

/// Splits off the predicates that can be tried on each node as it comes, and says after how many
/// survivors the rest can do without more.
#[inline]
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

/// The nodes that pass each predicate in turn. With `one_is_enough`, at least the first of them.
pub fn narrowed<H: Host>(
    host: &mut H,
    nodes: &[Node],
    predicates: &Arc<[Predicate]>,
    origin: Node,
    one_is_enough: bool,
) -> Result<NodeSet> {
    let (tests, rest, limit) = streaming(predicates, one_is_enough);
    let mut list = NodeList::new();
    match (tests, rest) {
        ([], [Predicate { kind: PredicateKind::Last, .. }, ..]) => {
            list.extend(nodes.last().copied())
        }
        ([], _) => list.extend_from_slice(&nodes[..limit.min(nodes.len())]),
        _ => {
            let long = nodes.first().map_or(usize::MAX, |node| host.long_list(node.tree));
            // Most searches end at once, and are not worth keeping.
            let is_short = nodes.len() < long;
            let near = if is_short {
                nodes.len()
            } else if limit == usize::MAX {
                0
            } else {
                long
            };
            let (near, far) = nodes.split_at(near);
            add_passing(host, near, tests, limit, &mut list)?;
            if list.len() < limit && !far.is_empty() {
                let map = NodeMap::Filter(predicates.clone(), 0..tests.len());
                match host.map_list(far, map, origin, limit - list.len())? {
                    Some(passing) if list.is_empty() => list = passing,
                    Some(passing) => list.extend_from_slice(&passing),
                    None => add_passing(host, far, tests, limit, &mut list)?,
                }
            }
        }
    }
    filter(host, &mut list, predicates, tests.len(), origin)?;
    Ok(list[..].into())
}

/// Keeps the nodes that pass each predicate from `first` on. Positions follow the order of `list`.
pub fn filter<H: Host>(
    host: &mut H,
    list: &mut NodeList,
    predicates: &Arc<[Predicate]>,
    first: usize,
    origin: Node,
) -> Result<()> {
    for (number, predicate) in predicates.iter().enumerate().skip(first) {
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
                let map = || NodeMap::Filter(predicates.clone(), number..number + 1);
                if size >= host.long_list(first.tree)
                    && let Some(passing) = host.map_list(list, map(), origin, usize::MAX)?
                {
                    *list = passing;
                } else {
                    retain_passing(host, list, predicate)?;
                }
            }
        }
    }
    Ok(())
}

#[inline]
fn add_passing<H: Host>(
    host: &mut H,
    nodes: &[Node],
    tests: &[Predicate],
    limit: usize,
    list: &mut NodeList,
) -> Result<()> {
    for &node in nodes {
        if passes_all(host, node, tests)? {
            list.push(node);
            if list.len() == limit {
                break;
            }
        }
    }
    Ok(())
}

fn retain_passing<H: Host>(host: &mut H, list: &mut NodeList, predicate: &Predicate) -> Result<()> {
    let size = list.len();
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
    Ok(())
}
