//! The window as the desktop sees it: its title, its close button, its file dialogs, and dropped files.

use std::path::PathBuf;

use egui::{Context, ViewportCommand};

use super::clipboard::Desktop;

pub struct OsWindow {
    ctx: Context,
    title: String,
    has_file_dialogs: bool,
    is_closing: bool,
}

impl OsWindow {
    pub fn new(ctx: &Context, desktop: Desktop) -> Self {
        let has_file_dialogs = desktop == Desktop::Shared;
        Self { ctx: ctx.clone(), title: String::new(), has_file_dialogs, is_closing: false }
    }

    pub fn set_title(&mut self, title: String) {
        // Each command asks for another frame, so an idle window must not repeat one.
        if title != self.title {
            self.ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

    /// In the desktop's units, whatever the interface is zoomed to.
    pub fn size(&self) -> [f32; 2] {
        (self.ctx.viewport_rect().size() * self.ctx.zoom_factor()).into()
    }

    pub fn has_file_dialogs(&self) -> bool {
        self.has_file_dialogs
    }

    /// For a desktop on which none has appeared, or a user who would rather type.
    pub fn give_up_file_dialogs(&mut self) {
        self.has_file_dialogs = false;
    }

    pub fn dropped_file(&self) -> Option<PathBuf> {
        self.ctx.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()))
    }

    /// Whether the user has asked to close the window. It stays open until [`OsWindow::close`], so
    /// that there is time to ask what becomes of unsaved edits.
    pub fn intercept_close(&self) -> bool {
        let is_asked =
            self.ctx.input(|input| input.viewport().close_requested()) && !self.is_closing;
        if is_asked {
            self.ctx.send_viewport_cmd(ViewportCommand::CancelClose);
        }
        is_asked
    }

    pub fn close(&mut self) {
        self.is_closing = true;
        self.ctx.send_viewport_cmd(ViewportCommand::Close);
    }
}
