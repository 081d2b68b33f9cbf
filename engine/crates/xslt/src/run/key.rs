//! `xsl:key`: the values that one node has.

use super::{BUILT_IN, Context, Frame, Runtime, pattern};
use crate::compile::{Key, Program};
use crate::fragment::Value;
use crate::record::{KeyId, KeyValues, KeyedBy};
use recto_tree::Result;
use recto_xpath::{Focus, Host, Node};

/// A node's distinct values, from every declaration of the key that matches it.
pub fn key_values(
    mut runtime: Runtime<'_>,
    program: &Program,
    id: KeyId,
    node: Node,
) -> Result<KeyValues> {
    let mut values = KeyValues::new();
    let context = Context::start(id.stage, node, 1);
    let name = match id.by {
        KeyedBy::Key(name) => name,
        KeyedBy::Selector(number) => {
            let selector = runtime.selector(number);
            let mut frame = Frame::enter(runtime, program, &BUILT_IN, context);
            if pattern::matches(&mut frame, &selector.pattern, node)? {
                values.push(selector.value_of(frame.tree(node.tree), node.id));
            }
            return Ok(values);
        }
        KeyedBy::Id | KeyedBy::Attribute(_) => return Ok(values),
    };
    for key in program.keys.get(&name.expanded()).into_iter().flatten() {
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
