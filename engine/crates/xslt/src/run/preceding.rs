//! The nodes before a node that pass a test, from an index where that can be had.

use super::frame::Frame;
use super::runtime::{Candidate, Selector};
use crate::compile::{PathPattern, Pattern};
use recto_tree::{NodeKind, Result};
use recto_xpath::{Axis, Host, Node, NodeSet, Start, Step};

impl Frame<'_> {
    /// What a `preceding` or `preceding-sibling` step selects with its first `tests` predicates.
    pub(super) fn selected_by_step(
        &mut self,
        node: Node,
        step: &Step,
        tests: usize,
    ) -> Result<Option<NodeSet>> {
        let is_among_siblings = step.axis == Axis::PrecedingSibling;
        if self.is_dynamic || (is_among_siblings && !self.has_many_siblings(node)) {
            return Ok(None);
        }
        let selector = || {
            let predicates = step.predicates[..tests].into();
            let steps = [Step { axis: Axis::Child, test: step.test, predicates }].into();
            let pattern = Pattern(vec![PathPattern { start: Start::Context, steps }]);
            Selector { pattern, is_among_siblings }
        };
        let candidate = Candidate {
            stage: self.context.stage,
            site: self.body.site,
            address: step.predicates.as_ptr().addr(),
            owner: &|| std::sync::Arc::new(step.predicates.clone()),
            selector: &selector,
        };
        let Some(all) = self.runtime.selected(candidate, node)? else { return Ok(None) };
        let tree = self.tree(node.tree);
        let find =
            |list: &[Node], id| list.binary_search_by_key(&tree.order(id), |it| tree.order(it.id));
        let (Ok(end) | Err(end)) = find(&all, node.id);
        let before = &all[..end];
        let ancestors: Vec<usize> =
            tree.ancestors(node.id).filter_map(|id| find(before, id).ok()).collect();
        if ancestors.is_empty() {
            return Ok(Some(before.into()));
        }
        let others = before.iter().enumerate().filter(|(index, _)| !ancestors.contains(index));
        Ok(Some(others.map(|(_, &node)| node).collect()))
    }

    /// How many nodes match a pattern of this body: of `node`'s earlier siblings, or else of all up
    /// to itself.
    pub(super) fn count_selected(
        &mut self,
        node: Node,
        pattern: &Pattern,
        is_among_siblings: bool,
    ) -> Result<Option<u64>> {
        if is_among_siblings && !self.has_many_siblings(node) {
            return Ok(None);
        }
        let body = self.body;
        let candidate = Candidate {
            stage: self.context.stage,
            site: body.site,
            address: std::ptr::from_ref(pattern).addr(),
            owner: &|| body.clone(),
            selector: &|| Selector { pattern: pattern.clone(), is_among_siblings },
        };
        let Some(all) = self.runtime.selected(candidate, node)? else { return Ok(None) };
        let tree = self.tree(node.tree);
        let end = tree.order(node.id) + u64::from(!is_among_siblings);
        Ok(Some(all.partition_point(|other| tree.order(other.id) < end) as u64))
    }

    fn has_many_siblings(&self, node: Node) -> bool {
        let tree = self.tree(node.tree);
        node.namespace == 0
            && tree.kind(node.id) != NodeKind::Attribute
            && tree
                .parent(node.id)
                .is_some_and(|parent| self.runtime.has_many_children(node.with(parent)))
    }
}
