//! How wide the content of a cell can be. It is worked out from styles and shaped text, so that it
//! does not depend on the width that the cell happens to have.

use blitz_dom::Node;
use blitz_dom::node::ImageData;
use taffy::{BoxSizing, CompactLength, CoreStyle};

use super::Specified;
use super::columns::Widths;
use crate::dom::geometry::{inline_layout, length, sum_across, tag};
use crate::dom::{Dom, Handle};

/// Keeps rounding errors from wrapping a text that just fits.
const SLACK: f32 = 0.05;

impl Dom {
    /// With the cell's padding and borders.
    pub(super) fn cell_widths(&mut self, cell: Handle) -> Widths {
        let insets = self.displayed(cell).map_or(0.0, insets);
        self.inner_widths(cell).beside(Widths::fixed(insets + SLACK))
    }

    /// The width of its border box that an element asks for.
    pub(super) fn specified_width(&self, element: Handle) -> Option<Specified> {
        let node = self.displayed(element)?;
        let width = node.layout_style().size().width;
        match Specified::of(width.into_raw())? {
            Specified::Pixels(width) => Some(Specified::Pixels(border_box(node, width))),
            share => Some(share),
        }
    }

    /// With a box's margins.
    pub(super) fn outer_widths(&mut self, handle: Handle) -> Widths {
        let Some(node) = self.displayed(handle) else { return Widths::default() };
        let style = node.layout_style();
        let margins = Widths::fixed(sum_across(style.margin().map(|it| it.into_raw())));
        let limits = [style.min_size().width.into_raw(), style.max_size().width.into_raw()];
        let [least, most] = limits.map(|limit| length(limit).map(|it| border_box(node, it)));
        let insets = Widths::fixed(insets(node));
        if self.repairs.tables.contains_key(&handle) {
            let columns = self.columns(handle);
            return self.table_widths(handle, &columns, false).beside(margins);
        }
        let Widths { min, max } = match self.specified_width(handle) {
            Some(Specified::Pixels(width)) => Widths::fixed(width),
            _ => self.inner_widths(handle).beside(insets),
        };
        let limit = |width: f32| width.min(most.unwrap_or(width)).max(least.unwrap_or(0.0));
        Widths { min: limit(min), max: limit(max) }.beside(margins)
    }

    fn inner_widths(&mut self, handle: Handle) -> Widths {
        let Some(node) = self.displayed(handle) else { return Widths::default() };
        if matches!(tag(node), "img" | "svg" | "input" | "textarea" | "video") {
            return replaced_widths(node);
        }
        if inline_layout(node).is_some() {
            return self.line_widths(handle);
        }
        let is_row = node.taffy_display() == taffy::Display::Flex
            && self.style(handle, "flex-direction").starts_with("row");
        let children: Vec<Handle> =
            node.layout_children.borrow().iter().flatten().copied().collect();
        let mut all = Widths::default();
        for child in children {
            if self.displayed(child).is_some_and(|child| !child.is_out_of_flow()) {
                let widths = self.outer_widths(child);
                all = if is_row { all.beside(widths) } else { all.above(widths) };
            }
        }
        all
    }

    fn line_widths(&mut self, text_box: Handle) -> Widths {
        let Some(layout) = self.displayed(text_box).and_then(inline_layout) else {
            return Widths::default();
        };
        let scale = layout.scale();
        if layout.inline_boxes().len() == 0 {
            let widths = layout.calculate_content_widths();
            return Widths { min: widths.min / scale, max: widths.max / scale };
        }
        let laid_out: Vec<f32> = layout.inline_boxes().map(|inner| inner.width).collect();
        let boxes: Vec<Handle> = layout.inline_boxes().map(|it| Handle::from_u64(it.id)).collect();
        let mut floats = Widths::default();
        let mut in_line = Vec::new();
        for inner in boxes {
            let node = self.displayed(inner).filter(|node| !node.is_out_of_flow());
            let float = node.and_then(|it| Some(it.primary_styles()?.clone_float()));
            let widths = float.map_or(Widths::default(), |_| self.outer_widths(inner));
            let is_floated = float.is_some_and(|float| float.is_floating());
            if is_floated {
                floats = Widths { min: floats.min.max(widths.min), max: floats.max + widths.max };
            }
            in_line.push(if is_floated { Widths::default() } else { widths });
        }

        // The boxes in the lines are given each of their own widths in turn, and then the old one.
        let data = self.document.get_node_mut(text_box).and_then(Node::element_data_mut);
        let Some(inline) = data.and_then(|it| it.inline_layout_data.as_mut()) else {
            return floats;
        };
        let mut measure = |width_of: &dyn Fn(usize) -> f32| {
            let boxes = inline.layout.inline_boxes_mut().enumerate();
            boxes.for_each(|(index, inner)| inner.width = width_of(index));
            inline.layout.calculate_content_widths()
        };
        let min = measure(&|index| in_line[index].min * scale).min / scale;
        let max = measure(&|index| in_line[index].max * scale).max / scale;
        measure(&|index| laid_out[index]);
        Widths { min: min.max(floats.min), max: max + floats.max }
    }
}

/// A picture whose width is a share of its cell's can shrink to nothing.
fn replaced_widths(node: &Node) -> Widths {
    let style = node.layout_style();
    let limits = [style.size().width.into_raw(), style.max_size().width.into_raw()];
    let is_flexible = limits.iter().any(|limit| limit.tag() == CompactLength::PERCENT_TAG);
    let natural = match node.element_data().and_then(|it| it.image_data()) {
        Some(ImageData::Raster(image)) => Some((image.width as f32, image.height as f32)),
        Some(ImageData::Svg(svg)) => Some((svg.tree.size().width(), svg.tree.size().height())),
        _ => None,
    };
    match natural.filter(|_| is_flexible) {
        Some((width, height)) => {
            let scale = length(style.size().height.into_raw()).map_or(1.0, |it| it / height);
            Widths { min: 0.0, max: width * scale }
        }
        None if is_flexible => Widths::default(),
        None => Widths::fixed(node.unrounded_layout().size.width - insets(node)),
    }
}

/// The padding and borders at the left and right.
fn insets(node: &Node) -> f32 {
    let style = node.layout_style();
    sum_across(style.padding().map(|it| it.into_raw()))
        + sum_across(style.border().map(|it| it.into_raw()))
}

fn border_box(node: &Node, width: f32) -> f32 {
    match node.layout_style().box_sizing() {
        BoxSizing::ContentBox => width + insets(node),
        BoxSizing::BorderBox => width.max(insets(node)),
    }
}
