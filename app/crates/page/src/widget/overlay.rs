//! What is drawn over the page: selection, caret and marks. None of it repaints the page itself.

use std::cmp::Ordering;

use egui::emath::RectTransform;
use egui::{Color32, FontId, IMEPurpose, Painter, Rect, Shape, Stroke, StrokeKind, Ui, pos2, vec2};
use recto_author::{Position, Selection};
use recto_tree::{NodeId, Tree};
use rustc_hash::FxHashMap;

use super::changes::ADDED;
use super::{Highlight, HighlightKind, PageFrame};
use crate::included::IncludedText;
use crate::text::{Glyph, GlyphKind};

// The page's colours are the stylesheet's, so these must show on both light and dark.
pub const ACCENT: Color32 = Color32::from_rgb(0x1f, 0x6f, 0xeb);
const MATCH: Color32 = Color32::from_rgb(0xff, 0xd0, 0x00);
const CURRENT_MATCH: Color32 = Color32::from_rgb(0xff, 0x80, 0x00);
const MISSPELT: Color32 = Color32::from_rgb(0xe0, 0x20, 0x20);
const INVALID: Color32 = Color32::from_rgb(0xd0, 0x70, 0x00);
const PATCHED: Color32 = Color32::from_rgb(0x20, 0xc0, 0x60);

const FLASH_SECONDS: f64 = 0.7;
const BLINK_SECONDS: f64 = 0.55;
/// The caret stops blinking after this many changes, so that an idle window draws nothing.
const BLINKS: f64 = 18.0;

/// The two ends of a selection that is not empty.
#[derive(Clone, Copy)]
pub struct Selected<'a> {
    source: &'a Tree,
    start: Position,
    end: Position,
}

impl Selected<'_> {
    pub fn covers(self, part: Selection) -> bool {
        self.start.compare(part.anchor, self.source).is_le()
            && part.focus.compare(self.end, self.source).is_le()
    }

    /// Whether deleting the selection would take a glyph away. So a title is selected in the
    /// contents too, and generated text only with all of the element that it was made for.
    pub fn contains(self, glyph: &Glyph) -> bool {
        let whole = |(node, _): (Option<NodeId>, _)| {
            let node = node.filter(|&node| self.source.contains(node) && node != NodeId::ROOT)?;
            Some([Position::before(self.source, node), Position::after(self.source, node)])
        };
        let ends = glyph.ends(self.source).or_else(|| whole(glyph.generator()?));
        ends.is_some_and(|[before, after]| {
            let (first, last) = match glyph.kind {
                GlyphKind::Text(..) => {
                    (after.compare(self.start, self.source), before.compare(self.end, self.source))
                }
                _ => (
                    before.compare(self.start, self.source).then(Ordering::Greater),
                    after.compare(self.end, self.source).then(Ordering::Less),
                ),
            };
            first.is_gt() && last.is_lt()
        })
    }
}

