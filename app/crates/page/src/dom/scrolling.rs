//! Boxes that scroll, and boxes that stay on screen while the page does.
//!
//! Many pages fill the window and keep their text in one box that scrolls, the *main scroller*.
//! The page is then treated as being as much longer as that box has content to spare. To scroll,
//! the box's content moves up and the whole page down by as much. So the text keeps its place in
//! the page's coordinates, and nothing above this module needs to tell the two kinds of page apart.

use blitz_dom::{Node, Point};
use egui::{Rangef, Rect, Vec2};
use taffy::Position;

use super::geometry::{bounds, tag};
use super::text_effects::has_ellipsis;
use super::{Dom, Handle};

/// The least share of the screen that the main scroller covers.
const MAIN_SHARE: f32 = 0.3;

/// What the last layout found, and what scrolling has done to it since.
#[derive(Default)]
pub struct Scrolling {
    /// How far down the page the screen is.
    offset: f32,
    /// The boxes that are sticky, are fixed or clip their content, the outer ones first.
    pub candidates: Vec<Handle>,
    /// The main scroller, and how far it can scroll.
    main: Option<(Handle, f32)>,
    shifts: Vec<Shift>,
}

/// A box that has been moved down from where layout put it.
#[derive(Clone, Copy)]
struct Shift {
    handle: Handle,
    distance: f32,
    /// Whether painting needs the shift too. Blitz keeps a fixed box on screen by itself.
    is_painted: bool,
}

impl Scrolling {
    /// How much longer the page is for its main scroller.
    pub fn spare(&self) -> f32 {
        self.main.map_or(0.0, |(_, spare)| spare)
    }

    /// The part of the offset that the main scroller takes.
    fn inner_offset(&self) -> f32 {
        self.offset.min(self.spare())
    }
}

impl Dom {
    /// Tells how far down the page the screen is, and says whether that has moved any box.
    pub fn set_scroll(&mut self, offset: f32) -> bool {
        if std::mem::replace(&mut self.scrolling.offset, offset) == offset {
            return false;
        }
        let had_shifts = !self.scrolling.shifts.is_empty();
        self.undo_shifts();
        self.shift_boxes();
        had_shifts || !self.scrolling.shifts.is_empty()
    }

    /// Scrolls the nearest box around `inner` that has content to spare along an axis, 0 or 1, such
    /// as a wide listing, and says whether it moved. `distance` is given that box's bounds.
    pub fn scroll_box(
        &mut self,
        inner: Handle,
        axis: usize,
        distance: impl Fn(Rect) -> f32,
    ) -> bool {
        let main = self.scrolling.main.filter(|_| axis == 1).map(|(main, _)| main);
        let around = self.around(inner).take_while(|&outer| Some(outer) != main);
        let found =
            around.filter_map(|it| self.displayed(it)).find(|it| self.spare(it, axis) > 1.0);
        let Some(node) = found else { return false };
        let handle = node.id;
        let old = [node.scroll_offset().x, node.scroll_offset().y][axis];
        let new = (old as f32 + distance(bounds(node))).round().clamp(0.0, self.spare(node, axis));
        if f64::from(new) == old {
            return false;
        }
        self.set_box_offset(handle, axis, new);
        self.is_stale = true;
        true
    }

    /// How far a node is from where it would be if the page were not scrolled.
    pub fn shift_of(&self, inner: Handle) -> f32 {
        let Scrolling { main, shifts, .. } = &self.scrolling;
        if shifts.is_empty() {
            return 0.0;
        }
        let main = main.map(|(main, _)| main);
        let around = self.around(inner).take_while(|&outer| Some(outer) != main);
        let own = around.filter_map(|outer| shifts.iter().find(|shift| shift.handle == outer));
        own.map(|shift| shift.distance).sum()
    }

    pub fn is_sticky(&self, element: Handle) -> bool {
        self.displayed(element).is_some_and(|node| node.taffy_position() == Position::Sticky)
    }

    /// Like [`Dom::block_bounds`], but for a sticky box the room that it takes among its siblings.
    pub fn bounds_in_flow(&self, element: Handle) -> Option<Rect> {
        let shift = self.scrolling.shifts.iter().find(|it| it.handle == element && it.is_painted);
        let down = Vec2::new(0.0, shift.map_or(0.0, |shift| shift.distance));
        Some(self.block_bounds(element)?.translate(-down))
    }

