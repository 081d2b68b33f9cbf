//! One frame of the page: layout, input, then drawing.

use egui::{Align2, Color32, EventFilter, Pos2, Rect, Sense, TextStyle, TextureOptions, Ui, pos2};
use recto_author::{Position, Selection};
use recto_tree::NodeId;

use super::reveal::ScrollTarget;
use super::scrollbar::THICKNESS;
use super::view::Placement;
use super::{Event, Page, View, input};
use crate::dom::Strip;
use crate::marks::Marking;
use crate::text::result_node::{self, ResultNode};
use crate::text::{CaretPlace, Paragraph, TextMap};

const ALL_KEYS: EventFilter =
    EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: true };

pub struct PageFrame<'a> {
    pub page: &'a mut Page,
    /// Its selection follows the events of this frame.
    pub view: View<'a>,
    pub now: f64,
    pub events: Vec<Event>,
    /// Whether an event of this frame may change the source, so that `view` is out of date.
    pub may_have_edited: bool,
}

impl<'a> PageFrame<'a> {
    pub fn new(page: &'a mut Page, mut view: View<'a>, now: f64) -> Self {
        view.selection = view.selection.filter(|selection| selection.is_in(view.source));
        view.marked = view.marked.filter(|&marked| view.source.contains(marked));
        page.pending_since = view.pending.then(|| page.pending_since.unwrap_or(now));
        Self { page, view, now, events: Vec::new(), may_have_edited: false }
    }

