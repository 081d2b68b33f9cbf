//! The wheel, the scroll bars, and scrolling by dragging a selection past the edge.

use egui::{Rangef, Rect, Response, Role, Sense, Ui, Vec2};

use super::{Event, PageFrame};

/// The thickness of a scroll bar, in points.
pub const THICKNESS: f32 = 12.0;
const SHORTEST_THUMB: f32 = 32.0;

/// Points a second that the page moves by, for each point that a drag is past its edge.
const DRAG_SPEED: f32 = 12.0;

/// The thumb of a scroll bar, while it is dragged. Both are measured along the bar.
#[derive(Clone, Copy)]
pub struct ThumbDrag {
    /// How far into the thumb it is held.
    held: f32,
    pointer: f32,
}

impl PageFrame<'_> {
    pub(super) fn follow_wheel(&mut self, response: &Response) {
        let context = &response.ctx;
        let zoom = self.page.placement.zoom;
        let mut distance = Vec2::ZERO;
        if let Some(at) = response.hover_pos() {
            let factor = context.input(egui::InputState::zoom_delta);
            self.events.extend((factor != 1.0).then_some(Event::Zoom(factor)));
            distance -= context.input_mut(|input| std::mem::take(&mut input.smooth_scroll_delta));
            for axis in [0, 1] {
                if distance[axis] != 0.0
                    && let Some(node) = self.page.preview.node_at(self.page.to_page(at))
                    && self.page.preview.scroll_box(node, axis, |_| distance[axis] / zoom)
                {
                    distance[axis] = 0.0;
                }
            }
        }
        if let Some(at) = self.page.queue.dragging_at {
            let beyond = at - self.page.placement.rect.clamp(at);
            if beyond != Vec2::ZERO {
                distance += beyond * DRAG_SPEED * context.input(|input| input.stable_dt.min(0.1));
                self.page.queue.drag(at);
                context.request_repaint();
            }
        }
        if distance != Vec2::ZERO {
            self.page.scroll_target = None;
            self.scroll_to(self.page.preview.visible().min + distance / zoom);
        }
    }

    /// Draws the bar for one axis, 0 or 1, in `track`, if the page is larger than the screen.
    pub(super) fn scroll_bar(&mut self, ui: &Ui, axis: usize, track: Rect) {
        let room = Rangef::new(track.min[axis], track.max[axis]);
        let Some(thumb) = self.thumb(axis, room) else { return };
        let response = ui.interact(track, self.page.id.with(axis), Sense::CLICK | Sense::DRAG);
        ui.ctx().accesskit_node_builder(response.id, |node| {
            node.set_role(Role::ScrollBar);
            node.set_label(["Scroll the page sideways", "Scroll the page"][axis]);
        });
        match response.interact_pointer_pos().map(|at| at[axis]) {
            // Guessed heights change as the page is laid out, so only a move of the pointer counts.
            Some(at) if self.page.thumb_drag.is_none_or(|drag| drag.pointer != at) => {
                let held = if thumb.contains(at) { at - thumb.min } else { thumb.span() / 2.0 };
                let held = self.page.thumb_drag.map_or(held, |drag| drag.held);
                self.page.thumb_drag = Some(ThumbDrag { held, pointer: at });
                let share = (at - held - room.min) / (room.span() - thumb.span()).max(1.0);
                let visible = self.page.preview.visible();
                let size = self.page.preview.page_size();
                let mut corner = visible.min;
                corner[axis] = share * (size - visible.size())[axis];
                self.page.scroll_target = None;
                self.scroll_to(corner);
            }
            None if !ui.input(|input| input.pointer.any_down()) => self.page.thumb_drag = None,
            _ => {}
        }
        let thumb = self.thumb(axis, room).unwrap_or(thumb);
        let mut rect = track;
        rect.min[axis] = thumb.min;
        rect.max[axis] = thumb.max;
        let strength = if response.hovered() || response.dragged() { 0.8 } else { 0.45 };
        let colour = ui.visuals().weak_text_color().gamma_multiply(strength);
        ui.painter().rect_filled(rect.shrink(2.5), THICKNESS / 2.0, colour);
    }

    fn thumb(&self, axis: usize, room: Rangef) -> Option<Rangef> {
        let visible = self.page.preview.visible();
        let size = self.page.preview.page_size()[axis];
        let spare = Some(size - visible.size()[axis]).filter(|&spare| spare > 1.0)?;
        let length = (room.span() * (1.0 - spare / size)).max(SHORTEST_THUMB).min(room.span());
        let start = room.min + (room.span() - length) * visible.min[axis] / spare;
        Some(Rangef::new(start, start + length))
    }
}
