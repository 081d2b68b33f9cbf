//! Turning output into the nodes of a tree, for the first time.
//!
//! An element is filled when it is first looked at. So a temporary tree that is only passed on costs
//! nothing, and a stage computes only what the next one reads.

use super::gather::{Child, IfSuspended, join};
use super::{Host, Parts, Reconciler};
use crate::forest::{Fill, Role};
use crate::limits::{check_size, with_stack};
use recto_tree::{Content, Edit, Name, NodeId, Result, XML_NAMESPACE};
use recto_xpath::Node;

pub fn is_id(name: Name) -> bool {
    name.is(XML_NAMESPACE, "id")
}

impl<H: Host> Reconciler<'_, H> {
    /// Makes sure that this much of a node is in its tree.
    #[inline]
    pub fn fill(&mut self, node: Node, wanted: Fill) -> Result<()> {
        if self.entry(node.tree).fill(node.id) >= wanted {
            Ok(())
        } else {
            self.fill_more(node, wanted)
        }
    }

    fn fill_more(&mut self, node: Node, wanted: Fill) -> Result<()> {
        if self.entry(node.tree).fill(node.id) == Fill::Empty {
            // Even after a failure, the nodes that did go in need their place in document order.
            let if_suspended =
                if wanted == Fill::Deep { IfSuspended::Finish } else { IfSuspended::Run };
            let result = self.populate(node, wanted, if_suspended);
            self.entry(node.tree).tree_mut().label_inside(node.id);
            self.editor().strip_space(node.tree, node.id);
            return result;
        }
        let mut next = self.entry(node.tree).tree().first_child(node.id);
        while let Some(child) = next {
            with_stack(|| self.fill(node.with(child), Fill::Deep))?;
            next = self.entry(node.tree).tree().next_sibling(child);
        }
        self.entry(node.tree).set_fill(node.id, Fill::Deep);
        Ok(())
    }

    /// Gives an empty element its content, without order labels. An element that waits for a
    /// suspended unit is left empty and put on the frontier.
    pub(super) fn populate(
        &mut self,
        node: Node,
        wanted: Fill,
        if_suspended: IfSuspended,
    ) -> Result<()> {
        let Some(element) = self.entry(node.tree).made_from(node.id).cloned() else {
            return Ok(());
        };
        let mut gathered = self.gather(node, &element, if_suspended)?;
        let Parts { results, forest, recorder, .. } = self.host.parts();
        if gathered.is_waiting {
            results.frontier.push(node.id);
            return Ok(());
        }
        // Nothing has read an empty element's content, so these changes invalidate nothing.
        let entry = &mut forest[node.tree];
        check_size(entry.tree().id_bound() + gathered.children.len())?;
        entry.set_fill(node.id, Fill::Children);
        if gathered.scope != element.scope {
            let rename = Edit::Rename { node: node.id, name: element.name, scope: gathered.scope };
            entry.tree_mut().apply(&rename);
        }
        for (name, text) in gathered.attributes {
            let value = text.shared().clone();
            let content = Content::Attribute { name, value, is_id: is_id(name) };
            let attribute = entry.tree_mut().attach(node.id, None, content);
            entry.set_leaf_origins(attribute, &text);
            if entry.is_tracked() {
                entry.displace(attribute, recorder.clock());
            }
        }
        // After a failure the other children still go in, so that the element is not half filled.
        let mut result = Ok(());
        let mut stretches = gathered.layout.as_mut().map(|layout| layout.take_stretches());
        for (index, child) in gathered.children.iter().enumerate() {
            let id = self.entry(node.tree).tree_mut().attach(node.id, None, child.content());
            if let Some((stretches, layout)) = stretches.as_mut().zip(gathered.layout.as_ref()) {
                layout.end_at(index).into_iter().for_each(|end| stretches.set_end(end, id));
            }
            self.note_new_node(node.with(id), child, element.source);
            if wanted == Fill::Deep && result.is_ok() && matches!(child, Child::Element(_)) {
                result = with_stack(|| self.populate(node.with(id), wanted, if_suspended));
            }
        }
        stretches.into_iter().for_each(|it| self.entry(node.tree).set_stretches(node.id, it));
        result?;
        self.entry(node.tree).set_fill(node.id, wanted);
        Ok(())
    }

    /// Notes what a new node was made from.
    pub(super) fn note_new_node(
        &mut self,
        node: Node,
        child: &Child,
        parent_source: Option<NodeId>,
    ) {
        let Parts { results, forest, recorder, .. } = self.host.parts();
        let entry = &mut forest[node.tree];
        // Its id may have been another node's, which old units still hold.
        if entry.is_tracked() {
            entry.displace(node.id, recorder.clock());
        }
        match child {
            Child::Element(element) => entry.set_made_from(node.id, element.clone()),
            Child::Text { pieces, .. }
                if results.keeps_origins && !matches!(entry.role(), Role::Output(_)) =>
            {
                entry.set_constructed_text(node.id, join(pieces), pieces[0].1);
            }
            Child::Text { .. } => {}
            Child::Other(_, text) => _ = entry.set_leaf_origins(node.id, text),
        }
        self.report_provenance(node, child, parent_source);
    }

    pub(super) fn report_provenance(
        &mut self,
        node: Node,
        child: &Child,
        parent_source: Option<NodeId>,
    ) {
        let Parts { results, forest, .. } = self.host.parts();
        if results.reports_provenance
            && let Role::Output(output) = forest[node.tree].role()
            && let Some(provenance) = child.provenance(parent_source)
        {
            results.update.provenance.push((output, node.id, provenance));
        }
    }
}
