//! Dialogs that choose a file's book, and that give a project what it lacks.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use egui::{Id, Key, Margin, ScrollArea, TextEdit, Ui};
use recto_project::setup::{Need, Remedy};
use recto_project::{NoRecipe, Project, Recipe};
use recto_session::stored::file_name;
use recto_ui::dialogs::{Content, Reply, claim_focus, footer};
use recto_ui::widgets;

use super::{Dialog, Form, Item, Picker};
use crate::session::Session;
use crate::window::commands::action::{Action, Destination, FileAction, PathPurpose};
use crate::window::commands::setup::{SetupAction, SetupPath};
use crate::window::commands::tabs::TabAction;

pub fn books(file: &Path, books: &[PathBuf], project: &Project) -> Dialog {
    let open =
        |book: &Path| TabAction::Open(Destination::Part { file: file.into(), book: book.into() });
    let items = books.iter().map(|book| {
        Item::new(project.relative(book).unwrap_or_else(|_| file_name(book)), "", open(book))
    });
    let alone = Item::new("On Its Own", "Without a book’s entities, IDs and numbers", open(file));
    let title = format!("Open {} in which book?", file_name(file));
    Dialog::new(title, Picker::new(items.chain([alone]), ""))
}

/// The ways to meet a need: those that Recto has found, and those that the user can point out.
pub fn remedies(session: &Session, need: &Need) -> Dialog {
    let choose = |label, detail, path| {
        Item::new(label, detail, FileAction::Choose(PathPurpose::Setup(path)))
    };
    let catalog = choose("Choose a Catalog…", "It maps addresses to files", SetupPath::Catalog);
    let by_hand = match need {
        Need::Parameter(name) => return parameter(name.clone()),
        Need::File(_) => {
            vec![
                choose("Choose a Folder…", "It is searched by name", SetupPath::SearchFolder),
                catalog,
            ]
        }
        Need::DocBookXsl(release) => {
            let folder = SetupPath::DocBookXsl(Some(release.clone()));
            vec![choose("Choose Its Folder…", "Where you have unpacked it", folder), catalog]
        }
        Need::Images(_) => vec![choose("Choose a Folder…", "", SetupPath::ImageFolder)],
    };
    let advice = session.needs().find(|(known, _)| known == need).map(|(_, advice)| advice);
    let found = advice.into_iter().flat_map(|advice| &advice.remedies).map(|remedy| {
        Item::new(remedy.title(session.project()), "", SetupAction::Apply(remedy.clone()))
    });
    let others = [
        Item::new(
            "Paste an xsltproc Command…",
            "From the project’s build",
            SetupAction::AskForCommand,
        ),
        Item::new("Look Again", "After a build has made it", SetupAction::LookAgain),
    ];
    let items = found.chain(by_hand).chain(others);
    Dialog::new(need.describe().trim_end_matches('.'), Picker::new(items, ""))
}

pub fn command(session: &Session) -> Dialog {
    let form = CommandForm { document: session.path().into(), ..CommandForm::default() };
    Dialog::new("Presentation from an xsltproc Command", form)
}

fn parameter(name: String) -> Dialog {
    let title = format!("Parameter {name}");
    let submit = move |[value]: [String; 1]| {
        Ok(SetupAction::Apply(Remedy::Parameter { name: name.clone(), value }))
    };
    let form = Form::new([("Value", "")], "Set", submit)
        .with_note("The stylesheet uses it without declaring it, so the project’s build gives it.");
    Dialog::new(title, form)
}

/// A command, and a field for each of its variables that no makefile gives a value.
#[derive(Default)]
struct CommandForm {
    document: PathBuf,
    text: String,
    values: Vec<(String, String)>,
    /// The index of a field that has just been added, and has yet to get the focus.
    new_field: Option<usize>,
    complaint: Option<String>,
}

impl Content<Action> for CommandForm {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<Action>) {
        let id = Id::unique("xsltproc command");
        claim_focus(ui, id);
        let is_typing = ui.memory(|memory| memory.has_focus(id))
            || (0..self.values.len()).any(|index| ui.memory(|it| it.has_focus(field_id(index))));
        let entered = is_typing && ui.input(|input| input.key_pressed(Key::Enter));
        ScrollArea::vertical().max_height(180.0).show(ui, |ui| {
            let editor = TextEdit::multiline(&mut self.text).id(id).return_key(None);
            let editor = editor.font(egui::TextStyle::Monospace).margin(Margin::same(8));
            ui.add(editor.desired_rows(4).desired_width(f32::INFINITY)).accessible_name("Command");
        });
        ui.weak(match self.values.is_empty() {
            true => "Paste the command from the project’s Makefile or script. It is not run.",
            false => "No Makefile gives these a value. Leave empty those that need none.",
        });
        for (index, (name, value)) in self.values.iter_mut().enumerate() {
            ui.add_space(4.0);
            let label = ui.label(name.as_str());
            let field = widgets::field(value, field_id(index), "").return_key(None);
            let field = ui.add(field.desired_width(f32::INFINITY)).labelled_by(label.id);
            if self.new_field.take_if(|new| *new == index).is_some() {
                field.request_focus();
            }
        }
        if footer(ui, self.complaint.as_deref().or(error), "Use", reply) || entered {
            self.submit(reply);
        }
    }

    fn width(&self) -> f32 {
        680.0
    }
}

impl CommandForm {
    fn submit(&mut self, reply: &mut Reply<Action>) {
        self.complaint = None;
        let values = BTreeMap::from_iter(self.values.iter().cloned());
        match Recipe::parse(&self.text, &self.document, &values) {
            Ok(recipe) => *reply = Reply::Submit(SetupAction::Follow(Box::new(recipe)).into()),
            Err(NoRecipe::Failed(error)) => self.complaint = Some(error.to_string()),
            Err(NoRecipe::NeedsValues(mut names)) => {
                self.complaint = names
                    .iter()
                    .find(|name| values.contains_key(*name))
                    .map(|name| format!("the value of {name} refers to itself"));
                names.retain(|name| !values.contains_key(name));
                self.new_field = Some(self.values.len());
                self.values.extend(names.into_iter().map(|name| (name, String::new())));
            }
        }
    }
}

fn field_id(index: usize) -> Id {
    Id::unique(("variable of a command", index))
}
