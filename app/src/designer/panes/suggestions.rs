//! The list of completions under the caret.

use egui::{Area, FontId, Frame, Id, Key, Modifiers, Order, Rect, Ui};
use recto_design::sources::completion::{CARET, Completions};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Line};

const ROWS: usize = 8;

pub struct CompletionPopup {
    completions: Completions,
    chosen: usize,
    was_clicked: bool,
}

pub enum PopupResponse {
    Open,
    Dismissed,
    /// The text with the choice in it, and the caret's new offset.
    Accepted(String, usize),
}

impl CompletionPopup {
    pub fn new(completions: Completions) -> Self {
        Self { completions, chosen: 0, was_clicked: false }
    }

    /// Whether the caret is still in the word that is being completed.
    pub fn covers(&self, caret: usize) -> bool {
        (self.completions.range.start..=self.completions.range.end).contains(&caret)
    }

    /// Takes the list's keys, before the text field sees them.
    pub fn read_keys(&mut self, ui: &Ui, text: &str) -> PopupResponse {
        let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let count = self.completions.choices.len();
        if pressed(Key::ArrowDown) {
            self.chosen = (self.chosen + 1) % count;
        }
        if pressed(Key::ArrowUp) {
            self.chosen = (self.chosen + count - 1) % count;
        }
        if pressed(Key::Escape) || text.get(self.completions.range.clone()).is_none() {
            return PopupResponse::Dismissed;
        }
        if !(self.was_clicked || pressed(Key::Enter) || pressed(Key::Tab)) {
            return PopupResponse::Open;
        }
        let range = &self.completions.range;
        let choice = &self.completions.choices[self.chosen];
        let (first, rest) = choice.tail.split_once(CARET).unwrap_or((&choice.tail, ""));
        let start = [&text[..range.start], &choice.label, first].concat();
        PopupResponse::Accepted([&start, rest, &text[range.end..]].concat(), start.len())
    }

    /// Draws the list, and returns whether the pointer is on it.
    pub fn show(&mut self, ui: &Ui, caret: Rect) -> bool {
        let area = Area::new(Id::unique("completions")).order(Order::Foreground);
        let shown = area.fixed_pos(caret.left_bottom()).show(ui.ctx(), |ui| {
            Frame::popup(ui.style()).inner_margin(3).show(ui, |ui| {
                ui.set_width(330.0);
                ui.spacing_mut().item_spacing.y = 0.0;
                let first = self.chosen.saturating_sub(ROWS - 1);
                for (index, choice) in
                    self.completions.choices.iter().enumerate().skip(first).take(ROWS)
                {
                    let row = widgets::list_row(
                        ui,
                        sizes().row - 3.0,
                        &choice.label,
                        index == self.chosen,
                    );
                    let line = Line::default().with_font(
                        &choice.label,
                        colors(ui).text,
                        FontId::monospace(sizes().code),
                    );
                    let line = line.with_font(
                        choice.kind,
                        colors(ui).weak,
                        FontId::proportional(sizes().small),
                    );
                    line.paint(ui, row.rect.shrink2(egui::vec2(5.0, 0.0)));
                    if row.clicked() {
                        self.chosen = index;
                        self.was_clicked = true;
                        ui.ctx().request_repaint();
                    }
                }
            });
        });
        shown.response.contains_pointer()
    }
}
