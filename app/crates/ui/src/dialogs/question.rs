//! A question with a button for each answer, and perhaps a difference to look at.

use egui::{Frame, Margin, RichText, ScrollArea, TextStyle, Ui};
use similar::TextDiff;

use super::{Content, Reply, button_row, claim_focus, show_error};
use crate::theme::{colors, sizes};
use crate::widgets;

pub struct Question<A> {
    text: String,
    /// The first is the recommended one, and must lose nothing.
    answers: Vec<(&'static str, A)>,
    /// The lines of a unified diff.
    difference: Vec<String>,
}

impl<A> Question<A> {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), answers: Vec::new(), difference: Vec::new() }
    }

    #[must_use]
    pub fn answer(mut self, label: &'static str, action: impl Into<A>) -> Self {
        self.answers.push((label, action.into()));
        self
    }

    /// Adds the difference between a file's text on disk and in the editor.
    #[must_use]
    pub fn comparing(self, name: &str, on_disk: &str, in_editor: &str) -> Self {
        let labels = [format!("{name}, on disk"), format!("{name}, in Recto")];
        self.with_difference(labels, on_disk, in_editor)
    }

    /// Adds the change that an answer would make to a file.
    #[must_use]
    pub fn changing(self, name: &str, before: &str, after: &str) -> Self {
        self.with_difference([format!("{name}, now"), format!("{name}, afterwards")], before, after)
    }

    fn with_difference(mut self, labels: [String; 2], old: &str, new: &str) -> Self {
        let diff =
            TextDiff::configure().timeout(std::time::Duration::from_secs(1)).diff_lines(old, new);
        let unified =
            diff.unified_diff().context_radius(2).header(&labels[0], &labels[1]).to_string();
        self.difference.extend(unified.lines().map(String::from));
        self
    }

    fn show_difference(&self, ui: &mut Ui) {
        let colors = colors(ui);
        let frame = Frame::new()
            .fill(colors.field)
            .stroke((1.0, colors.border))
            .corner_radius(sizes().radius);
        frame.inner_margin(Margin::same(8)).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            let height = ui.text_style_height(&TextStyle::Monospace);
            let area = ScrollArea::both().max_height(300.0).auto_shrink([false, true]);
            area.show_rows(ui, height, self.difference.len(), |ui, range| {
                for line in &self.difference[range] {
                    let color = match line.chars().next() {
                        Some('-') => colors.error,
                        Some('+') => colors.good,
                        _ => colors.weak,
                    };
                    ui.add(egui::Label::new(RichText::new(line).monospace().color(color)).extend());
                }
            });
        });
    }
}

impl<A: Clone> Content<A> for Question<A> {
    fn show(&mut self, ui: &mut Ui, error: Option<&str>, reply: &mut Reply<A>) {
        ui.label(&self.text);
        if !self.difference.is_empty() {
            ui.add_space(8.0);
            self.show_difference(ui);
        }
        show_error(ui, error);
        button_row(ui, |ui| {
            for (index, (label, action)) in self.answers.iter().enumerate() {
                let button =
                    if index == 0 { widgets::primary_button(ui, label) } else { ui.button(*label) };
                if index == 0 {
                    claim_focus(ui, button.id);
                }
                if button.clicked() {
                    *reply = Reply::Submit(action.clone());
                }
            }
        });
    }

    fn width(&self) -> f32 {
        match self.answers.len() {
            _ if !self.difference.is_empty() => 780.0,
            // The buttons are in one row.
            4.. => 600.0,
            _ => 440.0,
        }
    }
}
