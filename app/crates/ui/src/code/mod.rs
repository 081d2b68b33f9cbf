//! A text field for code, with colours, line numbers, and tints behind matches and errors.
//!
//! [`CodeField`] lays out all of its text. [`LongField`] is for XML that is too long for that.

mod colouring;
mod completing;
mod long_field;
mod long_keys;
mod long_text;
mod rows;

use std::ops::Range;

use egui::text::{CCursor, CCursorRange, LayoutJob};
use egui::text_edit::TextEditOutput;
use egui::{
    Align, Align2, Color32, EventFilter, FontId, Frame, Id, Margin, Rect, ScrollArea, Shape,
    TextBuffer, TextEdit, Ui, pos2, vec2,
};

pub use self::completing::reindent;
use self::completing::{CompletingBuffer, byte_offset};
pub use self::long_field::{Flaw, LongField};
pub use self::long_text::LongText;
use crate::highlight;
use crate::theme::{colors, sizes};

const GUTTER: i8 = 50;

#[derive(Default)]
pub struct CodeField {
    /// Kept, because colouring a long file in every frame would be slow.
    coloured: LayoutJob,
    is_coloured_dark: bool,
    jump: Option<Jump>,
    /// See [`CompletingBuffer::completed_tag`]. It must last from one frame to the next.
    completed_tag: String,
}

/// What the field shows.
pub struct CodeText<'a> {
    pub id: Id,
    /// For screen readers.
    pub name: &'a str,
    pub text: &'a str,
    pub is_css: bool,
    pub is_read_only: bool,
}

/// A selection to make once the text is drawn.
pub struct Jump {
    pub range: Range<usize>,
    pub takes_focus: bool,
    /// Where it should come to lie; `None` scrolls as little as it can.
    pub align: Option<Align>,
}

/// What is drawn over the text.
#[derive(Default)]
pub struct Decorations<'a> {
    pub matches: &'a [Range<usize>],
    pub current_match: Option<Range<usize>>,
    pub error: Option<Range<usize>>,
    /// Its row is tinted.
    pub caret: usize,
    /// The declaration at the caret, which gets a bar in the margin.
    pub declaration: Option<Range<usize>>,
}

/// What happened in a frame. Offsets are bytes of the text after any change.
pub struct CodeResponse {
    pub text: Option<String>,
    pub selection: Range<usize>,
    pub caret_rect: Rect,
    pub has_focus: bool,
    /// A change was tried although the text is read-only.
    pub was_refused: bool,
    pub was_command_clicked: bool,
}

impl CodeField {
    pub fn jump(&mut self, jump: Jump) {
        self.jump = Some(jump);
    }

    pub fn is_jumping(&self) -> bool {
        self.jump.as_ref().is_some_and(|jump| jump.takes_focus)
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        shown: &CodeText,
        decorations: &Decorations,
    ) -> CodeResponse {
        let &CodeText { id, name, text, is_css, is_read_only } = shown;
        let jump = self.jump.take();
        if let Some(jump) = &jump {
            let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            let [start, end] = [jump.range.start, jump.range.end].map(|at| cursor(text, at));
            state.cursor.set_char_range(Some(CCursorRange::two(start, end)));
            state.store(ui.ctx(), id);
            if jump.takes_focus {
                ui.memory_mut(|memory| memory.request_focus(id));
            }
        }
        let completed_tag = std::mem::take(&mut self.completed_tag);
        let mut buffer = CompletingBuffer {
            text: text.into(),
            completed_tag,
            is_css,
            is_read_only,
            was_refused: false,
        };
        let room = ui.available_size();
        let scroll = ScrollArea::vertical().id_salt(id).auto_shrink(false).animated(false);
        let shown = scroll.show(ui, |ui| {
            // The tints go under the text, but where they lie is known only once that is drawn.
            let underlay = ui.painter().add(Shape::Noop);
            let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
                let mut job = self.colour(ui, text.as_str(), is_css);
                job.wrap.max_width = width;
                ui.painter().layout_job(job)
            };
            let keys = EventFilter {
                tab: true,
                horizontal_arrows: true,
                vertical_arrows: true,
                escape: true,
            };
            let output = TextEdit::multiline(&mut buffer)
                .id(id)
                .font(FontId::monospace(sizes().code))
                .frame(Frame::new().inner_margin(Margin {
                    left: GUTTER,
                    right: 10,
                    top: 6,
                    bottom: 40,
                }))
                .desired_width(f32::INFINITY)
                .min_size(room)
                .cursor_at_end(false)
                .event_filter(keys)
                .layouter(&mut layouter)
                .show(ui);
            let laid_out = LaidOutText { output: &output, text: &buffer.text };
            laid_out.number_lines(ui);
            ui.painter().set(underlay, laid_out.shapes(ui, decorations));
            if let Some(jump) = jump {
                ui.scroll_to_rect(laid_out.rect_at(jump.range.start).expand(24.0), jump.align);
            }
            output
        });
        let output = shown.inner;
        let ends = output
            .state
            .cursor
            .char_range()
            .map_or([0, 0], |range| [range.primary.index.0, range.secondary.index.0]);
        let [caret, anchor] = ends.map(|end| byte_offset(&buffer.text, end));
        let caret_rect = LaidOutText { output: &output, text: &buffer.text }.rect_at(caret);
        let response = output.response.response.accessible_name(name);
        self.completed_tag = buffer.completed_tag;
        CodeResponse {
            selection: caret.min(anchor)..caret.max(anchor),
            caret_rect,
            has_focus: response.has_focus(),
            was_refused: buffer.was_refused,
            was_command_clicked: response.clicked() && ui.input(|input| input.modifiers.command),
            text: (buffer.text != text).then_some(buffer.text),
        }
    }

    fn colour(&mut self, ui: &Ui, text: &str, is_css: bool) -> LayoutJob {
        let is_dark = ui.visuals().dark_mode;
        let job = &self.coloured;
        if job.text != text || self.is_coloured_dark != is_dark || job.sections.is_empty() {
            self.coloured = highlight::job(ui, text, colouring::tokens(text, is_css));
            self.is_coloured_dark = is_dark;
        }
        self.coloured.clone()
    }
}

