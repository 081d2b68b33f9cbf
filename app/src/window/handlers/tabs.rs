//! Opening tabs, going between them, and saving them all.

use recto_engine::Result;
use recto_session::stored::real_path;

use super::open::OpenHandler;
use crate::window::commands::action::{Action, Destination, FileAction};
use crate::window::commands::tabs::{TabAction, TabId};
use crate::window::screens::Screen;
use crate::window::screens::start::StartPage;

impl OpenHandler<'_> {
    pub fn run_tab(&mut self, action: TabAction) -> Result<()> {
        match action {
            TabAction::Open(destination) => self.open_in_tab(destination),
            TabAction::Show(id) => self.show_tab(id),
            TabAction::Next | TabAction::Previous => {
                if let Some(id) = self.tabs.neighbour(action == TabAction::Next) {
                    self.show_tab(id);
                }
            }
            TabAction::Close(id) => {
                self.show_tab(id);
                if self.tabs.front() == id {
                    self.ask_to_leave(Destination::StartPage)?;
                }
            }
            TabAction::Move(id, index) => self.tabs.move_to(id, index),
            TabAction::SaveAll => self.save_rest(TabAction::Show(self.tabs.front()).into()),
            TabAction::SaveRest(then) => self.save_rest(*then),
            TabAction::LoseExampleAndQuit => {
                self.leave(Destination::StartPage)?;
                self.ask_to_leave(Destination::Exit)?;
            }
        }
        Ok(())
    }

    pub(super) fn show_tab(&mut self, id: TabId) {
        self.tabs.show(id, self.screen, self.messages);
        self.resume_front();
    }

    /// Closes the tab in front, which must hold no work, unless it is the last.
    pub(super) fn remove_tab(&mut self) {
        if self.tabs.remove_front(self.screen, self.messages) {
            self.resume_front();
        }
    }

    fn resume_front(&mut self) {
        if let Ok(session) = self.screen.session_mut() {
            let parameters = self.settings.preferences.view_parameters();
            session.presentations_mut().set_view_parameters(parameters);
        }
        self.keyboard.focus_page(self.screen);
    }

    fn open_in_tab(&mut self, destination: Destination) {
        let is_empty = matches!(self.screen, Screen::Start(_));
        if let Some(id) = self.tab_with(&destination) {
            if is_empty && id != self.tabs.front() {
                self.remove_tab();
            }
            self.show_tab(id);
            if let Destination::Part { file, book } = &destination {
                self.remember_book(book);
                self.go_to_file(file);
            }
            return;
        }
        // A file that is not there gets a message, and needs no tab for that.
        let is_missing = matches!(&destination, Destination::File(path) if !path.is_file());
        if !is_empty && !is_missing {
            let start = Screen::Start(StartPage::new(self.folders));
            self.tabs.add(start, self.screen, self.messages);
        }
        if destination != Destination::StartPage {
            self.next.push(FileAction::Leave(destination));
        }
    }

    fn tab_with(&self, destination: &Destination) -> Option<TabId> {
        let file = match destination {
            Destination::File(path) | Destination::Part { book: path, .. } => Some(real_path(path)),
            Destination::Sample(index) => {
                recto_session::SAMPLES.get(*index).map(|it| real_path(&it.path(self.folders)))
            }
            _ => None,
        };
        self.tabs.find(self.screen, |screen| match screen {
            Screen::Start(_) => *destination == Destination::StartPage,
            Screen::Example(_) => *destination == Destination::Example,
            _ => file.is_some() && screen.document_path().map(real_path) == file,
        })
    }

    /// Each tab comes to the front to be saved, since that may need a question. If it fails or the
    /// author cancels, the rest stay as they are.
    fn save_rest(&mut self, then: Action) {
        self.tabs.collect(self.screen);
        match self.tabs.next_unsaved(self.screen) {
            Some(id) => {
                self.show_tab(id);
                self.next.push(FileAction::SaveAndLeave(Destination::NextUnsaved(Box::new(then))));
            }
            None => self.next.push(then),
        }
    }
}
