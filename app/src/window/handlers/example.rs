//! Actions of the "Stylesheet from example" workspace.

use std::path::Path;

use egui::Context;
use recto_engine::Result;
use recto_session::refusal;

use crate::example::{ExampleAction, ExampleEditor, ExampleFile};
use crate::window::commands::action::{
    Action, Destination, FileAction, PathPurpose, Queue, ViewAction,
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
        let editor = self.editor()?;
        match action {
            ExampleAction::Discard(change) if editor.would_lose_work(change) => {
                let question = Question::new("What you wrote and paired there will be lost.")
                    .answer("Cancel", Action::CloseDialog)
                    .answer("Discard", ExampleAction::Confirmed(change));
                self.messages.open_dialog(Dialog::new("Discard your example?", question));
            }
            ExampleAction::Discard(change) | ExampleAction::Confirmed(change) => {
                editor.discard(change)
            }
            ExampleAction::Choose(file) => {
                self.next.push(FileAction::Choose(PathPurpose::Example(file)))
            }
            ExampleAction::AddExample => editor.add_example(),
            ExampleAction::MakePair => editor.make_pair(ctx),
            ExampleAction::RemovePair => editor.remove_pointed_pairs(),
            ExampleAction::ForgetCorrections => editor.forget_corrections(),
            ExampleAction::KeepAnyway => editor.keep_anyway()?,
            ExampleAction::OpenInDesigner => {
                let (stylesheet, document) = editor.export()?;
                *self.first_stylesheet = Some(recto_xml::file_url(&stylesheet)?.into());
                self.next.push(ViewAction::Workspace(layout::Workspace::Designer));
                self.next.push(FileAction::Leave(Destination::File(document)));
            }
        }
        Ok(())
    }

    pub fn use_example_file(&mut self, file: ExampleFile, path: &Path) -> Result<()> {
        self.editor()?.use_file(file, path)?;
        let saved = file.new_name().map(|_| Banner::info(format!("Saved {}", path.display())));
        self.messages.replace_banner(saved);
        Ok(())
    }

    fn editor(&mut self) -> Result<&mut ExampleEditor> {
        match self.screen {
            Screen::Example(editor) => Ok(editor),
            _ => Err(refusal("No example is open")),
        }
    }
}