    pub fn run(mut self, ui: &mut Ui) -> Vec<Event> {
        let (_, all) = ui.allocate_space(ui.available_size_before_wrap());
        let (room, track) = all.split_left_right_at_x(all.right() - THICKNESS);
        let largest = ui.input(|input| input.max_texture_side);
        let View { width, zoom, .. } = self.view;
        self.page.placement = Placement::new(room, width, zoom, ui.pixels_per_point(), largest);
        self.page.preview.set_screen(self.page.placement.screen);
        self.page.preview.set_media(self.view.media);
        self.page.preview.set_readable_measure(self.view.readable_measure);
        // Input is answered in the page as the last frame's edits have left it.
        self.update_layout();
        self.notice_selection();
        self.scroll_to_target();

        let rect = self.page.placement.rect;
        let response = ui.interact(rect, self.page.id, Sense::click_and_drag());
        if std::mem::take(&mut self.page.wants_focus) {
            response.request_focus();
        }
        self.page.queue.collect(&response);
        self.page.has_focus = input::has_focus(&response);
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, ALL_KEYS));
        self.follow_wheel(&response);
        self.answer_input(ui.ctx());
        self.scroll_bar(ui, 1, track);
        self.follow_pointer(&response);
        // The input may have scrolled, or moved the caret off the screen.
        self.update_layout();
        self.scroll_to_target();
        self.track_caret();

        self.draw_page(ui);
        self.draw_overlay(ui);
        self.draw_unseen_text(ui);
        self.draw_omissions(ui);
        self.scroll_bar(ui, 0, rect.split_top_bottom_at_y(rect.bottom() - THICKNESS).1);
        self.hover(&response);
        self.describe_to_screen_readers(ui);
        if !self.events.is_empty() {
            ui.ctx().request_repaint();
        }
        self.events
    }

    pub fn text_map(&self) -> TextMap<'_> {
        self.page.paragraphs.text_map(&self.page.preview, self.view.source)
    }

    pub fn update_layout(&mut self) {
        let changes = self.view.changes.filter(|changes| changes.has_deletions());
        let shows_markup = self.view.shows_markup;
        let document = self.view.document.filter(|_| shows_markup || changes.is_some());
        let preview = &mut self.page.preview;
        match document {
            Some(document) => preview.update_layout_with_marks(
                Marking { document, shows_markup, changes },
                self.view.pending,
            ),
            None => {
                preview.hide_marks();
                preview.update_layout(self.view.source);
            }
        }
        self.page.paragraphs.follow(preview, self.view.schema);
    }

    pub fn scroll_to(&mut self, corner: Pos2) {
        self.page.preview.scroll_to(corner);
        self.update_layout();
    }

    /// The result node that the caret is at.
    pub fn caret_node(&self) -> Option<ResultNode> {
        let Self { page, view, .. } = self;
        result_node::at_position(
            &page.preview,
            view.source,
            view.selection?.focus,
            page.caret.element,
        )
    }

    /// Where the caret is, if that is near the screen.
    pub fn caret_place(&self) -> Option<CaretPlace> {
        self.place_of(self.view.selection?.focus)
    }

    /// The paragraph in which the caret was last drawn, unless the layout has changed since.
    pub fn caret_paragraph(&self) -> Option<&Paragraph> {
        let caret = &self.page.caret;
        let index = caret.paragraph.filter(|_| caret.revision == self.page.preview.revision())?;
        Some(self.text_map().paragraph(index))
    }

    pub fn place_of(&self, position: Position) -> Option<CaretPlace> {
        self.text_map().locate(position, self.page.caret.element, self.page.caret.is_trailing)
    }

    pub fn select(&mut self, selection: Selection) {
        if selection.is_in(self.view.source) {
            self.view.selection = Some(selection);
            self.page.caret.selection = Some(selection);
            self.events.push(Event::Select(selection));
        }
    }

    pub fn select_node(&mut self, node: NodeId) {
        self.view.selection = None;
        self.view.marked = Some(node);
        self.events.push(Event::SelectNode(node));
    }

    /// Moves the caret to a place, and selects from `anchor` if there is one.
    pub fn select_to(&mut self, anchor: Option<Position>, place: CaretPlace) {
        let focus = place.stop.position;
        self.remember(place);
        self.select(Selection { anchor: anchor.unwrap_or(focus), focus });
    }

    /// Notes which of the places that show one position the caret is at.
    pub fn remember(&mut self, place: CaretPlace) {
        let element = self.text_map().paragraph(place.paragraph).element;
        self.page.caret.element = Some(ResultNode { output: self.page.shown(), node: element });
        self.page.caret.is_trailing = place.stop.is_trailing;
    }

    /// Reacts to a selection that the editor has changed.
    fn notice_selection(&mut self) {
        let caret = &mut self.page.caret;
        let selection = self.view.selection;
        // The first selection after a click is the click's own. Any other means the caret has
        // moved.
        caret.generated_click.take_if(|generated_click| {
            *generated_click.selection.get_or_insert(selection) != selection
        });
        let follows_command = std::mem::take(&mut caret.is_command_running);
        if std::mem::replace(&mut caret.selection, selection) == selection {
            return;
        }
        caret.moved_at = self.now;
        caret.column = None;
        let is_elsewhere =
            self.caret_node().is_some_and(|target| target.output != self.page.shown());
        let is_caret = selection.is_some_and(|selection| selection.is_caret(self.view.source));
        if is_elsewhere || (follows_command && is_caret) {
            self.page.scroll_target.get_or_insert(ScrollTarget::Caret);
        }
    }

    /// Finds the caret, and makes its line the one that stays still.
    fn track_caret(&mut self) {
        let revision = self.page.preview.revision();
        // Until the update comes, the new position means nothing in the old text.
        if self.view.pending && self.page.caret.revision == revision {
            return;
        }
        let place = self.caret_place();
        let rect = place.map(|place| self.text_map().caret_rect(place));
        let preview = &self.page.preview;
        let window = place.map(|place| preview.window_on(&preview.text_boxes()[place.paragraph]));
        self.page.caret.window = window.filter(Rect::is_positive);
        self.page.caret.paragraph = place.map(|place| place.paragraph);
        self.page.caret.rect = rect;
        self.page.caret.revision = revision;
        let visible = self.page.preview.visible();
        if let Some(place) = place.filter(|_| rect.is_some_and(|rect| visible.intersects(rect))) {
            let paragraph = self.text_map().paragraph(place.paragraph);
            let element = paragraph.element;
            let text = paragraph.glyphs().find_map(|g| g.node);
            // Loose text between blocks has no element of its own, so its first text is the anchor.
            let is_own_box = self.page.preview.text_box_of(element, 0) == Some(place.paragraph);
            let anchor = text.filter(|_| !is_own_box).unwrap_or(element);
            self.page.preview.hold_still(anchor, self.page.has_focus);
        }
    }

    fn draw_page(&mut self, ui: &Ui) {
        let page = &mut *self.page;
        if let Some(Strip { top, image }) = page.preview.paint() {
            let is_whole = image.height() == usize::from(page.placement.screen.pixels[1]);
            let options = TextureOptions::NEAREST;
            match &mut page.texture {
                Some(texture) if is_whole => texture.set(image, options),
                Some(texture) => texture.set_partial([0, top], image, options),
                none => *none = Some(ui.ctx().load_texture("page", image, options)),
            }
        }
        let rect = page.placement.rect;
        let painter = ui.painter();
        painter.rect_filled(rect, 0.0, page.preview.canvas());
        if page.preview.has_failed() {
            let message = "This part of the page cannot be shown. The document is not affected.";
            let font = TextStyle::Body.resolve(ui.style());
            painter.text(rect.center(), Align2::CENTER_CENTER, message, font, Color32::DARK_GRAY);
        } else if let Some(texture) = &page.texture {
            let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
            painter.image(texture.id(), rect, whole, Color32::WHITE);
        }
    }
}
