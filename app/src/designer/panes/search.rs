//! The stylesheet pane's bar for finding and replacing.

use std::ops::Range;

use egui::{Id, Key, Response, Ui};
use recto_ui::widgets::{self, Icon};

use super::strip;

/// The room beside a field for its buttons and the count of matches.
const BUTTONS_WIDTH: f32 = 170.0;

#[derive(Default)]
pub struct SearchBar {
    pub is_open: bool,
    pub matches: Vec<Range<usize>>,
    query: String,
    /// `None` while the field for it is hidden.
    replacement: Option<String>,
    current: usize,
    wants_focus: bool,
    /// A step forward or back that is still to be taken.
    pending: Option<bool>,
}

/// What the bar asks of the text.
pub enum SearchResponse {
    Show(Range<usize>),
    /// The text with a match or all of them replaced.
    Replace(String),
    Close,
}

impl SearchBar {
    /// Looks for the selected text, if that is within a line.
    pub fn open(&mut self, selected: &str, replace: bool) {
        self.is_open = true;
        self.wants_focus = true;
        self.replacement = replace.then(|| self.replacement.take().unwrap_or_default());
        if !selected.is_empty() && !selected.contains('\n') {
            self.query = selected.into();
        }
    }

    pub fn is_opening(&self) -> bool {
        self.wants_focus
    }

    pub fn step(&mut self, forward: bool) {
        self.pending = Some(forward);
    }

    pub fn ids() -> [Id; 2] {
        ["stylesheet search", "stylesheet replacement"].map(Id::unique)
    }

    pub fn current(&self) -> Option<Range<usize>> {
        self.matches.get(self.current).cloned()
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        text: &str,
        caret: usize,
        can_replace: bool,
    ) -> Option<SearchResponse> {
        let found = strip(ui, "stylesheet search", |ui| self.find(ui, text, caret));
        let replaces = can_replace && self.replacement.is_some();
        let replaced =
            replaces.then(|| strip(ui, "stylesheet replacement", |ui| self.replace(ui, text)));
        found.or(replaced.flatten())
    }

    fn find(&mut self, ui: &mut Ui, text: &str, caret: usize) -> Option<SearchResponse> {
        let [id, _] = Self::ids();
        let is_new = std::mem::take(&mut self.wants_focus);
        if is_new {
            ui.memory_mut(|memory| memory.request_focus(id));
            widgets::select_in_field(ui.ctx(), id, 0, self.query.chars().count());
        }
        let field = field(ui, &mut self.query, id, "Find in this file");
        // Folding ASCII only keeps the offsets.
        let text = text.to_ascii_lowercase();
        let query = self.query.to_ascii_lowercase();
        let found = text.match_indices(&query).map(|(at, found)| at..at + found.len());
        self.matches = if query.is_empty() { Vec::new() } else { found.collect() };

        let enter = pressed(&field, Key::Enter);
        let shift = ui.input(|input| input.modifiers.shift);
        let back = widgets::tool(ui, Icon::ChevronUp, "Previous match").clicked();
        let forward = widgets::tool(ui, Icon::ChevronDown, "Next match").clicked();
        let step = self
            .pending
            .take()
            .or((enter || back || forward).then_some(forward || enter && !shift));
        if widgets::tool(ui, Icon::X, "Close search").clicked() || pressed(&field, Key::Escape) {
            return Some(SearchResponse::Close);
        }
        let count = self.matches.len();
        if count == 0 {
            ui.weak(if query.is_empty() { "" } else { "No match" });
            return None;
        }
        if field.changed() || is_new {
            self.current = self.matches.partition_point(|found| found.start < caret);
        }
        self.current =
            (self.current + step.map_or(0, |forward| if forward { 1 } else { count - 1 })) % count;
        ui.weak(format!("{} of {count}", self.current + 1));
        self.current().filter(|_| field.changed() || step.is_some()).map(SearchResponse::Show)
    }

    fn replace(&mut self, ui: &mut Ui, text: &str) -> Option<SearchResponse> {
        let replacement = self.replacement.as_mut()?;
        let field = field(ui, replacement, Self::ids()[1], "Replace with");
        let one = ui.button("Replace").clicked() || pressed(&field, Key::Enter);
        let all = ui.button("Replace All").clicked();
        if pressed(&field, Key::Escape) {
            return Some(SearchResponse::Close);
        }
        let chosen = if all {
            &self.matches[..]
        } else {
            self.matches.get(self.current..=self.current).filter(|_| one)?
        };
        let mut text = text.to_owned();
        chosen.iter().rev().for_each(|found| text.replace_range(found.clone(), replacement));
        // A replacement may itself match, and must not be the next to be replaced.
        self.current +=
            replacement.to_ascii_lowercase().matches(&self.query.to_ascii_lowercase()).count();
        Some(SearchResponse::Replace(text))
    }

    pub fn close(&mut self) {
        *self = Self { query: std::mem::take(&mut self.query), ..Self::default() };
    }
}

fn field(ui: &mut Ui, text: &mut String, id: Id, name: &str) -> Response {
    let width = (ui.available_width() - BUTTONS_WIDTH).max(60.0);
    ui.add(widgets::field(text, id, name).desired_width(width).return_key(None))
        .accessible_name(name)
}

fn pressed(field: &Response, key: Key) -> bool {
    (field.has_focus() || field.lost_focus()) && field.ctx.input(|input| input.key_pressed(key))
}
