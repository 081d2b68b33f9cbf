//! Where the last layout put things.

use blitz_dom::Node;
use blitz_dom::node::TextBrush;
use egui::{Pos2, Rect, Vec2, pos2, vec2};
use style::values::specified::box_::{Display, DisplayInside, DisplayOutside};
use taffy::{CompactLength, Position};

use super::editing::role;
use super::layout::has_trial_lines;
use super::scrolling::clips;
use super::{Dom, Handle};
use crate::result::css::Pseudo;

/// A box that holds lines of text: a paragraph, a heading, a cell, or text between blocks.
#[derive(Clone, Copy, Debug)]
pub struct TextBox {
    pub handle: Handle,
    pub bounds: Rect,
}

#[derive(Default)]
pub(super) struct Findings {
    pub has_trial_lines: bool,
}

impl Dom {
    /// The size of all that there is to scroll over.
    pub fn page_size(&self) -> Vec2 {
        let viewport = self.document.viewport();
        let screen_height = viewport.window_size.1 as f32 / viewport.scale();
        vec2(self.size.x, self.size.y.max(screen_height) + self.scrolling.spare())
    }

    /// The height of a picture of the whole page, in which no box is scrolled.
    pub fn own_height(&self) -> f32 {
        self.size.y
    }

    /// Measures the page after a layout. All that needs a look at every box is done in this one
    /// walk, since a key press waits for it.
    pub(super) fn measure_page(&mut self) -> Findings {
        let mut findings = Findings::default();
        self.scrolling.candidates.clear();
        let Some(root) = self.document.try_root_element().map(|root| root.id) else {
            return findings;
        };
        self.measure_overflow(root, &mut findings);
        let root = self.document.root_element();
        let overflow = root.scrollable_overflow();
        let corner = vec2(overflow.x1 as f32, overflow.y1 as f32);
        let corner = corner / self.document.viewport().scale();
        let location = root.final_layout().location;
        let size = root.final_layout().size;
        self.size = vec2(location.x, location.y) + corner.max(vec2(size.width, size.height));
        findings
    }

    /// Works out how far each box and its content reach, and returns that in its parent's
    /// coordinates. Blitz leaves out long lines of text, counts what is clipped, and forgets a
    /// resized box.
    fn measure_overflow(&mut self, handle: Handle, findings: &mut Findings) -> Option<kurbo::Rect> {
        let node = self.displayed(handle)?;
        let scale = self.document.viewport().scale_f64();
        let layout = *node.final_layout();
        let own = kurbo::Size::new(layout.size.width.into(), layout.size.height.into());
        let own = (own * scale).to_rect();
        let text = node.element_data()?.inline_layout_data.as_ref().map_or(0.0, |inline| {
            f64::from(inline.layout.width()) + f64::from(layout.padding.left) * scale
        });
        findings.has_trial_lines |= has_trial_lines(node);
        let clips = clips(node);
        let stays = matches!(node.taffy_position(), Position::Fixed | Position::Sticky);
        let mut corner = vec2(layout.location.x, layout.location.y);
        // The location of a positioned box is measured from its containing block.
        let parent = node.layout_parent.get().filter(|&it| Some(it) != node.containing_block());
        if let Some(parent) = parent.and_then(|parent| self.displayed(parent)) {
            corner = bounds(node).min - bounds(parent).min;
        }
        let corner = kurbo::Vec2::new(corner.x.into(), corner.y.into()) * scale;
        let transform = node.transform().as_deref().copied().unwrap_or_default();
        let children = node.layout_children.borrow().iter().flatten().copied().collect::<Vec<_>>();
        self.scrolling.candidates.extend((clips || stays).then_some(handle));
        let inside =
            children.into_iter().filter_map(|child| self.measure_overflow(child, findings));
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
        let display = display(node);
        if display.outside() == DisplayOutside::InternalTable
            && display.inside() != DisplayInside::TableCell
        {
            let inner = node.children.iter().filter_map(|&child| self.block_bounds(child));
            return inner.reduce(Rect::union);
        }
        Some(bounds(node))
    }

    /// Where the content of a block starts, which is above its top if it is scrolled.
    pub fn content_top(&self, element: Handle) -> Option<f32> {
        let node = self.displayed(element)?;
        if node.is_out_of_flow() || clips(node) {
            return Some(node.absolute_position(0.0, 0.0).y);
        }
        Some(self.block_bounds(element)?.top())
    }

    /// The boxes of an element: one for a block, and one a line for an inline element.
    pub fn boxes(&self, element: Handle) -> Vec<Rect> {
        if let Some(bounds) = self.block_bounds(element) {
            return vec![bounds];
        }
        match self.displayed(element) {
            Some(node) if node.is_out_of_flow() => return vec![bounds(node)],
            Some(_) => {}
            None => return Vec::new(),
        }
        (self.document.node_client_rects(element).iter())
            .map(|rect| [rect.x, rect.y, rect.width, rect.height].map(|value| value as f32))
            .map(|[x, y, width, height]| Rect::from_min_size(pos2(x, y), vec2(width, height)))
            .collect()
    }

    /// Whether an element's children lie one below the other, so that a box of their height can
    /// stand for some of them.
    pub fn stacks_children(&self, element: Handle) -> bool {
        let Some(node) = self.document.get_node(element) else { return true };
        match display(node).inside() {
            DisplayInside::Grid | DisplayInside::Contents => false,
            DisplayInside::Flex => self.style(element, "flex-direction") == "column",
            _ => !node.is_non_atomic_inline(),
        }
    }

