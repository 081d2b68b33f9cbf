//! `document()`.

use super::frame::Frame;
use super::runtime::Base;
use crate::fragment::Value;
use crate::record::{KeyId, KeyedBy, Lookup};
use recto_tree::{NodeId, Result, code};
use recto_xpath::{Expr, Focus, Need, Node, NodeList, NodeSet, Text};

impl Frame<'_> {
    pub(super) fn documents(&mut self, arguments: &[Expr], focus: Focus) -> Result<NodeSet> {
        let references = recto_xpath::evaluate(self, &arguments[0], focus)?;
        let base = match arguments.get(1) {
            Some(nodes) => match recto_xpath::nodes(self, nodes, focus, Need::First)?.first() {
                Some(&node) => Some(Base::Node(node)),
                None => return Ok(NodeSet::Empty),
            },
            None => None,
        };
        let mut found = NodeList::new();
        if let Value::Nodes(nodes) = &references {
            for &node in nodes.iter() {
                let reference = recto_xpath::text_of(self, node)?;
                found.extend(self.open(&reference, base.unwrap_or(Base::Node(node)))?);
            }
        } else {
            let reference = recto_xpath::to_string(self, &references)?;
            found.extend(self.open(&reference, base.unwrap_or(Base::Stylesheet(self.body.site)))?);
        }
        recto_xpath::sort(self, &mut found);
        Ok(found[..].into())
    }

    /// A document that cannot be read is a recoverable error.
    pub(super) fn open(&mut self, reference: &Text, base: Base) -> Result<Option<Node>> {
        let stage = self.context.stage;
        let reference = reference.shared();
        let target = match self.runtime.known_target(stage, base, reference) {
            Some(known) => Ok(known),
            None => {
                let base_url = self.runtime.base_url(base, self.body.base.as_deref())?;
                self.runtime.resolve(stage, reference, base, base_url.as_ref())
            }
        };
        let target = match target {
            Ok(target) => target,
            Err(error) => {
                let text = format!("document() gives nothing: {error}");
                self.report(text, code::UNREADABLE_DOCUMENT, self.body.site);
                return Ok(None);
            }
        };
        let tree = target.tree;
        self.runtime.uses(stage, Lookup::Document(tree));
        Ok(match target.id {
            Some(id) => {
                self.runtime.lookup(KeyId { tree, stage, by: KeyedBy::Id }, &id)?.first().copied()
            }
            None => Some(Node::new(tree, NodeId::ROOT)),
        })
    }
}
