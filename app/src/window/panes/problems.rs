//! The list of problems, each with its file, line and column.

use egui::{Align, FontId, Frame, Layout, Margin, Rect, ScrollArea, Ui, UiBuilder, vec2};
use recto_engine::{Diagnostic, ErrorKind, Location, Severity};
use recto_project::setup::Need;
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, Line, excerpt};

use crate::designer::DesignAction;
use crate::session::Session;
use crate::window::commands::action::{EditAction, Queue};
use crate::window::commands::setup::SetupAction;

/// In a narrower pane a message gets two lines.
const WIDE: f32 = 620.0;

pub fn show(ui: &mut Ui, session: &Session, queue: &mut Queue) {
    let problems = session.problems();
    if problems.is_empty() {
        let advice = match session.check_results() {
            Some(_) => "No problems. The document is checked as you type.",
            None => "Checking the document…",
        };
        return widgets::empty_pane(ui, Icon::CircleCheck, advice);
    }
    let lines = if ui.available_width() < WIDE { 2 } else { 1 };
    Frame::new().inner_margin(Margin::same(4)).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().auto_shrink(false);
        area.show_rows(ui, row_height(lines), problems.len(), |ui, range| {
            problems[range].iter().for_each(|problem| row(ui, session, problem, lines, queue));
        });
    });
}

/// A place without its file's folder.
pub fn short_place(location: &Location) -> String {
    let name = location.file.rsplit(['/', '\\']).next().unwrap_or_default();
    format!("{name}:{}:{}", location.line, location.column)
}

/// A button that mends a problem.
struct FixButton {
    label: &'static str,
    explanation: String,
    action: SetupAction,
}

fn fix_of(problem: &Diagnostic) -> Option<FixButton> {
    if let Some(need) = Need::of(problem) {
        let explanation = need.describe();
        return Some(FixButton { label: "Fix…", explanation, action: SetupAction::Offer(need) });
    }
    let is_in_document = matches!(problem.kind, ErrorKind::Validity | ErrorKind::Syntax);
    let explanation = widgets::capitalized(&problem.fix.as_ref().filter(|_| is_in_document)?.title);
    Some(FixButton {
        label: "Fix",
        explanation,
        action: SetupAction::Correct(problem.clone().into()),
    })
}

fn row_height(lines: usize) -> f32 {
    sizes().row + lines as f32 * sizes().text * 1.25
}

fn row(ui: &mut Ui, session: &Session, problem: &Diagnostic, lines: usize, queue: &mut Queue) {
    let node = problem.node.filter(|&node| session.tree().contains(node));
    let location = node.and_then(|node| session.document().location(node));
    let location = location.as_ref().or(problem.location());
    // A whole path would push the file's name out of the row.
    let root = session.project().root().join("");
    let root = root.to_str().filter(|_| problem.missing.is_some() && root.parent().is_some());
    let message = root.map_or(problem.message.clone(), |root| problem.message.replace(root, ""));
    let message = widgets::capitalized(&message);
    let is_selected = node.is_some() && node == session.selected_node();
    let row = widgets::list_row(ui, row_height(lines), &message, is_selected);

    let colors = colors(ui);
    // An invalid document can still be written, shown and saved, so it gets the milder sign.
    let is_invalid_node = problem.kind == ErrorKind::Validity && problem.node.is_some();
    let (icon, color) = match problem.severity {
        Severity::Error if is_invalid_node => (Icon::TriangleAlert, colors.warning),
        Severity::Error => (Icon::CircleX, colors.error),
        _ => (Icon::Info, colors.weak),
    };
    let inner = row.rect.shrink(4.0);
    widgets::paint_icon(ui, Rect::from_min_size(inner.min, vec2(20.0, 16.0)), icon, color);
    let mut text = inner.with_min_x(inner.left() + 26.0);
    if let Some(fix) = fix_of(problem) {
        let layout = Layout::right_to_left(Align::Center);
        let button = ui.new_child(UiBuilder::new().max_rect(text).layout(layout)).button(fix.label);
        text.max.x = button.rect.left() - 6.0;
        if button.on_hover_text(fix.explanation).clicked() {
            queue.push(fix.action);
        }
    }
    let used =
        Line::default().with(&excerpt(&message, 200), colors.text).paint_wrapped(ui, text, lines);
    let place = location.map(short_place).unwrap_or_default();
    let place = Line::default().with_font(&place, colors.weak, FontId::proportional(sizes().small));
    place.paint_wrapped(ui, text.with_min_y(text.top() + used + 1.0), 1);

    let full = location.map_or_else(|| message.clone(), |place| format!("{message}\n{place}"));
    match (row.on_hover_text(full).clicked(), node, location) {
        (true, Some(node), _) => queue.push(EditAction::SelectNode(node)),
        (true, None, Some(place)) => queue.push(DesignAction::ShowLocation(place.clone())),
        _ => {}
    }
}
