//! Finds the stretches of the page that come from other files.

use std::ops::Range;

use egui::{Rangef, Rect};
use recto_tree::{NodeId, NodeKind};
use recto_xml::{Document, Inclusion};
use rustc_hash::FxHashMap;

use super::{file_inclusions, name_of};
use crate::result::tags::is_in_link;
use crate::text::{Glyph, GlyphKind, Paragraph, TextMap};

/// An unbroken stretch of the page from one inclusion, as far as it is on or next to the screen.
pub struct Region {
    pub inclusion: Inclusion,
    /// The name of its file.
    pub name: String,
    /// How many regions it lies in.
    pub depth: usize,
    /// Its stretches of rows and its pictures, in the order of reading. Never empty.
    pub segments: Vec<Segment>,
    pub bounds: Rect,
    /// Whether other text stands beside its start, and beside its end.
    pub starts_in_line: bool,
    pub ends_in_line: bool,
}

/// A stretch of one row, or a picture, that is written in one place.
#[derive(Clone, Copy)]
pub struct Segment {
    pub rect: Rect,
    pub is_rtl: bool,
    inclusion: Inclusion,
    /// Its node in the result.
    node: NodeId,
}

/// Looks up where the things on the page are written.
struct Finder<'a> {
    text_map: TextMap<'a>,
    document: &'a Document,
    caret_element: Option<NodeId>,
    /// The answers of [`Document::inclusion_runs`] so far.
    runs: FxHashMap<NodeId, Vec<(Range<usize>, Inclusion)>>,
}

impl Region {
    /// Whether it takes lines of its own, and not just a part of a line or two.
    pub fn has_bracket(&self) -> bool {
        let is_tall = self.bounds.height() > 3.5 * self.segments[0].rect.height();
        is_tall || !(self.starts_in_line || self.ends_in_line)
    }
}

/// The regions on screen. `caret_element` is the result element that holds the caret.
pub fn find(text_map: TextMap, document: &Document, caret_element: Option<NodeId>) -> Vec<Region> {
    let mut finder = Finder { text_map, document, caret_element, runs: FxHashMap::default() };
    let segments = finder.segments();

    let mut chains = FxHashMap::default();
    let mut regions = Vec::new();
    // The inclusions that the last segment was in, outermost first, each with its first segment.
    let mut open: Vec<(Inclusion, usize)> = Vec::new();
    for index in 0..=segments.len() {
        let chain: &[Inclusion] = match segments.get(index) {
            Some(&Segment { inclusion, .. }) => {
                chains.entry(inclusion).or_insert_with(|| file_inclusions(document, inclusion))
            }
            None => &[],
        };
        let kept = open.iter().zip(chain).take_while(|((old, _), new)| old == *new).count();
        for (depth, (inclusion, first)) in (kept..).zip(open.drain(kept..)) {
            regions.push(finder.region(inclusion, depth, &segments, first..index));
        }
        open.extend(chain[kept..].iter().map(|&inclusion| (inclusion, index)));
    }
    let visible = text_map.preview.visible().y_range();
    regions.retain(|region| region.bounds.y_range().intersects(visible));
    regions.sort_by_key(|region| region.depth);
    regions
}

