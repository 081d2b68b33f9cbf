//! The field for a [`LongText`]. It colours and lays out only the rows that are in sight.

use std::ops::Range;
use std::sync::Arc;

use egui::text::CCursor;
use egui::text_edit::TextEditState;
use egui::{
    Align2, CursorIcon, EventFilter, FontId, Galley, IMEPurpose, Id, Pos2, Rect, Response, Role,
    ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2,
};
use recto_xml::scan;

use super::long_keys::{Keys, in_row};
use super::long_text::LongText;
use super::rows::Rows;
use super::zigzag;
use crate::highlight::{self, Token};
use crate::theme::{colors, sizes};

const GUTTER: f32 = 58.0;

/// Room for the scroll bar.
const RIGHT_MARGIN: f32 = 16.0;

const FEWEST_COLUMNS: usize = 8;

#[derive(Default)]
pub struct LongField {
    keys: Keys,
    /// How far the text was scrolled in the last frame.
    scrolled: f32,
    height: f32,
    reveals_caret: bool,
}

/// A problem, which is underlined.
pub struct Flaw {
    pub range: Range<usize>,
    pub message: String,
    pub is_error: bool,
}

/// A row as it is drawn.
struct ShownRow {
    index: usize,
    range: Range<usize>,
    galley: Arc<Galley>,
    rect: Rect,
}

impl LongField {
    /// Scrolls to the caret when the field is next drawn.
    pub fn reveal_caret(&mut self) {
        self.reveals_caret = true;
    }

    /// Carries out an event of the keyboard. Returns whether it was meant for the text.
    pub fn read(&mut self, ui: &Ui, event: &egui::Event, text: &mut LongText) -> bool {
        let page = (ui.available_height() / row_height()) as usize;
        let was_meant = self.keys.read(ui.ctx(), event, text, page);
        self.reveals_caret |= was_meant;
        was_meant
    }

