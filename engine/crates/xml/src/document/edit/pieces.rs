//! The steps that edits are made of: splitting, placing and respelling pieces.

use crate::document::history::Change;
use crate::document::locate::{Gap, SiblingRange};
use crate::document::{Document, refusal};
use crate::read::expand::Instance;
use crate::read::syntax::{PieceId, Span};
use recto_tree::{NodeId, Result};

impl Document {
    /// Makes both ends of a range fall between pieces of a file.
    pub(in crate::document) fn split_at_ends(&mut self, siblings: &SiblingRange) -> Result<()> {
        let top = self.view.origin(NodeId::ROOT).piece;
        if siblings.parent == NodeId::ROOT
            && !siblings.range.is_empty()
            && self.store.assembly.is_read(top)
        {
            return Err(refusal("an assembly must keep its structure"));
        }
        self.materialize(siblings.parent)?;
        self.cut_slices_at_ends(siblings)?;
        while self.split_step(siblings, siblings.range.start)? {}
        while !siblings.range.is_empty() && self.split_step(siblings, siblings.range.end)? {}
        Ok(())
    }

    /// Spells out the internal entities that `node` is in, so that it is written in a file.
    pub(in crate::document) fn materialize(&mut self, node: NodeId) -> Result<Instance> {
        loop {
            self.require(node)?;
            let instance = self.view.origin(node);
            if !self.spell_out_around(instance)? {
                return Ok(instance);
            }
        }
    }

    /// Puts a piece in a gap, or with `None` takes it out.
    pub(in crate::document) fn place(&mut self, piece: PieceId, gap: Option<Gap>) {
        let parent = gap.map(|gap| gap.container.piece);
        let before = gap.and_then(|gap| gap.before);
        // Both the place that it leaves and the one that it takes are out of date.
        self.dirty.note_piece(&self.store.syntax, piece);
        self.record(Change::Place { piece, parent, before });
        self.dirty.note_piece(&self.store.syntax, piece);
    }

    pub(in crate::document) fn respell(&mut self, piece: PieceId, span: Span, end_tag: Span) {
        self.dirty.note_spelling(&self.store.syntax, piece);
        self.record(Change::Spelling { piece, span, end_tag });
    }

    /// Takes one step towards a split at `offset`, and says whether more may be needed.
    fn split_step(&mut self, siblings: &SiblingRange, offset: usize) -> Result<bool> {
        siblings.anchor.map_or(Ok(()), |anchor| self.require(anchor))?;
        let segments = self.locator().segments(siblings);
        let index = segments.partition_point(|segment| segment.range.end <= offset);
        let Some(segment) = segments.get(index).filter(|segment| segment.range.start < offset)
        else {
            // Between two pieces already, but both may come from one reference.
            return self
                .locator()
                .boundary(siblings.parent, &segments, index)
                .map_or(Ok(false), |instance| self.spell_out_around(instance));
        };
        if self.spell_out_around(segment.instance)? {
            return Ok(true);
        }
        let piece = self.store.syntax[segment.instance.piece];
        let at =
            self.store.syntax.written_length(segment.instance.piece, offset - segment.range.start);
        let right = self.store.syntax.add(piece.kind, piece.span.part(at..piece.span.len()));
        self.respell(segment.instance.piece, piece.span.part(0..at), Span::default());
        self.place(right, Some(self.locator().gap_after(segment.instance)));
        self.sync_tree().map(|()| false)
    }
}
