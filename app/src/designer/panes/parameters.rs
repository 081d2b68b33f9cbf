//! The stylesheet's top-level parameters, with their defaults and the presentation's values.

use std::collections::BTreeMap;

use egui::{Align, FontId, Id, Layout, RichText, ScrollArea, Ui, vec2};
use recto_design::sources::parameters::{self, Parameter};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, excerpt};

use super::{DesignAction, DesignRequest, Queue, Scene, has_words, strip};

#[derive(Default)]
pub struct ParametersPane {
    filter: String,
    is_changed_only: bool,
    /// With the revision of the stylesheet that they are of.
    listed: (u64, Vec<Parameter>),
}

impl ParametersPane {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, queue: &mut Queue) {
        let values = &scene.session.presentation().config.parameters;
        if self.listed.0 != scene.sources.revision {
            self.listed = (scene.sources.revision, parameters::all(scene.sources));
        }
        let listed = &self.listed.1;
        if listed.is_empty() {
            return widgets::empty_pane(
                ui,
                Icon::SlidersHorizontal,
                "This stylesheet has no parameters.",
            );
        }
        strip(ui, "parameter tools", |ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let write =
                    ui.add_enabled(!values.is_empty(), egui::Button::new("Write into Layer"));
                if write
                    .on_hover_text("Make the changed values the defaults of your own stylesheet")
                    .clicked()
                {
                    queue.push(DesignAction::WriteParameters);
                }
                ui.toggle_value(&mut self.is_changed_only, format!("Changed ({})", values.len()));
                let hint =
                    format!("Search {}", widgets::counted(listed.len(), "parameter", "parameters"));
                let field = widgets::field(&mut self.filter, Id::unique("parameter filter"), &hint);
                ui.add(field.desired_width(f32::INFINITY)).accessible_name("Search parameters");
            });
        });
        let filter = self.filter.to_lowercase();
        let fits = |found: &&Parameter| {
            has_words(&format!("{} {}", found.name, found.comment).to_lowercase(), &filter)
                && (!self.is_changed_only || values.contains_key(&found.name))
        };
        let shown: Vec<_> = listed.iter().filter(fits).collect();
        let height = sizes().row + 4.0;
        ui.spacing_mut().item_spacing = vec2(4.0, 0.0);
        ScrollArea::vertical().auto_shrink(false).content_margin(6).show_rows(
            ui,
            height,
            shown.len(),
            |ui, range| {
                for parameter in &shown[range] {
                    let size = vec2(ui.available_width(), height);
                    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
                        ui.set_min_size(size);
                        row(ui, parameter, values, queue);
                    });
                }
            },
        );
    }
}

fn row(ui: &mut Ui, parameter: &Parameter, values: &BTreeMap<String, String>, queue: &mut Queue) {
    let Parameter { name, default, comment, .. } = parameter;
    let value = values.get(name);
    let font = FontId::monospace(sizes().code);
    let size = vec2(ui.available_width() * 0.5, ui.available_height());
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_size(size);
        let color = if value.is_some() { colors(ui).accent } else { colors(ui).text };
        let label = egui::Button::new(RichText::new(name).font(font.clone()).color(color));
        let label = ui.add(label.frame_when_inactive(false).truncate());
        let about = format!("{}\nDefault: {}", excerpt(comment, 400), excerpt(default, 400));
        if label.on_hover_text(about.trim()).clicked() {
            queue.push(DesignAction::Show(parameter.place.clone()));
        }
    });
    // An expression is only a hint: what is typed is a string.
    let literal = parameter.is_literal.then_some(default);
    let mut text = value.or(literal).cloned().unwrap_or_default();
    let hint = if value.or(literal).is_some() { String::new() } else { excerpt(default, 60) };
    let field = widgets::field(&mut text, Id::unique(("parameter", name)), &hint).font(font);
    let field = ui.add(field.desired_width(ui.available_width() - sizes().row - 8.0));
    let mut set = |value| queue.push(DesignRequest::SetParameter { name: name.clone(), value });
    if field.accessible_name(format!("Value of {name}")).changed() {
        set(Some(text).filter(|text| Some(text) != literal));
    } else if value.is_some() && widgets::tool(ui, Icon::Undo2, "Use the default").clicked() {
        set(None);
    }
}
