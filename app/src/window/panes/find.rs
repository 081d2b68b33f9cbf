//! Find and replace: the matches, and the bar above the page.

use std::time::{Duration, Instant};

use egui::{
    Context, Frame, Id, Key, KeyboardShortcut, Margin, Modifiers, Panel, Response, ScrollArea, Ui,
};
use recto_author::{MatchContext, Position, Query, Replacement, Search, Selection};
use recto_engine::{NodeKind, Tree};
use recto_session::folder::MatchPlace;
use recto_session::stored::file_name_in;
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon};

use super::matches::{FocusRequest, match_row, query_switches, reach_switches};
use crate::session::Session;
use crate::window::commands::action::{FindAction, Queue};

/// A search that takes longer than this is not repeated after each key, but after a pause.
const QUICK: Duration = Duration::from_millis(4);
const PAUSE: Duration = Duration::from_millis(400);

const REPLACE_ALL: KeyboardShortcut =
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::ALT), Key::Enter);
/// The room beside the fields for their buttons.
const BUTTONS_WIDTH: f32 = 350.0;
const LISTED_ROWS: f32 = 7.0;

#[derive(Default)]
pub struct FindBar {
    pub is_open: bool,
    pub query: Query,
    /// In document order.
    pub matches: Vec<Selection>,
    /// Where the caret was when the bar opened. Typing a query searches from there.
    pub origin: Option<Position>,
    pub replacement: Replacement,
    /// What the last replacement skipped or changed in other files, which the page may not show.
    pub remark: Option<String>,
    /// What is wrong with the query, if it is a regular expression that is not valid.
    fault: Option<String>,
    shows_replace: bool,
    shows_list: bool,
    /// The match that the list last scrolled to.
    followed: Option<usize>,
    focus: FocusRequest,
    /// The revision of the document that the matches are for.
    found_at: Option<u64>,
    is_slow: bool,
    /// The revision that is waiting to be searched, and since when.
    waiting: Option<(u64, Instant)>,
}

impl FindBar {
    pub fn open(&mut self, replace: bool, origin: Position) {
        self.is_open = true;
        self.focus = FocusRequest::NEW;
        self.shows_replace = replace;
        self.remark = None;
        self.origin = Some(origin);
    }

