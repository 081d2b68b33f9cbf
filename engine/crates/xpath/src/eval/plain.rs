//! XPath on one plain tree, outside any transformation.

use std::convert::Infallible;
use std::fmt::Write;
use std::rc::Rc;

use super::host::{Focus, FocusNumber, Host, Question};
use super::path::Need;
use super::view::TreeView;
use super::{evaluate, nodes, string, text_of, to_string};
use crate::functions::Function;
use crate::syntax::ast::{Call, Expr, Variable};
use crate::syntax::parse::parse;
use crate::value::text::Text;
use crate::value::{Node, NodeSet, TreeId, Value};
use recto_tree::{Error, ErrorKind, Result};
use recto_tree::{ExpandedName, NodeId, NodeKind, Scope, Tree, is_space};

/// The nodes that an expression selects from `context`, in document order.
pub fn select(tree: &Tree, context: NodeId, text: &str, scope: Scope) -> Result<Vec<NodeId>> {
    PlainHost::new(tree, context).select(&parse(text, scope)?)
}

/// A path of positions that selects only `node`, such as `/*[1]/*[3]/text()[2]`.
pub fn path_of(tree: &Tree, node: NodeId) -> String {
    let mut path = String::new();
    let line: Vec<NodeId> = tree.ancestors_or_self(node).collect();
    for &node in line.iter().rev() {
        let test = match tree.kind(node) {
            NodeKind::Root => continue,
            NodeKind::Attribute => {
                let _ = write!(path, "/@{}", tree.name(node));
                continue;
            }
            NodeKind::Element => "*",
            NodeKind::Text => "text()",
            NodeKind::Comment => "comment()",
            NodeKind::Instruction => "processing-instruction()",
        };
        let siblings = std::iter::successors(Some(node), |&later| tree.previous_sibling(later));
        let position = siblings.filter(|&sibling| tree.kind(sibling) == tree.kind(node)).count();
        let _ = write!(path, "/{test}[{position}]");
    }
    if path.is_empty() { "/".into() } else { path }
}

/// A host with one tree, no variables, and XPath's own functions with `current()`.
pub struct PlainHost<'a> {
    tree: &'a Tree,
    context: Node,
}

impl<'a> PlainHost<'a> {
    pub fn new(tree: &'a Tree, context: NodeId) -> Self {
        Self { tree, context: Node::new(TreeId(0), context) }
    }

    /// The context node, as the evaluator names it.
    pub fn context(&self) -> Node {
        self.context
    }

    /// The nodes that `expr` selects, without namespace nodes.
    pub fn select(&mut self, expr: &Expr) -> Result<Vec<NodeId>> {
        let found = nodes(self, expr, Focus::outer(self.context), Need::All)?;
        Ok(found.iter().filter(|node| node.namespace == 0).map(|node| node.id).collect())
    }

    pub fn string(&mut self, expr: &Expr) -> Result<Text> {
        string(self, expr, Focus::outer(self.context))
    }

    fn by_id(&mut self, argument: &Expr, focus: Focus) -> Result<NodeSet> {
        let texts = match evaluate(self, argument, focus)? {
            Value::Nodes(list) => {
                list.iter().map(|&node| text_of(self, node)).collect::<Result<_>>()?
            }
            other => vec![to_string(self, &other)?],
        };
        let mut wanted: Vec<&str> = texts.iter().flat_map(|text| text.split(is_space)).collect();
        let tree = self.tree;
        let found = tree.descendants(NodeId::ROOT).filter(|&element| {
            let before = wanted.len();
            for id in tree.attributes(element).filter(|&attribute| tree.is_id(attribute)) {
                wanted.retain(|&value| value != tree.text(id));
            }
            wanted.len() < before
        });
        Ok(found.map(|id| self.context.with(id)).collect())
    }
}

impl Host for PlainHost<'_> {
    type Fragment = Infallible;

    fn tree(&self, _: TreeId) -> TreeView<'_> {
        TreeView::fixed(self.tree)
    }

    fn rank(&self, _: TreeId) -> u64 {
        0
    }

    fn ask(&mut self, _: Node, _: Question) -> Result<()> {
        Ok(())
    }

    fn elements_named(&mut self, _: TreeId, _: ExpandedName) -> Option<Rc<Vec<NodeId>>> {
        None
    }

    fn node_text(&mut self, node: Node) -> Result<Text> {
        Ok(match self.tree.shared_text(node.id) {
            Some(text) => text.clone().into(),
            None => self.tree.string_value(node.id).into(),
        })
    }

    fn fragment_text(&mut self, fragment: &Infallible) -> Result<Text> {
        match *fragment {}
    }

    fn fragment_root(&mut self, fragment: &Infallible) -> Result<Node> {
        match *fragment {}
    }

    fn variable(&mut self, variable: Variable) -> Result<Value<Infallible>> {
        Err(Error::new(ErrorKind::Request, format!("there is no variable ${} here", variable.name)))
    }

    fn focus_number(&mut self, number: FocusNumber, cap: usize) -> usize {
        usize::from(number != FocusNumber::Following).min(cap)
    }

    fn call(&mut self, call: &Call, focus: Focus) -> Result<Value<Infallible>> {
        match call.function {
            Function::Host(_) if call.name.is("", "current") && call.arguments.is_empty() => {
                Ok(Value::Nodes(NodeSet::One(self.context)))
            }
            Function::Id => self.by_id(&call.arguments[0], focus).map(Value::Nodes),
            _ => Err(Error::new(
                ErrorKind::Request,
                format!("there is no function {}() here", call.name),
            )),
        }
    }
}
