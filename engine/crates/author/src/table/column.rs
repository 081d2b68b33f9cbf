//! The columns of a CALS table: `cols`, `colspec`, `spanspec` and the entries that name them.

use std::ops::Range;

use recto_tree::{NodeId, Result};

use super::grid::Grid;
use crate::editor::{Editor, refusal};
use crate::markup::Markup;
use crate::model::StablePoint;
use crate::model::vocabulary::NameSet;

impl Editor<'_> {
    /// Adds a column that will have the index `at`, and gives that index.
    pub fn insert_column(&mut self, grid: &Grid, at: usize) -> Result<usize> {
        self.require_shared_columns(grid)?;
        if grid.columns.iter().any(Option::is_some) {
            let mut specs = self.column_specs(grid.group)?;
            let tree = self.tree();
            let model = specs[at.saturating_sub(1)];
            let mut spec = Markup::new("colspec");
            if tree.attribute(model, "colname").is_some() {
                spec = spec.attribute("colname", self.fresh_column_name(grid.group, at));
            }
            for name in ["colnum", "colwidth"] {
                spec.attributes
                    .extend(tree.attribute(model, name).map(|value| (name.into(), value.into())));
            }
            let place = if at == 0 {
                StablePoint::before(tree, model)
            } else {
                StablePoint::after(tree, model)
            };
            specs.insert(at, self.insert_block(place, spec)?);
            self.renumber(specs.into_iter().map(Some))?;
        }
        for row in 0..grid.rows.len() {
            // A cell that spans the new column grows, because it names its two ends.
            if grid.at(row, at).is_none_or(|cell| cell.columns.start == at) {
                self.add_entry(grid, row, at)?;
            }
        }
        self.set_attribute(grid.group, "cols", Some(&(grid.width() + 1).to_string()))?;
        Ok(at)
    }

    pub fn delete_column(&mut self, group: NodeId, column: usize) -> Result<()> {
        let grid = Grid::read(self.structure(), group);
        self.require_shared_columns(&grid)?;
        for cell in grid.cells.iter().filter(|cell| cell.columns.contains(&column)) {
            let Range { start, end } = cell.columns;
            if cell.columns.len() == 1 {
                self.announce_hidden_markup_in(cell.entry);
                self.remove_block(cell.entry)?;
            } else if column == start || column + 1 == end {
                let rest = if column == start { start + 1..end } else { start..end - 1 };
                self.set_columns(group, cell.entry, rest)?;
            }
        }
        let mut specs = Grid::read(self.structure(), group).columns;
        if let Some(spec) = specs.get(column).copied().flatten() {
            let structure = self.structure();
            let tree = self.tree();
            let name = tree.attribute(spec, "colname");
            let ends_here = |&span: &NodeId| {
                structure.name(span) == "spanspec"
                    && ["namest", "nameend"].iter().any(|end| tree.attribute(span, end) == name)
            };
            for obsolete in
                tree.child_elements(group).filter(ends_here).chain([spec]).collect::<Vec<_>>()
            {
                self.remove_block(obsolete)?;
            }
        }
        if column < specs.len() {
            specs.remove(column);
        }
        self.renumber(specs.into_iter())?;
        self.set_attribute(group, "cols", Some(&(grid.width() - 1).to_string()))
    }

    /// Raises `cols` to the number of columns that the rows and the `colspec`s use.
    pub fn update_column_count(&mut self, group: NodeId) -> Result<()> {
        let width = Grid::read(self.structure(), group).width();
        self.set_attribute(group, "cols", Some(&width.to_string()))
    }

    /// Makes an entry span the given columns.
    pub fn set_columns(
        &mut self,
        group: NodeId,
        entry: NodeId,
        columns: Range<usize>,
    ) -> Result<()> {
        let mut ends = [None, None];
        if columns.len() > 1 {
            self.require_shared_columns(&Grid::read(self.structure(), group))?;
            let specs = self.column_specs(group)?;
            for (end, column) in ends.iter_mut().zip([columns.start, columns.end - 1]) {
                let present = self.tree().attribute(specs[column], "colname").map(str::to_owned);
                let name = present.unwrap_or_else(|| self.fresh_column_name(group, column));
                self.set_attribute(specs[column], "colname", Some(&name))?;
                *end = Some(name);
            }
        }
        self.set_attribute(entry, "spanname", None)?;
        self.set_attribute(entry, "colname", None)?;
        self.set_attribute(entry, "namest", ends[0].as_deref())?;
        self.set_attribute(entry, "nameend", ends[1].as_deref())
    }

    /// A `colspec` for every column; those that are missing are made.
    fn column_specs(&mut self, group: NodeId) -> Result<Vec<NodeId>> {
        let mut specs: Vec<NodeId> = Vec::new();
        for spec in Grid::read(self.structure(), group).columns {
            let place = specs
                .last()
                .map_or(StablePoint::start(group), |&last| StablePoint::after(self.tree(), last));
            specs.push(spec.map_or_else(|| self.insert_block(place, Markup::new("colspec")), Ok)?);
        }
        Ok(specs)
    }

    /// Corrects the `colnum` of those that have one.
    fn renumber(&mut self, specs: impl Iterator<Item = Option<NodeId>>) -> Result<()> {
        for (index, spec) in specs.enumerate() {
            if let Some(spec) = spec.filter(|&spec| self.tree().attribute(spec, "colnum").is_some())
            {
                self.set_attribute(spec, "colnum", Some(&(index + 1).to_string()))?;
            }
        }
        Ok(())
    }

    fn fresh_column_name(&self, group: NodeId, column: usize) -> String {
        let tree = self.tree();
        let is_taken = |name: &str| {
            tree.child_elements(group).any(|spec| tree.attribute(spec, "colname") == Some(name))
        };
        (column + 1..).map(|n| format!("c{n}")).find(|name| !is_taken(name)).unwrap_or_default()
    }

    fn require_shared_columns(&self, grid: &Grid) -> Result<()> {
        let structure = self.structure();
        match structure
            .tree
            .child_elements(grid.group)
            .find(|&part| structure.child(part, NameSet("colspec")).is_some())
        {
            Some(part) => Err(refusal(format!(
                "<{}> has columns of its own; edit this table as XML",
                structure.name(part)
            ))),
            None => Ok(()),
        }
    }
}
