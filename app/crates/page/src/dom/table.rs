//! How much room the cells of a table ask for.

use blitz_dom::{Node, local_name};
use taffy::{CompactLength, CoreStyle};

use super::geometry::tag;
use super::{Dom, Handle};

/// The width of content that is wrapped wherever it can be, and of content that is not wrapped.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ContentWidths {
    pub min: f32,
    pub max: f32,
}

/// A width that the page asks for.
#[derive(Clone, Copy)]
pub enum SpecifiedWidth {
    Pixels(f32),
    Share(f32),
}

pub struct Cell {
    pub columns: usize,
    pub rows: usize,
    pub content: ContentWidths,
    pub specified: Option<SpecifiedWidth>,
}

/// A table as the last layout found it.
#[derive(Default)]
pub struct TableMeasures {
    /// The width for its columns and the spacing around them, and whether it must take all of it.
    pub room: f32,
    pub fills_room: bool,
    pub spacing: f32,
    /// For each column that has one, its `col` element.
    pub columns: Vec<(Handle, Option<SpecifiedWidth>)>,
    pub rows: Vec<Vec<Cell>>,
}

impl Dom {
    /// `None` if content has no say in the columns. `ignored` is a child that does not count.
    pub fn measure_table(&self, table: Handle, ignored: Option<Handle>) -> Option<TableMeasures> {
        let node = self.displayed(table).filter(|_| self.style(table, "table-layout") == "auto")?;
        let fills_room = specified_width(node).is_some();
        let room = if fills_room {
            node.final_layout().size.width - insets(node)
        } else {
            let parent = self.displayed(node.layout_parent.get()?)?;
            parent.final_layout().size.width - insets(parent) - insets(node)
        };
        let spacing = self.style(table, "border-spacing").split("px").next()?.parse().ok()?;
        let mut measures = TableMeasures { room, fills_room, spacing, ..TableMeasures::default() };
        for part in self.elements(node).filter(|part| Some(part.id) != ignored) {
            self.measure_part(part, &mut measures);
        }
        Some(measures)
    }

    fn measure_part(&self, part: &Node, table: &mut TableMeasures) {
        let span = |node: &Node, name| node.attr(name).and_then(|n| n.parse().ok()).unwrap_or(1);
        let cell = |cell: &Node| Cell {
            columns: span(cell, local_name!("colspan")),
            rows: span(cell, local_name!("rowspan")),
            content: self.content_widths(cell),
            specified: specified_width(cell),
        };
        match tag(part) {
            "col" => {
                let count = span(part, local_name!("span"));
                table.columns.extend(std::iter::repeat_n((part.id, specified_width(part)), count));
            }
            "tr" => table.rows.push(self.elements(part).map(cell).collect()),
            _ => self.elements(part).for_each(|inner| self.measure_part(inner, table)),
        }
    }

    fn content_widths(&self, node: &Node) -> ContentWidths {
        let inline = node.element_data().and_then(|data| data.inline_layout_data.as_ref());
        let inside = if let Some(inline) = inline {
            let widths = inline.layout.calculate_content_widths();
            let scale = inline.layout.scale();
            ContentWidths { min: widths.min / scale, max: widths.max / scale }
        } else if matches!(tag(node), "img" | "svg") {
            ContentWidths::fixed(node.final_layout().size.width - insets(node))
        } else if let Some(table) = self.inner_table(node) {
            let row = |cells: &Vec<Cell>| {
                let spacing = ContentWidths::fixed(table.spacing * (cells.len() + 1) as f32);
                cells.iter().map(|cell| cell.content).fold(spacing, ContentWidths::beside)
            };
            table.rows.iter().map(row).fold(ContentWidths::default(), ContentWidths::above)
        } else {
            let children = node.layout_children.borrow();
            let children = children.iter().flatten().filter_map(|&child| self.displayed(child));
            let each = children.map(|child| {
                let margin = child.final_layout().margin;
                self.content_widths(child).beside(ContentWidths::fixed(margin.left + margin.right))
            });
            let is_row = node.taffy_display() == taffy::Display::Flex;
            each.fold(
                ContentWidths::default(),
                if is_row { ContentWidths::beside } else { ContentWidths::above },
            )
        };
        inside.beside(ContentWidths::fixed(insets(node)))
    }

    fn inner_table(&self, node: &Node) -> Option<TableMeasures> {
        (tag(node) == "table").then(|| self.measure_table(node.id, None))?
    }

    fn elements<'a>(&'a self, parent: &'a Node) -> impl Iterator<Item = &'a Node> {
        let children = parent.children.iter().filter_map(|&child| self.document.get_node(child));
        children.filter(|child| child.is_element() && child.primary_styles().is_some())
    }
}

impl ContentWidths {
    pub fn beside(self, other: Self) -> Self {
        Self { min: self.min + other.min, max: self.max + other.max }
    }

    fn above(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.max(other.max) }
    }

    fn fixed(width: f32) -> Self {
        Self { min: width, max: width }
    }
}

fn specified_width(node: &Node) -> Option<SpecifiedWidth> {
    let width = node.layout_style().size().width;
    match width.tag() {
        CompactLength::LENGTH_TAG => Some(SpecifiedWidth::Pixels(width.value())),
        CompactLength::PERCENT_TAG => Some(SpecifiedWidth::Share(width.value())),
        _ => None,
    }
}

/// The padding and borders at the left and right.
fn insets(node: &Node) -> f32 {
    let inset = node.unrounded_layout().padding + node.unrounded_layout().border;
    inset.left + inset.right
}
