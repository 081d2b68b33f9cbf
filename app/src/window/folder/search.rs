//! Find and replace in all the documents of the folder.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Id, Key, Response, ScrollArea, Sense, Ui, vec2};
use recto_author::{Query, Replacement};
use recto_engine::Result;
use recto_project::Project;
use recto_session::folder::{Hit, ProjectSearch, TextChange};
use recto_session::stored::{file_name, real_path, relative_path};
use recto_ui::theme::{bold, colors, sizes};
use recto_ui::widgets::{self, Line, counted};

use crate::window::commands::action::{FindAction, Queue, ViewAction};
use crate::window::commands::folder::FolderAction;
use crate::window::panes::matches::{FocusRequest, match_row, query_switches, reach_switches};

/// A search reads every document, so it waits for a pause in the typing of its query.
const PAUSE: Duration = Duration::from_millis(400);

#[derive(Default)]
pub struct SearchPane {
    query: Query,
    replacement: Replacement,
    focus: FocusRequest,
    /// When the query was last changed, unless it has been searched for since.
    changed_at: Option<Instant>,
    /// An error says what is wrong with the query.
    search: Option<Result<ProjectSearch>>,
    rows: Vec<Row>,
    /// The hit that was last clicked, and whether its document has yet to come to the front.
    chosen: Option<(Hit, bool)>,
    /// What takes the last replacement back.
    pub undoing: Option<Arc<[TextChange]>>,
    pub is_planning: bool,
}

enum Row {
    /// A file's name from the project's root.
    File(String),
    Hit(usize),
}

impl SearchPane {
    /// Puts the focus in the field, and `text` too if there is any.
    pub fn focus(&mut self, text: Option<String>) {
        self.focus = FocusRequest::NEW;
        if let Some(text) = text {
            self.query = Query { text, is_regex: false, ..self.query.clone() };
            self.changed_at = Some(Instant::now());
        }
    }

    pub fn query(&self) -> &Query {
        &self.query
    }

    pub fn set_search(&mut self, search: Option<Result<ProjectSearch>>) {
        self.search = search;
        self.changed_at = None;
        self.rows.clear();
    }

    pub fn choose(&mut self, hit: Hit) {
        self.chosen = Some((hit, true));
    }

    /// What selects the chosen hit, once the document in front is the one that has it.
    pub fn take_arrival(&mut self, document: &Path) -> Option<FindAction> {
        let (hit, is_awaited) = self.chosen.as_mut().filter(|(_, is_awaited)| *is_awaited)?;
        let query = &self.search.as_ref()?.as_ref().ok()?.query;
        *is_awaited = real_path(&hit.document) != real_path(document);
        (!*is_awaited).then(|| FindAction::Show(query.clone(), hit.clone()))
    }

    pub(super) fn show(&mut self, ui: &mut Ui, project: &Project, queue: &mut Queue) {
        self.poll(project);
        self.show_fields(ui, queue);
        let search = match &self.search {
            None => return,
            Some(Ok(search)) => search,
            Some(Err(error)) => {
                ui.colored_label(colors(ui).error, widgets::capitalized(error.message()));
                return;
            }
        };
        self.show_summary(ui, search);
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().id_salt("hits").auto_shrink(false);
        area.show_rows(ui, sizes().row, self.rows.len(), |ui, range| {
            for row in &self.rows[range] {
                match *row {
                    Row::File(ref name) => file_row(ui, name),
                    Row::Hit(index) => {
                        let hit = &search.hits[index];
                        let is_chosen = self.chosen.as_ref().is_some_and(|(it, _)| it == hit);
                        if match_row(ui, &hit.context, &hit.line.to_string(), is_chosen).clicked() {
                            queue.push(FolderAction::GoTo(hit.clone()));
                        }
                    }
                }
            }
        });
    }

