//! Collapses borders: of all that meet along the side of a cell, the strongest is drawn.
//!
//! The winner becomes an ordinary border of the cell before that side. A thick solid one is shared
//! with the cell after it, so that the text of both is where a browser has it.

use blitz_dom::util::ToColorColor;
use rustc_hash::FxHashMap;
use style::computed_values::direction::T as Direction;
use style::values::computed::BorderStyle;

use super::grid::{Cell, Grid};
use crate::dom::{Dom, Handle};

/// Along each axis, the side at the start and the one at the end.
type Sides<T> = [[T; 2]; 2];

/// The borders that the page's CSS gave a table and its parts.
pub type OwnBorders = FxHashMap<Handle, Sides<Border>>;

const DOWN: usize = 0;
const ACROSS: usize = 1;

#[derive(Clone, Copy)]
pub struct Border {
    width: f32,
    style: BorderStyle,
    colour: [u8; 4],
}

/// A table, as far as its borders go.
struct Collapse {
    table: Handle,
    grid: Grid,
    /// The cell in each row and column.
    slots: Vec<Vec<Option<Handle>>>,
    /// Along each axis, for each row or column, its own element and that of its group.
    tracks: [Vec<[Option<Handle>; 2]>; 2],
    own: OwnBorders,
}

impl Border {
    const NONE: Self = Self { width: 0.0, style: BorderStyle::None, colour: [0; 4] };

    fn beats(&self, other: &Self) -> bool {
        let rank = |it: &Self| (it.style == BorderStyle::Hidden, it.width, it.style);
        rank(self) > rank(other)
    }

    fn css(&self, side: &str) -> String {
        let style = match self.style {
            _ if self.width == 0.0 => "none",
            BorderStyle::Dotted => "dotted",
            BorderStyle::Dashed => "dashed",
            BorderStyle::Double => "double",
            BorderStyle::Inset | BorderStyle::Ridge if self.width > 1.0 => "ridge",
            BorderStyle::Outset | BorderStyle::Groove if self.width > 1.0 => "groove",
            _ => "solid",
        };
        let colour = u32::from_be_bytes(self.colour);
        format!("border-{side}:{}px {style} #{colour:08x}", self.width)
    }
}

impl Dom {
    pub(in crate::dom) fn collapse_borders(&mut self) {
        for table in self.repairs.tables.keys().copied().collect::<Vec<Handle>>() {
            let was_stale = std::mem::take(&mut self.is_stale);
            self.collapse_borders_of(table);
            if self.is_stale {
                self.rebuild_boxes(table);
            }
            self.is_stale |= was_stale;
        }
    }

    fn collapse_borders_of(&mut self, table: Handle) -> Option<()> {
        self.repairs.tables[&table].own_borders.as_ref()?;
        let node = self.displayed(table)?;
        let is_rtl = node.primary_styles()?.clone_direction() == Direction::Rtl;
        let grid = self.grid(table);
        let rows = grid.rows.iter().map(|&(row, group)| [Some(row), group]).collect();
        let columns = self.column_elements(node).into_iter();
        let tracks: [Vec<_>; 2] = [rows, columns.map(|it| it.map(|it| Some(it?.id))).collect()];
        let mut slots = vec![vec![None; grid.columns]; grid.rows.len().max(1)];
        for cell in &grid.cells {
            for row in &mut slots[cell.rows.clone()] {
                row[cell.columns.clone()].fill(Some(cell.handle));
            }
        }
        let known = self.repairs.tables.get_mut(&table)?.own_borders.take()?;
        let parts = tracks.iter().flatten().flatten().flatten().copied();
        let parts = parts.chain(grid.cells.iter().map(|cell| cell.handle)).chain([table]);
        let read = |part| known.get(&part).copied().or_else(|| self.borders(part, is_rtl));
        let own = parts.filter_map(|part| Some((part, read(part)?))).collect();
        let collapse = Collapse { table, grid, slots, tracks, own };

        let names = [["top", "bottom"], if is_rtl { ["right", "left"] } else { ["left", "right"] }];
        let css = |border: &dyn Fn(usize, usize) -> Border| -> Vec<String> {
            let sides = [(DOWN, 0), (DOWN, 1), (ACROSS, 0), (ACROSS, 1)];
            let sides = sides.map(|(axis, end)| border(axis, end).css(names[axis][end]));
            sides.into_iter().chain(["border-radius:0".to_owned()]).collect()
        };
        // Where cells are missing, theirs would leave gaps in the table's border.
        let is_ragged = collapse.slots.iter().any(|row| row.contains(&None) && row[0].is_some());
        let frame = |axis, end| match is_ragged {
            true => collapse.own(Some(table), axis, end),
            false => Border::NONE,
        };
        for cell in &collapse.grid.cells {
            let border = |axis, end| collapse.border(cell, axis, end, frame(axis, end).width > 0.0);
            self.impose(cell.handle, "borders", &css(&border));
        }
        let mut css = css(&frame);
        css.extend(["border-collapse:separate", "border-spacing:0", "padding:0"].map(String::from));
        self.impose(table, "borders", &css);
        self.repairs.tables.get_mut(&table)?.own_borders = Some(collapse.own);
        Some(())
    }

