//! The main documents and their files, marked when they are edited or invalid.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::accesskit::Role;
use egui::{Align2, FontId, Id, Key, Rect, ScrollArea, Sense, Ui, WidgetInfo, vec2};
use recto_project::Project;
use recto_session::Waker;
use recto_session::folder::{Faults, ListedDocument, ListedFile, Survey};
use recto_session::stored::real_path;
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, Line, counted};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::session::Session;
use crate::window::commands::action::{Destination, Queue};
use crate::window::commands::folder::FolderAction;
use crate::window::commands::tabs::TabAction;
use crate::window::screens::{Screen, Tabs};

const ARROW_WIDTH: f32 = 20.0;
const INDENT: f32 = 14.0;

#[derive(Default)]
pub struct FileList {
    survey: Survey,
    /// The documents that have been in front and are still open, by the paths of their tabs.
    open: FxHashMap<PathBuf, OpenDocument>,
    /// The real paths of the documents whose files are shown.
    unfolded: FxHashSet<PathBuf>,
    filter: String,
    /// `None` if they must be listed again.
    rows: Option<Arc<[Row]>>,
    /// The real path of the document that the list last scrolled to.
    followed: Option<PathBuf>,
}

/// What the tab of a document knows better than the survey does.
struct OpenDocument {
    real_path: PathBuf,
    /// `None` until it has been validated.
    faults: Option<Faults>,
    /// The revision and the number of problems for which the faults were counted.
    counted_at: Option<(u64, usize)>,
}

#[derive(Clone, Copy)]
struct Row {
    document: usize,
    /// An index into its parts, unless this is the row of the document itself.
    part: Option<usize>,
}

/// What stands at the right of a row.
struct Marks {
    is_edited: bool,
    errors: usize,
}

impl FileList {
    pub(super) fn refresh(&mut self, project: Project, waker: &Waker) {
        self.survey.refresh(project, waker);
    }

    pub(super) fn show(&mut self, ui: &mut Ui, front: &Screen, tabs: &Tabs, queue: &mut Queue) {
        self.poll(front, tabs, queue);
        let is_entered = self.show_filter(ui, queue);
        if let Some(error) = self.survey.failure() {
            ui.colored_label(colors(ui).error, error.to_string());
        }
        let Some(documents) = self.survey.documents().cloned() else {
            return widgets::empty_pane(ui, Icon::FolderSearch, "Looking for documents…");
        };
        let rows = self.rows.clone().unwrap_or_else(|| self.list_rows(&documents));
        self.rows = Some(Arc::clone(&rows));
        if rows.is_empty() {
            let advice = match documents.is_empty() {
                true => "There is no DocBook document in this folder.",
                false => "No file has that in its name.",
            };
            return widgets::empty_pane(ui, Icon::FolderSearch, advice);
        }
        if let Some(row) =
            rows.iter().find(|row| self.is_wanted(row.file(&documents))).filter(|_| is_entered)
        {
            queue.push(row.opening(&documents));
        }

        let in_front =
            front.path().and_then(|path| self.open.get(path)).map(|it| it.real_path.clone());
        let is_in_front = |row: &Row| {
            row.part.is_none() && Some(&documents[row.document].main.real_path) == in_front.as_ref()
        };
        let has_moved = self.followed != in_front;
        self.followed.clone_from(&in_front);
        let height = sizes().row;
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().id_salt("files").auto_shrink(false);
        area.show_rows(ui, height, rows.len(), |ui, range| {
            if has_moved && let Some(index) = rows.iter().position(is_in_front) {
                widgets::scroll_to_row(ui, index, &range);
            }
            for row in &rows[range] {
                let marks = self.marks(&documents[row.document], row.part, tabs);
                self.show_row(ui, &documents, *row, &marks, is_in_front(row), queue);
            }
        });
    }

    fn poll(&mut self, front: &Screen, tabs: &Tabs, queue: &mut Queue) {
        let is_first_list = self.survey.documents().is_none();
        if self.survey.poll() {
            self.rows = None;
            // With one document there is nothing to choose.
            if let Some([only]) =
                self.survey.documents().map(|all| &all[..]).filter(|_| is_first_list)
            {
                self.unfolded.insert(only.main.real_path.clone());
                if matches!(front, Screen::Start(_)) {
                    queue.push(TabAction::Open(Destination::File(only.main.path.clone())));
                }
            }
        }
        self.open
            .retain(|path, _| tabs.find(front, |it| it.path() == Some(path.as_path())).is_some());
        if let Ok(session) = front.session() {
            self.note_front(session);
        }
    }

    fn note_front(&mut self, session: &Session) {
        let open = self.open.entry(session.path().into()).or_insert_with_key(|path| OpenDocument {
            real_path: real_path(path),
            faults: None,
            counted_at: None,
        });
        let state = Some((session.revision(), session.problem_count()));
        if session.check_results().is_some() && open.counted_at != state {
            open.counted_at = state;
            open.faults = Some(Faults::of(session.document(), session.problems().iter()));
        }
    }

