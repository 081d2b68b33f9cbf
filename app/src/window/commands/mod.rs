//! The one table of commands, which feeds menus, toolbar, shortcuts and palette.

pub mod action;
pub mod folder;
pub mod recovery;
pub mod review;
pub mod setup;
pub mod source_text;
mod table;
pub mod tabs;

use std::sync::LazyLock;

use egui::{Context, Key, KeyboardShortcut, Modifiers};
use recto_ui::widgets::Icon;

use crate::window::commands::action::Action;
use crate::window::settings::layout::Workspace;

/// An action with a name, and the places where it is offered.
pub struct MenuCommand {
    pub label: &'static str,
    pub action: Action,
    pub icon: Option<Icon>,
    /// The first is the one that is shown.
    pub keys: Vec<KeyboardShortcut>,
    pub needs: Needs,
    pub in_toolbar: bool,
    /// Whether the page's context menu has it, when it applies.
    pub in_context_menu: bool,
    /// Whether the toolbar offers it as a kind of block.
    pub is_style: bool,
}

/// What must be there for a command to apply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    /// A document, or a file that is open as text.
    File,
    Document,
    /// The caret in the document. While a text field has the focus, the keys are the field's.
    Caret,
    /// The caret in an element of this name.
    Inside(&'static [&'static str]),
    SeveralTabs,
    Folder,
    /// A folder, or a document whose project will do for one.
    Project,
    DesignerLayout,
    /// The "Stylesheet from example" workspace.
    Example,
}

pub struct Menu {
    pub title: &'static str,
    pub groups: Vec<Group>,
    /// The one layout whose toolbar has its tools, if not both.
    pub workspace: Option<Workspace>,
}

/// Commands that stand together, between two separators or in a submenu.
pub struct Group {
    pub submenu: Option<&'static str>,
    pub commands: Vec<MenuCommand>,
}

/// Says which commands apply now, and which are switched on.
pub trait CommandState {
    fn is_enabled(&self, command: &MenuCommand) -> bool;

    /// The state of a command that is a switch, or one of several choices.
    fn is_on(&self, action: &Action) -> Option<bool>;
}

pub static MENUS: LazyLock<Vec<Menu>> = LazyLock::new(table::menus);

pub fn all() -> impl Iterator<Item = &'static MenuCommand> {
    MENUS.iter().flat_map(Menu::commands)
}

/// The command that a key press stands for.
pub fn for_key(key: Key, modifiers: Modifiers) -> Option<&'static MenuCommand> {
    // Shift is part of how some keyboards type these.
    let typed_with_shift = matches!(key, Key::Plus | Key::Equals | Key::Slash);
    let pressed = Modifiers { shift: modifiers.shift && !typed_with_shift, ..modifiers };
    all().find(|command| {
        command.keys.iter().any(|k| k.logical_key == key && pressed.matches_exact(k.modifiers))
    })
}

impl Menu {
    pub fn commands(&self) -> impl Iterator<Item = &MenuCommand> {
        self.groups.iter().flat_map(|group| &group.commands)
    }
}

impl MenuCommand {
    /// A command that needs an open document.
    pub fn new(label: &'static str, action: impl Into<Action>) -> Self {
        Self {
            label,
            action: action.into(),
            icon: None,
            keys: Vec::new(),
            needs: Needs::Document,
            in_toolbar: false,
            in_context_menu: false,
            is_style: false,
        }
    }

    #[must_use]
    pub fn icon(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    /// Gives it an icon and a place in the toolbar.
    #[must_use]
    pub fn tool(self, icon: Icon) -> Self {
        Self { in_toolbar: true, ..self.icon(icon) }
    }

    #[must_use]
    pub fn key(mut self, modifiers: Modifiers, key: Key) -> Self {
        self.keys.push(KeyboardShortcut::new(modifiers, key));
        self
    }

    #[must_use]
    pub fn needs(self, needs: Needs) -> Self {
        Self { needs, ..self }
    }

    #[must_use]
    pub fn contextual(self) -> Self {
        Self { in_context_menu: true, ..self }
    }

    #[must_use]
    pub fn style(self) -> Self {
        Self { is_style: true, ..self }
    }

    /// The label without the dots that promise a dialog.
    pub fn name(&self) -> &'static str {
        self.label.trim_end_matches('…')
    }

    /// The shortcut as this system writes it, or an empty string.
    pub fn shortcut(&self, ctx: &Context) -> String {
        let Some(shortcut) = self.keys.first() else { return String::new() };
        let key = shortcut.logical_key;
        let text = ctx.format_shortcut(shortcut);
        let symbol = key.symbol_or_name();
        if symbol.is_ascii() { text.replace(key.name(), symbol) } else { text }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_commands_share_a_label_or_a_key() {
        for command in all() {
            assert_eq!(all().filter(|other| other.label == command.label).count(), 1);
            for key in &command.keys {
                let found = for_key(key.logical_key, key.modifiers).map(|found| found.label);
                assert_eq!(found, Some(command.label));
            }
        }
    }
}
