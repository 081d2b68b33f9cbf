//! `xsl:key`: the values that one node has.

use super::{Context, Frame, Runtime, pattern};
use crate::compile::{Key, Program};
use crate::fragment::Value;
use crate::record::KeyValues;
use recto_tree::{Name, Result};
use recto_xpath::{Focus, Node};

/// A node's distinct values, from every declaration of the key that matches it.
pub fn key_values(
    mut runtime: Runtime<'_>,
    program: &Program,
    stage: u8,
    name: Name,
    node: Node,
) -> Result<KeyValues> {
    let mut values = KeyValues::new();
    for key in program.keys.get(&name.expanded()).into_iter().flatten() {
        let context = Context::start(stage, node, 1);
        let mut frame = Frame::enter(runtime.reborrow(), program, &key.body, context);
        add_values(&mut frame, key, node, &mut values)
            .map_err(|error| frame.locate(error, key.body.site))?;
    }
    values.sort_unstable();
    values.dedup();
    Ok(values)
}

fn add_values(frame: &mut Frame<'_>, key: &Key, node: Node, values: &mut KeyValues) -> Result<()> {
    if !pattern::matches(frame, &key.pattern, node)? {
        return Ok(());
    }
    match recto_xpath::evaluate(frame, &key.value, Focus::at(node, 1, 1))? {
        Value::Nodes(nodes) => {
            for &node in nodes.iter() {
                values.push(recto_xpath::text_of(frame, node)?.shared().clone());
            }
        }
        other => values.push(recto_xpath::to_string(frame, &other)?.shared().clone()),
    }
    Ok(())
}
