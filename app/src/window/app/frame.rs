//! The order of one frame: take in news, read keys, draw, and then carry out what was asked for.

use egui::{CentralPanel, Context, Ui, ViewportCommand};
use recto_report::Reports;
use recto_session::stored::file_name;
use recto_session::{contain, summary};
use recto_ui::theme;

use super::keyboard::Typing;
use super::{App, Screen};
use crate::window::bars::{self, BarState};
use crate::window::commands::action::{Destination, FileAction, Queue};
use crate::window::messages::Banner;
use crate::window::panes::pages;
use crate::window::screens::start;
use crate::window::settings::preferences::Switch;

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
        self.announce_panic();
    }

    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }
}

impl App {
    fn take_in_news(&mut self, queue: &mut Queue) {
        self.follow_preferences();
        while let Some(completion) = self.background.next_completion() {
            if let Err(error) = contain("the work", || completion(self)).flatten() {
                log::warn!("work in the background failed: {}", summary(&error));
                self.messages.open_banner(Banner::error(error.to_string()));
            }
        }
        if let Ok(session) = self.screen.session_mut()
            && session.poll()
            // An open dialog is about the document as it is now, so the change waits for it.
            && !self.messages.has_dialog()
        {
            queue.push(FileAction::FollowDisk);
        }
        let dropped = self
            .ctx
            .input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
        if let Some(path) = dropped {
            queue.push(FileAction::Dropped(path));
        }
        // The window stays open until the user has said what becomes of unsaved edits.
        if self.ctx.input(|input| input.viewport().close_requested()) && !self.is_exiting {
            self.ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            queue.push(FileAction::Leave(Destination::Exit));
        }
    }

    fn draw(&mut self, ui: &mut Ui, queue: &mut Queue) {
        self.draw_bars(ui, queue);
        self.warn_of_unkept_example(ui, queue);
        self.warn_of_failing_journal(ui, queue);
        self.warn_of_unsettled_files(ui, queue);
        self.messages.show_banner(ui, queue);
        CentralPanel::no_frame().show(ui, |ui| {
            ui.painter().rect_filled(ui.max_rect(), 0, theme::colors(ui).pane);
            match &mut self.screen {
                Screen::Start(page) => page.show(ui, &self.preferences.recent, queue),
                Screen::Opening(path) => start::opening(ui, path),
                Screen::Broken(file) => file.show(ui, queue),
                Screen::Example(workspace) => {
                    queue.collect_from(|actions| workspace.show(ui, actions));
                }
                Screen::Editing(_) => self.draw_workbench(ui, queue),
            }
        });
        start::invite_drop(ui);
        self.messages.show_dialog(ui.ctx(), queue);
    }

    fn draw_bars(&self, ui: &mut Ui, queue: &mut Queue) {
        let state = BarState {
            session: self.session(),
            preferences: &self.preferences,
            notice: self.messages.notice(),
            commands: self,
        };
        bars::menu_bar(ui, &state, queue);
        if state.session.is_some() {
            bars::toolbar(ui, &state, queue);
            bars::status_line(ui, &state, queue);
        }
    }

    fn draw_workbench(&mut self, ui: &mut Ui, queue: &mut Queue) {
        let awaits_menu = self.screen.workbench().is_ok_and(|workbench| workbench.awaits_menu());
        let menu = awaits_menu.then(|| self.context_menu());
        let Ok(workbench) = self.screen.workbench_mut() else { return };
        if let Some(menu) = menu {
            workbench.fill_menu(menu);
        }
        let preferences = &mut self.preferences;
        let checks_spelling = preferences.is_on(Switch::Spelling);
        let options = pages::Options {
            zoom: preferences.page_zoom,
            flash: preferences.is_on(Switch::Flash),
            is_designing: self.keyboard.typing() == Typing::Stylesheet,
            spelling: checks_spelling.then_some((&self.speller, &preferences.words)),
        };
        workbench.show(ui, preferences.layouts.get_mut(preferences.workspace), &options, queue);
    }

    fn perform_all(&mut self, queue: Queue) {
        for action in queue {
            self.perform(action);
            self.ctx.request_repaint();
        }
        if let Ok(workbench) = self.screen.workbench_mut() {
            workbench.follow_edits(&self.ctx);
        }
    }

    fn announce_panic(&mut self) {
        if let Some(report) = self.panic_reports.as_ref().and_then(Reports::take_unseen) {
            self.messages.announce(report);
            self.ctx.request_repaint();
        }
    }

    fn update_title(&mut self) {
        let mark = if self.screen.has_unsaved_edits() { "• " } else { "" };
        let title = match self.screen.path() {
            Some(path) => format!("{mark}{} – Recto", file_name(path)),
            None => "Recto".into(),
        };
        if title != self.title {
            self.ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}
