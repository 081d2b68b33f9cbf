//! The final results: the principal one, and the secondary ones that `exsl:document` makes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::update::OutputId;
use super::{Host, Parts, Reconciler, Results};
use crate::forest::Role;
use crate::fragment::Element;
use crate::record::SecondaryDocument;
use recto_tree::{NodeId, Result};
use recto_xpath::{Node, TreeId};

/// A secondary document, and the tree that shows it.
pub struct SecondaryResult {
    pub id: OutputId,
    pub tree: TreeId,
    pub document: Rc<SecondaryDocument>,
}

impl Results {
    pub fn secondary(&self) -> &[SecondaryResult] {
        &self.secondary
    }
}

impl<H: Host> Reconciler<'_, H> {
    /// Brings every final result up to date.
    pub fn reconcile_outputs(&mut self) -> Result<()> {
        loop {
            // Filling one document can run a suspended unit that writes another.
            if let Some(documents) = self.host.parts().recorder.changed_documents() {
                self.set_documents(documents);
            }
            if self.results().stale_outputs.is_empty() {
                return Ok(());
            }
            self.reconcile_stale_outputs()?;
        }
    }

    fn reconcile_stale_outputs(&mut self) -> Result<()> {
        while let Some(tree) = self.results().stale_outputs.pop() {
            let Role::Output(id) = self.entry(tree).role() else { continue };
            // The principal result grows by its frontier instead.
            let filled = match id {
                OutputId::MAIN => Ok(()),
                _ => self.expand(Node::new(tree, NodeId::ROOT)),
            };
            // A failure leaves the tree for the next update.
            (filled.and_then(|()| self.reconcile(tree)))
                .inspect_err(|_| self.results().stale_outputs.push(tree))?;
        }
        Ok(())
    }

    /// A document keeps its tree for as long as some unit writes to its `href`.
    fn set_documents(&mut self, documents: Vec<Rc<SecondaryDocument>>) {
        let mut old: FxHashMap<String, _> = (self.results().secondary.drain(..))
            .map(|result| (result.document.href.clone(), (result.id, result.tree)))
            .collect();
        for document in last_for_each_href(&documents) {
            let Parts { results, forest, .. } = self.host.parts();
            let (id, tree) = old.remove(&document.href).unwrap_or_else(|| {
                results.last_output_id += 1;
                let id = OutputId(results.last_output_id);
                (id, forest.add_constructed(Element::root([].into()), Role::Output(id), 0))
            });
            let shown = forest[tree].replace_made_from(NodeId::ROOT, document.root.clone());
            if !shown.is_some_and(|shown| Rc::ptr_eq(&shown, &document.root)) {
                self.mark_stale(Node::new(tree, NodeId::ROOT));
            }
            self.results().secondary.push(SecondaryResult { id, tree, document });
        }
        for (_, tree) in old.into_values() {
            // Emptying it gives the patches that empty the client's copy.
            while let Some(child) = self.entry(tree).tree().first_child(NodeId::ROOT) {
                self.remove(Node::new(tree, child));
            }
            self.host.parts().forest.remove(tree);
        }
    }
}

/// Of two documents with one `href`, the later takes the place of the earlier.
fn last_for_each_href(documents: &[Rc<SecondaryDocument>]) -> Vec<Rc<SecondaryDocument>> {
    let mut kept: Vec<Rc<SecondaryDocument>> = Vec::new();
    let mut places: FxHashMap<&str, usize> = FxHashMap::default();
    for document in documents {
        let place = *places.entry(&document.href).or_insert(kept.len());
        match kept.get_mut(place) {
            Some(earlier) => *earlier = document.clone(),
            None => kept.push(document.clone()),
        }
    }
    kept
}
