//! Actions of the "Stylesheet from example" workspace.

use std::path::Path;

use egui::Ui;
use recto_engine::Result;
use recto_session::refusal;

use super::{App, Screen};
use crate::example::{ExampleAction, ExampleFile, Workspace};
use crate::window::commands::action::{
    Action, Destination, FileAction, Purpose, Queue, ViewAction,
};
use crate::window::dialogs::{Dialog, Question};
use crate::window::messages::Banner;
use crate::window::settings::layout;

impl App {
    pub(super) fn run_example(&mut self, action: ExampleAction) -> Result<()> {
        let ctx = self.ctx.clone();
        let workspace = self.example_workspace()?;
        match action {
            ExampleAction::Discard(change) if workspace.would_lose_work(change) => {
                let question = Question::new("What you wrote and paired there will be lost.")
                    .answer("Cancel", Action::CloseDialog)
                    .answer("Discard", ExampleAction::Confirmed(change));
                self.messages.open_dialog(Dialog::new("Discard your example?", question));
            }
            ExampleAction::Discard(change) | ExampleAction::Confirmed(change) => {
                workspace.discard(change)
            }
            ExampleAction::Choose(file) => self.choose(Purpose::Example(file))?,
            ExampleAction::AddExample => workspace.add_example(),
            ExampleAction::MakePair => workspace.make_pair(&ctx),
            ExampleAction::RemovePair => workspace.remove_pointed_pairs(),
            ExampleAction::ForgetCorrections => workspace.forget_corrections(),
            ExampleAction::KeepAnyway => workspace.keep_anyway()?,
            ExampleAction::OpenInDesigner => {
                let (stylesheet, document) = workspace.export()?;
                self.first_stylesheet = Some(recto_xml::file_url(&stylesheet)?.into());
                self.run_view(ViewAction::Workspace(layout::Workspace::Designer))?;
                self.run_file(FileAction::Leave(Destination::File(document)))?;
            }
        }
        Ok(())
    }

    pub(super) fn use_example_file(&mut self, file: ExampleFile, path: &Path) -> Result<()> {
        self.example_workspace()?.use_file(file, path)?;
        let saved = file.new_name().map(|_| Banner::news(format!("Saved {}", path.display())));
        self.messages.replace_banner(saved);
        Ok(())
    }

    /// Keeps the example, if one is open. False if leaving would lose it.
    pub(super) fn keep_example(&mut self) -> bool {
        self.example_workspace().map_or(true, Workspace::keep)
    }

    pub(super) fn warn_of_unkept_example(&self, ui: &mut Ui, queue: &mut Queue) {
        if let Screen::Example(workspace) = &self.screen
            && let Some(reason) = workspace.why_unkept()
        {
            Banner::error(format!("This example is not being kept for the next time. {reason}"))
                .offering("Replace That File", ExampleAction::KeepAnyway)
                .show_as("unkept example", None, ui, queue);
        }
    }

    pub(super) fn ask_about_unkept_example(&mut self, destination: Destination) -> Result<()> {
        let reason = self.example_workspace()?.why_unkept().unwrap_or_default();
        let question = Question::new(format!("It cannot be kept for the next time. {reason}"))
            .answer("Cancel", Action::CloseDialog)
            .answer("Leave and Lose It", FileAction::DiscardAndLeave(destination));
        self.messages.open_dialog(Dialog::new("Leave your example?", question));
        Ok(())
    }

    fn example_workspace(&mut self) -> Result<&mut Workspace> {
        match &mut self.screen {
            Screen::Example(workspace) => Ok(workspace),
            _ => Err(refusal("No example is open")),
        }
    }
}
