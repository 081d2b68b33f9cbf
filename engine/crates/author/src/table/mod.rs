//! Making CALS tables and changing their rows and cells.

mod column;
pub mod grid;

use std::ops::Range;

use recto_tree::{NodeId, Result};

use crate::command::TableCommand;
use crate::editor::{Editor, refusal};
use crate::markup::Markup;
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{CELL, PARAGRAPH, TABLE};
use crate::model::{Direction, StablePoint, StableSpan};
use grid::{ENTRY, Grid, GridCell, MAX_COLUMNS, TABLE_GROUP};

const MAX_NEW_CELLS: usize = 100_000;

/// A `tgroup` with named columns. Each row is its entries.
pub fn table_group(columns: usize, head: Vec<Vec<Markup>>, body: Vec<Vec<Markup>>) -> Markup {
    let specs = (1..=columns).map(|n| Markup::new("colspec").attribute("colname", format!("c{n}")));
    let part = |name, rows: Vec<Vec<Markup>>| {
        let rows: Vec<Markup> =
            rows.into_iter().map(|row| Markup::new("row").children(row)).collect();
        (!rows.is_empty()).then(|| Markup::new(name).children(rows))
    };
    let group = Markup::new("tgroup").attribute("cols", columns).children(specs);
    group.children(part("thead", head)).children(part("tbody", body))
}

