//! Which commands apply now, and which are switched on.

use recto_author::{Position, Selection, Word};

use super::{App, Screen};
use crate::session::Session;
use crate::window::bars::MenuItem;
use crate::window::commands::action::{
    Action, Destination, EditAction, FileAction, PresentAction, Prompt, ViewAction,
};
use crate::window::commands::{Command, CommandState, MENUS, Needs};
use crate::window::settings::preferences::Switch;

const MOST_SUGGESTIONS: usize = 5;

impl CommandState for App {
    fn is_enabled(&self, command: &Command) -> bool {
        if let Action::Example(action) = &command.action {
            return matches!(&self.screen, Screen::Example(open) if open.is_enabled(action));
        }
        let Some(session) = self.session() else {
            if command.action == Action::from(FileAction::Leave(Destination::StartPage)) {
                return !matches!(self.screen, Screen::Start(_));
            }
            let is_broken = matches!(self.screen, Screen::Broken(_));
            return command.needs == Needs::Nothing || (command.needs == Needs::File && is_broken);
        };
        if let Some(action) = self.for_designer(&command.action) {
            return self
                .screen
                .designer()
                .is_some_and(|designer| designer.is_enabled(&action, session));
        }
        match (&command.action, command.needs) {
            (_, Needs::Inside(names)) => session.enclosing(names).is_some(),
            (Action::Edit(EditAction::Undo), _) => session.document().can_undo(),
            (Action::Edit(EditAction::Redo), _) => session.document().can_redo(),
            (Action::Edit(EditAction::Cut | EditAction::Copy), _) => {
                !session.selection().is_caret(session.tree())
            }
            (Action::Ask(Prompt::Revert | Prompt::Changes), _) => session.document().is_modified(),
            (Action::Present(PresentAction::Close), _) => session.presentations().len() > 1,
            (Action::Present(PresentAction::Stop), _) => session.presentation().is_running(),
            _ => true,
        }
    }

    fn is_on(&self, action: &Action) -> Option<bool> {
        let preferences = &self.preferences;
        Some(match *action {
            Action::View(ViewAction::Toggle(switch)) => preferences.is_on(switch),
            Action::View(ViewAction::Appearance(appearance)) => {
                preferences.appearance == appearance
            }
            Action::View(ViewAction::Workspace(workspace)) => preferences.workspace == workspace,
            Action::View(ViewAction::TogglePane(pane)) => {
                preferences.layouts.get(preferences.workspace).has(pane)
            }
            Action::Present(PresentAction::Viewport(viewport)) => {
                self.session()?.presentation().config.viewport == viewport
            }
            Action::Author(recto_author::Command::Toggle(inline)) => {
                let session = self.session()?;
                session.author().is_active(session.tree(), session.selection(), inline)
            }
            _ => return None,
        })
    }
}

impl App {
    /// The page's context menu, in groups.
    pub(super) fn context_menu(&self) -> Vec<Vec<MenuItem>> {
        let spelling = self
            .session()
            .filter(|_| self.preferences.is_on(Switch::Spelling))
            .and_then(|session| {
                let corrections = self.corrections(session, &self.misspelt_at_caret(session)?);
                Some(
                    corrections
                        .into_iter()
                        .map(|(label, action)| MenuItem::new(label, action))
                        .collect(),
                )
            });
        let commands = MENUS.iter().map(|menu| {
            let offered = menu
                .commands()
                .filter(|command| command.in_context_menu && self.is_enabled(command));
            offered.map(|command| MenuItem::of(command, self, &self.ctx)).collect::<Vec<_>>()
        });
        spelling.into_iter().chain(commands).filter(|group| !group.is_empty()).collect()
    }

    /// What can be done about a misspelt word, each with its label.
    pub(super) fn corrections(&self, session: &Session, word: &Word) -> Vec<(String, EditAction)> {
        let text = &session.tree().text(word.node)[word.range.clone()];
        let suggestions =
            self.speller.suggestions(session.tree(), word).into_iter().take(MOST_SUGGESTIONS);
        let learn = (format!("Add “{text}” to My Words"), EditAction::LearnWord(text.into()));
        let correct = |suggestion: String| {
            (
                suggestion.clone(),
                EditAction::At(selection_of(word), recto_author::Command::Type(suggestion)),
            )
        };
        suggestions.map(correct).chain([learn]).collect()
    }

    fn misspelt_at_caret(&self, session: &Session) -> Option<Word> {
        let Position::Text { node, offset } = session.selection().focus else { return None };
        let words = self.speller.misspelt(session.tree(), node, &self.preferences.words);
        words.into_iter().find(|word| (word.range.start..=word.range.end).contains(&offset))
    }
}

pub fn selection_of(word: &Word) -> Selection {
    let at = |offset| Position::Text { node: word.node, offset };
    Selection { anchor: at(word.range.start), focus: at(word.range.end) }
}
