//! Lays out tables as browsers do.
//!
//! Blitz sets a table as a grid: it shares room out equally, draws every collapsed border like
//! those of the first cell, and leaves out captions. So each table is turned into one that it gets
//! right, with separate borders, a fixed layout, and columns that have been worked out here.
//!
//! The table is given its least and its greatest width, and the columns their shares of whatever
//! width that comes to. The limits depend on content alone, never on an earlier layout.

mod borders;
mod captions;
mod columns;
mod content;
mod grid;

use std::fmt::Write;

use blitz_dom::Node;
use style::computed_values::border_collapse::T as BorderCollapse;
use style::computed_values::table_layout::T as TableLayout;
use style::values::specified::box_::DisplayInside;
use taffy::{CompactLength, CoreStyle, Position};

use super::editing::role;
use super::geometry::{display, length, sum_across};
use super::{Dom, Handle};
use borders::OwnBorders;
use captions::Caption;
use columns::{Column, Widths};

/// A width that the page asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Specified {
    Pixels(f32),
    Share(f32),
}

/// What the page's CSS said of a table before anything was imposed on it, and what it was given.
pub struct Table {
    /// `None` if the content decides.
    width: Option<Specified>,
    min_width: f32,
    max_width: Option<Specified>,
    is_fixed: bool,
    is_static: bool,
    padding: taffy::Rect<f32>,
    spacing: f32,
    /// Only if borders are collapsed.
    own_borders: Option<OwnBorders>,
    captions: Vec<Caption>,
    /// The CSS that limits its width now.
    limits: Vec<String>,
    /// The helper for each column, with its CSS.
    columns: Vec<(Handle, String)>,
}

impl Specified {
    fn of(value: CompactLength) -> Option<Self> {
        match value.tag() {
            CompactLength::LENGTH_TAG => Some(Self::Pixels(value.value())),
            CompactLength::PERCENT_TAG => Some(Self::Share(value.value())),
            _ => None,
        }
    }
}

impl Dom {
    pub(super) fn add_table(&mut self, handle: Handle) {
        let Some(node) = self.displayed(handle) else { return };
        let Some(styles) = node.primary_styles().map(|it| it.clone()) else { return };
        let is_collapsed = styles.clone_border_collapse() == BorderCollapse::Collapse;
        let style = node.layout_style();
        let width = style.size().width;
        let table = Table {
            // A width that is calculated is left to Blitz, as a share is.
            width: (Specified::of(width.into_raw()))
                .or((!width.is_auto()).then_some(Specified::Share(1.0))),
            min_width: length(style.min_size().width.into_raw()).unwrap_or(0.0),
            max_width: Specified::of(style.max_size().width.into_raw()),
            is_fixed: styles.clone_table_layout() == TableLayout::Fixed && !width.is_auto(),
            is_static: node.taffy_position() == Position::Static,
            padding: (style.padding())
                .map(|it| length(it.into_raw()).filter(|_| !is_collapsed).unwrap_or(0.0)),
            spacing: if is_collapsed { 0.0 } else { styles.clone_border_spacing().0.width.px() },
            own_borders: is_collapsed.then(OwnBorders::default),
            captions: Vec::new(),
            limits: Vec::new(),
            columns: Vec::new(),
        };
        self.repairs.tables.insert(handle, table);
    }

    /// Gives each table what its content calls for now. It follows a layout.
    pub(super) fn fit_tables(&mut self) {
        let mut tables: Vec<Handle> = self.repairs.tables.keys().copied().collect();
        tables.sort_unstable();
        for handle in tables {
            let was_stale = std::mem::take(&mut self.is_stale);
            if self.displayed(handle).is_some_and(|node| node.flags.is_table_root()) {
                self.make_room_for_captions(handle);
                self.fit_table(handle);
            }
            if self.is_stale {
                self.rebuild_boxes(handle);
            }
            self.is_stale |= was_stale;
        }
    }

