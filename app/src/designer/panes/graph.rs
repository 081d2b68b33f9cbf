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
use recto_design::analysis::{Analysis, Call};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{Line, excerpt};

/// The distance from one row to the next.
const PITCH: f32 = 30.0;
/// The room between two columns, where the arrows run.
const GAP: f32 = 28.0;
const FEW_TARGETS: usize = 5;
const MARGIN: f32 = 10.0;

#[derive(Default)]
pub struct Graph {
    /// The template in the middle.
    pub focus: usize,
    /// The call whose targets alone are shown.
    call: Option<usize>,
}

/// What is drawn around the template in the middle.
struct Neighbours<'a> {
    callers: Vec<usize>,
    calls: Vec<&'a Call>,
    targets: Vec<usize>,
}

/// Where the three columns are.
struct Grid {
    area: Rect,
    /// How far the middle column is pushed down, to stay in view while long lists scroll past it.
    shift: f32,
}

impl Graph {
    pub fn centre_on(&mut self, template: usize) {
        *self = Self { focus: template, call: None };
    }

    /// Returns whether the template in the middle was clicked.
    pub fn show(&mut self, ui: &mut Ui, analysis: &Analysis) -> bool {
        let around = self.neighbours(analysis);
        let rows = around.callers.len().max(around.targets.len()).max(around.calls.len() + 1) + 1;
        let scroll = ScrollArea::vertical().id_salt((self.focus, self.call)).auto_shrink(false);
        let shown = scroll.show_viewport(ui, |ui, viewport| {
            let (_, area) =
                ui.allocate_space(vec2(ui.available_width(), rows as f32 * PITCH + MARGIN));
            let overhang = ((around.calls.len() + 2) as f32 * PITCH - viewport.height()).max(0.0);
            self.draw(
                ui,
                analysis,
                &around,
                &Grid { area, shift: (viewport.top() - overhang).max(0.0) },
            )
        });
        shown.inner
    }

    fn neighbours<'a>(&self, analysis: &'a Analysis) -> Neighbours<'a> {
        let owner = |call: &Call| analysis.instructions[call.instruction].template;
        let calls: Vec<_> =
            analysis.calls.iter().filter(|call| owner(call) == Some(self.focus)).collect();
        let callers = analysis.calls.iter().filter(|call| call.templates.contains(&self.focus));
        let callers: BTreeSet<_> = callers.filter_map(owner).collect();
        // A call that can run hundreds of templates must not push the others' out of view.
        let mut shown: Vec<_> = calls.iter().filter(|call| self.is_chosen(call)).collect();
        shown.sort_by_key(|call| call.templates.len() > FEW_TARGETS);
        let mut seen = BTreeSet::new();
        let targets = shown.iter().flat_map(|call| call.templates.iter().copied());
        let targets = targets.filter(|&target| seen.insert(target)).collect();
        Neighbours { callers: callers.into_iter().collect(), calls, targets }
    }

    fn is_chosen(&self, call: &Call) -> bool {
        self.call.is_none_or(|chosen| chosen == call.instruction)
    }

    fn draw(&mut self, ui: &Ui, analysis: &Analysis, around: &Neighbours, grid: &Grid) -> bool {
        let Neighbours { callers, calls, targets } = around;
        let weak = colors(ui).weak;
        let titles = [
            format!("Run by {}", callers.len()),
            "Template and its calls".into(),
            format!("Can run {}", targets.len()),
        ];
        for (column, title) in (0..).zip(titles) {
            let at = grid.cell(column, 0).left_top() - vec2(0.0, 6.0);
            let font = sizes().small;
            ui.painter().text(at, Align2::LEFT_BOTTOM, title, FontId::proportional(font), weak);
        }
        let middle = grid.cell(1, 0);
        let is_clicked =
            node(ui, middle, (1, 0), &analysis.templates[self.focus].label, true).clicked();
        let mut hovered = None;
        for (row, call) in (1..).zip(calls) {
            let rect = grid.cell(1, row).with_min_x(middle.left() + 12.0);
            let elbow = pos2(rect.left() - 6.0, rect.center().y);
            ui.painter()
                .line(vec![pos2(elbow.x, middle.bottom()), elbow, rect.left_center()], (1.0, weak));
            let is_on = self.call == Some(call.instruction);
            let response =
                node(ui, rect, (1, row), &analysis.instructions[call.instruction].label, is_on);
            hovered = hovered.or(response.hovered().then_some(row));
            if response.clicked() {
                self.call = (!is_on).then_some(call.instruction);
            }
        }
        for (row, &caller) in callers.iter().enumerate() {
            if self.template(ui, analysis, caller, grid.cell(0, row), 0) {
                arrow(ui, grid.cell(0, row).right_center(), middle.left_center(), weak);
            }
        }
        for (row, target) in targets.iter().enumerate() {
            let rect = grid.cell(2, row);
            if self.template(ui, analysis, *target, rect, 2) {
                let reaches = |call: &Call| self.is_chosen(call) && call.templates.contains(target);
                for (from, _) in (1..).zip(calls).filter(|(_, call)| reaches(call)) {
                    let color = if hovered == Some(from) { colors(ui).accent } else { weak };
                    arrow(ui, grid.cell(1, from).right_center(), rect.left_center(), color);
                }
            }
        }
        is_clicked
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
        let label = &analysis.templates[template].label;
        if is_visible && node(ui, rect, (column, template), label, false).clicked() {
            self.centre_on(template);
            ui.ctx().request_repaint();
        }
        is_visible
    }
}

impl Grid {
    fn cell(&self, column: u8, row: usize) -> Rect {
        let width = (self.area.width() - 2.0 * (GAP + MARGIN)) / 3.0;
        let top = (row + 1) as f32 * PITCH + if column == 1 { self.shift } else { 0.0 };
        let corner = self.area.min + vec2(MARGIN + f32::from(column) * (width + GAP), top);
        Rect::from_min_size(corner, vec2(width, PITCH - 6.0))
    }
}

/// A label without the words that all of its kind have, since a node has little room.
fn shortened(label: &str) -> String {
    let label = label.replacen("xsl:", "", 1).replacen("call-template", "call", 1);
    let label = label.replacen("apply-templates ", "apply ", 1);
    ["match=", "name=", "select=", "\""].iter().fold(label, |label, word| label.replace(word, ""))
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
        &excerpt(&shortened(label), 80),
        colors.text,
        FontId::monospace(sizes().small),
    );
    line.paint(ui, rect.shrink2(vec2(6.0, 0.0)));
    response.on_hover_text(excerpt(label, 400))
}

fn arrow(ui: &Ui, from: Pos2, to: Pos2, color: Color32) {
    let bend = vec2(GAP / 2.0, 0.0);
    let tip = to - vec2(5.0, 0.0);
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
