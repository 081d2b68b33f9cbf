//! The one place where actions are carried out.

use recto_engine::Result;
use recto_report::VariantName;
use recto_session::{contain, summary};

use super::App;
use crate::designer::DesignAction;
use crate::window::commands::action::{Action, EditAction, FileAction, PresentAction};
use crate::window::messages::{Banner, Notice};

impl App {
    /// Carries out an action, and tells the user if it fails.
    pub(in crate::window) fn perform(&mut self, action: Action) {
        let answer = if let Action::Submit(answer) = &action { answer } else { &action };
        // A failure that concerns files must not be missed, so it stays until it is closed.
        let concerns_files =
            matches!(answer, Action::File(_) | Action::Example(_) | Action::Recovery(_));
        log::info!("{}", VariantName(&action));
        let outcome = contain("the command", || self.run(action)).flatten();
        match outcome.inspect_err(|error| log::warn!("it failed: {}", summary(error))) {
            Ok(()) => {}
            Err(error) if concerns_files => {
                self.messages.open_banner(Banner::error(error.to_string()))
            }
            Err(error) => self.messages.notify(Notice::warning(error.message())),
        }
    }

    pub(in crate::window) fn run(&mut self, action: Action) -> Result<()> {
        // These only accompany another action, whose notice should stay.
        let is_incidental = matches!(
            action,
            Action::Present(PresentAction::Activate(_) | PresentAction::Clicked(..))
                | Action::Edit(EditAction::PickOutput(_))
                | Action::Design(DesignAction::FollowDisk | DesignAction::Peek(_))
                | Action::File(FileAction::FollowDisk)
        );
        if !is_incidental {
            self.messages.clear_notice();
        }
        match self.for_designer(&action).map_or(action, Action::Design) {
            Action::File(action) => self.run_file(action),
            Action::Author(command) => self.run_author(&command),
            Action::Edit(action) => self.run_edit(action),
            Action::Ask(prompt) => {
                self.prompt(prompt).map(|dialog| self.messages.open_dialog(dialog))
            }
            Action::Find(action) => self.run_find(action),
            Action::Present(action) => self.run_present(action),
            Action::View(action) => self.run_view(action),
            Action::Example(action) => self.run_example(action),
            Action::Design(action) => self.run_design(action),
            Action::Recovery(action) => self.run_recovery(action),
            Action::Submit(answer) => {
                let dialog = self.messages.close_dialog();
                match (self.run(*answer), dialog) {
                    (Err(error), Some(mut dialog)) if !dialog.is_dismissible() => {
                        dialog.set_error(error.to_string());
                        self.messages.open_dialog(dialog);
                        Ok(())
                    }
                    (outcome, _) => outcome,
                }
            }
            Action::CloseDialog => {
                self.messages.close_dialog();
                Ok(())
            }
            Action::Unpin(text) => {
                self.messages.unpin(&text);
                Ok(())
            }
            Action::CopyText(text) => {
                self.ctx.copy_text(text);
                Ok(())
            }
            Action::CloseBanner => {
                self.messages.close_banner();
                Ok(())
            }
        }
    }
}
