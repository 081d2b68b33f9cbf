//! The dialog behind each prompt.

use egui::Context;
use recto_engine::Result;
use recto_session::Speller;
use recto_session::stored::Folders;
use recto_session::stored::file_name;

use super::spelling::Spelling;
use crate::window::commands::action::{Destination, Prompt};
use crate::window::commands::folder::FolderAction;
use crate::window::commands::tabs::TabAction;
use crate::window::commands::{CommandState, MENUS};
use crate::window::dialogs::{
    Dialog, Item, Picker, Shortcuts, content, front_matter, general, markup, presenting, review,
};
use crate::window::messages::Messages;
use crate::window::routing::Availability;
use crate::window::routing::Keyboard;
use crate::window::screens::{Screen, Tabs};
use crate::window::settings::UserSettings;
use crate::window::workbench::reveal_selection;

pub struct PromptHandler<'a> {
    pub ctx: &'a Context,
    pub folders: &'a Folders,
    pub settings: &'a mut UserSettings,
    pub screen: &'a mut Screen,
    pub tabs: &'a Tabs,
    pub has_folder: bool,
    pub messages: &'a mut Messages,
    pub keyboard: &'a mut Keyboard,
    pub speller: &'a Speller,
}

impl PromptHandler<'_> {
    pub fn open(&mut self, prompt: Prompt) -> Result<()> {
        let dialog = self.dialog_for(prompt)?;
        self.messages.open_dialog(dialog);
        Ok(())
    }

    fn dialog_for(&mut self, prompt: Prompt) -> Result<Dialog> {
        match prompt {
            Prompt::Palette => Ok(self.palette()),
            Prompt::Shortcuts => Ok(Dialog::new("Keyboard Shortcuts", Shortcuts)),
            Prompt::About => Ok(general::about()),
            Prompt::Symbol => Ok(content::symbol()),
            Prompt::Recent => Ok(self.recent_files()),
            Prompt::Spelling => self.next_misspelling(),
            Prompt::Changes => self.screen.session().map(general::changes),
            Prompt::Revert => Ok(general::revert()),
            Prompt::Revision => review::revision(self.screen.session()?),
            Prompt::Heading => self.screen.session().map(general::headings),
            Prompt::Insert => self.screen.session().map(markup::insertion_at_selection),
            Prompt::InsertInside(parent) => {
                Ok(markup::insertion_inside(self.screen.session()?, parent))
            }
            Prompt::Wrap => self.screen.session().map(markup::wrapping),
            Prompt::Rename => self.screen.session().map(markup::renaming),
            Prompt::Id => self.screen.session().map(markup::id),
            Prompt::Attribute => self.screen.session().map(markup::attribute_names),
            Prompt::AttributeValue(name) => {
                Ok(markup::attribute_value(self.screen.session()?, name))
            }
            Prompt::Xml => self.screen.session().map(markup::xml),
            Prompt::Entity => self.screen.session().map(markup::entity_reference),
            Prompt::EntityDefinition => self.screen.session().map(markup::entity_definition),
            Prompt::DefineEntity { name, value } => Ok(markup::definition_form(name, &value)),
            Prompt::FrontMatter => self.screen.session().map(front_matter::form),
            Prompt::Link => self.screen.session().map(content::link),
            Prompt::CrossReference => self.screen.session().map(content::cross_reference),
            Prompt::Table => Ok(content::table()),
            Prompt::IndexTerm => self.screen.session().map(content::index_term),
            Prompt::Chapter if self.screen.is_draft(self.folders) => Ok(general::save_first()),
            Prompt::Chapter => Ok(content::chapter()),
            Prompt::Comment => Ok(content::comment()),
            Prompt::Remark => Ok(content::remark()),
            Prompt::Instruction => Ok(content::instruction()),
            Prompt::Note(node) => content::note(self.screen.session()?, node),
            Prompt::Condition => self.screen.session().map(presenting::conditions),
            Prompt::Filter => self.screen.session().map(presenting::filter),
            Prompt::Stylesheet => self.screen.session().map(presenting::stylesheet),
            Prompt::Presentation => self.screen.session().map(presenting::presentation),
            Prompt::Pipeline => self.screen.session().map(presenting::pipeline),
            Prompt::PresentationName => self.screen.session().map(presenting::name),
        }
    }

    fn recent_files(&self) -> Dialog {
        let items = self.settings.preferences.recent.iter().map(|path| {
            let folder = path.parent().unwrap_or(path).to_string_lossy();
            Item::new(file_name(path), folder, TabAction::Open(Destination::File(path.clone())))
        });
        let folders = self.settings.preferences.recent_folders.iter().map(|path| {
            let outer = path.parent().unwrap_or(path).to_string_lossy();
            Item::new(format!("{}/", file_name(path)), outer, FolderAction::Open(path.clone()))
        });
        Dialog::new(
            "Open Recent",
            Picker::new(items.chain(folders), "The files that you open will be listed here."),
        )
    }

    fn palette(&self) -> Dialog {
        let availability = Availability::new(
            self.screen,
            self.tabs,
            self.has_folder,
            &self.settings.preferences,
            self.keyboard.target(),
        );
        let commands =
            MENUS.iter().flat_map(|menu| menu.commands().map(|command| (menu.title, command)));
        let items = commands
            .filter(|(_, command)| {
                availability.is_enabled(command) && command.action != Prompt::Palette.into()
            })
            .map(|(menu, command)| {
                Item::new(command.label, menu, command.action.clone())
                    .aside(command.shortcut(self.ctx))
            });
        Dialog::new("Commands", Picker::new(items, ""))
    }

    /// Selects the next misspelt word, and offers its corrections.
    fn next_misspelling(&mut self) -> Result<Dialog> {
        let session = self.screen.session()?;
        let own_words = &self.settings.preferences.words;
        let spelling = Spelling { session, speller: self.speller, own_words };
        let (range, dialog) = spelling.next_misspelling()?;
        let session = self.screen.session_mut()?;
        session.select(range);
        reveal_selection(session);
        Ok(dialog)
    }
}
