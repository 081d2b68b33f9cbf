//! Shares out the width of a table whose text must wrap, as browsers do.
//!
//! Blitz gives every column the same share of the spare room, which squeezes a column of prose
//! beside a few of single words. Browsers give each a share in proportion to what it lacks.

use recto_engine::tree::NodeId;

use super::dom::{Demand, Handle, Measures};
use super::projection::Projection;

/// Columns are widened in steps of this many pixels, so that they do not move with every key.
const STEP: f32 = 4.0;

/// The `colgroup` that a table is given, and the widths of its columns.
pub type Columns = (Handle, Vec<f32>);

impl Projection {
    /// Gives each live table the columns that its content calls for now.
    pub fn share_out_columns(&mut self) {
        for table in self.tables.keys().copied().collect::<Vec<NodeId>>() {
            let (Some(handle), old) = (self.handle(table), &self.tables[&table]) else { continue };
            let group = old.as_ref().map(|(group, _)| *group);
            let wanted = self.dom.measure_table(handle, group).and_then(|table| widths(&table));
            if wanted.as_ref() == old.as_ref().map(|(_, widths)| widths) {
                continue;
            }
            group.into_iter().for_each(|group| self.discard(group));
            let columns = wanted.map(|widths| (self.add_group(handle, &widths), widths));
            self.tables.insert(table, columns);
            self.dom.rebuild_boxes(handle);
        }
    }

    fn add_group(&mut self, table: Handle, widths: &[f32]) -> Handle {
        let group = self.dom.element("colgroup", false, &[]);
        for width in widths {
            let column = self.dom.element("col", false, &[("style", &format!("width:{width}px"))]);
            self.dom.insert(group, None, &[column]);
        }
        self.dom.insert(table, self.dom.children(table).first().copied(), &[group]);
        group
    }
}

/// `None` if there is nothing to share out: all text fits unwrapped, or not even wrapped.
fn widths(table: &Measures) -> Option<Vec<f32>> {
    let columns = demands(table);
    let room = table.room - table.spacing * (columns.len() + 1) as f32;
    let total = sum(&columns);
    if room <= total.least || room >= total.most {
        return None;
    }
    let share = (room - total.least) / (total.most - total.least);
    let width = |c: &Demand| c.least + (share * (c.most - c.least) / STEP).floor() * STEP;
    let mut widths: Vec<f32> = columns.iter().map(width).collect();
    let widest = (0..columns.len()).max_by_key(|&c| (columns[c].most - columns[c].least) as u32)?;
    widths[widest] += (room - widths.iter().sum::<f32>()).floor();
    Some(widths)
}

/// What each column asks for. A cell that spans several widens them in proportion.
fn demands(table: &Measures) -> Vec<Demand> {
    // For each column, the first row that no cell from above reaches into.
    let mut free_from: Vec<usize> = Vec::new();
    let mut placed = Vec::new();
    for (row, cells) in table.rows.iter().enumerate() {
        let mut start = 0;
        for cell in cells {
            start += free_from.iter().skip(start).take_while(|&&free| free > row).count();
            let span = start..start + cell.columns;
            free_from.resize(span.end.max(free_from.len()), 0);
            free_from[span.clone()].fill(row + cell.rows);
            start = span.end;
            placed.push((span, cell.demand));
        }
    }
    placed.sort_by_key(|(span, _)| span.len());
    let mut columns = vec![Demand::default(); free_from.len()];
    for (span, wanted) in placed {
        let (given, count) = (sum(&columns[span.clone()]), span.len() as f32);
        let between = table.spacing * (count - 1.0);
        for column in &mut columns[span] {
            let share = if given.most > 0.0 { column.most / given.most } else { 1.0 / count };
            let lacking = |wanted: f32, given: f32| (share * (wanted - between - given)).max(0.0);
            column.least += lacking(wanted.least, given.least).ceil();
            column.most = column.least.max(column.most + lacking(wanted.most, given.most).ceil());
        }
    }
    columns
}

fn sum(columns: &[Demand]) -> Demand {
    let total = |part: fn(&Demand) -> f32| columns.iter().map(part).sum();
    Demand { least: total(|column| column.least), most: total(|column| column.most) }
}
