//! What the window is telling or asking the user: at most one dialog, one banner and one notice,
//! and the pinned banners, which no other message replaces.

mod banner;
pub mod file_names;
mod notice;
mod panic_report;
pub mod recovery;

pub use banner::Banner;
use egui::{Context, Ui};
pub use notice::Notice;
use recto_engine::Result;
use recto_report::Report;
use recto_ui::dialogs::{Dialog, Reply};

use crate::window::commands::action::{Action, Queue};

#[derive(Default)]
pub struct Messages {
    dialog: Option<Dialog<Action>>,
    banner: Option<Banner>,
    pinned: Vec<Banner>,
    notice: Option<Notice>,
}

impl Messages {
    pub fn open_dialog(&mut self, dialog: Dialog<Action>) {
        self.dialog = Some(dialog);
    }

    /// Returns the dialog that was open, so that it can be opened again.
    pub fn close_dialog(&mut self) -> Option<Dialog<Action>> {
        self.dialog.take()
    }

    pub fn has_dialog(&self) -> bool {
        self.dialog.is_some()
    }

    pub fn open_banner(&mut self, banner: Banner) {
        self.banner = Some(banner);
    }

    /// Opens a banner, or with `None` closes the one that is open.
    pub fn replace_banner(&mut self, banner: Option<Banner>) {
        self.banner = banner;
    }

    pub fn close_banner(&mut self) {
        self.banner = None;
    }

    /// Opens a banner that must not be missed, unless one says the same already.
    pub fn pin(&mut self, banner: Banner) {
        if self.pinned.iter().all(|pinned| pinned.text != banner.text) {
            self.pinned.push(banner);
        }
    }

    /// Names the report of a panic, until the user closes that message.
    pub fn announce(&mut self, report: Report) {
        self.pin(panic_report::banner_for(report));
    }

    pub fn unpin(&mut self, text: &str) {
        self.pinned.retain(|pinned| pinned.text != text);
    }

    pub fn unpin_all(&mut self) {
        self.pinned.clear();
    }

    pub fn notify(&mut self, notice: Notice) {
        self.notice = Some(notice);
    }

    /// For a failure that must not stop the action in which it happened.
    pub fn warn_if_failed(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.notify(Notice::warning(error.to_string()));
        }
    }

    pub fn clear_notice(&mut self) {
        self.notice = None;
    }

    pub fn notice(&self) -> Option<&Notice> {
        self.notice.as_ref()
    }

    pub fn show_banner(&self, ui: &mut Ui, queue: &mut Queue) {
        for banner in &self.pinned {
            banner.show_as(&banner.text, Some(Action::Unpin(banner.text.clone())), ui, queue);
        }
        if let Some(banner) = &self.banner {
            banner.show_as("banner", Some(Action::CloseBanner), ui, queue);
        }
    }

    pub fn show_dialog(&mut self, ctx: &Context, queue: &mut Queue) {
        match self.dialog.as_mut().map(|dialog| dialog.show(ctx)) {
            Some(Reply::Submit(answer)) => queue.push(Action::Submit(Box::new(answer))),
            Some(Reply::Close) => queue.push(Action::CloseDialog),
            Some(Reply::None) | None => {}
        }
    }
}
