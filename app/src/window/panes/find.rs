//! Find and replace: the matches, and the bar above the page.

use std::time::{Duration, Instant};

use egui::{Context, Frame, Id, Key, Margin, Modifiers, Panel, Ui};
use recto_author::{Position, Query, Selection};
use recto_engine::Tree;
use recto_ui::theme::colors;
use recto_ui::widgets::{self, Icon};

use crate::session::Session;
use crate::window::commands::action::{FindAction, Queue};

/// A search that takes longer than this is not repeated after each key, but after a pause.
const QUICK: Duration = Duration::from_millis(4);
const PAUSE: Duration = Duration::from_millis(400);

#[derive(Default)]
pub struct Find {
    pub is_open: bool,
    pub query: Query,
    /// In document order.
    pub matches: Vec<Selection>,
    /// Where the caret was when the bar opened. Typing a query searches from there.
    pub origin: Option<Position>,
    replacement: String,
    shows_replace: bool,
    takes_focus: bool,
    /// The revision of the document that the matches are for.
    found_at: Option<u64>,
    is_slow: bool,
    /// The revision that is waiting to be searched, and since when.
    waiting: Option<(u64, Instant)>,
}

impl Find {
    pub fn open(&mut self, replace: bool, origin: Position) {
        (self.is_open, self.takes_focus, self.shows_replace) = (true, true, replace);
        self.origin = Some(origin);
    }

    pub fn set_query(&mut self, query: Query, session: &Session) {
        (self.query, self.found_at) = (query, None);
        self.search(session);
    }

    /// Keeps the matches up to date while they are shown.
    pub fn refresh(&mut self, session: &Session, ctx: &Context) {
        if !self.is_open || self.found_at == Some(session.revision()) {
            return;
        }
        self.waiting.take_if(|waiting| waiting.0 != session.revision());
        let waited = self.waiting.get_or_insert((session.revision(), Instant::now())).1.elapsed();
        if self.is_slow && waited < PAUSE {
            self.matches.clear();
            ctx.request_repaint_after(PAUSE - waited);
        } else {
            self.search(session);
        }
    }

    pub fn search(&mut self, session: &Session) {
        if self.found_at.replace(session.revision()) != Some(session.revision()) {
            let started = Instant::now();
            self.matches = recto_author::find(session.tree(), &self.query);
            self.is_slow = started.elapsed() > QUICK;
        }
    }

    /// How many matches start before a place.
    pub fn count_before(&self, tree: &Tree, place: Position) -> usize {
        self.matches.partition_point(|found| found.anchor.compare(place, tree).is_lt())
    }

    /// The index of the match that is selected.
    pub fn current(&self, session: &Session) -> Option<usize> {
        let tree = session.tree();
        let (start, end) = session.selection().ordered(tree);
        let index = self.count_before(tree, start);
        let found = self.matches.get(index)?;
        (found.anchor.compare(start, tree).is_eq() && found.focus.compare(end, tree).is_eq())
            .then_some(index)
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, queue: &mut Queue) {
        if !self.is_open {
            return;
        }
        let frame = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(8, 5));
        Panel::top("find").frame(frame).show(ui, |ui| {
            let width = (ui.available_width() - 260.0).clamp(80.0, 320.0);
            ui.horizontal(|ui| self.search_row(ui, session, width, queue));
            if self.shows_replace {
                ui.horizontal(|ui| self.replace_row(ui, width, queue));
            }
        });
    }

    fn search_row(&mut self, ui: &mut Ui, session: &Session, width: f32, queue: &mut Queue) {
        let id = Id::unique("find field");
        if std::mem::take(&mut self.takes_focus) {
            widgets::select_in_field(ui.ctx(), id, 0, self.query.text.chars().count());
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let mut query = self.query.clone();
        let field =
            widgets::field(&mut query.text, id, "Find").desired_width(width).return_key(None);
        let field = ui.add(field).accessible_name("Find");
        ui.spacing_mut().item_spacing.x = 2.0;
        let switches = [
            (Icon::CaseSensitive, "Match case", &mut query.match_case),
            (Icon::WholeWord, "Whole words", &mut query.whole_words),
        ];
        for (icon, name, is_on) in switches {
            *is_on ^=
                widgets::icon_button(ui, icon, name, Some(*is_on)).on_hover_text(name).clicked();
        }
        // The same query, typed again within one frame, must still select its match.
        if query != self.query || field.changed() {
            queue.push(FindAction::Search(query));
        }
        let is_enter =
            |modifiers| field.has_focus() && ui.input_mut(|i| i.consume_key(modifiers, Key::Enter));
        let [previous, next] = [Modifiers::SHIFT, Modifiers::NONE].map(is_enter);
        if widgets::tool(ui, Icon::ChevronUp, "Previous match").clicked() || previous {
            queue.push(FindAction::Previous);
        }
        if widgets::tool(ui, Icon::ChevronDown, "Next match").clicked() || next {
            queue.push(FindAction::Next);
        }
        let replace =
            widgets::icon_button(ui, Icon::Replace, "Show replace", Some(self.shows_replace));
        self.shows_replace ^= replace.on_hover_text("Replace").clicked();
        ui.add_space(6.0);
        match (self.current(session), self.matches.len()) {
            (_, 0) if self.query.text.is_empty() || self.found_at != Some(session.revision()) => {
                ui.weak("")
            }
            (_, 0) => ui.colored_label(colors(ui).error, "No match"),
            (Some(index), count) => ui.weak(format!("{} of {count}", index + 1)),
            (None, count) => ui.weak(widgets::counted(count, "match", "matches")),
        };
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            if widgets::tool(ui, Icon::X, "Close find").clicked() || is_escaped(ui, &field) {
                queue.push(FindAction::Close);
            }
        });
    }

    fn replace_row(&mut self, ui: &mut Ui, width: f32, queue: &mut Queue) {
        let field =
            widgets::field(&mut self.replacement, Id::unique("replace field"), "Replace with");
        let field =
            ui.add(field.desired_width(width).return_key(None)).accessible_name("Replace with");
        let enter = field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.button("Replace").clicked() || enter {
            queue.push(FindAction::Replace(self.replacement.clone()));
        }
        if ui.button("Replace All").clicked() {
            queue.push(FindAction::ReplaceAll(self.replacement.clone()));
        }
        if is_escaped(ui, &field) {
            queue.push(FindAction::Close);
        }
    }
}

fn is_escaped(ui: &Ui, field: &egui::Response) -> bool {
    (field.has_focus() || field.lost_focus()) && ui.input(|input| input.key_pressed(Key::Escape))
}
