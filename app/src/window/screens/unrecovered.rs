//! The start page's list of the work that crashes have left.

use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::{Align, Layout, RichText, Ui};
use recto_session::stored::{file_name, file_name_in};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{capitalized, counted};
use recto_xml::recovery::{Unrecovered, unrecovered};
use recto_xml::{display_name, file_url, local_path};

use crate::window::commands::action::{Destination, FileAction, Queue};
use crate::window::commands::recovery::RecoveryAction;
use crate::window::messages::recovery::names;

pub struct UnrecoveredList(Vec<Entry>);

struct Entry {
    work: Unrecovered,
    /// The document, if it is still where it was.
    document: Option<PathBuf>,
}

impl UnrecoveredList {
    pub fn read(journals: &Path, recent: &[PathBuf]) -> Self {
        let recent: Vec<_> = recent.iter().filter_map(|path| file_url(path).ok()).collect();
        let entry = |work: Unrecovered| {
            let document =
                work.document.as_ref().and_then(local_path).filter(|path| path.is_file());
            Entry { work, document }
        };
        Self(unrecovered(journals, &recent).into_iter().map(entry).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_document(&self, path: &Path) -> bool {
        self.0.iter().any(|entry| entry.document.as_deref() == Some(path))
    }

    pub fn show(&self, ui: &mut Ui, queue: &mut Queue) {
        for entry in &self.0 {
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                    entry.show_buttons(ui, queue);
                    ui.with_layout(Layout::top_down(Align::Min), |ui| {
                        ui.spacing_mut().item_spacing.y = 1.0;
                        ui.label(RichText::new(entry.title()).color(colors(ui).text));
                        let detail = RichText::new(entry.detail()).size(sizes().small).weak();
                        ui.add(egui::Label::new(detail).wrap());
                    });
                });
            });
            ui.add_space(6.0);
        }
    }
}

impl Entry {
    /// From right to left.
    fn show_buttons(&self, ui: &mut Ui, queue: &mut Queue) {
        if ui.button("Delete…").clicked() {
            queue.push(RecoveryAction::AskToDelete(self.work.clone()));
        }
        if self.work.failure.is_none() && ui.button("Save Text…").clicked() {
            queue.push(RecoveryAction::AskWhereToSave(self.work.clone()));
        }
        if let Some(document) = &self.document
            && ui.button("Recover").clicked()
        {
            queue.push(FileAction::Leave(Destination::document(document.clone())));
        }
    }

    fn title(&self) -> String {
        let Unrecovered { files, document, journal, written, .. } = &self.work;
        let age = how_long_ago(written.elapsed().unwrap_or_default());
        if files.is_empty() {
            let name = document.as_ref().map_or_else(|| file_name(journal), file_name_in);
            format!("{name}, {age}")
        } else {
            format!("Edits to {}, {age}", names(files))
        }
    }

    fn detail(&self) -> String {
        match (&self.work.failure, &self.work.document) {
            (Some(error), _) => capitalized(error.message()),
            (None, Some(url)) if self.document.is_some() => display_name(url),
            (None, Some(url)) => format!(
                "{} is gone. If you renamed or moved it, open it to get the edits back.",
                display_name(url)
            ),
            (None, None) => {
                "Open the document that these files belong to, to get them back.".into()
            }
        }
    }
}

fn how_long_ago(age: Duration) -> String {
    let minutes = (age.as_secs() / 60) as usize;
    let time = match minutes {
        0 => return "just now".into(),
        1..60 => counted(minutes, "minute", "minutes"),
        60..1440 => counted(minutes / 60, "hour", "hours"),
        _ => counted(minutes / 1440, "day", "days"),
    };
    format!("{time} ago")
}
