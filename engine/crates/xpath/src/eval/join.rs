//! Answers `//x[@a = value]` from an index, as if the stylesheet had declared a key for it.

use super::host::{Focus, Host};
use super::list::filter;
use super::path::sort;
use super::{evaluate, text_of, to_string};
use crate::syntax::ast::{Axis, Comparison, Expr, NodeTest, PredicateKind, Start, Step};
use crate::value::{Node, NodeList, Value};
use recto_tree::Result;
use recto_tree::{Name, NodeId, NodeKind};

/// What a step selects from `origin`, if it is such a search of a whole document.
pub fn by_attribute<H: Host>(host: &mut H, origin: Node, step: &Step) -> Result<Option<NodeList>> {
    let tree = host.tree(origin.tree);
    let is_top = tree.parent(origin.id).is_none_or(|parent| parent == NodeId::ROOT);
    let Some((attribute, wanted)) = equation(step).filter(|_| is_top && origin.namespace == 0)
    else {
        return Ok(None);
    };
    if !host.is_indexed(origin.tree) {
        return Ok(None);
    }
    let values = match evaluate(host, wanted, Focus::at(origin, 1, 1))? {
        Value::Boolean(_) | Value::Number(_) => return Ok(None),
        Value::Nodes(nodes) => {
            nodes.iter().map(|&node| text_of(host, node)).collect::<Result<_>>()?
        }
        text => vec![to_string(host, &text)?],
    };
    let mut found = NodeList::new();
    for value in values {
        found.extend_from_slice(&host.elements_with(origin.tree, attribute, &value)?);
    }
    let tree = host.tree(origin.tree);
    found.retain(|node| {
        tree.passes(node.id, step.test, NodeKind::Element)
            && tree.ancestors(node.id).any(|ancestor| ancestor == origin.id)
    });
    sort(host, &mut found);
    filter(host, &mut found, &step.predicates, 1, origin)?;
    Ok(Some(found))
}

/// The attribute that a step's first predicate tests, and the value that is the same for all nodes.
fn equation(step: &Step) -> Option<(Name, &Expr)> {
    let first = step.predicates.first().filter(|first| first.kind == PredicateKind::Test)?;
    let Expr::Compare(Comparison::Equal, sides) = &first.expr else { return None };
    let [left, right] = &**sides;
    [(left, right), (right, left)].into_iter().find_map(|(side, wanted)| match side {
        Expr::Path(Start::Context, steps) if !wanted.reads_focus_node() => match &steps[..] {
            [Step { axis: Axis::Attribute, test: NodeTest::Name(name), predicates }] => {
                predicates.is_empty().then_some((*name, wanted))
            }
            _ => None,
        },
        _ => None,
    })
}
