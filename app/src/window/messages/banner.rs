//! A message across the window that stays until it is closed.

use egui::{Align, Frame, Id, Layout, Margin, Panel, Ui};
use recto_ui::theme::colors;
use recto_ui::widgets::{self, Icon};

use crate::window::commands::action::{Action, Queue};

pub struct Banner {
    pub text: String,
    pub is_error: bool,
    offer: Option<(&'static str, Action)>,
}

impl Banner {
    pub fn info(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_error: false, offer: None }
    }

    pub fn error(text: impl Into<String>) -> Self {
        Self { is_error: true, ..Self::info(widgets::capitalized(&text.into())) }
    }

    /// Adds a button.
    #[must_use]
    pub fn with_button(self, label: &'static str, action: impl Into<Action>) -> Self {
        Self { offer: Some((label, action.into())), ..self }
    }

    /// `name` tells the banners of one frame apart. With no action to `close` it, it cannot be closed.
    pub fn show_as(&self, name: &str, close: Option<Action>, ui: &mut Ui, queue: &mut Queue) {
        let colors = colors(ui);
        let (fill, icon, color) = match self.is_error {
            true => (colors.notice, Icon::CircleX, colors.error),
            false => (colors.selection, Icon::Info, colors.accent),
        };
        Panel::top(Id::unique(("banner", name)))
            .frame(Frame::new().fill(fill).inner_margin(Margin::symmetric(12, 4)))
            .show(ui, |ui| {
                ui.horizontal(|ui| {
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        if let Some(close) = &close
                            && widgets::tool(ui, Icon::X, "Close message").clicked()
                        {
                            queue.push(close.clone());
                        }
                        if let Some((label, action)) = &self.offer
                            && ui.button(*label).clicked()
                        {
                            if let Some(close) = &close {
                                queue.push(close.clone());
                            }
                            queue.push(action.clone());
                        }
                        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                            ui.label(widgets::icon(icon).color(color));
                            widgets::announce(&ui.add(egui::Label::new(&self.text).wrap()));
                        });
                    });
                });
            });
    }
}
