//! The window's state, and the order of one frame.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};

use egui::{CentralPanel, Context, Ui, ViewportCommand};
use recto_engine::{Error, Result};

use super::action::{Action, Destination, FileAction, Queue, Switch};
use super::bars::{self, Banner, Notice};
use super::clipboard::SystemClipboard;
use super::dialogs::Dialog;
use super::find::Find;
use super::keyboard::{Home, Keyboard};
use super::layout::Pane;
use super::mending::BrokenFile;
use super::pacing::FRAMES_TO_SETTLE;
use super::panes::attributes::AttributesPane;
use super::panes::outline::OutlinePane;
use super::panes::pages::{self, PagesPane};
use super::panes::problems;
use super::panes::source::SourcePane;
use super::preferences::Preferences;
use super::start::{self, StartPage};
use crate::designer::{DesignAction, Designer};
use crate::editor::stored::{self, Folders, file_name};
use crate::editor::{Session, Speller, refusal};
use recto_ui::theme;

pub struct App {
    pub(super) ctx: Context,
    pub(super) folders: Folders,
    pub(super) preferences: Preferences,
    pub(super) screen: Screen,
    pub(super) panes: Panes,
    pub(super) designer: Designer,
    pub(super) find: Find,
    pub(super) dialog: Option<Dialog>,
    pub(super) banner: Option<Banner>,
    pub(super) notice: Option<Notice>,
    pub(super) speller: Speller,
    pub(super) clipboard: SystemClipboard,
    pub(super) keyboard: Keyboard,
    /// The stylesheet that the command line named, for the first document.
    pub(super) first_stylesheet: Option<String>,
    /// The folder that the document was last published to.
    pub(super) published_to: Option<PathBuf>,
    pub(super) has_file_dialogs: bool,
    pub(super) is_exiting: bool,
    /// False if the file could not be read: it may be a newer version's, and must stay.
    saves_preferences: bool,
    finished: (Sender<Completion>, Receiver<Completion>),
    title: String,
}

/// What fills the window.
pub(super) enum Screen {
    Start(StartPage),
    Opening(PathBuf),
    Editing(Box<Session>),
    Mending(Box<BrokenFile>),
    Example(Box<crate::example::Workspace>),
}

/// The panes' view state, which lasts as long as the document is open.
#[derive(Default)]
pub(super) struct Panes {
    pub source: SourcePane,
    outline: OutlinePane,
    attributes: AttributesPane,
    pages: PagesPane,
}

/// Whether the desktop's clipboard and file dialogs are used. Tests leave them alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Desktop {
    Shared,
    Isolated,
}

type Completion = Box<dyn FnOnce(&mut App) -> Result<()> + Send>;

impl App {
    pub fn new(ctx: &Context, folders: Folders, desktop: Desktop) -> Self {
        theme::install(ctx);
        ctx.options_mut(|options| {
            options.zoom_with_keyboard = false;
            options.max_passes = NonZeroUsize::MIN.saturating_add(FRAMES_TO_SETTLE.into());
            options.fallback_theme = egui::Theme::Light;
        });
        let loaded = Preferences::load(&folders.settings);
        let app = Self {
            ctx: ctx.clone(),
            screen: Screen::Start(StartPage::new(&folders)),
            panes: Panes::default(),
            designer: Designer::default(),
            find: Find::default(),
            dialog: None,
            banner: loaded
                .as_ref()
                .err()
                .map(|error| Banner::error(format!("The settings were not read: {error}"))),
            notice: None,
            speller: Speller::new(ctx),
            clipboard: SystemClipboard::new(desktop),
            keyboard: Keyboard::default(),
            first_stylesheet: None,
            published_to: None,
            has_file_dialogs: desktop == Desktop::Shared,
            is_exiting: false,
            saves_preferences: loaded.is_ok(),
            preferences: loaded.unwrap_or_default(),
            finished: channel(),
            title: String::new(),
            folders,
        };
        app.apply_appearance();
        app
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
        match &self.screen {
            Screen::Editing(session) => Some(session),
            _ => None,
        }
    }

    pub fn session_mut(&mut self) -> Result<&mut Session> {
        self.screen.session_mut()
    }

    pub(super) fn editing(&self) -> Result<&Session> {
        self.session().ok_or_else(no_document)
    }

    pub(super) fn has_unsaved_edits(&self) -> bool {
        match &self.screen {
            Screen::Editing(session) => {
                session.document.is_modified() || !self.designer.unsaved().is_empty()
            }
            Screen::Mending(file) => file.is_modified(),
            Screen::Start(_) | Screen::Opening(_) | Screen::Example(_) => false,
        }
    }

