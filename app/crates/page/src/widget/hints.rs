//! Quiet hints for the writer: the inline element that the caret is in, and what an empty line is for.

use egui::{Align2, Color32, FontId, Painter, Rect, Stroke, StrokeKind, vec2};

use super::PageFrame;
use super::overlay::ACCENT;
use crate::result::empty_source;
use crate::result::tags::tag;

/// The page's colours are the stylesheet's, so this grey must show on both light and dark.
const PLACEHOLDER: Color32 = Color32::from_rgba_premultiplied(90, 90, 90, 170);

impl PageFrame<'_> {
    /// Frames the inline element that the caret is in. At its edge, only that tells inside from
    /// outside.
    pub(super) fn draw_inline_at_caret(&self, painter: &Painter) {
        let source = self.view.source;
        let Some(caret) = self.view.selection.filter(|it| it.is_caret(source)) else { return };
        let element = caret.focus.element(source);
        let paragraph = self.caret_paragraph().zip(self.page.caret.paragraph);
        let Some((paragraph, index)) = paragraph.filter(|_| self.text_map().is_inline(element))
        else {
            return;
        };
        let rows = paragraph.rows.iter();
        let stretches =
            rows.flat_map(|row| row.stretches(|glyph| glyph.is_part_of(self.text_map(), element)));
        for rect in stretches.filter_map(|rect| self.seen_part(index, rect)) {
            let stroke = Stroke::new(1.0, ACCENT.gamma_multiply(0.55));
            painter.rect_stroke(rect.expand2(vec2(2.0, 0.0)), 3.0, stroke, StrokeKind::Outside);
        }
    }

    pub(super) fn draw_placeholders(&self, painter: &Painter) {
        let text_map = self.text_map();
        let preview = text_map.preview;
        let on_screen = |&index: &usize| text_map.bounds(index).intersects(preview.visible());
        for index in (0..text_map.count()).filter(on_screen) {
            let block = preview.node_of(preview.text_boxes()[index].handle);
            let empty =
                block.and_then(|block| empty_source(preview.shown(), text_map.source, block));
            let Some(empty) = empty else { continue };
            let outer = text_map.source.parent(empty).map(|outer| tag(text_map.source, outer));
            let word = match tag(text_map.source, empty) {
                // A new term starts with its neighbour's markup, such as an empty `option`.
                _ if matches!(outer, Some("term" | "glossterm")) => "Term",
                "title" => "Title",
                "subtitle" => "Subtitle",
                "term" | "glossterm" => "Term",
                "para" | "simpara" => "Paragraph",
                _ => continue,
            };
            let paragraph = text_map.paragraph(index);
            let Some(row) = paragraph.rows.last().filter(|row| !row.stops.is_empty()) else {
                continue;
            };
            // It follows what the stylesheet wrote, such as a number, and any marks.
            let Some(written) = row.stretches(|_| true).into_iter().reduce(Rect::union) else {
                continue;
            };
            let Some(window) = self.seen_part(index, text_map.bounds(index)) else { continue };
            let written = self.page.to_screen(written).expand2(vec2(3.0, 0.0));
            let (place, align) = match paragraph.is_rtl {
                true => (written.left_center(), Align2::RIGHT_CENTER),
                false => (written.right_center(), Align2::LEFT_CENTER),
            };
            let font = FontId::proportional((written.height() * 0.62).round().clamp(6.0, 48.0));
            painter.with_clip_rect(window).text(place, align, word, font, PLACEHOLDER);
        }
    }
}