    /// Draws the text, and follows the pointer. Returns where the caret is, if it is in sight.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        id: Id,
        name: &str,
        text: &mut LongText,
        flaws: &[Flaw],
    ) -> Option<Rect> {
        let scrolled = self.scrolled;
        let height = ui.available_height();
        self.fit_width(ui, text);
        // A message that opens below the field must not cover the row that is being typed in.
        let has_shrunk = height < std::mem::replace(&mut self.height, height);
        self.reveals_caret |= has_shrunk && ui.memory(|memory| memory.has_focus(id));
        let mut area = ScrollArea::vertical().id_salt(id).auto_shrink(false).animated(false);
        if std::mem::take(&mut self.reveals_caret) {
            self.scroll_to_caret(height, text);
        }
        let content = (text.rows.count() + 1) as f32 * row_height();
        if self.scrolled != scrolled {
            // From beyond the end the text would spring back, and too far.
            area = area.vertical_scroll_offset(self.scrolled.min(content - height).max(0.0));
        }
        let shown = area.show_viewport(ui, |ui, viewport| {
            let origin = ui.max_rect().min;
            ui.set_height(content);
            let sight = viewport.translate(origin.to_vec2());
            let response = ui.interact(sight, id, Sense::click_and_drag());
            response.widget_info(|| WidgetInfo::labeled(Role::MultilineTextInput, true, name));
            let rows = lay_out(ui, text, origin, sight);
            self.follow_pointer(ui, &response, text, &rows);
            for row in &rows {
                row.paint(ui, text, flaws);
            }
            explain_flaw(&response, text, &rows, flaws);
            let caret_row = text.rows.row_at(text.caret());
            let row = rows.iter().find(|row| row.index == caret_row);
            let caret = row.map(|row| row.rect_of(text, text.caret()..text.caret()));
            if let Some(caret) = caret {
                self.paint_caret(ui, caret, response.has_focus());
            }
            caret
        });
        self.scrolled = shown.state.clamped_offset().y;
        // By this egui knows a text field, and the window then leaves it the keys for editing.
        TextEditState::default().store(ui.ctx(), id);
        let keys =
            EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: true };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(id, keys));
        shown.inner
    }

    /// Wraps the text for the field's width, and keeps the top row in its place.
    fn fit_width(&mut self, ui: &Ui, text: &mut LongText) {
        let sample = ui.painter().layout_no_wrap("0".repeat(10), font(), colors(ui).text);
        let room = ui.available_width() - GUTTER - RIGHT_MARGIN;
        let columns = ((room * 10.0 / sample.size().x) as usize).max(FEWEST_COLUMNS);
        if columns != text.rows.columns() {
            let top = ((self.scrolled / row_height()) as usize).min(text.rows.count() - 1);
            let start = text.rows.range(text.as_str(), top).start;
            text.rows = Rows::of(text.as_str(), columns);
            self.scrolled = text.rows.row_at(start) as f32 * row_height();
        }
    }

    /// A caret that is far away comes to the middle, and a near one just into sight.
    fn scroll_to_caret(&mut self, height: f32, text: &LongText) {
        let top = text.rows.row_at(text.caret()) as f32 * row_height();
        let nearest = self.scrolled.max(top + 2.0 * row_height() - height).min(top);
        let is_far = (nearest - self.scrolled).abs() > height / 4.0;
        self.scrolled = if is_far { top - height / 2.0 } else { nearest }.max(0.0);
    }

    fn follow_pointer(
        &mut self,
        ui: &Ui,
        response: &Response,
        text: &mut LongText,
        rows: &[ShownRow],
    ) {
        if response.hovered() {
            ui.ctx().set_cursor_icon(CursorIcon::Text);
        }
        let Some(pointer) = response.interact_pointer_pos() else { return };
        let Some(at) = offset_at(text, rows, pointer) else { return };
        response.request_focus();
        self.keys.column = None;
        if response.triple_clicked() {
            let row = text.rows.range(text.as_str(), text.rows.row_at(at));
            text.select(row.start, row.end);
        } else if response.double_clicked() {
            let word = scan::word_at(text.as_str(), at);
            text.select(word.start, word.end);
        } else if ui.input(|input| input.pointer.primary_pressed() && !input.modifiers.shift) {
            text.select(at, at);
        } else if ui.input(|input| input.pointer.primary_down()) {
            text.select(text.anchor(), at);
            if !response.rect.y_range().contains(pointer.y) {
                self.reveals_caret = true;
                ui.ctx().request_repaint();
            }
        }
    }

    fn paint_caret(&self, ui: &Ui, caret: Rect, has_focus: bool) {
        let colors = colors(ui);
        let painter = ui.painter();
        let color = if has_focus { colors.accent } else { colors.weak };
        painter.vline(caret.left(), caret.y_range(), (2.0, color));
        if !has_focus {
            return;
        }
        ui.output_mut(|output| {
            output.ime = Some(egui::output::IMEOutput {
                purpose: IMEPurpose::Normal,
                rect: caret.expand2(vec2(1.0, 0.0)),
                cursor_rect: caret,
                should_interrupt_composition: false,
            });
        });
        if !self.keys.composing.is_empty() {
            let galley = painter.layout_no_wrap(self.keys.composing.clone(), font(), colors.text);
            painter.rect_filled(Rect::from_min_size(caret.min, galley.size()), 0, colors.raised);
            painter.galley(caret.min, galley, colors.text);
        }
    }
}

impl ShownRow {
    /// The part of a range that is in this row.
    fn rect_of(&self, text: &LongText, range: Range<usize>) -> Rect {
        let [left, right] = [range.start, range.end].map(|at| {
            let at = text.as_str().floor_char_boundary(at.clamp(self.range.start, self.range.end));
            let column = text.as_str()[self.range.start..at].chars().count();
            self.rect.left() + self.galley.pos_from_cursor(CCursor::new(column)).left()
        });
        Rect::from_x_y_ranges(left..=right, self.rect.y_range())
    }

