//! Modal dialogs. Each answers with an action of type `A`, and stays open to show the error if that fails.

mod form;
mod path;
mod picker;
mod question;

use egui::{Align, Align2, Color32, Context, Event, Frame, Id, Layout, Margin, Modal, Ui, vec2};
pub use form::Form;
pub use path::{PathKind, PathPrompt};
pub use picker::{Item, Picker};
pub use question::Question;

use crate::theme::colors;
use crate::widgets;

/// What the user did with a dialog in one frame.
pub enum Reply<A> {
    None,
    Submit(A),
    Close,
}

/// What is inside a dialog.
pub trait Content<A> {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<A>);

    fn width(&self) -> f32 {
        460.0
    }

    /// Whether a click outside or a failed answer closes it. Not where that would lose what was typed.
    fn is_dismissible(&self) -> bool {
        false
    }
}

pub struct Dialog<A> {
    title: String,
    content: Box<dyn Content<A>>,
    error: Option<String>,
    typing: Typing,
}

/// What Esc would lose.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Typing {
    Nothing,
    Something,
    /// Esc has been pressed, and the dialog is asking.
    InQuestion,
}

impl<A: 'static> Dialog<A> {
    pub fn new(title: impl Into<String>, content: impl Content<A> + 'static) -> Self {
        Self {
            title: title.into(),
            content: Box::new(content),
            error: None,
            typing: Typing::Nothing,
        }
    }

    pub fn is_dismissible(&self) -> bool {
        self.content.is_dismissible()
    }

    /// Says in the dialog why its answer could not be carried out.
    pub fn set_error(&mut self, error: String) {
        self.error = Some(error);
    }

    /// The same dialog, answering with a wider kind of action.
    pub fn convert<B: From<A>>(self) -> Dialog<B> {
        let Self { title, content, error, typing } = self;
        Dialog { title, content: Box::new(Converted(content)), error, typing }
    }

    pub fn show(&mut self, ctx: &Context) -> Reply<A> {
        let mut reply = Reply::None;
        if self.typing == Typing::Nothing && !self.is_dismissible() && ctx.input(has_typing) {
            self.typing = Typing::Something;
        }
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
            match self.typing {
                Typing::InQuestion => self.ask_to_discard(ui, &mut reply),
                _ => self.content.show(ui, self.error.as_deref(), &mut reply),
            }
        });
        let clicked_outside = response.backdrop_response.clicked();
        if response.should_close() && (!clicked_outside || self.content.is_dismissible()) {
            match self.typing {
                Typing::Nothing => return Reply::Close,
                Typing::Something => self.typing = Typing::InQuestion,
                Typing::InQuestion => self.typing = Typing::Something,
            }
        }
        reply
    }

    fn ask_to_discard(&mut self, ui: &mut Ui, reply: &mut Reply<A>) {
        ui.label("Discard what you have typed?");
        button_row(ui, |ui| {
            let keep = widgets::primary_button(ui, "Keep Editing");
            claim_focus(ui, keep.id);
            if keep.clicked() {
                self.typing = Typing::Something;
            }
            if ui.button("Discard").clicked() {
                *reply = Reply::Close;
            }
        });
    }
}

fn has_typing(input: &egui::InputState) -> bool {
    let is_text = |event: &Event| match event {
        Event::Text(text) => !text.trim().is_empty(),
        Event::Paste(_) | Event::Ime(egui::ImeEvent::Commit(_)) => true,
        _ => false,
    };
    input.events.iter().any(is_text)
}

struct Converted<A>(Box<dyn Content<A>>);

impl<A, B: From<A>> Content<B> for Converted<A> {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<B>) {
        let mut inner = Reply::None;
        self.0.show(ui, error, &mut inner);
        *reply = match inner {
            Reply::None => Reply::None,
            Reply::Submit(action) => Reply::Submit(action.into()),
            Reply::Close => Reply::Close,
        };
    }

    fn width(&self) -> f32 {
        self.0.width()
    }

    fn is_dismissible(&self) -> bool {
        self.0.is_dismissible()
    }
}

/// The error, if there is one, then Cancel and the main button. Returns whether that was clicked.
pub fn footer<A>(ui: &mut Ui, error: Option<&str>, label: &str, reply: &mut Reply<A>) -> bool {
    show_error(ui, error);
    button_row(ui, |ui| {
        let accepted = widgets::primary_button(ui, label).clicked();
        if ui.button("Cancel").clicked() {
            *reply = Reply::Close;
        }
        accepted
    })
}

/// Says why the dialog's answer could not be carried out, if it could not.
pub fn show_error(ui: &mut Ui, error: Option<&str>) {
    if let Some(error) = error {
        ui.add_space(4.0);
        ui.colored_label(colors(ui).error, widgets::capitalized(error));
    }
}

/// Buttons at the bottom right, added from right to left.
pub fn button_row<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    ui.add_space(12.0);
    let size = vec2(ui.available_width(), 28.0);
    let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().button_padding = vec2(14.0, 5.0);
        add(ui)
    });
    row.inner
}

/// Gives a dialog's first control the focus whenever nothing in the dialog has it.
pub fn claim_focus(ui: &Ui, id: Id) -> bool {
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    let claims =
        !ui.is_sizing_pass() && focused.is_none_or(|response| response.layer_id != ui.layer_id());
    if claims {
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    claims
}
