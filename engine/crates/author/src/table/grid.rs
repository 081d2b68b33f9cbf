//! A CALS table, read as the grid that it stands for.

use std::ops::Range;

use recto_tree::NodeId;

use crate::model::Structure;
use crate::model::vocabulary::NameSet;

pub const ENTRY: NameSet = NameSet("entry entrytbl");
pub const TABLE_GROUP: NameSet = NameSet("tgroup entrytbl");

/// A table wider than this is taken for a mistake in `cols` or `colnum`.
pub const MAX_COLUMNS: usize = 1000;

pub struct Grid {
    /// The `tgroup`.
    pub group: NodeId,
    /// The `colspec` of each column that has one.
    pub columns: Vec<Option<NodeId>>,
    /// The rows of the head, the foot and the body, in document order.
    pub rows: Vec<NodeId>,
    pub cells: Vec<GridCell>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GridCell {
    pub entry: NodeId,
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

impl Grid {
    pub fn read(structure: Structure, group: NodeId) -> Self {
        let tree = structure.tree;
        let named = move |parent, name: &'static str| {
            tree.child_elements(parent).filter(move |&c| structure.name(c) == name)
        };
        let number = |element, name| tree.attribute(element, name)?.trim().parse::<usize>().ok();
        let numbered = |parent| {
            let mut next = 0;
            named(parent, "colspec").map(move |spec| {
                let column = number(spec, "colnum")
                    .filter(|&n| n > next && n <= MAX_COLUMNS)
                    .map_or(next, |n| n - 1);
                next = column + 1;
                (column, spec)
            })
        };
        let mut grid = Self { group, columns: Vec::new(), rows: Vec::new(), cells: Vec::new() };
        grid.widen(number(group, "cols").unwrap_or(0).min(MAX_COLUMNS));
        for (column, spec) in numbered(group) {
            grid.widen(column + 1);
            grid.columns[column] = Some(spec);
        }
        for part in
            tree.child_elements(group).filter(|&c| structure.is(c, NameSet("thead tfoot tbody")))
        {
            let specs: Vec<(usize, NodeId)> = numbered(part).chain(numbered(group)).collect();
            let column = |element, attribute| {
                let name = tree.attribute(element, attribute)?;
                specs
                    .iter()
                    .find(|(_, spec)| tree.attribute(*spec, "colname") == Some(name))
                    .map(|s| s.0)
            };
            let part_end = grid.rows.len() + named(part, "row").count();
            // The first row in which each column is free again.
            let mut free_from: Vec<usize> = Vec::new();
            for row in named(part, "row") {
                let index = grid.rows.len();
                let mut next = 0;
                for entry in tree.child_elements(row).filter(|&c| structure.is(c, ENTRY)) {
                    while free_from.get(next).is_some_and(|&free| free > index) {
                        next += 1;
                    }
                    let is_its_span = |&spec: &NodeId| {
                        tree.attribute(spec, "spanname") == tree.attribute(entry, "spanname")
                    };
                    let source = named(group, "spanspec").find(is_its_span).unwrap_or(entry);
                    let start = column(source, "namest")
                        .or_else(|| column(entry, "colname"))
                        .map_or(next, |c| c.max(next));
                    next = column(source, "nameend").map_or(start, |end| end.max(start)) + 1;
                    let end = part_end
                        .min(number(entry, "morerows").unwrap_or(0).saturating_add(index + 1));
                    free_from.resize(free_from.len().max(next), 0);
                    free_from[start..next].fill(end);
                    grid.widen(next);
                    grid.cells.push(GridCell { entry, rows: index..end, columns: start..next });
                }
                grid.rows.push(row);
            }
        }
        grid
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn cell(&self, entry: NodeId) -> Option<&GridCell> {
        self.cells.iter().find(|cell| cell.entry == entry)
    }

    /// The cell that covers a square.
    pub fn at(&self, row: usize, column: usize) -> Option<&GridCell> {
        self.cells.iter().find(|cell| cell.rows.contains(&row) && cell.columns.contains(&column))
    }

    /// The first entry of a row that starts at `column` or to its right.
    pub fn entry_from(&self, row: usize, column: usize) -> Option<NodeId> {
        let mut cells = self.cells.iter();
        cells
            .find(|cell| cell.rows.start == row && cell.columns.start >= column)
            .map(|cell| cell.entry)
    }

    /// The squares that no cell covers, as rows and columns.
    pub fn holes(&self) -> Vec<(usize, usize)> {
        let mut covered = vec![false; self.rows.len() * self.width()];
        for cell in &self.cells {
            for row in cell.rows.clone() {
                covered[row * self.width()..][cell.columns.clone()].fill(true);
            }
        }
        (0..covered.len())
            .filter(|&i| !covered[i])
            .map(|i| (i / self.width(), i % self.width()))
            .collect()
    }

    fn widen(&mut self, width: usize) {
        self.columns.resize(self.width().max(width), None);
    }
}
