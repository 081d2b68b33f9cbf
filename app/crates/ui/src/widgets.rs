//! Small controls that give all panes one look, each with a name for screen readers.

use egui::accesskit::Role;
use egui::text::{CCursor, CCursorRange, LayoutJob, TextWrapping};
use egui::{
    Align2, AtomExt, Button, Color32, FontId, Id, Margin, Rect, Response, RichText, Sense,
    StrokeKind, TextEdit, TextFormat, Ui, WidgetInfo, vec2,
};
pub use lucide_icons::Icon;

use super::theme::{self, colors, sizes};

/// Whether a key was pressed with Shift in this frame. The frame's own modifiers do not say: on a
/// slow frame, Shift has already been let go.
pub fn is_pressed_with_shift(ui: &Ui, wanted: egui::Key) -> bool {
    let is_match = |event: &egui::Event| match *event {
        egui::Event::Key { key, modifiers, pressed, .. } => {
            pressed && key == wanted && modifiers.shift
        }
        _ => false,
    };
    ui.input(|input| input.events.iter().any(is_match))
}

/// An icon, to go in a label or a button.
pub fn icon(icon: Icon) -> RichText {
    RichText::new(char::from(icon)).font(theme::icons(sizes().icon))
}

/// A square button that shows only an icon. `on` is the state of a switch.
pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str, on: Option<bool>) -> Response {
    let side = sizes().row + 2.0;
    let (rect, response) = ui.allocate_exact_size(vec2(side, side), Sense::click());
    response.widget_info(|| match on {
        Some(on) => WidgetInfo::selected(Role::Button, ui.is_enabled(), on, name),
        None => WidgetInfo::labeled(Role::Button, ui.is_enabled(), name),
    });
    let on = on == Some(true);
    paint_background(ui, &response, on);
    paint_icon(ui, rect, icon, if on { colors(ui).accent } else { colors(ui).text });
    response
}

/// An [`icon_button`] whose tooltip is its name.
pub fn tool(ui: &mut Ui, icon: Icon, name: &str) -> Response {
    icon_button(ui, icon, name, None).on_hover_text(name)
}

/// The button that a dialog or a banner recommends.
pub fn primary_button(ui: &mut Ui, label: &str) -> Response {
    let colors = colors(ui);
    ui.add(Button::new(RichText::new(label).color(colors.on_accent)).fill(colors.accent))
}

/// A button that looks like text until the pointer is over it.
pub fn flat_button<'a>(ui: &mut Ui, content: impl egui::IntoAtoms<'a>) -> Response {
    ui.add(Button::new(content).frame_when_inactive(false))
}

/// A flat button that shows the current choice, and opens the list of the others.
pub fn chooser(ui: &mut Ui, symbol: Icon, choice: impl Into<RichText>, name: &str) -> Response {
    let content =
        (icon(symbol).weak(), choice.into().atom_shrink(true), icon(Icon::ChevronDown).weak());
    ui.add(Button::new(content).frame_when_inactive(false).truncate()).accessible_name(name)
}

/// Has a screen reader say a label when it appears or changes.
pub fn announce(label: &Response) {
    label.ctx.accesskit_node_builder(label.id, |node| node.set_live(egui::accesskit::Live::Polite));
}

/// A one-line field with the usual padding.
pub fn field<'t>(text: &'t mut String, id: Id, hint: &str) -> TextEdit<'t> {
    TextEdit::singleline(text).id(id).hint_text(hint.to_owned()).margin(Margin::symmetric(6, 4))
}

/// Selects a range of characters in a text field.
pub fn select_in_field(ctx: &egui::Context, id: Id, from: usize, to: usize) {
    let mut state = TextEdit::load_state(ctx, id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(from), CCursor::new(to))));
    state.store(ctx, id);
}

/// What an empty pane shows: a sentence on what to do next.
pub fn empty_pane(ui: &mut Ui, symbol: Icon, advice: &str) {
    ui.add_space((ui.available_height() * 0.5 - 50.0).clamp(8.0, 80.0));
    egui::Frame::new().inner_margin(Margin::symmetric(16, 0)).show(ui, |ui| {
        ui.vertical_centered(|ui| {
            ui.label(icon(symbol).font(theme::icons(24.0)).weak());
            ui.label(RichText::new(advice).weak());
        });
    });
}

/// One line of text in several colours, cut off where its room ends.
#[derive(Default)]
pub struct Line(LayoutJob);

impl Line {
    #[must_use]
    pub fn with(self, text: &str, color: Color32) -> Self {
        self.with_font(text, color, FontId::proportional(sizes().text))
    }

    #[must_use]
    pub fn with_font(mut self, text: &str, color: Color32, font: FontId) -> Self {
        if !text.is_empty() {
            let text = if self.0.text.is_empty() { text.into() } else { format!("  {text}") };
            let format =
                TextFormat { valign: egui::Align::Center, ..TextFormat::simple(font, color) };
            self.0.append(&text, 0.0, format);
        }
        self
    }

