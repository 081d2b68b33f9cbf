//! Dragging selected text to another place, and the handle that resizes an image.

use egui::{Color32, Modifiers, Painter, Pos2, Rect, Stroke, StrokeKind, vec2};
use recto_tree::NodeId;

use super::input::Press;
use super::overlay::ACCENT;
use super::{Event, PageFrame};
use crate::result::tags::tag;
use crate::text::CaretPlace;

/// A press becomes a drag once the pointer has moved this many points.
const LEAST_DISTANCE: f32 = 4.0;
const HANDLE_SIZE: f32 = 9.0;
/// The least width that an image can be given, in CSS pixels.
const NARROWEST: f32 = 16.0;

/// What the pointer holds while its button is down.
#[derive(Clone, Copy)]
pub struct Grip {
    press: Press,
    /// Where in the window it has been dragged to, if it has.
    to: Option<Pos2>,
    /// The image whose handle it is. Otherwise it is the selected text.
    image: Option<Image>,
}

#[derive(Clone, Copy)]
struct Image {
    source: NodeId,
    /// Its box in the page.
    bounds: Rect,
}

impl PageFrame<'_> {
    /// Takes hold of an image's handle or of the selected text, and says whether it did.
    pub(super) fn grip(&mut self, press: Press) -> bool {
        let image =
            self.image_with_handle(press.at).filter(|it| self.handle_of(it).contains(press.at));
        let is_on_selection = press.count == 1 && self.is_selected(self.page.to_page(press.at));
        let grips =
            self.view.editable && !press.modifiers.shift && (image.is_some() || is_on_selection);
        self.page.grip = grips.then_some(Grip { press, to: None, image });
        grips
    }

    /// Says whether the pointer holds something.
    pub(super) fn drag_grip(&mut self, at: Pos2) -> bool {
        let Some(grip) = &mut self.page.grip else { return false };
        if grip.to.is_some() || grip.press.at.distance(at) >= LEAST_DISTANCE {
            grip.to = Some(at);
        }
        true
    }

    /// Drops what the pointer holds, and says whether that may change the source.
    pub(super) fn release(&mut self, modifiers: Modifiers) -> bool {
        let Some(grip) = self.page.grip.take() else { return false };
        let event = match grip.image {
            Some(image) => self.resized(grip).map(|resized| Event::Resize {
                image: image.source,
                from: image.bounds.width().round() as u32,
                to: resized.width().round() as u32,
            }),
            None if grip.to.is_none() => {
                // It was only a click.
                self.click(grip.press);
                None
            }
            None => self.drop_place(grip).map(|place| {
                self.remember(place);
                Event::Drop { to: place.stop.position, is_copy: modifiers.command || modifiers.alt }
            }),
        };
        self.may_have_edited |= event.is_some();
        self.events.extend(event);
        self.may_have_edited
    }

    pub(super) fn is_over_handle(&self, at: Pos2) -> bool {
        self.page.grip.is_some_and(|grip| grip.image.is_some())
            || self.image_with_handle(at).is_some_and(|image| self.handle_of(&image).contains(at))
    }

    pub(super) fn draw_grip(&self, painter: &Painter) {
        let stroke = Stroke::new(1.5, ACCENT);
        let Some(grip) = self.page.grip else {
            if let Some(image) = self.page.pointer.and_then(|at| self.image_with_handle(at)) {
                let handle = self.handle_of(&image).shrink(2.0);
                painter.rect(handle, 1.0, Color32::WHITE, stroke, StrokeKind::Outside);
            }
            return;
        };
        if let Some(resized) = self.resized(grip) {
            painter.rect_stroke(self.page.to_screen(resized), 0.0, stroke, StrokeKind::Middle);
        } else if let Some(place) = self.drop_place(grip) {
            let caret = self.page.to_screen(self.text_map().caret_rect(place));
            painter.vline(caret.left(), caret.y_range(), Stroke::new(2.0, ACCENT));
        }
    }

    /// The image at or next to a point of the window, if the source can give it a size.
    fn image_with_handle(&self, at: Pos2) -> Option<Image> {
        let preview = &self.page.preview;
        let source = self.view.source;
        let is_near = |bounds| self.page.to_screen(bounds).expand(HANDLE_SIZE).contains(at);
        let mut near =
            preview.pictures().filter(|&(_, bounds)| self.view.editable && is_near(bounds));
        near.find_map(|(picture, bounds)| {
            let made_at = preview.shown().source_of(picture).filter(|&it| source.contains(it))?;
            let is_image =
                matches!(tag(source, made_at), "imagedata" | "graphic" | "inlinegraphic");
            (is_image && bounds.is_positive()).then_some(Image { source: made_at, bounds })
        })
    }

    fn handle_of(&self, image: &Image) -> Rect {
        let corner = self.page.to_screen(image.bounds).right_bottom();
        Rect::from_center_size(corner, vec2(HANDLE_SIZE, HANDLE_SIZE)).expand(2.0)
    }

    /// The box that the image would have if its handle were dropped now.
    fn resized(&self, grip: Grip) -> Option<Rect> {
        let bounds = grip.image?.bounds;
        let growth = (grip.to?.x - grip.press.at.x) / self.page.placement.zoom;
        let width = (bounds.width() + growth).max(NARROWEST);
        Some(Rect::from_min_size(bounds.min, bounds.size() * width / bounds.width()))
    }

    /// Where the selected text would go: nowhere outside the page, or within itself.
    fn drop_place(&self, grip: Grip) -> Option<CaretPlace> {
        let at =
            grip.to.filter(|&at| grip.image.is_none() && self.page.placement.rect.contains(at))?;
        let place = self.text_map().place_near(self.page.to_page(at))?;
        let position = Some(place.stop.position).filter(|it| it.is_in(self.view.source))?;
        (!self.selected()?.covers(recto_author::Selection::caret(position))).then_some(place)
    }
}
