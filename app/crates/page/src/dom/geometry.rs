//! Where the last layout put things.

use blitz_dom::Node;
use egui::{Pos2, Rect, Vec2, pos2, vec2};

use super::{Dom, Handle};

/// A box that holds lines of text: a paragraph, a heading, a cell, or text between blocks.
#[derive(Clone, Copy, Debug)]
pub struct TextBox {
    pub handle: Handle,
    pub bounds: Rect,
}

impl Dom {
    /// The size of all that there is to scroll over.
    pub fn page_size(&self) -> Vec2 {
        let Some(root) = self.document.try_root_element() else { return Vec2::ZERO };
        let overflow = root.scrollable_overflow();
        let corner = vec2(overflow.x1 as f32, overflow.y1 as f32);
        let corner = corner / self.document.viewport().scale();
        let location = root.final_layout().location;
        let size = root.final_layout().size;
        vec2(location.x, location.y) + corner.max(vec2(size.width, size.height))
    }

    /// Works out how far each box and its content reach, and returns that in its parent's
    /// coordinates. Blitz leaves out long lines of text, counts what is clipped, and forgets a
    /// resized box.
    pub(super) fn measure_overflow(&mut self, handle: Handle) -> Option<kurbo::Rect> {
        let node = self.displayed(handle)?;
        let scale = self.document.viewport().scale_f64();
        let layout = *node.final_layout();
        let own = kurbo::Size::new(layout.size.width.into(), layout.size.height.into());
        let own = (own * scale).to_rect();
        let text = node.element_data()?.inline_layout_data.as_ref().map_or(0.0, |inline| {
            f64::from(inline.layout.width()) + f64::from(layout.padding.left) * scale
        });
        let clips = node.primary_styles()?.get_box().overflow_x.is_scrollable();
        let corner = kurbo::Vec2::new(layout.location.x.into(), layout.location.y.into()) * scale;
        let transform = node.transform().as_deref().copied().unwrap_or_default();
        let children = node.layout_children.borrow().iter().flatten().copied().collect::<Vec<_>>();
        let inside = children.into_iter().filter_map(|child| self.measure_overflow(child));
        let reach = inside.fold(own.union_pt((text, 0.0)), |all, part| all.union(part));
        *self.document.get_node_mut(handle)?.scrollable_overflow_mut() = reach;
        Some(transform.transform_rect_bbox(if clips { own } else { reach }) + corner)
    }

    /// The border box of an element that is laid out in the flow and is not a stretch of text.
    pub fn block_bounds(&self, element: Handle) -> Option<Rect> {
        let node = self.displayed(element)?;
        if node.is_non_atomic_inline() || node.is_out_of_flow() {
            return None;
        }
        // Blitz lays out the cells of a table, but not its rows.
        if matches!(tag(node), "tr" | "tbody" | "thead" | "tfoot") {
            let inner = node.children.iter().filter_map(|&child| self.block_bounds(child));
            return inner.reduce(Rect::union);
        }
        Some(bounds(node))
    }

    /// The boxes of an element: one for a block, and one a line for an inline element.
    pub fn boxes(&self, element: Handle) -> Vec<Rect> {
        if let Some(bounds) = self.block_bounds(element) {
            return vec![bounds];
        }
        if self.displayed(element).is_none() {
            return Vec::new();
        }
        (self.document.node_client_rects(element).iter())
            .map(|rect| [rect.x, rect.y, rect.width, rect.height].map(|value| value as f32))
            .map(|[x, y, width, height]| Rect::from_min_size(pos2(x, y), vec2(width, height)))
            .collect()
    }

    /// Whether an element is a stretch of a line.
    pub fn is_inline(&self, element: Handle) -> bool {
        self.document.get_node(element).is_some_and(Node::is_non_atomic_inline)
    }

    pub fn has_background(&self, element: Handle) -> bool {
        self.style(element, "background-color") != "rgba(0, 0, 0, 0)"
    }

    /// Whether an element has a border at its left or right, but none at its top or bottom.
    pub fn has_open_border(&self, element: Handle) -> bool {
        self.displayed(element).map(|node| node.final_layout().border).is_some_and(|border| {
            border.left.max(border.right) > 0.0 && border.top.min(border.bottom) == 0.0
        })
    }

    /// The innermost element at a point.
    pub fn element_at(&self, point: Pos2) -> Option<Handle> {
        self.document.nearest_non_anonymous_ancestor(self.document.hit(point.x, point.y)?.node_id)
    }

    /// Every box of text, in the order of the document.
    pub fn text_boxes(&self) -> Vec<TextBox> {
        let mut found = Vec::new();
        let mut waiting: Vec<&Node> = self.document.try_root_element().into_iter().collect();
        while let Some(node) = waiting.pop() {
            if self.displayed(node.id).is_none() {
                continue;
            }
            if node.flags.is_inline_root() {
                found.push(TextBox { handle: node.id, bounds: bounds(node) });
            }
            let children = node.layout_children.borrow();
            let children = children.iter().flatten().rev();
            waiting.extend(children.filter_map(|&child| self.document.get_node(child)));
        }
        found
    }

    /// The box of text that a node is, or is part of.
    pub fn text_box_of(&self, handle: Handle) -> Option<Handle> {
        let mut node = self.document.get_node(handle)?;
        while !node.flags.is_inline_root() {
            if node.is_element() && !node.is_non_atomic_inline() && node.has_boxes() {
                return None;
            }
            node = self.document.get_node(node.layout_parent.get()?)?;
        }
        Some(node.id)
    }

    /// Scrolls the nearest box around `inner` that has content to spare sideways, such as a wide
    /// listing, and says whether there was one. `distance` is given that box's bounds.
    pub fn scroll_sideways(&mut self, inner: Handle, distance: impl Fn(Rect) -> f32) -> bool {
        let around = std::iter::successors(Some(inner), |&node| self.parent(node));
        let scroller = around.filter_map(|handle| self.displayed(handle)).find(|node| {
            node.scroll_width() > node.client_width() + 1.0
                && matches!(&*self.style(node.id, "overflow-x"), "auto" | "scroll")
        });
        let Some(node) = scroller else { return false };
        let handle = node.id;
        let old = node.scroll_offset().x;
        let spare = f64::from(node.scroll_width() - node.client_width());
        let new = (old + f64::from(distance(bounds(node)))).round().clamp(0.0, spare);
        if let Some(node) = self.document.get_node_mut(handle).filter(|_| new != old) {
            node.scroll_offset_mut().x = new;
            self.is_stale = true;
        }
        true
    }

    pub(super) fn displayed(&self, handle: Handle) -> Option<&Node> {
        let node = self.document.get_node(handle)?;
        let is_styled = node.element_data().is_some() && node.primary_styles().is_some();
        (is_styled && node.has_boxes()).then_some(node)
    }
}

pub(super) fn tag(node: &Node) -> &str {
    node.element_data().map_or("", |element| &element.name.local)
}

fn bounds(node: &Node) -> Rect {
    let scroll = node.scroll_offset();
    let corner = node.absolute_position(scroll.x as f32, scroll.y as f32);
    let size = node.final_layout().size;
    Rect::from_min_size(pos2(corner.x, corner.y), vec2(size.width, size.height))
}
