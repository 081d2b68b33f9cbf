//! The edges of inline elements, where inside and outside are two places for the caret.

use std::iter::successors;

use recto_author::Position;
use recto_tree::{NodeId, NodeKind, Tree, is_blank};

use super::map::{CaretPlace, TextMap};
use super::paragraph::{CaretStop, Glyph, GlyphKind, Paragraph, Row, SAME_PLACE};
use crate::result::tags::tag;

impl Paragraph {
    /// Adds a stop outside each inline element that no character outside it gives one, as at the
    /// end of a paragraph.
    pub(super) fn add_outer_stops(&mut self, text_map: TextMap) {
        let source = text_map.source;
        for is_end in [false, true] {
            let outwardness =
                |stop: &CaretStop| if is_end { stop.shown } else { usize::MAX - stop.shown };
            // Only the outermost stop of a text can be at an edge, so the others cost nothing.
            let mut inner: Vec<(usize, CaretStop)> = Vec::new();
            for (number, row) in self.rows.iter().enumerate() {
                let texts = row.stops.chunk_by(|a, b| a.position.node() == b.position.node());
                let outermost =
                    texts.filter_map(|stops| stops.iter().copied().max_by_key(outwardness));
                inner.extend(outermost.filter(|stop| !stop.is_outer).map(|stop| (number, stop)));
            }
            inner.sort_by_key(|(_, stop)| std::cmp::Reverse(outwardness(stop)));
            for (row, mut stop) in inner {
                while is_at_edge(source, stop.position, is_end)
                    && text_map.is_inline(stop.position.element(source))
                {
                    let element = stop.position.element(source);
                    let beside = if is_end { Position::after } else { Position::before };
                    stop.position = beside(source, element).in_text(source);
                    if self.stops().any(|(_, other)| other.position == stop.position) {
                        break;
                    }
                    stop.is_outer = true;
                    self.rows[row].pass_generated_text(&mut stop, text_map, element, is_end);
                    let stops = &mut self.rows[row].stops;
                    stops.insert(stops.partition_point(|other| other.x <= stop.x), stop);
                }
            }
        }
    }
}

impl Row {
    /// Moves a stop past what the stylesheet wrote for an element, such as a quotation mark.
    fn pass_generated_text(
        &self,
        stop: &mut CaretStop,
        text_map: TextMap,
        element: NodeId,
        onward: bool,
    ) {
        while let Some(glyph) = self.glyphs.iter().find(|glyph| {
            stop.shown == if onward { glyph.shown.start } else { glyph.shown.end }
                && !glyph.shown.is_empty()
                && glyph.kind == GlyphKind::Generated
                && glyph.is_part_of(text_map, element)
        }) {
            stop.shown = if onward { glyph.shown.end } else { glyph.shown.start };
            stop.x = if onward != glyph.is_rtl { glyph.x.max } else { glyph.x.min };
        }
    }
}

impl Glyph {
    /// Whether it is shown for a source element or for something in it.
    pub fn is_part_of(&self, text_map: TextMap, element: NodeId) -> bool {
        let source = text_map.source;
        let mirror = text_map.preview.shown();
        let node = match self.kind {
            GlyphKind::Text(node, _) | GlyphKind::Object(node) => Some(node),
            GlyphKind::Mark { mark, .. } => Some(mark.node),
            GlyphKind::Generated => self.node.and_then(|node| {
                mirror.tree.ancestors_or_self(node).find_map(|it| mirror.source_of(it))
            }),
        };
        node.is_some_and(|node| source.contains(node) && source.is_within(node, element))
    }
}

impl TextMap<'_> {
    /// The next place that is in another element, but at the same spot of the page.
    pub(super) fn across_edge(self, from: CaretPlace, onward: bool) -> Option<CaretPlace> {
        let source = self.source;
        let here = Some(from.stop.position).filter(|position| position.is_in(source))?;
        let order = |a: Position, b: Position| {
            if onward { a.compare(b, source) } else { b.compare(a, source) }
        };
        let stops = self.paragraph(from.paragraph).rows[from.row].stops.iter().filter(|stop| {
            stop.shown == from.stop.shown
                && (stop.x - from.stop.x).abs() <= SAME_PLACE
                && stop.position.is_in(source)
                && stop.position.element(source) != here.element(source)
                && order(stop.position, here).is_gt()
        });
        let stop = *stops.min_by(|a, b| order(a.position, b.position))?;
        Some(CaretPlace::new(from.paragraph, (from.row, stop)))
    }
}

/// Whether nothing that a reader sees lies between a position and one end of its element.
fn is_at_edge(source: &Tree, position: Position, is_end: bool) -> bool {
    let step =
        |node| if is_end { source.next_sibling(node) } else { source.previous_sibling(node) };
    let nearest = match position {
        _ if !position.is_in(source) => return false,
        Position::Text { node, offset } => {
            let (head, tail) = source.text(node).split_at(offset);
            if !is_blank(if is_end { tail } else { head }) {
                return false;
            }
            step(node)
        }
        Position::Between { before, .. } if is_end => before,
        Position::Between { parent, before } => before.map_or(source.last_child(parent), step),
    };
    successors(nearest, |&node| step(node)).all(|node| match source.kind(node) {
        NodeKind::Text => is_blank(source.text(node)),
        NodeKind::Element => matches!(tag(source, node), "indexterm" | "anchor"),
        _ => true,
    })
}
