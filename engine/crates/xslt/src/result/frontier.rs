//! The *frontier*: the elements of the main result that are still empty, because they wait for a
//! suspended unit. A lazy result grows by filling them one at a time.

use super::gather::IfSuspended;
use super::{Host, Parts, Reconciler, Results};
use crate::forest::{Fill, SOURCE};
use recto_tree::{Error, ErrorKind, NodeId, Result};
use recto_xpath::Node;

/// How many unfinished elements after the one in view may be on the screen too.
const ELEMENTS_IN_VIEW: usize = 24;

impl Results {
    /// It may also list elements that have been filled or removed since.
    pub fn frontier(&self) -> &[NodeId] {
        &self.frontier
    }
}

impl<H: Host> Reconciler<'_, H> {
    /// Fills the next element of the frontier.
    pub fn advance_frontier(&mut self) -> Result<()> {
        let Parts { results, pipeline, .. } = self.host.parts();
        let Some(next) = results.frontier.pop() else { return Ok(()) };
        let node = Node::new(pipeline.main_result(), next);
        let waiting = results.frontier.len();
        self.check_nesting(node)
            .and_then(|()| self.expand(node))
            .inspect_err(|_| self.results().frontier.push(next))?;
        // The new ones came in document order, and the last is taken first.
        self.results().frontier[waiting..].reverse();
        Ok(())
    }

    /// If a source node has no output yet, puts the element that will hold it next on the frontier,
    /// with the few that follow. Says whether there was one.
    pub fn prioritize(&mut self, in_view: NodeId) -> bool {
        let Parts { results, forest, pipeline, .. } = self.host.parts();
        let result = &forest[pipeline.main_result()];
        let ancestors: Vec<NodeId> = forest[SOURCE].tree().ancestors_or_self(in_view).collect();
        let distance = |node: NodeId| {
            let made_for = result.made_from(node)?.source?;
            ancestors.iter().position(|&ancestor| ancestor == made_for)
        };
        let holders = results.frontier.iter().enumerate().rev();
        let holders = holders.filter_map(|(index, &node)| Some((distance(node)?, index)));
        let Some((_, index)) = holders.min_by_key(|&(distance, _)| distance) else { return false };
        let first = index.saturating_sub(ELEMENTS_IN_VIEW);
        results.frontier[first..].rotate_left(index + 1 - first);
        true
    }

    /// Fills an element of a result, with all that needs no further suspended unit.
    pub fn expand(&mut self, node: Node) -> Result<()> {
        let entry = self.entry(node.tree);
        let Some(element) = entry.made_from(node.id).cloned() else { return Ok(()) };
        if entry.fill(node.id) != Fill::Empty {
            return Ok(());
        }
        // Its own units run first, so that it is still empty if one fails. The content then goes in
        // as a change to a whole element would, which gives the patches.
        self.gather(node, &element, IfSuspended::Run)?;
        let entry = self.entry(node.tree);
        entry.set_fill(node.id, Fill::Deep);
        entry.mark_stale(node.id);
        self.reconcile(node.tree)
    }

    /// Suspended calls are not counted against the depth of templates, so a recursion without end
    /// shows only in how deep the result gets.
    fn check_nesting(&mut self, node: Node) -> Result<()> {
        let Parts { results, forest, pipeline, .. } = self.host.parts();
        let entry = &forest[node.tree];
        let limit = results.max_nesting;
        if entry.tree().ancestors(node.id).nth(limit).is_none() {
            return Ok(());
        }
        let site = entry.made_from(node.id).map(|element| element.site);
        let place = site.and_then(|site| pipeline.declaration_of(site).location);
        let message = format!("the result has more than {limit} elements inside each other");
        Err(Error::new(ErrorKind::Limit, message).at(place))
    }
}