    /// The innermost element at a point.
    pub fn element_at(&self, point: Pos2) -> Option<Handle> {
        let mut found = self.document.hit(point.x, point.y)?.node_id;
        // Blitz also hits what has been scrolled out of its box.
        if self.is_clipped(found, point) {
            let node = self.box_at(self.document.root_element(), point)?;
            let location = node.final_layout().location;
            let Vec2 { x, y } = point - bounds(node).min + vec2(location.x, location.y);
            let hit = node.hit(x, y, self.document.viewport().scale_f64());
            found = hit.filter(|_| node.flags.is_inline_root()).map_or(node.id, |hit| hit.node_id);
        }
        self.document.nearest_non_anonymous_ancestor(found)
    }

    /// Whether a box around `inner` hides what that has at a point.
    pub fn is_clipped(&self, inner: Handle, point: Pos2) -> bool {
        let outer = |node: &&Node| self.document.get_node(node.containing_block()?);
        std::iter::successors(self.document.get_node(inner), outer).any(|it| hides(it, point))
    }

    /// The innermost box that shows at a point, and of several the last.
    fn box_at<'a>(&'a self, node: &'a Node, point: Pos2) -> Option<&'a Node> {
        if hides(node, point) {
            return None;
        }
        let children = node.layout_children.borrow();
        let mut children = children.iter().flatten().rev().filter_map(|&it| self.displayed(it));
        let inner = children.find_map(|child| self.box_at(child, point));
        inner.or_else(|| bounds(node).contains(point).then_some(node))
    }

    /// Every box of text, in the order of the document.
    pub fn text_boxes(&self) -> Vec<TextBox> {
        let mut boxes: Vec<TextBox> = Vec::new();
        for node in self.inline_roots() {
            // A first letter that floats is read before the box that it is in.
            let rest =
                node.layout_parent.get().filter(|_| role(node) == Some(Pseudo::FirstLetter.name()));
            let index = rest.and_then(|rest| boxes.iter().rposition(|it| it.handle == rest));
            boxes.insert(
                index.unwrap_or(boxes.len()),
                TextBox { handle: node.id, bounds: bounds(node) },
            );
        }
        boxes
    }

    /// The nodes of [`Dom::text_boxes`].
    pub(super) fn inline_roots(&self) -> impl Iterator<Item = &Node> {
        let mut waiting: Vec<Handle> =
            self.document.try_root_element().map(|root| root.id).into_iter().collect();
        std::iter::from_fn(move || {
            loop {
                let Some(node) = self.displayed(waiting.pop()?) else { continue };
                waiting.extend(node.layout_children.borrow().iter().flatten().rev());
                if node.flags.is_table_root() {
                    let parts = node.layout_children.borrow().as_ref().map_or(0, |it| it.len());
                    let first = waiting.len() - parts;
                    waiting[first..].sort_by_key(|&part| self.is_caption_above(node.id, part));
                }
                if node.flags.is_inline_root() {
                    return Some(node);
                }
            }
        })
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

    pub(super) fn displayed(&self, handle: Handle) -> Option<&Node> {
        let node = self.document.get_node(handle)?;
        let is_styled = node.element_data().is_some() && node.primary_styles().is_some();
        (is_styled && node.has_boxes()).then_some(node)
    }
}

pub(super) fn tag(node: &Node) -> &str {
    node.element_data().map_or("", |element| &element.name.local)
}

/// `none` for a node that has no styles.
pub(super) fn display(node: &Node) -> Display {
    node.primary_styles().map_or(Display::None, |styles| styles.clone_display())
}

/// The lines of a box of text.
pub(super) fn inline_layout(node: &Node) -> Option<&parley::Layout<TextBrush>> {
    Some(&node.element_data()?.inline_layout_data.as_ref()?.layout)
}

fn hides(node: &Node, point: Pos2) -> bool {
    clips(node)
        && tag(node) != "html"
        && !node.is_non_atomic_inline()
        && !bounds(node).contains(point)
}

/// The point from which the lines of a box of text are measured.
pub(super) fn text_corner(node: &Node) -> Vec2 {
    let inline = node.element_data().and_then(|element| element.inline_layout_data.as_ref());
    let inset = node.final_layout().padding + node.final_layout().border;
    let top = inset.top + inline.map_or(0.0, |inline| inline.block_offset);
    let corner = node.absolute_position(inset.left, top);
    vec2(corner.x, corner.y)
}

pub(super) fn bounds(node: &Node) -> Rect {
    let scroll = node.scroll_offset();
    let corner = node.absolute_position(scroll.x as f32, scroll.y as f32);
    let size = node.final_layout().size;
    Rect::from_min_size(pos2(corner.x, corner.y), vec2(size.width, size.height))
}

/// `None` for a percentage or a keyword.
pub fn length(value: CompactLength) -> Option<f32> {
    (value.tag() == CompactLength::LENGTH_TAG).then(|| value.value())
}

/// The lengths at the left and right.
pub fn sum_across(sides: taffy::Rect<CompactLength>) -> f32 {
    [sides.left, sides.right].into_iter().filter_map(length).sum()
}