    fn borders(&self, element: Handle, is_rtl: bool) -> Option<Sides<Border>> {
        let styles = self.displayed(element)?.primary_styles()?;
        let all = styles.get_border();
        let sides = [
            (&all.border_top_width, all.border_top_style, &all.border_top_color),
            (&all.border_bottom_width, all.border_bottom_style, &all.border_bottom_color),
            (&all.border_left_width, all.border_left_style, &all.border_left_color),
            (&all.border_right_width, all.border_right_style, &all.border_right_color),
        ];
        let [top, bottom, left, right] = sides.map(|(width, style, colour)| {
            let colour = colour.resolve_to_absolute(&styles.clone_color()).as_color_color();
            let width = if style.none_or_hidden() { 0.0 } else { width.0.to_f32_px() };
            Border { width, style, colour: colour.to_rgba8().to_u8_array() }
        });
        Some([[top, bottom], if is_rtl { [right, left] } else { [left, right] }])
    }
}

impl Collapse {
    fn own(&self, part: Option<Handle>, axis: usize, end: usize) -> Border {
        part.and_then(|part| self.own.get(&part)).map_or(Border::NONE, |sides| sides[axis][end])
    }

    /// What a cell draws at its start (0) or end (1) along an axis. `has_frame` says that the table
    /// draws its own border on that side.
    fn border(&self, cell: &Cell, axis: usize, end: usize, has_frame: bool) -> Border {
        let spans = [&cell.rows, &cell.columns];
        let line = [spans[axis].start, spans[axis].end][end];
        let is_outer = line == [0, [self.slots.len(), self.grid.columns][axis]][end];
        // Of two that are as strong, the one that is nearer to a cell wins, and then the earlier.
        let mut rivals = Vec::new();
        let mut has_neighbour = false;
        for along in spans[1 - axis].clone() {
            let slot = |at: usize| {
                let [row, column] = if axis == DOWN { [at, along] } else { [along, at] };
                *self.slots.get(row)?.get(column)?
            };
            let pair = [slot(line.wrapping_sub(1)), slot(line)];
            has_neighbour |= pair[end].is_some();
            rivals.extend([self.own(pair[0], axis, 1), self.own(pair[1], axis, 0)]);
        }
        for tracks in [DOWN, ACROSS] {
            for level in 0..2 {
                let track = |at: usize| self.tracks[tracks].get(at)?[level];
                let pair = [track(line.wrapping_sub(1)), track(line)];
                if tracks == axis && pair[0] != pair[1] {
                    rivals.extend([self.own(pair[0], axis, 1), self.own(pair[1], axis, 0)]);
                } else if tracks != axis && is_outer {
                    rivals.push(self.own(track(spans[tracks].start), axis, end));
                }
            }
        }
        rivals.extend(is_outer.then(|| self.own(Some(self.table), axis, end)));
        let best = rivals.into_iter().reduce(|best, it| if it.beats(&best) { it } else { best });
        let best = best.unwrap_or(Border::NONE);
        let later_part =
            if best.style == BorderStyle::Solid { (best.width / 2.0).floor() } else { 0.0 };
        let width = match (has_neighbour, end) {
            _ if is_outer && has_frame => 0.0,
            (false, _) => best.width,
            (true, 0) => later_part,
            (true, _) => best.width - later_part,
        };
        Border { width, ..best }
    }
}
