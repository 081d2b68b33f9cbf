//! Telling the author what a crash left, and whether the next would lose anything.

use egui::Ui;
use recto_engine::Result;
use recto_session::Recovered;
use recto_session::stored::file_name;

use super::App;
use crate::designer::DesignAction;
use crate::window::commands::action::{Action, Queue};
use crate::window::commands::recovery::RecoveryAction;
use crate::window::messages::Banner;

impl App {
    pub(super) fn run_recovery(&mut self, action: RecoveryAction) -> Result<()> {
        match action {
            RecoveryAction::DiscardEdits => self.revert(),
        }
    }

    /// Recovers the stylesheets of the document that has just opened, and says what came back.
    pub(super) fn finish_recovery(&mut self) -> Result<()> {
        self.messages.replace_banner(recovery_banner(self.editing()?.recovered()));
        let recovered = self.screen.workbench_mut()?.recover_stylesheets(&self.folders.journals);
        let names = self.screen.unsaved_stylesheets();
        if !names.is_empty() {
            let text = format!("Your unsaved edits to {} have been recovered.", names.join(", "));
            let banner = Banner::news(text).offering("Show Them", DesignAction::FocusText);
            self.messages.add_to_banner(banner);
        }
        recovered
    }

    pub(super) fn warn_of_failing_journal(&self, ui: &mut Ui, queue: &mut Queue) {
        if let Some(error) = self.session().and_then(|session| session.journal_failure()) {
            Banner::error(format!("A crash would lose your latest edits, because Recto {error}."))
                .show_as("failing journal", None, ui, queue);
        }
    }
}

fn recovery_banner(recovered: &Recovered) -> Option<Banner> {
    match recovered {
        Recovered::Nothing => None,
        Recovered::Edits => {
            let text =
                "Recto did not close properly last time. Your unsaved edits have been recovered.";
            Some(
                Banner::news(text)
                    .offering("Discard Them", Action::Recovery(RecoveryAction::DiscardEdits)),
            )
        }
        Recovered::Beside(files) => {
            let names = files.iter().map(|file| file_name(file)).collect::<Vec<_>>().join(", ");
            Some(Banner::news(format!(
                "Unsaved edits were recovered, but the document has changed since. They are beside it, in {names}."
            )))
        }
    }
}
