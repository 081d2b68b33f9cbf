//! Opening a file within the book that it is a part of.

use std::path::{Path, PathBuf};

use recto_engine::Result;
use recto_session::refusal;
use recto_session::stored::{file_name, real_path};

use super::background::Finished;
use super::open::OpenHandler;
use crate::window::commands::tabs::TabId;
use crate::window::dialogs::setup;
use crate::window::messages::Banner;
use crate::window::screens::Screen;
use crate::window::screens::start::StartPage;

impl OpenHandler<'_> {
    /// Starts the search for a file's books, after which it is opened.
    pub(super) fn find_books(&mut self, file: PathBuf) -> Result<()> {
        *self.screen = Screen::Opening(file.clone());
        let project = self.projects.around(&file);
        self.background
            .spawn(move || Finished::FindingBooks { books: project.books_of(&file), file })
    }

    pub fn finish_finding_books(&mut self, file: PathBuf, books: &[PathBuf]) -> Result<()> {
        if !self.is_awaited(&file) {
            return Ok(());
        }
        let open_book = books.iter().find(|book| self.tab_of(book).is_some()).cloned();
        let book = match (self.projects.chosen_book(&file, books).or(open_book), books) {
            (Some(book), _) => book,
            (None, []) => file.clone(),
            (None, [only]) => only.clone(),
            (None, _) => {
                *self.screen = Screen::Start(StartPage::new(self.folders));
                self.ask_for_book(&file, books);
                return Ok(());
            }
        };
        self.open_in_book(file, book)
    }

    /// Opens a book at one of its files. The tab in front must hold no work.
    pub(super) fn open_in_book(&mut self, file: PathBuf, book: PathBuf) -> Result<()> {
        let Some(tab) = self.tab_of(&book).filter(|&tab| tab != self.tabs.front()) else {
            return self.read(book, Some(file), false);
        };
        *self.screen = Screen::Start(StartPage::new(self.folders));
        self.remove_tab();
        self.show_tab(tab);
        self.go_to_file(&file);
        Ok(())
    }

    /// Moves the caret to a file of the document in front, or says why it cannot.
    pub(super) fn go_to_file(&mut self, file: &Path) {
        let Ok(workbench) = self.screen.workbench_mut() else { return };
        if !workbench.go_to_file(file) {
            let book = file_name(workbench.session().path());
            let text = format!("{book} is open, but none of its text is in {}.", file_name(file));
            self.messages.open_banner(Banner::info(text));
        }
    }

    /// Starts the search for the books of the file that the caret is in, to choose among them.
    pub(super) fn choose_book(&mut self) -> Result<()> {
        let session = self.screen.session()?;
        let file = recto_xml::local_path(session.document().file_of(session.current_element()));
        let file = file.ok_or_else(|| refusal("This text is in no file"))?;
        let project = session.project().clone();
        self.background
            .spawn(move || Finished::ListingBooks { books: project.books_of(&file), file })
    }

    pub fn finish_listing_books(&mut self, file: &Path, books: &[PathBuf]) -> Result<()> {
        if books.is_empty() {
            return Err(refusal(format!("No other document includes {}", file_name(file))));
        }
        self.ask_for_book(file, books);
        Ok(())
    }

    pub(super) fn remember_book(&mut self, book: &Path) {
        let outcome = self.projects.remember_book(book);
        let explain = |error| refusal(format!("The choice of book is not remembered: {error}"));
        self.messages.warn_if_failed(outcome.map_err(explain));
    }

    fn ask_for_book(&mut self, file: &Path, books: &[PathBuf]) {
        self.messages.open_dialog(setup::books(file, books, &self.projects.around(file)));
    }

    fn tab_of(&self, book: &Path) -> Option<TabId> {
        let book = Some(real_path(book));
        self.tabs.find(self.screen, |screen| screen.document_path().map(real_path) == book)
    }
}
