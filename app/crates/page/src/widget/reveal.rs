//! Brings the caret or a node into view, in whichever result document it is.

use egui::{Rangef, Rect, vec2};
use recto_tree::NodeId;
use recto_xslt::Origin;

use super::PageFrame;
use crate::preview::Preview;
use crate::result::tags::is_in_link;
use crate::text::result_node::{self, ResultNode};

/// The room, in CSS pixels, that is kept between what is revealed and the edge of the screen.
pub const MARGIN: f32 = 24.0;

/// How far down the screen something is shown that was well outside it, as a share.
const LANDING_SHARE: f32 = 0.25;

/// What is to be shown once the page has caught up with the source.
#[derive(Clone, Copy)]
pub enum ScrollTarget {
    Caret,
    Source(NodeId),
    Result(ResultNode),
    /// A source text node, at the height that it had in another presentation.
    Place(NodeId, f32),
}

impl ScrollTarget {
    /// The place that a preview is scrolled to.
    pub fn place_of(preview: &Preview) -> Option<Self> {
        let mirror = preview.shown();
        let mut anchors = preview.anchors();
        anchors.find_map(|(anchor, offset)| {
            let texts = mirror.tree.descendants_or_self(anchor);
            let texts = texts.filter(|&text| !is_in_link(&mirror.tree, text));
            texts.flat_map(|text| mirror.runs(text)).find_map(|(_, run)| match run.origin {
                Origin::Source { node, .. } => Some(Self::Place(node, offset)),
                Origin::Generated { .. } => None,
            })
        })
    }
}

impl PageFrame<'_> {
    pub(super) fn scroll_to_target(&mut self) {
        let preview = &self.page.preview;
        let source = self.view.source;
        let Some(wanted) =
            self.page.scroll_target.filter(|_| !self.view.pending && !self.may_have_edited)
        else {
            return;
        };
        match wanted {
            // The result has not come yet, or has not grown that far.
            _ if preview.text_boxes().is_empty() => return,
            ScrollTarget::Place(node, _)
                if preview.pages().all(|m| m.made_from(node).is_empty()) =>
            {
                return;
            }
            _ if self.view.growing && self.is_yet_to_come(wanted) => return,
            ScrollTarget::Caret => self.reveal_caret(),
            ScrollTarget::Source(node) | ScrollTarget::Place(node, _) if !source.contains(node) => {
            }
            ScrollTarget::Source(node) => {
                if let Some(target) = result_node::for_source(preview, source, node) {
                    self.reveal_node(target);
                }
            }
            ScrollTarget::Result(target) => self.reveal_node(target),
            ScrollTarget::Place(node, offset) => {
                if let Some(target) = result_node::for_source(preview, source, node) {
                    self.jump_to(target, offset);
                    // At the end of a growing page it can rise only when more has come.
                    let reached = self.page.preview.anchors().next();
                    if self.view.growing && reached.is_some_and(|(_, at)| at > offset + 1.0) {
                        return;
                    }
                }
            }
        }
        self.page.scroll_target = None;
    }

    /// Whether no result document shows anything of the source that is wanted. The contents do
    /// not count: they come long before the headings that they repeat.
    fn is_yet_to_come(&self, wanted: ScrollTarget) -> bool {
        let preview = &self.page.preview;
        let source = self.view.source;
        let node = match (wanted, self.view.selection) {
            (ScrollTarget::Caret, Some(selection)) => selection.focus.element(source),
            (ScrollTarget::Source(node) | ScrollTarget::Place(node, _), _)
                if source.contains(node) =>
            {
                node
            }
            _ => return false,
        };
        let is_shown = |inner| {
            preview.pages().any(|mirror| {
                mirror.made_from(inner).iter().any(|&made| !is_in_link(&mirror.tree, made))
            })
        };
        !source.descendants_or_self(node).any(is_shown)
    }

    pub(super) fn reveal_caret(&mut self) {
        let Some(target) = self.caret_node() else { return };
        self.lay_out_around(target);
        for axis in [0, 1] {
            let Some(place) = self.caret_place() else { return self.reveal_node(target) };
            let caret = self.text_map().caret_rect(place);
            let range = |rect: Rect| Rangef::new(rect.min[axis], rect.max[axis]);
            let distance = |bounds: Rect| overshoot(range(caret), range(bounds));
            self.page.preview.scroll_box(target.node, axis, distance);
            self.update_layout();
        }
        if let Some(place) = self.caret_place() {
            self.scroll_into_view(target.node, self.text_map().caret_rect(place));
        }
    }

    fn reveal_node(&mut self, target: ResultNode) {
        let mirror = self.page.preview.mirror(target.output);
        if !mirror.is_some_and(|mirror| mirror.tree.contains(target.node)) {
            return;
        }
        self.lay_out_around(target);
        let preview = &self.page.preview;
        let around = preview.shown().tree.ancestors_or_self(target.node);
        let Some(first) = around.flat_map(|outer| preview.boxes(outer)).next() else {
            return;
        };
        let clear = preview.clear_part(target.node, first);
        if !(clear.top()..clear.bottom() - MARGIN).contains(&first.top()) {
            let offset = clear.top() - preview.visible().top() + clear.height() * LANDING_SHARE;
            self.jump_to(target, offset);
        }
    }

    /// Opens what hides a node, and scrolls to it if it is too far away to have been laid out.
    fn lay_out_around(&mut self, target: ResultNode) {
        if target.output == self.page.shown() {
            self.page.preview.unfold(target.node);
            self.update_layout();
        }
        let preview = &self.page.preview;
        if target.output != preview.shown().id || !preview.is_mounted(target.node) {
            self.jump_to(target, preview.visible().height() * LANDING_SHARE);
        }
    }

    fn jump_to(&mut self, ResultNode { output, node }: ResultNode, offset: f32) {
        self.page.preview.show_output(output);
        self.page.preview.unfold(node);
        self.page.preview.scroll_to_node(node, offset);
        self.update_layout();
    }

    fn scroll_into_view(&mut self, node: NodeId, rect: Rect) {
        let visible = self.page.preview.clear_part(node, rect);
        if !visible.contains_rect(rect) {
            let x = overshoot(rect.x_range(), visible.x_range());
            let mut y = overshoot(rect.y_range(), visible.y_range());
            // After a leap, such as that of Find, what follows is of interest too.
            if y.abs() > MARGIN + 2.0 * rect.height() {
                y = rect.top() - visible.top() - visible.height() * LANDING_SHARE;
            }
            self.scroll_to(self.page.preview.visible().min + vec2(x, y));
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