    fn fit_table(&mut self, handle: Handle) -> Option<()> {
        let columns = self.columns(handle);
        let Widths { min, max } = self.table_widths(handle, &columns, true);
        let node = self.displayed(handle)?;
        let table = &self.repairs.tables[&handle];
        let outer = self.displayed(node.layout_parent.get()?)?.unrounded_layout();
        let outer = outer.size.width - (outer.padding + outer.border).horizontal_axis_sum();
        let margins = sum_across(node.layout_style().margin().map(|it| it.into_raw()));

        let mut limits = vec!["table-layout:fixed".to_owned(), "box-sizing:border-box".to_owned()];
        let unlimited = match table.width {
            Some(Specified::Pixels(width)) => width,
            Some(Specified::Share(share)) => share * outer,
            None => {
                // Not `calc()`: Blitz keeps a pointer into a table's style when that is replaced.
                let mut share = 1.0 - margins.max(0.0) / outer.max(margins).max(1.0);
                if let Some(Specified::Share(most)) = table.max_width {
                    share = share.min(most);
                }
                limits
                    .extend([format!("width:{:.2}%", share * 100.0), format!("max-width:{max}px")]);
                (share * outer).min(max)
            }
        };
        // A least width is given only where it is needed, because a box that fits its content then
        // takes it for the greatest too. If it is needed again each time it is taken away, it stays.
        let is_widened = unlimited < min - 1.0 || self.repairs.widened.get(&handle) >= Some(&2);
        let was_widened = table.limits.iter().any(|limit| limit.starts_with("min-width"));
        limits.extend(is_widened.then(|| format!("min-width:{min}px")));
        let expected = if is_widened { min.max(unlimited) } else { unlimited };
        // A good guess at the width that new limits lead to saves a layout.
        let width =
            if limits == table.limits { node.unrounded_layout().size.width } else { expected };
        let room = width - self.frame_width(node, columns.len());
        let widths = columns::share_out(&columns, room, table.is_fixed);
        let total: f32 = widths.iter().sum();
        let sources = self.column_elements(node);
        let css = widths.iter().enumerate().map(|(index, width)| {
            let mut css = format!("width:{:.4}%", 100.0 * width / total.max(f32::MIN_POSITIVE));
            let layers = sources.get(index).into_iter().flatten().flatten();
            let mut colours = layers.map(|it| self.style(it.id, "background-color"));
            if let Some(colour) = colours.find(|colour| colour != "rgba(0, 0, 0, 0)") {
                let _ = write!(css, ";background:{colour}");
            }
            css
        });
        let css: Vec<String> = css.collect();
        if is_widened && !was_widened {
            *self.repairs.widened.entry(handle).or_default() += 1;
        }
        self.impose(handle, "width", &limits);
        self.repairs.tables.get_mut(&handle)?.limits = limits;
        self.set_columns(handle, css)
    }

    fn set_columns(&mut self, handle: Handle, wanted: Vec<String>) -> Option<()> {
        let mut columns = std::mem::take(&mut self.repairs.tables.get_mut(&handle)?.columns);
        if columns.len() != wanted.len() {
            columns.drain(..).for_each(|(helper, _)| self.remove_helper(handle, helper));
            let helpers: Vec<Handle> = wanted.iter().map(|_| self.helper("column", "")).collect();
            self.add_helpers(handle, &helpers, &[]);
            columns.extend(helpers.into_iter().map(|helper| (helper, String::new())));
        }
        for ((helper, old), new) in columns.iter_mut().zip(wanted) {
            if *old != new {
                self.impose(
                    *helper,
                    "width",
                    &new.split(';').map(String::from).collect::<Vec<_>>(),
                );
                *old = new;
            }
        }
        self.repairs.tables.get_mut(&handle)?.columns = columns;
        // The table's own columns would be further ones. As blocks, Blitz passes them over.
        let own = self.children(handle).iter().filter_map(|&child| self.displayed(child));
        let own = own.filter(|child| role(child).is_none() && is_column(child));
        for column in own.map(|column| column.id).collect::<Vec<Handle>>() {
            self.impose(column, "display", &["display:block".into()]);
        }
        Some(())
    }

    /// The least and the greatest width of a table's box. `may_spread` lets the columns that ask
    /// for a share widen it.
    fn table_widths(&mut self, handle: Handle, columns: &[Column], may_spread: bool) -> Widths {
        let captions: Vec<Handle> =
            self.repairs.tables[&handle].captions.iter().map(|caption| caption.handle).collect();
        let captions = captions.into_iter().map(|caption| self.outer_widths(caption).min);
        let least = captions.fold(0.0, f32::max);
        let table = &self.repairs.tables[&handle];
        let frame = self.displayed(handle).map_or(0.0, |it| self.frame_width(it, columns.len()));
        let Widths { min, max } = columns::total(columns, may_spread);
        let min = (min + frame).max(least).max(table.min_width).ceil();
        let max = match (table.width, table.max_width) {
            (Some(Specified::Pixels(width)), _) => return Widths::fixed(width.max(min)),
            (_, Some(Specified::Pixels(most))) => most.min(max + frame),
            _ => max + frame,
        };
        Widths { min, max: max.ceil().max(min) }
    }

    /// All of a table's width that is not in its columns.
    fn frame_width(&self, node: &Node, columns: usize) -> f32 {
        let table = &self.repairs.tables[&node.id];
        let border = sum_across(node.layout_style().border().map(|it| it.into_raw()));
        border + table.padding.horizontal_axis_sum() + table.spacing * (columns + 1) as f32
    }
}

fn is_column(node: &Node) -> bool {
    matches!(super::geometry::tag(node), "col" | "colgroup")
        || matches!(
            display(node).inside(),
            DisplayInside::TableColumn | DisplayInside::TableColumnGroup
        )
}
