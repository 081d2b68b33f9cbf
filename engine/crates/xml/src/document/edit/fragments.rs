//! Edits in a part of a text file, which must leave the include selecting the same part.

use crate::document::locate::SiblingRange;
use crate::document::{Document, refusal};
use crate::read::address::display_name;
use crate::read::expand::Instance;
use crate::read::syntax::{Kind, Span};
use recto_tree::Result;

impl Document {
    /// Runs `edit`, which replaces a range by `added` bytes. It is refused if that moves text
    /// across the edge of a part, as a new line would in a part of so many lines.
    pub(super) fn keeping_fragments(
        &mut self,
        siblings: &SiblingRange,
        added: usize,
        edit: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.store.fragments.is_empty() {
            return edit(self);
        }
        let refused = self.locator().segments(siblings).into_iter().find_map(|segment| {
            let fragid = self.store.fragid_of(segment.instance)?;
            let file = display_name(self.store.url(segment.instance));
            Some(refusal(format!(
                "only {fragid} of {file} is included, and that would then be another part of it"
            )))
        });
        let Some(refused) = refused else { return edit(self) };
        let width = |document: &Self| -> usize {
            let children = document.tree().children(siblings.parent);
            children.map(|child| document.locator().width(child)).sum()
        };
        let expected = width(self) - siblings.range.len() + added;
        edit(self)?;
        self.sync_tree()?;
        if width(self) == expected { Ok(()) } else { Err(refused) }
    }

    /// Makes real pieces show each part that a range starts or ends in.
    pub(super) fn cut_slices_at_ends(&mut self, siblings: &SiblingRange) -> Result<()> {
        while !self.store.fragments.is_empty() {
            let segments = self.locator().segments(siblings);
            let has_an_end = |slice: &Instance| {
                let part = || segments.iter().filter(|it| it.instance.usage == slice.usage);
                [siblings.range.start, siblings.range.end].into_iter().any(|at| {
                    part().any(|it| it.range.start < at) && part().any(|it| at < it.range.end)
                })
            };
            let slices = segments.iter().map(|it| it.instance).filter(|&it| self.is_slice(it));
            let Some(slice) = slices.into_iter().find(has_an_end) else { break };
            self.cut_slice(slice)?;
        }
        Ok(())
    }

    pub(super) fn is_slice(&self, instance: Instance) -> bool {
        self.store.fragments.whole_of(instance.piece).is_some()
    }

    /// Splits a piece at the ends of a slice of it, which a real piece then replaces in the tree.
    pub(super) fn cut_slice(&mut self, slice: Instance) -> Result<()> {
        let Some(piece) = self.store.fragments.whole_of(slice.piece) else { return Ok(()) };
        let whole = self.store.syntax[piece].span;
        let part = self.store.syntax[slice.piece].span;
        let mut ends = vec![whole.start, part.start, part.end, whole.end];
        ends.dedup();
        let gap = self.locator().gap_after(Instance { piece, ..slice });
        self.respell(piece, Span { start: ends[0], end: ends[1] }, Span::default());
        for pair in ends[1..].windows(2) {
            let next = self.store.syntax.add(Kind::Plain, Span { start: pair[0], end: pair[1] });
            self.place(next, Some(gap));
        }
        self.sync_tree()
    }
}