impl Editor<'_> {
    pub fn insert_table(
        &mut self,
        span: StableSpan,
        rows: usize,
        columns: usize,
        title: Option<&str>,
    ) -> Result<StablePoint> {
        if !(1..=MAX_COLUMNS).contains(&columns) || !(1..=MAX_NEW_CELLS / columns).contains(&rows) {
            return Err(refusal(format!(
                "a new table has 1 to {MAX_COLUMNS} columns and 1 to {MAX_NEW_CELLS} cells"
            )));
        }
        let blank = |rows| vec![vec![Markup::new("entry"); columns]; rows];
        let table = match title {
            Some(title) => Markup::new("table").child(Markup::new("title").text(title)),
            None => Markup::new("informaltable"),
        };
        let table = self.insert_where_it_fits(
            span.end,
            table.child(table_group(columns, blank(1), blank(rows))),
        )?;
        let group = self.structure().child(table, TABLE_GROUP).filter(|_| title != Some(""));
        Ok(self.structure().caret_in(group.unwrap_or(table)))
    }

    pub fn table(&mut self, span: StableSpan, command: TableCommand) -> Result<StablePoint> {
        let structure = self.structure();
        if command == TableCommand::DeleteTable {
            let table = structure.enclosing(span.start.parent, TABLE);
            return self.remove_node(table.ok_or_else(|| refusal("the caret is not in a table"))?);
        }
        let entry_at = |point: StablePoint, inward| {
            structure.enclosing(structure.nearest_text(point, inward).parent, ENTRY)
        };
        let entry = entry_at(span.start, Forward).ok_or_else(not_in_table)?;
        let other = entry_at(span.end, Backward).filter(|_| !span.is_empty());
        let grid = self.full_grid(entry)?;
        let cell = grid.cell(entry).ok_or_else(not_in_table)?;
        let other = other.and_then(|other| grid.cell(other)).unwrap_or(cell);
        let rows = hull(&cell.rows, &other.rows);
        let columns = hull(&cell.columns, &other.columns);
        let row = rows.start;
        let column = cell.columns.start;
        let (row, column) = match command {
            TableCommand::RowAbove => (self.insert_row(&grid, rows.start, Backward)?, column),
            TableCommand::RowBelow => (self.insert_row(&grid, rows.end - 1, Forward)?, column),
            TableCommand::ColumnBefore => (row, self.insert_column(&grid, columns.start)?),
            TableCommand::ColumnAfter => (row, self.insert_column(&grid, columns.end)?),
            TableCommand::DeleteRow if rows.len() < grid.rows.len() => {
                rows.rev().try_for_each(|row| self.delete_row(grid.group, row))?;
                (row, column)
            }
            TableCommand::DeleteColumn if columns.len() < grid.width() => {
                columns.rev().try_for_each(|column| self.delete_column(grid.group, column))?;
                (row, column)
            }
            TableCommand::DeleteRow | TableCommand::DeleteColumn | TableCommand::DeleteTable => {
                let structure = self.structure();
                let table = self.structure().parent(grid.group);
                let is_whole = structure.is(table, TABLE)
                    && structure
                        .tree
                        .child_elements(table)
                        .filter(|&c| structure.is(c, TABLE_GROUP))
                        .count()
                        == 1;
                return self.remove_node(if is_whole { table } else { grid.group });
            }
            TableCommand::MergeCells => self.merge(&grid, rows, columns)?,
            TableCommand::MergeRight => self.merge(&grid, rows, columns.start..columns.end + 1)?,
            TableCommand::MergeDown => self.merge(&grid, rows.start..rows.end + 1, columns)?,
            TableCommand::SplitCell => self.split_cell(&grid, cell)?,
        };
        self.drop_covered_rows(grid.group)?;
        self.add_required_children()?;
        let grid = Grid::read(self.structure(), grid.group);
        let square = grid.at(
            row.min(grid.rows.len().saturating_sub(1)),
            column.min(grid.width().saturating_sub(1)),
        );
        Ok(self.end_of_cell(square.map_or(grid.group, |cell| cell.entry)))
    }

    /// The end of the next or the previous cell. After the last one comes a new row.
    pub fn next_cell(&mut self, cell: NodeId, direction: Direction) -> Result<StablePoint> {
        let structure = self.structure();
        let tree = self.tree();
        let table = structure.enclosing(cell, TABLE).unwrap_or(NodeId::ROOT);
        let is_own = |&c: &NodeId| {
            structure.is(c, CELL)
                && structure.name(c) != "entrytbl"
                && structure.enclosing(c, TABLE).unwrap_or(NodeId::ROOT) == table
        };
        let cells = tree.descendants(table).filter(is_own);
        let next = match direction {
            Forward => cells.skip_while(|&other| other != cell).nth(1),
            Backward => cells.take_while(|&other| other != cell).last(),
        };
        if next.is_some() || direction == Backward || !structure.is(cell, ENTRY) {
            return Ok(self.end_of_cell(next.unwrap_or(cell)));
        }
        let grid = self.full_grid(cell)?;
        let row = self.insert_row(&grid, grid.rows.len() - 1, Forward)?;
        let grid = Grid::read(self.structure(), grid.group);
        Ok(self.end_of_cell(grid.entry_from(row, 0).unwrap_or(cell)))
    }

    /// Adds an empty entry at a square that no cell covers.
    pub fn add_entry(&mut self, grid: &Grid, row: usize, column: usize) -> Result<NodeId> {
        let place = self.place_for_entry(grid, row, column);
        self.insert_block(place, Markup::new("entry"))
    }

    /// Where among its row's entries a square is.
    fn place_for_entry(&self, grid: &Grid, row: usize, column: usize) -> StablePoint {
        let tree = self.tree();
        grid.entry_from(row, column)
            .map_or(StablePoint::end(tree, grid.rows[row]), |next| StablePoint::before(tree, next))
    }

    fn end_of_cell(&self, cell: NodeId) -> StablePoint {
        let structure = self.structure();
        structure.content(structure.first_block(cell, Backward).unwrap_or(cell)).end
    }

    /// The grid that `entry` is in, with an entry in every square, so that order alone places them.
    pub fn full_grid(&mut self, entry: NodeId) -> Result<Grid> {
        let group = self
            .structure()
            .enclosing(self.structure().parent(entry), TABLE_GROUP)
            .ok_or_else(not_in_table)?;
        let grid = Grid::read(self.structure(), group);
        grid.cell(entry).ok_or_else(not_in_table)?;
        for (row, column) in grid.holes() {
            self.add_entry(&grid, row, column)?;
        }
        self.update_column_count(group)?;
        Ok(Grid::read(self.structure(), group))
    }

    /// Adds a row on one side of row `beside`, and gives its index.
    fn insert_row(&mut self, grid: &Grid, beside: usize, side: Direction) -> Result<usize> {
        let structure = self.structure();
        let mut model = beside;
        let mut side = side;
        // Below the last row of the head is the top of the body.
        let part = structure.parent(grid.rows[beside]);
        if side == Forward
            && structure.name(part) == "thead"
            && structure.neighbour(grid.rows[beside], Forward).is_none()
        {
            let body =
                grid.rows.iter().position(|&row| structure.name(structure.parent(row)) == "tbody");
            (model, side) = body.map_or((model, side), |first| (first, Backward));
        }
        let index = model + usize::from(side == Forward);
        let crossing: Vec<&GridCell> =
            grid.cells.iter().filter(|c| c.rows.start < index && index < c.rows.end).collect();
        let free =
            grid.width().saturating_sub(crossing.iter().map(|cell| cell.columns.len()).sum());
        for cell in crossing {
            self.set_height(cell.entry, cell.rows.len() + 1)?;
        }
        let row = Markup::new("row").children(vec![Markup::new("entry"); free]);
        let place = StablePoint::beside(self.tree(), grid.rows[model], side);
        if grid.entry_from(model, 0).is_some_and(|entry| self.structure().indent(entry).is_none()) {
            let (place, _) = self.open_line(place)?;
            self.insert_inline(place, row)?;
        } else {
            self.insert_block(place, row)?;
        }
        Ok(index)
    }

    fn delete_row(&mut self, group: NodeId, row: usize) -> Result<()> {
        let grid = Grid::read(self.structure(), group);
        for cell in grid.cells.iter().filter(|cell| cell.rows.contains(&row) && cell.rows.len() > 1)
        {
            self.set_height(cell.entry, cell.rows.len() - 1)?;
        }
        for cell in grid.cells.iter().filter(|cell| cell.rows.start == row && cell.rows.len() > 1) {
            self.move_block(cell.entry, self.place_for_entry(&grid, row + 1, cell.columns.start))?;
        }
        let structure = self.structure();
        let node = grid.rows[row];
        let part = structure.parent(node);
        let is_only =
            [Backward, Forward].iter().all(|&side| structure.neighbour(node, side).is_none());
        if is_only && structure.name(part) == "tbody" {
            return Err(refusal("a table needs at least one row below its head"));
        }
        self.announce_hidden_markup_in(node);
        self.remove_block(if is_only { part } else { node }).map(drop)
    }

    /// A row must have an entry: one that cells from above cover whole has to go.
    fn drop_covered_rows(&mut self, group: NodeId) -> Result<()> {
        let grid = Grid::read(self.structure(), group);
        let covered = (0..grid.rows.len())
            .rev()
            .filter(|&row| self.structure().child(grid.rows[row], ENTRY).is_none());
        covered.collect::<Vec<_>>().into_iter().try_for_each(|row| self.delete_row(group, row))
    }

    /// Merges the cells in a rectangle, which grows until it cuts none.
    fn merge(
        &mut self,
        grid: &Grid,
        mut rows: Range<usize>,
        mut columns: Range<usize>,
    ) -> Result<(usize, usize)> {
        let overlap = |a: &Range<usize>, b: &Range<usize>| a.start < b.end && b.start < a.end;
        let mut merged: Vec<&GridCell> = Vec::new();
        loop {
            let within: Vec<&GridCell> = grid
                .cells
                .iter()
                .filter(|c| overlap(&c.rows, &rows) && overlap(&c.columns, &columns))
                .collect();
            if within.len() == merged.len() {
                break;
            }
            merged = within;
            for cell in &merged {
                (rows, columns) = (hull(&rows, &cell.rows), hull(&columns, &cell.columns));
            }
        }
        let structure = self.structure();
        let part = |row: usize| grid.rows.get(row).map(|&row| structure.parent(row));
        if merged.len() < 2 || columns.end > grid.width() || part(rows.start) != part(rows.end - 1)
        {
            return Err(refusal("there is no cell to merge with"));
        }
        let home = merged[0].entry;
        for cell in &merged[1..] {
            self.append_cell_content(cell.entry, home)?;
            self.inherit_id(home, cell.entry)?;
            self.remove_block(cell.entry)?;
        }
        self.set_height(home, rows.len())?;
        self.set_columns(grid.group, home, columns.clone())?;
        Ok((rows.start, columns.start))
    }

    /// Appends one cell's content to another's.
    fn append_cell_content(&mut self, from: NodeId, into: NodeId) -> Result<()> {
        let structure = self.structure();
        if structure.is_blank(from) {
            return Ok(());
        } else if structure.is_blank(into) {
            self.erase(structure.content(into))?;
        } else if structure.has_running_text(from)
            && structure.has_running_text(into)
            && structure.child(from, PARAGRAPH).is_none()
        {
            self.write(structure.content(into).end, " ")?;
        } else {
            self.paragraph_at(StablePoint::start(from))?;
            self.paragraph_at(StablePoint::start(into))?;
        }
        self.move_span(self.structure().content(from), self.structure().content(into).end)
    }

    fn split_cell(&mut self, grid: &Grid, cell: &GridCell) -> Result<(usize, usize)> {
        let row = cell.rows.start;
        let column = cell.columns.start;
        if cell.rows.len() == 1 && cell.columns.len() == 1 {
            return Err(refusal("only a merged cell can be split"));
        }
        self.set_height(cell.entry, 1)?;
        self.set_columns(grid.group, cell.entry, column..column + 1)?;
        for r in cell.rows.clone() {
            for c in cell.columns.clone().filter(|&c| (r, c) != (row, column)) {
                self.add_entry(grid, r, c)?;
            }
        }
        Ok((row, column))
    }

    fn set_height(&mut self, entry: NodeId, rows: usize) -> Result<()> {
        self.set_attribute(entry, "morerows", (rows > 1).then(|| (rows - 1).to_string()).as_deref())
    }
}

fn hull(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.min(b.start)..a.end.max(b.end)
}

fn not_in_table() -> recto_tree::Error {
    refusal("the caret is not in a cell of a CALS table")
}
