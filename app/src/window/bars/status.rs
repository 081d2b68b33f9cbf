//! The status line, and the breadcrumb under the page.

use egui::{Align, Frame, Label, Layout, Margin, Panel, RichText, ScrollArea, TextStyle, Ui};
use recto_author::Position;
use recto_engine::NodeKind;
use recto_session::stored::{file_name, relative_path};
use recto_ui::theme::{self, colors, sizes};
use recto_ui::widgets::{self, Icon, counted};

use super::BarState;
use crate::session::Session;
use crate::window::commands::action::{EditAction, Queue, ViewAction};
use crate::window::settings::layout::{Pane, Workspace};
use crate::window::settings::preferences::Switch;

pub fn status_line(ui: &mut Ui, state: &BarState, queue: &mut Queue) {
    let Some(session) = state.session else { return };
    let frame = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(10, 1));
    Panel::bottom("status line").frame(frame).exact_size(sizes().row + 4.0).show(ui, |ui| {
        ui.style_mut().override_text_style = Some(TextStyle::Small);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            figures(ui, state, session, queue);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let text = match &state.notice {
                    Some(notice) if notice.is_warning => {
                        RichText::new(&notice.text).color(colors(ui).warning)
                    }
                    Some(notice) => RichText::new(&notice.text),
                    None => RichText::new(whereabouts(session)).weak(),
                };
                let label = ui.add(Label::new(text).truncate());
                if state.notice.is_some() {
                    widgets::announce(&label);
                }
            });
        });
    });
}

/// The elements around the caret, outermost first. A click selects one.
pub fn breadcrumb(ui: &mut Ui, session: &Session, queue: &mut Queue) {
    let tree = session.tree();
    let mut path: Vec<_> = tree.ancestors_or_self(session.current_element()).collect();
    path.retain(|&node| tree.kind(node) == NodeKind::Element);
    let frame = Frame::new().fill(colors(ui).pane).inner_margin(Margin::symmetric(6, 2));
    Panel::bottom("breadcrumb").frame(frame).show(ui, |ui| {
        let area = ScrollArea::horizontal().stick_to_right(true).auto_shrink([false, true]);
        area.scroll_bar_visibility(egui::scroll_area::ScrollBarVisibility::AlwaysHidden).show(
            ui,
            |ui| {
                ui.horizontal(|ui| {
                    ui.spacing_mut().item_spacing.x = 0.0;
                    ui.spacing_mut().button_padding.x = 5.0;
                    for (index, &node) in path.iter().enumerate().rev() {
                        let color = match (session.is_invalid(node), index) {
                            (true, _) => colors(ui).error,
                            (false, 0) => colors(ui).text,
                            (false, _) => colors(ui).weak,
                        };
                        let name = RichText::new(tree.name(node).qualified())
                            .size(sizes().small + 0.5)
                            .color(color);
                        if ui
                            .selectable_label(session.selected_node() == Some(node), name)
                            .clicked()
                        {
                            queue.push(EditAction::PickNode(node));
                        }
                        if index > 0 {
                            ui.label(
                                widgets::icon(Icon::ChevronRight).font(theme::icons(11.0)).weak(),
                            );
                        }
                    }
                });
            },
        );
    });
}

/// The right-hand side, drawn from right to left.
fn figures(ui: &mut Ui, state: &BarState, session: &Session, queue: &mut Queue) {
    if state.preferences.workspace == Workspace::Designer {
        cost_of_last_edit(ui, state, session, queue);
    }
    if let Some(cause) = &state.unchecked_spelling {
        ui.weak("Spelling is not checked").on_hover_text(cause);
        ui.separator();
    }
    let percent = (state.preferences.page_zoom * 100.0).round();
    if percent != 100.0
        && widgets::flat_button(ui, format!("{percent}%")).on_hover_text("Actual size").clicked()
    {
        queue.push(ViewAction::ZoomPage(None));
    }
    let Some(findings) = session.check_results() else { return };
    ui.weak(counted(findings.overview.words, "word", "words"));
    ui.separator();
    let (icon, color, text) = match session.problem_count() {
        0 => (Icon::CircleCheck, colors(ui).good, "Valid".into()),
        count => (Icon::TriangleAlert, colors(ui).warning, counted(count, "problem", "problems")),
    };
    let content = (
        widgets::icon(icon).font(theme::icons(13.0)).color(color),
        RichText::new(&text).color(color),
    );
    if widgets::flat_button(ui, content).accessible_name(text).clicked() {
        queue.push(ViewAction::ShowPane(Pane::Problems));
    }
}

fn cost_of_last_edit(ui: &mut Ui, state: &BarState, session: &Session, queue: &mut Queue) {
    let is_on = state.preferences.is_on(Switch::Flash);
    let flash = widgets::icon_button(ui, Icon::Zap, "Flash patched regions", Some(is_on));
    if flash.on_hover_text("Flash patched regions").clicked() {
        queue.push(ViewAction::Toggle(Switch::Flash));
    }
    if let Some(cost) = session.presentation().last_edit() {
        let units = counted(cost.units, "unit", "units");
        let patches = counted(cost.patches, "patch", "patches");
        let milliseconds = cost.elapsed.as_micros().div_ceil(10) as f64 / 100.0;
        ui.weak(format!("{milliseconds:.2} ms · {units} · {patches}"))
            .on_hover_text("The last edit: its time, the units of the stylesheet run again, and the patches to the page");
        ui.separator();
    }
}

/// What is wrong at the caret, or else the entity or the file that typing there would change.
fn whereabouts(session: &Session) -> String {
    if let Some(fault) = [session.current_node(), session.current_element()]
        .into_iter()
        .find_map(|node| session.problem_with(node))
    {
        return fault.into();
    }
    if let Position::Text { node, offset } = session.selection().ordered(session.tree()).0
        && let Some(reference) = session.document().reference_at(node, offset)
        && !reference.name.starts_with('#')
    {
        return format!(
            "The entity &{}; is one piece. Insert > Entity edits it or spells it out.",
            reference.name
        );
    }
    let file = match session.selected_node() {
        Some(node) => session.document().file_of(node),
        None => recto_page::file_at(session.document(), session.selection().focus),
    };
    match file.to_file_path() {
        Ok(path) if file != session.document().url() => {
            let name = relative_path(session.folder(), &path).unwrap_or_else(|| file_name(&path));
            format!("In the included file {name}")
        }
        _ => file_name(session.path()),
    }
}
