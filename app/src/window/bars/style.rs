//! The toolbar's chooser of what kind of block the caret is in.

use egui::{Button, Popup, Ui, vec2};
use recto_author::{Command, ListKind};
use recto_engine::{NodeId, Tree};
use recto_ui::theme::sizes;
use recto_ui::widgets::{self, Icon};

use super::{BarState, MenuItem};
use crate::session::Session;
use crate::window::commands;
use crate::window::commands::action::Queue;

pub fn chooser(ui: &mut Ui, state: &BarState, session: &Session, queue: &mut Queue) {
    let tree = session.tree();
    let mut around = tree.ancestors_or_self(session.current_element());
    let (name, undoing) =
        around.find_map(|element| style_of(tree, element)).unwrap_or(("Paragraph".into(), None));
    let button = Button::new(name).right_text(widgets::icon(Icon::ChevronDown).weak());
    let button = ui.add(button.min_size(vec2(128.0, sizes().row))).accessible_name("Kind of block");
    Popup::menu(&button).show(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        if let Some(command) = undoing {
            MenuItem::new("Paragraph", command).show(ui, queue);
        }
        for command in commands::all().filter(|command| command.is_style) {
            MenuItem::of(command, state.commands, ui.ctx()).show(ui, queue);
        }
    });
}

/// What a writer calls an element, and the command that makes plain paragraphs of it.
fn style_of(tree: &Tree, element: NodeId) -> Option<(String, Option<Command>)> {
    let name = tree.name(element).local();
    let (label, undoing) = match name {
        "title" => {
            let owner =
                tree.ancestors(element).find(|&e| !tree.name(e).local().ends_with("info"))?;
            let is_section = |&e: &NodeId| tree.name(e).local().contains("sect");
            return Some(match tree.ancestors_or_self(owner).take_while(is_section).count() {
                0 => ("Title".into(), None),
                level => (format!("Heading {level}"), Some(Command::Unwrap(owner))),
            });
        }
        "itemizedlist" => ("Bulleted List", Some(Command::List(ListKind::Itemized))),
        "orderedlist" => ("Numbered List", Some(Command::List(ListKind::Ordered))),
        "variablelist" => ("List of Terms", Some(Command::List(ListKind::Variable))),
        "programlisting" | "screen" | "literallayout" => ("Listing", Some(Command::Listing)),
        "note" | "tip" | "important" | "caution" | "warning" | "danger" => {
            (name, Some(Command::Admonition(name.into())))
        }
        "blockquote" => ("Quotation", Some(Command::Unwrap(element))),
        "entry" | "td" | "th" => ("Table Cell", None),
        "footnote" | "subtitle" | "abstract" => (name, None),
        _ => return None,
    };
    Some((widgets::capitalized(label), undoing))
}
