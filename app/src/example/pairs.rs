//! Making and removing pairs by hand, and the bar that says how the inference went.

use egui::{Align, Context, Label, Layout, RichText, Ui};
use recto_design::infer::{HandPair, HandPairs, Pair};
use recto_session::stored::file_name;
use recto_ui::theme::colors;
use recto_ui::widgets::{self, Icon};

use super::action::Queue;
use super::inference::ADVICE;
use super::marks::{SOURCE, TARGET, touches};
use super::{ExampleAction, ExampleEditor, ExampleFile};

impl ExampleEditor {
    pub(super) fn show_pair_bar(&self, ui: &mut Ui, queue: &mut Queue) {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if self.is_enabled(&ExampleAction::ForgetCorrections) {
                    self.button(ui, "Forget Corrections", ExampleAction::ForgetCorrections, queue);
                    self.button(
                        ui,
                        "Save Pairs…",
                        ExampleAction::Choose(ExampleFile::Pairs),
                        queue,
                    )
                    .on_hover_text("For recto infer --pairs");
                }
                self.button(ui, "Remove Pair", ExampleAction::RemovePair, queue);
                self.button(ui, "Make Pair", ExampleAction::MakePair, queue)
                    .on_hover_text("Pairs the strings at the two carets");
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| self.show_status(ui));
            });
        });
    }

    /// The pairs that the caret or selection is on.
    pub(super) fn pointed_pairs(&self) -> impl Iterator<Item = &Pair> {
        let marks = self.marks().into_iter().flat_map(|marks| &marks.pairs);
        marks.filter(|mark| self.sides.is_on(mark)).map(|mark| &mark.pair)
    }

    pub fn remove_pointed_pairs(&mut self) {
        let pointed: Vec<Pair> = self.pointed_pairs().cloned().collect();
        pointed.iter().for_each(|pair| self.remove_pair(pair));
    }

    pub fn forget_corrections(&mut self) {
        self.draft.pairs = HandPairs::default();
    }

    /// Pairs the strings that are selected on the two sides.
    pub fn make_pair(&mut self, ctx: &Context) {
        match self.selected_pair() {
            Ok((pair, displaced)) => {
                let hand = &mut self.draft.pairs;
                hand.remove.retain(|removed| removed.target != pair.target);
                hand.add.retain(|added| {
                    *added != pair
                        && !displaced
                            .iter()
                            .any(|other| other.target == added.target && same_source(other, added))
                });
                hand.add.push(pair);
                self.pair_error = None;
            }
            Err(error) => self.pair_error = Some(error),
        }
        self.sides.collapse_selections(ctx, &self.draft.examples[self.current], self.current);
    }

    /// The pair that is selected, and the pairs made by hand whose place it takes.
    fn selected_pair(&self) -> Result<(HandPair, Vec<HandPair>), String> {
        let marks = self.marks().ok_or("Pairs can be made once both sides are read.")?;
        let string = |side: usize| {
            let selection = self.sides.selection(side)?;
            Some((marks.string_at(side, selection)?.1, selection))
        };
        let ((source, _), (target, selection)) = string(SOURCE)
            .zip(string(TARGET))
            .ok_or("Select within one text or attribute value on each side.")?;
        let displaced = marks
            .pairs
            .iter()
            .filter(|mark| mark.pair.by_hand && touches(&mark.ranges[TARGET], selection));
        Ok((
            marks.pair_of(source, target)?,
            displaced.map(|mark| mark.pair.paths.clone()).collect(),
        ))
    }

    fn remove_pair(&mut self, pair: &Pair) {
        let hand = &mut self.draft.pairs;
        hand.add
            .retain(|added| added.target != pair.paths.target || !same_source(added, &pair.paths));
        if !pair.by_hand {
            hand.remove.push(pair.paths.clone());
        }
    }

    /// What is most worth saying: a failure, then what the user is doing, then how it went.
    fn status(&self) -> (Tone, String) {
        if let Some(error) = &self.pair_error {
            return (Tone::Warning, error.clone());
        }
        if self.inference.has_panicked() {
            return (Tone::Error, "An internal error stopped the inference.".into());
        }
        if self.draft.examples[self.current].is_blank() {
            return (Tone::Note, ADVICE.into());
        }
        let derivation = match self.inference.latest() {
            None => return (Tone::Note, "Inferring…".into()),
            // An error without a place only says what is still to be written.
            Some(Err(error)) if error.location().is_none() => return (Tone::Note, describe(error)),
            Some(Err(error)) => return (Tone::Error, describe(error)),
            Some(Ok(derivation)) => derivation,
        };
        if self.sides.has_selected_text(SOURCE) || self.sides.has_selected_text(TARGET) {
            let advice = "Now select its partner on the other side to make a pair.";
            return (Tone::Prompt, advice.into());
        }
        if let Some(pair) = self.pointed_pairs().next() {
            let maker = if pair.by_hand { "Your pair: " } else { "" };
            let source = short(&pair.paths.source);
            let target = short(&pair.paths.target);
            return (Tone::Pair, format!("{maker}{source}  →  {target}"));
        }
        if let Some(warning) = derivation.warnings.first() {
            return (Tone::Warning, describe(warning));
        }
        let count = self.marks().map_or(0, |marks| marks.pairs.len());
        let text = format!(
            "The stylesheet gives the target, with {}. To correct one, select a string on each side.",
            widgets::counted(count, "pair", "pairs")
        );
        (Tone::Success, text)
    }

    fn show_status(&self, ui: &mut Ui) {
        let colors = colors(ui);
        let (tone, text) = self.status();
        let (icon, color) = match tone {
            Tone::Note => (Icon::Info, colors.weak),
            Tone::Prompt => (Icon::Info, colors.accent),
            Tone::Pair => (Icon::Link, colors.accent),
            Tone::Success => (Icon::CircleCheck, colors.good),
            Tone::Warning => (Icon::TriangleAlert, colors.warning),
            Tone::Error => (Icon::CircleX, colors.error),
        };
        ui.label(widgets::icon(icon).color(color));
        ui.add(Label::new(RichText::new(text)).truncate());
    }
}

/// What kind of thing the status says, which decides its icon and colour.
enum Tone {
    Note,
    Prompt,
    Pair,
    Success,
    Warning,
    Error,
}

/// An error in a sentence, with the file's name alone.
pub fn describe(error: &recto_engine::Error) -> String {
    let message = widgets::capitalized(error.message());
    let place = error
        .location()
        .map(|at| format!("{}:{}:{}  ", file_name((*at.file).as_ref()), at.line, at.column));
    place.unwrap_or_default() + &message
}

/// A pair may name an element or its only text.
fn same_source(a: &HandPair, b: &HandPair) -> bool {
    a.example == b.example
        && a.source.trim_end_matches("/text()[1]") == b.source.trim_end_matches("/text()[1]")
}

/// A path as a person would write it.
fn short(path: &str) -> String {
    path.replace("*[local-name() = '", "")
        .replace("']", "")
        .replace("[1]", "")
        .replace("/text()", "")
}
