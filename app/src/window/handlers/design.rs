//! Passes the designer's actions on, and brings up what they ask for.

use std::time::Duration;

use egui::Event;
use recto_engine::Result;
use recto_session::stored::Folders;

use crate::designer::{BringUp, DesignAction};
use crate::window::input::clipboard::SystemClipboard;
use crate::window::messages::Messages;
use crate::window::routing::InputTarget;
use crate::window::routing::Keyboard;
use crate::window::screens::Screen;
use crate::window::settings::UserSettings;
use crate::window::settings::layout::{Pane, Workspace};
use crate::window::settings::preferences::Preferences;

const LONGEST_HOLD: Duration = Duration::from_secs(5);

pub struct DesignHandler<'a> {
    pub folders: &'a Folders,
    pub settings: &'a mut UserSettings,
    pub screen: &'a mut Screen,
    pub messages: &'a mut Messages,
    pub keyboard: &'a mut Keyboard,
    pub clipboard: &'a mut SystemClipboard,
}

impl DesignHandler<'_> {
    pub fn run_design(&mut self, mut action: DesignAction) -> Result<()> {
        // A paste from a menu comes without its text.
        if action == DesignAction::Send(Event::Paste(String::new())) {
            action =
                DesignAction::Send(Event::Paste(self.clipboard.get(None).unwrap_or_default().text));
        }
        let is_draft = self.screen.is_draft(self.folders);
        let workbench = self.screen.workbench_mut()?;
        workbench.designer_mut().set_document_is_draft(is_draft);
        let awaits_worker = action == DesignAction::OverrideOutput;
        if matches!(action, DesignAction::OverrideAt(_)) {
            self.keyboard.release();
        }
        match workbench.run_design(action)? {
            // What is typed next is meant for the copy, not for the document.
            BringUp::Nothing if awaits_worker => self.keyboard.hold_for(LONGEST_HOLD),
            BringUp::Nothing => {}
            BringUp::Pane(pane) => {
                bring_up(pane.into(), &mut self.settings.preferences, self.keyboard)
            }
            BringUp::Dialog(dialog) => self.messages.open_dialog(dialog.convert()),
        }
        Ok(())
    }
}

/// Shows one of the designer's panes: in this layout if it has it, and else in the designer's.
pub fn bring_up(pane: Pane, preferences: &mut Preferences, keyboard: &mut Keyboard) {
    if !preferences.layouts.get(preferences.workspace).has(pane) {
        preferences.workspace = Workspace::Designer;
    }
    preferences.layouts.get_mut(preferences.workspace).reveal(pane);
    if pane == Pane::Stylesheet {
        keyboard.set_target(InputTarget::Stylesheet);
    }
}