    /// The part of `screen` in which `place`, a part of `inner`, can be seen: inside the main
    /// scroller, and below a header that stays at the top.
    pub fn clear_part(&self, inner: Handle, place: Rect, screen: Rect) -> Rect {
        let is_around = |outer: Handle| self.around(inner).any(|handle| handle == outer);
        let mut clear = screen;
        let main = self.scrolling.main.filter(|&(main, _)| is_around(main));
        if let Some(main) = main.and_then(|(main, _)| self.displayed(main)).map(bounds) {
            clear.min.y = clear.top().max(main.top());
            clear.max.y = clear.bottom().min(main.bottom());
        }
        let others = self.scrolling.shifts.iter().filter(|shift| !is_around(shift.handle));
        for cover in others.filter_map(|shift| self.displayed(shift.handle)).map(bounds) {
            if cover.x_range().contains(place.left())
                && cover.top() <= clear.top() + 1.0
                && cover.bottom() < clear.center().y
            {
                clear.min.y = clear.top().max(cover.bottom());
            }
        }
        clear
    }

    /// Runs `paint` with the document as Blitz needs it to draw the page scrolled by `scroll`.
    pub(super) fn while_scrolled(&mut self, scroll: Vec2, paint: impl FnOnce(&mut Self)) {
        let y = scroll.y - self.scrolling.inner_offset();
        self.document.set_viewport_scroll(Point { x: scroll.x.into(), y: y.into() });
        self.move_boxes(|shift| if shift.is_painted { 0.0 } else { -shift.distance });
        self.pad_scrolled_text(1.0);
        paint(self);
        self.pad_scrolled_text(-1.0);
        self.move_boxes(|shift| if shift.is_painted { 0.0 } else { shift.distance });
        self.document.set_viewport_scroll(Point::ZERO);
    }

    /// Blitz paints the text of a scrolled box as if it were scrolled twice as far. Padding of the
    /// same size, added with a `sign` of 1 and taken away with -1, makes up for that.
    fn pad_scrolled_text(&mut self, sign: f32) {
        for &handle in &self.scrolling.candidates {
            let node = self.document.get_node_mut(handle);
            let Some(node) = node.filter(|node| node.flags.is_inline_root()) else { continue };
            let offset = *node.scroll_offset();
            let padding = &mut node.final_layout_mut().padding;
            padding.left += sign * offset.x as f32;
            padding.top += sign * offset.y as f32;
        }
    }

    pub(super) fn undo_shifts(&mut self) {
        self.move_boxes(|shift| -shift.distance);
        self.scrolling.shifts.clear();
    }

    /// Finds the main scroller of a new layout, and keeps the others within their content.
    pub(super) fn choose_main_scroller(&mut self) {
        if let Some((old, _)) = self.scrolling.main.take() {
            self.set_box_offset(old, 1, 0.0);
        }
        let viewport = self.document.viewport();
        let (width, height) = viewport.window_size;
        let screen = Vec2::new(width as f32, height as f32) / viewport.scale();
        // A page that is long by itself scrolls as a whole.
        let fits = self.size.y < screen.y * (1.0 + MAIN_SHARE);
        let mut largest = MAIN_SHARE * screen.x * screen.y;
        for handle in self.scrolling.candidates.clone() {
            let Some(node) = self.displayed(handle) else { continue };
            let area = bounds(node).area();
            let spare = [0, 1].map(|axis| self.spare(node, axis));
            let offset = [node.scroll_offset().x as f32, node.scroll_offset().y as f32];
            if fits && spare[1] > 1.0 && area > largest {
                largest = area;
                self.scrolling.main = Some((handle, spare[1]));
            }
            for axis in [0, 1] {
                self.set_box_offset(handle, axis, offset[axis].min(spare[axis]));
            }
        }
    }

