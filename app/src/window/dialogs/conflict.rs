//! The dialog in which the author chooses, change by change, between unsaved edits and the disk.

use egui::text::LayoutJob;
use egui::{Color32, Frame, Margin, RichText, ScrollArea, TextFormat, TextStyle, Ui};
use recto_session::stored::file_name_in;
use recto_ui::dialogs::{Content, Reply, button_row, claim_focus, show_error};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets;
use recto_xml::{Change, Conflict, Hunk, Merge, Side};

use super::Dialog;
use crate::window::commands::action::{Action, AfterChoice, FileAction, PathPurpose};

pub fn conflicts(conflicts: &[Conflict], then: AfterChoice) -> Dialog {
    let files = conflicts.iter().map(FileChoices::new).collect();
    Dialog::new("Choose between your edits and the disk", Choices { files, then })
}

struct Choices {
    files: Vec<FileChoices>,
    then: AfterChoice,
}

struct FileChoices {
    name: String,
    /// Why changes on different lines cannot simply be merged, if that is the trouble.
    error: Option<String>,
    changes: Vec<Choice>,
}

struct Choice {
    side: Option<Side>,
    /// `None` for a change that merges without a question.
    versions: Option<Versions>,
}

/// The texts to choose from.
struct Versions {
    line: usize,
    mine: Words,
    theirs: Words,
    both: Words,
}

/// A text in runs, each with whether it differs from what both sides started from.
struct Words(Vec<(String, bool)>);

impl FileChoices {
    fn new(conflict: &Conflict) -> Self {
        // If the merge is ill-formed, any of its changes may be the one to leave out.
        let is_asked = |change: &Change| change.side().is_none() || conflict.error.is_some();
        let choice = |change: &Change| Choice {
            side: change.side(),
            versions: is_asked(change).then(|| Versions::of(change)),
        };
        Self {
            name: file_name_in(&conflict.url),
            error: conflict.error.as_ref().map(|error| error.message().into()),
            changes: conflict.merge.changes().map(choice).collect(),
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        if let Some(error) = &self.error {
            let text = format!("Together, the changes would break {}: {error}.", self.name);
            ui.colored_label(colors(ui).warning, text);
        }
        for Choice { side, versions } in &mut self.changes {
            let Some(versions) = versions else { continue };
            ui.add_space(8.0);
            ui.label(RichText::new(format!("{}, line {}", self.name, versions.line)).strong());
            ui.columns_const(|[left, right]| {
                left.radio_value(side, Some(Side::Mine), "Mine");
                versions.mine.show(left, *side == Some(Side::Mine));
                right.radio_value(side, Some(Side::Theirs), "On disk");
                versions.theirs.show(right, *side == Some(Side::Theirs));
            });
            ui.radio_value(side, Some(Side::Both), "Both");
            if *side == Some(Side::Both) {
                versions.both.show(ui, true);
            }
        }
    }
}

impl Versions {
    fn of(change: &Change) -> Self {
        let words = |side| Words::compared(&change.base, &change.text(side));
        Self {
            line: change.line,
            mine: words(Side::Mine),
            theirs: words(Side::Theirs),
            both: words(Side::Both),
        }
    }
}

impl Words {
    fn compared(base: &str, text: &str) -> Self {
        let shown =
            |text: &str| text.replace("\r\n", "\n").replace('\r', "\n").trim_end().to_owned();
        let base = shown(base);
        let run = |hunk| match hunk {
            Hunk::Same(same) => (same, false),
            Hunk::Changed(change) => (change.mine, true),
        };
        Self(Merge::by_words(&base, &shown(text), &base).hunks.into_iter().map(run).collect())
    }

    fn show(&self, ui: &mut Ui, is_chosen: bool) {
        let colors = colors(ui);
        let font = TextStyle::Monospace.resolve(ui.style());
        let mut job = LayoutJob::default();
        for (text, is_changed) in &self.0 {
            let background = if *is_changed { colors.selection } else { Color32::TRANSPARENT };
            let format = TextFormat { background, ..TextFormat::simple(font.clone(), colors.text) };
            job.append(text, 0.0, format);
        }
        if job.text.is_empty() {
            job.append("(no lines)", 0.0, TextFormat::simple(font, colors.weak));
        }
        let frame = Frame::new()
            .fill(colors.field)
            .stroke((1.0, if is_chosen { colors.accent } else { colors.border }))
            .corner_radius(sizes().radius)
            .inner_margin(Margin::same(8));
        frame.show(ui, |ui| {
            ui.set_width(ui.available_width());
            // In a column, a label would be justified.
            ui.vertical(|ui| ui.add(egui::Label::new(job).wrap()));
        });
    }
}

impl Choices {
    fn asked(&mut self) -> impl Iterator<Item = &mut Choice> {
        let changes = self.files.iter_mut().flat_map(|file| &mut file.changes);
        changes.filter(|choice| choice.versions.is_some())
    }

    /// `None` until every conflict has its choice.
    fn sides(&self) -> Option<Vec<Vec<Side>>> {
        self.files.iter().map(|file| file.changes.iter().map(|c| c.side).collect()).collect()
    }
}

impl Content<Action> for Choices {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<Action>) {
        ui.label(
            "Another program changed lines that you have edited. Nothing has been overwritten. \
             All other changes are kept, and Undo takes your choice back.",
        );
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            for (label, side) in
                [("Keep All Mine", Side::Mine), ("Take All from Disk", Side::Theirs)]
            {
                if ui.button(label).clicked() {
                    self.asked().for_each(|choice| choice.side = Some(side));
                }
            }
        });
        let height = ui.ctx().content_rect().height() * 0.5;
        ScrollArea::vertical().max_height(height).auto_shrink([false, true]).show(ui, |ui| {
            self.files.iter_mut().for_each(|file| file.show(ui));
        });
        show_error(ui, error);

        let open_count = self.asked().filter(|choice| choice.side.is_none()).count();
        button_row(ui, |ui| {
            let label = if self.then == AfterChoice::Edit { "Apply" } else { "Apply and Save" };
            let apply = ui.add_enabled_ui(open_count == 0, |ui| widgets::primary_button(ui, label));
            if let Some(sides) = self.sides().filter(|_| apply.inner.clicked()) {
                *reply = Reply::Submit(FileAction::Resolve(sides, self.then.clone()).into());
            }
            let later = ui.button("Decide Later");
            claim_focus(ui, later.id);
            if later.clicked() {
                *reply = Reply::Close;
            }
            if ui.button("Save Mine As…").clicked() {
                let purpose = PathPurpose::SaveAs { then: self.then.destination() };
                *reply = Reply::Submit(FileAction::Choose(purpose).into());
            }
            if open_count > 0 {
                ui.weak(format!("{open_count} left to choose"));
            }
        });
    }

    fn width(&self) -> f32 {
        860.0
    }
}
