//! The source and the target as editable text, with their pairs in colour and joined by lines.

use std::ops::Range;
use std::sync::Arc;

use egui::epaint::{CubicBezierShape, Hsva};
use egui::text::CCursor;
use egui::{
    Color32, Context, Event, Frame, Galley, Id, Margin, Pos2, Rect, ScrollArea, TextEdit, Ui,
    UiBuilder, pos2, vec2,
};
use recto_session::stored::file_name;
use recto_ui::theme::colors;
use recto_ui::{highlight, widgets};

use super::action::Queue;
use super::draft::{ExampleTexts, FileText};
use super::marks::{PairMark, PairMarks, SOURCE, TARGET, touches};
use super::{ExampleAction, ExampleFile, heading};

/// The width of the strip in which the lines run.
const GUTTER: f32 = 64.0;

const HINTS: [&str; 2] = [
    "Paste or open an XML document.",
    "Write the XML or HTML that it should give, with the source's own words in it.",
];

/// The two texts of the example that is shown, and what the user points at in them.
#[derive(Default)]
pub struct SidesPanel {
    /// The selected bytes of each side. They outlast its focus.
    selections: [Option<Range<usize>>; 2],
    /// The side that had the focus last.
    active: usize,
    /// Whether the pointer was used since the last key. A double click selects a frame after it ends.
    is_pointing: bool,
}

/// What the user did with the sides in one frame.
pub struct SidesResponse {
    pub has_new_selection: bool,
    /// A string has been selected with the pointer on each side.
    pub has_chosen_pair: bool,
}

/// A side as it was drawn.
struct DrawnSide {
    galley: Arc<Galley>,
    origin: Pos2,
    clip: Rect,
}

impl SidesPanel {
    pub fn selection(&self, side: usize) -> Option<&Range<usize>> {
        self.selections[side].as_ref()
    }

    pub fn has_both_carets(&self) -> bool {
        self.selections.iter().all(Option::is_some)
    }

    pub fn has_selected_text(&self, side: usize) -> bool {
        self.selection(side).is_some_and(|range| !range.is_empty())
    }

    /// Whether the caret or selection is on this pair.
    pub fn is_on(&self, mark: &PairMark) -> bool {
        self.selection(self.active).is_some_and(|range| touches(&mark.ranges[self.active], range))
    }

    /// Makes both selections carets, so that the next one starts a new pair.
    pub fn collapse_selections(&mut self, ctx: &Context, texts: &ExampleTexts, example: usize) {
        for (side, selection) in self.selections.iter_mut().enumerate() {
            let Some(range) = selection else { continue };
            let before = text_of(texts, side).get(..range.end);
            let caret = before.map_or(0, |before| before.chars().count());
            widgets::select_in_field(ctx, field_id(side, example), caret, caret);
            range.start = range.end;
        }
    }

