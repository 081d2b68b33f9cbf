//! Draws the differences from an earlier version: bars in the margin, and a line through deleted text.

use egui::{Color32, Painter, Rangef, Rect, Shape, Stroke, pos2};
use recto_tree::NodeId;
use rustc_hash::FxHashMap;

use super::PageFrame;
use crate::marks::MarkKind;
use crate::marks::{ChangeMarks, MarginMark};
use crate::text::GlyphKind;

pub const ADDED: Color32 = Color32::from_rgb(0x2d, 0xa4, 0x4e);
const CHANGED: Color32 = Color32::from_rgb(0xd9, 0x9a, 0x1c);
const DELETED: Color32 = Color32::from_rgb(0xd1, 0x24, 0x2f);

/// In egui's points, from the edge of the page. The brackets of included text are further out.
const BAR: Rangef = Rangef { min: 4.0, max: 7.0 };
const WEDGE: f32 = 4.0;

impl PageFrame<'_> {
    pub(super) fn draw_changes(&self, painter: &Painter) {
        let Some(changes) = self.view.changes.filter(|it| !it.blocks().is_empty()) else { return };
        let left = self.page.placement.rect.left();
        let x = Rangef::new(left + BAR.min, left + BAR.max);
        for (block, y) in self.changed_blocks(changes) {
            painter.extend(changes.blocks()[&block].iter().map(|&mark| match mark {
                MarginMark::Added => bar(x, y, ADDED),
                MarginMark::Changed => bar(x, y, CHANGED),
                MarginMark::DeletedAbove => wedge(x.min, y.min - WEDGE),
                MarginMark::DeletedBelow => wedge(x.min, y.max + WEDGE),
            }));
        }
        if !changes.has_deletions() {
            return;
        }
        let deleted = self.stretches(|glyph| {
            matches!(glyph.kind, GlyphKind::Mark { mark, .. } if matches!(mark.kind, MarkKind::Deleted(_)))
        });
        for rect in deleted {
            painter.rect_filled(rect, 0.0, DELETED.gamma_multiply(0.2));
            painter.hline(rect.x_range(), rect.center().y, Stroke::new(1.5, DELETED));
        }
    }

    /// The marked blocks that are on screen, each with the stretch of the window that it takes.
    pub(super) fn changed_blocks(&self, changes: &ChangeMarks) -> Vec<(NodeId, Rangef)> {
        let source = self.view.source;
        let preview = &self.page.preview;
        let mut found: Vec<(NodeId, Rangef)> = Vec::new();
        // For each block, the index of its last stretch and the number of the row that ended that.
        let mut latest: FxHashMap<NodeId, (usize, usize)> = FxHashMap::default();
        for (number, (_, row)) in self.text_map().visible_rows().enumerate() {
            let text = row.glyphs.iter().find_map(|glyph| match glyph.kind {
                GlyphKind::Text(node, _) => Some(node).filter(|&node| source.contains(node)),
                _ => None,
            });
            let y = self.page.to_screen(Rect::from_x_y_ranges(0.0..=0.0, row.y)).y_range();
            let around = text.into_iter().flat_map(|text| source.ancestors(text));
            for block in around.filter(|outer| changes.blocks().contains_key(outer)) {
                // A title in the contents, or a footnote, is a stretch apart from the block's others.
                match latest.get_mut(&block).filter(|(_, last)| number <= last + 2) {
                    Some((index, last)) => {
                        let stretch = &mut found[*index].1;
                        *stretch = Rangef::new(stretch.min.min(y.min), stretch.max.max(y.max));
                        *last = number;
                    }
                    None => {
                        latest.insert(block, (found.len(), number));
                        found.push((block, y));
                    }
                }
            }
        }
        // What has no text, such as an image, is known by its box.
        for &block in changes.blocks().keys().filter(|block| !latest.contains_key(block)) {
            let made =
                preview.shown().made_from(block).iter().filter(|&&it| preview.is_mounted(it));
            let whole = made.flat_map(|&node| preview.boxes(node)).reduce(Rect::union);
            found.extend(whole.map(|rect| (block, self.page.to_screen(rect).y_range())));
        }
        found
    }
}

fn bar(x: Rangef, y: Rangef, colour: Color32) -> Shape {
    Shape::rect_filled(Rect::from_x_y_ranges(x, y), 1.0, colour)
}

fn wedge(x: f32, y: f32) -> Shape {
    let corners = vec![pos2(x, y - WEDGE), pos2(x + 1.5 * WEDGE, y), pos2(x, y + WEDGE)];
    Shape::convex_polygon(corners, DELETED, Stroke::NONE)
}
