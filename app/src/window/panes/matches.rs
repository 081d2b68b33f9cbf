//! What the find bar and the search of a project have in common: their switches, and a row of results.

use egui::{Align2, FontId, Id, Response, Ui, vec2};
use recto_author::{MatchContext, Query, Replacement};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, Line};

/// For how many more frames a field asks for the focus. Once is not enough: a dialog that has just
/// closed keeps it from others for a frame, and the page takes it in the next.
#[derive(Default)]
pub struct FocusRequest(u8);

impl FocusRequest {
    pub const NEW: Self = Self(3);

    /// Call it before the field is drawn. It selects all of the field's text.
    pub fn pursue(&mut self, ui: &Ui, field: Id, text: &str) {
        let Some(left) = self.0.checked_sub(1) else { return };
        self.0 = left;
        widgets::select_in_field(ui.ctx(), field, 0, text.chars().count());
        ui.memory_mut(|memory| memory.request_focus(field));
        ui.ctx().request_repaint();
    }
}

pub fn query_switches(ui: &mut Ui, query: &mut Query) {
    let switches = [
        (Icon::CaseSensitive, "Match case", &mut query.match_case),
        (Icon::WholeWord, "Whole words", &mut query.whole_words),
        (Icon::Regex, "Regular expression", &mut query.is_regex),
        (Icon::AtSign, "Attributes too", &mut query.in_attributes),
    ];
    for (icon, name, is_on) in switches {
        *is_on ^= widgets::icon_button(ui, icon, name, Some(*is_on)).on_hover_text(name).clicked();
    }
}

/// The choice of what replacing may change.
pub fn reach_switches(ui: &mut Ui, replacement: &mut Replacement) {
    ui.horizontal_wrapped(|ui| {
        ui.weak("Also replace in");
        ui.checkbox(&mut replacement.in_entities, "Entity references").on_hover_text(
            "A reference such as &product; becomes plain text. To change every use and keep \
             the references, edit the definition with Insert > Entity.",
        );
        ui.checkbox(&mut replacement.in_text_files, "Included text files")
            .on_hover_text("Files included with parse=\"text\", such as source code, are edited.");
    });
}

/// A match among its words, with its place at the right.
pub fn match_row(ui: &mut Ui, context: &MatchContext, place: &str, is_selected: bool) -> Response {
    let MatchContext { before, found, after } = context;
    let name = format!("{before}{found}{after}");
    let row = widgets::list_row(ui, sizes().row, &name, is_selected);
    let colors = colors(ui);
    let inner = row.rect.shrink2(vec2(8.0, 0.0));
    let font = FontId::proportional(sizes().small);
    let taken =
        ui.painter().text(inner.right_center(), Align2::RIGHT_CENTER, place, font, colors.weak);
    Line::around(before, found, after, ui).paint(ui, inner.with_max_x(taken.left() - 8.0));
    row.on_hover_text(name)
}