    /// `example` is the index of `texts` in the draft.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        texts: &mut ExampleTexts,
        example: usize,
        marks: Option<&PairMarks>,
        queue: &mut Queue,
    ) -> SidesResponse {
        let room = ui.available_rect_before_wrap();
        let gutter = Rect::from_center_size(room.center(), vec2(GUTTER, room.height()));
        ui.painter().rect_filled(gutter, 0, colors(ui).chrome);
        let selections_before = self.selections.clone();
        let texts_before = texts.clone();
        let sides = [
            (SOURCE, &mut texts.source, room.with_max_x(gutter.left())),
            (TARGET, &mut texts.target, room.with_min_x(gutter.right())),
        ];
        let drawn = sides.map(|(side, text, rect)| {
            let show = |ui: &mut Ui| self.show_side(ui, side, text, example, marks, queue);
            ui.scope_builder(UiBuilder::new().max_rect(rect), show).inner
        });
        // Typing in this frame has moved the strings that the marks are for.
        if let Some(marks) = marks.filter(|_| *texts == texts_before) {
            self.draw_lines(ui, texts, marks, &drawn, gutter);
        }

        let has_new_selection = self.selections != selections_before;
        if has_new_selection {
            ui.ctx().request_repaint();
        }
        self.follow_pointer(ui);
        let are_both_selected = self.has_selected_text(SOURCE) && self.has_selected_text(TARGET);
        SidesResponse { has_new_selection, has_chosen_pair: are_both_selected && self.is_pointing }
    }

    /// A selection by keys grows step by step, so only one by the pointer is taken as finished.
    fn follow_pointer(&mut self, ui: &Ui) {
        ui.input(|input| {
            let is_typing = input.events.iter().any(|event| matches!(event, Event::Key { .. }));
            let is_selecting = is_typing || input.pointer.any_down();
            self.is_pointing =
                !is_selecting && (self.is_pointing || input.pointer.primary_released());
        });
    }

    fn show_side(
        &mut self,
        ui: &mut Ui,
        side: usize,
        FileText { path, text }: &mut FileText,
        example: usize,
        marks: Option<&PairMarks>,
        queue: &mut Queue,
    ) -> DrawnSide {
        let (title, file) =
            [("Source", ExampleFile::Source), ("Target", ExampleFile::Target)][side];
        heading(ui, title, &file_name(path), |ui| {
            if ui.button(format!("Open {title}…")).clicked() {
                queue.push(ExampleAction::Choose(file));
            }
        });
        let marked = text.clone();
        let shades = marks.map(|marks| self.shades(ui, side, marks)).unwrap_or_default();
        // The field lays its text out again after each key, and then the shades no longer fit.
        let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width: f32| {
            shaded(ui, text.as_str(), width, if text.as_str() == marked { &shades } else { &[] })
        };
        let scroll = ScrollArea::vertical().id_salt((title, example)).auto_shrink(false);
        let area = scroll.show(ui, |ui| {
            let edit = TextEdit::multiline(text)
                .id(field_id(side, example))
                .hint_text(HINTS[side])
                .layouter(&mut layouter);
            code_field(ui, edit).show(ui)
        });
        let output = area.inner;
        (*output.response).clone().accessible_name(format!("{title} text"));
        if let Some(cursors) = output.cursor_range.filter(|_| output.response.has_focus()) {
            let byte = |cursor: CCursor| {
                text.char_indices().nth(cursor.index.into()).map_or(text.len(), |(at, _)| at)
            };
            let [start, end] = cursors.sorted_cursors().map(byte);
            self.selections[side] = Some(start..end);
            self.active = side;
        }
        DrawnSide { galley: output.galley, origin: output.galley_pos, clip: area.inner_rect }
    }

    /// The backgrounds of one side. A later one covers an earlier.
    fn shades(&self, ui: &Ui, side: usize, marks: &PairMarks) -> Vec<(Range<usize>, Color32)> {
        let shade = |mark: &PairMark, strength: f32| {
            (mark.ranges[side].clone(), color(ui, mark).gamma_multiply(strength))
        };
        let pointed = marks.pairs.iter().filter(|mark| self.is_on(mark));
        // A selection stays in sight while its partner is chosen on the other side.
        let waiting = self
            .selection(side)
            .filter(|range| !range.is_empty() && side != self.active)
            .and_then(|range| marks.string_at(side, range))
            .map(|(range, _)| (range.clone(), colors(ui).selection));
        let all = marks.pairs.iter().map(|mark| shade(mark, 0.2));
        all.chain(pointed.map(|mark| shade(mark, 0.5))).chain(waiting).collect()
    }

    /// Joins the two strings of each pair across the gutter.
    fn draw_lines(
        &self,
        ui: &Ui,
        texts: &ExampleTexts,
        marks: &PairMarks,
        drawn: &[DrawnSide; 2],
        gutter: Rect,
    ) {
        let clip = drawn[SOURCE].clip.union(drawn[TARGET].clip);
        let painter = ui.painter().with_clip_rect(clip);
        // PairMarks count bytes, and egui counts characters.
        let starts = [SOURCE, TARGET]
            .map(|side| text_of(texts, side).char_indices().map(|(at, _)| at).collect::<Vec<_>>());
        let rect_at = |side: usize, byte| {
            let cursor = CCursor::new(starts[side].partition_point(|&start| start < byte));
            drawn[side].galley.pos_from_cursor(cursor).translate(drawn[side].origin.to_vec2())
        };
        for mark in &marks.pairs {
            let from = rect_at(SOURCE, mark.ranges[SOURCE].end);
            let to = rect_at(TARGET, mark.ranges[TARGET].start);
            let ends = [pos2(gutter.left(), from.center().y), pos2(gutter.right(), to.center().y)];
            let is_pointed = self.is_on(mark);
            if !is_pointed && !ends.iter().any(|end| clip.y_range().contains(end.y)) {
                continue;
            }
            let color = color(ui, mark);
            let width = if is_pointed || mark.pair.by_hand { 2.5 } else { 1.2 };
            let middle = gutter.center().x;
            let points = [ends[0], pos2(middle, ends[0].y), pos2(middle, ends[1].y), ends[1]];
            painter.add(CubicBezierShape::from_points_stroke(
                points,
                false,
                Color32::TRANSPARENT,
                egui::Stroke::new(width, color),
            ));
            for (end, string) in ends.into_iter().zip([from, to]) {
                painter.circle_filled(end, if mark.pair.by_hand { 4.0 } else { 2.5 }, color);
                if is_pointed {
                    let across = string.left().min(end.x)..=string.left().max(end.x);
                    painter.hline(across, string.bottom(), (1.0, color));
                }
            }
        }
    }
}

fn text_of(texts: &ExampleTexts, side: usize) -> &str {
    if side == SOURCE { &texts.source.text } else { &texts.target.text }
}

fn field_id(side: usize, example: usize) -> Id {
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
            part.byte_range = start.into()..(start + run.len()).into();
            part.format.background = run[0];
            job.sections.push(part);
            start += run.len();
        }
    }
    job.wrap.max_width = width;
    ui.painter().layout_job(job)
}

/// Steps of the golden angle keep neighbouring hues far apart.
fn color(ui: &Ui, mark: &PairMark) -> Color32 {
    let hue = (0.58 + 0.382 * mark.group as f32).fract();
    let (saturation, value) = if ui.visuals().dark_mode { (0.75, 0.7) } else { (0.95, 0.55) };
    Hsva::new(hue, saturation, value, 1.0).into()
}
