//! The designer's actions, and the editing commands that become its own while its text is in use.

use std::time::Duration;

use egui::{Event, Key, Modifiers};
use recto_engine::Result;

use super::App;
use super::keyboard::Typing;
use crate::designer::{DesignAction, Outcome};
use crate::window::commands::action::{Action, EditAction, FindAction};
use crate::window::settings::layout::{Pane, Workspace};

const LONGEST_HOLD: Duration = Duration::from_secs(5);

impl App {
    pub(super) fn run_design(&mut self, mut action: DesignAction) -> Result<()> {
        if action == DesignAction::Send(Event::Paste(String::new())) {
            action =
                DesignAction::Send(Event::Paste(self.clipboard.get(None).unwrap_or_default().text));
        }
        let is_draft = self.is_draft();
        let workbench = self.screen.workbench_mut()?;
        workbench.designer_mut().set_document_is_draft(is_draft);
        let awaits_worker = action == DesignAction::OverrideOutput;
        if matches!(action, DesignAction::OverrideAt(_)) {
            self.keyboard.release();
        }
        match workbench.run_design(action)? {
            // What is typed next is meant for the copy, not for the document.
            Outcome::Nothing if awaits_worker => self.keyboard.hold_for(LONGEST_HOLD),
            Outcome::Nothing => {}
            Outcome::Pane(pane) => self.bring_up(pane.into()),
            Outcome::Dialog(dialog) => self.messages.open_dialog(dialog.widen()),
        }
        Ok(())
    }

    /// Shows one of the designer's panes: in this layout if it has it, and else in the designer's.
    pub(super) fn bring_up(&mut self, pane: Pane) {
        let preferences = &mut self.preferences;
        if !preferences.layouts.get(preferences.workspace).has(pane) {
            preferences.workspace = Workspace::Designer;
        }
        preferences.layouts.get_mut(preferences.workspace).reveal(pane);
        if pane == Pane::Stylesheet {
            self.keyboard.set_typing(Typing::Stylesheet);
        }
    }

    /// What an action means to the designer, given where the user is typing.
    pub(super) fn for_designer(&self, action: &Action) -> Option<DesignAction> {
        let in_text = self.keyboard.typing() == Typing::Stylesheet;
        let step = |forward| {
            let step = DesignAction::FindNext { forward };
            self.screen.designer()?.is_enabled(&step, self.session()?).then_some(step)
        };
        Some(match action {
            Action::Design(DesignAction::Override(None)) if !in_text => {
                DesignAction::OverrideOutput
            }
            Action::Design(action) => action.clone(),
            _ if !in_text => return None,
            Action::Edit(EditAction::Undo) => DesignAction::Travel { forward: false },
            Action::Edit(EditAction::Redo) => DesignAction::Travel { forward: true },
            Action::Edit(EditAction::Cut) => DesignAction::Send(Event::Cut),
            Action::Edit(EditAction::Copy) => DesignAction::Send(Event::Copy),
            Action::Edit(EditAction::Paste(_) | EditAction::PasteAsText) => {
                DesignAction::Send(Event::Paste(String::new()))
            }
            Action::Edit(EditAction::SelectAll) => DesignAction::Send(Event::Key {
                key: Key::A,
                physical_key: None,
                pressed: true,
                repeat: false,
                modifiers: Modifiers::COMMAND,
            }),
            &Action::Find(FindAction::Open { replace }) => DesignAction::Find { replace },
            Action::Find(FindAction::Next) => step(true)?,
            Action::Find(FindAction::Previous) => step(false)?,
            _ => return None,
        })
    }
}
