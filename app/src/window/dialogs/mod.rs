//! Modal dialogs. Each answers with an action, and stays open to show the error if that fails.

mod form;
mod path;
mod picker;
mod question;
mod shortcuts;
mod xml;

use egui::{Align, Align2, Color32, Context, Frame, Id, Layout, Margin, Modal, Ui, vec2};
pub use form::Form;
pub use path::{PathKind, PathPrompt};
pub use picker::{Item, Picker};
pub use question::Question;
pub use shortcuts::Shortcuts;
pub use xml::XmlEditor;

use super::action::{Action, Queue};
use recto_ui::theme::colors;
use recto_ui::widgets;

/// What is inside a dialog.
pub trait Content {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, queue: &mut Queue);

    fn width(&self) -> f32 {
        460.0
    }

    /// Whether a click outside or a failed answer closes it. Not where that would lose what was typed.
    fn is_light(&self) -> bool {
        false
    }
}

pub struct Dialog {
    title: String,
    content: Box<dyn Content>,
    pub error: Option<String>,
}

impl Dialog {
    pub fn new(title: impl Into<String>, content: impl Content + 'static) -> Self {
        Self { title: title.into(), content: Box::new(content), error: None }
    }

    pub fn is_light(&self) -> bool {
        self.content.is_light()
    }

    pub fn show(&mut self, ctx: &Context, queue: &mut Queue) {
        let id = Id::unique(("dialog", &self.title));
        let screen = ctx.content_rect();
        let area =
            Modal::default_area(id).anchor(Align2::CENTER_TOP, vec2(0.0, screen.height() * 0.11));
        let frame = Frame::window(&ctx.global_style()).inner_margin(Margin::same(16));
        let modal =
            Modal::new(id).area(area).frame(frame).backdrop_color(Color32::from_black_alpha(50));
        let response = modal.show(ctx, |ui| {
            ui.set_width(self.content.width().min(screen.width() - 64.0));
            ui.set_max_height(screen.height() * 0.8);
            ui.heading(&self.title);
            ui.add_space(8.0);
            self.content.show(ui, self.error.as_deref(), queue);
        });
        let clicked_outside = response.backdrop_response.clicked();
        if response.should_close() && (!clicked_outside || self.content.is_light()) {
            queue.push(Action::CloseDialog);
        }
    }
}

/// The error, if there is one, then Cancel and the main button. Returns whether that was clicked.
pub fn footer(ui: &mut Ui, error: Option<&str>, label: &str, queue: &mut Queue) -> bool {
    show_error(ui, error);
    button_row(ui, |ui| {
        let accepted = widgets::primary_button(ui, label).clicked();
        if ui.button("Cancel").clicked() {
            queue.push(Action::CloseDialog);
        }
        accepted
    })
}

fn show_error(ui: &mut Ui, error: Option<&str>) {
    if let Some(error) = error {
        ui.add_space(4.0);
        ui.colored_label(colors(ui).error, widgets::capitalized(error));
    }
}

/// Buttons at the bottom right, added from right to left.
fn button_row<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    ui.add_space(12.0);
    let size = vec2(ui.available_width(), 28.0);
    let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().button_padding = vec2(14.0, 5.0);
        add(ui)
    });
    row.inner
}

/// Gives a dialog's first control the focus whenever nothing in the dialog has it.
fn claim_focus(ui: &Ui, id: Id) -> bool {
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    let claims =
        !ui.is_sizing_pass() && focused.is_none_or(|response| response.layer_id != ui.layer_id());
    if claims {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    claims
}
