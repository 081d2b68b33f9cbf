//! How much room the cells of a table ask for.

use blitz_dom::{Node, local_name};

use super::geometry::tag;
use super::{Dom, Handle};

/// The width of content that is wrapped wherever it can be, and of content that is not wrapped.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Demand {
    pub least: f32,
    pub most: f32,
}

pub struct Cell {
    pub columns: usize,
    pub rows: usize,
    pub demand: Demand,
}

/// A table as the last layout found it.
pub struct Measures {
    /// The width for its columns and the spacing around them.
    pub room: f32,
    pub spacing: f32,
    pub rows: Vec<Vec<Cell>>,
}

impl Dom {
    /// `None` unless content alone decides the columns. `ignored` is a child that does not count.
    pub fn measure_table(&self, table: Handle, ignored: Option<Handle>) -> Option<Measures> {
        let node = self.displayed(table).filter(|_| self.style(table, "table-layout") == "auto")?;
        let mut around = std::iter::successors(node.parent, |&inner| self.parent(inner));
        if around.any(|outer| self.displayed(outer).is_some_and(|n| tag(n) == "table")) {
            return None;
        }
        let room = if has_width(node) {
            node.final_layout().size.width - insets(node)
        } else {
            let parent = self.displayed(node.layout_parent.get()?)?;
            parent.final_layout().size.width - insets(parent) - insets(node)
        };
        let mut rows = Vec::new();
        for part in self.elements(node).filter(|part| Some(part.id) != ignored) {
            self.measure_rows(part, &mut rows)?;
        }
        let spacing = self.style(table, "border-spacing").split("px").next()?.parse().ok()?;
        Some(Measures { room, spacing, rows })
    }

    fn measure_rows(&self, part: &Node, rows: &mut Vec<Vec<Cell>>) -> Option<()> {
        match tag(part) {
            "col" if has_width(part) => return None,
            "tr" => rows.push(self.elements(part).map(|c| self.cell(c)).collect::<Option<_>>()?),
            _ => self.elements(part).try_for_each(|inner| self.measure_rows(inner, rows))?,
        }
        Some(())
    }

    fn cell(&self, cell: &Node) -> Option<Cell> {
        let span = |name| cell.attr(name).and_then(|value| value.parse().ok()).unwrap_or(1);
        let demand = self.demand(cell).filter(|_| !has_width(cell))?;
        Some(Cell {
            columns: span(local_name!("colspan")),
            rows: span(local_name!("rowspan")),
            demand,
        })
    }

    /// `None` for a box whose children lie side by side.
    fn demand(&self, node: &Node) -> Option<Demand> {
        let mut demand = Demand::default();
        if let Some(inline) = node.element_data()?.inline_layout_data.as_ref() {
            let (widths, scale) = (inline.layout.calculate_content_widths(), inline.layout.scale());
            demand = Demand { least: widths.min / scale, most: widths.max / scale };
        } else if matches!(tag(node), "img" | "svg") {
            let width = node.final_layout().size.width;
            return Some(Demand { least: width, most: width });
        } else if tag(node) == "table" || self.style(node.id, "display") == "flex" {
            return None;
        } else {
            let children = node.layout_children.borrow();
            for child in children.iter().flatten().filter_map(|&child| self.displayed(child)) {
                let (inner, margin) = (self.demand(child)?, child.final_layout().margin);
                demand.least = demand.least.max(inner.least + margin.left + margin.right);
                demand.most = demand.most.max(inner.most + margin.left + margin.right);
            }
        }
        Some(Demand { least: demand.least + insets(node), most: demand.most + insets(node) })
    }

    fn elements<'a>(&'a self, parent: &'a Node) -> impl Iterator<Item = &'a Node> {
        let children = parent.children.iter().filter_map(|&child| self.document.get_node(child));
        children.filter(|child| child.primary_styles().is_some())
    }
}

fn has_width(node: &Node) -> bool {
    node.primary_styles().is_some_and(|styles| !styles.get_position().width.is_auto())
}

/// The padding and borders at the left and right.
fn insets(node: &Node) -> f32 {
    let inset = node.final_layout().padding + node.final_layout().border;
    inset.left + inset.right
}
