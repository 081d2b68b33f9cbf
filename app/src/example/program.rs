//! The panel that shows the stylesheet and steps through its refinements.

use std::ops::Range;
use std::time::Duration;

use egui::{Frame, Margin, RichText, ScrollArea, TextEdit, Ui};
use recto_design::infer::{Derivation, Refinement, Step};
use recto_ui::theme::colors;
use recto_ui::widgets::{self, Icon};

use super::heading;
use super::inference::Inference;
use super::sides::{code_field, shaded};

/// The first steps of a large example are too long to be read, or laid out in a frame.
const MOST_LINES: usize = 1500;

#[derive(Default)]
pub struct ProgramPanel {
    /// The step that the user has chosen. Until there is one, the last that succeeded is shown.
    step: Option<usize>,
}

impl ProgramPanel {
    /// The text of the step that is shown.
    pub fn stylesheet<'a>(&self, inference: &'a Inference) -> Option<&'a str> {
        self.shown_step(inference).map(|(derivation, step)| &*derivation.steps[step].stylesheet)
    }

    /// `without` has the names of the refinements that are switched off.
    pub fn show(&mut self, ui: &mut Ui, inference: &Inference, without: &mut Vec<String>) {
        let shown_step = self.shown_step(inference);
        let detail = if inference.has_failed() && inference.last_good().is_some() {
            "From before the last change".into()
        } else {
            shown_step
                .map(|(derivation, step)| summary(&derivation.steps[step]))
                .unwrap_or_default()
        };
        heading(ui, "Stylesheet", &detail, |ui| {
            ui.menu_button("Refinements", |ui| show_switches(ui, without));
        });
        let Some((derivation, shown)) = shown_step else {
            let advice = "The stylesheet appears here once the source explains the target.";
            widgets::empty_pane(ui, Icon::FileCode, advice);
            return ui.take_available_space();
        };
        let chosen = Frame::new()
            .inner_margin(Margin::symmetric(8, 0))
            .show(ui, |ui| show_steps(ui, &derivation.steps, shown))
            .inner;
        // Someone who steps through the refinements is shown what each has changed.
        let before = derivation.steps[..shown].iter().rfind(|step| step.fault.is_none());
        let before = before.filter(|_| self.step.is_some()).map(|step| &*step.stylesheet);
        show_text(ui, &derivation.steps[shown].stylesheet, before);
        self.step = chosen.or(self.step);
    }

    /// The last derivation that succeeded, and the index of the step that is shown.
    fn shown_step<'a>(&self, inference: &'a Inference) -> Option<(&'a Derivation, usize)> {
        let derivation = inference.last_good()?;
        let last = derivation.steps.iter().rposition(|step| step.fault.is_none())?;
        Some((derivation, self.step.filter(|&step| step < derivation.steps.len()).unwrap_or(last)))
    }
}

/// Shows a stylesheet, with a shade behind the lines that `before` does not have.
fn show_text(ui: &mut Ui, whole: &str, before: Option<&str>) {
    let cut = whole.match_indices('\n').nth(MOST_LINES);
    let cut = cut.map(|(end, _)| format!("{}\n…", &whole[..end]));
    let mut text = cut.as_deref().unwrap_or(whole);
    let shade = colors(ui).good.gamma_multiply(0.16);
    let changes: Vec<_> = before
        .filter(|_| cut.is_none())
        .into_iter()
        .flat_map(|before| new_lines(before, text))
        .map(|line| (line, shade))
        .collect();
    ScrollArea::vertical().id_salt("stylesheet").auto_shrink(false).show(ui, |ui| {
        let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width| {
            shaded(ui, text.as_str(), width, &changes)
        };
        ui.add(code_field(ui, TextEdit::multiline(&mut text).layouter(&mut layouter)))
            .accessible_name("Stylesheet text");
    });
}

fn show_switches(ui: &mut Ui, without: &mut Vec<String>) {
    for refinement in Refinement::ALL {
        let name = refinement.name();
        let mut is_on = !without.contains(&name);
        if ui.checkbox(&mut is_on, &name).on_hover_text(refinement.summary()).changed() {
            without.retain(|other| *other != name);
            without.extend((!is_on).then_some(name));
        }
    }
}

/// Returns the step that the user chose.
fn show_steps(ui: &mut Ui, steps: &[Step], shown: usize) -> Option<usize> {
    let mut chosen = None;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let later = Some(shown + 1).filter(|&step| step < steps.len());
        for (icon, name, step) in [
            (Icon::ChevronLeft, "Previous Step", shown.checked_sub(1)),
            (Icon::ChevronRight, "Next Step", later),
        ] {
            if ui.add_enabled_ui(step.is_some(), |ui| widgets::tool(ui, icon, name)).inner.clicked()
            {
                chosen = step;
            }
        }
        for (index, step) in steps.iter().enumerate() {
            let label = RichText::new(&step.name);
            if ui
                .selectable_label(
                    index == shown,
                    if step.fault.is_some() { label.strikethrough() } else { label },
                )
                .clicked()
            {
                chosen = Some(index);
            }
        }
    });
    chosen
}

fn summary(step: &Step) -> String {
    match (&step.fault, Refinement::named(&step.name)) {
        (Some(fault), _) => format!("{} was taken back: {}", step.name, fault.message()),
        (None, Ok(refinement)) => format!("{}: {}", step.name, refinement.summary()),
        (None, Err(_)) => "One template that gives exactly this target.".into(),
    }
}

/// The bytes of the lines that `new` has and `old` has not.
fn new_lines(old: &str, new: &str) -> Vec<Range<usize>> {
    let diff =
        similar::TextDiff::configure().timeout(Duration::from_millis(10)).diff_lines(old, new);
    let mut lines = Vec::new();
    let mut start = 0;
    for change in diff.iter_all_changes().filter(|change| change.new_index().is_some()) {
        let line = change.value();
        let end = start + change.value().len();
        lines.extend(change.old_index().is_none().then_some(end - line.trim_start().len()..end));
        start = end;
    }
    lines
}
