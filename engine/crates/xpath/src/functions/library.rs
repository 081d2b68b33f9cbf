//! XPath's core function library. Every other function is the host's.

use std::sync::LazyLock;

use super::Function;
use crate::eval::host::{Focus, FocusNumber, Host, Question};
use crate::eval::path::Need;
use crate::eval::view::axis::{Cursor, name_of, parent};
use crate::eval::{argument_nodes, boolean, number, string, text_of};
use crate::syntax::ast::{Axis, Call, Expr, Start};
use crate::value::text::{Text, TextBuilder};
use crate::value::{Node, Value, round, string_to_number};
use recto_tree::{Error, ErrorKind, Result, code};
use recto_tree::{Name, NodeKind};

/// The longest string that `concat()` may make: doubling reaches any size in a few calls.
pub const MAX_STRING_BYTES: usize = 1 << 28;

pub fn call<H: Host>(host: &mut H, call: &Call, focus: Focus) -> Result<Value<H::Fragment>> {
    use Function as F;
    use Value::{Boolean, Number, String};
    let arguments = &*call.arguments;
    let text = |host: &mut H, index: usize| match arguments.get(index) {
        Some(argument) => string(host, argument, focus),
        None => text_of(host, focus.node),
    };
    let numeric = |host: &mut H, index: usize| number(host, &arguments[index], focus);
    Ok(match call.function {
        F::Fault => {
            let code = code::named(&text(host, 1)?).unwrap_or(code::EXPRESSION);
            return Err(Error::new(ErrorKind::Expression, text(host, 0)?.as_str()).with_code(code));
        }
        F::Position if focus.position == 0 => {
            Number(host.focus_number(FocusNumber::Position, usize::MAX) as f64)
        }
        F::Position => Number(focus.position.into()),
        F::Last if focus.position == 0 => {
            Number(host.focus_number(FocusNumber::Size, usize::MAX) as f64)
        }
        F::Last => Number(focus.size.into()),
        F::Count => Number(count(host, &arguments[0], focus)? as f64),
        F::LocalName | F::NamespaceUri | F::Name => {
            let node = first_or_context(host, arguments, focus)?;
            let name = node.map_or(Name::NONE, |node| name_of(host, node));
            Value::string(match call.function {
                F::LocalName => name.local(),
                F::NamespaceUri => name.uri(),
                _ => name.qualified(),
            })
        }
        F::String => String(text(host, 0)?),
        F::Concat => {
            let mut joined = TextBuilder::default();
            for index in 0..arguments.len() {
                joined.push(&text(host, index)?);
                check_length(joined.len())?;
            }
            String(joined.finish())
        }
        F::StartsWith => Boolean(text(host, 0)?.starts_with(text(host, 1)?.as_str())),
        F::Contains => Boolean(find(&text(host, 0)?, &text(host, 1)?).is_some()),
        F::SubstringBefore | F::SubstringAfter => {
            let whole = text(host, 0)?;
            let part = text(host, 1)?;
            String(match find(&whole, &part) {
                Some(at) if call.function == F::SubstringBefore => whole.slice(0..at),
                Some(at) => whole.slice(at + part.len()..whole.len()),
                None => Text::default(),
            })
        }
        F::Substring => {
            let whole = text(host, 0)?;
            let start = numeric(host, 1)?;
            let length = (arguments.len() > 2).then(|| numeric(host, 2)).transpose()?;
            String(whole.substring(start, length))
        }
        F::StringLength => Number(text(host, 0)?.chars().count() as f64),
        F::NormalizeSpace => String(text(host, 0)?.normalize_space()),
        F::Translate => String(text(host, 0)?.translate(&text(host, 1)?, &text(host, 2)?)),
        F::Boolean => Boolean(boolean(host, &arguments[0], focus)?),
        F::Not => Boolean(!boolean(host, &arguments[0], focus)?),
        F::True => Boolean(true),
        F::False => Boolean(false),
        F::Lang => {
            let wanted = text(host, 0)?;
            Boolean(
                language(host, focus.node)?.is_some_and(|found| is_sublanguage(&found, &wanted)),
            )
        }
        F::Number if arguments.is_empty() => Number(string_to_number(&text(host, 0)?)),
        F::Number => Number(numeric(host, 0)?),
        F::Sum => {
            let mut sum = 0.0;
            for &node in argument_nodes(host, &arguments[0], focus, Need::All)?.iter() {
                sum += string_to_number(&text_of(host, node)?);
            }
            Number(sum)
        }
        F::Floor => Number(numeric(host, 0)?.floor()),
        F::Ceiling => Number(numeric(host, 0)?.ceil()),
        F::Round => Number(round(numeric(host, 0)?)),
        _ => return host.call(call, focus),
    })
}

/// The first node of the only argument, or without one the context node.
fn first_or_context<H: Host>(
    host: &mut H,
    arguments: &[Expr],
    focus: Focus,
) -> Result<Option<Node>> {
    match arguments.first() {
        Some(argument) => Ok(argument_nodes(host, argument, focus, Need::First)?.first().copied()),
        None => Ok(Some(focus.node)),
    }
}

/// Refuses a string past [`MAX_STRING_BYTES`].
pub fn check_length(bytes: usize) -> Result<()> {
    if bytes <= MAX_STRING_BYTES {
        return Ok(());
    }
    let message = format!("a string is longer than the limit of {} MB", MAX_STRING_BYTES >> 20);
    Err(Error::new(ErrorKind::Limit, message))
}

/// A single step is counted without collecting its nodes.
fn count<H: Host>(host: &mut H, expr: &Expr, focus: Focus) -> Result<usize> {
    if let Expr::Path(start @ (Start::Context | Start::Root), steps) = expr
        && let [step] = &steps[..]
        && step.predicates.is_empty()
    {
        let from = if matches!(start, Start::Root) { focus.node.root() } else { focus.node };
        let cursor = Cursor::open(host, from, step.axis, step.test)?;
        if step.axis == Axis::PrecedingSibling
            && from.namespace == 0
            && !matches!(host.tree(from.tree).kind(from.id), NodeKind::Attribute | NodeKind::Root)
            && let Some(count) = host.count_preceding_siblings(from, step.test)
        {
            return Ok(count);
        }
        return Ok(cursor.count(host.tree(from.tree)));
    }
    Ok(argument_nodes(host, expr, focus, Need::All)?.len())
}

#[inline]
fn find(whole: &str, part: &str) -> Option<usize> {
    match part.as_bytes() {
        [byte] => memchr::memchr(*byte, whole.as_bytes()),
        bytes => memchr::memmem::find(whole.as_bytes(), bytes),
    }
}

fn language<H: Host>(host: &mut H, node: Node) -> Result<Option<Text>> {
    static XML_LANG: LazyLock<Name> = LazyLock::new(|| Name::xml("lang"));
    let mut next = Some(node.with(node.id));
    while let Some(node) = next {
        host.ask(node, Question::Attribute(XML_LANG.expanded()))?;
        if let Some(id) = host.tree(node.tree).attribute_node(node.id, XML_LANG.expanded()) {
            return text_of(host, node.with(id)).map(Some);
        }
        next = parent(host, node);
    }
    Ok(None)
}

fn is_sublanguage(found: &str, wanted: &str) -> bool {
    found.split_at_checked(wanted.len()).is_some_and(|(head, tail)| {
        head.eq_ignore_ascii_case(wanted) && (tail.is_empty() || tail.starts_with('-'))
    })
}
