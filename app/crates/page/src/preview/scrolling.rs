//! Keeps what the reader looks at still while the page changes around it.

use egui::{Pos2, Rect, Vec2};
use recto_tree::{NodeId, Tree};

use super::Preview;
use crate::marks::Padding;
use crate::projection::{Pass, VisiblePart};

/// Layout corrects guessed heights, which brings other nodes near. This many rounds is ample.
const ROUNDS: usize = 12;

/// Anchors beyond the first take over when a patch removes it.
const ANCHORS: usize = 8;

/// A node, and how far below the top of the screen its top is.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub node: NodeId,
    pub offset: f32,
    /// Such an anchor stays the first until the reader scrolls: in a result that is still growing,
    /// the text above it on screen may be far away in the end.
    was_scrolled_to: bool,
}

impl Preview {
    /// The part of the page that is on screen.
    pub fn visible(&self) -> Rect {
        Rect::from_min_size(self.scroll.to_pos2(), self.screen.size())
    }

    pub fn page_size(&self) -> Vec2 {
        let size = self.projection.as_ref().map_or(Vec2::ZERO, |p| p.dom.page_size());
        size.max(self.screen.size())
    }

    /// Scrolls so that `corner` is at the top left of the screen, as far as the page goes.
    pub fn scroll_to(&mut self, corner: Pos2) {
        let old = self.scroll;
        self.set_scroll(corner.to_vec2());
        if self.scroll != old {
            self.is_laid_out = false;
            self.anchors.clear();
            self.choose_anchors();
        }
    }

    /// Scrolls so that the top of `node` is `offset` below the top of the screen.
    pub fn scroll_to_node(&mut self, node: NodeId, offset: f32) {
        self.anchors = vec![Anchor { node, offset, was_scrolled_to: true }];
        self.is_jumping = true;
        self.is_laid_out = false;
    }

    /// Scrolls the box around `node` that has its own scrolling along an axis, 0 or 1, and says
    /// whether it moved.
    pub fn scroll_box(
        &mut self,
        node: NodeId,
        axis: usize,
        distance: impl Fn(Rect) -> f32,
    ) -> bool {
        let Some(projection) = &mut self.projection else { return false };
        let inner = projection.nearest_handle(&self.mirrors[&self.shown].tree, node);
        let has_moved = inner.is_some_and(|it| projection.dom.scroll_box(it, axis, distance));
        if has_moved {
            self.is_laid_out = false;
            // What was held still may be in that box.
            self.anchors.clear();
        }
        has_moved
    }

    /// The part of the screen in which `place`, a part of `node`, is not hidden by what stays.
    pub fn clear_part(&self, node: NodeId, place: Rect) -> Rect {
        let clear = self.projection.as_ref().and_then(|projection| {
            let inner = projection.nearest_handle(&self.shown().tree, node)?;
            Some(projection.dom.clear_part(inner, place, self.visible()))
        });
        clear.unwrap_or(self.visible())
    }

    /// Makes a node on screen the one that stays still when the page next changes. At the very top
    /// that is done only for an author who is writing there: what anything else adds must be seen.
    pub fn hold_still(&mut self, node: NodeId, is_writing: bool) {
        if self.is_laid_out && self.scroll.y == 0.0 && !is_writing {
            self.anchors.clear();
        } else if self.is_laid_out
            && self.anchors.first().is_none_or(|first| first.node != node)
            && let Some(top) = self.top_of(node)
        {
            self.anchors.truncate(ANCHORS);
            self.anchors
                .insert(0, Anchor { node, offset: top - self.scroll.y, was_scrolled_to: false });
        }
    }

    /// The nodes that are being held still, each with its distance from the top of the screen.
    pub fn anchors(&self) -> impl Iterator<Item = (NodeId, f32)> {
        self.anchors.iter().map(|anchor| (anchor.node, anchor.offset))
    }

    /// Brings the layout up to date with the patches, the screen and the scroll position.
    pub fn update_layout(&mut self, source: &Tree) {
        if !std::mem::replace(&mut self.is_laid_out, true) && !self.has_failed {
            self.contain_panic(|preview| preview.lay_out_until_still(source));
        }
    }

