//! The strips above and below the stylesheet's text.

use egui::{Align, Button, Frame, Label, Layout, Margin, Panel, RichText, Sense, Ui};
use recto_design::sources::{Buffer, Place, title_of};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, excerpt};

use super::{DesignAction, DesignRequest, Queue, Scene, strip};

/// The file and the template at the caret, each a button that lists the others.
pub fn tools(ui: &mut Ui, buffer: &Buffer, caret: &Place, can_go_back: bool, queue: &mut Queue) {
    strip(ui, "stylesheet tools", |ui| {
        if ui
            .add_enabled_ui(can_go_back, |ui| widgets::tool(ui, Icon::ArrowLeft, "Go back"))
            .inner
            .clicked()
        {
            queue.push(DesignAction::GoBack);
        }
        let icon = if buffer.is_installed { Icon::Lock } else { Icon::FileCode };
        let name = buffer.name() + if buffer.is_modified() { " •" } else { "" };
        if widgets::chooser(ui, icon, name, "Modules and CSS files").clicked() {
            queue.push(DesignAction::ListFiles);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if widgets::tool(ui, Icon::Search, "Find in the stylesheet").clicked() {
                queue.push(DesignAction::Find { replace: false });
            }
            let title = buffer.markup().declaration_at(caret.range.start).map_or_else(
                || if buffer.is_css() { "Rules" } else { "Templates" }.into(),
                title_of,
            );
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                if widgets::chooser(ui, Icon::Braces, title, "Templates").clicked() {
                    queue.push(DesignAction::ListTemplates);
                }
            });
        });
    });
}

/// Says why typing here would not reach the page, if it would not, and offers the way out.
pub fn notice(ui: &mut Ui, scene: &Scene, caret: &Place, was_refused: bool, queue: &mut Queue) {
    let sources = scene.sources;
    let buffer = &scene.sources.buffers[caret.file];
    let is_unused = buffer.markup().root().is_some()
        && sources.modules.iter().all(|module| module.file != caret.file);
    let can_override = buffer.is_css()
        || sources.declaration_at(caret).is_some_and(|found| found.tag.attribute("href").is_none());
    let (text, offers) = if buffer.is_in_conflict {
        let offers = vec![
            ("Keep My Edits", DesignAction::KeepEdits.into()),
            ("Take the File’s Text", DesignAction::Revert.into()),
        ];
        ("This file has changed on disk.", offers)
    } else if buffer.is_merged {
        ("Another program’s changes are merged with your edits.", Vec::new())
    } else if buffer.is_installed && can_override {
        let label = if buffer.is_css() { "Override in My CSS" } else { "Override in My Layer" };
        ("Installed, so read-only.", vec![(label, DesignAction::Override(None).into())])
    } else if buffer.is_installed {
        ("Read-only. Put the caret in a template to override it.", Vec::new())
    } else if let (true, Some(path)) = (is_unused, recto_xml::local_path(&buffer.url)) {
        ("This page does not use this file.", vec![("Use It", DesignRequest::UseStylesheet(path))])
    } else {
        return;
    };
    let fill =
        if was_refused || !buffer.is_installed { colors(ui).notice } else { colors(ui).pane };
    let frame = Frame::new().fill(fill).inner_margin(Margin::symmetric(8, 2));
    Panel::top("stylesheet notice")
        .resizable(false)
        .exact_size(sizes().row + 8.0)
        .frame(frame)
        .show(ui, |ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                for (label, action) in offers.into_iter().rev() {
                    if ui.add(Button::new(label)).clicked() {
                        queue.push(action);
                    }
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(Label::new(RichText::new(text).weak()).truncate())
                });
            });
        });
}

/// Says what is wrong, and returns where. The line is always there, so that the text does not
/// move as it is typed.
pub fn error_line(ui: &mut Ui, scene: &Scene, caret: &Place, queue: &mut Queue) -> Option<Place> {
    let in_css = scene.sources.buffers[caret.file].css_error();
    let error = in_css.as_ref().or(scene.session.presentation().failure());
    let message = error.map(|error| error.message());
    let place = error.and_then(|error| scene.place_of(&error.location().cloned()));
    let frame = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(10, 4));
    Panel::bottom("stylesheet fault").resizable(false).frame(frame).show(ui, |ui| {
        let text = match message {
            None => RichText::new(scene.sources.short_name(caret)).weak(),
            Some(message) => {
                let name = place
                    .as_ref()
                    .map(|place| scene.sources.short_name(place) + ": ")
                    .unwrap_or_default();
                RichText::new(name + &excerpt(message, 300)).color(colors(ui).error)
            }
        };
        let label = ui.add(Label::new(text.small()).truncate().sense(Sense::click()));
        if let (true, Some(place)) = (label.clicked(), &place) {
            queue.push(DesignAction::Show(place.clone()));
        }
    });
    place
}
