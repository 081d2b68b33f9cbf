//! An element as XML text.

use egui::{Id, Key, Margin, Modifiers, ScrollArea, TextEdit, Ui};
use recto_author::Command;
use recto_engine::NodeId;
use recto_ui::dialogs::{Content, Reply, claim_focus, footer};
use recto_ui::highlight;

use crate::window::commands::action::Action;

pub struct XmlEditor {
    element: NodeId,
    original: String,
    text: String,
}

impl XmlEditor {
    pub fn new(element: NodeId, text: String) -> Self {
        Self { element, original: text.clone(), text }
    }
}

impl Content<Action> for XmlEditor {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<Action>) {
        let id = Id::unique(("element as XML", self.element));
        claim_focus(ui, id);
        let entered = ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Enter));
        let height = ui.ctx().content_rect().height() * 0.55;
        ScrollArea::vertical().max_height(height).show(ui, |ui| {
            let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width| {
                highlight::layout(ui, text.as_str(), width)
            };
            let editor =
                TextEdit::multiline(&mut self.text).id(id).code_editor().cursor_at_end(false);
            let editor =
                editor.margin(Margin::same(8)).desired_rows(10).desired_width(f32::INFINITY);
            ui.add(editor.layouter(&mut layouter)).accessible_name("XML");
        });
        ui.weak(format!(
            "{}+Enter applies the change.",
            ui.ctx().format_modifiers(Modifiers::COMMAND)
        ));
        if footer(ui, error, "Apply", reply) || entered {
            match self.text == self.original {
                true => *reply = Reply::Close,
                false => {
                    *reply =
                        Reply::Submit(Command::ReplaceXml(self.element, self.text.clone()).into())
                }
            }
        }
    }

    fn width(&self) -> f32 {
        800.0
    }
}
