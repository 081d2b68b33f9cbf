//! The source and the target as editable text, with their pairs in colour and joined by lines.

use std::ops::Range;
use std::sync::Arc;

use egui::epaint::{CubicBezierShape, Hsva};
use egui::text::CCursor;
use egui::{
    Color32, Frame, Galley, Id, Margin, Pos2, Rect, ScrollArea, TextEdit, Ui, UiBuilder, pos2,
};
use recto_session::stored::file_name;
use recto_ui::highlight;
use recto_ui::theme::colors;

use super::action::Queue;
use super::draft::Text;
use super::marks::{Mark, Marks, SOURCE, TARGET, touches};
use super::{ExampleAction, ExampleFile, Workspace, heading};

/// The width of the strip in which the lines run.
const GUTTER: f32 = 64.0;

const HINTS: [&str; 2] = [
    "Paste or open an XML document.",
    "Write the XML or HTML that it should give, with the source's own words in it.",
];

/// What the user points at.
#[derive(Default)]
pub struct Sides {
    /// The selected bytes of each side. They outlast its focus.
    pub selections: [Option<Range<usize>>; 2],
    /// The side that had the focus last.
    pub active: usize,
    /// Whether the pointer was used since the last key. A double click selects a frame after it ends.
    is_pointing: bool,
}

/// A side as it was drawn.
struct Drawn {
    galley: Arc<Galley>,
    origin: Pos2,
    clip: Rect,
}

impl Sides {
    /// Whether the caret or selection is on this pair.
    pub fn is_on(&self, mark: &Mark) -> bool {
        self.selections[self.active]
            .as_ref()
            .is_some_and(|selection| touches(&mark.ranges[self.active], selection))
    }
}

impl Workspace {
    /// The marks of the example that is shown, if they are for its present texts.
    pub(super) fn marks(&self) -> Option<&Marks> {
        let (draft, inference) = self.inference.latest()?;
        inference
            .marks
            .get(self.current)
            .filter(|_| draft.examples.get(self.current) == self.draft.examples.get(self.current))
    }

    pub(super) fn show_sides(&mut self, ui: &mut Ui, queue: &mut Queue) {
        let room = ui.available_rect_before_wrap();
        let gutter = Rect::from_x_y_ranges(
            room.center().x - GUTTER / 2.0..=room.center().x + GUTTER / 2.0,
            room.y_range(),
        );
        ui.painter().rect_filled(gutter, 0, colors(ui).chrome);
        let before = self.sides.selections.clone();
        let drawn =
            [(SOURCE, room.with_max_x(gutter.left())), (TARGET, room.with_min_x(gutter.right()))]
                .map(|(side, rect)| {
                    ui.scope_builder(UiBuilder::new().max_rect(rect), |ui| {
                        self.show_side(ui, side, queue)
                    })
                    .inner
                });
        if self.sides.selections != before {
            self.complaint = None;
            ui.ctx().request_repaint();
        }
        self.draw_lines(ui, &drawn, gutter);
        let are_both_selected = self
            .sides
            .selections
            .iter()
            .all(|selection| selection.as_ref().is_some_and(|range| !range.is_empty()));
        let (is_pressed, is_released) = ui.input(|input| {
            let is_typing =
                input.events.iter().any(|event| matches!(event, egui::Event::Key { .. }));
            (is_typing || input.pointer.any_down(), input.pointer.primary_released())
        });
        self.sides.is_pointing = !is_pressed && (self.sides.is_pointing || is_released);
        if are_both_selected && self.sides.is_pointing {
            self.make_pair(ui.ctx());
        }
    }

    fn show_side(&mut self, ui: &mut Ui, side: usize, queue: &mut Queue) -> Drawn {
        let (title, file) =
            [("Source", ExampleFile::Source), ("Target", ExampleFile::Target)][side];
        let marked = self.text(side).text.clone();
        let shades = self.shades(ui, side);
        heading(ui, title, &file_name(&self.text(side).path), |ui| {
            if ui.button(format!("Open {title}…")).clicked() {
                queue.push(ExampleAction::Choose(file));
            }
        });
        let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width: f32| {
            shaded(ui, text.as_str(), width, if text.as_str() == marked { &shades } else { &[] })
        };
        let texts = &mut self.draft.examples[self.current];
        let text = if side == SOURCE { &mut texts.source.text } else { &mut texts.target.text };
        let area = ScrollArea::vertical().id_salt((title, self.current)).auto_shrink(false).show(
            ui,
            |ui| {
                let edit = TextEdit::multiline(text)
                    .id(field_id(side, self.current))
                    .hint_text(HINTS[side])
                    .layouter(&mut layouter);
                code_field(ui, edit).show(ui)
            },
        );
        let output = area.inner;
        (*output.response).clone().accessible_name(format!("{title} text"));
        if let Some(cursors) = output.cursor_range.filter(|_| output.response.has_focus()) {
            let byte = |cursor: CCursor| {
                text.char_indices().nth(cursor.index.into()).map_or(text.len(), |(at, _)| at)
            };
            let [start, end] = cursors.sorted_cursors().map(byte);
            (self.sides.selections[side], self.sides.active) = (Some(start..end), side);
        }
        Drawn { galley: output.galley, origin: output.galley_pos, clip: area.inner_rect }
    }

