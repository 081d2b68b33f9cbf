//! The menu bar and the toolbar, both drawn from the command table.

use egui::accesskit::Role;
use egui::{
    Align, Align2, Context, FontId, Frame, Layout, Margin, MenuBar, Panel, Rect, RichText,
    ScrollArea, Sense, Ui, WidgetInfo, vec2,
};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, Line};

use super::BarState;
use crate::window::commands::action::{Action, Prompt, Queue, ViewAction};
use crate::window::commands::{CommandState, Group, MENUS, MenuCommand, Needs};
use crate::window::settings::layout::Workspace;

const MENU_WIDTH: f32 = 300.0;

/// One line of a menu.
pub struct MenuItem {
    label: String,
    icon: Option<Icon>,
    shortcut: String,
    is_enabled: bool,
    is_on: Option<bool>,
    action: Action,
}

impl MenuItem {
    pub fn new(label: impl Into<String>, action: impl Into<Action>) -> Self {
        Self {
            label: label.into(),
            icon: None,
            shortcut: String::new(),
            is_enabled: true,
            is_on: None,
            action: action.into(),
        }
    }

    pub fn of(command: &MenuCommand, commands: &dyn CommandState, ctx: &Context) -> Self {
        Self {
            icon: command.icon,
            shortcut: command.shortcut(ctx),
            is_enabled: commands.is_enabled(command),
            is_on: commands.is_on(&command.action),
            ..Self::new(command.label, command.action.clone())
        }
    }

    pub fn show(&self, ui: &mut Ui, queue: &mut Queue) {
        ui.add_enabled_ui(self.is_enabled, |ui| {
            let (rect, response) =
                ui.allocate_exact_size(vec2(MENU_WIDTH, sizes().row), Sense::click());
            response.widget_info(|| match self.is_on {
                Some(on) => {
                    WidgetInfo::selected(Role::MenuItemCheckBox, self.is_enabled, on, &self.label)
                }
                None => WidgetInfo::labeled(Role::MenuItem, self.is_enabled, &self.label),
            });
            widgets::paint_background(ui, &response, false);
            let colors = colors(ui);
            let gutter = Rect::from_min_size(rect.min, vec2(28.0, rect.height()));
            match (self.is_on, self.icon) {
                (Some(true), icon) => {
                    widgets::paint_icon(ui, gutter, icon.unwrap_or(Icon::Check), colors.accent)
                }
                (_, Some(icon)) => widgets::paint_icon(ui, gutter, icon, colors.weak),
                (_, None) => {}
            }
            Line::default()
                .with(&self.label, colors.text)
                .paint(ui, rect.with_min_x(gutter.right() + 2.0));
            let font = FontId::proportional(sizes().small);
            ui.painter().text(
                rect.right_center() - vec2(8.0, 0.0),
                Align2::RIGHT_CENTER,
                &self.shortcut,
                font,
                colors.weak,
            );
            if response.clicked() {
                queue.push(self.action.clone());
                ui.close();
            }
        });
    }
}

pub fn menu_bar(ui: &mut Ui, state: &BarState, queue: &mut Queue) {
    let frame = Frame::new().fill(colors(ui).chrome).inner_margin(Margin {
        left: 6,
        right: 8,
        top: 4,
        bottom: 2,
    });
    Panel::top("menu bar").frame(frame).show_separator_line(state.session.is_none()).show(
        ui,
        |ui| {
            MenuBar::new().ui(ui, |ui| {
                ui.spacing_mut().button_padding.x = 7.0;
                ui.spacing_mut().item_spacing.x = 2.0;
                for menu in MENUS.iter().filter(|menu| {
                    menu.commands().any(|command| state.commands.is_enabled(command))
                }) {
                    ui.menu_button(menu.title, |ui| groups(ui, &menu.groups, state, queue));
                }
                if state.session.is_some() {
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        workspace_switch(ui, state, queue)
                    });
                }
            });
        },
    );
}

pub fn toolbar(ui: &mut Ui, state: &BarState, queue: &mut Queue) {
    let frame = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(8, 4));
    Panel::top("toolbar").frame(frame).show(ui, |ui| {
        ScrollArea::horizontal().auto_shrink([false, true]).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 3.0;
                let workspace = state.preferences.workspace;
                for menu in
                    MENUS.iter().filter(|menu| menu.workspace.is_none_or(|only| only == workspace))
                {
                    // Tools for one kind of element appear only in it.
                    let applies = |command: &&MenuCommand| {
                        !matches!(command.needs, Needs::Inside(_))
                            || state.commands.is_enabled(command)
                    };
                    let tools: Vec<_> = menu
                        .commands()
                        .filter(|command| command.in_toolbar)
                        .filter(applies)
                        .collect();
                    if !tools.is_empty() && ui.min_rect().width() > 0.0 {
                        ui.add(egui::Separator::default().spacing(10.0).shrink(3.0));
                    }
                    if let Some(session) = state.session.filter(|_| menu.title == "Format") {
                        super::style::chooser(ui, state, session, queue);
                    }
                    tools.into_iter().for_each(|command| tool(ui, command, state, queue));
                }
            });
        });
    });
}

fn tool(ui: &mut Ui, command: &MenuCommand, state: &BarState, queue: &mut Queue) {
    let Some(icon) = command.icon else { return };
    ui.add_enabled_ui(state.commands.is_enabled(command), |ui| {
        let button =
            widgets::icon_button(ui, icon, command.name(), state.commands.is_on(&command.action));
        let button = button.on_hover_ui(|ui| {
            ui.horizontal(|ui| {
                ui.label(command.name());
                ui.weak(command.shortcut(ui.ctx()));
            });
        });
        if button.clicked() {
            queue.push(command.action.clone());
        }
    });
}

fn groups(ui: &mut Ui, groups: &[Group], state: &BarState, queue: &mut Queue) {
    ui.set_width(MENU_WIDTH);
    ui.spacing_mut().item_spacing.y = 0.0;
    for (index, group) in groups.iter().enumerate() {
        if index > 0 && (group.submenu.is_none() || groups[index - 1].submenu.is_none()) {
            ui.add(egui::Separator::default().spacing(9.0));
        }
        let mut items = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            group.commands.iter().for_each(|command| {
                MenuItem::of(command, state.commands, ui.ctx()).show(ui, queue)
            });
        };
        match group.submenu {
            Some(title) => {
                ui.spacing_mut().interact_size.y = sizes().row;
                let indent = egui::AtomExt::atom_size(egui::Atom::default(), vec2(24.0, 1.0));
                ui.menu_button((indent, title), items);
            }
            None => items(ui),
        }
    }
}

fn workspace_switch(ui: &mut Ui, state: &BarState, queue: &mut Queue) {
    for (label, workspace) in [("Designer", Workspace::Designer), ("Author", Workspace::Author)] {
        if ui.selectable_label(state.preferences.workspace == workspace, label).clicked() {
            queue.push(ViewAction::Workspace(workspace));
        }
    }
    if ui.available_width() > 170.0 {
        ui.add_space(12.0);
        let search = ui
            .button((widgets::icon(Icon::Search).weak(), RichText::new("Search commands").weak()));
        if search.accessible_name("Search commands").clicked() {
            queue.push(Prompt::Palette);
        }
    }
}
