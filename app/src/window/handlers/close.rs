//! Closing a tab's document or the window, without ever losing an edit unasked.

use std::path::Path;

use recto_engine::Result;
use recto_session::Bookmark;
use recto_ui::widgets::counted;

use super::open::OpenHandler;
use crate::window::commands::action::{Action, Destination, FileAction};
use crate::window::commands::tabs::TabAction;
use crate::window::dialogs::{Dialog, Question};
use crate::window::messages::Notice;
use crate::window::messages::file_names::{in_words, name_from, names_from};
use crate::window::screens::Screen;
use crate::window::screens::start::StartPage;

/// A title names no more files than this.
const MOST_NAMES: usize = 4;

impl OpenHandler<'_> {
    /// Goes to a destination, unless that would lose something: then it asks first.
    pub fn ask_to_leave(&mut self, destination: Destination) -> Result<()> {
        match destination {
            Destination::NextUnsaved(then) => self.next.push(TabAction::SaveRest(then)),
            Destination::Exit => self.ask_to_quit(),
            Destination::File(path) | Destination::Part { book: path, .. } if !path.is_file() => {
                self.tell_of_missing(&path)
            }
            destination => {
                let discard = FileAction::DiscardAndLeave(destination.clone());
                let save = FileAction::SaveAndLeave(destination.clone());
                let names = self.names_held_only_here();
                if !self.ask_about_example(discard.clone().into())
                    && !self.ask_to_save(names, save.into(), discard.into())
                {
                    self.leave(destination)?;
                }
            }
        }
        Ok(())
    }

    /// Ends the work in front for good, and leaves the start page. Edits to files that other tabs
    /// have too live on there. A draft's file goes, unless it is `next` to be opened.
    pub(super) fn close_front(&mut self, next: Option<&Path>) {
        self.tabs.release(self.screen);
        let screen = std::mem::replace(self.screen, Screen::Opening(Default::default()));
        if matches!(screen, Screen::Editing(_)) {
            self.messages.unpin_all();
        }
        self.close_screen(screen, next);
        self.messages.close_banner();
        self.messages.close_dialog();
        *self.screen = Screen::Start(StartPage::new(self.folders));
    }

    /// Closes the tab in front, and says which of its edits another one has now.
    pub(super) fn close_tab(&mut self) {
        let own = self.tabs.held_only_by(self.screen);
        let notice = self.screen.session().ok().and_then(|session| {
            let mut shared = session.document().modified_files();
            shared.retain(|file| !own.contains(file));
            let names = names_from(session.document().url(), &shared);
            let text = format!("Your unsaved edits to {names} are still open in another tab");
            (!shared.is_empty()).then(|| Notice::info(text))
        });
        self.close_front(None);
        self.remove_tab();
        notice.into_iter().for_each(|notice| self.messages.notify(notice));
    }

    /// Drops all the documents and their unsaved edits for good.
    pub(super) fn quit(&mut self) {
        for screen in self.tabs.take_behind() {
            self.close_screen(screen, None);
        }
        self.close_front(None);
        self.settings.preferences.window_size = self.os_window.size();
        self.messages.warn_if_failed(self.settings.save());
        self.os_window.close();
    }

    fn ask_to_quit(&mut self) {
        let unkept = self.tabs.screens_behind_mut().find_map(|(id, screen)| match screen {
            Screen::Example(example) => (!example.keep()).then_some(id),
            _ => None,
        });
        unkept.into_iter().for_each(|id| self.show_tab(id));
        self.tabs.collect(self.screen);
        let names = self.tabs.unsaved_names(self.screen);
        let save = TabAction::SaveRest(Box::new(FileAction::Leave(Destination::Exit).into()));
        let discard = FileAction::DiscardAndLeave(Destination::Exit);
        if !self.ask_about_example(TabAction::LoseExampleAndQuit.into())
            && !self.ask_to_save(names, save.into(), discard.into())
        {
            self.quit();
        }
    }

    fn names_held_only_here(&mut self) -> Vec<String> {
        let files = self.tabs.held_only_by(self.screen);
        let name = |file| Some(name_from(self.screen.session().ok()?.document().url(), file));
        files.iter().filter_map(name).chain(self.screen.unshared_edits()).collect()
    }

    /// Keeps the example in front, or asks whether to lose it. Returns whether it had to ask.
    fn ask_about_example(&mut self, lose: Action) -> bool {
        let Screen::Example(example) = self.screen else { return false };
        if example.keep() {
            return false;
        }
        let reason = example.why_unkept().unwrap_or_default();
        let question = Question::new(format!("It cannot be kept for the next time. {reason}"))
            .answer("Cancel", Action::CloseDialog)
            .answer("Leave and Lose It", lose);
        self.messages.open_dialog(Dialog::new("Leave your example?", question));
        true
    }

    /// Asks whether to save these files, if there are any. Returns whether there are.
    fn ask_to_save(&mut self, mut names: Vec<String>, save: Action, discard: Action) -> bool {
        if names.is_empty() {
            return false;
        }
        if names.len() > MOST_NAMES {
            let rest = names.split_off(MOST_NAMES - 1).len();
            names.push(counted(rest, "other file", "other files"));
        }
        let question =
            Question::new("If you do not save, the edits since the last save will be lost.")
                .answer("Save", save)
                .answer("Cancel", Action::CloseDialog)
                .answer("Don’t Save", discard);
        self.messages.open_dialog(Dialog::new(format!("Save {}?", in_words(names)), question));
        true
    }

    fn close_screen(&mut self, screen: Screen, next: Option<&Path>) {
        let is_draft = screen.is_draft(self.folders);
        match screen {
            Screen::Editing(workbench) => {
                let session = workbench.session();
                if is_draft && next != Some(session.path()) {
                    std::fs::remove_file(session.path()).ok();
                }
                let place = Bookmark::of(session.tree(), session.selection().focus);
                self.settings.preferences.remember_place(session.path(), place);
                self.messages.warn_if_failed(self.settings.save());
                workbench.close();
            }
            Screen::Broken(file) => file.close(),
            _ => {}
        }
    }
}
