//! The document's headings, with the one that holds the caret selected.

use egui::{FontId, Frame, Margin, ScrollArea, Ui};
use recto_engine::NodeId;
use recto_ui::theme::{bold, colors, sizes};
use recto_ui::widgets::{self, Icon, Line};

use crate::session::Session;
use crate::window::commands::action::{EditAction, Queue};

#[derive(Default)]
pub struct OutlinePane {
    /// The heading that the pane last scrolled to.
    followed: Option<NodeId>,
}

impl OutlinePane {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, queue: &mut Queue) {
        let Some(headings) = session.check_results().map(|results| &results.overview.headings)
        else {
            return;
        };
        if headings.is_empty() {
            return widgets::empty_pane(
                ui,
                Icon::Heading,
                "No headings yet. Choose Insert > Section to add one.",
            );
        }
        let around_caret: Vec<_> =
            session.tree().ancestors_or_self(session.current_node()).collect();
        let current = headings.iter().rposition(|heading| around_caret.contains(&heading.node));
        let current_node = current.map(|index| headings[index].node);
        let moved = std::mem::replace(&mut self.followed, current_node) != current_node;

        let height = sizes().row;
        Frame::new().inner_margin(Margin::same(4)).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ScrollArea::vertical().auto_shrink(false).show_rows(
                ui,
                height,
                headings.len(),
                |ui, range| {
                    if let Some(index) = current.filter(|_| moved) {
                        let top =
                            ui.max_rect().top() + (index as f32 - range.start as f32) * height;
                        ui.scroll_to_rect(
                            ui.max_rect().with_min_y(top).with_max_y(top + height),
                            None,
                        );
                    }
                    for (index, heading) in range.clone().zip(&headings[range]) {
                        let title =
                            if heading.title.is_empty() { "Untitled" } else { &heading.title };
                        let row = widgets::list_row(ui, height, title, Some(index) == current);
                        let font = if heading.depth == 0 {
                            bold(sizes().text)
                        } else {
                            FontId::proportional(sizes().text)
                        };
                        let color = if heading.title.is_empty() {
                            colors(ui).weak
                        } else {
                            colors(ui).text
                        };
                        let left = row.rect.left() + 8.0 + 13.0 * heading.depth as f32;
                        Line::default()
                            .with_font(title, color, font)
                            .paint(ui, row.rect.with_min_x(left));
                        if row.clicked() {
                            queue.push(EditAction::GoTo(heading.node));
                        }
                    }
                },
            );
        });
    }
}