impl Finder<'_> {
    /// All that is on screen, and the nearest text above and below, which tells whether a region
    /// ends at the edge of the screen or goes on.
    fn segments(&mut self) -> Vec<Segment> {
        let text_map = self.text_map;
        let visible = text_map.preview.visible().y_range();
        let top = |index: usize| text_map.bounds(index).top();
        let bottom = |index: usize| text_map.bounds(index).bottom();
        let all = || 0..text_map.count();
        let mut segments = Vec::new();
        for index in
            all().filter(|&index| top(index) <= visible.max && bottom(index) >= visible.min)
        {
            segments.extend(self.segments_of(text_map.paragraph(index)));
        }
        let mut nearest = |indexes: &mut dyn Iterator<Item = usize>| {
            let mut each = indexes.map(|index| self.segments_of(text_map.paragraph(index)));
            each.find(|segments| !segments.is_empty()).unwrap_or_default()
        };
        segments
            .splice(..0, nearest(&mut all().rev().filter(|&index| bottom(index) < visible.min)));
        segments.extend(nearest(&mut all().filter(|&index| top(index) > visible.max)));
        segments
            .extend(text_map.preview.pictures().filter_map(|(node, rect)| self.whole(node, rect)));
        // Stable, so the rows of one text node stay in order.
        segments.sort_by_key(|segment| text_map.preview.shown().tree.order(segment.node));
        segments
    }

    fn segments_of(&mut self, paragraph: &Paragraph) -> Vec<Segment> {
        let tree = &self.text_map.preview.shown().tree;
        // A heading such as "Note" belongs to the element that it was made for.
        if paragraph.glyphs().all(|glyph| glyph.kind == GlyphKind::Generated) {
            let rows = paragraph.rows.iter().flat_map(|row| row.stretches(|_| true));
            let has_link = paragraph.glyphs().filter_map(|g| g.node).any(|n| is_in_link(tree, n));
            let bounds = rows.reduce(Rect::union).filter(|_| !has_link);
            return bounds
                .and_then(|rect| self.whole(paragraph.element, rect))
                .into_iter()
                .collect();
        }
        let mut segments: Vec<Segment> = Vec::new();
        for row in &paragraph.rows {
            let row_start = segments.len();
            let mut glyphs: Vec<&Glyph> = row.glyphs.iter().collect();
            glyphs.sort_by_key(|glyph| glyph.shown.start);
            // Spaces say nothing: the indentation around an include is not a part of its line.
            glyphs.retain(|glyph| !paragraph.text[glyph.shown.clone()].trim().is_empty());
            for glyph in glyphs {
                let Some((node, inclusion)) = glyph.node.zip(self.inclusion_of(glyph)) else {
                    continue;
                };
                let rect = Rect::from_x_y_ranges(glyph.x, row.y);
                match segments[row_start..].last_mut() {
                    Some(last) if last.node == node && last.inclusion == inclusion => {
                        last.rect = last.rect.union(rect);
                    }
                    _ => segments.push(Segment { rect, is_rtl: glyph.is_rtl, inclusion, node }),
                }
            }
        }
        // A table of contents would otherwise have a mark on every line.
        if self.caret_element != Some(paragraph.element) {
            segments.retain(|segment| !self.is_copy(segment.node));
        }
        segments
    }

    /// The segment for a result element that has no text of the source.
    fn whole(&self, element: NodeId, rect: Rect) -> Option<Segment> {
        let made_at = self.text_map.preview.shown().source_of(element);
        let source = made_at.filter(|&source| self.document.tree().contains(source))?;
        let inclusion = self.document.inclusion_of(source);
        Some(Segment { rect, is_rtl: false, inclusion, node: element })
    }

    /// `None` for text that the stylesheet made, such as a number. It neither starts nor ends a
    /// region.
    fn inclusion_of(&mut self, glyph: &Glyph) -> Option<Inclusion> {
        let document = self.document;
        match glyph.kind {
            GlyphKind::Text(node, ref bytes) if document.tree().contains(node) => {
                let runs = self.runs.entry(node).or_insert_with(|| document.inclusion_runs(node));
                let index = runs.partition_point(|(run, _)| run.end <= bytes.start);
                runs.get(index).map(|(_, inclusion)| *inclusion)
            }
            GlyphKind::Object(node) if document.tree().contains(node) => {
                Some(document.inclusion_of(node))
            }
            _ => None,
        }
    }

    /// Whether result text is a link that repeats what is shown elsewhere.
    fn is_copy(&self, text: NodeId) -> bool {
        let preview = self.text_map.preview;
        let has_original = |source| {
            preview.pages().any(|page| {
                let mut made = page.made_from(source).iter();
                made.any(|&n| page.tree.kind(n) == NodeKind::Text && !is_in_link(&page.tree, n))
            })
        };
        is_in_link(&preview.shown().tree, text)
            && preview.shown().sources_of(text).any(has_original)
    }

    fn region(
        &self,
        inclusion: Inclusion,
        depth: usize,
        all: &[Segment],
        own: Range<usize>,
    ) -> Region {
        let segments = all[own.clone()].to_vec();
        let bounds =
            segments.iter().fold(Rect::NOTHING, |bounds, segment| bounds.union(segment.rect));
        let is_beside = |neighbour: &Segment| {
            // The rows of one paragraph can overlap a little.
            let middle = Rangef::point(neighbour.rect.center().y);
            bounds.y_range().intersects(middle)
        };
        Region {
            inclusion,
            name: name_of(self.document, self.document.inclusion_file(inclusion)),
            depth,
            segments,
            bounds,
            starts_in_line: all[..own.start].last().is_some_and(is_beside),
            ends_in_line: all.get(own.end).is_some_and(is_beside),
        }
    }
}
