//! The one place where actions are carried out.

mod choosing;
mod designing;
mod editing;
mod example;
mod files;
mod prompts;
mod saving;
mod state;
mod viewing;

use recto_engine::Result;

use super::App;
use super::action::{Action, EditAction, PresentAction};
use crate::designer::DesignAction;

impl App {
    pub(super) fn run(&mut self, action: Action) -> Result<()> {
        // These only accompany another action, whose notice should stay.
        let is_incidental = matches!(
            action,
            Action::Present(PresentAction::Activate(_) | PresentAction::Clicked(..))
                | Action::Edit(EditAction::PickOutput(_))
                | Action::Design(DesignAction::FollowDisk | DesignAction::Peek(_))
                | Action::File(super::action::FileAction::CheckDisk)
        );
        if !is_incidental {
            self.notice = None;
        }
        match self.for_designer(&action).map_or(action, Action::Design) {
            Action::File(action) => self.run_file(action),
            Action::Author(command) => self.run_author(&command),
            Action::Edit(action) => self.run_edit(action),
            Action::Ask(prompt) => self.prompt(prompt).map(|dialog| self.dialog = Some(dialog)),
            Action::Find(action) => self.run_find(action),
            Action::Present(action) => self.run_present(action),
            Action::View(action) => self.run_view(action),
            Action::Example(action) => self.run_example(action),
            Action::Design(action) => self.run_design(action),
            Action::Submit(answer) => {
                let dialog = self.dialog.take();
                match (self.run(*answer), dialog) {
                    (Err(error), Some(mut dialog)) if !dialog.is_light() => {
                        dialog.error = Some(error.to_string());
                        self.dialog = Some(dialog);
                        Ok(())
                    }
                    (outcome, _) => outcome,
                }
            }
            Action::CloseDialog => {
                self.dialog = None;
                Ok(())
            }
            Action::CloseBanner => {
                self.banner = None;
                Ok(())
            }
        }
    }
}