    /// A match, marked, between the words before and after it.
    pub fn around(before: &str, found: &str, after: &str, ui: &Ui) -> Self {
        let plain = TextFormat::simple(FontId::proportional(sizes().text), colors(ui).text);
        let marked =
            TextFormat { background: colors(ui).accent.gamma_multiply(0.3), ..plain.clone() };
        let mut job = LayoutJob::default();
        job.append(before, 0.0, plain.clone());
        job.append(found, 0.0, marked);
        job.append(after, 0.0, plain);
        Self(job)
    }

    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// Paints it from the top of `rect`, on at most `rows` rows, and returns its height.
    pub fn paint_wrapped(mut self, ui: &Ui, rect: Rect, rows: usize) -> f32 {
        self.0.wrap = TextWrapping { max_rows: rows, ..TextWrapping::wrap_at_width(rect.width()) };
        let galley = ui.painter().layout_job(self.0);
        let height = galley.size().y;
        ui.painter().galley(rect.min, galley, colors(ui).text);
        height
    }

    /// Paints the line at the left of `rect`, and returns its width.
    pub fn paint(mut self, ui: &Ui, rect: Rect) -> f32 {
        self.0.wrap = TextWrapping::truncate_at_width(rect.width().max(1.0));
        let galley = ui.painter().layout_job(self.0);
        let size = galley.size();
        ui.painter().galley(rect.left_center() - vec2(0.0, size.y / 2.0), galley, colors(ui).text);
        size.x
    }
}

/// A full-width row of a list, with its background drawn. The caller paints its content.
pub fn list_row(ui: &mut Ui, height: f32, name: &str, selected: bool) -> Response {
    let (_, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::ListBoxOption, true, selected, name));
    paint_background(ui, &response, selected);
    response
}

/// Brings a row into view, in a list of which only the rows in `drawn` are being drawn.
pub fn scroll_to_row(ui: &Ui, row: usize, drawn: &std::ops::Range<usize>) {
    let top = ui.max_rect().top() + (row as f32 - drawn.start as f32) * sizes().row;
    ui.scroll_to_rect(ui.max_rect().with_min_y(top).with_max_y(top + sizes().row), None);
}

/// Scrolls the list that `ui` is in while a `Payload` is dragged to its edge.
pub fn scroll_while_dragging<Payload: Send + Sync + 'static>(ui: &Ui) {
    let dragging = egui::DragAndDrop::has_payload_of_type::<Payload>(ui.ctx());
    if let Some(pointer) = ui.ctx().pointer_interact_pos().filter(|_| dragging) {
        // The further the pointer is outside this band, the faster the rows scroll.
        let band = ui.clip_rect().shrink(sizes().row).y_range();
        ui.scroll_with_delta(vec2(0.0, (band.clamp(pointer.y) - pointer.y) * 0.4));
        ui.ctx().request_repaint();
    }
}

/// Shows that a custom control is selected, under the pointer or focused.
pub fn paint_background(ui: &Ui, response: &Response, selected: bool) {
    let colors = colors(ui);
    let radius = sizes().radius;
    if selected || response.hovered() {
        let fill = if selected { colors.selection } else { colors.button };
        ui.painter().rect_filled(response.rect, radius, fill);
    }
    if response.has_focus() {
        ui.painter().rect_stroke(response.rect, radius, (1.0, colors.accent), StrokeKind::Inside);
    }
}

pub fn paint_icon(ui: &Ui, rect: Rect, icon: Icon, color: Color32) {
    let font = theme::icons(sizes().icon);
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, char::from(icon), font, color);
}

/// The start of a text on one line, with runs of whitespace made one space.
pub fn excerpt(text: &str, most_chars: usize) -> String {
    let mut chars =
        text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let mut excerpt: String = chars.by_ref().take(most_chars).collect();
    excerpt.extend(chars.next().map(|_| '…'));
    excerpt
}

/// An engine's message as the start of a sentence. One that starts with a path stays as it is.
pub fn capitalized(text: &str) -> String {
    let starts_with_word =
        text.split(' ').next().is_some_and(|word| word.chars().all(char::is_alphabetic));
    let mut chars = text.chars();
    match chars.next() {
        Some(first) if starts_with_word => first.to_uppercase().chain(chars).collect(),
        _ => text.into(),
    }
}

/// A number with its noun, such as "1 patch" or "12,480 words".
pub fn counted(number: usize, one: &str, many: &str) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {}", if number == 1 { one } else { many })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_in_threes() {
        let shown = [1, 999, 1000, 1_234_567].map(|number| counted(number, "word", "words"));
        assert_eq!(shown, ["1 word", "999 words", "1,000 words", "1,234,567 words"]);
    }

    #[test]
    fn an_excerpt_is_one_short_line() {
        assert_eq!(excerpt("\n  één\n  two  ", 20), "één two");
        assert_eq!(excerpt("één two", 3), "één…");
    }
}