    fn text(&self, side: usize) -> &Text {
        let texts = &self.draft.examples[self.current];
        if side == SOURCE { &texts.source } else { &texts.target }
    }

    /// The backgrounds of one side. A later one covers an earlier.
    fn shades(&self, ui: &Ui, side: usize) -> Vec<(Range<usize>, Color32)> {
        let Some(marks) = self.marks() else { return Vec::new() };
        let shade = |mark: &Mark, strength: f32| {
            (mark.ranges[side].clone(), color(ui, mark).gamma_multiply(strength))
        };
        let pointed =
            marks.pairs.iter().filter(|mark| self.sides.is_on(mark)).map(|mark| shade(mark, 0.5));
        // A selection stays in sight while its partner is chosen on the other side.
        let waiting = self.sides.selections[side]
            .as_ref()
            .filter(|range| !range.is_empty() && side != self.sides.active);
        let waiting = waiting
            .and_then(|range| marks.string_at(side, range))
            .map(|(range, _)| (range.clone(), colors(ui).selection));
        marks.pairs.iter().map(|mark| shade(mark, 0.2)).chain(pointed).chain(waiting).collect()
    }

    fn draw_lines(&self, ui: &Ui, drawn: &[Drawn; 2], gutter: Rect) {
        let Some(marks) = self.marks() else { return };
        let clip = drawn[SOURCE].clip.union(drawn[TARGET].clip);
        let painter = ui.painter().with_clip_rect(clip);
        let starts = [SOURCE, TARGET]
            .map(|side| self.text(side).text.char_indices().map(|(at, _)| at).collect::<Vec<_>>());
        for mark in &marks.pairs {
            let [from, to] =
                [(SOURCE, mark.ranges[SOURCE].end), (TARGET, mark.ranges[TARGET].start)].map(
                    |(side, byte)| {
                        let cursor =
                            CCursor::new(starts[side].partition_point(|&start| start < byte));
                        drawn[side]
                            .galley
                            .pos_from_cursor(cursor)
                            .translate(drawn[side].origin.to_vec2())
                    },
                );
            let ends = [pos2(gutter.left(), from.center().y), pos2(gutter.right(), to.center().y)];
            let is_pointed = self.sides.is_on(mark);
            if !is_pointed && !ends.iter().any(|end| clip.y_range().contains(end.y)) {
                continue;
            }
            let stroke = (if is_pointed || mark.pair.by_hand { 2.5 } else { 1.2 }, color(ui, mark));
            let middle = gutter.center().x;
            let points = [ends[0], pos2(middle, ends[0].y), pos2(middle, ends[1].y), ends[1]];
            painter.add(CubicBezierShape::from_points_stroke(
                points,
                false,
                Color32::TRANSPARENT,
                egui::Stroke::from(stroke),
            ));
            for (end, string) in ends.into_iter().zip([from, to]) {
                painter.circle_filled(end, if mark.pair.by_hand { 4.0 } else { 2.5 }, stroke.1);
                if is_pointed {
                    painter.hline(
                        string.left().min(end.x)..=string.left().max(end.x),
                        string.bottom(),
                        (1.0, stroke.1),
                    );
                }
            }
        }
    }
}

pub fn field_id(side: usize, example: usize) -> Id {
    Id::unique(("example side", side, example))
}

/// A text field for code that fills its panel.
pub fn code_field<'t>(ui: &Ui, edit: TextEdit<'t>) -> TextEdit<'t> {
    let frame = Frame::new().inner_margin(Margin::symmetric(10, 4));
    edit.code_editor().frame(frame).min_size(ui.available_size()).desired_width(f32::INFINITY)
}

/// Highlighted XML with backgrounds behind some of its bytes.
pub fn shaded(ui: &Ui, text: &str, width: f32, shades: &[(Range<usize>, Color32)]) -> Arc<Galley> {
    if shades.is_empty() {
        return highlight::layout(ui, text, width);
    }
    let mut backgrounds = vec![Color32::TRANSPARENT; text.len()];
    for (range, color) in shades {
        backgrounds[range.clone()].fill(*color);
    }
    let mut job = highlight::job(ui, text, highlight::tokens(text));
    for section in std::mem::take(&mut job.sections) {
        let mut start = usize::from(section.byte_range.start);
        let end = usize::from(section.byte_range.end);
        for run in backgrounds[start..end].chunk_by(|a, b| a == b) {
            let mut part = section.clone();
            (part.byte_range, part.format.background) =
                (start.into()..(start + run.len()).into(), run[0]);
            job.sections.push(part);
            start += run.len();
        }
    }
    job.wrap.max_width = width;
    ui.painter().layout_job(job)
}

/// Steps of the golden angle keep neighbouring hues far apart.
fn color(ui: &Ui, mark: &Mark) -> Color32 {
    let hue = (0.58 + 0.382 * mark.sort as f32).fract();
    let (saturation, value) = if ui.visuals().dark_mode { (0.75, 0.7) } else { (0.95, 0.55) };
    Hsva::new(hue, saturation, value, 1.0).into()
}
