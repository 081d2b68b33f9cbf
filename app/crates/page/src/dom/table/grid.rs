//! Where the cells and columns of a table are.

use std::ops::Range;

use blitz_dom::Node;
use blitz_dom::node::SpecialElementData;

use super::is_column;
use crate::dom::editing::{attribute, role};
use crate::dom::{Dom, Handle};

#[derive(Default)]
pub struct Grid {
    /// Row by row.
    pub cells: Vec<Cell>,
    /// Each row with its group, from the top.
    pub rows: Vec<(Handle, Option<Handle>)>,
    pub columns: usize,
}

pub struct Cell {
    pub handle: Handle,
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

impl Dom {
    /// The cells that the last layout found, apart from those that stand for rows far away.
    pub(super) fn grid(&self, table: Handle) -> Grid {
        let data = self.displayed(table).and_then(Node::element_data).map(|it| &it.special_data);
        let Some(SpecialElementData::TableRoot(found)) = data else { return Grid::default() };
        let rows: Vec<_> = found.rows.iter().map(|row| (row.node_id, row.group)).collect();
        // For each column, the first row that no cell reaches into so far.
        let mut free_from: Vec<usize> = Vec::new();
        let mut cells: Vec<Cell> = Vec::new();
        for cell in &found.cells {
            let Some(node) = self.displayed(cell.node_id).filter(|it| role(it).is_none()) else {
                continue;
            };
            let row = usize::from(cell.row);
            let before = cells.last().filter(|last| last.rows.start == row);
            let mut start = before.map_or(0, |last| last.columns.end);
            start += free_from.iter().skip(start).take_while(|&&free| free > row).count();
            let columns = start..start + span(node, "colspan");
            let end = (row + span(node, "rowspan")).min(rows.len().max(1));
            free_from.resize(columns.end.max(free_from.len()), 0);
            free_from[columns.clone()].fill(end);
            cells.push(Cell { handle: node.id, rows: row..end, columns });
        }
        Grid { cells, rows, columns: free_from.len() }
    }

    /// For each column that the table names, its `col` and its `colgroup`.
    pub(super) fn column_elements<'a>(&'a self, table: &Node) -> Vec<[Option<&'a Node>; 2]> {
        let columns_in = |parent: &Node| -> Vec<&'a Node> {
            let children = parent.children.iter().filter_map(|&child| self.displayed(child));
            children.filter(|child| is_column(child) && role(child).is_none()).collect()
        };
        let mut all = Vec::new();
        for outer in columns_in(table) {
            let inner = columns_in(outer);
            if inner.is_empty() {
                all.extend(std::iter::repeat_n([Some(outer), None], span(outer, "span")));
            }
            for column in inner {
                all.extend(std::iter::repeat_n([Some(column), Some(outer)], span(column, "span")));
            }
        }
        all
    }
}

fn span(node: &Node, name: &str) -> usize {
    attribute(node, name).and_then(|count| count.parse().ok()).unwrap_or(1)
}