    fn paint(&self, ui: &Ui, text: &LongText, flaws: &[Flaw]) {
        let colors = colors(ui);
        let painter = ui.painter();
        let touches = |it: &Range<usize>| it.start <= self.range.end && it.end > self.range.start;
        let visible = |range: &Range<usize>| {
            let rect = self.rect_of(text, range.clone());
            rect.with_max_x(rect.right().max(rect.left() + 6.0))
        };
        let selection = text.selection();
        if selection.is_empty() && text.rows.row_at(selection.start) == self.index {
            painter.rect_filled(self.rect, 0, colors.selection.gamma_multiply(0.4));
        } else if !selection.is_empty() && touches(&selection) {
            painter.rect_filled(visible(&selection), 0, ui.visuals().selection.bg_fill);
        }
        let middle = self.rect.left_center();
        if let Some(number) = text.rows.line_number(self.index) {
            let font = FontId::monospace(sizes().small);
            painter.text(middle - vec2(9.0, 0.0), Align2::RIGHT_CENTER, number, font, colors.weak);
        }
        let corner = middle - vec2(0.0, self.galley.size().y / 2.0);
        painter.galley(corner, Arc::clone(&self.galley), colors.text);
        for flaw in flaws.iter().filter(|flaw| touches(&flaw.range)) {
            let color = if flaw.is_error { colors.error } else { colors.warning };
            painter.add(zigzag(visible(&flaw.range), color));
            painter.circle_filled(middle - vec2(GUTTER - 6.0, 0.0), 3.0, color);
        }
    }
}

/// The rows in sight, and one more on either side, for a selection to be dragged to.
fn lay_out(ui: &Ui, text: &mut LongText, origin: Pos2, sight: Rect) -> Vec<ShownRow> {
    let row_at = |y: f32| (((y - origin.y) / row_height()) as usize).min(text.rows.count() - 1);
    let first = row_at(sight.top() - row_height());
    let last = row_at(sight.bottom() + row_height());
    let start = text.rows.range(text.as_str(), first).start;
    let tokens = text.tokens(start..text.rows.range(text.as_str(), last).end);
    let shown = |index: usize| {
        let range = text.rows.range(text.as_str(), index);
        let inside = |at: usize| at.clamp(range.start, range.end) - range.start;
        let passed = tokens.partition_point(|token| token.range.end <= range.start);
        let colours = (tokens[passed..].iter().take_while(|token| token.range.start < range.end))
            .map(|it| (inside(it.range.start)..inside(it.range.end), Token::of(it.kind)));
        let job = highlight::job(ui, &text.as_str()[range.clone()], colours.collect());
        let corner = origin + vec2(GUTTER, index as f32 * row_height());
        let rect = Rect::from_min_max(corner, pos2(sight.right(), corner.y + row_height()));
        ShownRow { index, range, galley: ui.painter().layout_job(job), rect }
    };
    (first..=last).map(shown).collect()
}

fn offset_at(text: &LongText, rows: &[ShownRow], pointer: Pos2) -> Option<usize> {
    let row = rows.iter().find(|row| pointer.y < row.rect.bottom()).or(rows.last())?;
    let inside = vec2(pointer.x - row.rect.left(), row.galley.size().y / 2.0);
    Some(in_row(text, row.index, row.galley.cursor_from_pos(inside).index.0))
}

fn explain_flaw(response: &Response, text: &LongText, rows: &[ShownRow], flaws: &[Flaw]) {
    let at = response.hover_pos().and_then(|pointer| offset_at(text, rows, pointer));
    if let Some(flaw) = at.and_then(|at| flaws.iter().find(|flaw| flaw.range.contains(&at))) {
        response.clone().on_hover_text_at_pointer(&flaw.message);
    }
}

fn font() -> FontId {
    FontId::monospace(sizes().code)
}

fn row_height() -> f32 {
    (sizes().code * 1.4).round()
}
