//! Evaluation of expressions, with one entry for each type so that no value is boxed in vain.

mod compare;
mod equal;
pub mod host;
mod join;
pub mod list;
pub mod path;
pub mod plain;
mod position;
pub mod view;

use std::sync::Arc;

use crate::functions::Type;
use crate::functions::library;
use crate::syntax::ast::{Axis, Expr, NodeTest, Operator, Predicate, Start, Step};
use crate::value::text::Text;
use crate::value::{Node, NodeList, NodeSet, Value, number_to_string, string_to_number};

use compare::compare;
use host::{Focus, Host, Question};
use list::{narrowed, streaming};
use path::{Need, order_key, path, sort};
use recto_tree::{Error, ErrorKind, Result, code};
use view::axis::children_named;

/// One side of a union is searched and not sorted if it has this many nodes for each of the other.
const FEW_AMONG: usize = 16;

pub fn evaluate<H: Host>(host: &mut H, expr: &Expr, focus: Focus) -> Result<Value<H::Fragment>> {
    Ok(match expr {
        Expr::Variable(variable) => return host.variable(*variable),
        Expr::Literal(text) => Value::String(text.clone().into()),
        Expr::Call(call) => return library::call(host, call, focus),
        Expr::Number(_) | Expr::Arithmetic(..) | Expr::Negate(_) => {
            Value::Number(number(host, expr, focus)?)
        }
        Expr::Or(_) | Expr::And(_) | Expr::Compare(..) => {
            Value::Boolean(boolean(host, expr, focus)?)
        }
        Expr::Union(_) | Expr::Filter(..) | Expr::Path(..) => {
            Value::Nodes(nodes(host, expr, focus, Need::All)?)
        }
    })
}

pub fn boolean<H: Host>(host: &mut H, expr: &Expr, focus: Focus) -> Result<bool> {
    match expr {
        Expr::Or(operands) | Expr::Union(operands) => {
            for operand in operands {
                let found = match expr {
                    Expr::Union(_) => !nodes(host, operand, focus, Need::Any)?.is_empty(),
                    _ => boolean(host, operand, focus)?,
                };
                if found {
                    return Ok(true);
                }
            }
            Ok(false)
        }
        Expr::And(operands) => {
            for operand in operands {
                if !boolean(host, operand, focus)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        Expr::Compare(comparison, sides) => compare(host, *comparison, sides, focus),
        Expr::Filter(..) | Expr::Path(..) => Ok(!nodes(host, expr, focus, Need::Any)?.is_empty()),
        _ => Ok(evaluate(host, expr, focus)?.is_true()),
    }
}

pub fn number<H: Host>(host: &mut H, expr: &Expr, focus: Focus) -> Result<f64> {
    match expr {
        Expr::Number(value) => Ok(*value),
        Expr::Negate(inner) => Ok(-number(host, inner, focus)?),
        Expr::Arithmetic(operator, sides) => {
            let left = number(host, &sides[0], focus)?;
            let right = number(host, &sides[1], focus)?;
            Ok(match operator {
                Operator::Add => left + right,
                Operator::Subtract => left - right,
                Operator::Multiply => left * right,
                Operator::Divide => left / right,
                Operator::Modulo => left % right,
            })
        }
        _ if expr.static_type() == Type::Nodes => Ok(string_to_number(&string(host, expr, focus)?)),
        _ => {
            let value = evaluate(host, expr, focus)?;
            to_number(host, &value)
        }
    }
}

pub fn string<H: Host>(host: &mut H, expr: &Expr, focus: Focus) -> Result<Text> {
    let value = match expr {
        Expr::Literal(text) => return Ok(text.clone().into()),
        Expr::Union(_) | Expr::Filter(..) | Expr::Path(..) => {
            Value::Nodes(nodes(host, expr, focus, Need::First)?)
        }
        _ => evaluate(host, expr, focus)?,
    };
    match value {
        Value::String(text) => Ok(text),
        other => to_string(host, &other),
    }
}

pub fn nodes<H: Host>(host: &mut H, expr: &Expr, focus: Focus, need: Need) -> Result<NodeSet> {
    match expr {
        Expr::Path(start, steps) => match (start, &steps[..]) {
            (Start::Context, [step]) if step.predicates.is_empty() => {
                bare_step(host, steps, step, focus, need)
            }
            _ => path(host, start, steps, focus, need),
        },
        Expr::Union(operands) => union(host, operands, focus, need),
        Expr::Filter(primary, predicates) => filtered(host, primary, predicates, focus, need),
        Expr::Call(call) if need != Need::All && expr.signature().is_some() => {
            host.search_call(call, focus, |_, nodes| Ok(nodes.iter().copied().take(1).collect()))
        }
        _ => to_nodes(evaluate(host, expr, focus)?),
    }
}

/// The nodes of a function's argument. A result tree fragment stands for its root: XSLT calls that
/// an error, but libxslt allows it, and stylesheets rely on `count($fragment)`.
#[inline]
pub fn argument_nodes<H: Host>(
    host: &mut H,
    argument: &Expr,
    focus: Focus,
    need: Need,
) -> Result<NodeSet> {
    if !matches!(argument, Expr::Variable(_) | Expr::Call(_)) {
        return nodes(host, argument, focus, need);
    }
    match evaluate(host, argument, focus)? {
        Value::Fragment(fragment) => host.fragment_root(&fragment).map(NodeSet::One),
        other => to_nodes(other),
    }
}

/// The string-value of any node.
#[inline]
pub fn text_of<H: Host>(host: &mut H, node: Node) -> Result<Text> {
    match node.namespace {
        0 => host.node_text(node),
        _ => Ok(host.tree(node.tree).binding(node).1.into()),
    }
}

pub fn to_string<H: Host>(host: &mut H, value: &Value<H::Fragment>) -> Result<Text> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Boolean(value) => Ok(if *value { "true" } else { "false" }.into()),
        Value::Number(number) => Ok(number_to_string(*number).into()),
        Value::Nodes(nodes) => {
            nodes.first().map_or(Ok(Text::default()), |&node| text_of(host, node))
        }
        Value::Fragment(fragment) => host.fragment_text(fragment),
    }
}