impl<'a> PageFrame<'a> {
    pub(super) fn selected(&self) -> Option<Selected<'a>> {
        let source = self.view.source;
        let selection = self.view.selection.filter(|selection| !selection.is_caret(source))?;
        let (start, end) = selection.ordered(source);
        Some(Selected { source, start, end })
    }

    pub(super) fn draw_overlay(&mut self, ui: &Ui) {
        let painter = ui.painter_at(self.page.placement.rect);
        self.draw_included_text(&painter);
        self.draw_outlines(&painter);
        if self.view.editable {
            self.draw_placeholders(&painter);
        }
        self.draw_flashes(&painter);
        self.draw_changes(&painter);
        self.draw_highlights(&painter);
        let strength = if self.page.has_focus { 0.28 } else { 0.16 };
        if let Some(selected) = self.selected() {
            self.fill(&painter, ACCENT.gamma_multiply(strength), |glyph| selected.contains(glyph));
        }
        if let Some(generated_click) = &self.page.caret.generated_click {
            self.fill(&painter, Color32::GRAY.gamma_multiply(0.25), |glyph| {
                glyph.node == Some(generated_click.node) && glyph.kind == GlyphKind::Generated
            });
        }
        self.draw_markup(&painter);
        self.draw_grip(&painter);
        if self.page.has_focus && self.view.editable {
            self.draw_inline_at_caret(&painter);
            self.draw_caret(ui, &painter);
        }
    }

    /// The rectangles on screen of the glyphs that pass a test.
    pub(super) fn stretches(&self, test: impl Fn(&Glyph) -> bool) -> impl Iterator<Item = Rect> {
        self.text_map().visible_rows().flat_map(move |((index, _), row)| {
            row.stretches(&test).into_iter().filter_map(move |rect| self.seen_part(index, rect))
        })
    }

    /// Where in the window a part of a paragraph shows, as far as no box cuts it off or covers it.
    pub(super) fn seen_part(&self, paragraph: usize, rect: Rect) -> Option<Rect> {
        let preview = &self.page.preview;
        let seen = rect.intersect(preview.window_on(&preview.text_boxes()[paragraph]));
        seen.is_positive().then(|| self.page.to_screen(seen))
    }

    fn fill(&self, painter: &Painter, colour: Color32, test: impl Fn(&Glyph) -> bool) {
        painter.extend(self.stretches(test).map(|rect| Shape::rect_filled(rect, 0.0, colour)));
    }

    fn draw_included_text(&mut self, painter: &Painter) {
        let page = &mut *self.page;
        let Some(document) = self.view.document else {
            page.included = IncludedText::default();
            return;
        };
        let caret_element = page.caret.element.filter(|element| element.output == page.shown());
        let caret_element = caret_element.map(|element| element.node);
        let text_map = page.paragraphs.text_map(&page.preview, self.view.source);
        page.included.follow(text_map, document, caret_element, self.view.pending);
        let to_screen = RectTransform::from_to(page.preview.visible(), page.placement.rect);
        let caret = self.view.selection.map(|selection| selection.focus);
        page.included.draw(painter, to_screen, document, caret);
    }

    fn draw_outlines(&self, painter: &Painter) {
        let preview = &self.page.preview;
        let source = self.view.source;
        let mirror = preview.shown();
        let made = self.view.marked.map_or(&[][..], |marked| mirror.made_from(marked));
        let is_outermost = |&node: &NodeId| {
            mirror.tree.is_element(node)
                && (mirror.tree.ancestors(node)).all(|n| mirror.source_of(n) != self.view.marked)
        };
        let mounted = made.iter().copied().filter(|&node| preview.is_mounted(node));
        let chosen = self.page.marked_results.iter().filter(|result| result.output == mirror.id);
        let boxes = (mounted.filter(is_outermost).chain(chosen.map(|result| result.node)))
            .flat_map(|node| preview.boxes(node));
        let mut outlines: Vec<Rect> = boxes.map(|rect| self.page.to_screen(rect)).collect();
        if let Some(marked) = self.view.marked.filter(|_| outlines.is_empty()) {
            outlines.extend(self.stretches(|glyph| {
                matches!(glyph.kind, GlyphKind::Text(node, _) if source.is_within(node, marked))
            }));
        }
        let stroke = Stroke::new(1.5, ACCENT.gamma_multiply(0.7));
        for rect in outlines {
            let rect = rect.expand(2.0);
            let fill = ACCENT.gamma_multiply(0.04);
            painter.rect(rect, 3.0, fill, stroke, StrokeKind::Outside);
        }
    }

    fn draw_flashes(&mut self, painter: &Painter) {
        let page = &mut *self.page;
        let patched = page.patched.drain(..).filter(|_| self.view.flash);
        page.flashes.extend(patched.map(|node| (node, self.now)));
        page.flashes.retain(|(_, start)| self.now - start < FLASH_SECONDS);
        for &(node, start) in &page.flashes {
            let colour =
                PATCHED.gamma_multiply(0.35 * (1.0 - (self.now - start) / FLASH_SECONDS) as f32);
            for rect in page.preview.boxes(node) {
                painter.rect_filled(page.to_screen(rect), 2.0, colour);
            }
            painter.ctx().request_repaint();
        }
    }

    fn draw_highlights(&self, painter: &Painter) {
        let mut by_node: FxHashMap<(NodeId, HighlightKind), Vec<&Highlight>> = FxHashMap::default();
        let preview = &self.page.preview;
        for highlight in self.view.highlights {
            if preview.shown().made_from(highlight.node).iter().any(|&n| preview.is_mounted(n)) {
                by_node.entry((highlight.node, highlight.kind)).or_default().push(highlight);
            }
        }
        // A long listing may have thousands of matches, which each glyph must not look through.
        by_node.values_mut().for_each(|all| all.sort_by_key(|highlight| highlight.range.end));
        for (kind, colour) in [
            (HighlightKind::Inserted, ADDED.gamma_multiply(0.25)),
            (HighlightKind::Match, MATCH.gamma_multiply(0.35)),
            (HighlightKind::CurrentMatch, CURRENT_MATCH.gamma_multiply(0.4)),
            (HighlightKind::Misspelt, MISSPELT),
            (HighlightKind::Invalid, INVALID),
        ] {
            if by_node.keys().all(|key| key.1 != kind) {
                continue;
            }
            let test = |glyph: &Glyph| {
                let GlyphKind::Text(node, bytes) = &glyph.kind else { return false };
                let all = by_node.get(&(*node, kind)).map_or(&[][..], Vec::as_slice);
                let next = all.partition_point(|highlight| highlight.range.end <= bytes.start);
                all.get(next).is_some_and(|highlight| highlight.range.start < bytes.end)
            };
            if !matches!(kind, HighlightKind::Misspelt | HighlightKind::Invalid) {
                self.fill(painter, colour, test);
            } else {
                painter.extend(self.stretches(test).map(|rect| squiggle(rect, colour)));
            }
        }
    }

    fn draw_caret(&self, ui: &Ui, painter: &Painter) {
        let caret = &self.page.caret;
        let Some(rect) = caret.rect.map(|rect| self.page.to_screen(rect)) else { return };
        ui.output_mut(|output| {
            output.ime = Some(egui::output::IMEOutput {
                purpose: IMEPurpose::Normal,
                rect: rect.expand2(vec2(1.0, 0.0)),
                cursor_rect: rect,
                should_interrupt_composition: false,
            });
        });
        if !caret.composing.is_empty() {
            let font = FontId::proportional(rect.height() * 0.7);
            let text = painter.layout_no_wrap(caret.composing.clone(), font, Color32::BLACK);
            let room = Rect::from_min_size(rect.min, vec2(text.size().x, rect.height()));
            painter.rect_filled(room, 0.0, Color32::WHITE);
            painter.hline(room.x_range(), room.bottom(), Stroke::new(1.5, ACCENT));
            painter.galley(
                room.left_center() - vec2(0.0, text.size().y / 2.0),
                text,
                Color32::BLACK,
            );
            return;
        }
        let blinks = (self.now - caret.moved_at) / BLINK_SECONDS;
        let is_blinking = ui.visuals().text_cursor.blink && blinks < BLINKS;
        if is_blinking {
            ui.ctx().request_repaint_after_secs(((1.0 - blinks.fract()) * BLINK_SECONDS) as f32);
        }
        let is_on = !is_blinking || blinks % 2.0 < 1.0;
        if is_on && caret.generated_click.is_none() && self.selected().is_none() {
            let rect = rect.expand2(vec2(1.0, -0.06 * rect.height()));
            let window = caret.window.map(|it| self.page.to_screen(it).expand2(vec2(1.0, 0.0)));
            if let Some(window) = window.filter(|&window| rect.intersects(window)) {
                painter.rect_filled(rect.intersect(window), 0.0, ACCENT);
            }
        }
    }
}

/// A wavy line under the text of a row.
fn squiggle(rect: Rect, colour: Color32) -> Shape {
    let y = rect.bottom() - 0.1 * rect.height();
    let steps = (rect.width() / 2.0).ceil() as u16;
    let point = |step: u16| {
        pos2(rect.left() + 2.0 * f32::from(step), y + [-1.0, 1.0][usize::from(step % 2)])
    };
    Shape::line((0..=steps).map(point).collect(), Stroke::new(1.0, colour))
}
