//! Making and removing pairs by hand, and the bar that says how the inference went.

use egui::{Align, Context, Label, Layout, RichText, Ui};
use recto_design::infer::{HandPair, HandPairs, Pair};
use recto_session::stored::file_name;
use recto_ui::theme::colors;
use recto_ui::widgets::{self, Icon};

use super::action::Queue;
use super::marks::{SOURCE, TARGET, touches};
use super::sides::field_id;
use super::{ExampleAction, ExampleFile, Workspace};

impl Workspace {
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
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    self.show_status(ui, self.pointed_pairs().next())
                });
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
                self.complaint = None;
            }
            Err(complaint) => self.complaint = Some(complaint),
        }
        // Both selections become carets, so that the next one starts a new pair.
        for (side, selection) in self.sides.selections.iter_mut().enumerate() {
            let texts = &self.draft.examples[self.current];
            let text = if side == SOURCE { &texts.source.text } else { &texts.target.text };
            if let Some(range) = selection {
                let caret = text.get(..range.end).map_or(0, |before| before.chars().count());
                widgets::select_in_field(ctx, field_id(side, self.current), caret, caret);
                range.start = range.end;
            }
        }
    }

    /// The pair that is selected, and the pairs made by hand whose place it takes.
    fn selected_pair(&self) -> Result<(HandPair, Vec<HandPair>), String> {
        let marks = self.marks().ok_or("Pairs can be made once both sides are read.")?;
        let string = |side: usize| {
            let selection = self.sides.selections[side].as_ref()?;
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

    fn show_status(&self, ui: &mut Ui, pointed: Option<&Pair>) {
        let colors = colors(ui);
        let derivation = self.inference.latest().map(|(_, inference)| &inference.derivation);
        let is_selecting = self.sides.selections.iter().flatten().any(|range| !range.is_empty());
        let (icon, color, text) = match (derivation, &self.complaint, pointed) {
            (_, Some(complaint), _) => (Icon::TriangleAlert, colors.warning, complaint.clone()),
            _ if self.inference.has_failed() => {
                (Icon::CircleX, colors.error, "A fault in Recto stopped the inference.".into())
            }
            _ if self.draft.examples[self.current].is_blank() => {
                (Icon::Info, colors.weak, super::ADVICE.into())
            }
            (None, ..) => (Icon::Info, colors.weak, "Inferring…".into()),
            (Some(Err(error)), ..) if error.location().is_none() => {
                (Icon::Info, colors.weak, describe(error))
            }
            (Some(Err(error)), ..) => (Icon::CircleX, colors.error, describe(error)),
            _ if is_selecting => (
                Icon::Info,
                colors.accent,
                "Now select its partner on the other side to make a pair.".into(),
            ),
            (_, _, Some(pair)) => {
                let maker = if pair.by_hand { "Your pair: " } else { "" };
                (
                    Icon::Link,
                    colors.accent,
                    format!(
                        "{maker}{}  →  {}",
                        short(&pair.paths.source),
                        short(&pair.paths.target)
                    ),
                )
            }
            (Some(Ok(derivation)), ..) => match derivation.warnings.first() {
                Some(warning) => (Icon::TriangleAlert, colors.warning, describe(warning)),
                None => {
                    let pairs = widgets::counted(
                        self.marks().map_or(0, |marks| marks.pairs.len()),
                        "pair",
                        "pairs",
                    );
                    (
                        Icon::CircleCheck,
                        colors.good,
                        format!(
                            "The stylesheet gives the target, with {pairs}. To correct one, select a string on each side."
                        ),
                    )
                }
            },
        };
        ui.label(widgets::icon(icon).color(color));
        ui.add(Label::new(RichText::new(text)).truncate());
    }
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