    fn lay_out_until_still(&mut self, source: &Tree) {
        let room = self.page_size().y - self.visible().bottom();
        // A jump to the end must stay there while layout corrects the guessed height of the page.
        let keeps_to_end = self.anchors.is_empty() && self.scroll.y > 0.0 && room < 1.0;
        for round in 0..ROUNDS {
            // If much was inserted just above the anchor, the first round unmounts it. So the
            // second may pin it too.
            let has_changed = self.lay_out(source, round < 2);
            if std::mem::take(&mut self.is_jumping) && self.reveal_anchor_in_its_box() {
                continue;
            }
            let held = self.anchors.iter().find_map(|a| Some(self.top_of(a.node)? - a.offset));
            let y = if keeps_to_end { f32::MAX } else { held.unwrap_or(self.scroll.y) };
            let old = self.scroll;
            self.set_scroll(Vec2::new(old.x, y));
            if !has_changed && self.scroll == old {
                break;
            }
        }
        self.choose_anchors();
    }

    /// Scrolls the box around the first anchor, if that hides it, and says whether it did.
    fn reveal_anchor_in_its_box(&mut self) -> bool {
        let Some(&Anchor { node, .. }) = self.anchors.first() else { return false };
        let Some(top) = self.top_of(node) else { return false };
        let Some(projection) = &mut self.projection else { return false };
        let Some(inner) = projection.nearest_handle(&self.mirrors[&self.shown].tree, node) else {
            return false;
        };
        let top = top + projection.dom.shift_of(inner);
        let distance =
            |port: Rect| if port.y_range().contains(top) { 0.0 } else { top - port.top() };
        projection.dom.scroll_box(inner, 1, distance)
    }

    /// One round, which says whether it changed the layout. With `may_pin`, the first anchor is
    /// mounted at its place if it is not mounted yet.
    fn lay_out(&mut self, source: &Tree, may_pin: bool) -> bool {
        let mut y = self.visible().y_range();
        y.max = y.max.max(y.min + self.reach);
        if self.projection.is_none() {
            self.padding = Padding::default();
        }
        let projection = self.projection.take().unwrap_or_else(|| self.new_projection());
        let projection = self.projection.insert(projection);
        let mirror = &self.mirrors[&self.shown];
        let pin = (self.anchors.first())
            .filter(|anchor| {
                may_pin && projection.nearest_handle(&mirror.tree, anchor.node).is_none()
            })
            .map(|anchor| (anchor.node, y.min + anchor.offset));
        let has_moved = projection.dom.set_scroll(self.scroll.y);
        projection.sync(Pass { mirror, source, visible: &VisiblePart { y, pin } });
        if !projection.lay_out() && !has_moved {
            return false;
        }
        self.text_boxes = projection.dom.text_boxes();
        self.revision += 1;
        self.is_painted = false;
        true
    }

    /// Whole device pixels keep text sharp.
    fn set_scroll(&mut self, scroll: Vec2) {
        let scroll = scroll.clamp(Vec2::ZERO, self.page_size() - self.screen.size());
        let scroll = (scroll * self.screen.scale).round() / self.screen.scale;
        self.is_painted &= scroll == self.scroll;
        self.scroll = scroll;
    }

    /// Anchors the node that was scrolled to, and the first boxes of text on screen. At the very
    /// top the page itself stays still.
    fn choose_anchors(&mut self) {
        let scrolled_to = self.anchors.drain(..).find(|anchor| anchor.was_scrolled_to);
        let visible = self.visible();
        let Some(projection) = self.projection.as_ref().filter(|_| visible.top() > 0.0) else {
            return;
        };
        let on_screen =
            self.text_boxes.iter().filter(|b| b.bounds.y_range().intersects(visible.y_range()));
        let in_flow = on_screen.filter(|b| projection.dom.shift_of(b.handle) == 0.0);
        let anchors = in_flow.filter_map(|text_box| {
            let children = projection.dom.children(text_box.handle).iter().copied();
            let mut parts = std::iter::once(text_box.handle).chain(children);
            let node = parts.find_map(|part| projection.node(part))?;
            Some(Anchor {
                node,
                offset: self.top_of(node)? - visible.top(),
                was_scrolled_to: false,
            })
        });
        let scrolled_to = scrolled_to.and_then(|anchor| {
            let offset = self.top_of(anchor.node)? - visible.top();
            (offset.abs() < visible.height()).then_some(Anchor { offset, ..anchor })
        });
        self.anchors = scrolled_to.into_iter().chain(anchors).take(ANCHORS).collect();
    }

    /// The top of the box of a mounted node, or of the nearest box around it. For a box that stays
    /// on screen, that is where it would be if it did not.
    fn top_of(&self, node: NodeId) -> Option<f32> {
        let projection = self.projection.as_ref()?;
        let dom = &projection.dom;
        let handle = projection.nearest_handle(&self.shown().tree, node)?;
        dom.around(handle)
            .find_map(|outer| dom.block_bounds(dom.text_box_of(outer).unwrap_or(outer)))
            .map(|bounds| bounds.top() - dom.shift_of(handle))
    }
}
