//! Brings the tree in line with the pieces, keeping the ids of the nodes that are still there.

mod dirty;
mod index;
mod reconcile;
mod window;

use std::mem::take;

use rustc_hash::FxHashSet;

pub(super) use dirty::Dirty;
pub(super) use index::NodeIndex;

use self::reconcile::reconcile;
use super::history::Change;
use super::{Document, refusal};
use crate::limits;
use crate::read::expand::Instance;
use crate::read::lexical::tag_name;
use crate::read::store::{Form, SourceId};
use crate::read::syntax::{Kind, PieceId};
use recto_tree::{NodeId, Result, is_blank};

/// How much of a node's content is to be derived again.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    /// The children around the places that changed.
    Changes,
    Children,
    Descendants,
}

type Work = (NodeId, Extent);

impl Document {
    /// Makes the tree show all that has been done to the pieces.
    pub(super) fn sync_tree(&mut self) -> Result<()> {
        let mut dirty = take(&mut self.dirty);
        let mut containers = take(&mut dirty.containers);
        let mut changed: Vec<PieceId> =
            containers.iter().chain(dirty.gaps.keys()).copied().collect();
        changed.sort();
        changed.dedup();
        for container in changed {
            // What has been taken out of its file changes no file.
            let Some(source) = self.store.source_holding(container) else { continue };
            if container == self.store[source].body.top {
                self.check_top(source)?;
            }
            let revision = self.tick();
            self.record(Change::Revision { source, revision });
            // An `xpointer` into this file may now select something else, wherever it is written.
            let syntax = &self.store.syntax;
            let includes = &mut self.store.includes;
            let includes = includes.invalidate(syntax, source, container, dirty.has_markup);
            containers.extend(
                includes.into_iter().filter_map(|include| self.store.syntax[include].parent),
            );
        }
        let mut work = self.dirty_nodes(containers, &dirty);
        if dirty.displaced.contains(&NodeId::ROOT) {
            work = vec![(NodeId::ROOT, Extent::Descendants)];
        }
        self.store.budget = self.expansion_budget();
        let count = self.change_count();
        reconcile(self, &dirty, work)?;
        if self.store.has_transclusion && (dirty.has_markup || self.has_restructured_since(count)) {
            for edit in self.store.transclusion(&self.view)?.edits(self.tree()) {
                self.record(Change::Tree(edit));
            }
        }
        Ok(())
    }

    /// How many bytes entities and includes may expand to while the tree follows one edit.
    pub(super) fn expansion_budget(&self) -> usize {
        limits::EXPANSION_BYTES + self.store.syntax.buffer.len() * limits::EXPANSION_FACTOR
    }

    pub(super) fn set_origin(&mut self, node: NodeId, instances: &[Instance]) {
        if self.view.origins.len() <= node.index() {
            self.view.origins.resize(node.index() + 1, instances[0]);
        }
        self.view.origins[node.index()] = instances[0];
        match instances {
            [_] => self.view.runs.remove(&node),
            _ => self.view.runs.insert(node, instances.into()),
        };
        self.index.add(&self.view, node);
    }

    /// Refuses what would leave a file that cannot be read again.
    fn check_top(&self, source: SourceId) -> Result<()> {
        let syntax = &self.store.syntax;
        let mut pieces = syntax.children(self.store[source].body.top);
        let may_surround = |piece: &PieceId| {
            matches!(syntax[*piece].kind, Kind::Hidden | Kind::Comment | Kind::Instruction)
        };
        let may_follow = |piece: PieceId| {
            may_surround(&piece)
                && (syntax[piece].kind != Kind::Hidden || is_blank(syntax.spelling(piece)))
        };
        match self.store[source].form {
            Form::Document => {
                let root = pieces.find(|piece| !may_surround(piece));
                if !root.is_some_and(|root| syntax[root].kind == Kind::Element)
                    || !pieces.all(may_follow)
                {
                    return Err(refusal(
                        "a file must keep one root element, with no text outside it",
                    ));
                }
            }
            Form::Text if pieces.any(|piece| syntax[piece].kind != Kind::Plain) => {
                return Err(refusal(
                    "this text is included from a plain text file, which cannot hold markup",
                ));
            }
            _ => {}
        }
        Ok(())
    }

    /// The nodes whose children come from `containers` or from the pieces that have gaps, the last
    /// in document order first.
    fn dirty_nodes(&self, mut containers: Vec<PieceId>, dirty: &Dirty) -> Vec<Work> {
        let syntax = &self.store.syntax;
        let is_fallback = |piece| tag_name(syntax.spelling(piece)).ends_with("fallback");
        let mut local = Vec::new();
        for &container in dirty.gaps.keys() {
            let mut nodes = self.nodes_showing(container);
            let is_element = syntax[container].kind == Kind::Element
                && !is_fallback(container)
                && !self.store.assembly.is_read(container);
            // What moved within an element that is shown twice keeps its id only if all the
            // children are matched together.
            match (nodes.next(), nodes.next()) {
                (Some(node), None) if is_element => local.push((container, node)),
                _ => containers.push(container),
            }
        }
        let mut seen = FxHashSet::default();
        let mut dirty_nodes = Vec::new();
        while let Some(container) = containers.pop() {
            if !seen.insert(container) {
                continue;
            }
            dirty_nodes.extend(self.nodes_showing(container).map(|node| (node, Extent::Children)));
            for reader in self.store.assembly.readers_of(container) {
                // Any module may depend on the resources, which the root reads.
                let extent = |node| {
                    if node == NodeId::ROOT { Extent::Descendants } else { Extent::Children }
                };
                dirty_nodes.extend(self.nodes_showing(reader).map(|node| (node, extent(node))));
            }
            // A file or a fallback has no node: its content shows where it is included.
            if syntax[container].kind == Kind::Top {
                let vias = self
                    .store
                    .tops
                    .get(&container)
                    .and_then(|source| self.store.uses.vias.get(source));
                containers.extend(vias.into_iter().flatten().filter_map(|&via| syntax[via].parent));
            } else if is_fallback(container) {
                containers.extend(syntax.ancestors_or_self(container).nth(2));
            }
        }
        local.retain(|(container, _)| !seen.contains(container));
        dirty_nodes.extend(local.into_iter().map(|(_, node)| (node, Extent::Changes)));
        dirty_nodes.sort_by_key(|&(node, _)| std::cmp::Reverse(self.tree().order(node)));
        dirty_nodes.dedup();
        dirty_nodes
    }

    /// The nodes that a piece of markup, or the main file's top, is shown as now.
    pub(super) fn nodes_showing(&self, piece: PieceId) -> impl Iterator<Item = NodeId> + '_ {
        let nodes = self.index.nodes(piece);
        nodes.filter(move |&node| {
            self.tree().contains(node) && self.view.origin(node).piece == piece
        })
    }
}
