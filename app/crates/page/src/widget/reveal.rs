//! Brings the caret or a node into view, in whichever result document it is.

use egui::{Rangef, Rect, vec2};
use recto_tree::NodeId;
use recto_xslt::Origin;

use super::Turn;
use super::seat::{self, Seat};
use crate::preview::Preview;

/// The room, in CSS pixels, that is kept between what is revealed and the edge of the screen.
pub const MARGIN: f32 = 24.0;

/// How far down the screen something is shown that was well outside it, as a share.
const LANDING: f32 = 0.25;

/// What is to be shown once the page has caught up with the source.
#[derive(Clone, Copy)]
pub enum Goal {
    Caret,
    Source(NodeId),
    Result(Seat),
    /// A source text node, at the height that it had in another presentation.
    Place(NodeId, f32),
}

impl Goal {
    /// The place that a preview is scrolled to.
    pub fn place_of(preview: &Preview) -> Option<Self> {
        let mirror = preview.shown();
        let mut anchors = preview.anchors();
        anchors.find_map(|(anchor, offset)| {
            let texts = mirror.tree.descendants_or_self(anchor);
            let texts = texts.filter(|&text| !seat::is_in_link(&mirror.tree, text));
            texts.flat_map(|text| mirror.runs(text)).find_map(|(_, run)| match run.origin {
                Origin::Source { node, .. } => Some(Self::Place(node, offset)),
                Origin::Generated { .. } => None,
            })
        })
    }
}

impl Turn<'_> {
    pub(super) fn reach_goal(&mut self) {
        let preview = &self.page.preview;
        let source = self.view.source;
        let Some(goal) = self.page.goal.filter(|_| !self.view.pending && !self.may_have_edited)
        else {
            return;
        };
        match goal {
            // The result has not come yet, or has not grown that far.
            _ if preview.text_boxes().is_empty() => return,
            Goal::Place(node, _) if preview.pages().all(|m| m.made_from(node).is_empty()) => return,
            _ if self.view.growing && self.is_yet_to_come(goal) => return,
            Goal::Caret => self.reveal_caret(),
            Goal::Source(node) | Goal::Place(node, _) if !source.contains(node) => {}
            Goal::Source(node) => {
                if let Some(seat) = seat::of_node(preview, source, node) {
                    self.reveal_node(seat);
                }
            }
            Goal::Result(seat) => self.reveal_node(seat),
            Goal::Place(node, offset) => {
                if let Some(seat) = seat::of_node(preview, source, node) {
                    self.jump_to(seat, offset);
                    // At the end of a growing page it can rise only when more has come.
                    let reached = self.page.preview.anchors().next();
                    if self.view.growing && reached.is_some_and(|(_, at)| at > offset + 1.0) {
                        return;
                    }
                }
            }
        }
        self.page.goal = None;
    }

    /// Whether no result document shows anything of the source that a goal is in. The contents do
    /// not count: they come long before the headings that they repeat.
    fn is_yet_to_come(&self, goal: Goal) -> bool {
        let preview = &self.page.preview;
        let source = self.view.source;
        let node = match (goal, self.view.selection) {
            (Goal::Caret, Some(selection)) => selection.focus.element(source),
            (Goal::Source(node) | Goal::Place(node, _), _) if source.contains(node) => node,
            _ => return false,
        };
        let is_shown = |inner| {
            preview.pages().any(|mirror| {
                mirror.made_from(inner).iter().any(|&made| !seat::is_in_link(&mirror.tree, made))
            })
        };
        !source.descendants_or_self(node).any(is_shown)
    }

    pub(super) fn reveal_caret(&mut self) {
        let Some(seat) = self.seat() else { return };
        self.lay_out_around(seat);
        let Some(caret) = self.spot().map(|spot| self.reader().caret_rect(spot)) else {
            return self.reveal_node(seat);
        };
        let sideways = |bounds: Rect| overshoot(caret.x_range(), bounds.x_range());
        self.page.preview.scroll_box(seat.1, sideways);
        self.settle();
        if let Some(spot) = self.spot() {
            self.scroll_into_view(self.reader().caret_rect(spot));
        }
    }

    fn reveal_node(&mut self, seat: Seat) {
        let mirror = self.page.preview.mirror(seat.0);
        if !mirror.is_some_and(|mirror| mirror.tree.contains(seat.1)) {
            return;
        }
        self.lay_out_around(seat);
        let preview = &self.page.preview;
        let around = preview.shown().tree.ancestors_or_self(seat.1);
        let Some(first) = around.flat_map(|outer| preview.boxes(outer)).next() else {
            return;
        };
        let visible = preview.visible();
        if !(visible.top()..visible.bottom() - MARGIN).contains(&first.top()) {
            self.jump_to(seat, visible.height() * LANDING);
        }
    }

    /// Scrolls to a node if it is too far away to have been laid out.
    fn lay_out_around(&mut self, seat: Seat) {
        let preview = &self.page.preview;
        if seat.0 != preview.shown().id || !preview.is_live(seat.1) {
            self.jump_to(seat, preview.visible().height() * LANDING);
        }
    }

    fn jump_to(&mut self, (output, node): Seat, offset: f32) {
        self.page.preview.show_output(output);
        self.page.preview.scroll_to_node(node, offset);
        self.settle();
    }

    fn scroll_into_view(&mut self, rect: Rect) {
        let visible = self.page.preview.visible();
        if !visible.contains_rect(rect) {
            let x = overshoot(rect.x_range(), visible.x_range());
            let mut y = overshoot(rect.y_range(), visible.y_range());
            // After a leap, such as that of Find, what follows is of interest too.
            if y.abs() > MARGIN + 2.0 * rect.height() {
                y = rect.top() - visible.top() - visible.height() * LANDING;
            }
            self.scroll_to(visible.min + vec2(x, y));
        }
    }
}

/// How far `room` must move to hold `wanted` with a margin, or 0 if it holds it already.
fn overshoot(wanted: Rangef, room: Rangef) -> f32 {
    if wanted.min < room.min {
        wanted.min - room.min - MARGIN
    } else if wanted.max > room.max {
        wanted.max - room.max + MARGIN
    } else {
        0.0
    }
}
