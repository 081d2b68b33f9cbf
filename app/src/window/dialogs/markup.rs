//! Dialogs about elements, attributes and entities.

use recto_author::{Command, Position, Selection};
use recto_engine::NodeId;
use recto_tree::{XML_NAMESPACE, split_qname};
use recto_ui::widgets::excerpt;
use recto_xml::{Entity, EntityValue};

use super::{Dialog, Form, Item, Picker, XmlEditor, glossary};
use crate::session::Session;
use crate::window::commands::action::{Action, EditAction, Prompt};
use crate::window::panes::attributes::assignment;

pub fn insertion_at_selection(session: &Session) -> Dialog {
    let tree = session.tree();
    insertion(
        session,
        session
            .selected_node()
            .map_or(session.selection(), |node| Selection::caret(Position::after(tree, node))),
    )
}

pub fn insertion_inside(session: &Session, parent: NodeId) -> Dialog {
    let tree = session.tree();
    insertion(session, Selection::caret(Position::end_of(tree, parent)))
}

pub fn wrapping(session: &Session) -> Dialog {
    let tree = session.tree();
    elements("Wrap in Element", session.author().wrappers(tree, session.selection()), |name| {
        Command::Wrap(name).into()
    })
}

pub fn renaming(session: &Session) -> Dialog {
    let tree = session.tree();
    let element = session.current_element();
    let name = session.tree().name(element).qualified();
    elements(&format!("Rename {name}"), session.author().renames(tree, element), move |name| {
        Command::Rename(element, name).into()
    })
}

pub fn id(session: &Session) -> Dialog {
    let tree = session.tree();
    let element = session.current_element();
    let name = session.tree().name(element).qualified();
    let id = tree.attribute_in(element, XML_NAMESPACE, "id").or(tree.attribute(element, "id"));
    let form = Form::new([("ID", id.unwrap_or_default())], "Set", move |[id]| {
        Ok(Command::SetId(element, id))
    });
    Dialog::new(
        format!("ID of {name}"),
        form.with_note("The references to the old ID are updated."),
    )
}

pub fn xml(session: &Session) -> Dialog {
    let element = session.current_element();
    let name = session.tree().name(element).qualified();
    Dialog::new(
        format!("Edit {name} as XML"),
        XmlEditor::new(element, recto_author::element_xml(session.document(), element)),
    )
}

pub fn attribute_names(session: &Session) -> Dialog {
    let element = session.current_element();
    let mut choices = session.schema().attributes_of(session.tree(), element);
    let is_everyday = |name: &str| matches!(name, "id" | "xml:id" | "role");
    choices.sort_by_key(|choice| {
        (!choice.required, !is_everyday(&choice.name), choice.values.is_empty())
    });
    let items = choices.into_iter().map(|choice| {
        let aside = if choice.required { "required" } else { "" };
        Item::new(
            &choice.name,
            choice.values.join(", "),
            Prompt::AttributeValue(choice.name.clone()),
        )
        .aside(aside)
    });
    let typed = |name: &str| {
        split_qname(name)
            .map(|_| Item::new(name, "Not in the schema", Prompt::AttributeValue(name.into())))
    };
    let title = format!("Attribute of {}", session.tree().name(element).qualified());
    Dialog::new(
        title,
        Picker::new(items, "The schema has no attributes here. You can still type a name.")
            .or_typed(typed),
    )
}

pub fn attribute_value(session: &Session, name: String) -> Dialog {
    let tree = session.tree();
    let element = session.current_element();
    let title = format!("Value of {name}");
    let choice = session
        .schema()
        .attributes_of(tree, element)
        .into_iter()
        .find(|choice| choice.name == name);
    let values = choice.map(|choice| choice.values).unwrap_or_default();
    let set = assignment(tree, element, &name);
    if values.is_empty() {
        let present =
            tree.attributes(element).find(|&attribute| tree.name(attribute).qualified() == name);
        let value = present.map_or("", |attribute| tree.text(attribute));
        return Dialog::new(
            title,
            Form::new([("Value", value)], "Set", move |[value]| Ok(set(value))),
        );
    }
    Dialog::new(
        title,
        Picker::new(values.into_iter().map(|value| Item::new(value.clone(), "", set(value))), ""),
    )
}

pub fn entity_reference(session: &Session) -> Dialog {
    Dialog::new(
        "Entity Reference",
        entities(session, |name, _| Command::InsertEntity(name.into()).into()),
    )
}

/// The definition of the entity at the caret, or else a choice among all.
pub fn entity_definition(session: &Session) -> Dialog {
    let document = session.document();
    let reference = match session.selection().ordered(session.tree()).0 {
        Position::Text { node, offset } => document.reference_at(node, offset),
        Position::Between { .. } => None,
    };
    match reference.and_then(|reference| {
        Some((reference.name.to_string(), replacement(document.dtd().entity(&reference.name)?)?))
    }) {
        Some((name, value)) => definition_form(name, value),
        None => {
            let edit = |name: &str, value: &str| {
                Prompt::DefineEntity { name: name.into(), value: value.into() }.into()
            };
            Dialog::new("Edit Entity Definition", entities(session, edit))
        }
    }
}

pub fn definition_form(name: String, value: &str) -> Dialog {
    let title = format!("Definition of &{name};");
    let submit =
        move |[value]: [String; 1]| Ok(Command::DefineEntity { name: name.clone(), value });
    Dialog::new(
        title,
        Form::new([("It stands for", value)], "Define", submit).with_note("Every use follows."),
    )
}

fn insertion(session: &Session, place: Selection) -> Dialog {
    let names = session.author().insertable(session.tree(), place);
    elements("Insert Element", names, move |name| {
        EditAction::At(place, Command::Insert(name)).into()
    })
}

/// A choice among the names that fit. Any other can be typed: an invalid document is never blocked.
fn elements(
    title: &str,
    names: Vec<String>,
    action: impl Fn(String) -> Action + 'static,
) -> Dialog {
    let items = glossary::described(names)
        .map(|(name, meaning)| Item::new(name.clone(), meaning, action(name)));
    let picker =
        Picker::new(items, "The schema allows no element here. You can still type a name.");
    let typed = move |name: &str| {
        split_qname(name)
            .map(|_| Item::new(name, "Not allowed here by the schema", action(name.into())))
    };
    Dialog::new(title, picker.or_typed(typed))
}

/// The entities that the document can refer to, its own first.
fn entities(session: &Session, action: impl Fn(&str, &str) -> Action) -> Picker {
    let mut entities: Vec<_> = session
        .document()
        .dtd()
        .entities()
        .filter_map(|(name, entity)| Some((name, replacement(entity)?)))
        .collect();
    entities.sort_by_key(|(name, value)| (value.chars().count() == 1, *name));
    let items = entities
        .into_iter()
        .map(|(name, value)| Item::new(name, excerpt(value, 60), action(name, value)));
    let define = |name: &str| Prompt::DefineEntity { name: name.into(), value: String::new() };
    Picker::new(items, "The document has no entities. Type a name to define one.").or_typed(
        move |name| split_qname(name).map(|_| Item::new(name, "Define a new entity", define(name))),
    )
}

fn replacement(entity: &Entity) -> Option<&str> {
    match &entity.value {
        EntityValue::Internal(text) => Some(text),
        EntityValue::External(_) | EntityValue::Unparsed(_) => None,
    }
}