/// The text as it was laid out.
struct LaidOutText<'a> {
    output: &'a TextEditOutput,
    text: &'a str,
}

impl LaidOutText<'_> {
    fn rect_at(&self, offset: usize) -> Rect {
        self.output
            .galley
            .pos_from_cursor(cursor(self.text, offset))
            .translate(self.output.galley_pos.to_vec2())
    }

    /// The part of a range that is in its first row.
    fn rect_of(&self, range: &Range<usize>) -> Rect {
        let start = self.rect_at(range.start);
        let end = self.rect_at(range.end);
        let right =
            if end.top() == start.top() { end.left() } else { self.output.text_clip_rect.right() };
        start.with_max_x(right.max(start.left() + 7.0))
    }

    fn number_lines(&self, ui: &Ui) {
        let TextEditOutput { galley, galley_pos, .. } = self.output;
        let mut line = 0;
        let mut starts_line = true;
        for row in &galley.rows {
            line += usize::from(starts_line);
            let at = pos2(galley_pos.x - 12.0, galley_pos.y + row.rect().center().y);
            if starts_line && ui.clip_rect().y_range().expand(20.0).contains(at.y) {
                let font = FontId::monospace(sizes().small);
                ui.painter().text(at, Align2::RIGHT_CENTER, line, font, colors(ui).weak);
            }
            starts_line = row.ends_with_newline;
        }
    }

    fn shapes(&self, ui: &Ui, decorations: &Decorations) -> Vec<Shape> {
        let colors = colors(ui);
        let TextEditOutput { galley, galley_pos, .. } = self.output;
        let offset_at =
            |corner| byte_offset(self.text, galley.cursor_from_pos(corner - *galley_pos).index.0);
        let visible =
            offset_at(ui.clip_rect().left_top())..offset_at(ui.clip_rect().right_bottom());
        let tint = |range, color: Color32| Shape::rect_filled(self.rect_of(range), 2, color);
        let matches = decorations.matches.iter().filter(|found| visible.contains(&found.start));
        let row = Rect::from_x_y_ranges(
            ui.clip_rect().x_range(),
            self.rect_at(decorations.caret).y_range(),
        );
        let mut shapes = vec![Shape::rect_filled(row, 0, colors.selection.gamma_multiply(0.4))];
        shapes.extend(matches.map(|found| tint(found, colors.warning.gamma_multiply(0.2))));
        shapes.extend(
            decorations
                .current_match
                .as_ref()
                .map(|found| tint(found, colors.warning.gamma_multiply(0.45))),
        );
        if let Some(range) = &decorations.declaration {
            let rows = self.rect_at(range.start).top()..=self.rect_at(range.end).bottom();
            shapes.push(Shape::vline(galley_pos.x - 6.0, rows, (2.0, colors.accent)));
        }
        if let Some(rect) = decorations.error.as_ref().map(|range| self.rect_of(range)) {
            shapes.push(zigzag(rect, colors.error));
            shapes.push(Shape::circle_filled(
                pos2(galley_pos.x - f32::from(GUTTER) + 6.0, rect.center().y),
                3.0,
                colors.error,
            ));
        }
        shapes
    }
}

/// Decorations are found before a frame's typing, so an offset need not be on a boundary.
fn cursor(text: &str, offset: usize) -> CCursor {
    let characters = text[..text.floor_char_boundary(offset)].chars().count();
    CCursor { prefer_next_row: true, ..CCursor::new(characters) }
}

/// The line under a problem.
fn zigzag(rect: Rect, color: Color32) -> Shape {
    let corner =
        |step: u16| rect.left_bottom() + vec2(f32::from(step) * 2.0, f32::from(step % 2) * -2.0);
    Shape::line((0..=(rect.width() / 2.0) as u16).map(corner).collect(), (1.3, color))
}