    fn poll(&mut self, project: &Project) {
        let Some(Ok(search)) = &mut self.search else { return };
        let known = search.hits.len();
        search.poll();
        for (index, hit) in search.hits.iter().enumerate().skip(known) {
            if index == 0 || search.hits[index - 1].file != hit.file {
                let name = relative_path(&real_path(project.root()), &hit.file);
                self.rows.push(Row::File(name.unwrap_or_else(|| file_name(&hit.file))));
            }
            self.rows.push(Row::Hit(index));
        }
    }

    fn show_fields(&mut self, ui: &mut Ui, queue: &mut Queue) {
        let before = self.query.clone();
        let id = Id::unique("project find field");
        self.focus.pursue(ui, id, &self.query.text);
        // Tab follows the order of drawing, so both fields come before any button.
        let find = wide_field(ui, &mut self.query.text, id, "Find in all documents");
        let id = Id::unique("project replace field");
        let replace = wide_field(ui, &mut self.replacement.text, id, "Replace everywhere with");
        let is_pressed = |field: &Response, key| {
            (field.has_focus() || field.lost_focus()) && field.ctx.input(|it| it.key_pressed(key))
        };
        let mut replaces = is_pressed(&replace, Key::Enter);
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            query_switches(ui, &mut self.query);
            ui.add_space(6.0);
            let can_replace = !self.query.text.is_empty() && !self.is_planning;
            let label = if self.is_planning { "Reading…" } else { "Replace All…" };
            replaces |= ui.add_enabled(can_replace, egui::Button::new(label)).clicked();
            replaces &= can_replace;
        });
        if !self.replacement.text.is_empty() || self.replacement != Replacement::default() {
            reach_switches(ui, &mut self.replacement);
        }
        if self.undoing.is_some() && ui.button("Undo the Last Replacement").clicked() {
            queue.push(FolderAction::UndoReplacement);
        }

        if self.query != before {
            self.changed_at = Some(Instant::now());
        }
        let wait = self.changed_at.map(|time| PAUSE.saturating_sub(time.elapsed()));
        wait.into_iter().for_each(|wait| ui.ctx().request_repaint_after(wait));
        if is_pressed(&find, Key::Enter) || wait.is_some_and(|wait| wait.is_zero()) {
            queue.push(FolderAction::Search(self.query.clone()));
        }
        if replaces {
            queue.push(FolderAction::PlanReplacement(self.query.clone(), self.replacement.clone()));
        }
        if is_pressed(&find, Key::Escape) || is_pressed(&replace, Key::Escape) {
            queue.push(ViewAction::FocusPage);
        }
    }

    fn show_summary(&self, ui: &mut Ui, search: &ProjectSearch) {
        let matches = counted(search.hits.len(), "match", "matches");
        let summary = ui.weak(match search.is_finished() {
            false => format!("{matches} so far…"),
            true if search.is_cut_short() => format!("The first {matches}"),
            true => matches,
        });
        if search.is_finished() {
            widgets::announce(&summary);
        }
        if !search.failures.is_empty() {
            let count = counted(search.failures.len(), "document", "documents");
            let causes: Vec<String> =
                search.failures.iter().take(10).map(ToString::to_string).collect();
            ui.colored_label(colors(ui).warning, format!("{count} could not be read"))
                .on_hover_text(causes.join("\n"));
        }
    }
}

fn wide_field(ui: &mut Ui, text: &mut String, id: Id, name: &str) -> Response {
    let field = widgets::field(text, id, name).desired_width(f32::INFINITY).return_key(None);
    ui.add(field).accessible_name(name)
}

fn file_row(ui: &mut Ui, name: &str) {
    let (rect, row) =
        ui.allocate_exact_size(vec2(ui.available_width(), sizes().row), Sense::hover());
    row.widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Label, true, name));
    let line = Line::default().with_font(name, colors(ui).text, bold(sizes().text));
    line.paint(ui, rect.shrink2(vec2(2.0, 0.0)));
}