pub fn to_number<H: Host>(host: &mut H, value: &Value<H::Fragment>) -> Result<f64> {
    match value {
        Value::Number(number) => Ok(*number),
        Value::Boolean(value) => Ok(f64::from(*value)),
        Value::String(text) => Ok(string_to_number(text)),
        _ => Ok(string_to_number(&to_string(host, value)?)),
    }
}

#[inline]
pub fn to_nodes<F>(value: Value<F>) -> Result<NodeSet> {
    let found = match value {
        Value::Nodes(nodes) => return Ok(nodes),
        Value::Fragment(_) => "result tree fragment; exsl:node-set() converts one",
        other => other.type_name(),
    };
    Err(Error::new(ErrorKind::Expression, format!("expected a node-set, but this is a {found}"))
        .with_code(code::WRONG_TYPE))
}

/// `.`, `@name` and `name` are most of all paths, so they skip the general machinery.
#[inline]
fn bare_step<H: Host>(
    host: &mut H,
    steps: &Arc<[Step]>,
    step: &Step,
    focus: Focus,
    need: Need,
) -> Result<NodeSet> {
    let node = focus.node;
    match (step.axis, step.test) {
        (Axis::SelfNode, NodeTest::Node) => Ok(NodeSet::One(node)),
        (Axis::Attribute, NodeTest::Name(name)) if node.namespace == 0 => {
            host.ask(node, Question::Attribute(name.expanded()))?;
            let attribute = host.tree(node.tree).attribute_node(node.id, name.expanded());
            Ok(attribute.map_or(NodeSet::Empty, |id| NodeSet::One(node.with(id))))
        }
        (Axis::Child, NodeTest::Name(name)) if node.namespace == 0 => {
            children_named(host, node, name, need == Need::All)
        }
        _ => path(host, &Start::Context, steps, focus, need),
    }
}

fn union<H: Host>(host: &mut H, operands: &[Expr], focus: Focus, need: Need) -> Result<NodeSet> {
    let mut only = NodeSet::Empty;
    let mut all = NodeList::new();
    for operand in operands {
        let found = nodes(host, operand, focus, need)?;
        if only.is_empty() {
            only = found;
        } else if found.len() > FEW_AMONG * only.len() {
            all.extend_from_slice(&std::mem::replace(&mut only, found));
        } else {
            all.extend_from_slice(&found);
        }
    }
    if all.is_empty() {
        return Ok(only);
    }
    if only.len() > FEW_AMONG * all.len() {
        sort(host, &mut all);
        return Ok(merged(host, &only, &all));
    }
    all.insert_from_slice(0, &only);
    sort(host, &mut all);
    Ok(all[..].into())
}

/// The union of many nodes and a few, without a look at the order of each of the many.
fn merged<H: Host>(host: &H, mut many: &[Node], few: &[Node]) -> NodeSet {
    let mut all = Vec::with_capacity(many.len() + few.len());
    for &node in few {
        let key = order_key(host, node);
        let (before, after) = many.split_at(many.partition_point(|&it| order_key(host, it) < key));
        all.extend_from_slice(before);
        all.push(node);
        many = after.strip_prefix(&[node]).unwrap_or(after);
    }
    all.extend_from_slice(many);
    all[..].into()
}

fn filtered<H: Host>(
    host: &mut H,
    primary: &Expr,
    predicates: &Arc<[Predicate]>,
    focus: Focus,
    need: Need,
) -> Result<NodeSet> {
    let (tests, _, limit) = streaming(predicates, need != Need::All);
    let narrow = |host: &mut H, nodes: &[Node]| {
        narrowed(host, nodes, predicates, focus.node, need != Need::All)
    };
    if let Expr::Call(call) = primary
        && limit != usize::MAX
        && primary.signature().is_some()
    {
        return host.search_call(call, focus, narrow);
    }
    let inner_need = if tests.is_empty() && limit == 1 { Need::First } else { Need::All };
    let nodes = nodes(host, primary, focus, inner_need)?;
    narrow(host, &nodes)
}
