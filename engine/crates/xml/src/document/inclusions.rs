//! Which entity reference or XInclude supplies each part of the tree, and which files an edit changed.

use std::ops::Range;

use url::Url;

use super::Document;
use crate::read::expand::{Instance, Link, UseId};
use recto_tree::{NodeId, NodeKind};

/// What one entity reference or one XInclude brings into the document. A file that is included
/// twice makes two inclusions. The main file is an inclusion too: the outermost one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Inclusion(pub(super) UseId);

/// How an inclusion is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InclusionKind {
    /// The main file, or an XInclude of a whole document.
    Document,
    /// An XInclude with an `xpointer`.
    Pointer,
    /// An XInclude with `parse="text"`.
    Text,
    /// The `xi:fallback` of an XInclude that failed.
    Fallback,
    ExternalEntity,
    InternalEntity,
}

impl Document {
    /// The innermost inclusion that supplies a node. For text, that is where the text starts.
    pub fn inclusion_of(&self, node: NodeId) -> Inclusion {
        Inclusion(self.origin(node).usage)
    }

    /// The parts of a text node that come from different inclusions, in order. Any other node has
    /// one part, with an empty range.
    pub fn inclusion_runs(&self, node: NodeId) -> Vec<(Range<usize>, Inclusion)> {
        if self.tree().kind(node) != NodeKind::Text {
            return vec![(0..0, self.inclusion_of(node))];
        }
        let instances = self.view.instances(node);
        if instances.iter().all(|instance| instance.usage == instances[0].usage) {
            return vec![(0..self.tree().text(node).len(), self.inclusion_of(node))];
        }
        let mut runs = Vec::new();
        let mut start = 0;
        for run in instances.chunk_by(|left, right| left.usage == right.usage) {
            let length: usize =
                run.iter().map(|instance| self.store.syntax.value(instance.piece).len()).sum();
            runs.push((start..start + length, Inclusion(run[0].usage)));
            start += length;
        }
        runs
    }

    /// An inclusion, the one in which its reference is written, and so on out to the main file.
    pub fn enclosing_inclusions(&self, inner: Inclusion) -> impl Iterator<Item = Inclusion> + '_ {
        let outer = |inner: &Inclusion| Some(Inclusion(self.store[inner.0].via?.usage));
        std::iter::successors(Some(inner), outer)
    }

    pub fn inclusion_kind(&self, inclusion: Inclusion) -> InclusionKind {
        match self.store[inclusion.0].link {
            Link::Document => InclusionKind::Document,
            Link::Pointer => InclusionKind::Pointer,
            Link::Text => InclusionKind::Text,
            Link::Fallback => InclusionKind::Fallback,
            Link::External => InclusionKind::ExternalEntity,
            Link::Internal => InclusionKind::InternalEntity,
        }
    }

    /// The file that an edit inside an inclusion changes. For an internal entity, that is the file
    /// with the reference.
    pub fn inclusion_file(&self, inclusion: Inclusion) -> &Url {
        self.store.url(self.inclusion_top(inclusion))
    }

    /// The files that have been edited since [`Document::revision`] gave this number. An edit that
    /// was taken back does not count.
    pub fn files_changed_since(&self, revision: u64) -> Vec<Url> {
        let changed = self.store.sources.iter().filter(|source| source.revision > revision);
        let mut files: Vec<Url> =
            changed.filter_map(|source| source.url.as_deref().cloned()).collect();
        files.sort();
        files.dedup();
        files
    }

    fn inclusion_top(&self, Inclusion(usage): Inclusion) -> Instance {
        Instance { piece: self.store[self.store[usage].source].body.top, usage }
    }
}
