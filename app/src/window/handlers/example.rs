//! Actions of the "Stylesheet from example" workspace.

use std::path::Path;

use egui::Context;
use recto_engine::Result;
use recto_session::refusal;

use crate::example::{ExampleAction, ExampleFile, Workspace};
use crate::window::commands::action::{
    Action, Destination, FileAction, Purpose, Queue, ViewAction,
};
use crate::window::dialogs::{Dialog, Question};
use crate::window::messages::Banner;
use crate::window::messages::Messages;
use crate::window::screens::Screen;
use crate::window::settings::layout;

pub struct ExampleHandler<'a> {
    pub ctx: &'a Context,
    pub screen: &'a mut Screen,
    pub messages: &'a mut Messages,
    pub first_stylesheet: &'a mut Option<String>,
    pub next: &'a mut Queue,
}

impl ExampleHandler<'_> {
    pub fn run_example(&mut self, action: ExampleAction) -> Result<()> {
        let ctx = self.ctx;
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
            ExampleAction::Choose(file) => {
                self.next.push(FileAction::Choose(Purpose::Example(file)))
            }
            ExampleAction::AddExample => workspace.add_example(),
            ExampleAction::MakePair => workspace.make_pair(ctx),
            ExampleAction::RemovePair => workspace.remove_pointed_pairs(),
            ExampleAction::ForgetCorrections => workspace.forget_corrections(),
            ExampleAction::KeepAnyway => workspace.keep_anyway()?,
            ExampleAction::OpenInDesigner => {
                let (stylesheet, document) = workspace.export()?;
                *self.first_stylesheet = Some(recto_xml::file_url(&stylesheet)?.into());
                self.next.push(ViewAction::Workspace(layout::Workspace::Designer));
                self.next.push(FileAction::Leave(Destination::File(document)));
            }
        }
        Ok(())
    }

    pub fn use_example_file(&mut self, file: ExampleFile, path: &Path) -> Result<()> {
        self.example_workspace()?.use_file(file, path)?;
        let saved = file.new_name().map(|_| Banner::news(format!("Saved {}", path.display())));
        self.messages.replace_banner(saved);
        Ok(())
    }

    fn example_workspace(&mut self) -> Result<&mut Workspace> {
        match self.screen {
            Screen::Example(workspace) => Ok(workspace),
            _ => Err(refusal("No example is open")),
        }
    }
}