    pub(super) fn shift_boxes(&mut self) {
        let Some(root) = self.document.try_root_element().map(|root| root.id) else { return };
        let inner_offset = self.scrolling.inner_offset();
        if let Some((main, _)) = self.scrolling.main {
            self.set_box_offset(main, 1, inner_offset);
            self.shift(Shift { handle: root, distance: inner_offset, is_painted: false });
        }
        for handle in self.scrolling.candidates.clone() {
            let Some(node) = self.displayed(handle) else { continue };
            match node.taffy_position() {
                Position::Fixed if node.containing_block() == Some(root) => {
                    let distance = self.scrolling.offset - inner_offset;
                    self.shift(Shift { handle, distance, is_painted: false });
                }
                Position::Sticky => {
                    let distance = self.sticky_distance(node).unwrap_or(0.0);
                    self.shift(Shift { handle, distance, is_painted: true });
                }
                _ => {}
            }
        }
        // Blitz remembers where boxes with a `z-index` are until the viewport scrolls.
        self.document.set_viewport_scroll(Point { x: 0.0, y: 1.0 });
        self.document.set_viewport_scroll(Point::ZERO);
    }

    /// How far a sticky box must move down to keep its `top` and `bottom`, without leaving its parent.
    fn sticky_distance(&self, node: &Node) -> Option<f32> {
        let inset = |side| self.style(node.id, side).strip_suffix("px")?.parse::<f32>().ok();
        let main = self.scrolling.main.map(|(main, _)| main);
        // What `html` and `body` say of overflow is meant for the window.
        let is_scrollport = |outer: &&Node| {
            Some(outer.id) == main || (clips(outer) && !matches!(tag(outer), "html" | "body"))
        };
        let mut around = self.around(node.id).skip(1).filter_map(|outer| self.displayed(outer));
        let viewport = self.document.viewport();
        let offset = self.scrolling.offset;
        let screen = Rangef::new(offset, offset + viewport.window_size.1 as f32 / viewport.scale());
        let port = around.find(is_scrollport).map_or(screen, |it| bounds(it).y_range());
        let parent = self.displayed(node.containing_block()?)?;
        let layout = parent.final_layout();
        let height = if clips(parent) { parent.scroll_height() } else { layout.size.height };
        let own = node.final_layout();
        let room = height - layout.padding.bottom - own.location.y - own.size.height;
        let down = inset("top").map_or(0.0, |top| port.min + top - bounds(node).top());
        let up = inset("bottom").map_or(0.0, |bottom| bounds(node).bottom() + bottom - port.max);
        let room_above = own.location.y - layout.padding.top - layout.border.top - own.margin.top;
        let down = down.min(room - own.margin.bottom).max(0.0);
        Some(if down > 0.0 { down } else { -up.min(room_above).max(0.0) })
    }

    /// How far the reader can scroll a box along an axis.
    fn spare(&self, node: &Node, axis: usize) -> f32 {
        let spare = match axis {
            0 => node.scroll_width() - node.client_width(),
            _ => node.scroll_height() - node.client_height(),
        };
        let property = ["overflow-x", "overflow-y"][axis];
        let scrolls = spare > 0.0
            && tag(node) != "html"
            && (matches!(&*self.style(node.id, property), "auto" | "scroll")
                // The caret must be able to reach what an ellipsis hides.
                || (axis == 0 && has_ellipsis(node)));
        if scrolls { spare } else { 0.0 }
    }

    fn set_box_offset(&mut self, handle: Handle, axis: usize, value: f32) {
        if let Some(offset) = self.document.get_node_mut(handle).map(Node::scroll_offset_mut) {
            *[&mut offset.x, &mut offset.y][axis] = value.into();
        }
    }

    fn shift(&mut self, shift: Shift) {
        if let Some(node) = self.document.get_node_mut(shift.handle)
            && shift.distance != 0.0
        {
            node.final_layout_mut().location.y += shift.distance;
            self.scrolling.shifts.push(shift);
        }
    }

    fn move_boxes(&mut self, distance: impl Fn(&Shift) -> f32) {
        for shift in &self.scrolling.shifts {
            if let Some(node) = self.document.get_node_mut(shift.handle) {
                node.final_layout_mut().location.y += distance(shift);
            }
        }
    }
}

/// Whether a box hides what sticks out of it.
pub(super) fn clips(node: &Node) -> bool {
    node.primary_styles().is_some_and(|styles| styles.get_box().overflow_x.is_scrollable())
}
