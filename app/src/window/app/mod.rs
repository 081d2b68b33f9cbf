//! The top of the window: it owns the parts, draws them, and passes on the actions that they queue.
//!
//! `frame` has the order of one frame, and `dispatch` gives each action to its handler. Nothing
//! outside this folder knows of [`App`].

mod dispatch;
mod frame;
mod lending;
mod warnings;

use std::num::NonZeroUsize;

use egui::Context;
use recto_engine::Result;
use recto_report::Reports;
use recto_session::Speller;
use recto_session::stored::Folders;
use recto_ui::theme;

use crate::session::{Session, waker};
use crate::window::commands::action::{Destination, FileAction};
use crate::window::commands::folder::FolderAction;
use crate::window::folder::OpenFolder;
use crate::window::handlers::background::Background;
use crate::window::input::clipboard::{Desktop, SystemClipboard};
use crate::window::input::os_window::OsWindow;
use crate::window::input::pacing::FRAMES_TO_SETTLE;
use crate::window::messages::{Banner, Messages};
use crate::window::routing::{Availability, Keyboard};
use crate::window::screens::start::StartPage;
use crate::window::screens::{Screen, Tabs};
use crate::window::settings::UserSettings;
use crate::window::settings::launch::Launch;
use crate::window::settings::projects::Projects;

pub struct App {
    ctx: Context,
    folders: Folders,
    settings: UserSettings,
    /// The screen and the messages are those of the tab in front.
    screen: Screen,
    messages: Messages,
    tabs: Tabs,
    folder: Option<OpenFolder>,
    background: Background,
    /// Holds what was published only to be seen in a browser, until the window closes.
    browser_folder: Option<tempfile::TempDir>,
    speller: Speller,
    clipboard: SystemClipboard,
    keyboard: Keyboard,
    os_window: OsWindow,
    panic_reports: Option<Reports>,
    projects: Projects,
    /// What is left of the command line, for the first document.
    launch: Launch,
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
            // While keys wait for the focus to move, one frame runs its passes without painting them.
            options.max_passes = NonZeroUsize::MIN.saturating_add(FRAMES_TO_SETTLE.into());
            options.fallback_theme = egui::Theme::Light;
        });
        let mut messages = Messages::default();
        let (settings, failure) = UserSettings::open(&folders.settings);
        if let Some(error) = failure {
            messages.pin(Banner::error(format!(
                "The settings were not read: {error}. Changes to them are not saved until that file is mended or removed."
            )));
        }
        settings.apply_appearance(ctx);
        Self {
            ctx: ctx.clone(),
            screen: Screen::Start(StartPage::new(&folders)),
            projects: Projects::new(&folders),
            folders,
            settings,
            messages,
            tabs: Tabs::default(),
            folder: None,
            background: Background::new(waker(ctx)),
            browser_folder: None,
            speller: Speller::new(&waker(ctx)),
            clipboard: SystemClipboard::new(desktop),
            keyboard: Keyboard::new(ctx),
            os_window: OsWindow::new(ctx, desktop),
            panic_reports: None,
            launch: Launch::default(),
        }
    }

    /// Tells the user of these reports as they are written, and of one that ended the last run.
    pub fn announce_panics(&mut self, reports: Reports) {
        if let Some(report) = reports.take_from_last_run() {
            self.messages.announce(report);
        }
        self.panic_reports = Some(reports);
    }

    /// Opens what the command line named.
    pub fn begin(&mut self, launch: Launch) {
        self.projects.local.search_path.clone_from(&launch.search_path);
        self.launch = launch;
        if let Some(folder) = self.launch.file.take_if(|path| path.is_dir()) {
            self.perform(FolderAction::Open(folder).into());
        }
        if let Some(file) = self.launch.file.take() {
            let destination = match self.launch.main.take() {
                Some(book) => Destination::Part { file, book },
                None => Destination::File(file),
            };
            self.perform(FileAction::Leave(destination).into());
        }
        // Keys that are typed before the first frame must wait for the document too.
        self.keyboard.expect_keys(&self.screen, self.messages.has_dialog());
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

    pub(super) fn availability(&self) -> Availability<'_> {
        Availability::new(
            &self.screen,
            &self.tabs,
            self.folder.is_some(),
            &self.settings.preferences,
            self.keyboard.target(),
        )
    }
}
