//! Cuts a long listing into blocks of lines, so that a key press shapes and paints only a few.
//!
//! A cut depends on the line before it and not on its number. So adding a line moves no cut that
//! is further away, and the blocks before and after the change are kept.

use std::hash::BuildHasher;
use std::ops::Range;

use recto_tree::{NodeId, NodeKind};
use rustc_hash::FxBuildHasher;

use super::content::Item;
use super::{Pass, Projection};
use crate::dom::{Handle, Spacing};
use crate::result::Mirror;
use crate::result::tags::tag;

/// A listing that is guessed to be shorter than this is left in one piece.
const LONG: f32 = 600.0;

/// About one line in this many ends a block, and no block has more than `MOST_LINES`.
const USUAL_LINES: u64 = 16;
const MOST_LINES: usize = 64;

/// A block of lines in the DOM.
pub struct LineBlock {
    handle: Handle,
    parts: Vec<(Part, Option<Handle>)>,
    /// The text of the parts, for telling whether they have changed.
    texts: Vec<String>,
}

/// A child of the listing, and for text the bytes of it that are in the block.
#[derive(Clone)]
struct Part {
    node: NodeId,
    bytes: Option<Range<usize>>,
}

/// Whether an element is shown in blocks of lines.
pub fn is_long_listing(mirror: &Mirror, element: NodeId) -> bool {
    (tag(&mirror.tree, element) == "pre" || mirror.is_text())
        && mirror.guessed_height(element) > LONG
}

impl Projection {
    /// The blocks that a long listing is to have as its children.
    pub(super) fn cut_listing(&mut self, pass: Pass, listing: NodeId, y: f32) -> Vec<Handle> {
        let tree = &pass.mirror.tree;
        let wanted = cut(pass.mirror, listing);
        let mut old = self.listings.remove(&listing).unwrap_or_default();
        let text = |part: &Part| part.bytes.clone().map_or("", |b| &tree.text(part.node)[b]);
        let is_same = |(block, parts): &(&LineBlock, &Vec<Part>)| {
            let is_there = |((_, handle), part): (&(Part, Option<Handle>), &Part)| {
                part.bytes.is_some() || self.handle(part.node) == *handle
            };
            block.texts.iter().eq(parts.iter().map(text))
                && block.parts.iter().zip(*parts).all(is_there)
        };
        // The blocks that are the same at the start and at the end are kept.
        let head = old.iter().zip(&wanted).take_while(is_same).count();
        let tails = old[head..].iter().rev().zip(wanted[head..].iter().rev());
        let tail = tails.take_while(is_same).count();

        let changed = head..old.len() - tail;
        old[changed.clone()].iter().for_each(|block| self.discard(block.handle));
        let new = wanted[head..wanted.len() - tail].iter().map(|parts| {
            let texts: Vec<String> = parts.iter().map(|part| text(part).to_owned()).collect();
            self.build_block(pass, parts, texts, y)
        });
        old.splice(changed, new.collect::<Vec<LineBlock>>());

        // Text that has stayed the same may lie elsewhere in its node now.
        for (block, parts) in old.iter_mut().zip(wanted) {
            for ((kept, handle), part) in block.parts.iter_mut().zip(parts) {
                if let (Some(handle), Some(bytes)) = (*handle, &part.bytes) {
                    self.pieces.insert(handle, (part.node, bytes.start));
                }
                *kept = part;
            }
        }
        let handles = old.iter().map(|block| block.handle).collect();
        self.listings.insert(listing, old);
        handles
    }

    /// The block that shows the byte at `offset` of a child of a long listing.
    pub fn block_of(&self, listing: NodeId, text: NodeId, offset: usize) -> Option<Handle> {
        let starts_earlier = |(part, _): &(Part, Option<Handle>)| {
            part.node == text && part.bytes.as_ref().is_some_and(|b| b.start <= offset.max(1))
        };
        let mut blocks = self.listings.get(&listing)?.iter();
        Some(blocks.rfind(|block| block.parts.iter().any(starts_earlier))?.handle)
    }

    fn build_block(&mut self, pass: Pass, parts: &[Part], texts: Vec<String>, y: f32) -> LineBlock {
        let handle = self.dom.helper("lines", "");
        let parts = parts.iter().zip(&texts).map(|(part, text)| {
            if part.bytes.is_none() {
                // It was a child of the listing itself while that was short.
                if let Some(stray) = self.handle(part.node) {
                    self.discard(stray);
                }
                return (part.clone(), self.build(pass, part.node, y));
            }
            let piece = self.dom.text("");
            self.dom.set_text(piece, text, Spacing::Listing);
            (part.clone(), Some(piece))
        });
        let parts: Vec<(Part, Option<Handle>)> = parts.collect();
        self.set_content(handle, parts.iter().filter_map(|it| it.1.map(Item::Node)).collect());
        LineBlock { handle, parts, texts }
    }
}

fn cut(mirror: &Mirror, listing: NodeId) -> Vec<Vec<Part>> {
    let tree = &mirror.tree;
    let mut blocks = Vec::new();
    let mut parts = Vec::new();
    let mut lines = 0;
    for node in tree.children(listing) {
        if tree.kind(node) != NodeKind::Text || mirror.is_markup(node) {
            parts.push(Part { node, bytes: None });
            continue;
        }
        let text = tree.text(node);
        let is_first = !mirror.is_text() && tree.previous_sibling(node).is_none();
        let mut start = usize::from(is_first && text.starts_with('\n'));
        let mut end = start;
        for line in text[start..].split_inclusive('\n') {
            end += line.len();
            lines += 1;
            let is_cut = lines >= MOST_LINES || FxBuildHasher.hash_one(line) % USUAL_LINES == 1;
            if is_cut && line.ends_with('\n') {
                parts.push(Part { node, bytes: Some(start..end) });
                blocks.push(std::mem::take(&mut parts));
                start = end;
                lines = 0;
            }
        }
        parts.extend((start < end).then_some(Part { node, bytes: Some(start..end) }));
    }
    blocks.extend((!parts.is_empty()).then_some(parts));
    blocks
}