    /// Returns whether Enter was pressed in it.
    fn show_filter(&mut self, ui: &mut Ui, queue: &mut Queue) -> bool {
        let filter = ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let width = ui.available_width() - sizes().row - 18.0;
            let field = widgets::field(&mut self.filter, Id::unique("file filter"), "Filter");
            let field = ui.add(field.desired_width(width).return_key(None));
            if widgets::tool(ui, Icon::RefreshCw, "Look at the files again").clicked() {
                queue.push(FolderAction::Refresh);
            }
            field.accessible_name("Filter the files")
        });
        if filter.inner.changed() {
            self.rows = None;
        }
        filter.inner.has_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }

    fn is_wanted(&self, file: &ListedFile) -> bool {
        file.name.to_lowercase().contains(&self.filter.trim().to_lowercase())
    }

    /// A document is listed if its name or a file's passes the filter. In the second case, so is the file.
    fn list_rows(&self, documents: &[ListedDocument]) -> Arc<[Row]> {
        let mut rows = Vec::new();
        for (document, listed) in documents.iter().enumerate() {
            let is_wanted = self.is_wanted(&listed.main);
            let is_unfolded = self.unfolded.contains(&listed.main.real_path);
            let is_shown = |&part: &usize| {
                if is_wanted { is_unfolded } else { self.is_wanted(&listed.parts[part]) }
            };
            let parts: Vec<usize> = (0..listed.parts.len()).filter(is_shown).collect();
            if is_wanted || !parts.is_empty() {
                rows.push(Row { document, part: None });
                rows.extend(parts.into_iter().map(|part| Row { document, part: Some(part) }));
            }
        }
        rows.into()
    }

    /// Those of a document stand for all its files.
    fn marks(&self, listed: &ListedDocument, part: Option<usize>, tabs: &Tabs) -> Marks {
        let open = self.open.values().find(|open| open.real_path == listed.main.real_path);
        let faults =
            open.and_then(|it| it.faults.as_ref()).or(self.survey.faults(&listed.main.path));
        let is_edited = |file: &ListedFile| tabs.shared().is_unsaved(&file.real_path);
        match part.map(|part| &listed.parts[part]) {
            Some(file) => Marks {
                is_edited: is_edited(file),
                errors: faults.map_or(0, |faults| faults.in_file(&file.real_path)),
            },
            None => Marks {
                is_edited: is_edited(&listed.main) || listed.parts.iter().any(is_edited),
                errors: faults.map_or(0, Faults::total),
            },
        }
    }

    fn show_row(
        &mut self,
        ui: &mut Ui,
        documents: &[ListedDocument],
        row: Row,
        marks: &Marks,
        is_selected: bool,
        queue: &mut Queue,
    ) {
        let listed = &documents[row.document];
        let file = row.file(documents);
        let spoken = marks.describe(&file.name);
        let response = widgets::list_row(ui, sizes().row, &spoken, is_selected);
        let colors = colors(ui);
        let arrow = Rect::from_min_size(response.rect.min, vec2(ARROW_WIDTH, sizes().row));
        let left = arrow.right() + if row.part.is_some() { INDENT } else { 0.0 };
        let right = marks.paint(ui, response.rect);
        let (folder, name) = file.name.rsplit_once('/').unwrap_or(("", &file.name));
        Line::default()
            .with(name, colors.text)
            .with_font(folder, colors.weak, FontId::proportional(sizes().small))
            .paint(ui, response.rect.with_min_x(left).with_max_x(right));

        if row.part.is_none() && !listed.parts.is_empty() && self.is_wanted(file) {
            let is_unfolded = self.unfolded.contains(&file.real_path);
            let icon = if is_unfolded { Icon::ChevronDown } else { Icon::ChevronRight };
            widgets::paint_icon(ui, arrow, icon, colors.weak);
            let button = ui.interact(arrow, response.id.with("fold"), Sense::click());
            let label = || format!("Files of {}", file.name);
            button.widget_info(|| WidgetInfo::selected(Role::Button, true, is_unfolded, label()));
            if button.clicked() {
                self.toggle(&file.real_path);
            }
        }
        if response.on_hover_text(spoken).clicked() {
            queue.push(row.opening(documents));
        }
    }

    fn toggle(&mut self, document: &Path) {
        if !self.unfolded.remove(document) {
            self.unfolded.insert(document.into());
        }
        self.rows = None;
    }
}

impl Row {
    fn file(self, documents: &[ListedDocument]) -> &ListedFile {
        let listed = &documents[self.document];
        self.part.map_or(&listed.main, |part| &listed.parts[part])
    }

    fn opening(self, documents: &[ListedDocument]) -> TabAction {
        let book = documents[self.document].main.path.clone();
        TabAction::Open(match self.part {
            Some(_) => Destination::Part { file: self.file(documents).path.clone(), book },
            None => Destination::File(book),
        })
    }
}

impl Marks {
    fn describe(&self, name: &str) -> String {
        let edited = self.is_edited.then(|| "edited".to_owned());
        let errors = (self.errors > 0).then(|| counted(self.errors, "problem", "problems"));
        Vec::from_iter([name.to_owned()].into_iter().chain(edited).chain(errors)).join(", ")
    }

    /// Paints them from the right of `rect`, and returns where they start.
    fn paint(&self, ui: &Ui, rect: Rect) -> f32 {
        let colors = colors(ui);
        let mut end = rect.right_center() - vec2(8.0, 0.0);
        if self.is_edited {
            ui.painter().circle_filled(end - vec2(4.0, 0.0), 3.5, colors.accent);
            end.x -= 14.0;
        }
        if self.errors > 0 {
            let font = FontId::proportional(sizes().small);
            end.x = ui
                .painter()
                .text(end, Align2::RIGHT_CENTER, self.errors, font, colors.warning)
                .left();
            let sign = Rect::from_center_size(end - vec2(11.0, 0.0), vec2(18.0, 18.0));
            widgets::paint_icon(ui, sign, Icon::TriangleAlert, colors.warning);
            end.x = sign.left() - 2.0;
        }
        end.x
    }
}
