//! The top of the window: it owns the parts, draws them, and carries out the actions they queue.
//!
//! `frame` has the order of one frame, and `dispatch` sends each action to the file for its subject.

mod availability;
mod background;
mod choosing;
mod designing;
mod dispatch;
mod editing;
mod example;
mod files;
mod frame;
mod keyboard;
mod outside;
mod prompting;
mod publishing;
mod recovering;
mod saving;
mod screen;
mod viewing;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use egui::Context;
use recto_engine::Result;
use recto_report::Reports;
use recto_session::Speller;
use recto_session::stored::Folders;
use recto_ui::theme;

use self::background::Background;
use self::keyboard::Keyboard;
pub use self::screen::Screen;
use crate::session::{Session, waker};
use crate::window::commands::action::{Destination, FileAction};
use crate::window::input::clipboard::{Desktop, SystemClipboard};
use crate::window::input::pacing::FRAMES_TO_SETTLE;
use crate::window::messages::{Banner, Messages, Notice};
use crate::window::screens::start::StartPage;
use crate::window::settings::SettingsFile;
use crate::window::settings::preferences::Preferences;

pub struct App {
    ctx: Context,
    folders: Folders,
    preferences: Preferences,
    settings_file: SettingsFile,
    screen: Screen,
    messages: Messages,
    background: Background,
    speller: Speller,
    clipboard: SystemClipboard,
    keyboard: Keyboard,
    panic_reports: Option<Reports>,
    /// The stylesheet that the command line named, for the first document.
    first_stylesheet: Option<String>,
    has_file_dialogs: bool,
    is_exiting: bool,
    title: String,
}

impl Drop for App {
    /// A panic that nothing has contained ends the window. What can be is saved for the next one.
    fn drop(&mut self) {
        if !std::thread::panicking() {
            return;
        }
        if let Some(reports) = &self.panic_reports {
            reports.leave_for_next_run();
        }
        if let Ok(session) = self.screen.session_mut() {
            session.write_journal();
        }
    }
}

impl App {
    pub fn new(ctx: &Context, folders: Folders, desktop: Desktop) -> Self {
        theme::install(ctx);
        ctx.options_mut(|options| {
            options.zoom_with_keyboard = false;
            options.max_passes = NonZeroUsize::MIN.saturating_add(FRAMES_TO_SETTLE.into());
            options.fallback_theme = egui::Theme::Light;
        });
        let mut messages = Messages::default();
        let (settings_file, preferences) = SettingsFile::open(&folders.settings);
        let preferences = preferences.unwrap_or_else(|error| {
            messages.pin(Banner::error(format!(
                "The settings were not read: {error}. Changes to them are not saved until that file is mended or removed."
            )));
            Preferences::default()
        });
        let app = Self {
            ctx: ctx.clone(),
            screen: Screen::Start(StartPage::new(&folders)),
            folders,
            preferences,
            settings_file,
            messages,
            background: Background::new(waker(ctx)),
            speller: Speller::new(&waker(ctx)),
            clipboard: SystemClipboard::new(desktop),
            keyboard: Keyboard::default(),
            panic_reports: None,
            first_stylesheet: None,
            has_file_dialogs: desktop == Desktop::Shared,
            is_exiting: false,
            title: String::new(),
        };
        app.apply_appearance();
        app
    }

    /// Tells the user of these reports as they are written, and of one that ended the last run.
    pub fn announce_panics(&mut self, reports: Reports) {
        if let Some(report) = reports.take_from_last_run() {
            self.messages.announce(report);
        }
        self.panic_reports = Some(reports);
    }

    /// Opens what the command line named.
    pub fn begin(&mut self, file: Option<PathBuf>, stylesheet: Option<String>) {
        self.first_stylesheet = stylesheet;
        if let Some(file) = file {
            self.perform(FileAction::Leave(Destination::File(file)).into());
        }
        self.expect_keys();
    }

    pub fn session(&self) -> Option<&Session> {
        self.screen.session().ok()
    }

    pub fn session_mut(&mut self) -> Result<&mut Session> {
        self.screen.session_mut()
    }

    #[cfg(test)]
    pub(super) fn screen(&self) -> &Screen {
        &self.screen
    }

    /// The session, or an error for the user if no document is open.
    fn editing(&self) -> Result<&Session> {
        self.screen.session()
    }

    fn save_preferences(&mut self) {
        if let Err(error) = self.settings_file.save(&mut self.preferences) {
            self.messages.notify(Notice::warning(format!("The settings were not saved: {error}")));
        }
    }

    /// Takes in the words, recent files and choices that other windows have saved.
    fn follow_preferences(&mut self) {
        if self.settings_file.follow(&mut self.preferences) {
            self.apply_appearance();
            if let Ok(session) = self.screen.session_mut() {
                session.presentations_mut().set_view_parameters(self.preferences.view_parameters());
            }
        }
    }
}
