//! A dialog of a few text fields.

use egui::{Id, Key, RichText, Ui};

use super::{Content, claim_focus, footer};
use crate::window::action::{Action, Queue};
use recto_ui::widgets;

/// Makes the action from the fields' values, or says what is wrong with them.
type Submit<const N: usize> = Box<dyn Fn([String; N]) -> Result<Action, String>>;

pub struct Form<const N: usize> {
    labels: [String; N],
    values: [String; N],
    button: &'static str,
    note: String,
    submit: Submit<N>,
    complaint: Option<String>,
}

impl<const N: usize> Form<N> {
    /// Each field is a label and a first value.
    pub fn new<A: Into<Action>>(
        fields: [(&str, &str); N],
        button: &'static str,
        submit: impl Fn([String; N]) -> Result<A, String> + 'static,
    ) -> Self {
        Self {
            labels: fields.map(|(label, _)| label.into()),
            values: fields.map(|(_, value)| value.into()),
            submit: Box::new(move |values| submit(values).map(Into::into)),
            note: String::new(),
            complaint: None,
            button,
        }
    }

    /// Adds a sentence of help below the fields.
    #[must_use]
    pub fn noting(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }
}

impl<const N: usize> Content for Form<N> {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, queue: &mut Queue) {
        let mut entered = false;
        for (index, (label, value)) in self.labels.iter().zip(&mut self.values).enumerate() {
            let id = Id::unique(("form field", index));
            if index == 0 {
                claim_focus(ui, id);
            }
            let label = ui.label(label);
            let field = widgets::field(value, id, "").desired_width(f32::INFINITY).return_key(None);
            let field = ui.add(field).labelled_by(label.id);
            if field.gained_focus() && !field.is_pointer_button_down_on() {
                widgets::select_in_field(ui.ctx(), id, 0, value.chars().count());
            }
            entered |= field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            ui.add_space(4.0);
        }
        if !self.note.is_empty() {
            ui.label(RichText::new(&self.note).weak());
        }
        if footer(ui, self.complaint.as_deref().or(error), self.button, queue) || entered {
            self.complaint =
                (self.submit)(self.values.clone()).map(|action| queue.submit(action)).err();
        }
    }
}
