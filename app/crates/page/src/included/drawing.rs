//! Draws the brackets and ticks, and finds room for the files' names.

use egui::emath::RectTransform;
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, Vec2, pos2, vec2};
use recto_author::Position;
use recto_xml::Document;

use super::{IncludedText, Region, file_inclusions, inclusion_at};

/// Halfway between black and white, so that it shows on any stylesheet's background.
const COLOUR: Color32 = Color32::from_rgb(0x80, 0x72, 0xc4);

// In egui's points: the marks belong to the window, and do not zoom with the page.
/// From the edge of the page to the outermost bracket, and from each bracket to the next inside it.
const INSET: f32 = 2.0;
const STEP: f32 = 3.0;
/// The length of the strokes that turn inwards at the ends of a bracket or a tick.
const HOOK: f32 = 3.0;
const NAME_SIZE: f32 = 10.0;
/// The room that a name keeps from the edges of the page, from its bracket and from text.
const GAP: f32 = 5.0;

/// The part of the window that shows the page.
#[derive(Clone, Copy)]
struct Canvas(RectTransform);

impl IncludedText {
    /// `to_screen` maps what is visible of the page to its place in the window.
    pub fn draw(
        &self,
        painter: &Painter,
        to_screen: RectTransform,
        document: &Document,
        caret: Option<Position>,
    ) {
        if self.regions.is_empty() {
            return;
        }
        let canvas = Canvas(to_screen);
        let at_caret = caret.and_then(|caret| inclusion_at(document, caret));
        let current = at_caret.and_then(|inner| file_inclusions(document, inner).pop());
        let mut occupied: Vec<Rect> =
            self.occupied.iter().map(|&rect| canvas.place(rect)).collect();
        let pointer = painter.ctx().pointer_hover_pos().filter(|&at| canvas.rect().contains(at));
        for region in &self.regions {
            let is_current = current == Some(region.inclusion);
            let stroke = match is_current {
                true => Stroke::new(2.0, COLOUR),
                false => Stroke::new(1.0, COLOUR.gamma_multiply(0.7)),
            };
            let lines = canvas.lines_of(region);
            let is_pointed_at = |at: &Pos2| {
                lines.iter().any(|line| Rect::from_points(line).expand(STEP).contains(*at))
            };
            let name = painter.layout_no_wrap(
                region.name.clone(),
                FontId::proportional(NAME_SIZE),
                if is_current { COLOUR } else { COLOUR.gamma_multiply(0.85) },
            );
            let is_free = |room: &Rect| {
                canvas.rect().contains_rect(*room)
                    && !occupied.iter().any(|rect| rect.intersects(room.expand2(vec2(GAP, -1.0))))
            };
            if let Some(room) = canvas.rooms_for_name(region, name.size()).find(is_free) {
                occupied.push(room);
                painter.galley(room.min, name, COLOUR);
            } else if let Some(at) = pointer.filter(is_pointed_at) {
                // With no room for it, the name covers the text only while the mark is pointed at.
                let room = Align2::LEFT_BOTTOM.anchor_size(at + vec2(GAP, -GAP), name.size());
                let room =
                    room.translate(vec2((canvas.rect().right() - room.right()).min(0.0), 0.0));
                painter.rect_filled(room.expand(2.0), 3.0, COLOUR);
                painter.galley_with_override_text_color(room.min, name, Color32::WHITE);
            }
            painter.extend(lines.iter().map(|line| Shape::line(line.to_vec(), stroke)));
        }
    }
}

impl Canvas {
    fn rect(self) -> Rect {
        *self.0.to()
    }

    /// Where a part of the page is in the window.
    fn place(self, rect: Rect) -> Rect {
        self.0.transform_rect(rect)
    }

    /// The bracket and the ticks of a region, on screen.
    fn lines_of(self, region: &Region) -> Vec<[Pos2; 4]> {
        let mut lines = Vec::new();
        if region.has_bracket() {
            let bounds = self.place(region.bounds);
            lines.push(bracket(self.bracket_x(region), bounds, HOOK));
        }
        let first =
            region.segments.first().filter(|_| region.starts_in_line || !region.has_bracket());
        let last = region.segments.last().filter(|_| region.ends_in_line || !region.has_bracket());
        for (segment, is_start) in [(first, true), (last, false)] {
            let Some(segment) = segment else { continue };
            let rect = self.place(segment.rect).expand2(vec2(1.0, -0.08 * segment.rect.height()));
            lines.push(match is_start != segment.is_rtl {
                true => bracket(rect.left(), rect, HOOK),
                false => bracket(rect.right(), rect, -HOOK),
            });
        }
        lines
    }

    fn bracket_x(self, region: &Region) -> f32 {
        self.rect().left() + INSET + STEP * region.depth as f32 + 0.5
    }

    /// Where the name of a region could stand, the best place first.
    fn rooms_for_name(self, region: &Region, size: Vec2) -> impl Iterator<Item = Rect> {
        let frame = self.rect();
        let bounds = self.place(region.bounds);
        let left = self.bracket_x(region) + HOOK + GAP;
        let right = frame.right() - GAP - size.x;
        // The name of a long region stays on screen as the region scrolls by.
        let top = bounds.top().max(frame.top() + GAP);
        let above = bounds.top() - size.y;
        let beside_start = [pos2(left, top), pos2(left, top + size.y), pos2(right, top)];
        let over_start = region.has_bracket().then_some([pos2(left, above), pos2(right, above)]);
        let rows = region.segments.iter().map(move |segment| self.place(segment.rect).center().y);
        let beside_rows = rows.map(move |y| pos2(right, y - size.y / 2.0));
        let corners = beside_start.into_iter().chain(over_start.into_iter().flatten());
        corners.chain(beside_rows).map(move |corner| Rect::from_min_size(corner, size))
    }
}

/// A vertical line at `x` as tall as `rect`, whose ends turn sideways by `hook`.
fn bracket(x: f32, rect: Rect, hook: f32) -> [Pos2; 4] {
    let top = pos2(x, rect.top());
    let bottom = pos2(x, rect.bottom());
    [top + vec2(hook, 0.0), top, bottom, bottom + vec2(hook, 0.0)]
}
