//! The quiet mark that lists how a browser would show the page differently, and opens it in one.

use egui::{Align2, Color32, CursorIcon, FontId, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::{Event, PageFrame};

const SIZE: f32 = 18.0;
const LISTED: usize = 12;
const HEADING: &str = "Not shown here, but published";
const MEASURE: &str = "The margins are for writing, and are not published";

impl PageFrame<'_> {
    /// Where the mark is in the window, if the page has one.
    pub(super) fn omissions_mark(&self) -> Option<Rect> {
        let preview = &self.page.preview;
        let centre = self.page.placement.rect.right_top() + vec2(-SIZE, SIZE) * 0.8;
        (preview.has_readable_measure() || !preview.omissions().is_empty())
            .then(|| Rect::from_center_size(centre, vec2(SIZE, SIZE)))
    }

    pub(super) fn draw_omissions(&mut self, ui: &Ui) {
        let Some(rect) = self.omissions_mark() else { return };
        let response = ui.interact(rect, self.page.id.with("omissions"), Sense::CLICK);
        let omissions = self.page.preview.omissions();
        let mut lines: Vec<String> =
            omissions.iter().take(LISTED).map(ToString::to_string).collect();
        if omissions.len() > LISTED {
            lines.push(format!("and {} more", omissions.len() - LISTED));
        }
        let label = || match lines.is_empty() {
            true => MEASURE.to_owned(),
            false => format!("{HEADING}: {}", lines.join("; ")),
        };
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, label()));
        // The page's own colours are not known, so the mark is a grey that shows on any.
        let alpha = if response.hovered() { 220 } else { 110 };
        let grey = Color32::from_rgba_unmultiplied(120, 120, 120, alpha);
        ui.painter().circle_filled(rect.center(), SIZE / 2.0, grey);
        let font = FontId::proportional(SIZE * 0.7);
        ui.painter().text(rect.center(), Align2::CENTER_CENTER, "i", font, Color32::WHITE);
        self.events.extend(response.clicked().then_some(Event::OpenInBrowser));
        response.on_hover_cursor(CursorIcon::PointingHand).on_hover_ui(|ui| {
            if !lines.is_empty() {
                ui.strong(HEADING);
            }
            for line in &lines {
                ui.label(line);
            }
            if self.page.preview.has_readable_measure() {
                ui.label(format!("{MEASURE}."));
            }
            ui.weak("Click to open the page in your browser.");
        });
    }
}
