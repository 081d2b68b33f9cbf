//! Comparisons with `position()` and `last()`, which ask the host for no more than they need.
//!
//! `position() = 1` tells only the first from the second, so it asks for the position up to 2. A
//! number that is cut off above `n` compares with `n` as the whole number does.

use super::evaluate;
use super::host::{Focus, FocusNumber, Host};
use crate::functions::Function;
use crate::syntax::ast::{Comparison, Expr, Operator};
use crate::value::Value;
use recto_tree::Result;

/// The answer, if one side is `position()` or `last()` of the host's focus and the other a number.
#[inline]
pub fn compare_focus<H: Host>(
    host: &mut H,
    comparison: Comparison,
    [left, right]: &[Expr; 2],
    focus: Focus,
) -> Result<Option<bool>> {
    match (focus_number(left), focus_number(right)) {
        (None, None) => Ok(None),
        (Some(FocusNumber::Size) | None, Some(number)) => {
            compare_with(host, number, comparison.flipped(), left, focus)
        }
        (Some(number), _) => compare_with(host, number, comparison, right, focus),
    }
}

/// Whether a number of the host's focus stands in this relation to `other`.
pub fn focus_is<H: Host>(
    host: &mut H,
    number: FocusNumber,
    comparison: Comparison,
    other: f64,
) -> bool {
    let cap = (other as usize).saturating_add(1);
    comparison.of_numbers(host.focus_number(number, cap) as f64, other)
}

fn compare_with<H: Host>(
    host: &mut H,
    number: FocusNumber,
    comparison: Comparison,
    other: &Expr,
    focus: Focus,
) -> Result<Option<bool>> {
    if number == FocusNumber::Position
        && let Some(distance) = distance_from_last(other)
    {
        // `position() < last() - n` says that more than `n` follow.
        return Ok(Some(focus_is(host, FocusNumber::Following, comparison.flipped(), distance)));
    }
    // If it is no number, the caller evaluates it again, which only these two can afford.
    if !matches!(other, Expr::Number(_) | Expr::Variable(_)) {
        return Ok(None);
    }
    Ok(match evaluate(host, other, focus)? {
        Value::Number(other) => Some(focus_is(host, number, comparison, other)),
        _ => None,
    })
}

#[inline]
fn focus_number(expr: &Expr) -> Option<FocusNumber> {
    let Expr::Call(call) = expr else { return None };
    match call.function {
        Function::Position => Some(FocusNumber::Position),
        Function::Last => Some(FocusNumber::Size),
        _ => None,
    }
}

/// The `n` of `last() - n`, or 0 for `last()`.
fn distance_from_last(expr: &Expr) -> Option<f64> {
    let is_last = |expr| focus_number(expr) == Some(FocusNumber::Size);
    match expr {
        Expr::Arithmetic(Operator::Subtract, sides) => match &**sides {
            [last, Expr::Number(n)] if is_last(last) && n.fract() == 0.0 => Some(*n),
            _ => None,
        },
        _ => is_last(expr).then_some(0.0),
    }
}
