//! Telling the author what a crash left, and whether the next would lose anything.

use std::path::Path;

use recto_engine::Result;
use recto_session::stored::Folders;
use recto_session::stored::file_name;
use recto_ui::dialogs::{PathKind, PathPrompt};
use recto_ui::widgets::counted;
use recto_xml::recovery::{Report, Unrecovered};
use recto_xml::{display_name, local_path};

use crate::designer::DesignAction;
use crate::window::commands::action::{Action, Destination};
use crate::window::commands::recovery::RecoveryAction;
use crate::window::commands::tabs::TabAction;
use crate::window::dialogs::{Dialog, Question};
use crate::window::messages::Messages;
use crate::window::messages::{Banner, Notice, recovery};
use crate::window::routing::Keyboard;
use crate::window::screens::Screen;
use crate::window::screens::start::StartPage;

pub struct RecoveryHandler<'a> {
    pub folders: &'a Folders,
    pub screen: &'a mut Screen,
    pub messages: &'a mut Messages,
    pub keyboard: &'a mut Keyboard,
}

impl RecoveryHandler<'_> {
    pub fn run_recovery(&mut self, action: RecoveryAction) -> Result<()> {
        match action {
            RecoveryAction::DiscardEdits => self.discard_recovered()?,
            RecoveryAction::AskWhereToSave(work) => self.messages.open_dialog(where_to_save(work)),
            RecoveryAction::SaveInto(work, folder) => {
                let copies = work.save_into(&folder);
                self.list_unrecovered_again();
                let names: Vec<String> = copies?.iter().map(|copy| file_name(copy)).collect();
                let text = format!("Saved {} in {}.", names.join(", "), folder.display());
                self.messages.open_banner(Banner::info(text));
            }
            RecoveryAction::AskToDelete(work) => self.messages.open_dialog(whether_to_delete(work)),
            RecoveryAction::Delete(work) => {
                let outcome = work.discard();
                self.list_unrecovered_again();
                outcome?;
            }
        }
        Ok(())
    }

    /// Recovers the stylesheets of the document that has just opened, and says what came back.
    pub fn finish_recovery(&mut self) -> Result<()> {
        let workbench = self.screen.workbench_mut()?;
        let outcome = workbench.recover_stylesheets(&self.folders.journals);
        let stylesheets = workbench.designer().files().recovered();
        let document = workbench.session().recovered();
        if let Some(text) = recovery::restored(document) {
            let banner = Banner::info(format!("Recto did not close properly last time. {text}"));
            self.messages
                .open_banner(banner.with_button("Discard Them", RecoveryAction::DiscardEdits));
        }
        // The rest is out of sight, so no other message may take the place of these.
        if let Some(text) = recovery::restored(stylesheets) {
            self.messages.pin(Banner::info(text).with_button("Show Them", DesignAction::FocusText));
        }
        let missing = [document, stylesheets].into_iter().filter_map(recovery::not_restored);
        let failure = outcome.err().map(|error| error.to_string());
        for banner in missing.chain(failure).map(Banner::error).chain(edits_elsewhere(document)) {
            self.messages.pin(banner);
        }
        Ok(())
    }

    fn discard_recovered(&mut self) -> Result<()> {
        let kept = self.screen.session_mut()?.discard_recovered()?;
        self.keyboard.focus_page(self.screen);
        if kept == 0 {
            self.messages
                .notify(Notice::info("Discarded the recovered edits. Undo brings them back"));
        } else {
            self.messages.open_banner(Banner::info(format!(
                "Discarded the recovered edits, except for {} that your later typing depends on.",
                counted(kept, "change", "changes")
            )));
        }
        Ok(())
    }

    fn list_unrecovered_again(&mut self) {
        if let Screen::Start(page) = self.screen {
            *page = StartPage::new(self.folders);
        }
    }
}

/// A banner for each other document in which a file of this one has unrecovered edits.
fn edits_elsewhere(report: &Report) -> impl Iterator<Item = Banner> {
    report.elsewhere.iter().map(|document| {
        let banner = Banner::info(format!(
            "A file of this document has unsaved edits that you made in {}. The start page lists them.",
            display_name(document)
        ));
        match local_path(document).filter(|path| path.is_file()) {
            Some(path) => banner.with_button("Open That", TabAction::Open(Destination::document(path))),
            None => banner,
        }
    })
}

fn where_to_save(work: Unrecovered) -> Dialog {
    let file = work.files.first().and_then(local_path).unwrap_or_default();
    let nearest = file.ancestors().find(|folder| folder.is_dir()).map(Path::to_owned);
    let folder = nearest.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
    let submit = move |folder| RecoveryAction::SaveInto(work.clone(), folder).into();
    let prompt = PathPrompt::new(PathKind::Folder, folder, "recovered", submit);
    Dialog::new("Save the Text in a Folder", prompt)
}

fn whether_to_delete(work: Unrecovered) -> Dialog {
    let text = match &work.failure {
        Some(error) => format!("Recto {}. Whatever it holds will be lost.", error.message()),
        None => format!("Your unsaved edits to {} will be lost.", recovery::names(&work.files)),
    };
    let question = Question::new(text)
        .answer("Cancel", Action::CloseDialog)
        .answer("Delete for Good", RecoveryAction::Delete(work));
    Dialog::new("Delete this unrecovered work?", question)
}
