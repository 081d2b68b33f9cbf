//! The list of problems, each with its file, line and column.

use egui::{FontId, Frame, Margin, Rect, ScrollArea, Ui, vec2};
use recto_engine::Location;

use crate::designer::DesignAction;
use crate::editor::{Session, Severity};
use crate::window::action::{EditAction, Queue};
use crate::window::theme::{colors, sizes};
use crate::window::widgets::{self, Icon, Line, excerpt};

pub fn show(ui: &mut Ui, session: &Session, queue: &mut Queue) {
    let problems = &session.problems;
    if problems.is_empty() {
        let advice = match session.findings() {
            Some(_) => "No problems. The document is checked as you type.",
            None => "Checking the document…",
        };
        return widgets::empty_pane(ui, Icon::CircleCheck, advice);
    }
    let height = sizes().row * 1.75;
    Frame::new().inner_margin(Margin::same(4)).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            height,
            problems.len(),
            |ui, range| {
                let colors = colors(ui);
                for problem in &problems[range] {
                    let node = problem.node.filter(|&node| session.tree().contains(node));
                    let location = node.and_then(|node| session.document.location(node));
                    let location = location.as_ref().or(problem.error.location());
                    let message = problem.error.message();
                    let row = widgets::list_row(
                        ui,
                        height,
                        message,
                        node.is_some() && node == session.node,
                    );
                    let (icon, color) = match problem.severity {
                        Severity::Error => (Icon::CircleX, colors.error),
                        Severity::Invalid => (Icon::TriangleAlert, colors.warning),
                        Severity::Message => (Icon::Info, colors.weak),
                    };
                    let (upper, lower) = row.rect.shrink(3.0).split_top_bottom_at_fraction(0.55);
                    widgets::paint_icon(
                        ui,
                        Rect::from_min_size(upper.min, vec2(22.0, upper.height())),
                        icon,
                        color,
                    );
                    let left = upper.left() + 26.0;
                    Line::default()
                        .with(&excerpt(message, 200), colors.text)
                        .paint(ui, upper.with_min_x(left));
                    let place = location.map_or_else(|| "Stylesheet".into(), short_place);
                    let small = FontId::proportional(sizes().small);
                    Line::default()
                        .with_font(&place, colors.weak, small)
                        .paint(ui, lower.with_min_x(left));
                    let full = location.map_or_else(
                        || message.into(),
                        |location| format!("{message}\n{location}"),
                    );
                    match (row.on_hover_text(full).clicked(), node, location) {
                        (true, Some(node), _) => queue.push(EditAction::SelectNode(node)),
                        (true, None, Some(place)) => {
                            queue.push(DesignAction::ShowLocation(place.clone()))
                        }
                        _ => {}
                    }
                }
            },
        );
    });
}

/// A place without its file's folder.
pub fn short_place(location: &Location) -> String {
    let name = location.file.rsplit(['/', '\\']).next().unwrap_or_default();
    format!("{name}:{}:{}", location.line, location.column)
}
