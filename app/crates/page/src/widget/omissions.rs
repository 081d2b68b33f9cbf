//! The quiet mark that lists what a browser would show and the page does not.

use egui::{Align2, Color32, FontId, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::PageFrame;

const SIZE: f32 = 18.0;
const LISTED: usize = 12;
const HEADING: &str = "Not shown here, but published";

impl PageFrame<'_> {
    pub(super) fn draw_omissions(&self, ui: &Ui) {
        let omissions = self.page.preview.omissions();
        if omissions.is_empty() {
            return;
        }
        let centre = self.page.placement.rect.right_top() + vec2(-SIZE, SIZE) * 0.8;
        let rect = Rect::from_center_size(centre, vec2(SIZE, SIZE));
        let response = ui.interact(rect, self.page.id.with("omissions"), Sense::hover());
        let mut lines: Vec<String> =
            omissions.iter().take(LISTED).map(ToString::to_string).collect();
        if omissions.len() > LISTED {
            lines.push(format!("and {} more", omissions.len() - LISTED));
        }
        let label = || format!("{HEADING}: {}", lines.join("; "));
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, label()));
        // The page's own colours are not known, so the mark is a grey that shows on any.
        let alpha = if response.hovered() { 220 } else { 110 };
        ui.painter().circle_filled(
            centre,
            SIZE / 2.0,
            Color32::from_rgba_unmultiplied(120, 120, 120, alpha),
        );
        let font = FontId::proportional(SIZE * 0.7);
        ui.painter().text(centre, Align2::CENTER_CENTER, "i", font, Color32::WHITE);
        response.on_hover_ui(|ui| {
            ui.strong(HEADING);
            for line in &lines {
                ui.label(line);
            }
            ui.weak("File > Publish offers to open the page in your browser.");
        });
    }
}
