//! Gives each action to the handler for its subject, and tells the user what has failed.

use std::path::PathBuf;

use recto_engine::Result;
use recto_report::VariantName;
use recto_session::{contain, refusal, summary};

use super::App;
use crate::designer::DesignAction;
use crate::window::commands::action::{
    Action, AfterChoice, Destination, EditAction, FileAction, PathPurpose, PresentAction, Queue,
};
use crate::window::commands::folder::FolderAction;
use crate::window::commands::setup::SetupAction;
use crate::window::commands::source_text::SourceTextAction;
use crate::window::commands::tabs::TabAction;
use crate::window::handlers::background::Finished;
use crate::window::messages::{Banner, Notice};

impl App {
    /// Carries out an action, and tells the user if it fails.
    pub(in crate::window) fn perform(&mut self, action: Action) {
        let answer = if let Action::Submit(answer) = &action { answer } else { &action };
        // A failure that concerns files must not be missed, so it stays until it is closed.
        let concerns_files = matches!(
            answer,
            Action::File(_)
                | Action::Tab(_)
                | Action::Folder(_)
                | Action::Setup(_)
                | Action::Example(_)
                | Action::Recovery(_)
        );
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
                | Action::SourceText(SourceTextAction::Apply)
                | Action::Folder(FolderAction::Refresh)
        );
        if !is_incidental {
            self.messages.clear_notice();
        }
        // Undo, Paste, Find and the like are the designer's while the user types in a stylesheet.
        let action = self.availability().for_designer(&action).map_or(action, Action::Design);
        let action = self.availability().for_source_text(&action).map_or(action, Action::from);
        self.carry_out(action)
    }

    /// Takes up what a thread has finished, and tells the user if it has failed.
    pub(super) fn finish(&mut self, finished: Result<Finished>) {
        let finish = || self.with_follow_ups(|app, next| app.dispatch_finished(finished?, next));
        if let Err(error) = contain("the work", finish).flatten() {
            log::warn!("work in the background failed: {}", summary(&error));
            self.messages.open_banner(Banner::error(error.to_string()));
        }
    }

    /// Calls a handler, and then those of the actions that it has queued. The first error counts.
    fn with_follow_ups(
        &mut self,
        first: impl FnOnce(&mut Self, &mut Queue) -> Result<()>,
    ) -> Result<()> {
        let mut next = Queue::default();
        self.background.work_for(self.tabs.front());
        let mut outcome = first(self, &mut next);
        self.share_edits();
        for action in next {
            outcome = outcome.and(self.carry_out(action));
        }
        outcome
    }

    /// Keeps the tabs that read the same files in agreement about them.
    fn share_edits(&mut self) {
        self.tabs.follow(&mut self.screen);
        let Ok(session) = self.screen.session_mut() else { return };
        for copy in session.take_set_aside() {
            self.messages.pin(Banner::error(format!(
                "Another tab has other edits to the same lines, so this tab’s were set aside in {}.",
                copy.display()
            )));
        }
    }

    fn carry_out(&mut self, action: Action) -> Result<()> {
        self.with_follow_ups(|app, next| app.dispatch(action, next))
    }

    fn dispatch(&mut self, action: Action, next: &mut Queue) -> Result<()> {
        self.viewing().settle_source_text(&action)?;
        // Every save ends in a look at the disk.
        if matches!(action, Action::File(FileAction::FollowDisk) | Action::Setup(_)) {
            next.push(FolderAction::Refresh);
        }
        match action {
            Action::Author(command) => self.editing(next).run_author(&command)?,
            Action::Edit(action) => self.editing(next).run_edit(action)?,
            Action::Find(action) => self.editing(next).run_find(action)?,
            Action::Review(action) => self.editing(next).run_review(action)?,
            Action::File(action) => self.dispatch_file(action, next)?,
            Action::Tab(action) => self.opening(next).run_tab(action)?,
            Action::Setup(action) => self.opening(next).run_setup(action)?,
            Action::Folder(action) => self.opening(next).run_folder(action)?,
            Action::Ask(prompt) => self.prompts().open(prompt)?,
            Action::Present(action) => self.viewing().run_present(action)?,
            Action::View(action) => self.viewing().run_view(action)?,
            Action::SourceText(action) => self.viewing().run_source_text(action)?,
            Action::Example(action) => self.examples(next).run_example(action)?,
            Action::Design(action) => self.designing().run_design(action)?,
            Action::Recovery(action) => self.recovering().run_recovery(action)?,
            Action::Submit(answer) => self.submit(*answer)?,
            Action::CloseDialog => drop(self.messages.close_dialog()),
            Action::CloseBanner => self.messages.close_banner(),
            Action::Unpin(text) => self.messages.unpin(&text),
            Action::CopyText(text) => self.ctx.copy_text(text),
        }
        Ok(())
    }

    /// Carries out a dialog's answer. If that fails, a dialog with typed text in it comes back.
    fn submit(&mut self, answer: Action) -> Result<()> {
        let dialog = self.messages.close_dialog();
        match (self.run(answer), dialog) {
            (Err(error), Some(mut dialog)) if !dialog.is_dismissible() => {
                dialog.set_error(error.to_string());
                self.messages.open_dialog(dialog);
                Ok(())
            }
            (outcome, _) => outcome,
        }
    }

    fn dispatch_file(&mut self, action: FileAction, next: &mut Queue) -> Result<()> {
        if action != FileAction::FollowDisk {
            // After Save As this tab may no longer have the files whose edits the others share.
            self.tabs.collect(&mut self.screen);
        }
        match action {
            FileAction::Leave(destination) => self.opening(next).ask_to_leave(destination)?,
            FileAction::DiscardAndLeave(destination) => self.opening(next).leave(destination)?,

            FileAction::Save => self.saving(next).save(None)?,
            FileAction::SaveDocumentOnly => self.saving(next).save_document_only()?,
            FileAction::SaveAndLeave(destination) => self.saving(next).save(Some(destination))?,
            FileAction::SaveAs(path, included, then) => {
                self.saving(next).save_as(&path, included, then)?
            }
            FileAction::Revert => self.saving(next).revert()?,
            FileAction::FollowDisk => self.saving(next).follow_disk()?,
            FileAction::AskAboutDisk => {
                self.saving(next).ask_about_disk(AfterChoice::Edit).map(drop)?
            }
            FileAction::Resolve(sides, then) => self.saving(next).resolve(&sides, then)?,
            FileAction::KeepTexts(files, then) => self.saving(next).keep_texts(&files, then)?,
            FileAction::RevertFiles(files, then) => self.saving(next).revert_files(&files, then)?,

            FileAction::Choose(purpose) => self.paths(next).choose(purpose)?,
            FileAction::TypePath(purpose) => self.paths(next).type_path(purpose)?,
            FileAction::Dropped(path) => self.paths(next).dropped(path),
            FileAction::Chosen(purpose, path) => self.dispatch_chosen(purpose, path, next)?,

            FileAction::PublishAnyway(folder) => self.publishing().publish(folder)?,
            FileAction::OpenInBrowser => self.publishing().open_in_browser()?,
            FileAction::OpenLink(url) if !matches!(url.scheme(), "http" | "https" | "mailto") => {
                return Err(refusal(format!(
                    "Recto opens only http, https and mailto links, not {url}"
                )));
            }
            FileAction::OpenLink(url) | FileAction::OpenSite(url) => {
                self.ctx.open_url(egui::OpenUrl::new_tab(url));
            }
        }
        Ok(())
    }

    fn dispatch_chosen(
        &mut self,
        purpose: PathPurpose,
        path: PathBuf,
        next: &mut Queue,
    ) -> Result<()> {
        match purpose {
            PathPurpose::Open => {
                self.opening(next).run_tab(TabAction::Open(Destination::File(path)))
            }
            PathPurpose::OpenFolder => self.opening(next).run_folder(FolderAction::Open(path)),
            PathPurpose::SaveAs { then } => self.saving(next).prepare_save_as(&path, then),
            PathPurpose::Copy(file) => self.saving(next).save_copy(&file, &path),
            PathPurpose::Publish => self.publishing().publish_if_whole(path),
            PathPurpose::Example(file) => self.examples(next).use_example_file(file, &path),
            PathPurpose::PastedImage => self.paths(next).save_pasted_image(&path),
            PathPurpose::Image => self.paths(next).ask_for_figure(&path),
            PathPurpose::Include => self.paths(next).ask_what_to_include(&path),
            PathPurpose::Stylesheet => self.paths(next).use_stylesheet(&path),
            PathPurpose::Setup(wanted) => {
                self.opening(next).run_setup(SetupAction::Apply(wanted.remedy(path)))
            }
            PathPurpose::Stage(index) => self.paths(next).add_stage(index, &path),
        }
    }

    fn dispatch_finished(&mut self, finished: Finished, next: &mut Queue) -> Result<()> {
        match finished {
            Finished::FindingBooks { file, books } => {
                self.opening(next).finish_finding_books(file, &books)?
            }
            Finished::ListingBooks { file, books } => {
                self.opening(next).finish_listing_books(&file, &books)?
            }
            Finished::TryingImages { image, base } => {
                self.paths(next).show_figure_form(&image, base)?
            }
            Finished::Reading(reading) => {
                if self.opening(next).finish_reading(*reading)? {
                    self.recovering().finish_recovery()?;
                }
            }
            Finished::FileDialog { purpose, path, elapsed } => {
                self.paths(next).finish_file_dialog(purpose, path, elapsed);
            }
            Finished::PlanningReplacement(plan) => self.opening(next).finish_planning(plan)?,
            Finished::Publishing { folder, report } => {
                self.publishing().finish_publishing(folder, report)?
            }
            Finished::Previewing { page, report } => {
                next.push(self.publishing().finish_previewing(page, report)?)
            }
            Finished::Explaining(location) => self.editing(next).finish_explaining(location),
        }
        Ok(())
    }
}
