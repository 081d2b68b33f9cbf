//! What each mounted element holds, and how that gets into the DOM.
//!
//! The lists of content follow the result. The DOM need not: it is arranged as a browser would
//! parse them. So a node is made first, put in its place last, and dropped only once all that is
//! still wanted has been moved out of it.

use recto_tree::NodeId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Projection, raw};
use crate::dom::Handle;
use crate::result::{Mirror, Syntax};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    Node(Handle),
    /// Tags that were written with `disable-output-escaping`.
    Markup(NodeId),
    /// The children before this one, or all of them, which are not mounted.
    Skipped(Option<NodeId>),
}

/// What a node that only a parser would make is known by from one arrangement to the next: the
/// mounted element around it, a hash of what it is, and how many of that kind come before it.
pub type ImpliedKey = (Handle, u64, usize);

/// The children that the elements are to have in the DOM.
#[derive(Default)]
pub struct Arrangement {
    /// Inner elements come first, so that no element is put inside itself on the way.
    pub children: Vec<(Handle, Vec<Handle>)>,
    pub implied: FxHashMap<ImpliedKey, Handle>,
    counts: FxHashMap<(Handle, u64), usize>,
    /// What the parser has dropped.
    pub unplaced: Vec<Handle>,
}

impl Projection {
    /// Gives an element its content, and discards what is no longer in it.
    pub(super) fn set_content(&mut self, element: Handle, content: Vec<Item>) {
        if self.content.get(&element) == Some(&content) {
            return;
        }
        if let Some(old) = self.content.remove(&element) {
            let kept: FxHashSet<&Item> = content.iter().collect();
            old.iter().filter(|item| !kept.contains(item)).for_each(|&it| self.discard_item(it));
        }
        self.content.insert(element, content);
        self.is_arranged = false;
    }

    /// Forgets a node with all its content. It stays in the DOM until the next arrangement.
    pub(super) fn discard(&mut self, handle: Handle) {
        self.discarded.push(handle);
        self.is_arranged = false;
        self.pieces.remove(&handle);
        if let Some(node) = self.nodes.remove(&handle) {
            self.handles.remove(&node);
            self.dirty.remove(&node);
            self.virtualized.remove(&node);
            self.listings.remove(&node);
            self.fillers.remove(&node);
            self.formulas.remove(&node);
        }
        let content = self.content.remove(&handle).unwrap_or_default();
        content.into_iter().for_each(|item| self.discard_item(item));
    }

    fn discard_item(&mut self, item: Item) {
        if let Item::Node(handle) = item {
            self.discard(handle);
        }
    }

    /// Makes the DOM follow the content.
    pub(super) fn arrange(&mut self, mirror: &Mirror) {
        if std::mem::replace(&mut self.is_arranged, true) {
            return;
        }
        let mut new = Arrangement::default();
        let top = self.handles[&self.top];
        match mirror.syntax {
            Syntax::Exact => self.arrange_as_written(mirror, top, &mut new),
            _ if mirror.is_text() => self.arrange_as_written(mirror, top, &mut new),
            _ => self.arrange_as_parsed(mirror, top, &mut new),
        }
        new.unplaced.iter().for_each(|&node| self.dom.detach(node));
        new.children.iter().for_each(|(parent, wanted)| self.dom.set_children(*parent, wanted));
        let unused = std::mem::replace(&mut self.implied, new.implied).into_values();
        unused.chain(self.discarded.drain(..)).for_each(|node| self.dom.remove(node));
        self.dom.note_restructured();
    }

    /// Arranges the content of an element as the result has it.
    pub(super) fn arrange_as_written(&mut self, mirror: &Mirror, at: Handle, to: &mut Arrangement) {
        let Some(content) = self.content.get(&at).cloned() else { return };
        let mut children = Vec::with_capacity(content.len());
        for item in content {
            match item {
                Item::Node(child) => {
                    self.arrange_as_written(mirror, child, to);
                    children.push(child);
                }
                Item::Markup(text) => {
                    let markup = mirror.tree.text(text);
                    children.push(self.implied(at, markup, to, |it| {
                        raw::build(&mut it.dom, &it.resources, &mirror.address, markup)
                    }));
                }
                Item::Skipped(_) => {}
            }
        }
        to.children.push((at, children));
    }

    /// A node inside `owner` that the result does not have. It is made unless the last arrangement
    /// had the same one.
    pub(super) fn implied(
        &mut self,
        owner: Handle,
        description: impl std::hash::Hash,
        arrangement: &mut Arrangement,
        make: impl FnOnce(&mut Self) -> Handle,
    ) -> Handle {
        let hash = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, description);
        let count = arrangement.counts.entry((owner, hash)).or_default();
        *count += 1;
        let key = (owner, hash, *count);
        let handle = self.implied.remove(&key).unwrap_or_else(|| make(self));
        arrangement.implied.insert(key, handle);
        handle
    }
}
