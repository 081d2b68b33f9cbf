//! A dialog of a few text fields.

use egui::{Id, Key, RichText, Ui};

use super::{Content, Reply, claim_focus, footer};
use crate::widgets;

/// Makes the action from the fields' values, or says what is wrong with them.
type Submit<A, const N: usize> = Box<dyn Fn([String; N]) -> Result<A, String>>;

pub struct Form<A, const N: usize> {
    labels: [String; N],
    values: [String; N],
    button: &'static str,
    note: String,
    submit: Submit<A, N>,
    complaint: Option<String>,
}

impl<A, const N: usize> Form<A, N> {
    /// Each field is a label and a first value.
    pub fn new<B: Into<A>>(
        fields: [(&str, &str); N],
        button: &'static str,
        submit: impl Fn([String; N]) -> Result<B, String> + 'static,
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
    pub fn with_note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }
}

impl<A, const N: usize> Content<A> for Form<A, N> {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<A>) {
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
        if footer(ui, self.complaint.as_deref().or(error), self.button, reply) || entered {
            self.complaint = None;
            match (self.submit)(self.values.clone()) {
                Ok(action) => *reply = Reply::Submit(action),
                Err(complaint) => self.complaint = Some(complaint),
            }
        }
    }
}
