//! The attributes of the element at the caret, with the names and values that the schema allows.

use egui::{ComboBox, Frame, Id, Margin, RichText, ScrollArea, Ui};
use recto_author::Command;
use recto_engine::{NodeId, Tree};
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon};

use crate::session::Session;
use crate::window::commands::action::{Prompt, Queue};

#[derive(Default)]
pub struct AttributesPane {
    /// The value being typed. It is set when its field is left, so that an ID is renamed once.
    draft: Option<TypedValue>,
}

struct TypedValue {
    element: NodeId,
    name: String,
    value: String,
}

/// Makes the command that gives an attribute a value. Changing an ID updates the references to it.
pub fn assignment(tree: &Tree, element: NodeId, name: &str) -> impl Fn(String) -> Command + use<> {
    let is_id = name == if tree.name(element).uri().is_empty() { "id" } else { "xml:id" };
    let name = name.to_owned();
    move |value| match is_id {
        true => Command::SetId(element, value),
        false => Command::SetAttribute { element, name: name.clone(), value: Some(value) },
    }
}

impl AttributesPane {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, queue: &mut Queue) {
        let tree = session.tree();
        let element = session.current_element();
        self.commit_if_left(ui, session, queue);
        let choices = session.schema().attributes_of(tree, element);
        let present: Vec<_> =
            tree.attributes(element).filter(|&a| !session.document().is_defaulted(a)).collect();
        let mut rows: Vec<_> =
            present.iter().map(|&a| (tree.name(a).qualified(), Some(tree.text(a)))).collect();
        for choice in choices.iter().filter(|choice| choice.required) {
            if !tree.attributes(element).any(|a| tree.name(a).qualified() == choice.name) {
                rows.push((&choice.name, None));
            }
        }

        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            Frame::new().inner_margin(Margin::symmetric(10, 8)).show(ui, |ui| {
                ui.label(
                    RichText::new(tree.name(element).qualified())
                        .monospace()
                        .color(colors(ui).element),
                );
                if rows.is_empty() {
                    ui.weak("This element has no attributes.");
                }
                for (name, value) in rows {
                    let values = choices
                        .iter()
                        .find(|choice| choice.name == name)
                        .map(|choice| &choice.values[..]);
                    ui.horizontal(|ui| {
                        self.show_row(ui, session, name, value, values.unwrap_or_default(), queue)
                    });
                }
                if widgets::flat_button(ui, (widgets::icon(Icon::Plus), "Add attribute")).clicked()
                {
                    queue.push(Prompt::Attribute);
                }
            });
        });
    }

    fn show_row(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        name: &str,
        value: Option<&str>,
        values: &[String],
        queue: &mut Queue,
    ) {
        let element = session.current_element();
        let color = if value.is_some() { colors(ui).attribute } else { colors(ui).error };
        let name_size = egui::vec2((ui.available_width() * 0.32).min(110.0), sizes().row);
        let (rect, _) = ui.allocate_exact_size(name_size, egui::Sense::hover());
        widgets::Line::default()
            .with_font(name, color, egui::FontId::monospace(sizes().code))
            .paint(ui, rect);
        let width = (ui.available_width() - sizes().row - 10.0).max(30.0);
        let id = field_id(element, name);
        if values.is_empty() {
            let draft =
                self.draft.as_ref().filter(|draft| field_id(draft.element, &draft.name) == id);
            let mut text = draft.map_or(value.unwrap_or_default(), |draft| &draft.value).to_owned();
            let hint = if value.is_some() { "" } else { "required" };
            if ui
                .add(widgets::field(&mut text, id, hint).desired_width(width))
                .accessible_name(name)
                .changed()
            {
                self.draft = Some(TypedValue { element, name: name.into(), value: text });
            }
            self.commit_if_left(ui, session, queue);
        } else {
            let menu = ComboBox::from_id_salt(id)
                .width(width)
                .truncate()
                .selected_text(value.unwrap_or("required"));
            let menu = menu.show_ui(ui, |ui| {
                for choice in values {
                    if ui.selectable_label(value == Some(choice), choice).clicked() {
                        queue.push(assignment(session.tree(), element, name)(choice.clone()));
                    }
                }
            });
            menu.response.accessible_name(name);
        }
        if value.is_some() && widgets::tool(ui, Icon::X, &format!("Remove {name}")).clicked() {
            queue.push(Command::SetAttribute { element, name: name.into(), value: None });
        }
    }

    fn commit_if_left(&mut self, ui: &Ui, session: &Session, queue: &mut Queue) {
        let left = self.draft.take_if(|draft| {
            !ui.memory(|memory| memory.has_focus(field_id(draft.element, &draft.name)))
        });
        if let Some(TypedValue { element, name, value }) = left
            && session.tree().contains(element)
            && !ui.input(|input| input.key_pressed(egui::Key::Escape))
        {
            queue.push(assignment(session.tree(), element, &name)(value));
        }
    }
}

fn field_id(element: NodeId, name: &str) -> Id {
    Id::unique(("attribute", element, name))
}
