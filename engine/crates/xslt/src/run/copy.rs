//! `xsl:copy` and `xsl:copy-of`.
//!
//! A copy of an element of a temporary tree shares the output that the element was made from. A
//! large element of another tree that can change is copied by a call for each child, as an identity
//! template would do it, so that an edit copies only its own part again.

use std::rc::Rc;

use super::frame::{DEEP_COPY, Frame};
use crate::compile::{Instruction, Site};
use crate::forest::{Fill, Role};
use crate::fragment::{Argument, Element, Item, Value};
use crate::limits::check_size;
use crate::limits::with_stack;
use recto_tree::{Name, NodeId, NodeKind, Result, Scope};
use recto_xpath::{
    Axis, Class, Cursor, Expr, Host, Node, NodeSet, NodeTest, Question, Text, TreeView,
};

impl Frame<'_> {
    #[inline(never)]
    pub(super) fn copy(
        &mut self,
        attribute_sets: &[Name],
        content: &[Instruction],
        site: Site,
    ) -> Result<()> {
        let node = self.context.node;
        let tree = self.tree(node.tree);
        match tree.kind(node.id) {
            NodeKind::Root => self.sequence(content),
            NodeKind::Element if node.namespace == 0 => {
                let name = tree.name(node.id);
                let scope = self.copied_scope(node)?;
                let start = self.runtime.output().len();
                self.use_attribute_sets(attribute_sets, site)?;
                self.sequence(content)?;
                // A copy is credited to the instruction that first made the element, if one did.
                let site = self.runtime.site_of_element(node)?.unwrap_or(self.staged(site));
                self.close_element(start, name, scope, site);
                Ok(())
            }
            _ => self.copy_node(node, site),
        }
    }

    #[inline(never)]
    pub(super) fn copy_of(&mut self, select: &Expr, site: Site) -> Result<()> {
        match recto_xpath::evaluate(self, select, self.focus())? {
            Value::Fragment(fragment) => self.runtime.put_fragment(&fragment),
            Value::Nodes(nodes) => self.copy_nodes(&nodes, site)?,
            other => {
                let text = recto_xpath::to_string(self, &other)?;
                self.put_text(text, site, false);
            }
        }
        check_size(self.runtime.output().len())
    }

    /// Puts out the text of a node. Text that a stylesheet made keeps the site that made it.
    pub(super) fn put_text_of(&mut self, node: Node, text: Text, site: Site) {
        let site = self.runtime.site_of_text(node).unwrap_or(self.staged(site));
        let raw = self.tree(node.tree).is_raw(node.id);
        if !text.is_empty() {
            self.runtime.output().push(Item::Text { text, site, raw });
        }
    }

    /// The body that copies the context node. Its argument is the site of the `xsl:copy-of`.
    pub(super) fn deep_copy(&mut self, arguments: &[Argument]) -> Result<()> {
        let site = match arguments {
            [(_, Value::Number(site))] => Site(*site as u32),
            _ => Site::default(),
        };
        let node = self.context.node;
        if !self.is_copied_in_parts(node) {
            return self.copy_node(node, site);
        }
        let scope = self.copied_scope(node)?;
        let start = self.runtime.output().len();
        for &attribute in self.nodes_along(node, Axis::Attribute)?.iter() {
            self.copy_node(attribute, site)?;
        }
        let children = self.nodes_along(node, Axis::Child)?;
        with_stack(|| self.copy_by_calls(&children, site))?;
        if node.id != NodeId::ROOT {
            let name = self.tree(node.tree).name(node.id);
            self.close_element(start, name, scope, self.staged(site));
        }
        Ok(())
    }

    fn copy_nodes(&mut self, nodes: &[Node], site: Site) -> Result<()> {
        let is_much = self.runtime.keeps_units()
            && (nodes.len() as u64 > self.runtime.granularity()
                || nodes.iter().any(|&node| self.is_copied_in_parts(node)));
        match is_much {
            true => self.copy_by_calls(nodes, site),
            false => nodes.iter().try_for_each(|&node| self.copy_node(node, site)),
        }
    }

    fn copy_by_calls(&mut self, nodes: &[Node], site: Site) -> Result<()> {
        let arguments = [(Name::NONE.expanded(), Value::Number(site.0.into()))];
        // A copy is no template, so it must not count towards the limit on their depth.
        let depth = self.context.depth;
        self.context.depth = depth.saturating_sub(1);
        let result = self.call_for_each(nodes, None, &DEEP_COPY, &arguments, site);
        self.context.depth = depth;
        result
    }

    /// This only picks one of two ways to the same output, so it needs no read.
    fn is_copied_in_parts(&self, node: Node) -> bool {
        node.namespace == 0
            && !self.runtime.is_temporary(node.tree)
            && self.runtime.seems_large(node)
    }

    pub(super) fn nodes_along(&mut self, node: Node, axis: Axis) -> Result<NodeSet> {
        let mut cursor = Cursor::open(self, node, axis, NodeTest::Node)?;
        let listed = cursor.as_set();
        Ok(listed
            .unwrap_or_else(|| std::iter::from_fn(|| cursor.next(self.tree(node.tree))).collect()))
    }

    fn copy_node(&mut self, node: Node, site: Site) -> Result<()> {
        if node.namespace != 0 {
            let scope = Scope::new([self.tree(node.tree).binding(node)]);
            self.runtime.output().push(Item::Namespace(scope));
            return Ok(());
        }
        // Attributes among the root's output are no part of the tree, and a hole may hide some.
        if node.id == NodeId::ROOT && self.runtime.is_temporary(node.tree) {
            return self.copy_root(node, site);
        }
        let Some(element) = self.runtime.shared_element(node) else {
            match self.tree(node.tree).kind(node.id) {
                NodeKind::Attribute => _ = self.node_text(node)?,
                _ => self.ask(node, Question::Subtree)?,
            }
            let scope = self.copied_scope(node)?;
            self.copy_asked(node, Some(scope), site);
            return Ok(());
        };
        let scope = inherited_scope(self.tree(node.tree), node.id).overlaid(element.scope);
        self.runtime.output().push(Item::Element(match scope == element.scope {
            true => element,
            false => Element::new(
                element.name,
                scope,
                element.site,
                element.source,
                element.items.clone(),
            ),
        }));
        Ok(())
    }

    fn copy_root(&mut self, root: Node, site: Site) -> Result<()> {
        let has_no_holes = |element: &&Rc<Element>| {
            !element.items.iter().any(|item| matches!(item, Item::Hole(_)))
        };
        if let Some(element) = self.runtime.transient_element(root).filter(has_no_holes).cloned() {
            let is_child = |item: &&Item| !matches!(item, Item::Attribute(..) | Item::Namespace(_));
            self.runtime.output().extend(element.items.iter().filter(is_child).cloned());
            return Ok(());
        }
        let children = self.nodes_along(root, Axis::Child)?;
        self.copy_nodes(&children, site)
    }

    /// Copies a subtree whose whole content has been asked for.
    fn copy_asked(&mut self, node: Node, scope: Option<Scope>, site: Site) {
        self.runtime.add_steps(1);
        let tree = self.tree(node.tree);
        let kind = tree.kind(node.id);
        let name = tree.name(node.id);
        let text = || self.leaf_text(self.runtime.asked_text(node));
        let item = match kind {
            NodeKind::Text if tree.is_stripped(node.id) => return,
            NodeKind::Text => return self.put_text_of(node, self.runtime.asked_text(node), site),
            NodeKind::Attribute => Item::Attribute(name, text(), self.staged(site)),
            NodeKind::Comment => Item::Comment(text()),
            NodeKind::Instruction => Item::Instruction(name, text()),
            NodeKind::Root | NodeKind::Element => {
                let scope = scope.unwrap_or(tree.scope(node.id));
                let firsts = [tree.first_attribute(node.id), tree.first_child(node.id, Class::Any)];
                let start = self.runtime.output().len();
                for first in firsts {
                    let mut next = first;
                    while let Some(inner) = next {
                        with_stack(|| self.copy_asked(node.with(inner), None, site));
                        next = self.tree(node.tree).next_sibling(inner, Class::Any);
                    }
                }
                if kind == NodeKind::Root {
                    return;
                }
                let site = self.staged(site);
                let source = self.runtime.source_of(node);
                Item::Element(Element::new(
                    name,
                    scope,
                    site,
                    source,
                    self.runtime.output().drain(start..).collect(),
                ))
            }
        };
        self.runtime.output().push(item);
    }

    /// The namespace nodes that a copy of a node has.
    fn copied_scope(&mut self, node: Node) -> Result<Scope> {
        if self.runtime.role(node.tree) == Role::Parsed {
            return Ok(self.tree(node.tree).scope(node.id));
        }
        // Filling a constructed element may give it further namespace nodes.
        self.runtime.fill(node, Fill::Children)?;
        let tree = self.tree(node.tree);
        Ok(inherited_scope(tree, node.id).overlaid(tree.scope(node.id)))
    }
}

fn inherited_scope(tree: TreeView<'_>, node: NodeId) -> Scope {
    tree.ancestors(node).fold(Scope::EMPTY, |inner, outer| tree.scope(outer).overlaid(inner))
}
