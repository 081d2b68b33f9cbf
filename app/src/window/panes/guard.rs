//! Keeps a pane that panics while it is drawn from taking the window with it.

use egui::Ui;
use recto_session::contain;
use recto_ui::widgets::{self, Icon};

use crate::window::settings::layout::Pane;

#[derive(Default)]
pub struct PaneGuard {
    /// These would most likely panic in every frame, so they wait until the user asks for them.
    stopped: Vec<Pane>,
}

impl PaneGuard {
    pub fn show(&mut self, ui: &mut Ui, pane: Pane, draw: impl FnOnce(&mut Ui)) {
        if self.stopped.contains(&pane) {
            let advice = "An internal error stopped this pane. The document is not affected.";
            widgets::empty_pane(ui, Icon::CircleX, advice);
            if ui.vertical_centered(|ui| ui.button("Show It Again")).inner.clicked() {
                self.stopped.retain(|&other| other != pane);
            }
        } else if contain("a pane", || draw(ui)).is_err() {
            self.stopped.push(pane);
            ui.ctx().request_repaint();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use egui::ScrollArea;
    use egui_kittest::Harness;
    use egui_kittest::kittest::Queryable;

    use super::*;

    #[test]
    fn a_pane_that_panics_is_stopped_alone_until_it_is_asked_for() {
        let is_faulty = Cell::new(false);
        let mut guard = PaneGuard::default();
        let mut has_fonts = false;
        let mut window = Harness::builder().allow_missing_glyphs().build_ui(|ui| {
            if !std::mem::replace(&mut has_fonts, true) {
                recto_ui::theme::install(ui.ctx());
            }
            guard.show(ui, Pane::Outline, |ui| {
                ScrollArea::vertical().show(ui, |ui| {
                    ui.label("Headings");
                    assert!(!is_faulty.replace(false), "a fault in a pane");
                });
            });
            guard.show(ui, Pane::Problems, |ui| drop(ui.label("No problems")));
        });
        is_faulty.set(true);
        window.run_steps(3);
        assert!(window.query_by_label("Headings").is_none());
        assert!(window.query_by_label("No problems").is_some());

        window.get_by_label("Show It Again").click();
        window.run_steps(3);
        assert!(window.query_by_label("Headings").is_some());
    }
}
