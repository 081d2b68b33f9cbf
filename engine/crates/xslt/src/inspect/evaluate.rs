//! Evaluating an expression that a designer typed, and showing values in a few words.

use crate::compile::parse_expression;
use crate::forest::SOURCE;
use crate::fragment::Value;
use crate::machine::Machine;
use crate::run::{BUILT_IN, Context, Frame};
use recto_tree::{Error, ErrorKind, Name, NodeId, NodeKind, Result, Scope};
use recto_xpath::{Host, Node, Text};

/// The longest text shown for a value.
const SHOWN_CHARS: usize = 120;

/// The value of an expression that a designer typed.
#[derive(Clone, Debug, PartialEq)]
pub enum Evaluated {
    /// Each node's id, if it is of the source document, and a description.
    Nodes(Vec<(Option<NodeId>, String)>),
    Other {
        type_name: &'static str,
        text: String,
    },
}

/// Evaluates an expression at a source node, with the first stage's keys and globals.
pub fn evaluate(
    machine: &mut Machine,
    text: &str,
    node: NodeId,
    scope: Scope,
) -> Result<Evaluated> {
    if !machine.forest[SOURCE].tree().contains(node) {
        return Err(Error::new(ErrorKind::Request, "that node is no longer in the document"));
    }
    let expr = parse_expression(text, scope)?;
    let program = machine.pipeline.program(0).clone();
    machine.scheduler().unrecorded(|machine| {
        let context = Context::start(0, Node::new(SOURCE, node), 0);
        let mut frame = Frame::enter(machine.runtime(), &program, &BUILT_IN, context);
        let focus = frame.focus();
        match recto_xpath::evaluate(&mut frame, &expr, focus)? {
            Value::Nodes(nodes) => {
                let describe = |&node: &Node| {
                    Ok(((node.tree == SOURCE).then_some(node.id), describe_node(&mut frame, node)?))
                };
                nodes.iter().map(describe).collect::<Result<_>>().map(Evaluated::Nodes)
            }
            other => Ok(Evaluated::Other {
                type_name: other.type_name(),
                text: recto_xpath::to_string(&mut frame, &other)?.to_string(),
            }),
        }
    })
}

pub fn describe_value(frame: &mut Frame<'_>, value: &Value) -> String {
    let text = match value {
        Value::Nodes(nodes) if nodes.len() == 1 => describe_node(frame, nodes[0]),
        Value::Nodes(nodes) => Ok(format!("{} nodes", nodes.len())),
        Value::Boolean(_) | Value::Number(_) => {
            recto_xpath::to_string(frame, value).map(|text| text.to_string())
        }
        _ => recto_xpath::to_string(frame, value).map(|text| format!("'{}'", shortened(&text))),
    };
    text.unwrap_or_else(|error| error.to_string())
}

fn describe_node(frame: &mut Frame<'_>, node: Node) -> Result<String> {
    let text = shortened(&recto_xpath::text_of(frame, node)?);
    let name = recto_xpath::name_of(frame, node);
    Ok(match frame.tree(node.tree).kind(node.id) {
        NodeKind::Element if node.namespace == 0 => format!("<{name}> {text}"),
        NodeKind::Root => "/".into(),
        _ if name == Name::NONE => format!("'{text}'"),
        _ => format!("{name}=\"{text}\""),
    })
}

fn shortened(text: &Text) -> String {
    let text = text.normalize_space();
    match text.char_indices().nth(SHOWN_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_string(),
    }
}
