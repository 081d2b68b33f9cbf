//! Tab-separated text, as spreadsheets copy it.

use recto_tree::{NodeId, Result};

use super::Fragment;
use crate::command::TableCommand;
use crate::editor::{Editor, refusal};
use crate::markup::{Markup, MarkupPart};
use crate::model::Direction::{Backward, Forward};
use crate::model::{StablePoint, StableSpan};
use crate::table::grid::{Grid, MAX_COLUMNS, TABLE_GROUP};
use crate::table::table_group;

/// Rows that all have the same number of cells, and more than one.
pub struct Cells(Vec<Vec<String>>);

impl Cells {
    pub fn read(text: &str) -> Option<Self> {
        let mut rows = vec![Vec::new()];
        let mut rest = text.trim_end_matches('\n');
        loop {
            let (cell, after) = quoted_cell(rest).unwrap_or_else(|| {
                let (cell, after) = rest.split_at(rest.find(['\t', '\n']).unwrap_or(rest.len()));
                (cell.to_owned(), after)
            });
            rows.last_mut()?.push(cell.trim().replace('\n', " "));
            match after.chars().next() {
                Some('\n') => rows.push(Vec::new()),
                Some(_) => {}
                None => break,
            }
            rest = &after[1..];
        }
        let width = rows[0].len();
        // Lines that all start with a tab are indented text.
        let is_table = (2..=MAX_COLUMNS).contains(&width)
            && rows.iter().all(|row| row.len() == width)
            && rows.iter().any(|row| !row[0].is_empty());
        is_table.then_some(Self(rows))
    }

    /// A new table, unless this is a single line.
    pub fn table(&self) -> Option<Fragment> {
        let entries =
            |row: &Vec<String>| row.iter().map(|c| Markup::new("entry").text(c)).collect();
        let group = table_group(self.0[0].len(), Vec::new(), self.0.iter().map(entries).collect());
        let table = MarkupPart::Element(Markup::new("informaltable").child(group));
        (self.0.len() > 1).then(|| Fragment { parts: vec![table], ..Fragment::default() })
    }
}

/// A cell in quotes, which is how one with a line break is copied, and what follows it.
fn quoted_cell(text: &str) -> Option<(String, &str)> {
    let mut cell = String::new();
    let mut rest = text.strip_prefix('"')?;
    loop {
        let (words, after) = rest.split_once('"')?;
        cell += words;
        let Some(more) = after.strip_prefix('"') else {
            let is_whole = after.is_empty() || after.starts_with(['\t', '\n']);
            return (is_whole && cell.contains(['\t', '\n', '"'])).then_some((cell, after));
        };
        cell.push('"');
        rest = more;
    }
}

impl Editor<'_> {
    /// Writes cells over those from `entry` on, and adds the rows and columns that they need.
    pub fn fill_cells(&mut self, entry: NodeId, cells: &Cells) -> Result<StablePoint> {
        let structure = self.structure();
        let no_grid = || refusal("the pasted cells do not match those of this table");
        let group =
            structure.enclosing(structure.parent(entry), TABLE_GROUP).ok_or_else(no_grid)?;
        let grid = self.full_grid(entry)?;
        let start = grid.cell(entry).ok_or_else(no_grid)?;
        let top = start.rows.start;
        let left = start.columns.start;
        let mut extend = |count: usize, command: TableCommand| {
            (0..count).try_for_each(|_| {
                let grid = Grid::read(self.structure(), group);
                let corner = grid.at(grid.rows.len() - 1, grid.width() - 1).ok_or_else(no_grid)?;
                self.table(self.structure().caret_in(corner.entry).into(), command).map(drop)
            })
        };
        extend((left + cells.0[0].len()).saturating_sub(grid.width()), TableCommand::ColumnAfter)?;
        extend((top + cells.0.len()).saturating_sub(grid.rows.len()), TableCommand::RowBelow)?;
        let grid = Grid::read(self.structure(), group);
        let mut end = StablePoint::start(entry);
        for (row, texts) in (top..).zip(&cells.0) {
            for (column, text) in (left..).zip(texts) {
                let cell = grid.at(row, column).ok_or_else(no_grid)?;
                if (cell.rows.start, cell.columns.start) == (row, column) {
                    end = self.type_text(self.text_of_cell(cell.entry), text)?;
                } else if !text.is_empty() {
                    // This square is a part of a merged cell, which has just been written.
                    return Err(no_grid());
                }
            }
        }
        Ok(end)
    }

    fn text_of_cell(&self, entry: NodeId) -> StableSpan {
        let structure = self.structure();
        let [first, last] = [Forward, Backward]
            .map(|side| structure.content(structure.first_block(entry, side).unwrap_or(entry)));
        StableSpan::new(first.start, last.end)
    }
}
