//! The dialog behind each prompt.

use recto_author::Command;
use recto_engine::{NodeId, NodeKind, Result};
use recto_session::refusal;
use recto_session::stored::file_name;

use super::App;
use super::availability::selection_of;
use crate::window::commands::action::{Destination, EditAction, FileAction, Prompt};
use crate::window::commands::{CommandState, MENUS};
use crate::window::dialogs::{
    Dialog, Item, Picker, Shortcuts, content, general, markup, presenting,
};
use crate::window::workbench::reveal_selection;

impl App {
    pub(super) fn prompt(&mut self, prompt: Prompt) -> Result<Dialog> {
        match prompt {
            Prompt::Palette => Ok(self.palette()),
            Prompt::Shortcuts => Ok(Dialog::new("Keyboard Shortcuts", Shortcuts)),
            Prompt::About => Ok(general::about()),
            Prompt::Symbol => Ok(content::symbol()),
            Prompt::Recent => Ok(self.recent_files()),
            Prompt::Spelling => self.next_misspelling(),
            Prompt::Changes => self.editing().map(general::changes),
            Prompt::Revert => Ok(general::revert()),
            Prompt::Heading => self.editing().map(general::headings),
            Prompt::Insert => self.editing().map(markup::insertion_at_selection),
            Prompt::InsertInside(parent) => Ok(markup::insertion_inside(self.editing()?, parent)),
            Prompt::Wrap => self.editing().map(markup::wrapping),
            Prompt::Rename => self.editing().map(markup::renaming),
            Prompt::Id => self.editing().map(markup::id),
            Prompt::Attribute => self.editing().map(markup::attribute_names),
            Prompt::AttributeValue(name) => Ok(markup::attribute_value(self.editing()?, name)),
            Prompt::Xml => self.editing().map(markup::xml),
            Prompt::Entity => self.editing().map(markup::entity_reference),
            Prompt::EntityDefinition => self.editing().map(markup::entity_definition),
            Prompt::DefineEntity { name, value } => Ok(markup::definition_form(name, &value)),
            Prompt::Link => self.editing().map(content::link),
            Prompt::CrossReference => self.editing().map(content::cross_reference),
            Prompt::Table => Ok(content::table()),
            Prompt::IndexTerm => self.editing().map(content::index_term),
            Prompt::Chapter if self.is_draft() => Ok(general::save_first()),
            Prompt::Chapter => Ok(content::chapter()),
            Prompt::Comment => Ok(content::comment()),
            Prompt::Remark => Ok(content::remark()),
            Prompt::Instruction => Ok(content::instruction()),
            Prompt::Note(node) => content::note(self.editing()?, node),
            Prompt::Condition => self.editing().map(presenting::conditions),
            Prompt::Filter => self.editing().map(presenting::filter),
            Prompt::Stylesheet => self.editing().map(presenting::stylesheet),
            Prompt::Presentation => self.editing().map(presenting::presentation),
            Prompt::Pipeline => self.editing().map(presenting::pipeline),
            Prompt::PresentationName => self.editing().map(presenting::name),
        }
    }

    fn recent_files(&self) -> Dialog {
        let items = self.preferences.recent.iter().map(|path| {
            let folder = path.parent().unwrap_or(path).to_string_lossy();
            Item::new(file_name(path), folder, FileAction::Leave(Destination::File(path.clone())))
        });
        Dialog::new(
            "Open Recent",
            Picker::new(items, "The files that you open will be listed here."),
        )
    }

    fn palette(&self) -> Dialog {
        let commands =
            MENUS.iter().flat_map(|menu| menu.commands().map(|command| (menu.title, command)));
        let items = commands
            .filter(|(_, command)| {
                self.is_enabled(command) && command.action != Prompt::Palette.into()
            })
            .map(|(menu, command)| {
                Item::new(command.label, menu, command.action.clone())
                    .aside(command.shortcut(&self.ctx))
            });
        Dialog::new("Commands", Picker::new(items, ""))
    }

    /// Selects the next misspelt word, and offers its corrections.
    fn next_misspelling(&mut self) -> Result<Dialog> {
        let session = self.editing()?;
        let tree = session.tree();
        let caret = session.selection().ordered(session.tree()).0;
        if let Some(language) = self.speller.missing_language(tree, caret.node()) {
            return Err(refusal(format!("No Hunspell dictionary for “{language}” is installed")));
        }
        let following =
            std::iter::successors(Some(caret.node()), |&node| tree.next_within(node, NodeId::ROOT));
        let misspelt = |node| match tree.kind(node) {
            NodeKind::Text => self.speller.misspelt(tree, node, &self.preferences.words),
            _ => Vec::new(),
        };
        let word = following
            .flat_map(misspelt)
            .find(|word| selection_of(word).focus.compare(caret, tree).is_ge())
            .or_else(|| tree.descendants(NodeId::ROOT).flat_map(misspelt).next())
            .ok_or_else(|| refusal("The document has no misspelt words"))?;
        let range = selection_of(&word);
        let title = format!("Spelling of “{}”", &tree.text(word.node)[word.range.clone()]);
        let items = self
            .corrections(session, &word)
            .into_iter()
            .map(|(label, action)| Item::new(label, "", action));
        let typed = move |text: &str| {
            Some(Item::new(text, "As typed", EditAction::At(range, Command::Type(text.into()))))
        };
        let dialog = Dialog::new(title, Picker::new(items, "").or_typed(typed));
        let session = self.screen.session_mut()?;
        session.select(range);
        reveal_selection(session);
        Ok(dialog)
    }
}
