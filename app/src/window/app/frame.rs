//! The order of one frame: take in news, read keys, draw, and then carry out what was asked for.

use egui::{CentralPanel, Context, Event, Ui, UiBuilder};
use recto_report::Reports;
use recto_session::stored::file_name;
use recto_ui::theme;

use super::{App, warnings};
use crate::window::bars::{self, BarState, MenuItem};
use crate::window::commands::action::{Destination, FileAction, Queue};
use crate::window::commands::folder::FolderAction;
use crate::window::handlers::spelling::Spelling;
use crate::window::panes::pages;
use crate::window::routing::InputTarget;
use crate::window::screens::{Screen, start};
use crate::window::settings::layout::Workspace;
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
        if !self.messages.has_dialog() {
            self.availability().read_shortcuts(&self.ctx, &mut queue);
        }
        self.draw(ui, &mut queue);
        self.perform_all(queue);
        self.keyboard.keep_focus(&mut self.screen, self.messages.has_dialog());
        self.keyboard.expect_keys(&self.screen, self.messages.has_dialog());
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
        while let Some(finished) = self.background.next_finished(|tab| self.tabs.is_behind(tab)) {
            self.finish(finished);
        }
        self.tabs.retry_journals();
        // Polling applies the patches that the workers have sent to the pages.
        if let Ok(session) = self.screen.session_mut()
            && session.poll()
            // An open dialog is about the document as it is now, so the change waits for it.
            && !self.messages.has_dialog()
        {
            queue.push(FileAction::FollowDisk);
        }
        self.follow_folder(queue);
        let word_list = self.session().and_then(|session| session.project().word_list());
        self.speller.use_word_list(word_list.as_deref());
        if let Some(path) = self.os_window.dropped_file() {
            queue.push(FileAction::Dropped(path));
        }
        if self.os_window.intercept_close() {
            queue.push(FileAction::Leave(Destination::Exit));
        }
    }

    fn follow_folder(&mut self, queue: &mut Queue) {
        let Some(folder) = &mut self.folder else { return };
        // Only the files of open documents are watched.
        if self.ctx.input(|input| input.events.contains(&Event::WindowFocused(true))) {
            queue.push(FolderAction::Refresh);
        }
        let session = self.screen.session().ok();
        if let Some(action) = session.and_then(|it| folder.search.take_arrival(it.path())) {
            queue.push(action);
        }
    }

    /// Takes in the words, recent files and choices that other windows have saved.
    fn follow_preferences(&mut self) {
        if self.settings.follow_file() {
            self.settings.apply_appearance(&self.ctx);
            if let Ok(session) = self.screen.session_mut() {
                session
                    .presentations_mut()
                    .set_view_parameters(self.settings.preferences.view_parameters());
            }
        }
    }

    fn draw(&mut self, ui: &mut Ui, queue: &mut Queue) {
        self.draw_bars(ui, queue);
        if let Some(folder) = &mut self.folder {
            folder.show(ui, &self.screen, &self.tabs, queue);
        }
        if self.tabs.has_several() {
            bars::tab_row(ui, &self.tabs.labels(&self.screen), queue);
        }
        warnings::show(ui, &self.screen, queue);
        self.messages.show_banner(ui, queue);
        CentralPanel::no_frame().show(ui, |ui| {
            // With an id of its own, each tab keeps the scroll positions of its panes.
            let ui = &mut ui.new_child(UiBuilder::new().id_salt(self.tabs.front()));
            ui.painter().rect_filled(ui.max_rect(), 0, theme::colors(ui).pane);
            match &mut self.screen {
                Screen::Start(page) => page.show(ui, &self.settings.preferences, queue),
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
        let checked = self.session().filter(|_| self.settings.preferences.is_on(Switch::Spelling));
        let state = BarState {
            unchecked_spelling: checked
                .and_then(|it| self.speller.why_unchecked(it.tree(), it.current_element())),
            session: self.session(),
            preferences: &self.settings.preferences,
            notice: self.messages.notice(),
            commands: &self.availability(),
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
        let preferences = &mut self.settings.preferences;
        let checks_spelling = preferences.is_on(Switch::Spelling);
        let options = pages::PageOptions {
            zoom: preferences.page_zoom,
            marks_changes: preferences.is_on(Switch::ChangeMarks),
            flash: preferences.is_on(Switch::Flash) && preferences.workspace == Workspace::Designer,
            shows_markup: preferences.is_on(Switch::Markup),
            readable_measure: preferences.is_on(Switch::Measure)
                && preferences.workspace == Workspace::Author,
            is_designing: self.keyboard.target() == InputTarget::Stylesheet,
            spelling: checks_spelling.then_some((&self.speller, &preferences.words)),
        };
        workbench.show(ui, preferences.layouts.get_mut(preferences.workspace), &options, queue);
    }

    /// The page's context menu, in groups.
    fn context_menu(&self) -> Vec<Vec<MenuItem>> {
        let preferences = &self.settings.preferences;
        let checked = self.session().filter(|_| preferences.is_on(Switch::Spelling));
        let corrections = checked.map(|session| {
            Spelling { session, speller: &self.speller, own_words: &preferences.words }
                .context_menu()
        });
        let commands = self.availability().context_menu(&self.ctx);
        corrections.into_iter().chain(commands).filter(|group| !group.is_empty()).collect()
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
        self.os_window.set_title(title);
    }
}