    pub fn set_query(&mut self, query: Query, session: &Session) {
        self.query = query;
        self.found_at = None;
        self.remark = None;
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
            let search = Search::new(&self.query);
            self.fault = search.as_ref().err().map(|error| widgets::capitalized(error.message()));
            self.matches = search.map_or(Vec::new(), |search| search.matches(session.document()));
            self.is_slow = started.elapsed() > QUICK;
        }
    }

    /// How many matches start before a place.
    pub fn count_before(&self, tree: &Tree, place: Position) -> usize {
        self.matches.partition_point(|found| found.anchor.compare(place, tree).is_lt())
    }

    /// The index of the match that is selected.
    pub fn current(&self, session: &Session) -> Option<usize> {
        // Matches from before an edit may name nodes that are gone.
        self.found_at.filter(|&revision| revision == session.revision())?;
        let tree = session.tree();
        let (start, end) = selected_range(session);
        let index = self.count_before(tree, start);
        let found = self.matches.get(index)?;
        let is_selected = session.selected_node() == Some(found.anchor.node())
            || found.anchor.compare(start, tree).is_eq() && found.focus.compare(end, tree).is_eq();
        is_selected.then_some(index)
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, queue: &mut Queue) {
        if !self.is_open {
            return;
        }
        let frame = Frame::new().fill(colors(ui).chrome).inner_margin(Margin::symmetric(8, 5));
        Panel::top("find").frame(frame).show(ui, |ui| {
            // Taken first, because a field or a button would read it as a plain Enter.
            let replaces_all = self.shows_replace
                && has_focus_inside(ui)
                && ui.input_mut(|input| input.consume_shortcut(&REPLACE_ALL));
            let width = (ui.available_width() - BUTTONS_WIDTH).clamp(80.0, 320.0);
            // Tab follows the order of drawing, so both fields come before any button.
            ui.horizontal_top(|ui| {
                let mut query = self.query.clone();
                let fields = ui.vertical(|ui| {
                    let search = row(ui, |ui| self.search_field(ui, &mut query, width));
                    let replace =
                        self.shows_replace.then(|| row(ui, |ui| self.replace_field(ui, width)));
                    (search, replace)
                });
                let (search, replace) = fields.inner;
                ui.vertical(|ui| {
                    row(ui, |ui| self.search_buttons(ui, session, query, &search, queue));
                    if let Some(field) = replace {
                        row(ui, |ui| self.replace_buttons(ui, &field, replaces_all, queue));
                    }
                });
            });
            if let Some(fault) = &self.fault {
                ui.colored_label(colors(ui).error, fault);
            }
            if self.shows_replace {
                reach_switches(ui, &mut self.replacement);
                if let Some(remark) = &self.remark {
                    ui.colored_label(colors(ui).warning, remark);
                }
            }
            if self.shows_list && self.found_at == Some(session.revision()) {
                self.show_list(ui, session, queue);
            }
        });
    }

    fn search_field(&mut self, ui: &mut Ui, query: &mut Query, width: f32) -> Response {
        let id = Id::unique("find field");
        self.focus.pursue(ui, id, &query.text);
        let field = widgets::field(&mut query.text, id, "Find");
        ui.add(field.desired_width(width).return_key(None)).accessible_name("Find")
    }

    fn replace_field(&mut self, ui: &mut Ui, width: f32) -> Response {
        let id = Id::unique("replace field");
        let field = widgets::field(&mut self.replacement.text, id, "Replace with");
        let field = ui.add(field.desired_width(width).return_key(None));
        // Typing after Tab replaces the last replacement, as it does the last query after Ctrl+H.
        if field.gained_focus()
            && !ui.input(|input| input.pointer.any_down() || input.pointer.any_released())
        {
            widgets::select_in_field(ui.ctx(), id, 0, self.replacement.text.chars().count());
        }
        field.accessible_name("Replace with")
    }

    fn search_buttons(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        mut query: Query,
        field: &Response,
        queue: &mut Queue,
    ) {
        ui.spacing_mut().item_spacing.x = 2.0;
        query_switches(ui, &mut query);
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
        let list = widgets::icon_button(ui, Icon::List, "List the matches", Some(self.shows_list));
        self.shows_list ^= list.on_hover_text("List the matches").clicked();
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
            if widgets::tool(ui, Icon::X, "Close find").clicked() || is_escaped(ui, field) {
                queue.push(FindAction::Close);
            }
        });
    }

    fn replace_buttons(&self, ui: &mut Ui, field: &Response, all: bool, queue: &mut Queue) {
        let enter = field.has_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.button("Replace").clicked() || enter {
            queue.push(FindAction::Replace(self.replacement.text.clone()));
        }
        let keys = ui.ctx().format_shortcut(&REPLACE_ALL);
        if ui.button("Replace All").on_hover_text(keys).clicked() || all {
            queue.push(FindAction::ReplaceAll(self.replacement.text.clone()));
        }
        if is_escaped(ui, field) {
            queue.push(FindAction::Close);
        }
    }

    /// It keeps its height, so that the page does not jump while the query is typed.
    fn show_list(&mut self, ui: &mut Ui, session: &Session, queue: &mut Queue) {
        let current = self.current(session);
        let has_moved = std::mem::replace(&mut self.followed, current) != current;
        let height = sizes().row;
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().auto_shrink(false);
        let area = area.max_height(height * LISTED_ROWS).min_scrolled_height(height * LISTED_ROWS);
        area.show_rows(ui, height, self.matches.len(), |ui, range| {
            if let Some(index) = current.filter(|_| has_moved) {
                widgets::scroll_to_row(ui, index, &range);
            }
            for index in range {
                let found = self.matches[index];
                let MatchPlace { file, line, .. } = MatchPlace::of(session.document(), found);
                let place = format!("{}:{line}", file_name_in(file));
                let context = MatchContext::of(session.tree(), found);
                if match_row(ui, &context, &place, current == Some(index)).clicked() {
                    queue.push(FindAction::Select(index));
                }
            }
        });
    }
}

/// The ends of the selection, to compare with those of matches. An attribute's are in its value.
pub fn selected_range(session: &Session) -> (Position, Position) {
    let tree = session.tree();
    match session.selected_node().filter(|&node| tree.kind(node) == NodeKind::Attribute) {
        Some(node) => (
            Position::Text { node, offset: 0 },
            Position::Text { node, offset: tree.text(node).len() },
        ),
        None => session.selection().ordered(tree),
    }
}

/// One line of the bar. All have the same height, so that the buttons stand beside their field.
fn row<T>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> T) -> T {
    let size = egui::vec2(ui.available_width(), sizes().row + 2.0);
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    let line = ui.allocate_ui_with_layout(size, layout, |ui| {
        ui.set_min_height(size.y);
        content(ui)
    });
    line.inner
}

fn has_focus_inside(ui: &Ui) -> bool {
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    focused.is_some_and(|control| {
        control.layer_id == ui.layer_id() && ui.max_rect().contains(control.rect.center())
    })
}

fn is_escaped(ui: &Ui, field: &Response) -> bool {
    (field.has_focus() || field.lost_focus()) && ui.input(|input| input.key_pressed(Key::Escape))
}
