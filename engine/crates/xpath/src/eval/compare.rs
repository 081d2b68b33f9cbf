//! `=`, `!=`, `<` and the rest, which on node-sets ask whether any pair of values is so.

use rustc_hash::FxHashSet;

use super::equal::{has_text, have_equal_text};
use super::host::{Focus, Host};
use super::position::compare_focus;
use super::{evaluate, text_of, to_number};
use crate::syntax::ast::{Comparison, Expr};
use crate::value::{Node, NodeSet, Value, string_to_number};
use recto_tree::Result;

pub fn compare<H: Host>(
    host: &mut H,
    comparison: Comparison,
    sides: &[Expr; 2],
    focus: Focus,
) -> Result<bool> {
    if focus.position == 0
        && let Some(answer) = compare_focus(host, comparison, sides, focus)?
    {
        return Ok(answer);
    }
    let left = evaluate(host, &sides[0], focus)?;
    match (&left, &sides[1]) {
        (Value::String(text), Expr::Literal(literal)) => {
            return Ok(comparison.of_strings(text, literal));
        }
        (Value::Number(left), Expr::Number(right)) => {
            return Ok(comparison.of_numbers(*left, *right));
        }
        _ => {}
    }
    let right = evaluate(host, &sides[1], focus)?;
    values(host, comparison, &left, &right)
}

fn values<H: Host>(
    host: &mut H,
    comparison: Comparison,
    left: &Value<H::Fragment>,
    right: &Value<H::Fragment>,
) -> Result<bool> {
    use Value::{Boolean, Fragment, Nodes, Number, String};
    let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
    Ok(match (left, right) {
        (String(left), String(right)) => comparison.of_strings(left, right),
        (Boolean(_), other) | (other, Boolean(_))
            if is_equality || matches!(other, Nodes(_) | Fragment(_)) =>
        {
            comparison.of_numbers(left.is_true().into(), right.is_true().into())
        }
        (Fragment(fragment), _) => {
            let left = String(host.fragment_text(fragment)?);
            values(host, comparison, &left, right)?
        }
        (Nodes(NodeSet::One(left)), Nodes(NodeSet::One(right))) if is_equality => {
            have_equal_text(host, *left, *right)? == (comparison == Comparison::Equal)
        }
        (Nodes(NodeSet::One(node)), String(text)) if is_equality => {
            has_text(host, *node, text)? == (comparison == Comparison::Equal)
        }
        (Nodes(left), Nodes(right)) => node_sets(host, comparison, left, right)?,
        (Nodes(nodes), String(right)) => {
            any(host, nodes, |text| comparison.of_strings(text, right))?
        }
        (Nodes(nodes), &Number(right)) => {
            any(host, nodes, |text| comparison.of_numbers(string_to_number(text), right))?
        }
        (_, Nodes(_) | Fragment(_)) => values(host, comparison.flipped(), right, left)?,
        _ => comparison.of_numbers(to_number(host, left)?, to_number(host, right)?),
    })
}

fn any<H: Host>(host: &mut H, nodes: &[Node], test: impl Fn(&str) -> bool) -> Result<bool> {
    for &node in nodes {
        if test(&text_of(host, node)?) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn node_sets<H: Host>(
    host: &mut H,
    comparison: Comparison,
    left: &[Node],
    right: &[Node],
) -> Result<bool> {
    if left.is_empty() || right.is_empty() {
        return Ok(false);
    }
    if let [only] = *right {
        let right = text_of(host, only)?;
        return any(host, left, |text| comparison.of_strings(text, &right));
    }
    let texts = right.iter().map(|&node| Ok(text_of(host, node)?.shared().clone()));
    let texts = texts.collect::<Result<FxHashSet<_>>>()?;
    match comparison {
        Comparison::Equal => any(host, left, |text| texts.contains(text)),
        _ => any(host, left, |text| texts.iter().any(|right| comparison.of_strings(text, right))),
    }
}

impl Comparison {
    #[inline]
    fn of_strings(self, left: &str, right: &str) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            _ => self.of_numbers(string_to_number(left), string_to_number(right)),
        }
    }

    #[inline]
    pub(super) fn of_numbers(self, left: f64, right: f64) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }

    pub(super) fn flipped(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }
}
