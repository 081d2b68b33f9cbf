//! The form for a document's title, authors and date.

use egui::{Id, Key, Ui};
use recto_author::{Command, FrontMatter, Person};
use recto_ui::dialogs::{Content, Reply, claim_focus, footer};
use recto_ui::widgets;

use super::Dialog;
use crate::session::Session;
use crate::window::commands::action::Action;

const NAME_WIDTH: f32 = 176.0;

struct FrontMatterForm(FrontMatter);

pub fn form(session: &Session) -> Dialog {
    let mut values = FrontMatter::of(session.tree());
    if values.authors.is_empty() {
        values.authors.push(Person::default());
    }
    Dialog::new("Title, Authors and Date", FrontMatterForm(values))
}

impl Content<Action> for FrontMatterForm {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<Action>) {
        claim_focus(ui, field_id("Title"));
        let mut is_entered = labelled_field(ui, "Title", &mut self.0.title);
        is_entered |= labelled_field(ui, "Subtitle", &mut self.0.subtitle);
        ui.label("Authors");
        egui::ScrollArea::vertical().max_height(220.0).show(ui, |ui| {
            is_entered |= author_rows(ui, &mut self.0.authors);
        });
        if ui.button("Add Author").clicked() {
            ui.memory_mut(|memory| memory.request_focus(field_id((self.0.authors.len(), 0))));
            self.0.authors.push(Person::default());
        }
        ui.add_space(4.0);
        is_entered |= labelled_field(ui, "Date", &mut self.0.date);
        if footer(ui, error, "Apply", reply) || is_entered {
            *reply = Reply::Submit(Command::SetFrontMatter(self.0.clone()).into());
        }
    }
}

/// Whether Enter was pressed in one of the fields.
fn author_rows(ui: &mut Ui, authors: &mut Vec<Person>) -> bool {
    let mut is_entered = false;
    let mut removed = None;
    for (row, author) in authors.iter_mut().enumerate() {
        ui.horizontal(|ui| {
            let names =
                [(&mut author.given_name, "Given name"), (&mut author.family_name, "Family name")];
            for (column, (name, hint)) in names.into_iter().enumerate() {
                let field = widgets::field(name, field_id((row, column)), hint);
                let field = ui.add(field.desired_width(NAME_WIDTH).return_key(None));
                is_entered |= has_enter(ui, &field);
            }
            if ui.button("Remove").clicked() {
                removed = Some(row);
            }
        });
    }
    if let Some(row) = removed {
        authors.remove(row);
    }
    is_entered
}

/// Whether Enter was pressed in it.
fn labelled_field(ui: &mut Ui, label: &str, value: &mut String) -> bool {
    let label_id = ui.label(label).id;
    let field = widgets::field(value, field_id(label), "").desired_width(f32::INFINITY);
    let field = ui.add(field.return_key(None)).labelled_by(label_id);
    ui.add_space(4.0);
    has_enter(ui, &field)
}

fn has_enter(ui: &Ui, field: &egui::Response) -> bool {
    field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter))
}

fn field_id(name: impl std::hash::Hash + std::fmt::Debug) -> Id {
    Id::unique(("front matter", name))
}
