//! The strip above a page: its stylesheet, its viewport, and how its transformation is doing.

use std::time::Duration;

use egui::{Align, Frame, Id, Layout, Margin, Panel, RichText, Ui};
use recto_session::{DEFAULT_STYLESHEET, Progress, Viewport};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon};

use super::problems::short_place;
use crate::session::{Presentation, Session};
use crate::window::commands::action::{Action, PresentAction, Prompt, Queue};

/// Work that ends sooner than this shows no progress, so that typing does not flicker.
const PATIENCE: Duration = Duration::from_millis(300);

pub fn show(ui: &mut Ui, session: &Session, index: usize, tells_failure: bool, queue: &mut Queue) {
    let presentation = &session.presentations()[index];
    let has_company = session.presentations().len() > 1;
    let mut emit = |action: Action| {
        queue.push(PresentAction::Activate(index));
        queue.push(action);
    };
    let frame = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(6, 1));
    let strip =
        Panel::top(("header", index)).frame(frame).exact_size(sizes().row + 6.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if has_company && widgets::tool(ui, Icon::X, "Close presentation").clicked() {
                    emit(PresentAction::Close.into());
                }
                if widgets::tool(ui, Icon::Columns2, "Add a presentation beside this one").clicked()
                {
                    emit(Prompt::Presentation.into());
                }
                ui.add_space(6.0);
                let icons =
                    [Icon::MoveHorizontal, Icon::Monitor, Icon::Smartphone, Icon::Presentation];
                for (viewport, icon) in Viewport::ALL.into_iter().zip(icons).rev() {
                    let is_on = Some(presentation.config.viewport == viewport);
                    if widgets::icon_button(ui, icon, viewport.label(), is_on)
                        .on_hover_text(viewport.label())
                        .clicked()
                    {
                        emit(PresentAction::Viewport(viewport).into());
                    }
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let color = if has_company && session.presentations().active() == index {
                        colors(ui).accent
                    } else {
                        colors(ui).text
                    };
                    let title = RichText::new(presentation.config.title()).color(color);
                    if widgets::chooser(ui, Icon::Paintbrush, title, "Stylesheet")
                        .on_hover_text("Choose a stylesheet")
                        .clicked()
                    {
                        emit(Prompt::Stylesheet.into());
                    }
                    if progress(ui, presentation)
                        && widgets::tool(ui, Icon::CircleStop, "Stop the stylesheet").clicked()
                    {
                        emit(PresentAction::Stop.into());
                    }
                });
            });
        });
    let is_told = tells_failure || !presentation.is_running();
    let Some(failure) = presentation.failure().filter(|_| is_told) else { return };
    // It lies over the page, so that the text does not jump while a stylesheet is being typed.
    let over_page = ui.available_rect_before_wrap().with_min_y(strip.response.rect.bottom());
    let area = egui::Area::new(Id::unique(("failure", index))).order(egui::Order::Middle);
    area.fixed_pos(over_page.min).constrain(false).show(ui.ctx(), |ui| {
        Frame::new().fill(colors(ui).notice).inner_margin(Margin::symmetric(10, 6)).show(
            ui,
            |ui| {
                ui.set_width(over_page.width() - 20.0);
                ui.horizontal_wrapped(|ui| {
                    ui.label(widgets::icon(Icon::CircleX).color(colors(ui).error));
                    let place = failure
                        .location()
                        .map(|place| format!("{}: ", short_place(place)))
                        .unwrap_or_default();
                    ui.label(widgets::capitalized(&format!(
                        "{place}{}",
                        widgets::excerpt(failure.message(), 300)
                    )));
                    if !presentation.is_running() && ui.button("Run Again").clicked() {
                        emit(PresentAction::Restart.into());
                    }
                    if !presentation.is_live() && ui.button("Use Article").clicked() {
                        emit(PresentAction::Stylesheet(DEFAULT_STYLESHEET.into()).into());
                    }
                });
            },
        );
    });
}

/// Shows how far a long transformation is, and says whether there is one.
fn progress(ui: &mut Ui, presentation: &Presentation) -> bool {
    match presentation.progress() {
        Progress::Idle => return false,
        Progress::Working(time) if time < PATIENCE => {
            ui.ctx().request_repaint_after(PATIENCE - time);
            return false;
        }
        Progress::Working(time) => {
            ui.ctx().request_repaint_after(Duration::from_secs(1));
            ui.weak(format!("Making the page… {} s", time.as_secs()));
        }
        Progress::Partial(share) => {
            let width = (ui.available_width() - 40.0).clamp(20.0, 140.0);
            let bar = egui::ProgressBar::new(share)
                .desired_width(width)
                .desired_height(6.0)
                .fill(colors(ui).accent);
            ui.add(bar).accessible_name("Share of the page that is ready");
        }
    }
    true
}
