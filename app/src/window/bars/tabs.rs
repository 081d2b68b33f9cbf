//! The row of tabs.

use std::path::PathBuf;

use egui::accesskit::Role;
use egui::scroll_area::ScrollBarVisibility;
use egui::{
    CornerRadius, FontId, Frame, Id, Margin, Panel, Rect, Response, ScrollArea, Sense, Ui,
    WidgetInfo, vec2,
};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, Line};

use crate::window::commands::action::Queue;
use crate::window::commands::tabs::{TabAction, TabId};

const WIDEST_NAME: f32 = 220.0;
const PADDING: f32 = 12.0;
const BUTTON_SIDE: f32 = 18.0;

pub struct TabLabel {
    pub id: TabId,
    pub name: String,
    pub path: Option<PathBuf>,
    pub is_edited: bool,
    pub is_front: bool,
}

pub fn tab_row(ui: &mut Ui, labels: &[TabLabel], queue: &mut Queue) {
    let margin = Margin { left: 6, right: 6, top: 3, bottom: 0 };
    let frame = Frame::new().fill(colors(ui).chrome).inner_margin(margin);
    Panel::top("tabs").frame(frame).show(ui, |ui| {
        ui.style_mut().always_scroll_the_only_direction = true;
        let area = ScrollArea::horizontal().auto_shrink([false, true]);
        area.scroll_bar_visibility(ScrollBarVisibility::AlwaysHidden).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                let tabs: Vec<Response> = labels.iter().map(|it| tab(ui, it, queue)).collect();
                follow_drag(ui, labels, &tabs, queue);
                reveal_front(ui, labels, &tabs);
            });
        });
    });
}

fn tab(ui: &mut Ui, label: &TabLabel, queue: &mut Queue) -> Response {
    let colors = colors(ui);
    let font = FontId::proportional(sizes().text);
    let text = ui.painter().layout_no_wrap(label.name.clone(), font, colors.text);
    let width = text.size().x.min(WIDEST_NAME).ceil() + 2.0 * PADDING + BUTTON_SIDE;
    let (_, rect) = ui.allocate_space(vec2(width, sizes().row + 4.0));
    // The id follows the tab and not its place, so that a drag goes on when the tab has moved.
    let id = Id::unique(("tab", label.id));
    let response = ui.interact(rect, id, Sense::CLICK | Sense::DRAG);
    let spoken =
        if label.is_edited { format!("{}, edited", label.name) } else { label.name.clone() };
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, label.is_front, &spoken));

    let is_pointed_at = response.contains_pointer();
    if label.is_front || is_pointed_at {
        let corners = CornerRadius { nw: sizes().radius, ne: sizes().radius, sw: 0, se: 0 };
        let fill = if label.is_front { colors.pane } else { colors.button };
        ui.painter().rect_filled(rect, corners, fill);
    }
    if label.is_front {
        ui.painter().hline(rect.x_range(), rect.bottom() - 1.0, (2.0, colors.accent));
    }
    let color = if label.is_front { colors.text } else { colors.weak };
    let centre = rect.right_center() - vec2(PADDING / 2.0 + BUTTON_SIDE / 2.0, 0.0);
    let corner = Rect::from_center_size(centre, vec2(BUTTON_SIDE, BUTTON_SIDE));
    let room = rect.with_min_x(rect.left() + PADDING).with_max_x(corner.left());
    Line::default().with(&label.name, color).paint(ui, room);

    let close = ui.interact(corner, id.with("close"), Sense::CLICK);
    close.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Close {}", label.name)));
    if label.is_edited && !close.hovered() {
        ui.painter().circle_filled(centre, 3.5, colors.accent);
    } else if label.is_front || is_pointed_at {
        widgets::paint_background(ui, &close, false);
        widgets::paint_icon(ui, corner, Icon::X, colors.weak);
    }

    if close.clicked() || response.middle_clicked() {
        queue.push(TabAction::Close(label.id));
    } else if response.clicked() || response.drag_started() {
        queue.push(TabAction::Show(label.id));
    }
    match &label.path {
        Some(path) => response.on_hover_text(path.to_string_lossy()),
        None => response,
    }
}

/// A dragged tab passes another when the pointer passes the middle of that.
fn follow_drag(ui: &Ui, labels: &[TabLabel], tabs: &[Response], queue: &mut Queue) {
    let Some(from) = tabs.iter().position(Response::dragged) else { return };
    let Some(pointer) = ui.ctx().pointer_interact_pos() else { return };
    let is_passed = |tab: &&Response| !tab.dragged() && tab.rect.center().x < pointer.x;
    let to = tabs.iter().filter(is_passed).count();
    if to != from {
        queue.push(TabAction::Move(labels[from].id, to));
    }
}

/// Scrolls to a tab that has just come to the front.
fn reveal_front(ui: &Ui, labels: &[TabLabel], tabs: &[Response]) {
    let Some((label, tab)) = labels.iter().zip(tabs).find(|(label, _)| label.is_front) else {
        return;
    };
    let key = Id::unique("revealed tab");
    if ui.data(|data| data.get_temp::<TabId>(key)) != Some(label.id) {
        ui.data_mut(|data| data.insert_temp(key, label.id));
        tab.scroll_to_me(None);
    }
}
