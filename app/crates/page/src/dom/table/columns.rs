//! Shares out the width of a table among its columns, as CSS Tables 3 describes.

use taffy::CoreStyle;

use super::Specified;
use crate::dom::{Dom, Handle};

/// The width of a table whose columns ask for more than all of it.
const HUGE: f32 = 1e6;

/// The width of content that is wrapped wherever it can be, and of content that is not wrapped.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Widths {
    pub min: f32,
    pub max: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Column {
    widths: Widths,
    /// The part of the table that it asks for, or 0.
    share: f32,
    /// Whether it asks for a width in pixels, which is then its greatest.
    is_constrained: bool,
}

impl Widths {
    pub fn fixed(width: f32) -> Self {
        Self { min: width, max: width }
    }

    pub fn beside(self, other: Self) -> Self {
        Self { min: self.min + other.min, max: self.max + other.max }
    }

    pub fn above(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.max(other.max) }
    }
}

impl Column {
    /// Takes in a cell or a `col` that lies in this column alone.
    fn hold(&mut self, content: Widths, specified: Option<Specified>) {
        let Widths { min, max } = &mut self.widths;
        *min = min.max(content.min);
        match specified {
            Some(Specified::Pixels(width)) if self.is_constrained => *max = max.max(width),
            Some(Specified::Pixels(width)) => {
                *max = width;
                self.is_constrained = true;
            }
            _ if !self.is_constrained => *max = max.max(content.max),
            _ => {}
        }
        *max = max.max(*min);
        if let Some(Specified::Share(share)) = specified {
            self.share = self.share.max(share);
        }
    }
}

impl Dom {
    /// What each column of a table asks for.
    pub(super) fn columns(&mut self, handle: Handle) -> Vec<Column> {
        let mut grid = self.grid(handle);
        let table = &self.repairs.tables[&handle];
        let is_fixed = table.is_fixed;
        let spacing = table.spacing;
        let mut columns = vec![Column::default(); grid.columns];
        let named = self.displayed(handle).map(|it| self.column_elements(it)).unwrap_or_default();
        for (column, elements) in columns.iter_mut().zip(named) {
            let mut widths = elements.iter().flatten().map(|it| it.layout_style().size().width);
            let specified = widths.find_map(|width| Specified::of(width.into_raw()));
            column.hold(Widths::default(), specified.filter(|it| *it != Specified::Pixels(0.0)));
        }
        // Narrow cells come first, so that a spanning cell adds only what its columns still lack.
        grid.cells.sort_by_key(|cell| cell.columns.len());
        for cell in grid.cells.iter().filter(|cell| !is_fixed || cell.rows.start == 0) {
            let specified = self.specified_width(cell.handle);
            let content = if is_fixed { Widths::default() } else { self.cell_widths(cell.handle) };
            match &mut columns[cell.columns.clone()] {
                [column] if is_fixed && (column.is_constrained || column.share > 0.0) => {}
                [column] => column.hold(content, specified),
                spanned => {
                    let mut whole = Column::default();
                    whole.hold(content, specified);
                    spread(whole, spacing, spanned);
                }
            }
        }
        let mut rest = 1.0_f32;
        for column in &mut columns {
            column.share = column.share.min(rest);
            rest -= column.share;
            if is_fixed {
                column.widths.min = column.widths.max;
            }
        }
        columns
    }
}

/// Widens columns until they hold a cell that spans them.
fn spread(cell: Column, spacing: f32, columns: &mut [Column]) {
    let between = spacing * (columns.len() - 1) as f32;
    let surplus = cell.share - columns.iter().map(|column| column.share).sum::<f32>();
    if surplus > 0.0 {
        let claim = |it: &Column| if it.share > 0.0 { 0.0 } else { it.widths.max.max(0.01) };
        let claims: f32 = columns.iter().map(claim).sum();
        columns.iter_mut().for_each(|it| it.share += surplus * claim(it) / claims.max(0.01));
    }
    let least = share_out(columns, cell.widths.min - between, false);
    let most = share_out(columns, cell.widths.max - between, false);
    for (index, column) in columns.iter_mut().enumerate() {
        let min = least[index];
        column.widths = column.widths.above(Widths { min, max: most[index].max(min) });
    }
}

/// The widths of all columns together. With `may_spread`, the greatest is that at which each
/// column has its share and holds its text unwrapped.
pub fn total(columns: &[Column], may_spread: bool) -> Widths {
    let mut total = columns.iter().map(|it| it.widths).fold(Widths::default(), Widths::beside);
    let mut rest = 0.0;
    let mut rest_share = 1.0;
    for column in columns.iter().filter(|_| may_spread) {
        if column.share > 0.0 {
            total.max = total.max.max(column.widths.max / column.share);
            rest_share -= column.share;
        } else {
            rest += column.widths.max;
        }
    }
    total.max = total.max.max(rest / f32::max(rest_share, 1.0 / HUGE)).min(HUGE);
    total
}

/// The width of each column, if they have `room` together.
pub fn share_out(columns: &[Column], room: f32, is_fixed: bool) -> Vec<f32> {
    // Room goes first to the columns that ask for a share, then to those that ask for pixels, and
    // then to the others.
    let guess = |step: u8| -> Vec<f32> {
        let width = |it: &Column| match step {
            1.. if it.share > 0.0 => (it.share * room).max(it.widths.min),
            2 if it.is_constrained => it.widths.max,
            3 => it.widths.max,
            _ => it.widths.min,
        };
        columns.iter().map(width).collect()
    };
    let mut widths = guess(0);
    for step in 1..=3 {
        let wider = guess(step);
        let lacks: Vec<f32> = wider.iter().zip(&widths).map(|(wide, now)| wide - now).collect();
        let spare = room - widths.iter().sum::<f32>();
        widen(&mut widths, spare.min(lacks.iter().sum()), &lacks);
    }
    // What is left goes to the first kind of column that there is.
    let is_free = |it: &Column| it.share == 0.0 && !it.is_constrained;
    let claims: [&dyn Fn(&Column) -> f32; 5] = [
        &|it| f32::from(is_free(it) && !is_fixed) * it.widths.max,
        &|it| f32::from(is_free(it)),
        &|it| f32::from(it.share == 0.0) * it.widths.max,
        &|it| it.share,
        &|_| 1.0,
    ];
    let mut claims = claims.iter().map(|claim| columns.iter().map(claim).collect::<Vec<f32>>());
    let claims = claims.find(|claims| claims.iter().sum::<f32>() > 0.0).unwrap_or_default();
    let spare = room - widths.iter().sum::<f32>();
    widen(&mut widths, spare, &claims);
    widths
}

/// Adds `amount` to the widths, in proportion to the claims.
fn widen(widths: &mut [f32], amount: f32, claims: &[f32]) {
    let total: f32 = claims.iter().sum();
    if amount > 0.0 && total > 0.0 {
        widths.iter_mut().zip(claims).for_each(|(width, claim)| *width += amount * claim / total);
    }
}
