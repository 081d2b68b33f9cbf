//! Shares out the width of a table among its columns, as browsers do.
//!
//! Blitz gives every column the same share of the spare room, which squeezes a column of prose
//! beside a few of single words, and it takes no widths in percent. Here each column gets a share
//! in proportion to what it lacks.

use recto_tree::NodeId;

use super::Projection;
use crate::dom::{ContentWidths, Handle, SpecifiedWidth, TableMeasures};

/// Columns are widened in steps of this many pixels, so that they do not move with every key.
const STEP: f32 = 4.0;

/// The `colgroup` that a table is given, and the widths of its columns.
pub type Columns = (Handle, Vec<f32>);

#[derive(Clone, Copy, Default)]
struct Column {
    content: ContentWidths,
    specified: Option<SpecifiedWidth>,
}

impl Projection {
    /// Gives each mounted table the columns that its content calls for now.
    pub fn share_out_columns(&mut self) {
        for table in self.tables.keys().copied().collect::<Vec<NodeId>>() {
            let Some(handle) = self.handle(table) else { continue };
            let old = &self.tables[&table];
            let group = old.as_ref().map(|(group, _)| *group);
            let Some(measures) = self.dom.measure_table(handle, group) else { continue };
            let wanted = widths(&measures);
            if wanted.as_ref() == old.as_ref().map(|(_, widths)| widths) {
                continue;
            }
            group.into_iter().for_each(|group| self.discard(group));
            // The table's own columns now come last, and are dropped if they take no room.
            for (column, _) in measures.columns {
                self.dom.set_style(column, "max-width", "0");
            }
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

/// `None` if there is nothing to share out: no width is asked for, and no text needs to wrap.
fn widths(table: &TableMeasures) -> Option<Vec<f32>> {
    let mut columns = columns(table);
    let room = table.room - table.spacing * (columns.len() + 1) as f32;
    let total = sum(&columns);
    if total.max <= room && columns.iter().all(|column| column.specified.is_none()) {
        return None;
    }
    let has_pixels =
        columns.iter().any(|column| matches!(column.specified, Some(SpecifiedWidth::Pixels(_))));
    let room =
        if table.fills_room || has_pixels { room } else { room.min(unwrapped_width(&columns)) };
    for Column { content, specified } in &mut columns {
        content.max = content.min.max(match *specified {
            Some(SpecifiedWidth::Pixels(width)) => width,
            Some(SpecifiedWidth::Share(share)) => share * room,
            None => content.max,
        });
    }

    // Room goes first to the columns with a specified width, then to the others, and what is left
    // to all that may grow.
    let mut widths: Vec<f32> = columns.iter().map(|column| column.content.min.max(1.0)).collect();
    let mut spare = room - widths.iter().sum::<f32>();
    for is_specified in [true, false] {
        let lacks = |c: &Column| {
            f32::from(c.specified.is_some() == is_specified) * (c.content.max - c.content.min)
        };
        let amount = spare.min(columns.iter().map(lacks).sum());
        widen(&mut widths, amount, &columns.iter().map(lacks).collect::<Vec<f32>>());
        spare -= amount;
    }
    if table.fills_room || !has_pixels {
        let has_free = columns.iter().any(|column| column.specified.is_none());
        let claim =
            |c: &Column| f32::from(c.specified.is_none() == has_free) * c.content.max.max(1.0);
        widen(&mut widths, spare, &columns.iter().map(claim).collect::<Vec<f32>>());
    }
    Some(widths)
}

/// The least width at which each column has its share and holds its text unwrapped.
fn unwrapped_width(columns: &[Column]) -> f32 {
    let mut width = 0.0_f32;
    let mut rest = 0.0;
    let mut rest_share = 1.0_f32;
    for Column { content, specified } in columns {
        if let Some(SpecifiedWidth::Share(share)) = *specified {
            width = width.max(content.max / share.max(0.01));
            rest_share -= share;
        } else {
            rest += content.max;
        }
    }
    width.max(rest / rest_share.max(0.01)).ceil()
}

/// Adds `amount` to the widths, in proportion to the claims.
fn widen(widths: &mut [f32], amount: f32, claims: &[f32]) {
    let total: f32 = claims.iter().sum();
    let largest = (0..claims.len()).max_by(|&a, &b| claims[a].total_cmp(&claims[b]));
    let Some(largest) = largest.filter(|_| amount > 0.0 && total > 0.0) else { return };
    let mut rest = amount;
    for (width, claim) in widths.iter_mut().zip(claims) {
        let share = amount * claim / total;
        let share = if amount < total { (share / STEP).floor() * STEP } else { share.floor() };
        *width += share;
        rest -= share;
    }
    // What rounding has left over goes where it shows least.
    widths[largest] += rest.floor();
}

/// What each column asks for. A cell that spans several widens them in proportion.
fn columns(table: &TableMeasures) -> Vec<Column> {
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
            placed.push((span, cell));
        }
    }
    // Narrow cells come first, so that a spanning cell adds only what its columns still lack.
    placed.sort_by_key(|(span, _)| span.len());
    let mut columns = vec![Column::default(); free_from.len()];
    columns
        .iter_mut()
        .zip(&table.columns)
        .for_each(|(column, (_, specified))| column.specified = *specified);
    for (span, cell) in placed {
        let given = sum(&columns[span.clone()]);
        let count = span.len() as f32;
        let between = table.spacing * (count - 1.0);
        for Column { content, specified } in &mut columns[span] {
            let share = if given.max > 0.0 { content.max / given.max } else { 1.0 / count };
            let lack =
                |wanted: f32, given: f32| (share * (wanted - between - given)).ceil().max(0.0);
            content.min += lack(cell.content.min, given.min);
            content.max = content.min.max(content.max + lack(cell.content.max, given.max));
            *specified = specified.or(cell.specified.filter(|_| cell.columns == 1));
        }
    }
    columns
}

fn sum(columns: &[Column]) -> ContentWidths {
    columns
        .iter()
        .map(|column| column.content)
        .fold(ContentWidths::default(), ContentWidths::beside)
}
