//! Draws the template graph around one template: who runs it, its calls, and what those can run.
//!
//! A real stylesheet has too many edges for one picture, so the view walks from node to node.

use std::collections::BTreeSet;

use egui::accesskit::Role;
use egui::epaint::CubicBezierShape;
use egui::{
    Align2, Color32, FontId, Pos2, Rect, Response, ScrollArea, Sense, Shape, Stroke, StrokeKind,
    Ui, WidgetInfo, pos2, vec2,
};
use recto_engine::analysis::{Analysis, Call};

use crate::window::theme::{colors, sizes};
use crate::window::widgets::{Line, excerpt};

const PITCH: f32 = 30.0;
const GAP: f32 = 34.0;
const MARGIN: f32 = 10.0;

#[derive(Default)]
pub struct Graph {
    /// The template in the middle.
    pub focus: usize,
    /// The call whose targets alone are shown.
    call: Option<usize>,
}

impl Graph {
    pub fn centre_on(&mut self, template: usize) {
        *self = Self { focus: template, call: None };
    }

    /// Returns whether the template in the middle was clicked.
    pub fn show(&mut self, ui: &mut Ui, analysis: &Analysis) -> bool {
        let owner = |call: &Call| analysis.instructions[call.instruction].template;
        let calls: Vec<_> =
            analysis.calls.iter().filter(|call| owner(call) == Some(self.focus)).collect();
        let callers = analysis.calls.iter().filter(|call| call.templates.contains(&self.focus));
        let callers: Vec<_> =
            callers.filter_map(owner).collect::<BTreeSet<_>>().into_iter().collect();
        let chosen = self.call;
        let is_chosen = |call: &Call| chosen.is_none_or(|chosen| chosen == call.instruction);
        let targets = calls
            .iter()
            .filter(|call| is_chosen(call))
            .flat_map(|call| call.templates.iter().copied());
        let targets: Vec<_> = targets.collect::<BTreeSet<_>>().into_iter().collect();

        let rows = callers.len().max(targets.len()).max(calls.len() + 1) + 1;
        let scroll = ScrollArea::vertical().id_salt((self.focus, chosen)).auto_shrink(false);
        let shown = scroll.show_viewport(ui, |ui, viewport| {
            let (_, area) =
                ui.allocate_space(vec2(ui.available_width(), rows as f32 * PITCH + MARGIN));
            let width = (area.width() - 2.0 * (GAP + MARGIN)) / 3.0;
            let cell = |column: u8, row: usize| {
                let corner =
                    vec2(MARGIN + f32::from(column) * (width + GAP), (row + 1) as f32 * PITCH);
                Rect::from_min_size(area.min + corner, vec2(width, PITCH - 6.0))
            };
            // The middle column stays in view while long lists scroll past it, if it fits.
            let overhang = ((calls.len() + 2) as f32 * PITCH - viewport.height()).max(0.0);
            let middle =
                |row| cell(1, row).translate(vec2(0.0, (viewport.top() - overhang).max(0.0)));
            let titles = [
                format!("Run by {}", callers.len()),
                "Template and its calls".into(),
                format!("Can run {}", targets.len()),
            ];
            for (title, rect) in titles.into_iter().zip([cell(0, 0), middle(0), cell(2, 0)]) {
                let font = FontId::proportional(sizes().small);
                ui.painter().text(
                    rect.left_top() - vec2(0.0, 6.0),
                    Align2::LEFT_BOTTOM,
                    title,
                    font,
                    colors(ui).weak,
                );
            }

            let focus = self.focus;
            for (row, &caller) in callers.iter().enumerate() {
                if self.template(ui, analysis, caller, cell(0, row), 0) {
                    arrow(
                        ui,
                        cell(0, row).right_center(),
                        middle(0).left_center(),
                        colors(ui).weak,
                    );
                }
            }
            let mut hovered = None;
            for (row, call) in calls.iter().enumerate() {
                let label = analysis.instructions[call.instruction].label.replacen("xsl:", "", 1);
                let rect = middle(row + 1).with_min_x(middle(0).left() + 12.0);
                let elbow = pos2(rect.left() - 6.0, rect.center().y);
                let line = vec![pos2(elbow.x, middle(0).bottom()), elbow, rect.left_center()];
                ui.painter().line(line, (1.0, colors(ui).weak));
                let response =
                    node(ui, rect, (1, row + 1), &label, chosen == Some(call.instruction));
                hovered = hovered.or(response.hovered().then_some(call.instruction));
                if response.clicked() {
                    self.call = Some(call.instruction).filter(|_| chosen != Some(call.instruction));
                }
            }
            for (row, &target) in targets.iter().enumerate() {
                if !self.template(ui, analysis, target, cell(2, row), 2) {
                    continue;
                }
                for (from, call) in calls
                    .iter()
                    .enumerate()
                    .filter(|(_, call)| is_chosen(call) && call.templates.contains(&target))
                {
                    let color = if hovered == Some(call.instruction) {
                        colors(ui).accent
                    } else {
                        colors(ui).weak
                    };
                    arrow(ui, middle(from + 1).right_center(), cell(2, row).left_center(), color);
                }
            }
            node(ui, middle(0), (1, 0), &short_label(analysis, focus), true).clicked()
        });
        shown.inner
    }

    /// Draws a neighbour if it is in view, and says whether it is.
    fn template(
        &mut self,
        ui: &Ui,
        analysis: &Analysis,
        template: usize,
        rect: Rect,
        column: u8,
    ) -> bool {
        let is_visible = ui.is_rect_visible(rect);
        if is_visible
            && node(ui, rect, (column, template), &short_label(analysis, template), false).clicked()
        {
            self.centre_on(template);
            ui.ctx().request_repaint();
        }
        is_visible
    }
}

fn short_label(analysis: &Analysis, template: usize) -> String {
    analysis.templates[template].label.replace("match=", "").replace("name=", "").replace('"', "")
}

fn node(ui: &Ui, rect: Rect, key: (u8, usize), label: &str, is_on: bool) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(key), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_on, label));
    let colors = colors(ui);
    let fill = if is_on {
        colors.selection
    } else if response.hovered() {
        colors.hover
    } else {
        colors.chrome
    };
    let outline = if is_on || response.has_focus() { colors.accent } else { colors.border };
    ui.painter().rect(rect, sizes().radius, fill, (1.0, outline), StrokeKind::Inside);
    let line = Line::default().with_font(
        &excerpt(label, 80),
        colors.text,
        FontId::monospace(sizes().small),
    );
    line.paint(ui, rect.shrink2(vec2(6.0, 0.0)));
    response.on_hover_text(excerpt(label, 400))
}

fn arrow(ui: &Ui, from: Pos2, to: Pos2, color: Color32) {
    let (bend, tip) = (vec2(GAP / 2.0, 0.0), to - vec2(5.0, 0.0));
    let points = [from, from + bend, tip - bend, tip];
    ui.painter().add(CubicBezierShape::from_points_stroke(
        points,
        false,
        Color32::TRANSPARENT,
        Stroke::new(1.0, color),
    ));
    ui.painter().add(Shape::convex_polygon(
        vec![to, tip + vec2(0.0, 3.0), tip - vec2(0.0, 3.0)],
        color,
        Stroke::NONE,
    ));
}
