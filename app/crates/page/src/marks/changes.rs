//! What the page is told of the differences from an earlier version of the document.

use std::sync::Arc;

use recto_tree::NodeId;
use rustc_hash::FxHashMap;

/// The source blocks to mark in the margin, and the deleted text to show.
#[derive(Default)]
pub struct ChangeMarks {
    blocks: FxHashMap<NodeId, Vec<MarginMark>>,
    /// By source text node, with the offset at which each text is shown.
    deletions: FxHashMap<NodeId, Vec<(usize, Arc<str>)>>,
    generation: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarginMark {
    Added,
    Changed,
    DeletedAbove,
    DeletedBelow,
}

impl ChangeMarks {
    pub fn clear(&mut self) {
        // Only deleted text takes room in the page, so only that is a reason to lay it out again.
        self.generation += u64::from(self.has_deletions());
        self.blocks.clear();
        self.deletions.clear();
    }

    pub fn mark_block(&mut self, block: NodeId, mark: MarginMark) {
        let marks = self.blocks.entry(block).or_default();
        if !marks.contains(&mark) {
            marks.push(mark);
        }
    }

    pub fn mark_deletion(&mut self, text: NodeId, offset: usize, deleted: String) {
        self.generation += 1;
        let all = self.deletions.entry(text).or_default();
        match all.iter_mut().find(|(at, _)| *at == offset) {
            Some((_, earlier)) => *earlier = format!("{earlier}{deleted}").into(),
            None => all.push((offset, deleted.into())),
        }
    }

    pub(crate) fn blocks(&self) -> &FxHashMap<NodeId, Vec<MarginMark>> {
        &self.blocks
    }

    pub(crate) fn has_deletions(&self) -> bool {
        !self.deletions.is_empty()
    }

    pub(crate) fn deletions_in(&self, text: NodeId) -> &[(usize, Arc<str>)] {
        self.deletions.get(&text).map_or(&[], Vec::as_slice)
    }

    /// Changes whenever the deleted text does.
    pub(crate) fn generation(&self) -> u64 {
        self.generation
    }
}
