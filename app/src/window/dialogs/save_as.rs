//! The dialog that says what Save As will do with the included files, and lets the author choose.

use std::path::PathBuf;

use egui::{RichText, ScrollArea, Ui};
use recto_engine::Url;
use recto_session::stored::file_name;
use recto_ui::dialogs::{Content, Reply, button_row, claim_focus, show_error};
use recto_ui::widgets;
use recto_xml::{IncludedFiles, SaveAsPlan};

use super::Dialog;
use crate::window::commands::action::{Action, Destination, FileAction};
use crate::window::messages::file_names::name_from;

/// What can be done with the included files. The first changes no original.
pub const WAYS: [(IncludedFiles, &str); 3] = [
    (IncludedFiles::CopyEdited, "Copy the files that I have edited, and share the others"),
    (IncludedFiles::CopyAll, "Copy all the files"),
    (IncludedFiles::Share, "Share all the files, and save my edits in them"),
];

/// `plans` has one for each of [`WAYS`].
pub fn included_files(path: PathBuf, plans: &[SaveAsPlan], then: Option<Destination>) -> Dialog {
    let title = format!("Save as {}", file_name(&path));
    let outcomes = plans.iter().map(outcome).collect();
    Dialog::new(title, IncludedFilesChoice { path, outcomes, chosen: 0, then })
}

/// Headings, each with its files.
type Outcome = Vec<(&'static str, Vec<String>)>;

struct IncludedFilesChoice {
    path: PathBuf,
    outcomes: Vec<Outcome>,
    chosen: usize,
    then: Option<Destination>,
}

fn outcome(plan: &SaveAsPlan) -> Outcome {
    let main = &plan.copies[0];
    let original = |url: &Url| name_from(&main.from, url);
    let copies = plan.copies.iter().map(|copy| {
        let name = name_from(&main.to, &copy.to);
        let from = original(&copy.from);
        if name == from { name } else { format!("{name}, a copy of {from}") }
    });
    vec![
        ("Originals that will be changed", plan.overwritten.iter().map(original).collect()),
        ("Files of the new document", copies.collect()),
        ("Shared by both documents, and not written", plan.shared.iter().map(original).collect()),
    ]
}

impl Content<Action> for IncludedFilesChoice {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<Action>) {
        ui.label("This document includes other files.");
        ui.add_space(4.0);
        for (index, (_, label)) in WAYS.iter().enumerate() {
            ui.radio_value(&mut self.chosen, index, *label);
        }
        ui.separator();
        // A fixed height keeps the buttons in their place while the author compares the ways.
        ScrollArea::vertical().max_height(180.0).auto_shrink(false).show(ui, |ui| {
            for (heading, files) in &self.outcomes[self.chosen] {
                if !files.is_empty() {
                    ui.label(RichText::new(*heading).strong());
                    ui.indent(heading, |ui| ui.label(files.join("\n")));
                }
            }
        });
        show_error(ui, error);
        button_row(ui, |ui| {
            let save = widgets::primary_button(ui, "Save");
            claim_focus(ui, save.id);
            if save.clicked() {
                let included = WAYS[self.chosen].0;
                let action = FileAction::SaveAs(self.path.clone(), included, self.then.clone());
                *reply = Reply::Submit(action.into());
            }
            if ui.button("Cancel").clicked() {
                *reply = Reply::Close;
            }
        });
    }

    fn width(&self) -> f32 {
        520.0
    }
}
