//! Fractions and tables, which are both centred on the axis.

use kurbo::{Rect, Shape};
use recto_tree::NodeId;

use super::{AXIS, Context, Formula, RULE};

/// The room at each side of a fraction, and around each cell of a table.
const FRACTION_MARGIN: f64 = 0.08;
const CELL_PADDING: [f64; 2] = [0.4, 0.22];

/// A row is at least as tall as a digit, so that rows of small letters are evenly spaced.
const LEAST_ROW_ASCENT: f64 = 0.68;

impl<'a> Context<'a> {
    pub(super) fn fraction(self, element: NodeId, over: NodeId, under: NodeId) -> Formula<'a> {
        let inner =
            if self.is_display { Self { is_display: false, ..self } } else { self.script() };
        let over = inner.element(over, None);
        let under = inner.element(under, None);
        let half = self.length(element, "linethickness", RULE * self.size).max(0.0) / 2.0;
        let axis = AXIS * self.size;
        let gap = if self.is_display { 3.0 } else { 1.5 } * RULE * self.size;
        let [least_rise, least_drop] = if self.is_display { [0.52, 0.64] } else { [0.39, 0.35] };
        let rise = (least_rise * self.size).max(axis + half + gap + over.descent);
        let drop = (least_drop * self.size).max(under.ascent + gap + half - axis);

        let margin = FRACTION_MARGIN * self.size;
        let width = over.width.max(under.width) + 2.0 * margin;
        let mut whole = Formula { width, ..Formula::default() };
        whole.centre(over, width, -rise);
        whole.centre(under, width, drop);
        if half > 0.0 {
            let bar = Rect::new(margin / 2.0, -half, width - margin / 2.0, half);
            whole.place(Formula::of_shape(bar.to_path(0.0), self.colour), 0.0, -axis);
        }
        whole
    }

    pub(super) fn table(self, rows: &[NodeId]) -> Formula<'a> {
        let inner = Self { is_display: false, ..self };
        let cells = |&row: &NodeId| -> Vec<Formula> {
            self.tree.child_elements(row).map(|cell| inner.element(cell, None)).collect()
        };
        let rows: Vec<Vec<Formula>> = rows.iter().map(cells).collect();
        let [beside, above] = CELL_PADDING.map(|padding| padding * self.size);
        let mut widths = vec![0.0_f64; rows.iter().map(Vec::len).max().unwrap_or(0)];
        for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
            widths[column] = widths[column].max(cell.width + 2.0 * beside);
        }

        let mut grid = Formula { width: widths.iter().sum(), ..Formula::default() };
        let mut top = 0.0;
        for row in rows {
            let ascents = row.iter().map(|cell| cell.ascent);
            let baseline = top + above + ascents.fold(LEAST_ROW_ASCENT * self.size, f64::max);
            top = baseline + above + row.iter().map(|cell| cell.descent).fold(0.0, f64::max);
            let mut left = 0.0;
            for (cell, width) in row.into_iter().zip(&widths) {
                let x = left + (width - cell.width) / 2.0;
                grid.place(cell, x, baseline);
                left += width;
            }
        }
        let mut centred = Formula::default();
        centred.place(Formula { descent: top, ..grid }, 0.0, -top / 2.0 - AXIS * self.size);
        centred
    }
}
