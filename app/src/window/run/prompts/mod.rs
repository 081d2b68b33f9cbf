//! The dialog behind each prompt.

mod content;
mod glossary;
mod markup;
mod presenting;

use recto_author::Command;
use recto_engine::{NodeId, NodeKind, Result};

use super::editing::reveal;
use super::state::selection_of;
use crate::editor::stored::file_name;
use crate::editor::{Session, refusal};
use crate::window::App;
use crate::window::action::{Action, Destination, EditAction, FileAction, Prompt};
use crate::window::commands::MENUS;
use crate::window::dialogs::{Dialog, Item, Picker, Question, Shortcuts};

impl App {
    pub(super) fn prompt(&mut self, prompt: Prompt) -> Result<Dialog> {
        match prompt {
            Prompt::Palette => Ok(self.palette()),
            Prompt::Shortcuts => Ok(Dialog::new("Keyboard Shortcuts", Shortcuts)),
            Prompt::About => Ok(about()),
            Prompt::Symbol => Ok(content::symbol()),
            Prompt::Recent => Ok(self.recent_files()),
            Prompt::Spelling => self.next_misspelling(),
            Prompt::Changes => self.editing().map(changes),
            Prompt::Revert => Ok(revert()),
            Prompt::Heading => self.editing().map(headings),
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
            Prompt::Chapter if self.is_draft() => Ok(save_first()),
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
        let caret = session.selection.ordered(session.tree()).0;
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
        reveal(session);
        Ok(dialog)
    }
}

fn save_first() -> Dialog {
    let question =
        Question::new("The chapter’s file goes beside the document, which has no place yet.");
    let question = question.answer("Save", FileAction::Save).answer("Cancel", Action::CloseDialog);
    Dialog::new("Save the document first", question)
}

fn about() -> Dialog {
    let text = concat!(env!("CARGO_PKG_DESCRIPTION"), ".\nLicence: ", env!("CARGO_PKG_LICENSE"));
    let title = concat!("Recto ", env!("CARGO_PKG_VERSION"));
    Dialog::new(title, Question::new(text).answer("Close", Action::CloseDialog))
}

fn changes(session: &Session) -> Dialog {
    let question = Question::new("Saving will change these lines, and no others.");
    let question = session.document.unsaved().into_iter().fold(question, |question, file| {
        question.comparing(&file.url, &file.saved.unwrap_or_default(), &file.text)
    });
    Dialog::new(
        "Unsaved Changes",
        question.answer("Close", Action::CloseDialog).answer("Save", FileAction::Save),
    )
}

fn revert() -> Dialog {
    let question = Question::new("The edits that you have not saved will be lost.");
    Dialog::new(
        "Revert to the saved document?",
        question.answer("Cancel", Action::CloseDialog).answer("Revert", FileAction::Revert),
    )
}

fn headings(session: &Session) -> Dialog {
    let tree = session.tree();
    let headings = recto_author::Overview::new(tree).headings;
    let items = headings.iter().map(|heading| {
        Item::new(
            format!("{}{}", "    ".repeat(heading.depth), heading.title),
            "",
            EditAction::GoTo(heading.node),
        )
    });
    Dialog::new("Go to Heading", Picker::new(items, "The document has no headings."))
}