    /// Does slow work on a thread, and finishes it in a later frame.
    pub(super) fn in_background<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        finish: impl FnOnce(&mut Self, T) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let sender = self.finished.0.clone();
        let ctx = self.ctx.clone();
        let job = move || {
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
            let completion = move |app: &mut Self| match outcome {
                Ok(value) => finish(app, value),
                Err(_) => {
                    Err(refusal("A fault in Recto stopped the work. Your files are unchanged."))
                }
            };
            sender.send(Box::new(completion)).ok();
            ctx.request_repaint();
        };
        let thread = std::thread::Builder::new().stack_size(recto_xslt::STACK_BYTES);
        thread
            .spawn(job)
            .map(drop)
            .map_err(|error| refusal(format!("cannot start a thread: {error}")))
    }

    pub(super) fn save_preferences(&mut self) {
        if self.saves_preferences
            && let Err(error) = stored::write(&self.folders.settings, &self.preferences)
        {
            self.notice = Some(Notice::warning(error.to_string()));
        }
    }

    fn take_in_news(&mut self, queue: &mut Queue) {
        while let Ok(completion) = self.finished.1.try_recv() {
            if let Err(error) = completion(self) {
                self.banner = Some(Banner::error(error.to_string()));
            }
        }
        if let Screen::Editing(session) = &mut self.screen
            && session.poll()
        {
            queue.push(FileAction::CheckDisk);
        }
        let dropped = self
            .ctx
            .input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
        if let Some(path) = dropped {
            queue.push(FileAction::Dropped(path));
        }
        if self.ctx.input(|input| input.viewport().close_requested()) && !self.is_exiting {
            self.ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            queue.push(FileAction::Leave(Destination::Exit));
        }
    }

    fn draw(&mut self, ui: &mut Ui, queue: &mut Queue) {
        bars::menu_bar(ui, self, queue);
        if self.session().is_some() {
            bars::toolbar(ui, self, queue);
            bars::status_line(ui, self, queue);
        }
        if let Some(banner) = &self.banner {
            banner.show(ui, queue);
        }
        CentralPanel::no_frame().show(ui, |ui| {
            ui.painter().rect_filled(ui.max_rect(), 0, theme::colors(ui).pane);
            match &mut self.screen {
                Screen::Start(page) => page.show(ui, &self.preferences.recent, queue),
                Screen::Opening(path) => start::opening(ui, path),
                Screen::Mending(file) => file.show(ui, queue),
                Screen::Example(workspace) => workspace.show(ui, queue),
                Screen::Editing(_) => self.draw_panes(ui, queue),
            }
        });
        start::invite_drop(ui);
        if let Some(dialog) = &mut self.dialog {
            dialog.show(ui.ctx(), queue);
        }
    }

    fn draw_panes(&mut self, ui: &mut Ui, queue: &mut Queue) {
        if self.panes.pages.awaits_menu() {
            let menu = self.context_menu();
            self.panes.pages.fill_menu(menu);
        }
        let Self {
            screen: Screen::Editing(session),
            preferences,
            panes,
            designer,
            find,
            speller,
            ..
        } = self
        else {
            return;
        };
        let options = pages::Options {
            zoom: preferences.page_zoom,
            flash: preferences.is_on(Switch::Flash),
            is_designing: self.keyboard.home == Home::Stylesheet,
            spelling: preferences
                .is_on(Switch::Spelling)
                .then_some((&*speller, &preferences.words)),
        };
        let count = session.fault_count();
        let layout = preferences.layouts.get_mut(preferences.workspace);
        let clicked = layout.show(ui, count, &mut |ui, pane| match pane {
            Pane::Pages => panes.pages.show(ui, session, find, &options, queue),
            Pane::Source => panes.source.show(ui, session, queue),
            Pane::Outline => panes.outline.show(ui, session, queue),
            Pane::Attributes => panes.attributes.show(ui, session, queue),
            Pane::Problems => problems::show(ui, session, queue),
            _ => designer.show(ui, pane, session, queue),
        });
        // Whoever brings up a pane to type in must not find the keys going to the document.
        match clicked {
            Some(Pane::Stylesheet) => queue.push(DesignAction::FocusText),
            Some(Pane::XPath) => queue.push(DesignAction::Evaluate),
            _ => {}
        }
        designer.update(session, options.is_designing, ui.ctx(), queue);
    }

    fn perform_all(&mut self, mut queue: Queue) {
        for action in queue.take() {
            self.perform(action);
            self.ctx.request_repaint();
        }
        if let Screen::Editing(session) = &mut self.screen {
            self.panes.source.follow(&session.document, &std::mem::take(&mut session.unseen_edits));
            self.find.refresh(session, &self.ctx);
        }
    }

    /// Carries out an action, and tells the user if it fails.
    pub(super) fn perform(&mut self, action: Action) {
        let answer = if let Action::Submit(answer) = &action { answer } else { &action };
        let concerns_files = matches!(answer, Action::File(_) | Action::Example(_));
        match self.run(action) {
            Ok(()) => {}
            Err(error) if concerns_files => self.banner = Some(Banner::error(error.to_string())),
            Err(error) => self.notice = Some(Notice::warning(error.message())),
        }
    }

    fn update_title(&mut self) {
        let path = self.screen.path();
        let mark = if self.has_unsaved_edits() { "• " } else { "" };
        let title = path
            .map_or_else(|| "Recto".into(), |path| format!("{mark}{} – Recto", file_name(path)));
        if title != self.title {
            self.ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

impl Screen {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Start(_) | Self::Example(_) => None,
            Self::Opening(path) => Some(path),
            Self::Editing(session) => Some(&session.path),
            Self::Mending(file) => Some(&file.path),
        }
    }

    pub fn session_mut(&mut self) -> Result<&mut Session> {
        match self {
            Self::Editing(session) => Ok(session),
            _ => Err(no_document()),
        }
    }
}

impl eframe::App for App {
    /// Unlike `ui`, this also runs while the window is hidden.
    fn logic(&mut self, _: &Context, _: &mut eframe::Frame) {
        let mut queue = Queue::default();
        self.take_in_news(&mut queue);
        self.perform_all(queue);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        let mut queue = Queue::default();
        self.read_shortcuts(&mut queue);
        self.draw(ui, &mut queue);
        self.perform_all(queue);
        self.keep_focus();
        self.expect_keys();
        self.update_title();
    }

    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }
}

fn no_document() -> Error {
    refusal("Open a document first")
}
