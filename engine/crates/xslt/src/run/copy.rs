//! `xsl:copy` and `xsl:copy-of`.

use super::frame::Frame;
use crate::compile::{Instruction, Site};
use crate::forest::{Fill, Role};
use crate::fragment::{Element, Item, Value};
use crate::limits::check_size;
use crate::limits::with_stack;
use recto_tree::{Name, NodeId, NodeKind, Result, Scope};
use recto_xpath::{Class, Expr, Host, Node, Question, Text, TreeView};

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
                self.close_element(start, name, scope, self.maker_of(node, site));
                Ok(())
            }
            _ => self.copy_node(node, site),
        }
    }

    #[inline(never)]
    pub(super) fn copy_of(&mut self, select: &Expr, site: Site) -> Result<()> {
        match recto_xpath::evaluate(self, select, self.focus())? {
            Value::Fragment(fragment) => self.runtime.output().extend_from_slice(&fragment.items),
            Value::Nodes(nodes) => nodes.iter().try_for_each(|&node| self.copy_node(node, site))?,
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

    fn copy_node(&mut self, node: Node, site: Site) -> Result<()> {
        if node.namespace != 0 {
            let scope = Scope::new([self.tree(node.tree).binding(node)]);
            self.runtime.output().push(Item::Namespace(scope));
            return Ok(());
        }
        let Some(element) = self.runtime.transient_element(node).cloned() else {
            match self.tree(node.tree).kind(node.id) {
                NodeKind::Attribute => _ = self.node_text(node)?,
                _ => self.ask(node, Question::Subtree)?,
            }
            let scope = self.copied_scope(node)?;
            self.copy_asked(node, Some(scope), site);
            return Ok(());
        };
        // The output that it was made from is passed on unread, holes and all.
        if node.id == NodeId::ROOT {
            let is_child = |item: &&Item| !matches!(item, Item::Attribute(..) | Item::Namespace(_));
            self.runtime.output().extend(element.items.iter().filter(is_child).cloned());
            return Ok(());
        }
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

    /// Copies a subtree whose whole content has been asked for.
    fn copy_asked(&mut self, node: Node, scope: Option<Scope>, site: Site) {
        self.runtime.add_steps(1);
        let tree = self.tree(node.tree);
        let kind = tree.kind(node.id);
        let name = tree.name(node.id);
        let text = || tree.text(node.id);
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
                let site = self.maker_of(node, site);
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

    /// A copy of an element of a transient tree is credited to the instruction that first made it.
    fn maker_of(&self, node: Node, site: Site) -> Site {
        self.runtime.transient_element(node).map_or(self.staged(site), |element| element.site)
    }
}

fn inherited_scope(tree: TreeView<'_>, node: NodeId) -> Scope {
    tree.ancestors(node).fold(Scope::EMPTY, |inner, outer| tree.scope(outer).overlaid(inner))
}
