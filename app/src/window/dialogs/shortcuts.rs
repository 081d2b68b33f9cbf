//! The list of every command and its keys.

use egui::{Align2, FontId, RichText, ScrollArea, Sense, Ui, vec2};
use recto_ui::dialogs::{Content, Reply, button_row, claim_focus};
use recto_ui::theme::{bold, colors, sizes};
use recto_ui::widgets::{self, Line};

use crate::window::commands::MENUS;
use crate::window::commands::action::Action;

/// The keys that mean something only in one pane, and so are not commands.
const PANE_KEYS: [(&str, &[(&str, &str)]); 3] = [
    (
        "In the page",
        &[
            ("New paragraph or list item", "Enter"),
            ("New paragraph in the item; leave a listing, table or footnote", "Shift+Enter"),
            ("Next cell; indent a list item", "Tab"),
            ("Previous cell; outdent a list item", "Shift+Tab"),
            ("Start a list, in an empty paragraph", "- or 1. and Space"),
            ("Start a heading or a subheading", "# or ## and Space"),
            ("Follow a link", "Ctrl+Click"),
        ],
    ),
    ("In the Replace bar", &[("Go to the replacement", "Tab"), ("Replace all", "Ctrl+Alt+Enter")]),
    (
        "In the source tree",
        &[
            ("Expand, collapse", "Right, Left"),
            ("Expand or collapse everything inside", "Shift+Right, Shift+Left"),
            ("Edit text in place", "Enter"),
            ("Rename", "F2"),
            ("Insert after, delete", "Insert, Delete"),
            ("Move up or down", "Alt+Up, Alt+Down"),
        ],
    ),
];

pub struct Shortcuts;

impl Content<Action> for Shortcuts {
    fn show(&mut self, ui: &mut Ui, _: Option<&str>, reply: &mut Reply<Action>) {
        ui.weak("Search Commands runs any command by its name, with or without a shortcut.");
        let height = ui.ctx().content_rect().height() * 0.6;
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            let pages = ui.input(|input| {
                let presses = |key| input.num_presses(key) as f32;
                presses(egui::Key::PageUp) - presses(egui::Key::PageDown)
            });
            ui.scroll_with_delta(vec2(0.0, pages * height * 0.9));
            for (title, keys) in PANE_KEYS {
                section(ui, title, keys.iter().map(|&(name, keys)| (name, keys.into())).collect());
            }
            for menu in MENUS.iter() {
                let rows = menu
                    .commands()
                    .map(|command| (command.name(), command.shortcut(ui.ctx())))
                    .collect();
                section(ui, menu.title, rows);
            }
        });
        button_row(ui, |ui| {
            let close = widgets::primary_button(ui, "Close");
            claim_focus(ui, close.id);
            if close.clicked() {
                *reply = Reply::Close;
            }
        });
    }

    fn width(&self) -> f32 {
        520.0
    }

    fn is_dismissible(&self) -> bool {
        true
    }
}

fn section(ui: &mut Ui, title: &str, rows: Vec<(&str, String)>) {
    ui.add_space(10.0);
    ui.label(RichText::new(title).font(bold(sizes().text)));
    for (name, keys) in rows {
        let (rect, row) =
            ui.allocate_exact_size(vec2(ui.available_width() - 14.0, 17.0), Sense::hover());
        row.widget_info(|| {
            egui::WidgetInfo::labeled(egui::accesskit::Role::Label, true, format!("{name} {keys}"))
        });
        Line::default().with(name, colors(ui).text).paint(ui, rect);
        let font = FontId::proportional(sizes().text);
        ui.painter().text(rect.right_center(), Align2::RIGHT_CENTER, keys, font, colors(ui).weak);
    }
}
